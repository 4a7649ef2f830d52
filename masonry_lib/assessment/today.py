"""The wall as it is today: it stands beside every row, and is the measure of frost."""

from dataclasses import dataclass, replace

import pandas as pd

from ..notes import Note
from ..walls.build_up import Wall
from ..walls.case import Case
from .criteria.damp import HUMIDITY, dampness
from .criteria.frost import MOST_ICE
from .criteria.mould import MOULD_BEHIND, MOULD_INSIDE
from .rules import Outcome, Rules
from .settling import State, state_after
from .status import Judged


@dataclass(frozen=True, eq=False, repr=False)
class Today(Judged):
    """The verdict on the wall as it is today, without its new layers.

    A `Verdict` shows these values beside its own, and takes its limits for frost from them. The
    hourly fields of the run are not kept.

    Attributes
    ----------
    case : Case
        The case that was judged.
    rules : Rules
        The limits and the other settings of `assess` that were used.
    table : DataFrame
        A row for each criterion, as in a `Verdict`.
    values : dict
        The value of each row, by its name. For bare masonry, the inner face stands for the planes
        that insulation would cover. [the unit of the row]
    damp : Note or None
        A note if the wall is damp already, and otherwise None.
    heating_demand : float
        The heat lost in the months in which the room loses heat. [kWh/m² a year]
    state : State
        The fields at the end of the settled year, from which a similar wall can start.
    """

    case: Case
    rules: Rules
    table: pd.DataFrame
    values: dict[str, float]
    damp: Note | None
    heating_demand: float
    state: State

    @classmethod
    def of(cls, case: Case, rules: Rules, outcome: Outcome) -> "Today":
        """Keep what is needed of a case's settled and judged year.

        :meta private:
        """
        values, measured = outcome.values, outcome.measured
        table = outcome.table(values)
        if HUMIDITY.name not in measured:  # what a lining would cover is the inner face today
            face = measured[MOULD_INSIDE.name].found.curves["inner face"]["phi"].max()
            values |= {MOULD_BEHIND.name: values[MOULD_INSIDE.name], HUMIDITY.name: float(face)}
        state = state_after(outcome.year.run)
        damp = None if outcome.year.detail else dampness(outcome.year)
        return cls(case, rules, table, values, damp, outcome.heating_demand, state)

    @property
    def lacks(self) -> str:
        """Why its frost cannot be trusted, if it cannot.

        :meta private:
        """
        return str(self.table["missing"].get(MOST_ICE.name, ""))

    def __repr__(self) -> str:
        return f"<the wall as it is today: {self.status}>"


def settled_today(case: Case, rules: Rules, known: Today | None, progress: bool) -> Today:
    """Settle a case from where a ``known`` one ended, unless they are the same."""
    if known and known.rules == rules and _is_same(known.case, case):
        return known
    return Today.of(case, rules, rules.outcome(case, known.state if known else None, progress))


def _is_same(one: Case, other: Case) -> bool:
    """Whether they have the same weather, and are made of the very same things otherwise."""
    ours, theirs = (
        [case.climate, *(v for part in (case.site, *case.wall.layers) for v in vars(part).values())]
        for case in (one, other)
    )
    return len(ours) == len(theirs) and all(map(_is_same_part, ours, theirs))


def _is_same_part(one: object, other: object) -> bool:
    if isinstance(one, pd.DataFrame) and isinstance(other, pd.DataFrame):
        return bool(one.equals(other) and one.attrs == other.attrs)
    are_plain = isinstance(one, float | int | str) and isinstance(other, float | int | str)
    return one == other if are_plain else one is other


def uninsulated_case(case: Case) -> Case | None:
    """The case up to its first inside insulation, or None if it has none."""
    wall, depth = case.wall, 0.0
    _, behind = wall.inner_leaf
    for index, layer in enumerate(wall.layers):
        if layer.role == "insulation" and depth > behind - 1e-9:
            leak_depth = case.site.leak_depth
            site = replace(case.site, leak_depth=leak_depth if (leak_depth or 0) < depth else None)
            kept = list(wall.layers[:index])
            while kept[-1].role in ("cavity", "foil", "contact"):  # they would hang in the room
                kept.pop()
            return replace(case, wall=Wall(kept), site=site)
        depth += getattr(layer, "thickness", 0.0)
    return None
