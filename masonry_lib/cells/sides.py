"""The sides of the rectangle or the box around a mesh."""

import itertools

import numpy as np
from skfem import Mesh

from ..checks import Array

SIDES = (("left", "right"), ("bottom", "top"), ("front", "back"))


def side_facets(mesh: Mesh) -> dict[str, Array]:
    """The outer facets that lie in each of the `SIDES` of the box around a mesh."""
    outer = mesh.boundary_facets()
    corners = mesh.p[:, mesh.facets[:, outer]]
    shortest_edge = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=0).min(axis=0)
    return {
        name: outer[(np.abs(corners[axis] - end) <= 1e-3 * shortest_edge).all(axis=0)]
        for axis, along in enumerate(mesh.p)
        for name, end in zip(SIDES[axis], (along.min(), along.max()), strict=True)
    }


def side_pieces(points: Array, facets: Array, axis: int) -> tuple[Array, Array]:
    """Every segment or triangle between the nodes ``facets[node, facet]`` of a side.

    Returns their nodes ``[corner, piece]``, and their edges ``[piece, axis, edge]`` in the side.
    """
    corners = itertools.combinations(facets, len(points))
    pieces = np.hstack([np.array(nodes) for nodes in corners])
    in_side = np.delete(points, axis, axis=0)
    return pieces, np.moveaxis(in_side[:, pieces[1:]] - in_side[:, pieces[:1]], -1, 0)


def side_shares(mesh: Mesh, axis: int, side: str) -> Array:
    """The share of one of the box's sides that falls to each node."""
    pieces, edges = side_pieces(mesh.p, mesh.facets[:, mesh.boundaries[side]], axis)
    # A triangle is half of its determinant, and the triangles of a quadrilateral cover it twice.
    areas = np.abs(np.linalg.det(edges)) / {2: 2, 3: 6, 4: 12}[len(mesh.facets)]
    at_nodes = np.bincount(pieces.ravel(), np.tile(areas, len(pieces)), mesh.p.shape[1])
    return np.asarray(at_nodes / np.delete(np.ptp(mesh.p, axis=1), axis).prod())


def mean_gradient(mesh: Mesh, axis: int) -> Array:
    """The weight of each node in ⟨∂t/∂x⟩. Taken from the sides, that mean includes the holes."""
    low, high = (side_shares(mesh, axis, side) for side in SIDES[axis])
    return np.asarray((high / high.sum() - low / low.sum()) / np.ptp(mesh.p[axis]))
