"""A run's nodes as parts of a wall, whether its mesh is a line or has blocks and joints."""

from typing import NamedTuple

import numpy as np
from skfem import Basis, Mesh

from ..checks import Array
from ..materials.effective import AnyMaterial
from ..transport.solver.elements import volume_shares
from ..walls.section import Section


class Part(NamedTuple):
    """A material at its ``nodes``, with the ``volume`` that it has at each in m³ for a m²."""

    material: AnyMaterial
    nodes: Array
    volume: Array


def parts_of(section: Section, basis: Basis) -> dict[str, Part]:
    """A part for each region. A node on a border is in several."""
    shares, parts = volume_shares(basis) / section.area, {}
    for name, region in section.regions.items():
        if (elements := basis.mesh.subdomains[name]).size:
            nodes, place = np.unique(basis.element_dofs[:, elements].ravel(), return_inverse=True)
            volume = np.bincount(place, shares[:, elements].ravel())
            parts[name] = Part(region.material, nodes, volume)
    return parts


def depths_of(basis: Basis | Mesh) -> Array:
    """Each node's depth from the outer face, in m. A wall in 3D has z through it."""
    return np.asarray(basis.doflocs[2 if len(basis.doflocs) == 3 else 0])


def at_each_depth(x: Array, values: Array) -> tuple[Array, Array]:
    """The depths among the nodes' ``x``, and the largest of ``values[..., node]`` at each."""
    inwards = x.argsort(kind="stable")
    depths, first = np.unique(x[inwards], return_index=True)
    return depths, np.maximum.reduceat(values[..., inwards], first, axis=-1)
