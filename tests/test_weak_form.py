"""Notebook 06's weak form against the compiled solver, which shares none of its assembly."""

import numpy as np
import pytest
from notebook_tools import run_until
from skfem import ElementQuad1, LinearForm

import masonry_lib as ml
from masonry_lib.transport.models.kunzel import Kunzel
from masonry_lib.transport.solver.stepping import Stage


@pytest.mark.parametrize("phi", [0.6, 0.94, 0.949, 0.951, 0.98])
def test_it_meets_the_flux_test_on_the_same_mesh_and_keeps_its_water(phi, tmp_path):
    ours = run_until("chi_hom", "06", phi=phi, elements=4, out=str(tmp_path))
    compiled = ml.flux_test(ours["rve"], ours["phases"], phi, meshing=ours["meshing"])
    assert ours["chi_hom"] == pytest.approx(compiled.chi_hom, rel=0.002)
    assert ours["humidity"] == pytest.approx(compiled.phi, abs=0.03 * np.ptp(compiled.phi))
    assert ours["mean_w"] == pytest.approx(ml.SANDSTONE.w(phi), rel=1e-6)


def test_both_have_the_same_residual_on_either_side_of_the_kink(tmp_path):
    ours = run_until("residual_on", "06", out=str(tmp_path))
    basis = ours["nodal_basis"](ours["rve"].mesh(ml.Meshing(4, 2)), ElementQuad1())
    new, old = np.random.default_rng(0).uniform([[10], [0.7]], [[40], [0.99]], (2, 2, basis.N))

    water = LinearForm(lambda v, s: s.held * v).assemble(basis, held=ml.SANDSTONE.w(old[1]))
    stage = Stage(time=600, shift=1 / 600, history=-np.append(old[0], water) / 600)
    sides = {"left": ml.Flux(heat=100), "right": ml.Flux(heat=-100)}
    compiled = Kunzel(basis, ours["phases"], sides).evaluate(new, stage).residual
    mismatch = np.abs(ours["residual_on"](basis)(new, old, 600) - compiled).max(axis=1)
    assert (mismatch < 1e-5 * np.abs(compiled).max(axis=1)).all()
