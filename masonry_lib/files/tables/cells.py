"""A CSV file or a worksheet as rows of cells."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from statistics import mode
from xml.etree.ElementTree import ParseError

import openpyxl
from openpyxl.worksheet.worksheet import Worksheet

from ...notes import Note
from ..text import MAX_BYTES, Source, decode, read_bytes

MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000  # of a worksheet
TOP = 100  # rows, within which the header stands
SEPARATORS = "\t;| ,"  # of two that fit equally well, the first is taken

_OLD_XLS = b"\xd0\xcf\x11\xe0"
NUMBER = re.compile(r"[-+−]?[\d.,'’]*\d([eE][-+]?\d+)? ?%?")
STAMP = re.compile(r"\d+[./-] ?\d+[./-] ?\d|\d+:\d\d")
_QUOTED = re.compile(r'"([^"]*)"')
# Another separator than a decimal comma, or a tab beside words, thousands or a date with blanks
_NOT_BY_BLANKS = re.compile(r"[;|]|,(?!\d+\s|\d+$)|:\d\d,|^(?=.*\t).*([^\W\d]|\d \d{3}\b|\. \d)")
# Blanks that separate nothing, as in "rain [0.1 mm]" and "1:00 PM".
_BLANK_IN_A_CELL = re.compile(r"(?<=\w) (?=[\[(])| (?=[^\[\]]{1,20}\])| (?=[AP]M\b)")

Row = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass
class Grid:
    """A text file, or the worksheet with this ``title``. Only its ``top`` rows are split so far."""

    name: str
    top: list[Row]
    rest: Iterator[Row]
    length: int  # about how many rows the file has
    separator: str = ""
    title: str = ""
    notes: list[Note] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The usual number of cells in a row of data."""
        return mode([len(cells) for _, cells in reversed(self.top) if holds_data(cells)] or [0])


def holds_data(cells: list[str]) -> bool:
    """Whether a row has a number or a stamp."""
    return any(NUMBER.fullmatch(cell) or STAMP.match(cell) for cell in cells)


def is_zip(data: bytes) -> bool:
    """Whether the content is zipped, as xlsx is."""
    return data.startswith(b"PK\x03\x04")


def is_spreadsheet(data: bytes) -> bool:
    """Whether it is a workbook or an old .xls file, and so no text."""
    return is_zip(data) or data.startswith(_OLD_XLS)


def read_grids(source: Source, encoding: str | None = None) -> list[Grid]:
    """The one grid of a text file, or those of a workbook with the visible ones first."""
    name, data = read_bytes(source)
    if data.startswith(_OLD_XLS):
        raise ValueError(f"{name} is an old .xls file, or has a password. Save it as xlsx or CSV.")
    if is_zip(data):
        return _read_worksheets(name, data)
    notes: list[Note] = []
    return [split_text(name, decode(name, data, encoding, notes), notes)]


def split_text(name: str, text: str, notes: list[Note]) -> Grid:
    """Split a text into cells. Titles above the data may have a separator of their own."""
    if text.count("\n") > MAX_ROWS:
        _check_rows(name, sum(map(bool, text.split("\n"))))
    separator = _pick_separator(text.split("\n", 2 * TOP)[: 2 * TOP])
    rows = _split_rows(name, text, separator)
    length = text.count("\n") - text.count("\n\n")
    grid = Grid(name, list(islice(rows, TOP)), rows, length, separator, notes=notes)
    widths = (grid.width, grid.width - 1 if separator == " " else 0)  # a stamp may be two cells
    for _, cells in grid.top:
        if len(cells) == 1 and not re.search(r"^#|\d:\d\d", cells[0]):
            splits = (next(_split_lines(cells, other), []) for other in ";|, ")
            cells[:] = next((split for split in splits if len(split) in widths), cells)
    return grid


def check_unpacked_size(name: str, archive: zipfile.ZipFile) -> None:
    """Refuse a zip or a workbook by its list of members, without unpacking them."""
    if sum(member.file_size for member in archive.infolist()) > 3 * MAX_BYTES:
        raise ValueError(f"{name} unpacks to over {3 * MAX_BYTES // 10**6} MB.")


def _check_rows(name: str, count: int) -> None:
    if count > MAX_ROWS + 1:
        raise ValueError(f"{name} has more than the limit of {MAX_ROWS:,} rows.")


def _pick_separator(lines: list[str]) -> str:
    """The separator that sets the most numbers apart."""
    lines = [_QUOTED.sub(lambda q: "0" if NUMBER.fullmatch(q[1]) else "x", line) for line in lines]

    def count_numbers(separator: str) -> tuple[int, int]:
        own = [line for line in lines if separator in line.strip()]
        if separator == " ":
            own = [line.replace("\t", " ") for line in own if not _NOT_BY_BLANKS.search(line)]
        cells = (cell.strip() for line in own for cell in line.split(separator))
        return sum(bool(NUMBER.fullmatch(cell)) for cell in cells), len(own)

    return max(SEPARATORS, key=count_numbers)


def _split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (_BLANK_IN_A_CELL.sub("\xa0", " ".join(line.split())) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _split_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    tidy = lru_cache(20_000)(_tidy)  # most cells repeat, and then share one copy
    with _errors_named(name):
        lines = (line[0] for line in re.finditer(r".*\n|.+", text))
        for number, cells in enumerate(_split_lines(lines, separator), start=1):
            yield number, list(map(tidy, cells))


def _read_worksheets(name: str, data: bytes) -> list[Grid]:
    def read_rows(sheet: Worksheet) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs state them wrongly
        with _errors_named(name):
            for number, row in enumerate(sheet.iter_rows(), start=1):
                width = next((c.column for c in reversed(row) if c.value is not None), 0)
                if width > MAX_COLUMNS:
                    raise ValueError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns.")
                yield number, [_as_text(c.value, c.number_format or "") for c in row[:width]]

    with _errors_named(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(name, archive)
        counts = [archive.read(member).count(b"</c></row>") for member in archive.namelist()]
        _check_rows(name, length := max(counts, default=0))
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    grids = []
    for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        rows = read_rows(sheet)
        grids.append(Grid(name, list(islice(rows, TOP)), rows, length, title=sheet.title))
    return grids


@contextmanager
def _errors_named(name: str) -> Iterator[None]:
    try:
        yield
    except csv.Error as error:
        raise ValueError(f"{name} is not a readable CSV or xlsx file ({error}).") from None
    except (zipfile.BadZipFile, LookupError, OSError, ParseError):
        raise ValueError(f"{name} is not an xlsx workbook, or is damaged.") from None


def _as_text(value: object, number_format: str) -> str:
    """A workbook's cell. One that is shown in per cent holds the fraction."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _tidy("" if value is None else str(value))
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        value *= 100
    # A fourth decimal keeps 1.125 from being taken for thousands.
    return re.sub(r"\.\d{3}$", r"\g<0>0", str(value)) + ("%" if "%" in number_format else "")


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(cell.split())
