"""A mesh as the cell, against exact results and against the same masonry as a grid."""

from dataclasses import replace

import numpy as np
import pytest
from cell_meshes import meshed, round_stones, scattered_box, write_gmsh
from skfem import MeshQuad, MeshTri, MeshTri2

import masonry_lib as ml
from masonry_lib.homogenization.elasticity import plane_stress
from masonry_lib.homogenization.total import multi_point_constraints

BOUNDARIES = ["periodic", "temperature", "flux"]
CHI = {"block": 1.9, "mortar": 0.87}
ELASTIC = {"block": (11e9, 0.2), "mortar": (2e9, 0.3)}
ALPHA = {"block": 5e-6, "mortar": 12e-6}
PHASES = {"block": ml.CATALOGUE["modern brick"], "mortar": ml.MORTAR}
DISCS = round_stones([0.5, 0.5], np.sqrt(0.5 / np.pi))  # they take half of the area
RAYLEIGH = 2.4155  # for a contrast of 10; 1,200² pixels give 2.4167


def holed(mesh, phase):
    return mesh.remove_elements(mesh.subdomains[phase])


@pytest.mark.quick
def test_discs_on_unmatched_sides_meet_rayleigh(tmp_path):
    left, right = (np.sort(DISCS.p[1, DISCS.p[0] == x]) for x in (0, 1))
    assert not np.isin(left[1:-1], right).any()
    mesh = ml.read_mesh(write_gmsh(tmp_path / "discs.msh", DISCS, 1000), unit="mm")
    tensor = ml.conductivity(mesh, {"stone": 10, "mortar": 1}).tensor
    assert tensor == pytest.approx(RAYLEIGH * np.eye(2), abs=0.002 * RAYLEIGH)


def test_a_sphere_meets_its_harmonic_expansion():
    mesh = round_stones([0.5] * 3, (0.2 * 3 / (4 * np.pi)) ** (1 / 3), 22, rim=1500)
    tensor = ml.conductivity(mesh, {"stone": 10, "mortar": 1}).tensor
    assert tensor.diagonal() == pytest.approx(1.53172, rel=0.005)
    hole = ml.conductivity(holed(mesh, "stone"), {"mortar": 1}).tensor
    assert hole.diagonal() == pytest.approx(0.72670, rel=0.005)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("dim", [2, 3])
def test_a_uniform_cell_is_its_own_material(dim, boundary):
    mesh = meshed(scattered_box(dim, 6) * [0.3, 0.1, 0.2][:dim] + 7)
    mesh = mesh.with_subdomains({"all": np.arange(mesh.nelements)})
    chi = np.eye(dim) + 0.3
    for load in ("gradient", "flux"):
        result = ml.conductivity(mesh, {"all": chi}, boundary, load=load)
        assert result.tensor == pytest.approx(chi, rel=1e-8)
        assert np.abs(result.fluctuation).max() < 1e-9
    coupled = ml.transport_matrix(mesh, {"all": ml.MORTAR}, 20, 0.9, boundary).tensor
    assert coupled[::dim, ::dim] == pytest.approx(ml.MORTAR.transport(20, 0.9), rel=1e-8, abs=0)
    if dim == 2:
        warmed = ml.expansion(mesh, {"all": (1e9, 0.25)}, {"all": 1e-5}, boundary)
        assert warmed.stiffness.tensor == pytest.approx(plane_stress(1e9, 0.25), abs=10)
        assert warmed.tensor == pytest.approx([1e-5, 1e-5, 0], abs=1e-13)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_bond_as_a_mesh_gives_the_bonds_result(boundary):
    bond, meshing = ml.flemish_bond(), ml.Meshing(4, 2)
    mesh = bond.mesh(meshing).translated((2.0, -1.0))
    for solve, *values in [
        (ml.conductivity, CHI),
        (ml.stiffness, ELASTIC),
        (ml.expansion, ELASTIC, ALPHA),
    ]:
        expected = solve(bond, *values, boundary, meshing=meshing).tensor
        assert solve(mesh, *values, boundary).tensor == pytest.approx(
            expected, abs=1e-9 * expected.max()
        )
    expected = ml.transport_matrix(bond, PHASES, boundary=boundary, meshing=meshing)
    found = ml.transport_matrix(mesh, PHASES, boundary=boundary)
    assert found.tensor.diagonal() == pytest.approx(expected.tensor.diagonal(), rel=1e-9, abs=0)
    assert ml.bounds(mesh, CHI).reuss == pytest.approx(ml.bounds(bond, CHI).reuss)
    test = ml.flux_test(bond, PHASES, q_x=20, boundary=boundary, meshing=meshing)
    assert ml.flux_test(mesh, PHASES, q_x=20, boundary=boundary).chi_hom == pytest.approx(
        test.chi_hom, rel=1e-5
    )


def test_hexahedra_give_what_the_solver_for_grids_does():
    bond, meshing = replace(ml.brickwork("header"), is_wall=False), ml.Meshing(8, 4)
    expected = ml.conductivity(bond, CHI, meshing=meshing).tensor
    assert ml.conductivity(bond.mesh(meshing), CHI).tensor == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("contrast", [10, 1e6])
def test_layers_that_cross_unmatched_sides(contrast):
    points = np.vstack(
        [scattered_box(2, 10) * [1, 0.3], scattered_box(2, 12, 1) * [1, 0.7] + [0, 0.3]]
    )
    border = np.transpose([np.linspace(0, 1, 61), np.full(61, 0.3)])
    mesh = meshed(np.vstack([points[points[:, 1] != 0.3], border]))
    mesh = mesh.with_subdomains({"a": lambda x: x[1] < 0.3, "b": lambda x: x[1] > 0.3})
    along, across = ml.conductivity(mesh, {"a": contrast, "b": 1}).tensor.diagonal()
    assert along == pytest.approx(0.3 * contrast + 0.7, rel=5e-4)
    assert across == pytest.approx(1 / (0.3 / contrast + 0.7), rel=1e-8)


def test_a_rod_whose_two_ends_are_meshed_unlike_does_not_lock():
    """A rim node that followed the mortar opposite would make the rod thicker."""
    levels = []
    for index, z in enumerate(np.linspace(0, 1, 4)):
        plane = round_stones([0.5, 0.5], 0.3, 12, rim=40 + 7 * index, seed=index).p.T
        levels.append(np.column_stack([plane, np.full(len(plane), z / 4)]))
    mesh = meshed(np.vstack(levels))
    is_rod = (np.hypot(*mesh.p[:2] - 0.5)[mesh.t] < 0.3 + 1e-9).all(axis=0)
    mesh = mesh.with_subdomains({"rod": np.flatnonzero(is_rod), "mortar": np.flatnonzero(~is_rod)})
    strong, strongest = (ml.conductivity(mesh, {"rod": r, "mortar": 1}) for r in (1e3, 1e8))
    assert strongest.tensor[0, 0] == pytest.approx(strong.tensor[0, 0], rel=0.005)
    assert strongest.tensor[0, 0] == pytest.approx((1 + 0.283) / (1 - 0.283), rel=0.03)  # Maxwell


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_hole_is_a_phase_that_passes_nothing(boundary):
    hollow, void = holed(DISCS, "stone"), {"stone": 0, "mortar": 1}
    for load in ("gradient", "flux"):
        found, expected = (ml.conductivity(m, void, boundary, load=load) for m in (hollow, DISCS))
        assert found.tensor == pytest.approx(expected.tensor, abs=1e-6)
    soft = {"stone": (0, 0), "mortar": (1, 0.3)}
    found, expected = (ml.stiffness(mesh, soft, boundary).tensor for mesh in (hollow, DISCS))
    assert found == pytest.approx(expected, abs=1e-6)
    warmed = ml.expansion(hollow, soft, {"mortar": 1e-5}, boundary).tensor
    assert warmed == pytest.approx([1e-5, 1e-5, 0], abs=1e-12)
    limits = ml.bounds(hollow, {"mortar": 1})
    assert (limits.reuss, limits.voigt) == pytest.approx((0, 0.5), abs=1e-3)


def test_holes_may_cross_the_sides():
    pixels = np.pad(np.zeros((4, 6), int), 3, constant_values=1)
    middle, corners = (
        ml.Cell.from_array(labels) for labels in (pixels, np.roll(pixels, (5, 6), (0, 1)))
    )
    hollow, expected = holed(corners.mesh(), 0), ml.conductivity(middle, {0: 0, 1: 1.9}).tensor
    assert ml.conductivity(hollow, {1: 1.9}).tensor == pytest.approx(expected, abs=1e-8)
    triangles = hollow.to_meshtri()  # on which both solvers have the same conductances
    test = ml.flux_test(triangles, {1: ml.SANDSTONE}, phi=0, q_x=5, boundary="periodic")
    assert test.chi_hom == pytest.approx(ml.conductivity(triangles, {1: 1.9}).tensor[0, 0], 0.002)


def test_the_total_temperature_is_the_linear_one_plus_the_fluctuation():
    mesh, chi = holed(DISCS, "stone").translated((3.0, 4.0)), {"mortar": [[2, 0.3], [0.3, 1]]}
    total, cell = ml.total_temperature(mesh, chi, (2, -1), t_0=20), ml.conductivity(mesh, chi)
    assert total.mean_flux == pytest.approx(-cell.tensor @ [2, -1], rel=1e-8)
    assert total.t == pytest.approx(20 + [2, -1] @ (mesh.p - [[3], [4]] + cell.fluctuation))


@pytest.mark.parametrize("third", [ml.MORTAR, ml.CATALOGUE["old Dresden brick ZP"]])
def test_an_effective_material_meets_the_transport_matrix_and_has_no_water_in_holes(third):
    mesh = round_stones([[0.25, 0.3], [0.7, 0.7], [0.75, 0.22]], 0.17, 14)
    stones = mesh.subdomains["stone"]
    x, y = mesh.p[:, mesh.t[:, stones]].mean(axis=1)
    parts = {"first": stones[x < 0.5], "second": stones[(x > 0.5) & (y > 0.5)]}
    mesh = mesh.with_subdomains(parts).remove_elements(stones[(x > 0.5) & (y < 0.5)])
    phases = {"first": ml.SANDSTONE, "second": third, "mortar": ml.MORTAR}
    masonry, disc = ml.effective_material(mesh, phases), np.pi * 0.17**2
    for phi in (0.5, 0.97):
        expected = ml.transport_matrix(mesh, phases, 15, phi).tensor.diagonal()
        assert masonry.tensor(15, phi).diagonal() == pytest.approx(expected, rel=0.01, abs=0)
    assert masonry.w(1) == pytest.approx(300 * (1 - 2 * disc) + disc * third.w(1), rel=0.005)


def test_groups_that_get_no_value_are_no_phases():
    grouped = DISCS.with_subdomains({"all": np.arange(DISCS.nelements)})
    assert ml.conductivity(grouped, {"stone": 2, "mortar": 1}).cell.phases == ("stone", "mortar")


def whole(mesh):
    return mesh.with_subdomains({"stone": np.arange(mesh.nelements)})


SQUARE = MeshQuad().refined(2)
TURNED = MeshQuad([[0.8, -0.6], [0.6, 0.8]] @ SQUARE.p, SQUARE.t)
STEPPED = SQUARE.remove_elements(lambda x: (np.abs(x[0] - 0.5) > 0.25) & (np.prod(x - 0.5, 0) > 0))
LOOSE = MeshQuad(np.hstack([SQUARE.p / [[2], [1]] + [[x], [0]] for x in (0, 0.5)]),
                 np.hstack([SQUARE.t, SQUARE.t + 25]))  # fmt: skip


@pytest.mark.parametrize(
    ("mesh", "words"),
    [
        (
            whole(MeshTri.init_lshaped()),
            "no rectangle.* 100% of the left side, and 50% of the right",
        ),
        (whole(MeshTri.init_circle()), "no rectangle.* 0% of the left side"),
        (whole(TURNED), "no rectangle or box along the axes"),
        (whole(STEPPED), "must go on at the same place"),
        (whole(LOOSE), "falls into 2 pieces"),
        (whole(MeshQuad(SQUARE.p, SQUARE.t[:, [*range(16), 10]])), "Elements overlap|no rectangle"),
        (SQUARE, "lie in no subdomain"),
        (SQUARE.with_subdomains({"stone": lambda x: x[0] < 0.5}), "lie in no subdomain"),
        (whole(SQUARE).with_subdomains({"mortar": lambda x: x[0] < 0.5}), "overlap"),
        (SQUARE.with_subdomains({"Stone": np.arange(16)}), "missing the phase 'Stone'"),
        (whole(MeshTri2.from_mesh(MeshTri())), "needs linear triangles"),
        (ml.layered_mesh({"stone": 0.3}), "needs linear triangles"),
    ],
)
def test_a_mesh_that_is_no_cell_is_refused(mesh, words):
    with pytest.raises(ValueError, match=words):
        ml.conductivity(mesh, {"stone": 1, "mortar": 2})


def test_what_a_mesh_cannot_take_is_refused():
    chi, solid = {"stone": 1, "mortar": 2}, whole(meshed(scattered_box(3, 3)))
    moist = dict.fromkeys(chi, ml.MORTAR)
    for call, words in [
        (lambda: ml.conductivity(DISCS, chi, meshing=ml.Meshing()), "mesh.refined"),
        (lambda: ml.conductivity(DISCS, chi, contact=0.01), "contact needs a Cell"),
        (lambda: ml.conductivity(DISCS, 1.9), "chi must be a dict"),
        (lambda: ml.flux_test(solid, {"stone": ml.MORTAR}), "flux_test needs a plane cell"),
        (lambda: ml.flux_test(DISCS.scaled((500, 500)), moist), "time for a cell of 500 m"),
        (lambda: multi_point_constraints(DISCS), "different nodes"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
