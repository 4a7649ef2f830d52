"""A wall between the weather and a room."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import checks
from ..cells.through import between_faces, through
from ..checks import Array
from ..homogenization.conduction import conductivity
from ..homogenization.u_value import INNER_RESISTANCE as INNER_RESISTANCE
from ..homogenization.u_value import OUTER_RESISTANCE as OUTER_RESISTANCE
from ..summary import Summary
from ..transport.interfaces import Contact
from ..transport.results import Simulation, balance_text
from ..transport.simulation import simulate
from ..transport.surfaces import Air, Source
from .site import assumptions, outer_face
from .stack import Layer as Layer
from .stack import Layers, Stack, stack

ROOM = Air(t=20.0, phi=0.5, alpha=1 / INNER_RESISTANCE, beta=2.5e-8)
KWH = 3.6e6
FINEST, GROWTH = 2e-3, 1.2  # the elements at a face, in m, and their growth inwards
LITTLE_WATER = 10.0  # kg/m³: a material that cannot hold this much is never called saturated


@dataclass(frozen=True, eq=False, repr=False)
class WallRun(Summary):
    """An hourly ``simulation`` from the outer face, "left", to the inner one, "right".

    ``dry_heat_loss`` is what the dry ``u_value``, in W/(m² K), predicts from the air temperatures
    alone. Heat losses add up from the start, in kWh/m². ``saturation`` is w / w(φ = 1), and
    where two materials meet, that of the wetter. One that holds under 10 kg/m³ is judged by that.
    The simulation of a meshed wall covers only the ``area`` of its face, in m or m².
    """

    simulation: Simulation
    u_value: float
    dry_heat_loss: Array
    saturation: Array
    area: float = 1.0

    @property
    def water(self) -> Array:
        """The water in the wall, in kg/m²."""
        return self.simulation.water / self.area

    @property
    def heat_loss(self) -> Array:
        """The heat that has left the room through the inner face, latent heat included."""
        return self.simulation.surfaces["right"].total_heat / KWH / self.area

    def freeze_thaw(self, wet: float = 0.3) -> Array:
        """How often each node fell through 0 °C while its saturation was at least ``wet``."""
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
        } | ({"notes": "\n".join(run.notes)} if run.notes else {})


def wall_in_weather(
    layers: Layers,
    weather: pd.DataFrame,
    azimuth: float = 270.0,
    *,
    room: Air = ROOM,
    t: float | Sequence[float] = 12.0,
    phi: float | Sequence[float] = 0.7,
    sources: Mapping[int, Source] | None = None,
    repeat: int = 1,
    tolerance: float = 1e-2,
    finest: float = FINEST,
    progress: bool = True,
    **face: float,
) -> WallRun:
    """Run ``layers`` of (material, thickness in m), outermost first, through the whole record.

    A `Foil` may stand anywhere among them; on the outer face it sheds the rain. A `Contact` may
    stand between two layers. The wall starts at ``t`` in °C and ``phi``, each one number or one for
    each layer. ``sources`` go by the number of a layer, from 1; foils and contacts do not count.

    See `outer_face` for ``azimuth``, ``repeat`` and further arguments, `simulate` for
    ``tolerance`` and `layered_mesh` for ``finest``.
    """
    outside = outer_face(weather, azimuth, repeat=repeat, **face)
    wall = run_wall(
        stack(layers), outside, room, len(weather) * int(repeat), t=t, phi=phi, sources=sources,
        tolerance=tolerance, finest=finest, progress=progress,
    )  # fmt: skip
    notes = (*assumptions(weather), *wall.simulation.notes)
    return replace(wall, simulation=replace(wall.simulation, notes=notes))


def run_wall(
    wall: Stack,
    outside: Air,
    room: Air,
    duration: int,
    *,
    t: float | Sequence[float] | Array,
    phi: float | Sequence[float] | Array,
    condensate: float | Array = 0.0,
    sources: Mapping[int, Source] | None,
    tolerance: float,
    finest: float = FINEST,
    progress: bool,
) -> WallRun:
    """The same between any two airs, for a ``duration`` in hours."""
    mesh, hours = wall.mesh(finest, GROWTH), np.arange(duration + 1.0)
    if wall.outer_sd:
        outside = replace(outside.coated(wall.outer_sd), rain=0.0)
    run = simulate(
        mesh,
        wall.materials,
        {"left": outside, "right": room.coated(wall.inner_sd) if wall.inner_sd else room},
        t=wall.by_layer("t", t),
        phi=wall.by_layer("phi", phi),
        condensate=condensate,
        sources={name: s for k, s in (sources or {}).items() for name in wall.subdomains_of(k)},
        interfaces=wall.touching(mesh),
        hours=duration,
        times=hours,
        tolerance=tolerance,
        progress=progress,
    )
    resistance = OUTER_RESISTANCE + dry_resistance(wall) + INNER_RESISTANCE
    extent = np.ptp(mesh.p, axis=1)
    area = float(extent.prod() / sum(wall.thicknesses.values())) if wall.meshed else 1.0
    difference = room.history("t", hours) - outside.history("t", hours)
    degree_hours = np.append(0, np.cumsum(difference[1:] + difference[:-1]) / 2)
    return WallRun(
        run, 1 / resistance, degree_hours / resistance / 1000, _saturation(wall, run), area
    )


def dry_resistance(wall: Stack) -> float:
    """From face to face, in m²K/W."""
    total = sum(one.thermal for one in wall.interfaces.values() if isinstance(one, Contact))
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
    nodes = {name: np.unique(mesh.t[:, part]) for name, part in mesh.subdomains.items()}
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
