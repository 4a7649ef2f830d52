"""Masonry as layers, and the meshed walls, beside finely meshed joints in the wettest days."""

import itertools
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import masonry_lib as ml
from masonry_lib.homogenization.layers import layer_doubts
from masonry_lib.walls.fallback import mesh_where_needed
from masonry_lib.walls.meshing import LeanMeshing
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.run import WallRun
from masonry_lib.walls.site import driving_rain

from .measure import Row, timed
from .wall import AACHEN, WINDWARD

LIME_CEMENT = "lime-cement mortar"
SECTIONS = [  # block, mortar, the block's length and height, joint, blocks through the wall
    ("solid brick ZC", LIME_CEMENT, (0.115, 0.071), 0.012, 3),
    ("solid brick ZC", LIME_CEMENT, (0.24, 0.113), 0.012, 2),
    ("modern brick", LIME_CEMENT, (0.115, 0.071), 0.012, 3),
    ("old Dresden brick ZP", LIME_CEMENT, (0.14, 0.065), 0.015, 3),
    ("calcium silicate brick", LIME_CEMENT, (0.115, 0.113), 0.01, 2),
    ("sandstone", "mortar", (0.3, 0.2), 0.02, 2),
    ("modern brick", "water-repellent render", (0.115, 0.071), 0.012, 3),
]
BONDS = [  # block, bond, leaves
    ("solid brick ZC", "stretcher", 2),
    ("solid brick ZC", "english", 3),
    ("old Dresden brick ZP", "flemish", 2),
]
FINE = {2: ml.Meshing(16, 6), 3: ml.Meshing(4, 2)}  # in 3D, a finer one takes hours

# The scan that set the warning: each block in each mortar, and pairs near its thresholds.
BRICKS = ml.running_bond((0.115, 0.071), 0.012, (3, 1), False)
STONES = ml.running_bond((0.3, 0.2), 0.02, (2, 1), False)
BLOCKS = [
    "solid brick ZC", "old Dresden brick ZP", "modern brick", "calcium silicate brick",
    "pumice concrete", "soft-moulded brick", "old brick Dresden ZO", "solid brick", "sandstone",
    "old brick Potsdam riding hall",
]  # fmt: skip
MORTARS = [
    LIME_CEMENT, "outside render", "historic lime plaster", "MASEA lime plaster", "open mortar",
    "restoration render", "mortar", "water-repellent render",
]  # fmt: skip
NEAR = [  # block, mortar, and the factor on the mortar's absorption
    ("sandstone", LIME_CEMENT, 1.3),
    ("sandstone", LIME_CEMENT, 2.2),
    ("sandstone", "inside base plaster", 1),
    ("sandstone", "mortar", 2.7),
    ("old Dresden brick ZP", "MASEA lime plaster", 1.5),
    ("old Dresden brick ZP", LIME_CEMENT, 1.1),
    ("solid brick ZC", LIME_CEMENT, 1),
]

# Where layers do not suffice: block, mortar, and the bond of two leaves, behind which is a board.
DOUBTED = [
    ("modern brick", "water-repellent render", "english"),
    ("pumice concrete", "outside render", "stretcher"),
    ("modern brick", "water-repellent render", "flemish"),
]
BOARD = [
    ml.Layer(ml.CATALOGUE["glue mortar"], 0.005),
    ml.Layer(ml.CATALOGUE["calcium silicate board"], 0.06),
]


def wettest(year: pd.DataFrame, days: int) -> pd.DataFrame:
    start = np.convolve(driving_rain(year, WINDWARD), np.ones(24 * days), "valid").argmax()
    return year.iloc[start : start + 24 * days]


def run(layers: list | ml.Wall, days: pd.DataFrame, **options: float) -> WallRun:
    case = ml.Case(layers, ml.Site(days, WINDWARD), ROOM)
    return ml.wall_in_weather(case, progress=False, **options)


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
    yield from against_fine_meshes(wettest(year, 120))
    yield from scan(wettest(year, 120))
    yield from sections_against_bonds(wettest(year, 20))


def against_fine_meshes(days: pd.DataFrame) -> Iterator[Row]:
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
        fine = run([ml.Masonry(cell, phases, meshed=True, meshing=FINE[cell.dim])], days)
        layers = ml.masonry_layers(cell, phases, progress=False)
        water, heat = misses(run(layers, days, finest=2e-3), fine)
        warns, meshed = bool(layer_doubts(cell, phases)), 0.0
        measured = f"layers{', with a warning' * warns}: water {water:.1%}, heat {heat:.1%}"
        if cell.dim == 2:
            meshed, _ = misses(run([ml.Masonry(cell, phases, meshed=True)], days), fine)
            measured += f"; meshed by default: water {meshed:.1%}"
        met = (warns or (water < 0.08 and heat < 0.008)) and meshed < 0.022
        yield Row(f"{block} in {mortar}, {shape}", measured, "8 %, 0.8 %; 2.2 %", met)


def scan(days: pd.DataFrame) -> Iterator[Row]:
    """Beside a lean mesh, which is quick enough for so many pairs."""
    pairs = [(BRICKS, *names, 1) for names in itertools.product(BLOCKS, MORTARS)]
    found: dict[bool, list[tuple[float, float]]] = {False: [], True: []}
    for cell, block, mortar, factor in pairs + [(STONES, *pair) for pair in NEAR]:
        joints = ml.CATALOGUE[mortar].scaled(absorption=factor)
        phases = {"block": ml.CATALOGUE[block], "mortar": joints}
        meshed = run([ml.Masonry(cell, phases, meshed=True, meshing=LeanMeshing())], days)
        layers = run([ml.Masonry(cell, phases)], days)
        found[bool(layer_doubts(cell, phases))].append(misses(layers, meshed))
    for warns, missed in found.items():
        water, heat = np.max(missed, axis=0)
        name = f"Layers of {len(missed)} pairs {'with' if warns else 'without'} a warning"
        measured = f"up to: water {water:.1%}, heat {heat:.1%}"
        met = water < 0.1 and heat < 0.02
        yield Row(name, measured) if warns else Row(name, measured, "10 %, 2 %", met)


def sections_against_bonds(days: pd.DataFrame) -> Iterator[Row]:
    """The section that `assess` takes, beside the bond in 3D on a mesh that is graded alike."""

    def behind_the_board(wall: WallRun) -> np.ndarray:
        depth = wall.simulation.x[0 if len(wall.simulation.x) == 2 else 2]
        return wall.simulation.phi[:, np.isclose(depth, depth.max() - 0.06)].max(axis=1)

    for block, mortar, bond in DOUBTED:
        cell = ml.brickwork(bond, (0.25, 0.06), 0.015, 2)
        phases = {"block": ml.CATALOGUE[block], "mortar": ml.CATALOGUE[mortar]}
        plane = run(mesh_where_needed(ml.Wall([ml.Masonry(cell, phases), *BOARD])), days)
        whole = ml.Wall([ml.Masonry(cell, phases, meshed=True, meshing=LeanMeshing()), *BOARD])
        seconds, in_space = timed(partial(run, whole, days), 1)
        water, heat = misses(plane, in_space)
        phi = np.abs(behind_the_board(plane) - behind_the_board(in_space)).max()
        yield Row(
            f"A section for {block} in {mortar}, {bond} bond",
            f"water {water:.1%}, heat {heat:.1%}, φ {phi:.3f}; the bond takes {seconds:.0f} s",
            "3 %, 1 %, 0.02",
            water < 0.03 and heat < 0.01 and phi < 0.02,
        )
