"""The exact inverse of a uniform cell's stiffness, with which the iteration is preconditioned.

Along each axis the field is "periodic", held ("temperature") or free ("flux"). It then splits into
waves that do not interact. On equal pixels a fast transform finds them, and on any other grid the
eigenvectors of each axis do.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import fft, linalg

from ..cells.meshing import is_even
from ..checks import Array
from .grid import along_axis

Inverse = Callable[[Array], Array]


def uniform_inverse(lines: Sequence[Array], sides: Sequence[str], conductivity: Array) -> Inverse:
    """The map from nodal loads to the field, in a cell of one ``conductivity[field, axis]``."""
    if all(is_even(along) and along.size > 3 for along in lines) and len(set(sides)) == 1:
        return _by_transform(lines, sides[0], conductivity)
    return _by_eigenvectors(lines, sides, conductivity)


def _inverse_rates(rates: Sequence[Array], conductivity: Array) -> Array:
    """One over the sum of the waves' ``rates`` along each axis, and 0 for a constant."""
    grids = [along_axis(rate, axis, len(rates)) for axis, rate in enumerate(rates)]
    total = np.array([sum(map(np.multiply, along_axes, grids)) for along_axes in conductivity])
    return np.asarray(np.divide(1, total, out=total, where=total > 0))


def _by_transform(lines: Sequence[Array], side: str, conductivity: Array) -> Inverse:
    """The inverse on equal pixels. Single precision is enough, since it only steers the search."""
    counts, dim = [along.size - 1 for along in lines], len(lines)
    frequencies = {
        "periodic": [np.arange(n if k < dim - 1 else n // 2 + 1) / n for k, n in enumerate(counts)],
        "temperature": [np.arange(1, n) / n / 2 for n in counts],
        "flux": [np.arange(n + 1) / n / 2 for n in counts],
    }[side]
    sines = [np.sin(np.pi * frequency) ** 2 for frequency in frequencies]
    masses = [1 - 2 / 3 * sine for sine in sines]
    rates = [4 * s / m / along[1] ** 2 for s, m, along in zip(sines, masses, lines, strict=True)]
    inverse = _inverse_rates(rates, conductivity)
    for axis, mass in enumerate(masses):
        inverse /= along_axis(mass, axis, dim)
    unit = float(inverse.max())
    inverse, axes = (inverse / unit).astype(np.float32), tuple(range(1, dim + 1))

    def solve(residual: Array) -> Array:
        size = float(np.linalg.norm(residual.reshape(-1))) or 1.0
        loads = np.multiply(residual, 1 / size, out=np.empty(residual.shape, np.float32))
        if side == "periodic":
            for axis in axes:
                loads.swapaxes(0, axis)[0] += loads.swapaxes(0, axis)[-1]
            spectrum = fft.rfftn(loads[:, *[slice(-1)] * dim], axes=axes)
            spectrum *= inverse
            field = fft.irfftn(spectrum, counts, axes=axes, overwrite_x=True)
            field = np.pad(field, [(0, 0), *[(0, 1)] * dim], mode="wrap")
        elif side == "temperature":
            spectrum = fft.dstn(loads[:, *[slice(1, -1)] * dim], 1, axes=axes) * inverse
            field = fft.idstn(spectrum, 1, axes=axes, overwrite_x=True)
            field = np.pad(field, [(0, 0), *[(1, 1)] * dim])
        else:
            for axis in axes:
                loads.swapaxes(0, axis)[[0, -1]] *= 2
            spectrum = fft.dctn(loads, 1, axes=axes, overwrite_x=True) * inverse
            field = fft.idctn(spectrum, 1, axes=axes, overwrite_x=True)
        return np.multiply(field, size * unit * math.prod(counts), dtype=float)

    return solve


def _by_eigenvectors(lines: Sequence[Array], sides: Sequence[str], conductivity: Array) -> Inverse:
    """The inverse on any grid."""
    rates, waves = zip(*map(_waves, lines, sides), strict=True)
    inverse = _inverse_rates(rates, conductivity)

    def solve(residual: Array) -> Array:
        # Each product takes the first axis of the grid and puts its result last.
        for along in waves:
            residual = np.array([np.tensordot(field, along, (0, 0)) for field in residual])
        field = residual * inverse
        for along in waves:
            field = np.array([np.tensordot(spectrum, along, (0, 1)) for spectrum in field])
        return field

    return solve


def _waves(along: Array, side: str) -> tuple[Array, Array]:
    """The rates of decay on a line, and the waves ``[node, wave]``, each of mean square 1."""
    nodes, widths = np.eye(along.size), np.diff(along)
    free = {"flux": nodes, "temperature": nodes[:, 1:-1], "periodic": nodes[:, :-1].copy()}[side]
    if side == "periodic":
        free[-1, 0] = 1
    if not free.size:
        return np.zeros(0), free
    rise, mean = free[1:] - free[:-1], (free[1:] + free[:-1]) / 2
    mass = (mean.T * widths) @ mean + (rise.T * widths) @ rise / 12
    rates, waves = linalg.eigh((rise.T / widths) @ rise, mass)
    if side != "temperature":
        rates[0] = 0  # the constant, whose rate is only rounding
    return rates, free @ waves * np.sqrt(along[-1])
