"""The joint distribution of fitted values, and random draws from it.

A value's *share* is its position in its range, from 0 at the low end to 1 at the high end.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import checks
from ..checks import Array
from .residuals import Z_95

SPARE_DRAWS = 10_000  # from which a rejected draw is replaced

Ranges = Mapping[str, tuple[float, float]]


def checked_ranges(ranges: Ranges) -> dict[str, tuple[float, float]]:
    """Check for a dict ``{name: (low, high)}`` with at least one name."""
    if not isinstance(ranges, Mapping) or not ranges:
        raise ValueError("ranges must be a dict such as {'absorption': (0.5, 2)}.")
    pairs = {name: checks.pair(name, ends, "(low, high)") for name, ends in ranges.items()}
    return {name: tuple(checks.increasing(f"ranges[{name!r}]", pairs[name])) for name in pairs}


def values_at(ranges: Ranges, shares: ArrayLike) -> Array:
    """Convert shares, along the last axis, to values. A positive range is logarithmic."""
    low, high = np.transpose(list(ranges.values()))
    ratio = np.divide(high, low, out=np.ones(low.size), where=low > 0)
    return np.where(low > 0, low * ratio**shares, low + (high - low) * shares)


@dataclass(frozen=True, eq=False)
class Spread:
    """A normal distribution of the values' shares, cut off at the ends of the ``ranges``."""

    ranges: Ranges
    mean: Array
    covariance: Array

    @property
    def std(self) -> Array:
        """The standard deviation of each share. [-]"""
        return np.asarray(np.sqrt(self.covariance.diagonal()))

    @property
    def intervals(self) -> pd.DataFrame:
        """Each name's value, and the low and high ends of its 95 % interval."""
        shares = self.mean + np.outer([0, -Z_95, Z_95], self.std)
        values = values_at(self.ranges, shares.clip(0, 1))
        return pd.DataFrame(values.T, list(self.ranges), ["value", "low", "high"])

    @property
    def correlation(self) -> pd.DataFrame:
        """The matrix of correlations between the values. [-]"""
        names = list(self.ranges)
        return pd.DataFrame(self.covariance / np.outer(self.std, self.std), names, names)

    def marginal(self, names: list[str]) -> "Spread":
        """The marginal distribution of the named values."""
        kept = [list(self.ranges).index(name) for name in names]
        ranges = {name: self.ranges[name] for name in names}
        return Spread(ranges, self.mean[kept], self.covariance[np.ix_(kept, kept)])

    def draw(self, points: Array) -> pd.DataFrame:
        """Turn each row of ``points``, which are uniform between 0 and 1, into a row of values.

        A row is replaced the more often, the less room its first values leave to its later ones.
        """
        rng = np.random.default_rng(0)
        shares, weight = self._draw_conditionally(points)
        spare, spare_weight = self._draw_conditionally(rng.random((SPARE_DRAWS, self.mean.size)))
        rejected = rng.random(len(points)) * spare_weight.max() > weight
        shares[rejected] = rng.choice(spare, rejected.sum(), p=spare_weight / spare_weight.sum())
        return pd.DataFrame(values_at(self.ranges, shares), columns=list(self.ranges))

    def _draw_conditionally(self, points: Array) -> tuple[Array, Array]:
        """Draw each share within 0..1, given those before it.

        Also return each row's weight: the product of the probabilities of lying within 0..1.
        """
        factor, normal = np.linalg.cholesky(self.covariance), np.zeros(points.shape)
        weight = np.ones(len(points))
        for k, row in enumerate(factor):
            expected = self.mean[k] + normal @ row
            low, high = (special.ndtr((end - expected) / row[k]) for end in (0, 1))
            normal[:, k] = special.ndtri(low + points[:, k] * (high - low)).clip(-9, 9)
            weight *= high - low
        return (self.mean + normal @ factor.T).clip(0, 1), weight
