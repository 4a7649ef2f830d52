"""The records of EPW and TMY3 files, also once a spreadsheet has saved them again."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from operator import itemgetter

import numpy as np
import pandas as pd

from ...checks import Array
from ...notes import Note, assumed
from ...walls.rain_totals import SPREAD
from ...walls.weather_checks import PLAUSIBLE
from ..tables.sheets import HEADER_WITHIN, Sheet, split_title, squeezed
from ..tables.times import typical_axis
from .conventions import Format
from .hours import own_sun_offset
from .quantities import quantities

# Each column's place from 0, as pvlib lists them.
_EPW = {
    "year": 0, "month": 1, "day": 2, "hour": 3, "t": 6, "dew_point": 7, "phi": 8, "longwave": 12,
    "ghi": 13, "dni": 14, "dhi": 15, "wind_direction": 20, "wind_speed": 21, "rain": 33,
    "period": 34,
}  # fmt: skip
_TMY3 = {
    "date": "Date (MM/DD/YYYY)", "time": "Time (HH:MM)", "t": "Dry-bulb (C)", "phi": "RHum (%)",
    "dew_point": "Dew-point (C)", "rain": "Lprecip depth (mm)", "period": "Lprecip quantity (hr)",
    "wind_speed": "Wspd (m/s)", "wind_direction": "Wdir (degrees)", "ghi": "GHI (W/m^2)",
    "dni": "DNI (W/m^2)", "dhi": "DHI (W/m^2)",
}  # fmt: skip
_CLOCK = ("year", "month", "day", "hour")
_PVGIS = re.compile(r"Irradiance Time Offset \(h\):\W*?(-?\d+[.,]?\d*)|ECMWF/ERA\W+unknown", re.I)

_Lines = Iterator[tuple[int, list[str]]]  # the fields of each line, with its number
_Rows = dict[int, dict[str, object]]


def read_year(name: str, text: str, named: Mapping[str, str] | None = None) -> pd.DataFrame | None:
    """The records, with the site and notes in ``attrs``, or None if the text is neither format.

    Of what is ``named``, these formats take the units, and the columns that are to be left out.
    """
    top = text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    location, periods, titles = (_find(top, k) for k in ("LOCATION", "DATA PERIODS", _TMY3["date"]))
    if not (last := titles or (periods if location else None)):
        return None
    form = Format("TMY3" if titles else "EPW", units={"phi": "%"}, tells_columns=False)
    try:
        header = dict(_fields("\n".join(top[: last[0]] if titles else top), last[1]))
        lines = _fields(text, last[1])
        body = ((number, row) for number, row in lines if number > last[0] and row[0][:1] != "#")
        if location and not titles:
            site, rows = _epw(header[location[0]], body)
        else:
            site, rows = _tmy3(header, body)
        stamps = _stamps(rows)
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{name} is not a complete {form.name} file: {error}") from None
    hours, an_hour = _within_hours(stamps)
    times = typical_axis(stamps[:, 0], stamps[:, 1], stamps[:, 2], hours)

    own = {key: given for key, given in (named or {}).items() if not split_title(given)[0]}
    keys = [key for key in next(iter(rows.values())) if own.get(key) != ""]
    units = {key: split_title(own.get(key, ""))[1] for key in keys}
    sheet, notes = Sheet(name, units, rows, ".", titles={key: key for key in keys}), list[Note]()
    records, _ = quantities(sheet, form, times, notes)
    if "rain" in records and "period" in sheet.units:
        notes += _spread_rain(records, sheet.numbers("period"), an_hour)
    if found := list(_PVGIS.finditer(" ".join(top))):
        # PVGIS states the site's zone, but its rows are those of its own CSV file, in UTC.
        records.index = records.index.tz_localize("UTC")
        stated = (found[-1][1] or "").replace(",", ".")
        site["sun_offset"] = float(stated) if stated else own_sun_offset(records, site)
        site["utc_offset"] = 0
        notes.append(
            assumed(
                "the times are taken as UTC, as PVGIS writes them, and the sun is placed "
                f"{site['sun_offset']:+g} h from each."
            )
        )
    records.attrs = site | {"name": name, "format": form.name, "notes": notes, "named": list(own)}
    return records


def _find(lines: list[str], start: str) -> tuple[int, str] | None:
    """The number of the first line that begins so, and the separator that follows."""
    for number, line in enumerate(lines, start=1):
        if found := re.match(rf'[ "]*{re.escape(start)}[ "]*([,;\t])', line, re.IGNORECASE):
            return number, found[1]
    return None


def _fields(text: str, separator: str) -> _Lines:
    lines = (line.replace('"', "") if line.count('"') % 2 else line for line in text.split("\n"))
    rows = enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), start=1)
    return ((number, row) for number, row in rows if any(row))


def _numbers(fields: list[str]) -> list[float]:
    return [float(f) for f in map(_tidy, fields) if re.fullmatch(r"[-+]?\d*\.?\d+", f)]


@lru_cache(20_000)  # most fields repeat, and then share one copy
def _tidy(field: str) -> str:
    return field.strip().replace(",", ".")


def _picked(body: _Lines, places: Mapping[str, int], least: int) -> _Rows:
    """The fields at these places. A row of another length than the rest may have shifted."""
    rows: _Rows = {}
    lengths, pick, padding = {}, itemgetter(*places.values()), [""] * max(places.values())
    for number, row in body:
        lengths[number] = len(row), len(row) - next(at for at, f in enumerate(row[::-1]) if f)
        rows[number] = dict(zip(places, map(_tidy, pick(row + padding)), strict=True))
    if not rows:
        raise ValueError("it has no rows.")
    usual, filled = Counter(lengths.values()).most_common(1)[0][0]
    for number, (length, own) in lengths.items():  # a spreadsheet may pad only some of its rows
        if length < least or (length != usual and own != filled):
            raise ValueError(f"row {number} has {length} fields, and needs {max(usual, least)}.")
    return rows


def _epw(place: list[str], body: _Lines) -> tuple[dict[str, float], _Rows]:
    # A name may hold a comma, and a field may follow the site's four numbers.
    numbers = _numbers(place[6:])
    if len(numbers) > 4 and abs(numbers[0]) > 90:
        del numbers[0]  # the station's number
    if len(numbers) < 4:
        raise ValueError("the row LOCATION lacks its latitude, longitude, time zone or height.")
    site = dict(zip(("latitude", "longitude", "utc_offset"), numbers, strict=False))
    return site, _picked(body, _EPW, _EPW["wind_speed"] + 1)


def _tmy3(header: Mapping[int, list[str]], body: _Lines) -> tuple[dict[str, float], _Rows]:
    *above, titles = header.values()
    place = next((row for row in map(_numbers, above) if len(row) >= 4), None)
    if place is None:
        raise ValueError("no line above the header gives the site.")
    known = [squeezed(title) for title in titles]
    places = {key: known.index(squeezed(t)) for key, t in _TMY3.items() if squeezed(t) in known}
    if missing := [_TMY3[key] for key in ("date", "time", "t", "phi") if key not in places]:
        raise ValueError(f"it has no column {missing[0]!r}.")
    # Units or a footer are passed over. An hour that is lost so is reported as missing.
    dated = (line for line in body if re.search(r"\d", line[1][0]))
    rows = _picked(dated, places, len(list(filter(None, known))))
    for row in rows.values():
        parts = re.split("[/:.-]", f"{row.pop('date')}/{row.pop('time')}") + [""] * 2
        row |= zip(("month", "day", "year", "hour"), parts, strict=False)
    return dict(zip(("utc_offset", "latitude", "longitude"), place[-4:], strict=False)), rows


def _stamps(rows: _Rows) -> Array:
    """Year, month, day and hour as numbers, if every line has real ones."""
    stamps = pd.DataFrame({key: [row[key] for row in rows.values()] for key in _CLOCK})
    stamps = stamps.apply(pd.to_numeric, errors="coerce")
    days = pd.to_datetime(stamps[["month", "day"]].assign(year=2000), errors="coerce")
    if not (real := days.notna() & stamps["hour"].between(0, 24) & stamps["year"].notna()).all():
        raise ValueError(f"row {list(rows)[real.argmin()]} does not begin with a date and hour.")
    return np.asarray(stamps, dtype=float)


def _within_hours(stamps: Array) -> tuple[Array, int]:
    """The hour at which each record ends, and the usual number of records an hour."""
    hour = pd.Series(np.cumsum(np.diff(stamps, axis=0, prepend=0).any(axis=1)))
    an_hour = int(hour.value_counts().median())
    place = np.minimum(hour.groupby(hour).cumcount().to_numpy() + 1, an_hour)
    return stamps[:, 3] - 1 + place / an_hour, an_hour


def _spread_rain(records: pd.DataFrame, period: Array, an_hour: int) -> list[Note]:
    """Share each depth among the hours of its period. Periods of 0 and 99 mean one record."""
    depth = records["rain"].where(records["rain"].between(*PLAUSIBLE["rain"])).to_numpy()
    totals = np.flatnonzero((period > 1) & (period < 99) & (depth >= 0))
    rain = depth.copy()
    rain[totals] = 0
    for last in totals:
        span = slice(max(last + 1 - round(period[last] * an_hour), 0), last + 1)
        rain[span] = np.nan_to_num(rain[span]) + depth[last] / rain[span].size
    records["rain"] = rain
    if not (wet := np.count_nonzero(depth[totals])):
        return []
    return [
        assumed(
            f"{wet} depths of rain are totals of several hours. Each is spread over its period, "
            "on top of any other rain that is recorded in it.",
            topic=SPREAD,
        )
    ]
