"""The settings by which a wall is settled and judged."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from .. import checks
from ..transport.solver.stops import MAX_OUTPUT_VALUES
from ..walls.case import Case
from ..walls.details.detail import Detail, details_of
from ..walls.plane import plane_section
from .criteria import CRITERIA
from .criteria.criterion import Criterion
from .criteria.mould import SENSITIVITIES

Limits = Mapping[str, float | tuple[float, float]]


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
        checks.whole("max_years", self.max_years, high=200)
        self.criteria()

    def criteria(self) -> dict[str, Criterion]:
        """All criteria, with the user's own limits."""
        criteria = dict(CRITERIA)
        for name, given in (self.limits or {}).items():
            checks.choice("A key of limits", name, CRITERIA)
            criteria[name] = CRITERIA[name].with_limit(given)
        return criteria

    def check(self, judged: Case | Detail) -> None:
        """Refuse what cannot be judged, or a limit that would judge nothing in it."""
        case = judged if isinstance(judged, Case) else judged.case
        details = details_of(judged) if isinstance(judged, Case) else [judged]
        if not isinstance(case.weather.index, pd.DatetimeIndex):
            raise ValueError("weather must have dates, as read_weather gives it.")
        for detail in details:
            _check_size(detail)
        if not self.limits:
            return
        sections = [detail.section for detail in details]
        if judged is case:
            sections.insert(0, plane_section(case))
        for name in self.limits:
            places = [CRITERIA[name].where(section) for section in sections]
            if not any(places):
                raise ValueError(
                    f"A limit is set for {name!r}, which has no place in this "
                    f"{'wall' if judged is case else 'detail'}. "
                    f"{' '.join(places[0].notes)} Check the layers' kinds and roles."
                )


def _check_size(detail: Detail) -> None:
    nodes, hours = detail.section.mesh.nvertices, len(detail.case.weather)
    if 1.1 * nodes * hours > MAX_OUTPUT_VALUES:  # foils add some nodes
        raise ValueError(
            f"{detail.name} has {nodes:,} nodes, and the weather {hours:,} hours. The limit of "
            f"their product is {MAX_OUTPUT_VALUES / 1.1:,.0f}. Take a coarser mesh, or fewer years "
            "with the weather's start and end."
        )
