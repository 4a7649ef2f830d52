"""A run's nodes as parts of a wall, whether its mesh is a line or has blocks and joints."""

from typing import NamedTuple

import numpy as np
from skfem import Basis, Mesh

from ..checks import Array
from ..materials.effective import AnyMaterial, timber_of
from ..materials.material import Material
from ..transport.solver.elements import volume_shares
from ..walls.run import Setup


class Part(NamedTuple):
    """A material at its ``nodes``, with the ``volume`` that it has at each in m³ for a m²."""

    material: AnyMaterial
    nodes: Array
    volume: Array

    @property
    def timber(self) -> Material | None:
        return timber_of(self.material)


def parts_of(setup: Setup, basis: Basis) -> dict[str, Part]:
    """One for each subdomain. A node on a border is in several."""
    shares = volume_shares(basis)
    if setup.section:
        shares = shares / setup.section.area
    else:
        shares = shares * sum(setup.stack.thicknesses.values()) / shares.sum()
    parts = {}
    for name, material in setup.materials.items():
        if (elements := basis.mesh.subdomains[name]).size:
            nodes, place = np.unique(basis.element_dofs[:, elements].ravel(), return_inverse=True)
            parts[name] = Part(material, nodes, np.bincount(place, shares[:, elements].ravel()))
    return parts


def depths_of(basis: Basis | Mesh) -> Array:
    """Each node's depth from the outer face, in m. A wall in 3D has z through it."""
    return np.asarray(basis.doflocs[2 if len(basis.doflocs) == 3 else 0])


def at_each_depth(x: Array, values: Array) -> tuple[Array, Array]:
    """The depths among the nodes' ``x``, and the largest of ``values[..., node]`` at each."""
    inwards = x.argsort(kind="stable")
    depths, first = np.unique(x[inwards], return_index=True)
    return depths, np.maximum.reduceat(values[..., inwards], first, axis=-1)
