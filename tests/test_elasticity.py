"""Effective stiffness in plane stress."""

import numpy as np
import pytest

import masonry_lib as ml

ELASTIC = {"block": (11e9, 0.20), "mortar": (2.2e9, 0.25)}
BOUNDARIES = ["flux", "periodic", "temperature"]
COARSE = ml.Meshing(6, 2)


@pytest.mark.quick
def test_layers():
    layers = ml.Cell.from_array([["mortar"], ["block"], ["block"], ["block"]])
    c, (young, nu) = np.array([0.75, 0.25]), np.transpose(list(ELASTIC.values()))
    c22 = 1 / (c @ ((1 - nu**2) / young))
    c12, shear = c @ nu * c22, 1 / (c @ (2 * (1 + nu) / young))
    exact = np.array([[c @ young + c12**2 / c22, c12, 0], [c12, c22, 0], [0, 0, shear]])
    assert ml.stiffness(layers, ELASTIC).tensor == pytest.approx(exact, abs=10)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.quick
def test_a_uniform_cell_is_hookes_law(boundary):
    uniform = dict.fromkeys(ELASTIC, (2.0, 0.3))
    compliance = ml.stiffness(ml.running_bond(), uniform, boundary, meshing=COARSE).compliance
    assert 2 * compliance == pytest.approx(
        np.array([[1, -0.3, 0], [-0.3, 1, 0], [0, 0, 2.6]]), abs=1e-8
    )


def test_the_boundaries_are_in_order_and_both_loads_are_inverses():
    cell, tensors = ml.running_bond(), []
    for boundary in BOUNDARIES:
        tensors.append(ml.stiffness(cell, ELASTIC, boundary, meshing=COARSE).tensor)
        by_stress = ml.stiffness(cell, ELASTIC, boundary, load="stress", meshing=COARSE)
        assert by_stress.compliance @ tensors[-1] == pytest.approx(np.eye(3), abs=1e-8)
    assert np.linalg.eigvalsh(np.diff(tensors, axis=0)).min() > -1


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_the_picture_solver_agrees_with_factorization(boundary):
    cell = ml.random_coursed((0.6, 0.5))
    fast, direct = (
        ml.stiffness(cell, ELASTIC, boundary, meshing=m) for m in (None, ml.Meshing(1, 1, 1))
    )
    assert fast.tensor == pytest.approx(direct.tensor, abs=1e3)
    assert fast.fluctuation == pytest.approx(direct.fluctuation, abs=1e-4)


def test_an_impossible_poisson_ratio_is_named():
    with pytest.raises(ValueError, match="Poisson's ratio of mortar = 25"):
        ml.stiffness(ml.stack_bond(), ELASTIC | {"mortar": (2e9, 25)})
