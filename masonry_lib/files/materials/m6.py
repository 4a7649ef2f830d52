"""The syntax of DELPHIN's .m6 files: sections of ``KEY = value`` lines and of functions."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...notes import Note, assumed, doubt, left_out
from .curves import MAX_POINTS

MAGIC = "D6MARLZ!"
MAX_BYTES = 5_000_000

# Older keywords, as DELPHIN's material library lists them.
_OLDER = {
    "CET": "CE",
    "OPOR": "THETA_POR",
    "OEFF": "THETA_EFF",
    "OCAP": "THETA_CAP",
    "O80": "THETA_80",
    "KLSAT": "KLEFF",
    "SOURCE": "LABORATORY",
    "pC(Ol)": "pC(Theta_l)_de",
    "Ol(pC)": "Theta_l(pC)_de",
    "Ol(RH)": "Theta_l(RH)",
    "Theta_l(RH)_de": "Theta_l(RH)",
    "lgKl(Ol)": "lgKl(Theta_l)",
    "lgDl(Ol)": "lgDl(Theta_l)",
    "lgKv(Ol)": "lgKv(Theta_l)",
    "My(Phi)": "mew(RH)",
    "lambda(Ol)": "lambda(Theta_l)",
}
_BASE = ("STORAGE_BASE_PARAMETERS", "TRANSPORT_BASE_PARAMETERS")
_FUNCTIONS = ("MOISTURE_STORAGE", "MOISTURE_TRANSPORT", "HEAT_TRANSPORT")
# A # may belong to a text, as in "Brick #2" or in a colour. There a comment's # stands alone.
_COMMENT = re.compile(r"^\s*[;#].*|(?<=\s)#(?!\S| \d).*")
_FREE_TEXT = re.compile(r"\s*(NAME|COLOU?R|LABORATORY|SOURCE)\b")


class Entry(NamedTuple):
    """What follows a key, and the file and line for an error."""

    place: str
    text: str


class Function(NamedTuple):
    """A row of x and a row of y, and the file and line for an error."""

    place: str
    x: Array
    y: Array


class Contents(NamedTuple):
    """What a file holds. ``other_sections`` were not parsed; ``models`` are by their section."""

    identification: dict[str, str]
    constants: dict[str, Entry]
    functions: dict[str, Function]
    other_sections: list[str]
    models: Mapping[str, Mapping[str, Entry]] = {}
    notes: Sequence[Note] = ()


def parse(name: str, text: str) -> Contents:
    """Split a file into its entries, without judging their meaning."""
    lines = [
        (f"{name}, line {number}", line)
        for number, line in enumerate(map(_without_comment, text.split("\n")), start=1)
        if line
    ]
    if not lines or not lines[0][1].startswith(MAGIC) or "\0" in text:
        raise ValueError(
            f"{name} is not a DELPHIN 6 material in plain text, which starts with {MAGIC}"
        )
    models: dict[str, dict[str, Entry]] = {}
    notes: list[Note] = []
    found = Contents({}, {}, {}, [], models, notes)
    section, in_model, rest = "", False, iter(lines[1:])
    for place, line in rest:
        key, equals, value = (part.strip() for part in line.partition("="))
        key, is_entry = _OLDER.get(key, key), equals and len(key.split()) == 1
        if heading := re.fullmatch(r"\[\s*(\w+)\s*\]", line):
            in_model = heading[1] == "MODEL"  # which is a part of the section above it
            section = section if in_model else heading[1]
            if section not in ("IDENTIFICATION", *_BASE, *_FUNCTIONS):
                found.other_sections.append(section)
        elif section in found.other_sections[-1:]:
            continue
        elif section == "IDENTIFICATION" and is_entry:
            found.identification[key] = value
        elif section == "IDENTIFICATION":
            notes.append(doubt(f"{place}: {line[:30]!r} is no KEY = value, and is left out."))
        elif section in _FUNCTIONS and key == "FUNCTION":
            key = _OLDER.get(value, value)
            x, y = (parse_numbers(*next(rest, (place, ""))) for _ in "xy")
            if x.size != y.size or x.size < 2:
                raise ValueError(
                    f"{place}: {key} has {x.size} x and {y.size} y, and needs two rows of "
                    "equal length. Is the file cut short?"
                )
            if key not in found.functions:
                found.functions[key] = Function(f"{place}, {key}", x, y)
                if in_model:  # DELPHIN takes it for one of the model's parameters
                    notes.append(assumed(f"{place}: {key} is taken as no part of the [MODEL]."))
            elif in_model:
                notes.append(left_out(f"{place}: the [MODEL]'s own {key} is left out."))
            else:
                raise ValueError(f"{place}: {key} is given twice. Delete one.")
        elif section in _FUNCTIONS and in_model and is_entry:
            models.setdefault(section, {})[key] = Entry(place, value)
        elif section in _BASE and is_entry:
            if key in found.constants:
                raise ValueError(f"{place}: {key} is given twice. Delete one.")
            found.constants[key] = Entry(place, value)
        else:
            raise ValueError(f"{place}: {line[:30]!r} is no section, constant or function here.")
    return found


def _without_comment(line: str) -> str:
    return _COMMENT.sub("", line if _FREE_TEXT.match(line) else line.partition("#")[0]).strip()


def parse_numbers(place: str, text: str) -> Array:
    """The finite numbers of a row."""
    values, words = [], text.split(maxsplit=MAX_POINTS)
    if len(words) > MAX_POINTS:
        raise ValueError(f"{place} has more than the limit of {MAX_POINTS:,} points.")
    for word in words:
        try:
            values.append(float(word))
        except ValueError:
            values.append(math.nan)
        if not math.isfinite(values[-1]):
            raise ValueError(f"{place}: {word[:30]!r} is not a number, with a point for decimals.")
    return np.array(values)


def in_english(text: str) -> str:
    """The English part of ``DE: … |EN: …``, or else the first."""
    parts = [re.fullmatch(r"\s*(?:([A-Za-z]{2}):)?\s*(.*?)\s*", part) for part in text.split("|")]
    texts = {(part[1] or "").upper(): part[2] for part in parts if part and part[2]}
    return texts.get("EN") or next(iter(texts.values()), "")
