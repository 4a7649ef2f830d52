"""Effective thermal expansion in plane stress."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..cells.cell import Cell, Phase, as_plane
from ..cells.meshing import Meshing, subdomain_indices
from ..checks import Array
from ..summary import Summary, matrix_text
from .elasticity import Stiffness, stiffness
from .grid import box_sizes

LARGEST = 1e-3  # 1/K: several times that of any building material


@dataclass(frozen=True, eq=False, repr=False)
class Expansion(Summary):
    """The strain of the free cell for each kelvin, as ``tensor`` in the order xx, yy, γ_xy."""

    tensor: Array
    stiffness: Stiffness

    def _rows(self) -> dict[str, str]:
        return {"α_hom, 10⁻⁶/K": matrix_text(1e6 * self.tensor, ".3f")}


def expansion(
    cell: Cell,
    elastic: Mapping[Phase, tuple[float, float]],
    alpha: Mapping[Phase, float],
    boundary: str = "periodic",
    *,
    meshing: Meshing | None = None,
) -> Expansion:
    """Homogenize the phases' expansion coefficients ``alpha``, in 1/K; see `stiffness`.

    It needs no cell problem of its own. By reciprocity, the mean strain of the warmed cell is the
    mean of the phases' thermal strains, each weighted by its stress under a unit mean stress.
    """
    values = checks.per_phase("alpha", alpha, as_plane(cell, "expansion").phases)
    for phase, value in zip(cell.phases, values, strict=True):
        if abs(checks.number(f"alpha[{phase!r}]", value, "1/K")) > LARGEST:
            raise ValueError(f"alpha[{phase!r}] = {value:g} is in 1/K: did you mean {value:g}e-6?")
    loaded = stiffness(cell, elastic, boundary, load="stress", meshing=meshing)
    shares = box_sizes(cell.mesh_lines(meshing)).ravel() / np.prod(cell.size)
    weights = shares * np.array(values)[subdomain_indices(loaded.mesh)]
    return Expansion(loaded.stress[:, :2].sum(axis=1) @ weights, loaded)
