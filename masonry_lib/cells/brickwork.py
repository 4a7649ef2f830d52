"""Brick walls through their whole thickness."""

import math
from typing import NamedTuple

import numpy as np

from .. import checks
from ..checks import Array
from .bonds import Size, bond_dimensions
from .cell import Cell
from .meshing import lines_within, midpoints

BONDS = ("stretcher", "header", "english", "flemish")
MAX_LEAVES = 4


class Brick(NamedTuple):
    """A brick in plan, measured in modules. A module is a header's width and one joint."""

    x: float
    length: int
    leaf: int
    depth: int


def brickwork(
    bond: str = "english",
    block: Size = (0.29, 0.065),
    joint: float = 0.01,
    leaves: int = 2,
    *,
    head_joint: float | None = None,
    width: float | None = None,
    collar: str = "filled",
) -> Cell:
    """Make a 3D cell of two courses of a brick wall, through its whole thickness.

    x runs along the courses, y runs up, and z runs through the wall from the outside. Where a
    header (a brick laid across the wall) has no room, a half brick takes its place.

    Parameters
    ----------
    bond : str
        "stretcher", "header", "english" or "flemish".
    block : (float, float)
        The length and the height of a brick. [m]
    joint : float
        The thickness of the bed joints, which are the horizontal ones. [m]
    leaves : int
        The wall's thickness in leaves, from 1 to 4. A leaf is as thick as a brick is wide.
    head_joint : float, optional
        The thickness of the vertical joints, including the collar joints between the leaves. None
        takes ``joint``. [m]
    width : float, optional
        The width of a brick. None takes (length − head joint) / 2. Only stretcher bond allows
        another width. [m]
    collar : str
        Whether the collar joints are "filled" with mortar or "empty". An empty joint is the phase
        "air", except in the bricks that cross it and in those bricks' own joints.

    Returns
    -------
    Cell
        A cell with the phases "block" and "mortar", and with "air" if it has empty joints.
    """
    bond = checks.choice("bond", bond.lower() if isinstance(bond, str) else bond, BONDS)
    length, height, bed, head = bond_dimensions(block, joint, head_joint)
    leaves = checks.whole("leaves", leaves, high=MAX_LEAVES)
    is_empty = checks.choice("collar", collar, ("filled", "empty")) == "empty"
    along, through = (length + head) / 2, _brick_width(bond, length, head, width) + head
    period = {"header": 1, "flemish": 3}.get(bond, 2) * along
    rise = height + bed

    # Each brick with half a joint all round, as [brick, lower or upper, axis].
    corners = []
    for course in (0, 1):
        for brick in _course(bond, leaves, course):
            corners.append((brick.x, course, brick.leaf))
            corners.append((brick.x + brick.length, course + 1, brick.leaf + brick.depth))
    boxes = np.reshape(corners, (-1, 2, 3)) * (along, rise, through)
    boxes[:, :, 2] -= head / 2
    copies = [(i * period, j * 2 * rise, 0) for i in (-2, -1, 0, 1) for j in (-1, 0, 1)]
    boxes = (boxes + np.array(copies)[:, None, None]).reshape(-1, 2, 3)
    inwards = np.array([[head, bed, head], [-head, -bed, -head]]) / 2
    bricks, size = boxes + inwards, (period, 2 * rise, leaves * through - head)

    x, y, z = (lines_within(bricks[..., axis], 0, extent) for axis, extent in enumerate(size))
    labels = np.where(_inside_boxes(bricks, x, y, z), 0, 1).astype(np.uint8)
    void = None
    if is_empty:
        crosses = np.diff(bricks[..., 2])[:, 0] > through
        bedded = _inside_boxes((boxes - inwards * (1, 1, -1))[crosses], x, y, z)
        labels[(midpoints(z) % through > through - head) & ~bedded] = 2
        if (labels == 2).any():
            void = (head, height if crosses.any() else math.inf)
    phases = ("block", "mortar", "air") if void else ("block", "mortar")
    labels = labels.swapaxes(0, 1)[::-1]
    return Cell(x, y, labels, phases, (head, bed), z=z, is_wall=True, void=void)


def _course(bond: str, leaves: int, course: int) -> list[Brick]:
    """One period of the lower course, 0, or of the upper one, 1."""

    def headers(x: float, first: int = 0, end: int = leaves) -> list[Brick]:
        """A row of headers through the wall. A half brick ends it, inside and outside in turn."""
        depths = [2] * ((end - first) // 2) + [1] * ((end - first) % 2)
        depths = depths[::-1] if course else depths
        return [Brick(x, 1, first + sum(depths[:k]), depth) for k, depth in enumerate(depths)]

    if bond == "stretcher":
        return [Brick(course, 2, leaf, 1) for leaf in range(leaves)]
    if bond == "header":
        return headers(course / 2)
    if bond == "flemish":
        shift = 1.5 * course
        return [Brick(shift, 2, leaf, 1) for leaf in range(leaves)] + headers(shift + 2)
    # English: each face shows stretchers in one course and headers in the other.
    faces = {0} if leaves % 2 else {0, leaves - 1}
    if course:
        faces = {2} if leaves == 3 else set()
    first = 1 if 0 in faces else 0
    end = leaves - 1 if leaves > 1 and leaves - 1 in faces else leaves
    stretchers = [Brick(0, 2, leaf, 1) for leaf in faces]
    return stretchers + headers(0.5, first, end) + headers(1.5, first, end)


def _brick_width(bond: str, length: float, head: float, width: float | None) -> float:
    fitting = (length - head) / 2
    if fitting <= head:
        raise ValueError(
            f"Bricks of {length:g} m cannot form a bond with joints of {head:g} m. Either the "
            f"bricks must be over {3 * head:g} m long, or the joints under {length / 3:g} m."
        )
    if width is None:
        return fitting
    width = checks.length("width", width)
    if bond != "stretcher" and abs(width - fitting) > 1e-6:
        gap = length - 2 * width
        joints = f", or joints of {gap:g} m" if gap > 0 else ""
        raise ValueError(
            f"Bricks of {length:g} × {width:g} m cannot form {bond} bond with joints of {head:g} m"
            ", for two headers and a joint must be as long as a stretcher. "
            f"A width of {fitting:g} m would, or a length of {2 * width + head:g} m{joints}."
        )
    return width


def _inside_boxes(boxes: Array, *lines: Array) -> Array:
    """Which cells of a grid have their centre in one of the boxes."""
    within = [
        (boxes[:, :1, axis] < middle) & (middle < boxes[:, 1:, axis])
        for axis, middle in enumerate(map(midpoints, lines))
    ]
    return np.asarray(np.einsum("bi,bj,bk->ijk", *within))
