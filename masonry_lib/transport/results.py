"""What a transient run returns."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from skfem import Basis

from ..checks import Array
from ..notes import Note
from ..result import Result
from .pore_water import PoreWater


class ConvergenceError(RuntimeError):
    """No step, however short, could be solved."""


@dataclass
class Effort:
    """The work that a run took.

    - ``steps``, ``rejections``: The time steps that were accepted, and those that were tried again
      with a shorter length.
    - ``iterations``, ``factorizations``: The Newton iterations of all steps together, and how often
      the Jacobian was factorized.
    """

    steps: int = 0
    rejections: int = 0
    iterations: int = 0
    factorizations: int = 0


class SurfaceFlows(NamedTuple):
    """What passes a surface at each output time, counted positive into the wall.

    The units below are those of a 3D mesh. On a 1D mesh each value is per m² of wall, and on a 2D
    mesh it is per m of length.

    A run with three fields also has the flow of dry ``air`` in kg/s, and its ``total_air`` in kg.
    Its ``heat`` is enthalpy, which includes the heat that the water and the air hold above 0 °C.

    - ``heat``: The heat flow, latent heat included. [W]
    - ``water``: The flow of liquid and vapour together, without the water that runs off. [kg/s]
    - ``runoff``: The water that the surface cannot take, and that runs off. [kg/s]
    - ``total_heat``: The heat that has passed since the start. [J]
    - ``total_water``, ``total_runoff``: The water that has passed, and the water that has run off,
      since the start. [kg]
    """

    heat: Array
    water: Array
    runoff: Array
    total_heat: Array
    total_water: Array
    total_runoff: Array


class SurfaceFlowsWithAir(SurfaceFlows):
    """The flows of a run with three fields, which also counts the dry air."""

    air: Array
    total_air: Array


class Gas(NamedTuple):
    """The results that only a run with three fields has. `Simulation` describes them."""

    pressure: Array
    air_error: float
    energy_error: float


class Probes(NamedTuple):
    """The state at the probe points of a run, at the start and after every time step.

    - ``hours``: The time of each step. [h]
    - ``t``: The temperature, as ``[step, probe]``. [°C]
    - ``phi``: The relative humidity, as ``[step, probe]``. [-]
    """

    hours: Array
    t: Array
    phi: Array


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """The result of a run of coupled heat and moisture transfer.

    Each field is an array ``[output, node]``, with one output for each of ``hours``. The fields
    ``w``, ``condensate``, ``ice`` and ``saturation`` are derived from t and φ at their first use.
    With three fields, ``w`` and ``water`` include the vapour in the pores, which is some grams in a
    cubic metre.

    - ``basis``: The finite element basis whose nodes carry the fields.
    - ``hours``: The output times. The first is 0. [h]
    - ``water``: All the water that the mesh holds, at each output.
      [kg/m² in 1D, kg/m in 2D, kg in 3D]
    - ``film``: The part of ``water`` that lies above saturation, which is the integral of
      ``condensate``. [kg/m² in 1D, kg/m in 2D, kg in 3D]
    - ``water_error``: The error of the water balance at the end, (water gained − net inflow) /
      water held. [-]
    - ``surfaces``, ``sources``: The `SurfaceFlows` of each surface and of each source, by its name.
    - ``probes``: The temperature and the humidity at the probe points, after every time step.
    - ``effort``: The work that the run took.
    - ``unknowns``: The number of unknowns, which is the number of fields times the number of nodes.
    - ``omits``: What the run did not model, such as "ice" or "boiling".
    - ``notes``: What the run has warned of.
    - ``gas``: What only a run with three fields has. Read it through ``gas_pressure``,
      ``air_error`` and ``energy_error``.
    """

    basis: Basis
    hours: Array
    water: Array
    film: Array
    water_error: float
    surfaces: dict[str, SurfaceFlows]
    sources: dict[str, SurfaceFlows]
    probes: Probes
    effort: Effort
    unknowns: int
    omits: tuple[str, ...]
    notes: tuple[Note, ...]
    _pore_water: PoreWater
    gas: Gas | None = None

    @property
    def t(self) -> Array:
        """The temperature field. [°C]"""
        return self._pore_water.t

    @property
    def phi(self) -> Array:
        """The field of relative humidity. [-]"""
        return self._pore_water.phi

    @property
    def w(self) -> Array:
        """The field of water in the pores, averaged where materials meet. [kg/m³]"""
        return self._pore_water.w

    @property
    def condensate(self) -> Array:
        """The field of water above saturation, even if the pores have no room for it. [kg/m³]"""
        return self._pore_water.condensate

    @property
    def ice(self) -> Array:
        """The part of ``w`` that is frozen. It is 0 in a run without ice. [kg/m³]"""
        return self._pore_water.ice

    @property
    def saturation(self) -> Array:
        """The field w / w(φ = 1). Where materials meet, it is that of the wetter material. [-]

        For a material that holds under 10 kg/m³ at φ = 1, the divisor is 10 kg/m³.
        """
        return self._pore_water.saturation

    @property
    def gas_pressure(self) -> Array:
        """The absolute pressure of air and vapour in the pores, for three fields only. [Pa]"""
        return self._gas.pressure

    @property
    def air_error(self) -> float:
        """(Air gained − net inflow) / air held, at the end, for three fields only. [-]"""
        return self._gas.air_error

    @property
    def energy_error(self) -> float:
        """(Enthalpy gained − net inflow) / enthalpy held, at the end, for three fields only. [-]

        The enthalpy held is counted above 0 °C, and is at least that of a warming by ``t_scale``.
        """
        return self._gas.energy_error

    @property
    def _gas(self) -> Gas:
        if self.gas is None:
            raise AttributeError(
                'This run has no air and no enthalpy. Use model="lewis-schrefler".'
            )
        return self.gas

    @property
    def x(self) -> Array:
        """The coordinates of the nodes, as ``[axis, node]``. [m]"""
        return np.asarray(self.basis.doflocs)

    def _rows(self) -> dict[str, str]:
        rows = {
            "hours": f"{self.hours[-1]:g}",
            "unknowns": str(self.unknowns),
            "steps": f"{self.effort.steps}, and {self.effort.rejections} rejected",
            "t at the end": f"{self.t[-1].min():z.2f} to {self.t[-1].max():z.2f} °C",
            "φ at the end": f"{self.phi[-1].min():.4f} to {self.phi[-1].max():.4f}",
            "water held": f"{self.water[0]:.5g} at first, {self.water[-1]:.5g} at the end",
            "condensate": f"up to {np.minimum(self.condensate, self.w).max():.3g} kg/m³",
            "water balance": balance_text(self.water_error),
        }
        if self.gas:
            low, high = self.gas_pressure[-1].min(), self.gas_pressure[-1].max()
            rows["p_g at the end"] = f"{low:.0f} to {high:.0f} Pa"
            rows["air balance"] = balance_text(self.air_error)
            rows["energy balance"] = balance_text(self.energy_error)
        if "ice" not in self.omits:
            rows["ice"] = f"up to {self.ice.max():.3g} kg/m³"
        if self.film.max() > 1e-6 * self.water.max():
            rows["film"] = f"up to {self.film.max():.3g}, and {self.film[-1]:.3g} at the end"
        if self.notes:
            rows["notes"] = "\n".join(self.notes)
        return rows


def balance_text(water_error: float) -> str:
    """The water balance in words that do not depend on rounding."""
    return "closed to 1e-6" if abs(water_error) < 1e-6 else f"open by {water_error:.1e}"
