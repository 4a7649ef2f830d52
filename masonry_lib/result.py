"""The base of all results: they are read-only, and work out large fields only if asked for them."""

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from .checks import Array
from .summary import Summary

T = TypeVar("T")


class Result(Summary):
    """A frozen dataclass that hands out its arrays read-only, and its tables as copies."""

    if not TYPE_CHECKING:  # or a misspelt attribute would pass the type checker

        def __getattribute__(self, name: str) -> object:
            value = super().__getattribute__(name)
            if isinstance(value, _Later):
                value = vars(self)[name] = value.function()
            return value if name.startswith("_") else _read_only(value)


def later(function: Callable[[], Array]) -> Array:
    """In a `Result`, stands for an array that is worked out at its first use, and then kept."""
    return cast(Array, _Later(function))


def replaced(result: T, **changes: object) -> T:
    """As `dataclasses.replace`, which would ask for every field."""
    twin = copy.copy(result)
    vars(twin).update(changes)
    return twin


class _Later(NamedTuple):
    function: Callable[[], Array]


def _read_only(value: object) -> object:
    if isinstance(value, np.ndarray):
        view = value.view()
        view.flags.writeable = False
        return view
    if isinstance(value, dict):
        return {key: _read_only(one) for key, one in value.items()}
    if isinstance(value, tuple) and hasattr(value, "_make"):  # a named tuple
        twin = value._make(map(_read_only, value))
        for key, one in getattr(value, "__dict__", {}).items():
            setattr(twin, key, _read_only(one))
        return twin
    return copy.copy(value) if isinstance(value, list) or hasattr(value, "iloc") else value
