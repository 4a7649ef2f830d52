"""EN 15026 Annex A, beside hamopy. Each takes the fastest settings that meet its most bands."""

import contextlib
import functools
import io
from collections.abc import Callable, Iterator

import numpy as np
from hamopy import algorithm, classes, postpro

import masonry_lib as ml
from masonry_lib.transport.meshes import line_mesh
from masonry_lib.verification import benchmark_cases as cases
from masonry_lib.verification import benchmark_results as published

from .measure import Row, timed, versus

DAYS, DAY = [7, 30, 365], 86_400


def bands_met(water: Callable, temperature: Callable) -> int:
    tables = ((water, published.EN15026_WATER), (temperature, published.EN15026_TEMPERATURE))
    return sum(low <= at(day, x) <= high for at, table in tables for day, x, low, high in table)


def ours(nodes: int, tolerance: float) -> int:
    x = np.geomspace(0.005, 20.005, nodes) - 0.005
    run = ml.simulate(
        line_mesh(x), cases.EN15026, {"left": ml.Held(t=30, phi=0.95)},
        t=20, phi=0.5, hours=24 * 365, times=np.multiply(DAYS, 24), tolerance=tolerance,
    )  # fmt: skip
    return bands_met(
        lambda day, depth: np.interp(depth, x, run.w[1 + DAYS.index(day)]),
        lambda day, depth: np.interp(depth, x, run.t[1 + DAYS.index(day)]),
    )


def theirs(count: int, finest: float, first_step: float) -> int:
    stone = classes.Material(rho=1824, cp=1000)
    stone.set_conduc(lambda_0=1.5, lambda_m=15.8)
    stone.set_isotherm("vangenuchten", w_sat=146, l=1.0, alpha=8e-8, m=0.375)
    stone.set_perm_vapor("schirmer", mu=200, p=0.497)
    stone.set_perm_liquid("exp2", a=cases.EN15026_LN_K, w0=73)
    sizes = np.diff(np.geomspace(finest, 20 + finest, count + 1))
    mesh = classes.Mesh([stone] * count, list(sizes), [1] * count)
    faces = [
        classes.Boundary("Dirichlet", T=t, HR=phi) for t, phi in ((303.15, 0.95), (293.15, 0.5))
    ]
    time = classes.Time("variable", delta_t=first_step, t_max=365 * DAY, delta_max=DAY)
    with contextlib.redirect_stdout(io.StringIO()):
        run = algorithm.calcul(mesh, faces, {"T": 293.15, "HR": 0.5}, time)
    if run["t"][-1] < 365 * DAY:  # it gave up
        return 0

    def at(name: str, day: float, depth: float) -> np.ndarray:
        return np.ravel(postpro.distribution(run, name, np.array([depth]), day * DAY))

    return bands_met(
        lambda day, depth: stone.w(at("PC", day, depth)).item(),
        lambda day, depth: at("T", day, depth).item() - 273.15,
    )


def best(solve: Callable[..., int], settings: list[tuple], repeat: int) -> tuple[int, float, tuple]:
    runs = [(*timed(functools.partial(solve, *each), repeat), each) for each in settings]
    seconds, bands, setting = min(runs, key=lambda run: (-run[1], run[0]))
    return bands, seconds, setting


def rows() -> Iterator[Row]:
    grid = [(nodes, tolerance) for nodes in (60, 100, 200) for tolerance in (1e-2, 3e-3, 1e-3)]
    bands, we, (nodes, tolerance) = best(ours, grid, 3)
    grid = [(count, finest, 10_800) for count in (10, 12, 15, 25) for finest in (1e-4, 5e-4)]
    their_bands, they, (count, *_) = best(theirs, grid, 1)
    details = (
        f"ours: {bands} bands, {nodes} nodes, {tolerance:g}; "
        f"theirs: {their_bands} bands, {3 * count + 1} nodes"
    )
    met = they >= 10 * we and bands == 43
    yield Row("EN 15026", f"{versus(we, they, 'hamopy')} ({details})", "10× (aim 50×)", met)
