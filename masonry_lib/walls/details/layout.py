"""What a detail is made of, and where: its mesh, and what fills each subdomain."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from skfem import Mesh

from ...materials.effective import AnyMaterial, EffectiveMaterial
from ...transport.interfaces import Interface
from ...transport.pores.media import Medium, Orthotropic
from ..build_up import Wall
from ..stack import Stack, touching

# The names that a layout's boundaries may have. Any other face is a cut, which nothing crosses.
OUTSIDE, AROUND_THE_CORNER = "outside", "around the corner"
ROOM = "room"  # the wall's own finish, with any paint
BARE = "bare in the room"  # anything else there
TAPED = "taped edge"  # the cut edge of a lining that has a foil: it passes heat alone
FRAME_OUTSIDE, FRAME_INSIDE = "frame outside", "frame inside"  # and so do these
INNER_FACES = (ROOM, BARE, TAPED)
WARM_FACES = (*INNER_FACES, FRAME_INSIDE)


class Piece(NamedTuple):
    """What fills a subdomain.

    role, new
        As for a `Layer`. The role may also be "joist" or "frame".
    inside
        Whether it lies between the masonry and the room, as a lining does.
    layer
        The layer of the wall's `Stack` whose foils, leak and ventilation it has, if any.
    turned
        Whether y runs through it, and not x.
    """

    material: AnyMaterial
    role: str
    new: bool = False
    inside: bool = False
    layer: str = ""
    turned: bool = False


class Layout(NamedTuple):
    """A ``mesh`` in m, with a piece for each of its subdomains.

    x runs through the wall from outside. y runs along it: upwards if the section ``is_upright``,
    and else level. ``length`` is that of the wall, by its outside dimensions. A section that ends
    on a plane of symmetry is one of two ``halves``. From the x and y at which it ``ends``, the
    wall is plane again.
    """

    mesh: Mesh
    pieces: dict[str, Piece]
    interfaces: dict[tuple[str, str], Interface]
    length: float
    is_upright: bool = False
    halves: int = 1
    ends: tuple[float, float] | None = None

    def halved(self, times: int) -> "Layout":
        """With each element halved so many times, along both its sides."""
        return self._replace(mesh=self.mesh.refined(times)) if times else self

    def faces(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """Those of some boundaries that it has."""
        return tuple(name for name in names if name in self.mesh.boundaries)

    def along_the_axes(self, subdomain: str) -> Orthotropic:
        """What conducts along each axis. Masonry does so differently through and along a wall."""
        piece, dim = self.pieces[subdomain], self.mesh.dim()
        axes = (0, 0, 0)
        if isinstance(piece.material, EffectiveMaterial):
            of_a_bond = (2, 1, 0) if self.is_upright else (2, 0, 1)
            axes = of_a_bond if piece.material.dim == 3 else (0, 1, 1)
        media = [Medium(piece.material, (axis, axis)) for axis in axes[:dim]]
        return Orthotropic(media[::-1] if piece.turned else media)


class Band(NamedTuple):
    """A ``piece`` of the plane wall, from one depth to another."""

    piece: Piece
    start: float
    end: float

    @property
    def name(self) -> str:
        return self.piece.layer

    @property
    def is_added(self) -> bool:
        """Whether it is inside insulation, or else proposed there."""
        return self.piece.inside and (self.piece.new or self.piece.role == "insulation")


def bands_of(wall: Wall, layers: Stack) -> list[Band]:
    """Each layer of a run with its role and its depths, the outermost first."""
    owners = [solid for solid, own in zip(wall.solids, layers.numbered, strict=True) for _ in own]
    faces = np.append(0, np.cumsum(list(layers.thicknesses.values()))).tolist()
    behind = wall.masonry.end
    return [
        Band(
            Piece(layers.materials[name], str(solid.role), solid.new, start > behind - 1e-6, name),
            start,
            end,
        )
        for name, solid, start, end in zip(
            layers.thicknesses, owners, faces[:-1], faces[1:], strict=True
        )
    ]


def foils_between(
    mesh: Mesh, pieces: Mapping[str, Piece], layers: Stack
) -> dict[tuple[str, str], Interface]:
    """The wall's foils and contacts, wherever the layers on their two sides meet in a mesh."""
    subdomains = {
        layer: [name for name, piece in pieces.items() if piece.layer == layer]
        for layer in layers.thicknesses
    }
    return touching(mesh, layers.interfaces, subdomains)
