"""A CSV or xlsx file as rows of cells."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from xml.etree.ElementTree import ParseError

import openpyxl
from openpyxl.worksheet.worksheet import Worksheet

from ...notes import Note, warn
from ..text import MAX_BYTES, decode

MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000  # of a worksheet

# Blanks that separate nothing, as in "rain [0.1 mm]" and "1.6.2023 1:00 PM".
_IN_A_HEADER = r"(?<=\w) (?=[\[(])| (?=[^\[\]]{1,20}\])"
_IN_A_STAMP = r"(?<=[\d.]) (?=\d\d?:\d\d|[AP]M\b)"

Rows = Iterator[tuple[int, list[object]]]


class _Percent(float):
    """A workbook's cell that is shown in per cent. Its value is the fraction."""

    def __str__(self) -> str:
        return f"{100 * self:g}%"


def is_workbook(data: bytes) -> bool:
    """Whether the content is zipped, as xlsx is."""
    return data.startswith(b"PK\x03\x04")


def is_spreadsheet(data: bytes) -> bool:
    """Whether it is a workbook or an old .xls file, and so no text."""
    return is_workbook(data) or data.startswith(b"\xd0\xcf")


def grids(name: str, data: bytes, encoding: str | None) -> Iterator[tuple[str, Rows]]:
    """Each way of seeing a file as numbered rows of cells, with its usual decimal mark."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{name} is an old .xls file, or has a password. Save it as xlsx or CSV.")
    if is_workbook(data):
        return _worksheets(name, data)
    notes: list[Note] = []
    text = decode(name, data, encoding, notes)
    warn(notes, name)
    refuse_long(name, text)
    return _splits(name, text)


def refuse_long(name: str, text: str) -> None:
    """Refuse a text with too many rows, without parsing them."""
    if text.count("\n") > MAX_ROWS:
        _limit(name, sum(map(bool, text.split("\n"))))


def refuse_large(name: str, archive: zipfile.ZipFile) -> None:
    """Refuse a zip or a workbook by its list of members, without unpacking them."""
    if sum(member.file_size for member in archive.infolist()) > 3 * MAX_BYTES:
        raise ValueError(f"{name} unpacks to over {3 * MAX_BYTES // 10**6} MB.")


def count_rows(data: bytes) -> int:
    """About how many rows the text, or the longest worksheet, has. None is parsed."""
    if not is_workbook(data):
        return data.count(b"\n") - data.count(b"\n\n")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = (member for member in archive.namelist() if member.startswith("xl/worksheets/"))
        return max((archive.read(sheet).count(b"</c></row>") for sheet in sheets), default=0)


def _limit(name: str, lines: int) -> None:
    if lines > MAX_ROWS + 1:
        raise ValueError(f"{name} has more than the limit of {MAX_ROWS:,} rows.")


def _splits(name: str, text: str) -> Iterator[tuple[str, Rows]]:
    """The text split by each usual separator, with the decimal mark that goes with it."""

    def rows(separator: str, kept: re.Pattern[str] | None = None) -> Rows:
        lines: Iterable[str] = io.StringIO(text)
        if kept:
            lines = (kept.sub("\xa0", " ".join(line.split())) for line in lines)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        cleaned = lru_cache(20_000)(_cell)  # most cells repeat, and then share one copy
        try:
            for number, cells in enumerate(reader, start=1):
                yield number, list(map(cleaned, cells))
        except csv.Error as error:
            raise ValueError(f"{name} is not a readable CSV or xlsx file ({error}).") from None

    for separator in ",;\t|":
        yield "." if separator == "," else "", rows(separator)
    for blanks_within_cells in (_IN_A_HEADER, f"{_IN_A_HEADER}|{_IN_A_STAMP}"):
        yield "", rows(" ", re.compile(blanks_within_cells))


def _worksheets(name: str, data: bytes) -> Iterator[tuple[str, Rows]]:
    def rows(sheet: Worksheet) -> Rows:
        sheet.reset_dimensions()  # some programs state them wrongly
        with _undamaged(name):
            for number, row in enumerate(sheet.iter_rows(), start=1):
                width = next((c.column for c in reversed(row) if c.value is not None), 0)
                if width > MAX_COLUMNS:
                    raise ValueError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns.")
                yield number, [_shown(c.value, c.number_format or "") for c in row[:width]]

    with _undamaged(name):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            refuse_large(name, archive)
        _limit(name, count_rows(data))
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        yield "", rows(sheet)


@contextmanager
def _undamaged(name: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, LookupError, OSError, ParseError):
        raise ValueError(f"{name} is not an xlsx workbook, or is damaged.") from None


def _shown(value: object, number_format: str) -> object:
    if "%" not in number_format or isinstance(value, bool) or not isinstance(value, int | float):
        return _cell(value)
    only_a_label = "%" not in re.sub(r'"[^"]*"|\\.', "", number_format)
    return _Percent(value / 100 if only_a_label else value)


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return "" if value is None else value
    if not value.isascii():
        value = unicodedata.normalize("NFC", value).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(value.split())
