"""The header of a table: which row it is, and what each of its titles names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from ... import checks
from ..remedies import option
from .cells import STAMP, Grid
from .units import looks_like_unit

PLACES = "in|out|inside|outside|indoors?|outdoors?|int|ext|internal|external|room"
# What brackets may hold in place of a unit, as in "T (inside)" and "T(2)"
NO_UNIT = re.compile(rf"{PLACES}|avg|mean|(ch\D*)?\d+( ?[cm]m)?", re.IGNORECASE)

_SERIAL_NUMBER = re.compile(r"\s*\(LGR S/N.*")  # loggers write "Temp, °C (LGR S/N: 1)"
# Where a unit may stand in a header, and whether it is one there whatever it says
_UNIT_PLACES = [
    (re.compile(r",?\s*(?:\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))$"), True),
    (re.compile(r"[\s,_-]+((?:GMT|UTC)\b.*)$", re.IGNORECASE), True),
    (re.compile(r",(?: |(?=[°%]|\w+/))([^,]+)$"), False),
    (re.compile(r"\s(?:in|/)\s(?!.*\sin\s)(.+)$"), False),
    (re.compile(r"\s*(%|°[CF])$"), True),
]


class NoHeaderError(ValueError):
    """No row near the top has all the columns that are needed."""


@dataclass(frozen=True)
class Columns:
    """What a reader looks for in a header.

    spellings
        {our name: its other spellings}. Two titles for one name are refused, unless the spellings
        are ``ranked`` with the best first.
    required
        The names that must be there. "phi or dew_point" needs one of the two.
    named
        The user's {our name: header}, if the reader has that option. A unit in brackets overrules
        the file's, and may stand alone. An empty header leaves the column out.
    """

    spellings: Mapping[str, Sequence[str]]
    required: Sequence[str]
    named: Mapping[str, str] | None = None
    ranked: bool = False

    @cached_property
    def renamed(self) -> dict[str, str]:
        """The headers that the user has given, and not only their units."""
        return {key: text for key, text in (self.named or {}).items() if split_title(text)[0]}

    @cached_property
    def _ranks(self) -> dict[str, tuple[str, int]]:
        return {
            squeeze(word): (key, rank if self.ranked else 0)
            for key, more in self.spellings.items()
            for rank, word in reversed(list(enumerate((*more, key))))
            if key not in self.renamed and (self.named or {}).get(key) != ""
        }

    def names_for(self, texts: list[str]) -> list[str | None]:
        """Our name for each cell of a row. Only a name's best matches get it."""
        texts = [text.lstrip("# ") for text in texts]
        titles = titles_of(texts)
        matches = [self._ranks.get(squeeze(title)) for title in titles]
        # "Temp out" could be meant as well as "Temp".
        for index, title in enumerate(() if self.ranked else titles):
            rival = self._ranks.get(squeeze(re.sub(rf"(?i)(\b|_)({PLACES})(\b|_)", "", title)))
            if rival and rival in matches:
                matches[index] = rival
        for key, given in self.renamed.items():
            bare = split_title(given)[0]
            for index, (text, title) in enumerate(zip(texts, titles, strict=True)):
                likeness = [
                    text == given,
                    bare in (text, title),
                    squeeze(title) == squeeze(bare),
                    short_title(text) == squeeze(bare) and not matches[index],
                ]
                if text and any(likeness):
                    matches[index] = key, likeness.index(True)
        best = dict(sorted(filter(None, matches), reverse=True))
        return [match[0] if match and match[1] == best[match[0]] else None for match in matches]

    def missing_from(self, names: list[str | None]) -> list[str]:
        """What is required or named, and is not among these."""
        wanted = dict.fromkeys([*self.renamed, *self.required])
        return [entry for entry in wanted if not set(entry.split(" or ")) & set(names)]


class Header(NamedTuple):
    """A row of a grid, and our name for each of its cells."""

    grid: Grid
    line: int
    texts: list[str]
    names: list[str | None]

    @property
    def unused(self) -> list[str]:
        return [
            text for text, name in zip(self.texts, self.names, strict=True) if text and not name
        ]


def find_header(grids: list[Grid], columns: Columns) -> Header:
    """In the first grid that has all the columns, the row with the most titles that has them."""

    def merit(header: Header) -> tuple[int, int, int]:
        missing = len(columns.missing_from(header.names))
        titles = sum(not text[0].isdigit() for text in header.texts if text)
        return -missing, 0 if missing else -grids.index(header.grid), titles

    rows = [
        Header(grid, line, texts, columns.names_for(texts))
        for grid in grids
        for line, texts in grid.top
        if not any(map(STAMP.match, texts))
    ]
    header = max(rows, key=merit, default=Header(grids[0], 0, [], []))
    name, can_name = header.grid.name, columns.named is not None
    if missing := [entry.split(" or ")[0] for entry in columns.missing_from(header.names)]:
        lacking = list(dict.fromkeys(columns.renamed.get(key, key) for key in missing))
        words = f"{name} has no header with the column(s) {', '.join(lacking)}."
        words += checks.suggestion(lacking[0], titles_of(header.unused))
        if found := [text for text in header.texts if text]:
            words += f" Row {header.line} has the headers {listed(found, 40)}."
        if can_name:
            remedy = option("columns", dict.fromkeys(missing, "its header [unit]"))
            words += f" Name it with {remedy}."
        raise NoHeaderError(words.replace("Did you mean", "Is it"))
    if repeated := [key for key in header.names if key and header.names.count(key) > 1]:
        both = [text for text, key in zip(*header[2:], strict=True) if key == repeated[0]]
        remedy = "Rename the other"
        if can_name and both[0] != both[1]:
            remedy = f"Choose one with {option('columns', {repeated[0]: 'its header'})}"
        raise ValueError(f"{name} has the column {repeated[0]!r} twice: {listed(both)}. {remedy}.")
    return header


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
    headers = [squeeze(text) for text in named.values() if split_title(text)[0]]
    if len(set(headers)) < len(headers):
        raise ValueError("columns gives one header to two of our names. Give each its own.")
    return dict(named)


def split_title(text: str) -> tuple[str, str]:
    """A header's name and its unit, as in "density [kg/m³]", "Temp, °C" and "mass in g"."""
    text = _SERIAL_NUMBER.sub("", text).strip()
    for place, is_certain in _UNIT_PLACES:
        if found := place.search(text):
            unit = found[found.lastindex or 0]
            if is_certain or looks_like_unit(unit):
                return text[: found.start()], unit
    return text, ""


def titles_of(texts: list[str]) -> list[str]:
    """A header without its units. "T in [°C]" is T, unless it stands beside a "T out"."""
    titles = [split_title(text)[0] for text in texts]
    for index, title in enumerate(titles):
        if title != texts[index] and title.casefold().endswith(" in"):
            stem = re.compile(rf"{re.escape(title[:-3])}\b", re.IGNORECASE)
            if sum(bool(stem.match(text)) for text in texts) == 1:
                titles[index] = title[:-3]
    return titles


def short_title(text: str) -> str | None:
    """What stands before an "in" or a slash, squeezed. ``columns`` may call "RH in wall" RH."""
    title, *place = re.split(r"\s(?:in|/)\s", text)
    return squeeze(title) if place else None


@lru_cache(maxsize=1000)
def squeeze(text: str) -> str:
    """Letters, digits and % alone, so that case, spacing and punctuation do not matter."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text).casefold())


def listed(things: Sequence[object], most: int = 12) -> str:
    """The first few things, for a message."""
    more = f" and {len(things) - most} more" if len(things) > most else ""
    return ", ".join(repr(thing)[:70] for thing in things[:most]) + more
