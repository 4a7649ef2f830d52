"""The syntax of an Abaqus or CalculiX deck: keywords, their options and their data lines."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..text import decode

MAX_FILES = 1000

Row = tuple[str, list[str]]  # where a line is, and its fields


@dataclass
class Card:
    """A keyword with its data. The keyword and the options' names are capitals without blanks."""

    keyword: str
    options: dict[str, str]
    place: str
    rows: list[Row] = field(default_factory=list)

    def need(self, option: str) -> str:
        """The value of an option that must be there."""
        if not self.options.get(option):
            raise ValueError(f"{self.place}: *{self.keyword} lacks {option}=")
        return self.options[option]


def read_cards(path: Path, max_bytes: int) -> list[Card]:
    """The cards of a deck and of the files that it includes, which share one limit of size."""
    sizes: list[int] = []

    def lines(file: Path, within: tuple[Path, ...]) -> Iterator[tuple[str, str | Card]]:
        sizes.append(file.stat().st_size)
        if sum(sizes) > max_bytes or len(sizes) > MAX_FILES:
            raise ValueError(f"it includes over {max_bytes // 10**6} MB or {MAX_FILES} files")
        text = decode(file.name, file.read_bytes(), quiet=True).split("\n")
        for index, raw in enumerate(text):
            place, line = f"line {index + 1}" + f" of {file.name}" * bool(within), raw.strip()
            if not line.strip(",") or line.startswith("**"):
                continue
            if not line.startswith("*"):
                yield place, line
                continue
            for more in range(index + 1, len(text)):  # a keyword line may go on after a comma
                if not (line.endswith(",") and re.match(r"\s*[A-Za-z][^=]*=", text[more])):
                    break
                line, text[more] = line + text[more].strip(), ""
            card = _card(line, place)
            if card.keyword != "INCLUDE":
                yield place, card
            if card.keyword in ("INCLUDE", "NODE", "ELEMENT") and "INPUT" in card.options:
                given = card.need("INPUT").replace("\\", "/")
                other = path.parent / given if (path.parent / given).is_file() else Path(given)
                if not other.is_file():
                    raise ValueError(f"{place} includes {given}, which is not beside it")
                if other.resolve() in (*within, file.resolve()):
                    raise ValueError(f"{place} makes {given} include itself")
                yield from lines(other, (*within, file.resolve()))

    cards: list[Card] = []
    for place, item in lines(path, ()):
        if isinstance(item, Card):
            cards.append(item)
        elif cards:
            cards[-1].rows.append((place, _fields(item)))
    return cards


def whole(place: str, word: str) -> int:
    """The number of a node or an element."""
    if not word.isdecimal():
        raise ValueError(f"{place}: {word[:30]!r} is not a whole number")
    return int(word)


def reals(place: str, words: list[str], count: int) -> list[float]:
    """The first numbers of a line. A blank or absent one is 0, and Fortran's 1.d-3 is read."""
    try:
        values = [float(word.lower().replace("d", "e") or 0) for word in words[:count]]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise ValueError(f"{place}: {', '.join(words)[:60]!r} are not all numbers")
    return values + [0.0] * (count - len(values))


def _card(line: str, place: str) -> Card:
    keyword, *options = _fields(line[1:])
    pairs = (option.partition("=") for option in options)
    named = {"".join(key.upper().split()): value.strip() for key, _, value in pairs}
    return Card("".join(keyword.upper().split()), named, place)


def _fields(line: str) -> list[str]:
    line = line.rstrip(", \t")
    words = re.findall(r'(?:"[^"]*"|[^,])+', line) if '"' in line else line.split(",")
    return [word.replace('"', "").strip() for word in words]
