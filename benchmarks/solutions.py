"""The solutions of the exercises, after a run with the defaults and after runs with other values.

``python -m benchmarks.solutions 06 07`` prints what the solutions of those notebooks show.
"""

import contextlib
import sys
import tempfile
import traceback
from collections.abc import Iterator
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
from PIL import Image

import masonry_lib as ml
from tests.cell_meshes import round_stones, write_gmsh
from tests.made_up import exact_slab
from tests.notebook_tools import NOTEBOOKS, run_notebook, run_solution, solutions

from .measure import Row

BRICKS = {
    "bond": "running",
    "block_material": "modern brick",
    "mortar_material": "lime-cement mortar",
}
STONES = {
    "mesh_file": "stones.msh",
    "mesh_unit": "cm",
    "materials": "mine.csv",
    "mortar_material": "my mortar",
}
OTHER_PARAMETERS = {
    "00": [{"phi": 0}, {"phi": 1}],
    "01": [
        {"chi_block": 0.05, "chi_mortar": 2, "angle": 90},
        {"chi_block": 400, "chi_mortar": 400, "angle": -135},
    ],
    "02": [
        {"chi_block": 0.05, "chi_mortar": 2, "e_block": 1, "e_mortar": 30},
        {"chi_block": 400, "chi_mortar": 400},
    ],
    "03": [
        {"chi_block": 0.02, "chi_mortar": 2, "joint": 0.005},
        {"chi_block": 0.87, "joint": 0.05},
    ],
    "04": [{"gradient": [0, 2], "elements": 2}, {"gradient": [-9000, 500], "elements": 12}],
    "05": [{"b": 0, "t_in": 70}, {"b": 50, "t_in": 0}],
    "06": [
        {"phi": 0, "elements": 2},
        BRICKS | {"phi": 0.9, "t_in": 40, "q_x": -20, "elements": 2},
        STONES | {"hours": 3},
    ],
    "07": [
        BRICKS | {"phis": [0], "t_ins": [30], "levels": [0.5], "b": 3},
        STONES | {"phis": [0.5, 1], "t_in": 50, "t_ins": [10], "levels": [0]},
    ],
    "08": [BRICKS | {"phis": [0.5], "fluxes": [20]}, STONES | {"phis": [0], "t_in": 60}],
    "09": [{"tolerance": 0.1}, {"tolerance": 0.003}],
    "10": [
        {"picture": "wall.png", "width": 1.5, "chi_mortar": 5},
        {"width": 1.0, "seed": 3, "chi_block": 0.3},
    ],
    "11": [{"picture": "wall.png", "width": 1.5, "phis": [0.9]}, {"bond": "english", "leaves": 2}],
    "12": [
        {"span": 6, "ring": 0.5, "t_air": [-5, 5], "humidity_file": "soaked.csv"},
        {
            "mesh_file": "section.inp",
            "mesh_unit": "cm",
            "t_air": [20, 20],
            "humidity_file": "dry.csv",
        },
    ],
    "13": [
        {"weather_file": "mild.csv", "insulation": 0.05, "plaster": 0.02, "check_days": 1},
        {"wall_file": "wall.toml", "days": 20, "check_days": 1},
    ],
    "14": [
        {"bond": "flemish", "leaves": 2, "chi_block": 0.1, "chi_mortar": 0.2},
        {"bond": "stretcher", "leaves": 1, "block": [0.29, 0.065], "joint": 0.01, "chi_block": 3},
    ],
    "15": [{"wall_file": "wall.toml", "insulation": 0.3, "thicknesses": [], "samples": 0}],
    "16": [
        {"phis": [0.5], "t_ins": [30], "permeability": 1e-18, "materials": "mine.csv"},
        {"phis": [0.9], "t_ins": [70], "permeability": 1e-10},
    ],
    "17": [
        {"wall_file": "wall.toml", "system": "wood fibre", "insulation": 0.02, "bearing": 0.1},
        {"insulation": 0.12, "height": 0.3, "frame_depth": 0.28},
    ],
    "18": [
        {"wall_file": "wall.toml", "record_file": "logger.csv", "samples": 0},
        {"days": 3, "memory": 0.99, "seed": 1, "samples": 0},
    ],
    "19": [{"wall_file": "wall.toml", "thicknesses": [0.04], "samples": 0}],
    "20": [{"w_drying": 60, "kink_drying": 0.85}, {"w_drying": 20, "kink_drying": 0.95}],
    "21": [{"tightness": 1, "elements": 8}, {"tightness": 300, "elements": 9}],
}


def write_inputs() -> None:
    """Write the files that those parameters name, in the current folder."""
    joints = ml.random_coursed((1.5, 1.1), joint=0.02, pixel=0.005).labels
    Image.fromarray((90 + 90 * joints).astype(np.uint8)).save("wall.png")
    masonry = {"material": "solid brick ZC", "thickness": 0.24}
    inside = [{"material": "historic lime plaster", "thickness": 0.015}]
    ml.write_wall_file("wall.toml", {"azimuth": 90, "masonry": masonry, "inside": inside})
    logged = {"t_out": "t_outside", "t_in": "t_inside"}
    exact_slab(0.5, 600e3, days=4).rename(columns=logged).to_csv("logger.csv")
    Path("soaked.csv").write_text("x,y,RH [%]\n0,3.2,100\n3.2,0,100\n")
    Path("dry.csv").write_text("x,y,phi\n0,0,0\n0.1,0.1,0\n")
    Path("mine.csv").write_text(
        "name,density,c,lambda,b,mu,w_f,w_80,A\nmy mortar,1500,900,0.5,6,12,250,30,0.05\n"
    )
    hours = pd.date_range("2024-06-01", periods=72, freq="h", name="time")
    pd.DataFrame({"t": 25, "phi": 0.6}, hours).to_csv("mild.csv")
    slab = ml.Cell.from_array(np.zeros((4, 8)), (20, 10)).mesh()
    sets = {name: np.flatnonzero(slab.p[1] == y) for name, y in {"deck": 10, "soffit": 0}.items()}
    meshio.Mesh(slab.p.T, {"quad": slab.t.T}, point_sets=sets).write("section.inp")
    write_gmsh(Path("stones.msh"), round_stones([0.5, 0.5], 0.3, 6), 20)


def trials(number: str) -> Iterator[tuple[str, bool]]:
    """What each solution shows, or its error, and whether it passed. The last solution is first."""
    for parameters in [{}, *OTHER_PARAMETERS.get(number, ())]:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            write_inputs()
            notebook = run_notebook(number, **parameters)
            for index, code in reversed(list(enumerate(solutions(number), 1))):
                title = f"Notebook {number}, exercise {index}, with {parameters or 'the defaults'}"
                try:
                    shown = run_solution(code, notebook, may_skip=bool(parameters))
                except Exception:
                    yield f"{title}\n{traceback.format_exc()}", False
                else:
                    yield f"{title}\n{shown}", True


def rows() -> Iterator[Row]:
    for number in NOTEBOOKS:
        passed = [has_passed for _, has_passed in trials(number)]
        measured = f"{sum(passed)} of {len(passed)} runs pass"
        yield Row(f"The solutions of notebook {number}", measured, "all", all(passed))


if __name__ == "__main__":
    for number in sys.argv[1:] or NOTEBOOKS:
        for text, _ in trials(number):
            print(text, flush=True)
