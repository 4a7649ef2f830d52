"""The air in a room, from the weather outside it or from a record."""

import calendar
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..homogenization.u_value import INNER_RESISTANCE
from ..notes import Note, assumed, unique_notes
from ..transport.surfaces import Air, Series, map_value
from .rain_totals import TOTALS, WAY_TO_RAIN
from .weather_checks import DRYING, checked_repeat, checked_weather

Climate: TypeAlias = str | pd.DataFrame | Air

DEFAULT_CLIMATE = "EN 15026 normal"
#: A steady room at 20 °C and φ = 0.5, as an `Air`. Its inner surface resistance is 0.13 m²K/W.
#: Every named climate and every record exchanges heat and vapour with the wall as this room does.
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
# A heavy building that is hardly used, such as a church
SLOW_DAYS = 7  # over which it averages the outside's temperature and vapour
SERVICE = range(7, 13)  # the hours that begin at these times on a Sunday
WARMED_TO, VISITORS = 15.0, 200.0  # °C, and the vapour pressure in Pa that they add
_AS_OUTSIDE = f"the outside's mean temperature and vapour pressure of the last {SLOW_DAYS} days"
HARDLY_HEATED = {
    "unheated": f"The room is unheated. We assume that it has {_AS_OUTSIDE}.",
    "rarely heated": f"The room is rarely heated. We assume that it has {_AS_OUTSIDE}, but that on "
    f"Sundays from {SERVICE.start}:00 to {SERVICE.stop}:00 it is warmed to {WARMED_TO:g} °C and "
    f"visitors add {VISITORS:g} Pa.",
}
CLIMATES = [*OCCUPANCIES, *CLASSES, *HARDLY_HEATED]


def standard_saturation_pressure(t: ArrayLike) -> Array:
    """ISO 13788's formula, in Pa at t in °C."""
    return 610.5 * np.exp(np.multiply(17.269, t) / np.add(237.3, t))


def room_climate(
    weather: pd.DataFrame, climate: Climate | None = None, damper: float = 0.0, repeat: int = 1
) -> Air:
    """Find the temperature and humidity of a room for each hour of the weather outside.

    Parameters
    ----------
    weather : DataFrame
        The hourly weather, from `read_weather`.
    climate : str, DataFrame or Air, optional
        None stands for "EN 15026 normal". Otherwise it is one of these:

        - "EN 15026 normal", "EN 15026 high", "ISO 13788 normal", or "ISO 13788 class 1" to "ISO
          13788 class 5". These heated rooms follow the outside's mean over the last day.
        - "unheated", or "rarely heated" as a church is. These rooms follow the outside's mean over
          the last 7 days.
        - Your own record of t and phi, from `read_weather`. It is matched to the weather by day and
          hour, so it may be of any year.
        - An `Air`, which is used as it is.
    damper : float
        An amount that is added to the room's relative humidity. The sum is kept within 0 to 1. [-]
    repeat : int
        How many times the weather record is run in a row.

    Returns
    -------
    Air
        The room's air, as a surface for `simulate`.

    References
    ----------
    The rules of EN 15026 and ISO 13788 are second-hand, from RIBuild's delphin_6_automation and
    from PH-Navigator. We did not read the standards. The unheated and the rarely heated room are
    our own.
    """
    damper = checks.number("damper", damper, low=-1, high=1)
    climate = DEFAULT_CLIMATE if climate is None else climate
    if isinstance(climate, Air):
        return _with_added_humidity(climate, damper) if damper else climate
    if isinstance(climate, pd.DataFrame):
        t, phi = _match_by_calendar(checked_climate(climate), weather.index)
    else:
        t, phi = _by_rule(weather, checks.choice("climate", climate, CLIMATES))
    hours = np.arange(len(weather) * checked_repeat(repeat, weather) + 1)
    rows, phi = (hours - 1) % t.size, np.clip(phi + damper, 0, 1)
    return replace(ROOM, t=Series(hours, t[rows]), phi=Series(hours, phi[rows]))


def _by_rule(weather: pd.DataFrame, climate: str) -> tuple[Array, Array]:
    """The hourly t and φ of a named climate."""
    days = SLOW_DAYS if climate in HARDLY_HEATED else 1
    outside = _running_mean(weather["t"].to_numpy(), days)
    t = outside if climate in HARDLY_HEATED else np.clip(15 + outside / 2, 20, 25)
    if climate in OCCUPANCIES:
        return t, (OCCUPANCIES[climate] + outside.clip(-10, 20)) / 100

    hourly_pressure = weather["phi"] * standard_saturation_pressure(weather["t"].to_numpy())
    pressure = _running_mean(hourly_pressure.to_numpy(), days)
    if climate in CLASSES:
        pressure += np.interp(outside, [0, 20], CLASSES[climate])
    elif climate == "rarely heated":
        in_use = _is_service(weather.index)
        t, pressure = np.where(in_use, t.clip(min=WARMED_TO), t), pressure + VISITORS * in_use
    return t, pressure / standard_saturation_pressure(t)


def _is_service(ends: pd.Index) -> Array:
    """Whether each hour lies in a `SERVICE`. A record without dates begins on a Monday."""
    if not isinstance(ends, pd.DatetimeIndex):
        ends = pd.date_range("2001-01-01 01:00", periods=len(ends), freq="h")
    starts = ends - pd.Timedelta(hours=1)
    return np.asarray((starts.day_of_week == calendar.SUNDAY) & starts.hour.isin(SERVICE))


def checked_climate(climate: object) -> Climate | None:
    """Refuse what is no room's climate. A record is copied."""
    if isinstance(climate, pd.DataFrame):
        if not isinstance(climate.index, pd.DatetimeIndex) or not {"t", "phi"} <= set(climate):
            raise ValueError("The room's record must be a table from read_weather, with t and phi.")
        return checked_weather("room's record", climate)
    if isinstance(climate, str):
        checks.choice("room", climate, CLIMATES)
    if not isinstance(climate, str | Air | None):
        raise ValueError(f"room must be a name such as {DEFAULT_CLIMATE!r}, a record or an Air.")
    return climate


def room_words(climate: Climate | None) -> str:
    """The climate in a few words."""
    if climate is None:
        return DEFAULT_CLIMATE
    if not isinstance(climate, Air):
        return climate if isinstance(climate, str) else "your own record"
    if callable(climate.t) or callable(climate.phi) or climate.phi is None:
        return "your own air"
    return f"{climate.t:g} °C and φ = {climate.phi:g}"


def room_notes(climate: Climate | None) -> list[Note]:
    """What stands in for a room that was not measured, or how its record was read."""
    if isinstance(climate, pd.DataFrame):
        notes = unique_notes(climate.attrs.get("notes", ()))
        irrelevant = ("rain", TOTALS, WAY_TO_RAIN, f"{DRYING}t")  # a room's t may well be level
        kept = (note for note in notes if note.topic not in irrelevant)
        return [Note(f"The room: {note}", note.kind) for note in kept]
    if climate is None:
        return [assumed(f"No room is given, so it follows {DEFAULT_CLIMATE}.")]
    if isinstance(climate, str):
        return [assumed(HARDLY_HEATED.get(climate, f"The room follows {climate}."))]
    return [assumed(f"The room is held at {room_words(ROOM)}.")] if climate is ROOM else []


def _with_added_humidity(air: Air, damper: float) -> Air:
    if air.phi is None or (callable(air.phi) and not isinstance(air.phi, Series)):
        raise ValueError("damper needs a room whose phi is a number or a Series.")
    return replace(air, phi=map_value(lambda phi: np.clip(phi + damper, 0, 1), air.phi))


def _running_mean(hourly: Array, days: int) -> Array:
    """Over the days that end with each hour. The record's end comes before its start."""
    hours = 24 * days
    wrapped = np.take(hourly, np.arange(1 - hours, hourly.size), mode="wrap")
    return np.convolve(wrapped, np.full(hours, 1 / hours), "valid")


def _match_by_calendar(record: pd.DataFrame, index: pd.DatetimeIndex) -> Array:
    """The record's t and φ at the same day and hour. A 29 February may repeat the 28th."""
    if not isinstance(index, pd.DatetimeIndex):
        raise ValueError("To go with a room's record, the weather must have dates.")
    if record.index.tz is not None and index.tz is not None:
        record = record.tz_convert(index.tz)
    means = record[["t", "phi"]].groupby(_month_day_hour(record.index)).mean()
    wanted = _month_day_hour(index)
    lacks_leap_day = (wanted // 100 == 229) & ~wanted.isin(means.index)
    found = means.reindex(np.where(lacks_leap_day, wanted - 100, wanted))
    if (missing := found.isna().any(axis=1)).any():
        raise ValueError(
            f"The room's record lacks {missing.sum()} hours of the weather's year, the first on "
            f"{index[missing.argmax()]:%d %B at %H:%M}. It must cover them all."
        )
    return np.asarray(found.to_numpy().T)


def _month_day_hour(times: pd.DatetimeIndex) -> pd.Index:
    return 10_000 * times.month + 100 * times.day + times.hour
