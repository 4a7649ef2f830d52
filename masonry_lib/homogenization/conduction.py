"""Effective thermal conductivity (sections 2 and 3.1 of the paper)."""

from collections.abc import Mapping

from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..cells.cell import Phase
from ..cells.mesh_cell import AnyCell, as_any_cell
from ..cells.meshing import Meshing
from ..checks import Array
from ..summary import matrix_text
from .cell_problem import gradients
from .homogenized import Homogenized
from .phases import phase_conductivities


class Conductivity(Homogenized):
    """The effective thermal conductivity of a cell, and the local fields behind it.

    ``tensor`` is the 2×2 or 3×3 matrix χ_hom. The first index of each field is the load case: a
    unit macroscopic gradient along each axis in turn, or a unit macroscopic flux. It also keeps the
    ``cell``, ``boundary``, ``load``, ``meshing`` and ``contact`` that `conductivity` was given, and
    the phases' ``matrices`` in W/(m K), as ``[phase, row, column]``.
    """

    @property
    def resistivity(self) -> Array:
        """The effective resistivity Ψ_hom, which is the inverse of the tensor. [m K/W]"""
        return self._inverse("The cell does not conduct in every direction: Ψ_hom is infinite.")

    @property
    def fluctuation(self) -> Array:
        """The temperature's departure t* from the macroscopic field, as ``[load, node]``. [K]"""
        return self._sign * self.solution.fluctuation[:, 0]

    @property
    def gradient(self) -> Array:
        """The mean temperature gradient in each element, as ``[load, axis, element]``. [K/m]"""
        return self._sign * self._strain

    @property
    def flux(self) -> Array:
        """The mean heat flux in each element, as ``[load, axis, element]``. [W/m²]"""
        return -self._sign * self._stress

    @property
    def _sign(self) -> int:
        return -1 if self.load == "flux" else 1  # Fourier's law: the flux is minus the "stress"

    def _rows(self) -> dict[str, str]:
        return {"χ_hom, W/(m K)": matrix_text(self.tensor), **super()._rows()}


def conductivity(
    cell: AnyCell | Mesh,
    chi: Mapping[Phase, ArrayLike],
    boundary: str = "periodic",
    *,
    load: str = "gradient",
    contact: float = 0.0,
    meshing: Meshing | None = None,
) -> Conductivity:
    """Find the effective thermal conductivity of a cell.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two or three dimensions. A mesh must fill a rectangle or a box, but for
        holes, which pass nothing. Its phases are the subdomains that ``chi`` names.
    chi : dict
        The conductivity of each phase, by the phase's name: a number, one number for each axis,
        or a matrix. A phase of 0 is a void. [W/(m K)]
    boundary : str
        What holds on the cell's boundary: "periodic", "temperature" (t* = 0) or "flux" (a uniform
        normal flux). A periodic `brickwork` repeats along x and y only. Its two faces are
        isothermal for the load through the wall.
    load : str
        What is prescribed: the macroscopic "gradient" or the macroscopic "flux".
    contact : float
        A thermal resistance wherever two phases meet. In a picture with 24 or more pixels a side,
        a stepped border is taken to stand for a smooth one. A mesh takes none. [m²K/W]
    meshing : Meshing, optional
        How finely blocks and joints are divided.

    Returns
    -------
    Conductivity
        The effective ``tensor``, and the local fields behind it.

    References
    ----------
    Sýkora et al., sections 2 and 3.1.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> cell = ml.stack_bond(block=(0.10, 0.10), joint=0.02)
    >>> result = ml.conductivity(cell, {"block": 1.9, "mortar": 0.87})
    >>> print(result.tensor.diagonal().round(2))
    [1.48 1.48]
    """
    cell = as_any_cell(cell, "chi", chi)
    matrices = phase_conductivities(cell, chi)
    checks.choice("load", load, ("gradient", "flux"))
    contact = checks.number("contact", contact, "m²K/W", low=0)
    operator = gradients(1, cell.dim)
    return Conductivity(cell, matrices, operator, boundary, load, meshing, contact)
