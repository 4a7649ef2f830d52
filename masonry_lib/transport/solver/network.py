"""A finite element mesh seen as storage at the nodes and conductances between them.

Storage is lumped, so that a wetting front does not undershoot. A *slot* is a node as one region
sees it: φ is continuous across a joint, while w and the coefficients jump.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from skfem import Basis

from ...checks import Array
from .elements import couplings, facet_shares, volume_shares


class Domain(NamedTuple):
    """Elements that share their laws. They conduct by ``direction``, a dim × dim matrix.

    An anisotropic material is one region for each direction, and only the first ``stores``.
    """

    elements: Array
    direction: Array
    stores: bool = True


class Seam(NamedTuple):
    """A region of no volume between pairs of ``facets[side, pair]``, conducting as 1 m would."""

    facets: Array


class Network(NamedTuple):
    """Slots, with their ``node``, ``region`` and ``volume``, joined by edges.

    An edge's flux from its ``tail`` to its ``head`` slot is ``conductance`` × the mean
    coefficient × the drop in potential. Obtuse corners and higher orders make some negative.
    """

    nodes: int
    node: Array
    region: Array
    volume: Array
    tail: Array
    head: Array
    conductance: Array


def indices(values: ArrayLike) -> Array:
    """A new array of the one integer type that compiled code takes."""
    return np.array(values, dtype=np.int32)


def build_network(basis: Basis, regions: Sequence[Domain | Seam]) -> Network:
    """Take volumes and conductances from a `nodal_basis`."""
    volumes = volume_shares(basis)
    parts, slots = [], 0
    for index, region in enumerate(regions):
        if isinstance(region, Seam):
            dofs, coupling = facing_nodes(basis, region.facets)
            shares = np.zeros(dofs.shape)
        else:
            dofs = basis.element_dofs[:, region.elements]
            coupling = couplings(basis, region.elements, region.direction)
            coupling = coupling[:, *np.triu_indices(len(dofs), 1)].T
            shares = volumes[:, region.elements] * region.stores
        if not np.isfinite(coupling).all():
            raise ValueError("The mesh has elements of no size.")

        node, slot = np.unique(dofs, return_inverse=True)
        first, second = slot.reshape(dofs.shape)[np.array(np.triu_indices(len(dofs), 1))]
        is_edge = (np.abs(coupling) > 1e-12 * np.abs(coupling).max(axis=0)) & (first != second)
        pairs = np.minimum(first, second)[is_edge] * node.size + np.maximum(first, second)[is_edge]
        edges, edge = np.unique(pairs, return_inverse=True)
        tail, head = np.divmod(edges, node.size)
        volume = np.bincount(slot.ravel(), shares.ravel())
        conductance = np.bincount(edge, coupling[is_edge]).astype(float)
        parts.append(
            (node, np.full(node.size, index), volume, tail + slots, head + slots, conductance)
        )
        slots += node.size
    node, owner, volume, tail, head, conductance = map(np.concatenate, zip(*parts, strict=True))
    if not np.bincount(node, minlength=basis.N).all():
        raise ValueError("The mesh has nodes that no element uses.")
    return Network(
        int(basis.N), indices(node), indices(owner), volume, indices(tail), indices(head),
        conductance,
    )  # fmt: skip


def facing_nodes(basis: Basis, facets: Array) -> tuple[Array, Array]:
    """The nodes that face each other as ``[side, pair]``, and the area of each pair."""
    (here, area), (there, _) = (facet_shares(basis, side) for side in facets)
    gaps = basis.doflocs[:, here[:, None]] - basis.doflocs[:, there[None]]
    facing = np.take_along_axis(there, np.abs(gaps).sum(axis=0).argmin(axis=1), axis=0)
    return np.array([here.ravel(), facing.ravel()]), area.reshape(1, -1)
