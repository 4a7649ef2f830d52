"""The wall as it is today: it stands beside every row, and is the measure of frost and damp."""

from dataclasses import dataclass, replace

import pandas as pd

from ..notes import Note, doubt
from ..walls.build_up import Wall
from ..walls.case import Case
from ..walls.site import has_rain
from .criteria.criterion import Year
from .criteria.damp import DAMP_ALREADY, HUMIDITY, dampest_inside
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
        A note if the wall is damp even without inside insulation, and otherwise None.
    heating_demand : float
        The heat lost in the months in which the room loses heat. [kWh/m² a year]
    state : State
        The fields at the end of the settled year, from which a similar wall can start.
    bare : Today or None
        If the wall has inside insulation today, the same wall as it stood without.
    """

    case: Case
    rules: Rules
    table: pd.DataFrame
    values: dict[str, float]
    damp: Note | None
    heating_demand: float
    state: State
    bare: "Today | None" = None

    @classmethod
    def of(cls, case: Case, rules: Rules, outcome: Outcome, bare: "Today | None" = None) -> "Today":
        """Keep what is needed of a case's settled and judged year.

        :meta private:
        """
        values, measured, year = outcome.values, outcome.measured, outcome.year
        table = outcome.table(bare.values, bare.lacks) if bare else outcome.table(values)
        if HUMIDITY.name not in measured:  # what a lining would cover is the inner face today
            face = measured[MOULD_INSIDE.name].found.curves["inner face"]["phi"].max()
            values |= {MOULD_BEHIND.name: values[MOULD_INSIDE.name], HUMIDITY.name: float(face)}
        damp = None
        if bare:
            values[DAMP_ALREADY.name], damp = bare.values[DAMP_ALREADY.name], bare.damp
        elif not year.detail:
            values[DAMP_ALREADY.name] = dampest_inside(year).value
            damp = None if measured[MOULD_INSIDE.name].missing else _dampness(year, rules)
        state = state_after(year.run)
        return cls(case, rules, table, values, damp, outcome.heating_demand, state, bare)

    @property
    def lacks(self) -> str:
        """Why its frost cannot be trusted, if it cannot.

        :meta private:
        """
        return str(self.table["missing"].get(MOST_ICE.name, ""))

    def __repr__(self) -> str:
        return f"<the wall as it is today: {self.status}>"


def settled_today(case: Case, rules: Rules, known: Today | None) -> Today:
    """Settle a case from where a ``known`` one ended, unless they are the same."""
    if known and known.rules == rules and _is_same(known.case, case):
        return known
    before = uninsulated_case(case)
    bare = settled_today(before, rules, known and known.bare) if before else None
    outcome = rules.outcome(case, known.state if known else None, progress=False)
    return Today.of(case, rules, outcome, bare)


def _dampness(year: Year, rules: Rules) -> Note | None:
    """What to say of a wall that is damp as it stands. Rain is blamed only if it is the cause."""
    found, case = dampest_inside(year), year.case
    if found.value <= HUMIDITY.marginal:
        return None
    wets_the_room = year.run.simulation.surfaces["right"].total_water[-1] <= 0
    is_rain = has_rain(case.weather) and case.site.rain_exposure > 0
    may_be_the_room = not wets_the_room or year.phi[:, year.x.argmax()].max() > HUMIDITY.marginal
    if is_rain and may_be_the_room:  # then only a year without rain can tell
        site = replace(case.site, rain_exposure=0.0)
        sheltered = rules.outcome(replace(case, site=site), None, progress=False)
        is_rain = dampest_inside(sheltered.year).value <= HUMIDITY.marginal
    if is_rain:
        origin, cure = "outside", "rain protection"
    elif may_be_the_room:
        origin, cure = "the room", "drier air"
    else:
        origin, cure = "the outside air", "a lining that lets it dry"
    return doubt(
        f"The wall is damp already: φ reaches {found.value:.2f} at {found.place}. The water comes "
        f"from {origin}, so it needs {cure} before any insulation.",
        topic="damp",
    )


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


def without_new_linings(case: Case) -> Case:
    """The case without what is proposed on its inside. What is proposed outside stays."""
    old = [index for index, layer in enumerate(case.wall.layers) if not layer.new]
    if not old:
        raise ValueError("All layers of this wall are new, so there is none to insulate.")
    return replace(case, wall=Wall(case.wall.layers[: old[-1] + 1]))


def without_linings(case: Case) -> Case:
    """Remove a case's inside insulation, and any new layers on its inside.

    Parameters
    ----------
    case : Case
        A case with at least one layer that is not new.

    Returns
    -------
    Case
        The case without those layers, and without any layers between that insulation and the room.
    """
    base = without_new_linings(case)
    return uninsulated_case(base) or base
