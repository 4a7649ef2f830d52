"""A wall's leaves of blocks and joints and its rubble core, taken together as its masonry."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..cells.cell import Cell
from ..materials.material import Material
from .build_up import Layer, Masonry, Solid, Thin, Wall
from .rubble import RubbleCore

Entries = Sequence[Solid | Thin]
NO_MASONRY = "cell, phases, outside and inside need a Masonry. Use case.wall.layers."


def around_masonry(wall: Wall) -> tuple[Entries, Entries, Entries]:
    """The layers before the first with phases, those from there to the last, and the rest."""
    first, last = min(jointed := _jointed(wall)), max(jointed)
    return wall.layers[:first], wall.layers[first : last + 1], wall.layers[last + 1 :]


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
    for index, layer in _jointed(wall).items():
        for phase, material in layer.phases.items():
            if phases.setdefault(phase, material) != material:
                phases[_own_name(wall, index, phase)] = material
    return phases


def with_phases(wall: Wall, phases: Mapping[str, Material]) -> Wall:
    """The wall of other materials. A layer takes those of its own name, or else the plain ones.

    Beside a core, a leaf without joints changes too if it is of the core's stone.
    """
    if not isinstance(phases, Mapping):
        raise ValueError('phases must be a dict such as {"block": SANDSTONE, "mortar": MORTAR}.')
    layers, plain, jointed = list(wall.layers), dict(phases), _jointed(wall)
    particular: dict[int, dict[str, Material]] = {}
    for index, layer in jointed.items():
        names = {phase: _own_name(wall, index, phase) for phase in layer.phases}
        particular[index] = {key: plain.pop(name) for key, name in names.items() if name in plain}
    for index, layer in jointed.items():
        own = plain | particular[index]
        if isinstance(layer, Masonry):
            layers[index] = replace(layer, phases=own)
            continue
        layers[index] = core = layer.of(own)
        for other, leaf in enumerate(wall.layers):
            if isinstance(leaf, Layer) and leaf.role == "masonry" and leaf.material == layer.stone:
                layers[other] = replace(leaf, material=core.stone)
    return Wall(layers)


def with_cell(wall: Wall, cell: Cell) -> Wall:
    """The wall with another cell in each `Masonry`."""
    first_masonry(wall)
    layers = [
        replace(one, cell=cell, notes=()) if isinstance(one, Masonry) else one
        for one in wall.layers
    ]
    return Wall(layers)


def _jointed(wall: Wall) -> dict[int, Masonry | RubbleCore]:
    found = {k: one for k, one in enumerate(wall.layers) if isinstance(one, Masonry | RubbleCore)}
    if not found:
        raise AttributeError(NO_MASONRY)
    return found


def _own_name(wall: Wall, index: int, phase: str) -> str:
    number = sum(isinstance(layer, Solid) for layer in wall.layers[: index + 1])
    return f"{phase} of layer {number}"
