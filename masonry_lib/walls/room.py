"""The air in a room, from the weather outside it or from a record.

The rules of EN 15026 and ISO 13788 are second-hand, from RIBuild's delphin_6_automation and from
PH-Navigator; we did not read the standards.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..transport.surfaces import Air, Series
from .run import ROOM

# The humidity in per cent at a daily mean of 0 °C outside
DEFAULT_CLIMATE = "EN 15026 normal"
OCCUPANCIES = {"EN 15026 normal": 40, "EN 15026 high": 50, "ISO 13788 normal": 45}
# The vapour pressure that the room adds, in Pa, at or below 0 °C outside and from 20 °C on
CLASSES = {
    f"ISO 13788 class {number}": added
    for number, added in enumerate(
        [(270, 100), (640, 100), (810, 100), (1080, 100), (1360, 200)], 1
    )
}
CLIMATES = [*OCCUPANCIES, *CLASSES]


def standard_saturation_pressure(t: ArrayLike) -> Array:
    """ISO 13788's formula, in Pa at t in °C."""
    return 610.5 * np.exp(np.multiply(17.269, t) / np.add(237.3, t))


def room_climate(
    weather: pd.DataFrame, climate: str | pd.DataFrame = DEFAULT_CLIMATE, damper: float = 0.0
) -> Air:
    """The room for each hour of the weather, which is taken to repeat.

    ``climate`` is "EN 15026 normal" or "high", "ISO 13788 normal", or "ISO 13788 class 1" to "5".
    They follow the outside's mean over the last day. Or it is your own record of t and phi from
    `read_weather`, of any year. ``damper`` is added to its φ.
    """
    damper = checks.number("damper", damper, low=-1, high=1)
    if isinstance(climate, pd.DataFrame):
        t, phi = _by_calendar(climate, weather.index)
    else:
        outside = _daily_mean(weather["t"].to_numpy())
        t = np.clip(15 + outside / 2, 20, 25)
        if checks.choice("climate", climate, CLIMATES) in OCCUPANCIES:
            phi = (OCCUPANCIES[climate] + outside.clip(-10, 20)) / 100
        else:
            pressure = weather["phi"].to_numpy() * standard_saturation_pressure(
                weather["t"].to_numpy()
            )
            pressure = _daily_mean(pressure) + np.interp(outside, [0, 20], CLASSES[climate])
            phi = pressure / standard_saturation_pressure(t)
    hours = np.arange(len(weather) + 1)
    t, phi = (Series(hours, np.append(one[-1], one)) for one in (t, np.clip(phi + damper, 0, 1)))
    return replace(ROOM, t=t, phi=phi)


def _daily_mean(hourly: Array) -> Array:
    laid = np.take(hourly, np.arange(-23, hourly.size), mode="wrap")
    return np.convolve(laid, np.full(24, 1 / 24), "valid")


def _by_calendar(record: pd.DataFrame, index: pd.DatetimeIndex) -> Array:
    """The record's t and φ at the same day and hour. A 29 February may repeat the 28th."""
    if not isinstance(record.index, pd.DatetimeIndex) or not {"t", "phi"} <= set(record):
        raise ValueError("The room's record must be a table from read_weather, with t and phi.")
    if record.index.tz is not None and index.tz is not None:
        record = record.tz_convert(index.tz)
    theirs, ours = (10_000 * one.month + 100 * one.day + one.hour for one in (record.index, index))
    means = record[["t", "phi"]].groupby(theirs).mean()
    found = means.reindex(
        np.where((ours // 100 == 229) & ~ours.isin(means.index), ours - 100, ours)
    )
    if (missing := found.isna().any(axis=1)).any():
        raise ValueError(
            f"The room's record lacks {missing.sum()} hours of the weather's year, the first on "
            f"{index[missing.argmax()]:%d %B at %H:%M}. It must cover them all."
        )
    return np.asarray(found.to_numpy().T)
