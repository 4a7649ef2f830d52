"""Lewis and Schrefler's model: its cost beside Künzel's, its scaling, and all hard runs."""

import functools
import warnings
from collections.abc import Iterator

import masonry_lib as ml
from tests.stress_three_fields import run_hard_case

from .flux import PHASES, RVE
from .measure import Row, in_turn
from .scaling import MESHINGS


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore", UserWarning)  # the paper's materials have no porosity
    two = functools.partial(ml.flux_test, RVE, PHASES, progress=False)
    three = functools.partial(two, model="lewis-schrefler")
    for phi in (0.6, 0.96):
        kunzel, ours = in_turn(*(functools.partial(run, phi) for run in (two, three)), repeat=9)
        measured = f"{ours:.2f} s, {ours / kunzel:.1f}× Künzel's"
        yield Row(
            f"Flux test of three fields, φ = {phi}", measured, "5× (aim 3×)", ours <= 5 * kunzel
        )

    runs = [functools.partial(three, meshing=meshing) for meshing in MESHINGS[:2]]
    short, long = in_turn(*runs, repeat=3)
    measured = f"{long / short:.1f}× the time ({long:.1f} s)"
    yield Row("Three fields, ten times the unknowns", measured, "20×", long <= 20 * short)

    table = ml.sweep(run_hard_case, {"seed": range(100)}, progress=False)
    finished = (table["error"] == "").sum()
    worst = table[["water_error", "air_error", "energy_error"]].abs().max(axis=None)
    yield Row(
        "100 hard runs of three fields",
        f"{finished} finish, in at most {table['steps'].max():.0f} steps; balances to {worst:.0e}",
        "all, to 1e-6",
        finished == 100 and worst < 1e-6,
    )
