"""From a case to a verdict: settle the wall, judge its year beside today's, and sum up."""

import multiprocessing
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ..notes import Note, assumed, left_out, unique_notes
from ..transport.solver.compiling import started
from ..walls.build_up import Layers, Wall
from ..walls.case import Case, as_case, existing_case
from ..walls.details.detail import Detail
from ..walls.room import Climate
from .criteria.damp import DAMP_ALREADY
from .criteria.frost import DEEPEST_ICE, FROST, MOST_ICE
from .in_detail import NOT_MODELLED, verdict_on_detail
from .needs import YEAR
from .rules import Limits, Rules
from .settling import state_after
from .today import Today, settled_today, uninsulated_case, without_linings
from .verdict import Verdict

LONG_RECORD = 10 * YEAR  # then today's wall is settled first, lest two runs' fields be held at once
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
    """Judge a wall for mould, damp, decay and frost. The result is a screening, not a certificate.

    The weather is repeated until the wall has settled, which means that its water content repeats
    from year to year. That last year is judged. A wall with new layers is also settled without
    them, for comparison. A case's details are judged with it, and count in its status.

    The usual call is ``assess(case)``. In place of a case, you can give a wall with its
    ``weather``, ``azimuth`` and ``room``. With a case, those arguments change it for this verdict.

    Parameters
    ----------
    layers : Case, detail, Wall or list
        The case, or its wall, or a list of layers such as pairs of material and thickness [m]. The
        roles of such pairs are guessed, and the notes say how. If you give a detail, as in
        ``assess(corner(case))``, only that detail is judged.
    weather : DataFrame, optional
        The hourly weather, from `read_weather`. None takes the case's weather.
    azimuth : float, optional
        The direction that the wall faces, clockwise from north. None takes the case's azimuth, or
        the face with the most driving rain if there is no case. [degrees]
    room : str, DataFrame or Air, optional
        The room's air, as `room_climate` takes it. None takes the case's room, or "EN 15026 normal"
        if there is no case.
    leak : float, optional
        The share of the rain on the face that gets behind it. None keeps the site's value. [-]
    leak_depth : float, optional
        The depth at which that water is released. None keeps the site's value. [m]
    insulation : list of int, optional
        The numbers of all layers that insulate, as in `Wall`. None leaves the roles as they are.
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
    **face : float
        Further fields of the site, such as ``rain_exposure=0.2``. [as in `Site`]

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
    plane = verdict_on(case, rules, start.today if start else None, start, progress)
    details = (verdict_on_detail(one, rules, progress, beside_today) for one in case.details)
    return with_details(plane, details)


def verdict_on(
    case: Case, rules: Rules, known: Today | None, start: Verdict | None, progress: bool
) -> Verdict:
    """`assess` of a checked case's plane wall. The wall as it is today may be ``known`` already."""
    proposes = any(layer.new for layer in case.wall.layers)
    before = existing_case(case.plane) if proposes else uninsulated_case(case.plane)
    known = known.bare if known and known.bare and not proposes else known
    beside = started(partial(settled_today, before, rules, known)) if before else None
    if beside and (len(case.weather) > LONG_RECORD or multiprocessing.parent_process()):
        beside.result()  # a worker of a sweep has no second core to spare
    outcome = rules.outcome(case, state_after(start.run) if start else None, progress)
    stood, notes = beside.result() if beside else None, [*outcome.notes, *_not_looked_at(case)]
    today = stood if proposes else Today.of(case, rules, outcome, stood)
    if not today:
        return Verdict.of(outcome, outcome.table({}), None, notes)

    bare = unlined = today.bare or today
    if bare.damp and proposes:  # what is proposed outside may dry it
        if uninsulated_case(case.plane):
            unlined = settled_today(without_linings(case.plane), rules, bare)
        else:
            unlined = Today.of(case, rules, outcome)
    if unlined.damp:
        notes.insert(0, unlined.damp)
    if today.bare:
        notes.append(_beside_the_bare_wall(bare))
    elif not proposes and bare.values[MOST_ICE.name]:
        notes.append(ITS_OWN_MEASURE)
    measure = bare.values | {DAMP_ALREADY.name: unlined.values[DAMP_ALREADY.name]}
    return Verdict.of(outcome, outcome.table(measure, bare.lacks), today, notes)


def with_details(verdict: Verdict, details: Iterable[Verdict]) -> Verdict:
    """The verdict on a plane wall, with those on some of its details and their notes."""
    judged = {one.detail.name: one for one in details if one.detail}
    notes = [note for one in (verdict, *judged.values()) for note in one.notes]
    return replace(verdict, details=judged, notes=unique_notes(notes))


def _not_looked_at(case: Case) -> list[Note]:
    words = (
        "Only the plane wall is judged, and no joist's end, reveal, corner or other thermal "
        "bridge. Inside insulation most often fails there."
    )
    if names := ", ".join(one.name for one in case.details):
        words = f"No other thermal bridge is judged than these: {names}."
    return [NOT_MODELLED, left_out(words)]


def _beside_the_bare_wall(bare: Today) -> Note:
    cycles, ice, depth = (bare.values[one.name] for one in (FROST, MOST_ICE, DEEPEST_ICE))
    return assumed(
        "Frost is judged beside the wall as it stood without its inside insulation: "
        f"{cycles:.0f} cycles a year, with {ice:.1f} kg/m² of ice to {depth:.2f} m."
    )
