"""An increasing time axis from dates as users and weather services write them."""

import re
import warnings
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from ...checks import Array
from ...notes import Note, assumed, read
from .sheets import Sheet, split_title, squeezed

HOUR = pd.Timedelta(hours=1)

_NUMERIC_DATE = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d),?")
_MIDNIGHT = re.compile(r"(?<=[ T])24(?=:00)")
_COMPACT = re.compile(
    r"((?:1[89]|2[0-2])\d\d)(\d\d)(\d\d)(?:[:T _-]?(\d\d):?(\d\d)?:?(\d\d)?)?(Z?)$"
)
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_ZONES = {"utc": 0, "gmt": 0, "z": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}


def typical_axis(year: Array, month: Array, day: Array, hour: Array) -> pd.DatetimeIndex:
    """The ends of hours 1 to 24. Months taken from different years are put into one."""
    parts = pd.DataFrame({"year": year, "month": month, "day": day}).astype(int)
    within_day = pd.to_timedelta(hour, unit="h").round("s")
    stated = pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce") + within_day)
    steps = np.diff(stated) / np.timedelta64(1, "h")
    if not stated.hasnans and ((steps >= 0) & (steps < 24)).all():
        return stated
    turns = np.cumsum(np.diff(parts["month"], prepend=0) < -6)
    leap_days = turns[(parts["month"] == 2) & (parts["day"] == 29)]
    parts["year"] = turns + (2000 - leap_days[0] if leap_days.size else 2001)
    return pd.DatetimeIndex(pd.to_datetime(parts) + within_day)


def into_one_year(times: pd.DatetimeIndex, notes: list[Note]) -> pd.DatetimeIndex:
    """Undo jumps by whole years from one month to the next, as a typical year has them."""
    clock = times.tz_localize(None)
    day = (clock - pd.Timedelta(seconds=1)).normalize()
    jumps = np.abs(np.diff(clock) / HOUR) > 300 * 24
    onward = (np.diff(day.month) == 1) & (np.abs(np.diff(day.day_of_year)) <= 3)
    if not jumps.any() or not onward[jumps].all():
        return times
    notes.append(read("months from different years are laid into one year."))
    return typical_axis(day.year, day.month, day.day, (clock - day) / HOUR).tz_localize(times.tz)


def durations(times: pd.DatetimeIndex) -> Array:
    """The hours that each row stands for. The step may change, and a gap does not count."""
    distinct = times.unique().sort_values()
    steps = pd.Series(distinct.diff() / HOUR)
    usual = steps.median() if len(steps) > 1 else 1.0
    regular = steps.where(steps == steps.shift(), np.fmin(steps, steps.shift(-1)))
    hours = regular.fillna(usual).clip(upper=max(usual, 1))
    return np.asarray(hours)[distinct.get_indexer(times)]


def stamped_axis(
    sheet: Sheet, dayfirst: bool | None, notes: list[Note] | None = None
) -> pd.DatetimeIndex:
    """The times in a sheet's columns of dates and times. With UTC offsets, all get the first one's.

    The header's brackets may give a zone or the order of the date. Guesses are added to ``notes``.
    """
    column = next(key for key in ("time", "date", "day") if key in sheet.units)
    labels = " ".join(sheet.units.get(key, "") for key in ("date", "time", "hour")).strip()
    texts = _stamps(sheet)
    if all(re.fullmatch(r"-?\d{1,13}", text) for text in texts):
        seconds = np.array(texts, dtype=np.int64)
        largest = np.abs(seconds).max()
        if "unix" in labels.casefold() or (largest > 1e8 and not _mostly_dates(texts)):
            return pd.to_datetime(seconds, unit="ms" if largest > 1e11 else "s", utc=True)
    texts = [_spelled_out(text) for text in texts]

    orders = ["dmy"] if dayfirst else ["mdy", "ymd"] if dayfirst is not None else list(_ORDERS)
    stated = re.search(r"(d+\W?m+\W?y+|m+\W?d+\W?y+|y+\W?m+\W?d+)", labels.casefold())
    if stated:
        orders = ["".join(dict.fromkeys(filter(str.isalpha, stated[0])))]
    if not any(_NUMERIC_DATE.match(text) for text in texts):
        orders = orders[:1]
    readings = {order: _parse(texts, order) for order in orders}
    complete = {order: times for order, times in readings.items() if not times.hasnans}
    if not complete:
        index = max(int(times.isna().argmax()) for times in readings.values())
        raise sheet.error(
            list(sheet.rows)[index], column, f"{texts[index]!r} is not a date and time"
        )
    # A wrong order tears the record apart. Dates with points put the day first.
    spans = {order: times.max() - times.min() for order, times in complete.items()}
    order, *rivals = (order for order in spans if spans[order] == min(spans.values()))
    settled = dayfirst is not None or (order == "dmy" and "." in texts[0][:3])
    if not settled and any(not complete[rival].equals(complete[order]) for rival in rivals):
        raise ValueError(
            f"{sheet.name}: the date {texts[0]!r} is ambiguous. Give dayfirst=True or "
            f'dayfirst=False, or its order as in columns={{"{column}": '
            f'"{split_title(sheet.titles[column])[0]} [yy/mm/dd]"}}, or write dates as 2024-02-01.'
        )
    times = complete[order]
    if notes is not None and len(complete) > 1:
        notes.append(
            assumed(f"dates are read as {_ORDERS[order]}, so the first is {times[0]:%Y-%m-%d}.")
        )
    if times.tz is None and (zone := _zone(labels)):
        summer = ~times.duplicated()  # of an hour that the clock repeats, the first
        times = times.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
        times = times.tz_convert(timezone(times[0].utcoffset()))
    return times


def _mostly_dates(texts: list[str]) -> bool:
    """Whether whole numbers are compact dates, and not seconds since 1970."""
    dates = sum(bool(_COMPACT.match(text)) and "01" <= text[4:6] <= "12" for text in texts)
    return dates > len(texts) / 2


def _zone(label: str) -> tzinfo | None:
    if offset := re.search(r"(?:UTC|GMT)\s*([-+−])\s*(\d{1,2})(?::?(\d\d))?", label, re.I):
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(shift if offset[1] == "+" else -shift)
    for word in label.split():
        if squeezed(word) in _ZONES:
            return timezone(timedelta(hours=_ZONES[squeezed(word)]))
        if re.fullmatch(r"[A-Z][a-z]{3,}/[\w/]+", word):
            with suppress(ZoneInfoNotFoundError):
                return ZoneInfo(word)
    return None


def _stamps(sheet: Sheet) -> list[str]:
    """One text a row, from a whole stamp, a date and a time, or a column for each part."""
    military = any(re.fullmatch(r"\d{3,4}", str(row.get("time"))) for row in sheet.rows.values())
    texts = []
    for row in sheet.rows.values():
        date, time = row.get("date", row.get("day", "")), str(row.get("time", row.get("hour", "")))
        if "year" in row and "month" in row and len(str(date)) <= 2:
            date = f"{row['year']}-{row['month']!s:0>2}-{date!s:0>2}"
        if isinstance(date, datetime) and time:
            date = date.date()
        if len(time) >= 10 and not re.match(r"\d\d?:", time):
            date = ""
        elif date != "" and time.isdecimal():
            clock = divmod(int(time), 100) if military else (time, row.get("minute", 0))
            time = "{!s:0>2}:{!s:0>2}".format(*clock)
        if time and re.search(r"\d:\d\d", str(date)):
            time = ""
        texts.append(f"{date} {time}".strip())
    return texts


def _spelled_out(text: str) -> str:
    if not (parts := _COMPACT.match(text)):
        return text
    return "{}-{}-{} {}:{}:{}{}".format(*parts.groups("00"))


def _parse(texts: list[str], order: str) -> pd.DatetimeIndex:
    def year_first(match: re.Match[str]) -> str:
        parts = dict(zip(order, match.group(1, 3, 4), strict=True))
        day, month, year = parts["d"], parts["m"], parts["y"]
        if len(year) == 1 or len(day) > 2 or int(month) > 12:
            return "no date"
        year = year if len(year) == 4 else str(int(year) + (2000 if int(year) < 69 else 1900))
        return f"{year}-{month:0>2}-{day:0>2}"

    ordered = [_NUMERIC_DATE.sub(year_first, t, 1) if _NUMERIC_DATE.match(t) else t for t in texts]
    late = pd.to_timedelta([24 * bool(_MIDNIGHT.search(text)) for text in ordered], unit="h")
    # A bare clock time or number would be given today's date.
    dated = [_MIDNIGHT.sub("00", t) if re.search(r"\d{4}|[A-Za-z]{3}", t) else "" for t in ordered]
    # The parser reads GMT+1 as POSIX does, an hour behind.
    dated = [re.sub(r" ?(?:GMT|UTC)(?=[-+]\d)", " ", text) for text in dated]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        times = pd.to_datetime(dated, format="mixed", errors="coerce", utc=True) + late
        offset = None if times.hasnans else pd.Timestamp(dated[0]).tz
    return times.tz_convert(offset).round("s")
