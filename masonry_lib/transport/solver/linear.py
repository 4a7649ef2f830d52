"""LU factors of many matrices with one pattern of small blocks, a block for two joined nodes.

SuperLU orders the nodes and finds the pattern of the factors, once. The numbers are then filled in
here, for on a line of a hundred nodes that takes less time than a call to SuperLU would.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...checks import Array
from .compiling import compiled, interruptible
from .network import Network, indices
from .tuples import Floats, add, combine, inverse, load, product, store


class Matrix(NamedTuple):
    """Rows of ``blocks``, which from the row ``direct`` on have room for their factors.

    Row i belongs to ``node[i]``, and spans the blocks from ``start[i]`` to ``start[i + 1]``, each
    in the ``column`` of some node. ``own`` is the place of each node's diagonal block. An edge has
    a ``forward`` block in its tail's row, and a ``backward`` one in its head's. Rows before
    ``direct`` are the finer levels of `multigrid`.
    """

    blocks: Array
    direct: int
    node: Array
    row: Array
    start: Array
    column: Array
    own: Array
    forward: Array
    backward: Array
    place: Array  # of each column, in the row that is being worked on


def graph_of(net: Network, weights: Array) -> sparse.csr_array:
    """The Laplacian of the nodes, with these weights on the edges, made just regular."""
    tail, head, every = net.node[net.tail], net.node[net.head], indices(np.arange(net.nodes))
    ends, weights = np.append(tail, head), np.tile(weights, 2)
    values = np.append(-weights, np.bincount(ends, weights, net.nodes) * (1 + 1e-9) + 1e-300)
    places = np.append(ends, every), np.concatenate([head, tail, every])
    return sparse.csr_array((values, places), (net.nodes, net.nodes))


def matrix_for(net: Network, fields: int, levels: Sequence[sparse.csr_array]) -> Matrix:
    """An empty matrix with the patterns of the ``levels``, the last of which is factorized."""
    *finer, last = levels
    direct = sum(level.shape[0] for level in finer)
    # In a Laplacian no entry of the factors cancels, so they show the whole pattern.
    count = np.diff(last.indptr)
    is_own = last.indices == np.repeat(np.arange(count.size), count)
    values = np.where(is_own, np.repeat(count - 1 + 1e-9, count), -1)
    laplacian = sparse.csc_array((values, last.indices, last.indptr), last.shape)
    options = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 4}
    lu = interruptible(
        lambda: splu(laplacian, "MMD_AT_PLUS_A", options={"SymmetricMode": True}, **options)
    )
    lower = lu.L
    lower.sort_indices()
    pattern = lower.T + lower
    if finer:
        pattern = sparse.block_diag([*finer, pattern], format="csr")
    pattern.sort_indices()
    pattern.data = np.arange(pattern.nnz)

    row = np.append(np.arange(direct), direct + lu.perm_c)
    node, tail, head = np.argsort(row), row[net.node[net.tail]], row[net.node[net.head]]
    place = pattern[np.concatenate([row, tail, head]), np.concatenate([row, head, tail])]
    own, forward, backward = np.split(place, [row.size, row.size + tail.size])
    integers = node, row, pattern.indptr, node[pattern.indices], own, forward, backward, row
    return Matrix(np.zeros(pattern.nnz * fields**2), direct, *map(indices, integers))


@compiled
def hold_row(matrix: Matrix, node: int, field: int, fields: int) -> None:
    """Replace one equation by "this unknown does not change"."""
    row, diagonal = matrix.row[node], fields * (fields * matrix.own[node] + field) + field
    scale = matrix.blocks[diagonal]  # kept, since multigrid adds rows up
    for column in range(fields * matrix.start[row], fields * matrix.start[row + 1]):
        matrix.blocks[fields * column + field] = 0.0
    matrix.blocks[diagonal] = scale if scale else 1.0


@compiled
def eliminate(matrix: Matrix, block: Floats, clock: Array) -> bool:
    """Overwrite the direct rows by L and U, with U's diagonal inverted. False if that fails."""
    blocks, start, column, own = matrix.blocks, matrix.start, matrix.column, matrix.own
    for row in range(matrix.direct, matrix.node.size):
        diagonal = own[matrix.node[row]]
        mark_columns(matrix, row)
        for k in range(start[row], diagonal):
            pivot = own[column[k]]
            factor = product(load(block, blocks, k), load(block, blocks, pivot))
            store(blocks, k, factor)
            for j in span(pivot + 1, start[matrix.row[column[k]] + 1]):
                add(
                    blocks,
                    matrix.place[np.uintp(column[j])],
                    -1.0,
                    product(factor, load(block, blocks, j)),
                )
        inverted = inverse(load(block, blocks, diagonal))
        store(blocks, diagonal, inverted)
        if not math.isfinite(inverted[0]) or clock[0].halt:
            return False
    return True


@compiled
def substitute(matrix: Matrix, block: Floats, like: Floats, vector: Array) -> None:
    """Overwrite the vector by the solution in the direct rows, with the factors at hand."""
    for row in range(matrix.direct, matrix.node.size):
        node = matrix.node[row]
        known = load(like, vector, node)
        store(vector, node, less(known, matrix, block, matrix.start[row], matrix.own[node], vector))
    for row in range(matrix.node.size - 1, matrix.direct - 1, -1):
        node = matrix.node[row]
        known = load(like, vector, node)
        rest = less(known, matrix, block, matrix.own[node] + 1, matrix.start[row + 1], vector)
        store(vector, node, product(load(block, matrix.blocks, matrix.own[node]), rest))


@compiled
def less(total: Floats, matrix: Matrix, block: Floats, first: int, end: int, x: Array) -> Floats:
    """``total``, minus some blocks of a row times x."""
    for k in span(first, end):
        term = product(load(block, matrix.blocks, k), load(total, x, matrix.column[k]))
        total = combine(1.0, total, -1.0, term)
    return total


@compiled
def span(first: int, end: int) -> range:
    """A range of unsigned indices, which spares the test whether each counts from the end."""
    return range(np.uintp(first), np.uintp(end))


@compiled
def mark_columns(matrix: Matrix, row: int) -> None:
    """Make ``place`` find the blocks of a row by their column."""
    for k in range(matrix.start[row], matrix.start[row + 1]):
        matrix.place[matrix.column[k]] = k
