"""The cell problem on a picture, on voxels or on any other grid, by iteration.

Conjugate gradients are preconditioned by the exact inverse of a `uniform` cell. The iterations
then depend on the contrast, not on the number of elements. Fields are indexed as in `grid`.
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import linalg, ndimage

from ..cells.cell import MAX_VOXELS, Cell
from ..cells.meshing import Meshing
from ..checks import Array
from .cell_problem import Solution, is_elastic, without_void
from .grid import GridStiffness, along_axis, box_sizes, to_corners
from .uniform import Inverse, uniform_inverse

MAX_ITERATIONS = 20_000
ENERGY_TOLERANCE = {2: 1e-10, 3: 1e-6}  # by dimension; it is the relative error of the tensor


class PixelProblem:
    """The cell problem with one element for each box of the cell.

    The phases' ``matrices`` are symmetric, and ``operator`` is as in `cell_problem`.
    """

    def __init__(self, cell: Cell, matrices: Array, operator: Array, boundary: str) -> None:
        self.cell, self.operator, self.boundary, self.matrices = cell, operator, boundary, matrices
        self.labels = np.ascontiguousarray(cell.grid)
        self.shape = (operator.shape[1], *np.add(self.labels.shape, 1))
        self.mean = np.tensordot(list(cell.fractions.values()), matrices, 1)
        self._apply: Callable[[Array], Array]
        self._apply = GridStiffness(cell.lines, self.labels, matrices, operator)
        self.tolerance = ENERGY_TOLERANCE[cell.dim]

    def solve(self, *, stress_given: bool = False) -> Solution:
        """The same as `CellProblem.solve`."""
        n, largest = len(self.mean), np.abs(self.matrices).max()
        if not largest:
            matrix, fluctuation = self.mean, np.zeros((n, *self.shape))
        elif self.boundary == "flux":
            matrix, fluctuation = self._under_tractions()
        else:
            matrix, fluctuation = self._under_strains()
        if not self.matrices.any(axis=(1, 2)).all():
            matrix = without_void(matrix, largest, stress_given)
        macro = np.eye(n)
        if stress_given:
            macro = np.linalg.inv(matrix)
            fluctuation = np.tensordot(macro.T, fluctuation, 1)
        nodal = self._at_nodes(fluctuation)
        if self.boundary != "temperature":
            nodal -= nodal[:, :, :1].copy()
        if self.boundary == "flux" and is_elastic(self.operator):
            x, y = np.ix_(*self.cell.lines)  # remove the rigid rotation, as `constraints` does
            angle = fluctuation[:, 1, -1:, :1] / x.max()
            fluctuation[:, 0] += angle * y
            fluctuation[:, 1] -= angle * x
        return Solution(matrix, macro, nodal)

    def _linear_field(self, strain: Array) -> Array:
        """The nodal field of a uniform strain."""
        dim = self.cell.dim
        slopes = (np.linalg.pinv(self.operator.reshape(len(strain), -1)) @ strain).reshape(-1, dim)
        field = np.zeros(self.shape)
        for axis, along in enumerate(self.cell.lines):
            field += np.multiply.outer(slopes[:, axis], along_axis(along, axis, dim))
        return field

    def _at_nodes(self, fields: Array) -> Array:
        """From ``[load, *shape]`` to ``[load, field, node]``."""
        return fields.reshape(*fields.shape[:2], -1)

    def _under_strains(self) -> tuple[Array, Array]:
        """The effective matrix and the fluctuations, with periodic or held sides."""
        loads = [-self._apply(self._linear_field(strain)) for strain in np.eye(len(self.mean))]
        fluctuation, work = self._minimize(loads)
        matrix = self.mean - work
        if self.cell.is_wall and self.boundary == "periodic":
            # Loads through and along a wall meet different faces (see `_sides`), and do not couple.
            is_through = np.abs(self.operator[:, :, 2]).sum(axis=1)
            matrix[is_through[:, None] != is_through] = 0
        return matrix, fluctuation

    def _under_tractions(self) -> tuple[Array, Array]:
        """The same with a uniform flux or traction on the sides."""
        carried = self._carried_stresses()
        total, compliance = self._minimize([self._traction(stress) for stress in carried])
        amplitudes = np.linalg.solve(compliance, carried)
        fluctuation = np.empty((carried.shape[1], *self.shape))
        for k, strain in enumerate(np.eye(len(self.mean))):
            fluctuation[k] = np.tensordot(amplitudes[:, k], total, 1)
            fluctuation[k] -= self._linear_field(strain)
        return carried.T @ amplitudes, fluctuation

    def _carried_stresses(self) -> Array:
        """A basis of the uniform fluxes that put no net load on a void or on a loose piece."""
        unit, dim = np.eye(len(self.mean)), self.cell.dim
        solid = np.abs(self.matrices).max(axis=(1, 2)) > 0
        if solid.all():
            return unit
        padded = np.pad(ndimage.label(solid[self.labels], np.ones([3] * dim))[0], 1)
        rim = np.ones(self.shape[1:], dtype=bool)
        rim[*[slice(1, -1)] * dim] = False
        nodes = np.argwhere(rim)
        piece = np.max([padded[*(nodes + corner).T] for corner in np.ndindex(*[2] * dim)], axis=0)
        piece = np.where(piece > 0, piece + len(nodes), np.arange(len(nodes)))
        loads = np.array([self._traction(stress).sum(axis=0)[rim] for stress in unit])
        net = np.transpose([np.bincount(piece, load) for load in loads / np.abs(loads).max()])
        squares, directions = linalg.eigh(net.T @ net)
        return np.asarray(directions.T[squares < 1e-14 * max(squares.max(), 1)])

    def _traction(self, stress: Array) -> Array:
        """The nodal loads of a uniform stress on the boundary, divided by the cell's volume."""
        load, lines = np.zeros(self.shape), self.cell.lines
        tractions = np.tensordot(stress, self.operator, 1) / math.prod(self.cell.size)
        for axis in range(len(lines)):
            area = box_sizes(lines, without=axis)
            for end, sign in ((0, -1), (-1, 1)):
                on_facets = self._on_side(tractions[:, axis], axis, end) * area
                nodal = to_corners(on_facets, range(1, len(lines)))
                np.moveaxis(load, axis + 1, 0)[end] += sign * nodal
        return load

    def _on_side(self, traction: Array, axis: int, end: int) -> Array:
        """What each field carries of a traction, on the facets of one side."""
        return along_axis(traction, 0, self.cell.dim)

    def _sides(self, load: int) -> tuple[str, ...]:
        """How the fluctuation is bound along each axis.

        A wall's faces are isothermal for a load through it, and adiabatic for one along it.
        """
        if not (self.cell.is_wall and self.boundary == "periodic"):
            return (self.boundary,) * self.cell.dim
        return "periodic", "periodic", "temperature" if self.operator[load, :, 2].any() else "flux"

    def _preconditioner(self, sides: Sequence[str]) -> Inverse:
        conductivity = np.einsum("kfa,pkl,lfa->pfa", self.operator, self.matrices, self.operator)
        return uniform_inverse(self.cell.lines, sides, conductivity.max(axis=0))

    def _minimize(self, loads: Sequence[Array]) -> tuple[Array, Array]:
        """Solve for each load by conjugate gradients.

        Also returns the matrix of load · solution, which is exact to second order.
        """
        strength = np.diagonal(self.matrices, axis1=1, axis2=2)
        strength = strength / strength.max(axis=0)
        contrast = max(strength[strength > 0].min(), 1e-8)
        if not strength.all():
            contrast *= 1e-2  # with voids, the tolerance is tighter
        solutions, work = np.zeros((len(loads), *self.shape)), np.zeros((len(loads), len(loads)))
        preconditioner = functools.cache(self._preconditioner)
        for k, u in enumerate(solutions):
            precondition, residual = preconditioner(self._sides(k)), loads[k].copy()
            direction = precondition(residual)
            energy = np.vdot(residual, direction)
            scale = energy if self.boundary == "flux" else self.mean[k, k]
            for _ in range(MAX_ITERATIONS):
                if energy <= self.tolerance * contrast * scale:
                    break
                response = self._apply(direction)
                length = energy / np.vdot(direction, response)
                _add_multiple(u, length, direction)
                _add_multiple(residual, -length, response)
                del response  # which frees its memory for the preconditioner
                improved = precondition(residual)
                previous, energy = energy, np.vdot(residual, improved)
                direction = _add_multiple(improved, energy / previous, direction)
            else:
                raise RuntimeError(f"The picture did not converge in {MAX_ITERATIONS} iterations.")
            del direction
            for j in range(k + 1):
                work[k, j] = np.vdot(loads[j], u) + np.vdot(solutions[j], residual)
        return solutions, work + np.tril(work, -1).T


def element_grid(cell: Cell, meshing: Meshing | None) -> Cell:
    """The cell with one box for each element of its mesh."""
    lines = cell.mesh_lines(meshing)
    if (elements := math.prod(along.size - 1 for along in lines)) == cell.labels.size:
        return cell
    if elements > MAX_VOXELS:
        raise ValueError(
            f"The mesh would have {elements:,} elements; the limit is {MAX_VOXELS:,}. "
            "Use a coarser Meshing."
        )
    return cell.on_lines(*lines)


def _add_multiple(target: Array, factor: float, other: Array) -> Array:
    """``target += factor * other``, without a temporary array."""
    linalg.blas.daxpy(other.reshape(-1), target.reshape(-1), a=factor)
    return target
