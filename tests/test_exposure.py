"""The rain's exposure from what a user can see, against hand calculations."""

import math
import pickle
from dataclasses import replace

import pytest

import masonry_lib as ml
from masonry_lib.walls.exposure import rain_exposure
from masonry_lib.walls.plane import plane_section

SEEN = {"terrain": "suburb", "height": 12, "shelter": 30, "eaves": True}
MASONRY = {"block_material": "solid brick", "mortar_material": "solid brick", "mortar_share": 0}
WALL = {"format": 1, "azimuth": 240, "masonry": MASONRY | {"thickness": 0.3}}


@pytest.mark.parametrize(
    ("terrain", "height", "shelter", "eaves", "by_hand"),
    [
        ("coast", 10, math.inf, False, 0.17 * 6.9078 * 1.0 * 0.5),  # ln 1000
        ("Farmland", 5, 70, "gable", 0.19 * 4.6052 * 0.7 * 0.4),  # ln 100
        ("suburb", 12, 30, True, 0.22 * 3.6889 * 0.5 * 0.3),  # ln 40
        ("city", 6, 10, False, 0.24 * 2.7726 * 0.3 * 0.5),  # ln 16, as the wind is level below 16 m
    ],
)
def test_the_exposure_is_the_product_of_its_factors(terrain, height, shelter, eaves, by_hand):
    exposure = rain_exposure(terrain=terrain, height=height, shelter=shelter, eaves=eaves)
    assert exposure == pytest.approx(by_hand, rel=1e-4)


def test_each_step_further_from_an_obstacle_lets_a_tenth_more_rain_through():
    distances = [5, 9, 20, 30, 50, 70, 90, 110, 121]
    unsheltered = rain_exposure(**SEEN | {"shelter": math.inf})
    shares = [rain_exposure(**SEEN | {"shelter": one}) / unsheltered for one in distances]
    assert shares == pytest.approx([0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
    with pytest.warns(ml.NoteWarning, match="nearer than 4 m"):
        assert rain_exposure(**SEEN | {"shelter": 1}) == pytest.approx(0.2 * unsheltered)


def test_what_is_not_given_is_the_wettest_choice_and_is_told():
    with pytest.warns(ml.NoteWarning, match="Assumed: open terrain, no shelter, no eaves") as told:
        exposure = rain_exposure(height=10)
    assert exposure == rain_exposure(terrain="coast", height=10, shelter=math.inf, eaves=False)
    assert told[0].message.note in exposure.notes
    with pytest.warns(ml.NoteWarning, match=r"Assumed: a height of 10 m\."):
        assert rain_exposure(**SEEN | {"height": None}) == rain_exposure(**SEEN | {"height": 10})


def test_the_notes_follow_the_exposure_into_a_run(year):
    def on_exposure(case):
        return [
            note
            for note in plane_section(case).notes
            if "exposure" in note or "driving rain" in note
        ]

    unstated = ml.Case([ml.Layer(ml.CATALOGUE["solid brick"], 0.3)], ml.Site(year[:500], 240))
    seen = pickle.loads(pickle.dumps(replace(unstated, rain_exposure=rain_exposure(**SEEN))))
    how, how_sure = on_exposure(replace(seen, azimuth=200))
    assert (how.kind, how_sure.kind) == ("assumed", "doubt")
    assert (
        "second-hand" in how and "obstacles and eaves are from memory and unconfirmed" in how_sure
    )
    caught, usual = (case.site.air().rain.values.sum() for case in (seen, unstated))
    assert caught / usual == pytest.approx(0.1217 / 0.4, rel=1e-3)

    (note,) = on_exposure(unstated)
    assert (note.kind, "40% of the driving rain" in note) == ("assumed", True)
    assert on_exposure(replace(seen, rain_exposure=0.4)) == []


@pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
@pytest.mark.parametrize("change", [{}, {"eaves": "gable", "shelter": math.inf}, {"height": None}])
def test_a_wall_file_says_what_can_be_seen(change, tmp_path):
    path = ml.write_wall_file(tmp_path / "wall.toml", WALL | {"weather": SEEN | change})
    case, expected = ml.read_wall_file(path), rain_exposure(**SEEN | change)
    assert case.site.rain_exposure == expected
    assert set(expected.notes) <= set(case.notes)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"terrain": "subrub"}, "terrain = 'subrub' .* Did you mean 'suburb'"),
        ({"height": 6000}, "height = 6000 .* did you mean 6"),
        ({"height": "6 m"}, "height"),
        ({"shelter": 15_000}, "shelter = 15000 .* did you mean 15"),
        ({"shelter": 0}, "shelter.*inf if there is none"),
        ({"shelter": True}, "shelter.*distance to the nearest obstacle"),
        ({"eaves": 0.5}, "eaves = 0.5 .* width of the eaves does not count"),
    ],
)
def test_a_slip_is_named(slip, words):
    with pytest.raises(ValueError, match=words):
        rain_exposure(**SEEN | slip)
    with pytest.raises(ValueError, match=rf"\[weather\]: {words}"):
        ml.describe_wall(WALL | {"weather": SEEN | slip})


def test_a_wall_file_cannot_say_both():
    with pytest.raises(ValueError, match="either rain_exposure, or the terrain, height"):
        ml.describe_wall(WALL | {"weather": SEEN | {"rain_exposure": 0.3}})
