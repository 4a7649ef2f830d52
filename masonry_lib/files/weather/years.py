"""What sets EPW and TMY3 files apart from other tables of weather.

pvlib's readers fail on a file that a spreadsheet has saved again, and take a row that has lost a
field for a whole one.
"""

import re
from statistics import mode

import numpy as np
import pandas as pd

from ...checks import Array
from ...notes import Note, assumed
from ...walls.rain_totals import SPREAD
from ...walls.weather_checks import PLAUSIBLE
from ..tables.cells import TOP
from ..tables.sheets import Sheet
from ..tables.times import HOUR, typical_axis
from .conventions import EPW, Format

# Each column's place from 0, as pvlib lists them.
_EPW_COLUMNS = {
    0: "year", 1: "month", 2: "day", 3: "hour", 6: "t", 7: "dew_point", 8: "phi", 12: "longwave",
    13: "ghi", 14: "dni", 15: "dhi", 20: "wind_direction", 21: "wind_speed", 33: "rain",
    34: "period",
}  # fmt: skip


def add_epw_header(text: str) -> str:
    """The rows of an EPW file under our names, on the lines where they stood."""
    last = re.search(EPW.landmark, text, re.IGNORECASE | re.MULTILINE)
    assert last, "the format was recognized by this line"
    separator, rows = last[1], text[last.end() :]
    counts = [row.count(separator) for row in rows.split("\n", TOP)[:TOP] if separator in row]
    titles = [_EPW_COLUMNS.get(place, "") for place in range(max(mode(counts or [0]) + 1, 22))]
    return "\n" * text.count("\n", 0, last.start()) + separator.join(titles) + rows


def read_site(name: str, top: str, form: Format) -> dict[str, float]:
    """The site that the first line of an EPW or TMY3 file states."""
    start = "LOCATION" if form is EPW else r"\d+"
    found = re.search(rf'^[ "]*{start}[ "]*([,;\t]).*', top, re.IGNORECASE | re.MULTILINE)
    fields = found[0].replace('"', "").split(found[1]) if found else []
    fields = [field.strip().replace(",", ".") for field in fields[6 if form is EPW else 0 :]]
    numbers = [float(field) for field in fields if re.fullmatch(r"[-+]?\d*\.?\d+", field)]
    if len(numbers) > 4 and abs(numbers[0]) > 90:
        del numbers[0]  # the station's number, where a name holds a comma
    if len(numbers) < 4:
        raise ValueError(
            f"{name} is not a complete {form.name} file: its first row lacks the site's latitude, "
            "longitude, time zone or height."
        )
    if form is EPW:
        return dict(zip(("latitude", "longitude", "utc_offset"), numbers, strict=False))
    return dict(zip(("utc_offset", "latitude", "longitude"), numbers[-4:], strict=False))


def parse_epw_times(sheet: Sheet) -> pd.DatetimeIndex:
    """The end of each row's interval. Rows that share an hour divide it among them."""
    clock = pd.DataFrame({key: sheet.numbers(key) for key in ("year", "month", "day", "hour")})
    days = pd.to_datetime(clock[["month", "day"]].assign(year=2000), errors="coerce")
    if not (is_real := days.notna() & clock["hour"].between(0, 24) & clock["year"].notna()).all():
        raise sheet.error(is_real.idxmin(), "hour", "the row does not begin with a date and hour")
    hour = (clock.diff() != 0).any(axis=1).cumsum()
    per_hour = int(hour.value_counts().median())
    clock["hour"] += np.minimum(hour.groupby(hour).cumcount() + 1, per_hour) / per_hour - 1
    return typical_axis(*clock.to_numpy().T)


def spread_rain(records: pd.DataFrame, period: Array) -> list[Note]:
    """Share each depth among the hours of its period. Periods of 0 and 99 mean one record."""
    per_hour = HOUR / records.index.diff().median()
    depth = records["rain"].where(records["rain"].between(*PLAUSIBLE["rain"])).to_numpy()
    totals = np.flatnonzero((period > 1) & (period < 99) & (depth >= 0))
    rain = depth.copy()
    rain[totals] = 0
    for last in totals:
        span = slice(max(last + 1 - round(period[last] * per_hour), 0), last + 1)
        rain[span] = np.nan_to_num(rain[span]) + depth[last] / rain[span].size
    records["rain"] = rain
    if not (wet := np.count_nonzero(depth[totals])):
        return []
    words = (
        f"{wet} depths of rain are totals of several hours. Each is spread over its period, "
        "on top of any other rain that is recorded in it."
    )
    return [assumed(words, topic=SPREAD)]
