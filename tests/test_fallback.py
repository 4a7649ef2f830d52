"""Where layers do not suffice: the section that stands for a masonry, and its lean mesh."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from made_up import case_of

import masonry_lib as ml
from masonry_lib.cells.stand_in import equivalent_section
from masonry_lib.walls.fallback import mesh_where_needed
from masonry_lib.walls.meshing import wall_mesh
from masonry_lib.walls.plane import dry_resistance
from masonry_lib.walls.regions import cut_into_regions
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.site import driving_rain

BRICK, BOARD = ml.CATALOGUE["modern brick"], ml.CATALOGUE["calcium silicate board"]
TIGHT = {"block": BRICK, "mortar": ml.CATALOGUE["water-repellent render"]}
SERVED = {"block": BRICK, "mortar": ml.CATALOGUE["lime-cement mortar"]}
SECTION = ml.running_bond((0.115, 0.071), 0.012, (2, 1), periodic=False)


def bond(name, leaves, collar="filled"):
    return ml.brickwork(name, (0.25, 0.06), 0.015, leaves, collar=collar)


def straight_through(share):
    y = 0.1 * np.array([0, share, 1])
    return ml.Cell(np.array([0, 0.2]), y, np.array([[0], [1]], np.uint8), ("block", "mortar"))


def meshed(cell, phases=TIGHT):
    return mesh_where_needed(ml.Wall([ml.Masonry(cell, phases)]))


def test_a_stretcher_becomes_a_course_of_the_same_area_for_its_border():
    section = equivalent_section(bond("stretcher", 1))
    half_course, half_joint = np.diff(section.y)
    assert half_course == pytest.approx(0.25 * 0.06 / (2 * (0.25 + 0.06)))
    assert half_course / (half_course + half_joint) == pytest.approx(0.25 * 0.06 / (0.265 * 0.075))


def test_a_plane_bond_stands_for_itself():
    section = equivalent_section(SECTION)
    assert np.diff(section.y) == pytest.approx([0.0355, 0.012, 0.0355])
    assert section.x == pytest.approx(SECTION.x)
    assert np.diff(equivalent_section(straight_through(0.2)).y) == pytest.approx([0.04, 0.01])


@pytest.mark.parametrize(
    ("name", "leaves", "collar", "courses"),
    [
        ("english", 3, "filled", {"01000", "00010"}),
        ("english", 2, "empty", {"020", "000"}),
        ("flemish", 3, "filled", {"01010", "01000", "00010"}),
        ("stretcher", 2, "empty", {"020"}),
    ],
)
def test_the_section_has_the_bond_s_collar_joints_and_share(name, leaves, collar, courses):
    cell = bond(name, leaves, collar)
    section = equivalent_section(cell)
    assert {"".join(map(str, row)) for row in section.labels if not row[0]} == courses
    assert section.x == pytest.approx(cell.z)
    assert section.fractions["block"] == pytest.approx(cell.fractions["block"])


def test_flemish_headers_keep_their_height_among_twice_as_many_stretchers():
    half_header, _, stretcher, _ = np.diff(equivalent_section(bond("flemish", 2)).y)
    assert 2 * half_header == pytest.approx(stretcher, rel=0.08)


def test_no_joint_bridges_a_void_without_a_brick():
    assert (
        equivalent_section(bond("flemish", 3, "empty")).grid[1] == 1
    ).sum() == 1  # beside the header
    assert (equivalent_section(bond("stretcher", 2, "empty")).grid[1] == 2).all()


def test_the_wall_keeps_its_thickness_marks_and_u_value_and_says_that_it_is_meshed():
    cell = bond("flemish", 2, "empty")
    masonry = ml.Masonry(cell, TIGHT, role="facing", new=True)
    wall = ml.Wall([masonry, ml.Foil(2), (BRICK, 0.2), ml.Layer(BOARD, 0.06, new=True)])
    jointed = pickle.loads(pickle.dumps(mesh_where_needed(wall)))
    assert jointed.layers[0].meshed
    for was, now in zip(wall.solids, jointed.solids, strict=True):
        assert (now.name, now.role, now.new) == (was.name, was.role, was.new)
        assert now.thickness == pytest.approx(was.thickness)
    (note,) = set(jointed.notes) - set(wall.notes)
    assert note.kind == "assumed"
    assert "are meshed, since water-repellent render is far tighter than modern brick" in note

    chi = {name: one.chi(0.0) for name, one in TIGHT.items()}
    exact = 0.25 / ml.conductivity(cell, chi, meshing=ml.Meshing(8, 4)).tensor[2, 2]
    masonry = cut_into_regions(jointed)["layer 1"]
    assert dry_resistance([masonry]) == pytest.approx(exact, rel=3e-3)
    assert wall_mesh(cut_into_regions(jointed)).nvertices < 800


def test_a_wall_that_layers_serve_or_that_the_user_meshed_stays_as_it_is():
    own = ml.Masonry(SECTION, TIGHT, meshed=True)
    for layers in ([ml.Masonry(SECTION, SERVED)], [own], [ml.Masonry(SECTION, TIGHT), own]):
        wall = ml.Wall(layers)
        assert mesh_where_needed(wall) is wall


def test_of_two_leaves_the_outer_is_meshed_and_layers_are_trusted_behind_it():
    leaf = ml.Masonry(SECTION, TIGHT)
    wall = mesh_where_needed(ml.Wall([leaf, (BRICK, 0.05), leaf]))
    assert [one.meshed for one in wall.layers[::2]] == [True, False]
    assert wall.thickness == pytest.approx(2 * leaf.thickness + 0.05)
    assert not any(region.material.doubts for region in cut_into_regions(wall).values())
    assert sum("which the rain does not meet" in note for note in wall.notes) == 1
    with pytest.warns(ml.NoteWarning, match="far tighter"):
        assert leaf.pieces()[0].material.doubts  # the user's own is as it was


def test_a_drawn_bond_is_meshed_and_a_picture_without_courses_is_not():
    drawn = meshed(ml.running_bond((0.11, 0.07), 0.01, (2, 2), False).pixelated(23, 31))
    assert drawn.layers[0].meshed
    assert wall_mesh(cut_into_regions(drawn)).nvertices < 600

    specks = np.random.default_rng(1).random((40, 40)) < 0.4
    picture = replace(ml.Cell.from_array(specks, (0.4, 0.4)), phases=("block", "mortar"))
    left = meshed(picture)
    assert not left.layers[0].meshed
    assert [note.kind for note in left.notes if "too irregular" in note] == ["doubt"]


@pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
def test_a_tight_joint_takes_the_rain_on_its_share_of_the_face_from_the_blocks(year):
    """Beside a joint that holds no water worth the name, each block is a wall of its own."""
    start = np.convolve(driving_rain(year, 240), np.ones(240), "valid").argmax()
    days, sealed = year.iloc[start : start + 240], BRICK.scaled(absorption=1e-4, mu=1e4)
    walls = meshed(straight_through(0.3), {"block": BRICK, "mortar": sealed}), [(BRICK, 0.2)]
    jointed, plain = (
        ml.wall_in_weather(case_of(ml.Wall(getattr(w, "layers", w)), days, 240, room=ROOM))
        for w in walls
    )
    gained, alone = (run.water[-1] - run.water[0] for run in (jointed, plain))
    assert gained == pytest.approx(0.7 * alone, rel=0.03)
