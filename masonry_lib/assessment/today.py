"""The wall as it is today: it stands beside every row, and is the measure of frost and damp."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from ..checks import Array
from ..notes import Note, doubt
from ..walls.case import Case
from ..walls.details.detail import Detail
from ..walls.site import has_rain
from ..walls.variants import uninsulated_case
from .criteria.criterion import Year
from .criteria.damp import DAMP_ALREADY, HUMIDITY, dampest_inside
from .criteria.frost import MOST_ICE
from .criteria.mould import MOULD_BEHIND, MOULD_INSIDE
from .outcome import Outcome, judge_plane
from .rules import Rules
from .settling import WallState, state_after
from .status import Judged


@dataclass(frozen=True, eq=False, repr=False)
class Today(Judged):
    """The verdict on the wall as it is today, without its new layers.

    A `Verdict` shows these values beside its own, and takes its limits for frost from them. The
    hourly fields of the run are not kept.

    - ``case``: The case that was judged.
    - ``rules``: The limits and the other settings of `assess` that were used.
    - ``table``: A row for each criterion, as in a `Verdict`.
    - ``values``: The value of each row, by its name. For bare masonry, the inner face stands for
      the planes that insulation would cover. [the unit of the row]
    - ``damp``: A note if the wall is damp even without inside insulation, and otherwise None.
    - ``heating_demand``: The heat lost in the months in which the room loses heat. [kWh/m² a year]
    - ``water``: The water in the wall at each hour of the settled year. [kg/m²]
    - ``state``: The fields at the end of the settled year, from which a similar wall can start.
    - ``bare``: If the wall has inside insulation today, the same wall as it stood without.
    """

    case: Case
    rules: Rules
    table: pd.DataFrame
    values: dict[str, float]
    damp: Note | None
    heating_demand: float
    water: Array
    state: WallState
    bare: "Today | None" = None

    @property
    def frost_missing(self) -> str:
        """Why its frost cannot be trusted, or else nothing."""
        return str(self.table["missing"].get(MOST_ICE.name, ""))

    def __repr__(self) -> str:
        return f"<the wall as it is today: {self.status}>"


def make_today(case: Case, rules: Rules, outcome: Outcome, bare: Today | None = None) -> Today:
    """Keep what is needed of a case's settled and judged year."""
    values, year, inner_face = outcome.values, outcome.year, outcome.rows[MOULD_INSIDE.name]
    table = outcome.table(bare.values, bare.frost_missing) if bare else outcome.table(values)
    if HUMIDITY.name not in values:  # what a lining would cover is the inner face today
        values[MOULD_BEHIND.name] = inner_face.found.value
        values[HUMIDITY.name] = float(inner_face.found.curves["inner face"]["phi"].max())
    damp = None
    if bare:
        values[DAMP_ALREADY.name], damp = bare.values[DAMP_ALREADY.name], bare.damp
    elif year.section.is_plane:
        values[DAMP_ALREADY.name] = dampest_inside(year).value
        damp = None if inner_face.missing else _damp_note(year, rules)
    water, state = np.array(year.run.water), state_after(year.run)
    return Today(case, rules, table, values, damp, outcome.heating_demand, water, state, bare)


def settle_today(case: Case, rules: Rules, cached: Today | None) -> Today:
    """Settle a case from where a ``cached`` one ended, or take that one if they are the same."""
    if cached and cached.rules == rules and _is_same_case(cached.case, case):
        return cached
    uninsulated = uninsulated_case(case)
    bare = settle_today(uninsulated, rules, cached and cached.bare) if uninsulated else None
    return make_today(case, rules, judge_plane(case, rules, cached.state if cached else None), bare)


def _damp_note(year: Year, rules: Rules) -> Note | None:
    """What to say of a wall that is damp as it stands. Rain is blamed only if it is the cause."""
    found, case = dampest_inside(year), year.case
    if found.value <= HUMIDITY.marginal:
        return None
    wets_the_room = year.run.simulation.surfaces["right"].total_water[-1] <= 0
    is_rain = has_rain(case.weather) and case.site.rain_exposure > 0
    may_be_the_room = not wets_the_room or year.phi[:, year.x.argmax()].max() > HUMIDITY.marginal
    if is_rain and may_be_the_room:  # then only a year without rain can tell
        sheltered = judge_plane(replace(case, site=replace(case.site, rain_exposure=0.0)), rules)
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


def is_same_detail(detail: Detail, other: Detail) -> bool:
    """Whether two details have the same dimensions, in the same case."""

    def inputs(detail: Detail) -> list[object]:
        own = (getattr(detail, field.name) for field in fields(detail) if field.name != "case")
        return [type(detail), *own]

    return _is_same(inputs(detail), inputs(other)) and _is_same_case(detail.case, other.case)


def _is_same_case(case: Case, other: Case) -> bool:
    def inputs(case: Case) -> list[object]:
        parts = case.site, *case.wall.layers
        return [case.climate, *(value for part in parts for value in vars(part).values())]

    return _is_same(inputs(case), inputs(other))


def _is_same(first: object, second: object) -> bool:
    """Plain values and tables may be equal. Materials must be one, as their == ignores the kind."""
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_is_same, first, second))
    if isinstance(first, dict) and isinstance(second, dict):
        return _is_same([*first, *first.values()], [*second, *second.values()])
    if isinstance(first, pd.DataFrame) and isinstance(second, pd.DataFrame):
        return bool(first.equals(second) and first.attrs == second.attrs)
    are_plain = isinstance(first, float | int | str) and isinstance(second, float | int | str)
    return first == second if are_plain else first is second
