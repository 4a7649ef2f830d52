"""The three kinds of boundary, as constraints on the fluctuation field (section 2 of the paper)."""

import numpy as np
from scipy import sparse, spatial
from skfem import Basis, Mesh

from ..cells.meshing import subdomain_indices
from ..cells.sides import SIDES, mean_gradient, side_pieces
from ..checks import Array

BOUNDARIES = ("periodic", "temperature", "flux")


def constraints(
    basis: Basis, boundary: str, operator: Array, rotates: bool = False
) -> tuple[sparse.csr_array, Array]:
    """The matrices Z and M in t* = Z y and M t* = 0, for fields that are stored one after another.

    The nodes follow their `ties`. One corner is fixed and, if the field ``rotates``, a second one
    along y. Every boundary demands ⟨∇t*⟩ = 0, whose reaction is a uniform normal flux. That is all
    of the "flux" boundary. Ties between matching nodes meet it by themselves. Between others it
    lets the mean flux pass exactly, which interpolation alone would not.
    """
    mesh, follows = basis.mesh, ties(basis, boundary)
    origin, along_x, _, _ = corners(mesh)
    is_free = np.tile(follows.diagonal() > 0, (operator.shape[1], 1))
    is_free[:, follows[[origin]].argmax()] = False
    if boundary == "flux" and rotates:
        is_free[1, along_x] = False
    free = sparse.block_diag([follows] * len(is_free), "csr")[:, np.flatnonzero(is_free)]
    gradient = [mean_gradient(mesh, axis) for axis in range(mesh.dim())]
    mean_strain = (operator @ gradient).reshape(len(operator), -1)
    is_unmet = np.abs(mean_strain @ free).sum(axis=1) > 1e-6 / np.ptp(mesh.p, axis=1).max()
    return free, mean_strain[is_unmet]


def ties(basis: Basis, boundary: str) -> sparse.csr_array:
    """The matrix T in t* = T t*. A node that follows no others has a 1 on the diagonal.

    periodic
        Of two opposite sides, the one with more nodes is interpolated from the other.
    temperature
        All sides follow one corner.
    """
    mesh, follows = basis.mesh, sparse.eye_array(basis.N, format="csr")
    facets = np.vstack([mesh.facets, basis.facet_dofs.reshape(-1, mesh.facets.shape[1])])
    sides = [[facets[:, mesh.boundaries[side]] for side in pair] for pair in SIDES[: mesh.dim()]]
    if boundary == "temperature":
        nodes = np.unique(np.hstack([side for pair in sides for side in pair]))
        corner = nodes[basis.doflocs[:, nodes].sum(axis=0).argmin()]
        leaders = np.full((1, nodes.size), corner)
        return _tie_matrix(basis, nodes, leaders, np.ones(leaders.shape))
    if boundary == "periodic":
        steps = [_periodic_ties(basis, axis, pair) for axis, pair in enumerate(sides)]
        for step in steps * mesh.dim():  # a node on an edge of the box may follow one that follows
            follows = follows @ step
    return follows


def ties_with_gradient(basis: Basis, boundary: str) -> sparse.csr_array:
    """The `ties` of t = t* + ∇T·x, for an unknown ∇T.

    For each axis one tied node is set free, and its jump t − T t gives ∇T (the paper's Eq. 30).
    """
    follows = ties(basis, boundary)
    jumps = sparse.eye_array(basis.N, format="csr") - follows
    offsets = (jumps @ basis.doflocs.T / np.ptp(basis.doflocs, axis=1)).round(12)
    freed = np.argmax(2 * np.abs(offsets) - np.abs(offsets).sum(axis=1, keepdims=True), axis=0)
    return follows + sparse.csr_array(offsets @ np.linalg.inv(offsets[freed])) @ jumps[freed]


def _periodic_ties(basis: Basis, axis: int, sides: list[Array]) -> sparse.csr_array:
    """Ties that interpolate the finer of two opposite sides, given as facets, from the other."""
    coarse, fine = sorted(sides, key=np.size)
    pieces, edges = side_pieces(basis.doflocs, coarse, axis)
    at, nodes = np.delete(basis.doflocs, axis, axis=0).T, np.unique(fine)
    centres = at[pieces].mean(axis=0)
    reach = 1.01 * np.linalg.norm(at[pieces] - centres, axis=2).max(axis=0)
    near = spatial.KDTree(at[nodes]).query_ball_point(centres, reach)
    piece = np.repeat(np.arange(len(near)), [len(found) for found in near])
    node = nodes[np.concatenate(near).astype(int)]

    along = np.linalg.solve(edges[piece], (at[node] - at[pieces[0, piece]])[..., None])[..., 0]
    weights = np.vstack([1 - along.sum(axis=1), along.T])
    weights[np.abs(weights) < 1e-6] = 0
    smallest_first = np.argsort(np.abs(np.linalg.det(edges))[piece], kind="stable")
    holding = smallest_first[weights.min(axis=0)[smallest_first] >= 0]
    best = holding[np.unique(node[holding], return_index=True)[1]]
    node, leaders, weights = node[best], pieces[:, piece[best]], weights[:, best]

    # Two meshes of a round stone differ a little. A node of its rim that lies just in the mortar
    # opposite stays free, for at a high contrast it would lock that mortar to the stone.
    touches = np.zeros((basis.N, len(basis.mesh.subdomains)), dtype=bool)
    touches[basis.element_dofs, subdomain_indices(basis.mesh)] = True
    unlike = np.sum(weights * (touches[node] > touches[leaders]).any(axis=2), axis=0)
    tied = (unlike == 0) | (unlike > 0.5)
    weights = weights / weights.sum(axis=0)
    return _tie_matrix(basis, node[tied], leaders[:, tied], weights[:, tied])


def _tie_matrix(basis: Basis, nodes: Array, leaders: Array, weights: Array) -> sparse.csr_array:
    """The ties in which ``nodes`` follow their ``leaders[leader, node]``, and others are free."""
    free = np.delete(np.arange(basis.N), nodes)
    places = np.append(free, np.broadcast_to(nodes, leaders.shape)), np.append(free, leaders)
    return sparse.csr_array((np.append(np.ones(free.size), weights), places), (basis.N, basis.N))


def corners(mesh: Mesh) -> tuple[int, ...]:
    """The lower left, lower right, upper left and upper right node of a rectangular mesh.

    Where a hole takes a corner away, the nearest node stands for it.
    """
    x, y = mesh.p[0], mesh.p[1:].sum(axis=0)
    return tuple(int(np.argmin(distance)) for distance in (x + y, y - x, x - y, -x - y))
