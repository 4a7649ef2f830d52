"""The mesh of a wall in which one layer has all its blocks and joints."""

from typing import TYPE_CHECKING

import numpy as np
from skfem import Mesh

from ..cells.cell import Cell
from ..cells.meshing import SIDES, Meshing, grid_mesh
from ..cells.through import smallest_part, through
from ..checks import Array
from ..transport.meshes import graded_lines

if TYPE_CHECKING:
    from .stack import Stack

MESHING = {2: Meshing(block=8, joint=3, grading=2), 3: Meshing(block=5, joint=2, grading=2)}


def jointed_mesh(wall: "Stack", line: Mesh, finest: float, growth: float) -> Mesh:
    """Its plain layers keep the depths that they have in the ``line`` through the wall."""
    assert wall.meshed
    name, masonry = wall.meshed
    cell, axis = smallest_part(masonry.cell), through(masonry.cell)
    lines = _lines(cell, masonry.meshing or MESHING[cell.dim], finest, growth)
    own = line.p[0, line.t[:, line.subdomains[name]]]
    start, x = own.min(), line.p[0]
    lines[axis] = np.concatenate([x[x < start], start + lines[axis], x[x > own.max()]])

    mesh = grid_mesh(*lines)
    centres = mesh.p[:, mesh.t].mean(axis=1)
    layer = np.cumsum(list(wall.thicknesses.values())).searchsorted(centres[axis])
    centres[axis] -= start
    phase = cell.labels_at(*centres)
    subdomains = {
        subdomain: np.flatnonzero((layer == k) & ((phase == index) | (other != name)))
        for k, (other, names) in enumerate(wall.subdomains.items())
        for index, subdomain in enumerate(names)
    }
    faces = [mesh.boundaries[side] for side in SIDES[axis]]
    named = mesh.with_boundaries(dict(zip(("left", "right"), faces, strict=True)))
    return named.with_subdomains(subdomains)


def _lines(cell: Cell, meshing: Meshing, finest: float, growth: float) -> list[Array]:
    """A bond's lines are graded towards its joints, and any cell's towards the wall's faces.

    At a plane of symmetry a block or a joint is only half there, and needs no fine elements.
    """
    axis, lines = through(cell), list(cell.lines)
    for k, joint in enumerate((*cell.joints, cell.joints[0])[: cell.dim] if cell.joints else ()):
        along = lines[k]
        if k != axis and along.size > 2:
            along = np.concatenate([-along[1:2], along[1:-1], 2 * along[-1:] - along[-2]])
        fine, margin = meshing.divide(along, joint), 1e-9 * cell.size[k]
        inner = fine[(fine > margin) & (fine < cell.size[k] - margin)]
        lines[k] = np.concatenate([[0], inner, cell.size[k : k + 1]])
    lines[axis] = finer_at_the_faces(lines[axis], finest, growth)
    return lines


def finer_at_the_faces(lines: Array, finest: float, growth: float) -> Array:
    """Mesh lines through a wall, with graded ones added where they are too far apart."""
    extra = graded_lines(lines[-1], finest, growth)
    gaps = np.abs(extra[:, None] - lines).min(axis=1)
    return np.union1d(lines, extra[gaps > 0.5 * np.gradient(extra)])
