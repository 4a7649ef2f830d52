"""Repeat a year until the wall has settled.

A year maps the water at its start to that at its end, and the settled wall is that map's fixed
point. A thick wall creeps towards it for decades, gaining little in any one year while still far
off. So the next start is extrapolated from the last few years (Anderson's mixing), and what is
judged is the distance that remains.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from skfem import Mesh

from ..checks import Array
from ..walls.run import WallRun
from ..walls.stack import Stack

MEMORY = 5  # years
CLOSE = 0.005  # of the water in the wall
UNTIL_KNOWN, SLOWEST = 0.95, 0.99  # the share of its distance that a wall may keep in a year
TRACE = 0.5  # kg/m³ for a unit of φ, so that a material that holds no water has a state too
HUMIDITIES = np.append(1 - np.geomspace(1, 1e-7, 3000), 1)


class State(NamedTuple):
    """A wall at the turn of the year, at the depths ``x``."""

    x: Array
    t: Array
    phi: Array
    condensate: Array


class Settling(NamedTuple):
    """The last year's ``run``, and the ``distance`` that remains as a share of its water."""

    run: WallRun
    years: int
    distance: float

    @property
    def settled(self) -> bool:
        return self.distance < CLOSE


def state_after(run: WallRun) -> State:
    """The state in which a run ends."""
    end = run.simulation
    return State(end.x[0], end.t[-1], end.phi[-1], end.condensate[-1])


def settle(
    wall: Stack,
    year: Callable[[State], WallRun],
    start: State,
    mesh: Mesh,
    max_years: int,
    accelerate: bool = True,
) -> Settling:
    """Run ``year`` from ``start`` on, whose nodes are those of the ``mesh``."""
    volume, isotherms = _nodal_isotherms(wall, mesh)

    def water_of(state: State) -> Array:
        held = [np.interp(phi, HUMIDITIES, w) for phi, w in zip(state.phi, isotherms, strict=True)]
        return np.asarray(volume * (held + state.condensate))

    starts: list[Array] = []
    ends: list[Array] = []
    for years in range(1, max_years + 1):
        run = year(start)
        starts, ends = (
            [*starts, water_of(start)][-MEMORY:],
            [*ends, water_of(state_after(run))][-MEMORY:],
        )
        start, water = state_after(run), ends[-1]
        gains = np.subtract(ends, starts) / np.sqrt(volume)
        kept = _share_kept(np.array(starts), np.array(ends), volume, first=years <= MEMORY)
        if years > 2:
            recent = slice(int(years <= MEMORY), None)  # the first year only shed the guessed start
            mix = np.linalg.lstsq(np.diff(gains[recent], axis=0).T, gains[-1], rcond=1e-3)[0]
            water = water - mix @ np.diff(ends[recent], axis=0)
        remains = max(
            np.abs(ends[-1] - starts[-1]).sum() / (1 - kept), np.abs(water - starts[-1]).sum()
        )
        distance = float(remains / max(run.water.mean(), ends[-1].sum()))
        if distance < CLOSE:
            break
        if accelerate:
            water = np.clip(water, ends[-1] / 2, ends[-1] * 2) / volume
            phi = [np.interp(own, w, HUMIDITIES) for own, w in zip(water, isotherms, strict=True)]
            surplus = np.maximum(water - isotherms[:, -1], 0) * (start.condensate > 0)
            start = start._replace(phi=np.array(phi), condensate=surplus)
    return Settling(run, years, distance)


def _share_kept(starts: Array, ends: Array, volume: Array, first: bool) -> float:
    """How much of a difference between two starts is left a year later, at most."""
    before, after = (np.diff(states[first:], axis=0) / np.sqrt(volume) for states in (starts, ends))
    if not len(before):
        return UNTIL_KNOWN
    sizes = np.maximum(np.linalg.norm(before, axis=1), 1e-300)
    return float(np.clip((np.linalg.norm(after, axis=1) / sizes).max(), 0.5, SLOWEST))


def _nodal_isotherms(wall: Stack, mesh: Mesh) -> tuple[Array, Array]:
    """Each node's volume, and its mean w at the `HUMIDITIES`."""
    volume, held = np.zeros(mesh.nvertices), np.zeros((mesh.nvertices, HUMIDITIES.size))
    for name, material in wall.materials.items():
        nodes = mesh.t[:, mesh.subdomains[name]]
        own = np.bincount(
            nodes.ravel(), np.tile(np.ptp(mesh.p[0, nodes], axis=0) / 2, 2), volume.size
        )
        volume += own
        held += np.outer(own, material.w(HUMIDITIES) + TRACE * HUMIDITIES)
    return volume, held / volume[:, None]
