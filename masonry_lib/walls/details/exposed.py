"""A detail in its weather: the airs, the leak and the ventilation that each part of it gets."""

from dataclasses import replace

from ...materials.effective import EffectiveMaterial
from ...materials.material import Material
from ...transport.pores.media import Medium, Orthotropic
from ...transport.surfaces import Air
from ..run import Section, Setup, exposure_of
from .layout import (
    AROUND_THE_CORNER,
    BARE,
    FRAME_INSIDE,
    FRAME_OUTSIDE,
    OUTSIDE,
    ROOM,
    TAPED,
    WARM_FACES,
    Layout,
)

# How much more open we take timber to be along its grain. We found no data, so both are tried.
VAPOUR, LIQUID = 30.0, 10.0  # the factors on 1/μ and on A
CLOSED, OPEN = "alike in all directions", "open along its grain"


def opened(timber: Material) -> Material:
    """The timber along its grain. It conducts heat as it does across it."""
    return timber.scaled(mu=1 / VAPOUR, absorption=LIQUID)


def exposed(
    layout: Layout, face: Setup, other: Setup, room: Air, grains: dict[str, tuple[int, ...]]
) -> Section:
    """``face`` is the plane wall's set-up, and ``other`` that for the pieces that are turned.

    ``grains`` has, for some subdomains of timber, the axes along which they are `opened`.
    """
    (airs, sources), (other_airs, other_sources) = map(exposure_of, (face, other))
    surfaces = {
        OUTSIDE: airs["left"],
        AROUND_THE_CORNER: other_airs["left"],
        ROOM: airs["right"],
        BARE: room,
        TAPED: _heat_alone(room),
        FRAME_INSIDE: _heat_alone(room),
        FRAME_OUTSIDE: _heat_alone(face.outside),
    }
    media = {
        name: layout.along_the_axes(name)
        for name, piece in layout.pieces.items()
        if isinstance(piece.material, EffectiveMaterial)
    }
    for name, axes in grains.items():
        timber = layout.pieces[name].material
        assert isinstance(timber, Material)
        each = [opened(timber) if axis in axes else timber for axis in range(layout.mesh.dim())]
        media[name] = Orthotropic(list(map(Medium, each)))
    return Section(
        mesh=layout.mesh,
        materials={name: piece.material for name, piece in layout.pieces.items()},
        surfaces={name: surfaces[name] for name in layout.mesh.boundaries},
        sources={
            name: source
            for name, piece in layout.pieces.items()
            if (source := (other_sources if piece.turned else sources).get(piece.layer))
        },
        interfaces=layout.interfaces,
        area=layout.length,
        inner=layout.faces(WARM_FACES),
        orthotropic=media,
    )


def _heat_alone(air: Air) -> Air:
    return replace(air, beta=0.0, rain=0.0, sd=0.0)
