"""Numbers of a frozen dataclass that may be left out, and are then guessed."""

from collections.abc import Callable
from dataclasses import field, fields
from typing import Any


class Guess(float):
    """A number that nobody has stated.

    The mark must be on the value, which ``dataclasses.replace`` hands on. With a list of guesses
    beside it, ``replace(site, azimuth=240)`` could not be told from a guess of 240.
    """


def guess(value: float | Callable[[Any], float], words: str = "") -> Any:
    """A field whose default None becomes this value, or this function of the whole object.

    ``words`` tells of the guess in a note, with ``{value}`` or, for a length, ``{mm}`` in it.
    """
    return field(default=None, metadata={"guess": value, "words": words})


def fill_in_guesses(instance: Any) -> None:
    """Resolve each such field that is None. A function is asked again in a changed copy."""
    for entry in fields(instance):
        value, rule = getattr(instance, entry.name), entry.metadata.get("guess")
        if callable(rule) and isinstance(value, Guess | None):
            object.__setattr__(instance, entry.name, Guess(rule(instance)))
        elif rule is not None and value is None:
            object.__setattr__(instance, entry.name, Guess(rule))


def guessed_fields(instance: Any) -> dict[str, float]:
    """The fields that hold a guess, with their values."""
    return {name: value for name, value in vars(instance).items() if isinstance(value, Guess)}


def guesses_in_words(instance: Any) -> list[str]:
    """The words of each field that holds a guess."""
    words = {entry.name: entry.metadata.get("words", "") for entry in fields(instance)}
    guessed = guessed_fields(instance).items()
    return [words[name].format(value=value, mm=1000 * value) for name, value in guessed]
