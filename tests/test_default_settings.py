"""A wall's default mesh and steps, against much finer ones; and what is derived on demand."""

import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from made_up import case_of
from varied_walls import CHOSEN, drawn, misses

import masonry_lib as ml
from masonry_lib.walls.grading import swing_depth
from masonry_lib.walls.plane import plane_section
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.run import prepare_run, wall_run

BOARD = CHOSEN["board"]


@pytest.mark.parametrize("name", CHOSEN)
def test_a_winter_is_close_to_a_much_finer_run(name, year):
    missed = misses(CHOSEN[name], year[: 90 * 24])
    assert missed.water < 0.01
    assert missed.heat < 0.003
    assert missed.phi < 0.003


@pytest.mark.parametrize(
    "seed",
    [pytest.param(110, marks=pytest.mark.xfail(reason="its φ is off by 0.006")), 115],
)
def test_real_showers_are_followed_as_closely(seed, shared):
    """Of 48 drawn walls these suffer most from long steps: a thin render, and bare pumice."""
    missed = misses(drawn(seed), ml.read_weather(shared / "weather/DEU_NW_Aachen.105010_TMYx.epw"))
    assert missed.water < 0.008
    assert missed.phi < 0.003


def test_the_swing_dies_away_within_its_depth():
    plaster = replace(
        ml.CATALOGUE["water-repellent render"], isotherm=lambda phi: 50 * phi, diffusivity=0
    )
    depth, hours = swing_depth(plaster), np.linspace(0, 240, 961)
    face = ml.Held(10, ml.Series(hours, 0.7 + 0.1 * np.sin(np.pi * hours / 12)))
    mesh = ml.layered_mesh({"a": 10 * depth}, finest=depth / 10, growth=1)
    run = ml.simulate(mesh, plaster, {"left": face}, t=10, phi=0.7, hours=240, probes=[depth])
    assert np.ptp(run.probes.phi[run.probes.hours > 216]) == pytest.approx(0.2 / np.e, rel=0.03)


def test_quiet_hours_take_one_step_and_each_brings_its_own_radiation(year):
    sun = ml.Site(year[3000:3240], 180).air().radiation
    heavy = replace(ml.SANDSTONE, conductivity=100)
    run = ml.simulate(
        ml.layered_mesh({"slab": 2.0}, finest=0.5), heavy,
        {"left": ml.Air(10, 0.5, alpha=0, radiation=sun)},
        t=10, phi=0.5, hours=240, times=range(240), tolerance=1e-2,
    )  # fmt: skip
    assert run.effort.steps < 250
    assert np.diff(run.surfaces["left"].total_heat) / 3600 == pytest.approx(sun.values)


@pytest.mark.parametrize("name", ["sandstone", "wool and foil", "oak"])
def test_every_hours_water_is_in_the_books_and_in_the_field(name, year):
    run = ml.wall_in_weather(case_of(CHOSEN[name], year, 240, room=ROOM), ice=True).simulation
    left, right = run.surfaces.values()
    gained = run.water - run.water[0]
    assert gained == pytest.approx(left.total_water + right.total_water, abs=1e-6 * run.water.max())
    assert left.runoff.min() >= 0
    order = run.x[0].argsort(kind="stable")
    in_the_field = np.trapezoid(run.w[:, order], run.x[0, order])
    assert in_the_field == pytest.approx(run.water, rel=2e-3)
    assert in_the_field[-1] == pytest.approx(run.water[-1], rel=1e-6)


def test_a_verdict_stores_two_fields_and_gives_them_all(year):
    case = ml.Case(BOARD, ml.Site(year, 240))
    ml.assess(case)  # loads the solver
    tracemalloc.start()
    verdict = ml.assess(case)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    run = pickle.loads(pickle.dumps(verdict)).run
    t, phi, w = run.simulation.t, run.simulation.phi, run.simulation.w
    assert kept < 4.5 * t.nbytes  # the condensate's zeros take no memory, but are counted

    brick, inside = BOARD.layers[0].material, run.simulation.x[0] < 0.379
    assert w[:, inside] == pytest.approx(brick.w(phi[:, inside]), rel=1e-4)
    assert run.saturation[:, inside] == pytest.approx(w[:, inside] / brick.w(1.0))
    assert run.simulation.condensate.shape == run.simulation.ice.shape == t.shape
    assert np.shares_memory(replace(run.simulation, notes=()).w, w)


def test_a_later_year_knows_nothing_of_an_earlier_one(year):
    section = plane_section(ml.Case(BOARD, ml.Site(year[:1000], 240)))
    used, new = (prepare_run(section, tolerance=1e-2) for _ in range(2))
    used.run(-5, 0.99, 0.0, False)
    again, once = (wall_run(section, solver.run(10, 0.8, 0.0, False)) for solver in (used, new))
    assert again.heat_loss[0] == 0
    assert again.simulation.effort == once.simulation.effort
    assert np.array_equal(again.simulation.phi, once.simulation.phi)
    assert np.array_equal(again.simulation.surfaces["left"], once.simulation.surfaces["left"])
