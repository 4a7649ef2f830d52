"""The catalogue's historic materials, its doubts, and the stones that it lacks."""

import csv
import pickle
import re

import pytest
from made_up import FROM_CONSTANTS, case_of

import masonry_lib as ml
from masonry_lib.materials.catalogue import caveats, named_material
from masonry_lib.walls.plane import plane_section
from masonry_lib.walls.room import ROOM

DOUBTED = "MASEA lime plaster"
# Where the name was taken, or the material was there already
OUR_NAMES = {
    "lime plaster": "MASEA lime plaster",
    "old brick Dresden ZP": "old Dresden brick ZP",
    "lime-cement plaster": "outside render",
}


def wall_of(block, *inside):
    masonry = {"block_material": block, "mortar_material": block, "mortar_share": 0}
    return {
        "format": 1,
        "azimuth": 240,
        "masonry": masonry | {"thickness": 0.3},
        "inside": [{"material": name, "thickness": 0.01} for name in inside],
    }


@pytest.mark.parametrize("table", ["measured", "layers", "historic/historic"])
def test_the_catalogue_holds_the_published_constants(table, shared):
    with (shared / f"materials/{table}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 9
    for row in rows:
        renamed = OUR_NAMES if "historic" in table else {"lime plaster": "water-repellent render"}
        ours = FROM_CONSTANTS[renamed.get(row["name"], row["name"])]
        values = {
            "density": ours.density,
            "heat_capacity": ours.heat_capacity,
            "conductivity": ours.chi(0),
            "mu": ours.mu,
            "w_80": ours.w(0.8),
            "w_f": ours.w(1),
            "absorption": ours.diffusivity.absorption,
        }
        for key in (key for key in values if row[key]):
            assert values[key] == pytest.approx(float(row[key]), rel=3e-3), (ours.name, key)
        notes = ml.CATALOGUE[ours.name].notes
        is_doubted = any(note.kind == "doubt" and "unconfirmed" in note for note in notes)
        assert ours.source and is_doubted == ("unconfirmed" in row.get("note", ""))


def test_no_material_is_listed_twice_and_the_manual_names_each(root):
    numbers = {(one.density, one.heat_capacity, one.mu) for one in FROM_CONSTANTS.values()}
    assert len(numbers) == len(FROM_CONSTANTS)
    manual = (root / "docs/materials.md").read_text(encoding="utf-8")
    assert [name for name in ml.CATALOGUE if not re.search(f"[|,] {name}(,| [|(])", manual)] == []


def test_a_wall_file_tells_a_doubt_once():
    with pytest.warns(ml.NoteWarning) as told:
        case = ml.describe_wall(wall_of("solid brick", DOUBTED, DOUBTED.upper()))
    (note,) = [one.message.note for one in told if "unconfirmed" in str(one.message)]
    assert note.kind == "doubt"
    assert plane_section(case).notes.count(note) == 1

    plaster = case.wall.layers[-1].material
    assert plaster == ml.CATALOGUE[DOUBTED]
    assert not plaster.doubts  # which would make a verdict incomplete
    assert caveats([plaster]) == []
    assert caveats([pickle.loads(pickle.dumps(ml.CATALOGUE[DOUBTED]))]) == [note]


@pytest.mark.parametrize("stone", ["limestone", "Granite", "Portland stone", "rhenish tuff"])
def test_a_stone_that_we_lack_is_answered_with_what_to_bring(stone):
    advice = "five numbers.*conductivity.*mu.*w_80 and w_f.*absorption.*`materials`"
    with pytest.raises(KeyError, match=advice) as raised:
        ml.CATALOGUE[stone]
    assert raised.value.args == (stone,)
    assert stone not in ml.CATALOGUE
    with pytest.raises(ValueError, match=f"block_material = '{stone}'.*Cotta sandstone.*{advice}"):
        ml.describe_wall(wall_of(stone))


@pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
def test_the_table_that_is_asked_for_gives_a_stone_that_lacks_nothing(tmp_path):
    with pytest.raises(KeyError) as raised:
        ml.CATALOGUE["limestone"]
    header = re.search(r"header (\S+)\.", str(raised.value))[1]
    (tmp_path / "mine.csv").write_text(f"{header}\nlimestone,stone,2100,850,1.2,25,8,150,0.04")
    case = ml.describe_wall(wall_of("limestone") | {"materials": "mine.csv"}, tmp_path)
    stone = case.phases["block"]
    assert (stone.kind, stone.unknown, stone.w(1)) == ("stone", (), pytest.approx(150))


def test_another_name_is_answered_with_the_nearest():
    with pytest.raises(KeyError, match=r"Did you mean 'softwood'\?$"):
        ml.CATALOGUE["soft wood"]
    assert named_material("board", "SOFTWOOD", ml.CATALOGUE) is ml.CATALOGUE["softwood"]


@pytest.mark.parametrize("from_a_file", [False, True])
def test_a_run_tells_the_doubt_unless_a_wall_file_has(year, from_a_file):
    with pytest.warns(ml.NoteWarning) as told:
        wall = [(ml.CATALOGUE["solid brick"], 0.3), *[(ml.CATALOGUE[DOUBTED], 0.01)] * 2]
        if from_a_file:
            wall = ml.describe_wall(wall_of("solid brick", DOUBTED)).wall
        run = ml.wall_in_weather(case_of(wall, year[:24], room=ROOM), progress=False)
    assert sum("unconfirmed" in str(one.message) for one in told) == 1
    assert sum("unconfirmed" in note for note in run.notes) == 1
