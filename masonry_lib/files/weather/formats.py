"""The records of one weather file of any format, in common names and units."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from ...notes import Note, assumed, doubt, left_out, read
from ...walls.weather_checks import MAX_HOURS, MAX_YEARS
from ..tables.cells import TOP, Grid, is_spreadsheet, read_grids, split_text
from ..tables.headers import Columns, NoHeaderError, split_title, squeeze
from ..tables.sheets import Sheet, read_sheet
from ..tables.timed import read_times
from ..tables.times import HOUR, lay_end_to_end, parse_stamps
from ..text import Source, decode, named_stream, read_bytes
from .archives import dwd_in_utc, unzip
from .conventions import EPW, FACTS, FOREIGN, FORMATS, PLAIN, SPELLINGS, UNITS, Format
from .hours import fit_sun_offset
from .quantities import read_quantities
from .years import add_epw_header, parse_epw_times, read_site, spread_rain

LONG = 50_000  # rows, from which the first and the last are looked at before the rest
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_PVGIS_EPW = re.compile(
    r"Irradiance Time Offset \(h\):\W*?(-?\d+[.,]?\d*)|ECMWF/ERA\W+unknown", re.I
)


def read_records(
    source: Source,
    dayfirst: bool | None,
    encoding: str | None,
    named: Mapping[str, str],
    *,
    alone: bool,
    zoned: bool,
) -> pd.DataFrame:
    """The records as they stand, rain in mm a record, with the site and notes in ``attrs``.

    A file that is not ``alone`` may lack t and phi, and any of the headers that are ``named``. If
    it is ``zoned``, the user has given the clock's offset.
    """
    name, data = read_bytes(source)
    data, facts, periods = unzip(name, data)
    notes: list[Note] = []
    if is_spreadsheet(data):
        grids = read_grids(named_stream(name, data))
        text = "\n".join("\t".join(cells) for grid in grids for _, cells in grid.top)
    else:
        text = decode(name, data, encoding, notes)
        text = _from_json(name, text) if text.lstrip().startswith("{") else text
    top = "\n".join(text.split("\n", TOP)[:TOP])
    form = next((form for form in FORMATS if re.search(form.landmark, top, re.I | re.M)), PLAIN)
    if not alone:
        named = {k: v for k, v in named.items() if squeeze(split_title(v)[0]) in squeeze(top)}

    def read_table(grids: list[Grid]) -> tuple[Sheet, pd.DatetimeIndex]:
        sheet = _find_table(grids, form, named, alone, top)
        above = top.split("\n")[: sheet.rows[0] - 1 if len(grids) == 1 else TOP]
        facts.update(read_site(name, top, form) if form.typical else _read_facts(above))
        has_zone = zoned or "utc_offset" in facts
        parse = partial(_parse_times, form, facts.get("step", 1), periods, dayfirst, has_zone)
        return sheet, read_times(sheet, parse)

    if not is_spreadsheet(data):
        notes = notes if form is PLAIN else []  # only its titles depend on the encoding
        text = add_epw_header(text) if form is EPW else _longest_table(text, form, notes)
        grids = [split_text(name, text, notes)]
        if (rows := text.count("\n") - text.count("\n\n") - TOP) > LONG:
            ends = "\n".join([*text.split("\n", TOP)[:TOP], *text[-2000:].split("\n")[1:]])
            hours = 0.0
            with suppress(ValueError):  # reading it all will name the cause
                times = read_table([split_text(name, ends, [])])[1].sort_values()
                hours = max(times[-1] - times[0], rows * min(times.diff().median(), HOUR)) / HOUR
            if hours > MAX_HOURS:
                raise ValueError(f"{name} runs for longer than the limit of {MAX_YEARS} years.")
    sheet, times = read_table(grids)
    notes, rows = sheet.notes, len(times)
    records = read_quantities(sheet, form, times)
    if "rain" in records and "period" in sheet:
        notes += spread_rain(records, sheet.numbers("period").to_numpy())
    if facts.get("rows", rows) != rows:
        notes.append(doubt(f"the header promises {facts['rows']:.0f} rows, but there are {rows}."))
    _place_sun(records, sheet, form, facts, top)
    site = ("latitude", "longitude", "utc_offset", "sun_offset")
    records.attrs |= {key: facts[key] for key in site if key in facts}
    records.attrs |= {"name": name, "format": form.name, "notes": notes}
    records.attrs["named"] = [key for key in named if key in sheet or not named[key]]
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
        above = [f"{key}: {value}\n" for key, value in site.items() if squeeze(key) in FACTS]
        return "".join(above) + str(pd.DataFrame(table).to_csv(index=False))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"{name} is not the JSON of a PVGIS typical year or of Open-Meteo's hours: {error!r}."
        ) from None


def _longest_table(text: str, form: Format, notes: list[Note]) -> str:
    """The longest of the file's tables, on the lines where it stood."""
    tables = list(re.finditer(form.table, text, re.I | re.M)) if form.table else []
    if not tables:
        return text
    if len(tables) > 1:
        notes.append(left_out(f"only the longest of its {len(tables)} tables is used."))
    longest = max(tables, key=lambda table: table[0].count("\n"))
    return "\n" * min(text.count("\n", 0, longest.start()), TOP - 1) + longest[0]


def _find_table(
    grids: list[Grid], form: Format, named: Mapping[str, str], alone: bool, top: str
) -> Sheet:
    spellings = {
        key: [split_title(word)[0] for word in form.columns.get(key, ())]
        + [*SPELLINGS.get(key, ())]
        for key in (*SPELLINGS, *form.columns)
    }
    required = [] if form.counted else ["time or date or day"]
    required += ["t", "phi or dew_point"] if alone else [" or ".join(UNITS)]
    name, required = grids[0].name, [key for key in required if named.get(key) != ""]
    try:
        sheet = read_sheet(
            grids, Columns(spellings, required, named, form is not PLAIN), ragged=False
        )
    except NoHeaderError as error:
        for foreign, (landmark, instead) in FOREIGN.items():
            if re.search(landmark, f"{name}\n{top[:10_000]}", re.I | re.M):
                words = f"{name} looks like {foreign}, which is not read. Bring {instead}."
                raise ValueError(words) from None
        if alone and form.name == "DWD":
            words = "Give it in a list with the DWD's product that has the air."
            raise ValueError(f"{error} {words}") from None
        raise
    if form.typical:  # the same columns are left out of every such file
        sheet.notes[:] = [note for note in sheet.notes if note.topic != "columns"]
    return sheet


def _read_facts(lines: list[str]) -> dict[str, float]:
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
        FACTS[squeeze(key)]: float(value.replace(",", "."))
        for key, value in pairs
        if squeeze(key) in FACTS and re.fullmatch(_NUMBER, value.strip())
    }
    if "utc_offset_seconds" in facts:
        facts["utc_offset"] = facts["utc_offset_seconds"] / 3600
    return facts


def _parse_times(
    form: Format, step: float, periods: str, dayfirst: bool | None, zoned: bool, sheet: Sheet
) -> pd.DatetimeIndex:
    """The end of each row's interval."""
    notes = sheet.notes
    if form is EPW:
        return parse_epw_times(sheet)
    if form.counted:
        notes.append(assumed("each row is taken to stand for the step that ends at its time."))
    if not {"time", "date", "day"} & set(sheet.titles):
        notes.append(assumed("the rows have no times, and are taken to begin at New Year."))
        hours = np.arange(1, len(sheet.rows) + 1) * step
        return (pd.Timestamp("2001") + pd.to_timedelta(hours, unit="h")).round("s")
    times = parse_stamps(sheet, dayfirst, zoned)
    if form.utc and times.tz is None:
        times = times.tz_localize("UTC")
        if form.cet_before:
            has_minutes = re.fullmatch(r"\d{12}", sheet.text(sheet.rows[0], "time"))
            column = next(sheet.titles[key] for key in UNITS if key in sheet)
            times = dwd_in_utc(times, form.cet_before if has_minutes else 0, periods, column, notes)
    times = times + HOUR if form.starts else times
    if not form.typical and not _jumps_by_years(times):
        return times
    if not form.typical:
        notes.append(read("months from different years are laid into one year."))
    return lay_end_to_end(times)


def _jumps_by_years(times: pd.DatetimeIndex) -> bool:
    """Whether each month follows the one before but in another year, as in a typical year."""
    day = (times.tz_localize(None) - pd.Timedelta(seconds=1)).normalize()
    jumps = np.abs(np.diff(day) / HOUR) > 300 * 24
    onward = (np.diff(day.month) == 1) & (np.abs(np.diff(day.day_of_year)) <= 3)
    return bool(jumps.any() and onward[jumps].all())


def _place_sun(
    records: pd.DataFrame, sheet: Sheet, form: Format, facts: dict[str, float], top: str
) -> None:
    """Add the "sun_offset" to the facts, where a row's sun is not the mean of its interval."""
    if form is EPW and (found := list(_PVGIS_EPW.finditer(top))):
        # PVGIS states the site's zone, but its rows are those of its own CSV file, in UTC.
        records.index, facts["utc_offset"] = records.index.tz_localize("UTC"), 0
        stated = (found[-1][1] or "").replace(",", ".")
        facts["sun_offset"] = offset = float(stated) if stated else fit_sun_offset(records, facts)
        words = "the times are taken as UTC, as PVGIS writes them"
        sheet.notes.append(assumed(f"{words}, and the sun is placed {offset:+g} h from each."))
    elif form.starts:
        offset = (
            facts["sun_offset"] - 1 if "sun_offset" in facts else fit_sun_offset(records, facts)
        )
        facts["sun_offset"] = offset
        words = "each row is stamped an hour later, with its hour's end"
        sheet.notes.append(read(f"{words}, and the sun is placed {offset:+g} h from that."))
    elif form.instant or "instant" in sheet.titles.get("ghi", sheet.titles.get("dhi", "")):
        facts["sun_offset"] = 0.0
        sheet.notes.append(assumed("its sunshine is taken as that of each stamp's moment."))
    if facts.get("utc_offset_seconds", 0) % 3600:
        words = (
            "Open-Meteo labels whole hours with this zone's half hours, which misplaces the sun."
        )
        sheet.notes.append(doubt(f"{words} Download the file again with timezone=GMT."))
