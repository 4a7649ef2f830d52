"""The kinds of a notebook's parameters.

papermill passes ``0,6``, ``1e-3`` or ``[0.1,0.9]`` on as text, so each kind converts before it
checks. A kind takes the parameter's name and value, and returns the clean value.
"""

import contextlib
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from .. import checks
from ..files.tables.numbers import parse_number

Kind = Callable[[str, object], object]

MAX_VALUES = 200


def _numeric(check: Callable[..., float], *arguments: object) -> Kind:
    def kind(name: str, value: object) -> float:
        if isinstance(value, str):
            with contextlib.suppress(ValueError):  # the check then refuses the text
                value = parse_number(value.strip(), "" if "," in value else ".")
        return check(name, value, *arguments)

    return kind


humidity = _numeric(checks.humidity)
celsius = _numeric(checks.celsius)


def number(unit: str = "", low: float = -math.inf, high: float = math.inf) -> Kind:
    """A number in a range."""
    return _numeric(checks.number, unit, low, high)


def positive(unit: str = "", high: float = math.inf) -> Kind:
    """A number above zero."""
    return _numeric(checks.positive, unit, high)


def length(high: float = 20.0) -> Kind:
    """A length in metres."""
    return _numeric(checks.length, high)


def whole(low: int, high: float = math.inf) -> Kind:
    """A whole number in a range."""
    return _numeric(checks.whole, low, high)


def choice(options: Iterable[str]) -> Kind:
    """One of some words."""
    return lambda name, value: checks.choice(name, value, options)


def text(name: str, value: object) -> str:
    """Any text that is not empty."""
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError(f"{name} = {value!r} must be a name. Put it in quotes, or use -r for -p.")
    return str(value)


def file(name: str, value: object) -> str:
    """The path of a file that exists, or nothing."""
    if value is None or value == "":
        return ""
    path = Path(text(name, value)).expanduser()
    if not path.is_file():
        raise ValueError(f"{name} = {value!r} is not a file, seen from {Path.cwd()}.")
    return str(path)


def optional(kind: Kind) -> Kind:
    """One kind, or None."""
    return lambda name, value: None if value in (None, "", "None") else kind(name, value)


def many(kind: Kind, at_least: int = 1, at_most: int = MAX_VALUES) -> Kind:
    """A list of one kind, which may be written as ``[0.1,0.9]``, ``0.1,0.9`` or ``"0.1 0.9"``."""

    def listed(name: str, value: object) -> list[object]:
        if isinstance(value, str):
            value = re.findall(r"[^\s;\[\]()]+" if ";" in value else r"[^\s,\[\]()]+", value)
        values = list(value) if isinstance(value, Iterable) else [value]
        if not at_least <= len(values) <= at_most:
            wanted = at_least if at_least == at_most else f"{at_least} to {at_most}"
            raise ValueError(f"{name} has {len(values)} values; it takes a list of {wanted}.")
        return [kind(f"{name}[{index}]", item) for index, item in enumerate(values)]

    return listed
