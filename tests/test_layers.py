"""Tight materials, foils, films, showers, sources and the start of each layer."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import skfem
from made_up import case_of
from stress_walls import run_stress_wall

import masonry_lib as ml
from masonry_lib.materials import water
from masonry_lib.walls.room import ROOM

BRICK = ml.CATALOGUE["solid brick ZC"]
WOOL = ml.Material(
    name="wool", density=60, heat_capacity=850, conductivity=0.04, isotherm=0, mu=1.3
)
ISOTHERMAL = replace(WOOL, conductivity=50, check_units=False)
STEEL = ml.Material(density=7800, heat_capacity=450, conductivity=50, isotherm=0, mu=math.inf)
SLAB = ml.layered_mesh({"slab": 0.1})
DELTA, P_SAT = water.air_permeability(293.15), water.saturation_pressure(293.15)


def weather(hours=240, **columns):
    index = pd.date_range("2021-01-01 01:00", periods=hours, freq="h")
    return pd.DataFrame({"t": 20.0, "phi": 0.3} | columns, index)


def test_wool_that_holds_no_water_takes_a_few_hundred_steps():
    air = ml.Air(25, 0.95)
    run = ml.simulate(SLAB, WOOL, {"left": air, "right": air}, t=-10, phi=0.5, hours=240)
    assert run.effort.steps + run.effort.rejections < 900
    assert run.t[-1] == pytest.approx(25, abs=0.01)
    assert run.phi[-1] == pytest.approx(0.95, abs=1e-3)


def test_steel_passes_heat_and_keeps_the_rain_out():
    run = ml.simulate(
        ml.layered_mesh({"sheet": 0.01, "wall": 0.1}), {"sheet": STEEL, "wall": BRICK},
        {"left": ml.Air(0, 1, 25, rain=1e-4), "right": ml.Held(t=20)}, t=10, phi=0, hours=500,
    )  # fmt: skip
    outer = 1 / (25 + 1e-4 * water.HEAT_CAPACITY + 25 * 7e-9 * 2.5e6 * 50)  # with evaporation
    assert run.surfaces["right"].heat[-1] == pytest.approx(20 / (outer + 0.1 / 0.908), rel=0.01)
    assert run.water[-1] < 1e-6
    assert run.surfaces["left"].total_runoff[-1] > 0.5 * 1e-4 * 500 * 3600


def test_water_beyond_the_pores_is_a_film_on_any_mesh():
    films = []
    for finest in (1e-3, 1e-4):
        with pytest.warns(UserWarning, match="at x = 0 m exceeds the pores"):
            run = ml.simulate(
                ml.layered_mesh({"wool": 0.05}, finest=finest), replace(WOOL, mu=1.2),
                {"left": ml.Held(t=0), "right": ml.Air(20, 0.9)}, t=20, phi=0.5, hours=720,
            )  # fmt: skip
        assert run.w.max() < 1000
        assert "film" in repr(run)
        films.append(run.film[-1])
    assert films == pytest.approx([13.3, 13.3], rel=0.02)


@pytest.mark.parametrize(
    "mesh",
    [
        skfem.MeshLine(np.linspace(0, 0.1, 5)),
        skfem.MeshTri.init_tensor(np.linspace(0, 0.1, 5), [0, 0.4, 1]),
        skfem.MeshQuad.init_tensor(np.linspace(0, 0.1, 5), [0, 0.4, 1]),
        skfem.MeshTet.init_tensor(np.linspace(0, 0.1, 5), [0, 0.4, 1], [0, 1]),
        skfem.MeshHex.init_tensor(np.linspace(0, 0.1, 5), [0, 0.4, 1], [0, 1]),
    ],
    ids=lambda mesh: type(mesh).__name__,
)
def test_foils_and_paint_add_their_resistance_to_vapour(mesh):
    halves = mesh.with_subdomains({"a": lambda x: x[0] < 0.05, "b": lambda x: x[0] > 0.05})
    halves = halves.with_boundaries({"in": lambda x: x[0] == 0, "out": lambda x: x[0] > 0.0999})
    surfaces = {"in": ml.Air(20, 0.8, 1e4, 2.5e-8, sd=0.5), "out": ml.Held(20, 0.3)}
    run = ml.simulate(
        halves, ISOTHERMAL, surfaces, t=20, phi=0.5, hours=100,
        interfaces={("b", "a"): ml.Foil(2)}, order=3 if isinstance(mesh, skfem.MeshQuad) else 1,
    )  # fmt: skip
    flux = 0.5 * P_SAT / (1 / 2.5e-8 + (0.5 + 2 + 0.13) / DELTA)
    assert run.surfaces["in"].water[-1] == pytest.approx(flux, rel=1e-3, abs=0)
    at_foil = run.phi[-1, np.isclose(run.x[0], 0.05)]
    assert np.ptp(at_foil) == pytest.approx(flux * 2 / DELTA / P_SAT, rel=1e-3)


def test_a_foil_stops_liquid_but_not_heat():
    mesh, flooded = ml.layered_mesh({"a": 0.05, "b": 0.05}), {"left": ml.Held(30, 1)}
    foil = {("a", "b"): ml.Foil(math.inf)}
    run = ml.simulate(mesh, BRICK, flooded, t=10, phi=0.5, hours=100, interfaces=foil)
    assert (np.diff(run.x[0]) >= 0).all()
    assert run.water[-1] == pytest.approx(0.05 * (188 + BRICK.w(0.5)), rel=1e-3)
    assert run.t[-1] == pytest.approx(30, abs=0.01)


def test_foils_stand_anywhere_in_a_wall():
    board = ISOTHERMAL
    outer = ml.Foil(1, rainproof=True)
    layers = [outer, (board, 0.05), ml.Foil(1.5), ml.Foil(0.5), (board, 0.05), ml.Foil(3)]
    room = ml.Air(20, 0.8, 8, 2.5e-8)
    wall = ml.wall_in_weather(case_of(layers, weather(rain=5.0), room=room, emissivity=0, sd=0.25))
    flux = 0.5 * P_SAT / (1 / 2.5e-8 + 1 / (20 * 7e-9) + (6.25 + 0.13) / DELTA)
    assert wall.simulation.surfaces["right"].water[-1] == pytest.approx(flux, rel=5e-3, abs=0)


@pytest.mark.parametrize("hours", [12, 24, 10_000])
def test_a_stepped_shower_brings_exactly_its_water(hours):
    shower = ml.Series([0, 10.2, 10.7, 10_000], [0, 4 / 3600, 0], stepped=True)
    air = ml.Air(10, 0.6, beta=0, rain=shower)
    run = ml.simulate(SLAB, BRICK, {"left": air}, t=10, phi=0.6, hours=hours, times=[10.2, 10.7])
    assert run.water - run.water[0] == pytest.approx([0, 0, 2, 2], abs=1e-5)
    assert shower([10.2, 10.3, 10.7, 11]) * 3600 == pytest.approx([0, 4, 4, 0])


def test_a_wet_spell_gives_the_references_uptake_and_runoff(shared):
    year = ml.read_weather(shared / "weather/DEU_NW_Aachen.105010_TMYx.epw")
    days = year.iloc[335 * 24 : 355 * 24]
    days.attrs["rain_period"] = 1  # the reference took each total for the rain of one hour
    run = ml.wall_in_weather(case_of([(ml.SANDSTONE, 0.38)], days, 270, room=ROOM)).simulation
    assert run.water[-1] - run.water[0] == pytest.approx(7.67, rel=0.02)
    assert run.surfaces["left"].total_runoff[-1] == pytest.approx(4.68, rel=0.02)


def test_an_hours_rain_and_sun_stay_in_their_hour(year):
    face = ml.Site(year[:480], 270).air()
    assert face.rain.values.any()
    hourly = {"left": ml.Flux(heat=face.radiation, water=face.rain)}
    sink = replace(BRICK, heat_capacity=1e5, diffusivity=1e-5, check_units=False)
    run = ml.simulate(SLAB, sink, hourly, t=10, phi=0.5, hours=480, times=range(480))
    passed = run.surfaces["left"]
    assert np.diff(passed.total_heat) / 3600 == pytest.approx(face.radiation.values)
    assert np.diff(passed.total_water) / 3600 == pytest.approx(face.rain.values, abs=1e-12)


def test_suction_acts_while_a_face_is_wetted_and_redistribution_after():
    linear = replace(BRICK, isotherm=lambda phi: 100 * phi, mu=math.inf, diffusivity=1e-7)
    both = replace(linear, redistribution=1e-8)
    drizzle = ml.Series([0, 2, 12], [1e-12, 0], stepped=True)
    run = ml.simulate(
        ml.layered_mesh({"slab": 0.1}, growth=1), both, {"left": ml.Flux(water=drizzle)},
        t=10, phi=lambda x: 0.5 + 0.2 * np.cos(np.pi * x[0] / 0.1), hours=12, times=[2],
        tolerance=1e-6,
    )  # fmt: skip
    decay = np.exp(-((np.pi / 0.1) ** 2) * np.cumsum([0, 1e-7 * 7200, 1e-8 * 36_000]))
    assert (run.phi[:, 0] - 0.5) / 0.2 == pytest.approx(decay, abs=1e-3)


def test_each_layer_starts_with_just_its_own_water_and_heat():
    mesh, layers = ml.layered_mesh({"a": 0.1, "b": 0.02}, finest=0.01), {"a": BRICK, "b": ml.MORTAR}
    run = ml.simulate(mesh, layers, t={"a": 0, "b": 30}, phi={"a": 0.3, "b": 0.99}, hours=1)
    assert run.water[0] == pytest.approx(0.1 * BRICK.w(0.3) + 0.02 * ml.MORTAR.w(0.99), rel=1e-5)
    dry = ml.simulate(mesh, layers, t={"a": 0, "b": 30}, phi=0, hours=100)
    brick, mortar = 0.1 * 1985 * 836, 0.02 * 1700 * 1000
    assert dry.t[-1] == pytest.approx(30 * mortar / (brick + mortar), rel=2e-3)
    wall = ml.wall_in_weather(
        case_of([(BRICK, 0.1), ml.Foil(2), (ml.MORTAR, 0.02)], weather(2), room=ROOM),
        phi=[0.3, 0.99],
    )
    assert wall.simulation.water[0] == pytest.approx(run.water[0], rel=1e-5)


def test_sources_heat_and_wet_their_layer():
    mesh, held = ml.layered_mesh({"a": 0.1, "b": 0.05}), ml.Held(t=0)
    heating = {"a": ml.Source(heat=1000)}
    run = ml.simulate(mesh, BRICK, {"left": held}, t=0, phi=0, hours=500, sources=heating)
    x = np.minimum(run.x[0], 0.1)
    assert run.t[-1] == pytest.approx(1000 / 0.908 * (0.1 * x - x**2 / 2), abs=1e-3)
    assert run.sources["a"].heat[-1] == pytest.approx(100)

    leak = ml.Source(water=ml.Series([0, 1, 2, 24], [0, 1e-3, 0], stepped=True))
    layers = [ml.Foil(math.inf), (BRICK, 0.1), (BRICK, 0.05), ml.Foil(math.inf)]
    run = ml.wall_in_weather(case_of(layers, weather(24), room=ROOM), sources={2: leak}).simulation
    assert run.water[-1] - run.water[0] == pytest.approx(0.05 * 3.6, rel=1e-5)
    assert abs(run.water_error) < 1e-6


@pytest.mark.parametrize("holds", [0, 0.1])
def test_a_frost_counts_by_each_materials_own_water(holds):
    foam = replace(WOOL, isotherm=lambda phi: holds * phi, mu=100, check_units=False)
    frosts = weather(t=10 * np.cos(2 * np.pi * np.arange(240) / 48), phi=1.0)
    counts = []
    for phi in (0.9999, 0.5):
        wall = ml.wall_in_weather(
            case_of(
                [ml.Foil(math.inf), (BRICK, 0.05), (foam, 0.05)],
                frosts,
                emissivity=0,
                room=ml.Air(10, 0.5, 0),
            ),
            t=10,
            phi=[phi, 0.5],
        )
        counts.append(wall.freeze_thaw()[np.isclose(wall.simulation.x[0], 0.05)].item())
    assert counts == [5, 0]


@pytest.mark.parametrize(
    ("material", "words"),
    [
        (ml.CATALOGUE["Cotta sandstone"], "A of Cotta sandstone is unknown"),
        (replace(BRICK, diffusivity=0), "neither a diffusivity nor a permeability"),
    ],
)
def test_a_material_that_cannot_take_up_rain_says_so(material, words):
    assert words not in repr(ml.wall_in_weather(case_of([(material, 0.3)], weather(5), room=ROOM)))
    with pytest.warns(UserWarning, match=words):
        wall = ml.wall_in_weather(case_of([(material, 0.3)], weather(5, rain=1.0), room=ROOM))
    assert words in repr(wall)


@pytest.mark.parametrize("ice", [False, True])
@pytest.mark.parametrize("seed", [*range(14), 16, 31, 69, 74, 77, 160, 161, 194, 864])
def test_hard_walls_finish_and_keep_their_water(seed, ice):
    assert abs(run_stress_wall(seed, ice)["water_error"]) < 1e-6


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"interfaces": {("a", "c"): ml.Foil(1)}}, "do not touch"),
        ({"interfaces": {("a", "bb"): ml.Foil(1)}}, "Did you mean 'b'"),
        ({"interfaces": {("a", "b"): 2}}, "like Foil"),
        ({"interfaces": {("a", "b"): ml.Foil(1), ("b", "a"): ml.Foil(2)}}, "more than one"),
        ({"sources": {"d": ml.Source(1)}}, "source = 'd' is not one of"),
        ({"sources": {"a": ml.Flux(1)}}, "like Source"),
        ({"surfaces": {"left": ml.Source(1)}}, "must be Held, Flux, Air or Sealed"),
        ({"phi": {"a": 0.5, "b": 0.5}}, "missing the phase 'c'"),
        ({"phi": {"a": 0.5, "b": 0.5, "c": 80}}, "did you mean 0.8"),
        ({"order": 5}, "not one of 1, 2, 3, 4"),
    ],
)
def test_bad_input_is_named(arguments, words):
    mesh = ml.layered_mesh(dict.fromkeys("abc", 0.01))
    with pytest.raises(ValueError, match=words):
        ml.simulate(mesh, BRICK, **{"t": 20, "phi": 0.5, "hours": 1} | arguments)


def test_a_stepped_series_has_one_value_fewer_than_hours():
    with pytest.raises(ValueError, match="one value between each two hours"):
        ml.Series([0, 1, 2], [0, 1, 0], stepped=True)
