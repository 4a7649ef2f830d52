"""By what a wall is settled and judged, and what comes of that before it is set beside today's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd
from tqdm import tqdm

from .. import checks
from ..notes import Note
from ..transport.solver.stops import MAX_OUTPUT_VALUES
from ..walls.build_up import Wall
from ..walls.case import Case
from ..walls.details.detail import Detail
from ..walls.details.exposed import CLOSED
from ..walls.fallback import with_joints
from ..walls.run import set_up
from .criteria import CRITERIA
from .criteria.criterion import Criterion, Finding, Year
from .criteria.damp import CONDENSATE, DAMP_ALREADY
from .criteria.mould import SENSITIVITIES
from .needs import Need, lacking
from .settling import Settling, State, settle, whole_years

Limits = Mapping[str, float | tuple[float, float]]


class Measured(NamedTuple):
    """A criterion, what it has ``found``, and why that is incomplete if it is."""

    criterion: Criterion
    found: Finding
    missing: list[str]


class Outcome(NamedTuple):
    """The settled ``year`` of a case, and each criterion that has a place in its wall."""

    year: Year
    settling: Settling
    measured: dict[str, Measured]
    notes: list[Note]

    @property
    def values(self) -> dict[str, float]:
        return {name: one.found.value for name, one in self.measured.items()}

    @property
    def heating_demand(self) -> float:
        """In kWh/m² a year."""
        return self.year.run.heating_demand / self.year.years

    def table(self, measure: Mapping[str, float], lacks: str = "") -> pd.DataFrame:
        """A row for each criterion, beside the ``measure`` of the wall without inside insulation.

        ``lacks`` says why those cannot be trusted, if they cannot.
        """
        rows = {}
        for name, (criterion, found, missing) in self.measured.items():
            if name == DAMP_ALREADY.name:
                found = found._replace(value=measure.get(name, found.value))
            if criterion.beside_today and found.value and lacks and not missing:
                missing = [f"today's wall: {lacks}"]
            criterion = criterion.beside(measure.get(name, 0.0))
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
            }
        return pd.DataFrame.from_dict(rows, orient="index")


@dataclass(frozen=True)
class Rules:
    """These arguments of `assess`."""

    limits: Limits | None = None
    sensitivity: tuple[str | None, str | None] = (None, None)
    max_years: int = 40
    accelerate: bool = True
    tolerance: float = 1e-2

    def __post_init__(self) -> None:
        for kind in checks.pair("sensitivity", self.sensitivity, "(inner face, behind it)"):
            if kind is not None:
                checks.choice("sensitivity", kind, SENSITIVITIES)
        self.criteria()

    def criteria(self) -> dict[str, Criterion]:
        """All of them, with the user's own limits."""
        criteria = dict(CRITERIA)
        for name, given in (self.limits or {}).items():
            checks.choice("A key of limits", name, CRITERIA)
            criteria[name] = CRITERIA[name].with_limit(given)
        return criteria

    def check(self, judged: Case | Detail) -> None:
        """Refuse what cannot be judged, or a limit that would judge nothing in it."""
        case = judged if isinstance(judged, Case) else judged.case
        details = judged.details if isinstance(judged, Case) else (judged,)
        if not isinstance(case.weather.index, pd.DatetimeIndex):
            raise ValueError("weather must have dates, as read_weather gives it.")
        for detail in details:
            _check_size(detail)
        subjects: list[Wall | Detail] = [*[case.wall] * (judged is case), *details]
        for name in self.limits or {}:
            places = [CRITERIA[name].places_in(one) for one in subjects]
            if not any(places):
                raise ValueError(
                    f"A limit is set for {name!r}, which has no place in this "
                    f"{'wall' if judged is case else 'detail'}. "
                    f"{' '.join(places[0].notes)} Check the layers' kinds and roles."
                )

    def outcome(
        self,
        case: Case,
        similar: State | None,
        progress: bool | tqdm,
        detail: Detail | None = None,
        grain: str = CLOSED,
    ) -> Outcome:
        """Settle a case or a ``detail`` of it, from where a ``similar`` one ended, and measure."""
        whole, notes = whole_years(case.plane)
        if detail:
            detail = detail.on(whole) if notes else detail
            as_run, setup = detail.faces[0], detail.set_up(grain)
        else:
            as_run = replace(whole, wall=with_joints(whole.wall))
            setup = set_up(as_run, progress=bool(progress))
        criteria = self.criteria()
        most_film = criteria[CONDENSATE.name].limit
        settling = settle(
            setup, similar, self.max_years, self.accelerate, self.tolerance, progress, most_film
        )
        year = Year(whole, setup, settling.run, self.sensitivity, detail)
        lacks = lacking(as_run, settling.settled, detail)

        measured = {}
        notes += [*as_run.notes, *settling.run.notes]
        for name, criterion in criteria.items():
            places = criterion.places_in(detail or whole.wall)
            notes += places.notes
            if not places:
                continue
            found, needs = criterion.measure(year, places), criterion.needs
            if name == CONDENSATE.name and settling.is_filling and found.value > most_film:
                needs -= {Need.SETTLED_WALL}  # more years would only bring more
            missing = [words for need, words in lacks if need in needs]
            measured[name] = Measured(criterion.for_climate(year), found, missing)
            notes += found.notes
        return Outcome(year, settling, measured, notes)


def _check_size(detail: Detail) -> None:
    nodes, hours = detail.layout.mesh.nvertices, len(detail.case.weather)
    if 1.1 * nodes * hours > MAX_OUTPUT_VALUES:  # foils add some nodes
        raise ValueError(
            f"{detail.name} has {nodes:,} nodes, and the weather {hours:,} hours. The limit of "
            f"their product is {MAX_OUTPUT_VALUES / 1.1:,.0f}. Take a coarser mesh, or fewer years "
            "with the weather's start and end."
        )
