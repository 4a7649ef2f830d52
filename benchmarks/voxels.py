"""Cells in three dimensions: voxels beside NGSolve, a large scan, and brickwork."""

import functools
from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter

import masonry_lib as ml

from .measure import Row, apart, in_turn, timed, versus
from .wall import PHASES

CHI = {False: 1.0, True: 10.0}


def grains(count: int) -> ml.Cell:
    """Smooth random grains that fill 40 % of a periodic cube."""
    noise = np.random.default_rng(0).normal(size=[count] * 3).astype(np.float32)
    smooth = gaussian_filter(noise, 3, mode="wrap")
    return ml.Cell.from_array(smooth > np.quantile(smooth[::2, ::2, ::2], 0.6))


def solve_grains(count: int) -> float:
    cell = grains(count)
    return timed(lambda: ml.conductivity(cell, CHI), 1)[0]


def rows() -> Iterator[Row]:
    from . import with_ngsolve  # here, so that it does not count in the worker's memory

    cell, mesh = grains(64), with_ngsolve.voxel_mesh(64)
    theirs = functools.partial(with_ngsolve.voxel_tensor, mesh, np.take([1.0, 10.0], cell.grid))
    exact, found = theirs("h1amg", 1e-7), {}

    def error(tensor: np.ndarray) -> float:
        return np.abs(tensor - exact).max() / exact.max()

    for solver in ("local", "h1amg"):
        for tolerance in (3e-3, 1e-3, 3e-4):
            seconds, tensor = timed(functools.partial(theirs, solver, tolerance), 1)
            if error(tensor) < 1e-5:
                found[solver, tolerance] = seconds
                break
    best, ours = min(found, key=found.get), functools.partial(ml.conductivity, cell, CHI)
    we, _, they = in_turn(ours, ours, functools.partial(theirs, *best), repeat=3)
    off = error(ours().tensor)
    measured = f"{versus(we, they, 'NGSolve')} (theirs: {best[0]}; ours is off by {off:.0e})"
    yield Row(
        "Tensor of 64³ voxels, to 1e-5", measured, "10× (aim 20×)", they >= 10 * we and off < 1e-5
    )

    seconds, _, peak = apart(solve_grains, 256)
    yield Row("256³ voxels", f"{seconds:.0f} s, {peak:.0f} MB", "3 GB", peak < 3000)

    dry = {name: material.chi(0) for name, material in PHASES.items()}
    walls = [
        ml.brickwork(bond, leaves=4, collar=collar)
        for bond in ("stretcher", "header", "english", "flemish")
        for collar in ("filled", "empty")
    ]
    for work, limit, solve in (
        ("A bond's tensor", 2, lambda wall: ml.conductivity(wall, dry)),
        ("masonry_layers", 15, lambda wall: ml.masonry_layers(wall, PHASES, progress=False)),
    ):
        slowest = max(timed(functools.partial(solve, wall), 1)[0] for wall in walls)
        yield Row(
            f"{work}, slowest of eight walls of four leaves",
            f"{slowest:.1f} s",
            f"{limit} s",
            slowest < limit,
        )
