"""Walls, their layers' roles, and cases: whole, changed in one thing, and taken apart."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from made_up import case_of, maritime_table

import masonry_lib as ml
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.site import driving_rain

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
BRICK, WOOL, PLASTER = KNOWN["modern brick"], KNOWN["mineral wool"], KNOWN["inside base plaster"]
SECTION = ml.running_bond((0.115, 0.071), 0.012, (3, 1), periodic=False)
PHASES = {"block": KNOWN["solid brick ZC"], "mortar": KNOWN["lime-cement mortar"]}
BEHIND = "humidity behind the insulation"

WALL_FILE = """format = 1
azimuth = 240

[masonry]
block_material = "solid brick ZC"
mortar_material = "lime-cement mortar"
mortar_share = 0.2
thickness = 0.25

[[inside]]
material = "mineral wool"
thickness = 0.05
new = true

[[inside]]
sd = 2
new = true

[[inside]]
material = "old oak"
thickness = 0.02
role = "Lining"

[weather]
file = "site.csv"
latitude = 51
longitude = 0
utc_offset = 0
rain_exposure = 0.15
absorptance = 0.6
leak = 0.05

[room]
climate = "EN 15026 high"
"""


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    maritime_table().to_csv(folder / "site.csv")
    (folder / "wall.toml").write_text(WALL_FILE)
    return ml.read_wall_file(folder / "wall.toml")


@pytest.fixture
def days(case):
    return replace(case, weather=case.weather[:240])


def roles(*layers):
    return [layer.role for layer in ml.Wall(layers).layers]


def test_roles_follow_from_kinds_and_places_without_a_guess():
    wall = ml.Wall(
        [
            ml.Layer(KNOWN["outside render"], 0.01),
            ml.Layer(KNOWN["old oak"], 0.05),
            ml.Layer(WOOL, 0.05),
            ml.Layer(KNOWN["pumice concrete"], 0.1),  # light, and conducts as insulation might
            ml.Layer(PLASTER, 0.06),  # heavier
            ml.Foil(2),
            ml.Layer(KNOWN["calcium silicate board"], 0.06, new=True),
        ]
    )
    assert [layer.role for layer in wall.layers] == [
        "render", "facing", "insulation", "masonry", "lining", "foil", "insulation",
    ]  # fmt: skip
    assert not wall.notes
    assert (wall.thickness, wall.existing.thickness) == pytest.approx((0.33, 0.27))


def test_what_kinds_do_not_tell_is_guessed_and_noted():
    mine, foam = replace(BRICK, kind="unknown"), replace(PLASTER, conductivity=0.06)
    wall = ml.Wall([ml.Layer(mine, 0.3), ml.Layer(foam, 0.04)])
    assert [layer.role for layer in wall.layers] == ["masonry", "insulation"]
    assert [note.kind for note in wall.notes] == ["assumed", "assumed"]
    stated = [ml.Layer(mine, 0.3, "masonry"), ml.Layer(foam, 0.04, "lining")]
    assert roles(*stated) == ["masonry", "lining"] and not ml.Wall(stated).notes


def test_an_inferred_role_follows_a_change_and_a_stated_one_stays():
    brick, plaster = ml.Wall([ml.Layer(BRICK, 0.3), ml.Layer(PLASTER, 0.04)]).layers
    assert roles(brick, replace(plaster, material=WOOL)) == ["masonry", "insulation"]
    assert roles(plaster, brick) == ["facing", "masonry"]
    assert roles(brick, replace(plaster, material=WOOL, role="lining")) == ["masonry", "lining"]


def test_a_slight_or_new_leaf_behind_insulation_only_lines_the_wall():
    old, wool = ml.Layer(BRICK, 0.15), ml.Layer(WOOL, 0.06)
    assert roles(old, wool, ml.Layer(BRICK, 0.115))[-1] == "masonry"
    assert roles(old, wool, ml.Layer(BRICK, 0.05))[-1] == "lining"
    assert roles(old, wool, ml.Layer(BRICK, 0.115, new=True))[-1] == "lining"
    assert roles(old, ml.Layer(BRICK, 0.115, new=True))[-1] == "lining"
    assert roles(old, ml.Layer(KNOWN["softwood"], 0.02))[-1] == "lining"


def test_the_parts_of_a_split_layer_have_its_role():
    assert roles(ml.Layer(BRICK, 0.36), ml.Layer(BRICK, 0.02)) == ["masonry"] * 2
    assert roles((BRICK, 0.02), (BRICK, 0.03), (PLASTER, 0.02)) == ["masonry", "masonry", "lining"]


@pytest.mark.parametrize("outer", [0.114, 0.116])
def test_the_inner_leaf_is_the_masonry_whichever_is_heavier(outer, year):
    def judge(wall):
        return ml.assess(case_of(wall, year[:48], 240), max_years=1)

    leaves = [ml.Layer(BRICK, outer), ml.Layer(WOOL, 0.06), ml.Layer(BRICK, 0.115, "masonry")]
    stated = judge(ml.Wall(leaves))
    assert stated.table["place"][BEHIND] == f"{1000 * outer + 60:.0f} mm from outside"
    assert "two leaves" not in repr(stated) and "is taken for" not in repr(stated)

    unstated = judge(ml.Wall([*leaves[:2], ml.Layer(BRICK, 0.115)]))
    listed = judge([(layer.material, layer.thickness) for layer in leaves])
    for verdict, words in ((unstated, "between two leaves"), (listed, "taken for the masonry")):
        assert verdict.table["place"][BEHIND] == stated.table["place"][BEHIND]
        assert [note.kind for note in verdict.notes if words in note] == ["assumed"]


def test_a_file_states_roles_and_new_layers(case):
    marks = [(layer.role, layer.new) for layer in case.wall.layers]
    assert marks == [("masonry", False), ("insulation", True), ("foil", True), ("lining", False)]
    assert [layer.role for layer in case.wall.existing.layers] == ["masonry", "cavity", "lining"]
    assert (case.site.rain_exposure, case.site.absorptance) == (0.15, 0.6)


def test_a_case_from_a_file_gives_the_verdict_of_one_made_in_python(case):
    whole = ml.assess(case)
    masonry = ml.masonry_layers(case.cell, PHASES)
    layers = [*masonry, (WOOL, 0.05), ml.Foil(2), (KNOWN["old oak"], 0.02)]
    long = ml.assess(
        case_of(layers, case.weather, 240, room="EN 15026 high", leak=0.05, rain_exposure=0.15)
    )
    columns = ["value", "place"]  # a list has no new layers, and so no other wall of today
    pd.testing.assert_frame_equal(whole.table[columns], long.table[columns])
    assert np.array_equal(whole.run.water, long.run.water)
    assert any("Only the face is known" in note for note in whole.notes)


def test_a_run_takes_the_whole_case(days):
    run = ml.wall_in_weather(days, repeat=2)
    (leak,) = run.simulation.sources.values()
    caught = 2 * 0.15 * driving_rain(days.weather, 240).sum()
    assert leak.total_water[-1] == pytest.approx(0.05 * caught, rel=1e-4) and caught > 1


def test_layers_keep_their_numbers_when_masonry_or_a_leak_divides_them(year):
    wall = ml.Wall([ml.Masonry(SECTION, PHASES), ml.Layer(PLASTER, 0.02)])
    case = ml.Case(wall, ml.Site(year[:2], 60, leak=0.1))
    run = ml.wall_in_weather(case, phi=[0.5, 0.9], sources={2: ml.Source(heat=100)})
    masonry = sum(d * material.w(0.5) for material, d in ml.masonry_layers(SECTION, PHASES))
    water = masonry + 0.02 * PLASTER.w(0.9)
    assert run.water[0] == pytest.approx(water, rel=1e-4)
    assert sum(one.heat[-1] for one in run.simulation.sources.values()) == pytest.approx(2)


def test_one_thing_is_changed_in_one_line_and_the_rest_stays(case):
    turned = replace(case, azimuth=45)
    assert (turned.site.azimuth, case.site.azimuth) == (45, 240)
    assert (turned.wall, turned.site.leak, turned.climate) == (case.wall, 0.05, case.climate)
    assert replace(case, room="ISO 13788 class 2").climate == "ISO 13788 class 2"

    other = replace(case, phases=PHASES | {"block": BRICK})
    assert other.wall.layers[0].name == "modern brick in lime-cement mortar"
    assert other.wall.layers[1:] == case.wall.layers[1:] and other.notes == case.notes

    coated = case.with_new(outside=[(PLASTER, 0.01), (WOOL, 0.1)])
    assert [layer.role for layer in coated.wall.layers[:3]] == ["render", "insulation", "masonry"]
    assert coated.wall.existing.thickness == case.wall.existing.thickness


def test_a_case_is_sent_to_another_process(days):
    scaled = replace(days, phases=PHASES | {"block": BRICK.scaled(absorption=2)})
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        there = pool.submit(ml.assess, scaled, max_years=1).result()
    here = ml.assess(scaled, max_years=1)
    pd.testing.assert_frame_equal(there.table, here.table)
    assert [(note, note.kind) for note in there.notes] == [(note, note.kind) for note in here.notes]
    assert pickle.loads(pickle.dumps(days)).notes == days.notes


def test_a_case_without_a_room_has_the_usual_one_and_says_so(year):
    site, layers = ml.Site(year[:48], 240), [(BRICK, 0.1)]
    assumed, named, steady = (
        ml.wall_in_weather(ml.Case(layers, site, room)) for room in (None, "EN 15026 normal", ROOM)
    )
    assert np.array_equal(assumed.water, named.water) and assumed.water[-1] != steady.water[-1]
    assert "No room is given, so it follows EN 15026 normal." in assumed.notes
    assert "The room is held at 20 °C and φ = 0.5." in steady.notes


def test_a_guess_follows_the_weather_until_it_is_stated(year):
    case = ml.Case([(BRICK, 0.1)], ml.Site(year))
    turned = year.assign(wind_direction=(year["wind_direction"] + 90) % 360)
    assert replace(case, weather=turned).azimuth == case.azimuth + 90
    assert set(pickle.loads(pickle.dumps(case)).site.guesses) == {"azimuth", "exposure"}

    stated = replace(case.site, azimuth=240, weather=turned)
    assert stated.azimuth == case.azimuth == 240 and set(stated.guesses) == {"exposure"}
    assert set(replace(case.site, rain_exposure=0.4).guesses) == {"azimuth"}


def test_masonry_keeps_its_tables_until_its_cell_or_its_phases_change():
    masonry = ml.Masonry(SECTION, PHASES)
    table = masonry.pieces()[0].material
    assert replace(masonry, new=True).pieces()[0].material is table
    other = replace(masonry, phases=PHASES | {"block": BRICK}).pieces()[0].material
    assert other.chi(0.0) != pytest.approx(table.chi(0.0), rel=0.01)
    thicker = replace(masonry, cell=ml.running_bond((0.2, 0.071), 0.012, (3, 1), periodic=False))
    assert sum(piece.thickness for piece in thicker.pieces()) == pytest.approx(thicker.thickness)


def test_a_material_that_differs_only_in_its_kind_is_another_one(year):
    oak = KNOWN["old oak"]
    unknown = replace(oak, kind="unknown")
    masonry = ml.Masonry(SECTION, PHASES | {"block": unknown})
    masonry.pieces()
    (_, block), _ = replace(masonry, phases=PHASES | {"block": oak}).pieces()[0].material.parts
    assert block.kind == "timber"

    def judge(panel, start=None):
        case = case_of([ml.Layer(BRICK, 0.25), ml.Layer(panel, 0.03, "lining")], year[:48], 240)
        return ml.assess(case.with_new(inside=[(WOOL, 0.05)]), start=start, max_years=1)

    first = judge(unknown)
    assert judge(unknown, first).today is first.today
    assert "decay of the timber" in judge(oak, first).today.table.index


def test_heating_demand_counts_only_the_months_that_lose_heat(year):
    run = ml.wall_in_weather(case_of([(BRICK, 0.1)], year[:2], 240, room=ROOM))
    hourly = np.repeat([2.0, -1.0, 3.0], 730)
    joules = 3.6e6 * np.append(0, hourly.cumsum())
    flows = run.simulation.surfaces["right"]._replace(total_heat=joules)
    run = replace(run, simulation=replace(run.simulation, surfaces={"right": flows}))
    assert (run.heat_loss[-1], run.heating_demand) == pytest.approx((4 * 730, 5 * 730))


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda _: ml.Layer(BRICK, 0.3, role="masonary"), "Did you mean 'masonry'"),
        (lambda _: ml.Layer(BRICK, 380), "did you mean 0.38"),
        (lambda _: ml.Layer("modern brick", 0.38), "Take it from CATALOGUE"),
        (lambda _: ml.Layer(BRICK, 0.3, new="yes"), "new = 'yes'"),
        (lambda _: ml.Masonry(SECTION, {"block": BRICK}), "missing the phase 'mortar'"),
        (lambda _: ml.Wall(ml.Layer(BRICK, 0.3)), "must be a list"),
        (lambda _: ml.Wall([ml.Foil(2)]), "at least one"),
        (lambda case: ml.Case(case.wall, case.weather), "must be like Site"),
        (lambda case: ml.assess(case.wall), "Give a Case"),
        (lambda case: replace(case, azimuth=-45), "azimuth = -45"),
        (lambda case: replace(case, room="damp"), "'EN 15026 normal'"),
        (lambda case: ml.wall_in_weather(case, sources={1: ml.Source(1)}), "has a source"),
    ],
)
def test_a_slip_is_named(slip, words, days):
    with pytest.raises(ValueError, match=words):
        slip(days)


def test_a_misspelt_change_is_never_dropped(days):
    with pytest.raises(TypeError, match="Did you mean 'rain_exposure'"):
        replace(days, rain_exposur=0)
    for call in (ml.assess, ml.wall_in_weather):
        with pytest.raises(TypeError, match="rain_exposure"):
            call(days, rain_exposure=0)
