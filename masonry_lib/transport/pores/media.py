"""Which material fills which region of a network."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from skfem import Basis

from ...cells.cell import Phase
from ...cells.meshing import regions
from ...checks import Array
from ...materials.material import Material
from ..solver.network import Domain, Network, Seam, build_network

if TYPE_CHECKING:  # a run of plain materials need not load the tables of an effective one
    from ...materials.effective import AnyMaterial

Seams = Sequence[tuple[Material, Array]]


class Membrane(Material):
    """The material of an adaptive foil. It holds no water, and its ``mu`` is a law of φ."""

    def vapour_openness(self, phi: ArrayLike) -> Array:
        return 1 / self._law("mu", phi)


class Medium(NamedTuple):
    """What fills a region: a material, and for an anisotropic one the component of its tensor."""

    material: "AnyMaterial"
    component: tuple[int, int] = (0, 0)


class Orthotropic(NamedTuple):
    """A material that conducts by other ``media`` along each of a mesh's axes. The first stores."""

    media: Sequence[Medium]


RegionMaterial: TypeAlias = "AnyMaterial | Orthotropic"
Materials: TypeAlias = "AnyMaterial | Mapping[Phase, RegionMaterial]"


def material_regions(basis: Basis, materials: Materials) -> list[tuple[RegionMaterial, Array]]:
    """Each material with its elements."""
    return regions(basis.mesh, "materials", materials)


def build_media(
    basis: Basis, materials: Materials, seams: Seams = ()
) -> tuple[list[Medium], Network]:
    """The media and their network. An effective material has one for each tensor component."""
    dim = basis.mesh.dim()
    media: list[Medium] = []
    parts: list[Domain | Seam] = []
    for material, elements in material_regions(basis, materials):
        if isinstance(material, Material):
            media.append(Medium(material))
            parts.append(Domain(elements, np.eye(dim)))
        elif isinstance(material, Orthotropic):
            media += material.media
            for axis, unit_vector in enumerate(np.eye(dim)):
                parts.append(Domain(elements, np.diag(unit_vector), stores=axis == 0))
        elif hasattr(material, "components"):  # an EffectiveMaterial
            axes = material.axes(dim)
            for component in material.components(dim):
                i, j = map(axes.index, component)
                direction = np.zeros((dim, dim))
                direction[i, j] = direction[j, i] = 1
                media.append(Medium(material, component))
                parts.append(Domain(elements, direction, stores=i == j == 0))
        else:
            raise ValueError(f"{material!r} is not a Material, such as SANDSTONE or MORTAR.")
    media += [Medium(material) for material, _ in seams]
    parts += [Seam(facets) for _, facets in seams]
    return media, build_network(basis, parts)
