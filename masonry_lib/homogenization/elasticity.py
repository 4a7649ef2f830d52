"""Effective stiffness in plane stress (section 3.1 of the paper)."""

from collections.abc import Mapping

import numpy as np

from .. import checks
from ..cells.cell import Cell, Phase, as_plane
from ..cells.meshing import Meshing
from ..checks import Array
from ..summary import matrix_text
from .cell_problem import SYMMETRIC_GRADIENT
from .homogenized import Homogenized


class Stiffness(Homogenized):
    """The 3×3 ``tensor`` L_hom in Pa, in the order xx, yy, γ_xy, and the fields behind it.

    The first index of each field is the load: a unit macroscopic strain, or a unit stress.
    """

    @property
    def compliance(self) -> Array:
        """M_hom, the inverse of the tensor, in 1/Pa."""
        return self._inverse("The cell does not resist every strain: M_hom is infinite.")

    @property
    def fluctuation(self) -> Array:
        """u* as ``[load, axis, node]``, in m."""
        return self.solution.fluctuation

    @property
    def strain(self) -> Array:
        """Element means as ``[load, component, element]``."""
        return self._strain

    @property
    def stress(self) -> Array:
        """Element means as ``[load, component, element]``, in Pa."""
        return self._stress

    def _rows(self) -> dict[str, str]:
        return {"L_hom, GPa": matrix_text(self.tensor / 1e9, ".3f"), **super()._rows()}


def stiffness(
    cell: Cell,
    elastic: Mapping[Phase, tuple[float, float]],
    boundary: str = "periodic",
    *,
    load: str = "strain",
    meshing: Meshing | None = None,
) -> Stiffness:
    """Homogenize the phases' (Young's modulus in Pa, Poisson's ratio).

    The boundaries are those of `conductivity`: "temperature" holds u* = 0, and "flux" applies a
    uniform traction. ``load`` prescribes the macroscopic "strain", or the "stress" through the
    paper's augmented system.
    """
    constants = checks.per_phase("elastic", elastic, as_plane(cell, "stiffness").phases)
    matrices = [
        plane_stress(*checks.pair(f"elastic[{phase!r}]", pair, "(E in Pa, ν)"), of=phase)
        for phase, pair in zip(cell.phases, constants, strict=True)
    ]
    checks.choice("load", load, ("strain", "stress"))
    return Stiffness.of(cell, np.array(matrices), SYMMETRIC_GRADIENT, boundary, load, meshing)


def plane_stress(young: float, poisson: float, of: object = "the phase") -> Array:
    """The stiffness L of an isotropic phase, in Pa."""
    young = checks.number(f"Young's modulus of {of}", young, "Pa", low=0)
    nu = checks.number(f"Poisson's ratio of {of}", poisson, low=-0.99, high=0.5)
    return young / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
