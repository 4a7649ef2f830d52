"""Solve with a symmetric matrix whose factors would fill up, as they do in 3D."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from .checks import Array


def multigrid_cycle(matrix: sparse.sparray) -> LinearOperator:
    """A preconditioner that approximates the inverse by one cycle of algebraic multigrid."""
    from pyamg import ruge_stuben_solver  # slow to import

    matrix = sparse.csr_matrix(matrix, copy=True)
    matrix.data[np.abs(matrix.data) < 1e-12 * matrix.diagonal()[matrix.indices]] = 0
    matrix.eliminate_zeros()
    strength = "classical", {"norm": "min"}  # flat or obtuse elements also couple negatively
    levels = ruge_stuben_solver(matrix, strength, max_coarse=200, coarse_solver="splu")
    return levels.aspreconditioner()


def solve_by_cg(matrix: sparse.sparray, load: Array, cycle: LinearOperator) -> Array:
    """Conjugate gradients, preconditioned by the cycle of this matrix or of a similar one."""
    solution, unfinished = cg(matrix, load, rtol=1e-11, maxiter=2000, M=cycle)
    if unfinished:
        raise RuntimeError("The solution did not converge. Has the mesh very flat elements?")
    return np.asarray(solution)
