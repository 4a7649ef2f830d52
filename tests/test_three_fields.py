"""Lewis and Schrefler's model against exact solutions and other programs."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import skfem
import three_field_sands as sands
from scipy.optimize import brentq
from stress_three_fields import run_hard_case

import masonry_lib as ml
from masonry_lib.materials import water
from masonry_lib.materials.paper import paper_phases
from masonry_lib.transport.meshes import line_mesh
from masonry_lib.verification import benchmark_results as published
from masonry_lib.verification import three_field_cases as cases
from masonry_lib.verification.benchmark_cases import EN15026

pytestmark = pytest.mark.filterwarnings("ignore:For .* we assume")
P0 = ml.ATMOSPHERE
STONE = replace(ml.SANDSTONE, porosity=0.35, intrinsic_permeability=1e-13)
OPEN = replace(STONE, intrinsic_permeability=1e-10, relative_gas_permeability=1.0)


def simulate(*arguments, **options):
    """Every run in this file must also close its three balances."""
    return balanced(ml.simulate(*arguments, model="lewis-schrefler", **options))


def balanced(run):
    assert np.abs([run.water_error, run.air_error, run.energy_error]).max() < 1e-6
    return run


def line(length, cells=100):
    return line_mesh(np.linspace(0, length, cells + 1))


def sided(mesh):
    end = mesh.p[0].max()
    sides = {"left": lambda x: x[0] == 0, "right": lambda x: np.isclose(x[0], end)}
    return mesh.with_boundaries(sides)


def test_stefans_tube():
    tube = replace(OPEN, diffusivity=0, conductivity=1e4, check_units=False)
    ends = {"left": ml.Held(60, 0.9), "right": ml.Held(60, 0.2, P0)}
    run = simulate(line(0.1), tube, ends, t=60, phi=0.5, hours=2e4)
    p_sat = water.saturation_pressure(333.15)
    first, last = 1 - np.array([0.9, 0.2]) * p_sat / P0
    flux = water.air_permeability(333.15) / 10 * P0 * np.log(last / first) / 0.1
    assert flux == pytest.approx(3.363162e-6, rel=1e-6)
    assert run.surfaces["left"].water[-1] == pytest.approx(flux, rel=1e-3)
    exact = (1 - first * (last / first) ** (run.x[0] / 0.1)) * P0 / p_sat
    assert run.phi[-1] == pytest.approx(exact, rel=1e-3)


def test_air_carries_heat():
    mesh = line(0.2, 20).with_boundaries({"inlet": np.array([0])})
    ends = {"left": ml.Held(20), "inlet": ml.Flux(air=1e-3), "right": ml.Held(0, pressure=P0)}
    run = simulate(mesh, replace(OPEN, conductivity=0.06), ends, t=10, phi=1e-9, hours=1e4)
    peclet = 1e-3 * 1005.7 * 0.2 / 0.06
    exact = 20 - 20 * np.expm1(peclet * run.x[0] / 0.2) / np.expm1(peclet)
    assert run.t[-1] == pytest.approx(exact, rel=1e-3, abs=1e-9)
    assert run.surfaces["right"].air[-1] == pytest.approx(-1e-3, rel=1e-6)
    assert pickle.loads(pickle.dumps(run.surfaces))["inlet"].total_air[-1] == pytest.approx(3.6e4)


def test_capillary_rise_comes_to_rest():
    ends = {"left": ml.Held(20, water_pressure=P0 - 100), "right": ml.Held(20, pressure=P0)}
    run = simulate(
        line(1.0, 20), sands.DEL_MONTE_SAND, ends, t=20, phi=sands.humidity(11_000),
        hours=1e8 / 3600, gravity=-9.81,
    )  # fmt: skip
    z = run.x[0]
    exact = 100 + 9810 * z + 1.194 * 9.81 * (1 - z)
    assert water.suction(run.phi[-1]) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(("t", "pressure"), [(40, 112134.1), (60, 128917.1), (80, 157555)])
def test_sealed_heating(t, pressure):
    def contents(t, phi):
        kelvin, room = t + 273.15, 0.35 - STONE.w(phi) / 1000
        p_v = phi * water.saturation_pressure(kelvin)
        return STONE.w(phi) + room * p_v / (461.5 * kelvin), room / kelvin, p_v

    held, room, p_v = contents(20, 0.8)
    phi = brentq(lambda phi: contents(t, phi)[0] - held, 0.5, 0.9)
    exact = (P0 - p_v) * room / contents(t, phi)[1] + contents(t, phi)[2]
    assert exact == pytest.approx(pressure, rel=1e-6)
    run = simulate(line(0.01, 10), STONE, {"left": ml.Held(t)}, t=20, phi=0.8, hours=1000)
    assert run.gas_pressure[-1] == pytest.approx(exact, rel=1e-5)
    assert run.phi[-1] == pytest.approx(phi, rel=1e-5)


def test_the_heat_pipe(shared):
    exact = pd.read_csv(shared / "three-field/heat_pipe.csv", index_col=0).loc["exact_library_laws"]
    run = balanced(sands.heat_pipe())
    for ours, column, allowed in (
        (run.w / 400, "saturation", 0.003), (run.t, "t_C", 0.004),
        (run.gas_pressure, "p_gas_Pa", 6),
    ):  # fmt: skip
        error = np.interp(exact["x_m"], run.x[0], ours[-1]) - exact[column]
        assert error.abs().max() < allowed


def test_liakopouloss_drainage_follows_opengeosys(shared):
    theirs = pd.read_csv(shared / "three-field/liakopoulos_profiles.csv")
    minutes = theirs["minute"].unique()
    run = balanced(sands.drainage(minutes))
    for row, (_, profile) in enumerate(theirs.groupby("minute"), 1):
        for ours, column in (
            (water.suction(run.phi), "ogs_p_c_Pa"), (run.gas_pressure - P0, "ogs_p_gas_gauge_Pa"),
        ):  # fmt: skip
            error = np.interp(profile["z_m"], run.x[0], ours[row]) - profile[column]
            assert error.abs().max() < 80


def test_en15026_meets_all_43_bands():
    mesh = line_mesh(np.append(0, np.geomspace(1e-4, 20, 400)))
    run = simulate(
        mesh, replace(EN15026, porosity=0.146, intrinsic_permeability=1e-13),
        {"left": ml.Held(30, 0.95, P0)}, t=20, phi=0.5, hours=8760, times=[168, 720],
        tolerance=1e-4,
    )  # fmt: skip
    met = [
        low <= np.interp(x, run.x[0], field[[0, 7, 30, 365].index(day)]) <= high
        for bands, field in (
            (published.EN15026_WATER, run.w),
            (published.EN15026_TEMPERATURE, run.t),
        )
        for day, x, low, high in bands
    ]
    assert sum(met) == 43


def test_hamstad3_runs_through_its_reversal_near_hamopy(shared):
    theirs = pd.read_csv(shared / "three-field/hamstad3.csv")
    run = balanced(cases.hamstad3(theirs["day"].unique()))
    assert (np.sign(run.surfaces["left"].air) == np.where(run.hours < 500, 1, -1)).all()
    for row, (_, day) in enumerate(theirs.groupby("day"), 1):
        t, w = (np.interp(day["x_m"], run.x[0], field[row]) for field in (run.t, run.w))
        assert t == pytest.approx(day["hamopy_t_C"].to_numpy(), abs=0.7)
        allowed = np.where(day["x_m"] == 0.19, 12, 9.2)  # a drying front passes at 0.19 m
        assert (np.abs(w - day["hamopy_w_kg_m3"]) < allowed).all()


def test_hamstad3s_drying_front_is_sensitive_to_the_air_flow(shared, monkeypatch):
    front = pd.read_csv(shared / "three-field/hamstad3.csv").query("x_m == 0.19")

    def miss():
        run = cases.hamstad3(front["day"])
        w = [np.interp(0.19, run.x[0], profile) for profile in run.w[1:]]
        return np.abs(w - front["hamopy_w_kg_m3"]).max()

    before, wall = miss(), cases.LIGHT_WALL
    tighter = replace(wall, intrinsic_permeability=0.96 * wall.intrinsic_permeability)
    monkeypatch.setattr(cases, "LIGHT_WALL", tighter)
    assert before - miss() == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("seed", range(10))
def test_hard_runs_finish_and_conserve(seed):
    result = run_hard_case(seed)
    assert max(abs(result[f"{name}_error"]) for name in ("water", "air", "energy")) < 1e-6


X, Y = np.linspace(0, 0.1, 21), np.linspace(0, 0.01, 3)


@pytest.mark.parametrize(
    ("mesh", "order"),
    [
        (skfem.MeshLine(X[::4]), 3),
        (skfem.MeshTri.init_tensor(X, Y), 1),
        (skfem.MeshQuad.init_tensor(X[::2], Y), 2),
        (skfem.MeshTet.init_tensor(X, Y, Y), 1),
        (skfem.MeshHex.init_tensor(X, Y, Y), 1),
    ],
)
def test_every_mesh_gives_the_answer_of_a_line(mesh, order):
    sides = {"left": ml.Air(20, 0.7, pressure=P0 + 500), "right": ml.Air(5, 0.9, rain=1e-5)}
    gravity = np.eye(mesh.dim())[0] * 9.81
    options = {"t": 10, "phi": 0.8, "hours": 200}
    expected = simulate(line(0.1), STONE, sides, gravity=9.81, **options)
    run = simulate(sided(mesh), STONE, sides, gravity=gravity, order=order, **options)
    area = 0.01 ** (mesh.dim() - 1)
    assert run.water[-1] / area == pytest.approx(expected.water[-1], rel=0.02)
    for flow in ("air", "heat"):
        ours, theirs = (getattr(one.surfaces["left"], flow)[-1] for one in (run, expected))
        assert ours / area == pytest.approx(theirs, rel=0.02)


def test_warm_air_rises_through_a_wall_by_the_stack_effect():
    """Both sides have one pressure at the floor, and the warm one has more above it."""
    mesh = sided(skfem.MeshQuad.init_tensor(np.linspace(0, 0.02, 5), np.linspace(0, 2, 21)))
    sides = {"left": ml.Air(20, 0.0, 1e3), "right": ml.Air(0, 0.0, 1e3)}
    run = simulate(mesh, OPEN, sides, t=10, phi=0, hours=100, gravity=(0, -9.81))
    density = P0 / 287.05 / np.array([273.15, 283.15, 293.15])
    mean_drop = (density[0] - density[2]) * 9.81 * 1.0
    flow = density[1] * 1e-10 / (17.17e-6 + 4.73e-7) * mean_drop / 0.02 * 2
    assert run.surfaces["left"].air[-1] == pytest.approx(flow, rel=5e-3)


def test_a_foil_stops_the_air_and_a_contact_does_not():
    mesh, sides = ml.layered_mesh({"a": 0.1, "b": 0.1}), {"left": ml.Air(20, 0.5, pressure=P0 + 50)}

    def leak(interfaces):
        both = sides | {"right": ml.Air(20, 0.5)}
        run = simulate(mesh, OPEN, both, t=20, phi=0.5, hours=5, interfaces=interfaces)
        return run.surfaces["left"].air[-1]

    assert leak({("a", "b"): ml.Contact(0.1)}) == pytest.approx(leak(None), rel=1e-3)
    assert abs(leak({("a", "b"): ml.Foil(100)})) < 1e-4 * leak(None)


def test_the_papers_flux_test_hardly_feels_the_third_field():
    cell, phases = ml.stack_bond(), paper_phases()
    with pytest.warns(UserWarning, match="porosity of 0.35 and an intrinsic_permeability of 1e-13"):
        three = ml.flux_test(cell, phases, model="lewis-schrefler")
    assert three.chi_hom == pytest.approx(ml.flux_test(cell, phases).chi_hom, rel=1e-3)
    assert len(balanced(three.simulation).notes) == 2


def test_every_material_runs_in_rain():
    mixed = ml.effective_material(ml.stack_bond(), paper_phases(), progress=False)
    sides = {"left": ml.Air(5, 0.9, rain=1e-4), "right": ml.Air(20, 0.5, pressure=P0 + 20)}
    for material in [*ml.CATALOGUE.values(), mixed]:
        with pytest.warns(UserWarning, match="we assume"):
            run = simulate(ml.layered_mesh({"a": 0.05}), material, sides, t=15, phi=0.6, hours=48)
        assert 4 < run.t[-1].min() < run.t[-1].max() < 20, material.name


@pytest.mark.parametrize(
    "options",
    [
        {"surfaces": {"left": ml.Air(20, 0.5, pressure=P0)}},
        {"surfaces": {"left": ml.Held(water_pressure=P0)}},
        {"surfaces": {"left": ml.Flux(air=1e-3)}},
        {"surfaces": {"left": ml.Sealed(P0)}},
        {"gravity": -9.81},
        {"gas_pressure": P0},
    ],
)
def test_kunzels_model_refuses_what_it_lacks(options):
    with pytest.raises(ValueError, match='model="lewis-schrefler"'):
        ml.simulate(line(0.1), STONE, t=20, phi=0.5, hours=1, **options)


def test_bad_input_names_its_cause():
    start = {"t": 20, "phi": 0.5, "hours": 1}
    with pytest.raises(AttributeError, match='model="lewis-schrefler"'):
        _ = ml.simulate(line(0.1), STONE, **start).gas_pressure
    with pytest.raises(ValueError, match="Pressures are absolute"):
        ml.Air(20, 0.5, pressure=30)
    with pytest.raises(ValueError, match="leaves no room"):
        replace(STONE, porosity=0.25)
    with pytest.raises(ValueError, match="gravity must be a vector"):
        simulate(line(0.1), STONE, gravity=(0, -9.81), **start)
    with pytest.raises(ValueError, match="the water boils"):
        simulate(line(0.1), STONE, t=110, phi=1, hours=1)
    with pytest.raises(ValueError, match="lewis-schrefler"):
        ml.simulate(line(0.1), STONE, model="lewis", **start)


def test_a_table_gives_the_permeability_to_air(tmp_path):
    path = tmp_path / "stones.csv"
    path.write_text(
        "name,density,heat_capacity,conductivity,b,mu,w_f,w_80,A,porosity,"
        "intrinsic_permeability [mD]\nBerea,2100,850,2,8,15,150,10,0.1,0.19,121\n"
        "other,2100,850,2,8,15,150,10,0.1,,\n"
    )
    read = ml.read_materials(path)
    assert read["Berea"].intrinsic_permeability == pytest.approx(1.194e-13, rel=1e-3, abs=0)
    assert read["other"].intrinsic_permeability is None
