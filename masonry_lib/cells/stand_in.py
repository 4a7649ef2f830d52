"""A plane section of a few courses, which stands for any masonry through its thickness.

Joints are of two kinds. Those that run along the water's way in, the bed and head joints, all
become bed joints. Those that cross it, such as collar joints, stay at their depths in the courses,
each of which is a typical line through the wall.
"""

import itertools
import math

import numpy as np

from ..checks import Array
from .cell import Cell
from .through import main_phase, smallest_part, thickness_axis

CANDIDATES = 40  # the lines through the wall among which the typical ones are sought
RAREST = 0.12  # the least share of all lines that a course may stand for
THIRD_COURSE = 0.4  # one is laid if it leaves less than this share of the misfit of two
COMMON = 0.6  # a course that stands for more is laid twice as often
BED = -1  # a bed joint, among the numbers of the courses


def equivalent_section(cell: Cell) -> Cell | None:
    """The section, with x through the wall, or None if the cell has no courses to speak of.

    It has the cell's thickness and share of blocks, and as much border between the courses and
    the joints along them. It reaches from one plane of symmetry to the next.
    """
    block, piece = main_phase(cell), smallest_part(cell)
    axes = [thickness_axis(cell), *(k for k in range(cell.dim) if k != thickness_axis(cell))]
    grid, steps = piece.grid.transpose(axes), [np.diff(piece.lines[k]) for k in axes]
    along = _runs_along(grid != block, steps)
    if not along.any():
        return None
    rise = 2 / _border_area(along, steps, repeats=not cell.joints)  # a course has two borders

    depths, areas = _box_shares(steps[:1]), _box_shares(steps[1:]).ravel()
    labels, along = grid.reshape(depths.size, -1), along.reshape(depths.size, -1)
    in_a_course = depths @ along < 0.5
    if not in_a_course.any():
        return None
    lines = np.where(along, block, labels).T[in_a_course]
    courses, shares = _typical_lines(lines, (areas * (depths @ ~along))[in_a_course], depths, block)
    of_blocks = depths @ (labels == block) @ areas
    in_courses = shares @ (courses == block) @ depths
    if in_courses <= of_blocks:
        return None
    joint = rise * (1 - of_blocks / in_courses)

    # Not a plain int: NumPy 2.0 and 2.1 can crash on comparing unsigned labels with a plain -1.
    void = np.intp(cell.phases.index("air") if cell.void else -1)
    bed = _bed_joint(labels, along & (labels != void), areas)
    order = _course_order(shares)
    counts = np.array([0.5, *np.ones(len(order) - 2), 0.5])  # the two at the ends are halved
    laid = np.bincount(np.add(order, 1), counts)[1:]
    sizes = np.append(shares / laid * laid.sum() * (rise - joint), joint)
    rows, heights = np.vstack([courses, bed])[order], counts * sizes[order]
    is_void = np.pad(rows == void, ((1, 1), (0, 0)))
    is_bed = np.equal(order, BED)[:, None]
    rows = np.where(is_bed & is_void[:-2] & is_void[2:], void, rows)  # between two voids
    x, rows_up = _without_repeats(piece.lines[axes[0]], rows.astype(np.uint8))
    y = np.cumsum([0, *heights])
    # With no course higher than its "bed joints", `smallest_part` cuts nothing more off.
    return Cell(x, y, rows_up[::-1], cell.phases, (joint, y[-1]), void=cell.void)


def _course_order(shares: Array) -> list[int]:
    """The courses and bed joints from one plane of symmetry to the next, given rising shares.

    A course that is far commoner than the others is laid twice as often, so that all are about as
    high as the blocks that they stand for.
    """
    is_common = shares[-1] > COMMON
    if shares.size == 1:
        return [0, BED]
    if shares.size == 2:
        return [0, BED, 1, BED] if is_common else [0, BED, 1]
    return [0, BED, 2, BED, 2, BED, 1] if is_common else [0, BED, 2, BED, 1]


def _box_shares(steps: list[Array]) -> Array:
    """Each box's share of a grid with these steps."""
    along_each = [step / step.sum() for step in steps]
    return np.asarray(np.prod(np.meshgrid(*along_each, indexing="ij"), axis=0))


def _runs_along(is_joint: Array, steps: list[Array]) -> Array:
    """The joints that reach further along the first axis, through the wall, than across it."""
    inwards, *across = (_chords(is_joint, step, axis) for axis, step in enumerate(steps))
    is_unbroken = is_joint.all(axis=tuple(range(1, is_joint.ndim)), keepdims=True)
    return np.asarray(is_joint & ~is_unbroken & (inwards > np.min(across, axis=0)))


def _chords(is_joint: Array, step: Array, axis: int) -> Array:
    """For each box, how far its joint or block reaches along an axis."""
    rows = np.moveaxis(is_joint, axis, -1)
    starts = np.diff(rows, axis=-1, prepend=~rows[..., :1])
    chord = np.cumsum(starts).reshape(rows.shape)
    lengths = np.bincount(chord.ravel(), np.broadcast_to(step, rows.shape).ravel())
    return np.moveaxis(lengths[chord], -1, axis)


def _border_area(along: Array, steps: list[Array], repeats: bool) -> float:
    """The area of the sides of the joints ``along`` the way [m²/m³], at depths that have any."""
    total = 0.0
    for axis in range(1, along.ndim):
        is_side = np.moveaxis(along != np.roll(along, 1, axis), axis, 0)[0 if repeats else 1 :]
        others = [step for k, step in enumerate(steps) if k != axis]
        total += (is_side.sum(axis=0) * _box_shares(others)).sum() / steps[axis].sum()
    return float(total / (_box_shares(steps[:1]) @ along.reshape(len(along), -1).any(axis=1)))


def _typical_lines(lines: Array, weights: Array, depths: Array, block: int) -> tuple[Array, Array]:
    """Up to three lines that stand best for all, and their shares, the rarest first.

    Two lines are alike if, up to each depth, they have crossed as much joint.
    """
    lines, kind = np.unique(lines, axis=0, return_inverse=True)
    weights = np.bincount(kind.ravel(), weights) / weights.sum()
    crossed = np.cumsum((lines != block) * depths, axis=1)
    by_weight = np.cumsum(weights).searchsorted((np.arange(CANDIDATES) + 0.5) / CANDIDATES)
    misfits = {k: np.abs(crossed - crossed[k]) @ depths for k in np.unique(by_weight)}

    def misfit_and_shares(chosen: tuple[int, ...]) -> tuple[float, list[tuple[float, int]]]:
        distances = np.array([misfits[k] for k in chosen])
        shares = np.bincount(distances.argmin(axis=0), weights, len(chosen))
        misfit = distances.min(axis=0) @ weights if shares.min() >= RAREST else math.inf
        return misfit, sorted(zip(shares, chosen, strict=True))

    best_single, best_pair, best_triple = (
        min(map(misfit_and_shares, itertools.combinations(misfits, count)), default=(math.inf, []))
        for count in (1, 2, 3)
    )
    misfit, chosen = min(best_single, best_pair)
    if best_triple[0] < THIRD_COURSE * misfit:
        chosen = best_triple[1]
    return lines[[k for _, k in chosen]], np.array([share for share, _ in chosen])


def _bed_joint(labels: Array, along: Array, areas: Array) -> Array:
    """At each depth, the phase of most joints along the way, or of most joints at all."""
    counted = np.where(along.any(axis=1, keepdims=True), along, True) * areas
    return np.array([np.bincount(*pair).argmax() for pair in zip(labels, counted, strict=True)])


def _without_repeats(x: Array, rows: Array) -> tuple[Array, Array]:
    """The lines at which some row changes, and the rows between them."""
    is_new = np.append(True, np.diff(rows, axis=1).any(axis=0))
    return np.append(x[:-1][is_new], x[-1]), rows[:, is_new]
