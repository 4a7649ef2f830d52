"""The records of EPW, TMY3 and plain CSV weather files, in common names and units."""

import csv
import io
import re

import numpy as np
import pandas as pd
from pvlib import iotools

from ..checks import Array
from .humidity import HUMIDITY_SPELLINGS, humidity_scale
from .tables import HEADER_WITHIN, Sheet, read_sheet, squeezed
from .text import Source, decode, read_bytes
from .times import stamped_axis, typical_axis

_TMY3_TITLES = (
    "Date (MM/DD/YYYY)", "Time (HH:MM)", "Dry-bulb (C)", "RHum (%)", "Lprecip depth (mm)",
    "Wspd (m/s)", "Wdir (degrees)", "GHI (W/m^2)", "DNI (W/m^2)", "DHI (W/m^2)",
)  # fmt: skip
_LANDMARKS = ("LOCATION", "DATA PERIODS", _TMY3_TITLES[0])
_PVLIB_NAMES = {
    "temp_air": "t",
    "relative_humidity": "phi",
    "liquid_precipitation_depth": "rain",
    "Lprecip depth (mm)": "rain",
    "ghi_infrared": "longwave",
}
_RADIATION = {"W/m²": 1.0, "Wh/m²": 1.0}
_CSV_COLUMNS: dict[str, tuple[tuple[str, ...], dict[str, float]]] = {
    "t": (("temperature", "temp", "temp_air", "air temperature"), {"°C": 1, "degC": 1}),
    "phi": (HUMIDITY_SPELLINGS, {}),
    "rain": (("precipitation", "rainfall"), {"mm": 1, "l/m²": 1, "mm/h": 1, "in": 25.4}),
    "wind_speed": (("wind",), {"m/s": 1, "km/h": 1 / 3.6}),
    "wind_direction": (("wind dir",), {"°": 1, "deg": 1, "degrees": 1}),
    "ghi": (("global radiation",), _RADIATION),
    "dni": ((), _RADIATION),
    "dhi": (("diffuse radiation",), _RADIATION),
    "longwave": ((), _RADIATION),
}
COLUMNS = list(_CSV_COLUMNS)

# The records, the site, and each record's year, month, day and hour.
_Read = tuple[pd.DataFrame, dict[str, object], tuple[Array, ...]]


def read_records(source: Source, dayfirst: bool | None, encoding: str | None) -> pd.DataFrame:
    """The records as they stand, rain in mm a record, with the site in ``attrs``."""
    name, data = read_bytes(source)
    text = "" if data.startswith(b"PK") else decode(name, data, encoding, quiet=True)
    lines = [line for line in text.split("\n") if line.strip(",; \t")]
    location, periods, titles = (_find(lines, start) for start in _LANDMARKS)
    if not (location and periods or titles):
        stream = io.BytesIO(data)
        stream.name = name
        return _plain(stream, dayfirst, encoding)
    try:
        if location and periods:
            place, *body = _fields([lines[location[0]], *lines[periods[0] + 1 :]], location[1])
            records, site, stamps = _epw(place, body)
        elif titles:
            records, site, stamps = _tmy3(_fields(lines, titles[1]), titles[0])
        records.index = typical_axis(*stamps)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError, csv.Error) as error:
        form, cause = "TMY3" if titles else "EPW", str(error).partition("\n")[0]
        raise ValueError(f"{name} is not a complete {form} file: {cause}") from None

    records = records.rename(columns=_PVLIB_NAMES).reindex(columns=COLUMNS)
    records = records.apply(pd.to_numeric, errors="coerce").astype(float)
    records["phi"] /= 100
    records.attrs = {"name": name, "utc_offset": site["TZ"]}
    records.attrs |= {key: site[key] for key in ("latitude", "longitude")}
    return records


def _find(lines: list[str], start: str) -> tuple[int, str] | None:
    """The first line near the top that begins so, and the separator that follows."""
    for index, line in enumerate(lines[:HEADER_WITHIN]):
        if found := re.match(rf'[ "]*{re.escape(start)}[ "]*([,;\t])', line, re.IGNORECASE):
            return index, found[1]
    return None


def _fields(lines: list[str], separator: str) -> list[list[str]]:
    """Undo what a spreadsheet does to a file: other separators, decimal commas and spaces."""
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return [[field.strip().replace(",", ".") for field in row] for row in rows]


def _numbers(fields: list[str]) -> list[str]:
    return [field for field in fields if re.fullmatch(r"[-+]?\d*\.?\d+", field)]


def _stream(rows: list[list[str]]) -> io.StringIO:
    return io.StringIO("\n".join(map(",".join, rows)))


def _epw(place: list[str], body: list[list[str]]) -> _Read:
    # A name may hold a comma, and a field may follow the site's four numbers.
    numbers = _numbers(place[6:])
    if len(numbers) > 4 and abs(float(numbers[0])) > 90:
        del numbers[0]  # the station's number
    header = [["LOCATION", *[""] * 5, *numbers[:4]], *[["-"]] * 7]
    records, site = iotools.read_epw(_stream(header + [row[:35] for row in body]), coerce_year=2000)
    years = np.array([float(row[0]) for row in body])
    return records, site, (years, *records[["month", "day", "hour"]].to_numpy().T)


def _tmy3(lines: list[list[str]], header: int) -> _Read:
    place = next((row for row in map(_numbers, lines[:header]) if len(row) >= 4), None)
    if place is None:
        raise ValueError("no line above the header gives the site.")
    known = {squeezed(title): title for title in _TMY3_TITLES}
    titles = [known.get(squeezed(title), title) for title in lines[header]]
    if missing := [title for title in _TMY3_TITLES[:4] if title not in titles]:
        raise ValueError(f"it has no column {missing[0]!r}.")
    rows = [row for row in lines[header + 1 :] if row[0][:1].isdigit()]
    if not rows:
        raise ValueError("it has no rows.")
    for row in rows:
        row[0], row[1] = re.sub(r"[.-]", "/", row[0]), ":".join(row[1].split(":")[:2])
    records, site = iotools.read_tmy3(_stream([["0", "-", "-", *place[-4:]], titles, *rows]))
    month, day, year = np.array([row[0].split("/") for row in rows], dtype=int).T
    return records, site, (year, month, day, np.array([int(row[1].split(":")[0]) for row in rows]))


def _plain(source: Source, dayfirst: bool | None, encoding: str | None) -> pd.DataFrame:
    spellings = {column: words for column, (words, _) in _CSV_COLUMNS.items()}
    spellings |= {"time": ("datetime", "timestamp", "hour"), "date": ("day",)}
    sheet = read_sheet(source, spellings, ["t", "phi"], encoding)
    if not {"time", "date"} & set(sheet.units):
        raise ValueError(f"{sheet.name} has no column 'time'.")
    columns = {column: _column(sheet, column) for column in COLUMNS if column in sheet.units}
    records = pd.DataFrame(columns, stamped_axis(sheet, dayfirst), COLUMNS, dtype=float)
    if not sheet.units["phi"] and records["phi"].between(2, 110).mean() > 0.5:
        records["phi"] /= 100
    if records["t"].between(200, 340).mean() > 0.5:
        raise ValueError(f"{sheet.name}, column 't' looks like kelvin. Temperatures are in °C.")
    if "/" in sheet.units.get("rain", "") and "h" in sheet.units["rain"]:
        records["rain"] *= records.index.sort_values().diff().median() / pd.Timedelta(hours=1)
    records.attrs = {"name": sheet.name}
    return records


def _column(sheet: Sheet, column: str) -> Array:
    values = np.array([sheet.optional(row, column) for row in sheet.rows], dtype=float)
    if column == "phi":
        return values * [humidity_scale(sheet, row) for row in sheet.rows]
    return values * sheet.scale(column, _CSV_COLUMNS[column][1])
