"""Readings over time, as a logger, a balance or a spreadsheet gives them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..notes import assumed, doubt, left_out, warn
from .tables import units
from .tables.cells import read_grids
from .tables.headers import (
    NO_UNIT,
    Columns,
    checked_names,
    listed,
    short_title,
    split_title,
    squeeze,
    titles_of,
)
from .tables.sheets import Sheet, read_sheet
from .tables.timed import holds_numbers, read_readings, read_times
from .tables.times import CLOCK, parse_stamps
from .text import Source

DURATIONS = ("s", "sec", "seconds", "min", "minutes", "h", "hr", "hours", "d", "days")
ELAPSED = ("elapsed", "duration", *DURATIONS, *(f"time {unit}" for unit in DURATIONS), "t", "τ")
CONVERTED = (
    units.TEMPERATURE, units.HUMIDITY, units.FLUX, units.MASS, units.MASS_PER_AREA, units.VOLUME,
)  # fmt: skip

_TIMELY = re.compile(rf"^\w\w|\W({'|'.join(DURATIONS)})\b", re.IGNORECASE)
_STOPWATCH = re.compile(r"\d+:\d\d(:\d\d)?([.,]\d+)?")
# As in "T [°F] cavity", "flux_mV" and "Flux Btu/h-ft2"
_INNER_UNIT = re.compile(
    r"\[(.+?)\]|\((\S*[°%/].*?|[mµu]?V)\)|[ _](deg ?[CF]\b|[mµu]V\b|(?:[km]?W|(?i:btu|kcal))/.+)"
)


class _AllColumns(Columns):
    """The clock's columns and those that the user has named. Any other keeps its own title."""

    def names_for(self, texts: list[str]) -> list[str | None]:
        names = Columns.names_for(self, texts)
        if not {"time", "date", "month"} & set(names):
            # T and H are rather temperature and humidity, unless they lead or have a unit of time.
            timely = [t if k == 0 or _TIMELY.search(t) else "" for k, t in enumerate(texts)]
            elapsed = Columns.names_for(replace(self, spellings={"time": ELAPSED}), timely)
            names = [name or other for name, other in zip(names, elapsed, strict=True)]
        unwanted = {"", *(squeeze(key) for key, text in (self.named or {}).items() if not text)}
        titles = [name or title for name, title in zip(names, titles_of(texts), strict=True)]
        for key in (self.named or {}).keys() - set(titles):
            for index, text in enumerate(texts):
                if not names[index] and short_title(text) == squeeze(key):
                    titles[index] = key
        for index, title in enumerate(titles):
            if not names[index] and squeeze(title) not in unwanted:
                names[index] = title if titles.count(title) == 1 else texts[index]
        return names


def read_record(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table of readings over time, as a logger or a balance gives it.

    A column whose header states a unit is converted to °C, a fraction, W/m², kg, kg/m² or mL. A
    column in any other unit stays as it is, and a function that needs one of ours refuses it.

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
        time elapsed. ``attrs`` holds the file's "name", the "units" and the "notes". It also has
        the "sizes" of each column's readings, by which a rescaled column is told from the file's.
    """
    named = checked_names(columns, columns or {})
    spellings = {**dict.fromkeys(named, ()), **CLOCK}
    spellings["time"] += ("time", "elapsed time")
    wanted = _AllColumns(spellings, ["time or date or month"], named, ranked=True)
    sheet = read_sheet(read_grids(source, encoding), wanted)
    if unused := [key for key, text in named.items() if text and key not in sheet.titles]:
        words = f"no column is called {listed(unused)}, so the unit given for it is not used."
        sheet.notes.append(left_out(words))
    times = read_times(sheet, partial(_parse_times, dayfirst=dayfirst))
    readings, labels = {}, {}
    for key in (key for key in sheet.titles if key not in CLOCK):
        if holds_numbers(sheet.cells[key]):
            readings[key], labels[key] = _read_column(sheet, key)
        else:
            sheet.notes.append(left_out(f"the column {key!r} holds no numbers, and is left out."))
    if not readings:
        raise ValueError(f"{sheet.name} has no column of numbers. It needs a column of readings.")
    record = pd.DataFrame(readings).set_axis(times.rename("time")).sort_index(kind="stable")
    record.attrs = {
        "name": sheet.name,
        "units": labels,
        "sizes": record.abs().quantile([0.05, 1]).to_dict("list"),
        "notes": list(warn(sheet.notes, sheet.name)),
    }
    return record


def _read_column(sheet: Sheet, key: str) -> tuple[pd.Series, str]:
    """Its numbers and their unit, which is ours if we can convert it."""
    numbers, codes = read_readings(sheet, key)
    if len(codes):
        words = f"{codes.iloc[0]:g} in {len(codes)} rows of {key!r} is taken to mark a gap."
        sheet.notes.append(doubt(words))
    label = sheet.units[key]
    if not units.is_stated(label) or NO_UNIT.fullmatch(label):
        inner = _INNER_UNIT.search(split_title(sheet.titles[key])[0])
        label = inner[inner.lastindex or 0] if inner else ""
    for known in CONVERTED if label else ():
        unit = units.find_unit(label, known)
        if unit and not (unit.zero > 200 and (numbers * unit.factor < 150).any()):  # a difference
            return sheet.convert(key, numbers, unit), next(iter(known))
    return numbers, label


def _parse_times(sheet: Sheet, dayfirst: bool | None) -> pd.Index:
    """Dates and times, or the time elapsed."""
    if CLOCK.keys() & sheet.titles.keys() != {"time"}:
        return parse_stamps(sheet, dayfirst)
    texts = list(sheet.cells["time"])
    (title,) = titles_of([sheet.titles["time"]])
    label = sheet.units["time"] or squeeze(title).removeprefix("time")
    if all(map(_STOPWATCH.fullmatch, texts)):
        return _parse_stopwatch(sheet, texts, squeeze(label))
    if label[:1].isalpha() and units.find_unit(label, units.DURATION):
        sheet.units["time"] = label
        return pd.to_timedelta(sheet.values("time", units.DURATION).round(3).array, unit="s")
    if re.fullmatch(r"\d{1,4}([.,]\d+)?", texts[0]) and not re.fullmatch(r"\d+\.\d{4}", texts[0]):
        raise ValueError(
            f"{sheet.name}: the times under {sheet.titles['time']!r} have no unit of time. Give "
            f"s, min, h or d, as in {sheet.in_unit('time', 'min')}, or name another column."
        )
    return parse_stamps(sheet, dayfirst)


def _parse_stopwatch(sheet: Sheet, texts: list[str], unit: str) -> pd.Index:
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
        row = sheet.rows[falls.argmax() + 1]
        raise sheet.error(row, "time", "the time goes back. After midnight, the dates are needed")
    if seconds[0] >= 3600:
        words = f"the times are a clock's, and count from the first, {texts[0]}."
        sheet.notes.append(assumed(words))
        seconds -= seconds[0]
    return pd.to_timedelta(seconds, unit="s")
