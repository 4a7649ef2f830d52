"""Bounds on the effective conductivity that need the volume fractions alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..cells.cell import Phase
from ..cells.mesh_cell import AnyCell, as_any_cell
from ..checks import Array
from ..result import Result
from .phases import phase_conductivities


@dataclass(frozen=True, repr=False)
class Bounds(Result):
    """Bounds on a cell's effective thermal conductivity along one direction.

    - ``voigt``: The upper bound for any cell, which is the phases' arithmetic mean by volume.
      [W/(m K)]
    - ``reuss``: The lower bound for any cell, which is their harmonic mean by volume. [W/(m K)]
    - ``hashin_shtrikman``: The closer lower and upper bounds for a cell that is isotropic as a
      whole. It is None if a phase is anisotropic. [W/(m K)]
    """

    voigt: float
    reuss: float
    hashin_shtrikman: tuple[float, float] | None

    def _rows(self) -> dict[str, str]:
        rows = {"Voigt": f"{self.voigt:.4f}", "Reuss": f"{self.reuss:.4f}"}
        if pair := self.hashin_shtrikman:
            rows["Hashin–Shtrikman"] = f"{pair[0]:.4f} to {pair[1]:.4f}, if the cell is isotropic"
        return rows


def bounds(cell: AnyCell | Mesh, chi: Mapping[Phase, ArrayLike], direction: str = "x") -> Bounds:
    """Bound the effective thermal conductivity of a cell from its volume fractions alone.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two or three dimensions. For a mesh, see `conductivity`.
    chi : dict
        The conductivity of each phase, as `conductivity` takes it. [W/(m K)]
    direction : str
        The direction of the heat flow: "x", "y" or "z". It matters only for anisotropic phases.

    Returns
    -------
    Bounds
        The bounds of Voigt, of Reuss, and of Hashin and Shtrikman.

    References
    ----------
    Sýkora et al., section 3.2 and Table 2, for the bounds of Voigt and Reuss. Those of Hashin and
    Shtrikman are not in the paper.
    """
    cell = as_any_cell(cell, "chi", chi)
    axis = "xyz".index(checks.choice("direction", direction, "xyz"[: cell.dim]))
    holes = round(1 - sum(cell.fractions.values()), 9)
    fractions = np.array([*cell.fractions.values(), holes])
    matrices = np.array([*phase_conductivities(cell, chi), np.zeros((cell.dim, cell.dim))])
    matrices, fractions = matrices[fractions > 0], fractions[fractions > 0]
    along = matrices[:, axis, axis]
    reuss = 0.0
    if along.all():
        reuss = np.linalg.inv(np.tensordot(fractions, np.linalg.inv(matrices), 1))[axis, axis]
    pair = None
    if np.array_equal(matrices, along[:, None, None] * np.eye(cell.dim)):
        low, high = (cell.dim - 1) * along.min(), (cell.dim - 1) * along.max()
        pair = (_hashin_shtrikman(fractions, along, low), _hashin_shtrikman(fractions, along, high))
    return Bounds(float(fractions @ along), float(reuss), pair)


def _hashin_shtrikman(fractions: Array, chi: Array, reference: float) -> float:
    """The bound whose ``reference`` is the least or the greatest χ, times 1 in 2D or 2 in 3D."""
    return float(1 / (fractions @ (1 / (chi + reference))) - reference) if reference else 0.0
