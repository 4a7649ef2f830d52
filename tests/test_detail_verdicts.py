"""Details through their settled years: alone, in a case, in its wall file and in its options."""

import io
import warnings
from dataclasses import replace
from threading import Event

import numpy as np
import pandas as pd
import pytest
from sections import write_gmsh
from tqdm import tqdm

import masonry_lib as ml
from masonry_lib.assessment import in_detail
from masonry_lib.display import details, plots, walls
from masonry_lib.notes import warn, warnings_suppressed
from masonry_lib.transport.solver.compiling import start_in_thread
from masonry_lib.walls.details.inspection import unnamed_edges

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
BRICK, BOARD, WOOD = KNOWN["solid brick ZC"], KNOWN["calcium silicate board"], KNOWN["softwood"]
WATER, HUMIDITY = "water in the timber", "humidity behind the insulation"


@pytest.fixture(scope="module")
def bare(year):
    return ml.Case([ml.Layer(BRICK, 0.38)], ml.Site(year, 118))


@pytest.fixture(scope="module")
def case(bare):
    return bare.with_new(inside=[ml.Layer(BOARD, 0.06)])


@pytest.fixture(scope="module")
def with_joist(case):
    return ml.assess(replace(case, details=[ml.joist_end(case, 0.2, 0.27)]))


def test_a_joist_fails_a_wall_that_passes_where_it_is_plane(with_joist):
    joist = with_joist.details["joist end"]
    assert (with_joist.own_status, with_joist.status) == ("pass", "fail")
    assert with_joist.reason == f"joist end: {joist.reason}" and "timber" in joist.reason
    assert joist.table["existing"][WATER] + 0.5 < joist.table["value"][WATER]
    assert "decay of the timber" in joist.table.index and joist.settled
    assert joist.table["place"][WATER].startswith("x = 110")
    notes = " ".join(with_joist.notes)
    assert "leaks into the joist's pocket is not judged" in notes and "Only the plane" not in notes
    for shown in (repr(with_joist), with_joist._repr_html_()):
        assert "t the joist end" in shown and "decay of the timber" in shown
    _, ax = plots.figure()
    walls.verdicts(ax, {"mine": with_joist})
    assert [label.get_text() for label in ax.get_yticklabels()][-2] == "at the joist end"


def test_each_row_takes_the_less_favourable_grain(with_joist):
    joist = with_joist.details["joist end"]
    closed, opened = joist.grain.loc[WATER]
    assert abs(opened - closed) > 0.5 and f"{closed:.1f} %" in joist.notes[0]
    worst = joist.grain.max(axis=1).drop("f_Rsi")
    assert (joist.table["value"].drop("f_Rsi") == worst).all()


def test_a_row_that_fails_with_one_grain_alone_is_marginal(case):
    joist = ml.assess(ml.joist_end(case, 0.2, 0.2), beside_today=False)
    closed, opened = joist.grain.loc["humidity of the timber, over its limit"]
    assert opened < 0 < closed and joist.status == "marginal"


def test_far_from_a_joist_the_settled_wall_is_the_plane_one(with_joist):
    section, line = (v.run.simulation for v in (with_joist.details["joist end"], with_joist))
    for x in (0.38, 0.44):
        far = np.isclose(section.x[0], x) & (section.x[1] == section.x[1].max())
        assert np.abs(section.phi[:, far] - line.phi[:, np.isclose(line.x[0], x)]).max() < 0.005


def test_the_worst_week_holds_the_worst_day(with_joist):
    joist = with_joist.details["joist end"]
    week, daily = details.worst_week(joist), joist.curves["timber's water"]["daily"]
    assert week.stop - week.start == 168 and week.start - 48 < 24 * daily.argmax() < week.stop + 48


def test_thick_timber_settles_where_vapour_flows_steadily_through_it(bare, tmp_path):
    """Plain repetition would take centuries. The exact p falls along a straight line."""
    hours = pd.date_range("2021-01-01 01:00", periods=8760, freq="h")
    weather = pd.DataFrame({"t": 20.0, "phi": 0.9}, hours)
    case = replace(bare, weather=weather, room=ml.Air(20, 0.3), emissivity=0)
    drawn = [("outside", -1, 0, 0, 0.01), ("log", 0, 0.3, 0, 0.01), ("room", 0.3, 1, 0, 0.01)]
    mesh = ml.read_mesh(write_gmsh(tmp_path / "log.msh", drawn, 0.005))
    verdict = ml.assess(ml.own_section(case, mesh, {"log": replace(WOOD, mu=200, diffusivity=0.0)}))
    run = verdict.run.simulation
    assert verdict.settled and verdict.years <= 5
    assert run.phi[-1] == pytest.approx(0.9 - 0.6 * run.x[0] / 0.3, abs=0.005)


def test_a_missing_input_leaves_a_detail_incomplete(case):
    short = replace(case, weather=case.weather[:200])
    verdict = ml.assess(ml.corner(short), max_years=2, beside_today=False)
    assert verdict.status == "incomplete" and "under a year" in verdict.reason
    unknown = replace(WOOD, kind="unknown", unknown=("absorption",))
    verdict = ml.assess(ml.joist_end(short, timber=unknown), max_years=1, beside_today=False)
    assert "unknown absorption of softwood" in verdict.table["missing"]["decay of the timber"]


def test_a_limit_needs_a_place_and_a_long_record_is_refused_at_once(case):
    with pytest.raises(ValueError, match="no place in this detail"):
        ml.assess(ml.corner(case), limits={WATER: 22})
    short = replace(case, weather=case.weather[:48], details=[ml.joist_end(case)])
    verdict = ml.assess(short, limits={WATER: 22}, max_years=1, beside_today=False)
    assert verdict.details["joist end"].table["limit"][WATER] == 22
    with pytest.raises(ValueError, match="corner has .* nodes, and the weather 8,760 hours"):
        ml.assess(ml.corner(case, halvings=3))


def test_one_bar_counts_the_years_of_both_grains_today_and_as_proposed(case, monkeypatch):
    bar = tqdm(file=io.StringIO())
    monkeypatch.setattr(in_detail, "progress_bar", lambda *_: bar)
    ml.assess(ml.joist_end(replace(case, weather=case.weather[:48])), max_years=1)
    assert bar.n == 4


def test_keeping_notes_in_one_thread_silences_no_other():
    entered, done = Event(), Event()

    def keep():
        with warnings_suppressed():
            entered.set(), done.wait(5)

    other = start_in_thread(keep)
    entered.wait(5)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn([ml.Note("mine")])
    done.set(), other.result()
    assert len(caught) == 1


def test_a_reveal_limits_the_options_and_its_own_board_lifts_that(bare):
    def options(detail):
        return ml.insulation_options(
            replace(bare, details=[detail], azimuth=60),
            {"board": lambda d: [ml.Layer(BOARD, d)]},
            thicknesses=[0.06], azimuths=[60], repellent="none", jobs=1,
        )  # fmt: skip

    limited = options(ml.window_reveal(bare))
    cell = limited.table.iloc[0]
    assert (cell.status, cell.limited_by) == ("fail", "window reveal")
    assert cell.reason.startswith("window reveal: ") and "f_Rsi" in cell.reason
    assert limited.advice[60] == ["board does not pass (limited by the window reveal)"]
    assert limited.chart().axes[0].texts[0].get_text().endswith("*")
    remedied = options(ml.window_reveal(bare, 0.2, 0.12, insulation=0.06))
    assert remedied.advice[60] == ["board at 60 mm"], remedied.table.reason[0]


def test_todays_detail_is_settled_once_for_walls_that_share_it(bare, monkeypatch):
    settled, settle = [], in_detail._settle_existing
    monkeypatch.setattr(
        in_detail, "_settle_existing", lambda *given: settled.append(1) or settle(*given)
    )
    days = replace(bare, weather=bare.weather[:48])
    first = ml.assess(replace(days, details=[ml.window_reveal(days)]), max_years=1)
    lined = days.with_new(inside=[ml.Layer(BOARD, 0.04)])
    for frame_depth, runs in ((0.1, 0), (0.15, 1)):
        case = replace(lined, details=[ml.window_reveal(days, frame_depth, insulation=0.02)])
        today = ml.assess(case, today_from=first, max_years=1).details["window reveal"].today
        assert len(settled) == runs
        assert today.values["f_Rsi"] == case.details[0].existing.f_rsi


# A user's own section

PLANE = [
    ("outside", -0.1, 0, 0, 0.05), ("wall", 0, 0.38, 0, 0.05), ("board", 0.38, 0.44, 0, 0.05),
    ("room", 0.44, 0.5, 0, 0.05),
]  # fmt: skip
FILLED = {"wall": "masonry", "board": BOARD}


@pytest.fixture(scope="module")
def strip(tmp_path_factory):
    return ml.read_mesh(write_gmsh(tmp_path_factory.mktemp("gmsh") / "a.msh", PLANE, 0.002))


def test_a_gmsh_section_of_the_walls_own_layers_is_the_plane_wall(case, strip, with_joist):
    detail = ml.own_section(case, strip, FILLED, new="board")
    assert (detail.psi, detail.existing.psi) == pytest.approx((0, 0), abs=1e-9)
    verdict = ml.assess(detail)
    for column in ("value", "existing"):
        ours, plane = (one.table[column][HUMIDITY] for one in (verdict, with_joist))
        assert ours == pytest.approx(plane, abs=0.005)
    assert verdict.table["place"][HUMIDITY].startswith("x = 380")
    assert ml.draw_detail(detail).axes[0].get_xlim()[1] > 440


def test_a_section_says_what_it_cannot_follow(case, strip):
    detail = ml.own_section(replace(case, leak=0.01), strip, FILLED)
    notes = " ".join(detail.notes)
    assert detail.existing is None and "not shown as it is today" in notes and "leaks" in notes
    short = replace(case, weather=case.weather[:48], details=[detail])
    with pytest.warns(ml.NoteWarning, match="not judged at own section"):
        ml.insulation_options(short, ["wood fibre"], thicknesses=[0.04], azimuths=[0], jobs=1)


def test_a_section_that_is_not_whole_never_passes(case, bare, strip, tmp_path):
    def drawn(*rectangles, **scale):
        return ml.read_mesh(write_gmsh(tmp_path / "a.msh", [*PLANE, *rectangles], 0.01, **scale))

    short = drawn(("", 0.38, 0.5, 0, 0.02))  # the board stops short, and no air is named there
    hasty = ml.own_section(replace(case, weather=case.weather[:48]), short, FILLED)
    missing = ml.assess(hasty, max_years=1, beside_today=False).table["missing"]
    assert missing.str.contains("0.08 m of the section's edges").all()
    edges = {"strip": unnamed_edges(short, np.concatenate(list(short.boundaries.values())))}
    assert not ml.own_section(
        case, short.with_boundaries(edges), FILLED, sealed="strip"
    ).section.defects

    unlined = {"wall": "masonry", "board": BRICK}
    assert (
        ml.own_section(case, strip, unlined).section.defects
        and not ml.own_section(bare, strip, unlined).section.defects
    )
    swapped = ml.own_section(bare, strip, FILLED, outside="room", room="outside")
    assert any("swapped" in note for note in swapped.notes)
    with pytest.raises(ValueError, match="does not join the outside to the room"):
        ml.own_section(case, drawn(("", 0.38, 0.381, 0, 0.05)), FILLED)
    with pytest.raises(ValueError, match="0.044 m along x, but the wall is 0.44 m thick"):
        ml.own_section(case, drawn(scale=0.1), FILLED)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"materials": {"wall": BRICK}}, "none for the group 'board'"),
        ({"materials": FILLED | {"bord": BOARD}}, "Did you mean 'board'"),
        ({"materials": FILLED | {"board": "cork"}}, 'must be a Material, or "masonry"'),
        ({"room": "inside"}, "room = 'inside' must name groups of edges, of 'outside', 'room'"),
        ({"room": ["room", "outside"]}, "more than one of outside, room and sealed"),
        ({"new": "lining"}, "new = 'lining' is not one of"),
        ({"mesh": "a.msh"}, "as read_mesh"),
    ],
)
def test_a_slip_in_a_section_is_named(case, strip, given, words):
    with pytest.raises(ValueError, match=words):
        ml.own_section(case, **{"mesh": strip, "materials": FILLED} | given)


# The wall file

WALL = {
    "azimuth": 130,
    "masonry": {"material": "solid brick ZC", "thickness": 0.38},
    "inside": [{"material": "calcium silicate board", "thickness": 0.06, "new": True}],
}


def test_details_are_entries_of_the_wall_file(tmp_path, case):
    write_gmsh(tmp_path / "sill.msh", PLANE, 0.01, scale=1000)
    groups = {"wall": "Masonry", "board": "Calcium silicate board"}
    entries = {
        "joist_end": [{"height": 0.24, "timber": "old oak", "stops_short": True}, {"gap": 0.02}],
        "window_reveal": [{"name": "kitchen", "insulation": 0.02, "board": "perlite board"}],
        "corner": [{}],
        "own_section": [{"file": "sill.msh", "unit": "mm", "materials": groups, "new": "board"}],
    }
    entries["own_section"][0]["foils"] = [["wall", "board", "adaptive"]]
    read = ml.read_wall_file(ml.write_wall_file(tmp_path / "wall.toml", WALL | entries)).details
    assert [one.name for one in read] == [
        "joist end", "joist end 2", "kitchen", "corner", "own section",
    ]  # fmt: skip
    assert read[-1].section.interfaces == {("wall", "board"): ml.ADAPTIVE_FOIL}
    by_hand = [
        ml.joist_end(case, 0.24, timber=KNOWN["old oak"], stops_short=0.05),
        ml.joist_end(case, gap=0.02),
        ml.window_reveal(case, insulation=0.02, board=KNOWN["perlite board"]),
        ml.corner(case),
    ]
    assert [one.psi for one in read] == pytest.approx([*(one.psi for one in by_hand), 0], abs=1e-9)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (
            {"joist_end": {"bearing": 0.5}},
            r"\[\[joist_end\]\] 1: bearing = 0.5 m leaves no masonry",
        ),
        ({"joist_end": [{}, {"height": 200}]}, r"\[\[joist_end\]\] 2: .* did you mean 0.2"),
        ({"joist_end": {"timber": "oak"}}, "timber = 'oak' is no known material"),
        ({"joist_end": {"baering": 0.1}}, "Did you mean 'bearing'"),
        ({"joist_end": {"width": 0.1}}, "no key 'width'. It takes .*height, bearing"),
        ({"joist": {}}, "Did you mean 'joist_end'"),
        ({"own_section": {"file": "a.msh"}}, "materials must be given too"),
    ],
)
def test_a_slip_in_a_wall_files_detail_is_named(entry, words):
    with pytest.raises(ValueError, match=words):
        ml.describe_wall({"format": 1} | WALL | entry)
