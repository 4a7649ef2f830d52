"""Frosts in which ice really forms. Water in fine pores stays liquid far below 0 °C."""

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Array
from ...materials.effective import AnyMaterial
from ...materials.ice import humidity_over_ice
from ...notes import left_out
from ...walls.build_up import Wall
from ..needs import WATER
from .criterion import OURS, Criterion, Finding, Year
from .places import Places

LEAST_ICE = 1.0  # kg/m³ that we count as ice
FILLED, DAMP = 0.3, 0.95  # below this share of the pores, or this φ, WTA 6-5 sees no harm in frost


def ice_cycles(material: AnyMaterial, t: ArrayLike, phi: ArrayLike) -> Array:
    """How often each place freezes in a year that repeats, from ``t`` in °C and ``phi``.

    Both are ``[hour, place]``, or hourly values of one place.
    A cycle needs ice in some wet phase of the material, and ends with a thaw above 0 °C.
    """
    t, phi = checks.finite_array("t", t), checks.finite_array("phi", phi)
    if t.shape != phi.shape or t.ndim not in (1, 2) or not t.size:
        raise ValueError("t and phi must have the same shape, with a row for every hour.")
    checks.celsius("t", t.min()), checks.humidity("phi", phi.max())
    places, t, phi = t.shape[1:], t.reshape(len(t), -1), phi.reshape(len(t), -1)
    has_ice, cold = np.zeros(t.shape, dtype=bool), (t < 0) & (phi >= DAMP)
    for share, phase in material.parts:
        w = phase.w(phi[cold])
        ice = w - phase.w(humidity_over_ice(t[cold]))
        has_ice[cold] |= (share > 0) & (ice >= LEAST_ICE) & (w >= FILLED * phase.pore_water)
    counts = []
    for icy, thawed in zip(has_ice.T, (t > 0).T, strict=True):
        events = icy[icy | thawed]
        counts.append(np.count_nonzero(events & ~np.roll(events, 1)) or int(icy.any()))
    return np.array(counts).reshape(places)


def _not_frostproof(wall: Wall) -> Places:
    """All but outside insulation and its render, which are made to stand frost."""
    insulated_to = wall.insulated_to
    spans = [
        (one.start, one.end)
        for one in wall.placed
        if one.start >= insulated_to or one.layer.role not in ("insulation", "render")
    ]
    note = left_out("Frost is not judged in the outside insulation or in its render.")
    return Places(spans, (note,) if insulated_to else ())


def _most_cycles(year: Year, places: Places) -> Finding:
    cycles = np.zeros(year.x.size)
    cold_and_damp = np.flatnonzero(((year.t < 0) & (year.phi >= DAMP)).any(axis=0))
    for material, nodes in year.layers_in(places):
        # A few at a time, as the fields of a long record are large.
        for some in filter(len, np.array_split(np.intersect1d(nodes, cold_and_damp), year.years)):
            own = ice_cycles(material, year.t[:, some], year.phi[:, some]) / year.years
            cycles[some] = np.maximum(cycles[some], own)
    place = year.place_of(cycles.argmax()) if cycles.any() else "anywhere"
    return Finding(float(cycles.max()), place, {"frosts": {"x": year.x, "cycles": cycles}})


FROST = Criterion(
    name="frost cycles with ice",
    where=_not_frostproof,
    measure=_most_cycles,
    needs=WATER,
    marginal=0,
    limit=10,
    source=f"Künzel's rule for ice, in wet pores; the limit is {OURS}",
    unit="a year",
    digits=0,
)
