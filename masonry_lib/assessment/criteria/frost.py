"""Frosts in which ice really forms. Water in fine pores stays liquid far below 0 °C."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Array
from ...materials.effective import AnyMaterial
from ...materials.ice import humidity_over_ice
from ...notes import left_out
from ...walls.repellent import REPELS
from ...walls.section import Section
from ..needs import WATER
from ..parts import Part, at_each_depth
from .criterion import OURS, Criterion, Finding, Year
from .hourly import check_extremes
from .places import Places

LEAST_ICE = 1.0  # kg/m³ that we count as ice
FILLED, DAMP = 0.3, 0.95  # below this share of the pores, or this φ, WTA 6-5 sees no harm in frost
DAMP_BLUR = 0.005
PLAIN_ICE = 5.0  # kg/m³, from which a depth counts in full
USUAL_DEPTH = 0.03  # m: a repellent that is said to reach deeper is not taken at its word
NO_ICE = Finding(0.0, "anywhere")


def ice_cycles(material: AnyMaterial, t: ArrayLike, phi: ArrayLike) -> Array:
    """Count the frosts in which ice forms in a material's pores.

    A cycle needs at least 1 kg/m³ of ice in a wet phase of the material, and ends with a thaw above
    0 °C. A phase is wet if φ is at least 0.95 and its pores are at least 30 % full. The record is
    taken to repeat, so a frost that spans its end and its start counts once.

    Parameters
    ----------
    material : Material or EffectiveMaterial
        The material at all the places.
    t : array_like
        The temperature, as ``[hour, place]`` or as the hourly values of one place. [°C]
    phi : array_like
        The relative humidity, in the same shape. [-]

    Returns
    -------
    ndarray
        The number of cycles at each place, over the whole record. [-]

    References
    ----------
    The ice follows Künzel's rule, and the thresholds for a wet phase are from WTA 6-5. Both are
    second-hand. The threshold of 1 kg/m³ is our own.
    """
    t, phi = checks.finite_array("t", t), checks.finite_array("phi", phi)
    if t.shape != phi.shape or t.ndim not in (1, 2) or not t.size:
        raise ValueError("t and phi must have the same shape, with a row for every hour.")
    check_extremes(t, phi)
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


def _not_frostproof(section: Section) -> Places:
    """A plane wall, except for what is made to stand frost: outside insulation and some renders.

    Nor is a face judged as deep as it repels water: there the model's pores fill, and real ones
    do not.
    """
    if not section.is_plane:
        return Places()
    insulated_to, face = section.wall.insulated_to, section.wall.repellent
    repels_to = 0.0
    if face and face.absorption <= REPELS and face.depth <= USUAL_DEPTH:
        repels_to = face.depth
    spans, skipped = [], []
    for layer, start, end in section.wall.placed:
        is_new_render = layer.role == "render" and layer.new
        if is_new_render or (start < insulated_to and layer.role in ("insulation", "render")):
            skipped = ["in outside insulation, in its render or in a new render"]
        else:
            spans.append((max(start, repels_to), end))
    if repels_to:
        skipped.append("within the repellent's depth, but only behind it")
    return Places(spans, [left_out(f"Frost is not judged {where}.") for where in skipped])


def _parts_that_may_freeze(year: Year, places: Places) -> Iterator[Part]:
    """The parts at those nodes that may freeze; a few at a time, as a long record is large."""
    may_freeze = np.flatnonzero(((year.t < 0) & (year.phi >= DAMP - DAMP_BLUR)).any(axis=0))
    for material, nodes, volume in year.parts_in(places).values():
        for batch in np.array_split(np.flatnonzero(np.isin(nodes, may_freeze)), year.years):
            if batch.size:
                yield Part(material, nodes[batch], volume[batch])


def _harmful_ice(material: AnyMaterial, t: Array, phi: Array) -> Array:
    """The ice in wet pores, in kg/m³. It counts in part near the thresholds, and so never jumps."""
    harmful, cold = np.zeros(t.shape), (t < 0) & (phi >= DAMP - DAMP_BLUR)
    damp = np.interp(phi[cold], [DAMP - DAMP_BLUR, DAMP + DAMP_BLUR], [0, 1])
    for share, phase in material.parts:
        w = phase.w(phi[cold])
        ice = np.maximum(w - phase.w(humidity_over_ice(t[cold])), 0)
        filled = np.interp(w, np.multiply([0.9, 1.1], FILLED * phase.pore_water), [0, 1])
        harmful[cold] += share * damp * filled * ice
    return harmful


def _most_cycles(year: Year, places: Places) -> Finding:
    cycles = np.zeros(year.x.size)
    for material, nodes, _ in _parts_that_may_freeze(year, places):
        yearly = ice_cycles(material, year.t[:, nodes], year.phi[:, nodes]) / year.years
        cycles[nodes] = np.maximum(cycles[nodes], yearly)
    found = year.found_at(cycles.argmax(), cycles.max()) if cycles.any() else NO_ICE
    depths, most = at_each_depth(year.x, cycles)
    return found._replace(curves={"frosts": {"x": depths, "cycles": most}})


def _most_ice(year: Year, places: Places) -> Finding:
    ice = np.zeros(len(year.t))
    for material, nodes, volume in _parts_that_may_freeze(year, places):
        ice += _harmful_ice(material, year.t[:, nodes], year.phi[:, nodes]) @ volume
    return Finding(float(ice.max()), "whole wall") if ice.any() else NO_ICE


def _deepest_ice(year: Year, places: Places) -> Finding:
    """From today's outer face to the masonry's inner one. A depth with a trace counts in part."""
    ice = np.zeros(year.x.size)
    for material, nodes, _ in _parts_that_may_freeze(year, places):
        hourly = _harmful_ice(material, year.t[:, nodes], year.phi[:, nodes])
        ice[nodes] = np.maximum(ice[nodes], hourly.max(axis=0))
    depths, most = at_each_depth(year.x, ice)
    fine = np.linspace(0, year.case.wall.inner_leaf[1], 2001)
    deeper = np.maximum.accumulate(np.interp(fine, depths, most)[::-1])[::-1]
    reach = float(np.trapezoid(np.minimum(deeper / PLAIN_ICE, 1), fine))
    old_face = next((start for layer, start, _ in year.case.wall.placed if not layer.new), 0.0)
    found = Finding(max(reach - old_face, 0), f"to {1000 * reach:.0f} mm from outside")
    found = found if reach else NO_ICE
    return found._replace(curves={"ice": {"x": depths, "most": most}})


FROST = Criterion(
    name="frost cycles with ice",
    where=_not_frostproof,
    measure=_most_cycles,
    needs=WATER,
    marginal=15,
    limit=30,
    beside_today=True,
    source=f"Künzel's rule for ice, second-hand; the limits, beside today's wall, are {OURS}",
    unit="a year",
    digits=0,
)
MOST_ICE = replace(
    FROST,
    name="frost: most ice at once",
    measure=_most_ice,
    marginal=2,
    limit=6,
    unit="kg/m²",
    digits=1,
)
DEEPEST_ICE = replace(
    FROST,
    name="frost: depth of the ice",
    measure=_deepest_ice,
    marginal=0.1,
    limit=0.2,
    unit="m",
    digits=2,
)
