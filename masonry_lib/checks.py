"""Checks of arguments.

A check takes the argument's ``name`` and its value, and returns the value in a clean form. If the
value is wrong, the check raises a ``ValueError`` that names the argument and the likely mistake.
"""

import difflib
import math
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

Array = np.ndarray
T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)

#: The temperature of 0 °C in kelvin.
ZERO_CELSIUS = 273.15
COLDEST, HOTTEST = -100.0, 150.0
MAX_CONTRAST = 1e10  # beyond it, rounding in the strongest material swamps the weakest


def number(
    name: str, value: object, unit: str = "", low: float = -math.inf, high: float = math.inf
) -> float:
    """Check for a finite number from ``low`` to ``high``. An error message names the ``unit``."""
    in_unit = f" in {unit}" if unit else ""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"{name} = {value!r} is not a number. Give one number{in_unit}.")
    value = float(value)
    if not math.isfinite(value):
        shown = "NaN" if math.isnan(value) else value
        raise ValueError(f"{name} is {shown}. Give a finite number{in_unit}.")
    if not low <= value <= high:
        side, limit = ("least", low) if value < low else ("most", high)
        negative = "is negative: it " if value < 0 <= low else ""
        bound = f"{limit:g} {unit}".strip()
        raise ValueError(f"{name} = {value:g} {negative}must be at {side} {bound}.")
    return value


def positive(name: str, value: object, unit: str = "", high: float = math.inf) -> float:
    """Check for a finite number above zero, and at most ``high``."""
    value = number(name, value, unit, high=high)
    if value <= 0:
        sign = "negative" if value < 0 else "zero"
        raise ValueError(f"{name} = {f'{value:g} {unit}'.strip()} is {sign}: it must be positive.")
    return value


def whole(name: str, value: object, low: int = 1, high: float = math.inf) -> int:
    """Check for a whole number from ``low`` to ``high``."""
    checked = number(name, value, low=low, high=high)
    if not checked.is_integer():
        raise ValueError(f"{name} = {checked:g} must be a whole number.")
    return int(value) if isinstance(value, Integral) else int(checked)


def humidity(name: str, value: object) -> float:
    """Check for a relative humidity, as a fraction from 0 to 1."""
    value = number(name, value)
    if not 0 <= value <= 1:
        hint = f": did you mean {value / 100:g}?" if 2 <= value <= 100 else "."
        raise ValueError(
            f"{name} = {value:g} is outside 0..1. Relative humidity is a fraction{hint}"
        )
    return value


def celsius(name: str, value: object) -> float:
    """Check for a temperature that a wall could have, from −100 to 150 °C."""
    value = number(name, value, "°C")
    if not COLDEST <= value <= HOTTEST:
        meant = value - ZERO_CELSIUS
        hint = f", not kelvin: did you mean {meant:g}?" if COLDEST <= meant <= HOTTEST else "."
        raise ValueError(
            f"{name} = {value:g} is outside {COLDEST:g}..{HOTTEST:g}. Temperatures are in °C{hint}"
        )
    return value


def length(name: str, value: object, high: float = 20.0) -> float:
    """Check for a positive length in m. One above ``high`` is refused as likely mm or cm."""
    value = positive(name, value, "m")
    if value > high:
        from_cm = f", or {value / 100:g}" if value / 100 <= min(high, 1.5) else ""
        raise ValueError(
            f"{name} = {value:g} is over {high:g} m. "
            f"Lengths are in metres: did you mean {value / 1000:g}{from_cm}?"
        )
    return value


def dimension(name: str, value: object, low: float, high: float, or_none: bool = False) -> float:
    """Check for a length from ``low`` to ``high``, in m. With ``or_none`` it may also be 0."""
    if or_none and number(name, value, "m", low=0) == 0:
        return 0.0
    value = length(name, value, high)
    if value < low:
        zero = "0, or " if or_none else ""
        raise ValueError(f"{name} = {value:g} m must be {zero}at least {low:g} m.")
    return value


def contrast(values: Array) -> None:
    """Check that conductivities or stiffnesses differ by at most 10¹⁰. A void's 0 is allowed."""
    solid = values[values > 0]
    if solid.size and solid.max() > MAX_CONTRAST * solid.min():
        raise ValueError(
            f"The materials differ by a factor of {solid.max() / solid.min():.2g}; the limit is "
            f"{MAX_CONTRAST:.0e}. Have they the same unit? For a void in a cell, give 0."
        )


def pair(name: str, value: Iterable[T], meaning: str) -> tuple[T, T]:
    """Check for two values. ``meaning`` says what they are, as in ``"(width, height) in m"``."""
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise ValueError(f"{name} = {value!r} must be a pair: {meaning}.")
    values = tuple(value)
    if len(values) != 2:
        raise ValueError(f"{name} has {len(values)} values and must be a pair: {meaning}.")
    return values[0], values[1]


def suggestion(value: object, options: Iterable[object]) -> str:
    """Return " Did you mean ...?" with the nearest option, or an empty string if none is near."""
    by_lower_case = {str(option).lower(): option for option in options}
    near = difflib.get_close_matches(str(value).lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[near[0]]!r}?" if near else ""


def choice(name: str, value: object, options: Iterable[T]) -> T:
    """Check that the value is one of the ``options``."""
    options = list(options)
    if not isinstance(value, Hashable) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} = {value!r} is not one of {listed}.{suggestion(value, options)}")
    return next(option for option in options if option == value)


def per_phase(name: str, values: Mapping[Key, T], phases: Iterable[Hashable]) -> list[T]:
    """Check that a dict has each phase, and list those values in order. Other keys are ignored."""
    phases = list(phases)
    if not isinstance(values, Mapping):
        raise ValueError(f"{name} must be a dict with a value for each of the phases {phases}.")
    given: dict[Hashable, T] = {key: values[key] for key in values}
    for phase in phases:
        if phase not in given:
            unused = [key for key in values if key not in phases]
            hint = f" It has {unused} instead." if unused else ""
            raise ValueError(f"{name} is missing the phase {phase!r}.{hint}")
    return [given[phase] for phase in phases]


def finite_array(name: str, values: object) -> Array:
    """Check for finite numbers, and return them as a new array of floats."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers only, in rows of equal length.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity.")
    return array


def increasing(name: str, values: object, at_least: int = 2) -> Array:
    """Check for a strictly increasing list of ``at_least`` finite numbers."""
    array = finite_array(name, values)
    if array.ndim != 1 or array.size < at_least:
        raise ValueError(f"{name} must be a list of {at_least} or more numbers.")
    falls = np.flatnonzero(np.diff(array) <= 0)
    if falls.size:
        before, after = array[falls[0] : falls[0] + 2]
        raise ValueError(f"{name} must increase, but {after:g} follows {before:g}.")
    return array
