"""A core of rubble, and a wall of two leaves around it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import masonry_lib as ml

STONE, MORTAR = ml.SANDSTONE, ml.MORTAR
PHASES = {"block": STONE, "mortar": MORTAR}
OTHER = {"block": STONE.scaled(conductivity=2), "mortar": MORTAR.scaled(conductivity=2)}
COURSES = ml.Cell.from_array([["block"], ["block"], ["mortar"]], (0.2, 0.1))


def hashin_shtrikman(shares, chi):
    chi = np.array(chi, dtype=float)
    return [1 / np.sum(shares / (chi + 2 * end)) - 2 * end for end in (chi.min(), chi.max())]


@pytest.mark.parametrize(("share", "voids"), [(0.2, 0), (0.4, 0), (0.8, 0), (0.3, 0.1)])
def test_a_core_stores_as_its_parts_and_conducts_within_their_bounds(share, voids):
    core = ml.rubble_core(STONE, MORTAR, 0.3, share, voids).material
    shares = np.array([1 - share - voids, share, voids])
    assert core.density == pytest.approx(shares @ [STONE.density, MORTAR.density, 1.25])
    assert core.w(0.97) == pytest.approx(shares @ [STONE.w(0.97), MORTAR.w(0.97), 0])
    chi = [STONE.chi(0), MORTAR.chi(0), ml.void_conductivity(0.02, 0.02) if voids else 1]
    low, high = hashin_shtrikman(shares, chi)
    assert low < core.chi(0) < high
    if not voids:  # stones that the mortar coats attain the lower bound, if they are round
        assert core.chi(0) == pytest.approx(low, rel=0.04)


@pytest.mark.parametrize(("share", "only"), [(0, STONE), (1, MORTAR)])
def test_a_core_of_one_material_is_that_material(share, only):
    core = ml.rubble_core(STONE, MORTAR, 0.3, share).material
    for phi in (0.5, 0.98):
        assert core.tensor(10, phi)[2::3, 2::3] == pytest.approx(
            only.transport(10, phi), rel=1e-3, abs=0
        )


@pytest.fixture(scope="module")
def case(year):
    leaf, lining = ml.Masonry(COURSES, PHASES), ml.Layer(MORTAR, 0.02)
    layers = [ml.Repellent(), leaf, ml.rubble_core(STONE, MORTAR, 0.3), leaf, lining]
    return pickle.loads(pickle.dumps(ml.Case(layers, ml.Site(year[:24], 240))))


def test_leaves_and_core_are_one_masonry_with_one_set_of_phases(case):
    assert [layer.role for layer in case.wall.solids] == ["masonry"] * 3 + ["lining"]
    assert case.phases == PHASES
    assert case.cell.size == COURSES.size
    thinner = ml.Cell.from_array([["block"], ["mortar"]], (0.1, 0.1))
    assert replace(case, cell=thinner).wall.thickness == pytest.approx(0.52)

    before, after = (ml.wall_in_weather(one) for one in (case, replace(case, phases=OTHER)))
    around = 0.17 + 0.02 / MORTAR.chi(0)
    assert 1 / after.u_value - around == pytest.approx((1 / before.u_value - around) / 2, rel=1e-3)
    assert sum("40 % of mortar" in note and note.kind == "assumed" for note in after.notes) == 1


def test_a_core_of_another_stone_has_a_phase_of_its_own(case):
    leaf = case.wall.solids[0]
    core = ml.rubble_core(OTHER["block"], MORTAR, 0.3)
    mixed = replace(case, wall=[leaf, core, leaf])
    assert mixed.phases == PHASES | {"block of layer 2": OTHER["block"]}
    assert replace(mixed, phases=mixed.phases).phases == mixed.phases
    assert replace(mixed, phases=PHASES).phases == PHASES


def test_plain_leaves_of_the_cores_stone_vary_with_it(case):
    leaf = ml.Layer(STONE, 0.2)
    plain = replace(case, wall=[leaf, case.wall.solids[1], leaf], phases=OTHER)
    outer, core, inner = plain.wall.layers
    assert outer.material == core.stone == inner.material == OTHER["block"]
    assert {layer.role for layer in plain.wall.layers} == {"masonry"}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"mortar_share": 40}, "mortar_share = 40 must be at most 1"),
        ({"mortar_share": 0.8, "voids": 0.3}, "add up to more than 1"),
        ({"thickness": 300}, "did you mean 0.3"),
        ({"stone": "sandstone"}, "Take it from CATALOGUE"),
    ],
)
def test_a_bad_core_is_named(given, words):
    with pytest.raises(ValueError, match=words):
        ml.rubble_core(**{"stone": STONE, "mortar": MORTAR, "thickness": 0.3} | given)
