"""A verdict's rows against the raw fields of its run, and how they follow small changes."""

import importlib
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import case_of

import masonry_lib as ml
from masonry_lib.assessment import criteria
from masonry_lib.assessment.criteria import places
from masonry_lib.assessment.criteria.criterion import Criterion, Finding
from masonry_lib.assessment.criteria.mould import _worst_growth, sensitivity_of

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
BRICK, PLASTER = KNOWN["solid brick ZC"], KNOWN["historic lime plaster"]
FIBRE, BOARD, OAK = KNOWN["wood fibre board"], KNOWN["calcium silicate board"], KNOWN["old oak"]
OLD = [ml.Layer(BRICK, 0.25), ml.Layer(PLASTER, 0.015)]
MOULD, HUMIDITY = "mould behind the insulation", "humidity behind the insulation"
ICE, DEPTH = "frost: most ice at once", "frost: depth of the ice"

# How far each row may move, in its own unit. Frosts are whole numbers.
LITTLE = {"U-value": 0.02, "mould": 0.1, "humidity": 0.005, "water": 0.02, "f_Rsi": 0.005}
LITTLE |= {"decrement": 0.01, "delay": 0.3, "frost cycles": 1, ICE: 0.3, DEPTH: 0.015}


@pytest.fixture(scope="module")
def case(year):
    return ml.Case(OLD, ml.Site(year, 240))


@pytest.fixture(scope="module")
def lined(case):
    return ml.assess(case.with_new(inside=[ml.Layer(FIBRE, 0.06), ml.Layer(PLASTER, 0.01)]))


def test_mould_and_humidity_are_the_worst_of_every_plane(lined):
    run = lined.run.simulation
    x, behind = run.x[0], np.flatnonzero(run.x[0] > 0.2499)
    grown = [
        ml.mould_index(
            *(np.tile(field[1:, node], 10) for field in (run.t, run.phi)),
            "sensitive" if 0.2649 < x[node] < 0.3251 else "medium resistant",
            decline=0.1,
        ).max()
        for node in behind
    ]
    assert lined.table["value"][MOULD] == pytest.approx(max(grown)) and max(grown) > 1
    assert (
        lined.table["place"][MOULD] == f"{1000 * x[behind[np.argmax(grown)]]:.0f} mm from outside"
    )
    assert lined.table["value"][HUMIDITY] == run.phi[1:, behind].max()


def test_the_plane_with_the_highest_peak_need_not_be_the_worst():
    t, phi = np.full((8760, 2), 20.0), np.tile([0.86, 0.93], (8760, 1))
    phi[0, 0] = 1
    year = SimpleNamespace(t=t, phi=phi, found_at=lambda node, value: Finding(value, str(node)))
    found = _worst_growth(year, [(0, "sensitive"), (1, "sensitive")], "")
    steady = ml.mould_index(20, np.full(87_600, 0.93), "sensitive", 0.1).max()
    assert (found.place, found.value) == ("1", pytest.approx(steady))


def test_the_ice_is_that_of_the_run_where_the_pores_are_wet(lined):
    run = lined.run.simulation
    x = run.x[0]
    wet = np.where((run.w > 0.3 * BRICK.pore_water) & (x < 0.2499), run.ice, 0)
    assert lined.table["value"][ICE] == pytest.approx(np.trapezoid(wet, x).max(), rel=0.15)
    nearly = ((run.w > 0.27 * BRICK.pore_water) & (run.ice > 0) & (x < 0.2499)).any(axis=0)
    surely, beyond = x[wet.max(axis=0) > 5].max(), x[np.flatnonzero(nearly)[-1] + 1]
    assert 0.05 < surely < lined.table["value"][DEPTH] < beyond < 0.2


def test_todays_wall_stands_beside_every_row(case, lined):
    today = ml.assess(case)
    assert lined.table["existing"][today.table.index].equals(today.table["value"])
    assert today.table["existing"].equals(today.table["value"])
    assert lined.today.status == today.status
    assert lined.today.heating_demand == today.run.heating_demand > 2 * lined.heating_demand


def test_todays_wall_is_settled_anew_for_another_site_only(case, lined):
    other = case.with_new(inside=[ml.Layer(BOARD, 0.04)])
    assert ml.assess(other, start=lined).today is lined.today
    lee = ml.assess(replace(other, azimuth=60), start=lined)
    assert lee.table["existing"]["U-value, moist"] < lined.table["existing"]["U-value, moist"]
    assert lined.today.damp.kind == "doubt" and lee.today.damp is None


def test_bare_masonry_has_its_inner_face_beside_what_will_cover_it(year):
    case = ml.Case(OLD[:1], ml.Site(year, 60))
    verdict, face = ml.assess(case.with_new(inside=[ml.Layer(BOARD, 0.04)])), ml.assess(case)
    assert verdict.table["existing"].notna().all()
    assert verdict.table["existing"][HUMIDITY] == face.run.simulation.phi[1:, -1].max()


def test_a_wall_that_is_all_new_has_no_today_and_may_not_freeze(year):
    verdict = ml.assess(case_of([ml.Layer(KNOWN["modern brick"], 0.25, new=True)], year, 240))
    assert verdict.today is None and verdict.table["existing"].isna().all()
    assert verdict.table["status"][ICE] != "pass"


def test_a_wall_that_the_room_wets_is_not_told_to_keep_off_the_rain(year):
    layers = [OLD[0], ml.Layer(KNOWN["mineral wool"], 0.08)]
    verdict = ml.assess(
        case_of(layers, year, 60, room="ISO 13788 class 4", rain_exposure=0), max_years=3
    )
    assert "comes from the room" in verdict.today.damp


def test_timber_outside_the_masonry_is_judged_too(year):
    verdict = ml.assess(case_of([ml.Layer(PLASTER, 0.02), ml.Layer(OAK, 0.02), *OLD], year, 240))
    row = verdict.table.loc["decay of the timber"]
    assert row["status"] == "fail" and int(row["place"].split()[0]) <= 40
    assert verdict.table["status"][MOULD] == "pass"


def test_wood_fibre_behind_an_outer_leaf_is_judged_on_its_wet_side(year):
    leaf = ml.Layer(BRICK, 0.115)
    verdict = ml.assess(case_of([leaf, ml.Layer(FIBRE, 0.08), leaf], year, 240))
    row = verdict.table.loc["water in the timber"]
    assert (row["status"], row["place"]) == ("marginal", "115 mm from outside")
    assert verdict.table["place"][MOULD] == "195 mm from outside"


def test_a_repellent_that_does_not_repel_hides_no_frost(case):
    plain, treated = (
        ml.assess(case.with_new(outside=outside), max_years=1).table["value"][ICE]
        for outside in ([], [ml.Repellent(0.03, absorption=0.5)])
    )
    assert treated == pytest.approx(plain, rel=0.1) and plain > 0.5


def test_a_material_is_as_sensitive_as_its_kind_unless_it_says_otherwise():
    light = replace(BOARD, kind="unknown")
    materials = [BRICK, BOARD, OAK, KNOWN["plasterboard"], FIBRE, light]
    assert list(map(sensitivity_of, materials)) == ["medium resistant"] * 2 + ["sensitive"] * 4
    assert sensitivity_of(replace(light, sensitivity="resistant")) == "resistant"


def test_f_rsi_is_only_shown_where_nothing_is_heated(case):
    row = ml.assess(replace(case, room="unheated"), max_years=1).table.loc["f_Rsi"]
    assert row["status"] == "shown" and np.isnan(row["limit"])


def assert_alike(one, other):
    for name, value in one.table["value"].items():
        little = next(step for start, step in LITTLE.items() if name.startswith(start))
        assert other.table["value"][name] == pytest.approx(value, abs=little), name


@st.composite
def walls(draw):
    masonry = KNOWN[draw(st.sampled_from(["old Dresden brick ZP", "modern brick", "solid brick"]))]
    insulant = draw(st.sampled_from([BOARD, FIBRE, KNOWN["mineral foam board"]]))
    thick, thin = draw(st.floats(0.2, 0.4)), draw(st.floats(0.02, 0.12))
    return [ml.Layer(masonry, thick), OLD[1], ml.Layer(insulant, thin, new=True)]


@settings(max_examples=5)
@given(walls(), st.sampled_from([240, 300]), st.integers(0, 2), st.floats(0.03, 0.97))
def test_a_small_change_moves_each_value_a_little_and_a_split_not_at_all(
    year, layers, azimuth, index, share
):
    def judged(*instead):
        changed = [*layers[:index], *instead, *layers[index + 1 :]]
        return ml.assess(case_of(changed, year, azimuth))

    layer = layers[index]
    whole, material = judged(layer), layer.material
    assert_alike(whole, judged(replace(layer, thickness=1.005 * layer.thickness)))
    other = material.scaled(absorption=1.01, conductivity=0.995, mu=1.01)
    assert_alike(whole, judged(replace(layer, material=other)))
    split = judged(*(replace(layer, thickness=s * layer.thickness) for s in (share, 1 - share)))
    assert_alike(whole, split)
    assert split.u_dry == pytest.approx(whole.u_dry, rel=1e-12)
    assert split.table["within"][MOULD] == whole.table["within"][MOULD]


def test_one_new_file_gives_a_row_to_a_wall_and_to_its_details(year, root, tmp_path, monkeypatch):
    manual = (root / "docs/layout.md").read_text(encoding="utf-8")
    (tmp_path / "wet_face.py").write_text(manual.split("```python\n")[1].partition("```")[0])
    monkeypatch.setattr(criteria, "__path__", [*criteria.__path__, str(tmp_path)])
    *known, (name, criterion) = criteria._find_criteria().items()
    assert known == list(criteria.CRITERIA.items())
    monkeypatch.setitem(criteria.CRITERIA, name, criterion)

    cold = year[:96].assign(t=-10.0)
    plane = case_of(OLD, cold, 240, room=ml.Air(20, 0.6))
    verdict = ml.assess(replace(plane, details=[ml.corner(plane)]), max_years=2)
    corner = verdict.details["corner"]
    wet = (corner.run.simulation.phi[1:] > 0.98) & (corner.run.simulation.x > 0.265 - 1e-6).all(0)
    assert verdict.table["value"][name] == 0 < corner.table["value"][name] == wet.any(axis=1).sum()

    (tmp_path / "twin.py").write_text((tmp_path / "wet_face.py").read_text())
    importlib.invalidate_caches()
    with pytest.raises(ValueError, match="second criterion of the name"):
        criteria._find_criteria()


def made_up(value, **fields):
    """A criterion whose ``value`` is a function of the year."""
    usual = {"name": "mine", "where": places.inner_face, "needs": frozenset(), "source": "ours"}
    return Criterion(measure=lambda year, _: Finding(value(year), "here"), **usual | fields)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"marginal": 0, "limit": -5}, "fail before it is marginal.*at_least = False"),
        ({"marginal": 0, "limit": np.inf, "at_least": True}, "fail before it is marginal"),
        ({"limit": 1}, "both marginal and limit"),
        ({"marginal": 1}, "both marginal and limit"),
        ({"needs": {"WATER"}}, "such as WATER"),
    ],
)
def test_a_slip_in_a_criterion_is_named(fields, words):
    with pytest.raises(ValueError, match=words):
        made_up(len, **fields)


def test_a_place_without_nodes_is_no_pass(year, monkeypatch):
    in_mm = made_up(lambda year: len(year.nodes_in(places.Places([(100, 200)]))))
    monkeypatch.setitem(criteria.CRITERIA, "mine", in_mm)
    with pytest.raises(ValueError, match="No node lies in.*Depths are in m"):
        ml.assess(case_of(OLD, year[:24], 240), max_years=1)


@pytest.mark.parametrize(
    ("closed", "opened", "fields", "status"),
    [
        (3, np.nan, {}, "fail"),
        (3, -1, {}, "marginal"),
        (-1, -2, {}, "fail"),
        (3, 3, {"beside_today": True}, "marginal"),  # it would have to gain 2 on today's 3
    ],
)
def test_a_lower_limit_holds_for_both_grains(closed, opened, fields, status, year, monkeypatch):
    def by_grain(year):
        return opened if year.section.regions["joist"].open_along else closed

    criterion = made_up(by_grain, marginal=2, limit=0, at_least=True, **fields)
    monkeypatch.setitem(criteria.CRITERIA, "mine", criterion)
    joist = ml.joist_end(case_of(OLD, year[:6], 240))
    assert ml.assess(joist, max_years=1).table["status"]["mine"] == status
