"""Mould, by the index of Ojanen et al. (2010), as Laukkarinen's comsol_tools gives it.

Growth begins at an index of 1, and can be seen at 3.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import checks
from ...checks import Array
from ...materials.effective import AnyMaterial, timber_of
from ...materials.material import Material
from ...notes import assumed
from ..needs import WATER, YEAR
from ..parts import Part
from .criterion import OURS, Criterion, Finding, Year
from .hourly import hour_by_hour
from .places import Places, behind_the_insulation, inner_face, sheltered_timber

YEARS, DECLINE = 10, 0.1  # for how long mould may grow, and how it recedes; see `mould_index`
FINISH = "sensitive"  # the least of an inner face, which has paint or paper and dust
BARE_WOOD = "very sensitive"  # in the room, as two open programs class untreated wood
MINERAL = 900.0  # kg/m³: a lighter material of unknown kind may be organic
REPEATED = assumed(f"Mould grows for {YEARS} repeats of the settled year.")
RECEDING = np.repeat([0, 0.032, 0, 0.016], [1, 6, 18, 1]) / 24  # by the hours since mould grew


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
    t: ArrayLike, phi: ArrayLike, sensitivity: str = "very sensitive", decline: float = DECLINE
) -> Array:
    """Compute the mould index of a surface under a history of temperature and humidity.

    The index starts from 0. Growth begins at an index of 1, and can be seen at 3.

    Parameters
    ----------
    t : array_like
        The temperature in each hour. A pandas Series with a time index may have any step. [°C]
    phi : array_like
        The relative humidity at the same times. [-]
    sensitivity : str
        The material's class: "very sensitive", "sensitive", "medium resistant" or "resistant".
    decline : float
        How fast the mould recedes while it is too dry or too cold, as a share of that speed on
        pine. [-]

    Returns
    -------
    ndarray
        The index after each hour, or after each row. [-]

    References
    ----------
    Ojanen et al. (2010), second-hand from Anssi Laukkarinen's comsol_tools.
    """
    kind = SENSITIVITIES[checks.choice("sensitivity", sensitivity, SENSITIVITIES)]
    decline = checks.number("decline", decline, low=0, high=1)
    return hour_by_hour(lambda t, phi: _repeated_index(t, phi, kind, decline, t.size), t, phi)


def _growth(t: Array, phi: Array, kind: Sensitivity) -> tuple[Array, Array, Array]:
    """In which hours mould grows, and in those its speed on pine and the most that it reaches."""
    humidity = 100 * phi
    critical = np.maximum(100 + t * (-3.13 + t * (0.16 - 0.00267 * t)), kind.least_humidity)
    grows = (t > 0) & (t < 50) & (humidity >= critical)
    t, humidity, critical = t[grows], humidity[grows], critical[grows]
    excess = (humidity - critical) / (100 - critical)
    ceiling = kind.a + kind.b * excess - kind.c * excess**2
    return grows, 1 / (168 * np.exp(66.02 - 0.68 * np.log(t) - 13.9 * np.log(humidity))), ceiling


def _repeated_index(t: Array, phi: Array, kind: Sensitivity, decline: float, hours: int) -> Array:
    """The index after each of so many ``hours``, for which the record is repeated."""
    grows, speed, ceiling = _growth(t, phi, kind)
    if not grows.any():
        return np.zeros(hours)
    young, grown = float(kind.young), float(kind.grown)
    grows = np.resize(grows, hours)
    return _integrate_index(grows, speed, ceiling, young, grown, decline * RECEDING)


@numba.njit
def _integrate_index(
    grows: NDArray[np.bool_], speed: Array, ceiling: Array, young: float, grown: float, loss: Array
) -> Array:
    """``speed`` and ``ceiling`` are for the hours of growth alone, and are gone through again."""
    history, index, turn, dry_hours = np.empty(grows.size), 0.0, 0, 0
    for hour in range(grows.size):
        if grows[hour]:
            room_left = max(1 - math.exp(2.3 * (index - ceiling[turn])), 0)
            index += (young if index < 1 else grown) * room_left * speed[turn]
            turn, dry_hours = (turn + 1) % speed.size, 0
        else:
            dry_hours += 1
            index = max(index - loss[min(dry_hours, loss.size - 1)], 0)
        history[hour] = index
    return history


def sensitivity_of(material: AnyMaterial, in_the_room: bool = False) -> str:
    """As it is stated, or else by the kind. Masonry has that of its most sensitive phase."""

    def of_phase(phase: Material) -> str:
        if phase.sensitivity:
            return phase.sensitivity
        if phase.kind == "timber" and in_the_room:
            return BARE_WOOD
        is_light = phase.kind in ("other", "unknown") and phase.density < MINERAL
        return "sensitive" if is_light or phase.kind in ("timber", "board") else "medium resistant"

    return _most_sensitive(of_phase(phase) for _, phase in material.parts)


def _most_sensitive(classes: Iterable[str]) -> str:
    return min(classes, key=list(SENSITIVITIES).index)


def _worst_growth(year: Year, spots: Iterable[tuple[int, str]], name: str) -> Finding:
    """Of some (node, sensitivity), where most grows, or else the dampest, with its curves."""
    hours = max(YEARS * YEAR, len(year.t))

    def upper_bound(node: int, sensitivity: str) -> tuple[float, float]:
        """The index if mould never receded and met no ceiling but its highest; and the mean φ."""
        kind, phi = SENSITIVITIES[sensitivity], year.phi[:, node]
        _, speed, ceiling = _growth(year.t[:, node], phi, kind)
        unchecked = max(kind.young, kind.grown) * speed.sum() * math.ceil(hours / len(phi))
        return min(unchecked, ceiling.max(initial=0)), phi.mean()

    most, worst = -1.0, Finding(0.0, "anywhere")
    bounds = [(upper_bound(node, sensitivity), node, sensitivity) for node, sensitivity in spots]
    for (bound, _), node, sensitivity in sorted(bounds, reverse=True):
        if bound <= most:  # which spares most nodes their ten years
            break
        t, phi = year.t[:, node], year.phi[:, node]
        mould = _repeated_index(t, phi, SENSITIVITIES[sensitivity], DECLINE, hours)
        if mould.max() > most:
            most, curves = mould.max(), {name: {"t": t, "phi": phi, "mould": mould}}
            worst = year.found_at(node, most)._replace(curves=curves)
    return worst


def _on_the_inner_face(year: Year, places: Places) -> Finding:
    face, spots = year.nodes_in(places), set[tuple[int, str]]()
    for material, nodes, _ in year.parts.values():
        least = _most_sensitive([sensitivity_of(material, in_the_room=True), FINISH])
        spots |= {(node, year.sensitivity[0] or least) for node in np.intersect1d(nodes, face)}
    found = _worst_growth(year, spots, "inner face")
    if year.section.is_plane:
        found = found._replace(place="inner face", within="")
    mildest = max((sensitivity for _, sensitivity in spots), key=list(SENSITIVITIES).index)
    note = assumed(f"The inner face is assumed to be {mildest} to mould.")
    return found._replace(notes=(REPEATED, note))


def _growth_in_parts(
    year: Year, parts: Iterable[Part], places: Places, name: str, given: str | None = None
) -> Finding:
    """Each part within the places, as sensitive as its material is unless that is ``given``."""
    spots, notes = set[tuple[int, str]](), []
    judged, in_the_room = year.nodes_in(places), year.nodes_in(inner_face(year.section))
    for material, nodes, _ in parts:
        if material.kind == "air":
            continue
        hidden, bare = (given or sensitivity_of(material, is_bare) for is_bare in (False, True))
        nodes = np.intersect1d(nodes, judged)
        spots |= {(node, bare if node in in_the_room else hidden) for node in nodes}
        if nodes.size:
            more = f", and {bare} where it faces the room" if bare != hidden else ""
            notes.append(
                assumed(f"It is assumed to be {hidden} to mould{more}.").about(material.name)
            )
    return _worst_growth(year, spots, name)._replace(notes=tuple(notes))


def _behind_the_insulation(year: Year, places: Places) -> Finding:
    """Timber has a row of its own."""
    parts = [part for part in year.parts.values() if not timber_of(part.material)]
    return _growth_in_parts(year, parts, places, "behind the insulation", year.sensitivity[1])


def _on_timber(year: Year, places: Places) -> Finding:
    return _growth_in_parts(year, year.parts_in(places).values(), places, "on timber")


MOULD_INSIDE = Criterion(
    name="mould on the inner face",
    where=inner_face,
    measure=_on_the_inner_face,
    needs=WATER,
    marginal=1,
    limit=3,
    source=f"it begins at 1 and shows at 3 (Ojanen et al. 2010, second-hand); as limits, {OURS}",
    digits=1,
)
MOULD_BEHIND = replace(
    MOULD_INSIDE,
    name="mould behind the insulation",
    where=behind_the_insulation,
    measure=_behind_the_insulation,
)
MOULD_ON_TIMBER = replace(
    MOULD_INSIDE,
    name="mould on timber",
    where=sheltered_timber,
    measure=_on_timber,
    limit=math.inf,  # in a closed pocket it harms nobody, and in the room it is on the inner face
)
