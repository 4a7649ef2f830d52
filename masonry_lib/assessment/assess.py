"""From a case to a verdict: settle the wall, judge its year beside today's, and sum up."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from ..notes import Note, assumed, each_once, left_out
from ..walls.build_up import Layers, Wall
from ..walls.case import Case, as_case, existing_case
from ..walls.details.detail import Detail
from ..walls.room import Climate
from .criteria.frost import DEEPEST_ICE, FROST, MOST_ICE
from .in_detail import NOT_MODELLED, verdict_on_detail
from .needs import YEAR
from .rules import Limits, Rules
from .settling import state_after
from .today import Today, settled_today, uninsulated_case
from .verdict import Verdict

LONG_RECORD = 10 * YEAR  # then today's wall is settled first, lest two runs' fields be held at once
CLOSED_UP = assumed(
    "A new layer lies between old ones. Today's wall is taken to have no gap in its place."
)
ITS_OWN_MEASURE = left_out(
    "Ice forms in the wall as it is today. That is its own measure, so frost cannot fail it. "
    "Whether it stands that frost shows on its face."
)


def assess(
    layers: Case | Detail | Wall | Layers,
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
    The case's details are judged with it, and count in its status. Given a `Detail`, as in
    ``assess(corner(case))``, that alone is judged.

    sensitivity
        To mould, of the inner face and of all that lies behind it; see `mould_index`. By default
        each material has its own, and the face is at least "sensitive".
    limits
        {row: limit}, or {row: (marginal from, fails beyond)}. The U-values, the decrement and the
        delay count only if they have one.
    start
        The verdict on a similar wall, from whose state this one settles sooner. A detail starts
        from its plane wall.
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
    detail, layers = (layers, layers.case) if isinstance(layers, Detail) else (None, layers)
    case = as_case(layers, weather, room, insulation, site)
    rules = Rules(limits, sensitivity, max_years, accelerate, tolerance)
    if not isinstance(start, Verdict | None):
        raise ValueError("start must be the verdict on another wall.")
    case.wall.tabulate(progress)
    detail = detail and detail.on(case)
    rules.check(detail or case)
    (detail or case).tell_assumptions()
    if detail:
        return verdict_on_detail(detail, rules, progress, beside_today)
    start = None if start and start.detail else start
    plane = verdict_on(case, rules, start.today if start else None, start, progress, beside_today)
    details = (verdict_on_detail(one, rules, progress, beside_today) for one in case.details)
    return with_details(plane, details)


def verdict_on(
    case: Case,
    rules: Rules,
    known: Today | None,
    start: Verdict | None,
    progress: bool,
    beside_today: bool = True,
) -> Verdict:
    """`assess` of a checked case's plane wall. The wall as it is today may be ``known`` already."""
    proposes = any(layer.new for layer in case.wall.layers)
    before = existing_case(case.plane) if proposes else uninsulated_case(case.plane)
    measure = None  # of frost
    if before and ((proposes and beside_today) or len(case.weather) > LONG_RECORD):
        measure = settled_today(before, rules, known, progress)
    outcome = rules.outcome(case, state_after(start.run) if start else None, progress)
    values, notes = outcome.values, outcome.notes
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
    if _has_new_between_old(case.wall):
        notes.append(CLOSED_UP)
    if today and today.damp:
        notes.insert(0, today.damp)
    if today and not proposes:
        today = replace(today, table=table)  # with frost as it is judged here
    return Verdict.of(outcome, table, today, [*notes, NOT_MODELLED, _not_looked_at(case)])


def with_details(verdict: Verdict, details: Iterable[Verdict]) -> Verdict:
    """The verdict on a plane wall, with those on some of its details and their notes."""
    judged = {one.detail.name: one for one in details if one.detail}
    notes = [note for one in (verdict, *judged.values()) for note in one.notes]
    return replace(verdict, details=judged, notes=each_once(notes))


def _not_looked_at(case: Case) -> Note:
    if not case.details:
        return left_out(
            "Only the plane wall is judged, and no joist's end, reveal, corner or other thermal "
            "bridge. Inside insulation most often fails there."
        )
    names = ", ".join(one.name for one in case.details)
    return left_out(f"No other thermal bridge is judged than these: {names}.")


def _has_new_between_old(wall: Wall) -> bool:
    old = [index for index, layer in enumerate(wall.solids) if not layer.new]
    return bool(old) and old[-1] - old[0] >= len(old)


def _beside_the_bare_wall(bare: Today) -> Note:
    cycles, ice, depth = (bare.values[one.name] for one in (FROST, MOST_ICE, DEEPEST_ICE))
    return assumed(
        "No layer is marked as new, so frost is judged beside the wall without its inside "
        f"insulation: {cycles:.0f} cycles a year, with {ice:.1f} kg/m² of ice to {depth:.2f} m."
    )
