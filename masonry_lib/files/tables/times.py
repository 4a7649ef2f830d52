"""The times of a table's rows, from dates as users and weather services write them."""

import re
import warnings
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd

from ...checks import Array
from ...measurements.readings import HOUR as HOUR
from ...notes import Note, assumed
from ..remedies import option
from .sheets import Sheet
from .zones import OFFSETS, header_zone

DAY = 24 * HOUR
CLOCK: dict[str, tuple[str, ...]] = {
    "time": ("datetime", "timestamp", "unixtime"),
    **dict.fromkeys(("date", "year", "month", "day", "hour", "minute"), ()),
}

_NUMERIC_DATE = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d),?")
_PLAIN_STAMP = re.compile(r"\d{4}-\d\d-\d\d[ T](?!24)[\d:]+")
_MIDNIGHT = re.compile(r"(?<=[ T])24(?=:00)")
_COMPACT = re.compile(
    r"((?:1[89]|2[0-2])\d\d)(\d\d)(\d\d)(?:[:T _-]?(\d\d):?(\d\d)?:?(\d\d)?)?(Z?)$"
)
_ORDER = re.compile(r"d+\W?m+\W?y+|m+\W?d+\W?y+|y+\W?m+\W?d+", re.IGNORECASE)
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_NO_YEAR = re.compile(r"(\d\d?([./-]) ?\d\d?)\.?(?= +\d\d?:\d\d)")
_SPREADSHEET_DAY = re.compile(r"([1-6]\d{4}(?:[.,]\d+)?)( .*)?")


def parse_stamps(sheet: Sheet, dayfirst: bool | None, zoned: bool = False) -> pd.DatetimeIndex:
    """The times in a sheet's columns of dates and times. With UTC offsets, all get the first one's.

    The header may give a zone or the order of the date. An unknown zone is refused, unless the
    caller has the times ``zoned`` in another way.
    """
    column = next(key for key in ("time", "date", "day", "month") if key in sheet)
    labels = " ".join(sheet.units.get(key, "") for key in ("date", "time", "hour")).strip()
    texts, notes = _join_stamps(sheet.cells.filter(CLOCK)), sheet.notes
    if all(re.fullmatch(r"-?\d{1,13}", text) for text in texts):
        seconds = np.array(texts, dtype=np.int64)
        largest = np.abs(seconds).max()
        if "unix" in labels.casefold() or (largest > 1e8 and not _are_compact_dates(texts)):
            return pd.to_datetime(seconds, unit="ms" if largest > 1e11 else "s", utc=True)
    if all(map(_SPREADSHEET_DAY.fullmatch, texts)):
        texts = [_from_spreadsheet_days(text) for text in texts]
        notes.append(assumed(f"the times are a spreadsheet's days, so the first is {texts[0]}."))
    if no_year := all(map(_NO_YEAR.match, texts)):
        texts = [_NO_YEAR.sub(r"\1\g<2>2000", text, 1) for text in texts]
        labels += " mm/dd/yyyy" if "month" in sheet else ""
    texts = [_expand_compact(text) for text in texts]

    orders = ["dmy"] if dayfirst else ["mdy", "ymd"] if dayfirst is not None else list(_ORDERS)
    if stated := _ORDER.search(labels):
        orders = ["".join(dict.fromkeys(filter(str.isalpha, stated[0].casefold())))]
    if not any(_NUMERIC_DATE.match(text) for text in texts):
        orders = orders[:1]
    readings = {order: _parse_in_order(texts, order) for order in orders}
    complete = {order: times for order, times in readings.items() if not times.hasnans}
    if not complete:
        index = max(int(times.isna().argmax()) for times in readings.values())
        raise sheet.error(sheet.rows[index], column, f"{texts[index]!r} is not a date and time")
    # A wrong order tears the record apart. Dates with points put the day first.
    spans = {order: times.max() - times.min() for order, times in complete.items()}
    order, *rivals = (order for order in spans if spans[order] == min(spans.values()))
    settled = dayfirst is not None or (order == "dmy" and "." in texts[0][:3])
    if not settled and any(not complete[rival].equals(complete[order]) for rival in rivals):
        raise ValueError(
            f"{sheet.name}: the date {texts[0]!r} is ambiguous. Give {option('dayfirst', True)} or "
            f"{option('dayfirst', False)}, or its order as in "
            f"{sheet.in_unit(column, 'yy/mm/dd')}, or write dates as 2024-02-01."
        )
    times = _mend_midnights(complete[order], notes)
    if no_year:
        times = lay_end_to_end(times)
        notes.append(assumed(f"the dates have no year, and are laid from {times[0]:%Y-%m-%d}."))
    elif len(complete) > 1:
        notes.append(
            assumed(f"dates are read as {_ORDERS[order]}, so the first is {times[0]:%Y-%m-%d}.")
        )
    if times.tz is None and (zone := header_zone(sheet, column, _ORDER.sub("", labels), zoned)):
        summer = ~times.duplicated()  # of an hour that the clock repeats, the first
        times = times.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
        times = times.tz_convert(timezone(times[0].utcoffset()))
    return times


def typical_axis(year: Array, month: Array, day: Array, hour: Array) -> pd.DatetimeIndex:
    """The ends of hours 1 to 24. Months taken from different years are put into one."""
    parts = pd.DataFrame({"year": year, "month": month, "day": day}).astype(int)
    within_day = pd.to_timedelta(hour, unit="h").round("s")
    stated = pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce") + within_day)
    steps = np.diff(stated) / np.timedelta64(1, "h")
    if not stated.hasnans and (np.abs(steps) < 24).all():
        return stated
    turns = np.cumsum(np.diff(parts["month"], prepend=0) < -6)
    leap_days = turns[(parts["month"] == 2) & (parts["day"] == 29)]
    parts["year"] = turns + (2000 - leap_days[0] if leap_days.size else 2001)
    return pd.DatetimeIndex(pd.to_datetime(parts) + within_day)


def lay_end_to_end(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Give each month the year in which it follows the one before."""
    clock = times.tz_localize(None)
    day = (clock - pd.Timedelta(seconds=1)).normalize()
    return typical_axis(day.year, day.month, day.day, (clock - day) / HOUR).tz_localize(times.tz)


def _mend_midnights(times: pd.DatetimeIndex, notes: list[Note]) -> pd.DatetimeIndex:
    """Some loggers end a day with 0:00 under that day's date."""
    clock = pd.Series(times)
    forward = 1 if clock.diff().median() >= pd.Timedelta(0) else -1
    before, after = clock.shift(forward) - clock, clock.shift(-forward) - clock
    ends_day = (
        (clock == clock.dt.normalize()) & before.between(DAY / 2, DAY) & ~(after < DAY)
    ).array
    if ends_day.any():
        words = f"0:00 follows the evening of its own date in {ends_day.sum()} rows"
        notes.append(assumed(f"{words}, and is taken as the end of that day."))
    return times.where(~ends_day, times + DAY)


def _are_compact_dates(texts: list[str]) -> bool:
    """Whether whole numbers are compact dates, and not seconds since 1970."""
    dates = sum(bool(_COMPACT.match(text)) and "01" <= text[4:6] <= "12" for text in texts)
    return dates > len(texts) / 2


def _from_spreadsheet_days(text: str) -> str:
    """A day counted as spreadsheets do, with a fraction of its own, or a time after it."""
    days, *clock = text.replace(",", ".").split(" ", 1)
    fraction = float(clock.pop()) if clock and re.fullmatch(r"[01](\.\d+)?", clock[0]) else 0
    moment = datetime(1899, 12, 30) + timedelta(minutes=round(1440 * (float(days) + fraction)))
    return f"{moment:%Y-%m-%d} {clock[0]}" if clock else f"{moment:%Y-%m-%d %H:%M}"


def _join_stamps(clock: pd.DataFrame) -> list[str]:
    """One text a row, from a whole stamp, a date and a time, or a column for each part."""
    if not {"date", "day", "month"} & set(clock):
        return list(clock["time"])
    military = "time" in clock and clock["time"].str.fullmatch(r"\d{3,4}").any()
    texts, keys = [], list(clock)
    for cells in clock.to_numpy().tolist():
        row: dict[str, str] = dict(zip(keys, cells, strict=True))
        date, time = row.get("date", row.get("day", "")), row.get("time", row.get("hour", ""))
        if "month" in row and len(date) <= 2:
            date = f"{row['month']:0>2}-{date:0>2}"
            date = f"{row['year']}-{date}" if "year" in row else date
        if len(time) >= 10 and not re.match(r"\d\d?:|0[.,]\d+$", time):
            date = ""  # the time is a whole stamp
        elif date and time.isdecimal():
            hour, minute = divmod(int(time), 100) if military else (time, row.get("minute", 0))
            time = f"{hour:0>2}:{minute:0>2}"
        date = date.removesuffix(" 00:00:00") if time else date  # as a workbook's dates have it
        texts.append(date if re.search(r"\d:\d\d", date) else f"{date} {time}".strip())
    return texts


def _expand_compact(text: str) -> str:
    if not (parts := _COMPACT.match(text)):
        return text
    return "{}-{}-{} {}:{}:{}{}".format(*parts.groups("00"))


def _prepare_stamp(text: str) -> str:
    """A stamp that the parser reads rightly, or not at all."""
    if not re.search(r"\d{4}|[A-Za-z]{3}", text):
        return ""  # a bare clock time or number would be given today's date
    if zone := re.search(r"(?<=[\dM] )[A-Z]{3,5}$", text):  # it would drop the letters
        text = f"{text[: zone.start()]}{OFFSETS[zone[0]]:+03}:00" if zone[0] in OFFSETS else ""
    # It reads GMT+1 as POSIX does, an hour behind.
    return re.sub(r" ?(?:GMT|UTC)(?=[-+]\d)", " ", _MIDNIGHT.sub("00", text))


def _parse_in_order(texts: list[str], order: str) -> pd.DatetimeIndex:
    def year_first(match: re.Match[str]) -> str:
        parts = dict(zip(order, match.group(1, 3, 4), strict=True))
        day, month, year = parts["d"], parts["m"], parts["y"]
        if len(year) == 1 or len(day) > 2 or int(month) > 12:
            return "no date"
        year = year if len(year) == 4 else str(int(year) + (2000 if int(year) < 69 else 1900))
        return f"{year}-{month:0>2}-{day:0>2}"

    dated, late = texts, pd.Timedelta(0)
    if not all(map(_PLAIN_STAMP.fullmatch, texts)):
        dated = [
            _NUMERIC_DATE.sub(year_first, t, 1) if _NUMERIC_DATE.match(t) else t for t in texts
        ]
        late = pd.to_timedelta([24 * bool(_MIDNIGHT.search(text)) for text in dated], unit="h")
        dated = list(map(_prepare_stamp, dated))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        times = pd.to_datetime(dated, format="mixed", errors="coerce", utc=True) + late
        offset = None if times.hasnans else pd.Timestamp(dated[0]).tz
    return times.tz_convert(offset).round("s")
