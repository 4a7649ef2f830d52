"""The syntax of an Abaqus or CalculiX deck: keywords, their options and their data lines."""

import io
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..text import File, decode, opened, path_of

MAX_FILES = 1000

Row = tuple[str, list[str]]  # where a line is, and its fields

# A keyword line, which may go on after a comma, and a line without data.
_KEYWORD = re.compile(r"\n[^\S\n]*+\*(?!\*)((?:.*,[^\S\n]*\n(?=[ \t]*[A-Za-z][^=\n]*=))*.*)")
_BLANK = re.compile(r"\n[^\S\n]*+(?:\*\*.*|[ \t,]*)$", re.M)


@dataclass
class Card:
    """A keyword with its data. The keyword and the options' names are capitals without blanks.

    The data stay ``texts``, each with its first line and its file, so they can be counted first.
    """

    keyword: str
    options: dict[str, str]
    place: str
    texts: list[tuple[str, int, str]] = field(default_factory=list)
    size: int = 0  # the number of data lines

    def rows(self) -> Iterator[Row]:
        for text, first, of_file in self.texts:
            for number, line in enumerate(_BLANK.sub("\n", text).split("\n"), start=first):
                if line.strip():
                    yield f"line {number}{of_file}", _split_fields(line)

    def require(self, option: str) -> str:
        """The value of an option that must be there."""
        if not self.options.get(option):
            raise ValueError(f"{self.place}: *{self.keyword} lacks {option}=")
        return self.options[option]


def read_cards(
    path: File, max_bytes: int, others: Sequence[File], folder: Path | None
) -> list[Card]:
    """The cards of a deck and of the files that it includes, which share one limit of size.

    Those are in the ``folder``, or else among the ``others``.
    """
    cards: list[Card] = []
    sizes: list[int] = []
    taken: dict[File, Path] = {}

    def find_included(place: str, given: Path) -> File:
        for beside in (folder / given, given) if folder else ():
            if beside.is_file():
                return beside.resolve()
        found = [other for other in others if path_of(other).name == given.name]
        if len(found) != 1 or taken.setdefault(found[0], given) != given:
            raise ValueError(
                f"{place} includes {given.as_posix()}, which is not beside it. "
                "Give or upload it with the deck, under a name of its own"
            )
        return found[0]

    def read(file: File, within: tuple[File, ...]) -> None:
        with opened(file, max_bytes) as (name, stream):
            sizes.append(stream.seek(0, io.SEEK_END))
            if sum(sizes) > max_bytes or len(sizes) > MAX_FILES:
                raise ValueError(f"it includes over {max_bytes // 10**6} MB or {MAX_FILES} files")
            stream.seek(0)
            pieces = _KEYWORD.split("\n" + decode(name, stream.read()))
        line, of_file = 0, f" of {name}" if within else ""
        for data, keyword in itertools.zip_longest(pieces[::2], pieces[1::2]):
            if cards:
                cards[-1].texts.append((data, line, of_file))
                cards[-1].size += data.count("\n") - len(_BLANK.findall(data))
            if keyword is None:
                break
            line += data.count("\n") + 1
            card = _parse_keyword(keyword.replace("\n", ""), f"line {line}{of_file}")
            line += keyword.count("\n")
            if card.keyword != "INCLUDE":
                cards.append(card)
            if card.keyword in ("INCLUDE", "NODE", "ELEMENT") and "INPUT" in card.options:
                other = find_included(card.place, Path(card.require("INPUT").replace("\\", "/")))
                if other in (*within, file):
                    raise ValueError(f"{card.place} makes {path_of(other).name} include itself")
                read(other, (*within, file))

    read(path, ())
    return cards


def to_integer(place: str, word: str) -> int:
    """The number of a node or an element."""
    if not word.isdecimal():
        raise ValueError(f"{place}: {word[:30]!r} is not a whole number")
    return int(word)


def to_reals(place: str, words: list[str], count: int) -> list[float]:
    """The first numbers of a line. A blank or absent one is 0, and Fortran's 1.d-3 is read."""
    try:
        values = [float(word.lower().replace("d", "e") or 0) for word in words[:count]]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise ValueError(f"{place}: {', '.join(words)[:60]!r} are not all numbers")
    return values + [0.0] * (count - len(values))


def _parse_keyword(line: str, place: str) -> Card:
    keyword, *options = _split_fields(line.strip())
    pairs = (option.partition("=") for option in options)
    named = {"".join(key.upper().split()): value.strip() for key, _, value in pairs}
    return Card("".join(keyword.upper().split()), named, place)


def _split_fields(line: str) -> list[str]:
    line = line.rstrip(", \t")
    words = re.findall(r'(?:"[^"]*"|[^,])+', line) if '"' in line else line.split(",")
    return [word.replace('"', "").strip() for word in words]
