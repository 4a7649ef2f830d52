"""The syntax of DELPHIN's .m6 files: sections of ``KEY = value`` lines and of functions."""

import math
import re
from typing import NamedTuple

import numpy as np

from ...checks import Array

MAGIC = "D6MARLZ!"
MAX_BYTES = 5_000_000

# Older keywords, as the material library in OpenHAM's source lists them.
_OLDER = {
    "CET": "CE",
    "OPOR": "THETA_POR",
    "OEFF": "THETA_EFF",
    "OCAP": "THETA_CAP",
    "O80": "THETA_80",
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
    """What a file holds; ``other_sections`` are those that were not parsed."""

    identification: dict[str, str]
    constants: dict[str, Entry]
    functions: dict[str, Function]
    other_sections: list[str]


def parse(name: str, text: str) -> Contents:
    """Split a file into its entries, without judging their meaning."""
    lines = [
        (f"{name}, line {number}", line.strip())
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    if not lines or not lines[0][1].startswith(MAGIC) or "\0" in text:
        raise ValueError(
            f"{name} is not a DELPHIN 6 material in plain text, which starts with {MAGIC}"
        )
    found = Contents({}, {}, {}, [])
    section, rest = "", iter(lines[1:])
    for place, line in rest:
        if heading := re.fullmatch(r"\[\s*(\w+)\s*\]", line):
            section = heading[1]
            # A [MODEL] only records how the functions above it were made.
            if section not in ("IDENTIFICATION", "MODEL", *_BASE, *_FUNCTIONS):
                found.other_sections.append(section)
            continue
        key, equals, value = (part.strip() for part in line.partition("="))
        key = _OLDER.get(key, key)
        if section == "IDENTIFICATION":
            found.identification[key] = value
        elif section in _BASE and equals:
            if key in found.constants:
                raise ValueError(f"{place}: {key} is given twice. Delete one.")
            found.constants[key] = Entry(place, value)
        elif section in _FUNCTIONS and key == "FUNCTION":
            function = _OLDER.get(value, value)
            if function in found.functions:
                raise ValueError(f"{place}: {function} is given twice. Delete one.")
            x, y = (numbers(*next(rest, (place, ""))) for _ in "xy")
            if x.size != y.size or x.size < 2:
                raise ValueError(
                    f"{place}: {function} has {x.size} x and {y.size} y, and needs two rows of "
                    "equal length. Is the file cut short?"
                )
            found.functions[function] = Function(f"{place}, {function}", x, y)
        elif section in ("", *_BASE, *_FUNCTIONS):
            raise ValueError(f"{place}: {line[:30]!r} is no section, constant or function here.")
    return found


def numbers(place: str, text: str) -> Array:
    """The finite numbers of a row."""
    values = []
    for word in text.split():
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
