"""Repeat a year until the wall has settled.

A year maps the water at its start to that at its end, and the settled wall is that map's fixed
point. A thick wall creeps towards it for decades, gaining little in any one year while still far
off. So the next start is extrapolated from the last few years (Anderson's mixing), and what is
judged is the distance that remains. A detail's years are dear and its timber is slower still, so
each year's end is first moved to where a linear model says that it is heading.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from .. import checks
from ..checks import Array
from ..notes import Note, doubt, left_out, warnings_suppressed
from ..progress import progress_bar
from ..transport.results import Simulation
from ..walls.case import Case
from ..walls.run import Runner, Setup, WallRun
from .heading import still_to_come
from .needs import LEAP_DAY, YEAR
from .parts import Part, depths_of, parts_of

MEMORY = 5  # years
CLOSE = 0.005  # of the water in the wall
UNTIL_KNOWN, SLOWEST = 0.95, 0.99  # the share of its distance that a wall may keep in a year
LATE = 0.75  # of the first year: by then it has shed what was merely guessed of its start
SLOW = 8  # years: a wall that is slower gains less in one than the usual time steps err
PATIENCE = 4  # years, before a wall that overflows is given up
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

    @property
    def is_filling(self) -> bool:
        """Whether it has not settled, and ends the year with more condensate than it began."""
        film = self.run.simulation.film
        return not self.settled and bool(film[-1] > film[0])

    @property
    def doubts(self) -> list[Note]:
        if self.settled:
            return []
        if self.is_filling:
            film = self.run.simulation.film
            return [
                doubt(
                    f"After {self.years} runs of the weather the wall has not settled: its "
                    f"condensate has reached {film[-1]:.1f} kg/m², and is still rising."
                )
            ]
        words = f"After {self.years} runs of the weather the wall has not settled"
        return [
            doubt(f"{words}: its water may still change by {100 * self.distance:.0f} % or more.")
        ]


def state_after(run: WallRun, share: float = 1.0) -> State:
    """After a ``share`` of the run. It is a copy, which does not keep the whole run in memory."""
    whole = run.simulation
    fields, row = (whole.t, whole.phi, whole.condensate), round(share * (len(whole.hours) - 1))
    return State(depths_of(whole.basis), *(field[row].copy() for field in fields))


def whole_years(case: Case) -> tuple[Case, list[Note]]:
    """A record can only be repeated if it ends at the time of year at which it began."""
    weather = case.weather
    years, extra = divmod(len(weather) + LEAP_DAY, YEAR)
    if not years or extra <= LEAP_DAY * (2 + years // 4):
        return case, []
    kept = years * YEAR
    note = f"The last {len(weather) - kept} hours, after {years} whole year(s), are left out."
    return replace(case, site=replace(case.site, weather=weather.iloc[:kept])), [left_out(note)]


def settle(
    setup: Setup,
    similar: State | None,
    max_years: int,
    accelerate: bool,
    tolerance: float,
    progress: bool | tqdm,
    most_film: float = np.inf,
) -> Settling:
    """Repeat the weather, from the state in which a ``similar`` wall ended, or from a guess.

    It ends early if the condensate stays above ``most_film`` in kg/m² all year, and still rises.
    ``progress`` says whether it wants a bar, or is one that it shares.
    """
    max_years = checks.whole("max_years", max_years, high=200)
    runner = Runner(setup, tolerance=tolerance, ice=True)
    basis, years = runner.transient.basis, count()

    def year(state: State) -> WallRun:
        nonlocal runner
        bar.update()
        if next(years) == SLOW and not setup.section:
            runner = Runner(setup, tolerance=tolerance / 10, ice=True)
        return runner.run(state.t, state.phi, state.condensate)

    is_shared = isinstance(progress, tqdm)
    own_bar = progress_bar(max_years, "year", not is_shared and bool(progress))
    bar: tqdm = progress if is_shared else own_bar

    # No year tells its notes, and the last one keeps them.
    with own_bar, warnings_suppressed():
        start = first_state(depths_of(basis), similar)
        parts = list(parts_of(setup, basis).values())
        is_steered = setup.section and accelerate
        ahead = partial(still_to_come, runner.transient.problem) if is_steered else None
        return _fixed_point(parts, year, ahead, start, max_years, accelerate, most_film)


def first_state(x: Array, other: State | None) -> State:
    """At the depths ``x``: as an ``other`` wall is there, or else a guess."""
    if other is None:
        return State(x, np.full(x.size, 10.0), np.full(x.size, 0.8), np.zeros(x.size))
    if np.array_equal(other.x, x):
        return other._replace(condensate=0 * x)
    inwards = other.x.argsort(kind="stable")
    t, phi = (np.interp(x, other.x[inwards], field[inwards]) for field in (other.t, other.phi))
    return State(x, t, phi, 0 * x)


def _fixed_point(
    parts: list[Part],
    year: Callable[[State], WallRun],
    ahead: Callable[[Simulation, Array], Array] | None,
    start: State,
    max_years: int,
    accelerate: bool,
    most_film: float,
) -> Settling:
    """Run ``year`` from ``start`` on, whose nodes are those of the ``parts``.

    From a year and what each node has gained in it, ``ahead`` may tell what is still to come.
    """
    volume, isotherms = _nodal_isotherms(parts, start.x.size)
    outwards = start.x.argsort(kind="stable")[::-1]

    def water_of(state: State) -> Array:
        held = [np.interp(phi, HUMIDITIES, w) for phi, w in zip(state.phi, isotherms, strict=True)]
        return np.asarray(volume * (held + state.condensate))

    starts: list[Array] = []
    ends: list[Array] = []
    lately: list[Array] = []
    years = 0
    while True:
        run, years = year(start), years + 1
        starts = [*starts, water_of(start)][-MEMORY:]
        ends = [*ends, water_of(state_after(run))][-MEMORY:]
        if ahead:
            further = ahead(run.simulation, ends[-1] - starts[-1])
            ends[-1] += np.clip(further, -ends[-1] / 2, ends[-1])
        lately.append(water_of(state_after(run, LATE)))
        start, water = state_after(run), ends[-1]
        # Counted from the room up to each depth, a gain changes smoothly as a wet front moves in.
        gains = np.cumsum(np.subtract(ends, starts)[:, outwards], axis=1) * np.sqrt(
            volume[outwards]
        )
        kept = UNTIL_KNOWN
        if years == 2:  # what is left after a whole year is no more than after its last months
            kept = min(_share_kept(lately, ends, volume), UNTIL_KNOWN)
        if years > 2:
            recent = slice(int(years <= MEMORY), None)  # the first year only shed the guessed start
            kept = _share_kept(starts[recent], ends[recent], volume)
            mix = np.linalg.lstsq(np.diff(gains[recent], axis=0).T, gains[-1], rcond=1e-3)[0]
            water = water - mix @ np.diff(ends[recent], axis=0)
        if ahead and years > 1:
            kept = 0.0  # the year's end has all that is still to come
        remains = max(
            np.abs(ends[-1] - starts[-1]).sum() / (1 - kept), np.abs(water - starts[-1]).sum()
        )
        distance = float(remains / max(run.water.mean(), ends[-1].sum()))
        film = run.simulation.film
        overflows = years >= PATIENCE and most_film < film.min() and film[0] < film[-1]
        if distance < CLOSE or overflows or years == max_years:
            return Settling(run, years, distance)
        del run  # a long record's fields are large
        if accelerate:
            water = np.clip(water, ends[-1] / 2, ends[-1] * 2) / volume
            phi = [np.interp(own, w, HUMIDITIES) for own, w in zip(water, isotherms, strict=True)]
            surplus = np.maximum(water - isotherms[:, -1], 0) * (start.condensate > 0)
            start = start._replace(phi=np.array(phi), condensate=surplus)


def _share_kept(earlier: list[Array], ends: list[Array], volume: Array) -> float:
    """How much of an earlier difference between two years is left at their ends, at most."""
    before, after = (np.diff(states, axis=0) / np.sqrt(volume) for states in (earlier, ends))
    sizes = np.maximum(np.linalg.norm(before, axis=1), 1e-300)
    return float(np.clip((np.linalg.norm(after, axis=1) / sizes).max(), 0.5, SLOWEST))


def _nodal_isotherms(parts: list[Part], size: int) -> tuple[Array, Array]:
    """Each node's volume, and its mean w at the `HUMIDITIES`."""
    volume, held = np.zeros(size), np.zeros((size, HUMIDITIES.size))
    for material, nodes, own in parts:
        volume[nodes] += own
        held[nodes] += np.outer(own, material.w(HUMIDITIES) + TRACE * HUMIDITIES)
    return volume, held / volume[:, None]
