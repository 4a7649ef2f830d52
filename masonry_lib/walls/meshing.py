"""The mesh of a plane wall: a line, or a grid in which one layer has all its blocks and joints."""

from collections.abc import Mapping, Sequence

import numpy as np
from skfem import Mesh

from ..cells.cell import Cell
from ..cells.meshing import Meshing, grid_mesh
from ..cells.sides import SIDES
from ..cells.through import smallest_part, thickness_axis
from ..checks import Array
from ..homogenization.layers import liquid_passed
from ..materials.effective import AnyMaterial
from ..transport.meshes import graded_lines, layered_mesh, mesh_layers
from .grading import graded_layers
from .regions import Region, split_into_phases

FINEST, GROWTH = 2e-3, 1.2  # in a meshed wall: the elements at a face, in m, and their growth
MESHING = {2: Meshing(block=8, joint=3, grading=2), 3: Meshing(block=5, joint=2, grading=2)}

# In a lean mesh: how far its lines lie from a border between two phases, in m. A node on the border
# passes the rain of both its sides to the more open phase, so the tighter needs a line close by.
IN_THE_TIGHTER, IN_THE_OTHER = (5e-4, 3e-3, 0.012, 0.04), (8e-3, 0.03)
IN_DEPTH = (1e-3,)  # the same at a joint across the way in, in the tighter phase alone


class LeanMeshing(Meshing):
    """In place of counts of elements: as few as the materials need, for runs of many years."""


def wall_mesh(layers: Mapping[str, Region], finest: float | None = None) -> Mesh:
    """A subdomain for each layer, or for each phase of a meshed one, between "left" and "right".

    ``finest`` is the size of the elements at each layer's faces, in m. With None, plain layers are
    graded by their materials.
    """
    meshed = {name: layer.masonry for name, layer in layers.items() if layer.masonry}
    if finest is None and not meshed:
        return mesh_layers(graded_layers(layers))
    finest = FINEST if finest is None else finest
    thicknesses = {name: layer.thickness for name, layer in layers.items()}
    line = layered_mesh(thicknesses, finest=finest, growth=GROWTH)
    if not meshed:
        return line

    ((name, masonry),) = meshed.items()
    cell, axis = smallest_part(masonry.cell), thickness_axis(masonry.cell)
    if isinstance(masonry.meshing, LeanMeshing):
        phases, depths = [material for _, material in masonry.parts], graded_layers(layers)
        line, lines = mesh_layers(depths), _lean_lines(cell, phases, depths[name])
    else:
        lines = _counted_lines(cell, masonry.meshing or MESHING[cell.dim], finest)
    x, within = line.p[0], line.p[0, line.t[:, line.subdomains[name]]]
    start, end = within.min(), within.max()
    lines[axis] = np.concatenate([x[x < start], start + lines[axis], x[x > end]])

    mesh = grid_mesh(*lines)
    centres = mesh.p[:, mesh.t].mean(axis=1)
    positions = 1 + np.searchsorted([layer.end for layer in layers.values()], centres[axis])
    centres[axis] -= start
    labels, subdomains = cell.labels_at(*centres), {}
    for layer_name, layer in layers.items():
        for label, subdomain in enumerate(split_into_phases(layer_name, layer)):
            is_phase = labels == label if layer.masonry else True
            subdomains[subdomain] = np.flatnonzero((positions == layer.position) & is_phase)
    outer, inner = (mesh.boundaries[side] for side in SIDES[axis])
    return mesh.with_boundaries({"left": outer, "right": inner}).with_subdomains(subdomains)


def _counted_lines(cell: Cell, meshing: Meshing, finest: float) -> list[Array]:
    """A bond's lines are graded towards its joints, and any cell's towards the wall's faces.

    At a plane of symmetry a block or a joint is only half there, and needs no fine elements.
    """
    axis, lines = thickness_axis(cell), list(cell.lines)
    joints = (*cell.joints, cell.joints[0])[: cell.dim] if cell.joints else ()
    for k, joint in enumerate(joints):
        along = lines[k]
        if k != axis and along.size > 2:
            along = np.concatenate([-along[1:2], along[1:-1], 2 * along[-1:] - along[-2]])
        fine, margin = meshing.divide(along, joint), 1e-9 * cell.size[k]
        inner = fine[(fine > margin) & (fine < cell.size[k] - margin)]
        lines[k] = np.concatenate([[0], inner, cell.size[k : k + 1]])
    lines[axis] = _fill_in(lines[axis], graded_lines(lines[axis][-1], finest, GROWTH))
    return lines


def _lean_lines(cell: Cell, phases: Sequence[AnyMaterial], depths: Array) -> list[Array]:
    """The cell's lines with a few more beside each joint, and the ``depths`` through the wall."""
    passed = [sum(liquid_passed(part) for _, part in phase.parts) for phase in phases]
    lines = []
    for axis, along in enumerate(cell.lines):
        passes = np.moveaxis(np.array(passed)[cell.grid], axis, 0)
        if axis == thickness_axis(cell):
            lines.append(_fill_in(_beside_borders(along, passes, IN_DEPTH, ()), depths))
        else:
            borders = _beside_borders(along, passes, IN_THE_TIGHTER, IN_THE_OTHER)
            lines.append(np.union1d(borders, (along[1:-2] + along[2:-1]) / 2))
    return lines


def _beside_borders(
    along: Array, passes: Array, in_the_tighter: Sequence[float], in_the_other: Sequence[float]
) -> Array:
    """The lines ``along`` the first axis of the boxes, with more on both sides of the inner ones.

    ``passes`` is the liquid that each box passes. A void, which passes none, is never the tighter.
    """
    room = np.diff(along) / 2
    room[[0, -1]] *= 2  # these have one border only
    added = []
    for k in range(1, along.size - 1):
        for side, other, sign in ((k - 1, k, -1), (k, k - 1, 1)):
            is_tighter = ((passes[side] > 0) & (passes[side] < passes[other])).any()
            offsets = in_the_tighter if is_tighter else in_the_other
            added += [along[k] + sign * offset for offset in offsets if offset < 0.6 * room[side]]
    return np.union1d(along, added)


def _fill_in(lines: Array, extra: Array) -> Array:
    """The ``lines``, with those of ``extra`` that lie far from any of them."""
    gaps = np.abs(extra[:, None] - lines).min(axis=1)
    return np.union1d(lines, extra[gaps > 0.5 * np.gradient(extra)])
