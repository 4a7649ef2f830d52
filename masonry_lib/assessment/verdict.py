"""The criteria by which a wall is judged, and the verdict that sums them up."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import pandas as pd

from .. import checks
from ..checks import Array
from ..summary import Summary
from ..walls.run import WallRun

SCREENING = "This is a screening by calculation, not a certificate."
STATUSES = ("pass", "marginal", "incomplete", "fail")  # from best to worst
OURS = "our assumption"


class Criterion(NamedTuple):
    """A value passes up to ``marginal``, and fails beyond ``limit``; downwards if ``at_least``."""

    unit: str
    marginal: float
    limit: float
    source: str
    digits: int
    at_least: bool = False

    def status(self, value: float) -> str:
        sign = -1 if self.at_least else 1
        if not sign * value <= sign * self.limit:
            return "fail"
        return "pass" if sign * value <= sign * self.marginal else "marginal"


_U = Criterion("W/(m² K)", 1.2, 1.5, f"{OURS}; 1.2 gives f_Rsi = 0.7, and is no energy target", 2)
_MOULD = Criterion(
    "", 1, 3, f"growth begins at 1 (Ojanen et al. 2010); 3 as the limit is {OURS}", 1
)
CRITERIA = {
    "U-value, dry": _U,
    "U-value, moist": _U,
    "mould on the inner face": _MOULD,
    "mould behind the insulation": _MOULD,
    "humidity behind the insulation": Criterion(
        "", 0.95, 0.99, f"WTA 6-5, second-hand and unconfirmed, so {OURS}", 3
    ),
    "water above saturation": Criterion("kg/m²", 0.1, 0.5, OURS, 2),
    "f_Rsi": Criterion(
        "", 0.05, 0, f"ISO 13788's worst month, second-hand; the margin is {OURS}", 2, True
    ),
    "decrement": Criterion("", 0.6, 0.8, f"ISO 13786's value; the limit is {OURS}", 2),
    "delay": Criterion("h", 4, 2, f"ISO 13786's value; the limit is {OURS}", 1, True),
    "frost cycles with ice": Criterion(
        "a year", 0, 10, f"Künzel's rule for ice, in wet pores; the limit is {OURS}", 0
    ),
}

Limits = Mapping[str, float | tuple[float, float]]


def criteria_with(limits: Limits | None, least_f_rsi: float) -> dict[str, Criterion]:
    """The criteria for a climate, with the user's own limits."""
    own = CRITERIA["f_Rsi"]
    criteria = CRITERIA | {
        "f_Rsi": own._replace(marginal=least_f_rsi + own.marginal, limit=least_f_rsi)
    }
    for name, given in (limits or {}).items():
        own = criteria[checks.choice("A key of limits", name, criteria)]
        pair = given if isinstance(given, tuple | list) else (given, given)
        marginal, limit = (
            checks.number(f"limits[{name!r}]", one)
            for one in checks.pair(f"limits[{name!r}]", pair, "(marginal from, fails beyond)")
        )
        if name.startswith("humidity"):
            checks.humidity(f"limits[{name!r}]", limit)
        if (marginal < limit) if own.at_least else (marginal > limit):
            raise ValueError(f"limits[{name!r}] = {given} would fail before it is marginal.")
        criteria[name] = own._replace(marginal=marginal, limit=limit, source="your own limit")
    return criteria


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Summary):
    """``table`` has a row for each criterion: value, unit, marginal, limit, status, place, source.

    Where a row is incomplete, its column "missing" says why. ``wall`` is the last of the ``years``
    that were run, which ended at a ``distance`` from the settled wall, as a share of its water.
    ``curves`` holds what lies behind the rows: the hourly "t" and "phi" and the "mould" through ten
    years at each place that is judged, and the "frosts" at each node.
    """

    table: pd.DataFrame
    u_dry: float
    u_moist: float
    settled: bool
    years: int
    distance: float
    wall: WallRun
    curves: dict[str, dict[str, Array]]
    notes: tuple[str, ...]
    is_example: bool = False  # whether the weather was `example_weather`, and no site's

    @property
    def status(self) -> str:
        """The worst of the rows: "fail", else "incomplete", else "marginal", else "pass"."""
        return max(self.table["status"], key=STATUSES.index)

    def shown(self) -> pd.DataFrame:
        """The table in rounded words."""
        rows = {}
        for name, row in self.table.iterrows():
            criterion = CRITERIA[name]
            value, marginal, limit = (
                f"{row[key]:z.{criterion.digits}f}" for key in ("value", "marginal", "limit")
            )
            side = "≥" if criterion.at_least else "≤"
            rows[name] = {
                "status": row["status"] + (f": {row['missing']}" if row["missing"] else ""),
                "value": f"{value} {row['unit']}".strip(),
                "pass": f"{side} {marginal}",
                "limit": f"{side} {limit}",
                "place": row["place"],
                "source": row["source"],
            }
        return pd.DataFrame.from_dict(rows, orient="index")

    def _rows(self) -> dict[str, str]:
        rows = {
            name: f"{row['status']}; {row['value']}, limit {row['limit']}, {row['place']}"
            for name, row in self.shown().iterrows()
        }
        return (
            {"verdict": f"{self._headline()}. {SCREENING}"}
            | rows
            | {"notes": "\n".join(self.notes)}
        )

    def _headline(self) -> str:
        return self.status + " in the example year, which is not your site's" * self.is_example

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        with pd.option_context("display.max_colwidth", None):
            table = self.shown().to_html()
        return f"<p><b>Verdict: {self._headline()}.</b> {SCREENING}</p>{table}<ul>{notes}</ul>"
