"""Cells with a third axis, and contact between phases, against exact and independent values."""

import io

import benchmark_details as details
import meshio
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import masonry_lib as ml
from masonry_lib.cells.brickwork import BONDS
from masonry_lib.cells.cell import MAX_VOXELS
from masonry_lib.files.meshes.decks import run_calculix

CHI = {"block": 0.6, "mortar": 1.2}
PHASES = {"block": ml.CATALOGUE["solid brick ZC"], "mortar": ml.CATALOGUE["lime-cement mortar"]}
COARSE = ml.Meshing(3, 2)


def boxed(block, joints):
    """One block with half a joint all round."""
    x, y, z = (np.cumsum([0, j / 2, side, j / 2]) for side, j in zip(block, joints, strict=True))
    labels = np.pad(np.zeros((1, 1, 1), np.uint8), 1, constant_values=1)
    return ml.Cell(x, y, labels, ("block", "mortar"), joints[:2], z=z)


def ball(count, dim, fraction):
    """Pixels of a disc or a sphere that take up a fraction as nearly as they can."""
    radius = np.linalg.norm(np.indices([count] * dim) - (count - 1) / 2, axis=0)
    return ml.Cell.from_array(radius <= np.quantile(radius, fraction))


@pytest.mark.parametrize("contact", [0, 0.03])
@pytest.mark.parametrize(("dim", "axis"), [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)])
def test_layers_are_exact(dim, axis, contact):
    layers = np.indices([30, 25, 35][:dim])[[1, 0, 2][axis]] % 5 < 2
    size = (0.5, 0.3, 0.7)[:dim]
    result = ml.conductivity(
        ml.Cell.from_array(layers, size), {True: 3, False: 0.5}, contact=contact
    )
    contacts = 2 * (25, 30, 35)[axis] / 5 / size[axis]
    expected = np.full(dim, 0.4 * 3 + 0.6 * 0.5)
    expected[axis] = 1 / (0.4 / 3 + 0.6 / 0.5 + contacts * contact)
    assert result.tensor == pytest.approx(np.diag(expected), rel=2e-6, abs=1e-7)
    assert result.flux[axis, axis] == pytest.approx(-expected[axis], rel=5e-3)


@pytest.mark.parametrize(
    ("side", "ratio", "expected"),
    [
        (1 / 2, 0.1, 0.83989),
        (1 / 2, 2, 1.09793),
        (1 / 2, 10, 1.3443),
        (5 / 6, 0.1, 0.39895),
        (5 / 6, 10, 3.3752),
    ],
)
def test_cubes(side, ratio, expected):
    cell = boxed([side] * 3, [1 - side] * 3)
    tensor = ml.conductivity(cell, {"block": ratio, "mortar": 1}, meshing=ml.Meshing(20, 20)).tensor
    assert tensor == pytest.approx(expected * np.eye(3), rel=2e-3, abs=1e-6)


@pytest.mark.parametrize(
    ("contact", "expected"), [(0, [0.73838, 0.71341, 0.72933]), (0.01, [0.71719, 0.63840, 0.68467])]
)
def test_a_brick_in_stack_bond(contact, expected):
    cell = boxed((0.24, 0.071, 0.115), (0.01, 0.012, 0.01))
    assert ml.conductivity(cell, CHI, contact=contact).tensor.diagonal() == pytest.approx(
        expected, rel=2e-3
    )


@pytest.mark.parametrize(
    ("count", "fraction", "ratio", "expected"),
    [(64, 0.2, 0, 0.72670), (64, 0.4, 0.1, 0.55462), (64, 0.3, 2, 1.24372), (96, 0.3, 10, 1.88774)],
)
def test_spheres(count, fraction, ratio, expected):
    cell, chi = ball(count, 3, fraction), {True: ratio, False: 1}
    result = ml.conductivity(cell, chi).tensor
    assert result.diagonal() == pytest.approx(expected, rel=0.01)
    low, high = ml.bounds(cell, chi, "z").hashin_shtrikman
    assert low < result[2, 2] < high * 1.005
    # Spheres that lie well apart are nearly the coated ones of a bound.
    assert (low if ratio > 1 else high) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(("dim", "count"), [(2, 160), (3, 40)])
def test_neutral_inclusions_leave_the_matrix_as_it_is(dim, count):
    cell, chi = ball(count, dim, 0.25), {True: 5, False: 1}
    radius = (cell.fractions[True] / np.pi / (1 if dim == 2 else 4 / 3)) ** (1 / dim)
    result = ml.conductivity(cell, chi, contact=radius * (1 - 1 / 5))
    assert result.tensor.diagonal() == pytest.approx(1, rel=5e-3)
    assert result.gradient[0, 0, result.mesh.subdomains[True]].mean() == pytest.approx(
        0.2, rel=0.02
    )


@pytest.mark.parametrize("boundary", ["periodic", "temperature", "flux"])
@pytest.mark.parametrize("cell", [ml.running_bond(), ml.brickwork("flemish")], ids=["2D", "3D"])
def test_contact_lies_between_perfect_contact_and_holes(cell, boundary):
    def tensor(chi, contact):
        return ml.conductivity(cell, chi, boundary, contact=contact, meshing=COARSE).tensor

    assert tensor(CHI, 1e-8) == pytest.approx(tensor(CHI, 0), rel=1e-5, abs=1e-6)
    if boundary == "periodic" and cell.dim == 2:
        assert tensor(CHI, 1e5) == pytest.approx(tensor(CHI | {"block": 0}, 0), abs=1e-5)


@pytest.mark.parametrize("boundary", ["periodic", "temperature", "flux"])
def test_an_extruded_cell_is_the_plane_one(boundary):
    pixels = np.random.default_rng(0).integers(0, 2, (9, 12))
    chi = {0: [[2, 0.4, 0], [0.4, 1, 0], [0, 0, 3]], 1: 1.5 * np.eye(3)}
    plane = ml.conductivity(
        ml.Cell.from_array(pixels, (2, 1)),
        {k: np.array(v)[:2, :2] for k, v in chi.items()},
        boundary,
    )
    layers, depth = (
        (1500, 1500.0) if boundary == "temperature" else (5, 0.3)
    )  # held ends, far apart
    solid = ml.conductivity(
        ml.Cell.from_array(np.dstack([pixels] * layers), (2, 1, depth)), chi, boundary
    )
    assert solid.tensor[:2, :2] == pytest.approx(plane.tensor, rel=1e-4)


@pytest.mark.parametrize("leaves", [1, 2, 3, 4])
@pytest.mark.parametrize("bond", BONDS)
def test_a_bond_is_whole_bricks_and_lies_between_iso_6946s_limits(bond, leaves):
    wall = ml.brickwork(bond, (0.25, 0.06), 0.01, leaves)
    assert wall.size[1:] == pytest.approx((0.14, 0.13 * leaves - 0.01))
    laid = np.tile(wall.grid, (3, 1, 1)) == 0
    sizes = [np.tile(np.diff(wall.x), 3), np.diff(wall.y), np.diff(wall.z)]
    bricks = {
        tuple(round(widths[span].sum(), 6) for widths, span in zip(sizes, box, strict=True))
        for box in ndimage.find_objects(ndimage.label(laid)[0])
        if box[0].start > 0 and box[0].stop < len(laid)
    }
    stretcher, header, half = (0.25, 0.06, 0.12), (0.12, 0.06, 0.25), (0.12, 0.06, 0.12)
    assert bricks <= {stretcher, header, half}
    assert (stretcher in bricks) == (bond != "header")
    assert (header in bricks) == (bond != "stretcher" and leaves > 1)

    result, limits = ml.conductivity(wall, CHI, meshing=COARSE), ml.u_limits(wall, CHI)
    assert limits.lower <= ml.u_value(wall.size[2] / result.tensor[2, 2]) <= limits.upper + 1e-9
    on_faces = np.isin(result.mesh.p[2], [0, result.mesh.p[2].max()])
    assert not result.fluctuation[2, on_faces].any()


def test_an_empty_collar_joint_is_iso_6946s_void():
    assert ml.void_conductivity(0.01, 0.04) == pytest.approx(0.0633, abs=5e-5)
    assert 0.025 / ml.void_conductivity(0.025) == pytest.approx(0.183, abs=5e-4)
    even = dict.fromkeys(CHI, 0.8)
    cavity = ml.brickwork("stretcher", (0.25, 0.06), 0.025, 2, width=0.1, collar="empty")
    assert 0.225 / ml.conductivity(cavity, even).tensor[2, 2] == pytest.approx(
        0.25 + 0.183, abs=5e-4
    )
    for bond, leaves in [("english", 2), ("english", 3), ("flemish", 2), ("header", 4)]:
        assert ml.brickwork(bond, leaves=leaves, collar="empty").fractions["air"] > 0
    bridged = ml.brickwork("english", (0.25, 0.06), 0.01, 2, collar="empty")
    assert bridged.fractions["air"] == pytest.approx(0.06 / 0.14 * 0.01 / 0.25)


@pytest.mark.parametrize("collar", ["filled", "empty"])
def test_the_effective_material_of_brickwork_is_its_transport_matrix(collar):
    wall = ml.brickwork("english", collar=collar)
    masonry = ml.effective_material(wall, PHASES, meshing=COARSE)
    for t, phi in [(7, 0.4), (33, 0.97), (20, 0.9995)]:
        solved = ml.transport_matrix(wall, PHASES, t, phi, meshing=COARSE).tensor
        for axis in range(3):
            own = np.s_[axis::3, axis::3]
            assert masonry.tensor(t, phi)[own] == pytest.approx(solved[own], rel=0.01, abs=0)
    dry = ml.conductivity(wall, {k: m.chi(0) for k, m in PHASES.items()}, meshing=COARSE).tensor
    held = {"left": ml.Held(t=20), "right": ml.Held(t=10)}
    run = ml.simulate(ml.layered_mesh({"wall": 0.1}), masonry, held, t=15, phi=0, hours=100)
    assert run.surfaces["left"].heat[-1] == pytest.approx(100 * dry[2, 2], rel=1e-4)


def test_the_coupled_matrix_of_layers_is_exact_in_three_dimensions():
    layers = ml.Cell.from_array([[["mortar", "block", "block", "block"]]])
    block, mortar = (material.transport(30, 0.9) for material in PHASES.values())
    tensor = ml.transport_matrix(layers, PHASES, 30, 0.9).tensor
    across = np.linalg.inv(0.75 * np.linalg.inv(block) + 0.25 * np.linalg.inv(mortar))
    assert tensor[::3, ::3] == pytest.approx(0.75 * block + 0.25 * mortar, rel=1e-5, abs=0)
    assert tensor[2::3, 2::3] == pytest.approx(across, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("is_wall", "gradient"), [(True, (0, 0, 1)), (True, (1, -2, 0)), (False, (1, -2, 3))]
)
def test_calculix_confirms_brickwork(is_wall, gradient, program, tmp_path):
    program("ccx")
    cell = ml.brickwork("english", leaves=3, collar="empty")
    cell = (
        cell
        if is_wall
        else ml.Cell(cell.x, cell.y, cell.labels, cell.phases, cell.joints, z=cell.z)
    )
    chi, meshing = CHI | {"air": 0.06}, ml.Meshing(2, 1)
    deck = ml.write_deck(tmp_path / "wall.inp", cell, chi, gradient, meshing=meshing)
    ours = ml.conductivity(cell, chi, meshing=meshing)
    assert run_calculix(deck) == pytest.approx(-ours.tensor @ gradient, rel=1e-4, abs=1e-5)


def test_paraview_gets_a_wall_with_its_fields(tmp_path):
    result = ml.conductivity(ml.brickwork(), CHI, meshing=COARSE)
    path = ml.write_fields(tmp_path / "wall.vtu", result.mesh, {"q": result.flux[2]})
    read = meshio.read(path)
    assert read.cell_data["q"][0] == pytest.approx(result.flux[2].T, abs=1e-5)
    corners = read.points[read.cells_dict["hexahedron"]]
    volumes = np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1])
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(np.prod(result.cell.size), rel=1e-5)


def test_iso10211_case_3():
    mesh = details.CORNER.mesh(finest=0.012, growth=1.6)
    result = ml.steady_temperature(mesh, details.CORNER.chi, details.CORNER.surfaces)
    assert result.heat == pytest.approx(details.CORNER_HEAT, rel=0.01)
    for room, coldest in details.CORNER_COLDEST.items():
        assert result.t[mesh.facets[:, mesh.boundaries[room]]].min() == pytest.approx(
            coldest, abs=0.1
        )


def test_iso10211_case_4():
    mesh = details.BAR.mesh(finest=0.003, growth=1.6)
    result = ml.steady_temperature(mesh, details.BAR.chi, details.BAR.surfaces)
    assert result.heat["inside"] == pytest.approx(details.BAR_HEAT, rel=0.01)
    warmest = result.t[mesh.facets[:, mesh.boundaries["outside"]]].max()
    assert warmest == pytest.approx(details.BAR_WARMEST, abs=0.005)


def stack_of(pages):
    stream, (first, *others) = io.BytesIO(), [Image.fromarray(page) for page in pages]
    first.save(stream, "tiff", save_all=True, append_images=others)
    return io.BytesIO(stream.getvalue())


@pytest.mark.parametrize("kind", [bool, np.uint8, np.uint16, np.float32])
def test_a_tiff_stack_is_voxels_with_a_page_for_each_depth(kind):
    voxels = np.random.default_rng(0).integers(0, 2, (4, 5, 6))
    cell = ml.read_voxels(stack_of(voxels.transpose(2, 0, 1).astype(kind)), (0.5, 0.4, 0.6))
    assert cell.size == (0.5, 0.4, 0.6)
    assert np.array_equal(cell.labels, voxels)
    assert cell.labels_at(0.05, 0.35, 0.55) == voxels[0, 0, 5]


GREY = np.arange(100, dtype=np.uint8).reshape(10, 10)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ml.read_voxels(stack_of([GREY] * 3), (1, 1, 1)), "not yet segmented"),
        (
            lambda: ml.read_voxels(stack_of([GREY, GREY[:5]]), (1, 1, 1)),
            "page 2 is not of the size",
        ),
        (lambda: ml.read_voxels(stack_of([GREY]), (1, 1, 1)), "single page"),
        (
            lambda: ml.read_voxels(io.BytesIO(stack_of([GREY] * 3).read()[:-120]), (1, 1, 1)),
            "damaged",
        ),
        (
            lambda: ml.Cell.from_array(np.broadcast_to(0, (999, 999, 999))),
            f"limit is {MAX_VOXELS:,}",
        ),
        (lambda: ml.Cell.from_array(np.zeros((4, 4, 3)), (1, 1)), "colour picture"),
        (
            lambda: ml.brickwork("english", (0.24, 0.07), 0.01, width=0.1),
            "0.115 m would, or a length of 0.21 m, or joints of 0.04",
        ),
        (lambda: ml.brickwork("header", (0.05, 0.07), 0.03), "must be over 0.09 m long"),
        (lambda: ml.brickwork("flemsh"), "Did you mean 'flemish'"),
        (lambda: ml.brickwork(leaves=5), "at most 4"),
        (lambda: ml.conductivity(ml.brickwork(), CHI, contact=-1), "contact = -1 is negative"),
        (lambda: ml.conductivity(ml.brickwork(), CHI | {"block": (1, 2)}), "a triple"),
        (lambda: ml.stiffness(ml.brickwork(), {}), "needs a plane cell"),
        (lambda: ml.flux_test(ml.brickwork(), PHASES), "needs a plane cell"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("resistance", [-1, -0.17, np.nan, [0.5, -1]])
def test_a_u_value_needs_a_resistance_that_is_not_negative(resistance):
    with pytest.raises(ValueError, match="resistance.*m²K/W"):
        ml.u_value(resistance)
