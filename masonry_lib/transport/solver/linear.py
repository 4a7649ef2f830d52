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
from .tuples import Floats, Row, add, difference, inverse, load, product, store


class Matrix(NamedTuple):
    """Rows of ``blocks``. Those from ``first_direct`` on have room for their LU factors.

    Row i belongs to ``node[i]``, and spans the blocks from ``start[i]`` to ``start[i + 1]``, each
    in the ``column`` of some node. ``diagonal`` is the place of each node's diagonal block. An edge
    has a ``forward`` block in its tail's row, and a ``backward`` one in its head's. Rows before
    ``first_direct`` are the finer levels of `multigrid`.
    """

    blocks: Array
    first_direct: int
    node: Array
    row: Array
    start: Array
    column: Array
    diagonal: Array
    forward: Array
    backward: Array
    place: Array  # of each column, in the row that is being worked on


def laplacian_of(net: Network, weights: Array) -> sparse.csr_array:
    """The nodes' Laplacian with these weights on the edges, shifted so as not to be singular."""
    tail, head, nodes = net.node[net.tail], net.node[net.head], indices(np.arange(net.nodes))
    ends, weights = np.append(tail, head), np.tile(weights, 2)
    values = np.append(-weights, np.bincount(ends, weights, net.nodes) * (1 + 1e-9) + 1e-300)
    places = np.append(ends, nodes), np.concatenate([head, tail, nodes])
    return sparse.csr_array((values, places), (net.nodes, net.nodes))


def build_matrix(net: Network, fields: int, levels: Sequence[sparse.csr_array]) -> Matrix:
    """An empty matrix with the patterns of the ``levels``, the last of which is factorized."""
    *finer, last = levels
    first_direct = sum(level.shape[0] for level in finer)
    # In a Laplacian no entry of the factors cancels, so they show the whole pattern.
    count = np.diff(last.indptr)
    is_diagonal = last.indices == np.repeat(np.arange(count.size), count)
    values = np.where(is_diagonal, np.repeat(count - 1 + 1e-9, count), -1)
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

    row = np.append(np.arange(first_direct), first_direct + lu.perm_c)
    node, tail, head = np.argsort(row), row[net.node[net.tail]], row[net.node[net.head]]
    place = pattern[np.concatenate([row, tail, head]), np.concatenate([row, head, tail])]
    diagonal, forward, backward = np.split(place, [row.size, row.size + tail.size])
    column = node[pattern.indices]
    integers = node, row, pattern.indptr, column, diagonal, forward, backward, row
    return Matrix(np.zeros(pattern.nnz * fields**2), first_direct, *map(indices, integers))


@compiled
def hold_row(matrix: Matrix, node: int, field: int, n: int) -> float:
    """Replace one of a node's n equations by "this unknown does not change". Returns its pivot."""
    row, place = matrix.row[node], n * (n * matrix.diagonal[node] + field) + field
    pivot = matrix.blocks[place] or 1.0  # its size is kept, since multigrid adds rows up
    for column in range(n * matrix.start[row], n * matrix.start[row + 1]):
        matrix.blocks[n * column + field] = 0.0
    matrix.blocks[place] = pivot
    return pivot


@compiled
def eliminate(matrix: Matrix, block: Floats, clock: Array) -> bool:
    """Overwrite the direct rows by L and U, with U's diagonal inverted. False if that fails."""
    blocks, start, column = matrix.blocks, matrix.start, matrix.column
    for row in range(matrix.first_direct, matrix.node.size):
        diagonal = matrix.diagonal[matrix.node[row]]
        index_columns(matrix, row)
        for k in range(start[row], diagonal):
            pivot = matrix.diagonal[column[k]]
            factor = product(load(block, blocks, k), load(block, blocks, pivot))
            store(blocks, k, factor)
            for j in unsigned_range(pivot + 1, start[matrix.row[column[k]] + 1]):
                place = matrix.place[np.uintp(column[j])]
                add(blocks, place, -1.0, product(factor, load(block, blocks, j)))
        inverted = inverse(load(block, blocks, diagonal))
        store(blocks, diagonal, inverted)
        if not math.isfinite(inverted[0]) or clock[0].halt:
            return False
    return True


@compiled
def substitute(matrix: Matrix, block: Floats, like: Floats, x: Array) -> None:
    """Overwrite x by the solution in the direct rows, by forward and back substitution."""
    start, diagonal = matrix.start, matrix.diagonal
    for row in range(matrix.first_direct, matrix.node.size):
        node = matrix.node[row]
        rest = minus_row(load(like, x, node), matrix, block, start[row], diagonal[node], x)
        store(x, node, rest)
    for row in range(matrix.node.size - 1, matrix.first_direct - 1, -1):
        node = matrix.node[row]
        rest = minus_row(load(like, x, node), matrix, block, diagonal[node] + 1, start[row + 1], x)
        store(x, node, product(load(block, matrix.blocks, diagonal[node]), rest))


@compiled
def minus_row(total: Row, matrix: Matrix, block: Floats, first: int, end: int, x: Array) -> Row:
    """``total``, minus x times the blocks of one row from ``first`` to ``end``."""
    for k in unsigned_range(first, end):
        term = product(load(block, matrix.blocks, k), load(total, x, matrix.column[k]))
        total = difference(total, term)
    return total


@compiled
def unsigned_range(first: int, end: int) -> range:
    """A range of unsigned indices, which spares the test whether each counts from the end."""
    return range(np.uintp(first), np.uintp(end))


@compiled
def index_columns(matrix: Matrix, row: int) -> None:
    """Make ``place`` find the blocks of a row by their column."""
    for k in range(matrix.start[row], matrix.start[row + 1]):
        matrix.place[matrix.column[k]] = k
