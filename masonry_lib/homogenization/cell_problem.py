"""The linear cell problem behind conduction, elasticity and the coupled matrix.

Each has a *strain* (∇t, ε, or ∇t and ∇φ) that is a macroscopic part plus the strain of a
fluctuation field, and a *stress* that is a phase's matrix times the strain. The averages are
those of section 3.1 of the paper.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, Mesh

from ..cells.meshing import gauss_basis, subdomain_indices
from ..checks import Array
from .constraints import constraints

MAX_UNKNOWNS = 1_300_000
FEW_UNKNOWNS = 5000  # up to here factors are faster than multigrid, even in 3D
VOID = 1e-10  # a void is solved as this share of the stiffest phase, to keep the matrix regular
NEGLIGIBLE = 1e-6  # an eigenvalue of the result below this share comes from the voids alone


def gradients(fields: int, dim: int) -> Array:
    """The operator whose strain is the gradient of one field after another."""
    return np.eye(fields * dim).reshape(fields * dim, fields, dim)


# strain[k] = Σ operator[k, field, axis] ∂field/∂axis
GRADIENT = gradients(1, 2)
SYMMETRIC_GRADIENT = np.array([[[1.0, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 1], [1, 0]]])


def is_elastic(operator: Array) -> bool:
    """Whether the operator is that of elasticity, in which a rigid rotation gives no strain."""
    return np.array_equal(operator, SYMMETRIC_GRADIENT)


class Solution(NamedTuple):
    """The answer to a unit load in each component of the strain, or of the stress.

    ``matrix`` gives the mean stress from the macroscopic strain. That strain is
    ``macro[component, load]``, and ``fluctuation[load, field, node]`` comes on top of it.
    """

    matrix: Array
    macro: Array
    fluctuation: Array


class CellProblem:
    """A mesh with its constraints, ready to be solved for any matrices of its subdomains."""

    def __init__(self, mesh: Mesh, operator: Array, boundary: str) -> None:
        self.components, self.fields, self.dim = operator.shape
        unknowns = self.fields * mesh.p.shape[1]
        if unknowns > MAX_UNKNOWNS:
            raise ValueError(
                f"The cell problem has {unknowns:,} unknowns; the limit is {MAX_UNKNOWNS:,}. "
                "Use fewer blocks, a coarser mesh or a smaller picture."
            )
        basis, rotates = gauss_basis(mesh), is_elastic(operator)
        self.free, mean_strain = constraints(basis, boundary, operator, rotates)
        self.mean_b = mean_strain @ self.free
        self.weights = basis.dx / np.ptp(mesh.p, axis=1).prod()  # holes count for the volume
        self.b = strain_matrix(basis, operator) @ self.free
        self.phase = subdomain_indices(mesh)

    def solve(self, matrices: ArrayLike, *, stress_given: bool = False) -> Solution:
        """Load by each unit macroscopic strain, or each unit stress (the augmented system)."""
        n, b = self.components, self.b
        matrices = np.array(matrices, dtype=float)
        largest = np.abs(matrices).max()
        void = np.abs(matrices).max(axis=(1, 2)) == 0
        matrices[void] = VOID * (largest or 1.0) * np.eye(n)

        # With L the weighted matrices of all quadrature points, the paper's averages are:
        points = self.weights.size
        blocks = (self.weights[:, :, None, None] * matrices[self.phase][:, None]).reshape(-1, n, n)
        local = sparse.bsr_array((blocks, np.arange(points), np.arange(points + 1))).tocsr()
        local.eliminate_zeros()
        mean_l = blocks.sum(axis=0)  # ⟨L⟩
        mean_bl = b.T @ blocks.reshape(-1, n)  # ⟨Bᵀ L⟩
        mean_lb = (b.T @ blocks.transpose(0, 2, 1).reshape(-1, n)).T  # ⟨L B⟩
        mean_blb = b.T @ local @ b  # ⟨Bᵀ L B⟩

        # Unknowns beside the fluctuation border that matrix: the reaction to ⟨B⟩ r* = 0, and
        # under a given stress the macroscopic strain.
        mean_b, extra = self.mean_b, len(self.mean_b)
        if stress_given:
            columns, rows = np.hstack([mean_b.T, mean_bl]), np.vstack([mean_b, mean_lb])
            corner = np.pad(mean_l, (extra, 0))
            loads = np.zeros_like(mean_bl), np.eye(extra + n)[:, extra:]
        else:
            columns, rows, corner = mean_b.T, mean_b, np.zeros((extra, extra))
            loads = -mean_bl, np.zeros((extra, n))
        unknowns, border = solve_bordered(mean_blb, (columns, rows, corner), loads, self.dim)
        macro = border[extra:] if stress_given else np.eye(n)
        matrix = np.linalg.inv(macro) if stress_given else mean_l + mean_lb @ unknowns
        if void.any():
            matrix = without_void(matrix, largest, stress_given)
        return Solution(matrix, macro, (self.free @ unknowns).T.reshape(n, self.fields, -1))


def strain_matrix(basis: Basis, operator: Array) -> sparse.csr_array:
    """The paper's B: from nodal values to the strain at each quadrature point."""
    slopes = np.array([function[0].grad for function in basis.basis])  # node, axis, element, point
    point = np.broadcast_to(np.arange(basis.dx.size).reshape(basis.dx.shape), slopes[:, 0].shape)
    node = np.broadcast_to(basis.element_dofs[:, :, None], point.shape)
    n, fields, _ = operator.shape
    component, field, axis = np.nonzero(operator)
    rows = n * point.ravel() + component[:, None]
    columns = node.ravel() + basis.N * field[:, None]
    values = slopes.transpose(1, 0, 2, 3)[axis]
    shape = (n * basis.dx.size, fields * basis.N)
    return sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), shape)


def solve_bordered(
    matrix: sparse.sparray, borders: Sequence[Array], loads: Sequence[Array], dim: int = 2
) -> tuple[Array, Array]:
    """Solve [[matrix, columns], [rows, corner]] x = [top, bottom], keeping the factors sparse."""
    (columns, rows, corner), (top, bottom) = borders, loads
    solved = np.hstack([top, columns])
    if dim == 3 and matrix.shape[0] > FEW_UNKNOWNS:
        from ..multigrid import multigrid_cycle, solve_by_cg

        cycle = multigrid_cycle(matrix)
        solved = np.transpose([solve_by_cg(matrix, load, cycle) for load in solved.T])
    elif matrix.shape[0]:
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0}
        solved = splu(sparse.csc_array(matrix), **options).solve(solved)
    direct, response = np.hsplit(solved, [top.shape[1]])
    border = np.linalg.solve(corner - rows @ response, bottom - rows @ direct)
    return direct - response @ border, border


def without_void(matrix: Array, largest: float, stress_given: bool) -> Array:
    """Zero the directions in which only rounding, or the void's stand-in, carries the load."""
    values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
    carries = values > NEGLIGIBLE * (largest or np.inf)
    if stress_given and not carries.all():
        raise ValueError(
            "Voids cut the cell through, so it cannot carry a prescribed flux or stress. "
            "Prescribe the gradient or the strain instead."
        )
    cleaned = (vectors * np.where(carries, values, 0)) @ vectors.T
    live = np.diag(cleaned) > NEGLIGIBLE * largest
    return np.asarray(cleaned * np.outer(live, live))
