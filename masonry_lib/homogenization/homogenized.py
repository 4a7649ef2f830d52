"""What the results of conduction and elasticity share, and the choice of their solver."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from skfem import Basis, ElementQuad1, Mesh

from .. import checks
from ..cells.cell import Cell
from ..cells.meshing import Meshing
from ..checks import Array
from ..summary import Summary
from .cell_problem import CellProblem, Solution, strain_matrix
from .constraints import BOUNDARIES
from .corner_contacts import corner_excess, warn_of_corners
from .pixels import PixelProblem

FEW_PIXELS = 10_000  # up to here a sparse factorization is as fast as iterating


@dataclass(frozen=True, eq=False, repr=False)
class Homogenized(Summary):
    """A solved cell problem. The mesh and the local fields are built when first asked for."""

    cell: Cell
    matrices: Array
    operator: Array
    boundary: str
    load: str
    meshing: Meshing | None
    solution: Solution

    @classmethod
    def of(
        cls,
        cell: Cell,
        matrices: Array,
        operator: Array,
        boundary: str,
        load: str,
        meshing: Meshing | None,
    ) -> Self:
        """Solve the cell problem: a picture by iteration, anything else by factorization."""
        checks.choice("boundary", boundary, BOUNDARIES)
        stress_given = load in ("flux", "stress")
        is_picture = meshing is None and cell.is_picture and cell.labels.size > FEW_PIXELS
        # Under tractions, blocks that voids leave hinged are mechanisms, which would not converge.
        hinged = (
            operator.shape[1] > 1 and boundary == "flux" and not matrices.any(axis=(1, 2)).all()
        )
        if is_picture and min(cell.labels.shape) > 2 and not hinged:
            mesh, problem = None, PixelProblem(cell, matrices, operator, boundary)
            solution = problem.solve(stress_given=stress_given)
        else:
            mesh = cell.mesh(meshing)
            meshed = CellProblem(mesh, operator, boundary)
            solution = meshed.solve(matrices, stress_given=stress_given)
        excess = corner_excess(cell, matrices, operator, boundary, solution, mesh)
        warn_of_corners(excess, cls.__name__.lower(), stacklevel=3)
        return cls(cell, matrices, operator, boundary, load, meshing, solution)

    @property
    def tensor(self) -> Array:
        """The effective matrix."""
        return self.solution.matrix

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh that the fields live on."""
        return self.cell.mesh(self.meshing)

    @cached_property
    def _strain(self) -> Array:
        centres = Basis(self.mesh, ElementQuad1(), quadrature=(np.full((2, 1), 0.5), np.ones(1)))
        _, macro, fluctuation = self.solution
        n = len(macro)
        local = strain_matrix(centres, self.operator) @ fluctuation.reshape(n, -1).T
        return np.asarray(local.reshape(-1, n, n) + macro).T

    @cached_property
    def _stress(self) -> Array:
        phase = self.cell.labels_at(*self.mesh.p[:, self.mesh.t].mean(axis=1))
        return np.asarray(np.einsum("eck,lke->lce", self.matrices[phase], self._strain))

    def _inverse(self, singular: str) -> Array:
        if np.linalg.matrix_rank(self.tensor, rtol=1e-12) < len(self.tensor):
            raise ValueError(singular)
        return np.linalg.inv(self.tensor)

    def _rows(self) -> dict[str, str]:
        return {"boundary": self.boundary, "load": self.load}
