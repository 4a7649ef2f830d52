"""What is seldom known of an old wall, and the case with other values of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from ..homogenization.layers import layer_doubts
from ..materials.effective import EffectiveMaterial
from ..materials.material import Material
from ..walls.build_up import Layer, Masonry, Solid, Thin, Wall
from ..walls.case import Case
from ..walls.fallback import trusted_layers
from ..walls.rubble import RubbleCore

Stuff = TypeVar("Stuff", Material, Material | EffectiveMaterial)

# Our assumption of how far off each may be. The room's is added to its φ; the others are factors.
RANGES = {
    "brick_absorption": (0.6, 1.5),
    "brick_conductivity": (0.7, 1.3),
    "brick_vapour_resistance": (0.5, 2.0),
    "mortar_absorption": (0.7, 1.5),
    "rain_on_the_face": (0.5, 2.0),
    "room_humidity": (-0.05, 0.05),
}


def varied(
    case: Case,
    *,
    brick_absorption: float = 1.0,
    brick_conductivity: float = 1.0,
    brick_vapour_resistance: float = 1.0,
    mortar_absorption: float = 1.0,
    rain_on_the_face: float = 1.0,
    room_humidity: float = 0.0,
) -> Case:
    """The case with its masonry, its rain and its room changed as in `RANGES`.

    "Brick" is whatever the masonry has besides its mortar and its voids. Where layers suffice for
    the case, they stand for its variants too: they miss far less than the ranges span.
    """

    def scaled(phase: str, material: Stuff) -> Stuff:
        if not isinstance(material, Material) or material.kind == "air":
            return material
        if phase == "mortar":
            return material.scaled(absorption=mortar_absorption)
        return material.scaled(
            absorption=brick_absorption, conductivity=brick_conductivity, mu=brick_vapour_resistance
        )

    def changed(layer: Solid | Thin) -> Sequence[Solid | Thin]:
        if not isinstance(layer, Masonry | RubbleCore):
            if isinstance(layer, Layer) and layer.role == "masonry":
                return [replace(layer, material=scaled("block", layer.material))]
            return [layer]
        phases = {phase: scaled(phase, one) for phase, one in layer.phases.items()}
        if isinstance(layer, RubbleCore):
            return [layer.of(phases)]
        other = replace(layer, phases=phases)
        if layer.meshed or layer_doubts(layer.cell, layer.phases):
            return [other]
        return [Layer(*piece, layer.role, layer.new) for piece in trusted_layers(other)]

    layers = [one for layer in case.wall.layers for one in changed(layer)]
    exposure = min(case.site.rain_exposure * rain_on_the_face, 2)
    room = case.room(room_humidity) if room_humidity else case.climate
    return Case(
        Wall(layers), replace(case.site, rain_exposure=exposure), room, details=case.details
    )
