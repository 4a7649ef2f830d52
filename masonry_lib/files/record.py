"""Readings over time, as a logger, a balance or a spreadsheet gives them."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..checks import Array
from ..notes import Note, assumed, doubt, left_out, warn, warnings_suppressed
from .remedies import option
from .tables.cells import is_spreadsheet
from .tables.sheets import (
    EMPTY,
    MISSING_CODES,
    NoHeaderError,
    Sheet,
    read_sheet,
    split_title,
    squeezed,
)
from .tables.times import stamped_axis
from .text import Source, decode, named_stream, read_bytes
from .weather.conventions import SPELLINGS, UNITS, Unit

CLOCK = {key: SPELLINGS[key] for key in ("time", "date", "year", "month", "day", "hour", "minute")}
SECONDS = {
    **dict.fromkeys(("s", "sec", "seconds"), 1),
    **dict.fromkeys(("min", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hours"), 3600),
    **dict.fromkeys(("d", "days"), 86_400),
}
ELAPSED = ("elapsed", "duration", *SECONDS, *(f"time {one}" for one in SECONDS))
# {our unit: {the file's: how it is converted}}
CONVERTED = {
    "°C": UNITS["t"],
    "0..1": UNITS["phi"],
    "W/m²": {"W/m²": Unit(), "W m-2": Unit(), "Btu/(h ft²)": Unit(3.15459)},
    "kg": {"kg": Unit(), "g": Unit(1e-3)},
    "kg/m²": {"kg/m²": Unit(), "g/m²": Unit(1e-3), "g/cm²": Unit(10), "mg/cm²": Unit(1e-2)},
    "mL": {"mL": Unit(), "cm³": Unit(), "cc": Unit()},
}

_KNOWN = {squeezed(k): (ours, one) for ours, some in CONVERTED.items() for k, one in some.items()}
_STOPWATCH = re.compile(r"\d+:\d\d(:\d\d)?([.,]\d+)?")
_NUMBER = re.compile(r"[-+−]?[\d.,' ]*\d([eE][-+]?\d+)? ?%?")


def read_record(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table of readings over time, as a logger or a balance gives it.

    A column whose header states a unit is converted to °C, a fraction, W/m², kg, kg/m² or mL. A
    column in any other unit stays as it is.

    Parameters
    ----------
    source : path, file, bytes or upload
        A CSV or xlsx table. It needs dates and times, or the time elapsed under a header such as
        "time [min]".
    columns : dict, optional
        The header in the file for each name of your choice, as in
        ``{"time": "Zeit [min]", "flux": "Kanal 3"}``. A unit in brackets overrules the file's unit,
        and may stand alone. An empty string leaves a column out.
    dayfirst : bool, optional
        Whether dates have the day before the month. With None, the order is found from the dates.
    encoding : str, optional
        The text encoding, such as "cp1250". None detects Unicode, and otherwise takes Windows-1252.

    Returns
    -------
    DataFrame
        A column for each header, with NaN in the gaps. The index holds the dates and times, or the
        time elapsed. ``attrs`` holds the file's "name", the "units" and the "notes".
    """
    name, data = read_bytes(source)
    if not is_spreadsheet(data):
        data = decode(name, data, encoding).encode()  # once, however many headers are tried
    sheet = _trimmed(_sheet(name, data, columns))
    notes = list(sheet.notes)
    times = _times(sheet, dayfirst, notes)
    readings, units = {}, {}
    for key in (key for key in sheet.units if key not in CLOCK):
        cells = {str(row[key]) for row in sheet.rows.values()}
        filled = [cell for cell in cells if cell.casefold() not in EMPTY]
        if any(map(_NUMBER.fullmatch, filled)):
            readings[key], units[key] = _column(sheet, key, notes)
        else:
            notes.append(left_out(f"the column {key!r} holds no numbers, and is left out."))
    if not units:
        raise ValueError(f"{name} has times, but no column of numbers.")
    if (twice := times.duplicated()).any():
        words = f"{twice.sum()} rows, from {times[twice][0]}, have the time of another"
        zone = option("columns", {"time": "[Europe/Prague]"})
        notes.append(doubt(f"{words}. If the clock follows summer time, give its zone: {zone}."))
    record = pd.DataFrame(readings, times.rename("time")).sort_index(kind="stable")
    record.attrs = {"name": name, "units": units, "notes": list(warn(notes, name))}
    return record


def _sheet(name: str, data: bytes, named: Mapping[str, str] | None) -> Sheet:
    """Under the first header that has dates, or else a time that has elapsed."""
    own = dict.fromkeys(named or {}, ())
    dated = CLOCK | {"time": (*CLOCK["time"], "time", "elapsed time")}  # lest that be two headers
    ways = [(dated, "time"), (CLOCK, "date"), (CLOCK, "month")]
    ways += [({"time": ELAPSED}, "time"), ({"time": ("t", "τ")}, "time")]
    errors = []
    for spellings, needed in ways:
        try:
            stream = named_stream(name, data)
            with warnings_suppressed():
                return read_sheet(
                    stream, own | spellings, [needed], named=named, ranked=True, others=True
                )
        except NoHeaderError as error:
            errors.append(error)
    raise NoHeaderError(
        f"{errors[0]} A column of dates beside the times is named as date. There must be a column "
        "of readings too."
    )


def _trimmed(sheet: Sheet) -> Sheet:
    """Without the rows that have no time at its top and its foot. The first may hold the units."""
    clock = [key for key in CLOCK if key in sheet.units]
    timed = [k for k, row in sheet.rows.items() if re.search(r"\d", str([row[c] for c in clock]))]
    rows = {k: row for k, row in sheet.rows.items() if timed and timed[0] <= k <= timed[-1]}
    if not rows or len(rows) == len(sheet.rows):
        return sheet
    spare, units = [k for k in sheet.rows if k not in rows], sheet.units
    if spare[0] < timed[0] and not any(sheet.filed_units.values()):
        first = {key: str(cell) for key, cell in sheet.rows[spare[0]].items()}
        if not any(map(_NUMBER.fullmatch, first.values())):
            units, spare = {key: units[key] or first[key] for key in units}, spare[1:]
    words = f"the row(s) {', '.join(map(str, spare[:10]))} have no time, and are left out."
    notes = [left_out(words)] if spare else []
    return replace(sheet, rows=rows, units=units, notes=(*sheet.notes, *notes))


def _times(sheet: Sheet, dayfirst: bool | None, notes: list[Note]) -> pd.Index:
    if CLOCK.keys() & sheet.units.keys() != {"time"}:
        return stamped_axis(sheet, dayfirst, notes)
    texts = [str(row["time"]) for row in sheet.rows.values()]
    title = squeezed(split_title(sheet.titles["time"])[0]).removeprefix("time")
    unit = squeezed(sheet.units["time"]) or title
    if all(map(_STOPWATCH.fullmatch, texts)):
        return _from_a_watch(sheet, texts, unit, notes)
    if unit in SECONDS:
        amounts = np.array([sheet.number(row, "time") for row in sheet.rows])
        return pd.to_timedelta((SECONDS[unit] * amounts).round(3), unit="s")
    if re.fullmatch(r"\d{1,4}([.,]\d+)?", texts[0]) and not re.fullmatch(r"\d+\.\d{4}", texts[0]):
        raise ValueError(
            f"{sheet.name}: the times under {sheet.titles['time']!r} have no unit of time. Give "
            f"s, min, h or d, as in {sheet.in_unit('time', 'min')}, or name another column."
        )
    return stamped_axis(sheet, dayfirst, notes)


def _from_a_watch(sheet: Sheet, texts: list[str], unit: str, notes: list[Note]) -> pd.Index:
    """Times such as 0:05:00. Those that do not begin within the first hour are a clock's."""
    if any(text.count(":") == 1 for text in texts) and unit not in ("hmm", "hhmm", "mmss"):
        raise ValueError(
            f"{sheet.name}: the time {texts[-1]!r} is ambiguous. Say what it is, with "
            f"{sheet.in_unit('time', 'h:mm')} or {sheet.in_unit('time', 'mm:ss')}."
        )

    def seconds_of(text: str) -> float:
        parts = [float(part) for part in text.replace(",", ".").split(":")]
        sizes = (60, 1) if unit == "mmss" and len(parts) == 2 else (3600, 60, 1)
        return sum(size * part for size, part in zip(sizes, parts, strict=False))

    seconds = np.array([seconds_of(text) for text in texts])
    if (falls := np.diff(seconds) < 0).any():
        row = list(sheet.rows)[falls.argmax() + 1]
        raise sheet.error(row, "time", "the time goes back. After midnight, the dates are needed")
    if seconds[0] >= 3600:
        notes.append(assumed(f"the times are a clock's, and count from the first, {texts[0]}."))
        seconds -= seconds[0]
    return pd.to_timedelta(seconds, unit="s")


def _column(sheet: Sheet, key: str, notes: list[Note]) -> tuple[Array, str]:
    """Its numbers in our unit, and that unit."""
    values, label = sheet.numbers(key), sheet.units[key]
    if (coded := np.isin(values, MISSING_CODES)).any():
        words = f"{values[coded][0]:g} in {coded.sum()} rows of {key!r} is taken to mark a gap."
        notes.append(assumed(words))
    values[coded] = np.nan
    ours, unit = _KNOWN.get(squeezed(label), (label, Unit()))
    if unit.zero > 200 and (values < 150).any():  # a difference in K
        return values, label
    signed = np.array([str(row[key]).endswith("%") for row in sheet.rows.values()])
    return np.where(signed, values, (values - unit.zero) * unit.factor), ours
