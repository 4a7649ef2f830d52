"""What the results of conduction and elasticity share, and the choice of their solver."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeGuard

import numpy as np
from skfem import Mesh

from .. import checks
from ..cells.cell import Cell
from ..cells.mesh_cell import AnyCell
from ..cells.meshing import Meshing, gauss_basis, split_at_phases, subdomain_indices
from ..checks import Array
from ..result import Result
from .cell_problem import SYMMETRIC_GRADIENT, CellProblem, Solution, strain_matrix
from .constraints import BOUNDARIES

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
    def solve(
        cls,
        cell: AnyCell,
        matrices: Array,
        operator: Array,
        boundary: str,
        load: str,
        meshing: Meshing | None,
        contact: float = 0.0,
    ) -> Self:
        """Internal: solve the cell problem. Only what the cell needs is imported."""
        checks.choice("boundary", boundary, BOUNDARIES)
        checks.contrast(np.linalg.eigvalsh(matrices))
        stress_given = load in ("flux", "stress")
        mesh = None
        if contact:
            from .contact import ContactProblem

            if not isinstance(cell, Cell):
                raise ValueError("contact needs a Cell. In a mesh, give the contact a thin layer.")
            with_contact = ContactProblem(cell, matrices, operator, boundary, meshing, contact)
            solution = with_contact.solve(stress_given=stress_given)
        elif isinstance(cell, Cell) and _is_iterated(cell, matrices, operator, boundary, meshing):
            from .pixels import PixelProblem, element_grid

            on_grid = PixelProblem(element_grid(cell, meshing), matrices, operator, boundary)
            solution = on_grid.solve(stress_given=stress_given)
        else:
            mesh = cell.mesh(meshing)
            on_mesh = CellProblem(mesh, operator, boundary)
            solution = on_mesh.solve(matrices, stress_given=stress_given)
        if not contact and has_corners(cell, boundary):
            from .corner_contacts import corner_excess, warn_of_corners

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


def has_corners(cell: AnyCell, boundary: str) -> TypeGuard[Cell]:
    """Whether phases meet at a corner anywhere, whatever they are made of."""
    if not isinstance(cell, Cell) or cell.dim == 3:
        return False
    labels = np.pad(cell.labels, (0, int(boundary == "periodic")), mode="wrap")
    across, down = labels[:, 1:] != labels[:, :-1], labels[1:] != labels[:-1]
    return bool(np.any(across[1:] & across[:-1] & down[:, 1:] & down[:, :-1]))


def _is_iterated(
    cell: Cell, matrices: Array, operator: Array, boundary: str, meshing: Meshing | None
) -> bool:
    """Whether to solve by iteration on the grid, which suits 3D cells and large pictures."""
    if cell.dim == 3:
        return True
    has_void = not matrices.any(axis=(1, 2)).all()
    if has_void and boundary == "flux" and operator is SYMMETRIC_GRADIENT:
        return False  # under tractions, blocks that voids leave hinged would not converge
    is_large = cell.labels.size > FEW_PIXELS and min(cell.labels.shape) > 2
    return is_large and meshing is None and cell.is_picture
