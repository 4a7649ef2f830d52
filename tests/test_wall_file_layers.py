"""The wall file's keys for foils, cavities, repellents, rubble cores and plain masonry."""

import pickle
import tomllib
from dataclasses import replace

import pytest

import masonry_lib as ml
from masonry_lib.files import wall_climates
from masonry_lib.walls.plane import dry_resistance, plane_section

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")

KNOWN = ml.CATALOGUE
PLAIN = {"material": "solid brick", "thickness": 0.3}
LEAF = {
    "block_material": "sandstone", "mortar_material": "mortar", "mortar_share": 0, "thickness": 0.2,
}  # fmt: skip


@pytest.fixture
def written(tmp_path, monkeypatch, year):
    """The case of some sections, once they have been written and have read back unchanged."""
    monkeypatch.setattr(wall_climates, "example_weather", lambda: year[:48])  # it is slow to read

    def case(**sections):
        content = {"format": 1, "azimuth": 240, "masonry": PLAIN} | sections
        path = ml.write_wall_file(tmp_path / "wall.toml", content)
        assert tomllib.loads(path.read_text(encoding="utf-8")) == content
        return pickle.loads(pickle.dumps(ml.read_wall_file(path)))

    return case


def resistance(case):
    return dry_resistance(plane_section(case).regions.values())


def test_masonry_of_one_plain_material(written):
    case = written()
    assert case.layers == [(KNOWN["solid brick"], 0.3)]
    assert (case.wall.layers[0].role, case.wall.notes) == ("masonry", ())
    assert resistance(case) == pytest.approx(0.3 / 0.6)
    other = replace(case, phases={"block": ml.SANDSTONE, "mortar": ml.MORTAR})
    assert resistance(other) == pytest.approx(0.3 / 1.9)


def test_a_layer_states_its_sensitivity(written):
    board = {"material": "wood fibre board", "thickness": 0.06}
    case = written(
        masonry=PLAIN | {"sensitivity": "resistant"},
        inside=[board | {"sensitivity": "very sensitive"}, board],
    )
    materials = [material for material, _ in case.layers]
    assert [one.sensitivity for one in materials] == ["resistant", "very sensitive", "sensitive"]
    assert [any("mould" in note for note in one.notes) for one in materials] == [False, False, True]


def test_an_adaptive_foil_is_ours_or_a_table(written):
    own = {"sd": [[0.25, 10], [0.75, 2], [0.9, 0.3]]}
    _, ours, theirs = written(inside=[{"sd": "adaptive", "new": True}, own]).wall.layers
    assert (ours.new, ours.notes) == (True, ml.ADAPTIVE_FOIL.notes)
    assert ours.sd([0, 0.9]) == pytest.approx([4.38, 0.09])
    assert not theirs.new
    assert theirs.sd([0, 0.5, 1]) == pytest.approx([10, 6, 0.3])


def test_a_repellent_stands_before_what_it_treats(written):
    (usual, _) = written(outside=[{"repellent": 0.008, "new": True}]).wall.layers
    assert usual == ml.Repellent(0.008, new=True)
    (measured, _) = written(outside=[{"repellent": 0.02, "absorption": 0.004}]).wall.layers
    assert measured == ml.Repellent(0.02, 0.004)


def test_a_cavity_is_still_or_ventilated(written):
    still = written(outside=[PLAIN, {"air": 0.05}])
    assert [layer.role for layer in still.wall.layers][1:] == ["cavity", "masonry"]
    assert resistance(still) == pytest.approx(0.5 + 0.18 + 0.5, abs=0.005)  # ISO 6946
    cavity = written(outside=[PLAIN, {"air": 0.04, "air_changes": 20, "new": True}]).wall.layers[1]
    assert (cavity.thickness, cavity.air_changes, cavity.new) == (0.04, 20, True)


def test_a_core_lies_between_two_like_leaves(written):
    case = written(masonry=LEAF | {"core": 0.4, "core_mortar_share": 1})
    assert [layer.role for layer in case.wall.layers] == ["masonry"] * 3
    assert resistance(case) == pytest.approx(2 * 0.2 / 1.9 + 0.4 / 0.87)
    assert sum("0.8 m thick: two like leaves of 0.2 m" in note for note in case.notes) == 1


def test_a_core_may_be_of_other_materials(written):
    own = {"core_material": "sandstone", "core_mortar_material": "open mortar", "core_voids": 0.1}
    core = written(masonry=PLAIN | {"core": 0.25} | own).wall.layers[1]
    assert (core.stone, core.mortar) == (ml.SANDSTONE, KNOWN["open mortar"])
    assert (core.thickness, core.mortar_share, core.voids) == (0.25, 0.4, 0.1)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"outside": [{"air": 40}]}, r"\[\[outside\]\] 1: air = 40 .* did you mean 0.04"),
        ({"outside": [{"air_changes": 10}]}, "air must be given too"),
        ({"outside": [{"air": 0.04, "air_changes": -1}]}, "air_changes = -1"),
        ({"outside": [{"material": "Air", "thickness": 0.04}]}, "a layer with air = 0.04"),
        ({"outside": [{"repellent": 10}]}, "repellent = 10 .* did you mean 0.01"),
        ({"outside": [PLAIN | {"repellent": 0.01}]}, "repellent does not go with material"),
        ({"inside": [{"repellent": 0.01}]}, "must stand before the layer that it treats"),
        ({"inside": [{"sd": "smart"}]}, 'a number in m, or "adaptive"'),
        ({"inside": [{"sd": [0.3, 10]}]}, "pairs of phi and sd"),
        ({"inside": [{"sd": [[25, 10], [90, 0.3]]}]}, "sd: phi = 25 .* did you mean 0.25"),
        ({"inside": [{"sd": [[0.9, 0.3], [0.25, 10]]}]}, r"\[\[inside\]\] 1: sd: phi"),
        ({"inside": [PLAIN | {"sensitivity": "sensitiv"}]}, "Did you mean 'sensitive'"),
        ({"masonry": LEAF | {"core": 400}}, "core = 400 .* did you mean 0.4"),
        ({"masonry": LEAF | {"core": 0.4, "core_mortar_share": 40}}, "core_mortar_share = 40"),
        ({"masonry": LEAF | {"core_voids": 0.1}}, "core_voids needs core"),
        ({"masonry": PLAIN | {"core": 0.4}}, "needs a core_mortar_material"),
        ({"masonry": LEAF | {"material": "concrete"}}, "material does not go with"),
    ],
)
def test_a_slip_is_named(written, sections, words):
    with pytest.raises(ValueError, match=words):
        written(**sections)
