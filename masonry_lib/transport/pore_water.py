"""What the pores hold through a run. A run stores only t and φ, and the rest follows from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..materials.ice import free_water_left, humidity_over_ice

LITTLE_WATER = 10.0  # kg/m³: a material that cannot hold this much is never called saturated


class Filling(NamedTuple):
    """A material at its ``nodes``, with its ``share`` of their volume and its isotherm."""

    nodes: Array
    share: Array
    phi: Array
    w: Array


class Surplus(NamedTuple):
    """The ``water[output, node]`` above saturation at the few ``nodes`` that ever had some.

    Their pores have ``room`` for so much of it. Both are in kg/m³.
    """

    nodes: Array
    water: Array
    room: Array


@dataclass(frozen=True, eq=False)
class Contents:
    """Each method gives a field as ``[output, node]``, as `Simulation` describes it."""

    t: Array
    phi: Array
    fillings: list[Filling]
    surplus: Surplus
    freezes: bool

    def w(self) -> Array:
        w = self._by_the_isotherms(self.phi)
        w[:, self.surplus.nodes] += np.minimum(self.surplus.water, self.surplus.room)
        return w

    def condensate(self) -> Array:
        condensate = np.zeros(self.phi.shape, order="F")  # dry nodes then take no memory
        condensate[:, self.surplus.nodes] = self.surplus.water
        return condensate

    def ice(self) -> Array:
        ice, (nodes, water, room) = np.zeros(self.phi.shape), self.surplus
        if self.freezes:
            cold = self.t.min(axis=1) < 0
            phi = self.phi[cold]
            unfrozen = np.minimum(phi, humidity_over_ice(self.t[cold]))
            ice[cold] = self._by_the_isotherms(phi) - self._by_the_isotherms(unfrozen)
            ice[:, nodes] += np.minimum(water, room) * (1 - free_water_left(self.t[:, nodes]))
        return ice

    def saturation(self) -> Array:
        saturation = np.zeros(self.phi.shape)
        for one, w in self._each(self.phi):
            w /= max(one.w[-1], LITTLE_WATER)
            saturation[:, one.nodes] = np.maximum(saturation[:, one.nodes], w, out=w)
        return saturation

    def _by_the_isotherms(self, phi: Array) -> Array:
        total = np.zeros(phi.shape)
        for one, w in self._each(phi):
            total[:, one.nodes] += np.multiply(one.share, w, out=w)
        return total

    def _each(self, phi: Array) -> Iterator[tuple[Filling, Array]]:
        return ((one, np.interp(phi[:, one.nodes], one.phi, one.w)) for one in self.fillings)
