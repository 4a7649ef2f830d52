"""Small vectors and matrices as tuples of floats, which compiled code keeps in registers.

A model's named tuples and the solver's flat arrays meet here. A flat array is seen as rows, each
as long as the tuple. A matrix is a tuple of its columns, laid end to end. These functions run in
plain Python; compiled code has their namesakes in `unrolled`.
"""

import math
from collections.abc import Iterable
from typing import TypeVar, cast

import numpy as np

from ...checks import Array
from . import unrolled
from .compiling import PLAIN_PYTHON, Function

Floats = tuple[float, ...]
Row = TypeVar("Row", bound=Floats)


def _unrolled(function: Function) -> Function:
    return function if PLAIN_PYTHON else cast(Function, getattr(unrolled, function.__name__))


def _like(like: Row, values: Iterable[float]) -> Row:
    return tuple.__new__(type(like), values)


def _square(matrix: Floats) -> Array:
    return np.reshape(matrix, (math.isqrt(len(matrix)), -1), order="F")


@_unrolled
def load(like: Row, array: Array, row: int) -> Row:
    """A row of the array, as a tuple of the same kind as ``like``."""
    return _like(like, array[len(like) * row : len(like) * (row + 1)])


@_unrolled
def store(array: Array, row: int, values: Floats) -> None:
    """``array[row] = values``"""
    array[len(values) * row : len(values) * (row + 1)] = values


@_unrolled
def combine(x: float, a: Row, y: float, b: Floats) -> Row:
    """``x a + y b``, as a tuple of the same kind as ``a``."""
    return _like(a, (x * of_a + y * of_b for of_a, of_b in zip(a, b, strict=True)))


@_unrolled
def add(array: Array, row: int, x: float, a: Floats) -> None:
    """``array[row] += x a``"""
    store(array, row, combine(1.0, load(a, array, row), x, a))


@_unrolled
def raised(values: Row, index: int, by: float) -> Row:
    """The tuple with one of its values raised."""
    return _like(values, (value + by if k == index else value for k, value in enumerate(values)))


@_unrolled
def product(matrix: Floats, other: Row) -> Row:
    """A square matrix times a vector, or times another matrix."""
    square = _square(matrix)
    return _like(other, (square @ np.reshape(other, (len(square), -1), order="F")).ravel("F"))


@_unrolled
def inverse(matrix: Row) -> Row:
    """That of a singular matrix is not finite."""
    try:
        return _like(matrix, np.linalg.inv(_square(matrix)).ravel("F"))
    except np.linalg.LinAlgError:
        return _like(matrix, np.full(len(matrix), np.nan))
