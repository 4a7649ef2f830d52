"""Fields of a frozen dataclass that may be left out, and are then guessed."""

from collections.abc import Callable
from dataclasses import field, fields
from typing import Any


def guess(value: float | Callable[[Any], float]) -> Any:
    """A field whose default None becomes this value, or this function of the whole object."""
    return field(default=None, metadata={"guess": value})


def fill_in_guesses(instance: Any) -> None:
    """Resolve the fields that are None, and list their values in the field ``_guessed``.

    ``dataclasses.replace`` hands that list on. So a field that it has not changed stays a guess,
    and one that follows from other fields is guessed anew.
    """
    guessed = {}
    for entry in fields(instance):
        name, value = entry.name, getattr(instance, entry.name)
        is_unchanged = name in instance._guessed and value == instance._guessed[name]
        if "guess" in entry.metadata and (value is None or is_unchanged):
            if callable(entry.metadata["guess"]):
                value = entry.metadata["guess"](instance)
            guessed[name] = entry.metadata["guess"] if value is None else value
            object.__setattr__(instance, name, guessed[name])
    object.__setattr__(instance, "_guessed", guessed)
