"""From a case to a verdict: settle the wall, judge its year, and sum up."""

from collections.abc import Mapping, Sequence

import pandas as pd

from .. import checks
from ..checks import Array
from ..notes import Note, NoteWarning, each_once, left_out
from ..walls.build_up import Layers, Masonry, Wall
from ..walls.case import Case, as_case
from ..walls.room import Climate
from ..walls.run import set_up
from .criteria.criterion import Criterion, Year
from .criteria.heat_loss import U_MOIST
from .criteria.mould import SENSITIVITIES
from .needs import Need, lacking
from .settling import settle, whole_years
from .verdict import CRITERIA, Verdict

NOT_MODELLED = left_out(
    "Salts, air leaks, thermal bridges, beam ends and rising damp are not modelled."
)

Limits = Mapping[str, float | tuple[float, float]]


def assess(
    layers: Case | Wall | Layers,
    weather: pd.DataFrame | None = None,
    azimuth: float | None = None,
    *,
    room: Climate | None = None,
    leak: float | None = None,
    leak_depth: float | None = None,
    insulation: Sequence[int] | None = None,
    sensitivity: tuple[str, str] = ("sensitive", "medium resistant"),
    limits: Limits | None = None,
    start: Verdict | None = None,
    max_years: int = 40,
    accelerate: bool = True,
    tolerance: float = 1e-2,
    progress: bool = True,
    **face: float,
) -> Verdict:
    """Repeat a `Case`'s weather until its wall has settled, and judge that year: ``assess(case)``.

    sensitivity
        To mould, of the inner face and of what lies behind the insulation; see `mould_index`.
    limits
        {row: limit}, or {row: (marginal from, fails beyond)}.
    start
        The verdict on a similar wall, from whose state this one settles sooner.
    max_years, accelerate, tolerance
        How often the weather may be run, whether to extrapolate between the runs, and the
        tolerance of `simulate`.
    layers, insulation, weather, azimuth, leak, leak_depth, face, room
        In place of a case: the arguments of its `Wall`, the fields of its `Site`, and its room.
        The roles in a list of (material, thickness in m) are guessed, and the notes say how.
        Beside a case, these change it for this verdict.
    """
    face.pop("repeat", None)  # settling repeats the weather as often as is needed
    site = {"azimuth": azimuth, "leak": leak, "leak_depth": leak_depth, **face}
    case = as_case(layers, weather, room, insulation, site)
    _check(case, sensitivity, start)
    case, on_the_record = whole_years(case)
    case.site.tell_assumptions()
    setup = set_up(case, progress=progress)
    criteria = _criteria_for(case.wall, limits or {})

    similar = start.run if start else None
    settling = settle(setup, similar, max_years, accelerate, tolerance, progress)

    year = Year(case, setup, settling.run, sensitivity)
    lacks = lacking(case, settling.settled)
    rows, curves, on_the_rows = _judged(year, criteria, lacks)

    notes = [*on_the_record, *case.notes, *settling.run.notes, *on_the_rows, NOT_MODELLED]
    return Verdict(
        table=rows,
        u_dry=settling.run.u_value,
        u_moist=float(rows["value"][U_MOIST.name]),
        settled=settling.settled,
        years=settling.years,
        distance=settling.distance,
        wall=settling.run,
        curves=curves,
        notes=each_once([*notes, *NoteWarning.tell(settling.doubts)]),
        is_example=case.weather.attrs.get("example", False),
    )


def _check(case: Case, sensitivity: tuple[str, str], start: Verdict | None) -> None:
    if any(isinstance(layer, Masonry) and layer.meshed for layer in case.wall.layers):
        raise ValueError("assess needs plain layers, so masonry cannot have meshed=True.")
    if not isinstance(case.weather.index, pd.DatetimeIndex):
        raise ValueError("weather must have dates, as read_weather gives it.")
    for kind in checks.pair("sensitivity", sensitivity, "(inner face, behind the insulation)"):
        checks.choice("sensitivity", kind, SENSITIVITIES)
    if not isinstance(start, Verdict | None):
        raise ValueError("start must be the verdict on another wall.")


def _criteria_for(wall: Wall, limits: Limits) -> list[Criterion]:
    """All of them, with the user's own limits. One that would judge nothing is refused."""
    criteria = dict(CRITERIA)
    for name, given in limits.items():
        checks.choice("A key of limits", name, CRITERIA)
        criteria[name] = CRITERIA[name].with_limit(given)
        if not (places := criteria[name].where(wall)).spans:
            raise ValueError(
                f"A limit is set for {name!r}, which has no place in this wall. "
                f"{' '.join(places.notes)} Check the layers' roles."
            )
    return list(criteria.values())


def _judged(
    year: Year, criteria: list[Criterion], lacks: list[tuple[Need, str]]
) -> tuple[pd.DataFrame, dict[str, dict[str, Array]], list[Note]]:
    """A row for each criterion that has a place in the wall, and all their curves and notes."""
    rows: dict[str, dict[str, object]] = {}
    curves: dict[str, dict[str, Array]] = {}
    notes: list[Note] = []
    for criterion in (one.for_climate(year) for one in criteria):
        places = criterion.where(year.case.wall)
        notes += places.notes
        if not places.spans:
            continue
        found = criterion.measure(year, places)
        missing = [words for need, words in lacks if need in criterion.needs]
        rows[criterion.name] = {
            "value": found.value,
            "unit": criterion.unit,
            "marginal": criterion.marginal,
            "limit": criterion.limit,
            "at least": criterion.at_least,
            "status": "incomplete" if missing else criterion.status(found.value),
            "place": found.place,
            "source": criterion.source,
            "missing": "; ".join(missing),
        }
        curves |= found.curves
        notes += found.notes
    return pd.DataFrame.from_dict(rows, orient="index"), curves, notes
