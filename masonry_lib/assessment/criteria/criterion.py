"""What a criterion is, and what it is given to judge."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ... import checks
from ...checks import Array
from ...homogenization.layers import SKIN_NAME
from ...notes import Note
from ...walls.case import Case
from ...walls.regions import NEAR
from ...walls.run import WallRun
from ...walls.section import Section, point_words
from ..needs import YEAR, Need
from ..parts import Part, depths_of, parts_of
from .places import Places

OURS = "our assumption"
NO_DAMAGE = "no damage, so it counts only where you set a limit"
SHOWN = "shown"  # the status of a row that has no limit, and does not count


@dataclass(frozen=True, eq=False)
class Year:
    """The settled ``run`` of a ``section``. It covers several years if the weather record does."""

    case: Case  # as it was given, whatever the section has meshed of it
    section: Section
    run: WallRun
    sensitivity: tuple[str | None, str | None]  # to mould, if it is given: see `assess`

    @property
    def x(self) -> Array:
        """Each node's depth from the outer face, in m."""
        return depths_of(self.run.simulation.basis)

    @property
    def t(self) -> Array:
        """``[hour, node]`` in °C, with an hour for each row of the weather."""
        return self.run.simulation.t[1:]

    @property
    def phi(self) -> Array:
        """The relative humidity, likewise."""
        return self.run.simulation.phi[1:]

    @property
    def years(self) -> int:
        """How many years the record covers."""
        return max(round(self.section.hours / YEAR), 1)

    @cached_property
    def parts(self) -> dict[str, Part]:
        """Each region's material with its nodes."""
        return parts_of(self.section, self.run.simulation.basis)

    def nodes_in(self, places: Places) -> Array:
        """The nodes at some places. At a foil, each side has its own."""
        mesh, x = self.run.simulation.basis.mesh, self.x
        nodes = [self.parts[name].nodes for name in places.regions]
        nodes += [mesh.facets[:, mesh.boundaries[name]].ravel() for name in places.faces]
        nodes += [
            np.flatnonzero((x > start - NEAR) & (x < end + NEAR)) for start, end in places.spans
        ]
        if not sum(map(len, nodes)):
            raise ValueError(f"No node lies in {places}. Depths are in m from the outer face.")
        return self._nodes_at(np.concatenate(nodes))

    def parts_in(self, places: Places) -> dict[str, Part]:
        """The parts that lie within some places, and do not only touch them."""
        return {
            name: part
            for name, part in self.parts.items()
            if name in places.regions
            or any(start < self.x[part.nodes].mean() < end for start, end in places.spans)
        }

    def found_at(self, node: int | np.integer, value: float) -> "Finding":
        """A value with the place of its node, and the materials that meet there."""
        if self.section.is_plane:
            place = f"{1000 * self.x[node]:.0f} mm from outside"
        else:
            place = point_words(self.run.simulation.x[:, node])
        here = self._nodes_at(np.array([node]))
        touching = [part for part in self.parts.values() if np.isin(here, part.nodes).any()]
        names = (part.material.name.replace(SKIN_NAME, "masonry") for part in touching)
        *outer, inner = dict.fromkeys(names)
        within = f"between {', '.join(outer)} and {inner}" if outer else f"in {inner}"
        return Finding(float(value), place, within)

    def _nodes_at(self, nodes: Array) -> Array:
        """All nodes at the same places as these. In a plane wall, a place is a depth."""
        points = self.x[:, None] if self.section.is_plane else self.run.simulation.x.T
        distance, _ = KDTree(points[nodes]).query(points)
        return np.flatnonzero(distance < NEAR)


class Finding(NamedTuple):
    """A criterion's worst ``value``, its ``place``, and what that lies ``within``.

    It comes with any curves behind it, and notes.
    """

    value: float
    place: str
    within: str = ""
    curves: Mapping[str, dict[str, Array]] = {}
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """One row of a verdict.

    where, measure
        Where it looks in a section, and what it finds there. With no place to look it has no row.
    needs
        The inputs without which its row is incomplete.
    marginal, limit, at_least
        A value passes up to ``marginal``, and fails beyond ``limit``; downwards if ``at_least``.
        With an infinite limit the row is marginal at worst, and without one it is only shown.
    in_this_climate
        Gives both, if they depend on the climate.
    beside_today
        Whether both are counted from the value of the wall as it stood without inside insulation.
        In a detail they are counted from its value today.
    source, practice, unit, digits
        Where the limit comes from, another one that is shown beside it, and how the value is shown.
    remedy
        Why a value beyond them matters and what would cure it, where its name does not tell.
    check
        Refuses a user's own limit if it is not credible.
    """

    name: str
    where: Callable[[Section], Places]
    measure: Callable[[Year, Places], Finding]
    needs: frozenset[Need]
    marginal: float = math.nan
    limit: float = math.nan
    at_least: bool = False
    in_this_climate: Callable[[Year], tuple[float, float]] | None = None
    beside_today: bool = False
    source: str
    remedy: str = ""
    practice: float = math.nan
    unit: str = ""
    digits: int = 2
    check: Callable[[str, object], float] = field(default=checks.number)

    def __post_init__(self) -> None:
        if math.isnan(self.marginal) != math.isnan(self.limit):
            raise ValueError(f"The criterion {self.name!r} needs both marginal and limit, or none.")
        if self.marginal < self.limit if self.at_least else self.marginal > self.limit:
            raise ValueError(
                f"{self.name!r} would fail before it is marginal: marginal = {self.marginal:g}, "
                f"limit = {self.limit:g} and at_least = {self.at_least}."
            )
        if not all(isinstance(need, Need) for need in self.needs):
            raise ValueError(f"The needs of {self.name!r} must be from needs.py, such as WATER.")

    def status(self, value: float) -> str:
        """Whether a value is a "pass", "marginal" or a "fail". NaN fails."""
        if math.isnan(self.limit):
            return SHOWN
        sign = -1 if self.at_least else 1
        if not sign * value <= sign * self.limit:
            return "fail"
        return "pass" if sign * value <= sign * self.marginal else "marginal"

    def rounded(self, value: float) -> str:
        """A value as it is shown, or nothing for NaN and for an infinite limit."""
        return f"{value:z.{self.digits}f}" if math.isfinite(value) else ""

    def for_climate(self, year: Year) -> "Criterion":
        """The criterion with its limits in this year."""
        if self.in_this_climate is None:
            return self
        marginal, limit = self.in_this_climate(year)
        return replace(self, marginal=marginal, limit=limit)

    def counted_from(self, today: float) -> "Criterion":
        """The criterion with its limits for a wall that has this value ``today``."""
        if not self.beside_today:
            return self
        return replace(self, marginal=today + self.marginal, limit=today + self.limit)

    def with_limit(self, given: float | tuple[float, float]) -> "Criterion":
        """The criterion with a user's own limit, or (marginal from, fails beyond)."""
        name = f"limits[{self.name!r}]"
        pair = given if isinstance(given, tuple | list) else (given, given)
        pair = checks.pair(name, pair, "(marginal from, fails beyond)")
        marginal, limit = (self.check(name, value) for value in pair)
        fixed = replace(self, in_this_climate=None, beside_today=False, source="your own limit")
        return replace(fixed, marginal=marginal, limit=limit)
