"""Rain that is recorded as totals of several hours, and how it is spread over them.

A wall takes up little of a day's rain that falls in one hour, and so would stay too dry. The rules
by which totals are known are our own.
"""

import numpy as np
import pandas as pd

from ..checks import Array
from ..notes import Note, assumed

# The topics of notes: that a run spreads totals, that their reader has, and where better rain is
TOTALS, SPREAD = "rain totals", "rain spread"
#: The topic of the note that says where to get hourly rain.
WAY_TO_RAIN = "way to rain"
USUAL_PERIOD = 6  # hours, where the record shows none
PERIODS = (24, 12, 8, 6, 4, 3)  # hours, at which a gauge may be read
YEAR = 8760  # hours


def rain_period(weather: pd.DataFrame) -> int:
    """The hours that each depth of rain stands for, which is 1 unless they look like totals.

    Totals stand mostly alone between dry hours, and keep to a few hours of the day. The values
    decide, so rain that has been spread is hourly. Only a part of a year, which may have too few
    totals to show this, goes by what its reader found in the whole file.
    """
    wet = np.flatnonzero(weather["rain"] > 0) if "rain" in weather else np.empty(0, int)
    spells = np.count_nonzero(np.diff(wet, prepend=-2) > 1)
    if wet.size >= min(PERIODS) * spells:
        return 1
    if len(weather) < YEAR and weather.attrs.get("rain_period", 1) > 1:
        return int(weather.attrs["rain_period"])
    for period in PERIODS:
        if wet.size >= 10 and np.bincount(wet % period).max() >= 0.95 * wet.size:
            return period
    commonest = np.sort(np.bincount(wet % 24))[::-1] / wet.size
    keeps_to_few_hours = commonest[0] >= 0.2 or commonest[:4].sum() >= 0.7
    return USUAL_PERIOD if wet.size >= 30 and keeps_to_few_hours else 1


def hourly_rain(weather: pd.DataFrame) -> Array:
    """The rain in mm/h, with each total spread evenly over the hours that end at its stamp.

    A total near the record's start has only the hours that there are, so none is lost.
    """
    rain, period = weather["rain"].to_numpy(float), rain_period(weather)
    rates = rain / np.minimum(np.arange(1, rain.size + 1), period)
    return np.convolve(rates, np.ones(period))[period - 1 :]


def totals_notes(weather: pd.DataFrame) -> list[Note]:
    """That the rain is spread, if it is."""
    if (period := rain_period(weather)) == 1:
        return []
    rain = weather["rain"]
    words = f"{rain.sum():.0f} mm of rain fall in only {(rain > 0).sum()} hours"
    if isinstance(rain.index, pd.DatetimeIndex):
        counts = rain.index[rain > 0].hour.value_counts()
        words += f", {counts.iloc[0]} of them at {counts.index[0]:02}:00"
    words += (
        ". These look like totals of several hours. The table keeps them as filed, and a wall's "
        f"run spreads each over the {period} hours that end at its stamp."
    )
    return [assumed(words, topic=TOTALS)]
