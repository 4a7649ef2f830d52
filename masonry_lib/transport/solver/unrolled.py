"""The functions of `tuples` as LLVM code, which holds each tuple in vector registers.

Numba's own loops work on one number at a time, and with them the flux test takes a quarter longer.
Nothing here checks bounds.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.cgutils import unpack_tuple
from numba.core.typing import Signature
from numba.extending import intrinsic

Values = Sequence[ir.Value]
Intrinsic = tuple[Signature, Callable[..., ir.Value]]

FUSED = ("contract",)  # a product and a sum may become one instruction
DOUBLE, LANE = ir.DoubleType(), ir.IntType(32)


def _generate(signature: Signature, body: Callable[..., Values | None]) -> Intrinsic:
    """Call ``body`` with the builder, a list for each tuple, and an address for each array."""

    def generate(context: BaseContext, build: ir.IRBuilder, _: Signature, args: Values) -> ir.Value:
        def unwrap(kind: types.Type, value: ir.Value) -> ir.Value | Values:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, build, value).data
            return unpack_tuple(build, value) if isinstance(kind, types.BaseTuple) else value

        result = body(build, *map(unwrap, signature.args, args))
        if result is None:
            return context.get_dummy_value()
        return context.make_tuple(build, signature.return_type, result)

    return signature, generate


def _pack(build: ir.IRBuilder, values: Values) -> ir.Value:
    vector = ir.VectorType(DOUBLE, len(values))(ir.Undefined)
    for k, value in enumerate(values):
        vector = build.insert_element(vector, value, LANE(k))
    return vector


def _unpack(build: ir.IRBuilder, vector: ir.Value) -> Values:
    return [build.extract_element(vector, LANE(k)) for k in range(vector.type.count)]


def _row_address(build: ir.IRBuilder, array: ir.Value, row: ir.Value, length: int) -> ir.Value:
    first = build.gep(array, [build.mul(row, row.type(length))])
    return build.bitcast(first, ir.VectorType(DOUBLE, length).as_pointer())


def _dot(build: ir.IRBuilder, pairs: Sequence[tuple[ir.Value, ir.Value]]) -> ir.Value:
    """The sum of the products of some pairs of numbers, or of vectors."""
    terms = (build.fmul(a, b, flags=FUSED) for a, b in pairs)
    return reduce(lambda total, term: build.fadd(total, term, flags=FUSED), terms)


def _sum_of_products(build: ir.IRBuilder, pairs: Sequence[tuple[Values, Values]]) -> Values:
    """Multiply the two lists of each pair entry by entry, and add up the pairs."""
    return _unpack(build, _dot(build, [(_pack(build, a), _pack(build, b)) for a, b in pairs]))


@intrinsic
def load(_: object, like: types.Type, array: types.Array, row: types.Integer) -> Intrinsic:
    def body(build: ir.IRBuilder, like: Values, array: ir.Value, row: ir.Value) -> Values:
        return _unpack(build, build.load(_row_address(build, array, row, len(like)), align=8))

    return _generate(like(like, array, types.intp), body)


@intrinsic
def store(_: object, array: types.Array, row: types.Integer, values: types.Type) -> Intrinsic:
    def body(build: ir.IRBuilder, array: ir.Value, row: ir.Value, values: Values) -> None:
        build.store(_pack(build, values), _row_address(build, array, row, len(values)), align=8)

    return _generate(types.none(array, types.intp, values), body)


@intrinsic
def combine(_: object, x: types.Float, a: types.Type, y: types.Float, b: types.Type) -> Intrinsic:
    def body(build: ir.IRBuilder, x: ir.Value, a: Values, y: ir.Value, b: Values) -> Values:
        return _sum_of_products(build, [([x] * len(a), a), ([y] * len(b), b)])

    return _generate(a(types.float64, a, types.float64, b), body)


@intrinsic
def increased(_: object, values: types.Type, index: types.Integer, by: types.Float) -> Intrinsic:
    def body(build: ir.IRBuilder, values: Values, index: ir.Value, by: ir.Value) -> Values:
        return [
            build.select(build.icmp_signed("==", index, index.type(k)), build.fadd(v, by), v)
            for k, v in enumerate(values)
        ]

    return _generate(values(values, types.intp, types.float64), body)


@intrinsic
def product(_: object, matrix: types.Type, other: types.Type) -> Intrinsic:
    def body(build: ir.IRBuilder, matrix: Values, other: Values) -> Values:
        n = math.isqrt(len(matrix))
        entries = [divmod(k, n) for k in range(len(other))]  # (column, row)
        pairs = [
            ([matrix[n * k + i] for _, i in entries], [other[n * j + k] for j, _ in entries])
            for k in range(n)
        ]
        return _sum_of_products(build, pairs)

    return _generate(other(matrix, other), body)


@intrinsic
def inverse(_: object, matrix: types.Type) -> Intrinsic:
    """By Cramer's rule, which does not mind that rows and columns differ in their units."""

    def body(build: ir.IRBuilder, matrix: Values) -> Values:
        def cofactor(rows: list[int], columns: list[int], i: int, j: int) -> ir.Value:
            minor = determinant(rows[:i] + rows[i + 1 :], columns[:j] + columns[j + 1 :])
            return build.fneg(minor) if (i + j) % 2 else minor

        def determinant(rows: list[int], columns: list[int]) -> ir.Value:
            if not rows:
                return DOUBLE(1)
            column = [matrix[len(indices) * columns[0] + row] for row in rows]
            pairs = [(entry, cofactor(rows, columns, i, 0)) for i, entry in enumerate(column)]
            return _dot(build, pairs)

        indices = list(range(math.isqrt(len(matrix))))
        scale = build.fdiv(DOUBLE(1), determinant(indices, indices))
        adjugate = [cofactor(indices, indices, j, i) for j in indices for i in indices]
        return [build.fmul(scale, entry) for entry in adjugate]

    return _generate(matrix(matrix), body)
