"""How much of the day's swing in temperature reaches the room, and how much later.

The formulas of ISO 13786 are second-hand; we did not read the standard.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...homogenization.u_value import INNER_RESISTANCE, OUTER_RESISTANCE, u_value
from ...notes import warnings_suppressed
from ...transport.interfaces import Contact
from ...walls.air_layer import heat_drawn
from ...walls.build_up import Wall, as_wall
from ...walls.layers import Layers
from ...walls.plane import dry_resistance
from ...walls.regions import Region, cut_into_regions
from ..needs import NOTHING
from .criterion import NO_DAMAGE, Criterion, Finding, Year
from .places import plane_wall

DAY = 86_400.0  # s


class DailyResponse(NamedTuple):
    """How a dry wall responds to a temperature that swings once a day.

    - ``transmittance``: The amplitude of the heat flux into the room, per kelvin of amplitude
      outside. [W/(m² K)]
    - ``decrement``: The ``transmittance`` divided by the U-value. [-]
    - ``delay``: The time by which that heat flux lags behind the outside temperature. [h]
    - ``inner_admittance``: The amplitude of the heat flux at the inner face, per kelvin of
      amplitude in the room. [W/(m² K)]
    - ``outer_admittance``: The amplitude of the heat flux at the outer face, per kelvin of
      amplitude outside. [W/(m² K)]
    """

    transmittance: float
    decrement: float
    delay: float
    inner_admittance: float
    outer_admittance: float


def daily_response(layers: Wall | Layers) -> DailyResponse:
    """Find how much of the daily temperature swing passes through a dry wall, and how late.

    The outside air's swing also reaches a ventilated cavity directly.

    Parameters
    ----------
    layers : Wall or list
        The wall, or a list of layers such as pairs of material and thickness [m]. Meshed masonry is
        refused.

    Returns
    -------
    DailyResponse
        The ``decrement``, the ``delay``, the periodic transmittance and the two admittances.

    References
    ----------
    ISO 13786. Its formulas are second-hand, and we did not read the standard.
    """
    regions = list(cut_into_regions(as_wall(layers)).values())
    if any(region.masonry for region in regions):
        raise ValueError("The daily response needs plain layers. Use masonry_layers.")
    # A phase is known only to a whole day, so we follow it from slow swings up to the daily one.
    frequency = 2 * np.pi / DAY * np.linspace(1e-3, 1, 200) ** 2
    inwards = list(_slabs(regions, frequency))
    swing, impedance = _swing_behind(inwards, 1.0, OUTER_RESISTANCE)
    from_the_room, outwards = _swing_behind(inwards[::-1], 0.0, INNER_RESISTANCE)
    y12 = swing / (impedance + INNER_RESISTANCE)
    return DailyResponse(
        transmittance=float(abs(y12[-1])),
        decrement=float(abs(y12[-1]) / u_value(dry_resistance(regions))),
        delay=float(-np.unwrap(np.angle(y12))[-1] / (2 * np.pi) * 24),
        inner_admittance=float(1 / abs(impedance + INNER_RESISTANCE)[-1]),
        outer_admittance=float(abs((1 - from_the_room) / (outwards + OUTER_RESISTANCE))[-1]),
    )


class _Slab(NamedTuple):
    """Its dry resistance, γ d, and the share of the outside swing that its ventilation brings."""

    resistance: float
    gamma_d: Array
    vented: Array


def _slabs(regions: Sequence[Region], frequency: Array) -> Iterator[_Slab]:
    for region in regions:
        material, thickness = region.material, region.thickness
        drawn = heat_drawn(region.air_changes)
        chi = float(material.chi(0.0))
        taken = drawn + 1j * frequency * material.density * material.heat_capacity  # W/(m³ K)
        yield _Slab(thickness / chi, thickness * np.sqrt(taken / chi), drawn / taken)
        if isinstance(region.interface, Contact):
            yield _Slab(region.interface.thermal, 1e-9 + 0 * frequency, 0 * frequency)


def _swing_behind(slabs: list[_Slab], air: float, surface: float) -> tuple[Array, Array]:
    """The swing and the impedance in t = swing − impedance × q, behind a ``surface`` and slabs."""
    swing, impedance = np.array([air], complex), np.array([surface], complex)
    for resistance, gamma_d, vented in slabs:
        characteristic, tanh = max(resistance, 1e-12) / gamma_d, np.tanh(gamma_d)
        mismatch = 1 + impedance * tanh / characteristic
        swing = vented + (swing - vented) / (np.cosh(gamma_d) * mismatch)
        impedance = (impedance + characteristic * tanh) / mismatch
    return swing, impedance


def _response(year: Year) -> DailyResponse:
    """Layers suffice for dry masonry, even where the run has meshed it."""
    with warnings_suppressed():
        return daily_response(year.case.wall.as_layers)


DECREMENT = Criterion(
    name="decrement",
    where=plane_wall,
    measure=lambda year, _: Finding(_response(year).decrement, "whole wall"),
    needs=NOTHING,
    source=f"ISO 13786's value, second-hand; {NO_DAMAGE}",
)
DELAY = replace(
    DECREMENT,
    name="delay",
    measure=lambda year, _: Finding(_response(year).delay, "whole wall"),
    at_least=True,
    unit="h",
    digits=1,
)
