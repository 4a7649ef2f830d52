"""The flux test with ten times the unknowns."""

import functools
from collections.abc import Iterator

import masonry_lib as ml
from masonry_lib.studies.flux_test import MESHING

from .flux import PHASES, RVE
from .measure import Row, apart, in_turn

MESHINGS = MESHING, ml.Meshing(29, 13, MESHING.grading), ml.Meshing(92, 41, MESHING.grading)


def unknowns(meshing: ml.Meshing) -> int:
    return 2 * ml.flux_test(RVE, PHASES, meshing=meshing, progress=False).t.size


def rows() -> Iterator[Row]:
    sizes = [apart(unknowns, meshing) for meshing in MESHINGS]
    runs = [functools.partial(unknowns, meshing) for meshing in MESHINGS]
    for k, repeat in ((0, 7), (1, 2)):
        short, long = in_turn(*runs[k : k + 2], repeat=repeat)
        (few, *_), (many, _, peak) = sizes[k : k + 2]
        yield Row(
            f"Flux test, {few:,} to {many:,} unknowns",
            f"{long / short:.1f}× the time ({long:.1f} s, {peak:.0f} MB)",
            "15× (aim 12×)",
            long <= 15 * short,
        )
