"""Bounds on the effective conductivity that need the volume fractions alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..cells.cell import Cell, Phase, as_cell
from ..checks import Array
from ..summary import Summary
from .conduction import phase_conductivities


@dataclass(frozen=True, repr=False)
class Bounds(Summary):
    """In W/(m K). Voigt and Reuss bound any cell.

    The (lower, upper) pair of Hashin and Shtrikman bounds a cell that is isotropic in the plane.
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
    """The bounds along "x" or "y", for conductivities as `conductivity` takes them."""
    axis = "xy".index(checks.choice("direction", direction, "xy"))
    fractions = np.array(list(as_cell(cell).fractions.values()))
    matrices = phase_conductivities(cell, chi)[fractions > 0]
    fractions = fractions[fractions > 0]
    along = matrices[:, axis, axis]
    reuss = 0.0
    if along.all():
        reuss = np.linalg.inv(np.tensordot(fractions, np.linalg.inv(matrices), 1))[axis, axis]
    pair = None
    if np.array_equal(matrices, along[:, None, None] * np.eye(2)):
        pair = (_coated(fractions, along, along.min()), _coated(fractions, along, along.max()))
    return Bounds(float(fractions @ along), float(reuss), pair)


def _coated(fractions: Array, chi: Array, coating: float) -> float:
    """Discs of every phase, embedded in one of them."""
    return float(1 / (fractions @ (1 / (chi + coating))) - coating) if coating else 0.0
