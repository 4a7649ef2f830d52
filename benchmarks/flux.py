"""The paper's flux test, χ_hom to 0.1 %, beside NGSolve."""

import functools
from collections.abc import Callable, Iterator, Sequence

import masonry_lib as ml
from masonry_lib.studies.flux_test import MESHING

from . import with_ngsolve
from .measure import Row, Run, in_turn, timed, versus

RVE = ml.stack_bond((0.1, 0.1), 0.02, (4, 4), periodic=False)
PHASES = {"block": ml.SANDSTONE, "mortar": ml.MORTAR}
CONVERGED = 1.6155  # extrapolated to zero mesh size, outside this project
SPACES = [(1, ml.Meshing(n, 3, 2)) for n in (6, 7)]
SPACES += [(2, ml.Meshing(2, 1, 1)), (2, ml.Meshing(3, 1, 3))]
SPACES += [(order, ml.Meshing(1, 1, 1)) for order in (3, 4)]
TOLERANCES, STEPS = [3e-2, 1e-2, 5e-3, 3e-3, 2e-3, 1e-3, 3e-4, 1e-5], [8, 10, 12, 16, 24, 100]


def ours(order: int, meshing: ml.Meshing, tolerance: float) -> float:
    return ml.flux_test(RVE, PHASES, meshing=meshing, order=order, tolerance=tolerance).chi_hom


def theirs(order: int, meshing: ml.Meshing, steps: int) -> float:
    return with_ngsolve.flux_test(RVE, meshing, order, steps)


def accurate(solve: Callable[..., float], spaces: Sequence, settings: Sequence) -> dict[str, Run]:
    """The errors in space and in time may not cancel: their sizes must add up to under 0.1 %."""
    found = {}
    for order, meshing in spaces:
        settled = solve(order, meshing, settings[-1])
        for setting in settings[:-1]:
            run = functools.partial(solve, order, meshing, setting)
            if abs(settled - CONVERGED) + abs(run() - settled) < 1e-3 * CONVERGED:
                found[f"order {order}, {meshing.block}+{meshing.joint} elements, {setting:g}"] = run
                break
    return found


def rows() -> Iterator[Row]:
    for work, spaces, target in (
        ("each at its best settings", SPACES, "1.5× (aim 3×)"),
        ("both on our default mesh", [(1, MESHING)], ""),
    ):
        sides = accurate(ours, spaces, TOLERANCES), accurate(theirs, spaces, STEPS)
        how, how_they = (min(side, key=lambda words: timed(side[words])[0]) for side in sides)
        we, they = in_turn(sides[0][how], sides[1][how_they], repeat=15 if target else 5)
        measured = f"{versus(we, they, 'NGSolve')} (ours: {how}; theirs: {how_they} steps)"
        yield Row(f"Flux test, {work}", measured, target, they >= 1.5 * we)
    seconds, run = timed(lambda: ml.flux_test(RVE, PHASES))
    yield Row(
        "Flux test, default settings", f"{seconds:.2f} s, off by {run.chi_hom / CONVERGED - 1:.2%}"
    )
