"""What is left between readings and their model: its size, its memory, and a shift in time."""

from typing import NamedTuple

import numpy as np
import scipy  # its parts are slow to import, and load at first use

from ..checks import Array

Z = 1.96  # standard deviations to either end of a 95 % interval
FEWEST_READINGS = 10  # from which a scatter is estimated
FEWEST_BLOCKS = 20  # from which a correlation is estimated
STILL_ALIKE = 0.3  # the correlation from which fewer and longer blocks are looked at too
CLOCKS_DIFFER = 0.75  # hours, from which a shift is no sensor's sluggishness
LONGEST_SHIFT = 14.0  # hours


class Errors(NamedTuple):
    """How many ``independent`` ones some ``readings`` are worth, and their root mean square."""

    readings: int
    independent: float
    scatter: float
    is_stated: bool = False

    @property
    def of_the_mean(self) -> float:
        """The standard error, widened by Student's t unless the scatter was known beforehand."""
        widening = 1 if self.is_stated else scipy.stats.t.ppf(0.975, max(self.independent, 2)) / Z
        return float(widening * self.scatter / np.sqrt(self.independent))


def rms(values: Array) -> float:
    """The root mean square, without the gaps."""
    return float(np.sqrt(np.nanmean(np.square(values))))


def errors_of(residuals: Array, least: float = 0.0) -> Errors:
    """With a correlation ρ from each reading to the next, n are worth n (1 − ρ) / (1 + ρ).

    Quick noise on top of a slow drift would hide that ρ. So the same is asked of the means of 2,
    4, 8 and more readings, and the lowest worth counts. The scatter is at ``least`` so much.
    """
    square, worth, means = rms(residuals) ** 2, float(residuals.size), residuals
    while (power := means @ means) > 0:
        count = means.size
        rho = means[1:] @ means[:-1] / power
        rho = np.clip(rho + (1 + 3 * rho) / count, 0, 1)  # a fit takes some away (Kendall's bias)
        independent = max(count * (1 - rho) / (1 + rho), 1)
        worth = min(worth, independent * square / (power / count))
        if count < 2 * (FEWEST_READINGS if rho > STILL_ALIKE else FEWEST_BLOCKS):
            break
        means = means[: count // 2 * 2].reshape(-1, 2).mean(axis=1)
    return Errors(residuals.size, max(worth, 1.0), max(square**0.5, least))


def hours_late(readings: Array, expected: Array, hours: Array, sharp: bool = False) -> float:
    """By how much the readings' changes come later than those expected, or 0 if that is not clear.

    It is clear if the shift leaves unexplained under half of what no shift does. If it must be
    ``sharp``, the same holds beside a shift that is an hour longer or shorter.
    """
    known = np.isfinite(readings + expected)
    if known.sum() < 2 * FEWEST_BLOCKS:
        return 0.0
    step = max(float(np.median(np.diff(hours))), 1 / 12)
    grid = np.arange(hours[known][0], hours[known][-1], step)
    an_hour, most = max(round(1 / step), 1), int(min(LONGEST_SHIFT / step, grid.size / 4))
    if most < 4 * an_hour:
        return 0.0
    even = (np.interp(grid, hours[known], one[known]) for one in (readings, expected))
    ours, theirs = (
        scipy.signal.detrend(one[an_hour:] - one[:-an_hour], type="constant") for one in even
    )
    middle = theirs[most:-most]
    moved = np.lib.stride_tricks.sliding_window_view(ours, middle.size)  # from −most to most steps
    sizes = np.sqrt(np.einsum("ij,ij->i", moved, moved) * (middle @ middle))
    likeness = np.einsum("ij,j->i", moved, middle) / np.maximum(sizes, 1e-300)
    unexplained, best = np.pad(1 - likeness.clip(0) ** 2, an_hour), likeness.argmax()
    rivals = unexplained[[most + an_hour, *([best, best + 2 * an_hour] if sharp else [])]].min()
    is_clear = unexplained[best + an_hour] < rivals / 2 and rivals > (0.5 if sharp else 0.05)
    late = float((best - most) * step)
    return late if is_clear and abs(late) >= CLOCKS_DIFFER else 0.0


def clock_words(sensor: str, late: float) -> str:
    """Why a sensor's clock is doubted."""
    return (
        f"{sensor} changes {abs(late):.1f} hours {'later' if late > 0 else 'earlier'} than the "
        "other readings imply. Do the loggers' clocks differ, by summer time or a time zone?"
    )
