"""The coupled solver's orders of convergence, its Jacobian, and the meshes that it takes."""

import math

import numpy as np
import pytest
import skfem

import masonry_lib as ml
from masonry_lib.transport.meshes import line_mesh
from masonry_lib.transport.models.kunzel import Kunzel
from masonry_lib.transport.pores import problem as porous
from masonry_lib.transport.solver import multigrid
from masonry_lib.transport.solver.assembly import assemble
from masonry_lib.transport.solver.boundary import build_boundary
from masonry_lib.transport.solver.compiling import machine_code
from masonry_lib.transport.solver.elements import nodal_basis
from masonry_lib.transport.solver.stepping import Stage

PHASES = {"block": ml.SANDSTONE, "mortar": ml.CATALOGUE["lime-cement mortar"]}
LINEAR = ml.Material(
    density=1000,
    heat_capacity=1000,
    isotherm=lambda phi: 100 * phi,
    conductivity=1.0,
    mu=1e7,
    diffusivity=1e-6,
)
WAVE, HOURS = np.pi / 0.1, 0.25


def shape(x):
    return np.cos(WAVE * x[0])


def decay_errors(mesh, **options):
    """A cosine of t in a dry slab, and one of φ in an even temperature, against their decay."""
    warm = ml.simulate(mesh, LINEAR, t=lambda x: 20 + 5 * shape(x), phi=0, hours=HOURS, **options)
    damp = ml.simulate(
        mesh, LINEAR, t=20, phi=lambda x: 0.5 + 0.2 * shape(x), hours=HOURS, **options
    )
    exact = shape(warm.x) * np.exp(-1e-6 * WAVE**2 * 3600 * HOURS)
    return np.abs([(warm.t[-1] - 20) / 5 - exact, (damp.phi[-1] - 0.5) / 0.2 - exact]).max(axis=1)


@pytest.mark.parametrize(("order", "elements", "rate"), [(1, 8, 2), (2, 3, 4)])
def test_order_in_space(order, elements, rate):
    coarse, fine = (
        decay_errors(line_mesh(np.linspace(0, 0.1, n + 1)), tolerance=1e-9, order=order)
        for n in (elements, 2 * elements)
    )
    assert np.log2(coarse / fine) == pytest.approx(rate, abs=0.3)


@pytest.mark.parametrize("dim", [1, 2])
def test_each_higher_order_is_far_closer_on_one_mesh(dim):
    x = np.linspace(0, 0.1, 3)
    mesh = line_mesh(x)
    if dim == 2:  # numbered at random, so that neighbours run along their side in opposite ways
        grid, rng = skfem.MeshQuad.init_tensor(x, x), np.random.default_rng(1)
        new = rng.permutation(grid.nvertices)
        turned = np.array([np.roll(corners, k) for k, corners in enumerate(grid.t.T)]).T
        mesh = skfem.MeshQuad(grid.p[:, np.argsort(new)], new[turned])
    errors = [decay_errors(mesh, tolerance=1e-9, order=order).max() for order in (2, 3, 4)]
    assert errors[0] > 5 * errors[1] > 25 * errors[2]
    assert errors[2] < 1e-4


def test_second_order_in_time_on_the_nonlinear_problem(monkeypatch):
    def counting_no_error(*arguments):  # so that the outputs alone set the steps
        boundary = build_boundary(*arguments)
        return boundary._replace(in_error_norm=np.zeros_like(boundary.in_error_norm))

    monkeypatch.setattr(porous, "build_boundary", counting_no_error)

    def history(steps):
        air = ml.Air(
            lambda h: 20 + 10 * np.sin(h / 4) ** 3, lambda h: 0.6 + 0.3 * np.sin(h / 4) ** 3
        )
        run = ml.simulate(
            line_mesh(np.linspace(0, 0.05, 11)), ml.SANDSTONE, {"left": air},
            t=20, phi=0.6, hours=8, times=np.linspace(0, 8, steps + 1), tolerance=1e-8,
        )  # fmt: skip
        assert run.effort.steps == steps
        return np.array([run.t[:, 0], run.water])[:, :: steps // 10]

    coarse, middle, fine = history(80), history(160), history(320)
    changes = np.abs([coarse - middle, middle - fine]).max(axis=2)
    assert np.log2(changes[0] / changes[1]) == pytest.approx(2, abs=0.15)


def test_the_error_follows_the_tolerance():
    mesh = line_mesh(np.linspace(0, 0.1, 201))
    for tolerance in 10.0 ** np.arange(-7, -2):  # as a method of second order should
        assert (decay_errors(mesh, tolerance=tolerance) < tolerance ** (2 / 3)).all()


@pytest.mark.parametrize(
    "mesh",
    [
        skfem.MeshTri().refined(4),
        skfem.MeshQuad().refined(4),
        skfem.MeshTet.init_tensor(np.linspace(0, 1, 17), *[np.linspace(0, 0.2, 4)] * 2),
        skfem.MeshHex.init_tensor(np.linspace(0, 1, 17), [0, 1], [0, 1]),
    ],
    ids=lambda mesh: type(mesh).__name__,
)
@pytest.mark.quick
def test_any_mesh_gives_the_exact_decay(mesh):
    assert decay_errors(mesh.scaled([0.1] * mesh.dim()), tolerance=1e-5).max() < 0.01


@pytest.mark.filterwarnings("ignore:Phases meet at corners")
def solve_with_the_jacobian(system):
    """Assemble the Jacobian, and overwrite ``work.change`` by the solution for it."""
    assemble(system, True)
    matrix, levels, block, work = system.matrix, system.levels, system.block, system.work
    regular = multigrid.factorize(matrix, levels, block, system.clock)
    unit = system.fields.unit
    return regular and multigrid.solve(matrix, levels, block, unit, work.change, work.weight)


@pytest.mark.parametrize("effective", [False, True])
def test_the_jacobian_is_the_derivative_of_the_residual(effective):
    mesh = ml.stack_bond().mesh(ml.Meshing(3, 2))
    materials = PHASES
    if effective:
        skewed = ml.Cell.from_array(np.where(np.eye(4), "mortar", "block"))
        materials = ml.effective_material(skewed, PHASES, t=[0, 25, 50])
    surfaces = {"left": ml.Air(5, 0.9, rain=1e-4, emissivity=0.9), "right": ml.Flux(heat=10)}
    basis, rng = nodal_basis(mesh, skfem.ElementQuad1()), np.random.default_rng(0)
    problem = Kunzel(basis, materials, surfaces)
    u = np.array([rng.uniform(5, 40, basis.N), rng.uniform(0.5, 0.995, basis.N)])
    stage = Stage(600.0, 1 / 600, np.zeros(u.size + 6))

    direction = rng.normal(size=u.shape) * [[1], [0.01]]
    ahead, behind = (
        problem.evaluate(u + step * direction, stage).residual for step in (1e-6, -1e-6)
    )
    problem.evaluate(u, stage)
    solved = problem.system.work.change
    solved[:] = np.ravel((ahead - behind) / 2e-6, order="F")
    (solve,) = machine_code([solve_with_the_jacobian], type(problem.system.laws), problem.system)
    assert solve(problem.system)
    assert solved == pytest.approx(direction.ravel(order="F"), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("directions_suffice", [True, False])
def test_multigrid_gives_what_the_factors_give(directions_suffice, monkeypatch):
    steel = ml.Material(density=7800, heat_capacity=450, conductivity=50, isotherm=0, mu=math.inf)
    mesh = ml.stack_bond(repeat=(2, 2)).mesh(ml.Meshing(12, 6))
    surfaces = {"left": ml.Air(5, 0.9, 25, rain=5e-4), "right": ml.Held(20, 0.5)}
    built = []

    def run():
        return ml.simulate(mesh, PHASES | {"block": steel}, surfaces, t=10, phi=0.6, hours=3)

    def watched(*arguments, **options):
        matrix, levels = multigrid.build_levels(*arguments, **options)
        if not directions_suffice:  # useless coarse levels
            levels.to_finer.weight[:] *= -0.01
        built.append(matrix.first_direct)
        return matrix, levels

    direct = run()
    monkeypatch.setattr(multigrid, "_is_wide", lambda _: True)
    monkeypatch.setattr(multigrid, "COARSEST", 100)
    monkeypatch.setattr("masonry_lib.transport.solver.problem.build_levels", watched)
    iterated = run()
    assert [rows > mesh.nvertices for rows in built] == [True, False][: 2 - directions_suffice]
    assert iterated.water == pytest.approx(direct.water, rel=2e-3)
    assert iterated.t == pytest.approx(direct.t, abs=0.02)
    assert abs(iterated.water_error) < 1e-6
