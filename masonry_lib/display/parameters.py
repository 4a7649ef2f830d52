"""The kinds of a notebook's parameters.

A kind is a function that takes a parameter's name and value. It returns the checked value, or
raises an error that names the parameter. papermill, which runs notebooks from the command line,
passes ``0,6``, ``1e-3`` or ``[0.1,0.9]`` on as text. So each kind converts text before it checks.

``humidity``, ``celsius``, ``text`` and ``file`` are kinds. The other functions return a kind.
"""

import contextlib
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from .. import checks

Kind = Callable[[str, object], object]

MAX_VALUES = 200


def _numeric_kind(check: Callable[..., float], *arguments: object) -> Kind:
    def kind(name: str, value: object) -> float:
        """Accept a number, or text that stands for one, if it is in the allowed range."""
        if isinstance(value, str):
            from ..files.numbers import parse_number  # only the command line gives text

            decimal_mark = "" if "," in value else "."  # 1.234 is clear, but 1,234 is ambiguous
            with contextlib.suppress(ValueError):  # the check then refuses the text
                value = parse_number(value.strip(), decimal_mark)
        return check(name, value, *arguments)

    return kind


#: The kind of a relative humidity, as a fraction from 0 to 1.
humidity = _numeric_kind(checks.humidity)
#: The kind of a temperature in °C.
celsius = _numeric_kind(checks.celsius)


def number(unit: str = "", low: float = -math.inf, high: float = math.inf) -> Kind:
    """Accept a number from ``low`` to ``high``. Error messages name the ``unit``."""
    return _numeric_kind(checks.number, unit, low, high)


def positive(unit: str = "", high: float = math.inf) -> Kind:
    """Accept a number above zero and up to ``high``. Error messages name the ``unit``."""
    return _numeric_kind(checks.positive, unit, high)


def length(high: float = 20.0) -> Kind:
    """Accept a length in metres, up to ``high``."""
    return _numeric_kind(checks.length, high)


def whole(low: int, high: float = math.inf) -> Kind:
    """Accept a whole number from ``low`` to ``high``."""
    return _numeric_kind(checks.whole, low, high)


def choice(options: Iterable[str]) -> Kind:
    """Accept one of the words in ``options``."""
    return lambda name, value: checks.choice(name, value, options)


def text(name: str, value: object) -> str:
    """Accept any text or path that is not empty, and return it as text."""
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError(f"{name} = {value!r} must be a name. Put it in quotes, or use -r for -p.")
    return str(value)


def file(name: str, value: object) -> str:
    """Accept the path of a file that exists. None and empty text mean no file, and give ``""``."""
    if value is None or value == "":
        return ""
    path = Path(text(name, value)).expanduser()
    if not path.is_file():
        raise ValueError(f"{name} = {value!r} is not a file, seen from {Path.cwd()}.")
    return str(path)


def optional(kind: Kind) -> Kind:
    """Accept a value of the given ``kind``, or None. Empty text and "None" also mean None."""
    return lambda name, value: None if value in (None, "", "None") else kind(name, value)


def zero_or(kind: Kind) -> Kind:
    """Accept a value of the given ``kind``, or the number 0."""
    return lambda name, value: 0 if number()(name, value) == 0 else kind(name, value)


def many(kind: Kind, at_least: int = 1, at_most: int = MAX_VALUES) -> Kind:
    """Accept a list of ``at_least`` to ``at_most`` values of one ``kind``.

    As text, the list may be written as ``[0.1,0.9]``, ``0.1,0.9`` or ``"0.1 0.9"``.
    """

    def list_kind(name: str, value: object) -> list[object]:
        if isinstance(value, str):
            value = re.findall(r"[^\s;\[\]()]+" if ";" in value else r"[^\s,\[\]()]+", value)
        values = list(value) if isinstance(value, Iterable) else [value]
        if not at_least <= len(values) <= at_most:
            wanted = at_least if at_least == at_most else f"{at_least} to {at_most}"
            raise ValueError(f"{name} has {len(values)} values; it takes a list of {wanted}.")
        return [kind(f"{name}[{index}]", item) for index, item in enumerate(values)]

    return list_kind
