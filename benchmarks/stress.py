"""All 200 hard flux tests and 200 hard walls, on default settings."""

from collections.abc import Iterator

import masonry_lib as ml
from masonry_lib.verification.stress_cases import run_stress_case, stress_cases
from masonry_lib.verification.stress_walls import run_stress_wall

from .measure import Row


def rows() -> Iterator[Row]:
    for work, run, cases in (
        ("200 hard flux tests", run_stress_case, stress_cases()),
        ("200 hard layered walls", run_stress_wall, {"seed": range(200)}),
    ):
        table = ml.sweep(run, cases, progress=False)
        finished, worst = (table["error"] == "").sum(), table["water_error"].abs().max()
        yield Row(
            work,
            f"{finished} finish, in at most {table['steps'].max():.0f} steps; water to {worst:.0e}",
            "all, to 1e-6",
            finished == 200 and worst < 1e-6,
        )
