"""Conduction through a cell whose phases touch with a thermal resistance.

Each phase has its own temperature field on the grid, of which only its own nodes count. Where two
phases meet, the heat flux between them is their difference over the resistance.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from ..cells.cell import Cell
from ..cells.meshing import Meshing, midpoints
from ..checks import Array
from ..multigrid import multigrid_cycle
from .grid import GridStiffness, along_axis, box_sizes, neighbour_slices, to_corners
from .pixels import PixelProblem, element_grid
from .uniform import Inverse

MAX_VALUES = 10_000_000  # phases × nodes
FLAT = 6  # pixels: a straight piece of border this long is taken as drawn, not as a step
SMALL_PICTURE = 24  # pixels a side, below which every border is taken as drawn


class ContactProblem(PixelProblem):
    """The cell ``drawn``, with a ``resistance`` [m²K/W] wherever two phases meet."""

    def __init__(
        self, drawn: Cell, matrices: Array, operator: Array, boundary: str,
        meshing: Meshing | None, resistance: float,
    ) -> None:  # fmt: skip
        cell = element_grid(drawn, meshing)
        super().__init__(cell, matrices, operator, boundary)
        self.shape = (len(matrices), *self.shape[1:])
        if math.prod(self.shape) > MAX_VALUES:
            raise ValueError(
                f"With contact, phases × nodes is {math.prod(self.shape):,}; the limit is "
                f"{MAX_VALUES:,}. Use a coarser Meshing or fewer pixels."
            )
        alone = np.eye(len(matrices))[:, :, None, None] * matrices
        self._stiffnesses = [
            GridStiffness(cell.lines, self.labels, single_phase, operator) for single_phase in alone
        ]
        self._in_phase = np.equal.outer(np.arange(len(matrices)), self.labels)
        self._index = np.arange(math.prod(self.shape)).reshape(self.shape)
        first, *others = (self._facet_conductances(axis, drawn) for axis in range(cell.dim))
        self._contacts = sum(others, first) / resistance
        self._apply = self._with_contacts
        self.tolerance = min(self.tolerance, 1e-8)  # a resistance is a further contrast

    def _with_contacts(self, u: Array) -> Array:
        inside = [phase(field[None]) for phase, field in zip(self._stiffnesses, u, strict=True)]
        return np.concatenate(inside) + (self._contacts @ u.ravel()).reshape(self.shape)

    def _at_nodes(self, fields: Array) -> Array:
        """The phases' fields as one field, on the mesh that `split_at_phases` gives."""
        has_node = to_corners(self._in_phase.astype(float), range(1, self.cell.dim + 1)) > 0
        return np.moveaxis(fields, 1, -1)[:, np.moveaxis(has_node, 0, -1)][:, None]

    def _on_side(self, traction: Array, axis: int, end: int) -> Array:
        return np.asarray(traction * self._in_phase.take(end, axis + 1))

    def _facet_conductances(self, axis: int, drawn: Cell) -> sparse.csr_array:
        """The conductances of the facets normal to an axis, for a unit resistance."""
        lines, dim = self.cell.lines, self.cell.dim
        meets = self.labels != np.roll(self.labels, -1, axis)
        wraps = self.boundary == "periodic" and not (self.cell.is_wall and axis == 2)
        if not wraps:
            np.moveaxis(meets, axis, 0)[-1] = False
        at = np.argwhere(meets)
        area = np.prod([np.diff(lines[k])[at[:, k]] for k in range(dim) if k != axis], axis=0)
        if drawn.is_picture and min(drawn.labels.shape) >= SMALL_PICTURE:
            pixel = [midpoints(lines[k])[at[:, k]] // drawn.lines[k][1] for k in range(dim)]
            area = area * _slant_factors(drawn, axis, wraps)[*np.array(pixel, dtype=int)]
        first, second = self.labels[meets], np.roll(self.labels, -1, axis)[meets]
        corners = [at + corner for corner in np.ndindex(*[2] * dim) if corner[axis]]
        here, there = (
            np.concatenate([self._index[phase, *nodes.T] for nodes in corners])
            for phase in (first, second)
        )
        return self._laplacian(here, there, np.tile(area, len(corners)) / len(corners))

    def _laplacian(self, here: Array, there: Array, conductance: Array) -> sparse.csr_array:
        """The matrix of conductances between pairs of nodes, per unit volume."""
        values = np.concatenate([conductance, conductance, -conductance, -conductance])
        rows = np.hstack([here, there, here, there])
        columns = np.hstack([here, there, there, here])
        size = self._index.size
        return sparse.csr_array((values / math.prod(self.cell.size), (rows, columns)), (size, size))

    def _preconditioner(self, sides: Sequence[str]) -> Inverse:
        """The inverse for conductances along the grid's edges alone, or in 3D a multigrid cycle."""
        dim, widths = self.cell.dim, [np.diff(along) for along in self.cell.lines]
        matrix, owner = self._contacts, self._index.copy()
        for axis, side in enumerate(sides):
            chi = along_axis(self.matrices[:, axis, axis], 0, dim + 1) * self._in_phase
            of_boxes = chi * box_sizes(self.cell.lines) / along_axis(widths[axis], axis, dim) ** 2
            conductance = to_corners(of_boxes, [k + 1 for k in range(dim) if k != axis])
            conducts = conductance > 0
            here, there = (self._index[end][conducts] for end in neighbour_slices(axis + 1))
            matrix = matrix + self._laplacian(here, there, conductance[conducts])
            along = np.moveaxis(owner, axis + 1, 0)
            if side == "periodic":
                along[-1] = along[0]
            elif side == "temperature":
                along[[0, -1]] = -1
        nodes = np.flatnonzero((owner.ravel() >= 0) & (matrix.diagonal() > 0))
        unknown = np.unique(owner.ravel()[nodes], return_inverse=True)[1]
        if not nodes.size:
            return np.zeros_like
        shape = owner.size, unknown.max() + 1
        free = sparse.csr_array((np.ones(nodes.size), (nodes, unknown)), shape)
        reduced = free.T @ matrix @ free
        reduced = sparse.csr_matrix(reduced + 1e-13 * sparse.diags_array(reduced.diagonal()))
        if dim == 2:
            solve = splu(reduced.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
        else:
            solve = multigrid_cycle(reduced).matvec
        return lambda residual: (free @ solve(free.T @ residual.ravel())).reshape(self.shape)


def _slant_factors(picture: Cell, axis: int, wraps: bool) -> Array:
    """How much of a border's true area belongs to the facet after each pixel along an axis.

    Pixels draw a slanting border as steps, which are longer than it. Weighing each by the cosine
    between it and the smoothed border gives the true length, or area.
    """
    labels, mode = picture.grid, "wrap" if wraps else "nearest"
    following, cosine = np.roll(labels, -1, axis), np.ones(labels.shape)
    window = [1 if k == axis else FLAT for k in range(picture.dim)]
    for phase in range(len(picture.phases)):
        inside = labels == phase
        meets = inside & (following != phase)
        steps = meets & ~ndimage.grey_opening(meets, window, mode=mode)
        components = []
        for order, along in zip(np.eye(picture.dim, dtype=int), picture.lines, strict=True):
            slope = ndimage.gaussian_filter(inside.astype(float), 1.5, order, mode=mode)
            components.append((slope + np.roll(slope, -1, axis))[steps] / along[1])
        normal = np.array(components)
        length = np.linalg.norm(normal, axis=0)
        clear = length > 0.02 / max(along[1] for along in picture.lines)
        cosine[steps] = np.where(clear, np.abs(normal[axis]) / np.maximum(length, 1e-300), 1)
    return cosine
