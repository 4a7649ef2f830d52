"""Seeded sets of walls that are hard to solve: of layers, and with their joints meshed."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from masonry_lib.cells.bonds import running_bond
from masonry_lib.cells.meshing import Meshing
from masonry_lib.materials.catalogue import CATALOGUE
from masonry_lib.materials.isotherms import KunzelIsotherm
from masonry_lib.materials.laws import KunzelDiffusivity
from masonry_lib.materials.material import Material
from masonry_lib.notes import warnings_suppressed
from masonry_lib.transport.interfaces import Foil
from masonry_lib.transport.meshes import layered_mesh
from masonry_lib.transport.results import Simulation
from masonry_lib.transport.simulation import simulate
from masonry_lib.transport.surfaces import Air, Held, Series, Source, Surface
from masonry_lib.verification.benchmark_cases import EN15026, HAMSTAD4, HAMSTAD5
from masonry_lib.walls.build_up import Wall
from masonry_lib.walls.layers import Masonry, Pair
from masonry_lib.walls.meshing import wall_mesh
from masonry_lib.walls.regions import cut_into_regions
from masonry_lib.walls.section import find_interfaces

_WOOL = Material(name="wool", density=60, heat_capacity=850, conductivity=0.04, isotherm=0, mu=1.3)
MATERIALS = [
    *list(CATALOGUE.values())[:10],
    *HAMSTAD4.values(),
    *HAMSTAD5.values(),
    EN15026,
    replace(CATALOGUE["modern brick"], redistribution=KunzelDiffusivity(0.06, 270)),
    _WOOL,
    replace(_WOOL, name="damp wool", isotherm=KunzelIsotherm(45, 0.1)),
    replace(_WOOL, name="foam", density=30, mu=100),
    replace(_WOOL, name="foam glass", density=120, mu=math.inf),
    replace(_WOOL, name="steel", density=7800, heat_capacity=450, conductivity=50, mu=math.inf),
]
HOURS = 30 * 24


def run_stress_wall(seed: int, ice: bool = False) -> dict[str, float]:
    """A month on default settings: up to five layers, with foils, floods, frost and a wet start."""
    rng = np.random.default_rng(seed)
    layers: list[Pair | Foil] = []
    for _ in range(rng.integers(1, 6)):
        if layers and rng.random() < 0.3:
            layers.append(Foil(float(rng.choice([0.02, 2, 100, 1500, math.inf]))))
        layers.append((MATERIALS[rng.integers(len(MATERIALS))], 10 ** rng.uniform(-2.7, -0.3)))
    regions = cut_into_regions(Wall(layers))
    mesh = layered_mesh({name: region.thickness for name, region in regions.items()})
    leaks = {}
    if rng.random() < 0.2:
        leaks[str(rng.choice(list(regions)))] = Source(heat=50.0, water=_showers(rng, 1e-4))
    room = Air(rng.uniform(15, 30), rng.uniform(0.2, 0.98), sd=float(rng.choice([0, 0, 0.5, 50])))
    with warnings_suppressed():  # films are expected
        run = simulate(
            mesh,
            {name: region.material for name, region in regions.items()},
            {"left": _outside(rng), "right": room},
            t=rng.uniform(-15, 30),
            phi={name: rng.choice([0, 0.5, 0.8, 0.95, 0.99, 1]) for name in regions},
            hours=HOURS,
            sources=leaks,
            interfaces=find_interfaces(mesh, regions),
            progress=False,
            ice=ice,
        )
    return _outcome(run)


def run_stress_section(seed: int, materials: Sequence[Material]) -> dict[str, float]:
    """The same month on two courses of any two ``materials``, with ice if the seed is odd.

    It is meant for measured ones, whose curves have corners and level stretches.
    """
    rng = np.random.default_rng(seed)
    block, mortar = (materials[k] for k in rng.choice(len(materials), 2, replace=False))
    cell = running_bond((rng.uniform(0.1, 0.25), 0.065), rng.uniform(0.005, 0.02), (2, 1), False)
    meshing = Meshing(int(rng.integers(3, 8)), 2)
    masonry = Masonry(cell, {"block": block, "mortar": mortar}, meshed=True, meshing=meshing)
    with warnings_suppressed():
        run = simulate(
            wall_mesh(cut_into_regions(Wall([masonry]))),
            {"layer 1, block": block, "layer 1, mortar": mortar},
            {"left": _outside(rng), "right": Air(20, rng.uniform(0.3, 0.9))},
            t=rng.uniform(-5, 20),
            phi=rng.choice([0.5, 0.8, 0.99]),
            hours=HOURS,
            tolerance=1e-2,
            progress=False,
            ice=bool(seed % 2),
        )
    return _outcome(run)


def _outcome(run: Simulation) -> dict[str, float]:
    return {"water_error": run.water_error, "water": run.water[-1], **vars(run.effort)}


def _outside(rng: np.random.Generator) -> Surface:
    hours = np.arange(0, HOURS + 1, 6)
    t = Series(hours, rng.uniform(-20, 20) + rng.uniform(-15, 15, hours.size))
    if rng.random() < 0.25:  # a flood that comes and goes
        return Held(
            t, Series(hours[::12], rng.choice([0.6, 1], hours[::12].size - 1), stepped=True)
        )
    sun = Series(hours, np.resize([0, 0, 700, 0], hours.size - 1), stepped=True)
    rain = _showers(rng, rng.choice([0, 2, 20, 200]) / 3600)
    return Air(t, rng.uniform(0.3, 1), alpha=25, rain=rain, radiation=sun)


def _showers(rng: np.random.Generator, heaviest: float) -> Series:
    hours = np.concatenate([[0], np.sort(rng.uniform(0, HOURS, 20)), [HOURS]])
    return Series(hours, heaviest * rng.random(21) * (np.arange(21) % 2), stepped=True)
