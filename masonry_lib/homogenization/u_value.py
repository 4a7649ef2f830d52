"""ISO 6946's estimate of a wall's U-value, which needs no cell problem."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..cells.cell import Cell, Phase, as_cell
from ..cells.through import thickness_axis
from ..result import Result
from .grid import box_sizes
from .phases import phase_conductivities

OUTER_RESISTANCE, INNER_RESISTANCE = 0.04, 0.13  # m²K/W, as usual for a U-value
BEHIND_FURNITURE = 0.25  # m²K/W: the inner surface resistance by which mould is judged


@dataclass(frozen=True, repr=False)
class ULimits(Result):
    """ISO 6946's two limits, between which a wall's true U-value lies.

    - ``lower``: The U-value if no heat flowed sideways in the wall. [W/(m² K)]
    - ``upper``: The U-value if heat flowed sideways without any resistance. [W/(m² K)]
    """

    lower: float
    upper: float

    @property
    def estimate(self) -> float:
        """The standard's U-value, from the mean of the two limits' resistances. [W/(m² K)]"""
        return 2 * self.lower * self.upper / (self.lower + self.upper)

    def _rows(self) -> dict[str, str]:
        return {
            "U, W/(m² K)": f"{self.lower:.3f} to {self.upper:.3f}",
            "ISO 6946 takes": f"{self.estimate:.3f}",
        }


def u_value(resistance: float) -> float:
    """Find a wall's U-value from its thermal resistance.

    The usual surface resistances are added: 0.04 m²K/W outside and 0.13 m²K/W inside.

    Parameters
    ----------
    resistance : float
        The wall's thermal resistance from face to face. [m²K/W]

    Returns
    -------
    float
        The U-value. [W/(m² K)]

    References
    ----------
    ISO 6946. The equations are from an open transcription. We did not read the standard.
    """
    # A ventilated cavity may short-circuit the outer surface, but nothing more.
    if not np.all(np.asarray(resistance, dtype=float) >= -OUTER_RESISTANCE):
        raise ValueError(f"resistance = {resistance} must be a positive number of m²K/W.")
    return 1 / (OUTER_RESISTANCE + resistance + INNER_RESISTANCE)


def u_limits(cell: Cell, chi: Mapping[Phase, ArrayLike]) -> ULimits:
    """Find ISO 6946's lower and upper limit of a wall's U-value, which need no cell problem.

    Both limits include the surface resistances of `u_value`.

    Parameters
    ----------
    cell : Cell
        A `brickwork`, or a plane section with x through the wall.
    chi : dict
        The conductivity of each phase, as `conductivity` takes it. [W/(m K)]

    Returns
    -------
    ULimits
        The ``lower`` and the ``upper`` limit, and the standard's ``estimate`` between them.

    References
    ----------
    ISO 6946. The equations are from an open transcription. We did not read the standard.
    """
    axis = thickness_axis(as_cell(cell))
    local = np.moveaxis(phase_conductivities(cell, chi)[:, axis, axis][cell.grid], axis, -1)
    areas, depths = box_sizes(cell.lines, without=axis).ravel(), np.diff(cell.lines[axis])
    areas = areas / areas.sum()
    columns = local.reshape(areas.size, -1)
    with np.errstate(divide="ignore"):
        lower = areas @ u_value((depths / columns).sum(axis=1))
        upper = u_value((depths / (areas @ columns)).sum())
    return ULimits(float(lower), float(upper))
