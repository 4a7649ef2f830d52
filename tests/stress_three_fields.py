"""A seeded set of runs with three fields that are hard to solve."""

from dataclasses import replace

import numpy as np

from masonry_lib.cells.bonds import stack_bond
from masonry_lib.materials.air import ATMOSPHERE
from masonry_lib.materials.catalogue import CATALOGUE
from masonry_lib.materials.paper import MORTAR, SANDSTONE
from masonry_lib.notes import warnings_suppressed
from masonry_lib.studies.flux_test import flux_test
from masonry_lib.transport.meshes import layered_mesh
from masonry_lib.transport.simulation import simulate
from masonry_lib.transport.surfaces import Air, Held, Sealed, Surface
from masonry_lib.verification.benchmark_cases import EN15026, HAMSTAD5

KINDS = ("nearly dry", "saturated", "near boiling", "tight beside open")
_MATERIALS = (
    SANDSTONE, MORTAR, EN15026, HAMSTAD5["brick"],
    *map(CATALOGUE.get, ("solid brick ZC", "lime-cement mortar", "water-repellent render")),
)  # fmt: skip

MODEL = "lewis-schrefler"


def run_hard_case(seed: int) -> dict[str, float]:
    """Run one random case that is hard to solve, on the solver's default settings.

    The ``seed`` chooses one of the ``KINDS`` in turn. Every fifth case is a flux test, and the
    others are walls of two layers. The result is a dict of the three balances' errors and the
    counts of the run's `Effort`.
    """
    rng, kind = np.random.default_rng(seed), KINDS[seed % 4]
    exponents = rng.permutation([-18, -9]) if kind == KINDS[3] else rng.uniform(-16, -11, 2)
    first, second = (
        replace(_MATERIALS[rng.integers(len(_MATERIALS))], intrinsic_permeability=10.0**exponent)
        for exponent in exponents
    )
    phi = {KINDS[0]: 10 ** rng.uniform(-9, -2), KINDS[1]: 1.0}.get(kind, rng.uniform(0.5, 1))
    t = rng.uniform(90, 99.5) if kind == KINDS[2] else rng.uniform(2, 40)
    hours = 10 ** rng.uniform(0, 4)
    warm = t + rng.uniform(0, 30)
    faces: list[Surface] = [
        Air(warm, rng.uniform(0, 0.3), pressure=ATMOSPHERE + rng.uniform(-200, 200)),
        Air(t, phi, 25, rain=1e-4),
        Held(t, 1.0),
        Held(t, water_pressure=ATMOSPHERE + rng.uniform(0, 2e4)),
        Held(warm),
        Sealed(),
    ]
    sides = {side: faces[rng.integers(len(faces))] for side in ("left", "right")}
    with warnings_suppressed():  # of assumed porosities
        if seed % 5 == 4:
            phases, q_x = {"block": first, "mortar": second}, rng.uniform(1, 300)
            test = flux_test(stack_bond(), phases, phi, t, q_x, hours, progress=False, model=MODEL)
            run = test.simulation
        else:
            run = simulate(
                layered_mesh({"first": rng.uniform(0.02, 0.4), "second": rng.uniform(0.02, 0.4)}),
                {"first": first, "second": second}, sides, t=t, phi=phi, hours=hours,
                gravity=rng.choice([-9.81, 0, 9.81]), progress=False, model=MODEL,
            )  # fmt: skip
    errors = {name: getattr(run, name) for name in ("water_error", "air_error", "energy_error")}
    return errors | vars(run.effort)
