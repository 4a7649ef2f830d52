"""A wall's leaves of blocks and joints and its rubble core, taken together as its masonry."""

from collections.abc import Mapping
from dataclasses import replace

from ..cells.cell import Cell
from ..materials.material import Material
from .build_up import Wall
from .layers import Layer, Masonry, Solid
from .rubble import RubbleCore

NO_MASONRY = "cell and phases need a Masonry. Use case.wall.layers."


def first_masonry(wall: Wall) -> Masonry:
    """The outermost layer that has a cell."""
    for layer in wall.layers:
        if isinstance(layer, Masonry):
            return layer
    raise AttributeError(NO_MASONRY)


def phases_of(wall: Wall) -> dict[str, Material]:
    """The materials of all leaves and cores, by their phase.

    One that differs from an earlier layer's is named as in "block of layer 3".
    """
    phases: dict[str, Material] = {}
    for index, layer in _layers_with_phases(wall).items():
        for phase, material in layer.phases.items():
            if phases.setdefault(phase, material) != material:
                phases[_numbered_name(wall, index, phase)] = material
    return phases


def with_phases(wall: Wall, phases: Mapping[str, Material]) -> Wall:
    """The wall of other materials. A layer takes those with its number, or else the plain ones.

    Beside a core, a leaf without joints changes too if it is of the core's stone.
    """
    if not isinstance(phases, Mapping):
        raise ValueError('phases must be a dict such as {"block": SANDSTONE, "mortar": MORTAR}.')
    layers, plain, jointed = list(wall.layers), dict(phases), _layers_with_phases(wall)
    numbered: dict[int, dict[str, Material]] = {}
    for index, layer in jointed.items():
        names = {phase: _numbered_name(wall, index, phase) for phase in layer.phases}
        numbered[index] = {key: plain.pop(name) for key, name in names.items() if name in plain}
    for index, layer in jointed.items():
        materials = plain | numbered[index]
        if isinstance(layer, Masonry):
            layers[index] = replace(layer, phases=materials)
            continue
        layers[index] = core = layer.with_phases(materials)
        for other, leaf in enumerate(wall.layers):
            if isinstance(leaf, Layer) and leaf.role == "masonry" and leaf.material == layer.stone:
                layers[other] = replace(leaf, material=core.stone)
    return Wall(layers)


def with_cell(wall: Wall, cell: Cell) -> Wall:
    """The wall with another cell in each `Masonry`."""
    first_masonry(wall)
    layers = [
        replace(layer, cell=cell, notes=()) if isinstance(layer, Masonry) else layer
        for layer in wall.layers
    ]
    return Wall(layers)


def _layers_with_phases(wall: Wall) -> dict[int, Masonry | RubbleCore]:
    kinds = Masonry | RubbleCore
    found = {k: layer for k, layer in enumerate(wall.layers) if isinstance(layer, kinds)}
    if not found:
        raise AttributeError(NO_MASONRY)
    return found


def _numbered_name(wall: Wall, index: int, phase: str) -> str:
    number = sum(isinstance(layer, Solid) for layer in wall.layers[: index + 1])
    return f"{phase} of layer {number}"
