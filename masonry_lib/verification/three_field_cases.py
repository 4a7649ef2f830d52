"""HAMSTAD 3, a benchmark for Lewis and Schrefler's model, as in hamopy's examples."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..materials.air import ATMOSPHERE
from ..transport.meshes import line_mesh
from ..transport.results import Simulation
from ..transport.simulation import simulate
from ..transport.surfaces import Air, Series
from .benchmark_cases import HAMSTAD5

#: The material of HAMSTAD 3, which is HAMSTAD 5's insulation with a permeability to air.
LIGHT_WALL = replace(
    HAMSTAD5["insulation"],
    name="HAMSTAD 3",
    porosity=0.871,
    intrinsic_permeability=1.08e-10,
    relative_gas_permeability=1.0,
)


def hamstad3(days: ArrayLike) -> Simulation:
    """Run HAMSTAD 3, and keep the fields at the given ``days``.

    Room air leaks out through a light wall for 20 days, and then outdoor air leaks in.
    """
    room = Series(24 * np.array([0, 20, 21, 100]), ATMOSPHERE + np.array([30, 30, -30, -30]))
    sides = {"left": Air(20, 0.7, 10, 2e-7, pressure=room), "right": Air(2, 0.8, 10, 7.38e-12)}
    hours = 24 * np.asarray(days)
    return simulate(
        line_mesh(np.linspace(0, 0.2, 81)), LIGHT_WALL, sides, t=20, phi=0.95, hours=hours.max(),
        gas_pressure=lambda x: ATMOSPHERE + 30 * (1 - x[0] / 0.2), times=hours, tolerance=1e-4,
        model="lewis-schrefler",
    )  # fmt: skip
