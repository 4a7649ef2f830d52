"""What a transient run returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from skfem import Basis

from ..checks import Array
from ..notes import Note
from ..on_demand import on_demand
from ..summary import Summary


class ConvergenceError(RuntimeError):
    """No step, however short, could be solved."""


@dataclass
class Effort:
    """The work that a run took."""

    steps: int = 0
    rejections: int = 0
    iterations: int = 0
    factorizations: int = 0


class SurfaceFlows(NamedTuple):
    """What passes a surface at each output time, positive into the wall.

    ``heat`` (latent heat included) is in W; ``water``, net of the ``runoff``, is in kg/s. The
    totals since the start are in J and kg. All are per m² on a 1D mesh and per m on a 2D one.
    """

    heat: Array
    water: Array
    runoff: Array
    total_heat: Array
    total_water: Array
    total_runoff: Array


class SurfaceFlowsWithAir(SurfaceFlows):
    """The same with the dry ``air`` in kg/s and its ``total_air`` in kg, from three fields.

    There ``heat`` is enthalpy: it includes what the water and the air have above 0 °C.
    """

    air: Array
    total_air: Array


class Gas(NamedTuple):
    """What only three fields give: see `Simulation`."""

    pressure: Array
    air_error: float
    energy_error: float


class Probes(NamedTuple):
    """``t[step, probe]`` and ``phi[step, probe]`` after every step, at the times ``hours``."""

    hours: Array
    t: Array
    phi: Array


@on_demand("w", "condensate", "ice", "saturation")
@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Summary):
    """Fields as ``[output, node]`` at the times ``hours``, the first of which is 0.

    ``t`` is in °C. ``w`` is the water in the pores in kg/m³, averaged where materials meet.
    ``water`` is the total held, in kg per m² (1D) or per m (2D). ``film`` is the part of that above
    saturation, whether the pores have room for it or not, and ``condensate`` is the same over each
    node's volume. ``ice`` is the part of ``w`` that is frozen, and 0 in a run that omits it.
    ``saturation`` is w / w(φ = 1), and where materials meet, that of the wetter; one that holds
    under 10 kg/m³ is judged by that. These four fields are derived from t and φ at their first use.
    ``water_error`` is (water gained − net inflow) / water held, at the end.
    With three fields, ``w`` and ``water`` include the pores' vapour, some grams in a cubic metre.
    ``notes`` repeats what the run has warned of, and ``omits`` is what its model lacks,
    such as "ice".
    """

    basis: Basis
    hours: Array
    t: Array
    phi: Array
    w: Array
    condensate: Array
    water: Array
    water_error: float
    surfaces: dict[str, SurfaceFlows]
    probes: Probes
    effort: Effort
    film: Array = field(default_factory=lambda: np.zeros(1))
    sources: dict[str, SurfaceFlows] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    gas: Gas | None = None
    unknowns: int = 0
    omits: tuple[str, ...] = ()
    ice: Array = field(default_factory=lambda: np.zeros(1))
    saturation: Array = field(default_factory=lambda: np.zeros(1))

    @property
    def gas_pressure(self) -> Array:
        """The absolute pressure of air and vapour in the pores, in Pa."""
        return self._gas.pressure

    @property
    def air_error(self) -> float:
        """(air gained − net inflow) / the air that the pores hold, at the end."""
        return self._gas.air_error

    @property
    def energy_error(self) -> float:
        """The same for enthalpy, over that above 0 °C or that of ``t_scale``, whichever is more."""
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
        """The nodes' coordinates as ``[axis, node]``, in m."""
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
        return rows | ({"notes": "\n".join(self.notes)} if self.notes else {})


def balance_text(water_error: float) -> str:
    """The water balance in words that do not depend on rounding."""
    return "closed to 1e-6" if abs(water_error) < 1e-6 else f"open by {water_error:.1e}"
