"""Notes have a kind wherever they come from, and each is told once."""

import copy
import json
import pickle
import warnings

import numpy as np
import pytest
from made_up import case_of, maritime_table
from PIL import Image

import masonry_lib as ml
from masonry_lib.walls.room import ROOM

WALL_FILE = """format = 1
azimuth = 240
materials = "mine.csv"

[masonry]
block_material = "my brick"
mortar_material = "water-repellent render"
picture = "wall.tif"
view = "face"
width = 0.6
thickness = 0.1

[[inside]]
material = "my foam"
thickness = 0.02

[weather]
file = "site.csv"

[room]
file = "room.csv"
"""


@pytest.fixture
def told_and_kept(tmp_path):
    """From a file in which much is amiss to its verdict: all warnings, and the verdict."""
    (tmp_path / "wall.toml").write_text(WALL_FILE)
    (tmp_path / "mine.csv").write_text(
        "name,density,c,lambda,b,mu,w_f,w_80,A\n"
        "my brick,1800,850,0.7,,12,200,8,0.3\nmy foam,30,1400,0.03,1,50,10,1,0\n"
    )
    air = maritime_table()[["t", "phi"]][:48]
    air.to_csv(tmp_path / "site.csv")
    air.assign(t=20, phi=0.5, co2=600).to_csv(tmp_path / "room.csv")
    joints = ml.running_bond((0.19, 0.09), 0.02, (3, 4)).pixelated(63, 88).labels
    page = Image.fromarray(np.uint8(255) * (1 - joints))
    page.save(tmp_path / "wall.tif", save_all=True, append_images=[page])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        verdict = ml.assess(ml.read_wall_file(tmp_path / "wall.toml"), max_years=2)
    return [one for one in caught if issubclass(one.category, UserWarning)], verdict


def test_each_note_is_told_once_at_the_users_line_and_reaches_the_verdict(told_and_kept):
    told, verdict = told_and_kept
    assert {one.filename for one in told} == {__file__}
    assert {ml.NoteWarning} == {one.category for one in told}
    kinds = {
        "first of its 2 pages": "left out",  # the picture
        "conductivity_supplement = 8": "assumed",  # a material
        "no rain": "doubt",  # the weather, which both its reader and the run know
        "'co2'": "left out",  # the room
        "run straight through": "assumed",  # the wall file
        "my foam, is taken for insulation": "assumed",  # a role
        "far tighter than": "doubt",  # the masonry's layers
        "clear sky": "assumed",  # the run
        "has not settled": "doubt",  # the verdict
    }
    for words, kind in kinds.items():
        assert [one.message.note.kind for one in told if words in str(one.message)] == [kind], words
        kept = "assumed" if words == "far tighter than" else kind  # the verdict has meshed it
        assert [note.kind for note in verdict.notes if words in note] == [kept], words
    assert len({str(one.message) for one in told}) == len(told)
    assert all(isinstance(note, ml.Note) for note in (*verdict.notes, *verdict.run.notes))


def test_a_note_is_a_string_that_keeps_its_kind():
    note = ml.Note("The vane is stuck.", "doubt")
    assert json.dumps([note]) == '["The vane is stuck."]'
    for twin in (copy.deepcopy(note), copy.copy(note), pickle.loads(pickle.dumps(note))):
        assert (twin, twin.kind) == ("The vane is stuck.", "doubt")
    with pytest.raises(ValueError, match="Did you mean 'assumed'"):
        ml.Note("It is.", "assume")


@pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
def test_a_users_plain_text_is_kept_as_a_note(year):
    weather = year[:48].copy()
    weather.attrs["notes"] = ["From the mill's own mast."]
    run = ml.wall_in_weather(case_of([(ml.SANDSTONE, 0.1)], weather, room=ROOM))
    assert (run.notes[0], run.notes[0].kind) == ("From the mill's own mast.", "read")
    assert any("No azimuth is given" in note for note in run.notes)
