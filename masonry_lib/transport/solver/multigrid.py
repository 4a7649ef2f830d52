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
from .compiling import compiled, interruptible
from .linear import Matrix, eliminate, graph_of, less, mark_columns, matrix_for, span, substitute
from .network import Network, indices
from .tuples import Floats, add, combine, inverse, load, product, store

FEW_NODES, NARROW = 2000, 90  # up to this many nodes, or this bandwidth, factors are faster
COARSEST = 1500  # nodes
DIRECTIONS = 12  # that the iteration may try
REDUCTION = 0.25  # of the preconditioned residual; the last cycle gains about as much again


class Weights(NamedTuple):
    """The rows of a sparse matrix of numbers."""

    start: Array
    node: Array
    weight: Array


NO_WEIGHTS = Weights(indices([]), indices([]), np.zeros(0))


class Levels(NamedTuple):
    """A level's nodes begin at ``first[level]``. Each is interpolated ``from_coarser`` ones."""

    first: Array
    from_coarser: Weights
    to_finer: Weights
    inverses: Array  # of the diagonal blocks
    load: Array
    x: Array
    residual: Array
    tried: Array  # [direction, unknown]
    effect: Array  # of each direction on the preconditioned residual
    trusted: Array  # whether a single cycle has proved enough for this Jacobian


def rows_of(matrix: sparse.csr_array) -> Weights:
    """A matrix as compiled code takes it."""
    return Weights(indices(matrix.indptr), indices(matrix.indices), matrix.data)


def levels_for(
    net: Network, fields: int, *, direct: bool = False, ties: sparse.csr_array | None = None
) -> tuple[Matrix, Levels]:
    """The empty Jacobian of a network, with coarser levels unless it is ``direct`` or has ties."""
    patterns = [graph_of(net, np.ones(net.tail.size))]
    interpolations = []
    if ties is not None:  # a node's row is added to the rows of the nodes that it follows
        added = abs(patterns[0]) + abs(patterns[0]) @ abs(ties)
        patterns = [sparse.csr_array(added + added.T)]
    elif not direct and _is_wide(patterns[0]):
        interpolations = interruptible(lambda: _coarsened(net))
    for interpolation in interpolations:
        pattern = abs(interpolation.T) @ abs(patterns[-1]) @ abs(interpolation)
        patterns.append(sparse.csr_array(pattern))
    first = np.cumsum([0, *(pattern.shape[0] for pattern in patterns)])

    down = up = NO_WEIGHTS
    if interpolations:
        before, after = (
            sparse.csr_array((0, net.nodes)),
            sparse.csr_array((first[-1] - first[-2], 0)),
        )
        joined = sparse.block_diag([before, *interpolations, after], format="csr")
        down, up = rows_of(joined), rows_of(joined.T.tocsr())
    nodes, unknowns = (first[-1], fields * net.nodes) if interpolations else (0, 0)
    levels = Levels(
        first=indices(first),
        from_coarser=down,
        to_finer=up,
        inverses=np.zeros(nodes * fields**2),
        load=np.zeros(nodes * fields),
        x=np.zeros(nodes * fields),
        residual=np.zeros(unknowns),
        tried=np.zeros((DIRECTIONS, unknowns)),
        effect=np.zeros((DIRECTIONS, unknowns)),
        trusted=np.zeros(1, dtype=bool),
    )
    return matrix_for(net, fields, patterns), levels


def _is_wide(graph: sparse.csr_array) -> bool:
    if graph.shape[0] <= FEW_NODES:
        return False
    rank, joined = np.argsort(reverse_cuthill_mckee(graph, True)), graph.tocoo()
    return bool(np.abs(rank[joined.row] - rank[joined.col]).max() > NARROW)


def _coarsened(net: Network) -> list[sparse.csr_array]:
    from pyamg import ruge_stuben_solver  # slow to import, and most meshes do without

    graph = sparse.csr_matrix(graph_of(net, np.maximum(net.conductance, 0)))
    graph.eliminate_zeros()
    solver = ruge_stuben_solver(
        graph,
        max_coarse=COARSEST,
        presmoother=None,
        postsmoother=None,
    )
    return [sparse.csr_array(level.P) for level in solver.levels[:-1]]


@compiled
def factorize(matrix: Matrix, levels: Levels, block: Floats, clock: Array) -> bool:
    """Carry the assembled Jacobian down the levels, and factorize the last. False if that fails."""
    up, down = levels.to_finer, levels.from_coarser
    levels.trusted[0] = False
    for coarse in range(levels.first[1], matrix.node.size):
        mark_columns(matrix, matrix.row[coarse])
        for i in range(up.start[coarse], up.start[coarse + 1]):
            for k in span(matrix.start[up.node[i]], matrix.start[up.node[i] + 1]):
                fine, values = matrix.column[k], load(block, matrix.blocks, k)
                for j in span(down.start[fine], down.start[fine + 1]):
                    weight = up.weight[i] * down.weight[j]
                    add(matrix.blocks, matrix.place[down.node[j]], weight, values)
    for node in range(matrix.direct):
        store(levels.inverses, node, inverse(load(block, matrix.blocks, matrix.own[node])))
    return eliminate(matrix, block, clock)


@compiled
def solve(
    matrix: Matrix, levels: Levels, block: Floats, like: Floats, vector: Array, weight: Array
) -> bool:
    """Overwrite the vector by the solution, with errors judged by ``weight``.

    False if the iteration does not get there.
    """
    if not matrix.direct:
        substitute(matrix, block, like, vector)
        return True
    residual, size, initial = levels.residual, vector.size, 0.0
    for k in range(size):
        levels.load[k], vector[k] = vector[k], 0.0
    for count in range(DIRECTIONS + 1):
        _cycle(matrix, levels, block, like)
        if levels.trusted[0]:
            _add_multiple(vector, 0.0, 1.0, levels.x)
            return True
        if count:
            _improve(levels, count - 1, vector, weight)
        else:
            _add_multiple(residual, 0.0, 1.0, levels.x)
        left = math.sqrt(_dot(residual, residual, weight))
        initial = initial if count else left
        if not left > REDUCTION * initial or count == DIRECTIONS:
            levels.trusted[0] = count == 1
            break
        _add_multiple(levels.tried[count], 0.0, 1.0, residual)
        for node in range(levels.first[1]):
            nothing = combine(0.0, like, 0.0, like)
            row = less(nothing, matrix, block, matrix.start[node], matrix.start[node + 1], residual)
            store(levels.load, node, combine(-1.0, row, 0.0, like))
    _add_multiple(vector, 1.0, 1.0, residual)
    return left <= REDUCTION * initial


@compiled
def _improve(levels: Levels, latest: int, solution: Array, weight: Array) -> None:
    """Go as far along the latest direction as makes the residual least."""
    tried, effect = levels.tried[latest], levels.effect[latest]
    _add_multiple(effect, 0.0, 1.0, levels.x)
    for earlier in range(latest):
        other = levels.effect[earlier]
        overlap = _dot(effect, other, weight) / _dot(other, other, weight)
        _add_multiple(effect, 1.0, -overlap, other)
        _add_multiple(tried, 1.0, -overlap, levels.tried[earlier])
    length = _dot(levels.residual, effect, weight) / _dot(effect, effect, weight)
    _add_multiple(solution, 1.0, length, tried)
    _add_multiple(levels.residual, 1.0, -length, effect)


@compiled
def _cycle(matrix: Matrix, levels: Levels, block: Floats, like: Floats) -> None:
    """From ``load`` to ``x``: a sweep of Gauss–Seidel on the way down, and one on the way up."""
    x, down, start, own = levels.x, levels.from_coarser, matrix.start, matrix.own
    nothing = combine(0.0, like, 0.0, like)
    for k in range(len(like) * levels.first[1], x.size):
        levels.load[k] = 0.0
    for level in range(levels.first.size - 2):
        for node in range(levels.first[level], levels.first[level + 1]):
            rest = less(load(like, levels.load, node), matrix, block, start[node], own[node], x)
            store(x, node, product(load(block, levels.inverses, node), rest))
        for node in range(levels.first[level], levels.first[level + 1]):
            rest = less(nothing, matrix, block, own[node] + 1, start[node + 1], x)
            for k in span(down.start[node], down.start[node + 1]):
                add(levels.load, down.node[k], down.weight[k], rest)
    for k in range(len(like) * matrix.direct, x.size):
        x[k] = levels.load[k]
    substitute(matrix, block, like, x)
    for level in range(levels.first.size - 3, -1, -1):
        for node in range(levels.first[level], levels.first[level + 1]):
            total = load(like, x, node)
            for k in span(down.start[node], down.start[node + 1]):
                total = combine(1.0, total, down.weight[k], load(like, x, down.node[k]))
            store(x, node, total)
        for node in range(levels.first[level + 1] - 1, levels.first[level] - 1, -1):
            known = load(like, levels.load, node)
            rest = less(known, matrix, block, start[node], start[node + 1], x)
            add(x, node, 1.0, product(load(block, levels.inverses, node), rest))


@compiled
def _dot(a: Array, b: Array, weight: Array) -> float:
    total = 0.0
    for k in range(a.size):
        total += a[k] * b[k] * weight[k] ** 2
    return total


@compiled
def _add_multiple(target: Array, keep: float, factor: float, other: Array) -> None:
    for k in range(target.size):
        target[k] = (target[k] if keep else 0.0) + factor * other[k]
