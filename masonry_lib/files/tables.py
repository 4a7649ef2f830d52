"""Find a table in a CSV or xlsx file, however a spreadsheet saved it."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from xml.etree.ElementTree import ParseError

import openpyxl

from .. import checks
from .numbers import decimal_mark, parse_number
from .text import MAX_BYTES, Source, decode, read_bytes

MAX_ROWS = 1_000_000
MAX_COLUMNS = 200
HEADER_WITHIN = 100  # rows from the top
EMPTY = {"", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "?"}

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/[AV]$|NV$|#+$)")  # but not a spreadsheet's #DIV/0!
_UNIT = re.compile(r"\s*(?:[\[(](.*)[\])]|(%)|\s(?:in|/)\s+(\S.*))\s*$")

Rows = Iterator[tuple[int, list[object]]]


@dataclass(frozen=True)
class Sheet:
    """The ``rows`` under a header, as {row number: {column: cell}}, and the columns' ``units``."""

    name: str
    units: dict[str, str]
    rows: dict[int, dict[str, object]]
    mark: str

    def error(self, row: int, column: str, problem: str) -> ValueError:
        """An error that names its place."""
        return ValueError(
            f"{self.name}, row {row}, column {column!r}: {problem.rstrip('.')}.".replace("?.", "?")
        )

    def optional(self, row: int, column: str) -> float | None:
        """A cell's number, or None if it is empty."""
        cell = self.rows[row].get(column, "")
        try:
            if not isinstance(cell, str):
                return checks.number(column, cell)
            return None if cell.casefold() in EMPTY else parse_number(cell, self.mark)
        except ValueError as error:
            raise self.error(row, column, str(error)) from None

    def number(self, row: int, column: str) -> float:
        """A cell's number."""
        value = self.optional(row, column)
        if value is None:
            raise self.error(row, column, "the value is missing")
        return value

    def scale(self, column: str, factors: Mapping[str, float]) -> float:
        """The factor of the unit in a column's header, among those listed; 1 without a unit."""
        unit = self.units.get(column, "")
        known = {squeezed(name): factor for name, factor in factors.items()} | {"": 1.0}
        if squeezed(unit) not in known:
            raise ValueError(
                f"{self.name}, column {column!r}: the unit {unit!r} is not one of "
                f"{', '.join(factors)}."
            )
        return known[squeezed(unit)]


def read_sheet(
    source: Source,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[str],
    encoding: str | None = None,
) -> Sheet:
    """Read the ``columns``, {name: its other spellings}, from under the first header that fits."""
    name, data = read_bytes(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{name} is an old .xls file, or has a password. Save it as xlsx or CSV.")
    spellings = {squeezed(word): key for key, more in columns.items() for word in (key, *more)}
    in_workbook = data.startswith(b"PK\x03\x04")
    candidates = (
        _worksheets(name, data) if in_workbook else _splits(name, decode(name, data, encoding))
    )
    nearest: list[str] = []
    fewest = list(required)
    for usual_mark, rows in candidates:
        for _, cells in islice(rows, HEADER_WITHIN):
            titles = [_title(str(cell)) for cell in cells]
            header = [spellings.get(squeezed(title)) for title, _ in titles]
            missing = [column for column in required if column not in header]
            if not missing:
                units = [unit for _, unit in titles]
                return _below(name, header, units, rows, usual_mark, in_workbook)
            if len(missing) < len(fewest):
                fewest = missing
                nearest = [t for (t, _), key in zip(titles, header, strict=True) if not key]
    found = checks.suggestion(fewest[0], nearest).replace("Did you mean", "Is it")
    raise ValueError(f"{name} has no header with the column(s) {', '.join(fewest)}.{found}")


def _below(
    name: str, header: list[str | None], units: list[str], rows: Rows, mark: str, in_workbook: bool
) -> Sheet:
    places = {column: index for index, column in enumerate(header) if column}
    if repeated := [column for column in places if header.count(column) > 1]:
        raise ValueError(f"{name} has the column {repeated[0]!r} twice.")
    found: dict[int, dict[str, object]] = {}
    for number, cells in rows:
        if all(str(cell).casefold() in EMPTY for cell in cells):
            continue
        if not in_workbook and any(cells[len(header) :]):
            raise ValueError(
                f"{name}, row {number} has more cells than the header. "
                "Is a decimal comma or a name not in quotes?"
            )
        cells += [""] * (len(header) - len(cells))
        if _COMMENT.match(str(cells[0])) and all(cell == "" for cell in cells[3:]):
            continue
        if not found and _holds_units([cells[index] for index in places.values()]):
            units = [old or str(new).strip("[]()") for old, new in zip(units, cells, strict=False)]
            continue
        found[number] = {column: cells[index] for column, index in places.items()}
        if len(found) > MAX_ROWS:
            raise ValueError(f"{name} has more than the limit of {MAX_ROWS:,} rows.")
    if not found:
        raise ValueError(f"{name} has a header but no rows.")
    texts = {
        cell
        for row in found.values()
        for column, cell in row.items()
        if isinstance(cell, str) and column not in ("name", "source", "time", "date")
    }
    by_column = {column: units[index] for column, index in places.items()}
    return Sheet(name, by_column, found, decimal_mark(texts) or mark)


def _holds_units(cells: list[object]) -> bool:
    """A row of units has no numbers, and some sign of a unit."""
    texts = [str(cell) for cell in cells]
    numeric = any(re.match(r"[-+−.,]?\d", text) for text in texts)
    return not numeric and any(re.search(r"[\[(/%°]|^[cm]?m$", text) for text in texts[1:])


def _splits(name: str, text: str) -> Iterator[tuple[str, Rows]]:
    """The text split by each usual separator, with the decimal mark that goes with it."""

    def rows(separator: str) -> Rows:
        lines = io.StringIO(text) if separator != " " else map(str.strip, text.split("\n"))
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        try:
            for number, cells in enumerate(reader, start=1):
                yield number, [_cell(cell) for cell in cells]
        except csv.Error as error:
            raise ValueError(f"{name} is not a readable CSV or xlsx file ({error}).") from None

    for separator in ",;\t| ":
        yield "." if separator == "," else "", rows(separator)


def _worksheets(name: str, data: bytes) -> Iterator[tuple[str, Rows]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 3 * MAX_BYTES:
                raise ValueError(f"{name} unpacks to over {3 * MAX_BYTES // 10**6} MB.")
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, ParseError):
        raise ValueError(f"{name} is not an xlsx workbook, or is damaged.") from None
    for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        sheet.reset_dimensions()  # some programs state them wrongly
        cells = sheet.iter_rows(values_only=True)
        yield "", enumerate(([_cell(c) for c in row[:MAX_COLUMNS]] for row in cells), start=1)


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return "" if value is None else value
    if not value.isascii():
        value = unicodedata.normalize("NFC", value).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(value.split())


def _title(text: str) -> tuple[str, str]:
    """A header's name and its unit, as in ``density [kg/m³]``."""
    unit = _UNIT.search(text)
    return (text[: unit.start()], unit[unit.lastindex or 0]) if unit else (text, "")


@lru_cache(maxsize=1000)  # the same few units are looked up for every row
def squeezed(text: str) -> str:
    """Letters, digits and % alone, so that case, spacing and punctuation do not matter."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text).casefold())
