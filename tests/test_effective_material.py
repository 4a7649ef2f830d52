"""The coupled 4×4 matrix, and masonry as one material."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import FROM_CONSTANTS

import masonry_lib as ml
from masonry_lib.walls.meshed_wall import beside_meshed

NAMES = {"block": "solid brick ZC", "mortar": "lime-cement mortar"}
PHASES = {phase: FROM_CONSTANTS[name] for phase, name in NAMES.items()}
BRICK, MORTAR = PHASES.values()
STEEL = ml.Material(density=7800, heat_capacity=450, conductivity=50, isotherm=0, mu=math.inf)
COARSE = ml.Meshing(3, 2)
PAPER = {"block": ml.SANDSTONE, "mortar": ml.MORTAR}
LAYERS = ml.Cell.from_array([["mortar"], ["block"], ["block"], ["block"]])
BOND = ml.running_bond((0.115, 0.071), 0.012)


@pytest.fixture(scope="module")
def masonry():
    return ml.effective_material(BOND, PHASES)


@pytest.mark.parametrize("phi", [0, 0.5, 0.97, 1])
def test_layers_are_exact(phi):
    block, mortar = (material.transport(30, phi) for material in PHASES.values())
    tensor = ml.transport_matrix(LAYERS, PHASES, t=30, phi=phi).tensor
    across = np.linalg.inv(0.75 * np.linalg.inv(block) + 0.25 * np.linalg.inv(mortar))
    assert tensor[::2, ::2] == pytest.approx(0.75 * block + 0.25 * mortar, rel=1e-6, abs=1e-20)
    assert tensor[1::2, 1::2] == pytest.approx(across, rel=1e-6, abs=1e-20)


@pytest.mark.parametrize("phi", [0.5, 0.9, 0.98])
def test_without_water_flux_it_predicts_a_long_gentle_flux_test(phi):
    cell, meshing = ml.stack_bond(), ml.Meshing(12, 6)
    matrix = ml.transport_matrix(cell, PAPER, 60, phi, "flux", meshing=meshing)
    run = ml.flux_test(cell, PAPER, phi, 60, q_x=0.5, hours=1e5, meshing=meshing)
    assert matrix.sealed_conductivity[0, 0] == pytest.approx(run.chi_hom, rel=4e-4)


def test_the_table_interpolates_the_matrix_and_averages_the_storage(masonry):
    for t, phi in [(7, 0.33), (-5, 0.9), (41, 0.975)]:
        solved = ml.transport_matrix(BOND, PHASES, t, phi).tensor
        for axis in (0, 1):
            part = np.s_[axis::2, axis::2]
            assert masonry.tensor(t, phi)[part] == pytest.approx(solved[part], rel=0.01, abs=0)
    assert masonry.w(0.8) == pytest.approx(np.dot(list(BOND.fractions.values()), [3.1, 60.1]))


@pytest.mark.parametrize(("axis", "sides"), [(0, ("left", "right")), (1, ("bottom", "top"))])
def test_the_solver_follows_the_anisotropy(axis, sides):
    layered = ml.effective_material(LAYERS, PHASES, t=[10, 20, 30])
    mesh = ml.Cell.from_array(np.zeros((4, 4)), (0.01, 0.01)).mesh()
    held = dict(zip(sides, [ml.Held(20.05, 0.901), ml.Held(19.95, 0.899)], strict=True))
    flows = ml.simulate(mesh, layered, held, t=20, phi=0.9, hours=1e4).surfaces[sides[0]]
    expected = ml.transport_matrix(LAYERS, PHASES, 20, 0.9).tensor[axis::2, axis::2] @ [0.1, 0.002]
    assert [flows.heat[-1], flows.water[-1]] == pytest.approx(expected, rel=0.01, abs=0)


def test_it_refuses_to_extrapolate():
    narrow = ml.effective_material(LAYERS, PHASES, t=[10, 30], phi=[0.4, 0.6, 0.8])
    slab = ml.layered_mesh({"slab": 0.1})
    for air, words in [
        (ml.Air(-10, 0.6), "leaves the table"),
        (ml.Air(20, 0.95), "wider range of phi"),
    ]:
        with pytest.raises(ValueError, match=words):
            ml.simulate(slab, narrow, {"left": air}, t=20, phi=0.6, hours=1000)
    with pytest.raises(ValueError, match="leaves the table"):
        narrow.chi(0.9)


@pytest.mark.parametrize(
    ("blocks", "days", "heat", "water"),
    [(8, [7, 30, 90, 365], 0, [26, 20, 14, 6]), (2, [365], -0.1, [7]), (1, [365], -0.1, [15])],
)
def test_one_material_errs_beside_the_meshed_wall_as_the_manual_says(blocks, days, heat, water):
    measured = {phase: ml.CATALOGUE[name] for phase, name in NAMES.items()}
    section = ml.running_bond((0.115, 0.071), 0.012, (blocks, 1), periodic=False)
    table = beside_meshed(
        section, measured, ml.effective_material(BOND, measured), ml.Air(0, 0.85, 25),
        phi=0.5, hours=np.multiply(days, 24), tolerance=1e-5,
    )  # fmt: skip
    assert blocks < 8 or table["water meshed"].iloc[-1] > 1
    assert table["heat error [%]"].to_numpy() == pytest.approx(heat, abs=0.05 if heat else 0.1)
    assert table["water error [%]"].to_numpy() == pytest.approx(water, abs=0.5)


def test_the_tables_of_a_uniform_cell_are_its_materials_laws(tmp_path):
    brick = PHASES["block"]
    ml.write_hygrothermal_tables(
        tmp_path, ml.effective_material(LAYERS, dict.fromkeys(PHASES, brick))
    )
    laws = {
        "isotherm": brick.w,
        "conductivity": brick.conductivity,
        "mu": lambda _: 23,
        "diffusivity": brick.diffusivity,
    }
    for name, law in laws.items():
        at, values = pd.read_csv(tmp_path / f"{name}.csv").to_numpy().T
        assert values == pytest.approx(law(at), rel=1e-3, abs=0)


def test_a_wall_built_from_the_tables_behaves_like_the_effective_one(masonry, tmp_path):
    tables, wall = ml.write_hygrothermal_tables(tmp_path, masonry), ml.layered_mesh({"wall": 0.3})
    air = {"left": ml.Air(0, 0.95, 25), "right": ml.Air(20, 0.5)}
    ours, theirs = (ml.simulate(wall, m, air, t=10, phi=0.5, hours=4000) for m in (masonry, tables))
    assert np.diff(theirs.water) == pytest.approx(np.diff(ours.water), rel=0.01)


def worst_error(masonry, cell, phases, states):
    """Of the table, in any entry along x or y, against direct solves on the same mesh."""
    errors = []
    for t, phi in states:
        solved = ml.transport_matrix(cell, phases, t, phi, meshing=COARSE).tensor
        along = np.kron(np.ones((2, 2)), np.eye(2)) > 0
        errors.append(np.abs(masonry.tensor(t, phi)[along] / solved[along] - 1).max())
    return max(errors)


def test_near_saturation_the_liquid_conductivity_and_the_uptake_are_right():
    masonry = ml.effective_material(ml.running_bond(), PHASES)
    solved = ml.transport_matrix(ml.running_bond(), PHASES, 20, 0.9996).tensor
    assert masonry.tensor(20, 0.9996)[2, 2] == pytest.approx(solved[2, 2], rel=0.01, abs=0)
    wall, wet = ml.layered_mesh({"wall": 0.3}), {"left": ml.Held(20, 1)}
    run = ml.simulate(wall, masonry, wet, t=20, phi=0.5, hours=4, times=[1, 4])
    assert (run.water[-1] - run.water[-2]) / 60 == pytest.approx(0.0874, rel=0.01)


POINTS = np.r_[np.linspace(0, 0.9, 7), 1 - np.geomspace(0.07, 1e-4, 12), 1]
PAIRS = {
    "catalogue": (BRICK, MORTAR),
    "tight mortar": (BRICK, ml.CATALOGUE["Cotta sandstone"]),
    "van Genuchten": (
        replace(BRICK, isotherm=ml.VanGenuchten(188, 1e-5, 5)),
        replace(MORTAR, isotherm=ml.VanGenuchten(217, [5e-7, 1e-5], [1.5, 4], [0.6, 0.4])),
    ),
    "tables": (
        replace(BRICK, isotherm=ml.Table(POINTS, BRICK.w(POINTS))),
        replace(MORTAR, mu=ml.Table([0, 20, 21, 217], [400, 350, 8, 5])),
    ),
    "unlisted kink": (replace(BRICK, isotherm=lambda phi: ml.SANDSTONE.w(phi) * 0.6), MORTAR),
    "not hygroscopic": (replace(BRICK, isotherm=ml.KunzelIsotherm(188, 0)), MORTAR),
    "steel": (STEEL, MORTAR),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pair", PAIRS)
def test_the_table_holds_to_a_percent_at_every_state(pair):
    phases = dict(zip(PHASES, PAIRS[pair], strict=True))
    masonry = ml.effective_material(BOND, phases, meshing=COARSE)
    humidities = [*np.linspace(0.01, 0.9, 30), *1 - np.geomspace(0.1, 1e-5, 40), 0.9501, 0.99001, 1]
    states = zip(itertools.cycle([20, -33, 5, 81, -17]), humidities)
    assert worst_error(masonry, BOND, phases, states) < 0.01


@pytest.mark.parametrize("boundary", ["periodic", "temperature", "flux"])
@pytest.mark.filterwarnings("ignore:Phases meet at corners")
def test_one_curve_gives_the_whole_matrix_of_a_skewed_cell(boundary):
    cell = ml.Cell.from_array(np.where(np.tri(6, 6, -1) - np.tri(6, 6, -4), "block", "mortar"))
    table = ml.effective_material(cell, PAPER, [10, 20], [0.9, 0.99], boundary)
    solved = ml.transport_matrix(cell, PAPER, 20, 0.99, boundary).tensor
    along_x = np.kron(solved[::2, ::2], np.ones((2, 2)))
    assert abs(solved[0, 1]) > 3e-3 * solved[0, 0]
    assert table.tensors[-1, -1] / along_x == pytest.approx(solved / along_x, abs=3e-4)


def test_three_materials_are_refined_within_the_users_range():
    cell, phases = ml.Cell.from_array([[0, 1], [2, 2]]), {0: BRICK, 1: MORTAR, 2: ml.SANDSTONE}
    masonry = ml.effective_material(cell, phases, [10, 20], [0.5, 0.9999], meshing=COARSE)
    assert list(masonry.phi[[0, -1]]) == [0.5, 0.9999]
    states = [(20, phi) for phi in 1 - np.geomspace(0.49, 2e-4, 25)]
    assert worst_error(masonry, cell, phases, states) < 0.01


def test_a_table_that_cannot_reach_its_tolerance_says_so(monkeypatch):
    monkeypatch.setattr("masonry_lib.homogenization.effective.MAX_REFINED_STATES", 1000)
    rough = replace(MORTAR, mu=lambda w: 30 + 20 * np.sin(5 * w))
    with pytest.warns(UserWarning, match="stopped at .* may err by"):
        ml.effective_material(LAYERS, {"block": BRICK, "mortar": rough})


def test_steel_layers_pass_water_only_along_the_mortar(tmp_path):
    phases = {"block": STEEL, "mortar": MORTAR}
    masonry = ml.effective_material(LAYERS, phases)
    along = 0.75 * STEEL.transport(20, 0.9) + 0.25 * MORTAR.transport(20, 0.9)
    for tensor in (masonry.tensor(20, 0.9), ml.transport_matrix(LAYERS, phases, 20, 0.9).tensor):
        assert tensor[::2, ::2] == pytest.approx(along, rel=1e-3, abs=0)
        assert abs(tensor[3, 3]) < 1e-10 * tensor[2, 2]
    tables = ml.write_hygrothermal_tables(tmp_path, masonry)
    w = MORTAR.w(0.9)
    assert (tables.mu(w / 4), tables.diffusivity(w / 4)) == pytest.approx(
        (4 * MORTAR.mu, MORTAR.diffusivity(w)), rel=1e-3, abs=0
    )


@pytest.mark.parametrize("mu", [math.inf, 2])
def test_masonry_that_holds_no_water(mu, tmp_path):
    phases = {"block": replace(STEEL, mu=mu), "mortar": replace(STEEL, conductivity=0.5, mu=mu)}
    matrix, masonry = ml.transport_matrix(LAYERS, phases), ml.effective_material(LAYERS, phases)
    chi = np.diag([0.75 * 50 + 0.25 * 0.5, 1 / (0.75 / 50 + 0.25 / 0.5)])
    assert matrix.sealed_conductivity == pytest.approx(chi, abs=1e-9)
    assert masonry.chi(0.8, direction="y") == pytest.approx(chi[1, 1], rel=1e-3)
    for tensor in (matrix.tensor, masonry.tensors[5, -1]):
        assert tensor[2:].any() == (mu < math.inf)
    tables = ml.write_hygrothermal_tables(tmp_path, masonry)
    assert (tables.w(1), tables.liquid_conductivity(0.9)) == (0, 0)
    assert (tables.chi(0.5), tables.mu) == pytest.approx((chi[0, 0], min(mu, 1e7)), rel=1e-3)
    assert len(pd.read_csv(tmp_path / "conductivity.csv")) == 1


def test_liquid_that_no_diffusivity_can_express_is_not_dropped_silently(tmp_path):
    sieve = dict.fromkeys(PHASES, replace(STEEL, permeability=1e-12))
    with pytest.warns(UserWarning, match="isotherm is level"):
        ml.write_hygrothermal_tables(tmp_path, ml.effective_material(LAYERS, sieve))


def test_the_second_liquid_law_is_homogenized_and_written(masonry, tmp_path):
    slow = replace(MORTAR, redistribution=lambda w: MORTAR.diffusivity(w) / 10)
    both = ml.effective_material(BOND, PHASES | {"mortar": slow})
    drying = ml.transport_matrix(BOND, PHASES | {"mortar": slow.redistributing}, 20, 0.98).tensor
    assert masonry.redistributing is masonry
    assert both.redistributing.redistributing is both.redistributing
    assert both.redistributing.tensor(20, 0.98)[2, 2] == pytest.approx(drying[2, 2], rel=0.01)
    assert both.tensor(20, 0.98)[2, 2] == pytest.approx(masonry.tensor(20, 0.98)[2, 2])

    tables = ml.write_hygrothermal_tables(tmp_path, both)
    capacity = (both.w(0.98001) - both.w(0.97999)) / 2e-5
    for law, exact in [(tables.diffusivity, both), (tables.redistribution, both.redistributing)]:
        assert law(both.w(0.98)) * capacity == pytest.approx(
            exact.coefficients(20, 0.98)[3], rel=0.01
        )
    w, diffusivity = pd.read_csv(tmp_path / "redistribution.csv").to_numpy().T
    assert diffusivity == pytest.approx(tables.redistribution(w), rel=1e-3, abs=0)
    ml.write_hygrothermal_tables(tmp_path, masonry)
    assert not (tmp_path / "redistribution.csv").exists()
    with pytest.raises(ValueError, match="not tabulated"):
        _ = replace(both, redistribution=None).redistributing
