"""Answer each job's name on stdin with a line of its seconds and error. Both checkouts run this.

The arguments are the checkout and Aachen's weather file. The error is that in the water, against a
much finer run, or NaN.
"""

import functools
import statistics
import sys
import tempfile
import warnings

import numpy as np
from measure import timed

import masonry_lib as ml
from masonry_lib.walls.room import ROOM

KNOWN, WINDWARD = ml.CATALOGUE, 240
BRICK, MORTAR = KNOWN["solid brick ZC"], KNOWN["lime-cement mortar"]
INSULATED = [
    (BRICK, 0.38),
    (KNOWN["inside base plaster"], 0.015),
    (KNOWN["glue mortar"], 0.005),
    (KNOWN["calcium silicate board"], 0.06),
]
SANDSTONE = [(ml.SANDSTONE, 0.6), (KNOWN["mineral foam board"], 0.08)]
MOVES = [
    ("millimetres", 70),
    ("millimetres", 100),
    ("azimuth", 60),
    ("azimuth", 225),
    ("damper", 0.05),
    ("damper", 0.2),
    ("millimetres", 40),
]


def layered(**settings):
    case = ml.Case(INSULATED, ml.Site(WEATHER, WINDWARD), ROOM)
    return ml.wall_in_weather(case, progress=False, **settings).water


@functools.cache
def much_finer():
    return layered(tolerance=1e-4, finest=2.5e-4)


def year():
    seconds, water = timed(layered, 1)
    return seconds, np.abs(water - much_finer()).max() / much_finer().max()


def settled(layers):
    case = ml.Case(layers, ml.Site(WEATHER, WINDWARD))
    seconds, verdict = timed(lambda: ml.assess(case, progress=False), 1)
    return seconds if verdict.settled else np.inf, np.nan


def slider():
    """The median of some moves, from the control to the picture."""
    sys.path.append(f"{CHECKOUT}/tests")
    from notebook_tools import run_notebook

    with tempfile.TemporaryDirectory() as out:
        panel = run_notebook("15", samples=0, out=out, thicknesses=[])["panel"]
    seconds = []
    for name, value in MOVES:
        seconds.append(timed(lambda n=name, v=value: panel.controls[n].set_trait("value", v), 1)[0])
        assert "failed" not in panel.status.value
    return statistics.median(seconds), np.nan


def course():
    cell = ml.running_bond((0.115, 0.071), 0.012, (4, 1), False)
    phases, meshing = {"block": BRICK, "mortar": MORTAR}, ml.Meshing(6, 2, 1.7)
    masonry = ml.Masonry(cell, phases, meshed=True, meshing=meshing)
    case = ml.Case([masonry], ml.Site(WEATHER.iloc[:2190], WINDWARD), ROOM)
    run = functools.partial(ml.wall_in_weather, case, phi=0.5, tolerance=3e-3, progress=False)
    return timed(run, 1)[0], np.nan


def flux(model):
    cell = ml.stack_bond(repeat=(4, 4), periodic=False)
    phases = {"block": ml.SANDSTONE, "mortar": ml.MORTAR}
    return timed(lambda: ml.flux_test(cell, phases, 0.96, model=model, progress=False))[0], np.nan


JOBS = {
    "year": year,
    "brick": functools.partial(settled, INSULATED),
    "sandstone": functools.partial(settled, SANDSTONE),
    "slider": slider,
    "course": course,
    "flux": functools.partial(flux, "kunzel"),
    "three": functools.partial(flux, "lewis-schrefler"),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    CHECKOUT, WEATHER = sys.argv[1], ml.read_weather(sys.argv[2])
    for job in sys.stdin:
        print(*JOBS[job.strip()](), flush=True)
