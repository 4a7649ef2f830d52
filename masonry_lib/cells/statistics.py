"""Functions that describe a picture of two phases, along its rows."""

import numpy as np

from ..checks import Array


def two_point(inside: Array, lags: Array) -> Array:
    """S₂ [-] at each lag [pixels]: the probability that two pixels of a row lie in a phase.

    ``inside[row, column]`` is True in that phase.
    """
    inside = np.ascontiguousarray(inside)
    pairs = (inside[:, lag:] & inside[:, : inside.shape[1] - lag] for lag in lags)
    return np.array([np.count_nonzero(both) / both.size for both in pairs])


def lineal_path(inside: Array, lags: Array) -> Array:
    """L [-]: as `two_point`, but all pixels between the two must lie in the phase as well."""
    rows, columns = inside.shape
    edges = np.flatnonzero(np.diff(np.pad(inside, ((0, 0), (1, 1)))))
    chords = np.bincount(edges[1::2] - edges[::2], minlength=1)
    fitting = np.maximum(np.arange(chords.size) - lags[:, None], 0) @ chords
    return np.asarray(fitting / (rows * (columns - lags)))


def mean_chord(inside: Array) -> float:
    """The mean length of an unbroken run of the phase, in pixels."""
    runs = np.count_nonzero(inside[:, 1:] > inside[:, :-1]) + np.count_nonzero(inside[:, 0])
    return np.count_nonzero(inside) / runs
