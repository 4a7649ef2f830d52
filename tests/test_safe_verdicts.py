"""Ordinary walls on default settings: an unsafe one or a guess never passes, a sound one can."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import PLACE, case_of
from pick_curves import laboratory_material
from usual_walls import OLD, PLASTERBOARD, layer

import masonry_lib as ml
from masonry_lib.assessment.criteria.mould import DECLINE
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.site import driving_rain

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
FROST = ["frost cycles with ice", "frost: most ice at once", "frost: depth of the ice"]
ROOM_AIR, WATER = "lining that room air gets behind", "water in the timber"
DENSE = [layer("old Dresden brick ZP", 380)]
WALL_R = [layer("old brick Potsdam riding hall", 380), layer("perlite board", 120, new=True)]
WOOL, RENDER, BOARD = (
    layer("mineral wool", 100),
    layer("outside render", 20),
    "calcium silicate board",
)


@pytest.fixture(scope="module")
def filed(shared):
    return lambda name: ml.read_wall_file(shared / f"faults/verdicts/{name}.toml")


@pytest.fixture(scope="module")
def example():
    return ml.example_weather()


def with_layers(case, change):
    return replace(case, wall=ml.Wall(change(list(case.wall.layers))))


# Guesses


def test_a_paint_lets_rain_in_unless_it_is_rainproof(filed):
    painted = filed("limewash")
    verdict, bare = ml.assess(painted), ml.assess(with_layers(painted, lambda all: all[1:]))
    assert verdict.status == bare.status == "fail"
    assert any("rainproof = true" in note for note in verdict.notes)
    content = {"format": 1, "azimuth": 0, "masonry": {"material": "solid brick", "thickness": 0.3}}
    coat = ml.describe_wall(content | {"outside": [{"sd": 0.05, "rainproof": True}]}).wall.layers[0]
    assert ml.assess(with_layers(painted, lambda all: [coat, *all[1:]])).status == "pass"


@pytest.mark.parametrize(
    "outside",
    [[ml.ADAPTIVE_FOIL], [ml.Foil(0.1), ml.Foil(0.1)], [layer("lime plaster", 5), ml.Foil(0.05)]],
    ids=["adaptive", "two coats", "under a skim"],
)
def test_no_kind_of_paint_keeps_a_wall_dry(outside, year):
    def gained(coats):
        return np.ptp(
            ml.wall_in_weather(case_of([*coats, *OLD], year[:2000], 240, room=ROOM)).water
        )

    tight = [replace(one, rainproof=True) if isinstance(one, ml.Foil) else one for one in outside]
    assert gained(outside) > 0.8 * gained([]) > 3 * gained(tight)


def test_a_wall_file_without_weather_is_incomplete_unless_it_asks_for_the_example(filed, tmp_path):
    verdict = ml.assess(filed("no_weather"))
    assert (verdict.status, verdict.reason) == (
        "incomplete",
        "no weather file is given under [weather]",
    )
    assert "rain protection" not in repr(verdict)

    content = {"azimuth": 135, "masonry": {"material": "solid brick ZC", "thickness": 0.38}}
    for weather, status in [
        (None, "incomplete"),
        ({"annual_rain": 500}, "incomplete"),
        ({"example": True}, "pass"),
    ]:
        path = ml.write_wall_file(tmp_path / "wall.toml", content | {"weather": weather})
        assert ml.assess(ml.read_wall_file(path)).status == status
    with pytest.raises(ValueError, match="either a file, or example"):
        ml.write_wall_file(path, content | {"weather": {"example": True, "file": "a.epw"}})


def test_without_an_azimuth_the_wall_gets_the_most_driving_rain(example, year):
    for weather in (example, year):
        most = max(driving_rain(weather, azimuth).sum() for azimuth in range(0, 360, 3))
        assert driving_rain(weather, ml.Site(weather).azimuth).sum() == pytest.approx(
            most, rel=2e-3
        )
    assert replace(ml.Site(example), weather=year).azimuth == ml.Site(year).azimuth
    assert ml.Site(year.drop(columns="wind_direction")).azimuth == 0  # the shaded face
    verdict = ml.assess(case_of(WALL_R, example))
    assert verdict.status == ml.assess(case_of(WALL_R, example, 45)).status != "pass"
    assert "assumed to face 25°" in repr(verdict).partition("screening")[0]


def test_the_headline_names_an_exposure_that_is_only_assumed(year):
    assumed, stated = (
        ml.assess(case_of(OLD, year, 60, **given)) for given in ({}, {"rain_exposure": 0.4})
    )
    for shown in (repr, lambda verdict: verdict._repr_html_()):
        assert "exposure to 40%" in shown(assumed).partition("screening")[0]
        assert "exposure to 40%" not in shown(stated)


@pytest.mark.parametrize(
    ("column", "days", "status"),
    [
        ("rain", [(270, 306)], "incomplete"),
        ("rain", [(270, 274), (300, 304)], "incomplete"),
        ("wind_direction", [(270, 290)], "incomplete"),
        ("rain", [(270, 272)], "pass"),
    ],
)
def test_long_gaps_in_the_rain_or_the_wind_are_not_counted_as_dry(column, days, status, example):
    table = example.tz_localize(None)
    for start, end in days:
        table.iloc[24 * start : 24 * end, table.columns.get_loc(column)] = np.nan
    place = {key: example.attrs[key] for key in PLACE}
    weather = ml.read_weather(io.StringIO(table.to_csv()), **place)
    assert ml.assess(case_of(OLD, weather, 135)).status == status


# Materials


def test_a_brick_gets_one_answer_from_the_catalogue_and_from_its_file(filed, shared):
    case = replace(filed("more_rain"), rain_exposure=0.15)
    brick = laboratory_material(shared / "materials", "old Dresden brick ZP")
    theirs = with_layers(case, lambda all: [ml.Layer(brick, 0.38), *all[1:]])
    ours, theirs = ml.assess(case), ml.assess(theirs)
    assert ours.status == theirs.status == "fail"
    assert ours.table["value"][FROST[1]] == pytest.approx(theirs.table["value"][FROST[1]], rel=0.05)


# Frost


def test_frost_is_compared_with_the_bare_wall_whatever_is_new(example):
    old = ml.Case([replace(one, new=False) for one in WALL_R], ml.Site(example, 45))
    cases = [old, old.with_new(inside=[ml.Foil(0.01)]), replace(old, wall=ml.Wall(WALL_R))]
    verdicts = list(map(ml.assess, cases))
    assert {verdict.status for verdict in verdicts} == {verdicts[1].today.status} == {"fail"}
    for verdict in verdicts[1:]:
        assert verdict.table["limit"][FROST].equals(verdicts[0].table["limit"][FROST])


def test_more_rain_does_not_widen_the_margin_for_frost(filed):
    verdicts = [ml.assess(replace(filed("more_rain"), rain_exposure=share)) for share in (0.3, 0.4)]
    assert [verdict.status for verdict in verdicts] == ["fail", "fail"]
    less, more = (one.table.loc[FROST].eval("limit - existing").to_numpy() for one in verdicts)
    assert less == pytest.approx(more)


def test_a_few_more_thaws_in_a_render_decide_nothing(filed):
    verdict = ml.assess(filed("thin_board"))
    row = verdict.table.loc[FROST[0]]
    assert verdict.status == "pass" and row["value"] > row["existing"]


def test_a_filled_cavity_is_compared_with_the_empty_one(filed):
    filled, empty = ml.assess(filed("cavity_filled")), ml.assess(filed("cavity_empty"))
    assert filled.today.heating_demand == pytest.approx(empty.heating_demand)
    assert filled.today.table["value"].equals(empty.table["value"])


def test_a_partly_filled_cavity_was_one_cavity():
    wall = ml.Wall(
        [OLD[0], ml.AirLayer(0.03, 5), replace(WOOL, new=True), *OLD, replace(WOOL, new=True)]
    )
    assert wall.existing.layers[1] == ml.AirLayer(0.13, 5)
    assert wall.existing.thickness == pytest.approx(wall.thickness - 0.1)


# Room air


@pytest.mark.parametrize("name", ["wool_without_retarder", "board_over_a_gap"])
def test_a_lining_that_room_air_gets_behind_does_not_pass(name, filed):
    verdict = ml.assess(filed(name))
    assert verdict.status == verdict.table["status"][ROOM_AIR] == "marginal"
    assert "than diffusion" in verdict.reason and "without a gap" in verdict.reason


@pytest.mark.parametrize(
    ("lining", "resistance"),
    [
        ([WOOL, PLASTERBOARD], 2.5 + 0.065),
        ([WOOL, PLASTERBOARD, ml.Foil(0.05)], 2.5 + 0.065),  # a paint
        ([ml.Foil(10), WOOL, PLASTERBOARD], 2.5 + 0.065),  # on the cold side
        ([ml.AirLayer(0.025), WOOL, ml.Foil(10), PLASTERBOARD], 0.18 + 2.5 + 0.065),
        ([WOOL, ml.ADAPTIVE_FOIL, ml.AirLayer(0.025), PLASTERBOARD], 0.18 + 0.065),
        ([layer("mineral wool", 15), PLASTERBOARD], 0.375 + 0.065),
        ([WOOL, ml.Foil(10), PLASTERBOARD], None),
        ([layer(BOARD, 80)], None),
    ],
)
def test_room_air_reaches_through_wool_and_gaps_but_not_a_retarder(lining, resistance, year):
    table = ml.assess(case_of([*OLD, *lining], year[:48], 60), max_years=1).table
    assert table["value"].get(ROOM_AIR) == pytest.approx(resistance, abs=0.01)
    assert table["status"].get(ROOM_AIR, "pass") == (
        "marginal" if (resistance or 0) > 0.5 else "pass"
    )


# Timber


def test_a_sheltered_old_house_does_not_fail_on_its_joists_water(filed):
    joist = ml.assess(filed("old_house").details[0])
    assert joist.status == joist.table["status"][WATER] == "marginal"
    assert joist.table["value"][WATER] > 20 and joist.table["value"]["mould on timber"] > 3


def test_wood_fibre_outside_is_judged_by_its_water_and_not_by_mould_under_the_render(filed):
    case = filed("wood_fibre_outside")
    verdict = ml.assess(case)
    assert verdict.status == "marginal" and verdict.reason.startswith(WATER)
    assert verdict.table["place"][WATER] == "8 mm from outside" and "mould" not in verdict.reason
    assert ml.assess(replace(case, rain_exposure=0)).status == "pass"


def test_bare_wood_in_the_room_is_very_sensitive_and_in_a_pocket_it_is_not(year):
    def classes(layers, curve):
        verdict = ml.assess(case_of(layers, year, 60, room="ISO 13788 class 5", rain_exposure=0))
        t, phi, mould = verdict.curves[curve].values()
        grown = {
            kind: ml.mould_index(np.tile(t, 10), np.tile(phi, 10), kind)
            for kind in ("very sensitive", "sensitive")
        }
        assert mould.max() > 0.5
        return [kind for kind, index in grown.items() if np.allclose(index, mould)]

    assert classes([OLD[0], layer("softwood", 20)], "inner face") == ["very sensitive"]
    assert classes([OLD[0], layer("softwood", 20), PLASTERBOARD], "on timber") == ["sensitive"]


def test_the_mould_index_recedes_by_default_as_in_a_verdict():
    phi = np.repeat([0.97, 0.5], 2000)
    assert ml.mould_index(20, phi)[-1] == ml.mould_index(20, phi, decline=DECLINE)[-1] > 0


# One message


def test_a_wall_that_needs_rain_protection_passes_only_with_it(year):
    bare = ml.Case(OLD, ml.Site(year, 240, rain_exposure=0.1))
    lined = bare.with_new(inside=[layer(BOARD, 50)])
    verdict, protected = ml.assess(lined), ml.assess(lined.with_new(outside=[RENDER]))
    assert "needs rain protection" in repr(verdict)
    assert verdict.status != "pass" and verdict.reason.startswith("humidity before insulating")
    assert verdict.reason.count(" is 0.") == 1  # no other row objects
    assert protected.status == "pass" and "needs rain protection" not in repr(protected)
    assert ml.assess(lined, beside_today=False).status == verdict.status


def test_insulation_that_makes_a_dry_wall_damper_is_not_told_to_keep_off_the_rain(aachen):
    verdict = ml.assess(case_of([RENDER, *OLD, layer("mineral foam board", 80)], aachen, 270))
    run = verdict.run.simulation
    assert run.phi[:, run.x[0] > 0.28].max() > 0.95
    assert verdict.status == "pass" and verdict.today.damp is None


def test_rain_is_not_blamed_if_the_room_alone_would_wet_the_wall(year):
    verdict = ml.assess(case_of(DENSE, year, 240, room="ISO 13788 class 5", rain_exposure=0.07))
    assert verdict.run.simulation.surfaces["right"].total_water[-1] < 0  # rain soaks through too
    assert "needs drier air" in verdict.today.damp


# Heat


def test_f_rsi_has_the_larger_surface_resistance_in_the_u_value_too(year):
    verdict = ml.assess(case_of([layer("solid brick ZC", 240)], year[:48], 60), max_years=1)
    assert verdict.table["value"]["f_Rsi"] == pytest.approx(1 - 0.25 / (0.29 + 0.24 / 0.908))


def test_a_new_reveal_under_what_practice_asks_is_marginal_at_best(year):
    case = ml.Case(OLD, ml.Site(year, 60, rain_exposure=0.05))
    verdict = ml.assess(ml.window_reveal(case, insulation=0.02), beside_today=False)
    row = verdict.table.loc["f_Rsi"]
    assert row["limit"] + 0.05 < row["value"] < row["marginal"] == 0.7
    assert verdict.status == "marginal"


def test_the_daily_swing_behind_a_draughty_cavity_is_the_inner_leafs():
    leaf = layer("solid brick ZC", 240)
    still, aired, open_to_air = (
        ml.daily_response([layer("modern brick", 115), ml.AirLayer(0.05, changes), leaf])
        for changes in (0, 2000, 1e6)
    )
    alone = ml.daily_response([leaf])
    assert still.decrement < aired.decrement < open_to_air.decrement
    assert aired.decrement == pytest.approx(alone.decrement, rel=0.2)


def test_a_ventilated_walls_daily_swing_is_that_of_a_run():
    dry = [(replace(KNOWN["modern brick"], isotherm=0, permeability=0, mu=np.inf), 0.115)]
    layers = [*dry, ml.AirLayer(0.05, 300), *dry]
    hours = np.arange(1, 24 * 8 + 1)
    index = pd.date_range("2021-01-01 01:00", periods=hours.size, freq="h")
    swing = {"t": 20 + 10 * np.cos(np.pi * hours / 12), "phi": 0.1, "wind_speed": 5.25}
    run = ml.wall_in_weather(
        case_of(
            layers, pd.DataFrame(swing, index), 0, room=ml.Air(20, 0.1, 1 / 0.13), emissivity=0
        ),
        t=20,
        phi=0.1,
        tolerance=1e-4,
    )
    gained = -run.simulation.surfaces["right"].heat[-24:]
    wave = np.mean(gained * np.exp(-1j * np.pi * hours[-24:] / 12)) * 2 / 10
    response = ml.daily_response(layers)
    assert abs(wave) == pytest.approx(response.transmittance, rel=0.02)
    assert -np.angle(wave) * 12 / np.pi % 24 == pytest.approx(response.delay, abs=0.1)
