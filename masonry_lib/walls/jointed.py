"""The mesh of a wall in which one layer has all its blocks and joints."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from skfem import Mesh

from ..cells.cell import Cell
from ..cells.meshing import Meshing, grid_mesh
from ..cells.sides import SIDES
from ..cells.through import main_phase, smallest_part, through
from ..checks import Array
from ..homogenization.layers import liquid_passed
from ..transport.meshes import graded_lines, joined_layers
from .grading import graded_layers

if TYPE_CHECKING:
    from .stack import Stack

MESHING = {2: Meshing(block=8, joint=3, grading=2), 3: Meshing(block=5, joint=2, grading=2)}


# In a lean mesh: how far its lines lie from a border between two phases, in m. A node on the border
# passes the rain of both its sides to the more open phase, so the tighter needs a line close by.
IN_THE_TIGHTER, IN_THE_OTHER = (5e-4, 3e-3, 0.012, 0.04), (8e-3, 0.03)
IN_DEPTH = (1e-3,)  # the same at a joint across the way in, in the tighter phase alone


class Lean(Meshing):
    """In place of counts of elements: as few as the materials need, for runs of many years."""


def jointed_mesh(wall: "Stack", line: Mesh, finest: float, growth: float) -> Mesh:
    """Its plain layers keep the depths of the ``line`` through the wall, unless it is `Lean`."""
    assert wall.meshed
    name, masonry = wall.meshed
    cell, axis = smallest_part(masonry.cell), through(masonry.cell)
    if isinstance(masonry.meshing, Lean):
        line, lines = _lean_lines(wall, name, cell)
    else:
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


def _lean_lines(wall: "Stack", name: str, cell: Cell) -> tuple[Mesh, list[Array]]:
    """A line through the wall, graded as if the masonry were all block, and the cell's lines."""
    phases = [wall.materials[subdomain] for subdomain in wall.subdomains[name]]
    materials = wall.materials | {name: phases[main_phase(cell)]}
    graded = graded_layers([(materials[layer], d) for layer, d in wall.thicknesses.items()])
    depths = dict(zip(wall.thicknesses, graded, strict=True))
    passes = np.array([sum(liquid_passed(one) for _, one in m.parts) for m in phases])[cell.grid]

    lines = []
    for axis, along in enumerate(cell.lines):
        if axis == through(cell):
            borders = _beside_borders(along, np.moveaxis(passes, axis, 0), IN_DEPTH, ())
            lines.append(_filled_in(borders, depths[name]))
            continue
        borders = _beside_borders(along, np.moveaxis(passes, axis, 0), IN_THE_TIGHTER, IN_THE_OTHER)
        lines.append(np.union1d(borders, (along[1:-2] + along[2:-1]) / 2))
    return joined_layers(depths), lines


def _beside_borders(
    along: Array, passes: Array, in_the_tighter: Sequence[float], in_the_other: Sequence[float]
) -> Array:
    """The lines ``along`` the first axis of the boxes, with more on both sides of the inner ones.

    ``passes`` is how much liquid each box does. A void, which passes none, is never the tighter.
    """
    room = np.diff(along) / 2
    room[[0, -1]] *= 2  # these have one border only
    added = []
    for k in range(1, along.size - 1):
        for own, other, sign in ((k - 1, k, -1), (k, k - 1, 1)):
            is_tighter = ((passes[own] > 0) & (passes[own] < passes[other])).any()
            offsets = in_the_tighter if is_tighter else in_the_other
            added += [along[k] + sign * offset for offset in offsets if offset < 0.6 * room[own]]
    return np.union1d(along, added)


def finer_at_the_faces(lines: Array, finest: float, growth: float) -> Array:
    """Mesh lines through a wall, with graded ones added where they are too far apart."""
    return _filled_in(lines, graded_lines(lines[-1], finest, growth))


def _filled_in(lines: Array, extra: Array) -> Array:
    gaps = np.abs(extra[:, None] - lines).min(axis=1)
    return np.union1d(lines, extra[gaps > 0.5 * np.gradient(extra)])
