"""The records of EPW and TMY3 files, which pvlib reads once a spreadsheet's traces are undone."""

import csv
import io
import re

import numpy as np
import pandas as pd
from pvlib import iotools

from ...checks import Array
from ...notes import Note, assumed
from ..tables.sheets import HEADER_WITHIN, squeezed
from ..tables.times import typical_axis
from .conventions import PLAUSIBLE

_TMY3_TITLES = (
    "Date (MM/DD/YYYY)", "Time (HH:MM)", "Dry-bulb (C)", "RHum (%)", "Lprecip depth (mm)",
    "Lprecip quantity (hr)", "Wspd (m/s)", "Wdir (degrees)", "GHI (W/m^2)", "DNI (W/m^2)",
    "DHI (W/m^2)",
)  # fmt: skip
_LANDMARKS = ("LOCATION", "DATA PERIODS", _TMY3_TITLES[0])
_PVLIB_NAMES = {
    "temp_air": "t",
    "relative_humidity": "phi",
    "liquid_precipitation_depth": "rain",
    "Lprecip depth (mm)": "rain",
    "liquid_precipitation_quantity": "period",
    "Lprecip quantity (hr)": "period",
    "ghi_infrared": "longwave",
}
_EPW_FIELDS = 35
_EPW_NEEDED = 22  # as far as the wind's speed

_Lines = dict[int, list[str]]  # the fields of each line, by its number
# The records, the site, and each record's year, month, day and hour.
_Read = tuple[pd.DataFrame, dict[str, object], Array]


def read_year(name: str, text: str) -> pd.DataFrame | None:
    """The records, with the site and notes in ``attrs``, or None if the text is neither format."""
    top = text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    location, periods, titles = (_find(top, start) for start in _LANDMARKS)
    form = "TMY3" if titles else "EPW"
    try:
        if titles:
            lines = _fields(text, titles[1])
            body = {n: row for n, row in lines.items() if n > titles[0] and row[0][:1] != "#"}
            above = [row for n, row in lines.items() if n < titles[0]]
            records, site, stamps = _tmy3(above, lines[titles[0]], body)
        elif location and periods:
            lines = _fields(text, location[1])
            body = {n: row for n, row in lines.items() if n > periods[0] and row[0][:1] != "#"}
            records, site, stamps = _epw(lines[location[0]], body)
        else:
            return None
        records = _numeric(records.rename(columns=_PVLIB_NAMES), list(body))
        hours, an_hour = _within_hours(stamps)
        records.index = typical_axis(stamps[:, 0], stamps[:, 1], stamps[:, 2], hours)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError, csv.Error) as error:
        cause = str(error).partition("\n")[0]
        raise ValueError(f"{name} is not a complete {form} file: {cause}") from None

    records["phi"] /= 100
    notes = _spread_rain(records, an_hour)
    facts = {key: site[key] for key in ("latitude", "longitude")} | {"utc_offset": site["TZ"]}
    if offset := re.search(
        r"Irradiance Time Offset \(h\):\W*?(-?\d+[.,]?\d*)", " ".join(top), re.I
    ):
        # PVGIS states the site's zone, but its rows are those of its own CSV file, in UTC.
        records.index = records.index.tz_localize("UTC")
        facts |= {"sun_offset": float(offset[1].replace(",", ".")), "utc_offset": 0}
        notes.append(
            assumed(
                "the times are taken as UTC, as PVGIS writes them, and the sun is placed "
                f"{facts['sun_offset']:+g} h from each."
            )
        )
    records.attrs = facts | {"name": name, "format": form, "notes": notes}
    return records


def _find(lines: list[str], start: str) -> tuple[int, str] | None:
    """The number of the first line that begins so, and the separator that follows."""
    for number, line in enumerate(lines, start=1):
        if found := re.match(rf'[ "]*{re.escape(start)}[ "]*([,;\t])', line, re.IGNORECASE):
            return number, found[1]
    return None


def _fields(text: str, separator: str) -> _Lines:
    """Undo what a spreadsheet does to a file: other separators, decimal commas and spaces."""
    lines = (line.replace('"', "") if line.count('"') % 2 else line for line in text.split("\n"))
    rows = enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), start=1)
    return {n: [field.strip().replace(",", ".") for field in row] for n, row in rows if any(row)}


def _numbers(fields: list[str]) -> list[str]:
    return [field for field in fields if re.fullmatch(r"[-+]?\d*\.?\d+", field)]


def _stream(rows: list[list[str]]) -> io.StringIO:
    return io.StringIO("\n".join(map(",".join, rows)))


def _stamps(parts: _Lines) -> Array:
    """Year, month, day and hour as numbers, if every line has real ones."""
    if not parts:
        raise ValueError("it has no rows.")
    table = pd.DataFrame([row[:4] for row in parts.values()]).reindex(columns=range(4))
    stamps = table.apply(pd.to_numeric, errors="coerce")
    days = pd.DataFrame({"year": 2000, "month": stamps[1], "day": stamps[2]})
    real = pd.to_datetime(days, errors="coerce").notna() & stamps[3].between(0, 24)
    if not (real := real & stamps[0].notna()).all():
        raise ValueError(f"row {list(parts)[real.argmin()]} does not begin with a date and hour.")
    return np.asarray(stamps, dtype=float)


def _complete(body: _Lines, least: int) -> None:
    if short := [number for number, row in body.items() if len(row) < least]:
        raise ValueError(f"row {short[0]} has {len(body[short[0]])} fields, and needs {least}.")


def _epw(place: list[str], body: _Lines) -> _Read:
    # A name may hold a comma, and a field may follow the site's four numbers.
    numbers = _numbers(place[6:])
    if len(numbers) > 4 and abs(float(numbers[0])) > 90:
        del numbers[0]  # the station's number
    if len(numbers) < 4:
        raise ValueError("the row LOCATION lacks its latitude, longitude, time zone or height.")
    _complete(body, _EPW_NEEDED)
    stamps = _stamps(body)
    header = [["LOCATION", *[""] * 5, *numbers[:4]], *[["-"]] * 7]
    rows = [(row + [""] * _EPW_FIELDS)[:_EPW_FIELDS] for row in body.values()]
    records, site = iotools.read_epw(_stream(header + rows), coerce_year=2000)
    return records, site, stamps


def _tmy3(above: list[list[str]], header: list[str], body: _Lines) -> _Read:
    place = next((row for row in map(_numbers, above) if len(row) >= 4), None)
    if place is None:
        raise ValueError("no line above the header gives the site.")
    known = {squeezed(title): title for title in _TMY3_TITLES}
    titles = [known.get(squeezed(title), title) for title in header]
    if missing := [title for title in _TMY3_TITLES[:4] if title not in titles]:
        raise ValueError(f"it has no column {missing[0]!r}.")
    for number in [number for number, row in body.items() if not re.search(r"\d", row[0])]:
        del body[number]  # units or a footer; an hour lost so is reported as missing
    _complete(body, titles.index(_TMY3_TITLES[3]) + 1)
    for row in body.values():
        row[0], row[1] = re.sub(r"[.-]", "/", row[0]), ":".join(row[1].split(":")[:2])
    parts = {n: re.split("[/:]", f"{row[0]}/{row[1]}") for n, row in body.items()}
    stamps = _stamps({n: [*part[2:3], *part[:2], *part[3:]] for n, part in parts.items()})
    rows = [["0", "-", "-", *place[-4:]], titles, *body.values()]
    records, site = iotools.read_tmy3(_stream(rows))
    return records, site, stamps


def _numeric(records: pd.DataFrame, lines: list[int]) -> pd.DataFrame:
    cells = records.reset_index(drop=True).reindex(columns=[*PLAUSIBLE, "period"])
    numbers = cells.apply(pd.to_numeric, errors="coerce").astype(float)
    for row, column in np.argwhere(numbers.isna() & cells.notna()):
        if re.search(r"\w", cell := str(cells.iat[row, column])):
            raise ValueError(f"row {lines[row]} has {cell!r} for {cells.columns[column]}.")
    return numbers.dropna(axis="columns", how="all").assign(t=numbers["t"], phi=numbers["phi"])


def _within_hours(stamps: Array) -> tuple[Array, int]:
    """The hour at which each record ends, and the usual number of records an hour."""
    hour = pd.Series(np.cumsum(np.diff(stamps, axis=0, prepend=0).any(axis=1)))
    an_hour = int(hour.value_counts().median())
    place = np.minimum(hour.groupby(hour).cumcount().to_numpy() + 1, an_hour)
    return stamps[:, 3] - 1 + place / an_hour, an_hour


def _spread_rain(records: pd.DataFrame, an_hour: int) -> list[Note]:
    """Share each depth among the hours of its period. Periods of 0 and 99 mean one record."""
    if "period" not in records:
        return []
    period = records.pop("period").to_numpy()
    if "rain" not in records:
        return []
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
            "on top of any other rain that is recorded in it."
        )
    ]
