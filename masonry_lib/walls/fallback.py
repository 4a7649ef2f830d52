"""Where layers cannot stand for a wall's masonry, its blocks and joints are meshed."""

from dataclasses import replace

from ..homogenization.layers import layer_doubts
from .build_up import Masonry, Wall


def with_joints(wall: Wall) -> Wall:
    """The wall with its outermost such masonry meshed, or the wall itself if layers suffice."""
    layers = list(wall.layers)
    if any(isinstance(layer, Masonry) and layer.meshed for layer in layers):
        return wall
    for index, layer in enumerate(layers):
        if isinstance(layer, Masonry) and layer_doubts(layer.cell, layer.phases):
            layers[index] = replace(layer, meshed=True)
            return Wall(layers)
    return wall
