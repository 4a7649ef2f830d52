"""Frosts in which ice really forms.

Water in fine pores stays liquid far below 0 °C. By Künzel's rule, what freezes is the water above
the isotherm's value at the humidity that ice itself would keep.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...checks import ZERO_CELSIUS, Array
from ...materials import water
from ...materials.effective import AnyMaterial

LEAST_ICE = 1.0  # kg/m³ that we count as ice
FILLED, DAMP = 0.3, 0.95  # below this share of the pores, or this φ, WTA 6-5 sees no harm in frost


def humidity_over_ice(t: ArrayLike) -> Array:
    """The φ above which pore water freezes at t in °C, in Grunewald's form (from RIBuild)."""
    t = np.minimum(t, 0)
    kelvin = t + ZERO_CELSIUS
    energy = 333_500 * t / ZERO_CELSIUS + 2087 * (kelvin * np.log(kelvin / ZERO_CELSIUS) - t)
    return np.asarray(np.exp(energy / (water.GAS_CONSTANT * kelvin)))


def ice_cycles(material: AnyMaterial, t: Array, phi: Array) -> Array:
    """How often each place freezes, from ``[hour, place]`` through a year that repeats.

    A cycle needs ice in some wet phase of the material, and ends with a thaw above 0 °C.
    """
    has_ice, cold = np.zeros(t.shape, dtype=bool), (t < 0) & (phi >= DAMP)
    for share, phase in material.parts:
        w = phase.w(phi[cold])
        ice = w - phase.w(humidity_over_ice(t[cold]))
        has_ice[cold] |= (share > 0) & (ice >= LEAST_ICE) & (w >= FILLED * phase.pore_water)
    counts = []
    for icy, thawed in zip(has_ice.T, (t > 0).T, strict=True):
        events = icy[icy | thawed]
        counts.append(np.count_nonzero(events & ~np.roll(events, 1)) or int(icy.any()))
    return np.array(counts)
