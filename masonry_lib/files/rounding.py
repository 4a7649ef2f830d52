"""Rounding that makes written numbers the same on every processor."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array

FLOOR = 11  # digits below the largest value, past which there is only noise

# Results are often round, so no threshold may be: noise would push them to either side of it.
_SHIFT = 0.01371828


def without_noise(values: ArrayLike, digits: int) -> Array:
    """Round to ``digits`` of each value, or of the values' range where that is smaller.

    The range is taken along the last axis. Nothing is kept past `FLOOR`, and no zero has a sign.
    """
    given = np.asarray(values, dtype=float)
    finite = np.isfinite(given)
    plain = np.where(finite, given, given[finite][0] if finite.any() else 0.0)
    size = np.minimum(np.abs(plain), np.ptp(plain, axis=-1).max())
    places = np.minimum(digits - 1 - _decade(size), FLOOR - _decade(np.abs(plain).max()))
    # Parsed, since the last bit of a computed power depends on the processor.
    exponents, which = np.unique(np.abs(places), return_inverse=True)
    power = np.array([float(f"1e{k}") for k in exponents])[which.reshape(places.shape)]
    up, down = np.where(places > 0, power, 1), np.where(places > 0, 1, power)
    rounded = np.floor(plain * up / down + 0.5 + _SHIFT) * down / up + 0.0
    return np.where(finite, rounded, np.where(np.isnan(given), np.nan, given))


def _decade(size: Array) -> Array:
    return np.asarray(np.floor(np.log10(np.maximum(size, 1e-280)) + _SHIFT), dtype=int)
