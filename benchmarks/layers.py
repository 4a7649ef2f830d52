"""Masonry as layers, and the meshed wall, beside finely meshed joints through 120 wet days."""

import warnings
from collections.abc import Iterator

import numpy as np

import masonry_lib as ml
from masonry_lib.homogenization.layers import layer_doubts
from masonry_lib.walls.site import driving_rain

from .measure import Row
from .wall import AACHEN, WINDWARD

LIME_CEMENT = "lime-cement mortar"
SECTIONS = [  # block, mortar, the block's length and height, joint, blocks through the wall
    ("solid brick ZC", LIME_CEMENT, (0.115, 0.071), 0.012, 3),
    ("solid brick ZC", LIME_CEMENT, (0.24, 0.113), 0.012, 2),
    ("modern brick", LIME_CEMENT, (0.115, 0.071), 0.012, 3),
    ("old Dresden brick ZP", LIME_CEMENT, (0.14, 0.065), 0.015, 3),
    ("calcium silicate brick", LIME_CEMENT, (0.115, 0.113), 0.01, 2),
    ("sandstone", "mortar", (0.3, 0.2), 0.02, 2),
    ("modern brick", "lime plaster", (0.115, 0.071), 0.012, 3),
]
BONDS = [  # block, bond, leaves
    ("solid brick ZC", "stretcher", 2),
    ("solid brick ZC", "english", 3),
    ("old Dresden brick ZP", "flemish", 2),
]
FINE = {2: ml.Meshing(16, 6), 3: ml.Meshing(4, 2)}  # in 3D, a finer one takes hours


def misses(wall, reference) -> tuple[float, float]:
    gained, exact = (one.water - one.water[0] for one in (wall, reference))
    heat = wall.heat_loss[-1] / reference.heat_loss[-1] - 1
    return np.abs(gained - exact).max() / exact.max(), abs(heat)


def rows() -> Iterator[Row]:
    if not AACHEN.is_file():
        yield Row("Layers against meshed", "skipped: set AACHEN_EPW")
        return
    warnings.simplefilter("ignore", UserWarning)
    year = ml.read_weather(AACHEN)
    start = np.convolve(driving_rain(year, WINDWARD), np.ones(2880), "valid").argmax()
    days = year.iloc[start : start + 2880]
    walls = [
        (f"{size[0]:g} × {size[1]:g} m", ml.running_bond(size, joint, (count, 1), False), *names)
        for *names, size, joint, count in SECTIONS
    ]
    walls += [
        (f"{bond} bond in 3D", ml.brickwork(bond, (0.24, 0.071), 0.012, leaves), block, LIME_CEMENT)
        for block, bond, leaves in BONDS
    ]
    for shape, cell, block, mortar in walls:
        phases = {"block": ml.CATALOGUE[block], "mortar": ml.CATALOGUE[mortar]}
        fine = ml.meshed_wall(cell, phases, days, WINDWARD, meshing=FINE[cell.dim], progress=False)
        layers = ml.masonry_layers(cell, phases, progress=False)
        water, heat = misses(ml.wall_in_weather(layers, days, WINDWARD, finest=2e-3), fine)
        warns, meshed = bool(layer_doubts(cell, phases)), 0.0
        measured = f"layers{', with a warning' * warns}: water {water:.1%}, heat {heat:.1%}"
        if cell.dim == 2:
            meshed, _ = misses(ml.meshed_wall(cell, phases, days, WINDWARD, progress=False), fine)
            measured += f"; meshed by default: water {meshed:.1%}"
        met = (warns or (water < 0.08 and heat < 0.008)) and meshed < 0.022
        yield Row(f"{block} in {mortar}, {shape}", measured, "8 %, 0.8 %; 2.2 %", met)
