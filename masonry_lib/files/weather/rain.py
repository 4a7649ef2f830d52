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
    counts = pd.Series(rain.index.minute).value_counts()
    regular = counts.index[counts > 0.8 * counts.max()]  # some report every half hour
    for minute in regular if len(regular) <= 2 else ():
        is_special = np.asarray(rain.index.minute != minute)
        hourly, wet = rain[~is_special], rain[is_special & (rain > 0)].sort_index()
        ends = wet.index + pd.to_timedelta((minute - wet.index.minute) % 60, unit="min")
        by_hour = wet.groupby(ends.floor("min"))
        totals = hourly.groupby(hourly.index.floor("min")).max().reindex(by_hour.size().index)
        never_falls = by_hour.is_monotonic_increasing & (totals >= by_hour.max())
        is_steady = len(wet) > 1 and (totals == by_hour.min()).all()
        least_hours, least_share = (1, 0.8) if len(regular) == 1 else (10, 0.95)
        if len(totals) >= least_hours and never_falls.mean() >= least_share and not is_steady:
            return is_special
    return np.zeros(len(rain), dtype=bool)
