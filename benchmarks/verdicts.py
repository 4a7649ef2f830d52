"""From a wall to its settled verdict: after a slider's move, from a cold start, and many times."""

import statistics
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import masonry_lib as ml

from .measure import Row, timed
from .wall import AACHEN, WINDWARD

MOVES = [
    ("millimetres", 70),
    ("millimetres", 100),
    ("azimuth", 60),
    ("azimuth", 225),
    ("damper", 0.05),
    ("damper", 0.2),
    ("millimetres", 40),
]


def rows() -> Iterator[Row]:
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from notebook_tools import run_notebook

    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as out:
        notebook = run_notebook("15", samples=0, out=out)
    controls = notebook["panel"].controls
    seconds = [
        timed(lambda n=name, v=value: controls[n].set_trait("value", v), 1)[0]
        for name, value in MOVES
    ]
    measured = f"median {statistics.median(seconds):.1f} s, worst {max(seconds):.1f} s"
    yield Row(
        "From a slider in notebook 15 to its picture", measured, "3 s (aim 1 s)", max(seconds) <= 3
    )

    if AACHEN.is_file():
        layers, year = (
            [(ml.SANDSTONE, 0.6), (ml.CATALOGUE["mineral foam board"], 0.08)],
            ml.read_weather(AACHEN),
        )
        cold, verdict = timed(lambda: ml.assess(layers, year, WINDWARD, progress=False), 1)
        measured = f"{cold:.1f} s, {verdict.years} years"
        yield Row(
            "0.6 m of insulated sandstone, settled",
            measured,
            "10 s",
            cold <= 10 and verdict.settled,
        )

    many, spread = timed(
        lambda: ml.sample_walls(
            notebook["sampled"], notebook["ranges"], 128, jobs=2, progress=False
        ),
        1,
    )
    met = many <= 180 and (spread.table["error"] == "").all()
    yield Row("128 sampled walls on two cores", f"{many:.0f} s", "180 s (aim 60 s)", met)
