"""The residuals of a fit: their size, their correlation in time, and a shift of the clock."""

from typing import NamedTuple

import numpy as np
import scipy  # its parts are slow to import, and load at first use
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..notes import Note, doubt

Z_95 = 1.96  # standard deviations to either end of a 95 % interval
MIN_READINGS = 10  # to estimate a scatter
MIN_BLOCKS = 20  # to estimate a correlation
STRONG_CORRELATION = 0.3  # above it, fewer and longer blocks are tested too
MIN_SHIFT, MAX_SHIFT = 0.75, 14.0  # hours between two clocks; less may be a sluggish sensor


class SensorErrors(NamedTuple):
    """The number of ``readings``, how many ``independent`` ones they are worth, and their RMS."""

    readings: int
    independent: float
    scatter: float
    is_stated: bool = False  # whether the scatter was given, and not estimated

    @property
    def standard_error(self) -> float:
        """The standard error of the mean, widened by Student's t if the scatter is estimated."""
        widening = 1 if self.is_stated else student_t(max(self.independent, 2)) / Z_95
        return float(widening * self.scatter / np.sqrt(self.independent))


def student_t(degrees_of_freedom: float) -> float:
    """Standard errors to either end of a 95 % interval, if the scatter is estimated."""
    return float(scipy.stats.t.ppf(0.975, degrees_of_freedom))


def rms(values: Array) -> float:
    """The root mean square, ignoring NaN."""
    return float(np.sqrt(np.nanmean(np.square(values))))


def estimate_errors(residuals: Array, min_scatter: float = 0.0) -> SensorErrors:
    """Estimate the scatter of residuals, and how many independent readings they are worth.

    With a correlation ρ from each reading to the next, n are worth n (1 − ρ) / (1 + ρ). Quick noise
    on top of a slow drift would hide that ρ. So the means of blocks of 2, 4, 8 and more readings
    are tested too, and the lowest result counts.
    """
    mean_square, worth, means = rms(residuals) ** 2, float(residuals.size), residuals
    while (sum_of_squares := means @ means) > 0:
        count = means.size
        rho = means[1:] @ means[:-1] / sum_of_squares
        rho = np.clip(rho + (1 + 3 * rho) / count, 0, 1)  # a fit takes some away (Kendall's bias)
        independent = max(count * (1 - rho) / (1 + rho), 1)
        worth = min(worth, independent * mean_square / (sum_of_squares / count))
        if count < 2 * (MIN_READINGS if rho > STRONG_CORRELATION else MIN_BLOCKS):
            break
        means = means[: count // 2 * 2].reshape(-1, 2).mean(axis=1)
    return SensorErrors(residuals.size, max(worth, 1.0), max(mean_square**0.5, min_scatter))


def clock_shift(readings: Array, expected: Array, hours: Array, sharp: bool = False) -> float:
    """The hours by which the readings change later than expected, or 0 if no shift is clear.

    The hourly changes of both are cross-correlated. The best shift is clear if it leaves under half
    as much unexplained as no shift does. If it must be ``sharp``, it must also beat the shifts that
    are an hour longer and shorter by that much.
    """
    known = np.isfinite(readings + expected)
    if known.sum() < 2 * MIN_BLOCKS:
        return 0.0
    step = max(float(np.median(np.diff(hours))), 1 / 12)
    grid = np.arange(hours[known][0], hours[known][-1], step)
    per_hour, max_lag = max(round(1 / step), 1), int(min(MAX_SHIFT / step, grid.size / 4))
    if max_lag < 4 * per_hour:
        return 0.0

    def hourly_changes(values: Array) -> Array:
        on_grid = np.interp(grid, hours[known], values[known])
        changes = on_grid[per_hour:] - on_grid[:-per_hour]
        return np.asarray(changes - changes.mean())

    reference = hourly_changes(expected)[max_lag:-max_lag]
    lagged = sliding_window_view(hourly_changes(readings), reference.size)  # −max_lag to max_lag
    norms = np.sqrt(np.einsum("ij,ij->i", lagged, lagged) * (reference @ reference))
    correlation = np.einsum("ij,j->i", lagged, reference) / np.maximum(norms, 1e-300)
    unexplained, best = 1 - correlation.clip(0) ** 2, correlation.argmax()
    rival = unexplained[max_lag]  # without a shift
    if sharp:
        if not per_hour <= best < unexplained.size - per_hour:
            return 0.0
        rival = min(rival, unexplained[best - per_hour], unexplained[best + per_hour])
    is_clear = unexplained[best] < rival / 2 and rival > (0.5 if sharp else 0.05)
    shift = float((best - max_lag) * step)
    return shift if is_clear and abs(shift) >= MIN_SHIFT else 0.0


def clock_doubt(sensor: str, shift: float, topic: str) -> Note:
    """The note on a sensor whose changes come ``shift`` hours late."""
    return doubt(
        f"{sensor} changes {abs(shift):.1f} hours {'later' if shift > 0 else 'earlier'} than the "
        "other readings imply. Do the loggers' clocks differ, by summer time or a time zone?",
        topic,
    )
