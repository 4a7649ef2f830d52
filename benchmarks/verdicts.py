"""Verdicts on many walls, and on a long record. `release` times a single one."""

import tempfile
import warnings
from collections.abc import Iterator

import pandas as pd

import masonry_lib as ml
from tests.notebook_tools import run_notebook
from tests.varied_walls import CHOSEN

from .measure import Row, apart, timed
from .wall import AACHEN, WINDWARD

YEARS = 30


def on_a_long_record(wall: ml.Wall) -> tuple[float, bool]:
    warnings.simplefilter("ignore", UserWarning)
    year = ml.read_weather(AACHEN)
    weather = pd.concat([year] * YEARS)
    weather.index = pd.date_range(year.index[0], periods=len(weather), freq="h")
    weather.attrs = year.attrs
    case = ml.Case(wall, ml.Site(weather, WINDWARD))
    seconds, verdict = timed(lambda: ml.assess(case, progress=False), 1)
    return seconds, verdict.settled


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore", UserWarning)
    for name in ("board", "wool and foil") if AACHEN.is_file() else ():
        (seconds, settled), _, peak = apart(on_a_long_record, CHOSEN[name])
        measured, met = f"{seconds:.0f} s, {peak:.0f} MB", settled and peak < 700
        yield Row(f"A verdict on {YEARS} years, brick with {name}", measured, "700 MB", met)

    with tempfile.TemporaryDirectory() as out:
        notebook = run_notebook("15", samples=0, out=out)
    many, spread = timed(
        lambda: ml.sample_walls(
            notebook["sampled"], notebook["ranges"], 128, jobs=2, progress=False
        ),
        1,
    )
    met = many <= 180 and (spread.table["error"] == "").all()
    yield Row("128 sampled walls on two cores", f"{many:.0f} s", "180 s (aim 60 s)", met)
