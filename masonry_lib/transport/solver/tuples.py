"""Small vectors and matrices as tuples of floats, which compiled code keeps in registers.

A model's named tuples and the solver's flat arrays meet here. A flat array is seen as rows, each
as long as the tuple. A matrix is a tuple of its columns, laid end to end. The functions marked
`_in_llvm` run in plain Python. Compiled code calls those of the same name in `unrolled`.
"""

import math
from collections.abc import Iterable
from typing import TypeVar, cast

import numpy as np

from ...checks import Array
from . import unrolled
from .compiling import PLAIN_PYTHON, Function, compiled

Floats = tuple[float, ...]
Row = TypeVar("Row", bound=Floats)


def _in_llvm(function: Function) -> Function:
    return function if PLAIN_PYTHON else cast(Function, getattr(unrolled, function.__name__))


def _same_kind(like: Row, values: Iterable[float]) -> Row:
    return tuple.__new__(type(like), values)


def _square(matrix: Floats) -> Array:
    return np.reshape(matrix, (math.isqrt(len(matrix)), -1), order="F")


@_in_llvm
def load(like: Row, array: Array, row: int) -> Row:
    """A row of the array, as a tuple of the same kind as ``like``."""
    return _same_kind(like, array[len(like) * row : len(like) * (row + 1)])


@_in_llvm
def store(array: Array, row: int, values: Floats) -> None:
    """``array[row] = values``"""
    array[len(values) * row : len(values) * (row + 1)] = values


@_in_llvm
def combine(x: float, a: Row, y: float, b: Floats) -> Row:
    """``x a + y b``, as a tuple of the same kind as ``a``."""
    return _same_kind(a, (x * of_a + y * of_b for of_a, of_b in zip(a, b, strict=True)))


@_in_llvm
def increased(values: Row, index: int, by: float) -> Row:
    """The tuple with one of its values increased."""
    return _same_kind(values, (*values[:index], values[index] + by, *values[index + 1 :]))


@_in_llvm
def product(matrix: Floats, other: Row) -> Row:
    """A square matrix times a vector, or times another matrix."""
    square = _square(matrix)
    return _same_kind(other, (square @ np.reshape(other, (len(square), -1), order="F")).ravel("F"))


@_in_llvm
def inverse(matrix: Row) -> Row:
    """The inverse of a square matrix. That of a singular one is not finite."""
    try:
        return _same_kind(matrix, np.linalg.inv(_square(matrix)).ravel("F"))
    except np.linalg.LinAlgError:
        return _same_kind(matrix, np.full(len(matrix), np.nan))


@compiled
def add(array: Array, row: int, x: float, a: Floats) -> None:
    """``array[row] += x a``"""
    store(array, row, combine(1.0, load(a, array, row), x, a))


@compiled
def difference(a: Row, b: Floats) -> Row:
    return combine(1.0, a, -1.0, b)


@compiled
def scaled(x: float, a: Row) -> Row:
    return combine(x, a, 0.0, a)
