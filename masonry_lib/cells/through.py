"""A cell seen as a wall: through z in 3D, and through x if it is a plane section."""

from dataclasses import replace

import numpy as np

from ..checks import Array
from .cell import Cell
from .meshing import lines_within, midpoints


def thickness_axis(cell: Cell) -> int:
    """The axis that runs from the outer face to the inner one."""
    return 0 if cell.dim == 2 else 2


def main_phase(cell: Cell) -> int:
    """The index of the phase that has the largest share, which is taken for the blocks."""
    return int(np.argmax(list(cell.fractions.values())))


def lines_between(cell: Cell, axis: int, start: float, end: float) -> tuple[Array, ...]:
    """The cell's lines, with those along one axis cut down to the span from start to end [m]."""
    kept = lines_within(cell.lines[axis], start, end)
    return tuple(kept if k == axis else lines for k, lines in enumerate(cell.lines))


def smallest_part(cell: Cell) -> Cell:
    """The piece of a regular bond between its nearest planes of symmetry along the wall.

    Nothing crosses those planes, so the piece with sealed sides stands for the whole wall.
    """
    if not cell.joints:
        return cell
    bed = cell.joints[1]
    for axis in range(cell.dim):
        along = cell.lines[axis]
        middles = midpoints(along)
        mirrors = [
            at for at in middles if axis != thickness_axis(cell) and _is_mirror(cell, axis, at)
        ]
        if cell.is_wall and axis == 0:
            mirrors += [at for at in (0.0, along[-1]) if _is_mirror(cell, axis, at)]
        if axis == 1:  # not through a bed joint, which in a stack of two courses may look like one
            mirrors = [at for at in mirrors if np.diff(along)[middles == at] > bed * 1.001]
        if len(mirrors) > 1:
            cell = cell.on_lines(*lines_between(cell, axis, *sorted(mirrors)[:2]))
    return cell


def mirrored(cell: Cell, axis: int) -> Cell:
    """The cell joined to its mirror image."""
    lines = list(cell.lines)
    lines[axis] = np.append(lines[axis], 2 * lines[axis][-1] - lines[axis][-2::-1])
    return cell.with_grid(lines, np.concatenate([cell.grid, np.flip(cell.grid, axis)], axis))


def between_faces(cell: Cell) -> Cell:
    """A cell whose periodic tensor is that of the wall between two isothermal faces."""
    if cell.dim == 3:
        return replace(cell, is_wall=True)
    if cell.joints:
        cell = mirrored(smallest_part(cell), 1)
    return mirrored(cell, 0)


def _is_mirror(cell: Cell, axis: int, at: float) -> bool:
    """Whether the cell is symmetric about a plane.

    A wall repeats along its face. Of another cell, only what exists on both sides is compared.
    """
    points, extent = [midpoints(along) for along in cell.lines], cell.size[axis]
    offsets = np.abs(np.add.outer(cell.lines[axis], [-1e-6 * extent, 1e-6 * extent]).ravel() - at)
    if not cell.is_wall:
        offsets = offsets[offsets < min(at, extent - at)]
    sides = []
    for sign in (-1, 1):
        points[axis] = (at + sign * offsets) % extent
        sides.append(cell.labels_at(*np.ix_(*points)))
    return np.array_equal(sides[0], sides[1])
