"""Regular bonds, with the phases "block" and "mortar"."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import checks
from ..checks import Array
from .cell import Cell
from .meshing import lines_within, midpoints

MAX_REPEAT = 200

Size = tuple[float, float]


class Course(NamedTuple):
    """One row of blocks: its height, the blocks' lengths, and its shift along x, in m."""

    height: float
    lengths: Sequence[float]
    shift: float = 0.0


def stack_bond(
    block: Size = (0.10, 0.10),
    joint: float = 0.02,
    repeat: tuple[int, int] = (1, 1),
    periodic: bool = True,
    *,
    head_joint: float | None = None,
) -> Cell:
    """Make a cell of blocks that lie straight above one another.

    The smallest cell holds one block. The defaults are the dimensions that we assume for the
    paper's cell (section 3.2). The paper does not state them.

    Parameters
    ----------
    block : (float, float)
        The length and the height of a block. [m]
    joint : float
        The thickness of the bed joints, which are the horizontal ones. [m]
    repeat : (int, int)
        How many times the bond's smallest cell is repeated along x and along y.
    periodic : bool
        If True, half a joint borders the cell, so that its copies tile the plane. If False, that
        border is left off.
    head_joint : float, optional
        The thickness of the head joints, which are the vertical ones. None takes ``joint``. [m]

    Returns
    -------
    Cell
        A plane cell with the phases "block" and "mortar".

    Examples
    --------
    >>> import masonry_lib as ml
    >>> cell = ml.stack_bond(block=(0.10, 0.10), joint=0.02)
    >>> print(round(cell.fractions["mortar"], 3))
    0.306
    """
    length, height, bed, head = bond_dimensions(block, joint, head_joint)
    return lay_courses([Course(height, [length])], bed, head, repeat, periodic)


def running_bond(
    block: Size = (0.29, 0.065),
    joint: float = 0.01,
    repeat: tuple[int, int] = (1, 1),
    periodic: bool = True,
    *,
    head_joint: float | None = None,
) -> Cell:
    """Make a cell in which every other course is shifted by half a block.

    A course is one row of blocks. The smallest cell has two courses.

    Parameters
    ----------
    block : (float, float)
        The length and the height of a block. [m]
    joint : float
        The thickness of the bed joints, which are the horizontal ones. [m]
    repeat : (int, int)
        How many times the bond's smallest cell is repeated along x and along y.
    periodic : bool
        If True, half a joint borders the cell, so that its copies tile the plane. If False, that
        border is left off.
    head_joint : float, optional
        The thickness of the head joints, which are the vertical ones. None takes ``joint``. [m]

    Returns
    -------
    Cell
        A plane cell with the phases "block" and "mortar".

    Examples
    --------
    >>> import masonry_lib as ml
    >>> cell = ml.running_bond(block=(0.29, 0.065), joint=0.01)
    >>> print([round(side, 3) for side in cell.size])
    [0.3, 0.15]
    """
    length, height, bed, head = bond_dimensions(block, joint, head_joint)
    courses = [Course(height, [length]), Course(height, [length], (length + head) / 2)]
    return lay_courses(courses, bed, head, repeat, periodic)


def flemish_bond(
    block: Size = (0.29, 0.065),
    joint: float = 0.01,
    repeat: tuple[int, int] = (1, 1),
    periodic: bool = True,
    *,
    head_joint: float | None = None,
) -> Cell:
    """Make a cell in which stretchers and headers alternate in each course.

    A stretcher is a block that shows its long side, and a header shows its end. Two headers and a
    joint are as long as a stretcher. A header is centred on each stretcher of the course below.

    Parameters
    ----------
    block, joint, head_joint
        A stretcher's (length, height) and the joints' thicknesses, as for `running_bond`. [m]
    repeat, periodic
        How often the smallest cell is repeated and whether it tiles, as for `running_bond`.

    Returns
    -------
    Cell
        A plane cell with the phases "block" and "mortar".
    """
    length, height, bed, head = bond_dimensions(block, joint, head_joint)
    lengths = [length, _header_length(length, head)]
    courses = [Course(height, lengths), Course(height, lengths, 0.75 * (length + head))]
    return lay_courses(courses, bed, head, repeat, periodic)


def english_bond(
    block: Size = (0.29, 0.065),
    joint: float = 0.01,
    repeat: tuple[int, int] = (1, 1),
    periodic: bool = True,
    *,
    head_joint: float | None = None,
) -> Cell:
    """Make a cell in which a course of stretchers alternates with a course of headers.

    A stretcher is a block that shows its long side, and a header shows its end. The headers are
    centred on the stretchers and on the joints between the stretchers.

    Parameters
    ----------
    block, joint, head_joint
        A stretcher's (length, height) and the joints' thicknesses, as for `running_bond`. [m]
    repeat, periodic
        How often the smallest cell is repeated and whether it tiles, as for `running_bond`.

    Returns
    -------
    Cell
        A plane cell with the phases "block" and "mortar".
    """
    length, height, bed, head = bond_dimensions(block, joint, head_joint)
    headers = Course(height, [_header_length(length, head)] * 2, (length + head) / 4)
    return lay_courses([Course(height, [length]), headers], bed, head, repeat, periodic)


def lay_courses(
    courses: Sequence[Course],
    bed: float,
    head: float,
    repeat: tuple[int, int] = (1, 1),
    periodic: bool = True,
) -> Cell:
    """Lay courses from the bottom up. With their head joints, all must be equally long."""
    counts = checks.pair("repeat", repeat, "(along x, along y)")
    across, up = (checks.whole("repeat", count, high=MAX_REPEAT) for count in counts)
    periodic = checks.choice("periodic", periodic, (True, False))
    period = sum(length + head for length in courses[0].lengths)
    head_centres = [
        (course.shift + np.cumsum(np.add(course.lengths, head))) % period for course in courses
    ]
    bed_centres = np.cumsum([0.0, *(course.height + bed for course in courses)])
    copies = period * np.arange(-1, across + 1)[:, None]
    x = _grid_lines(np.concatenate(head_centres) + copies, head, across * period, periodic)
    rise = bed_centres[-1]
    y = _grid_lines(bed_centres + rise * np.arange(up)[:, None], bed, up * rise, periodic)

    middle_x, middle_y = midpoints(x), midpoints(y)
    in_head = np.array([_in_joints(middle_x, centres, head, period) for centres in head_centres])
    course_of_row = np.searchsorted(bed_centres, middle_y % rise, side="right") - 1
    in_bed = _in_joints(middle_y, bed_centres, bed, rise)
    mortar = in_head[course_of_row % len(courses)] | in_bed[:, None]
    phases = ("block", "mortar") if mortar.any() else ("block",)
    return Cell(x - x[0], y - y[0], mortar[::-1].astype(np.uint8), phases, (head, bed))


def joint_widths(joint: float, head_joint: float | None) -> tuple[float, float]:
    """The checked thickness of the bed joints and of the head joints, in m."""
    bed = checks.length("joint", joint, high=1.0)
    return bed, bed if head_joint is None else checks.length("head_joint", head_joint, high=1.0)


def _grid_lines(centres: Array, joint: float, extent: float, periodic: bool) -> Array:
    """The faces of the joints, and the cell's two ends."""
    start = 0.0 if periodic else joint / 2
    faces = np.append(centres - joint / 2, centres + joint / 2)
    return lines_within(faces, start, extent - start)


def _in_joints(points: Array, centres: Array, joint: float, period: float) -> Array:
    """Which points lie in one of the periodically repeated joints."""
    offset = (points[:, None] - centres + period / 2) % period - period / 2
    return np.asarray((np.abs(offset) < joint / 2).any(axis=1))


def bond_dimensions(
    block: Size, joint: float, head_joint: float | None
) -> tuple[float, float, float, float]:
    """The checked length and height of a block, and the bed and head joints [m]."""
    sides = checks.pair("block", block, "(length, height) in m")
    length, height = (checks.length("block", side) for side in sides)
    return length, height, *joint_widths(joint, head_joint)


def _header_length(length: float, head: float) -> float:
    """Two headers and the joint between them are as long as a stretcher."""
    if head >= length:
        raise ValueError(f"A head joint of {head:g} m leaves no header of a {length:g} m block.")
    return (length - head) / 2
