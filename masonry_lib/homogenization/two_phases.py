"""A cell of two isotropic phases in perfect contact, for which one curve answers every question.

Let the phases couple some fields by the matrices A and B. The combinations of fields that make
both diagonal do not interact, so each sees plain conduction at a contrast of its own.
"""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import make_interp_spline

from ..checks import Array

# Beyond these contrasts the conductivity is constant, or in proportion to the weaker phase's.
_DECADES = np.array([0.5, 1, 1.5, 2, 2.5, 3, 3.75, 5, 6.5, 8])
LOG_CONTRASTS = np.concatenate([-_DECADES[::-1], [0], _DECADES]) * np.log(10)


class TwoPhases:
    """``conductivity(r)`` is the cell's tensor, in any dimension, when its phases have 1 and r."""

    def __init__(self, conductivity: Callable[[float], Array]) -> None:
        tensors = np.array([conductivity(contrast) for contrast in np.exp(LOG_CONTRASTS)])
        self._log_tensor = make_interp_spline(LOG_CONTRASTS, _matrix_function(np.log, tensors), k=5)

    def coupled(self, first: Array, second: Array) -> Array:
        """From the phases' ``[..., field, field]``, the cell's ``[..., field, axis, field, axis]``.

        The phases' matrices must be symmetric and positive.
        """
        root = np.linalg.cholesky(first + second)
        inverse_root = np.linalg.inv(root)
        modes = inverse_root.mT @ np.linalg.eigh(inverse_root @ first @ inverse_root.mT)[1]
        in_first = np.sum(modes * (first @ modes), axis=-2)
        in_second = np.sum(modes * (second @ modes), axis=-2)
        tensors = in_first[..., None, None] * self._tensor(np.log(in_second / in_first))
        fluxes = (first + second) @ modes
        return np.asarray(np.einsum("...am,...mij,...bm->...aibj", fluxes, tensors, fluxes))

    def _tensor(self, log_contrast: Array) -> Array:
        # Extrapolate along the line through the last two contrasts, as a spline would oscillate.
        within = log_contrast.clip(*LOG_CONTRASTS[[0, -1]])
        inner = log_contrast.clip(*LOG_CONTRASTS[[1, -2]])
        at_end, before = self._log_tensor(within), self._log_tensor(inner)
        beyond = np.abs(log_contrast - within) / (LOG_CONTRASTS[-1] - LOG_CONTRASTS[-2])
        return _matrix_function(np.exp, at_end + beyond[..., None, None] * (at_end - before))


def _matrix_function(function: Callable[[Array], Array], symmetric: Array) -> Array:
    """A function of matrices, taken on their eigenvalues."""
    values, vectors = np.linalg.eigh(symmetric)
    return np.asarray((vectors * function(values)[..., None, :]) @ vectors.mT)
