"""The verdict on a detail: settled from its plane wall, with the worse of its timber's grains."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from tqdm import tqdm

from ..notes import Note, assumed, left_out, unique_notes
from ..progress import progress_bar
from ..transport.interfaces import split_at_interfaces
from ..transport.solver.compiling import start_in_thread
from ..walls.details.detail import Detail
from ..walls.plane import plane_section
from ..walls.section import GRAIN_LIQUID, GRAIN_VAPOUR, Section
from .criteria.damp_timber import TIMBER_WATER
from .outcome import Outcome, Row, judge_section
from .parts import depths_of
from .rules import Rules
from .settling import WallState, cut_to_whole_years, initial_state, settle, state_after
from .status import status_of
from .today import Today, is_same_detail, make_today
from .verdict import Verdict, make_verdict

USUAL_YEARS = 3  # in which a detail settles, for the length of its progress bar
DAMPEST = (0.98, 0.55)  # the φ from which a joist starts at most: at its end, and in the room
LOOSER = 3  # the steps of a detail err by far less than its mesh does, even so
ONLY_IN_THE_PLANE = left_out(
    "At a detail, frost, condensate and what lies under outside insulation are not judged. The "
    "verdict on the plane wall has them."
)
FREELY_AIRED = assumed(
    "In a detail's year, the room's air reaches every face as freely as it does the plane wall. "
    "Only f_Rsi allows for the still air in a corner or behind a curtain."
)
NOT_MODELLED = left_out("Salts, air leaks and rising damp are not modelled.")


def verdict_on_detail(
    detail: Detail,
    rules: Rules,
    progress: bool,
    beside_today: bool = True,
    earlier: Verdict | None = None,
) -> Verdict:
    """Judge a detail. The detail as it is today is settled beside it, on a second core.

    That is spared if an ``earlier`` verdict has settled the same.
    """
    rules = replace(rules, tolerance=min(LOOSER * rules.tolerance, 0.1))
    existing = detail.existing if detail.has_new_parts and beside_today else None
    today = _known_today(existing, rules, earlier) if existing and earlier else None
    unsettled = None if today else existing
    runs = len(detail.sections_by_grain()) * (2 if unsettled else 1)
    with progress_bar(USUAL_YEARS * runs, "year", progress, detail.name) as bar:
        thread = unsettled and start_in_thread(partial(_settle_existing, unsettled, rules, bar))
        grains = _judge_each_grain(detail, rules, bar)
        today = thread.result() if thread else today
    outcome = _worst_of_grains(list(grains.values()))
    if not detail.has_new_parts:
        today = make_today(detail.case, rules, outcome)
    notes = [*outcome.notes, FREELY_AIRED, ONLY_IN_THE_PLANE, NOT_MODELLED]
    table = outcome.table(today.values) if today else outcome.table({}, "not judged")
    verdict = replace(make_verdict(outcome, table, today, notes), detail=detail)
    if len(grains) == 1:
        return verdict
    tables = {grain: outcome.table({}) for grain, outcome in grains.items()}
    return replace(
        verdict,
        grain=pd.DataFrame({grain: table["value"] for grain, table in tables.items()}),
        notes=unique_notes([_grain_note(tables).about(detail.name), *verdict.notes]),
    )


def _known_today(existing: Detail, rules: Rules, earlier: Verdict) -> Today | None:
    today, theirs = earlier.today, earlier.detail and earlier.detail.existing
    is_same = today and theirs and today.rules == rules and is_same_detail(theirs, existing)
    return today if is_same else None


def _settle_existing(detail: Detail, rules: Rules, bar: tqdm) -> Today:
    outcomes = list(_judge_each_grain(detail, rules, bar).values())
    return make_today(detail.case, rules, _worst_of_grains(outcomes))


def _judge_each_grain(detail: Detail, rules: Rules, bar: tqdm) -> dict[str, Outcome]:
    """Each grain is settled from where the one before has ended."""
    case, notes = cut_to_whole_years(detail.case)
    if notes:
        detail = detail.on(case)
    outcomes, state = {}, _state_of_plane_wall(detail.section, rules)
    for grain, section in detail.sections_by_grain().items():
        outcome = judge_section(section, case, rules, state, bar)
        outcomes[grain] = outcome._replace(notes=[*notes, *outcome.notes])
        state = state_after(outcome.year.run)
    return outcomes


def _state_of_plane_wall(section: Section, rules: Rules) -> WallState:
    """Each node of a detail as the settled plane wall is at its depth."""
    planes = []
    for site in section.sites:
        settled = settle(plane_section(replace(section.case, site=site)), rules, condensate_limit=1)
        planes.append(state_after(settled.run))
    mesh = section.mesh
    if section.interfaces:
        mesh = split_at_interfaces(mesh, section.interfaces)[0]
    x, y = mesh.p[:2]
    state, turned = initial_state(x - x.min(), planes[0]), initial_state(y, planes[-1])
    for name, region in section.regions.items():
        nodes = np.unique(mesh.t[:, mesh.subdomains[name]])
        if region.turned:
            state.t[nodes], state.phi[nodes] = turned.t[nodes], turned.phi[nodes]
        if region.role == "joist":
            ends = x[nodes].min(), x.min() + section.wall.thickness
            state.phi[nodes] = np.minimum(state.phi[nodes], np.interp(x[nodes], ends, DAMPEST))
    return state._replace(x=depths_of(mesh))


def _worst_of_grains(outcomes: list[Outcome]) -> Outcome:
    """Each row as it is with the less favourable grain, and the year of that with more water."""
    wettest = max(outcomes, key=lambda outcome: outcome.values.get(TIMBER_WATER.name, 0))
    distance = max(outcome.settling.distance for outcome in outcomes)
    rows = {name: _worst_row([outcome.rows[name] for outcome in outcomes]) for name in wettest.rows}
    return wettest._replace(settling=wettest.settling._replace(distance=distance), rows=rows)


def _worst_row(rows: list[Row]) -> Row:
    """Both grains are only bounds, so a row that fails with one alone is marginal."""
    sign = -1 if rows[0].criterion.at_least else 1
    criterion, found, _ = rows[np.argmax([sign * row.found.value for row in rows])]  # or a NaN
    fails = [row.criterion.status(row.found.value) == "fail" for row in rows]
    if any(fails) and not all(fails):
        criterion = replace(criterion, limit=sign * np.inf)
    missing = [words for row in rows for words in row.missing]
    return Row(criterion, found, list(dict.fromkeys(missing)))


def _grain_note(tables: dict[str, pd.DataFrame]) -> Note:
    name = TIMBER_WATER.name
    each = " and ".join(
        f"{TIMBER_WATER.rounded(table['value'][name])} % ({status_of(table)})"
        for table in tables.values()
    )
    return assumed(
        "Wood is far more open to water along its grain, and we have no data on how much. So each "
        "row has the worse of two cases: alike in all directions, and along the grain "
        f"{GRAIN_VAPOUR:g} times as open to vapour, with {GRAIN_LIQUID:g} times the absorption. "
        "A row fails only if it does in both. In these two cases, the timber's water by mass and "
        f"the verdict are {each}."
    )
