"""Learn from a few marked points of a photograph which of its pixels are joints.

Each pixel is described by its colour and by the lines round it. Kernel ridge regression fits +1 to
the points on joints and −1 to those on blocks. Nothing in it is random.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, ndimage
from skimage import feature

from ..checks import Array
from . import segmentation

WORKING_PIXELS = 1_000_000  # a larger photograph is analysed at this size
BLURS = (1, 2, 4, 8)  # in pixels, where the longer side has 1000
LINE = 61  # the length of a straight piece of joint, in the same pixels
SAMPLES = 3000  # of each phase, at most
CENTRES = 100  # of the kernels, for each phase
RIDGE = 1e-3
HINT = -0.3  # the score, from −1 for block to +1 for mortar, at which a joint is suspected
CHUNK = 20_000  # pixels judged at once


class Marks(NamedTuple):
    """Points ``[point, (x, y)]`` on each phase, in pixels from the picture's top left."""

    block: Array
    mortar: Array


def joints_of_marks(picture: Array, marks: Marks, share: float | None) -> Array:
    """A mask that is True in the joints. ``share`` overrides how much of the area they take."""
    levels = segmentation.log_levels(picture, WORKING_PIXELS)
    shape = levels.shape[:2]
    features = _features(levels)
    block, mortar = (_marked_pixels(points, picture.shape[:2], shape) for points in marks)
    colours = features[:, : 3 * (levels.shape[2] + 1) : 3]  # the least blurred of each channel

    def learn(known: Array, on_block: Array, on_mortar: Array) -> Array:
        samples = (known[_even_sample(pixels, SAMPLES)] for pixels in (on_block, on_mortar))
        score = ndimage.gaussian_filter(_scores(known, *samples).reshape(shape), max(shape) / 1000)
        score.flat[block] = np.minimum(score.flat[block], -1)
        score.flat[mortar] = np.maximum(score.flat[mortar], 1)
        return np.asarray(score)

    # Strokes keep away from the edges of joints, which colour alone places better.
    score = (learn(features, block, mortar) + learn(colours, block, mortar)) / 2
    first = segmentation.mend_blocks(score > 0, score > HINT, score, None, None)
    if 0 < first.mean() < 1:  # learn again from the whole blocks, which show more than strokes
        score = learn(features, np.flatnonzero(~first), np.flatnonzero(first))
    joints = segmentation.mend_blocks(score > 0, score > HINT, score, None, share)
    return segmentation.resize_mask(joints, picture.shape[:2])


def misread_shares(joints: Array, marks: Marks) -> dict[str, float]:
    """The share of each phase's marks that lie on the other phase in a mask."""
    shape = joints.shape
    block, mortar = (joints.flat[_marked_pixels(points, shape, shape)] for points in marks)
    return {"block": float(block.mean()), "mortar": float(1 - mortar.mean())}


def _marked_pixels(points: Array, given: tuple[int, ...], shape: tuple[int, ...]) -> Array:
    """The flat indices of the marked pixels, once a picture is scaled to ``shape``."""
    rows, columns = (points[:, ::-1] * np.divide(shape, given)).astype(int).T
    return np.unique(np.ravel_multi_index((rows, columns), shape, mode="clip"))


def _even_sample(rows: Array, most: int) -> Array:
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]


def _features(levels: Array) -> Array:
    """``[pixel, feature]``, each feature with a mean of 0 and a deviation of 1."""
    unit = max(max(levels.shape) / 1000, 0.5)
    grey = levels.mean(axis=2)
    tints = [levels[..., c] - levels[..., c + 1] for c in range(levels.shape[2] - 1)]
    tone = segmentation.even_lighting(grey)
    maps = [
        ndimage.gaussian_filter(channel, blur * unit)
        for channel in (tone, np.exp(tone), *tints)
        for blur in BLURS[:3]
    ]
    for blur in BLURS:
        down, across = np.gradient(ndimage.gaussian_filter(tone, blur * unit))
        curvatures = [*np.gradient(down), np.gradient(across, axis=1)]
        maps += list(feature.hessian_matrix_eigvals(curvatures))
        maps.append(ndimage.gaussian_filter(np.hypot(down, across), 2 * unit))
        # A joint runs on along a course or across it, where a shadow on a block soon ends.
        beds = ndimage.uniform_filter1d(curvatures[0], round(2 * LINE * unit), axis=1)
        heads = ndimage.uniform_filter1d(curvatures[2], round(LINE * unit), axis=0)
        maps += [np.maximum(beds, heads), np.minimum(beds, heads)]
    features = np.empty((grey.size, len(maps)), np.float32, order="F")
    for column, values in enumerate(maps):
        features[:, column] = (values.ravel() - values.mean()) / (values.std() + 1e-6)
    return features


def _scores(features: Array, block: Array, mortar: Array) -> Array:
    """About +1 where the features are like the mortar's, and −1 where like the block's."""
    centres = np.concatenate([_even_sample(block, CENTRES), _even_sample(mortar, CENTRES)])

    def kernels(rows: Array) -> Array:
        squares = (rows**2).sum(axis=1)[:, None] - 2 * rows @ centres.T + (centres**2).sum(axis=1)
        return np.asarray(np.exp(-squares / (2 * rows.shape[1])))

    # Both phases weigh the same, however long their strokes are. What is like neither is block.
    on_block, on_mortar = kernels(block.astype(float)), kernels(mortar.astype(float))
    normal = on_block.T @ on_block / len(block) + on_mortar.T @ on_mortar / len(mortar)
    normal += RIDGE * (kernels(centres.astype(float)) + 0.01 * np.eye(len(centres)))
    weights = linalg.solve(normal, 2 * on_mortar.mean(axis=0), assume_a="pos").astype(np.float32)
    chunks = np.array_split(features, 1 + len(features) // CHUNK)
    return np.concatenate([kernels(chunk) @ weights - 1 for chunk in chunks])
