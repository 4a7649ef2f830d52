"""What the results of conduction and elasticity share, and the choice of their solver."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from skfem import Mesh

from .. import checks
from ..cells.cell import Cell
from ..cells.mesh_cell import AnyCell
from ..cells.meshing import Meshing, gauss_basis, split_at_phases, subdomain_indices
from ..checks import Array
from ..result import Result
from .cell_problem import CellProblem, Solution, is_elastic, strain_matrix
from .constraints import BOUNDARIES
from .corner_contacts import corner_excess, has_corners, warn_of_corners
from .pixels import PixelProblem, element_grid

FEW_PIXELS = 10_000  # up to here a sparse factorization is as fast as iterating


@dataclass(frozen=True, eq=False, repr=False)
class Homogenized(Result):
    """A cell problem, solved as it is made. Its mesh and local fields are built when asked for."""

    cell: AnyCell
    matrices: Array
    operator: Array
    boundary: str
    load: str
    meshing: Meshing | None
    contact: float = 0.0
    solution: Solution = field(init=False)

    def __post_init__(self) -> None:
        cell, boundary, meshing = self.cell, self.boundary, self.meshing
        matrices, operator = self.matrices, self.operator
        checks.choice("boundary", boundary, BOUNDARIES)
        checks.contrast(np.linalg.eigvalsh(matrices))
        stress_given = self.load in ("flux", "stress")
        if self.contact:
            from .contact import ContactProblem

            if not isinstance(cell, Cell):
                raise ValueError("contact needs a Cell. In a mesh, give the contact a thin layer.")
            with_contact = ContactProblem(cell, matrices, operator, boundary, meshing, self.contact)
            solution = with_contact.solve(stress_given=stress_given)
        elif isinstance(cell, Cell) and self._is_iterated(cell):
            on_grid = PixelProblem(element_grid(cell, meshing), matrices, operator, boundary)
            solution = on_grid.solve(stress_given=stress_given)
        else:
            on_mesh = CellProblem(cell.mesh(meshing), operator, boundary)
            solution = on_mesh.solve(matrices, stress_given=stress_given)
        if not self.contact and has_corners(cell, boundary):
            excess = corner_excess(cell, matrices, operator, boundary, solution, meshing)
            warn_of_corners(excess, type(self).__name__.lower())
        object.__setattr__(self, "solution", solution)

    def _is_iterated(self, cell: Cell) -> bool:
        """Whether to solve by iteration on the grid, which suits 3D cells and large pictures."""
        if cell.dim == 3:
            return True
        has_void = not self.matrices.any(axis=(1, 2)).all()
        if has_void and self.boundary == "flux" and is_elastic(self.operator):
            return False  # under tractions, blocks that voids leave hinged would not converge
        is_large = cell.labels.size > FEW_PIXELS and min(cell.labels.shape) > 2
        return is_large and self.meshing is None and cell.is_picture

    @property
    def tensor(self) -> Array:
        """The effective matrix, which is χ_hom [W/(m K)] or L_hom [Pa]."""
        return self.solution.matrix

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh of the local fields. With a contact resistance, the phases share no nodes."""
        mesh = self.cell.mesh(self.meshing)
        return split_at_phases(mesh) if self.contact else mesh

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

    def _inverse(self, message_if_singular: str) -> Array:
        if np.linalg.matrix_rank(self.tensor, rtol=1e-12) < len(self.tensor):
            raise ValueError(message_if_singular)
        return np.linalg.inv(self.tensor)

    def _rows(self) -> dict[str, str]:
        rows = {"boundary": self.boundary, "load": self.load}
        if self.contact:
            rows["contact"] = f"{self.contact:g} m²K/W"
        return rows
