"""Measured isotherms have level stretches, where a file's digits ran out."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from made_up import case_of
from stress_walls import run_stress_section

import masonry_lib as ml
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.site import driving_rain

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")


def measured_materials(folder):
    """Those of all .m6 files in it."""
    with warnings.catch_warnings(action="ignore"):
        paths = sorted(folder.glob("*.m6"))
        return [one for path in paths for one in ml.read_materials(path).values()]


def in_steps(name):
    """A material of the catalogue, as a file with two digits would have it."""
    material, phi = ml.CATALOGUE[name], np.append(1 - np.geomspace(1, 1e-5, 400), 1)
    rounded = [float(f"{w:.2g}") for w in material.w(phi)]
    return replace(material, isotherm=ml.Table(phi, rounded), porosity=None)


@pytest.mark.parametrize("seed", [1, 2])
def test_sections_of_isotherms_in_steps_finish(seed):
    materials = [in_steps("old Dresden brick ZP"), in_steps("lime-cement mortar")]
    assert abs(run_stress_section(seed, materials)["water_error"]) < 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_sections_of_measured_materials_finish(seed, shared):
    materials = measured_materials(shared / "materials/delphin")
    assert abs(run_stress_section(seed, materials)["water_error"]) < 1e-6


def test_dresden_brick_gets_through_aberdeens_wettest_days(shared):
    path = shared / "materials/delphin/AltbauziegelDresdenZP_504.m6"
    (brick,) = ml.read_materials(path).values()
    weather = ml.read_weather(shared / "weather/Aberdeen_3_years.WAC")
    start = np.convolve(driving_rain(weather, 240), np.ones(2880), "valid").argmax()
    masonry = ml.Masonry(
        ml.running_bond((0.1025, 0.065), 0.01, (2, 1), False),
        {"block": brick, "mortar": ml.CATALOGUE["lime-cement mortar"]},
        meshed=True,
        meshing=ml.Meshing(12, 4),
    )
    run = ml.wall_in_weather(case_of([masonry], weather.iloc[start : start + 2880], 240, ROOM))
    assert abs(run.simulation.water_error) < 1e-6
    assert run.water.max() - run.water[0] > 10  # kg/m²: the rain has soaked it
