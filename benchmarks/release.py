"""Aachen's year beside another checkout of this library, whose path is in MASONRY_OTHER."""

import importlib
import importlib.util
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .measure import Row, timed, versus
from .wall import AACHEN, BLOCK, JOINT, WINDWARD


def import_other(checkout: Path) -> str:
    spec = importlib.util.spec_from_file_location("other", checkout / "masonry_lib/__init__.py")
    sys.modules["other"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["other"])
    return "other"


def walls(package: str) -> dict:
    """For each wall, a function from the tolerance to its run."""
    ml, meshed, climate = (
        importlib.import_module(package + name)
        for name in ("", ".studies.meshed_wall", ".studies.climate")
    )
    weather = ml.read_weather(AACHEN)
    brick, mortar = ml.CATALOGUE["solid brick ZC"], ml.CATALOGUE["lime-cement mortar"]
    layers = [(brick, 0.38), (mortar, 0.015), (ml.CATALOGUE["pumice concrete"], 0.06)]
    strip = meshed.section_mesh(ml.running_bond(BLOCK, JOINT, (4, 1), False), meshed.MESHING)

    def layered(tolerance: float = 1e-2):
        options = {"tolerance": tolerance, "progress": False}
        return ml.wall_in_weather(layers, weather, WINDWARD, **options).simulation

    def course(tolerance: float = 3e-3):
        return ml.simulate(
            strip, {"block": brick, "mortar": mortar},
            {"left": climate.outer_face(weather, WINDWARD), "right": meshed.ROOM},
            t=12, phi=0.5, hours=8760, times=range(0, 8760, 24), tolerance=tolerance,
            progress=False,
        )  # fmt: skip

    return {"a layered wall": (layered, 5, 1e-4), "one meshed course": (course, 1, 6e-4)}


def rows() -> Iterator[Row]:
    if not (os.environ.get("MASONRY_OTHER") and AACHEN.is_file()):
        yield Row("Another release", "skipped: set MASONRY_OTHER and AACHEN_EPW")
        return
    warnings.simplefilter("ignore", UserWarning)
    others = walls(import_other(Path(os.environ["MASONRY_OTHER"])))
    for name, (ours, repeat, fine) in walls("masonry_lib").items():
        theirs = others[name][0]
        before, (they, their_run), after = (
            timed(ours, repeat),
            timed(theirs, 1),
            timed(ours, repeat),
        )
        errors = [
            np.abs(run.water - exact.water).max() / np.ptp(exact.water)
            for run, exact in ((after[1], ours(fine)), (their_run, theirs(fine)))
        ]
        accuracy = "water off by {:.2%}; theirs {:.2%}".format(*errors)
        we = (before[0] + after[0]) / 2
        yield Row(f"Aachen's year, {name}", f"{versus(we, they, 'the other')} ({accuracy})")
