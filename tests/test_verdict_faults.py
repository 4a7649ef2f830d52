"""Ten walls that a simpler verdict gets wrong, each with its right result."""

from dataclasses import replace

import numpy as np
import pytest
from made_up import case_of

import masonry_lib as ml

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
MOULD, HUMIDITY = "mould behind the insulation", "humidity behind the insulation"
CONDENSATE = "water above saturation"
FROST = ["frost cycles with ice", "frost: most ice at once", "frost: depth of the ice"]
LINING = [(KNOWN["mineral wool"], 0.1), (KNOWN["plasterboard"], 0.0125)]


@pytest.fixture(scope="module")
def wall(shared):
    return lambda name: ml.read_wall_file(shared / f"faults/walls/{name}.toml")


def test_the_plane_under_the_old_plaster_is_judged(wall):
    verdict = ml.assess(wall("plaster_under_board"))
    rows = verdict.table
    assert rows["value"][HUMIDITY] == pytest.approx(0.985, abs=0.005)
    assert rows["value"][MOULD] == pytest.approx(2.5, abs=0.1)
    assert rows["within"][MOULD] == "between masonry and lime plaster"
    assert verdict.status == "fail" and rows["place"][MOULD] == "382 mm from outside"


def test_wet_timber_under_a_board_fails(wall):
    verdict = ml.assess(wall("oak_under_board"))
    assert verdict.table["value"]["mould on timber"] > 4
    assert verdict.table["status"]["decay of the timber"] == verdict.status == "fail"


def test_condensate_stays_behind_a_foil_as_behind_steel(aachen):
    steel = ml.Material(density=7800, heat_capacity=450, conductivity=50, isotherm=0, mu=1.5e6)
    foil, sheet = (
        ml.assess(case_of([skin, *LINING], aachen, 0)).table.loc[CONDENSATE]
        for skin in (ml.Foil(1500, rainproof=True), (steel, 0.001))
    )
    assert foil["value"] == pytest.approx(sheet["value"], rel=0.05)
    assert foil["value"] == pytest.approx(2.1, abs=0.15) and foil["status"] == "fail"


@pytest.mark.parametrize("layer", [ml.Layer, lambda *pair: pair], ids=["layers", "pairs"])
def test_two_millimetres_of_the_outer_leaf_do_not_change_the_verdict(layer, shared):
    weather = ml.read_weather(shared / "weather/Aberdeen_3_years.WAC")[:8760]
    brick, wool = KNOWN["modern brick"], KNOWN["mineral wool"]
    inner = [layer(wool, 0.06), layer(brick, 0.115), layer(KNOWN["inside base plaster"], 0.015)]
    thin, thick = (
        ml.assess(case_of([layer(brick, d), *inner], weather, 240)) for d in (0.114, 0.116)
    )
    assert thin.table["status"].equals(thick.table["status"])
    for verdict in (thin, thick):
        assert verdict.table["value"][HUMIDITY] == pytest.approx(0.89, abs=0.02)
        assert any("cavity wall" in note for note in verdict.notes)


def test_heat_loss_and_comfort_are_no_damage(wall, aachen):
    bare = ml.assess(wall("bare"))
    assert bare.status == "pass" and bare.u_dry > 1.5 and bare.today.damp is None
    assert bare.table["status"]["U-value, dry"] == "shown"
    assert bare.table["value"]["f_Rsi"] < 0.7 and "practice asks 0.70" in repr(bare)

    light = [(KNOWN["expanded polystyrene"], 0.06), LINING[1]]
    free, held = (ml.assess(case_of(light, aachen, 0), limits=one) for one in (None, {"delay": 2}))
    assert free.table["value"]["delay"] < 2
    assert (free.status, held.status) == ("pass", "fail")


def test_frost_is_judged_beside_the_bare_wall(wall, monkeypatch):
    filed = wall("board_in_frost")
    *old, glue, board = filed.wall.layers
    bare = replace(filed, wall=ml.Wall(old))
    today = ml.assess(bare)
    thin, thick = (
        ml.assess(bare.with_new(inside=[glue, replace(board, thickness=d)]), start=today)
        for d in (0.03, 0.5)
    )
    rows = [verdict.table.loc[FROST] for verdict in (today, thin, thick)]
    assert (np.diff([one["value"].iloc[1:] for one in rows], axis=0) > 0).all()
    assert [one["value"].iloc[2] for one in rows] == pytest.approx([0.13, 0.21, 0.38], abs=0.025)
    assert [one["status"].iloc[2] for one in rows] == ["pass", "pass", "fail"]
    assert [one["status"].iloc[1] for one in rows] == ["pass", "marginal", "fail"]
    assert any("frost cannot fail it" in note for note in today.notes)
    assert thick.table["existing"][today.table.index].equals(today.table["value"])
    assert "needs rain protection before any insulation" in thick.today.damp

    unmarked = ml.assess(filed)
    assert unmarked.table["status"][FROST].equals(thin.table["status"][FROST])
    assert any("without its inside insulation" in note for note in unmarked.notes)

    monkeypatch.setattr("masonry_lib.assessment.assess.LONG_RECORD", 0)
    in_other_order = ml.assess(filed)
    assert in_other_order.table.equals(unmarked.table) and in_other_order.notes == unmarked.notes


def test_rain_in_totals_is_spread(wall):
    verdict = ml.assess(wall("lumped_rain"), sensitivity=("sensitive", "medium resistant"))
    board = np.isclose(verdict.run.simulation.x[0], 0.4025)
    t, phi = (
        np.tile(f[1:, board].ravel(), 10)
        for f in (verdict.run.simulation.t, verdict.run.simulation.phi)
    )
    assert ml.mould_index(t, phi, "medium resistant", 0.1).max() == pytest.approx(3.0, abs=0.1)
    assert verdict.status == "fail"
    assert [note.kind for note in verdict.notes if "totals of several hours" in note] == ["assumed"]


def test_where_layers_do_not_suffice_the_joints_are_meshed(wall):
    case = wall("tight_mortar")
    case = replace(case, phases={**case.phases, "mortar": KNOWN["water-repellent render"]})
    verdict = ml.assess(replace(case, weather=case.weather[:8760]))
    assert verdict.run.simulation.basis.mesh.dim() > 1
    assert verdict.settled and (verdict.table["missing"] == "").all()
    assert verdict.u_dry == pytest.approx(
        ml.wall_in_weather(replace(case, weather=case.weather[:2])).u_value, rel=0.01
    )
    assert verdict.u_dry < verdict.u_moist < 1.2 * verdict.u_dry


@pytest.mark.parametrize("max_years", [2, 8])
def test_a_wall_that_is_still_filling_fails(max_years, aachen):
    layers = [(KNOWN["concrete"], 0.2), ml.Foil(1500), *LINING]
    verdict = ml.assess(case_of(layers, aachen, 0, room="ISO 13788 class 4"), max_years=max_years)
    assert not verdict.settled and verdict.years < 8
    assert verdict.status == verdict.table["status"][CONDENSATE] == "fail"
    assert any("still rising" in note for note in verdict.notes)
