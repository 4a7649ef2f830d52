"""Every parameter of every notebook changes a result, and refuses what it cannot take."""

import ast
import functools
from pathlib import Path

import meshio
import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from cell_meshes import round_stones, write_gmsh
from made_up import exact_slab
from notebook_tools import NOTEBOOKS, run_cells, run_notebook, run_until
from PIL import Image

import masonry_lib as ml
from masonry_lib.command.cli import parameter_names
from masonry_lib.display import parameters as kind
from masonry_lib.display import run as runs
from masonry_lib.options import trials

# Another value of each parameter, written as on papermill's command line, and one out of range.
OTHER = {
    "angle": (60, 999), "annual_rain": (3000, -1), "azimuth": (200, 400), "b": (5, -1),
    "b_band": ("[2,10]", "[2]"), "block": ("0.3,0.1", "[290,65]"),
    "block_material": ("sandstone", " "), "bond": ("random", "flemsh"), "check_days": (2, 0),
    "chi_block": (2.5, -1), "chi_fill": (2, 0), "chi_mortar": ("0,5", 0),
    "corners": ("[9,9,280,20,290,210,5,200]", "[1,2]"), "cover": (1, -1), "days": (3, 0.5),
    "e_block": (20, 11e9), "e_mortar": (1, -1), "elements": (3, 1), "fluxes": ("[20,40]", "[]"),
    "gradient": ("[0,2]", "[1]"), "head_joint": (0.005, 12), "hours": (20, 0),
    "humidity_file": ("points.csv", "absent.csv"), "insulation": (0.05, 50),
    "joint": (0.01, -0.01), "levels": ("[0.4]", "[40]"), "materials": ("mine.csv", "absent.csv"),
    "marks": ("marks.csv", "absent.csv"),
    "megapixels": (0.02, 0), "mesh_file": ("section.inp", "absent.msh"),
    "mesh_unit": ("cm", "furlong"),
    "mortar_material": ("mortar", ""), "mortar_share": (0.3, 30), "mortar_tone": ("dark", "grey"),
    "phi": (0.3, 60), "phi_room": (0.7, 50), "phis": ("[0.1,0.9]", "[0.5,60]"),
    "picture": ("wall.png", "absent.png"), "plaster": (0.02, 20),
    "poisson": ("[0.1,0.3]", "[20,25]"),
    "q_x": (50, 1e5), "resistances": ("[0,0.2]", "[-1,0]"), "ring": (0.8, 0), "seed": (1, -1),
    "sides": ("[deck,base]", "deck"), "site": ("[-30,0,0]", "[50,14]"), "span": (10, 16_000),
    "t_air": ("[-5,5]", "[303,288]"), "t_in": (40, 298.15), "t_ins": ("[20,50]", "[293]"),
    "t_room": (25, 293), "thickness": (0.3, 500), "tolerance": ("1e-3", 1),
    "weather_file": ("site.csv", "absent.epw"), "wet": (0, 30), "width": (1.5, 2400),
    "wall_file": ("wall.toml", "absent.toml"), "view": ("section", "side"), "foil": (1, 0),
    "permeability": ("1e-15", 1), "board": ("perlite board", "perlit"), "samples": (10, 3),
    "leaves": (2, 5), "contact": (0.05, -1), "expansions": ("[5,5,5]", "[8e-6,1e-5,1e-5]"),
    "t_built": (0, 283), "fixed": ("soffit", " "),
    "young": ("[5,1]", "[11e9,2e9]"), "thicknesses": ("[0.03]", "[60]"),
    "other_faces": ("[100]", "[400]"), "system": ("wood fibre", "cork"), "height": (0.3, 200),
    "bearing": (0.25, 0), "frame_depth": (0.2, -0.1), "memory": (0.5, 1),
    "record_file": ("logger.csv", "absent.csv"),
    "figure_format": (None, "jpg"), "figure_style": (None, "absent.mplstyle"),
    "author": ("The surveyor", 3), "client": ("The mill's owner", 3), "date": ("2 May 2026", 2026),
    "w_drying": (40, 0.03), "kink_drying": (0.92, 90), "tightness": (10, 0.01),
}  # fmt: skip
# Where one notebook's parameter is not like its namesakes
OWN = {
    ("12", "young"): ("[5,1,1]", "[11e9,2e9,1e8]"),
    ("12", "poisson"): ("[0.1,0.3,0.2]", "[20,25,30]"),
    ("14", "bond"): ("flemish", "running"),
    ("21", "elements"): (9, 3),
}
FLUX_TESTS = ("06", "07", "08")
for number in FLUX_TESTS:
    OWN[number, "bond"] = ("running", "random")
    OWN[number, "block_material"] = ("modern brick", " ")
    OWN[number, "mortar_material"] = ("lime-cement mortar", "")
    OWN[number, "mesh_file"] = ("stones.msh", "absent.msh")
# What keeps a notebook short, or lets its other parameters act.
BASE = {
    "06": {"elements": 2},
    "07": {"phis": [0.5], "t_ins": [30], "levels": [0.5]},
    "08": {"phis": [0.5], "fluxes": [10, 100]},
    "13": {"days": 20, "check_days": 1, "wet": 1},
    "15": {"samples": 0, "thicknesses": []},
    "16": {"phis": [0.5], "t_ins": [30]},
    "18": {"samples": 0},
    "19": {"samples": 0, "thicknesses": [0.04]},
    "21": {"elements": 8},
}
PHOTO = {"picture": "wall.png"}
NEEDS = dict.fromkeys(["width", "corners", "mortar_tone", "mortar_share", "megapixels"], PHOTO)
NEEDS["mesh_unit"] = {"mesh_file": "section.inp"}
NEEDS["marks"] = NEEDS["view"] = PHOTO
NEEDS["site"] = {"weather_file": "site.csv"}
CELL_NEEDS = {
    "mesh_unit": {"mesh_file": "stones.msh", "mesh_unit": "mm"},
    "mesh_file": {"mesh_unit": "cm"},
    "materials": {"mortar_material": "lime-cement mortar"},
}
EVERY = [
    (number, name)
    for number, path in NOTEBOOKS.items()
    for name in parameter_names(path)
    if name != "out"
]
# `samples` acts last, so after_a_notebook.py checks it in the run that is made anyway. The
# figures' parameters change no table, and have test_figure_files.py.
ACTING = [one for one in EVERY if one[1] not in ("samples", "figure_format", "figure_style")]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    joints = ml.random_coursed((1.5, 1.1), joint=0.02, pixel=0.005).labels
    grain = np.random.default_rng(0).normal(0, 15, joints.shape)
    Image.fromarray((90 + 90 * joints + grain).clip(0, 255).astype(np.uint8)).save(
        folder / "wall.png"
    )
    dots = [f"{('block', 'mortar')[joints[y, y]]},{y},{y}" for y in range(len(joints))]
    (folder / "marks.csv").write_text("\n".join(["phase,x,y", *dots]))
    masonry = {"block_material": "modern brick", "mortar_material": "lime-cement mortar"}
    wall = {"azimuth": 90, "masonry": masonry | {"mortar_share": 0.2, "thickness": 0.3}}
    ml.write_wall_file(folder / "wall.toml", wall)
    logged = {"t_out": "t_outside", "t_in": "t_inside"}
    exact_slab(0.5, 600e3, days=4).rename(columns=logged).to_csv(folder / "logger.csv")
    (folder / "points.csv").write_text("x;y;RH [%]\n0;9;70\n9;0;99\n")
    (folder / "mine.csv").write_text(
        "name,density,c,lambda,b,mu,w_f,w_80,A\nlime-cement mortar,1500,900,0.5,6,12,250,30,0.05\n"
    )
    hours = pd.date_range("2024-03-01", periods=72, freq="h", name="time")
    sun = np.maximum(-500 * np.cos(hours.hour * np.pi / 12), 0)
    pd.DataFrame({"t": 5, "phi": 0.8, "ghi": sun}, hours).to_csv(folder / "site.csv")
    slab = ml.Cell.from_array(np.zeros((4, 8)), (20, 10)).mesh()
    sets = {name: np.flatnonzero(slab.p[1] == y) for name, y in {"deck": 10, "soffit": 0}.items()}
    meshio.Mesh(slab.p.T, {"quad": slab.t.T}, point_sets=sets).write(folder / "section.inp")
    write_gmsh(folder / "stones.msh", round_stones([0.5, 0.5], 0.3, 6), 100)
    return folder


@pytest.fixture(autouse=True)
def quickly(monkeypatch, inputs):
    monkeypatch.chdir(inputs)
    monkeypatch.delenv("MASONRY_OUT", raising=False)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setattr(runs, "png", lambda figure: b"")
    monkeypatch.setattr(trials, "SYSTEMS", {"wood fibre": trials.SYSTEMS["wood fibre"]})


def tables(folder):
    return {
        path.name: path.read_bytes()
        for path in folder.glob("figures/*")
        if path.suffix in (".csv", ".toml")
    }


def base_of(number, name):
    needs = CELL_NEEDS if number in FLUX_TESTS else {} if number == "10" else NEEDS
    base = BASE.get(number, {}) | needs.get(name, {})
    return base | ({"site": [50, 0, 0]} if name in ("site", "weather_file") else {})


@functools.cache
def baseline(number, parameters):
    """A function that gives the tables after a cell. It runs no further than it is asked to."""
    out, after = Path(f"base-{abs(hash((number, parameters)))}"), []
    cells = run_cells(number, {}, out=str(out), **ast.literal_eval(parameters))

    def tables_after(cell):
        while len(after) <= cell:
            next(cells)
            after.append(tables(out))
        return after[cell]

    return tables_after


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("number", "name"), ACTING)
def test_each_parameter_changes_a_result(number, name, tmp_path):
    base, other = base_of(number, name), OWN.get((number, name), OTHER[name])[0]
    tables_after = baseline(number, repr(base))
    for cell, _ in enumerate(run_cells(number, {}, out=str(tmp_path), **base | {name: other})):
        if tables(tmp_path).items() - tables_after(cell).items():
            return
    pytest.fail(f"{name} changed none of {sorted(tables(tmp_path))}")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_notebook_18_runs_to_its_end_without_samples():
    """Tests of the page and of the report run notebooks 15 and 19 in this way."""
    last = sum(cell.cell_type == "code" for cell in nbformat.read(NOTEBOOKS["18"], 4).cells) - 1
    saved = baseline("18", repr(BASE["18"]))(last)
    assert "nb18_inputs.csv" in saved and "nb18_verdicts.csv" not in saved


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_notebook_06_shows_and_saves_the_doubt_of_a_short_run(tmp_path):
    notebook = run_notebook("06", out=str(tmp_path), hours=10)
    short, long = pd.read_csv(tmp_path / "figures/nb06_result.csv")["remarks"].fillna("")
    assert "not steady" in short and "not steady" in repr(notebook["test"]) and not long


@pytest.mark.parametrize(("number", "name"), EVERY)
def test_a_wrong_type_or_range_is_refused_by_name(number, name, tmp_path):
    for value in (OWN.get((number, name), OTHER[name])[1], True, {"a": 1}):
        with pytest.raises(ValueError, match=rf"^{name}\b"):
            run_notebook(number, out=str(tmp_path), **{name: value})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_mistyped_name_is_refused(number):
    name = next(iter(parameter_names(NOTEBOOKS[number])))
    with pytest.raises(ValueError, match=f"no parameter '{name}x'. Did you mean '{name}'"):
        run_notebook(number, **{f"{name}x": 1})


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_name_that_is_added_to_the_parameters_cell_is_refused(number):
    cells = [cell for cell in nbformat.read(NOTEBOOKS[number], 4).cells if cell.cell_type == "code"]
    imports, parameters, check = (cell.source for cell in cells[:3])
    inputs = [imports, f"{parameters}\ncolour = 1", check]
    with pytest.raises(ValueError, match="has no parameter 'colour'"):
        exec("\n".join(inputs), {"In": inputs})
    with pytest.raises(ValueError, match="out is set twice"):
        exec("\n".join(inputs), {"In": [f"out = 'mine'\n{parameters}"]})
    inputs += [parameters, "mine = 1\nout = 'elsewhere'", check]  # mended, and run again
    exec("\n".join([imports, *inputs[3:]]), {"In": inputs})


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_notebook_knows_whether_it_has_its_defaults(number):
    name = next(iter(parameter_names(NOTEBOOKS[number])))
    other = {name: OWN.get((number, name), OTHER[name])[0]}
    assert run_until("run", number, out="any")["run"].has_defaults, f"Update {runs.DEFAULTS}."
    assert not run_until("run", number, **other)["run"].has_defaults


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_papermill_finds_each_parameter_and_its_meaning(number):
    found = papermill.inspect_notebook(NOTEBOOKS[number])
    assert list(found) == list(parameter_names(NOTEBOOKS[number]))
    assert all(parameter["help"] for parameter in found.values())


@pytest.mark.parametrize("text", ["[0.1,0.9]", "0.1, 0.9", "0.1 0.9", "(1e-1, .9)", "0,1; 0,9"])
def test_a_list_may_be_written_in_several_ways(text):
    assert kind.many(kind.humidity)("phis", text) == [0.1, 0.9]


def test_any_number_of_samples_that_a_notebook_takes_can_be_run(year):
    assert kind.zero_or(kind.whole(8))("samples", "10") == 10
    verdict = ml.assess(ml.Case([ml.Layer(ml.CATALOGUE["solid brick ZC"], 0.25)], ml.Site(year)))
    for count in (8, 10):
        assert len(ml.sample_walls(lambda **_: verdict, count=count).table) == count


def test_a_name_in_a_table_is_no_formula(tmp_path):
    runs.Run("00", {"out": tmp_path}).table("names", {"name": ["=1+1"], "@x": [-1]})
    assert (tmp_path / "figures/names.csv").read_text() == "name,'@x\n'=1+1,-1\n"
