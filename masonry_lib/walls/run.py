"""A case through its weather: from the wall, site and room to a run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..cells.through import between_faces, through
from ..checks import Array
from ..homogenization.conduction import conductivity
from ..homogenization.u_value import INNER_RESISTANCE, OUTER_RESISTANCE
from ..materials.material import shared_notes
from ..notes import Note, assumed, each_once
from ..summary import Summary
from ..transport.results import Simulation, balance_text
from ..transport.simulation import simulate
from ..transport.surfaces import Air, Series, Source
from . import leak
from .build_up import Layers, Wall
from .case import Case, as_case
from .room import ROOM, Climate, room_climate
from .site import assumptions
from .stack import Stack, nodes_of, stack

KWH = 3.6e6
MONTH = 730  # hours
FINEST, GROWTH = 2e-3, 1.2  # the elements at a face, in m, and their growth inwards
LITTLE_WATER = 10.0  # kg/m³: a material that cannot hold this much is never called saturated


@dataclass(frozen=True, eq=False, repr=False)
class WallRun(Summary):
    """An hourly ``simulation`` from the outer face, "left", to the inner one, "right".

    ``dry_heat_loss`` is what the dry ``u_value``, in W/(m² K), predicts from the air temperatures
    alone. Heat losses add up from the start, in kWh/m². ``saturation`` is w / w(φ = 1), and
    where two materials meet, that of the wetter. One that holds under 10 kg/m³ is judged by that.
    The simulation of a meshed wall covers only the ``area`` of its face, in m or m².
    ``notes`` has those of the case, of its materials and of the simulation.
    """

    simulation: Simulation
    u_value: float
    dry_heat_loss: Array
    saturation: Array
    area: float = 1.0
    notes: tuple[Note, ...] = ()

    @property
    def water(self) -> Array:
        """The water in the wall, in kg/m²."""
        return self.simulation.water / self.area

    @property
    def heat_loss(self) -> Array:
        """The heat that has left the room through the inner face, less what has come back."""
        return self.simulation.surfaces["right"].total_heat / KWH / self.area

    @property
    def heating_demand(self) -> float:
        """The `heat_loss` of only those months in which the room loses heat, in kWh/m²."""
        hours = len(self.heat_loss) - 1
        months = np.linspace(0, hours, max(round(hours / MONTH), 1) + 1).astype(int)
        return float(np.diff(self.heat_loss[months]).clip(min=0).sum())

    def freeze_thaw(self, wet: float = 0.3) -> Array:
        """How often each node fell through 0 °C while its saturation was at least ``wet``.

        Most such falls make no ice. For frost, use `ice_cycles`.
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


class Setup(NamedTuple):
    """A case as the solver takes it, between two airs for some ``hours``."""

    stack: Stack
    outside: Air
    room: Air
    leak: dict[str, Source]
    hours: int
    notes: tuple[Note, ...]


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
    finest: float = FINEST,
    progress: bool = True,
    **face: float,
) -> WallRun:
    """Run a `Case` through its whole weather record, as in ``wall_in_weather(case)``.

    t, phi
        At the start, in °C and as a fraction: one number, or one for each layer.
    sources
        {the number of a layer, from 1: `Source`}.
    repeat
        How often the record is laid.
    tolerance, finest
        See `simulate` and `layered_mesh`.
    layers, weather, azimuth, room, face
        In place of a case: a list of (material, thickness in m), the fields of its `Site`, and its
        room. Such a list's room is steady at 20 °C and φ = 0.5 by default. Beside a case, these
        change it for this run.
    """
    if room is None and not isinstance(layers, Case | Wall):
        room = ROOM
    case = as_case(layers, weather, room, None, {"azimuth": azimuth, **face})
    case.site.tell_assumptions()
    run = run_wall(
        set_up(case, repeat, progress), t=t, phi=phi, sources=sources, tolerance=tolerance,
        finest=finest, progress=progress,
    )  # fmt: skip
    notes = (*assumptions(case.weather), *run.simulation.notes)
    return replace(run, simulation=replace(run.simulation, notes=notes))


def set_up(case: Case, repeat: int = 1, progress: bool = True) -> Setup:
    """The wall's subdomains, its two surfaces and its leak, with the record laid some times."""
    wall, site = case.wall, case.site
    outside = site.air(repeat)
    room = room_climate(site.weather, case.climate, repeat=repeat)
    for layer in wall.solids:
        layer.pieces(progress)  # masonry is tabulated now, and keeps its tables
    # A run asks for no role, but where it has to place a leak.
    notes = [note for note in case.notes if site.leak or note not in wall.guesses]
    notes += assumptions(site.weather)

    depth, leaks = None, {}
    if site.leak:
        depth = leak.usual_depth(wall) if site.leak_depth is None else site.leak_depth
    layers = stack(wall, depth)
    if site.leak and isinstance(rain := outside.rain, Series):
        released = site.leak / layers.thicknesses[layers.leaky] * rain.values
        leaks[layers.leaky] = Source(water=Series(rain.hours, released, stepped=True))
        left = Series(rain.hours, (1 - site.leak) * rain.values, stepped=True)
        outside = replace(outside, rain=left)
        words = f"{100 * site.leak:g} % of the rain on the face leaks in"
        notes.append(assumed(f"{words} to a depth of {depth:.3g} m."))
    if layers.outer_sd:
        outside = replace(outside.coated(layers.outer_sd), rain=0.0)
    if layers.inner_sd:
        room = room.coated(layers.inner_sd)

    materials = layers.materials.values()
    phases = [phase for material in materials for _, phase in material.parts]
    notes += [note.about(names) for note, names in shared_notes(phases).items()]
    notes += [note for material in materials for note in material.doubts]
    return Setup(layers, outside, room, leaks, len(site.weather) * int(repeat), each_once(notes))


def run_wall(
    setup: Setup,
    *,
    t: ArrayLike,
    phi: ArrayLike,
    condensate: ArrayLike = 0.0,
    sources: Mapping[int, Source] | None = None,
    tolerance: float,
    finest: float = FINEST,
    progress: bool,
) -> WallRun:
    """Run it once, from a given start."""
    wall, hours = setup.stack, np.arange(setup.hours + 1.0)
    mesh = wall.mesh(finest, GROWTH)
    given = {name: one for k, one in (sources or {}).items() for name in wall.subdomains_of(k)}
    if given.keys() & setup.leak.keys():
        raise ValueError("The leak lies in a layer that has a source. Give another leak_depth.")
    run = simulate(
        mesh,
        wall.materials,
        {"left": setup.outside, "right": setup.room},
        t=wall.by_layer("t", t),
        phi=wall.by_layer("phi", phi),
        condensate=condensate,
        sources=given | setup.leak,
        interfaces=wall.touching(mesh),
        hours=setup.hours,
        times=hours,
        tolerance=tolerance,
        progress=progress,
    )
    resistance = OUTER_RESISTANCE + dry_resistance(wall) + INNER_RESISTANCE
    extent = np.ptp(mesh.p, axis=1)
    difference = setup.room.history("t", hours) - setup.outside.history("t", hours)
    degree_hours = np.append(0, np.cumsum(difference[1:] + difference[:-1]) / 2)
    return WallRun(
        simulation=run,
        u_value=1 / resistance,
        dry_heat_loss=degree_hours / resistance / 1000,
        saturation=_saturation(wall, run),
        area=float(extent.prod() / sum(wall.thicknesses.values())) if wall.meshed else 1.0,
        notes=each_once([*setup.notes, *run.notes]),
    )


def dry_resistance(wall: Stack) -> float:
    """From face to face, in m²K/W."""
    total = wall.contact_resistance
    for name, thickness in wall.thicknesses.items():
        chi = [float(wall.materials[subdomain].chi(0.0)) for subdomain in wall.subdomains[name]]
        if wall.meshed and wall.meshed[0] == name:
            cell = between_faces(wall.meshed[1].cell)
            tensor = conductivity(cell, dict(zip(cell.phases, chi, strict=True))).tensor
            chi = [tensor.diagonal()[through(cell)]]
        total += thickness / chi[0]
    return total


def _saturation(wall: Stack, run: Simulation) -> Array:
    mesh, saturation = run.basis.mesh, np.zeros_like(run.w)
    nodes = {name: nodes_of(mesh, name) for name in mesh.subdomains}
    is_shared = np.bincount(np.concatenate(list(nodes.values()))) > 1
    for name, material in wall.materials.items():
        saturated = float(material.w(1.0))
        full = max(saturated, LITTLE_WATER)
        own, shared = nodes[name][~is_shared[nodes[name]]], nodes[name][is_shared[nodes[name]]]
        saturation[:, own] = np.minimum(run.w[:, own], saturated) / full
        # There, run.w is the mean of several materials.
        saturation[:, shared] = np.maximum(
            saturation[:, shared], material.w(run.phi[:, shared]) / full
        )
    return saturation
