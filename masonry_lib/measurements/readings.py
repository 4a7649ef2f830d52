"""Readings over time, from one logger or from several."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Array
from ..notes import Note, doubt, left_out
from .errors import CLOCKS_DIFFER, FEWEST_READINGS

HOUR = pd.Timedelta(hours=1)
MAX_DAYS = 5 * 366
WARMEST = 45.0  # °C, for half of a record
MOST_FLUX = 2000.0  # W/m²
STUCK = 4.0  # hours
BRIDGED = 3  # steps of its own logger, over which a reading may be missing


def hours_of(times: pd.Index) -> Array:
    """Dates as the hours since the first, and durations as the hours that they are."""
    return np.asarray((times - times[0] if isinstance(times, pd.DatetimeIndex) else times) / HOUR)


def on_one_clock(
    readings: Mapping[str, pd.Series], notes: list[Note], least_step: float = 0.0
) -> pd.DataFrame:
    """The readings at even steps over the time that they share, with NaN in their gaps.

    The step is the quickest logger's, or ``least_step`` in hours. A quicker one is averaged, and a
    slower one interpolated. A spike or a stuck sensor counts as a gap.
    """
    given = {name: _sound(name, timed_numbers(name, one), notes) for name, one in readings.items()}
    clocks = {
        name: "durations" if isinstance(one.index, pd.TimedeltaIndex)
        else "dates in a time zone" if one.index.tz else "dates without a time zone"
        for name, one in given.items()
    }  # fmt: skip
    if len(set(clocks.values())) > 1:
        kinds = "; ".join(f"{name} has {kind}" for name, kind in clocks.items())
        raise ValueError(f"The clocks cannot be compared: {kinds}.")
    firsts, lasts = (pd.Series({k: one.index[end] for k, one in given.items()}) for end in (0, -1))
    start, end = max(firsts), min(lasts)
    if end <= start:
        raise ValueError(
            f"{lasts.idxmin()} ends at {end}, before {firsts.idxmax()} begins. The readings share "
            "no time: check the loggers' clocks."
        )
    if end - start > MAX_DAYS * 24 * HOUR:
        raise ValueError(f"The record runs from {start} to {end}. The limit is {MAX_DAYS} days.")

    hours = {name: np.asarray((one.index - start) / HOUR) for name, one in given.items()}
    steps = {name: float(np.median(np.diff(own))) for name, own in hours.items()}
    _note_the_ends(hours, (end - start) / HOUR, max(steps.values()), notes)
    step = (max(min(steps.values()), least_step, 1 / 60) * HOUR).round("s")
    grid = np.arange((end - start) // step + 1) * (step / HOUR)
    columns = {
        name: _at(grid, step / HOUR, hours[name], steps[name], one.to_numpy())
        for name, one in given.items()
    }
    return pd.DataFrame(columns, pd.Index(start + step * np.arange(grid.size), name="time"))


def timed_numbers(name: str, readings: pd.Series) -> pd.Series:
    """In order and without gaps. Readings of one time are averaged."""
    timed = pd.DatetimeIndex | pd.TimedeltaIndex
    if not isinstance(readings, pd.Series) or not isinstance(readings.index, timed):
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


def check_temperatures(name: str, readings: pd.Series) -> None:
    """Refuse what cannot be in °C."""
    checks.celsius(name, readings.min()), checks.celsius(name, readings.max())
    if (usual := readings.median()) > WARMEST:
        raise ValueError(
            f"{name} is mostly near {usual:.0f}. If that is °F, put [°F] in its header."
        )


def check_fluxes(name: str, readings: pd.Series) -> None:
    """Refuse what cannot be in W/m²."""
    checks.number(name, readings.abs().max(), "W/m²", high=MOST_FLUX)


def _sound(name: str, readings: pd.Series, notes: list[Note]) -> pd.Series:
    """Without its spikes, and without the hours in which it was stuck.

    A spike leaves its neighbours by twice the whole record's swing, and by far more than its noise
    or its last digit. Only a sensor that changes at most readings can be told to be stuck.
    """
    around = readings.rolling(5, center=True, min_periods=1).median()
    usual = 2 * np.ptp(around), 10 * readings.diff().abs().median(), 0.2 * around.abs().median()
    is_spike = (readings - around).abs() > max(usual)
    changes = readings.diff() != 0
    runs = readings.index.to_series().groupby(changes.cumsum())
    lasts = runs.transform("last") - runs.transform("first")
    is_still = (lasts >= STUCK * HOUR) & (runs.transform("size") >= FEWEST_READINGS)
    is_lively = changes[~is_still].sum() > max((~is_still).sum() / 2, FEWEST_READINGS)
    may_rest = (readings == 1) | ((changes.cumsum() == 1) & (readings != 0))  # fog; a steady start
    is_stuck = is_still & is_lively & ~may_rest
    for faulty, words in ((is_spike, "leaps to"), (is_stuck, "is stuck at")):
        if faulty.any():
            first = f"{name} {words} {readings[faulty].iloc[0]:g} at {faulty.idxmax()}"
            notes.append(doubt(f"{first}. Such readings are left out: {faulty.sum()} in all."))
    return readings[~(is_spike | is_stuck)]


def _note_the_ends(
    hours: Mapping[str, Array], shared: float, step: float, notes: list[Note]
) -> None:
    """Of readings beyond the time that all share. Equally long records should not be shifted."""
    early, late = min(hours, key=lambda k: hours[k][0]), max(hours, key=lambda k: hours[k][0])
    before, after = -hours[early][0], hours[late][-1] - hours[early][-1]
    if before >= CLOCKS_DIFFER and abs(before - after) <= step / 2:
        words = f"{late} begins and ends {before:.1f} hours after {early}."
        notes.append(doubt(f"{words} Do the loggers' clocks differ by that?", topic="clock"))
    if (beyond := before + max(own[-1] for own in hours.values()) - shared) > BRIDGED * step:
        notes.append(left_out(f"{beyond:.1f} hours at its ends lack a sensor, and are left out."))


def _at(grid: Array, step: float, hours: Array, own_step: float, values: Array) -> Array:
    if step > 1.5 * own_step:
        means = pd.Series(values).groupby(np.floor(hours / step + 0.5)).mean()
        return np.asarray(means.reindex(np.arange(grid.size, dtype=float)))
    after = hours.searchsorted(grid).clip(1, hours.size - 1)
    nearest = np.minimum(hours[after] - grid, grid - hours[after - 1])
    is_known = (hours[after] - hours[after - 1] < (BRIDGED + 0.5) * own_step) | (nearest < step / 2)
    return np.where(is_known, np.interp(grid, hours, values), np.nan)
