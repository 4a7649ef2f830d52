"""Sun, sky and driving rain on a face, against hand calculations."""

import io

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.walls.site import driving_rain, sky_radiation, sunshine, weather_assumptions

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")


def record(step="h", first="2023-04-15 01:00", rows=24, **columns):
    """At 50° N on its zone's meridian, on a day when sundials agree with clocks."""
    times = pd.date_range(first, periods=rows, freq=step)
    text = pd.DataFrame({"time": times, "t": 15, "phi": 0.6} | columns).to_csv(index=False)
    return ml.read_weather(io.BytesIO(text.encode()), latitude=50, longitude=15, utc_offset=1)


@pytest.mark.parametrize("step", ["h", "10min"])
def test_rain_comes_from_where_the_wind_does(step):
    rain = {"rain [mm/h]": 1}
    weather = record(step, "2023-04-15 01:00", wind_speed=4.5, wind_direction=60, **rain)
    caught = [driving_rain(weather, azimuth)[1] for azimuth in (0, 60, 90, 180, 270)]
    assert caught == pytest.approx([0.5, 1, 3**0.5 / 2, 0, 0])


def test_the_sun_stands_where_it_did_in_the_middle_of_the_hour():
    hour_angle = np.radians(15 * (np.arange(24) + 0.5 - 12))
    by_day = np.abs(hour_angle) < 1.4
    weather = record(dni=500 * by_day, dhi=0, ghi=0)
    westward = (
        500 * by_day * np.cos(np.radians(9.7)) * np.sin(hour_angle)
    )  # 9.7° is the declination
    assert sunshine(weather, 270) == pytest.approx(np.maximum(westward, 0), abs=2)
    assert sunshine(weather, 90) == pytest.approx(np.maximum(-westward, 0), abs=2)


def test_any_two_parts_of_the_sun_give_the_third():
    hour_angle, north, tilt = np.radians(15 * (np.arange(24) - 11.5)), *np.radians([50, 9.7])
    height = np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(hour_angle)
    by_day = height > 0.2
    weather = record(dni=500 * by_day, dhi=80 * by_day, ghi=(80 + 500 * height) * by_day)
    for part in ("ghi", "dni", "dhi"):
        without = sunshine(weather.drop(columns=part), 120)
        assert without == pytest.approx(sunshine(weather, 120), abs=3)


def test_the_clear_sky_is_brutsaerts():
    # At 15 °C and 60 %, e = 10.23 hPa, so ε = 1.24 (10.23 / 288.15)^(1/7) = 0.770 of 390.9 W/m².
    assert sky_radiation(record()) == pytest.approx(300.9, abs=0.5)


def test_what_stands_in_for_a_missing_column_is_said():
    full = record(rain=1, wind_speed=3, wind_direction=90, ghi=9, dhi=9, longwave=300)
    assert weather_assumptions(full) == []
    for columns, said in [
        (["wind_direction"], "straight at the face"),
        (["wind_speed"], "4 m/s"),
        (["ghi", "dhi"], "no sun"),
        (["longwave"], "clear sky"),
        (["rain"], "no rain"),
    ]:
        with pytest.warns(UserWarning, match=said):
            ml.Site(full.drop(columns=columns)).warn_of_assumptions()
