"""What is credible of some values together, and draws from that."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import checks
from ..checks import Array
from .errors import Z

SPARE = 10_000  # draws

Ranges = Mapping[str, tuple[float, float]]


def checked_ranges(ranges: Ranges) -> dict[str, tuple[float, float]]:
    """{name: (low, high)} of at least one name."""
    if not isinstance(ranges, Mapping) or not ranges:
        raise ValueError("ranges must be a dict such as {'absorption': (0.5, 2)}.")
    pairs = {name: checks.pair(name, ends, "(low, high)") for name, ends in ranges.items()}
    return {name: tuple(checks.increasing(f"ranges[{name!r}]", pairs[name])) for name in pairs}


def values_at(ranges: Ranges, shares: ArrayLike) -> Array:
    """The values at shares of the way through each range, along the last axis.

    A positive range is covered evenly in its logarithm.
    """
    low, high = np.transpose(list(ranges.values()))
    ratio = np.divide(high, low, out=np.ones(low.size), where=low > 0)
    return np.where(low > 0, low * ratio**shares, low + (high - low) * shares)


@dataclass(frozen=True, eq=False)
class Spread:
    """A normal distribution of the shares of `values_at`, cut off at the ends of the ``ranges``."""

    ranges: Ranges
    mean: Array
    covariance: Array

    @property
    def intervals(self) -> pd.DataFrame:
        """Each name's value, and the low and high ends of its 95 % interval."""
        shares = self.mean + np.outer([0, -Z, Z], np.sqrt(self.covariance.diagonal()))
        values = values_at(self.ranges, shares.clip(0, 1))
        return pd.DataFrame(values.T, list(self.ranges), ["value", "low", "high"])

    @property
    def correlation(self) -> pd.DataFrame:
        sizes, names = np.sqrt(self.covariance.diagonal()), list(self.ranges)
        return pd.DataFrame(self.covariance / np.outer(sizes, sizes), names, names)

    def of(self, names: list[str]) -> "Spread":
        """The same for some of its names."""
        kept = [list(self.ranges).index(name) for name in names]
        ranges = {name: self.ranges[name] for name in names}
        return Spread(ranges, self.mean[kept], self.covariance[np.ix_(kept, kept)])

    def draw(self, points: Array) -> pd.DataFrame:
        """A row of values for each row of ``points``, which lie evenly between 0 and 1.

        A row whose first values leave its later ones no room in their ranges is drawn anew.
        """
        rng = np.random.default_rng(0)
        shares, room = self._one_by_one(points)
        spare, spare_room = self._one_by_one(rng.random((SPARE, self.mean.size)))
        anew = rng.random(len(points)) * spare_room.max() > room
        shares[anew] = rng.choice(spare, anew.sum(), p=spare_room / spare_room.sum())
        return pd.DataFrame(values_at(self.ranges, shares), columns=list(self.ranges))

    def _one_by_one(self, points: Array) -> tuple[Array, Array]:
        """Each share within its range, given those before it; and how likely that all are so."""
        factor, normal = np.linalg.cholesky(self.covariance), np.zeros(points.shape)
        room = np.ones(len(points))
        for k, row in enumerate(factor):
            expected = self.mean[k] + normal @ row
            low, high = (special.ndtr((end - expected) / row[k]) for end in (0, 1))
            normal[:, k] = special.ndtri(low + points[:, k] * (high - low)).clip(-9, 9)
            room *= high - low
        return (self.mean + normal @ factor.T).clip(0, 1), room
