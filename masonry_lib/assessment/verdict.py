"""The verdict on a wall, and how it is shown."""

from dataclasses import dataclass
from html import escape

import pandas as pd

from ..checks import Array
from ..notes import Note
from ..summary import Summary
from ..walls.run import WallRun
from .criteria.cold_face import SURFACE_FACTOR
from .criteria.criterion import Criterion
from .criteria.daily_swing import DECREMENT, DELAY
from .criteria.damp import CONDENSATE, HUMIDITY
from .criteria.frost import FROST
from .criteria.heat_loss import U_DRY, U_MOIST
from .criteria.mould import MOULD_BEHIND, MOULD_INSIDE

SCREENING = "This is a screening by calculation, not a certificate."
STATUSES = ("pass", "marginal", "incomplete", "fail")  # from best to worst

# In the order of a verdict's rows
CRITERIA: dict[str, Criterion] = {
    criterion.name: criterion
    for criterion in (
        U_DRY,
        U_MOIST,
        MOULD_INSIDE,
        MOULD_BEHIND,
        HUMIDITY,
        CONDENSATE,
        SURFACE_FACTOR,
        DECREMENT,
        DELAY,
        FROST,
    )
}


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Summary):
    """``table`` has a row for each criterion: value, unit, marginal, limit, status, place, source.

    Where a row is incomplete, its column "missing" says why. ``run`` is the last of the ``years``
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
    notes: tuple[Note, ...]
    is_example: bool = False  # whether the weather was `example_weather`, and no site's

    @property
    def run(self) -> WallRun:
        """The year that was judged. Its field has the name ``wall``."""
        return self.wall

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
