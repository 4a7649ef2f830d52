"""A seeded set of flux tests that are hard to solve."""

from dataclasses import replace

import numpy as np

from masonry_lib.cells.bonds import running_bond, stack_bond
from masonry_lib.materials.catalogue import CATALOGUE
from masonry_lib.materials.isotherms import PaperIsotherm
from masonry_lib.materials.paper import MORTAR, SANDSTONE
from masonry_lib.notes import warnings_suppressed
from masonry_lib.studies.flux_test import flux_test
from masonry_lib.verification.benchmark_cases import EN15026, HAMSTAD5

CELLS = {
    "RVE": stack_bond(repeat=(4, 4), periodic=False),
    "PUC": stack_bond(),
    "running": running_bond(),
}
PHASES = {
    "paper": (SANDSTONE, MORTAR),
    "two kinks": (SANDSTONE, replace(MORTAR, isotherm=PaperIsotherm(45, 210, 0.9))),
    "paper and Künzel": (SANDSTONE, CATALOGUE["lime-cement mortar"]),
    "Künzel": (CATALOGUE["solid brick ZC"], CATALOGUE["water-repellent render"]),
    "van Genuchten": (EN15026, HAMSTAD5["brick"]),
}


def stress_cases(count: int = 200, seed: int = 0) -> list[dict[str, str | float]]:
    """φ from 0 to 1 and dense around 0.95, 0 to 70 °C, up to 300 W/m², an hour to ten years."""
    rng = np.random.default_rng(seed)

    def draw(low: float, high: float) -> float:
        """Uniform, but one draw in six lies on an end of the range."""
        return float(np.interp(rng.uniform(-0.1, 1.1), [0, 1], [low, high]))

    return [
        {
            "cell": str(rng.choice(list(CELLS))),
            "phases": str(rng.choice(list(PHASES))),
            "phi": [draw(0, 1), round(draw(0.94, 0.96), 3), draw(0.9, 1)][index % 3],
            "t_in": draw(0, 70),
            "q_x": draw(1, 300),
            "hours": 87_600 ** draw(0, 1),
        }
        for index in range(count)
    ]


def run_stress_case(cell: str, phases: str, **load: float) -> dict[str, float]:
    """Run one case on default settings."""
    materials = dict(zip(("block", "mortar"), PHASES[phases], strict=True))
    with warnings_suppressed():  # films are expected
        run = flux_test(CELLS[cell], materials, progress=False, **load)  # type: ignore[arg-type]
    return {"chi_hom": run.chi_hom, "water_error": run.water_error, **vars(run.simulation.effort)}
