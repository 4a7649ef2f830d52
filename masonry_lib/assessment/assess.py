"""From a case to a verdict: settle the wall, judge its year beside today's, and sum up."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ..notes import Note, NoteWarning, assumed, each_once, left_out
from ..walls.build_up import Layers, Wall
from ..walls.case import Case, as_case
from ..walls.room import Climate
from .criteria.frost import DEEPEST_ICE, FROST, MOST_ICE
from .criteria.heat_loss import U_MOIST
from .needs import YEAR
from .rules import Limits, Rules
from .settling import state_after
from .today import Today, existing_case, settled_today, uninsulated_case
from .verdict import Verdict

LONG_RECORD = 10 * YEAR  # then today's wall is settled first, lest two runs' fields be held at once
NOT_MODELLED = left_out(
    "Salts, air leaks, thermal bridges, beam ends and rising damp are not modelled."
)
CLOSED_UP = assumed(
    "A new layer lies between old ones. Today's wall is taken to have no gap in its place."
)
ITS_OWN_MEASURE = left_out(
    "Ice forms in the wall as it is today. That is its own measure, so frost cannot fail it. "
    "Whether it stands that frost shows on its face."
)


def assess(
    layers: Case | Wall | Layers,
    weather: pd.DataFrame | None = None,
    azimuth: float | None = None,
    *,
    room: Climate | None = None,
    leak: float | None = None,
    leak_depth: float | None = None,
    insulation: Sequence[int] | None = None,
    sensitivity: tuple[str | None, str | None] = (None, None),
    limits: Limits | None = None,
    start: Verdict | None = None,
    max_years: int = 40,
    accelerate: bool = True,
    tolerance: float = 1e-2,
    beside_today: bool = True,
    progress: bool = True,
    **face: float,
) -> Verdict:
    """Repeat a `Case`'s weather until its wall has settled, and judge that year: ``assess(case)``.

    A wall with new layers is also settled without them, and that stands beside every row.

    sensitivity
        To mould, of the inner face and of all that lies behind it; see `mould_index`. By default
        each material has its own, and the face is at least "sensitive".
    limits
        {row: limit}, or {row: (marginal from, fails beyond)}. The U-values, the decrement and the
        delay count only if they have one.
    start
        The verdict on a similar wall, from whose state this one settles sooner.
    max_years, accelerate, tolerance
        How often the weather may be run, whether to extrapolate between the runs, and the
        tolerance of `simulate`.
    beside_today
        False saves time: today's wall is then left out, unless it may be needed to judge frost.
    layers, insulation, weather, azimuth, leak, leak_depth, face, room
        In place of a case: the arguments of its `Wall`, the fields of its `Site`, and its room.
        The roles in a list of (material, thickness in m) are guessed, and the notes say how.
        Beside a case, these change it for this verdict.
    """
    face.pop("repeat", None)  # settling repeats the weather as often as is needed
    site = {"azimuth": azimuth, "leak": leak, "leak_depth": leak_depth, **face}
    case = as_case(layers, weather, room, insulation, site)
    rules = Rules(limits, sensitivity, max_years, accelerate, tolerance)
    if not isinstance(start, Verdict | None):
        raise ValueError("start must be the verdict on another wall.")
    case.wall.tabulate(progress)
    rules.check(case)
    case.tell_assumptions()
    return verdict_on(case, rules, start.today if start else None, start, progress, beside_today)


def verdict_on(
    case: Case,
    rules: Rules,
    known: Today | None,
    start: Verdict | None,
    progress: bool,
    beside_today: bool = True,
) -> Verdict:
    """`assess` of a checked case. The wall as it is today may be ``known`` already."""
    proposes = any(layer.new for layer in case.wall.layers)
    before = existing_case(case) if proposes else uninsulated_case(case)
    measure = None  # of frost
    if before and ((proposes and beside_today) or len(case.weather) > LONG_RECORD):
        measure = settled_today(before, rules, known, progress)
    outcome = rules.outcome(case, state_after(start.run) if start else None, progress)
    settling, values, notes = outcome.settling, outcome.values, outcome.notes
    freezes = bool(values.get(FROST.name) or values.get(MOST_ICE.name))
    if freezes and not before and not proposes:
        notes.append(ITS_OWN_MEASURE)
    if freezes and before and not measure:
        measure = settled_today(before, rules, known, progress)
    if measure and not proposes:
        notes.append(_beside_the_bare_wall(measure))

    today = measure if proposes else Today.of(case, rules, outcome)
    measure = measure or today
    table = outcome.table(measure.values, measure.lacks) if measure else outcome.table({})
    table.insert(1, "existing", pd.Series(today.values if today else {}, dtype=float))
    if today and not proposes:
        today = replace(today, table=table)  # with frost as it is judged here
    if _has_new_between_old(case.wall):
        notes.append(CLOSED_UP)
    if today and today.damp:
        notes.insert(0, today.damp)

    return Verdict(
        table=table,
        u_dry=settling.run.u_value,
        u_moist=values[U_MOIST.name],
        settled=settling.settled,
        years=settling.years,
        distance=settling.distance,
        wall=settling.run,
        curves={k: v for one in outcome.measured.values() for k, v in one.found.curves.items()},
        notes=each_once([*notes, NOT_MODELLED, *NoteWarning.tell(settling.doubts)]),
        is_example=case.weather.attrs.get("example", False),
        today=today,
        heating_demand=outcome.heating_demand,
    )


def _has_new_between_old(wall: Wall) -> bool:
    old = [index for index, layer in enumerate(wall.solids) if not layer.new]
    return bool(old) and old[-1] - old[0] >= len(old)


def _beside_the_bare_wall(bare: Today) -> Note:
    cycles, ice, depth = (bare.values[one.name] for one in (FROST, MOST_ICE, DEEPEST_ICE))
    return assumed(
        "No layer is marked as new, so frost is judged beside the wall without its inside "
        f"insulation: {cycles:.0f} cycles a year, with {ice:.1f} kg/m² of ice to {depth:.2f} m."
    )
