"""Decks for CalculiX, and meshes to and from other programs."""

import meshio
import numpy as np
import pytest

import masonry_lib as ml
from masonry_lib.files.meshes.decks import run_calculix
from masonry_lib.files.saving import replacing

CHI = {"block": 1.9, "mortar": 0.87}
EVEN = ml.Meshing(5, 2, 1)
GMSH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "deck"
1 2 "soffit"
2 1 "stone"
2 2 "fill"
$EndPhysicalNames
$Nodes
7
1 0 0 0
2 2 0 0
3 2 1 0
4 0 1 0
5 2 2 0
6 0 2 0
7 9 9 0
$EndNodes
$Elements
5
1 1 2 1 1 5 6
2 1 2 2 2 1 2
3 3 2 1 1 1 2 3 4
4 2 2 2 2 4 3 5
5 2 2 2 2 4 5 6
$EndElements
"""
ABAQUS = """*NODE
1, 0, 0
2, 2, 0
3, 2, 1
4, 0, 1
5, 2, 2
6, 0, 2
*ELEMENT, TYPE=CPS4, ELSET=stone
1, 1, 2, 3, 4
*ELEMENT, TYPE=CPS4, ELSET=fill
2, 4, 3, 5, 6
*NSET, NSET=deck
5, 6
*NSET, NSET=soffit
1, 2
"""


def test_calculix_gives_its_known_value_on_the_papers_cell(program, tmp_path):
    program("ccx")
    deck = ml.write_deck(tmp_path / "pièce 1.inp", ml.stack_bond(), CHI, meshing=EVEN)
    assert run_calculix(deck) == pytest.approx([-1.47838, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("cell", "chi"),
    [
        (ml.flemish_bond(head_joint=0.015), CHI),
        (ml.running_bond(), {"block": [[2, 0.4], [0.4, 1]], "mortar": (0.5, 0.8)}),
        (ml.Cell.from_array(np.eye(4, dtype=int), (0.3, 0.2)), {0: 1.9, 1: 0.1}),
    ],
    ids=["flemish", "anisotropic", "skewed"],
)
def test_calculix_agrees_with_our_mean_flux(program, tmp_path, cell, chi):
    program("ccx")
    deck = ml.write_deck(tmp_path / "cell.inp", cell, chi, (2, -1), meshing=EVEN)
    ours = -ml.conductivity(cell, chi, meshing=EVEN).tensor @ [2, -1]
    assert run_calculix(deck) == pytest.approx(ours, rel=1e-4)


def test_a_phases_name_cannot_add_a_keyword_to_the_deck(tmp_path):
    name = "stone\n*INCLUDE, INPUT=other.inp"
    cell = ml.Cell.from_array([[name, "b"], ["b", "b"]])
    deck = ml.write_deck(
        tmp_path / "cell.inp", cell, {name: 2, "b": 1}, program="abaqus"
    ).read_text()
    assert "*INCLUDE" not in deck
    assert deck.count("*ELEMENT, TYPE=DC2D4") == 2


def test_abaqus_gets_an_anisotropic_conductivity_in_its_own_order(tmp_path):
    """The scripting reference of Abaqus lists k11, k12, k22, k13, k23, k33 for Conductivity."""
    chi = {"block": [[2, 0.4], [0.4, 1]], "mortar": (0.5, 0.8)}
    deck = ml.write_deck(tmp_path / "cell.inp", ml.stack_bond(), chi, program="abaqus")
    cards = deck.read_text().split("*CONDUCTIVITY, TYPE=ANISO\n")[1:]
    values = [[float(word) for word in card.splitlines()[0].split(",")] for card in cards]
    assert values == [[2, 0.4, 1, 0, 0, 2], [0.5, 0, 0.8, 0, 0, 0.5]]


def test_rounding_noise_does_not_change_a_deck(tmp_path):
    def deck(noise):
        cell = ml.stack_bond(block=(0.29 * (1 + noise), 0.065), joint=0.01 * (1 - noise))
        chi = {"block": [[1.9, noise], [noise, 1.9 + noise]], "mortar": 0.87 - noise}
        return ml.write_deck(tmp_path / "a.inp", cell, chi, (-1, noise), meshing=EVEN).read_bytes()

    assert deck(0.0) == deck(2e-15) == deck(-2e-15)
    assert b"-0.0" not in deck(-0.0)


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
def test_fields_reach_paraview_whole(tmp_path, suffix):
    result = ml.conductivity(ml.running_bond(), CHI, meshing=EVEN)
    fields = {"t <K>": result.fluctuation[0], "q": result.flux[0]}
    back = meshio.read(ml.write_fields(tmp_path / f"cell{suffix}", result.mesh, fields))
    assert pytest.approx(result.mesh.p) == back.points[:, :2].T
    assert back.point_data["t__K_"] == pytest.approx(result.fluctuation[0])
    assert pytest.approx(result.flux[0]) == back.cell_data["q"][0][:, :2].T
    assert back.cell_data["phase"][0].sum() == len(result.mesh.subdomains["mortar"])


@pytest.mark.parametrize(("name", "text"), [("section.msh", GMSH), ("section.inp", ABAQUS)])
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_users_mesh_keeps_its_names(tmp_path, name, text, encoding):
    (tmp_path / name).write_text(text, encoding)
    mesh = ml.read_mesh(tmp_path / name)
    result = ml.steady_temperature(
        mesh, {"stone": 2, "fill": 1}, {"deck": (30, 0), "soffit": (15, 0)}
    )
    assert result.heat["deck"] == pytest.approx(2 * 15 / 1.5)


def test_a_file_that_is_no_mesh_is_named(tmp_path):
    (tmp_path / "cut.msh").write_text(GMSH[:150])
    with pytest.raises(ValueError, match="cut.msh is not a mesh"):
        ml.read_mesh(tmp_path / "cut.msh")
    (tmp_path / "empty.inp").touch()
    with pytest.raises(ValueError, match="empty.inp has no nodes"):
        ml.read_mesh(tmp_path / "empty.inp")


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "result.csv"
    path.write_text("earlier")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        ("result.csv", "earlier")
    ]
