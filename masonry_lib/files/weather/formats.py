"""The records of one weather file of any format, in common names and units."""

import json
import re
from collections.abc import Callable, Mapping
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
_NAME_FIRST = re.compile(rf"[#\s]*([A-Za-z_ ]+)(?:[(\[].*[)\]])?\s*[:=,;\t]\s*({_NUMBER})\W*$")
_NUMBER_FIRST = re.compile(rf"\s*({_NUMBER})[\s,;]+([A-Za-z ]+)")
_PVGIS_EPW = re.compile(r"(?i)Irradiance Time Offset \(h\):\W*?(-?\d+[.,]?\d*)|ECMWF/ERA\W+unknown")


class WeatherFile:
    """A file's format and its cells, and the ``facts`` that it states of its site and clock.

    A file that is not ``alone`` may lack t and phi, and any of the headers that are ``named``.
    """

    def __init__(
        self, source: Source, encoding: str | None, named: Mapping[str, str], alone: bool
    ) -> None:
        name, data = read_bytes(source)
        data, self.facts, self.periods = unzip(name, data)
        notes: list[Note] = []
        if is_spreadsheet(data):
            self.grids = read_grids(named_stream(name, data))
            text = "\n".join("\t".join(cells) for grid in self.grids for _, cells in grid.top)
        else:
            text = decode(name, data, encoding, notes)
            text = _json_to_csv(name, text) if text.lstrip().startswith("{") else text
        top = "\n".join(text.split("\n", TOP)[:TOP])
        form = next((form for form in FORMATS if re.search(form.landmark, top, re.I | re.M)), PLAIN)
        if not is_spreadsheet(data):
            notes = notes if form is PLAIN else []  # only its titles depend on the encoding
            text = add_epw_header(text) if form is EPW else _longest_table(text, form, notes)
            self.grids = [split_text(name, text, notes)]
        if not alone:
            named = {k: v for k, v in named.items() if squeeze(split_title(v)[0]) in squeeze(top)}
        self.name, self.text, self.top, self.form = name, text, top, form
        self.named, self.alone = named, alone

    def read_records(self, dayfirst: bool | None, zoned: bool) -> pd.DataFrame:
        """The records as they stand, rain in mm a record, with the site and notes in ``attrs``.

        If they are ``zoned``, the user has given the clock's offset.
        """
        parse = partial(self._parse_times, dayfirst=dayfirst, zoned=zoned)
        self._check_years(parse)
        sheet = self._read_sheet(self.grids)
        times = read_times(sheet, parse)
        records = read_quantities(sheet, self.form, times)
        if "rain" in records and "period" in sheet:
            sheet.notes += spread_rain(records, sheet.numbers("period").to_numpy())
        if (promised := self.facts.get("rows", len(times))) != len(times):
            words = f"the header promises {promised:.0f} rows, but there are {len(times)}."
            sheet.notes.append(doubt(words))
        self._place_sun(records, sheet)
        site = ("latitude", "longitude", "utc_offset", "sun_offset")
        records.attrs |= {key: self.facts[key] for key in site if key in self.facts}
        records.attrs |= {"name": self.name, "format": self.form.name, "notes": sheet.notes}
        records.attrs["named"] = [
            key for key, text in self.named.items() if key in sheet or not text
        ]
        return records

    def _check_years(self, parse: Callable[[Sheet], pd.Index]) -> None:
        """Refuse too many years at once, from a long file's first and last rows."""
        if (rows := self.grids[0].length - TOP) <= LONG:
            return
        ends = "\n".join([*self.text.split("\n", TOP)[:TOP], *self.text[-2000:].split("\n")[1:]])
        hours = 0.0
        with suppress(ValueError):  # reading it all will name the cause
            sheet = self._read_sheet([split_text(self.name, ends, [])])
            times = read_times(sheet, parse).sort_values()
            hours = max(times[-1] - times[0], rows * min(times.diff().median(), HOUR)) / HOUR
        if hours > MAX_HOURS:
            raise ValueError(f"{self.name} runs for longer than the limit of {MAX_YEARS} years.")

    def _read_sheet(self, grids: list[Grid]) -> Sheet:
        """The table under our column names, and the facts above it."""
        form, spellings = self.form, dict(SPELLINGS)
        for key, headers in form.columns.items():
            spellings[key] = (*(split_title(text)[0] for text in headers), *SPELLINGS.get(key, ()))
        required = [] if form.counted else ["time or date or day"]
        required += ["t", "phi or dew_point"] if self.alone else [" or ".join(UNITS)]
        required = [key for key in required if self.named.get(key) != ""]
        columns = Columns(spellings, required, self.named, ranked=form is not PLAIN)
        try:
            sheet = read_sheet(grids, columns, ragged=False)
        except NoHeaderError as error:
            raise ValueError(self._explain(error)) from None
        if form.typical:  # the same columns are left out of every such file
            sheet.notes = [note for note in sheet.notes if note.topic != "columns"]
            self.facts |= read_site(self.name, self.top, form)
        else:
            lines = self.top.split("\n")
            self.facts |= _read_facts(lines[: sheet.rows[0] - 1] if len(grids) == 1 else lines)
        return sheet

    def _explain(self, error: NoHeaderError) -> str:
        for foreign, (landmark, instead) in FOREIGN.items():
            if re.search(landmark, f"{self.name}\n{self.top[:10_000]}", re.I | re.M):
                return f"{self.name} looks like {foreign}, which is not read. Bring {instead}."
        if self.alone and self.form.name == "DWD":
            return f"{error} Give it in a list with the DWD's product that has the air."
        return str(error)

    def _parse_times(self, sheet: Sheet, dayfirst: bool | None, zoned: bool) -> pd.DatetimeIndex:
        """The end of each row's interval."""
        form, notes = self.form, sheet.notes
        if form is EPW:
            return parse_epw_times(sheet)
        if form.counted:
            notes.append(assumed("each row is taken to stand for the step that ends at its time."))
        if not {"time", "date", "day"} & set(sheet.titles):
            notes.append(assumed("the rows have no times, and are taken to begin at New Year."))
            hours = np.arange(1, len(sheet.rows) + 1) * self.facts.get("step", 1)
            return (pd.Timestamp("2001") + pd.to_timedelta(hours, unit="h")).round("s")
        times = parse_stamps(sheet, dayfirst, zoned or "utc_offset" in self.facts)
        if form.utc and times.tz is None:
            times = times.tz_localize("UTC")
            if form.name == "DWD":
                times = dwd_in_utc(sheet, times, self.periods)
        times = times + HOUR if form.starts else times
        if not form.typical:
            if not _jumps_by_years(times):
                return times
            notes.append(read("months from different years are laid into one year."))
        return lay_end_to_end(times)

    def _place_sun(self, records: pd.DataFrame, sheet: Sheet) -> None:
        """Add the "sun_offset" to the facts, where a row's sun is not its interval's mean."""
        facts, notes = self.facts, sheet.notes
        if self.form is EPW and (found := list(_PVGIS_EPW.finditer(self.top))):
            # PVGIS states the site's zone, but its rows are those of its own CSV file, in UTC.
            records.index, facts["utc_offset"] = records.index.tz_localize("UTC"), 0
            stated = (found[-1][1] or "").replace(",", ".")
            facts["sun_offset"] = float(stated) if stated else fit_sun_offset(records, facts)
            words = f"the sun is placed {facts['sun_offset']:+g} h from each"
            notes.append(assumed(f"the times are taken as UTC, as PVGIS writes them, and {words}."))
        elif self.form.starts:
            offset = facts.get("sun_offset")
            facts["sun_offset"] = fit_sun_offset(records, facts) if offset is None else offset - 1
            words = f"and the sun is placed {facts['sun_offset']:+g} h from that"
            notes.append(read(f"each row is stamped an hour later, with its hour's end, {words}."))
        elif self.form.instant or "instant" in sheet.titles.get("ghi", sheet.titles.get("dhi", "")):
            facts["sun_offset"] = 0.0
            notes.append(assumed("its sunshine is taken as that of each stamp's moment."))
        if facts.get("utc_offset_seconds", 0) % 3600:
            words = "Open-Meteo labels whole hours with this zone's half hours, so the sun is"
            notes.append(doubt(f"{words} misplaced. Download the file again with timezone=GMT."))


def _json_to_csv(name: str, text: str) -> str:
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


def _read_facts(lines: list[str]) -> dict[str, float]:
    """The site and clock, as ``name: number``, as ``number name``, or as names above numbers."""
    pairs = []
    for line, below in zip(lines, [*lines[1:], ""], strict=True):
        line, below = line.replace('"', ""), below.replace('"', "")
        if found := _NAME_FIRST.match(line):
            pairs.append((found[1], found[2]))
        elif found := _NUMBER_FIRST.match(line):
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


def _jumps_by_years(times: pd.DatetimeIndex) -> bool:
    """Whether each month follows the one before but in another year, as in a typical year."""
    day = (times.tz_localize(None) - pd.Timedelta(seconds=1)).normalize()
    jumps = np.abs(np.diff(day) / HOUR) > 300 * 24
    onward = (np.diff(day.month) == 1) & (np.abs(np.diff(day.day_of_year)) <= 3)
    return bool(jumps.any() and onward[jumps].all())
