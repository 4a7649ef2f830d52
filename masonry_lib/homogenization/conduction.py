"""Effective thermal conductivity (sections 2 and 3.1 of the paper)."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..cells.cell import Cell, Phase, as_cell
from ..cells.meshing import Meshing
from ..checks import Array
from ..summary import matrix_text
from .cell_problem import GRADIENT
from .homogenized import Homogenized


class Conductivity(Homogenized):
    """The 2×2 ``tensor`` χ_hom in W/(m K), and the fields behind it.

    The first index of each field is the load: a unit macroscopic gradient along x or y, or a
    unit flux.
    """

    @property
    def resistivity(self) -> Array:
        """Ψ_hom, the inverse of the tensor, in m K/W."""
        return self._inverse("The cell does not conduct in every direction: Ψ_hom is infinite.")

    @property
    def fluctuation(self) -> Array:
        """t* as ``[load, node]``, in K."""
        return self._sign * self.solution.fluctuation[:, 0]

    @property
    def gradient(self) -> Array:
        """Element means of ∇t as ``[load, axis, element]``, in K/m."""
        return self._sign * self._strain

    @property
    def flux(self) -> Array:
        """Element means of q as ``[load, axis, element]``, in W/m²."""
        return -self._sign * self._stress

    @property
    def _sign(self) -> int:
        return -1 if self.load == "flux" else 1  # Fourier's law: the flux is minus the "stress"

    def _rows(self) -> dict[str, str]:
        return {"χ_hom, W/(m K)": matrix_text(self.tensor), **super()._rows()}


def conductivity(
    cell: Cell,
    chi: Mapping[Phase, ArrayLike],
    boundary: str = "periodic",
    *,
    load: str = "gradient",
    meshing: Meshing | None = None,
) -> Conductivity:
    """Homogenize the phases' conductivities ``chi``, in W/(m K).

    Each is a number, a pair (χ_x, χ_y) or a 2×2 matrix; 0 is a void. ``boundary`` is
    "periodic", "temperature" (t* = 0) or "flux" (uniform normal flux). ``load`` prescribes the
    macroscopic "gradient", or the "flux" through the paper's augmented system.
    """
    matrices = phase_conductivities(as_cell(cell), chi)
    checks.choice("load", load, ("gradient", "flux"))
    return Conductivity.of(cell, matrices, GRADIENT, boundary, load, meshing)


def phase_conductivities(cell: Cell, chi: Mapping[Phase, ArrayLike]) -> Array:
    """The checked 2×2 conductivity of each of the cell's phases."""
    values = checks.per_phase("chi", chi, cell.phases)
    return np.array([_matrix(f"chi[{k!r}]", v) for k, v in zip(cell.phases, values, strict=True)])


def _matrix(name: str, value: ArrayLike) -> Array:
    if hasattr(value, "chi"):
        raise ValueError(f"{name} is a material. Give its conductivity: material.chi(phi).")
    if not isinstance(value, list | tuple) and np.ndim(value) == 0:
        return checks.number(name, value, "W/(m K)", low=0) * np.eye(2)
    array = checks.finite_array(name, value)
    matrix = np.diag(array) if array.shape == (2,) else array
    if matrix.shape != (2, 2):
        raise ValueError(f"{name} must be a number, a pair (χ_x, χ_y) or a 2×2 matrix.")
    if matrix.any() and not (np.allclose(matrix, matrix.T) and np.linalg.eigvalsh(matrix)[0] > 0):
        raise ValueError(f"{name} must be symmetric and positive in every direction, or all zero.")
    return matrix
