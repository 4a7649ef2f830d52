"""Verdicts: known behaviour, settling, and what is missing."""

from dataclasses import replace

import numpy as np
import pytest
from made_up import FROM_CONSTANTS, case_of

import masonry_lib as ml
from masonry_lib.assessment.criteria import CRITERIA
from masonry_lib.walls.site import driving_rain

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
KNOWN = ml.CATALOGUE
BRICK = [(KNOWN["solid brick ZC"], 0.38)]
COAT = [(KNOWN["water-repellent render"], 0.01), (KNOWN["expanded polystyrene"], 0.12)]
WOOL = [(KNOWN["mineral wool"], 0.08), (KNOWN["plasterboard"], 0.0125)]


def board(thickness):
    return [*BRICK, (KNOWN["calcium silicate board"], thickness)]


@pytest.fixture(scope="module")
def example():
    with pytest.warns(UserWarning, match="rescaled to an assumed 1,100 mm"):
        return ml.example_weather()


def test_the_weather_side_is_wetter_than_the_lee(year):
    windward, lee = (ml.assess(case_of(BRICK, year, azimuth)) for azimuth in (240, 60))
    assert windward.run.water.mean() > 3 * lee.run.water.mean()
    assert windward.u_moist > lee.u_moist > lee.u_dry == pytest.approx(1 / (0.17 + 0.38 / 0.908))


def test_thicker_inside_insulation_makes_the_masonry_colder_and_wetter(year):
    thin = ml.assess(case_of(board(0.03), year, 240))
    thick = ml.assess(case_of(board(0.12), year, 240), start=thin)

    def masonry(verdict):
        run = verdict.run.simulation
        x = run.x[0][run.x[0] < 0.379]
        return [
            np.trapezoid(field[:, : x.size].mean(axis=0), x) / x[-1] for field in (run.t, run.w)
        ]

    assert masonry(thick)[0] < masonry(thin)[0] - 1
    assert masonry(thick)[1] > 1.02 * masonry(thin)[1]
    assert thick.table["place"]["humidity behind the insulation"] == "380 mm from outside"


@pytest.mark.quick
def test_a_damp_room_with_open_insulation_fails_and_a_foil_helps(year):
    sheltered = {"room": "ISO 13788 class 4", "rain_exposure": 0}
    without = ml.assess(case_of([*BRICK, *WOOL], year, 0, **sheltered))
    with_foil = ml.assess(case_of([*BRICK, WOOL[0], ml.Foil(100), WOOL[1]], year, 0, **sheltered))
    row = "mould behind the insulation"
    assert without.status == without.table["status"][row] == "fail"
    assert with_foil.table["status"][row] == "pass"


def test_outside_insulation_passes_until_rain_leaks_in(year):
    verdict = ml.assess(case_of([*COAT, *BRICK], year, 240))
    assert verdict.status == "pass"
    rows = [name for name in CRITERIA if "timber" not in name and "room air" not in name]
    assert list(verdict.table.index) == rows
    assert (verdict.table[["place", "source"]] != "").all(axis=None)
    assert "screening" in repr(verdict) and "not a certificate" in verdict._repr_html_()

    leaking = ml.assess(case_of([*COAT, *BRICK], year, 240, leak=0.1))
    (source,) = leaking.run.simulation.sources.values()
    assert source.total_water[-1] == pytest.approx(
        0.1 * 0.4 * driving_rain(year, 240).sum(), rel=1e-4
    )
    assert leaking.status != "pass"
    assert "leaks in to a depth of 0.13 m" in repr(leaking)


@pytest.mark.parametrize(
    "layers",
    [[(ml.SANDSTONE, 0.6), (KNOWN["mineral foam board"], 0.08)], board(0.06), [*COAT, *BRICK]],
    ids=["slow", "board", "coat"],
)
def test_extrapolated_settling_ends_where_plain_repetition_does(layers, year):
    verdict, room = ml.assess(case_of(layers, year, 240)), ml.room_climate(year)
    state = {"t": 10, "phi": 0.8}
    for _ in range(45 if verdict.years > 6 else 12):
        plain = ml.wall_in_weather(case_of(layers, year, 240, room=room), **state)
        state = {"t": plain.simulation.t[-1], "phi": plain.simulation.phi[-1]}
    assert verdict.settled and verdict.years <= 15
    assert verdict.run.water == pytest.approx(plain.water, rel=0.01)


def test_a_wall_that_gains_little_in_a_year_is_not_yet_settled(year):
    layers = [(ml.SANDSTONE, 0.6), (FROM_CONSTANTS["mineral foam board"], 0.08)]
    with pytest.warns(UserWarning, match="has not settled"):
        verdict = ml.assess(case_of(layers, year, 240), accelerate=False, max_years=10)
    assert verdict.run.water[-1] / verdict.run.water[0] < 1.005
    assert not verdict.settled
    assert verdict.status == "incomplete"


def test_solid_oak_is_not_taken_for_settled_while_it_gains_for_decades(example):
    case = case_of([(KNOWN["lime plaster"], 0.02), (KNOWN["old oak"], 0.15)], example, 135)
    verdict = ml.assess(case)
    end = verdict.run.simulation
    later = ml.wall_in_weather(case, t=end.t[-1], phi=end.phi[-1], repeat=10, tolerance=1e-3)
    assert verdict.settled
    assert verdict.run.water.mean() == pytest.approx(later.water[-8760:].mean(), rel=0.01)


def test_a_wall_that_is_sealed_on_both_faces_keeps_its_water(example):
    brick, seal = KNOWN["solid brick ZC"], ml.Foil(np.inf, rainproof=True)
    verdict = ml.assess(case_of([seal, (brick, 0.25), seal], example, 135))
    assert verdict.run.water == pytest.approx(0.25 * brick.w(0.8), rel=0.01)


def with_gaps(year):
    year = year.copy()
    year.attrs["filled"] = {"rain": 4380}
    return year


def tight_mortar():
    phases = {"block": KNOWN["modern brick"], "mortar": KNOWN["water-repellent render"]}
    with pytest.warns(UserWarning, match="meshed=True"):
        return ml.masonry_layers(ml.running_bond((0.115, 0.071), 0.012, (3, 1), False), phases)


@pytest.mark.parametrize(
    ("layers", "change", "words"),
    [
        (lambda: BRICK, lambda year: year.assign(rain=0.0), "no rain in the record"),
        (lambda: BRICK, lambda year: year.drop(columns="rain"), "no rain in the record"),
        (lambda: BRICK, lambda year: year[:4000], "under a year of weather"),
        (lambda: [(KNOWN["Cotta sandstone"], 0.3)], None, "unknown absorption of Cotta sandstone"),
        (lambda: [(replace(BRICK[0][0], diffusivity=0), 0.3)], None, "unknown absorption of solid"),
        (lambda: BRICK, lambda year: year.assign(wind_speed=0.0), "no wind in the record"),
        (lambda: BRICK, lambda year: year.assign(wind_direction=360.0), "no wind in the record"),
        (lambda: BRICK, with_gaps, "rain missing in 50% of the hours"),
        (tight_mortar, None, "layers do not suffice"),
    ],
)
def test_a_missing_input_is_never_a_pass(layers, change, words, example):
    verdict = ml.assess(case_of([*COAT, *layers()], change(example) if change else example, 45))
    wet = verdict.table.filter(regex="moist|mould|humidity|water|frost", axis="index")
    assert len(wet) >= 6
    assert (verdict.table["missing"][["U-value, dry", "decrement", "delay"]] == "").all()
    assert verdict.status == "incomplete"
    assert (wet["status"] == "incomplete").all()
    assert wet["missing"].str.contains(words).all()
    assert (verdict.table["status"]["f_Rsi"] == "incomplete") == ("year" in words)


def test_frost_is_judged_in_a_facing_leaf(year):
    cavity = [(BRICK[0][0], 0.115), (KNOWN["expanded polystyrene"], 0.1), *BRICK]
    row = ml.assess(case_of(cavity, year, 240)).table.loc["frost cycles with ice"]
    assert row["value"] > 0 and int(row["place"].split()[0]) <= 115


def test_limits_can_be_changed_and_names_stay_text(example):
    named = [(replace(KNOWN["Cotta sandstone"], name="<b>mine"), 0.3)]
    limits = {"U-value, dry": (2, 3.5), "delay": 20}
    verdict = ml.assess(case_of(named, example, 45), limits=limits, max_years=8)
    rows = verdict.table.loc[list(limits)]
    assert rows["status"].tolist() == ["marginal", "fail"]
    assert (rows["source"] == "your own limit").all()
    assert "&lt;b&gt;mine" in verdict._repr_html_() and "<b>mine" not in verdict._repr_html_()
    assert "rescaled to an assumed" in repr(verdict)
    assert f"{verdict.status} in the example year" in verdict._repr_html_()


def test_every_row_says_what_of_its_limit_is_ours_or_that_it_has_none():
    for criterion in CRITERIA.values():
        is_shown = np.isnan(criterion.limit) and not criterion.in_this_climate
        assert ("no damage" if is_shown else "our assumption") in criterion.source


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"limits": {"delai": 3}}, "Did you mean 'delay'"),
        ({"limits": {"humidity behind the insulation": 95}}, "did you mean 0.95"),
        ({"limits": {"U-value, dry": (2, 1)}}, "fail before it is marginal"),
        ({"room": "EN 15026 norml"}, "Did you mean 'EN 15026 normal'"),
        ({"limits": {"mould behind the insulation": 2}}, "no layer counts as one"),
        ({"leak": 5}, "leak = 5 must be at most 1"),
        ({"leak": 0.01, "leak_depth": 1}, "beyond the wall"),
    ],
)
def test_bad_input_is_named(arguments, words, example):
    with pytest.raises(ValueError, match=words):
        changes = {key: value for key, value in arguments.items() if key != "limits"}
        ml.assess(case_of(BRICK, example, **changes), limits=arguments.get("limits"))


def test_sampling_finds_the_input_that_matters_and_the_share_that_fails(example):
    verdict = ml.assess(case_of([*COAT, *BRICK], example, 45))

    def judge(a, b, c):
        """A verdict whose mould is known: it fails for a above 1.5, in a quarter of its range."""
        table, row = verdict.table.copy(), "mould on the inner face"
        table.loc[row, "value"] = value = 3 + (a - 1.5) + 0.02 * b
        table.loc[row, "status"] = CRITERIA[row].status(value)
        return replace(verdict, table=table)

    spread = ml.sample_walls(judge, {"a": (0, 2), "b": (-1, 1), "c": (1, 100)}, 64, jobs=1)
    assert spread.shares["fail"] == pytest.approx(0.25, abs=1 / 64)
    assert spread.deciding == "mould on the inner face"
    assert spread.influence["a"] > 0.98
    assert spread.table["c"].median() == pytest.approx(10, rel=0.1)


def test_a_scaled_material_absorbs_so_many_times_as_much():
    brick, flood = BRICK[0][0], {"left": ml.Held(20, 1)}
    once, twice = (
        np.ptp(ml.simulate(ml.layered_mesh({"a": 0.5}), m, flood, t=20, phi=0.5, hours=1).water)
        for m in (brick, brick.scaled(absorption=2))
    )
    assert twice / once == pytest.approx(2, rel=0.01)
    assert brick.scaled(conductivity=1.5, mu=2).transport(20, 0.5)[0, 0] > 1.49 * brick.chi(0.5)


@pytest.mark.parametrize(
    "layers",
    [[(ml.SANDSTONE, 0.6), (KNOWN["mineral foam board"], 0.08)], board(0.06)],
    ids=["slow", "board"],
)
@pytest.mark.parametrize("exposure", [0.2, 0.38])
def test_a_near_start_settles_where_a_cold_one_does(layers, exposure, year):
    cold = ml.assess(case_of(layers, year, 240))
    near = ml.assess(
        case_of(layers, year, 240),
        start=ml.assess(case_of(layers, year, 240, rain_exposure=exposure)),
    )
    assert near.settled
    assert near.run.water == pytest.approx(cold.run.water, rel=0.01)
