"""The machine code of the functions in `tuples`, which say what each does.

Each is unrolled for the length of its tuples, and checks no bounds.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

Values = Sequence[ir.Value]
Typed = tuple[Signature, Callable[..., ir.Value]]

_FUSED = ("contract",)
_LANE, _WIDTHS = ir.IntType(32), (2, 4)


def _unrolled(signature: Signature, body: Callable[..., Values | None]) -> Typed:
    """Give ``body`` the builder, a list for each tuple, and an address for each array."""

    def generate(context: BaseContext, build: ir.IRBuilder, _: Signature, args: Values) -> ir.Value:
        def opened(kind: types.Type, value: ir.Value) -> ir.Value | Values:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, build, value).data
            if isinstance(kind, types.BaseTuple):
                return [build.extract_value(value, k) for k in range(len(kind))]
            return value

        result = body(build, *map(opened, signature.args, args))
        if result is None:
            return context.get_dummy_value()
        return context.make_tuple(build, signature.return_type, result)

    return signature, generate


def _places(build: ir.IRBuilder, array: ir.Value, row: ir.Value, length: int) -> Values:
    first = build.gep(array, [build.mul(row, row.type(length))])
    return [build.gep(first, [row.type(k)]) for k in range(length)]


def _dot(build: ir.IRBuilder, left: Values, right: Values) -> ir.Value:
    terms = (build.fmul(a, b, flags=_FUSED) for a, b in zip(left, right, strict=True))
    return reduce(lambda total, term: build.fadd(total, term, flags=_FUSED), terms)


def _packed(build: ir.IRBuilder, values: Values) -> ir.Value:
    """The values in one vector register."""
    vector = ir.VectorType(values[0].type, len(values))(ir.Undefined)
    for k, value in enumerate(values):
        vector = build.insert_element(vector, value, _LANE(k))
    return vector


def _unpacked(build: ir.IRBuilder, vector: ir.Value) -> Values:
    return [build.extract_element(vector, _LANE(k)) for k in range(vector.type.count)]


def _dots(build: ir.IRBuilder, left: Sequence[Values], right: Sequence[Values]) -> Values:
    """`_dot` for each entry of the rows on both sides, all at once if they fill a register."""
    if len(left[0]) not in _WIDTHS:
        return [
            _dot(build, *pair)
            for pair in zip(zip(*left, strict=True), zip(*right, strict=True), strict=True)
        ]
    packed = ([_packed(build, row) for row in side] for side in (left, right))
    return _unpacked(build, _dot(build, *packed))


def _read(build: ir.IRBuilder, array: ir.Value, row: ir.Value, length: int) -> Values:
    places = _places(build, array, row, length)
    if length not in _WIDTHS:
        return [build.load(place) for place in places]
    vector = ir.VectorType(ir.DoubleType(), length)
    return _unpacked(build, build.load(build.bitcast(places[0], vector.as_pointer()), align=8))


def _write(build: ir.IRBuilder, array: ir.Value, row: ir.Value, values: Values) -> None:
    places = _places(build, array, row, len(values))
    if len(values) in _WIDTHS:
        vector = _packed(build, values)
        places, values = [build.bitcast(places[0], vector.type.as_pointer())], [vector]
    for value, place in zip(values, places, strict=True):
        build.store(value, place, align=8)


@intrinsic
def load(_: object, like: types.Type, array: types.Array, row: types.Integer) -> Typed:
    def body(build: ir.IRBuilder, like: Values, array: ir.Value, row: ir.Value) -> Values:
        return _read(build, array, row, len(like))

    return _unrolled(like(like, array, types.intp), body)


@intrinsic
def store(_: object, array: types.Array, row: types.Integer, values: types.Type) -> Typed:
    return _unrolled(types.none(array, types.intp, values), _write)


@intrinsic
def combine(_: object, x: types.Float, a: types.Type, y: types.Float, b: types.Type) -> Typed:
    def body(build: ir.IRBuilder, x: ir.Value, a: Values, y: ir.Value, b: Values) -> Values:
        return _dots(build, ([x] * len(a), [y] * len(a)), (a, b))

    return _unrolled(a(types.float64, a, types.float64, b), body)


@intrinsic
def add(_: object, array: types.Array, row: types.Integer, x: types.Float, a: types.Type) -> Typed:
    def body(build: ir.IRBuilder, array: ir.Value, row: ir.Value, x: ir.Value, a: Values) -> None:
        factors = [x.type(1)] * len(a), [x] * len(a)
        _write(build, array, row, _dots(build, factors, (_read(build, array, row, len(a)), a)))

    return _unrolled(types.none(array, types.intp, types.float64, a), body)


@intrinsic
def raised(_: object, values: types.Type, index: types.Integer, by: types.Float) -> Typed:
    def body(build: ir.IRBuilder, values: Values, index: ir.Value, by: ir.Value) -> Values:
        return [
            build.select(build.icmp_signed("==", index, index.type(k)), build.fadd(v, by), v)
            for k, v in enumerate(values)
        ]

    return _unrolled(values(values, types.intp, types.float64), body)


@intrinsic
def product(_: object, matrix: types.Type, other: types.Type) -> Typed:
    def body(build: ir.IRBuilder, matrix: Values, other: Values) -> Values:
        n = math.isqrt(len(matrix))
        entries = [divmod(k, n) for k in range(len(other))]
        left = [[matrix[n * k + i] for _, i in entries] for k in range(n)]
        return _dots(build, left, [[other[n * j + k] for j, _ in entries] for k in range(n)])

    return _unrolled(other(matrix, other), body)


@intrinsic
def inverse(_: object, matrix: types.Type) -> Typed:
    """By Cramer's rule, which does not mind that rows and columns differ in their units."""

    def body(build: ir.IRBuilder, matrix: Values) -> Values:
        def cofactor(rows: list[int], columns: list[int], i: int, j: int) -> ir.Value:
            minor = determinant(rows[:i] + rows[i + 1 :], columns[:j] + columns[j + 1 :])
            return build.fneg(minor) if (i + j) % 2 else minor

        def determinant(rows: list[int], columns: list[int]) -> ir.Value:
            if not rows:
                return one
            first = [matrix[len(every) * columns[0] + row] for row in rows]
            return _dot(build, first, [cofactor(rows, columns, i, 0) for i in range(len(rows))])

        one, every = matrix[0].type(1), list(range(math.isqrt(len(matrix))))
        scale = build.fdiv(one, determinant(every, every))
        return [build.fmul(scale, cofactor(every, every, j, i)) for j in every for i in every]

    return _unrolled(matrix(matrix), body)
