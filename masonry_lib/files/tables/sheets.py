"""The rows under a header, and the numbers and units of their columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter

import numpy as np
import pandas as pd

from ...checks import Array
from ...notes import Note, assumed, doubt, left_out
from ..numbers import decimal_mark, parse_number
from ..remedies import option
from .cells import MAX_ROWS, NUMBER, Grid, Row, holds_data
from .headers import NO_UNIT, Columns, Header, find_header, listed, split_title, squeeze
from .units import TEMPERATURE, Unit, Units, find_unit, is_percent, is_stated, looks_like_unit

EMPTY = {"", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "?"}
EMPTY |= {"--", "---", "----", "-----", "-.-", "--.-", "-,-", "--,-"}

_THREE_DECIMALS = re.compile(r"[-+−]?\d+([.,])\d{3}")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/[AV]$|NV$|#+$)")  # but not a spreadsheet's #DIV/0!


@dataclass
class Sheet:
    """A table, with the ``cells`` of our columns and the ``others``, each by the row's number.

    ``titles`` and ``filed_units`` are as the file has them, and ``units`` as the user has corrected
    them. ``notes`` say what was left out.
    """

    name: str
    cells: pd.DataFrame
    others: pd.DataFrame
    titles: dict[str, str]
    units: dict[str, str]
    filed_units: dict[str, str]
    decimal_mark: str
    notes: list[Note]

    def __contains__(self, column: str) -> bool:
        return column in self.titles

    @property
    def rows(self) -> pd.Index:
        return self.cells.index

    def keep_rows(self, kept: Array) -> None:
        self.cells, self.others = self.cells[kept], self.others[kept]

    def error(self, row: int, column: str, problem: str) -> ValueError:
        """An error that names its place."""
        problem = problem if problem.endswith((".", "?")) else f"{problem}."
        return ValueError(f"{self.name}, row {row}, column {column!r}: {problem}")

    def in_unit(self, column: str, unit: str) -> str:
        """The option by which the user would give a column this unit."""
        title = split_title(self.titles.get(column, column))[0]
        title = "" if squeeze(title) == squeeze(column) else title
        return option("columns", {column: f"{title} [{unit}]".strip()})

    def text(self, row: int, column: str) -> str:
        """A cell, which is empty if the table lacks its column."""
        return str(self.cells.at[row, column]) if column in self else ""

    def numbers(self, column: str, words: Mapping[str, float] | None = None) -> pd.Series:
        """A column's numbers, with NaN where it is empty. Some ``words`` may stand for numbers."""
        known = {}
        for row, cell in self.cells[column].drop_duplicates().items():
            word = re.sub(r"(?<=\w)[ -]|^\+", "", cell.casefold())
            meant = np.nan if cell.casefold() in EMPTY else (words or {}).get(word)
            try:
                known[cell] = parse_number(cell, self.decimal_mark) if meant is None else meant
            except ValueError as error:
                raise self.error(row, column, str(error)) from None
        return self.cells[column].map(known).astype(float)

    def unit(self, column: str, units: Units) -> Unit:
        """The column's unit. One that is stated must be among these."""
        if unit := find_unit(self.units[column], units):
            return unit
        raise ValueError(
            f"{self.name}, column {column!r}: the unit {self.units[column]!r} is not one of "
            f"{', '.join(units)}. Give the right one with {self.in_unit(column, 'its unit')}."
        )

    def convert(self, column: str, numbers: pd.Series, unit: Unit) -> pd.Series:
        """The column's numbers in our unit. A cell with a per cent sign is a fraction already."""
        converted = (numbers - unit.zero) * unit.factor
        if signed := [cell for cell in self.cells[column].unique() if cell.endswith("%")]:
            scale = 100 * unit.factor if is_percent(self.units[column]) else 1
            return converted.mask(self.cells[column].isin(signed), numbers * scale)
        return converted

    def values(self, column: str, units: Units) -> pd.Series:
        """A column that has a number in every row, in our unit."""
        numbers = self.numbers(column)
        if numbers.isna().any():
            raise self.error(numbers.isna().idxmax(), column, "the value is missing")
        return self.convert(column, numbers, self.unit(column, units))


def read_sheet(
    grids: list[Grid],
    columns: Columns,
    *,
    ragged: bool = True,
    limit: tuple[int, str] = (MAX_ROWS, "rows"),
) -> Sheet:
    """Read the table that has these columns.

    If it may be ``ragged``, as one that is typed by hand often is, a row may end early with a
    doubt. ``limit`` is the most rows, and what they are called.
    """
    header = find_header(grids, columns)
    grid, line, texts, names = header
    notes = list(grid.notes)
    units = [split_title(text)[1] for text in texts]
    titled = [index for index, text in enumerate(texts) if text]
    pick, padding = itemgetter(*titled), [""] * len(texts)
    table: dict[int, tuple[str, ...]] = {}
    skipped, lengths, full, has_units = [], defaultdict(list), list[str](), False
    for number, cells in _rows_below(header):
        if _COMMENT.match(cells[0]) and not any(cells[3:]):
            skipped.append(number)
        elif not table and not has_units and _is_row_of_units(cells):
            units, has_units = list(map(_choose_unit, units, cells + padding)), True
        elif not table and not holds_data(cells) and not squeeze(cells[0]):
            skipped.append(number)  # such as a rule of dashes, or a logger's "Avg"
        elif grid.separator and any(cells[len(texts) :]):
            raise ValueError(
                f"{grid.name}, row {number} has more cells than the header. "
                "Is a decimal comma or a name not in quotes?"
            )
        elif len(table) == limit[0]:
            raise ValueError(f"{grid.name} has more than the limit of {limit[0]:,} {limit[1]}.")
        else:
            lengths[min(len(cells), len(texts))].append(number)
            table[number] = pick(cells + padding)
            full = cells if len(cells) >= len(full) else full
    if not table:
        raise ValueError(f"{grid.name} has a header but no rows.")
    if grid.separator:
        notes += _check_lengths(header, lengths, [] if ragged else full)
    skipped += [row for row, cells in grid.top if row < line and _could_be_data(cells, texts)]
    if skipped:
        words = "are left out, as comments or as no part of the table."
        notes.append(left_out(f"the row(s) {listed(sorted(skipped))} {words}"))
    if header.unused:
        remedy = "" if columns.named is None else f" To use one, name it in {option('columns')}."
        words = f"the column(s) {listed(header.unused, 40)} are left out.{remedy}"
        notes.append(left_out(words, topic="columns"))

    places = {name: index for index, name in enumerate(names) if name}
    given = {name: split_title(text)[1] for name, text in (columns.named or {}).items()}
    frame = pd.DataFrame(list(table.values()), list(table), titled, dtype=object)
    sheet = Sheet(
        grid.name,
        frame[list(places.values())].set_axis(list(places), axis=1),
        frame.drop(columns=list(places.values())).set_axis(header.unused, axis=1),
        titles={name: texts[index] for name, index in places.items()},
        units={name: given.get(name) or units[index] for name, index in places.items()},
        filed_units={name: units[index] for name, index in places.items()},
        decimal_mark="",
        notes=notes,
    )
    sheet.decimal_mark = _pick_decimal_mark(sheet, grid.separator)
    return sheet


def _rows_below(header: Header) -> Iterator[Row]:
    """Those that are not empty."""
    grid = header.grid
    splits_stamps = grid.separator == " " and grid.width > len(header.texts)
    for number, cells in chain(grid.top, grid.rest):
        if splits_stamps:  # one title stands over a date and its time
            cells = re.sub(r"\t(?=\d\d?:\d\d)", " ", "\t".join(cells), count=1).split("\t")
        if number > header.line and not EMPTY.issuperset(map(str.casefold, cells)):
            yield number, cells


def _is_row_of_units(cells: list[str]) -> bool:
    labels = [cell.strip("[]()") for cell in cells if cell != "1"]
    return not holds_data(labels) and any(map(looks_like_unit, labels))


def _choose_unit(in_header: str, cell: str) -> str:
    """The header's unit, unless it is none and the row of units has one."""
    below = re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", cell)
    is_none = NO_UNIT.fullmatch(in_header) or not looks_like_unit(in_header)
    return below if not in_header or (is_none and looks_like_unit(below)) else in_header


def _could_be_data(cells: list[str], texts: list[str]) -> bool:
    numbers = sum(holds_data([cell]) for cell in cells)
    return numbers > 1 and len(cells) <= len(texts) <= 2 * numbers


def _check_lengths(header: Header, lengths: Mapping[int, list[int]], full: list[str]) -> list[Note]:
    """Doubt the rows whose cells may have moved. Refuse any with fewer numbers than ``full``."""
    usual = max(lengths, key=lambda length: (len(lengths[length]), length))
    titled = max(index for index, text in enumerate(header.texts, start=1) if text)
    numbers = [index for index, cell in enumerate(full, start=1) if NUMBER.fullmatch(cell)]
    for length, rows in lengths.items():
        if 1 < length < min(usual, max(numbers, default=0)):
            raise ValueError(
                f"{header.grid.name}, row {rows[0]} has {length} cells, where the others have "
                f"{usual}. Put the lost cell back, even if empty, or delete the row."
            )
    return [
        doubt(
            f"the row(s) {listed(rows, 5)} have {length} cells, and the header in row "
            f"{header.line} has {titled}. Check that none has moved to another column."
        )
        for length, rows in lengths.items()
        if length != max(usual, titled)
    ]


def _pick_decimal_mark(sheet: Sheet, separator: str) -> str:
    """The mark that the numbers show, if any.

    7,125 may be thousands. But a temperature or a humidity is not, and nor are two columns that
    have three decimals throughout, with the mark that is usual beside this separator.
    """
    names = [name for name in sheet.titles if name not in ("name", "source", "time", "date")]
    columns = {name: sheet.cells[name].unique() for name in names}
    if mark := decimal_mark(chain(*columns.values())):
        return mark
    alike = 0
    for name, cells in columns.items():
        found = [_THREE_DECIMALS.fullmatch(cell) for cell in cells if holds_data([cell])]
        if found and found[0] and all(found):
            label, mark = sheet.units[name], found[0][1]
            is_small = is_percent(label) or (is_stated(label) and find_unit(label, TEMPERATURE))
            alike += len(found) > 1 and (mark == ",") == (separator == ";")
            if is_small or name in ("t", "phi") or (alike > 1 and separator != ","):
                sheet.notes.append(assumed(f"{found[0][0]} is read as having three decimals."))
                return mark
    return "." if separator == "," else ""
