"""The verdict on a detail: settled from its plane wall, with the worse of its timber's grains."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from tqdm import tqdm

from ..notes import Note, assumed, left_out, unique_notes
from ..progress import progress_bar
from ..transport.interfaces import cut
from ..transport.solver.compiling import started
from ..walls.details.detail import Detail
from ..walls.details.exposed import LIQUID, VAPOUR
from ..walls.run import set_up
from ..walls.stack import nodes_of
from .criteria.damp_timber import TIMBER_WATER
from .parts import depths_of
from .rules import Measured, Outcome, Rules
from .settling import State, first_state, settle, state_after, whole_years
from .status import status_of
from .today import Today
from .verdict import Verdict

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
    detail: Detail, rules: Rules, progress: bool, beside_today: bool = True
) -> Verdict:
    """`assess` of a checked detail. Today's is settled beside it, on a second core."""
    rules = replace(rules, tolerance=min(LOOSER * rules.tolerance, 0.1))
    before = detail.existing if detail.proposes and beside_today else None
    runs = sum(len(one.grains) for one in (detail, before) if one)
    with progress_bar(USUAL_YEARS * runs, "year", progress, detail.name) as bar:
        beside = started(partial(_today, before, rules, bar)) if before else None
        grains = _each_grain(detail, rules, bar)
        today = beside.result() if beside else None
    outcome = _worse(grains)
    if not detail.proposes:
        today = Today.of(detail.case, rules, outcome)
    notes = [*outcome.notes, FREELY_AIRED, ONLY_IN_THE_PLANE, NOT_MODELLED]
    verdict = Verdict.of(outcome, outcome.table({}), today, notes)
    if len(grains) == 1:
        return replace(verdict, detail=detail)
    tables = {grain: one.table({}) for grain, one in grains.items()}
    return replace(
        verdict,
        detail=detail,
        grain=pd.DataFrame({grain: table["value"] for grain, table in tables.items()}),
        notes=unique_notes([_on_the_grain(tables).about(detail.name), *verdict.notes]),
    )


def _today(detail: Detail, rules: Rules, bar: tqdm) -> Today:
    return Today.of(detail.case, rules, _worse(_each_grain(detail, rules, bar)))


def _each_grain(detail: Detail, rules: Rules, bar: tqdm) -> dict[str, Outcome]:
    """Each is settled from where the one before has ended."""
    outcomes, state = {}, _as_the_plane_wall(detail, rules)
    for grain in detail.grains:
        outcomes[grain] = rules.outcome(detail.case, state, bar, detail, grain)
        state = state_after(outcomes[grain].year.run)
    return outcomes


def _as_the_plane_wall(detail: Detail, rules: Rules) -> State:
    """Each node as the settled plane wall is at its depth."""
    planes = []
    for face in detail.faces:
        setup = set_up(whole_years(face)[0], progress=False)
        settled = settle(setup, None, rules.max_years, rules.accelerate, rules.tolerance, False, 1)
        planes.append(state_after(settled.run))
    layout = detail.layout
    mesh = cut(layout.mesh, layout.interfaces)[0] if layout.interfaces else layout.mesh
    x, y = mesh.p[:2]
    state, turned = first_state(x - x.min(), planes[0]), first_state(y, planes[-1])
    for name, piece in layout.pieces.items():
        nodes = nodes_of(mesh, name)
        if piece.turned:
            state.t[nodes], state.phi[nodes] = turned.t[nodes], turned.phi[nodes]
        if piece.role == "joist":
            ends = x[nodes].min(), x.min() + detail.case.wall.thickness
            state.phi[nodes] = np.minimum(state.phi[nodes], np.interp(x[nodes], ends, DAMPEST))
    return state._replace(x=depths_of(mesh))


def _worse(grains: dict[str, Outcome]) -> Outcome:
    """Each row as it is with the less favourable grain, and the year of that with more water.

    Both grains are only bounds, so a row that fails with one alone is marginal.
    """
    outcomes = list(grains.values())

    def worst(name: str) -> Measured:
        rows = [one.measured[name] for one in outcomes]
        row = max(rows, key=lambda one: one.found.value * (-1 if one.criterion.at_least else 1))
        fails = [one.criterion.status(one.found.value) == "fail" for one in rows]
        if any(fails) and not all(fails):
            row = row._replace(criterion=replace(row.criterion, limit=np.inf))
        return row._replace(missing=list(dict.fromkeys(k for one in rows for k in one.missing)))

    shown = max(outcomes, key=lambda one: one.values.get(TIMBER_WATER.name, 0))
    least_settled = max(one.settling.distance for one in outcomes)
    return shown._replace(
        settling=shown.settling._replace(distance=least_settled),
        measured={name: worst(name) for name in shown.measured},
    )


def _on_the_grain(tables: dict[str, pd.DataFrame]) -> Note:
    name = TIMBER_WATER.name
    each = "; ".join(
        f"{grain}, {TIMBER_WATER.rounded(table['value'][name])} % ({status_of(table)})"
        for grain, table in tables.items()
    )
    return assumed(
        "Wood is far more open to water along its grain, and we have no data on how much. So each "
        "row has the worse of two cases: alike in all directions, and along the grain "
        f"{VAPOUR:g} times as open to vapour, with {LIQUID:g} times the absorption. A row fails "
        f"only if it does in both. The timber's water by mass, and each verdict, are: {each}."
    )
