"""Effective thermal expansion, and the stress that a temperature field raises."""

import numpy as np
import pytest
import skfem

import masonry_lib as ml
from masonry_lib.files.meshes.stress_deck import stress_by_calculix, write_stress_deck
from masonry_lib.homogenization.elasticity import plane_stress
from masonry_lib.studies.bridge import arch_section

ELASTIC = {"block": (11e9, 0.20), "mortar": (2.2e9, 0.25)}
ALPHA = {"block": 6e-6, "mortar": 12e-6}
SKEWED = ml.Cell.from_array(np.where(np.add.outer(range(6), range(6)) % 6 < 2, "mortar", "block"))
SOLID = plane_stress(10e9, 0.25), [1e-5, 1e-5, 0]


@pytest.mark.parametrize("boundary", ["periodic", "temperature", "flux"])
@pytest.mark.parametrize("cell", [ml.running_bond(), SKEWED])
def test_expansion_meets_levins_relation(cell, boundary):
    """For two phases it follows from the effective compliance alone."""
    result = ml.expansion(cell, ELASTIC, ALPHA, boundary, meshing=ml.Meshing(4, 2))
    compliance = ml.stiffness(cell, ELASTIC, boundary, meshing=ml.Meshing(4, 2)).compliance
    block, mortar = ((1 - nu) / young for young, nu in ELASTIC.values())
    both = np.array([1, 1, 0])
    levin = 6e-6 * both + (12e-6 - 6e-6) * (compliance @ both - block * both) / (mortar - block)
    assert result.tensor == pytest.approx(levin, abs=1e-13)


def test_layers_expand_together_along_them():
    layers = ml.Cell.from_array([["mortar"], ["block"], ["block"], ["block"]])
    along = (0.75 * 11 * 6e-6 + 0.25 * 2.2 * 12e-6) / (0.75 * 11 + 0.25 * 2.2)
    across = 0.75 * (6e-6 - 0.2 * (along - 6e-6)) + 0.25 * (12e-6 - 0.25 * (along - 12e-6))
    assert ml.expansion(layers, ELASTIC, ALPHA).tensor == pytest.approx(
        [along, across, 0], abs=1e-14
    )
    with pytest.raises(ValueError, match="did you mean 6e-6"):
        ml.expansion(layers, ELASTIC, {"block": 6, "mortar": 12})


def test_a_bar_between_two_walls_and_a_free_one():
    bar = skfem.MeshTri.init_tensor(np.linspace(0, 2, 5), np.linspace(0, 1, 4))
    held = ml.thermal_stress(bar, SOLID, 10, {"left": "x", "right": "x"})
    assert pytest.approx(np.tile([-1e6, 0, 0], (bar.nelements, 1)), abs=1e-2) == held.stress.T
    assert np.ptp(held.displacement[1]) == pytest.approx(1.25e-4)
    free = ml.thermal_stress(bar, SOLID, 10 * bar.p[0] - 30 * bar.p[1])
    assert free.stress == pytest.approx(0, abs=1e-2)  # a linear field only bends it


@pytest.mark.parametrize("cell", [ml.stack_bond(), SKEWED])
def test_calculix_agrees_on_the_arch(cell, program, tmp_path):
    program("ccx")
    mesh, masonry = arch_section(), ml.expansion(cell, ELASTIC, ALPHA, meshing=ml.Meshing(4, 2))
    t = ml.steady_temperature(mesh, 1.5, {"deck": (30, 0.04), "soffit": (15, 0.1)}).t
    solids = {
        "masonry": (masonry.stiffness.tensor, masonry.tensor),
        "fill": (plane_stress(1e8, 0.3), SOLID[1]),
    }
    ours = ml.thermal_stress(mesh, solids, t - 10, {"base": "xy"})
    theirs = stress_by_calculix(write_stress_deck(tmp_path / "arch.inp", ours))
    away = mesh.p[1, mesh.t].min(axis=0) > -2.5  # from the corners of the base
    miss = np.linalg.norm(ours.stress - theirs, axis=0) / np.linalg.norm(theirs, axis=0)
    assert miss[away].max() < 0.01
