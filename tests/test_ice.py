"""Water that freezes: against Neumann's solution, the rule itself, and the balances."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import skfem
from made_up import FROM_CONSTANTS, case_of

import masonry_lib as ml
from masonry_lib.materials.ice import humidity_over_ice
from masonry_lib.transport.meshes import line_mesh
from masonry_lib.verification import freezing
from masonry_lib.walls.room import ROOM

MORTAR, BRICK = FROM_CONSTANTS["lime-cement mortar"], ml.CATALOGUE["solid brick ZC"]
SLAB = line_mesh(np.linspace(0, 0.04, 9))
WOOL = ml.Material(density=60, heat_capacity=850, conductivity=0.04, isotherm=0, mu=1.3)


def enthalpy(run, material):
    """Of a slab of one material, in J/m², counted from liquid water at 0 °C."""
    capacity = material.density * material.heat_capacity + 4183 * (run.w - run.ice) + 2100 * run.ice
    return np.trapezoid(capacity * run.t - 333_500 * run.ice, run.x[0])


def test_our_neumann_solution_gives_the_worked_example():
    exact = freezing.Neumann(-10, 5, (1.5, 1.0), (1.7e6, 1.9e6), 3.335e7)
    assert exact.front(24) == pytest.approx(0.2149, abs=5e-5)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-2])
def test_the_front_and_the_heat_follow_neumanns_solution(tolerance):
    x, hours, exact = np.linspace(0, 1.5, 301), np.array([12, 24, 48]), freezing.NEUMANN
    run = ml.simulate(
        line_mesh(x), freezing.SOAKED, {"left": ml.Held(t=exact.t_face)},
        t=exact.t_start, phi=1, hours=48, times=hours, tolerance=tolerance, ice=True,
    )  # fmt: skip
    assert np.trapezoid(run.ice[1:], x) / 100 == pytest.approx(exact.front(hours), rel=0.01)
    assert run.t[-1] == pytest.approx(exact.t(x, 48), abs=0.1)
    lost = exact.rho_c[1] * exact.t_start * 1.5 - enthalpy(run, freezing.SOAKED)[-1]
    assert -run.surfaces["left"].total_heat[-1] == pytest.approx(lost, rel=1e-4)


def test_the_front_is_the_same_in_two_dimensions():
    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, 0.6, 61), np.linspace(0, 0.02, 3))
    cold = {"left": ml.Held(t=-10)}
    run = ml.simulate(mesh, freezing.SOAKED, cold, t=5, phi=1, hours=12, ice=True)
    row = run.x[1] == 0
    depth = np.trapezoid(run.ice[-1, row], run.x[0, row]) / 100
    assert depth == pytest.approx(freezing.NEUMANN.front(12), rel=0.02)


@pytest.mark.parametrize("phi", [0.5, 0.95, 1.0])
def test_a_sealed_slab_freezes_by_the_rule_and_thaws_with_the_same_heat(phi):
    still = replace(MORTAR, mu=math.inf, diffusivity=0)
    flux = ml.Series([0, 20, 40], [-30, 30], stepped=True)
    run = ml.simulate(
        SLAB, still, {"left": ml.Flux(heat=flux)}, t=5, phi=phi, hours=40, times=range(40),
        tolerance=1e-4, ice=True,
    )  # fmt: skip
    assert run.t.min() < -4
    unfrozen = still.w(np.minimum(phi, humidity_over_ice(run.t)))
    assert run.ice == pytest.approx(still.w(phi) - unfrozen, abs=1e-3)
    assert run.ice.any() == (phi > 0.5)
    assert run.w == pytest.approx(still.w(phi))
    gained = enthalpy(run, still) - enthalpy(run, still)[0]
    assert gained == pytest.approx(run.surfaces["left"].total_heat, abs=1e-3 * np.ptp(gained))
    assert np.trapezoid(run.t[-1], run.x[0]) / 0.04 == pytest.approx(5, abs=0.01)


def test_energy_and_water_close_while_water_arrives_and_freezes():
    """Künzel's balance lets water arrive at the local t, so the slab gains c_w t with each kg."""
    leak, hours = 6e-4, np.linspace(0, 48, 481)
    run = ml.simulate(
        SLAB.with_subdomains({"slab": np.arange(8)}), MORTAR, {"left": ml.Held(t=-6)},
        sources={"slab": ml.Source(water=leak)}, t=-6, phi=0.9, hours=48, times=hours, ice=True,
    )  # fmt: skip
    assert run.water[-1] - run.water[0] == pytest.approx(leak * 0.04 * 48 * 3600)
    brought = 4183 * leak * np.trapezoid(np.trapezoid(run.t, run.x[0]), 3600 * hours)
    gained = np.diff(enthalpy(run, MORTAR)[[0, -1]]).item()
    assert run.ice[-1].min() > 10
    assert gained == pytest.approx(run.surfaces["left"].total_heat[-1] + brought, rel=1e-3)


def test_condensate_freezes_just_below_zero_and_never_above():
    def ice_at(t):
        options = {"phi": 1, "condensate": 50, "hours": 1, "ice": True}
        return ml.simulate(SLAB, WOOL, t=t, **options).ice[-1]

    assert not ice_at(0).any()
    assert ice_at(-0.05) == pytest.approx(25, rel=1e-3)
    assert ice_at(-0.2) == pytest.approx(50, rel=1e-3)


def test_only_the_unfrozen_share_flows():
    """A small ripple of water in a frozen slab dies away more slowly, by just that share."""
    stone = replace(MORTAR, mu=math.inf, diffusivity=1e-8, conductivity=100)
    mesh, cold = line_mesh(np.linspace(0, 0.04, 41)), ml.Held(t=-5)

    def decay(ice):
        run = ml.simulate(
            mesh, stone, {"left": cold, "right": cold}, t=-5, hours=4, tolerance=1e-6, ice=ice,
            phi=lambda x: 0.99 + 1e-4 * np.cos(np.pi * x[0] / 0.04),
        )  # fmt: skip
        return np.log(np.ptp(run.w[0]) / np.ptp(run.w[-1]))

    assert decay(False) == pytest.approx(1e-8 * (np.pi / 0.04) ** 2 * 4 * 3600, rel=0.01)
    share = stone.w(humidity_over_ice(-5)) / stone.w(0.99)
    assert decay(True) / decay(False) == pytest.approx(share, rel=0.01)


def test_a_wall_has_ice_unless_it_is_turned_off(year):
    frosty, layers = year.assign(t=year["t"] - 4), [(BRICK, 0.25)]
    plain, icy = (
        ml.wall_in_weather(case_of(layers, frosty, 240, room=ROOM), **ice)
        for ice in ({"ice": False}, {})
    )
    verdict = ml.assess(case_of(layers, frosty, 240))
    assert "ice" in plain.simulation.omits and not plain.simulation.ice.any()
    assert not any("freezes" in note for note in plain.notes)
    for run in (icy.simulation, verdict.run.simulation):
        assert run.ice.max() > 20 and "ice" not in run.omits and "ice " in repr(run)
        assert not run.ice[run.t >= 0].any()
        assert abs(run.water_error) < 1e-6
    assert [note.kind for note in verdict.notes if "freezes" in note] == ["assumed"]
    assert pickle.loads(pickle.dumps(icy)).simulation.ice.max() == icy.simulation.ice.max()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"model": "lewis-schrefler", "ice": True}, 'cannot take ice. Run it with model="kunzel"'),
        ({"ice": "yes"}, "ice = 'yes' is not one of"),
    ],
)
def test_ice_is_refused_where_it_cannot_be(arguments, words):
    with pytest.raises(ValueError, match=words):
        ml.simulate(SLAB, MORTAR, t=5, phi=0.5, hours=1, **arguments)
