"""Mould, by the index of Ojanen et al. (2010), as Laukkarinen's comsol_tools gives it.

Growth begins at an index of 1, and can be seen at 3.
"""

import math
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Array
from ...notes import assumed
from ..needs import WATER, YEAR
from .criterion import OURS, Criterion, Finding, Year
from .places import Places, behind_the_insulation, inner_face

YEARS, DECLINE = 10, 0.1  # for how long mould may grow, and how it recedes; see `mould_index`
RECEDING = np.repeat([0, 0.032, 0, 0.016], [1, 6, 18, 1])  # a day, by the hours since mould grew


class Sensitivity(NamedTuple):
    """The speed of growth below and above M = 1, the terms of its ceiling, and the least RH."""

    young: float
    grown: float
    a: float
    b: float
    c: float
    least_humidity: float


SENSITIVITIES = {
    "very sensitive": Sensitivity(1, 2, 1, 7, 2, 80),
    "sensitive": Sensitivity(0.578, 0.386, 0.3, 6, 1, 80),
    "medium resistant": Sensitivity(0.072, 0.097, 0, 5, 1.5, 85),
    "resistant": Sensitivity(0.033, 0.014, 0, 3, 1, 85),
}


def mould_index(
    t: ArrayLike, phi: ArrayLike, sensitivity: str = "very sensitive", decline: float = 0.25
) -> Array:
    """The index after each hour of ``t`` in °C and ``phi``, starting from 0.

    ``sensitivity`` is "very sensitive", "sensitive", "medium resistant" or "resistant". While it is
    too dry or too cold, the mould recedes at the share ``decline`` of its speed on pine.
    """
    kind = SENSITIVITIES[checks.choice("sensitivity", sensitivity, SENSITIVITIES)]
    decline = checks.number("decline", decline, low=0, high=1)
    t, phi = checks.finite_array("t", t), checks.finite_array("phi", phi)
    if (
        max(t.ndim, phi.ndim) != 1
        or (t.ndim == phi.ndim and t.size != phi.size)
        or not t.size * phi.size
    ):
        raise ValueError("t and phi must each have one value for every hour.")
    for end in (np.min, np.max):
        checks.celsius("t", end(t)), checks.humidity("phi", end(phi))
    t, phi = np.broadcast_arrays(t, phi)
    return _index(t, phi, kind, decline, t.size)


def _index(t: Array, phi: Array, kind: Sensitivity, decline: float, hours: int) -> Array:
    """Through so many ``hours``, for which the record is repeated."""
    humidity = 100 * phi
    critical = np.maximum(100 + t * (-3.13 + t * (0.16 - 0.00267 * t)), kind.least_humidity)
    grows = (t > 0) & (t < 50) & (humidity >= critical)
    if not grows.any():
        return np.zeros(hours)
    t, humidity, critical = t[grows], humidity[grows], critical[grows]
    excess = (humidity - critical) / (100 - critical)
    ceiling = kind.a + kind.b * excess - kind.c * excess**2
    speed = 1 / (168 * np.exp(66.02 - 0.68 * np.log(t) - 13.9 * np.log(humidity)))

    grows, hour = np.resize(grows, hours), np.arange(hours)
    spell = hour - np.maximum.accumulate(np.where(grows, hour, -1))
    lost = np.cumsum(np.take(decline / 24 * RECEDING, spell, mode="clip"))

    # Only growth needs a loop. What is lost between two hours of growth is taken off at once.
    index, grown, growing = 0.0, [0.0], np.flatnonzero(grows)
    losses, (young, old, *_) = np.diff(lost[growing], prepend=0).tolist(), kind
    for loss, rate, top in zip(losses, cycle(speed.tolist()), cycle(ceiling.tolist())):
        index = index - loss if index > loss else 0.0
        if index < top:
            index += (young if index < 1 else old) * (1 - math.exp(2.3 * (index - top))) * rate
        grown.append(index)
    latest = np.cumsum(grows)
    return np.maximum(np.take(grown, latest) - lost + np.append(0, lost[growing])[latest], 0)


def _worst_growth(year: Year, places: Places, sensitivity: str) -> tuple[int, dict[str, Array]]:
    """The node where most grows, or else the dampest, with its hourly t, φ and index."""
    curves = {}
    for node in year.nodes_in(places):
        t, phi = year.t[:, node], year.phi[:, node]
        mould = _index(t, phi, SENSITIVITIES[sensitivity], DECLINE, max(YEARS * YEAR, len(t)))
        curves[node] = {"t": t, "phi": phi, "mould": mould}
    return max(curves.items(), key=lambda one: (one[1]["mould"].max(), one[1]["phi"].mean()))


def _on_the_inner_face(year: Year, places: Places) -> Finding:
    sensitivity, _ = year.sensitivity
    _, curves = _worst_growth(year, places, sensitivity)
    note = assumed(f"Mould grows for {YEARS} such years, on a {sensitivity} inner face.")
    return Finding(float(curves["mould"].max()), "inner face", {"inner face": curves}, (note,))


def _behind_the_insulation(year: Year, places: Places) -> Finding:
    _, sensitivity = year.sensitivity
    node, curves = _worst_growth(year, places, sensitivity)
    note = assumed(f"Behind the insulation, mould grows on {sensitivity} material.")
    behind = {"behind the insulation": curves}
    return Finding(float(curves["mould"].max()), year.place_of(node), behind, (note,))


MOULD_INSIDE = Criterion(
    name="mould on the inner face",
    where=inner_face,
    measure=_on_the_inner_face,
    needs=WATER,
    marginal=1,
    limit=3,
    source=f"growth begins at 1 (Ojanen et al. 2010); 3 as the limit is {OURS}",
    digits=1,
)
MOULD_BEHIND = replace(
    MOULD_INSIDE,
    name="mould behind the insulation",
    where=behind_the_insulation,
    measure=_behind_the_insulation,
)
