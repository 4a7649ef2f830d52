"""What can be told of a user's section from its mesh alone."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem import Mesh

from ...checks import Array


def connected_parts(mesh: Mesh, is_chosen: Array) -> Array:
    """For each chosen element, a number that it shares with those that it joins; else -1."""
    pairs = mesh.f2t[:, (mesh.f2t[1] >= 0) & is_chosen[mesh.f2t].all(axis=0)]
    joined = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (mesh.nelements,) * 2)
    return np.where(is_chosen, connected_components(joined, directed=False)[1], -1)


def element_depth(mesh: Mesh, outer: Array) -> float:
    """The median of how far the elements at the ``outer`` edges reach in from them, in m."""
    first, second = mesh.p[:, mesh.facets[:, outer]].transpose(1, 0, 2)
    (x, y), corners = second - first, mesh.p[:, mesh.t[:, mesh.f2t[0, outer]]] - first[:, None]
    return float(np.median(np.abs(x * corners[1] - y * corners[0]).max(axis=0) / np.hypot(x, y)))


def edge_lengths(mesh: Mesh, edges: Array) -> Array:
    """The length of each edge, in m."""
    return np.asarray(np.hypot(*np.diff(mesh.p[:, mesh.facets[:, edges]], axis=1)[:, 0]))


def find_stranded_part(mesh: Mesh, *airs: Array) -> Array | None:
    """The middle of a part that lacks an edge in one of some ``airs``, if there is one."""
    part = connected_parts(mesh, np.ones(mesh.nelements, dtype=bool))
    is_joined = np.all([np.isin(part, part[mesh.f2t[0, edges]]) for edges in airs], axis=0)
    if is_joined.all():
        return None
    return np.asarray(mesh.p[:, mesh.t[:, part == part[is_joined.argmin()]]].mean(axis=(1, 2)))


def unnamed_edges(mesh: Mesh, named: Array) -> Array:
    """The outer edges that are not ``named``, and are no cut along the drawing's border either."""
    edges = np.setdiff1d(mesh.boundary_facets(), named)
    ends = mesh.p[:, mesh.facets[:, edges]]
    borders = mesh.p.min(axis=1), mesh.p.max(axis=1)
    on_a_border = [(np.abs(ends - at[:, None, None]) < 1e-6).all(axis=1) for at in borders]
    return edges[~np.any(on_a_border, axis=(0, 1))]
