"""The weather file in a zip, and what the DWD's other files in it say of the site and the clock."""

import io
import re
import zipfile
import zlib

import numpy as np
import pandas as pd

from ...notes import assumed, read
from ..tables.cells import check_unpacked_size, is_zip, read_grids
from ..tables.headers import Columns
from ..tables.sheets import Sheet, read_sheet
from ..tables.times import HOUR
from ..text import named_stream, read_bytes
from .conventions import UNITS

# A row of Metadaten_Parameter: the first day, the last, the column, and the note on its clock.
_PERIOD = re.compile(r"^ *\d+;(\d{8});(\d{8}| *);[^;]*;(\w+);(?:[^;]*;){3}([^;]*)", re.MULTILINE)


def unzip(name: str, data: bytes) -> tuple[bytes, dict[str, float], str]:
    """The weather file, the station's last site, and the text that lists its periods.

    A file that is no zip is given back as it is.
    """
    if not is_zip(data):
        return data, {}, ""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.namelist() if "__MACOSX" not in member]
            if "[Content_Types].xml" in members:
                return data, {}, ""
            check_unpacked_size(name, archive)
            kinds = (r"produkt_.*\.txt$", r"\.(epw|wac)$", r"\.(csv|txt|json)$")
            found = ([m for m in members if re.search(kind, m, re.I)] for kind in kinds)
            if len(chosen := next(filter(None, found), [])) != 1:
                raise ValueError(f"{name} holds {len(chosen)} weather files. Unpack it and choose.")
            site, periods = {}, ""
            for member in members:
                if "Metadaten_Geographie" in member:
                    words = {"latitude": ["Geogr.Breite"], "longitude": ["Geogr.Laenge"]}
                    stream = named_stream(member, archive.read(member))
                    history = read_sheet(read_grids(stream), Columns(words, list(words)))
                    site = {key: history.numbers(key).iloc[-1] for key in words}
                elif re.search(r"Metadaten_Parameter.*\.txt$", member):
                    periods = archive.read(member).decode("latin-1")
            _, data = read_bytes(named_stream(name, archive.read(chosen[0])))
            return data, site, periods
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise ValueError(f"{name} is a damaged or locked zip or xlsx file.") from None


def dwd_in_utc(sheet: Sheet, times: pd.DatetimeIndex, periods: str) -> pd.DatetimeIndex:
    """Move the stamps that are in CET, as the wetterdienst project found them against NOAA's data.

    Stamps with minutes are so before 2000, and others in the periods that are marked "MEZ (MD)".
    Most that are marked "MEZ" alone turned out to be in UTC.
    """
    has_minutes = re.fullmatch(r"\d{12}", sheet.text(sheet.rows[0], "time"))
    column, notes = next(sheet.titles[key] for key in UNITS if key in sheet), sheet.notes
    stamps = np.asarray(times.strftime("%Y%m%d%H")) if "MEZ" in periods else np.array([""])
    clocks = np.full(len(times), "", dtype=object)
    for first, last, its_column, clock in sorted(_PERIOD.findall(periods)):
        if its_column == column:  # on a day that two periods share, the later one begins at 01:00
            begun = (stamps > f"{first}00") | ((stamps == f"{first}00") & (clocks == ""))
            clocks[begun & (stamps <= f"{last.strip() or 9}99")] = clock.strip()
    in_cet = times.year < 2000 if has_minutes else clocks == "Stundenwerte in MEZ (MD)"
    if in_cet.any():
        last = f"{times[in_cet].max():%Y-%m-%d}"
        notes.append(read(f"{in_cet.sum()} rows up to {last} are in CET, and are moved to UTC."))
    if (unsure := ~in_cet & (clocks == "Stundenwerte in MEZ")).any():
        words = 'are marked "MEZ", but are taken as UTC, as most such periods are'
        notes.append(assumed(f"{unsure.sum()} rows {words}. They may be an hour late."))
    elif not periods and not has_minutes and times[0].year < 1992:
        notes.append(assumed("the times are taken as UTC. The DWD's zip would say if any are CET."))
    return times.where(~in_cet, times - HOUR)
