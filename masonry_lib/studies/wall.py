"""A wall between the weather and a room."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Array
from ..summary import Summary
from ..transport.interfaces import Foil
from ..transport.meshes import layered_mesh
from ..transport.results import Simulation, balance_text
from ..transport.simulation import simulate
from ..transport.surfaces import Air, Source
from .climate import assumptions, outer_face
from .layers import Layer as Layer
from .layers import stack

OUTER_RESISTANCE, INNER_RESISTANCE = 0.04, 0.13  # m²K/W, as usual for a U-value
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
    """

    simulation: Simulation
    u_value: float
    dry_heat_loss: Array
    saturation: Array

    @property
    def heat_loss(self) -> Array:
        """The heat that has left the room through the inner face, latent heat included."""
        return self.simulation.surfaces["right"].total_heat / KWH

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
            "water": f"{run.water[0]:.1f} kg/m² at first, {run.water[-1]:.0f} at the end",
            "water balance": balance_text(run.water_error),
        } | ({"notes": "\n".join(run.notes)} if run.notes else {})


def wall_in_weather(
    layers: Sequence[Layer | Foil],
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

    A `Foil` may stand anywhere among them; on the outer face it sheds the rain. The wall starts at
    ``t`` in °C and ``phi``, each one number or one for each layer that is not a foil. ``sources``
    go by the number of such a layer, from 1.

    See `outer_face` for ``azimuth``, ``repeat`` and further arguments, `simulate` for
    ``tolerance`` and `layered_mesh` for ``finest``.
    """
    wall = stack(layers)
    mesh = layered_mesh(wall.thicknesses, finest=finest, growth=GROWTH)
    outside = outer_face(weather, azimuth, repeat=repeat, **face)
    if wall.outer_sd:
        outside = replace(outside.coated(wall.outer_sd), rain=0.0)
    hours = np.arange(len(weather) * int(repeat) + 1.0)
    run = simulate(
        mesh,
        wall.materials,
        {"left": outside, "right": room.coated(wall.inner_sd) if wall.inner_sd else room},
        t=wall.by_layer("t", t),
        phi=wall.by_layer("phi", phi),
        sources={wall.name_of(number): source for number, source in (sources or {}).items()},
        interfaces=wall.interfaces,
        hours=hours[-1],
        times=hours,
        tolerance=tolerance,
        progress=progress,
    )

    run = replace(run, notes=(*assumptions(weather), *run.notes))
    resistance, saturation = OUTER_RESISTANCE + INNER_RESISTANCE, np.zeros_like(run.w)
    mesh = run.basis.mesh
    for name, material in wall.materials.items():
        resistance += wall.thicknesses[name] / float(material.chi(0.0))
        own = mesh.t[:, mesh.subdomains[name]]
        first, last, saturated = own.min(), own.max(), float(material.w(1.0))
        full = max(saturated, LITTLE_WATER)
        inner = slice(first + 1, last)
        saturation[:, inner] = np.minimum(run.w[:, inner], saturated) / full
        for end in (first, last):  # there, run.w is the mean of two materials
            saturation[:, end] = np.maximum(saturation[:, end], material.w(run.phi[:, end]) / full)
    difference = room.history("t", hours) - outside.history("t", hours)
    degree_hours = np.append(0, np.cumsum(difference[1:] + difference[:-1]) / 2)
    return WallRun(run, 1 / resistance, degree_hours / resistance / 1000, saturation)
