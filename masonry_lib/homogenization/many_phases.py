"""A cell of three or more isotropic phases, answered from a few solved fields.

The fluctuation changes smoothly with the phases' contrasts. So plain conduction is solved at some
of the contrasts that occur, and every other problem among the combinations of those fields.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from skfem import Mesh
from skfem.models.poisson import laplace

from ..cells.cell import Cell
from ..cells.meshing import gauss_basis
from ..checks import Array
from .cell_problem import Solution, gradients
from .grid import GridStiffness

REACH = 0.3  # how far a contrast may lie from a solved one, in asinh of its decades
STRONGEST = 1e8  # the contrast beyond which the fields no longer change
STATES_AT_ONCE = 200


class ManyPhases:
    """The coupled matrices of a mesh, or of a cell with one element a box.

    ``solve_conduction(chi)`` solves plain conduction in it, given each phase's χ.
    """

    def __init__(self, cell: Cell | Mesh, solve_conduction: Callable[[Array], Solution]) -> None:
        self._cell, self._solve_conduction = cell, solve_conduction
        self._solved_contrasts: list[Array] = []
        self._fields: list[Array] = []

    def coupled(self, matrices: Array) -> Array:
        """From the phases' symmetric ``[..., phase, field, field]``, the cell's matrices.

        Those are ``[..., field, axis, field, axis]``.
        """
        states = matrices.reshape(-1, *matrices.shape[-3:])
        diagonals = np.diagonal(states, axis1=2, axis2=3).transpose(2, 0, 1)
        if self._solve_far_contrasts(np.concatenate(diagonals)):
            self._energies = self._reduced_energies()
        parts = np.array_split(states, math.ceil(len(states) / STATES_AT_ONCE))
        tensors = np.concatenate([self._effective_matrices(part) for part in parts])
        return tensors.reshape(*matrices.shape[:-3], *tensors.shape[1:])

    def _solve_far_contrasts(self, values: Array) -> bool:
        """Solve the furthest of ``values[case, phase]`` until all are within `REACH`.

        Returns whether that added any field.
        """
        values = np.maximum(values / values.max(axis=1, keepdims=True), 1 / STRONGEST)
        decades, (first, second) = np.log10(values), np.triu_indices(values.shape[1], 1)
        contrasts = np.arcsinh(decades[:, first] - decades[:, second])
        count_before = len(self._fields)
        distance = np.full(len(contrasts), np.inf)
        for solved in self._solved_contrasts:
            distance = np.minimum(distance, np.abs(contrasts - solved).max(axis=1))
        while distance[case := distance.argmax()] > REACH:
            self._solved_contrasts.append(contrasts[case])
            self._fields.append(self._solve_conduction(values[case]).fluctuation[:, 0])
            distance = np.minimum(distance, np.abs(contrasts - contrasts[case]).max(axis=1))
        return len(self._fields) > count_before

    def _reduced_energies(self) -> Array:
        """Each phase's energy between all fields, as ``[phase, load, field, load, field]``.

        A load's first field is the linear one, and the others are orthogonal fluctuations.
        """
        cell, count = self._cell, len(self._fields) + 1
        linear = np.meshgrid(*cell.lines, indexing="ij") if isinstance(cell, Cell) else cell.p
        dim = len(linear)
        linear = np.reshape(linear, (dim, -1))
        linear = linear - linear.min(axis=1, keepdims=True)
        fields: Array = np.zeros((dim, count, linear.shape[1]))
        for load, solved in enumerate(np.swapaxes(self._fields, 0, 1)):
            _, sizes, shapes = np.linalg.svd(solved, full_matrices=False)
            kept = shapes[sizes > 1e-10 * np.linalg.norm(linear[load])]
            fields[load, : len(kept) + 1] = [linear[load], *kept]
        energies = list(_energies(cell, fields.reshape(dim * count, -1)))
        return np.reshape(energies, (-1, dim, count, dim, count))

    def _effective_matrices(self, states: Array) -> Array:
        """The energy between the solutions for each two loads is the effective matrix."""
        fields, (dim, count) = states.shape[-1], self._energies.shape[1:3]
        amplitudes = np.zeros((len(states), dim, fields, count, fields))
        amplitudes[:, :, :, 0] = np.eye(fields)
        size = fields * (count - 1)
        for load in range(dim):
            energies = self._energies[:, load, 1:, load]
            system = np.einsum("spab,pkl->sakbl", states, energies, optimize=True)
            inner = system[..., 1:].reshape(-1, size, size)
            inner = inner + np.eye(size) * (np.diagonal(inner, axis1=1, axis2=2) <= 0)[:, None]
            solved = np.linalg.solve(inner, -system[..., 0].reshape(-1, size, fields))
            amplitudes[:, load, :, 1:] = solved.reshape(len(states), fields, count - 1, fields)
        responses = np.einsum("pikjl,sjbld->spikjbd", self._energies, amplitudes, optimize=True)
        between = np.einsum("siakc,spikjbd->spiacjbd", amplitudes, responses, optimize=True)
        return np.asarray(np.einsum("spab,spiacjbd->scidj", states, between))


def _energies(cell: Cell | Mesh, fields: Array) -> Iterator[Array]:
    """The mean of ∇a·∇b over the cell for each two ``fields``, in one phase after another."""
    if isinstance(cell, Cell):
        for alone in np.eye(len(cell.phases))[:, :, None, None] * np.eye(cell.dim):
            stiffness = GridStiffness(cell.lines, cell.grid, alone, gradients(1, cell.dim))
            yield np.array([fields @ stiffness(f.reshape(stiffness.shape)).ravel() for f in fields])
    else:
        basis, volume = gauss_basis(cell), np.ptp(cell.p, axis=1).prod()
        for elements in cell.subdomains.values():
            yield fields @ laplace.assemble(basis.with_elements(elements)) @ fields.T / volume
