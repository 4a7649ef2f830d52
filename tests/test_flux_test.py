"""The experiment of section 4.2, against values extrapolated from two other solvers."""

import numpy as np
import pytest
from cell_meshes import round_stones
from stress_cases import run_stress_case, stress_cases

import masonry_lib as ml

RVE = ml.stack_bond((0.1, 0.1), 0.02, (4, 4), periodic=False)
PHASES = {"block": ml.SANDSTONE, "mortar": ml.MORTAR}


@pytest.mark.parametrize(
    ("phi", "t_in", "hours", "chi_hom", "phi_range", "t_range"),
    [
        (0.6, 25, 50, 1.6155, (0.524, 0.655), (10.1, 39.9)),
        (0, 25, 50, 1.5482, (0, 0), (9.5, 40.5)),
        (0.9, 25, 50, 1.6719, (0.81, 0.95), (10.6, 39.4)),
        (0.98, 25, 50, 2.794, (0.98, 0.98), (16.4, 33.6)),
        (0.6, 50, 50, 1.6249, (0.49, 0.69), (35.2, 64.8)),
        (0.6, 25, 87_600, 1.607, (0.19, 0.955), (10.4, 40.2)),
    ],
)
@pytest.mark.quick
def test_reference_rows(phi, t_in, hours, chi_hom, phi_range, t_range):
    run = ml.flux_test(RVE, PHASES, phi=phi, t_in=t_in, q_x=100, hours=hours)
    assert run.chi_hom == pytest.approx(chi_hom, rel=1e-3)
    assert (run.phi.min(), run.phi.max()) == pytest.approx(phi_range, abs=0.01)
    assert (run.t.min(), run.t.max()) == pytest.approx(t_range, abs=0.15)
    assert abs(run.water_error) < 1e-6


@pytest.mark.parametrize(
    "case", stress_cases()[::17], ids=lambda case: "{phases}, {phi:.3f}".format(**case)
)
def test_hard_cases_converge_and_keep_their_water(case):
    result = run_stress_case(**case)
    assert np.isfinite(result["chi_hom"])
    assert abs(result["water_error"]) < 1e-6


def test_water_above_saturation_is_reported_and_kept():
    with pytest.warns(UserWarning, match="exceeds the pores"):
        run = ml.flux_test(ml.stack_bond(), PHASES, phi=1, t_in=60, q_x=300, hours=500)
    basis, condensate = run.simulation.basis, run.simulation.condensate[-1]
    held = basis.interpolate(ml.SANDSTONE.w(run.phi) + condensate) * basis.dx
    assert condensate.max() > 0.01
    assert "condensate" in run.remarks[0]
    assert held.sum() / basis.dx.sum() == pytest.approx(300, rel=1e-6)


def test_a_wide_cell_runs_until_it_meets_the_steady_cell_problem():
    wide = ml.running_bond(repeat=(6, 1))
    run = ml.flux_test(wide, PHASES, q_x=20)
    steady = ml.transport_matrix(wide, PHASES, t=25, phi=0.6, boundary="flux").tensor[0, 0]
    assert run.chi_hom == pytest.approx(1.777, rel=2e-3)
    assert run.chi_hom == pytest.approx(steady, rel=5e-3)
    assert not run.remarks


@pytest.mark.quick
def test_a_uniform_cell_follows_the_exact_series_to_within_a_thousandth():
    slab, rho_c = ml.Cell.from_array(np.zeros((1, 60)), (2, 0.1)), 1964 * 900
    run = ml.flux_test(slab, {0: ml.SANDSTONE}, phi=0, q_x=10, tolerance=1e-5)
    tau, hours = 2**2 * rho_c / (np.pi**2 * 1.9) / 3600, run.simulation.hours[-1]
    assert run.time_constant == pytest.approx(tau, rel=2e-3)
    assert 1.9 / run.chi_hom == pytest.approx(1 - 8 / np.pi**2 * np.exp(-hours / tau), abs=1e-4)
    assert run.chi_hom == pytest.approx(1.9, rel=1e-3)


def test_heavy_layers_between_insulating_ones_are_waited_for():
    layers = ml.Cell.from_array([[1, 0, 0, 0, 0, 1, 0, 0, 1, 1]], (0.3, 0.1))
    run = ml.flux_test(layers, {0: ml.SANDSTONE, 1: ml.CATALOGUE["mineral wool"]}, phi=0, q_x=5)
    assert run.simulation.hours[-1] > 50
    assert run.chi_hom == pytest.approx(1 / (0.6 / 1.9 + 0.4 / 0.04), rel=1e-3)


@pytest.mark.parametrize("phi", [0, 0.6, 0.95, 0.96, 1])
def test_the_papers_cell_keeps_its_50_hours(phi):
    run = ml.flux_test(RVE, PHASES, phi, meshing=ml.Meshing(2, 1))
    assert run.simulation.hours[-1] == 50
    assert "not steady" not in repr(run)


def test_a_run_that_is_stopped_early_has_a_doubt():
    with pytest.warns(ml.NoteWarning, match="After 10 hours the heat flow is not steady"):
        run = ml.flux_test(RVE, PHASES, hours=10)
    assert run.chi_hom == pytest.approx(2.0, abs=0.01)
    assert [note.kind for note in run.remarks] == ["doubt"] and "not steady" in repr(run)


STONES = round_stones([[0.3, 0.3], [0.7, 0.65]], 0.2, 14).scaled((0.4, 0.3))
UNLIKE = {"block": ml.SANDSTONE, "stone": ml.SANDSTONE, "mortar": ml.CATALOGUE["open mortar"]}
# On triangles the two solvers have the same conductances, so that no error of the mesh is left.
CELLS = {"bond": ml.running_bond().mesh(ml.Meshing(5, 2)).to_meshtri(), "stones": STONES}


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("direction", "xy")
@pytest.mark.parametrize("boundary", ["flux", "periodic", "temperature"])
def test_each_boundary_and_direction_meets_the_transport_matrix(cell, direction, boundary):
    """At first the water's mean gradient is zero, and in the end its mean flux."""
    cell, axis = CELLS[cell], "xy".index(direction)
    steady = ml.transport_matrix(cell, UNLIKE, 25, 0.6, boundary)
    soon, late = (
        ml.flux_test(cell, UNLIKE, q_x=q_x, hours=hours, direction=direction, boundary=boundary)
        for q_x, hours in [(30, None), (1, 1e5)]
    )
    assert soon.chi_hom == pytest.approx(steady.tensor[axis, axis], rel=0.005)
    sealed = 1 / np.linalg.inv(steady.sealed_conductivity)[axis, axis]
    assert late.chi_hom == pytest.approx(sealed, rel=5e-4)
    assert abs(soon.water_error) < 1e-6 and abs(late.water_error) < 1e-6


@pytest.mark.parametrize(("direction", "chi_hom"), [("x", 1.7799), ("y", 1.6866)])
def test_a_periodic_bond_meets_the_steady_cell_problem_by_default(direction, chi_hom):
    run = ml.flux_test(ml.running_bond(), PHASES, direction=direction, boundary="periodic")
    assert run.chi_hom == pytest.approx(chi_hom, rel=0.002)


@pytest.mark.parametrize("model", ["kunzel", "lewis-schrefler"])
@pytest.mark.filterwarnings("ignore:For .* we assume")
def test_both_fields_keep_their_boundary_in_elements_of_higher_order(model):
    settings = {"meshing": ml.Meshing(2, 1), "order": 3, "model": model, "phi": 0.94}
    for boundary in ("periodic", "temperature"):
        run = ml.flux_test(ml.running_bond(), PHASES, boundary=boundary, **settings)
        x, y = run.simulation.x
        left, right = (np.flatnonzero(np.isclose(x, at)) for at in (0, 0.3))
        left, right = left[np.argsort(y[left])], right[np.argsort(y[right])]
        bottom = np.flatnonzero(y == 0)
        for field in (run.t, run.phi):
            assert np.ptp(field[right] - field[left]) < 1e-4 * np.ptp(field)
            bend = field[bottom] - np.interp(x[bottom], [0, 0.3], field[[left[0], right[0]]])
            assert (np.abs(bend).max() < 1e-4 * np.ptp(field)) == (boundary == "temperature")


def test_a_uniform_cell_on_unmatched_sides_stays_exactly_linear():
    uniform = dict.fromkeys(["stone", "mortar"], ml.SANDSTONE)
    run = ml.flux_test(STONES, uniform, phi=0, hours=1e4, boundary="periodic", tolerance=1e-6)
    assert run.chi_hom == pytest.approx(1.9, rel=1e-8)


def test_a_tall_cell_is_waited_for_along_y():
    tall = ml.running_bond(repeat=(1, 8)).mesh(ml.Meshing(3, 1))
    run = ml.flux_test(tall, PHASES, phi=0, q_x=10, direction="y")
    assert run.simulation.hours[-1] == 300
    assert run.chi_hom == pytest.approx(
        ml.transport_matrix(tall, PHASES, 25, 0, "flux").tensor[1, 1], rel=0.005
    )


def test_frost_is_said_in_words():
    assert "below 0 °C" in repr(ml.flux_test(ml.stack_bond(), PHASES, t_in=1))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"phi": 60}, "did you mean 0.6"),
        ({"t_in": 298.15}, "not kelvin: did you mean 25"),
        ({"phi": np.nan}, "phi is NaN"),
        ({"hours": -1}, "hours = -1 h is negative"),
        ({"q_x": 0}, "no gradient"),
        ({"direction": "z"}, "direction = 'z' is not one of 'x', 'y'"),
        ({"boundary": "periodical"}, "Did you mean 'periodic'"),
        ({"q_x": 1e5}, "heat flux, in W/m², too large"),
        ({"phases": {"block": ml.SANDSTONE}}, "missing the phase 'mortar'"),
        ({"phases": {"block": 1.9, "mortar": 0.87}}, "not a Material"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        ml.flux_test(ml.stack_bond(), **{"phases": PHASES} | arguments)
