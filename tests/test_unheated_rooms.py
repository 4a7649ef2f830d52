"""Rooms that are unheated or rarely heated, against hand calculations and limiting cases."""

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml

# From a Monday. ISO 13788's saturation pressures are 610.5 Pa at 0 °C, 871.9 at 5 and 1704.4 at 15.
WEEKS = pd.date_range("2024-01-01 01:00", periods=4 * 168, freq="h")


def room(climate, t, phi, index=WEEKS):
    air = ml.room_climate(pd.DataFrame({"t": t, "phi": phi}, index), climate)
    return air.t.values[1:], air.phi.values[1:]


def test_an_unheated_room_in_steady_weather_is_the_outside():
    t, phi = room("unheated", 5.0, 0.8)
    assert (t, phi) == (pytest.approx(5), pytest.approx(0.8))


def test_it_does_not_feel_day_and_night():
    t, _ = room("unheated", 5 + 4 * np.sin(np.pi * np.arange(len(WEEKS)) / 12), 0.8)
    assert t == pytest.approx(5)


def test_it_takes_a_week_to_follow_a_change():
    t, phi = room("unheated", np.repeat([0.0, 15], 336), np.repeat([0.9, 0.6], 336))
    hours = 335 + np.array([0, 56, 168])
    assert t[hours] == pytest.approx([0, 5, 15])
    third = (2 * 0.9 * 610.5 + 0.6 * 1704.4) / 3
    assert phi[hours] == pytest.approx([0.9, third / 871.9, 0.6], rel=1e-4)


def test_its_air_is_never_more_than_saturated():
    assert room("rarely heated", np.repeat([10.0, 25], 336), 1.0)[1].max() == 1


@pytest.mark.parametrize("index", [WEEKS, WEEKS - WEEKS[0]], ids=["dates", "none"])
def test_a_rarely_heated_room_is_warm_and_visited_on_sunday_mornings(index):
    t, phi = room("rarely heated", 0.0, 0.8, index)
    service = np.isin(np.arange(len(WEEKS)) % 168, 6 * 24 + np.arange(7, 13))
    assert t == pytest.approx(15 * service)
    assert phi == pytest.approx(np.where(service, (0.8 * 610.5 + 200) / 1704.4, 0.8), rel=1e-4)


def test_nobody_cools_it_in_summer():
    assert room("rarely heated", 22.0, 0.5)[0] == pytest.approx(22)


@pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
@pytest.mark.parametrize(
    ("climate", "constants"), [("Unheated", "7 days"), ("rarely heated", "15 °C and visitors add")]
)
def test_a_wall_file_names_it_and_a_note_gives_its_constants(climate, constants, tmp_path):
    masonry = {"block_material": "solid brick", "mortar_material": "solid brick", "mortar_share": 0}
    content = {"azimuth": 0, "masonry": masonry | {"thickness": 0.6}, "room": {"climate": climate}}
    case = ml.read_wall_file(ml.write_wall_file(tmp_path / "church.toml", content))
    assert [note.kind for note in case.notes if constants in note] == ["assumed"]
    assert case.room().t.values.mean() == pytest.approx(case.weather["t"].mean(), abs=0.3)
