"""The same assembly, Newton loop and stepper, with a model that the library does not know."""

import conduction_model
import numpy as np
import pytest
import skfem
from scipy.special import erfc

import masonry_lib as ml
from masonry_lib.transport.solver.boundary import build_boundary
from masonry_lib.transport.solver.elements import element_of_order, nodal_basis
from masonry_lib.transport.solver.model import Fields
from masonry_lib.transport.solver.network import Domain, build_network
from masonry_lib.transport.solver.problem import Problem
from masonry_lib.transport.solver.stops import build_stops

X = np.linspace(0, 0.5, 101)
MESHES = [
    skfem.MeshLine(X),
    skfem.MeshTri.init_tensor(X, X[:3]),
    skfem.MeshHex.init_tensor(X, X[:2], X[:2]),
]


def conduct(mesh, b, surfaces, hours):
    basis = nodal_basis(mesh, element_of_order(mesh, 1))
    net = build_network(basis, [Domain(np.arange(mesh.nelements), np.eye(mesh.dim()))])
    ones = np.ones(net.nodes)
    fields = Fields(
        unit=conduction_model.Unknowns(10.0),
        point=conduction_model.Point(0.0, 0.0),
        conserved=(1.0,),
        relative=(1.0,),
        typical=1e7 * ones,
        lowest=-100 * ones,
        highest=100 * ones,
    )
    boundary = build_boundary(basis, net, surfaces, {}, [["t"]])
    problem = Problem(conduction_model.Laws(b), fields, net, boundary, surfaces, {}, 1e-5)
    stops = build_stops(np.array([hours]), None, surfaces.items())
    return basis.doflocs[0], problem.run(np.zeros((1, net.nodes)), stops, np.zeros(0), print)


def test_a_one_field_model_meets_its_exact_solutions_in_one_two_and_three_dimensions():
    for mesh in MESHES:
        x, run = conduct(mesh, 0.0, {"left": ml.Held(t=10)}, hours=2)
        assert run.u[0, -1] == pytest.approx(10 * erfc(x / 2 / np.sqrt(7.2e-3)), abs=0.01)
        assert run.amounts[0, -1] == pytest.approx(run.totals[0, 0, -1], rel=1e-6)

        x, run = conduct(mesh, 0.1, {"left": ml.Held(t=0), "right": ml.Held(t=20)}, hours=1000)
        t = run.u[0, -1]
        assert t + 0.05 * t**2 == pytest.approx(40 * x / 0.5, abs=1e-3)
