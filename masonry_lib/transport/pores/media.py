"""Which material fills which region of a network."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from skfem import Basis

from ...cells.cell import Phase
from ...cells.meshing import regions
from ...checks import Array
from ...materials.effective import AnyMaterial, EffectiveMaterial
from ...materials.material import Material
from ..solver.network import Network, Region, Seam, build_network

Seams = Sequence[tuple[Material, Array]]


class Membrane(Material):
    """The material of an adaptive foil. It holds no water, and its ``mu`` is a law of φ."""

    def vapour_openness(self, phi: ArrayLike) -> Array:
        return 1 / self._law("mu", phi)


class Medium(NamedTuple):
    """What fills a region: a material, and for an anisotropic one the component of its tensor."""

    material: AnyMaterial
    component: tuple[int, int] = (0, 0)


class Orthotropic(NamedTuple):
    """A material that conducts by other ``media`` along each of a mesh's axes. The first stores."""

    media: Sequence[Medium]


Materials = AnyMaterial | Mapping[Phase, AnyMaterial | Orthotropic]


def filled(basis: Basis, materials: Materials) -> list[tuple[AnyMaterial | Orthotropic, Array]]:
    """Each material with its elements."""
    return regions(basis.mesh, "materials", materials)


def fill(basis: Basis, materials: Materials, seams: Seams = ()) -> tuple[list[Medium], Network]:
    """One region for a material or a seam, and one a tensor component for an effective material."""
    dim = basis.mesh.dim()
    media: list[Medium] = []
    parts: list[Region | Seam] = []
    for material, elements in filled(basis, materials):
        if isinstance(material, Material):
            media.append(Medium(material))
            parts.append(Region(elements, np.eye(dim)))
        elif isinstance(material, Orthotropic):
            media += material.media
            parts += [Region(elements, np.diag(row), not k) for k, row in enumerate(np.eye(dim))]
        elif not isinstance(material, EffectiveMaterial):
            raise ValueError(f"{material!r} is not a Material, such as SANDSTONE or MORTAR.")
        else:
            axes = material.axes(dim)
            for component in material.components(dim):
                i, j = map(axes.index, component)
                direction = np.zeros((dim, dim))
                direction[i, j] = direction[j, i] = 1
                media.append(Medium(material, component))
                parts.append(Region(elements, direction, stores=i == j == 0))
    media += [Medium(material) for material, _ in seams]
    parts += [Seam(facets) for _, facets in seams]
    return media, build_network(basis, parts)
