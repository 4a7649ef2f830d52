"""Solve with the Jacobian in a time that grows only as the mesh does.

A slender mesh is factorized whole. On a wide one the factors would fill up, so PyAMG picks coarser
and coarser sets of nodes, once, from the conductances. Only the coarsest level is then factorized,
and cycles through the levels precondition a minimal-residual iteration (GCR).

The levels' nodes are numbered one after another, the finest first, in one `Matrix`.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...checks import Array
from . import linear
from .compiling import compiled, interruptible
from .linear import Matrix, index_columns, laplacian_of, minus_row, unsigned_range
from .network import Network, indices
from .tuples import Floats, add, combine, inverse, load, product, scaled, store

FEW_NODES, NARROW = 2000, 90  # up to this many nodes, or this bandwidth, factors are faster
COARSEST = 1500  # nodes
DIRECTIONS = 12  # that the iteration may try
REDUCTION = 0.25  # of the preconditioned residual; the last cycle gains about as much again


class SparseRows(NamedTuple):
    """The rows of a sparse matrix of numbers."""

    start: Array
    node: Array
    weight: Array


NO_ROWS = SparseRows(indices([]), indices([]), np.zeros(0))


class Levels(NamedTuple):
    """A level's nodes begin at ``first[level]``. Each is interpolated ``from_coarser`` ones."""

    first: Array
    from_coarser: SparseRows
    to_finer: SparseRows
    inverses: Array  # of the diagonal blocks
    rhs: Array
    x: Array
    residual: Array
    directions: Array  # [direction, unknown]
    effects: Array  # of each direction on the preconditioned residual
    one_cycle_suffices: Array  # whether that has been found for this Jacobian


def sparse_rows(matrix: sparse.csr_array) -> SparseRows:
    """A matrix as compiled code takes it."""
    return SparseRows(indices(matrix.indptr), indices(matrix.indices), matrix.data)


def build_levels(
    net: Network, fields: int, *, direct: bool = False, ties: sparse.csr_array | None = None
) -> tuple[Matrix, Levels]:
    """The empty Jacobian of a network, with coarser levels unless it is ``direct`` or has ties."""
    patterns = [laplacian_of(net, np.ones(net.tail.size))]
    interpolations = []
    if ties is not None:  # a node's row is added to the rows of its leaders
        added = abs(patterns[0]) + abs(patterns[0]) @ abs(ties)
        patterns = [sparse.csr_array(added + added.T)]
    elif not direct and _is_wide(patterns[0]):
        interpolations = interruptible(lambda: _interpolations(net))
    for interpolation in interpolations:
        pattern = abs(interpolation.T) @ abs(patterns[-1]) @ abs(interpolation)
        patterns.append(sparse.csr_array(pattern))
    first = np.cumsum([0, *(pattern.shape[0] for pattern in patterns)])

    down = up = NO_ROWS
    if interpolations:
        before = sparse.csr_array((0, net.nodes))
        after = sparse.csr_array((first[-1] - first[-2], 0))
        joined = sparse.block_diag([before, *interpolations, after], format="csr")
        down, up = sparse_rows(joined), sparse_rows(joined.T.tocsr())
    nodes, unknowns = (first[-1], fields * net.nodes) if interpolations else (0, 0)
    levels = Levels(
        first=indices(first),
        from_coarser=down,
        to_finer=up,
        inverses=np.zeros(nodes * fields**2),
        rhs=np.zeros(nodes * fields),
        x=np.zeros(nodes * fields),
        residual=np.zeros(unknowns),
        directions=np.zeros((DIRECTIONS, unknowns)),
        effects=np.zeros((DIRECTIONS, unknowns)),
        one_cycle_suffices=np.zeros(1, dtype=bool),
    )
    return linear.build_matrix(net, fields, patterns), levels


def _is_wide(graph: sparse.csr_array) -> bool:
    if graph.shape[0] <= FEW_NODES:
        return False
    rank, joined = np.argsort(reverse_cuthill_mckee(graph, True)), graph.tocoo()
    return bool(np.abs(rank[joined.row] - rank[joined.col]).max() > NARROW)


def _interpolations(net: Network) -> list[sparse.csr_array]:
    from pyamg import ruge_stuben_solver  # slow to import, and most meshes do without

    graph = sparse.csr_matrix(laplacian_of(net, np.maximum(net.conductance, 0)))
    graph.eliminate_zeros()
    solver = ruge_stuben_solver(graph, max_coarse=COARSEST, presmoother=None, postsmoother=None)
    return [sparse.csr_array(level.P) for level in solver.levels[:-1]]


@compiled
def factorize(matrix: Matrix, levels: Levels, block: Floats, clock: Array) -> bool:
    """Carry the assembled Jacobian down the levels, and factorize the last. False if that fails."""
    up, down = levels.to_finer, levels.from_coarser
    levels.one_cycle_suffices[0] = False
    for coarse in range(levels.first[1], matrix.node.size):
        index_columns(matrix, matrix.row[coarse])
        for i in range(up.start[coarse], up.start[coarse + 1]):
            for k in unsigned_range(matrix.start[up.node[i]], matrix.start[up.node[i] + 1]):
                fine, values = matrix.column[k], load(block, matrix.blocks, k)
                for j in unsigned_range(down.start[fine], down.start[fine + 1]):
                    weight = up.weight[i] * down.weight[j]
                    add(matrix.blocks, matrix.place[down.node[j]], weight, values)
    for node in range(matrix.first_direct):
        store(levels.inverses, node, inverse(load(block, matrix.blocks, matrix.diagonal[node])))
    return linear.eliminate(matrix, block, clock)


@compiled
def solve(
    matrix: Matrix, levels: Levels, block: Floats, like: Floats, vector: Array, weight: Array
) -> bool:
    """Overwrite the vector by the solution, with errors judged by ``weight``.

    False if the iteration does not get there.
    """
    if not matrix.first_direct:
        linear.substitute(matrix, block, like, vector)
        return True
    residual = levels.residual
    _copy(levels.rhs[: vector.size], vector)
    _v_cycle(matrix, levels, block, like)
    if levels.one_cycle_suffices[0]:
        _copy(vector, levels.x)
        return True
    for k in range(vector.size):
        vector[k], residual[k] = 0.0, levels.x[k]
    initial = remaining = math.sqrt(_dot(residual, residual, weight))
    count = 0
    while remaining > REDUCTION * initial and count < DIRECTIONS:
        _copy(levels.directions[count], residual)
        for node in range(levels.first[1]):
            first, end = matrix.start[node], matrix.start[node + 1]
            row = minus_row(scaled(0.0, like), matrix, block, first, end, residual)
            store(levels.rhs, node, scaled(-1.0, row))
        _v_cycle(matrix, levels, block, like)
        _minimize_residual(levels, count, vector, weight)
        remaining = math.sqrt(_dot(residual, residual, weight))
        count += 1
    levels.one_cycle_suffices[0] = count == 1
    _add_multiple(vector, 1.0, residual)
    return remaining <= REDUCTION * initial


@compiled
def _minimize_residual(levels: Levels, latest: int, solution: Array, weight: Array) -> None:
    """Go as far along the latest direction as makes the residual least."""
    direction, effect = levels.directions[latest], levels.effects[latest]
    _copy(effect, levels.x)
    for earlier in range(latest):
        other = levels.effects[earlier]
        overlap = _dot(effect, other, weight) / _dot(other, other, weight)
        _add_multiple(effect, -overlap, other)
        _add_multiple(direction, -overlap, levels.directions[earlier])
    length = _dot(levels.residual, effect, weight) / _dot(effect, effect, weight)
    _add_multiple(solution, length, direction)
    _add_multiple(levels.residual, -length, effect)


@compiled
def _v_cycle(matrix: Matrix, levels: Levels, block: Floats, like: Floats) -> None:
    """From ``rhs`` to ``x``: a sweep of Gauss–Seidel on the way down, and one on the way up."""
    x, down, start, diagonal = levels.x, levels.from_coarser, matrix.start, matrix.diagonal
    zero = scaled(0.0, like)
    for k in range(len(like) * levels.first[1], x.size):
        levels.rhs[k] = 0.0
    for level in range(levels.first.size - 2):
        for node in range(levels.first[level], levels.first[level + 1]):
            known = load(like, levels.rhs, node)
            rest = minus_row(known, matrix, block, start[node], diagonal[node], x)
            store(x, node, product(load(block, levels.inverses, node), rest))
        for node in range(levels.first[level], levels.first[level + 1]):
            rest = minus_row(zero, matrix, block, diagonal[node] + 1, start[node + 1], x)
            for k in unsigned_range(down.start[node], down.start[node + 1]):
                add(levels.rhs, down.node[k], down.weight[k], rest)
    for k in range(len(like) * matrix.first_direct, x.size):
        x[k] = levels.rhs[k]
    linear.substitute(matrix, block, like, x)
    for level in range(levels.first.size - 3, -1, -1):
        for node in range(levels.first[level], levels.first[level + 1]):
            total = load(like, x, node)
            for k in unsigned_range(down.start[node], down.start[node + 1]):
                total = combine(1.0, total, down.weight[k], load(like, x, down.node[k]))
            store(x, node, total)
        for node in range(levels.first[level + 1] - 1, levels.first[level] - 1, -1):
            known = load(like, levels.rhs, node)
            rest = minus_row(known, matrix, block, start[node], start[node + 1], x)
            add(x, node, 1.0, product(load(block, levels.inverses, node), rest))


@compiled
def _dot(a: Array, b: Array, weight: Array) -> float:
    total = 0.0
    for k in range(a.size):
        total += a[k] * b[k] * weight[k] ** 2
    return total


@compiled
def _copy(target: Array, source: Array) -> None:
    for k in range(target.size):
        target[k] = source[k]


@compiled
def _add_multiple(target: Array, factor: float, other: Array) -> None:
    for k in range(target.size):
        target[k] += factor * other[k]
