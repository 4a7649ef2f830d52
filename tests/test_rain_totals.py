"""Rain that is recorded as totals of several hours."""

import io
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from made_up import PLACE, case_of, maritime_table

import masonry_lib as ml
from masonry_lib.walls.rain_totals import hourly_rain, rain_period
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.site import driving_rain

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")


def table(rain):
    """Wind of 4.5 m/s straight at the face, which turns r into r^(8/9)."""
    hours = pd.timedelta_range("1h", periods=len(rain), freq="h")
    return pd.DataFrame({"t": 10.0, "phi": 0.8, "wind_speed": 4.5, "rain": rain}, hours)


@cache
def gauged(period, **options):
    """The made-up year, with a gauge that is read every so many hours."""
    year = maritime_table()[["t", "phi", "rain", "wind_speed", "wind_direction", "longwave"]]
    totals = year["rain"].to_numpy().reshape(-1, period).sum(axis=1)
    year["rain"] = np.kron(totals, np.arange(period) == period - 1)
    return ml.read_weather(io.BytesIO(year.to_csv().encode()), **PLACE, **options)


def on_totals(notes):
    return [note for note in notes if "totals of several hours" in note]


@pytest.mark.parametrize("period", [3, 6, 12, 24])
def test_a_total_is_spread_over_the_period_of_its_gauge(period):
    weather = gauged(period)
    assert (weather.attrs["rain_lumped"], weather.attrs["rain_period"]) == (True, period)
    totals = weather["rain"].to_numpy()[period - 1 :: period]
    assert totals.sum() == pytest.approx(800, abs=0.1)  # as filed
    assert hourly_rain(weather) == pytest.approx(np.repeat(totals / period, period))
    (note,) = on_totals(weather.attrs["notes"])
    assert note.kind == "assumed"
    assert f"spreads each over the {period} hours" in note


def test_totals_without_a_plain_period_get_six_hours_and_keep_their_sum():
    rain = np.zeros(24 * 60)
    rain[2::48], rain[37::48] = 6.0, 12.0
    spread = hourly_rain(table(rain))
    assert spread[:4] == pytest.approx([2, 2, 2, 0])  # the record has only three of its six hours
    assert spread[31:39] == pytest.approx([0, 2, 2, 2, 2, 2, 2, 0])
    assert spread[44:52] == pytest.approx([0, 1, 1, 1, 1, 1, 1, 0])
    assert spread.sum() == pytest.approx(30 * 18, rel=1e-14)
    assert driving_rain(table(rain), 270)[32] == pytest.approx(2 ** (8 / 9))


def test_hourly_rain_is_untouched(year):
    assert not year.attrs["rain_lumped"]
    assert (hourly_rain(year) == year["rain"]).all()
    assert all(rain_period(year[first : first + 500]) == 1 for first in range(0, 8760, 250))
    showers = np.random.default_rng(0).random(8760) < 0.03  # each alone, at any hour
    assert rain_period(table(1.0 * showers)) == 1


@pytest.mark.parametrize("hours", [8760, 1000])
def test_rain_that_a_user_has_spread_is_not_spread_again(hours):
    weather = gauged(24)[:hours].copy()
    weather["rain"] = sum(weather["rain"].shift(-k, fill_value=0) for k in range(3)) / 3
    assert weather.attrs["rain_lumped"]
    assert (hourly_rain(weather) == weather["rain"]).all()
    assert not on_totals(ml.Site(weather).notes)


def test_a_few_days_are_spread_as_in_the_whole_record():
    whole = gauged(12)
    first = 24 * (whole["rain"].argmax() // 24 - 1)
    days = whole[first : first + 96]
    asked = gauged(12, start=str(whole.index[first - 1]), end=str(days.index[-1]))
    for part in (days, asked):
        assert hourly_rain(part) == pytest.approx(hourly_rain(whole)[first : first + 96])


def test_a_run_gets_the_spread_rain_and_says_so_once():
    days = gauged(24)
    days = days[24 * (days["rain"].argmax() // 24) :][:24]
    by_hand = days.assign(rain=days["rain"].sum() / 24)
    wall = [(ml.CATALOGUE["solid brick ZC"], 0.1)]
    with warnings.catch_warnings(record=True, action="always") as told:
        run, same = (
            ml.wall_in_weather(case_of(wall, one, 240, room=ROOM), progress=False)
            for one in (days, by_hand)
        )
    assert not on_totals(str(one.message) for one in told)  # the reader has
    assert run.water == pytest.approx(same.water, rel=1e-6)
    assert (len(on_totals(run.notes)), len(on_totals(same.notes))) == (1, 0)


def test_totals_that_no_reader_has_seen_are_told_by_the_site():
    with pytest.warns(ml.NoteWarning) as told:
        ml.Site(table(np.tile([0, 0, 0, 0, 0, 3.0], 40))).warn_of_assumptions()
    assert len(on_totals(str(one.message) for one in told)) == 1


def test_aachens_totals_get_six_hours_and_aberdeens_showers_none(shared):
    names = ("DEU_NW_Aachen.105010_TMYx.epw", "Aberdeen_3_years.WAC")
    aachen, aberdeen = (ml.read_weather(shared / "weather" / name) for name in names)
    assert (rain_period(aachen), rain_period(aachen[:200]), rain_period(aberdeen)) == (6, 6, 1)
    assert hourly_rain(aachen).sum() == pytest.approx(aachen["rain"].sum(), rel=1e-12)
