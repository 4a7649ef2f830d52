"""Which insulation, and how thick: the cells, the words and the chart."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.assessment import outcome
from masonry_lib.options import option
from masonry_lib.options.advice import advice_on, worth_a_repellent
from masonry_lib.options.option import UNJUDGED, judge_option
from masonry_lib.options.search import judge_best_first
from masonry_lib.options.systems import SYSTEMS

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
NAME = r"<b>$\frac$ mine"
MINE = {NAME: lambda d: [ml.Layer(KNOWN["glue mortar"], 0.005), ml.Layer(BOARD, d)]}
BOARD = KNOWN["calcium silicate board"]
WORDS = {"p": "pass", "m": "marginal", "f": "fail", "i": "incomplete"}


@pytest.fixture(scope="module")
def case(year):
    return ml.Case([ml.Layer(KNOWN["solid brick ZC"], 0.25)], ml.Site(year, 240))


@pytest.fixture(scope="module")
def options(case):
    proposal = case.with_new(inside=[ml.Layer(KNOWN["mineral wool"], 0.2)])
    return ml.insulation_options(
        proposal, MINE, thicknesses=[0.08, 0.04], azimuths=[60, 240], jobs=1
    )


def test_each_cell_is_the_verdict_on_its_wall(case, options):
    assert options.table[["thickness", "azimuth"]].to_numpy().tolist() == [
        [0.04, 60], [0.04, 240], [0.08, 60], [0.08, 240],
    ]  # fmt: skip
    cells = [(options.table.iloc[k], []) for k in (0, 3)] + [
        (options.repelled.iloc[1], [ml.Repellent()])
    ]
    for cell, outside in cells:
        lined = case.with_new(outside=outside, inside=MINE[NAME](cell.thickness))
        verdict = ml.assess(replace(lined, azimuth=cell.azimuth))
        assert (cell.status, cell.u_dry, cell.reason) == (
            verdict.status,
            verdict.u_dry,
            verdict.reason,
        )
    assert [cell.status for cell, _ in cells] == ["pass", "fail", "pass"]
    assert any("own new layers" in note for note in options.notes)


def test_in_the_lee_the_heat_saved_is_what_the_u_values_say(options):
    cell, today = options.table.iloc[2], options.today[60]
    assert cell.share == pytest.approx(1 - cell.u_dry / today.values["U-value, dry"], abs=0.04)
    assert cell.heat_saved == pytest.approx(cell.share * today.heating_demand)


def test_it_says_so_in_words_and_draws_one_chart(options):
    assert options.advice[60] == [f"{NAME} up to 80 mm"]
    assert options.advice[240][0].endswith("; with a repellent, up to 80 mm")
    assert "needs rain protection" in repr(options)
    page = options._repr_html_()
    assert page.count("<img") == 1 and "<b>" not in page
    marks = [text.get_text()[0] for ax in options.chart().axes for text in ax.texts]
    assert len(marks) == 6 and marks[:2] == ["✓", "✓"] and "✗" in marks


def test_todays_wall_is_not_settled_again_in_a_worker(case, options, monkeypatch):
    settled, settle = [], outcome.settle
    monkeypatch.setattr(outcome, "settle", lambda *given: settled.append(1) or settle(*given))
    lined = replace(case, azimuth=60).with_new(inside=MINE[NAME](0.04))
    cell = judge_option(lined, pickle.loads(pickle.dumps(options.today[60])))
    assert (cell["heat_saved"], len(settled)) == (options.table["heat_saved"][0], 1)


def rows(statuses, system="wool", u=1.0):
    thickness = 0.02 * np.arange(1, len(statuses) + 1)
    columns = {"system": system, "thickness": thickness, "azimuth": 0, "u_dry": u - thickness}
    return pd.DataFrame(columns | {"status": [WORDS[s] for s in statuses], "reason": "no rain"})


@pytest.mark.parametrize(
    ("statuses", "words"),
    [
        ("pppf", "up to 60 mm"),
        ("ffff", "does not pass"),
        ("fppf", "only from 40 to 60 mm"),
        ("pfpp", "at 20 mm and from 60 to 80 mm"),
        ("ppmf", "up to 40 mm (marginal at 60 mm)"),
        ("mmff", "cannot be recommended (marginal up to 40 mm)"),
        ("pipp", "at 20 mm and from 60 to 80 mm (not judged at 40 mm)"),
        ("iiii", "cannot be judged: no rain"),
    ],
)
def test_the_words_never_reach_over_a_wall_that_does_not_pass(statuses, words):
    assert advice_on(rows(statuses), rows(""), 0) == [f"wool {words}"]


def test_a_repellent_is_tried_on_the_best_system_or_on_all_that_need_it():
    table = pd.concat([rows("ff"), rows("pf", "foam", 0.5), rows("pp", "plaster")])
    assert {name for name, *_ in worth_a_repellent(table, True)} == {"foam"}
    assert {name for name, *_ in worth_a_repellent(table, False)} == {"wool", "foam"}


@pytest.mark.parametrize("name", SYSTEMS)
def test_each_system_has_one_insulation_of_the_thickness_and_a_finish(name, case):
    added = case.with_new(inside=SYSTEMS[name](0.07)).wall.layers[1:]
    assert [layer.thickness for layer in added if layer.role == "insulation"] == [0.07]
    assert added[-1].role == "lining" and added[-1].kind in ("plaster", "board")


def test_a_missing_input_is_no_pass_and_dask_can_run_it(case):
    distributed = pytest.importorskip("distributed")
    days = replace(case, weather=case.weather[:48])
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        options = ml.insulation_options(days, ["wood fibre"], thicknesses=[0.04], client=client)
    assert options.table["azimuth"].tolist() == [240, 330, 60, 150]
    assert (options.table["status"] == "incomplete").all() and options.repelled.empty
    assert "cannot be judged: under a year of weather" in options.advice[60][0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"thicknesses": [60]}, "0.06"),
        ({"thicknesses": []}, "at least one"),
        ({"azimuths": [400]}, "azimuth = 400"),
        ({"systems": ["wood fiber"]}, "Did you mean 'wood fibre'"),
        ({"systems": {"mine": BOARD}}, "systems must be like"),
        ({"systems": {"mine": lambda d: ml.Layer(BOARD, d)}}, "must give a list"),
        ({"thicknesses": np.linspace(0.01, 0.2, 500)}, "the limit is 10,000"),
    ],
)
def test_bad_input_is_named_before_any_run(arguments, words, case):
    with pytest.raises(ValueError, match=words):
        ml.insulation_options(case, **arguments)


# Details only for the options that could be recommended


def awaiting(u_values, retarders=()):
    retarder = [index in retarders for index in range(len(u_values))]
    return pd.DataFrame({"u_dry": u_values, "retarder": retarder, "reason": UNJUDGED})


@pytest.mark.parametrize("warm_enough", range(25))
def test_timber_that_limits_the_insulation_is_bisected(warm_enough):
    walls = awaiting(np.random.default_rng(0).permutation(24))

    def judge(wall):
        if wall.u_dry >= warm_enough:
            return {"status": "pass"}
        return {"status": "marginal", "concerns": ("water in the timber",)}

    judged = judge_best_first(walls, judge)
    passed = [walls.u_dry[index] for index, row in judged.items() if row["status"] == "pass"]
    assert min(passed, default=24) == warm_enough
    assert len(judged) <= {0: 1, 24: 2}.get(warm_enough, 7)


def test_any_other_obstacle_is_passed_best_first_and_a_retarder_comes_last():
    def judge(wall):
        return {"status": "pass" if wall.u_dry == 0.1 else "fail", "concerns": ("f_Rsi",)}

    assert list(judge_best_first(awaiting([0.1, 0.5, 0.3, 0.2], [0, 3]), judge)) == [2, 1, 0]


def test_only_the_best_options_details_are_settled_and_no_other_reads_as_a_pass(case, monkeypatch):
    settled, judge = [], option.verdict_on_detail
    monkeypatch.setattr(
        option, "verdict_on_detail", lambda *given, **k: settled.append(1) or judge(*given, **k)
    )
    lee = replace(case, azimuth=60)
    lee = replace(lee, details=[ml.window_reveal(lee, 0.1, 0.14, insulation=0.06)])
    found = ml.insulation_options(
        lee, MINE, thicknesses=[0.04, 0.06], azimuths=[60], details="best", jobs=1
    )
    thin, thick = found.table.itertuples()
    assert (thin.status, thin.plane_status, thin.details_judged) == ("incomplete", "pass", False)
    assert (thick.status, thick.details_judged, len(settled)) == ("pass", True, 1)
    assert found.recommended[60].thickness == 0.06 and found.repelled.empty
    assert found.advice[60] == [f"{NAME} only at 60 mm (not judged at 40 mm)"]
    chart = found.chart()
    assert [text.get_text()[0] for text in chart.axes[0].texts] == ["?", "✓"]
    assert "? details not judged" in [text.get_text() for text in chart.legends[0].texts]


def test_a_cold_reveal_stops_an_option_without_a_run(case, monkeypatch):
    monkeypatch.setattr(option, "verdict_on_detail", None)
    reveal = ml.window_reveal(case, insulation=0.02)
    found = ml.insulation_options(
        replace(case, details=[reveal]), MINE, thicknesses=[0.04], azimuths=[60],
        repellent="none", details="best", jobs=1,
    )  # fmt: skip
    cell = found.table.iloc[0]
    assert (cell.status, cell.limited_by, cell.concerns) == ("marginal", reveal.name, ("f_Rsi",))
    assert found.recommended == {60: None}


def test_a_repellent_is_recommended_only_where_nothing_passes_without(options):
    lee, windward = options.recommended[60], options.recommended[240]
    assert (lee.thickness, lee.repellent, windward.repellent) == (0.08, False, True)


def test_todays_wall_is_taken_from_a_verdict_which_does_not_change_the_result(case):
    first, lined = ml.assess(case), case.with_new(inside=MINE[NAME](0.04))
    found = ml.insulation_options(
        case, MINE, thicknesses=[0.04], azimuths=[240], repellent="none", today_from=first
    )
    again = ml.assess(lined, today_from=first)
    assert found.today[240] is first.today is again.today
    assert again.table["value"].equals(ml.assess(lined).table["value"])
