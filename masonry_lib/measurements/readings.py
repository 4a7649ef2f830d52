"""Readings over time, from one logger or from several."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Array
from ..notes import Note, doubt, left_out
from .residuals import MIN_READINGS, MIN_SHIFT

HOUR = pd.Timedelta(hours=1)
MAX_DAYS = 5 * 366
MAX_MEDIAN = 45.0  # °C; a warmer record is probably in °F
MAX_FLUX = 2000.0  # W/m²
DEW = 1.05  # what a wet hygrometer may show
UNITS = {"t": "°C", "phi": "0..1", "flux": "W/m²"}
STUCK_HOURS = 4.0  # without a change, from which a sensor may be stuck
MAX_GAP = 3  # steps of its own logger, over which a sensor is interpolated

TimeIndex = pd.DatetimeIndex | pd.TimedeltaIndex


def to_hours(times: pd.Index) -> Array:
    """Convert dates to hours since the first, and durations to hours."""
    return np.asarray((times - times[0] if isinstance(times, pd.DatetimeIndex) else times) / HOUR)


def resample_together(
    readings: Mapping[str, pd.Series], notes: list[Note], least_step: float = 0.0
) -> pd.DataFrame:
    """Resample the readings to even steps over the time that they share, with NaN in their gaps.

    The step is the quickest logger's, or ``least_step`` in hours. A quicker one is averaged, and a
    slower one interpolated. A spike or a stuck sensor counts as a gap.
    """
    cleaned = {
        name: _drop_faulty(name, checked_series(name, series), notes)
        for name, series in readings.items()
    }
    clocks = {name: _clock_kind(series.index) for name, series in cleaned.items()}
    if len(set(clocks.values())) > 1:
        kinds = "; ".join(f"{name} has {kind}" for name, kind in clocks.items())
        raise ValueError(f"The clocks cannot be compared: {kinds}.")
    firsts = pd.Series({name: series.index[0] for name, series in cleaned.items()})
    lasts = pd.Series({name: series.index[-1] for name, series in cleaned.items()})
    start, end = max(firsts), min(lasts)
    if end <= start:
        raise ValueError(
            f"{lasts.idxmin()} ends at {end}, before {firsts.idxmax()} begins. The readings share "
            "no time: check the loggers' clocks."
        )
    if end - start > MAX_DAYS * 24 * HOUR:
        raise ValueError(f"The record runs from {start} to {end}. The limit is {MAX_DAYS} days.")

    hours = {name: to_hours(series.index - start) for name, series in cleaned.items()}
    steps = {name: float(np.median(np.diff(hours[name]))) for name in hours}
    _note_unshared_ends(hours, (end - start) / HOUR, max(steps.values()), notes)
    step = (max(min(steps.values()), least_step, 1 / 60) * HOUR).round("s")
    grid = np.arange((end - start) // step + 1) * (step / HOUR)
    columns = {
        name: _resample(grid, step / HOUR, hours[name], steps[name], series.to_numpy())
        for name, series in cleaned.items()
    }
    return pd.DataFrame(columns, pd.Index(start + step * np.arange(grid.size), name="time"))


def checked_series(name: str, readings: pd.Series) -> pd.Series:
    """Check for numbers with a time index. Sort them, drop gaps, and average repeated times."""
    if not isinstance(readings, pd.Series) or not isinstance(readings.index, TimeIndex):
        raise ValueError(
            f"{name} must be a Series with a time index, as read_record's columns are."
        )
    numbers = pd.to_numeric(readings, errors="coerce").astype(float)
    if (faulty := readings.notna() & ~np.isfinite(numbers)).any():
        raise ValueError(f"{name} holds {readings[faulty].iloc[0]!r}, which is not a number.")
    numbers = numbers.dropna().groupby(level=0).mean()
    if len(numbers) < 2:
        raise ValueError(f"{name} has {len(numbers)} readings: its record is too short.")
    return numbers


def check_unit(name: str, readings: object, unit: str) -> None:
    """Refuse a record's column whose header states another unit, unless it has been rescaled."""
    if not isinstance(readings, pd.Series):
        return
    stated = readings.attrs.get("units", {}).get(readings.name)
    low, high = readings.attrs.get("sizes", {}).get(readings.name, (0, np.inf))
    if stated and stated != unit and low <= readings.abs().max() <= high:
        raise ValueError(
            f"{name} must be in {unit}, but the header of {readings.name!r} says {stated}. If one "
            f'{stated} stands for 2.5 {unit}, say, give the column the unit "[2.5 {unit}]" in the '
            f'reader\'s columns. If it is in {unit} already, give it "[{unit}]".'
        )


def check_readings(name: str, readings: pd.Series, quantity: str) -> None:
    """Refuse what cannot be a temperature "t", a humidity "phi" or a heat "flux" in our unit."""
    check_unit(name, readings, UNITS[quantity])
    numbers = _drop_faulty(name, checked_series(name, readings), [])
    if quantity == "flux":
        checks.number(name, numbers.abs().max(), "W/m²", high=MAX_FLUX)
    elif quantity == "t":
        checks.celsius(name, numbers.min())
        checks.celsius(name, numbers.max())
        if (median := numbers.median()) > MAX_MEDIAN:
            raise ValueError(
                f"{name} is mostly near {median:.0f}. If that is °F, put [°F] in its header."
            )
    elif len(beyond := numbers[~numbers.between(0, DEW)]):
        raise ValueError(
            f"{name} reads {beyond.iloc[0]:g}, but relative humidity is a fraction. For per cent, "
            "put [%] after its header."
        )


def _clock_kind(times: pd.Index) -> str:
    if isinstance(times, pd.TimedeltaIndex):
        return "durations"
    return "dates in a time zone" if times.tz else "dates without a time zone"


def _drop_faulty(name: str, readings: pd.Series, notes: list[Note]) -> pd.Series:
    """Drop a sensor's spikes and the hours in which it was stuck, with a note on each.

    A spike leaves its neighbours by twice the whole record's swing, and by far more than its noise
    or its last digit. A probe's error code, such as 85 °C, lies further from all other readings
    than they lie apart. Only a sensor that changes at most readings can be told to be stuck.
    """
    smooth = readings.rolling(5, center=True, min_periods=1).median()
    limits = 2 * np.ptp(smooth), 10 * readings.diff().abs().median(), 0.2 * smooth.abs().median()
    is_spike = (readings - smooth).abs() > max(limits)
    levels = np.unique(readings)
    for end, beside in ((0, 1), (-1, -2)) if levels.size > 4 else ():
        is_apart = abs(levels[end] - levels[beside]) > max(np.ptp(levels[1:-1]), *limits[1:])
        if is_apart and (is_code := readings == levels[end]).mean() < 0.25:
            is_spike |= is_code
    changes = readings.diff() != 0
    runs = readings.index.to_series().groupby(changes.cumsum())  # of equal readings
    duration = runs.transform("last") - runs.transform("first")
    is_still = (duration >= STUCK_HOURS * HOUR) & (runs.transform("size") >= MIN_READINGS)
    usually_changes = changes[~is_still].sum() > max((~is_still).sum() / 2, MIN_READINGS)
    is_fog, is_steady_start = readings == 1, (changes.cumsum() == 1) & (readings != 0)
    is_stuck = is_still & usually_changes & ~is_fog & ~is_steady_start
    for faulty, verb in ((is_spike & ~is_stuck, "leaps to"), (is_stuck, "is stuck at")):
        if faulty.any():
            first = f"{name} {verb} {readings[faulty].iloc[0]:g} at {faulty.idxmax()}"
            notes.append(doubt(f"{first}. Such readings are left out: {faulty.sum()} in all."))
    return readings[~(is_spike | is_stuck)]


def _note_unshared_ends(
    hours: Mapping[str, Array], shared: float, step: float, notes: list[Note]
) -> None:
    """Note readings outside the ``shared`` hours, and doubt equally long but shifted records."""
    early, late = min(hours, key=lambda k: hours[k][0]), max(hours, key=lambda k: hours[k][0])
    before, after = -hours[early][0], hours[late][-1] - hours[early][-1]
    if before >= MIN_SHIFT and abs(before - after) <= step / 2:
        text = f"{late} begins and ends {before:.1f} hours after {early}."
        notes.append(doubt(f"{text} Do the loggers' clocks differ by that?", topic="clock"))
    beyond = before + max(times[-1] for times in hours.values()) - shared
    if beyond > MAX_GAP * step:
        notes.append(left_out(f"{beyond:.1f} hours at its ends lack a sensor, and are left out."))


def _resample(grid: Array, step: float, hours: Array, logger_step: float, values: Array) -> Array:
    """Average a quick logger's values onto the grid, or interpolate those of a slow one."""
    if step > 1.5 * logger_step:
        means = pd.Series(values).groupby(np.floor(hours / step + 0.5)).mean()
        return np.asarray(means.reindex(np.arange(grid.size, dtype=float)))
    after = hours.searchsorted(grid).clip(1, hours.size - 1)
    nearest = np.minimum(hours[after] - grid, grid - hours[after - 1])
    is_short_gap = hours[after] - hours[after - 1] < (MAX_GAP + 0.5) * logger_step
    return np.where(is_short_gap | (nearest < step / 2), np.interp(grid, hours, values), np.nan)
