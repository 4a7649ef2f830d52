"""Rain that a table gives as a running total."""

import numpy as np
import pandas as pd

from ...checks import Array


def counter_increments(counts: Array, times: pd.DatetimeIndex) -> Array:
    """A counter starts again from 0 where it falls, unless it only wavers or drops out."""
    order = np.argsort(times, kind="stable")
    level = pd.Series(counts[order], order)
    before, after = (fill(level.where(level > 0)) for fill in (pd.Series.ffill, pd.Series.bfill))
    level = level[(level > 0) | ((level == 0) & ~before.between(10, after))]
    rise = level.groupby((level < 0.95 * level.shift()).cumsum()).cummax().diff()
    rise = rise.mask(rise < 0, level).fillna(0).round(9)
    return np.array(rise.reindex(range(len(counts))))


def special_reports(rain: pd.Series) -> Array:
    """Which rows are an airport's special reports, if their rain is a running total.

    An airport reports at the same minute of every hour, and in between if the weather changes. The
    rain of each report is what has fallen since the last hourly one.
    """
    minute = pd.Series(rain.index.minute).mode()[0]
    is_special = np.asarray(rain.index.minute != minute)
    hourly, special = rain[~is_special], rain[is_special]
    if special.empty or np.bincount(special.index.minute).max() > 0.8 * len(hourly):
        return np.zeros_like(is_special)  # the rows come at a regular step
    wet = special[special > 0].sort_index()
    ends = wet.index + pd.to_timedelta((minute - wet.index.minute) % 60, unit="min")
    by_hour = wet.groupby(ends.floor("min"))
    totals = hourly.groupby(hourly.index.floor("min")).max().reindex(by_hour.size().index)
    never_falls = by_hour.is_monotonic_increasing & (totals >= by_hour.max())
    is_running = never_falls.mean() >= 0.8
    is_level = (totals == by_hour.min()).all() and by_hour.size().min() > 2  # as steady rain is
    return is_special & bool(is_running and not is_level)
