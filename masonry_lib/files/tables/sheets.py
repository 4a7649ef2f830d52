"""Find a table in a CSV or xlsx file, however a spreadsheet saved it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ... import checks
from ...checks import Array
from ...notes import Note, doubt, left_out, warnings_suppressed
from ..numbers import decimal_mark, parse_number
from ..remedies import option
from ..text import Source, read_bytes
from .cells import MAX_ROWS, Rows, grids, is_workbook

HEADER_WITHIN = 100  # rows from the top
EMPTY = {"", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "?"}
EMPTY |= {"--", "---", "----", "-----", "-.-", "--.-", "-,-", "--,-"}
MISSING_CODES = (-9999, -999.9, -999, -99.9)  # which no quantity has

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/[AV]$|NV$|#+$)")  # but not a spreadsheet's #DIV/0!
_NUMERIC = re.compile(r"[-+−.,]?\d")
_STAMP = re.compile(r"\d+[./-] ?\d+[./-] ?\d|\d+:\d\d")
_UNSPLIT = re.compile(r"\d[; ]-?\d+$")  # as a row with decimal commas is, if it is split at those
_UNIT = re.compile(r"\s*(?:[\[(](.*)[\])]|(%)|\s(?:in|/)\s+(\S.*))\s*$")
# Loggers write "Temp, °C (LGR S/N: 1)".
_SERIAL_NUMBER = re.compile(r"\s*\(LGR S/N.*")
_BARE_UNIT = re.compile(r",\s*((?:[°%]|GMT|UTC)\S*|\w+/\w+|mm|in|mph|ø)$|(?<!\bin)(?<!/)\s(°[CF])$")


class NoHeaderError(ValueError):
    """No row near the top has all the columns that are needed."""


class _Header(NamedTuple):
    """The file's name, the header's line, its cells and our names for them, and the row above."""

    name: str
    line: int
    texts: list[str]
    keys: list[str | None]
    above: list[str]
    in_workbook: bool


@dataclass(frozen=True)
class Sheet:
    """The ``rows`` under a header, as {row number: {column: cell}}, and the columns' ``units``.

    ``titles`` and ``filed_units`` are as the file has them, and ``notes`` say what was left out.
    """

    name: str
    units: dict[str, str]
    rows: dict[int, dict[str, object]]
    mark: str
    notes: tuple[Note, ...] = ()
    titles: dict[str, str] = field(default_factory=dict)
    filed_units: dict[str, str] = field(default_factory=dict)

    def error(self, row: int, column: str, problem: str) -> ValueError:
        """An error that names its place."""
        return ValueError(
            f"{self.name}, row {row}, column {column!r}: {problem.rstrip('.')}.".replace("?.", "?")
        )

    def in_unit(self, column: str, unit: str) -> str:
        """The option by which the user would give a column this unit."""
        title = split_title(self.titles.get(column, column))[0]
        title = "" if squeezed(title) == squeezed(column) else title
        return option("columns", {column: f"{title} [{unit}]".strip()})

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

    def numbers(self, column: str, words: Mapping[str, float] | None = None) -> Array:
        """A column's numbers, with NaN where it is empty. Some ``words`` may stand for numbers."""
        cells = list(map(itemgetter(column), self.rows.values()))
        first_rows = dict(zip(reversed(cells), reversed(self.rows), strict=True))
        known = {}
        for cell in dict.fromkeys(cells):
            meant = words.get(squeezed(str(cell))) if words else None
            known[cell] = self.optional(first_rows[cell], column) if meant is None else meant
        return np.array(list(map(known.get, cells)), dtype=float)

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
    *,
    named: Mapping[str, str] | None = None,
    ranked: bool = False,
    renames: bool = True,
    ragged: bool = True,
    limit: tuple[int, str] = (MAX_ROWS, "rows"),
    others: bool = False,
) -> Sheet:
    """Read the ``columns``, {name: its other spellings}, from under the first header that fits.

    named
        The user's {name: header}, if its reader ``renames``. A unit in brackets overrules the
        file's, and may stand alone. An empty header leaves the column out.
    ranked
        Two headers for one column are refused, unless the spellings have the best first.
    ragged
        Whether a row may end early, with a doubt, as one that is typed by hand often does.
    limit
        The most rows, and what they are called.
    others
        Whether all other columns are read too, each by its own title.
    """
    named = checked_names(named, columns)
    name, data = read_bytes(source)
    renamed = {key: text for key, text in named.items() if split_title(text)[0]}
    spellings = {
        squeezed(word): (key, rank if ranked else 0)
        for key, more in columns.items()
        for rank, word in reversed(list(enumerate((*more, key))))
        if key not in renamed and named.get(key) != ""
    }
    nearest: list[str] = []
    wanted = fewest = list(dict.fromkeys([*renamed, *required]))
    for mark, rows in grids(name, data, encoding):
        above: list[str] = []
        for line, cells in islice(rows, HEADER_WITHIN):
            texts = [str(cell) for cell in cells]
            keys = _header(texts, spellings, {key: text for key, text in named.items() if text})
            missing = [column for column in wanted if column not in keys]
            if others and not missing and not _has_two_titles(texts):
                continue
            if not missing:
                keys = _with_titles(keys, texts, named) if others else keys
                header = _Header(name, line, texts, keys, above, is_workbook(data))
                if not header.in_workbook:
                    ways = chain([(mark, rows)], _again(name, data, encoding))
                    mark, rows = _in_step(header, ways)
                return _below(header, rows, named, mark, renames, ragged, limit)
            unused = [text for text, key in zip(texts, keys, strict=True) if text and not key]
            if len(missing) < len(fewest) or (missing == fewest and _wordier(unused, nearest)):
                fewest, nearest = missing, unused
            above = texts
    lacking = [renamed.get(column, column) for column in fewest]
    found = checks.suggestion(lacking[0], [split_title(text)[0] for text in nearest])
    unknown = f" Headers that were not recognized: {_listed(nearest)}." if nearest else ""
    remedy = f" Name it with {option('columns', {fewest[0]: 'its header [unit]'})}." * renames
    raise NoHeaderError(
        f"{name} has no header with the column(s) {', '.join(lacking)}."
        f"{found.replace('Did you mean', 'Is it')}{unknown}{remedy}"
    )


def checked_names(named: Mapping[str, str] | None, columns: Mapping[str, object]) -> dict[str, str]:
    """The user's ``columns=``, if it leads from our names to headers."""
    if named is None:
        return {}
    if not isinstance(named, Mapping) or not all(isinstance(v, str) for v in named.values()):
        raise ValueError("columns must be a dictionary of {our name: the header in the file}.")
    if unknown := [key for key in named if key not in columns]:
        raise ValueError(
            f"columns has the key {unknown[0]!r}. The keys are our names ({', '.join(columns)}), "
            "and the values are the headers in the file."
        )
    headers = [squeezed(text) for text in named.values() if split_title(text)[0]]
    if len(set(headers)) < len(headers):
        raise ValueError("columns gives one header to two of our names. Give each its own.")
    return dict(named)


def _wordier(these: list[str], those: list[str]) -> bool:
    return sum(text[0].isalpha() for text in these) > sum(text[0].isalpha() for text in those)


def _listed(things: Sequence[object], most: int = 12) -> str:
    more = f" and {len(things) - most} more" if len(things) > most else ""
    return ", ".join(repr(thing)[:50] for thing in things[:most]) + more


def _header(
    texts: list[str], spellings: Mapping[str, tuple[str, int]], named: Mapping[str, str]
) -> list[str | None]:
    """Our name for each cell of a row. Only its best matches get a name."""
    texts = [text.lstrip("# ") for text in texts]
    titles = [split_title(text)[0] for text in texts]
    matches = [spellings.get(squeezed(title)) for title in titles]
    for key, given in named.items():
        bare = split_title(given)[0]
        for index, (text, title) in enumerate(zip(texts, titles, strict=True)):
            likeness = [text == given, bare in (text, title), squeezed(title) == squeezed(bare)]
            if text and any(likeness):
                matches[index] = key, likeness.index(True)
    best = dict(sorted(filter(None, matches), reverse=True))
    return [match[0] if match and match[1] == best[match[0]] else None for match in matches]


def _has_two_titles(texts: list[str]) -> bool:
    """Not so a line such as "Date:, 2024-01-05" above a header."""
    return sum(not _STAMP.match(text) for text in texts if text) > 1


def _with_titles(
    keys: list[str | None], texts: list[str], named: Mapping[str, str]
) -> list[str | None]:
    """A column without one of our names has its title, with its unit if that tells it apart."""
    titles = [key or split_title(text)[0] for key, text in zip(keys, texts, strict=True)]
    unwanted = {"", *(squeezed(key) for key, header in named.items() if not header)}
    return [
        key or (None if squeezed(title) in unwanted else text if titles.count(title) > 1 else title)
        for key, text, title in zip(keys, texts, titles, strict=True)
    ]


def _again(name: str, data: bytes, encoding: str | None) -> Iterator[tuple[str, Rows]]:
    """The same `grids` once more, and only if they are asked for."""
    with warnings_suppressed():
        ways = grids(name, data, encoding)
    yield from ways


def _in_step(header: _Header, ways: Iterator[tuple[str, Rows]]) -> tuple[str, Rows]:
    """The rows below the header, by the first separator that gives them as many cells as it has."""
    own = None
    for mark, rows in ways:
        below = (row for row in rows if row[0] > header.line and any(row[1]))
        first = list(islice(below, 20))
        own = own or (mark, chain(first, below))
        split = (cells for _, cells in first if not any(_UNSPLIT.search(str(c)) for c in cells))
        if 2 * sum(len(cells) == len(header.texts) for cells in split) > len(first):
            return mark, chain(first, below)
    return own or ("", iter(()))


def _below(
    header: _Header,
    rows: Rows,
    named: Mapping[str, str],
    mark: str,
    renames: bool,
    ragged: bool,
    limit: tuple[int, str],
) -> Sheet:
    name, line, texts, keys, above, in_workbook = header
    places = {column: index for index, column in enumerate(keys) if column}
    if repeated := [column for column in places if keys.count(column) > 1]:
        both = [text for text, key in zip(texts, keys, strict=True) if key == repeated[0]]
        choose = f"Choose one with {option('columns')}, or rename" if renames else "Rename"
        raise ValueError(
            f"{name} has the column {repeated[0]!r} twice: {_listed(both)}. {choose} the other."
        )
    units = [split_title(text)[1] for text in texts]
    found: dict[int, dict[str, object]] = {}
    comments, by_length, full = [], defaultdict(list), list[object]()
    for number, cells in rows:
        if all(str(cell).casefold() in EMPTY for cell in cells):
            continue
        if not in_workbook and any(cells[len(keys) :]):
            raise ValueError(
                f"{name}, row {number} has more cells than the header. "
                "Is a decimal comma or a name not in quotes?"
            )
        length = len(cells)
        cells += [""] * (len(keys) - length)
        if _COMMENT.match(str(cells[0])) and all(cell == "" for cell in cells[3:]):
            comments.append(number)
        elif not found and _holds_units([cells[index] for index in places.values()]):
            units = [old or str(new).strip("[]()") for old, new in zip(units, cells, strict=False)]
        elif len(found) == limit[0]:
            raise ValueError(f"{name} has more than the limit of {limit[0]:,} {limit[1]}.")
        else:
            found[number] = {column: cells[index] for column, index in places.items()}
            by_length[length].append(number)
            full = cells if length >= len(keys) else full
    if not found:
        raise ValueError(f"{name} has a header but no rows.")
    numeric = set(places) - {"name", "kind", "source", "time", "date"}
    written = set().union(*(map(itemgetter(column), found.values()) for column in numeric))
    notes = [] if in_workbook else _uneven(header, by_length, [] if ragged else full)
    if len(above) == len(texts) and 2 * sum(map(bool, map(_NUMERIC.match, above))) >= len(above):
        notes.append(
            left_out(f"row {line - 1} holds numbers, but is above the header and left out.")
        )
    if unused := [text for text, key in zip(texts, keys, strict=True) if text and not key]:
        remedy = f" To use one, name it in {option('columns')}." * renames
        notes.append(left_out(f"the column(s) {_listed(unused, 40)} are left out.{remedy}"))
    if comments:
        notes.append(
            left_out(f"the row(s) {_listed(comments)} begin with # and are left out as comments.")
        )
    return Sheet(
        name,
        {key: split_title(named.get(key, ""))[1] or units[index] for key, index in places.items()},
        found,
        decimal_mark(cell for cell in written if isinstance(cell, str)) or mark,
        tuple(notes),
        {key: texts[index] for key, index in places.items()},
        {key: units[index] for key, index in places.items()},
    )


def _uneven(header: _Header, by_length: Mapping[int, list[int]], full: list[object]) -> list[Note]:
    """Doubt the rows whose cells may have moved. Refuse any with fewer numbers than ``full``."""
    usual = max(by_length, key=lambda length: (len(by_length[length]), length))
    titled = max(index for index, text in enumerate(header.texts, start=1) if text)
    numbers = [index for index, cell in enumerate(full, start=1) if _NUMERIC.match(str(cell))]
    for length, rows in by_length.items():
        if 1 < length < min(usual, max(numbers, default=0)):
            raise ValueError(
                f"{header.name}, row {rows[0]} has {length} cells, where the others have {usual}. "
                "Put the lost cell back, even if empty, or delete the row."
            )
    return [
        doubt(
            f"the row(s) {_listed(rows, 5)} have {length} cells, and the header in row "
            f"{header.line} has {titled}. Check that none has moved to another column."
        )
        for length, rows in by_length.items()
        if length != max(usual, titled)
    ]


def _holds_units(cells: list[object]) -> bool:
    """A row of units has no numbers, and some sign of a unit."""
    texts = [str(cell) for cell in cells]
    numeric = any(map(_NUMERIC.match, texts))
    return not numeric and any(re.search(r"[\[(/%°]|^[cm]?m$", text) for text in texts[1:])


def split_title(text: str) -> tuple[str, str]:
    """A header's name and its unit, as in ``density [kg/m³]``."""
    text = _SERIAL_NUMBER.sub("", text)
    unit = _BARE_UNIT.search(text) or _UNIT.search(text)
    return (text[: unit.start()], unit[unit.lastindex or 0]) if unit else (text, "")


@lru_cache(maxsize=1000)  # the same few units are looked up for every row
def squeezed(text: str) -> str:
    """Letters, digits and % alone, so that case, spacing and punctuation do not matter."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text).casefold())
