"""What a wall must do under each kind of surface."""

from dataclasses import replace

import numpy as np
import pytest

import masonry_lib as ml
from masonry_lib import progress
from masonry_lib.materials import water

BRICK = ml.CATALOGUE["solid brick ZC"]
WOOL = ml.Material(
    name="mineral wool",
    density=15,
    heat_capacity=840,
    isotherm=ml.KunzelIsotherm(45, 0.1),
    conductivity=0.04,
    mu=1.2,
)
SLAB = ml.layered_mesh({"slab": 0.1})


@pytest.mark.parametrize("material", [BRICK, WOOL, replace(WOOL, density=0.1, check_units=False)])
@pytest.mark.parametrize("phi", [0, 0.5, 0.95, 1])
def test_a_wall_in_equilibrium_does_not_move(material, phi):
    air = ml.Air(12, phi, 25)
    run = ml.simulate(SLAB, material, {"left": air, "right": air}, t=12, phi=phi, hours=8760)
    assert run.t == pytest.approx(12, abs=1e-6)
    assert run.phi == pytest.approx(phi, abs=1e-7)


def test_a_wet_slab_in_dry_air_cools_to_the_wet_bulb():
    air = ml.Air(t=25, phi=0.3, alpha=10)
    run = ml.simulate(ml.layered_mesh({"slab": 0.02}), BRICK, {"left": air}, t=25, phi=1, hours=7)
    t, phi = run.t[-1, 0], run.phi[-1, 0]
    drop = phi * water.saturation_pressure(t + 273.15) - 0.3 * water.saturation_pressure(298.15)
    assert phi > 0.98
    assert 25 - t == pytest.approx(7e-9 * water.evaporation_heat(t + 273.15) * drop, abs=0.1)
    assert t == pytest.approx(14.4, abs=0.5)  # psychrometric tables


def test_cold_insulation_in_damp_air_takes_up_dew():
    surfaces = {"left": ml.Held(t=-10), "right": ml.Air(25, 0.95)}
    with pytest.warns(UserWarning, match="exceeds the pores"):
        run = ml.simulate(SLAB, WOOL, surfaces, t=-10, phi=0.5, hours=2000, times=[0.01, 1, 100])
    assert (np.diff(run.water) > 0).all()
    assert run.condensate[-1].max() > 0
    assert run.phi.max() == 1
    assert run.t.min() > -10.01
    assert run.water - run.water[0] == pytest.approx(
        run.surfaces["right"].total_water, abs=1e-6 * run.water[-1]
    )


def test_steady_fluxes_balance_and_are_positive_into_the_wall():
    surfaces = {"left": ml.Air(0, 0.8, 25), "right": ml.Air(20, 0.5, 8)}
    run = ml.simulate(SLAB, BRICK, surfaces, t=10, phi=0.6, hours=1e5)
    cold, warm = run.surfaces.values()
    assert warm.heat[-1] == pytest.approx(20 / (1 / 25 + 0.1 / 0.915 + 1 / 8), rel=0.01)
    assert warm.water[-1] > 0
    assert -cold.heat[-1] == pytest.approx(warm.heat[-1], rel=1e-5)
    assert -cold.water[-1] == pytest.approx(warm.water[-1], rel=1e-3, abs=0)


def test_prescribed_fluxes_add_up():
    ramp = ml.Flux(heat=ml.Series([0, 10], [0, 100]), water=1e-6)
    run = ml.simulate(
        SLAB, BRICK, {"left": ramp, "right": ml.Sealed()}, t=10, phi=0.6, hours=10, tolerance=1e-5
    )
    assert run.water[-1] - run.water[0] == pytest.approx(0.036, rel=1e-4)
    warming = np.trapezoid((1985 * 836 + 4183 * run.w[-1]) * (run.t[-1] - 10), run.x[0])
    assert warming == pytest.approx(50 * 36_000, rel=2e-3)


def test_rain_that_a_saturated_face_cannot_take_runs_off():
    shower = ml.Air(10, 1, rain=lambda hours: 5e-3 * (20 < hours < 22))
    mortar = ml.CATALOGUE["lime-cement mortar"]
    run = ml.simulate(SLAB, mortar, {"left": shower}, t=10, phi=0.8, hours=21.9)
    face = run.surfaces["left"]
    assert run.w[-1, 0] == pytest.approx(mortar.w(1))
    assert not run.condensate.any()
    assert face.total_runoff[-1] > 5 * face.total_water[-1] > 0
    assert face.total_runoff[-1] + face.total_water[-1] == pytest.approx(
        5e-3 * 1.9 * 3600, rel=0.02
    )


def test_outputs_and_probes_come_where_they_were_asked_for():
    held = {"left": ml.Held(t=lambda hours: 20 + hours, phi=0.7)}
    run = ml.simulate(SLAB, BRICK, held, t=20, phi=0.5, hours=5, times=[2.5, 1], probes=[0, 0.033])
    assert run.hours.tolist() == [0, 1, 2.5, 5]
    assert run.probes.t[:, 0] == pytest.approx(20 + run.probes.hours)
    assert run.probes.t[-1, 1] == pytest.approx(np.interp(0.033, run.x[0], run.t[-1]))
    assert f"{run.effort.steps}, and {run.effort.rejections} rejected" in repr(run)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"surfaces": {"lft": ml.Sealed()}}, "Did you mean 'left'"),
        ({"surfaces": {"left": ml.Held(t=ml.Series([0, 1], [0, 1]))}}, "the run needs 0 to 10"),
        ({"surfaces": {"left": ml.Held(phi=lambda hours: 80)}}, "did you mean 0.8"),
        ({"surfaces": {"left": ml.Flux(water=-1.0)}}, "draws out more water"),
        ({"materials": {"wall": BRICK}}, "missing the phase 'slab'"),
        ({"probes": [0.5]}, "outside the mesh"),
        ({"times": [11]}, "between 0 and hours"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        ml.simulate(SLAB, **{"materials": BRICK} | arguments, t=20, phi=0.5, hours=10)


@pytest.mark.parametrize("wanted", [True, False])
def test_a_long_run_shows_a_bar_unless_told_not_to(wanted, monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setenv("JPY_SESSION_NAME", "watched.ipynb")
    ml.simulate(SLAB, BRICK, t=20, phi=0.5, hours=77, progress=wanted)
    assert ("/77" in capsys.readouterr().err) == wanted
