"""The check of homogenization: a wall with every joint meshed, beside the homogenized one."""

import time
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..cells.cell import Cell
from ..cells.meshing import Meshing
from ..materials.effective import EffectiveMaterial
from ..materials.material import Material
from ..transport.meshes import layered_mesh
from ..transport.pores.media import Materials
from ..transport.simulation import simulate
from ..transport.surfaces import Surface
from .build_up import Wall
from .layers import Masonry
from .meshing import FINEST, GROWTH, wall_mesh
from .regions import cut_into_regions, split_into_phases
from .room import ROOM
from .run import KWH

MESHING = Meshing(block=6, joint=2, grading=1.7)


def beside_meshed(
    section: Cell,
    phases: Mapping[str, Material],
    masonry: EffectiveMaterial,
    outside: Surface,
    *,
    hours: ArrayLike,
    room: Surface = ROOM,
    t: float = 12.0,
    phi: float = 0.7,
    meshing: Meshing = MESHING,
    tolerance: float = 3e-3,
) -> pd.DataFrame:
    """Run a wall twice, meshed in 2D and homogenized in 1D, and compare the two runs.

    The plane ``section`` has x through the wall. It is meshed with its ``phases``, and of a regular
    bond only the strip between two planes of symmetry is run. The homogenized wall is of
    ``masonry``. Both start from ``t`` [°C] and ``phi`` [-], and have the ``tolerance`` of
    `simulate`.

    The table has a row for each of the rising ``hours``, which are all above 0. "heat meshed" and
    "heat homogenized" are the heat lost so far [kWh/m²]. "water meshed" and "water homogenized" are
    the water gained [kg/m²]. "heat error [%]" and "water error [%]" are the errors of the
    homogenized run. ``attrs`` holds the "unknowns" and the "seconds" of both, the meshed run first.
    """
    times = checks.increasing("hours", hours, at_least=1)
    checks.positive("hours", times[0], "h")
    layers = cut_into_regions(Wall([Masonry(section, phases, meshed=True, meshing=meshing)]))
    strip, regions = wall_mesh(layers), split_into_phases(*layers.popitem())
    line = layered_mesh({"wall": section.size[0]}, finest=FINEST, growth=GROWTH)
    by_phase = {name: region.material for name, region in regions.items()}
    walls: dict[str, tuple[Mesh, Materials, float]] = {
        "meshed": (strip, by_phase, np.ptp(strip.p[1])),
        "homogenized": (line, {"wall": masonry}, 1.0),
    }

    table, seconds = pd.DataFrame(index=pd.Index(times, name="hours")), []
    for name, (mesh, materials, height) in walls.items():
        began = time.perf_counter()
        run = simulate(
            mesh, materials, {"left": outside, "right": room},
            t=t, phi=phi, hours=times[-1], times=times, tolerance=tolerance,
        )  # fmt: skip
        seconds.append(time.perf_counter() - began)
        table[f"heat {name}"] = run.surfaces["right"].total_heat[1:] / KWH / height
        table[f"water {name}"] = (run.water[1:] - run.water[0]) / height
    for name in ("heat", "water"):
        ratio = table[f"{name} homogenized"] / table[f"{name} meshed"]
        table[f"{name} error [%]"] = 100 * (ratio - 1)
    table.attrs = {"unknowns": [2 * mesh.nvertices for mesh in (strip, line)], "seconds": seconds}
    return table
