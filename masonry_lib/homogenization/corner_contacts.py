"""Whether a result suffers from phases that meet only at corners.

Two strong pixels that touch diagonally share a node, through which bilinear elements pass more
than a point can. Each such contact lacks a resistance, and the energy in its two elements tells
what that resistance would have cost. The estimate is good to a factor of a few.
"""

from typing import TypeGuard

import numpy as np
from scipy import ndimage

from ..cells.cell import Cell
from ..cells.mesh_cell import AnyCell
from ..cells.meshing import Meshing
from ..checks import Array
from ..notes import doubt, warn
from .cell_problem import Solution

NOTABLE = 0.02  # the estimated excess from which a result gets a warning
DETOUR = 4.0  # the resistance of the way round one contact, in units of a strong pixel's
AT_ONCE = 100_000  # contacts, so that temporaries stay small


def has_corners(cell: AnyCell, boundary: str) -> TypeGuard[Cell]:
    """Whether phases meet at a corner anywhere, whatever they are made of."""
    if not isinstance(cell, Cell) or cell.dim == 3:
        return False
    labels = np.pad(cell.labels, (0, int(boundary == "periodic")), mode="wrap")
    across, down = labels[:, 1:] != labels[:, :-1], labels[1:] != labels[:-1]
    return bool(np.any(across[1:] & across[:-1] & down[:, 1:] & down[:, :-1]))


def warn_of_corners(excess: float, quantity: str) -> None:
    """Warn if the `corner_excess` is notable."""
    if excess > NOTABLE:
        amount = f"roughly {100 * excess:.0f} %" if excess < 0.25 else "far"
        note = doubt(
            f"Phases meet at corners, and the pixels are too coarse for their contrast: the "
            f"{quantity} may be {amount} too high. Redraw thin joints and cracks so that their "
            "pixels share sides, or see how the result changes with a finer Meshing."
        )
        warn([note])


def corner_excess(
    cell: Cell,
    matrices: Array,
    operator: Array,
    boundary: str,
    solution: Solution,
    meshing: Meshing | None,
) -> float:
    """The share by which contacts raise a plane cell's result, under the worst load."""
    labels, (x, y) = cell.grid, cell.mesh_lines(meshing)
    contacts = _find_contacts(labels, np.trace(matrices, axis1=1, axis2=2), boundary == "periodic")
    nodal = solution.fluctuation.reshape(*solution.fluctuation.shape[:2], x.size, y.size)
    first_x, first_y = x.searchsorted(cell.x), y.searchsorted(cell.y)

    def energy(column: Array, row: Array, right: bool, top: Array) -> Array:
        """The energy ``[load, contact]`` in the element at one corner of each pixel."""
        i = first_x[column + 1] - 1 if right else first_x[column]
        j = np.where(top, first_y[row + 1] - 1, first_y[row])
        width, height = x[i + 1] - x[i], y[j + 1] - y[j]
        up = nodal[:, :, i + 1, j + 1] - nodal[:, :, i, j]
        down = nodal[:, :, i + 1, j] - nodal[:, :, i, j + 1]
        slopes = np.array([(up + down) / (2 * width), (up - down) / (2 * height)])
        strain = np.einsum("kfa,alfc->klc", operator, slopes) + solution.macro[:, :, None]
        stress = np.einsum("ckm,mlc->klc", matrices[labels[column, row]], strain)
        return np.asarray(np.sum(strain * stress, axis=0) * width * height)

    lost = np.zeros(len(nodal))
    for start in range(0, contacts[-1].size, AT_ONCE):
        batch = slice(start, start + AT_ONCE)
        columns, rows, rising, resistance = (values[..., batch] for values in contacts)
        left = energy(columns[0], rows[0], right=True, top=rising)
        right = energy(columns[1], rows[1], right=False, top=~rising)
        lost += np.minimum(left, right) @ resistance / 2  # half of it crosses the contact
    total = np.diag(solution.macro.T @ solution.matrix @ solution.macro) * x[-1] * y[-1]
    return float(np.max(lost[total > 0] / total[total > 0], initial=0))


def _find_contacts(labels: Array, strength: Array, periodic: bool) -> tuple[Array, ...]:
    """Where both pixels of one diagonal of ``labels[x, y]`` are stronger than the other two.

    Returns those pixels' columns and rows as ``[left or right, contact]``, whether the diagonal
    rises, and the resistance that the contact lacks.
    """
    levels, rank = np.unique(strength, return_inverse=True)
    ranks = np.pad(rank.astype(np.uint8)[labels], (0, int(periodic)), mode="wrap")
    up, down = (ranks[:-1, :-1], ranks[1:, 1:]), (ranks[:-1, 1:], ranks[1:, :-1])
    is_rising = np.minimum(*up) > np.maximum(*down)
    x, y = np.nonzero(is_rising | (np.minimum(*down) > np.maximum(*up)))
    rising = is_rising[x, y]
    left_y, right_y = np.where(rising, y, y + 1), np.where(rising, y + 1, y)  # of the strong pair
    strong = np.minimum(ranks[x, left_y], ranks[x + 1, right_y])
    weak = np.maximum(ranks[x, right_y], ranks[x + 1, left_y])

    # A checkerboard conducts as the geometric mean, and one of single pixels as the arithmetic.
    ratio = levels[weak] / levels[strong]
    with np.errstate(divide="ignore"):
        resistance = 1 / np.sqrt(ratio) - 2 / (1 + ratio)
    # Where that is large the flux would rather go round, the further the more contacts are chained.
    if (blocked := resistance > DETOUR).any():
        chain = ndimage.label(ranks <= weak[blocked].max(), np.ones((3, 3)))[0][x, right_y]
        links = np.bincount(chain, blocked)[chain].clip(1, max(labels.shape))
        resistance = np.minimum(resistance, DETOUR * links)
    columns, rows = np.array([x, x + 1]), np.array([left_y, right_y])
    return columns % labels.shape[0], rows % labels.shape[1], rising, resistance
