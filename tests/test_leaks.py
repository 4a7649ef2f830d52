"""The variants of a wall that depends on a repellent or a retarder have a leak in it."""

from dataclasses import replace

import pytest

import masonry_lib as ml
from masonry_lib.assessment.ranges import inputs_of, leaks_of, varied
from masonry_lib.options.systems import SYSTEMS

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
WOOL = SYSTEMS["wool behind a plain retarder"](0.08)
BOARD = SYSTEMS["calcium silicate"](0.08)


@pytest.fixture(scope="module")
def bare(year):
    return ml.Case([ml.Layer(ml.CATALOGUE["solid brick ZC"], 0.25)], ml.Site(year, 240))


@pytest.mark.parametrize(
    ("outside", "inside", "leaks"),
    [
        ([], BOARD, []),
        ([ml.Foil(5)], [*BOARD, ml.Foil(0.1)], []),  # two paints
        ([ml.Foil(0.1, rainproof=True)], BOARD, ["rain_leak"]),
        ([], SYSTEMS["wool behind an adaptive retarder"](0.08), ["air_leak"]),
        ([ml.Repellent()], WOOL, ["rain_leak", "air_leak"]),
    ],
)
def test_only_what_the_wall_has_can_leak(bare, outside, inside, leaks):
    case = bare.with_new(outside=outside, inside=inside)
    assert list(leaks_of(case)) == leaks == [n for n in inputs_of(case).index if "leak" in n]


def test_an_air_leak_carries_the_vapour_that_its_air_holds(bare):
    """0.05 m³/(m² h) of air, with 1000 Pa more vapour at 20 °C, through a tight foil."""
    tight = bare.with_new(inside=[WOOL[0], ml.Foil(float("inf")), WOOL[2]])
    foil = varied(tight, air_leak=0.05).wall.layers[2]
    by_diffusion = 1.9e-10 * 1000 / foil.sd
    assert by_diffusion == pytest.approx(0.05 / 3600 * 1000 / (461.5 * 293.15), rel=0.05)
    adaptive = bare.with_new(inside=[WOOL[0], ml.ADAPTIVE_FOIL, WOOL[2]])
    least, most = varied(adaptive, air_leak=0.09).wall.layers[2].sd_range
    assert (least, most) == pytest.approx((0.08 / 1.08, 4.38 / 5.38))


def test_rain_leaks_in_behind_a_deep_repellent(bare):
    deep = replace(bare, leak=0.01).with_new(outside=[ml.Repellent(0.15)])
    site = varied(deep, rain_leak=0.05).site
    assert (site.leak, site.leak_depth) == pytest.approx((0.06, 0.15))


def test_a_wall_that_passes_only_while_its_repellent_is_flawless_does_not_always_pass(bare):
    case = bare.with_new(outside=[ml.Repellent()], inside=SYSTEMS["mineral foam"](0.08))
    spread = ml.sample_walls(case, count=8, jobs=1)
    assert ml.assess(case).status == "pass" and spread.shares["pass"] < 0.7
    assert spread.influence.idxmax() == "rain_leak"
