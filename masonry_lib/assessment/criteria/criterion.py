"""What a criterion is, and what it is given to judge."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import checks
from ...checks import Array
from ...homogenization.layers import SKIN_NAME
from ...notes import Note
from ...walls.build_up import Wall
from ...walls.case import Case
from ...walls.details.detail import Detail
from ...walls.details.layout import Layout
from ...walls.details.steady import point_words
from ...walls.run import Setup, WallRun
from ..needs import YEAR, Need
from ..parts import Part, depths_of, parts_of
from .places import Places

OURS = "our assumption"
NO_DAMAGE = "no damage, so it counts only where you set a limit"
SHOWN = "shown"  # the status of a row that has no limit, and does not count


@dataclass(frozen=True, eq=False)
class Year:
    """The settled ``run`` of a ``case``. It covers several years if the weather record does.

    ``sensitivity`` is that to mould of the inner face and of what lies behind it, if it is given.
    The run is that of the plane wall, or else of a ``detail``.
    """

    case: Case
    setup: Setup
    run: WallRun
    sensitivity: tuple[str | None, str | None]
    detail: Detail | None = None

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
        return max(round(self.setup.hours / YEAR), 1)

    @cached_property
    def named_parts(self) -> dict[str, Part]:
        """Each subdomain's material with its nodes."""
        return parts_of(self.setup, self.run.simulation.basis)

    @property
    def parts(self) -> list[Part]:
        """The same without their names."""
        return list(self.named_parts.values())

    def nodes_in(self, places: Places) -> Array:
        """The nodes at some places. At a foil, each side has its own."""
        if self.detail:
            mesh = self.run.simulation.basis.mesh
            nodes = [self.named_parts[name].nodes for name in places.subdomains]
            nodes += [mesh.facets[:, mesh.boundaries[name]].ravel() for name in places.faces]
            return np.flatnonzero(np.isin(self._spots, self._spots[np.concatenate(nodes)]))
        starts, ends = np.transpose(places.spans)[..., None]
        return np.flatnonzero(np.isclose(self.x, self.x.clip(starts, ends)).any(axis=0))

    def subdomains_in(self, places: Places) -> list[str]:
        """Those that lie within some places, and do not only touch them."""
        return [
            name
            for name, part in self.named_parts.items()
            if name in places.subdomains
            or any(start < self.x[part.nodes].mean() < end for start, end in places.spans)
        ]

    def parts_in(self, places: Places) -> list[Part]:
        """Their parts."""
        return [self.named_parts[name] for name in self.subdomains_in(places)]

    def found_at(self, node: int | np.integer, value: float) -> "Finding":
        """A value with the place of its node, and the materials that meet there."""
        if self.detail:
            place = point_words(self.run.simulation.x[:, node])
            is_here = self._spots == self._spots[node]
        else:
            place = f"{1000 * self.x[node]:.0f} mm from outside"
            is_here = np.isclose(self.x, self.x[node])
        touching = [part for part in self.parts if is_here[part.nodes].any()]
        names = (part.material.name.replace(SKIN_NAME, "masonry") for part in touching)
        *outer, inner = dict.fromkeys(names)
        within = f"between {', '.join(outer)} and {inner}" if outer else f"in {inner}"
        return Finding(float(value), place, within)

    @cached_property
    def _spots(self) -> Array:
        """A number for each node, which the two sides of a foil share."""
        points = self.run.simulation.x.T.round(6)
        return np.unique(points, axis=0, return_inverse=True)[1].ravel()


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
        Where it looks in a wall, and what it finds there. With no place to look it has no row.
    in_a_detail
        Where it looks in a detail, if it does.
    needs
        The inputs without which its row is incomplete.
    marginal, limit, at_least
        A value passes up to ``marginal``, and fails beyond ``limit``; downwards if ``at_least``.
        With an infinite limit the row is marginal at worst, and without one it is only shown.
    in_this_climate
        Gives both, if they depend on the climate.
    beside_today
        Whether both are counted from the value of the wall as it stood without inside insulation.
    source, practice, unit, digits
        Where the limit comes from, another one that is shown beside it, and how the value is shown.
    remedy
        Why a value beyond them matters and what would cure it, where its name does not tell.
    check
        Refuses a user's own limit if it is not credible.
    """

    name: str
    where: Callable[[Wall], Places]
    measure: Callable[[Year, Places], Finding]
    needs: frozenset[Need]
    in_a_detail: Callable[[Layout], Places] | None = None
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

    def places_in(self, judged: Wall | Detail) -> Places:
        """Where it looks."""
        if isinstance(judged, Wall):
            return self.where(judged)
        return self.in_a_detail(judged.layout) if self.in_a_detail else Places([])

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

    def beside(self, today: float) -> "Criterion":
        """The criterion with its limits for a wall that has this value ``today``."""
        if not self.beside_today:
            return self
        return replace(self, marginal=today + self.marginal, limit=today + self.limit)

    def with_limit(self, given: float | tuple[float, float]) -> "Criterion":
        """The criterion with a user's own limit, or (marginal from, fails beyond)."""
        name = f"limits[{self.name!r}]"
        pair = given if isinstance(given, tuple | list) else (given, given)
        marginal, limit = (
            self.check(name, one)
            for one in checks.pair(name, pair, "(marginal from, fails beyond)")
        )
        if (marginal < limit) if self.at_least else (marginal > limit):
            raise ValueError(f"{name} = {given} would fail before it is marginal.")
        fixed = replace(self, in_this_climate=None, beside_today=False, source="your own limit")
        return replace(fixed, marginal=marginal, limit=limit)
