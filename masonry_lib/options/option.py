"""The verdict on one option, as a row of the table of options."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..assessment.assess import verdict_on_plane, with_details
from ..assessment.criteria.cold_face import SURFACE_FACTOR
from ..assessment.in_detail import verdict_on_detail
from ..assessment.ranges import retarders_of
from ..assessment.today import Today
from ..assessment.verdict import Verdict
from ..notes import warnings_suppressed
from ..walls.case import Case
from ..walls.details.detail import details_of
from ..walls.variants import existing_case

Row = dict[str, Any]
UNJUDGED = "its details were not judged"


def judge_option(
    case: Case, today: Today, until: tuple[str, ...] = ("fail",), progress: bool = False
) -> Row:
    """Judge as `assess` does, but settle no further detail once a status is one of ``until``."""
    with warnings_suppressed():  # the status tells
        plane = _judge_plane(case, today)
        details: list[Verdict] = []
        # Timber is the likeliest to stop an option, and then the coldest place.
        for detail in sorted(details_of(case), key=lambda d: (not d.has_timber, d.f_rsi)):
            if all(judged.status not in until for judged in (plane, *details)):
                details.append(verdict_on_detail(detail, today.rules, progress, beside_today=False))
    return _as_row(case, today, with_details(plane, details))


def screen_option(case: Case, today: Today) -> Row:
    """Judge the plane wall, and of its details only f_Rsi, which needs no run through a year."""
    with warnings_suppressed():
        plane = _judge_plane(case, today)
    row = _as_row(case, today, plane)
    if not case.details or plane.status != "pass":
        return row
    marginal, limit = plane.table.loc[SURFACE_FACTOR.name, ["marginal", "limit"]]
    coldest = min(details_of(case), key=lambda detail: detail.f_rsi)
    if coldest.f_rsi < marginal:
        return row | {
            "status": "fail" if coldest.f_rsi < limit else "marginal",
            "reason": f"{coldest.name}: f_Rsi is {coldest.f_rsi:.3f}, under {marginal:.3f}",
            "limited_by": coldest.name,
            "concerns": (SURFACE_FACTOR.name,),
        }
    return row | {"status": "incomplete", "reason": UNJUDGED}


def _judge_plane(case: Case, today: Today) -> Verdict:
    cached = replace(today, case=existing_case(case.plane) or case)  # it came through a pickle
    return verdict_on_plane(case, today.rules, cached, None, progress=False)


def _as_row(case: Case, today: Today, verdict: Verdict) -> Row:
    deciding = verdict
    if verdict.status != verdict.own_status:
        deciding = next(d for d in verdict.details.values() if d.status == verdict.status)
    saved = today.heating_demand - verdict.heating_demand
    return {
        "status": verdict.status,
        "u_dry": verdict.u_dry,
        "reason": verdict.reason,
        "heat_saved": saved,
        "share": saved / today.heating_demand if today.heating_demand else np.nan,
        "limited_by": deciding.detail.name if deciding.detail else "",
        "concerns": tuple(deciding.concerns),
        "plane_status": verdict.own_status,
        "details_judged": len(verdict.details) == len(case.details),
        "retarder": any(foil.new for foil in retarders_of(case.wall)),
        "notes": [*case.notes, *(note for note in verdict.notes if note.kind == "left out")],
    }
