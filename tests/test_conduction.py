"""Effective conductivity, against exact solutions and Table 2."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import masonry_lib as ml
from masonry_lib.homogenization.corner_contacts import corner_excess

CHI = {"block": 1.9, "mortar": 0.87}
COARSE_ON_PURPOSE = pytest.mark.filterwarnings("ignore:Phases meet at corners")
BOUNDARIES = ["flux", "periodic", "temperature"]
seeds, contrasts = st.integers(0, 999), st.floats(0.01, 100)


def speckled(seed, shape=(7, 9)):
    return np.random.default_rng(seed).integers(2, size=shape)


@pytest.mark.parametrize(
    ("repeat", "periodic", "boundary", "paper", "converged"),
    [
        (4, False, "temperature", 1.563, 1.5608),
        (4, True, "temperature", 1.48, 1.4789),
        (4, True, "periodic", 1.47, 1.4768),
        (1, True, "temperature", 1.48, 1.4854),
        (1, True, "periodic", 1.47, 1.4768),
    ],
)
@pytest.mark.quick
def test_table_2(repeat, periodic, boundary, paper, converged):
    cell = ml.stack_bond((0.1, 0.1), 0.02, (repeat, repeat), periodic)
    found = ml.conductivity(cell, CHI, boundary).tensor[0, 0]
    assert found == pytest.approx(paper, abs=0.007)
    assert found == pytest.approx(converged, rel=1e-3)


@pytest.mark.quick
def test_table_2_bounds():
    bounds = ml.bounds(ml.stack_bond(), CHI)
    assert (bounds.voigt, bounds.reuss) == pytest.approx((1.5853, 1.3953), abs=1e-4)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("load", ["gradient", "flux"])
@pytest.mark.quick
def test_a_uniform_cell_is_its_own_material(boundary, load):
    chi = np.array([[2.0, 0.3], [0.3, 1.0]])
    result = ml.conductivity(ml.running_bond(), {"block": chi, "mortar": chi}, boundary, load=load)
    assert result.tensor == pytest.approx(chi)
    assert np.abs(result.fluctuation).max() < 1e-9


@pytest.mark.quick
def test_anisotropic_layers():
    layers = ml.Cell.from_array([[0], [1], [1], [1]])
    tensor = ml.conductivity(layers, {0: (1, 2), 1: (5, 7)}).tensor
    assert tensor == pytest.approx(np.diag([0.25 + 0.75 * 5, 1 / (0.25 / 2 + 0.75 / 7)]))


@pytest.mark.parametrize(
    ("labels", "exact"),
    [([[1, 0], [0, 0]], np.sqrt((1 + 3 * 2) / (3 + 2))), ([[1, 0], [0, 1]], np.sqrt(2))],
)
@pytest.mark.quick
def test_inclusion_and_checkerboard_converge_at_second_order(labels, exact):
    cell = ml.Cell.from_array(labels)
    coarse, fine = (
        ml.conductivity(cell, {0: 1, 1: 2}, meshing=ml.Meshing(n, n)).tensor[0, 0] / exact - 1
        for n in (16, 32)
    )
    assert 0 < fine < 1e-4
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.1)


@given(seeds, contrasts, st.integers(1, 6), st.integers(1, 8))
@COARSE_ON_PURPOSE
def test_a_shifted_periodic_cell_gives_the_same_tensor(seed, contrast, down, across):
    labels, chi = speckled(seed), {0: 1, 1: contrast}
    shifted = np.roll(labels, (down, across), (0, 1))
    one, other = (ml.conductivity(ml.Cell.from_array(a), chi).tensor for a in (labels, shifted))
    assert one == pytest.approx(other, abs=1e-9 * one.max())


@given(seeds, contrasts)
@COARSE_ON_PURPOSE
def test_reuss_flux_periodic_temperature_and_voigt_are_in_order(seed, contrast):
    cell, chi = ml.Cell.from_array(speckled(seed)), {0: 1, 1: contrast}
    bounds = ml.bounds(cell, chi)
    solved = [ml.conductivity(cell, chi, boundary).tensor[0, 0] for boundary in BOUNDARIES]
    assert np.diff([bounds.reuss, *solved, bounds.voigt]).min() > -1e-9


def test_hashin_shtrikman_is_maxwells_formula_and_holds_a_square_cell():
    cell = ml.stack_bond()
    lower, upper = ml.bounds(cell, CHI).hashin_shtrikman
    dipole = cell.fractions["block"] * (1.9 - 0.87) / (1.9 + 0.87)
    assert lower == pytest.approx(0.87 * (1 + dipole) / (1 - dipole))
    assert lower < ml.conductivity(cell, CHI).tensor[0, 0] < upper


@pytest.mark.parametrize("boundary", BOUNDARIES)
@COARSE_ON_PURPOSE
def test_both_loads_agree_and_their_fields_average_to_the_load(boundary):
    cell, chi = ml.Cell.from_array(speckled(0)), {0: (1, 2), 1: 9}
    by_gradient, by_flux = (
        ml.conductivity(cell, chi, boundary, load=load) for load in ("gradient", "flux")
    )
    assert by_flux.resistivity @ by_gradient.tensor == pytest.approx(np.eye(2))
    assert by_gradient.gradient.mean(axis=2) == pytest.approx(np.eye(2))
    assert by_gradient.flux.mean(axis=2) == pytest.approx(-by_gradient.tensor)
    assert by_flux.flux.mean(axis=2) == pytest.approx(np.eye(2))


@COARSE_ON_PURPOSE
def test_multi_point_constraints_give_the_fluctuation_form():
    cell, chi, slope = ml.Cell.from_array(speckled(3), (2, 1)), {0: (1, 2), 1: 9}, np.array([3, -2])
    total, split = ml.total_temperature(cell, chi, slope, t_0=5), ml.conductivity(cell, chi)
    assert total.t == pytest.approx(5 + slope @ (split.mesh.p + split.fluctuation))
    assert total.mean_flux == pytest.approx(-split.tensor @ slope)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("other", [0.87, (0.1, 3), 0])
def test_the_picture_solver_agrees_with_factorization(boundary, other):
    labels = np.zeros((100, 110), int)
    labels[10:40, 5:70] = labels[55:90, 30:100] = 1
    cell, chi = ml.Cell.from_array(labels, (2, 1)), {0: 1.9, 1: other}
    fast, direct = (
        ml.conductivity(cell, chi, boundary, meshing=m) for m in (None, ml.Meshing(1, 1, 1))
    )
    assert fast.tensor == pytest.approx(direct.tensor, abs=1e-7)
    assert fast.flux == pytest.approx(direct.flux, abs=1e-3)


@pytest.mark.parametrize("pixels", [30, 120])
def test_dry_joints_stop_the_heat_across_them(pixels):
    labels = np.ones((pixels, pixels), int)
    labels[pixels // 3 : pixels // 2] = 0
    layers = ml.Cell.from_array(labels)
    assert ml.conductivity(layers, {0: 0, 1: 2}).tensor == pytest.approx(np.diag([2 * 5 / 6, 0]))
    loose = ml.stack_bond().pixelated(pixels, pixels)
    for boundary in BOUNDARIES:
        assert not ml.conductivity(loose, {"block": 2, "mortar": 0}, boundary).tensor.any()
    with pytest.raises(ValueError, match="cannot carry a prescribed flux"):
        ml.conductivity(layers, {0: 0, 1: 2}, load="flux")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (({"block": 1.9},), "missing the phase 'mortar'"),
        (({"block": 1.9, "mortar": np.nan},), "'mortar'.* is NaN"),
        (({"block": 1.9, "mortar": -1},), "negative"),
        (({"block": 1.9, "mortar": ml.MORTAR},), "is a material"),
        (({"block": 1.9, "mortar": [[1, 2], [2, 1]]},), "positive in every direction"),
        ((CHI, "periodc"), "Did you mean 'periodic'"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        ml.conductivity(ml.stack_bond(), *arguments)


def checkerboard(pixels, squares=2):
    return np.kron(np.indices((squares, squares)).sum(axis=0) % 2, np.ones((pixels, pixels), int))


def stepped_crack(pixels):
    """A void right across, whose pixels share sides except at two corners."""
    labels = np.ones((pixels, pixels), int)
    labels[9, : pixels // 2] = labels[10, pixels // 2 :] = 0
    return labels


CORNERS = {
    "checkerboard": (checkerboard(32), 0.01),
    "large checkerboard": (checkerboard(32, 4), 0.01),
    "diagonal void": (1 - np.eye(40, dtype=int), 0),
    "large diagonal void": (1 - np.eye(200, dtype=int)[::-1], 0),
    "stepped crack": (stepped_crack(120), 0),
}


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("case", CORNERS)
def test_phases_that_meet_at_corners_are_warned_of(case, boundary):
    labels, weak = CORNERS[case]
    cell = ml.Cell.from_array(labels)
    with pytest.warns(UserWarning, match="meet at corners.*too coarse.*conductivity") as caught:
        ml.conductivity(cell, {0: weak, 1: 1}, boundary)
    assert caught[0].filename == __file__
    if boundary == "periodic":
        with pytest.warns(UserWarning, match="meet at corners.*stiffness"):
            ml.stiffness(cell, {0: (weak * 1e9, 0.2), 1: (1e9, 0.2)})


def test_corners_on_the_border_count_in_a_periodic_cell():
    labels = np.ones((20, 20), int)
    labels[9, :12] = labels[10, 11:] = 0
    cell = ml.Cell.from_array(labels)
    with pytest.warns(UserWarning, match="meet at corners"):
        ml.conductivity(cell, {0: 0, 1: 1})


def test_the_coupled_matrix_warns_of_corners_too():
    cell, tight = ml.Cell.from_array(checkerboard(8)), replace(ml.MORTAR, mu=1e4, diffusivity=0)
    for solve in (ml.transport_matrix, ml.effective_material):
        with pytest.warns(UserWarning, match="meet at corners.*transport of water") as caught:
            solve(cell, {0: ml.MORTAR, 1: tight})
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("pixels", "weak", "meshing"),
    [(1, 0.5, None), (8, 0.1, None), (32, 0.01, None), (1, 0.02, ml.Meshing(16, 1, 2))],
)
@COARSE_ON_PURPOSE
def test_the_estimate_follows_the_checkerboards_true_error(pixels, weak, meshing):
    cell = ml.Cell.from_array(checkerboard(pixels))
    result = ml.conductivity(cell, {0: weak, 1: 1}, meshing=meshing)
    estimate = corner_excess(
        cell, result.matrices, result.operator, "periodic", result.solution, meshing
    )
    assert 1 / 3 < estimate / (result.tensor[0, 0] / np.sqrt(weak) - 1) < 3


@pytest.mark.filterwarnings("error")
def test_corners_that_do_not_matter_pass_in_silence():
    ml.conductivity(ml.Cell.from_array(speckled(0, (150, 150))), {0: 0.87, 1: 1.9})
    pores = np.random.default_rng(0).random((150, 150)) > 0.02
    ml.conductivity(ml.Cell.from_array(pores), {False: 0, True: 1})


@pytest.mark.filterwarnings("error:Phases meet at corners", "ignore:.*look like masonry")
@pytest.mark.parametrize("name", ["rough_ashlar.jpg", "rubble_light_mortar.jpg"])
def test_a_photograph_at_the_papers_contrast_passes_in_silence(shared, name):
    ml.conductivity(ml.read_wall(shared / "walls" / name, 2.0), CHI)
