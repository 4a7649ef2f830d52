"""Settle a section, and evaluate each criterion on its last year."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
from tqdm import tqdm

from ..notes import Note
from ..walls.case import Case
from ..walls.fallback import mesh_where_needed
from ..walls.plane import plane_section
from ..walls.section import Section
from .criteria.criterion import Criterion, Finding, Year
from .criteria.damp import CONDENSATE, DAMP_ALREADY
from .needs import Need, is_whole_year, unmet_needs
from .rules import Rules
from .settling import Settling, WallState, cut_to_whole_years, settle


class Row(NamedTuple):
    """A criterion, what it has ``found``, and the inputs that are ``missing`` for it."""

    criterion: Criterion
    found: Finding
    missing: list[str]


class Outcome(NamedTuple):
    """The settled ``year`` of a section, and a row for each criterion that has a place in it."""

    year: Year
    settling: Settling
    rows: dict[str, Row]
    notes: list[Note]

    @property
    def values(self) -> dict[str, float]:
        return {name: row.found.value for name, row in self.rows.items()}

    @property
    def heating_demand(self) -> float:
        """In kWh/m² a year, or NaN if the weather has no whole year."""
        if not is_whole_year(self.year.case.weather):
            return math.nan
        return self.year.run.heating_demand / self.year.years

    def table(self, reference: Mapping[str, float], reference_missing: str = "") -> pd.DataFrame:
        """The rows, beside the ``reference`` values of the wall without inside insulation.

        ``reference_missing`` says why those cannot be trusted, if they cannot.
        """
        rows, is_insulated = {}, self.year.section.is_insulated
        for name, (criterion, found, missing) in self.rows.items():
            if name == DAMP_ALREADY.name:
                found = found._replace(value=reference.get(name, found.value))
            if criterion.beside_today and found.value and reference_missing and not missing:
                missing = [f"today's wall: {reference_missing}"]
            criterion = criterion.counted_from(reference.get(name, 0.0))
            rows[name] = {
                "value": found.value,
                "unit": criterion.unit,
                "marginal": criterion.marginal,
                "limit": criterion.limit,
                "at least": criterion.at_least,
                "status": "incomplete" if missing else criterion.status(found.value),
                "place": found.place,
                "within": found.within,
                "source": criterion.source,
                "missing": "; ".join(missing),
                "label": name if is_insulated else name.replace("the insulation", "the lining"),
            }
        return pd.DataFrame.from_dict(rows, orient="index")


def judge_section(
    section: Section, case: Case, rules: Rules, start: WallState | None, bar: tqdm | None
) -> Outcome:
    """Settle a section of a case, from any ``start``, and evaluate each criterion."""
    criteria = rules.criteria()
    condensate_limit = criteria[CONDENSATE.name].limit
    settling = settle(section, rules, start, condensate_limit, bar)
    year = Year(case, section, settling.run, rules.sensitivity)
    unmet = unmet_needs(section, settling.settled)

    rows, notes = {}, [*section.case.notes, *settling.run.notes]
    for name, criterion in criteria.items():
        places = criterion.where(section)
        notes += places.notes
        if not places:
            continue
        found, needs = criterion.measure(year, places), criterion.needs
        if name == CONDENSATE.name and settling.is_filling and found.value > condensate_limit:
            needs -= {Need.SETTLED_WALL}  # more years would only bring more
        missing = [words for need, words in unmet if need in needs]
        rows[name] = Row(criterion.for_climate(year), found, missing)
        notes += found.notes
    return Outcome(year, settling, rows, notes)


def judge_plane(
    case: Case, rules: Rules, start: WallState | None = None, bar: tqdm | None = None
) -> Outcome:
    """Judge a case's plane wall, with its masonry meshed if layers cannot stand for that."""
    case, notes = cut_to_whole_years(case.plane)
    section = plane_section(replace(case, wall=mesh_where_needed(case.wall)))
    outcome = judge_section(section, case, rules, start, bar)
    return outcome._replace(notes=[*notes, *outcome.notes])
