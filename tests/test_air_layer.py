"""A cavity, still or ventilated."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.materials import water
from masonry_lib.walls.plane import usual_leak_depth

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")

BRICK = ml.CATALOGUE["modern brick"]
WOOL = ml.Material(density=60, heat_capacity=850, conductivity=0.04, isotherm=0, mu=1.3)
SHEET = ml.Material(density=100, heat_capacity=1000, conductivity=0.1, isotherm=0, mu=math.inf)
DELTA, P_SAT = water.air_permeability(293.15), water.saturation_pressure(293.15)


def steady(layers, room, hours=150, site=None, **columns):
    index = pd.date_range("2021-01-01 01:00", periods=hours, freq="h")
    columns = {"t": 20.0, "phi": 0.3, "wind_speed": 5.25} | columns  # for R_se = 0.04
    site = ml.Site(pd.DataFrame(columns, index), 240, emissivity=0, **site or {})
    return ml.wall_in_weather(ml.Case(layers, site, room), t=15, phi=0.3, tolerance=1e-3)


@pytest.mark.parametrize(
    ("millimetres", "resistance"),
    [(5, 0.11), (7, 0.13), (10, 0.15), (15, 0.17), (25, 0.18), (50, 0.18), (300, 0.18)],
)
def test_still_air_has_the_resistance_of_iso_6946(millimetres, resistance):
    layers = [(SHEET, 0.01), ml.AirLayer(millimetres / 1000), (SHEET, 0.01)]
    run = steady(layers, ml.Air(30, 0.2, 1 / 0.13), hours=30)
    assert 1 / run.u_value - 0.37 == pytest.approx(resistance, abs=0.005)
    assert run.simulation.surfaces["right"].heat[-1] == pytest.approx(10 * run.u_value, rel=2e-3)


@pytest.mark.parametrize(("thickness", "sd"), [(0.01, 0.01), (0.02, 0.02), (0.1, 0.02)])
def test_convection_keeps_a_wide_layers_sd_at_that_of_20_mm(thickness, sd):
    board = (replace(WOOL, conductivity=50, check_units=False), 0.01)
    run = steady([board, ml.AirLayer(thickness), board], ml.Air(20, 0.5, 1e4, 1e-3))
    flux = 0.2 * P_SAT / ((sd + 0.026) / DELTA + 1 / (25 * 7e-9))
    assert run.simulation.surfaces["right"].water[-1] == pytest.approx(flux, rel=5e-3, abs=0)


@pytest.mark.parametrize("changes", [0.5, 5])
def test_the_air_changes_carry_off_what_diffuses_in(changes):
    run = steady([(SHEET, 0.01), ml.AirLayer(0.04, changes), (WOOL, 0.5)], ml.Air(20, 0.8))
    vents = 3600 * 461.5 * 293.15 / (changes * 0.04)
    flux = 0.5 * P_SAT / (vents + (0.65 + 0.02 / 3) / DELTA + 1 / (8 * 7e-9))
    assert run.simulation.surfaces["right"].water[-1] == pytest.approx(flux, rel=5e-3, abs=0)
    assert abs(run.simulation.water_error) < 1e-6


@pytest.mark.parametrize(
    ("changes", "outside"),
    [
        (1e-6, 0.14 + 0.183),
        (20, 1 / (1 / (0.14 + 0.183 / 2) + 20 * 0.04 * 1254 / 3600) + 0.183 / 2),  # at its middle
        (1e6, 0),
    ],
)
def test_the_air_changes_carry_off_heat(changes, outside):
    layers = [(SHEET, 0.01), ml.AirLayer(0.04, changes), (SHEET, 0.02)]
    run = steady(layers, ml.Air(20, 0.2, 1 / 0.13), hours=30, t=10.0)
    assert 1 / run.u_value == pytest.approx(outside + 0.33, abs=0.004)
    assert run.simulation.surfaces["right"].heat[-1] == pytest.approx(10 * run.u_value, rel=0.012)


def test_very_many_changes_bring_the_outside_airs_vapour_pressure():
    layers = [(SHEET, 0.01), ml.AirLayer(0.04, 1e6), (WOOL, 0.1)]
    run = steady(layers, ml.Air(20, 0.6), t=0.0, phi=0.8).simulation
    pressure = run.phi[-1] * water.saturation_pressure(run.t[-1] + 273.15)
    in_cavity = (run.x[0] > 0.0099) & (run.x[0] < 0.0501)
    assert pressure[in_cavity] == pytest.approx(0.8 * 611, rel=0.01)


def test_no_liquid_crosses_and_only_a_ventilated_cavity_drains():
    def soaked(changes):
        layers = [(replace(BRICK, mu=1e4), 0.02), ml.AirLayer(0.04, changes), (SHEET, 0.02)]
        site = {"leak": 0.1, "leak_depth": 0.02}
        return steady(layers, ml.Air(20, 0.5), 48, site, phi=1.0, rain=10.0)

    still, drained = soaked(0), soaked(0.1)
    leaked = 48 * 0.1 * 0.4 * 2 / 9 * 5.25 * 10 ** (8 / 9)
    assert still.simulation.film[-1] > 0.1
    assert drained.simulation.film.max() < 1e-3
    assert drained.water[-1] == pytest.approx(0.02 * BRICK.w(1), rel=0.01)
    ran_down = sum(flows.total_runoff[-1] for flows in drained.simulation.sources.values())
    assert ran_down > 0.5 * leaked

    wall = [(BRICK, 0.02), ml.AirLayer(0.01), (BRICK, 0.05)]
    wetted = steady(wall, ml.Air(20, 0.3), 10, phi=1.0, rain=10.0).simulation
    assert wetted.saturation[-1, wetted.x[0] < 0.02].min() > 0.9
    assert wetted.saturation[-1, wetted.x[0] > 0.0299].max() < 0.3


def test_a_cavity_keeps_its_role_and_its_air_changes_in_a_case(year):
    leaf = ml.Layer(BRICK, 0.1)
    case = ml.Case([leaf, ml.AirLayer(0.05, 5), leaf], ml.Site(year[:24], 240))
    case = pickle.loads(pickle.dumps(case.with_new(inside=[ml.AirLayer(0.02), (SHEET, 0.01)])))
    assert [one.role for one in case.wall.layers[:4]] == ["masonry", "cavity", "masonry", "cavity"]
    assert case.wall.existing.layers[1:] == (ml.AirLayer(0.05, 5), case.wall.layers[2])
    assert ml.Wall(case.layers).layers[1].air_changes == 5
    assert "50 mm of air, changed 5 times an hour: cavity" in repr(case)
    assert usual_leak_depth(case.wall) == pytest.approx(0.15)
    assert sum("ISO 6946" in note for note in ml.wall_in_weather(case).notes) == 1


def test_a_meshed_wall_is_ventilated_as_its_layers_are():
    plain = ml.Cell.from_array(np.array([[0, 0], [1, 1]]), (0.1, 0.02))
    inner = ml.Masonry(plain, {0: WOOL, 1: WOOL}, meshed=True), ml.Layer(WOOL, 0.1)
    meshed, layered = (
        steady([(SHEET, 0.01), ml.AirLayer(0.04, 2), one], ml.Air(20, 0.8)) for one in inner
    )
    passed = [run.simulation.surfaces["right"].water[-1] / run.area for run in (meshed, layered)]
    assert passed[0] == pytest.approx(passed[1], rel=5e-3, abs=0)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ml.AirLayer(40), "did you mean 0.04"),
        (lambda: ml.AirLayer(0.04, -1), "air_changes = -1 is negative"),
        (lambda: ml.daily_response([(BRICK, 0.1), *[ml.AirLayer(0.02)] * 2]), "Give them as one"),
    ],
)
def test_a_bad_air_layer_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
