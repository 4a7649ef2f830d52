"""The water in the pores through a run. A run stores only t and φ, and the rest follows."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..materials.ice import free_water_left, humidity_over_ice

LITTLE_WATER = 10.0  # kg/m³: a material that cannot hold this much is never called saturated


class RegionIsotherm(NamedTuple):
    """The isotherm w(φ) of a region, with its ``nodes`` and its ``share`` of their volume."""

    nodes: Array
    share: Array
    phi: Array
    w: Array

    def water(self, phi: Array) -> Array:
        """The water content at the region's nodes, from ``phi[output, node]`` of the whole mesh."""
        return np.interp(phi[:, self.nodes], self.phi, self.w)


class Surplus(NamedTuple):
    """The ``water[output, node]`` above saturation at the few ``nodes`` that ever had some.

    Their pores have ``room`` for so much of it. Both are in kg/m³.
    """

    nodes: Array
    water: Array
    room: Array


@dataclass(frozen=True, eq=False)
class PoreWater:
    """The fields of a `Simulation`, as ``[output, node]``. Each is derived at its first use."""

    t: Array
    phi: Array
    isotherms: list[RegionIsotherm]
    surplus: Surplus
    freezes: bool
    vapour: Array | float = 0.0  # kg/m³ in the pores' air, which only three fields count

    @cached_property
    def w(self) -> Array:
        w = self._sorbed(self.phi)
        w[:, self.surplus.nodes] += np.minimum(self.surplus.water, self.surplus.room)
        w += self.vapour
        return w

    @cached_property
    def condensate(self) -> Array:
        condensate = np.zeros(self.phi.shape, order="F")  # dry nodes then take no memory
        condensate[:, self.surplus.nodes] = self.surplus.water
        return condensate

    @cached_property
    def ice(self) -> Array:
        ice, (nodes, water, room) = np.zeros(self.phi.shape), self.surplus
        if self.freezes:
            cold = self.t.min(axis=1) < 0
            phi = self.phi[cold]
            unfrozen = np.minimum(phi, humidity_over_ice(self.t[cold]))
            ice[cold] = self._sorbed(phi) - self._sorbed(unfrozen)
            ice[:, nodes] += np.minimum(water, room) * (1 - free_water_left(self.t[:, nodes]))
        return ice

    @cached_property
    def saturation(self) -> Array:
        saturation = np.zeros(self.phi.shape)
        for region in self.isotherms:
            filled = region.water(self.phi) / max(region.w[-1], LITTLE_WATER)
            saturation[:, region.nodes] = np.maximum(saturation[:, region.nodes], filled)
        return saturation

    def _sorbed(self, phi: Array) -> Array:
        total = np.zeros(phi.shape)
        for region in self.isotherms:
            w = region.water(phi)
            total[:, region.nodes] += np.multiply(region.share, w, out=w)
        return total
