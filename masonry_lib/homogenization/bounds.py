"""Bounds on the effective conductivity that need the volume fractions alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..cells.cell import Cell, Phase, as_cell
from ..checks import Array
from ..summary import Summary
from .phases import phase_conductivities


@dataclass(frozen=True, repr=False)
class Bounds(Summary):
    """In W/(m K). Voigt and Reuss bound any cell.

    The (lower, upper) pair of Hashin and Shtrikman bounds a cell that is isotropic as a whole.
    It is None if a phase is anisotropic.
    """

    voigt: float
    reuss: float
    hashin_shtrikman: tuple[float, float] | None

    def _rows(self) -> dict[str, str]:
        rows = {"Voigt": f"{self.voigt:.4f}", "Reuss": f"{self.reuss:.4f}"}
        if self.hashin_shtrikman:
            rows["Hashin–Shtrikman"] = "{:.4f} to {:.4f}".format(*self.hashin_shtrikman)
        return rows


def bounds(cell: Cell, chi: Mapping[Phase, ArrayLike], direction: str = "x") -> Bounds:
    """The bounds along "x", "y" or "z", for conductivities as `conductivity` takes them."""
    axis = "xyz".index(checks.choice("direction", direction, "xyz"[: as_cell(cell).dim]))
    fractions = np.array(list(cell.fractions.values()))
    matrices = phase_conductivities(cell, chi)[fractions > 0]
    fractions = fractions[fractions > 0]
    along = matrices[:, axis, axis]
    reuss = 0.0
    if along.all():
        reuss = np.linalg.inv(np.tensordot(fractions, np.linalg.inv(matrices), 1))[axis, axis]
    pair = None
    if np.array_equal(matrices, along[:, None, None] * np.eye(cell.dim)):
        low, high = (cell.dim - 1) * along.min(), (cell.dim - 1) * along.max()
        pair = (_coated(fractions, along, low), _coated(fractions, along, high))
    return Bounds(float(fractions @ along), float(reuss), pair)


def _coated(fractions: Array, chi: Array, coating: float) -> float:
    """Discs or spheres of every phase, in one whose χ is ``coating`` over 1 or 2."""
    return float(1 / (fractions @ (1 / (chi + coating))) - coating) if coating else 0.0
