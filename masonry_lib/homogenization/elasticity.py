"""Effective stiffness in plane stress (section 3.1 of the paper)."""

from collections.abc import Mapping

import numpy as np
from skfem import Mesh

from .. import checks
from ..cells.cell import Phase, check_plane
from ..cells.mesh_cell import AnyCell, as_any_cell
from ..cells.meshing import Meshing
from ..checks import Array
from ..summary import matrix_text
from .cell_problem import SYMMETRIC_GRADIENT
from .homogenized import Homogenized


class Stiffness(Homogenized):
    """The effective stiffness of a cell in plane stress, and the local fields behind it.

    ``tensor`` is the 3×3 matrix L_hom. Components are in the order xx, yy, xy, and the shear strain
    is the engineering strain γ_xy. The first index of each field is the load case: a unit
    macroscopic strain in each component in turn, or a unit macroscopic stress. It also keeps the
    ``cell``, ``boundary``, ``load`` and ``meshing`` that `stiffness` was given, and the phases'
    ``matrices`` in Pa, as ``[phase, row, column]``.
    """

    @property
    def compliance(self) -> Array:
        """The effective compliance M_hom, which is the inverse of the tensor. [1/Pa]"""
        return self._inverse("The cell does not resist every strain: M_hom is infinite.")

    @property
    def fluctuation(self) -> Array:
        """The displacement's fluctuation u*, as ``[load, axis, node]``. [m]"""
        return self.solution.fluctuation

    @property
    def strain(self) -> Array:
        """The mean strain in each element, as ``[load, component, element]``. [-]"""
        return self._strain

    @property
    def stress(self) -> Array:
        """The mean stress in each element, as ``[load, component, element]``. [Pa]"""
        return self._stress

    def _rows(self) -> dict[str, str]:
        largest = self.tensor.max()
        if largest > 1e8:
            unit, size = "GPa", 1e9
        elif largest > 1e5:
            unit, size = "MPa", 1e6
        else:
            unit, size = "Pa", 1.0
        return {f"L_hom, {unit}": matrix_text(self.tensor / size, ".3f"), **super()._rows()}


def stiffness(
    cell: AnyCell | Mesh,
    elastic: Mapping[Phase, tuple[float, float]],
    boundary: str = "periodic",
    *,
    load: str = "strain",
    meshing: Meshing | None = None,
) -> Stiffness:
    """Find the effective elastic stiffness of a cell in plane stress.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two dimensions. For a mesh, see `conductivity`.
    elastic : dict
        The pair (Young's modulus [Pa], Poisson's ratio [-]) of each phase, by the phase's name.
    boundary : str
        What holds on the cell's boundary: "periodic", "temperature" (the displacement's fluctuation
        u* is 0) or "flux" (a uniform traction). The names are those of `conductivity`.
    load : str
        What is prescribed: the macroscopic "strain", or the macroscopic "stress" through the
        paper's augmented system.
    meshing : Meshing, optional
        How finely blocks and joints are divided. None takes the default of `Cell.mesh`.

    Returns
    -------
    Stiffness
        The effective ``tensor``, and the local fields behind it.

    References
    ----------
    Sýkora et al., section 3.1.
    """
    cell = as_any_cell(cell, "elastic", elastic)
    check_plane(cell.dim, "stiffness")
    constants = checks.per_phase("elastic", elastic, cell.phases)
    matrices = [
        plane_stress(*checks.pair(f"elastic[{phase!r}]", pair, "(E in Pa, ν)"), of=phase)
        for phase, pair in zip(cell.phases, constants, strict=True)
    ]
    checks.choice("load", load, ("strain", "stress"))
    return Stiffness(cell, np.array(matrices), SYMMETRIC_GRADIENT, boundary, load, meshing)


def plane_stress(young: float, poisson: float, of: object = "the phase") -> Array:
    """The isotropic 3×3 matrix L [Pa] from the strains xx, yy, γ_xy to the stresses xx, yy, xy.

    Young's modulus is in Pa, and Poisson's ratio lies from −0.99 to 0.5. An error message calls the
    material ``of``.
    """
    young = checks.number(f"Young's modulus of {of}", young, "Pa", low=0)
    nu = checks.number(f"Poisson's ratio of {of}", poisson, low=-0.99, high=0.5)
    return young / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
