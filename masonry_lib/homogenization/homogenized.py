"""What the results of conduction and elasticity share, and the choice of their solver."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from skfem import Mesh

from .. import checks
from ..cells.cell import MAX_VOXELS, Cell
from ..cells.mesh_cell import AnyCell
from ..cells.meshing import Meshing, gauss_basis, parted, subdomain_indices
from ..checks import Array
from ..result import Result
from .cell_problem import CellProblem, Solution, strain_matrix
from .constraints import BOUNDARIES
from .contact import ContactProblem
from .corner_contacts import corner_excess, warn_of_corners
from .pixels import PixelProblem

FEW_PIXELS = 10_000  # up to here a sparse factorization is as fast as iterating


@dataclass(frozen=True, eq=False, repr=False)
class Homogenized(Result):
    """A solved cell problem. The mesh and the local fields are built when first asked for."""

    cell: AnyCell
    matrices: Array
    operator: Array
    boundary: str
    load: str
    meshing: Meshing | None
    solution: Solution
    contact: float = 0.0

    @classmethod
    def of(
        cls,
        cell: AnyCell,
        matrices: Array,
        operator: Array,
        boundary: str,
        load: str,
        meshing: Meshing | None,
        contact: float = 0.0,
    ) -> Self:
        """Solve the cell problem: a picture or a 3D grid without a matrix, and others with one.

        :meta private:
        """
        checks.choice("boundary", boundary, BOUNDARIES)
        checks.contrast(np.linalg.eigvalsh(matrices))
        stress_given = load in ("flux", "stress")
        # Under tractions, blocks that voids leave hinged are mechanisms, which would not converge.
        hinged = (
            operator.shape[1] > 1 and boundary == "flux" and not matrices.any(axis=(1, 2)).all()
        )
        mesh = None
        if contact:
            if not isinstance(cell, Cell):
                raise ValueError("contact needs a Cell. In a mesh, give the contact a thin layer.")
            parts = ContactProblem(
                refined(cell, meshing), matrices, operator, boundary, contact, cell
            )
            solution = parts.solve(stress_given=stress_given)
        elif isinstance(cell, Cell) and (
            cell.dim == 3 or (_is_large(cell, meshing) and not hinged)
        ):
            problem = PixelProblem(refined(cell, meshing), matrices, operator, boundary)
            solution = problem.solve(stress_given=stress_given)
        else:
            mesh = cell.mesh(meshing)
            meshed = CellProblem(mesh, operator, boundary)
            solution = meshed.solve(matrices, stress_given=stress_given)
        if not contact:
            excess = corner_excess(cell, matrices, operator, boundary, solution, mesh)
            warn_of_corners(excess, cls.__name__.lower())
        return cls(cell, matrices, operator, boundary, load, meshing, solution, contact)

    @property
    def tensor(self) -> Array:
        """The effective matrix, which is χ_hom [W/(m K)] or L_hom [Pa]."""
        return self.solution.matrix

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh of the local fields. With a contact resistance, the phases share no nodes."""
        mesh = self.cell.mesh(self.meshing)
        return parted(mesh) if self.contact else mesh

    @cached_property
    def _strain(self) -> Array:
        centres = gauss_basis(self.mesh, centres=True)
        _, macro, fluctuation = self.solution
        n = len(macro)
        local = strain_matrix(centres, self.operator) @ fluctuation.reshape(n, -1).T
        return np.asarray(local.reshape(-1, n, n) + macro).T

    @cached_property
    def _stress(self) -> Array:
        phase = subdomain_indices(self.mesh)
        return np.asarray(np.einsum("eck,lke->lce", self.matrices[phase], self._strain))

    def _inverse(self, singular: str) -> Array:
        if np.linalg.matrix_rank(self.tensor, rtol=1e-12) < len(self.tensor):
            raise ValueError(singular)
        return np.linalg.inv(self.tensor)

    def _rows(self) -> dict[str, str]:
        contact = {"contact": f"{self.contact:g} m²K/W"} if self.contact else {}
        return {"boundary": self.boundary, "load": self.load} | contact


def _is_large(picture: Cell, meshing: Meshing | None) -> bool:
    is_large = picture.labels.size > FEW_PIXELS and min(picture.labels.shape) > 2
    return is_large and meshing is None and picture.is_picture


def refined(cell: Cell, meshing: Meshing | None) -> Cell:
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
