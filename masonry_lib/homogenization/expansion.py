"""Effective thermal expansion in plane stress."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from skfem import Mesh

from .. import checks
from ..cells.cell import Phase, check_plane
from ..cells.mesh_cell import AnyCell, as_any_cell
from ..cells.meshing import Meshing, gauss_basis, subdomain_indices
from ..checks import Array
from ..result import Result
from ..summary import matrix_text
from .elasticity import Stiffness, stiffness

LARGEST = 1e-3  # 1/K: several times that of any building material


@dataclass(frozen=True, eq=False, repr=False)
class Expansion(Result):
    """The effective thermal expansion of a cell in plane stress.

    - ``tensor``: The strains xx, yy and γ_xy of the unrestrained cell for each kelvin of warming.
      [1/K]
    - ``stiffness``: The cell's stiffness, solved for unit macroscopic stresses.
    """

    tensor: Array
    stiffness: Stiffness

    def _rows(self) -> dict[str, str]:
        return {"α_hom, 10⁻⁶/K": matrix_text(1e6 * self.tensor, ".3f")}


def expansion(
    cell: AnyCell | Mesh,
    elastic: Mapping[Phase, tuple[float, float]],
    alpha: Mapping[Phase, float],
    boundary: str = "periodic",
    *,
    meshing: Meshing | None = None,
) -> Expansion:
    """Find the effective thermal expansion of a cell in plane stress.

    It needs only the cell problem of `stiffness`. By reciprocity, the mean strain of the warmed
    cell is the mean of the phases' thermal strains, each weighted by the local stress under a unit
    macroscopic stress.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two dimensions. For a mesh, see `conductivity`.
    elastic : dict
        The pair (Young's modulus [Pa], Poisson's ratio [-]) of each phase, by the phase's name.
    alpha : dict
        The linear expansion coefficient of each phase, by the phase's name. [1/K]
    boundary : str
        What holds on the cell's boundary: "periodic", "temperature" or "flux". See `stiffness`.
    meshing : Meshing, optional
        How finely blocks and joints are divided. None takes the default of `Cell.mesh`.

    Returns
    -------
    Expansion
        The effective expansion as ``tensor``, and the cell's ``stiffness``.
    """
    cell = as_any_cell(cell, "elastic", elastic)
    check_plane(cell.dim, "expansion")
    values = checks.per_phase("alpha", alpha, cell.phases)
    for phase, value in zip(cell.phases, values, strict=True):
        if abs(checks.number(f"alpha[{phase!r}]", value, "1/K")) > LARGEST:
            raise ValueError(f"alpha[{phase!r}] = {value:g} is in 1/K: did you mean {value:g}e-6?")
    loaded = stiffness(cell, elastic, boundary, load="stress", meshing=meshing)
    shares = gauss_basis(loaded.mesh, centres=True).dx.ravel() / np.prod(cell.size)
    weights = shares * np.array(values)[subdomain_indices(loaded.mesh)]
    return Expansion(loaded.stress[:, :2].sum(axis=1) @ weights, loaded)
