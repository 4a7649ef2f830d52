"""Large fields of a result, which are worked out only if they are asked for."""

import copy
from collections.abc import Callable
from typing import TypeVar, cast

from .checks import Array

Result = TypeVar("Result")


def on_demand(*names: str) -> Callable[[type[Result]], type[Result]]:
    """Let these fields of a dataclass take `later` in place of an array."""

    def decorate(owner: type[Result]) -> type[Result]:
        for name in names:
            setattr(owner, name, _Field(name))
        return owner

    return decorate


def later(function: Callable[[], Array]) -> Array:
    """Stands for the function's result, which is worked out at the field's first use and kept."""
    return cast(Array, function)


def replaced(result: Result, **changes: object) -> Result:
    """As `dataclasses.replace`, which would ask for every field."""
    twin = copy.copy(result)
    vars(twin).update(changes)
    return twin


class _Field:
    def __init__(self, name: str) -> None:
        self.name = name

    def __set__(self, result: object, value: Array) -> None:
        vars(result)[self.name] = value

    def __get__(self, result: object, owner: type) -> object:
        if result is None:
            return self
        if callable(value := vars(result)[self.name]):
            value = vars(result)[self.name] = value()
        return value
