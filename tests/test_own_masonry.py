"""Notebooks 06 to 08 on a user's own bond, mesh and materials."""

import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from cell_meshes import round_stones, write_gmsh
from notebook_tools import NOTEBOOKS, run_notebook, run_until

import masonry_lib as ml

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")

TABLE = """name;density;c;lambda;b;mu;w_f;w_80;A
Tuff;1500;900;0,5;6;12;250;30;0,05
my lime;1750;900;0,9;5;15;180;12;0,08
"""
DRY = {"block": 0.5, "stone": 0.5, "mortar": 0.9}
STONES = round_stones([[0.3, 0.3], [0.7, 0.65]], 0.2, 10).scaled((0.4, 0.4))
CELLS = {
    "bond": {"bond": "flemish"},
    "mesh": {"mesh_file": "stones.msh", "mesh_unit": "mm"},
}
MINE = {"materials": "mine.csv", "block_material": "tuff", "mortar_material": "my lime"}


@pytest.fixture(autouse=True)
def own_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MASONRY_OUT", raising=False)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    (tmp_path / "mine.csv").write_text(TABLE)
    write_gmsh(tmp_path / "stones.msh", STONES, 1000)


def dry_conductivity(cell):
    """By the steady cell problem, and from the table's numbers."""
    cell = STONES if cell == "mesh" else ml.flemish_bond(repeat=(1, 3))
    return ml.conductivity(cell, DRY, "flux").tensor[0, 0]


@pytest.mark.parametrize("cell", CELLS)
def test_one_papermill_command_gives_fig_10_and_skips_the_papers_checks(cell):
    words = [word for pair in (MINE | CELLS[cell]).items() for word in ("-p", *pair)]
    command = [sys.executable, "-m", "papermill", NOTEBOOKS["08"], "out.ipynb", *words]
    done = subprocess.run([*command, "-p", "phis", "[0]"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv("results/figures/fig10_gradient.csv")
    assert table["chi_hom"].to_numpy() == pytest.approx(dry_conductivity(cell), rel=0.005)
    assert table["t_min"].min() > -10  # the paper's own fluxes would reach −50 °C
    assert "Skipped: the check of the fourth" in str(nbformat.read("out.ipynb", 4))


@pytest.mark.parametrize("cell", CELLS)
def test_fig_9_and_its_slider_are_of_the_users_masonry(cell):
    short = {"phis": [0, 0.9], "t_ins": [25], "levels": [0.5]}
    notebook = run_notebook("07", **MINE, **CELLS[cell], **short)
    table = pd.read_csv("results/figures/fig09_humidity_and_temperature.csv")
    curves = table[table["panel"] == "a"].pivot(index="phi", columns="law", values="chi_hom")
    assert curves.loc[0].to_numpy() == pytest.approx(dry_conductivity(cell), rel=0.005)

    phases, rve = notebook["phases"], notebook["rve"]
    own, delphin = curves.loc[0.9, ["own laws", "DELPHIN"]]
    steady = ml.transport_matrix(rve, phases, 25, 0.9, "flux").tensor[0, 0]
    assert own == pytest.approx(steady, rel=0.005)
    assert f"χ_hom = {own:.2f}" in notebook["update"](0.9, 25)

    by_own_laws = {name: one.chi(0.9) for name, one in phases.items()}
    by_delphins = {name: DRY[name] + 0.56e-3 * one.w(0.9) for name, one in phases.items()}
    first, second = (ml.conductivity(rve, chi, "flux").tensor for chi in (by_own_laws, by_delphins))
    assert own - delphin == pytest.approx((first - second)[0, 0], rel=0.02)


@pytest.mark.parametrize("cell", CELLS)
def test_the_weak_form_takes_them_and_its_water_jumps_at_the_joints(cell):
    notebook = run_until("compared", "06", **MINE, **CELLS[cell], phi=0.8, elements=2)
    assert notebook["chi_hom"] == pytest.approx(notebook["same_mesh"].chi_hom, rel=0.002)
    assert notebook["mean_w"] == pytest.approx(notebook["first_w"], rel=1e-6)

    drawn = pd.read_csv("results/figures/fig08_fields.csv")
    on_joints = drawn.groupby(["x", "y"]).filter(lambda node: len(node) == 2)
    tuff, lime = ml.read_materials("mine.csv").values()
    assert len(on_joints) > 40
    for _, node in on_joints.groupby(["x", "y"]):
        phi = node["phi"].iloc[0]
        assert np.sort(node["w"]) == pytest.approx([lime.w(phi), tuff.w(phi)], rel=1e-3)


def renamed(*names):
    groups = dict(zip(names, STONES.subdomains.values(), strict=True))
    return type(STONES)(STONES.p, STONES.t).with_subdomains(groups)


def test_the_groups_may_be_named_after_their_materials():
    write_gmsh("named.msh", renamed("TUFF", "My Lime"))
    dry = run_until("dry", "08", mesh_file="named.msh", **MINE)["dry"]
    assert dry.tensor[0, 0] == pytest.approx(dry_conductivity("mesh"))


def test_what_the_notebooks_cannot_test_is_refused():
    write_gmsh("unnamed.msh", renamed("1", "2"))
    write_gmsh("tuff.msh", renamed("tuff", "mortar"))
    write_gmsh("no_stones.msh", renamed("", "mortar").remove_elements(STONES.subdomains["stone"]))
    write_gmsh("solid.msh", round_stones([0.5] * 3, 0.3, 4, rim=20))
    for parameters, words in [
        ({"mesh_file": "unnamed.msh"}, r"named mortar, and blocks. It has \['1', '2'\]"),
        ({"mesh_file": "no_stones.msh"}, r"named mortar, and blocks. It has \['mortar'\]"),
        ({"mesh_file": "tuff.msh", "materials": "mine.csv"}, "'tuff' as block_material"),
        ({"mesh_file": "solid.msh"}, "needs a plane one"),
        ({"mesh_file": "stones.msh"}, "400 m across.*Check mesh_unit"),
        (CELLS["mesh"] | {"joint": 0.03}, "either mesh_file, or a bond"),
        (MINE | {"block_material": "tuf"}, "block_material.*Did you mean 'Tuff'"),
        (MINE | {"phi": 1}, "phi must be at most 0.999"),
    ]:
        with pytest.raises(ValueError, match=words):
            run_until("chi_hom", "06", **parameters)


def test_the_three_notebooks_build_the_same_masonry():
    def builder(number):
        cells = nbformat.read(NOTEBOOKS[number], 4).cells
        reads, builds = (cell.source for cell in cells if "read_cell(" in cell.source)
        return reads, builds[builds.index("known = ") :]

    assert builder("06") == builder("07") == builder("08")
