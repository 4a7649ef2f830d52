"""The air in a room, from the weather outside it or from a record.

The rules of EN 15026 and ISO 13788 are second-hand, from RIBuild's delphin_6_automation and from
PH-Navigator; we did not read the standards.
"""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..homogenization.u_value import INNER_RESISTANCE
from ..notes import Note, Unstated, assumed, each_once
from ..transport.surfaces import Air, Series
from .rain_totals import TOTALS

Climate: TypeAlias = str | pd.DataFrame | Air

DEFAULT_CLIMATE = Unstated("EN 15026 normal")
# A steady room. Every other climate exchanges heat and vapour with the wall as this one does.
ROOM = Air(t=20.0, phi=0.5, alpha=1 / INNER_RESISTANCE, beta=2.5e-8)
# The humidity in per cent at a daily mean of 0 °C outside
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
    weather: pd.DataFrame, climate: Climate = DEFAULT_CLIMATE, damper: float = 0.0, repeat: int = 1
) -> Air:
    """The room for each hour of the weather, which is laid ``repeat`` times.

    ``climate`` is "EN 15026 normal" or "high", "ISO 13788 normal", or "ISO 13788 class 1" to "5".
    They follow the outside's mean over the last day. Or it is your own record of t and phi from
    `read_weather`, of any year, or any `Air`. ``damper`` is added to its φ.
    """
    damper = checks.number("damper", damper, low=-1, high=1)
    if isinstance(climate, Air):
        return _damper(climate, damper) if damper else climate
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
    hours = np.arange(len(weather) * checks.whole("repeat", repeat, high=200) + 1)
    t, phi = (
        Series(hours, one[(hours - 1) % one.size]) for one in (t, np.clip(phi + damper, 0, 1))
    )
    return replace(ROOM, t=t, phi=phi)


def checked_climate(climate: object) -> Climate:
    """The climate as it is, if it is one."""
    if isinstance(climate, str):
        checks.choice("room", climate, CLIMATES)
    if not isinstance(climate, str | pd.DataFrame | Air):
        raise ValueError(f"room must be a name such as {DEFAULT_CLIMATE!r}, a record or an Air.")
    return climate


def room_words(climate: Climate) -> str:
    """The climate in a few words."""
    if not isinstance(climate, Air):
        return climate if isinstance(climate, str) else "your own record"
    if callable(climate.t) or callable(climate.phi) or climate.phi is None:
        return "your own air"
    return f"{climate.t:g} °C and φ = {climate.phi:g}"


def room_notes(climate: Climate) -> list[Note]:
    """What stands in for a room that was not measured, or how its record was read."""
    if isinstance(climate, pd.DataFrame):
        notes = each_once(climate.attrs.get("notes", ()))
        kept = (note for note in notes if note.topic not in ("rain", TOTALS))
        return [Note(f"The room: {note}", note.kind) for note in kept]
    if isinstance(climate, Unstated):
        return [assumed(f"No room is given, so it follows {climate}.")]
    if isinstance(climate, str):
        return [assumed(f"The room follows {climate}.")]
    return [assumed(f"The room is held at {room_words(ROOM)}.")] if climate is ROOM else []


def _damper(air: Air, damper: float) -> Air:
    phi = air.phi
    if isinstance(phi, Series):
        values = np.clip(phi.values + damper, 0, 1)
        return replace(air, phi=Series(phi.hours, values, stepped=phi.stepped))
    if phi is None or callable(phi):
        raise ValueError("damper needs a room whose phi is a number or a Series.")
    return replace(air, phi=float(np.clip(phi + damper, 0, 1)))


def _daily_mean(hourly: Array) -> Array:
    laid = np.take(hourly, np.arange(-23, hourly.size), mode="wrap")
    return np.convolve(laid, np.full(24, 1 / 24), "valid")


def _by_calendar(record: pd.DataFrame, index: pd.DatetimeIndex) -> Array:
    """The record's t and φ at the same day and hour. A 29 February may repeat the 28th."""
    if not isinstance(record.index, pd.DatetimeIndex) or not {"t", "phi"} <= set(record):
        raise ValueError("The room's record must be a table from read_weather, with t and phi.")
    if not isinstance(index, pd.DatetimeIndex):
        raise ValueError("To go with a room's record, the weather must have dates.")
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
