"""A reader's option as its caller would write it: as an argument, or as a key of the wall file."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date

import numpy as np

_PLACE = ContextVar("where in the wall file the options of the reader at work stand", default="")


@contextmanager
def keys_at(place: str) -> Iterator[None]:
    """Within this, options are keys of a wall file, at a place such as "under [weather]"."""
    token = _PLACE.set(place)
    try:
        yield
    finally:
        _PLACE.reset(token)


def option(name: str, example: object = None, key: str = "") -> str:
    """As in ``dayfirst=True``, or ``dayfirst = true under [weather]``. Its ``key`` may differ."""
    place = _PLACE.get()
    if example is None:
        return f"{key or name} {place}" if place else f"{name}="
    if place:
        return f"{key or name} = {as_toml(example)} {place}"
    is_text = isinstance(example, str | Mapping)
    return f"{name}={json.dumps(example, ensure_ascii=False) if is_text else example}"


def as_toml(value: object) -> str:
    """Text, a number, a flag, or a list or dict of them."""
    if isinstance(value, Mapping):
        pairs = (f"{as_toml(key)} = {as_toml(own)}" for key, own in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | np.ndarray):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    if isinstance(value, str | date):  # JSON's escapes are TOML's, which has one more
        return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value).lower() if isinstance(value, bool) else f"{value:.10g}"
