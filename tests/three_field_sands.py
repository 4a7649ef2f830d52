"""Udell and Fitch's heat pipe and Liakopoulos's drained column, with the data of OpenGeoSys."""

import numpy as np
from numpy.typing import ArrayLike

from masonry_lib import ATMOSPHERE, Flux, Held, Material, simulate
from masonry_lib.checks import Array
from masonry_lib.materials import water
from masonry_lib.transport.meshes import line_mesh
from masonry_lib.transport.results import Simulation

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


# The sand of the heat pipe, with the data of OpenGeoSys's benchmark.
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

# The sand of the drained column, with the data of OpenGeoSys's benchmark.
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
