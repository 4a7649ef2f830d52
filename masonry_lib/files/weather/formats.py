"""The records of one weather file of any format, in common names and units."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd

from ...notes import Note, assumed, doubt, left_out, read
from ...walls.weather_checks import MAX_HOURS, MAX_YEARS
from ..remedies import option
from ..tables.cells import count_rows, grids, is_spreadsheet, is_workbook, refuse_long
from ..tables.sheets import (
    HEADER_WITHIN,
    NoHeaderError,
    Sheet,
    read_sheet,
    split_title,
    squeezed,
)
from ..tables.times import HOUR, into_one_year, stamped_axis
from ..text import Source, decode, named_stream, read_bytes
from .archives import dwd_in_utc, unzipped
from .conventions import (
    FACTS,
    FOREIGN,
    FORMATS,
    PLAIN,
    SPELLINGS,
    UNITS,
    Format,
)
from .hours import own_sun_offset
from .quantities import quantities
from .years import read_year

LONG = 50_000  # rows, from which the first and the last are looked at before the rest
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"


def read_records(
    source: Source,
    dayfirst: bool | None,
    encoding: str | None,
    named: Mapping[str, str] | None = None,
    *,
    alone: bool = True,
    zoned: bool = False,
) -> pd.DataFrame:
    """The records as they stand, rain in mm a record, with the site and notes in ``attrs``.

    A file that is not ``alone`` may lack t and phi, and any of the headers that are ``named``. If
    it is ``zoned``, the user has given the clock's offset.
    """
    name, data = read_bytes(source)
    data, facts, periods = unzipped(name, data)
    notes, named = list[Note](), dict(named or {})
    if is_spreadsheet(data):
        tops = (islice(rows, HEADER_WITHIN) for _, rows in grids(name, data, encoding))
        text = "\n".join("\t".join(map(str, cells)) for rows in tops for _, cells in rows)
    else:
        text = decode(name, data, encoding, notes)
        refuse_long(name, text)
        if (records := read_year(name, text, named)) is not None:
            if alone and set(named) - set(records.attrs["named"]):
                raise ValueError(
                    f"{name} is an EPW or TMY3 file, so {option('columns')} takes no headers."
                )
            return records
        text = _from_json(name, text) if text.lstrip().startswith("{") else text
    top = "\n".join(text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN])
    form = next((form for form in FORMATS if re.search(form.landmark, top, re.I | re.M)), PLAIN)
    if not is_workbook(data):
        notes = notes if form is PLAIN else []  # only a plain table has names of its own
        data = _table_in(text, form, notes).encode()
    if not alone:
        named = {k: v for k, v in named.items() if squeezed(split_title(v)[0]) in squeezed(top)}

    def read_table(data: bytes, notes: list[Note]) -> tuple[Sheet, pd.DatetimeIndex]:
        sheet = _sheet(name, data, form, named, alone, top)
        above = top.split("\n")
        facts.update(_facts(above if is_workbook(data) else above[: min(sheet.rows) - 1]))
        return sheet, _times(sheet, form, facts, periods, dayfirst, zoned, notes)

    if (rows := count_rows(data) - HEADER_WITHIN) > LONG:
        ends, hours = top + "\n" + text[-2000:].partition("\n")[2], 0.0
        with suppress(ValueError):  # reading it all will name the cause
            times = read_table(ends.encode(), [])[1].sort_values()
            hours = max(times[-1] - times[0], rows * min(times.diff().median(), HOUR)) / HOUR
        if hours > MAX_HOURS:
            raise ValueError(f"{name} runs for longer than the limit of {MAX_YEARS} years.")
    sheet, times = read_table(data, notes)
    times = into_one_year(times + HOUR if form.starts else times, notes)
    records, summed = quantities(sheet, form, times, notes)
    if form.starts:
        stated = facts.get("sun_offset")
        facts["sun_offset"] = own_sun_offset(records, facts) if stated is None else stated - 1
        notes.append(
            read(
                "each row is stamped an hour later, with its hour's end, and the sun is placed "
                f"{facts['sun_offset']:+g} h from that."
            )
        )
    if facts.get("rows", len(records)) != len(records):
        notes.append(
            doubt(f"the header promises {facts['rows']:.0f} rows, but there are {len(records)}.")
        )
    if form.instant or "instant" in sheet.titles.get("ghi", sheet.titles.get("dhi", "")):
        facts["sun_offset"] = 0.0
        notes.append(assumed("its sunshine is taken as that of each stamp's moment."))
    records.attrs = {
        key: facts[key]
        for key in ("latitude", "longitude", "utc_offset", "sun_offset")
        if key in facts
    } | {"name": name, "format": form.name, "notes": [*notes, *sheet.notes], "summed": summed}
    records.attrs["named"] = [key for key in named if key in sheet.units or not named[key]]
    return records


def _from_json(name: str, text: str) -> str:
    """The CSV file that PVGIS or Open-Meteo would have given in place of this JSON."""
    try:
        content = json.loads(text)
        if "outputs" in content:
            site, table = content["inputs"]["location"], content["outputs"]["tmy_hourly"]
        else:
            step = "hourly" if "hourly" in content else "minutely_15"
            site, units = content, content[f"{step}_units"]
            table = {f"{key} ({units[key]})": values for key, values in content[step].items()}
        above = [f"{key}: {value}\n" for key, value in site.items() if squeezed(key) in FACTS]
        return "".join(above) + str(pd.DataFrame(table).to_csv(index=False))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"{name} is not the JSON of a PVGIS typical year or of Open-Meteo's hours: {error!r}."
        ) from None


def _table_in(text: str, form: Format, notes: list[Note]) -> str:
    """The longest of the file's tables, on the lines where it stood."""
    tables = list(re.finditer(form.table, text, re.I | re.M)) if form.table else []
    if not tables:
        return text
    if len(tables) > 1:
        notes.append(left_out(f"only the longest of its {len(tables)} tables is used."))
    longest = max(tables, key=lambda table: table[0].count("\n"))
    return "\n" * min(text.count("\n", 0, longest.start()), HEADER_WITHIN - 1) + longest[0]


def _sheet(
    name: str, data: bytes, form: Format, named: Mapping[str, str], alone: bool, top: str
) -> Sheet:
    spellings = {
        key: [split_title(word)[0] for word in form.columns.get(key, ())] + list(usual)
        for key, usual in SPELLINGS.items()
    }

    def having(*required: str) -> Sheet:
        stream = named_stream(name, data)
        return read_sheet(
            stream, spellings, required, named=named, ranked=form is not PLAIN, ragged=False
        )

    choices = [("t", "phi"), ("t", "dew_point")]
    if not alone:
        choices += [(clock, key) for clock in ("time", "date", "day") for key in UNITS]
    errors = []
    for required in choices:
        try:
            return having(*required)
        except NoHeaderError as error:
            errors.append(error)
    for foreign, (landmark, instead) in FOREIGN.items():
        if re.search(landmark, f"{name}\n{top[:10_000]}", re.I | re.M):
            raise ValueError(f"{name} looks like {foreign}, which is not read. Bring {instead}.")
    if alone and form.name == "DWD":
        raise ValueError(
            f"{name} has no air temperature and humidity. "
            "Give it in a list with the DWD's product that has them."
        )
    raise errors[0]


def _facts(lines: list[str]) -> dict[str, float]:
    """The site and clock, as ``name: number``, as ``number name``, or as names above numbers."""
    pairs = []
    for line, below in zip(lines, [*lines[1:], ""], strict=True):
        line, below = line.replace('"', ""), below.replace('"', "")
        if found := re.match(
            rf"[#\s]*([A-Za-z_ ]+)(?:[(\[].*[)\]])?\s*[:=,;\t]\s*({_NUMBER})\W*$", line
        ):
            pairs.append((found[1], found[2]))
        elif found := re.match(rf"\s*({_NUMBER})[\s,;]+([A-Za-z ]+)", line):
            pairs.append((found[2], found[1]))
        elif separator := re.search(r"[,;\t]", line):
            pairs += zip(line.split(separator[0]), below.split(separator[0]), strict=False)
    facts = {
        FACTS[squeezed(key)]: float(value.replace(",", "."))
        for key, value in pairs
        if squeezed(key) in FACTS and re.fullmatch(_NUMBER, value.strip())
    }
    if "utc_offset_seconds" in facts:
        facts["utc_offset"] = facts["utc_offset_seconds"] / 3600
    return facts


def _times(
    sheet: Sheet, form: Format, facts: Mapping[str, float], periods: str, dayfirst: bool | None,
    zoned: bool, notes: list[Note],
) -> pd.DatetimeIndex:  # fmt: skip
    """Each row's stamp."""
    if form.name == "WAC":
        notes.append(assumed("each row is taken to stand for the step that ends at its time."))
    if not {"time", "date", "day"} & set(sheet.units):
        if not form.counted:
            remedy = option("columns", {"time": "its header"})
            raise ValueError(f"{sheet.name} has no column 'time'. Name it with {remedy}.")
        notes.append(assumed("the rows have no times, and are taken to begin at New Year."))
        hours = np.arange(1, len(sheet.rows) + 1) * facts.get("step", 1)
        return (pd.Timestamp("2001") + pd.to_timedelta(hours, unit="h")).round("s")
    times = stamped_axis(sheet, dayfirst, notes, zoned=zoned or "utc_offset" in facts)
    if form.utc and times.tz is None:
        times = times.tz_localize("UTC")
        if form.cet_before:
            has_minutes = bool(
                re.fullmatch(r"\d{12}", str(sheet.rows[min(sheet.rows)].get("time")))
            )
            column = next(sheet.titles[key] for key in UNITS if key in sheet.titles)
            times = dwd_in_utc(times, form.cet_before if has_minutes else 0, periods, column, notes)
    return times
