"""The stiffness of multilinear elements on a grid, applied without any matrix.

An element's corner values are split into *modes*: along each axis, their sum or their difference.
Its energy is a short quadratic form in those. Fields are indexed ``[field, x, y]`` or
``[field, x, y, z]``, which is the order of the mesh's nodes.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..checks import Array

STRIP = 24_000  # elements treated at once, so that temporaries stay in the cache

Mode = tuple[int, ...]  # a field, then for each axis 1 if it is differenced and 0 if summed


class GridStiffness:
    """The stiffness of the boxes ``labels[x, y, ...]`` between the ``lines``, per unit volume.

    ``matrices`` are those of the phases, and ``operator`` is as in `cell_problem`.
    """

    def __init__(
        self, lines: Sequence[Array], labels: Array, matrices: Array, operator: Array
    ) -> None:
        dim, fields = len(lines), operator.shape[1]
        # Elements of one phase and one shape are of a kind, and share their form.
        self.kinds, widths = np.ascontiguousarray(labels), []
        for axis, along in enumerate(lines):
            shares = np.diff(along) / along[-1]
            _, first, shape = np.unique(shares.round(12), return_index=True, return_inverse=True)
            if np.ptp(shares) < 1e-9:
                widths.append(np.array([along[-1] / shares.size]))
                continue
            widths.append(np.diff(along)[first])
            self.kinds = self.kinds * np.intp(first.size) + along_axis(shape, axis, dim)
        sides = np.ix_(*widths)
        volume = math.prod(sides) / math.prod(along[-1] for along in lines)
        by_axis = np.einsum("kfa,pkl,lgb->fagbp", operator, matrices, operator)

        self.form: dict[tuple[Mode, Mode], Array] = {}
        for f, a, g, b in np.argwhere(by_axis.any(axis=-1)):  # field f by axis a, field g by axis b
            for bends in itertools.product((0, 1), repeat=dim):
                if bends[a] or bends[b]:
                    continue
                weight = volume / (sides[a] * sides[b]) / 4 ** (dim - 1) / 3 ** sum(bends)
                key = (f, *bends[:a], 1, *bends[a + 1 :]), (g, *bends[:b], 1, *bends[b + 1 :])
                entry = np.multiply.outer(by_axis[f, a, g, b], weight).ravel()
                self.form[key] = self.form.get(key, 0) + entry
        self.shape = (fields, *(along.size for along in lines))

    def __call__(self, u: Array) -> Array:
        """The stiffness matrix times a nodal field."""
        result = np.zeros(self.shape)
        step = max(1, STRIP // self.kinds[0].size)
        for start in range(0, len(self.kinds), step):
            kinds = self.kinds[start : start + step].astype(np.intp, copy=False)
            modes = _to_modes(u[:, start : start + step + 1])
            forces: dict[Mode, Array] = {}
            for (row, column), values in self.form.items():
                force = values.take(kinds, mode="clip")
                force *= modes[column]
                forces[row] = np.add(force, forces[row], out=force) if row in forces else force
            for (field,), force in _from_modes(forces, kinds.ndim).items():
                result[field, start : start + step + 1] += force
        return result


def along_axis(values: Array, axis: int, dim: int) -> Array:
    """A list of values, shaped to run along one axis of a grid."""
    return values.reshape([-1 if k == axis else 1 for k in range(dim)])


def box_sizes(lines: Sequence[Array], without: int | None = None) -> Array:
    """The volume of each box of a grid or, ``without`` one axis, the area of its face."""
    widths = [np.diff(along) for axis, along in enumerate(lines) if axis != without]
    return np.asarray(math.prod(np.ix_(*widths)))


def neighbour_slices(axis: int) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """The indices that pick the lower and the upper of each two neighbours along an axis."""
    before = (slice(None),) * axis
    return (*before, slice(None, -1)), (*before, slice(1, None))


def to_corners(values: Array, axes: Sequence[int]) -> Array:
    """Share out values of the elements equally to their corners along some axes."""
    for axis in axes:
        padded = np.pad(values, [(1, 1) if k == axis else (0, 0) for k in range(values.ndim)])
        lower, upper = neighbour_slices(axis)
        values = (padded[lower] + padded[upper]) / 2
    return values


def _to_modes(u: Array) -> dict[Mode, Array]:
    """Split a nodal field into the modes of each element."""
    modes: dict[Mode, Array] = {(index,): field for index, field in enumerate(u)}
    for axis in range(u.ndim - 1):
        lower, upper = neighbour_slices(axis)
        split = {}
        for mode, values in modes.items():
            split[*mode, 1] = values[upper] - values[lower]
            if any(mode[1:]) or axis < u.ndim - 2:  # the plain sum has no energy
                split[*mode, 0] = values[upper] + values[lower]
        modes = split
    return modes


def _from_modes(forces: dict[Mode, Array], dim: int) -> dict[Mode, Array]:
    """The transpose of `_to_modes`, which gives nodal forces."""
    for axis in reversed(range(dim)):
        lower, upper = neighbour_slices(axis)
        joined = {}
        for mode in dict.fromkeys(key[:-1] for key in forces):
            summed, differenced = (forces.get((*mode, k), 0.0) for k in (0, 1))
            rising = np.add(summed, differenced)
            nodal = np.empty([n + 1 if k == axis else n for k, n in enumerate(rising.shape)])
            np.subtract(summed, differenced, out=nodal[lower])
            np.moveaxis(nodal, axis, 0)[-1] = 0
            nodal[upper] += rising
            joined[mode] = nodal
        forces = joined
    return forces
