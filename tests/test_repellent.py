"""A water-repellent treatment, and a leak, which also acts at a depth."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import FROM_CONSTANTS

import masonry_lib as ml
from masonry_lib.materials.uptake import absorbing_at_most, liquid_uptake
from masonry_lib.walls import layers as layers_module

BRICK, MORTAR = FROM_CONSTANTS["modern brick"], FROM_CONSTANTS["open mortar"]
TIGHT = {0: replace(BRICK, mu=1e4), 1: replace(MORTAR, mu=1e4)}  # so that only liquid gets in
COURSES = ml.Cell.from_array([[0, 0], [0, 0], [1, 1]], (0.1, 0.03))
WALLS = {
    "plain": ml.Layer(TIGHT[0], 0.1),
    "tabulated": ml.Masonry(COURSES, TIGHT),
    "meshed": ml.Masonry(COURSES, TIGHT, meshed=True),
}
DRY_ROOM = ml.Air(20, 0.0, beta=0)


def in_rain(layers, hours, phi=0.0, finest=None, **site):
    index = pd.date_range("2021-01-01 01:00", periods=hours, freq="h")
    weather = pd.DataFrame({"t": 20.0, "phi": 1.0, "rain": 20.0, "wind_speed": 10.0}, index)
    case = ml.Case(layers, ml.Site(weather, 240, emissivity=0, **site), DRY_ROOM)
    with pytest.warns(ml.NoteWarning):
        return ml.wall_in_weather(case, t=20, phi=phi, finest=finest)


def test_parlanges_uptake_is_that_of_a_constant_diffusivity():
    linear = replace(BRICK, isotherm=lambda phi: 200 * phi, diffusivity=1e-7)
    assert liquid_uptake(linear) == pytest.approx(200 * math.sqrt(4e-7 / math.pi), rel=0.09)
    assert liquid_uptake(BRICK) == pytest.approx(0.199, rel=0.02)


@pytest.mark.parametrize("kind", WALLS)
@pytest.mark.parametrize("absorption", [0.1 / 60, 0.004])
def test_a_treated_face_takes_up_its_coefficient_times_the_root_of_time(kind, absorption):
    run = in_rain([ml.Repellent(absorption=absorption), WALLS[kind]], 64, finest=1e-4)
    hours = np.array([16, 64])
    assert run.water[hours] == pytest.approx(absorption * np.sqrt(3600 * hours), rel=0.04)
    assert abs(run.simulation.water_error) < 1e-6


def test_water_seeps_through_a_shallow_treatment_by_its_depth():
    """Into dry brick, at the steady rate ∫ D_w dw / depth. Two layers share the depth."""
    layers = [ml.Repellent(0.002, 0.004), (TIGHT[0], 0.0005), (TIGHT[0], 1.0)]
    run = in_rain(layers, 48)
    potential = 3.8 * (0.004 / 1.01) ** 2 / 270 * 0.999 / math.log(1000)
    assert run.water[48] - run.water[24] == pytest.approx(potential / 0.002 * 86_400, rel=0.02)


def test_a_repellent_never_opens_a_material_and_leaves_all_else():
    assert absorbing_at_most(BRICK, 0.3) is BRICK
    treated, phi = ml.Repellent().treated(BRICK), np.array([0, 0.8, 0.99, 1])
    for law in ("w", "chi", "vapour_openness"):
        assert np.array_equal(getattr(treated, law)(phi), getattr(BRICK, law)(phi))
    bare, useless = (
        in_rain([*one, WALLS["tabulated"]], 5) for one in ([], [ml.Repellent(0.02, 9)])
    )
    assert useless.water[-1] == pytest.approx(bare.water[-1], rel=0.01)
    assert any(note.kind == "doubt" and "absorption = 0.15" in note for note in useless.notes)


def test_treated_masonry_is_what_tabulating_its_treated_phases_gives():
    phases = {0: replace(BRICK, redistribution=1e-9), 1: MORTAR}
    treated = ml.Repellent().treated(ml.effective_material(COURSES, phases))
    anew = ml.effective_material(COURSES, {k: ml.Repellent().treated(m) for k, m in phases.items()})
    for ours, exact in ((treated, anew), (treated.redistributing, anew.redistributing)):
        assert ours.coefficients(10, [0.95, 0.999]) == pytest.approx(
            exact.coefficients(10, [0.95, 0.999]), rel=0.01, abs=0
        )


def test_a_new_repellent_adds_no_layer_and_tabulates_nothing(year, monkeypatch):
    case = ml.Case([WALLS["tabulated"], (MORTAR, 0.02)], ml.Site(year[:24], 240))
    placed = case.wall.placed
    monkeypatch.setattr(layers_module, "masonry_layers", None)
    treated = pickle.loads(pickle.dumps(case.with_new(outside=[ml.Repellent()])))
    assert [one[1:] for one in treated.wall.placed] == [one[1:] for one in placed]
    assert len(treated.wall.existing.layers) == 2
    assert "a water repellent, 10 mm deep, new" in repr(treated)
    assert treated.wall.repellent == ml.Repellent(new=True)
    run = ml.wall_in_weather(treated, phi=[0.5, 0.9])
    assert run.simulation.x.max() == pytest.approx(0.12)
    assert sum("The repellent leaves" in note for note in run.notes) == 1


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ml.Repellent(10), "did you mean 0.01"),
        (lambda: ml.Repellent(absorption=0), "must be positive"),
        (lambda: ml.Wall([(BRICK, 0.3), ml.Repellent()]), "before the layer that it treats"),
    ],
)
def test_a_bad_repellent_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()


@pytest.mark.parametrize("depth", [0.0, 0.005, 0.033, 0.095])
@pytest.mark.parametrize("dim", [2, 3])
def test_a_leak_into_meshed_masonry_brings_its_water_to_its_depth(depth, dim):
    still = {k: replace(one, mu=math.inf, diffusivity=1e-20) for k, one in TIGHT.items()}
    voxels = ml.Cell.from_array([[[0, 0]], [[1, 0]]], (0.05, 0.03, 0.1))
    masonry = ml.Masonry(COURSES if dim == 2 else voxels, still, meshed=True)
    options = {"leak": 0.01, "leak_depth": depth, "phi": 0.5}
    run = in_rain([ml.Repellent(), masonry], 2, **options)
    rain = 0.4 * 2 / 9 * 10 * 20 ** (8 / 9) * 2
    leaked = sum(flows.total_water[-1] for flows in run.simulation.sources.values()) / run.area
    assert leaked == pytest.approx(0.01 * rain)
    x = run.simulation.x[0 if dim == 2 else 2]
    wetted = x[(run.simulation.phi[-1] > 0.55) & (x > 0)]
    assert wetted.max() == pytest.approx(min(depth + 0.01, 0.1))
    assert depth - 1e-9 <= wetted.min() < depth + 0.003
