"""Mould, room climate, surface factor, daily response and ice, against worked values."""

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.assessment.criteria import cold_face, frost
from masonry_lib.walls.room import standard_saturation_pressure


def slab(thickness, chi, density, capacity):
    material = ml.Material(
        density=density, heat_capacity=capacity, conductivity=chi, isotherm=0, mu=1
    )
    return material, thickness


def outdoors(t, phi=0.8, hours=72, start="2021-01-01 01:00"):
    return pd.DataFrame({"t": t, "phi": phi}, pd.date_range(start, periods=hours, freq="h"))


def test_the_mould_index_is_the_references(shared):
    hours = np.arange(8760)
    climates = {
        "22 C and 95 %": (22, 0.95 + 0 * hours),
        "20 C and 97 %": (20, 0.97 + 0 * hours),
        "10 C and 90 %": (10, 0.90 + 0 * hours),
    }
    reference = pd.read_csv(shared / "verdicts/mould_index_reference.csv")
    assert len(reference) == 16
    for climate, kind, decline, *expected, first in reference.itertuples(index=False):
        t, phi = climates.get(climate, (20, np.where(hours // 168 % 2, 0.6, 0.97)))
        index = ml.mould_index(t, phi, kind, decline)
        assert index[[30 * 24 - 1, 90 * 24 - 1, -1]] == pytest.approx(expected, abs=0.01)
        assert np.isnan(first) == (index.max() < 1)
        assert np.isnan(first) or np.argmax(index >= 1) + 1 == pytest.approx(first, abs=1)


def test_mould_needs_warmth_and_damp_and_names_a_slip():
    assert not ml.mould_index([-1, 20, 55], [1, 0.79, 1]).any()
    with pytest.raises(ValueError, match="did you mean 0.95"):
        ml.mould_index([20], [95])
    with pytest.raises(ValueError, match="one value for every hour"):
        ml.mould_index([20, 20], [0.9])


@pytest.mark.parametrize(
    ("climate", "outside", "t", "phi"),
    [
        ("EN 15026 normal", 5, 20, 0.45),
        ("EN 15026 normal", -20, 20, 0.3),
        ("EN 15026 high", 15, 22.5, 0.65),
        ("ISO 13788 normal", 30, 25, 0.65),
    ],
)
def test_the_rooms_of_the_standards(climate, outside, t, phi):
    room = ml.room_climate(outdoors(outside), climate)
    assert (room.at("t", 30), room.at("phi", 30)) == pytest.approx((t, phi))


@pytest.mark.parametrize(("number", "outside", "added"), [(3, -5, 810), (2, 10, 370), (5, 25, 200)])
def test_a_humidity_class_adds_its_vapour(number, outside, added):
    room = ml.room_climate(outdoors(outside, 0.5), f"ISO 13788 class {number}")
    pressure = room.at("phi", 30) * standard_saturation_pressure(room.at("t", 30))
    assert pressure - 0.5 * standard_saturation_pressure(outside) == pytest.approx(added)


def test_a_users_room_is_matched_by_the_calendar_and_must_be_whole():
    record = outdoors(np.arange(200) / 10, 0.4, 200, start="2018-12-30 01:00")
    assert ml.room_climate(outdoors(0), record).at("t", 1) == pytest.approx(4.8)
    with pytest.raises(ValueError, match="lacks 20 hours .* 03 January at 05:00"):
        ml.room_climate(outdoors(0), record[:100])


def test_the_surface_factor():
    assert cold_face.least_surface_factor([-5], [20], [0.5]) == pytest.approx(0.705, abs=5e-4)
    assert cold_face.least_surface_factor(
        [-5, 0, 25], [20, 20, 25], [0.3, 0.5, 0.9]
    ) == pytest.approx(0.631, abs=5e-4)
    assert cold_face.surface_factor(1 / (0.04 + 0.71 + 0.13)) == pytest.approx(0.75)


def test_the_daily_response_of_iso_13786():
    concrete = slab(0.2, 1.8, 2400, 1000)
    assert ml.daily_response([concrete]) == pytest.approx(
        [1.827, 0.5136, 5.676, 5.704, 11.592], abs=1e-3
    )
    coated = [slab(0.005, 1, 1200, 1500), slab(0.1, 0.04, 30, 1400), ml.Foil(1), concrete]
    assert ml.daily_response(coated) == pytest.approx(
        [0.0606, 0.1687, 8.109, 5.942, 0.847], abs=1e-3
    )


def test_only_frosts_that_make_ice_in_wet_pores_count():
    assert frost.humidity_over_ice([5, -4, -10]) == pytest.approx([1, 0.962, 0.907], abs=5e-4)
    swing = np.cos(2 * np.pi * np.arange(240) / 48)[:, None]
    mortar, brick = ml.CATALOGUE["lime-cement mortar"], ml.CATALOGUE["solid brick ZC"]
    phi = np.tile([0.6, 0.93, 0.98, 0.9999], (240, 1))
    mild, hard = (coldest * swing + 0 * phi for coldest in (1, 10))
    assert frost.ice_cycles(mortar, mild, phi).tolist() == [0, 0, 0, 5]  # fine pores stay liquid
    assert frost.ice_cycles(mortar, hard, phi).tolist() == [0, 0, 5, 5]
    assert frost.ice_cycles(brick, hard, phi).tolist() == [0, 0, 0, 5]  # its pores are nearly empty
    assert frost.ice_cycles(mortar, hard - 15, phi).tolist() == [0, 0, 1, 1]  # it never thaws


def test_ice_is_counted_in_one_places_hours_too():
    swing, mortar = 10 * np.cos(2 * np.pi * np.arange(240) / 48), ml.CATALOGUE["lime-cement mortar"]
    assert ml.ice_cycles(mortar, swing, np.full(240, 0.98)) == 5
    with pytest.raises(ValueError, match="did you mean 0.98"):
        ml.ice_cycles(mortar, swing, np.full(240, 98))
    with pytest.raises(ValueError, match="phi"):
        ml.ice_cycles(mortar, swing, np.linspace(-1, 0.98, 240))


def test_a_thick_walls_delay_does_not_start_again_after_a_day():
    """Each further metre delays the swing by the time in which its wave travels a metre."""
    brick = ml.CATALOGUE["solid brick ZC"]
    delays = [ml.daily_response([(brick, thickness)]).delay for thickness in (0.6, 0.8, 1.6)]
    speed = np.sqrt(4 * np.pi / 86_400 * brick.chi(0) / (brick.density * brick.heat_capacity))
    assert np.diff(delays) == pytest.approx(np.array([0.2, 0.8]) / speed / 3600, rel=1e-3)
    assert delays[1] > 24
