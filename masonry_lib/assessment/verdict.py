"""The verdict on a wall, and how it is shown."""

import math
from dataclasses import dataclass
from html import escape

import pandas as pd

from ..checks import Array
from ..notes import Note
from ..summary import Summary
from ..walls.run import WallRun
from .criteria import CRITERIA as CRITERIA
from .criteria.criterion import Criterion as Criterion
from .status import STATUSES as STATUSES
from .status import Judged, place_of
from .today import Today

SCREENING = "This is a screening by calculation, not a certificate."


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Judged, Summary):
    """``table`` has a row for each criterion: its value, and that of the ``existing`` wall.

    Its other columns are unit, marginal, limit, status, place, within and source. A row without a
    limit is only "shown". Where a row is incomplete, its column "missing" says why.

    ``run`` is the last of the ``years`` that were run, which ended at a ``distance`` from the
    settled wall, as a share of its water. ``heating_demand`` is its own, in kWh/m² a year.
    ``curves`` holds what lies behind the rows: the hourly "t" and "phi" and the "mould" through ten
    years at each place where most grows, "t" and "phi" at the "dampest" one, and the "frosts" and
    the most "ice" at each depth.
    ``today`` is the verdict on the wall without its new layers, if there is one and it was settled.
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
    today: Today | None = None
    heating_demand: float = math.nan

    @property
    def run(self) -> WallRun:
        """The year that was judged. Its field has the name ``wall``."""
        return self.wall

    def shown(self) -> pd.DataFrame:
        """The table in rounded words."""
        rows = {}
        for name, row in self.table.iterrows():
            criterion, side = CRITERIA[name], "≥ " if row["at least"] else "≤ "
            value, today, marginal, limit = (
                criterion.rounded(row[key]) for key in ("value", "existing", "marginal", "limit")
            )
            practice = criterion.rounded(criterion.practice)
            rows[name] = {
                "status": row["status"] + (f": {row['missing']}" if row["missing"] else ""),
                "value": f"{value} {row['unit']}".strip(),
                "today": today or "–",
                "pass": side + marginal if marginal else "",
                "limit": (side + limit if limit else "none")
                + f"; practice asks {practice}" * bool(practice),
                "place": place_of(row),
                "source": row["source"],
            }
        return pd.DataFrame.from_dict(rows, orient="index")

    def _rows(self) -> dict[str, str]:
        rows = {
            name: "{status}; {value} (today {today}), ".format(**row)
            + f"passes {row['pass']}, " * bool(row["pass"])
            + "limit {limit}, {place}".format(**row)
            for name, row in self.shown().iterrows()
        }
        summary = {"verdict": f"{self._headline()}. {SCREENING}", "why": self.reason}
        damp = {"today": str(self.today.damp)} if self.today and self.today.damp else {}
        notes = [note for note in self.notes if note not in damp.values()]
        return summary | damp | rows | {"notes": "\n".join(notes)}

    def _headline(self) -> str:
        return self.status + " in the example year, which is not your site's" * self.is_example

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        with pd.option_context("display.max_colwidth", None):
            table = self.shown().to_html()
        headline = f"<b>Verdict: {self._headline()}.</b> Why: {escape(self.reason)}."
        return f"<p>{headline} {SCREENING}</p>{table}<ul>{notes}</ul>"
