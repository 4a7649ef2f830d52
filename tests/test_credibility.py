"""Weather that is not what it says is refused or doubted, and true weather is neither."""

from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from made_up import PLACE, epw_of, maritime_table

import masonry_lib as ml
from masonry_lib.assessment.needs import unmet_needs
from masonry_lib.materials.water import saturation_pressure
from masonry_lib.walls.plane import plane_section

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
YEAR = maritime_table()
MONTH = YEAR["2021-10-01 01:00":"2021-11-01 00:00"]
TENS = YEAR["wind_direction"] // 10
WALL = [ml.Layer(ml.CATALOGUE["modern brick"], 0.38)]


def read(table, form="table", **options):
    text = epw_of(table, "51,0,0,10") if form == "EPW" else table.to_csv()
    return ml.read_weather(text.encode(), **PLACE | options)


def doubts(weather):
    notes = weather.attrs["notes"]
    return [note for note in notes if note.kind == "doubt"]


def lacks(weather, azimuth=240):
    section = plane_section(ml.Case(WALL, ml.Site(weather, azimuth)))
    return [words for _, words in unmet_needs(section, True)]


def held(table, column, start, hours, value=None):
    table = table.copy()
    rows = table.index[start : start + hours]
    table.loc[rows, column] = table[column].iloc[start] if value is None else value
    return table


def since(rain, period):
    """A counter that is reset just after each period's end."""
    return rain.groupby((rain.index - pd.Timedelta(minutes=1)).to_period(period)).cumsum().round(3)


@pytest.mark.parametrize("name", ["rain_counter.csv", "rain_since_midnight.csv"])
def test_the_counters_that_were_summed(shared, name):
    path = shared / "faults" / "weather" / name
    with pytest.raises(ValueError, match=r'looks like a counter.*"rain": "\[mm, counter\]"'):
        ml.read_weather(path)
    rain = ml.read_weather(path, columns={"rain": "[mm, counter]"})["rain"]
    assert rain.sum() == pytest.approx(4.5)
    as_filed = ml.read_weather(path, columns={"rain": "[mm, checked]"}, annual_rain=800)
    assert (as_filed["rain"] > 0).sum() > (rain > 0).sum()


@pytest.mark.parametrize("form", ["table", "EPW"])
@pytest.mark.parametrize("period", ["D", "W", "M", "Y"])
def test_a_counter_of_any_period_in_any_format(form, period):
    counted = YEAR.assign(rain=since(YEAR["rain"], period))
    with pytest.raises(ValueError, match="looks like a counter"):
        read(counted, form)
    rain = read(counted, form, columns={"rain": "[mm, counter]"})["rain"]
    assert rain.sum() == pytest.approx(800, rel=0.02)  # a reset in a shower hides a little
    assert np.mean(np.isclose(rain, YEAR["rain"], atol=2e-3)) > 0.998


def test_a_counter_that_wavers_runs_backwards_or_says_so_itself():
    level = 500 + MONTH["rain"].cumsum() - 0.1 * (np.arange(len(MONTH)) % 7 == 3)
    table = MONTH.assign(rain=level / 25.4).rename(columns={"rain": "rain [in, cumulative]"})
    assert read(table[::-1])["rain"].sum() == pytest.approx(MONTH["rain"][1:].sum(), abs=0.1)


def test_a_counter_that_drops_out_does_not_bring_its_level_again():
    counted = held(MONTH.assign(rain=300 + MONTH["rain"].cumsum()), "rain", 200, 3, 0)
    rain = read(counted, columns={"rain": "[counter]"})["rain"]
    assert rain.sum() == pytest.approx(MONTH["rain"][1:].sum())


def test_the_remedy_for_a_counter_keeps_its_header_and_its_unit():
    table = MONTH.assign(rain=10 * MONTH["rain"].cumsum()).rename(columns={"rain": "Regen"})
    with pytest.raises(ValueError, match=r'{"rain": "Regen \[0.1 mm, counter\]"}'):
        read(table, columns={"rain": "Regen [0.1 mm]"})
    rain = read(table, columns={"rain": "Regen [0.1 mm, counter]"})["rain"]
    assert rain.sum() == pytest.approx(MONTH["rain"][1:].sum())


def test_a_word_alone_leaves_the_files_unit_standing():
    table = MONTH.assign(rain=MONTH["rain"].cumsum() / 25.4, t=1.8 * MONTH["t"] + 32)
    table = table.rename(columns={"rain": "rain [in]", "t": "t [°F]"})
    weather = read(table, columns={"rain": "[counter]", "t": "[checked]"})
    assert weather[["t", "rain"]][1:].to_numpy() == pytest.approx(
        MONTH[["t", "rain"]][1:], abs=1e-6
    )


def test_a_counter_that_is_reset_every_hour():
    steps = MONTH.resample("10min").bfill()[1:]
    with pytest.raises(ValueError, match="looks like a counter"):
        read(steps.assign(rain=since(steps["rain"] / 6, "h")))


@pytest.mark.parametrize("hours", [3, 6, 12, 24])
def test_totals_that_the_user_has_spread_are_no_counter(hours):
    spread = YEAR["rain"].groupby(np.arange(8760) // hours).transform("mean").round(3)
    assert read(YEAR.assign(rain=spread))["rain"].sum() == pytest.approx(800, abs=0.5)


def test_no_few_days_of_real_rain_are_taken_for_a_counter(shared):
    from masonry_lib.walls.weather_checks import refusal

    for name in ("Aberdeen_3_years.WAC", "open_meteo.csv"):
        rain = ml.read_weather(shared / "weather" / name)["rain"]
        parts = (rain[start : start + 96] for start in range(0, len(rain), 48))
        assert [part.index[0] for part in parts if refusal("rain", part, True)] == []


@pytest.mark.parametrize("form", ["table", "EPW"])
@pytest.mark.parametrize(
    ("column", "faulty", "said"),
    [
        ("wind_direction", YEAR.assign(wind_direction=90), "stays at 90 for 8760 hours"),
        ("wind_direction", held(YEAR, "wind_direction", 7000, 400), "hours, from 2021-10-19"),
        ("wind_direction", YEAR.assign(wind_direction=(YEAR["t"] % 4 - 2) % 360), "stuck"),
        ("wind_direction", YEAR.assign(wind_direction=TENS), "[10°]"),
        ("wind_direction", YEAR.assign(wind_direction=np.radians(YEAR["wind_direction"])), "[rad]"),
        ("wind_speed", held(YEAR, "wind_speed", 0, 1400, 0), "stays at 0 for 1400 hours"),
        ("wind_speed", YEAR.assign(wind_speed=0.5), "stays at 0.5"),
        ("phi", held(YEAR, "phi", 300, 200, 0.41), "stays at 0.41 for 200 hours"),
        ("phi", YEAR.assign(phi=YEAR["phi"] / 10), "while it rains"),
        ("t", held(YEAR, "t", 500, 120), "for 120 hours, from 2021-01-21 21:00"),
        ("t", YEAR.assign(t=40 + YEAR["t"] / 5), '"t": "[°F]"'),
        ("wind_direction", YEAR.assign(wind_direction=TENS.mask(YEAR["t"] < 3, 99)), "[10°]"),
        ("rain", YEAR.assign(rain=YEAR["rain"] / 25.4), '"rain": "[in]"'),
    ],
)
def test_a_fault_that_could_dry_a_face_is_told_and_allows_no_pass(form, column, faulty, said):
    with pytest.warns(ml.NoteWarning, match="no pass"):
        weather = read(faulty, form)
    assert said in " ".join(doubts(weather))
    assert lacks(weather) == [f"doubtful {column} in the record"]


def test_a_stuck_vane_makes_a_sound_wall_incomplete_and_its_remedy_gives_a_verdict():
    def status(weather):
        return ml.assess(ml.Case(WALL, ml.Site(weather, 240, rain_exposure=0.02))).status

    stuck = YEAR.assign(wind_direction=90)
    assert status(read(stuck)) == "incomplete"
    assert status(read(stuck, columns={"wind_direction": ""})) == "pass"


@pytest.mark.parametrize("form", ["table", "EPW"])
def test_the_user_may_vouch_for_a_column_and_a_note_says_so(form):
    trade_wind = YEAR.assign(wind_direction=TENS)
    assert 'columns={"wind_direction": "[checked]"}' in doubts(read(trade_wind, form))[0]
    weather = read(trade_wind, form, columns={"wind_direction": "[checked]"})
    assert lacks(weather) == [] and "as you have checked it" in weather.attrs["notes"][-1]


def test_a_fault_that_cannot_dry_this_face_is_only_told():
    assert lacks(read(YEAR.assign(wind_direction=240))) == []
    assert lacks(read(YEAR.assign(wind_direction=240)), azimuth=150) != []
    damp = read(held(YEAR, "phi", 0, 800, 1.0))
    assert "phi stays at 1 for" in doubts(damp)[0] and lacks(damp) == []


def test_a_rooms_stuck_hygrometer_allows_no_pass_but_its_thermostat_does():
    def in_room(table):
        case = ml.Case(WALL, ml.Site(read(YEAR), 240), read(table[["t", "phi"]].assign(t=20)))
        return [words for _, words in unmet_needs(plane_section(case), True)]

    assert in_room(held(YEAR, "phi", 0, 900, 0.3)) == ["doubtful phi in the room's record"]
    assert in_room(YEAR) == in_room(YEAR.assign(phi=0.5)) == []


def test_a_wind_that_is_largely_filled_in_allows_no_pass():
    gaps = YEAR.assign(wind_direction=YEAR["wind_direction"].mask(YEAR.index.day % 5 == 0))
    assert lacks(read(gaps)) == ["doubtful wind_direction in the record"]


@pytest.mark.parametrize("name", ["tens_of_degrees.csv", "stuck_vane.csv"])
def test_the_vanes_that_were_believed(shared, name):
    with pytest.warns(ml.NoteWarning, match="wind_direction"):
        weather = ml.read_weather(shared / "faults" / "weather" / name)
    assert "doubtful wind_direction in the record" in lacks(weather)


@pytest.mark.parametrize(
    ("unit", "as_filed", "is_refused"),
    [
        ("10°", lambda degrees: degrees / 10, False),
        ("rad", np.radians, False),
        ("22.5°", lambda degrees: degrees / 22.5, False),
        ("gon", lambda degrees: degrees / 0.9, True),
        ("signed degrees", lambda degrees: (degrees + 180) % 360 - 180, True),
    ],
)
def test_an_angle_in_another_unit_is_read_once_that_is_given(unit, as_filed, is_refused):
    table = YEAR.assign(wind_direction=as_filed(YEAR["wind_direction"]))
    if is_refused:
        with pytest.raises(ValueError, match=f"no bearing.*{unit}"):
            read(table)
    weather = read(table, columns={"wind_direction": f"[{unit}]"})
    assert weather["wind_direction"].to_numpy() == pytest.approx(YEAR["wind_direction"] % 360)
    assert not doubts(weather)


def with_dew_point(table):
    pressure = table["phi"] * saturation_pressure(table["t"] + 273.15)
    return table.assign(dew_point=(4042.9 / (23.5771 - np.log(pressure)) + 37.58 - 273.15).round(2))


@pytest.mark.parametrize("form", ["table", "EPW"])
@pytest.mark.parametrize("factor", [0, 0.01, 1.35])
def test_an_impossible_humidity_is_refused_and_the_dew_point_serves(form, factor):
    table = with_dew_point(MONTH).assign(phi=factor * MONTH["phi"])
    with pytest.raises(ValueError, match="not credible as the air's relative humidity.*dew point"):
        read(table, form)
    phi = read(table, form, columns={"phi": ""})["phi"]
    assert phi.to_numpy() == pytest.approx(MONTH["phi"], abs=1e-3)


def test_the_humidities_of_epw_files(shared):
    folder = shared / "faults" / "weather"
    with pytest.raises(ValueError, match="not credible as the air's relative humidity"):
        ml.read_weather(folder / "humidity_as_fraction.epw")
    stated = ml.read_weather(folder / "humidity_as_fraction.epw", columns={"phi": "[0..1]"})
    computed = ml.read_weather(folder / "dew_point_only.epw")
    assert len(computed) == 96 and stated["phi"].mean() == pytest.approx(0.8, abs=0.01)
    assert computed["phi"].to_numpy() == pytest.approx(stated["phi"], abs=0.005)


def test_the_dew_point_fills_the_hours_without_a_humidity():
    weather = read(held(with_dew_point(MONTH), "phi", 100, 30, 9.99), "EPW")
    assert weather["phi"].to_numpy() == pytest.approx(MONTH["phi"], abs=1e-3)
    assert "dew point in 30 rows, from 2021-10-05 05:00" in " ".join(weather.attrs["notes"])


def test_a_dew_point_that_is_only_a_filler_gives_no_humidity():
    with pytest.raises(ValueError, match="phi is missing for 744 hours"):
        read(MONTH.assign(phi=9.99, dew_point=0), "EPW")
    with pytest.raises(ValueError, match="no hours have both t and phi"):
        read(MONTH, "EPW", columns={"t": ""})


def climates():
    hour, rng = np.arange(8760), np.random.default_rng(1)
    day, wet_season = np.sin(np.pi * (hour - 8) / 12), YEAR.index.month.isin([6, 7, 8, 9])
    speed = (YEAR["wind_speed"] - 4.5).clip(lower=0).round(1)
    yield YEAR.assign(
        t=(YEAR["t"] + 18 + 6 * day).round(1),
        phi=(YEAR["phi"] - 0.62 - 0.05 * day).clip(lower=0.03).round(2),
        rain=np.where(hour % 2900 == 1000, 3.2, 0),
    )
    yield YEAR.assign(wind_speed=speed, wind_direction=YEAR["wind_direction"].where(speed > 0, 0))
    yield YEAR.assign(
        t=(YEAR["t"] / 3 + 24).round(),
        phi=np.where(wet_season, YEAR["phi"] + 0.2, YEAR["phi"] - 0.3).clip(max=1).round(2),
        rain=(wet_season * (rng.random(8760) < 0.6) * rng.exponential(1.7, 8760)).round(1),
        wind_direction=(np.where(wet_season, 240, 25) + rng.normal(0, 8, 8760)).round(-1) % 360,
    )


@pytest.mark.parametrize("form", ["table", "EPW"])
@pytest.mark.parametrize("table", list(climates()), ids=["desert", "calm", "monsoon"])
def test_hard_climates_raise_no_alarm(form, table):
    weather = read(table, form)
    assert doubts(weather) == [] and lacks(weather) == []
    assert weather["rain"].sum() == pytest.approx(table["rain"].sum())


def test_real_files_raise_no_alarm(shared):
    """But for what is true of them: no rain, a wrong count of rows, and one sun out of step."""
    found = {
        path.name: [note for note in doubts(ml.read_weather(path)) if note.topic != "rain"]
        for path in (shared / "weather").iterdir()
        if path.suffix not in (".md", ".txt")
    }
    assert len(found) == 7
    assert {name: [note[:28] for note in notes] for name, notes in found.items() if notes} == {
        "Aberdeen_3_years.WAC": ["the header promises 271560 r"],
        "Aachen-Orsbach_2022_DWD.epw": ["the sunshine is centred -0.8"],
    }


def address(weather):
    (note,) = (note for note in weather.attrs["notes"] if note.topic == "way to rain")
    assert "non-commercial" in note and "CC BY 4.0" in note
    (url,) = (urlsplit(word) for word in note.split() if word.startswith("https:"))
    assert (url.netloc, url.path) == ("archive-api.open-meteo.com", "/v1/archive")
    return {key: value for key, (value,) in parse_qs(url.query).items()}


def download(asked, table):
    """What the service's CSV would hold of this table."""
    held_as = {
        "temperature_2m": ("°C", table["t"]),
        "relative_humidity_2m": ("%", 100 * table["phi"]),
        "precipitation": ("mm", table["rain"]),
        "wind_speed_10m": ("km/h", 3.6 * table["wind_speed"]),
        "wind_direction_10m": ("°", table["wind_direction"]),
        "shortwave_radiation": ("W/m²", table["ghi"]),
        "direct_normal_irradiance": ("W/m²", table["ghi"] - table["dhi"]),
        "diffuse_radiation": ("W/m²", table["dhi"]),
    }
    hours = {f"{key} ({held_as[key][0]})": held_as[key][1] for key in asked["hourly"].split(",")}
    return (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        f"{asked['latitude']},{asked['longitude']},10.0,0,Europe/London,GMT\n\n"
        + pd.DataFrame(hours).to_csv(date_format="%Y-%m-%dT%H:%M")
    ).encode()


LUMPED = YEAR["rain"].rolling(6, min_periods=1).sum().where(YEAR.index.hour % 6 == 0, 0).round(3)


@pytest.mark.parametrize("rain", [0, 999, LUMPED], ids=["none", "missing", "totals"])
def test_a_file_without_hourly_rain_leads_to_some(rain):
    epw = epw_of(
        YEAR.assign(rain=rain, wind_speed=YEAR["wind_speed"] + 1), "51,-0.25,0,10"
    ).encode()
    with pytest.warns(ml.NoteWarning, match="open-meteo.com"):
        asked = address(ml.read_weather(epw))
    assert (float(asked["latitude"]), float(asked["longitude"])) == (51, -0.25)
    assert (asked["start_date"], asked["end_date"]) == ("2021-01-01", "2021-12-31")
    for weather in map(ml.read_weather, (download(asked, YEAR), [epw, download(asked, YEAR)])):
        wanted = ["t", "phi", "rain", "wind_speed"]
        assert weather[wanted].to_numpy() == pytest.approx(YEAR[wanted].to_numpy())
        assert lacks(weather) == [] and "open-meteo.com" not in " ".join(weather.attrs["notes"])


def test_a_year_that_the_archive_lacks_gets_another():
    future = MONTH.assign(rain=0).set_axis(MONTH.index + pd.DateOffset(years=80))
    assert address(read(future, "EPW"))["start_date"] == "2023-01-01"
