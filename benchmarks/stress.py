"""All hard flux tests and walls, on default settings."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import masonry_lib as ml
from masonry_lib.notes import warnings_suppressed
from tests.stress_cases import run_stress_case, stress_cases
from tests.stress_walls import run_stress_section, run_stress_wall

from .measure import Row

M6_FOLDER = Path(
    os.environ.get("M6_FOLDER", Path(__file__).parents[2] / "shared/materials/delphin")
)


def rows() -> Iterator[Row]:
    sets = [
        ("200 hard flux tests", run_stress_case, stress_cases()),
        ("200 hard layered walls", run_stress_wall, {"seed": range(200)}),
        ("The same with ice", partial(run_stress_wall, ice=True), {"seed": range(200)}),
    ]
    with warnings_suppressed():
        files = map(ml.read_materials, sorted(M6_FOLDER.glob("*.m6")))
        measured = [material for materials in files for material in materials.values()]
    if len(measured) > 1:
        section = partial(run_stress_section, materials=measured)
        sets.append(("40 hard sections of measured materials", section, {"seed": range(40)}))
    else:
        yield Row("Hard sections", "skipped: set M6_FOLDER to a folder of DELPHIN's materials")
    for work, run, cases in sets:
        table = ml.sweep(run, cases, progress=False)
        finished, worst = (table["error"] == "").sum(), table["water_error"].abs().max()
        yield Row(
            work,
            f"{finished} finish, in at most {table['steps'].max():.0f} steps; water to {worst:.0e}",
            "all, to 1e-6",
            finished == len(table) and worst < 1e-6,
        )
