"""Benchmarks for Lewis and Schrefler's model.

The heat pipe is Udell and Fitch's, and the drained column is Liakopoulos's, both with the data of
OpenGeoSys's benchmarks. HAMSTAD 3 is as in hamopy's examples.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..materials import water
from ..materials.air import ATMOSPHERE
from ..materials.material import Material
from ..transport.meshes import line_mesh
from ..transport.results import Simulation
from ..transport.simulation import simulate
from ..transport.surfaces import Air, Flux, Held, Series
from .benchmark_cases import HAMSTAD5

MODEL = "lewis-schrefler"


def humidity(suction: float) -> float:
    """Find the relative humidity at a ``suction`` in Pa, by Kelvin's law at 20 °C."""
    return float(np.exp(-suction / water.KELVIN_PRESSURE))


def brooks_corey(filled: Array, least: float) -> Array:
    """Find Brooks and Corey's relative gas permeability, for a pore size index of 3.

    ``filled`` is the effective saturation, from 0 to 1. The result is never below ``least``.
    """
    filled = filled.clip(0, 1)
    return np.maximum((1 - filled) ** 2 * (1 - filled ** (5 / 3)), least)


class _HeatPipeRetention:
    kinks = (humidity(5000),)

    def __call__(self, phi: Array) -> Array:
        return 400 * (5000 / np.maximum(water.suction(phi), 5000)) ** 3


#: The sand of the heat pipe, with the data of OpenGeoSys's benchmark.
HEAT_PIPE = Material(
    name="heat pipe",
    density=1100,
    heat_capacity=1000,
    isotherm=_HeatPipeRetention(),
    conductivity=lambda w: 0.68 + 0.12 * w / 400,
    mu=20,
    permeability=lambda w: 1e-12 / 2.938e-7 * np.maximum((w / 400) ** (11 / 3), 1e-5),
    porosity=0.4,
    intrinsic_permeability=1e-12,
    relative_gas_permeability=lambda filled: brooks_corey(filled, 1e-5),
)

#: The sand of the drained column, with the data of OpenGeoSys's benchmark.
DEL_MONTE_SAND = Material(
    name="Del Monte sand",
    density=1405,
    heat_capacity=900,
    isotherm=lambda phi: 297.5 * np.maximum(1 - 1.9722e-11 * water.suction(phi) ** 2.4279, 0),
    conductivity=2,
    mu=np.inf,
    permeability=lambda w: 4.5e-7 * np.maximum(1 - 2.207 * np.abs(1 - w / 297.5) ** 1.0121, 0),
    porosity=0.2975,
    intrinsic_permeability=4.5e-13,
    relative_gas_permeability=lambda filled: brooks_corey((filled - 0.2) / 0.8, 1e-4),
)

#: The material of HAMSTAD 3, which is HAMSTAD 5's insulation with a permeability to air.
LIGHT_WALL = replace(
    HAMSTAD5["insulation"],
    name="HAMSTAD 3",
    porosity=0.871,
    intrinsic_permeability=1.08e-10,
    relative_gas_permeability=1.0,
)


def heat_pipe(cells: int = 100) -> Simulation:
    """Run Udell and Fitch's heat pipe, on a mesh of so many ``cells``.

    A heat flux of 100 W/m² boils water at the closed end of a wet sand. The vapour condenses at the
    open end.
    """
    ends = {"left": Held(91.85, humidity(5001), ATMOSPHERE), "right": Flux(heat=100)}
    mesh = line_mesh(0.8 * np.linspace(0, 1, cells + 1) ** 2)
    return simulate(
        mesh, HEAT_PIPE, ends, t=91.85, phi=humidity(5555), hours=3e8 / 3600, model=MODEL
    )


def drainage(minutes: ArrayLike, cells: int = 200) -> Simulation:
    """Run Liakopoulos's drained column, on a mesh of so many ``cells``.

    A soaked column of sand, 1 m high, drains through its base, and air has to enter from above. The
    fields are kept at the given ``minutes``.
    """
    wet, hours = humidity(100), np.divide(minutes, 60)
    ends = {"left": Held(20, wet, ATMOSPHERE), "right": Held(20, pressure=ATMOSPHERE)}
    return simulate(
        line_mesh(np.linspace(0, 1, cells + 1)), DEL_MONTE_SAND, ends, t=20, phi=wet,
        gas_pressure=ATMOSPHERE, hours=hours.max(), times=hours, gravity=-9.81, tolerance=1e-5,
        model=MODEL,
    )  # fmt: skip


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
        model=MODEL,
    )  # fmt: skip
