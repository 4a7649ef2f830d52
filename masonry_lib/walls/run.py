"""A case through its weather: from the wall, site and room to a run."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..cells.through import between_faces, through
from ..checks import ZERO_CELSIUS, Array
from ..homogenization.conduction import conductivity
from ..homogenization.u_value import INNER_RESISTANCE, OUTER_RESISTANCE
from ..materials.effective import AnyMaterial
from ..materials.material import shared_notes
from ..materials.water import air_permeability
from ..notes import Note, assumed, unique_notes
from ..result import Result, later, replaced
from ..transport.interfaces import Contact, Interface
from ..transport.pores.media import Orthotropic
from ..transport.results import Simulation, balance_text
from ..transport.simulation import Transient
from ..transport.surfaces import LEWIS, Air, Series, Source, ventilated
from . import leak
from .air_layer import resistance_behind
from .build_up import Layers, Wall
from .case import Case, as_case
from .paint import LETS_RAIN_IN, paints_of, with_paints_on_the_face
from .room import ROOM, Climate, room_climate
from .site import assumptions, has_rain
from .stack import Stack, stack

KWH = 3.6e6
MONTH = 730  # hours
FROZEN_PORES = assumed(
    "Water freezes by Künzel's rule, and only what is still liquid flows. Heat and vapour pass as "
    "if none had frozen. Ice draws no water to itself, and takes no more room than water."
)


@dataclass(frozen=True, eq=False, repr=False)
class WallRun(Result):
    """A wall's run through its weather, with results for every hour from hour 0 on.

    Attributes
    ----------
    simulation : Simulation
        The fields and the flows. The outer face is "left", and the inner face is "right".
    u_value : float
        The U-value of the dry wall. [W/(m² K)]
    dry_heat_loss : ndarray
        The heat loss that ``u_value`` predicts from the air temperatures alone, summed from the
        start to each hour. [kWh/m²]
    saturation : ndarray
        The simulation's w / w(φ = 1), as ``[hour, node]``. [-]
    area : float
        The part of the wall's face that the simulation covers. It is 1 for plain layers. For a
        meshed wall or a detail, it is a length in 2D and an area in 3D. [m or m²]
    notes : tuple of Note
        The notes of the case, of its materials and of the simulation.
    inner : tuple of str
        The names of the surfaces that face the room. A detail has several.
    """

    simulation: Simulation
    u_value: float
    dry_heat_loss: Array
    saturation: Array
    area: float = 1.0
    notes: tuple[Note, ...] = ()
    inner: tuple[str, ...] = ("right",)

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
        """Count how often the temperature falls through 0 °C at each wet node.

        Most such falls make no ice. To judge frost, use `ice_cycles`.

        Parameters
        ----------
        wet : float
            The lowest ``saturation`` at which a fall counts. [-]

        Returns
        -------
        ndarray
            The number of falls at each node. [-]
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


class Section(NamedTuple):
    """A mesh with all that `simulate` needs on it. It covers an ``area`` of the wall's face.

    ``inner`` names its faces in the room. Some subdomains may conduct as ``orthotropic`` media.
    """

    mesh: Mesh
    materials: dict[str, AnyMaterial]
    surfaces: dict[str, Air]
    sources: dict[str, Source]
    interfaces: dict[tuple[str, str], Interface]
    area: float
    inner: tuple[str, ...] = ("right",)
    orthotropic: Mapping[str, Orthotropic] = {}


class Setup(NamedTuple):
    """A case as the solver takes it, between two airs for some ``hours``.

    A detail has a ``section`` of its own, which is run in place of the plane ``stack``.
    """

    stack: Stack
    outside: Air
    room: Air
    leak: dict[str, Source]
    hours: int
    notes: tuple[Note, ...]
    section: Section | None = None

    @property
    def materials(self) -> dict[str, AnyMaterial]:
        """That of each subdomain."""
        return (self.section or self.stack).materials


def wall_in_weather(
    layers: Case | Wall | Layers,
    weather: pd.DataFrame | None = None,
    azimuth: float | None = None,
    *,
    room: Climate | None = None,
    t: ArrayLike = 12.0,
    phi: ArrayLike = 0.7,
    sources: Mapping[int, Source] | None = None,
    repeat: int = 1,
    tolerance: float = 1e-2,
    finest: float | None = None,
    ice: bool = True,
    progress: bool = True,
    **face: float,
) -> WallRun:
    """Simulate heat and moisture in a wall through its whole weather record.

    The usual call is ``wall_in_weather(case)``. In place of a case, you can give a wall with its
    ``weather``, ``azimuth`` and ``room``. With a case, those arguments change it for this run.

    Parameters
    ----------
    layers : Case, Wall or list
        The case, or its wall, or a list of layers such as pairs of material and thickness [m].
    weather : DataFrame, optional
        The hourly weather, from `read_weather`. None takes the case's weather.
    azimuth : float, optional
        The direction that the wall faces, clockwise from north. None takes the case's azimuth, or
        the face with the most driving rain if there is no case. [degrees]
    room : str, DataFrame or Air, optional
        The room's air, as `room_climate` takes it. With None, a case keeps its room, a `Wall` gets
        "EN 15026 normal", and a list gets a steady room at 20 °C and φ = 0.5.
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
    **face : float
        Further fields of the site, such as ``rain_exposure=0.2``. [as in `Site`]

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
    if room is None and not isinstance(layers, Case | Wall):
        room = ROOM
    case = as_case(layers, weather, room, None, {"azimuth": azimuth, **face})
    case.tell_assumptions()
    setup = set_up(case, repeat, progress)
    finest = setup.stack.finest_for(t, phi) if finest is None else finest
    runner = Runner(setup, sources=sources, tolerance=tolerance, finest=finest, ice=ice)
    run = runner.run(t, phi, progress=progress)
    notes = (*assumptions(case.weather), *run.simulation.notes)
    return replaced(run, simulation=replaced(run.simulation, notes=notes))


def set_up(case: Case, repeat: int = 1, progress: bool = True) -> Setup:
    """The wall's subdomains, its two surfaces and its leak, with the record laid some times."""
    wall, site = case.wall, case.site
    outside = site.air(repeat)
    room = room_climate(site.weather, case.climate, repeat=repeat)
    wall.tabulate(progress)
    # A run asks for no role, but where it has to place a leak.
    notes = [note for note in case.notes if site.leak or note not in wall.guesses]
    notes += assumptions(site.weather)
    if paints_of(wall) and has_rain(site.weather):
        notes.append(LETS_RAIN_IN)

    layers, leaks = stack_of(case), {}
    if site.leak and isinstance(rain := outside.rain, Series):
        released = site.leak / sum(layers.leaky.values()) * rain.values
        source = Source(water=Series(rain.hours, released, stepped=True))
        leaks = dict.fromkeys(layers.leaky, source)
        left = Series(rain.hours, (1 - site.leak) * rain.values, stepped=True)
        outside = replace(outside, rain=left)
        words = f"{100 * site.leak:g} % of the rain on the face leaks in"
        notes.append(assumed(f"{words} to a depth of {_leak_depth(case):.3g} m."))
    outside, room = _behind_foils(layers, outside, room)

    notes += notes_on(layers.materials.values())
    return Setup(layers, outside, room, leaks, len(site.weather) * int(repeat), unique_notes(notes))


def stack_of(case: Case) -> Stack:
    """Its wall's layers, with one for any leak."""
    wall, weather = case.wall, case.weather
    if has_rain(weather):
        wall = with_paints_on_the_face(wall, weather["phi"].mean())
    return stack(wall, _leak_depth(case))


def _leak_depth(case: Case) -> float | None:
    site = case.site
    if not site.leak:
        return None
    return leak.usual_depth(case.wall) if site.leak_depth is None else site.leak_depth


def notes_on(materials: Collection[AnyMaterial]) -> list[Note]:
    """What is assumed or doubted of some materials."""
    phases = [phase for material in materials for _, phase in material.parts]
    notes = [note.about(names) for note, names in shared_notes(phases).items()]
    return notes + [note for material in materials for note in material.doubts]


def _behind_foils(wall: Stack, outside: Air, room: Air) -> tuple[Air, Air]:
    """The two airs, as the wall feels them through any foils on its faces."""
    if wall.outer_sd:
        outside = outside.coated(wall.outer_sd)
    if wall.sheds_rain:
        outside = replace(outside, rain=0.0)
    return outside, room.coated(wall.inner_sd) if wall.inner_sd else room


def _draining(air: Air, hours: Array) -> Air:
    """The same exchange with a face that sheds all water: any coating only lowers its beta."""
    if not air.is_coated:
        return air
    beta = LEWIS * air.history("alpha", hours) if air.beta is None else air.history("beta", hours)
    coating = air.history("sd", hours) / air_permeability(air.history("t", hours) + ZERO_CELSIUS)
    return replace(air, beta=Series(hours, beta / (1 + beta * coating)), sd=0.0)


def exposure_of(
    setup: Setup, sources: Mapping[int, Source] | None = None
) -> tuple[dict[str, Air], dict[str, Source]]:
    """The airs at the plane wall's two faces, and each subdomain's source, leak or ventilation."""
    wall, hours = setup.stack, np.arange(setup.hours + 1.0)
    given = {name: one for k, one in (sources or {}).items() for name in wall.subdomains_of(k)}
    if given.keys() & setup.leak.keys():
        raise ValueError("The leak lies in a layer that has a source. Give another leak_depth.")
    given |= setup.leak
    for name, changes in wall.air_changes.items():
        given[name] = ventilated(given.get(name, Source()), setup.outside, changes)
    first, last = next(iter(wall.thicknesses)), next(reversed(wall.thicknesses))
    airs = {
        side: air if wall.can_hold_a_film(name) else _draining(air, hours)
        for side, air, name in (("left", setup.outside, first), ("right", setup.room, last))
    }
    return airs, given


def _plane_section(
    setup: Setup, sources: Mapping[int, Source] | None, finest: float | None
) -> Section:
    wall, (airs, given) = setup.stack, exposure_of(setup, sources)
    mesh = wall.mesh(finest)
    area = np.ptp(mesh.p, axis=1).prod() / sum(wall.thicknesses.values()) if wall.meshed else 1
    return Section(mesh, wall.materials, airs, given, wall.touching(mesh), float(area))


class Runner:
    """A set-up wall on its mesh, to be run from one start after another."""

    def __init__(
        self,
        setup: Setup,
        *,
        sources: Mapping[int, Source] | None = None,
        tolerance: float,
        finest: float | None = None,
        ice: bool,
    ) -> None:
        self.setup, wall, hours = setup, setup.stack, np.arange(setup.hours + 1.0)
        self.section = section = setup.section or _plane_section(setup, sources, finest)
        self.transient = Transient(
            section.mesh,
            {**section.materials, **section.orthotropic},
            section.surfaces,
            sources=section.sources,
            interfaces=section.interfaces,
            hours=setup.hours,
            times=hours,
            tolerance=tolerance,
            ice=ice,
        )
        self._notes = (*setup.notes, FROZEN_PORES) if ice else setup.notes
        self._u_value = 1 / (OUTER_RESISTANCE + dry_resistance(wall) + INNER_RESISTANCE)
        difference = setup.room.history("t", hours) - setup.outside.history("t", hours)
        self._degree_hours = np.append(0, np.cumsum(difference[1:] + difference[:-1]) / 2)

    def run(
        self, t: ArrayLike, phi: ArrayLike, condensate: ArrayLike = 0.0, progress: bool = False
    ) -> WallRun:
        wall, mesh = self.setup.stack, self.section.mesh
        start = wall.by_layer("t", t, mesh.nvertices), wall.by_layer("phi", phi, mesh.nvertices)
        run = self.transient.run(*start, condensate, progress)
        return WallRun(
            simulation=run,
            u_value=self._u_value,
            dry_heat_loss=self._u_value * self._degree_hours / 1000,
            saturation=later(partial(getattr, run, "saturation")),
            area=self.section.area,
            notes=unique_notes([*self._notes, *run.notes]),
            inner=self.section.inner,
        )


def dry_resistance(wall: Stack) -> float:
    """From face to face, in m²K/W. Ventilation short-circuits some of what lies outside it."""
    contacts = {
        a: one.thermal for (a, _), one in wall.interfaces.items() if isinstance(one, Contact)
    }
    total = OUTER_RESISTANCE
    for name, thickness in wall.thicknesses.items():
        chi = [float(wall.materials[subdomain].chi(0.0)) for subdomain in wall.subdomains[name]]
        if wall.meshed and wall.meshed[0] == name:
            cell = between_faces(wall.meshed[1].cell)
            tensor = conductivity(cell, dict(zip(cell.phases, chi, strict=True))).tensor
            chi = [tensor.diagonal()[through(cell)]]
        total = resistance_behind(total, thickness, chi[0], wall.air_changes.get(name, 0.0))
        total += contacts.get(name, 0.0)
    return total - OUTER_RESISTANCE
