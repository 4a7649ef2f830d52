"""A section through its weather, and the result of that run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..notes import Note, assumed, unique_notes
from ..result import Result
from ..transport.pores.start import Start
from ..transport.results import Simulation, balance_text
from ..transport.simulation import Transient
from ..transport.surfaces import Source
from .case import Case, checked_case
from .plane import plane_section
from .section import Section
from .site import weather_assumptions

KWH = 3.6e6
MONTH = 730  # hours
FROZEN_PORES = assumed(
    "Water freezes by Künzel's rule, and only what is still liquid flows. Heat and vapour pass as "
    "if none had frozen. Ice draws no water to itself, and takes no more room than water."
)


@dataclass(frozen=True, eq=False, repr=False)
class WallRun(Result):
    """A wall's run through its weather, with results for every hour from hour 0 on.

    - ``simulation``: The fields and the flows. The outer face is "left", and the inner face is
      "right".
    - ``u_value``: The U-value of the dry wall. [W/(m² K)]
    - ``dry_heat_loss``: The heat loss that ``u_value`` predicts from the air temperatures alone,
      summed from the start to each hour. [kWh/m²]
    - ``area``: The part of the wall's face that the simulation covers. It is 1 for plain layers.
      For a meshed wall or a detail, it is a length in 2D and an area in 3D. [m or m²]
    - ``notes``: The notes of the case, of its materials and of the simulation.
    - ``inner``: The names of the surfaces that face the room. A detail has several.
    """

    simulation: Simulation
    u_value: float
    dry_heat_loss: Array
    area: float = 1.0
    notes: tuple[Note, ...] = ()
    inner: tuple[str, ...] = ("right",)

    @property
    def saturation(self) -> Array:
        """The simulation's w / w(φ = 1), as ``[hour, node]``. [-]"""
        return self.simulation.saturation

    @property
    def water(self) -> Array:
        """The water in the wall at each hour. [kg/m²]"""
        return self.simulation.water / self.area

    @property
    def heat_loss(self) -> Array:
        """The heat that has left the room up to each hour, less what has come back. [kWh/m²]"""
        lost = [self.simulation.surfaces[face].total_heat for face in self.inner]
        return np.sum(lost, axis=0) / KWH / self.area

    @property
    def heating_demand(self) -> float:
        """The heat loss summed over only those months in which the room loses heat. [kWh/m²]"""
        hours = len(self.heat_loss) - 1
        months = np.linspace(0, hours, max(round(hours / MONTH), 1) + 1).astype(int)
        return float(np.diff(self.heat_loss[months]).clip(min=0).sum())

    def freeze_thaw(self, wet: float = 0.3) -> Array:
        """How often each node falls through 0 °C at a ``saturation`` of ``wet`` or more. [-]

        Most such falls make no ice. To judge frost, use `ice_cycles`.
        """
        t, wet = self.simulation.t, checks.number("wet", wet, low=0, high=1)
        return np.asarray(((t[:-1] >= 0) & (t[1:] < 0) & (self.saturation[1:] >= wet)).sum(axis=0))

    def _rows(self) -> dict[str, str]:
        run = self.simulation
        return {
            "days": f"{run.hours[-1] / 24:g}",
            "dry U-value": f"{self.u_value:.3f} W/(m² K)",
            "heat loss": f"{self.heat_loss[-1]:.0f} kWh/m²",
            "by the U-value": f"{self.dry_heat_loss[-1]:.0f} kWh/m²",
            "water": f"{self.water[0]:.1f} kg/m² at first, {self.water[-1]:.0f} at the end",
            "water balance": balance_text(run.water_error),
        } | ({"notes": "\n".join(self.notes)} if self.notes else {})


def wall_in_weather(
    case: Case,
    *,
    t: ArrayLike = 12.0,
    phi: ArrayLike = 0.7,
    sources: Mapping[int, Source] | None = None,
    repeat: int = 1,
    tolerance: float = 1e-2,
    finest: float | None = None,
    ice: bool = True,
    progress: bool = True,
) -> WallRun:
    """Simulate heat and moisture in a wall through its whole weather record.

    Parameters
    ----------
    case : Case
        The wall, its site and its room.
    t : float or array_like
        The temperature at the start: one number, or one for each layer or node. [°C]
    phi : float or array_like
        The relative humidity at the start, in any of the forms of ``t``. [-]
    sources : dict, optional
        A `Source` of heat or water for some layers, by the layer's number. The outermost is 1.
    repeat : int
        How many times the weather record is run in a row.
    tolerance : float
        The error allowed in one time step, as in `simulate`. [-]
    finest : float, optional
        The size of the elements at each layer's faces, as in `layered_mesh`. With None, each layer
        gets the size that its material needs. [m]
    ice : bool
        Whether the water in the pores can freeze.
    progress : bool
        Whether to show progress bars.

    Returns
    -------
    WallRun
        The hourly fields, the heat loss and the water in the wall.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> month = ml.example_weather().iloc[: 30 * 24]
    >>> case = ml.Case([ml.Layer(ml.CATALOGUE["solid brick ZC"], 0.38)], ml.Site(month, 240))
    >>> run = ml.wall_in_weather(case, progress=False)
    >>> print(f"U = {run.u_value:.1f} W/(m² K), {run.heat_loss[-1]:.0f} kWh/m² lost")
    U = 1.7 W/(m² K), 24 kWh/m² lost
    """
    case = checked_case(case)
    for number in sources or {}:
        checks.whole("The number of a layer", number, high=len(case.wall.solids))
    case.warn_of_assumptions()
    case.wall.tabulate(progress)
    section = replace(plane_section(case, finest), repeat=repeat)
    transient = prepare_run(section, tolerance, ice, sources)
    start = _by_region(section, "t", t), _by_region(section, "phi", phi)
    simulation = transient.run(*start, 0.0, progress)
    notes = (*weather_assumptions(case.weather), *simulation.notes)
    return wall_run(section, replace(simulation, notes=notes), ice)


def prepare_run(
    section: Section,
    tolerance: float,
    ice: bool = True,
    sources: Mapping[int, Source] | None = None,
) -> Transient:
    """Hand a section to the solver, which can then run it from one start after another."""
    return Transient(
        section.mesh,
        {name: section.medium(name) for name in section.regions},
        section.surfaces,
        sources=section.sources(sources or {}),
        interfaces=section.interfaces,
        hours=section.hours,
        times=np.arange(section.hours + 1.0),
        tolerance=tolerance,
        ice=ice,
    )


def wall_run(section: Section, simulation: Simulation, ice: bool = True) -> WallRun:
    """A section's simulation, with what turns its totals into values for a m² of wall."""
    hours = simulation.hours
    drop = section.room.history("t", hours) - section.outside().history("t", hours)
    degree_hours = np.append(0, np.cumsum(drop[1:] + drop[:-1]) / 2)
    notes = [*section.notes, FROZEN_PORES] if ice else section.notes
    return WallRun(
        simulation=simulation,
        u_value=section.u_value,
        dry_heat_loss=section.u_value * degree_hours / 1000,
        area=section.area,
        notes=unique_notes([*notes, *simulation.notes]),
        inner=tuple(section.room_faces),
    )


def _by_region(section: Section, name: str, start: ArrayLike) -> Start:
    """A start with one value for each layer becomes {region: value}. Any other stays as it is."""
    layers, nodes = len(section.wall.solids), section.mesh.nvertices
    if not isinstance(start, list | tuple | np.ndarray) or np.ndim(start) != 1:
        return start
    if len(start) == layers:
        return {key: start[region.layer_number - 1] for key, region in section.regions.items()}
    if len(start) >= nodes:  # which are more where a foil parts them
        return start
    raise ValueError(f"{name} has {len(start)} values for {layers} layers, or {nodes} nodes.")
