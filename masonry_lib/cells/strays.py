"""Marks far darker or lighter than a wall and not part of it: a crack, a cable, a label."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..checks import Array

MAX_SHARE = 0.25  # of the picture, that may be painted over
TAIL = 1.2  # how far strays lie beyond the wall's tones, as a multiple of their range
RIM = 2  # pixels round a stray that are blurred with it


def without_strays(picture: Array) -> Iterator[tuple[Array, float]]:
    """The picture with its darkest, its lightest, or both painted over, and their share of it."""
    grey = picture.mean(axis=2, dtype=np.float32)
    grey -= grey.min(initial=0)
    masks = [_outliers(-np.log(grey + 0.02 * grey.max() + 1e-30)), _outliers(grey)]
    masks = [mask for mask in masks if mask.any()]
    if len(masks) == 2:
        masks.append(masks[0] | masks[1])
    for stray in masks:
        covered = ndimage.maximum_filter(stray, 2 * RIM + 1)
        if covered.mean() < MAX_SHARE:
            nearest = ndimage.distance_transform_cdt(
                covered, "taxicab", return_distances=False, return_indices=True
            )
            yield picture[tuple(nearest)], float(stray.mean())


def _outliers(tone: Array) -> Array:
    """The highest values, if they lie far beyond the bulk."""
    low, high, highest = np.percentile(tone, [15, 85, 99.9])
    return np.asarray((tone > (high + highest) / 2) & (highest - high > TAIL * (high - low)))
