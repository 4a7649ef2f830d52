"""A wall's heat loss when moist, its surface factor, and its answer to the daily swing.

The formulas of ISO 13786 and ISO 13788 are second-hand; we did not read the standards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..homogenization.u_value import INNER_RESISTANCE, OUTER_RESISTANCE, u_value
from ..materials.effective import AnyMaterial, EffectiveMaterial
from ..transport.interfaces import Contact, Foil
from ..walls.room import standard_saturation_pressure
from ..walls.run import WallRun, dry_resistance
from ..walls.stack import Layers, stack

DAY = 86_400.0  # s
BEHIND_FURNITURE = 0.25  # m²K/W: the inner surface resistance by which mould is judged
MOULD_HUMIDITY = 0.8


class DailyResponse(NamedTuple):
    """To a daily swing outside. The ``delay`` is in hours, and the others but one in W/(m² K)."""

    transmittance: float
    decrement: float
    delay: float
    inner_admittance: float
    outer_admittance: float


def daily_response(layers: Layers) -> DailyResponse:
    """ISO 13786's periodic response of dry ``layers``, outermost first."""
    wall = stack(layers)
    if wall.meshed:
        raise ValueError("The daily response needs plain layers. Use masonry_layers.")
    # A phase is known only to a whole day, so we follow it from slow swings up to the daily one.
    frequency = 2 * np.pi / DAY * np.linspace(1e-3, 1, 200) ** 2
    matrix = _resistance(OUTER_RESISTANCE)
    for layer in layers:
        if isinstance(layer, Contact):
            matrix = matrix @ _resistance(layer.thermal)
        elif not isinstance(layer, Foil):
            matrix = matrix @ _slab(frequency, *layer)  # type: ignore[arg-type]
    matrix = matrix @ _resistance(INNER_RESISTANCE)
    (z11, z12), (_, z22) = matrix[-1]
    y12 = -1 / z12
    return DailyResponse(
        transmittance=float(abs(y12)),
        decrement=float(abs(y12) / u_value(dry_resistance(wall))),
        delay=float(np.unwrap(np.angle(-matrix[:, 0, 1]))[-1] / (2 * np.pi) * 24),
        inner_admittance=float(abs(z11 / z12)),
        outer_admittance=float(abs(z22 / z12)),
    )


def _resistance(resistance: float) -> Array:
    return np.array([[1, -resistance], [0, 1]])


def _slab(frequency: Array, material: AnyMaterial, thickness: float) -> Array:
    chi = float(material.chi(0.0))
    gamma = np.sqrt(1j * frequency * material.density * material.heat_capacity / chi)
    cosh, sinh = np.cosh(gamma * thickness), np.sinh(gamma * thickness)
    return np.array([[cosh, -sinh / (chi * gamma)], [-chi * gamma * sinh, cosh]]).transpose(2, 0, 1)


def surface_factor(u: float) -> float:
    """f_Rsi of a plane wall: where its inner face lies between the outside, 0, and the room, 1."""
    return 1 - BEHIND_FURNITURE * u


def least_surface_factor(t_outside: ArrayLike, t_room: ArrayLike, phi_room: ArrayLike) -> float:
    """The f_Rsi that keeps the face under 80 % humidity in the worst of some months."""
    pressure = np.multiply(phi_room, standard_saturation_pressure(t_room)) / MOULD_HUMIDITY
    log = np.log(np.maximum(pressure, 1) / 610.5)
    t_face, drop = 237.3 * log / (17.269 - log), np.subtract(t_room, t_outside)
    heated = drop > 1
    return float(np.max((t_face - t_outside)[heated] / drop[heated], initial=0))


def moist_u_value(layers: Layers, run: WallRun, hours: Array) -> float:
    """With each place's conductivity at its water content, averaged over some of the hours."""
    wall, mesh = stack(layers), run.simulation.basis.mesh
    resistance = sum(one.thermal for one in wall.interfaces.values() if isinstance(one, Contact))
    for name, material in wall.materials.items():
        nodes = np.unique(mesh.t[:, mesh.subdomains[name]])
        phi = run.simulation.phi[np.ix_(hours, nodes)]
        chi = (
            material.coefficients(10, phi)[0]
            if isinstance(material, EffectiveMaterial)
            else material.chi(phi)
        )
        resistance += np.trapezoid((1 / chi).mean(axis=0), mesh.p[0, nodes])
    return u_value(float(resistance))
