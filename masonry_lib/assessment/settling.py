"""Repeat a year until the wall has settled.

A year maps the water at its start to that at its end, and the settled wall is that map's fixed
point. A thick wall creeps towards it for decades, gaining little in any one year while still far
off. So the next start is extrapolated from the last few years (Anderson's mixing), and what is
judged is the distance that remains. A detail's years are dear and its timber is slower still, so
each year's end is first moved to where a linear model says that it is heading. The same is done for
a plane wall that the model finds sluggish, since its quick changes would hide the slow one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from skfem import Basis
from tqdm import tqdm

from ..checks import Array
from ..notes import Note, doubt, left_out, warnings_suppressed
from ..walls.case import Case
from ..walls.run import WallRun, prepare_run, wall_run
from ..walls.section import Section
from .needs import LEAP_DAY, YEAR
from .parts import depths_of, parts_of
from .rules import Rules
from .slow_uptake import is_sluggish, remaining_uptake

MEMORY = 5  # years
CLOSE = 0.005  # of the water in the wall
# A year's contraction is the share of its distance that a wall keeps.
ASSUMED_CONTRACTION, WEAKEST_CONTRACTION = 0.95, 0.99
LATE = 0.75  # of the first year: by then it has shed what was merely guessed of its start
# After so many years, the tolerance is so many times smaller. A wall that has not settled by then
# gains less in a year than its time steps err, and that error would pass for a slow creep.
FINER = {8: 10, 16: 100}
PATIENCE = 4  # years, before a wall that overflows is given up
TRACE = 0.5  # kg/m³ for a unit of φ, so that a material that holds no water has a state too
HUMIDITIES = np.append(1 - np.geomspace(1, 1e-7, 3000), 1)


class WallState(NamedTuple):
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
        why = f"its water may still change by {100 * self.distance:.0f} % or more"
        if self.is_filling:
            film = self.run.simulation.film[-1]
            why = f"its condensate has reached {film:.1f} kg/m², and is still rising"
        return [doubt(f"After {self.years} runs of the weather the wall has not settled: {why}.")]


def settle(
    section: Section,
    rules: Rules,
    similar: WallState | None = None,
    condensate_limit: float = np.inf,
    bar: tqdm | None = None,
) -> Settling:
    """Repeat the weather, from the state in which a ``similar`` wall ended, or from a guess.

    It ends early if the condensate stays above ``condensate_limit`` (kg/m²) all year, and rises.
    """
    transient = prepare_run(section, rules.tolerance)
    storage = _Storage(section, transient.basis)
    start = initial_state(depths_of(transient.basis), similar)
    looks_ahead = rules.accelerate and not section.is_plane
    starts: list[Array] = []  # each node's water at the start of the last few years
    ends: list[Array] = []
    late: list[Array] = []  # and late in each year
    while True:
        if bar is not None:
            bar.update()
        if len(late) in FINER and section.is_plane:
            transient = prepare_run(section, rules.tolerance / FINER[len(late)])
        with warnings_suppressed():  # the last year keeps its notes
            run = wall_run(section, transient.run(start.t, start.phi, start.condensate, False))
        end = state_after(run)
        starts = [*starts, storage.water(start)][-MEMORY:]
        ends = [*ends, storage.water(end)][-MEMORY:]
        late.append(storage.water(state_after(run, LATE)))
        years = len(late)
        if section.is_plane and years == 1 and is_sluggish(transient.problem, run, ends[0]):
            transient, looks_ahead = prepare_run(section, rules.tolerance / 10), rules.accelerate
        if looks_ahead:
            further = remaining_uptake(transient.problem, run, ends[-1] - starts[-1])
            ends[-1] += np.clip(further, -ends[-1] / 2, ends[-1])

        water, contraction = _extrapolate(starts, ends, late, storage)
        if looks_ahead and years > 1:
            contraction = 0.0  # the year's end has all that is still to come
        remains = max(
            np.abs(ends[-1] - starts[-1]).sum() / (1 - contraction),
            np.abs(water - starts[-1]).sum(),
        )
        distance = float(remains / max(run.water.mean(), ends[-1].sum()))
        film = run.simulation.film
        overflows = years >= PATIENCE and condensate_limit < film.min() and film[0] < film[-1]
        if distance < CLOSE or overflows or years == rules.max_years:
            return Settling(run, years, distance)
        del run  # a long record's fields are large
        start = end
        if rules.accelerate:
            start = storage.with_water(end, np.clip(water, ends[-1] / 2, ends[-1] * 2))


def state_after(run: WallRun, share: float = 1.0) -> WallState:
    """After a ``share`` of the run. It is a copy, which does not keep the whole run in memory."""
    whole = run.simulation
    fields, row = (whole.t, whole.phi, whole.condensate), round(share * (len(whole.hours) - 1))
    return WallState(depths_of(whole.basis), *(field[row].copy() for field in fields))


def initial_state(x: Array, other: WallState | None) -> WallState:
    """At the depths ``x``: as an ``other`` wall is there, or else a guess."""
    if other is None:
        return WallState(x, np.full(x.size, 10.0), np.full(x.size, 0.8), np.zeros(x.size))
    if np.array_equal(other.x, x):
        return other._replace(condensate=np.zeros(x.size))
    inwards = other.x.argsort(kind="stable")
    t, phi = (np.interp(x, other.x[inwards], field[inwards]) for field in (other.t, other.phi))
    return WallState(x, t, phi, np.zeros(x.size))


def cut_to_whole_years(case: Case) -> tuple[Case, list[Note]]:
    """A record can only be repeated if it ends at the time of year at which it began."""
    weather = case.weather
    years, extra = divmod(len(weather) + LEAP_DAY, YEAR)
    if not years or extra <= LEAP_DAY * (2 + years // 4):
        return case, []
    kept = years * YEAR
    note = f"The last {len(weather) - kept} hours, after {years} whole year(s), are left out."
    return replace(case, site=replace(case.site, weather=weather.iloc[:kept])), [left_out(note)]


class _Storage:
    """Each node's volume and mean isotherm, which turn a state into water and back."""

    def __init__(self, section: Section, basis: Basis) -> None:
        self.outwards = depths_of(basis).argsort(kind="stable")[::-1]
        self.volume, held = np.zeros(basis.N), np.zeros((basis.N, HUMIDITIES.size))
        for material, nodes, volume in parts_of(section, basis).values():
            self.volume[nodes] += volume
            held[nodes] += np.outer(volume, material.w(HUMIDITIES) + TRACE * HUMIDITIES)
        self.isotherms = held / self.volume[:, None]

    def water(self, state: WallState) -> Array:
        """At each node, in kg/m² of the wall."""
        w = [
            np.interp(phi, HUMIDITIES, w) for phi, w in zip(state.phi, self.isotherms, strict=True)
        ]
        return np.asarray(self.volume * (w + state.condensate))

    def with_water(self, state: WallState, water: Array) -> WallState:
        """The state with other water. Only a node that has condensate may hold a surplus."""
        w = water / self.volume
        phi = [np.interp(*pair, HUMIDITIES) for pair in zip(w, self.isotherms, strict=True)]
        surplus = np.where(state.condensate > 0, np.maximum(w - self.isotherms[:, -1], 0), 0)
        return state._replace(phi=np.array(phi), condensate=surplus)


def _extrapolate(
    starts: list[Array], ends: list[Array], late: list[Array], storage: _Storage
) -> tuple[Array, float]:
    """The water that the years point to, and a year's contraction."""
    years, volume, outwards = len(late), storage.volume, storage.outwards
    if years == 1:
        return ends[-1], ASSUMED_CONTRACTION
    if years == 2:  # what is left after a whole year is no more than after its last months
        return ends[-1], min(_contraction(late, ends, volume), ASSUMED_CONTRACTION)
    if years <= MEMORY:  # the first year only shed the guessed start
        starts, ends = starts[1:], ends[1:]
    # Counted from the room up to each depth, a gain changes smoothly as a wet front moves in.
    gains = np.cumsum(np.subtract(ends, starts)[:, outwards], axis=1) * np.sqrt(volume[outwards])
    mix = np.linalg.lstsq(np.diff(gains, axis=0).T, gains[-1], rcond=1e-3)[0]
    return ends[-1] - mix @ np.diff(ends, axis=0), _contraction(starts, ends, volume)


def _contraction(earlier: list[Array], ends: list[Array], volume: Array) -> float:
    """How much of an earlier difference between two years is left at their ends, at most."""
    before, after = (np.diff(states, axis=0) / np.sqrt(volume) for states in (earlier, ends))
    sizes = np.maximum(np.linalg.norm(before, axis=1), 1e-300)
    return float(np.clip((np.linalg.norm(after, axis=1) / sizes).max(), 0.5, WEAKEST_CONTRACTION))
