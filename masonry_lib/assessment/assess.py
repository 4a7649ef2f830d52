"""From a case to a verdict: settle the wall, judge its year beside today's, and sum up."""

import multiprocessing
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ..notes import Note, assumed, left_out, unique_notes
from ..progress import progress_bar
from ..transport.solver.compiling import start_in_thread
from ..walls.case import Case, checked_case
from ..walls.details.detail import Detail, details_of
from ..walls.variants import existing_case, uninsulated_case, without_linings
from .criteria.damp import DAMP_ALREADY
from .criteria.frost import DEEPEST_ICE, FROST, MOST_ICE
from .in_detail import NOT_MODELLED, verdict_on_detail
from .needs import YEAR
from .outcome import Outcome, judge_plane
from .rules import Limits, Rules
from .settling import WallState, state_after
from .today import Today, make_today, settle_today
from .verdict import Verdict, make_verdict

LONG_RECORD = 10 * YEAR  # then today's wall is settled first, lest two runs' fields be held at once
ITS_OWN_MEASURE = left_out(
    "Ice forms in the wall as it is today. Only what insulation adds to that is judged, so frost "
    "cannot fail it. Look at the outer face for damage from today's frost."
)


def assess(
    case: Case | Detail,
    *,
    sensitivity: tuple[str | None, str | None] = (None, None),
    limits: Limits | None = None,
    start: Verdict | None = None,
    today_from: Verdict | None = None,
    max_years: int = 40,
    accelerate: bool = True,
    tolerance: float = 1e-2,
    beside_today: bool = True,
    progress: bool = True,
) -> Verdict:
    """Judge a wall for mould, damp, decay and frost. The result is a screening, not a certificate.

    The weather is repeated until the wall has settled, which means that its water content repeats
    from year to year. That last year is judged. A wall with new layers is also settled without
    them, for comparison. A case's details are judged with it, and count in its status.

    Parameters
    ----------
    case : Case or detail
        The wall, its site and its room. If you give a detail, as in ``assess(corner(case))``, only
        that detail is judged.
    sensitivity : pair of str or None
        The sensitivity to mould of the inner face, and of the layers behind it, as in
        `mould_index`. With None, each material has its own, and the face is at least "sensitive".
    limits : dict, optional
        Your own limits, by the name of the verdict's row. Each is one number, or a pair (marginal
        from, fails beyond). The U-values, the decrement and the delay count in the status only if
        you give them a limit. [the unit of the row]
    start : Verdict, optional
        The verdict on a similar wall. Starting from its state, this wall settles sooner. A detail
        always starts from its own plane wall.
    today_from : Verdict, optional
        An earlier verdict. Today's wall and each of its details are taken from it if they are the
        same, and are not settled again. None takes ``start``.
    max_years : int
        The largest number of times that the weather is run.
    accelerate : bool
        Whether the start of each year is extrapolated from the years before, to settle sooner.
    tolerance : float
        The error allowed in one time step, as in `simulate`. [-]
    beside_today : bool
        Whether each detail is also settled without its new layers. The plane wall always is, on a
        second core, because its frost and its damp are judged by that.
    progress : bool
        Whether to show progress bars.

    Returns
    -------
    Verdict
        The ``status``, its ``reason``, and a ``table`` with a row for each criterion.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> wall = [ml.Layer(ml.CATALOGUE["solid brick ZC"], 0.38)]
    >>> case = ml.Case(wall, ml.Site(ml.example_weather(), azimuth=135))
    >>> verdict = ml.assess(case, progress=False)
    >>> print(f"{verdict.status}, U = {verdict.u_dry:.1f} W/(m² K)")
    pass, U = 1.7 W/(m² K)
    """
    rules = Rules(limits, sensitivity, max_years, accelerate, tolerance)
    for name, other in {"start": start, "today_from": today_from}.items():
        if not isinstance(other, Verdict | None):
            raise ValueError(f"{name} must be the verdict on another wall.")
    today_from = today_from or start
    checked_case(case.case if isinstance(case, Detail) else case).wall.tabulate(progress)
    rules.check(case)
    case.warn_of_assumptions()

    if isinstance(case, Detail):
        return verdict_on_detail(case, rules, progress, beside_today, today_from)
    cached = today_from.today if today_from and not today_from.detail else None
    state = state_after(start.run) if start and not start.detail else None
    verdict = verdict_on_plane(case, rules, cached, state, progress)
    earlier = today_from.details if today_from else {}
    details = [
        verdict_on_detail(detail, rules, progress, beside_today, earlier.get(detail.name))
        for detail in details_of(case)
    ]
    return with_details(verdict, details)


def verdict_on_plane(
    case: Case, rules: Rules, cached: Today | None, start: WallState | None, progress: bool
) -> Verdict:
    """Judge a case's plane wall beside a reference wall, which may be ``cached`` already.

    The reference is the wall without its new layers. If none is new, it is the wall without its
    inside insulation.
    """
    plane, has_new_layers = case.plane, case.wall.has_new_layers
    reference_case = existing_case(plane) if has_new_layers else uninsulated_case(plane)
    if cached and cached.bare and not has_new_layers:
        cached = cached.bare
    thread = None
    if reference_case:
        thread = start_in_thread(partial(settle_today, reference_case, rules, cached))
        if len(case.weather) > LONG_RECORD or multiprocessing.parent_process():
            thread.result()  # a worker of a sweep has no second core to spare
    with progress_bar(rules.max_years, "year", progress, "the wall") as bar:
        outcome = judge_plane(plane, rules, start, bar)
    reference = thread.result() if thread else None

    today = reference if has_new_layers else make_today(case, rules, outcome, reference)
    notes = [*outcome.notes, *_not_judged(case)]
    if not today:
        return make_verdict(outcome, outcome.table({}), None, notes)
    return _compare_with_today(case, rules, outcome, today, notes)


def _compare_with_today(
    case: Case, rules: Rules, outcome: Outcome, today: Today, notes: list[Note]
) -> Verdict:
    """Frost counts from the wall without inside insulation, and so does the damp before it."""
    frost_reference = damp_reference = today.bare or today
    if damp_reference.damp and case.wall.has_new_layers:  # what is proposed outside may dry it
        if uninsulated_case(case.plane):
            damp_reference = settle_today(without_linings(case.plane), rules, frost_reference)
        else:
            damp_reference = make_today(case, rules, outcome)
    if damp_reference.damp:
        notes.insert(0, damp_reference.damp)
    if today.bare:
        notes.append(_frost_reference_note(today.bare))
    elif not case.wall.has_new_layers and today.values[MOST_ICE.name]:
        notes.append(ITS_OWN_MEASURE)
    values = frost_reference.values | {DAMP_ALREADY.name: damp_reference.values[DAMP_ALREADY.name]}
    return make_verdict(outcome, outcome.table(values, frost_reference.frost_missing), today, notes)


def with_details(verdict: Verdict, details: Iterable[Verdict]) -> Verdict:
    """The verdict on a plane wall, with those on some of its details and their notes."""
    by_name = {judged.detail.name: judged for judged in details if judged.detail}
    notes = [note for judged in (verdict, *by_name.values()) for note in judged.notes]
    return replace(verdict, details=by_name, notes=unique_notes(notes))


def _not_judged(case: Case) -> list[Note]:
    words = (
        "Only the plane wall is judged, and no joist's end, reveal, corner or other thermal "
        "bridge. Inside insulation most often fails there."
    )
    if names := ", ".join(detail.name for detail in case.details):
        words = f"No other thermal bridge is judged than these: {names}."
    return [NOT_MODELLED, left_out(words)]


def _frost_reference_note(bare: Today) -> Note:
    cycles, ice, depth = (bare.values[row.name] for row in (FROST, MOST_ICE, DEEPEST_ICE))
    return assumed(
        "Frost is judged beside the wall as it stood without its inside insulation: "
        f"{cycles:.0f} cycles a year, with {ice:.1f} kg/m² of ice to {depth:.2f} m."
    )
