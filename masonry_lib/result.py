"""The base of all results: they are read-only."""

import copy
from typing import TYPE_CHECKING

import numpy as np

from .summary import Summary


class Result(Summary):
    """A frozen dataclass that hands out its arrays read-only, and its tables as copies."""

    if not TYPE_CHECKING:  # or a misspelt attribute would pass the type checker

        def __getattribute__(self, name: str) -> object:
            value = super().__getattribute__(name)
            return value if name.startswith("_") else _read_only(value)


def _read_only(value: object) -> object:
    if isinstance(value, np.ndarray):
        view = value.view()
        view.flags.writeable = False
        return view
    if isinstance(value, dict):
        return {key: _read_only(item) for key, item in value.items()}
    if isinstance(value, tuple) and hasattr(value, "_make"):  # a named tuple
        copied = value._make(map(_read_only, value))
        for key, item in getattr(value, "__dict__", {}).items():
            setattr(copied, key, _read_only(item))
        return copied
    return copy.copy(value) if isinstance(value, list) or hasattr(value, "iloc") else value
