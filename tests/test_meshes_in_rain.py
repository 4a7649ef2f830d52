"""Wetting fronts on the meshes that meshers make, and on higher orders."""

import numpy as np
import pytest
import skfem
from scipy.spatial import Delaunay

import masonry_lib as ml
from masonry_lib.transport.meshes import line_mesh

BRICK = ml.CATALOGUE["solid brick ZC"]
WETTING = {
    "rain": ml.Air(10, 0.9, 25, rain=2 / 3600),
    "cloudburst": ml.Air(10, 0.9, 25, rain=200 / 3600),
    "water contact": ml.Held(10, 1),
}


def distorted(kind, count, share):
    """A square or cube of 0.3 m whose inner nodes are moved by up to a share of an element."""
    mesh = kind.init_tensor(*[np.linspace(0, 0.3, count + 1)] * kind().dim())
    p, inner = mesh.p.copy(), mesh.interior_nodes()
    p[:, inner] += np.random.default_rng(0).uniform(-share, share, p[:, inner].shape) * 0.3 / count
    return kind(p, mesh.t)


def triangles(count):
    p = distorted(skfem.MeshQuad, count, 0.4).p
    return skfem.MeshTri(p, Delaunay(p.T).simplices.T.copy())


def line(count):
    return line_mesh(np.linspace(0, 0.3, count + 1))


def uptake(mesh, material, wetting, phi=0.6, order=1):
    """The kg/m² gained in six hours, without false drying or condensate on the way."""
    run = ml.simulate(
        mesh, material, {"left": WETTING[wetting]},
        t=10, phi=phi, hours=6, times=np.linspace(0, 6, 25), order=order,
    )  # fmt: skip
    assert run.phi.min() >= phi - 0.01
    assert run.film.max() < 1e-3 * run.water.max()
    assert abs(run.water_error) < 1e-6
    return (run.water[-1] - run.water[0]) / 0.3 ** (mesh.dim() - 1)


@pytest.mark.parametrize("wetting", WETTING)
@pytest.mark.parametrize(
    ("coarse", "fine", "order"),
    [
        (distorted(skfem.MeshQuad, 10, 0.25), distorted(skfem.MeshQuad, 40, 0.25), 1),
        (triangles(10), triangles(40), 1),
        (line(20), line(200), 2),
        (line(20), line(200), 3),
        (line(20), line(400), 4),
    ],
    ids=["quadrilaterals", "triangles", "order 2", "order 3", "order 4"],
)
def test_refinement_leads_to_the_uptake_of_one_dimension(coarse, fine, order, wetting):
    exact = uptake(line(600), ml.SANDSTONE, wetting)
    far, near = (
        abs(uptake(mesh, ml.SANDSTONE, wetting, order=order) / exact - 1) for mesh in (coarse, fine)
    )
    assert near < 0.02
    assert near < far / 2 or far < 0.01


@pytest.fixture(params=["distorted", "TetGen's"])
def tetrahedra(request):
    if request.param == "distorted":
        return distorted(skfem.MeshTet, 10, 0.2)
    cube = np.load(request.getfixturevalue("shared") / "faults/tetgen_cube.npz")
    return skfem.MeshTet(cube["p"], cube["t"])


@pytest.mark.parametrize("wetting", WETTING)
@pytest.mark.parametrize("phi", [0, 0.6])
def test_tetrahedra_are_wetted_like_a_line(wetting, phi, tetrahedra):
    exact = uptake(line(200), BRICK, wetting, phi)
    assert uptake(tetrahedra, BRICK, wetting, phi) == pytest.approx(exact, rel=0.07)
    assert uptake(tetrahedra, ml.SANDSTONE, wetting, phi) > 6


@pytest.mark.parametrize("order", [2, 3])
def test_distorted_quadrilaterals_of_higher_order_are_wetted_like_a_line(order):
    gained = uptake(distorted(skfem.MeshQuad, 10, 0.25), BRICK, "cloudburst", order=order)
    assert gained == pytest.approx(uptake(line(200), BRICK, "cloudburst"), rel=0.1)


@pytest.mark.parametrize(
    ("kind", "order"), [(skfem.MeshHex, 1), (skfem.MeshQuad, 1), (skfem.MeshQuad, 3)]
)
def test_distorted_elements_hold_a_straight_line_exactly(kind, order):
    faces = {"left": ml.Held(t=0), "right": ml.Held(t=20)}
    run = ml.simulate(distorted(kind, 5, 0.2), BRICK, faces, t=10, phi=0, hours=1e4, order=order)
    assert run.t[-1] == pytest.approx(20 * run.x[0] / 0.3, abs=1e-6)
