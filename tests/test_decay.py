"""Rot and damp in timber: against worked values, and against the raw fields of a run."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import case_of

import masonry_lib as ml

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
WOOD = KNOWN["softwood"]


def steady(t, phi, hours=8760):
    return ml.wood_decay(t, np.full(hours, phi))


@pytest.mark.parametrize(
    ("t", "phi", "days", "lost"),
    [(20, 1, 9.2, 58.2), (20, 0.97, 24.0, 40.5), (10, 0.98, 33.6, 28.7), (5, 0.96, 100.2, 8.8)],
)
def test_the_four_worked_values_of_viitanens_model(t, phi, days, lost):
    course = steady(t, phi)
    assert (np.argmax(course > 0) + 1) / 24 == pytest.approx(days, abs=0.06)
    assert course[-1] == pytest.approx(lost, abs=0.05)


def test_heat_does_not_put_the_fungus_to_sleep():
    """The published time to wake is 57 hours at 30 °C, zero at 35 °C, and negative beyond."""
    assert [np.argmax(steady(t, 1) > 0) + 1 for t in (30, 35, 40, 60)] == [58] * 4


def test_hours_near_frost_neither_wake_it_nor_undo_what_has_woken():
    """At 0.1 °C and 95.1 % the published time is negative."""
    t, phi = np.repeat([20, 0.1, 20], [200, 5000, 100]), np.repeat([1, 0.951, 1], [200, 5000, 100])
    assert ml.wood_decay(t, phi)[-1] == pytest.approx(steady(20, 1, 300)[-1]) != 0


def test_a_dry_year_halves_its_activity_and_gives_no_mass_back():
    course = ml.wood_decay(20, np.repeat([1, 0.95, 1], [1000, 8760, 200]))
    assert course[999] == course[9759] > 5
    assert np.argmax(course > course[999]) - 9759 == pytest.approx(9.2 * 24 / 2, abs=1.5)
    assert steady(20, 1, 20_000)[-1] == 100 and not steady(0, 1).any()


@given(st.floats(-30, 80), st.floats(0.9, 1), st.floats(0, 10), st.floats(0, 0.05))
def test_warmer_or_damper_timber_never_loses_less(t, phi, warmer, damper):
    less, more = steady(t, phi, 3000), steady(t + warmer, min(phi + damper, 1), 3000)
    assert (np.diff(less, prepend=0) >= 0).all() and (less <= more + 1e-9).all()


def test_a_loggers_quarter_hours_count_as_such_and_a_slip_is_named():
    times = pd.date_range("2024-01-01", periods=4000, freq="15min")
    logged = ml.wood_decay(pd.Series(20.0, times), pd.Series(1.0, times))
    assert logged[-1] == pytest.approx(steady(20, 1, 1000)[-1])
    with pytest.raises(ValueError, match="did you mean 0.97"):
        ml.wood_decay([20], [97])


def test_timber_in_a_plane_wall_is_judged_in_its_worst_10_mm(year):
    layers = [ml.Layer(KNOWN["solid brick ZC"], 0.25), ml.Layer(WOOD, 0.04)]
    case = ml.Case(layers, ml.Site(year, 240)).with_new(inside=[(KNOWN["mineral wool"], 0.06)])
    verdict = ml.assess(case)
    run, value = verdict.run.simulation, verdict.table["value"]
    depths = 0.25 + (np.arange(200) + 0.5) * 0.01 / 200

    def daily(field):
        days = field[1:].reshape(365, 24, -1).mean(axis=1)
        return np.array([np.interp(depths, run.x[0], day).mean() for day in days])

    over = daily(run.phi) - (0.95 - 0.003 * daily(run.t.clip(min=0)))
    assert value["humidity of the timber, over its limit"] == pytest.approx(over.max(), abs=3e-4)
    by_mass = daily(WOOD.w(run.phi)).max() / 4
    assert value["water in the timber"] == pytest.approx(by_mass, rel=0.01)
    face = np.argmin(np.abs(run.x[0] - 0.25))
    lost = ml.wood_decay(*(np.tile(field[1:, face], 10) for field in (run.t, run.phi)))
    assert value["decay of the timber"] == pytest.approx(lost[-1]) and lost[-1] > 1
    statuses = verdict.table["status"].filter(like="timber")  # mould, decay, humidity, water
    assert statuses.tolist() == ["marginal", "fail", "fail", "marginal"]

    sheltered = ml.assess(case_of(layers, year, 60, rain_exposure=0))
    assert set(sheltered.table["status"].filter(like="the timber")) == {"pass"}
