"""What a criterion is, and what it is given to judge."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ... import checks
from ...checks import Array
from ...materials.effective import AnyMaterial
from ...notes import Note
from ...walls.build_up import Wall
from ...walls.case import Case
from ...walls.run import Setup, WallRun
from ...walls.stack import nodes_of
from ..needs import YEAR, Need
from .places import Places

OURS = "our assumption"


@dataclass(frozen=True, eq=False)
class Year:
    """The settled ``run`` of a ``case``. It covers several years if the weather record does.

    ``sensitivity`` is that to mould, of the inner face and of what lies behind the insulation.
    """

    case: Case
    setup: Setup
    run: WallRun
    sensitivity: tuple[str, str]

    @property
    def x(self) -> Array:
        """Each node's depth from the outer face, in m."""
        return np.asarray(self.run.simulation.x[0])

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

    def nodes_in(self, places: Places) -> Array:
        """The nodes at some places. At a foil, each side has its own."""
        starts, ends = np.transpose(places.spans)[..., None]
        return np.flatnonzero(np.isclose(self.x, self.x.clip(starts, ends)).any(axis=0))

    def layers_in(self, places: Places) -> Iterator[tuple[AnyMaterial, Array]]:
        """The material and the nodes of each layer within some places."""
        for name, material in self.setup.stack.materials.items():
            nodes = nodes_of(self.run.simulation.basis.mesh, name)
            if any(start < self.x[nodes].mean() < end for start, end in places.spans):
                yield material, nodes

    def place_of(self, node: int | np.integer) -> str:
        """Where a node lies, in words."""
        return f"{1000 * self.x[node]:.0f} mm from outside"


class Finding(NamedTuple):
    """A criterion's worst ``value`` and its ``place``, with any curves behind it and notes."""

    value: float
    place: str
    curves: Mapping[str, dict[str, Array]] = {}
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """One row of a verdict.

    where, measure
        Where it looks in a wall, and what it finds there. With no place to look it has no row.
    needs
        The inputs without which its row is incomplete.
    marginal, limit, at_least
        A value passes up to ``marginal``, and fails beyond ``limit``; downwards if ``at_least``.
    datum
        What both are counted from, if that depends on the climate.
    source, unit, digits
        Where the limit comes from, and how the value is shown.
    check
        Refuses a user's own limit if it is not credible.
    """

    name: str
    where: Callable[[Wall], Places]
    measure: Callable[[Year, Places], Finding]
    needs: frozenset[Need]
    marginal: float
    limit: float
    at_least: bool = False
    datum: Callable[[Year], float] | None = None
    source: str
    unit: str = ""
    digits: int = 2
    check: Callable[[str, object], float] = field(default=checks.number)

    def status(self, value: float) -> str:
        """Whether a value is a "pass", "marginal" or a "fail". NaN fails."""
        sign = -1 if self.at_least else 1
        if not sign * value <= sign * self.limit:
            return "fail"
        return "pass" if sign * value <= sign * self.marginal else "marginal"

    def for_climate(self, year: Year) -> "Criterion":
        """The criterion with its limits counted from zero."""
        if self.datum is None:
            return self
        datum = self.datum(year)
        return replace(self, marginal=datum + self.marginal, limit=datum + self.limit, datum=None)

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
        return replace(self, marginal=marginal, limit=limit, datum=None, source="your own limit")
