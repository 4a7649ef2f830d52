"""Foils that follow the humidity, and water that condenses behind a coating."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import case_of
from scipy.integrate import quad
from scipy.optimize import brentq

import masonry_lib as ml
from masonry_lib.materials import water
from masonry_lib.walls.room import ROOM

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")

BRICK = ml.CATALOGUE["modern brick"]
WOOL = ml.Material(density=60, heat_capacity=850, conductivity=0.04, isotherm=0, mu=1.3)
OPEN = replace(WOOL, conductivity=50, mu=1, check_units=False)  # it keeps one temperature
STEEL = ml.Material(density=7800, heat_capacity=450, conductivity=50, isotherm=0, mu=math.inf)
DELTA, P_SAT = water.air_permeability(293.15), water.saturation_pressure(293.15)
MODELS = ["kunzel", "lewis-schrefler"]
JOINTED = ml.Masonry(
    ml.Cell.from_array([[0, 0], [1, 1]], (0.1, 0.02)), {0: WOOL, 1: WOOL}, meshed=True
)


def weather(hours=240, **columns):
    index = pd.date_range("2021-01-01 01:00", periods=hours, freq="h")
    return pd.DataFrame({"t": 20.0, "phi": 0.3} | columns, index)


def steady_flux(dry, damp, before, behind, sd=ml.ADAPTIVE_FOIL.sd):
    """At 20 °C, through a foil between two plain resistances, each as an sd in m."""

    def excess(flux):
        ends = dry + flux * before, damp - flux * behind
        return quad(lambda phi: 1 / sd(phi), *ends, epsrel=1e-6, limit=200)[0] - flux

    return DELTA * P_SAT * brentq(excess, 0, (damp - dry) / (before + behind))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("dry", "damp"), [(0.05, 0.25), (0.4, 0.95), (0.9, 0.99)])
def test_an_adaptive_foil_passes_the_integral_of_its_openness(dry, damp, model):
    at_rest = {"pressure": ml.ATMOSPHERE} if model != "kunzel" else {}
    faces = {"left": ml.Held(20, dry, **at_rest), "right": ml.Held(20, damp, **at_rest)}
    run = ml.simulate(
        ml.layered_mesh({"a": 0.01, "b": 0.02}), OPEN, faces, t=20, phi=0.5, hours=50,
        interfaces={("a", "b"): ml.ADAPTIVE_FOIL}, model=model,
    )  # fmt: skip
    assert run.surfaces["right"].water[-1] == pytest.approx(
        steady_flux(dry, damp, 0.01, 0.02), rel=2e-3 if model == "kunzel" else 0.03, abs=0
    )


def test_the_polyamide_foil_is_tight_when_dry_and_open_when_damp():
    assert ml.ADAPTIVE_FOIL.sd([0, 0.715, 1]) == pytest.approx([4.38, 0.44, 0.08])
    wall = pickle.loads(pickle.dumps(ml.Wall([(BRICK, 0.3), ml.ADAPTIVE_FOIL, (WOOL, 0.1)])))
    assert "an adaptive foil of sd = 0.08 to 4.38 m" in repr(wall)
    assert any("1 mm" in note and note.kind == "assumed" for note in wall.notes)


BOARD, ADAPTIVE = (OPEN, 0.05), ml.Foil(lambda phi: 2 - 1.9 * phi)


@pytest.mark.parametrize(
    ("layers", "before", "behind"),
    [
        ([BOARD, ADAPTIVE, BOARD], 0.05, 0.05),
        ([BOARD, ml.Foil(1), ADAPTIVE, BOARD], 1.05, 0.05),
        ([BOARD, ADAPTIVE, ml.Foil(1), BOARD], 0.05, 1.05),
        ([ADAPTIVE, BOARD], 0, 0.05),
        ([ml.Foil(0.5), BOARD, ADAPTIVE, ml.Foil(0.2)], 0.55, 0.2),
        ([ADAPTIVE, replace(JOINTED, phases={0: OPEN, 1: OPEN})], 0, 0.1),
    ],
)
def test_an_adaptive_foil_stands_anywhere_in_a_wall(layers, before, behind):
    rain = 0.0 if layers[0] is BOARD else 5.0
    layers = [replace(layers[0], rainproof=True), *layers[1:]] if rain else layers
    room = ml.Air(20, 0.9, 8, 2.5e-8)
    run = ml.wall_in_weather(case_of(layers, weather(100, rain=rain), room=room, emissivity=0))
    flux = steady_flux(0.3, 0.9, before + DELTA / (20 * 7e-9), behind + DELTA / 2.5e-8, ADAPTIVE.sd)
    passed = run.simulation.surfaces["right"].water[-1] / run.area
    assert passed == pytest.approx(flux, rel=5e-3, abs=0)
    assert run.simulation.x[0].max() == pytest.approx(ml.Wall(layers).thickness, abs=2e-7)


@pytest.mark.parametrize(
    ("sd", "words"),
    [
        (ml.Table([0, 50, 100], [4, 2, 0.1]), "did you mean 1"),
        (lambda phi: 1 - 2 * phi, "must be positive"),
        ("adaptive", "not a number"),
    ],
)
def test_a_foils_bad_law_is_named(sd, words):
    with pytest.raises(ValueError, match=words):
        ml.Foil(sd)


def behind_paint(sd, model="kunzel", **outside):
    """Wool between a cold face, painted or bare, and a warm and damp one."""
    cold = ml.Air(**{"t": 0, "phi": 0.9, "alpha": 1e4, "beta": 1.4e-7, "sd": sd} | outside)
    mesh = ml.layered_mesh({"wool": 0.1}, finest=0.004)
    faces = {"left": cold, "right": ml.Held(20, 0.3)}
    return ml.simulate(mesh, WOOL, faces, t=10, phi=0.3, hours=1000, times=[500], model=model)


@pytest.mark.parametrize("sd", [0.5, 1500])
@pytest.mark.parametrize("outside", [{}, {"rain": 1e-3}, {"phi": None, "vapour_pressure": 700}])
def test_condensate_behind_paint_grows_as_glaser_has_it(sd, outside):
    run, frozen = behind_paint(sd, **outside), water.saturation_pressure(273.15)
    arrives = water.air_permeability(283.15) * (0.3 * P_SAT - frozen) / 0.13
    resistance = sd / water.air_permeability(273.15) + 1 / 1.4e-7
    leaves = 0 if "phi" in outside else 0.1 * frozen / resistance  # dew stays outside
    assert run.film[2] - run.film[1] == pytest.approx((arrives - leaves) * 500 * 3600, rel=0.02)
    rain = outside.get("rain", 0) * 1000 * 3600
    assert "phi" in outside or run.surfaces["left"].total_runoff[-1] == pytest.approx(
        rain, abs=0.01
    )
    assert abs(run.water_error) < 1e-6


def test_three_fields_keep_the_condensate_too():
    two, three = (behind_paint(2, model) for model in MODELS)
    assert three.film[-1] == pytest.approx(two.film[-1], rel=0.05)
    assert two.film[-1] > 0.3
    assert abs(three.water_error) < 1e-6


def test_a_coating_that_thins_to_nothing_is_a_bare_face():
    bare, thin = (behind_paint(sd, phi=1.0) for sd in (0, 1e-6))
    shed = bare.surfaces["left"].total_runoff[-1]
    assert shed > 0.3
    assert thin.surfaces["left"].total_runoff[-1] == pytest.approx(shed, rel=1e-3)
    assert thin.film.max() < 1e-5


@pytest.mark.parametrize("wool", [ml.Layer(WOOL, 0.1), JOINTED], ids=["layers", "meshed"])
@pytest.mark.parametrize("face", ["outer", "inner"])
@pytest.mark.parametrize("sd", [1500, math.inf])
def test_a_foil_on_a_face_holds_what_a_sheet_of_steel_does(wool, face, sd):
    outside, room, order = (0, 20, 1) if face == "outer" else (30, 5, -1)
    climate = {"weather": weather(200, t=outside, phi=0.8), "room": ml.Air(room, 0.5)}
    foil, steel = (
        ml.wall_in_weather(case_of([cover, wool][::order], emissivity=0, **climate))
        for cover in (ml.Foil(sd), (STEEL, 0.001))
    )
    assert steel.simulation.film[-1] / steel.area > 0.3
    assert foil.simulation.film[-1] == pytest.approx(steel.simulation.film[-1], rel=0.01)


@pytest.mark.parametrize("cover", [[ADAPTIVE, ml.Foil(1)], [ml.Foil(1), ml.AirLayer(0.02, 20)]])
def test_paint_on_a_face_that_has_no_room_for_water_sheds_the_dew(year, cover):
    site = ml.Site(year[:700], 240, sd=2)
    run = ml.wall_in_weather(ml.Case([*cover, (BRICK, 0.1)], site), ice=True).simulation
    assert run.effort.steps + run.effort.rejections < 4 * 700
    assert not run.condensate[:, run.x[0] < 1e-7].any()


def test_paint_adds_its_resistance_to_an_adaptive_foils():
    room = ml.Air(20, 0.9, 8, 2.5e-8, sd=0.3)
    layers = [ADAPTIVE, BOARD, ml.Foil(lambda phi: 0.2)]
    run = ml.wall_in_weather(
        case_of(layers, weather(100), room=room, emissivity=0, sd=0.7)
    ).simulation
    flux = steady_flux(0.3, 0.9, 0.7 + DELTA / (20 * 7e-9), 0.55 + DELTA / 2.5e-8, ADAPTIVE.sd)
    assert run.surfaces["right"].water[-1] == pytest.approx(flux, rel=5e-3, abs=0)


def test_thin_paint_on_brick_in_the_rain_gathers_no_film(year):
    bare, painted = (
        ml.wall_in_weather(
            case_of([(BRICK, 0.24)], year[:1500], 240, rain_exposure=1, sd=sd, room=ROOM)
        ).simulation
        for sd in (0, 1e-6)
    )
    shed = bare.surfaces["left"].total_runoff[-1]
    assert shed > 10
    assert painted.surfaces["left"].total_runoff[-1] == pytest.approx(shed, rel=0.005)
    assert np.abs(painted.water - bare.water).max() < 0.005 * bare.water.max()
    thicker = ml.wall_in_weather(
        case_of([(BRICK, 0.24)], year[:1500], 240, rain_exposure=1, sd=0.2, room=ROOM)
    )
    assert thicker.simulation.film.max() < 0.01
