"""The statistically equivalent periodic unit cell (SEPUC) of a picture (Fig. 11 of the paper).

The lags of its statistics grow geometrically, and short ones weigh most: they describe the joints,
while at long ones a periodic cell keeps an order that a random wall has lost.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from .. import checks
from ..checks import Array
from ..result import Result
from .bonds import Course, lay_courses
from .cell import Cell, as_cell, check_plane
from .statistics import lineal_path, mean_chord, two_point

LAGS = 30
REACH = 2.0  # the longest lag, in mean chords of the blocks
NEAR = 0.3  # the lag, in the same unit, at which a misfit's weight has fallen to a half


class Statistics(NamedTuple):
    """The functions of the block phase at the ``lags`` in m, each as ``[axis, lag]``."""

    lags: Array
    two_point: Array
    lineal_path: Array


@dataclass(frozen=True, eq=False, repr=False)
class Sepuc(Result):
    """A statistically equivalent periodic unit cell (SEPUC), and how well it fits its picture.

    - ``cell``: The fitted cell, which has two courses of two blocks.
    - ``picture``, ``fitted``: The statistics of the blocks in the picture and in the fitted cell.
      Each has the arrays ``lags`` (distances in m), ``two_point`` and ``lineal_path``, as
      ``[axis, lag]``.
    - ``misfit``: The weighted root mean square of the difference between those statistics. [-]
    """

    cell: Cell
    picture: Statistics
    fitted: Statistics
    misfit: float

    def _rows(self) -> dict[str, str]:
        head, bed = self.cell.joints or (0, 0)
        return {
            "size": "{:.2f} m × {:.2f} m".format(*self.cell.size),
            "bed and head joints": f"{1000 * bed:.0f} mm and {1000 * head:.0f} mm",
            "misfit": f"{self.misfit:.3f}",
        }


def fit_sepuc(wall: Cell, seed: int = 0) -> Sepuc:
    """Fit a statistically equivalent periodic unit cell (SEPUC) to a picture of a wall.

    The cell has two courses of two blocks, and the picture's share of blocks. Differential
    evolution chooses its dimensions so that its `two_point` and `lineal_path` statistics match the
    picture's, along x and along y. No conductivity enters the fit.

    Parameters
    ----------
    wall : Cell
        A plane cell with two phases. If neither is named "block", the phase with the larger area is
        taken for the blocks.
    seed : int
        The seed of the random search.

    Returns
    -------
    Sepuc
        The fitted ``cell``, and the statistics behind it.

    References
    ----------
    Sýkora et al., section 5 and Fig. 11, show such a cell, but do not say how to fit it.
    """
    seed = checks.whole("seed", seed, low=0)
    check_plane(as_cell(wall).dim, "fit_sepuc")
    fractions = wall.fractions
    if len(fractions) != 2 or not all(fractions.values()):
        raise ValueError(f"A SEPUC needs blocks and joints, but the wall has {fractions}.")
    if not wall.is_picture:
        wall = wall.pixelated(1200, 1200)
    block = "block" if "block" in fractions else max(fractions, key=fractions.__getitem__)
    inside = wall.labels == wall.phases.index(block)
    share = fractions[block]

    measured, chords = [], []
    for lines, pixel in ((inside, wall.x[1]), (inside.T, wall.y[1])):
        chord = mean_chord(lines)
        reach = min(REACH * chord, lines.shape[1] / 2)
        lags = np.append(0, np.rint(np.geomspace(1, max(reach, 1), LAGS)).astype(int))
        measured.append([lags * pixel, two_point(lines, lags), lineal_path(lines, lags)])
        chords.append(chord * pixel)
    picture = Statistics(*np.swapaxes(measured, 0, 1))
    weights = 1 / (1 + (picture.lags / NEAR / np.array(chords)[:, None]) ** 4)

    def misfit(genes: Array) -> Array:
        fitted = _exact_statistics(_dimensions_of(genes, chords, share), picture.lags)
        squares = (fitted - np.array(picture[1:])[..., None]) ** 2
        return np.sqrt(np.tensordot(weights, squares.mean(axis=0)) / weights.sum())

    # The genes: mean length, two heights, the beds' part of the mortar, two splits and a shift.
    limits = [(-0.7, 1.4)] + [(-1.2, 1.0)] * 2 + [(0.02, 0.98)] + [(0.1, 0.5)] * 2 + [(0, 1)]
    best = differential_evolution(
        misfit, limits, rng=seed, tol=1e-3, maxiter=400, polish=False,
        vectorized=True, updating="deferred",
    )  # fmt: skip
    found = _dimensions_of(best.x[:, None], chords, share)
    courses = [
        Course(found.heights[i, 0], found.lengths[i, :, 0].tolist(), found.starts[i, 0, 0])
        for i in (0, 1)
    ]
    cell = lay_courses(courses, float(found.bed[0]), float(found.head[0]))
    cell = replace(cell, phases=(block, *(phase for phase in wall.phases if phase != block)))
    fitted = Statistics(picture.lags, *_exact_statistics(found, picture.lags)[..., 0])
    return Sepuc(cell, picture, fitted, float(best.fun))


class _Dimensions(NamedTuple):
    """The dimensions [m] of many trial cells.

    They are indexed ``[course, block, cell]``, ``[course, cell]`` or ``[cell]``.
    """

    starts: Array
    lengths: Array
    heights: Array
    bed: Array
    head: Array


def _dimensions_of(genes: Array, chords: list[float], share: float) -> _Dimensions:
    """Seven genes give the eight dimensions; the eighth makes the block fraction exact."""
    length, heights = chords[0] * np.exp(genes[0]), chords[1] * np.exp(genes[1:3])
    in_beds = genes[3]
    bed = heights.mean(axis=0) * (share**-in_beds - 1)
    head = length * (share ** (in_beds - 1) - 1)
    lengths = 2 * length * np.stack([genes[4:6], 1 - genes[4:6]], axis=1)
    shifts = 2 * (length + head) * genes[6] * np.array([[0], [1]])
    starts = np.stack([shifts, shifts + lengths[:, 0] + head], axis=1)
    return _Dimensions(starts, lengths, heights, bed, head)


def _exact_statistics(cells: _Dimensions, lags: Array) -> Array:
    """The exact functions of rectangles, as ``[function, axis, lag, cell]``."""
    width = (cells.lengths[0] + cells.head).sum(axis=0)
    height = (cells.heights + cells.bed).sum(axis=0)
    bottoms = (cells.heights[0] + cells.bed) * np.array([[0], [0], [1], [1]])
    across = cells.starts.reshape(4, -1), cells.lengths.reshape(4, -1), width
    up = bottoms, np.repeat(cells.heights, 2, axis=0), height
    pairs, paths = [], []
    for lag, along, other in ((lags[0], across, up), (lags[1], up, across)):
        pairs.append((_overlaps(along, lag) * _overlaps(other, np.zeros(1))).sum(axis=(1, 2)))
        paths.append((np.maximum(along[1] - lag[:, None, None], 0) * other[1]).sum(axis=1))
    return np.asarray(np.array([pairs, paths]) / (width * height))


def _overlaps(intervals: Sequence[Array], lags: Array) -> Array:
    """How much interval i shares with the shifted, repeated interval j: ``[lag, i, j, cell]``."""
    starts, lengths, period = intervals
    offset = (starts - starts[:, None] + lags[:, None, None, None]) % period
    ends = offset + lengths
    direct = np.minimum(lengths[:, None], ends) - offset
    wrapped = np.minimum(lengths[:, None], ends - period)
    return np.asarray(np.maximum(direct, 0) + np.maximum(wrapped, 0))
