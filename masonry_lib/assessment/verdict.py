"""The verdict on a wall, and how it is shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import pandas as pd

from ..checks import Array
from ..notes import Note, unique_notes, warn
from ..walls.details.detail import Detail
from ..walls.run import WallRun
from .criteria import CRITERIA
from .criteria.heat_loss import U_MOIST
from .outcome import Outcome
from .status import Judged, place_of, rounding_of, status_of, worst_of
from .today import Today

SCREENING = "This is a screening by calculation, not a certificate."


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Judged):
    """The result of `assess`: whether a wall passes, and the values that decide it.

    The details count in ``status`` and ``reason``, and their notes are included. All other values
    of a case's verdict belong to the plane wall.

    - ``table``: A row for each criterion, with these columns:

      - "value" and "unit", and "existing" for the value of the wall as it is today.
      - "marginal" and "limit", the two limits. If "at least" is true, they are lower limits.
      - "status". A row without a limit is only "shown", and one whose "limit" is infinite is
        marginal at worst.
      - "place" and "within", the place of the value and the materials there.
      - "source", the origin of the limits.
      - "missing", the reason why a row is incomplete.
      - "label", the row's name as it is shown. Without insulation it speaks of the lining.

    - ``u_dry``: The U-value of the dry wall. [W/(m² K)]
    - ``u_moist``: The U-value at the settled water content, in the hours under 12 °C outside. It is
      NaN for a detail. [W/(m² K)]
    - ``settled``: Whether the wall has settled, which means that ``distance`` is under 0.005.
    - ``years``: How many times the weather was run.
    - ``distance``: How much the wall's water is estimated to change still, as a share of that
      water. [-]
    - ``run``: The run of the last year, which is the year that was judged.
    - ``curves``: The data behind the rows that the wall has, as dicts of arrays. [units as listed]

      - "inner face", "behind the insulation" and "on timber" have the hourly "t" [°C] and "phi"
        [-] where most mould grows, and the "mould" index [-] through ten years.
      - "dampest" has the hourly "t" and "phi" at the dampest place behind the insulation.
      - "decay" has the hourly "t" and "phi" of the worst timber, and the mass "lost" [%].
      - "timber's humidity" and "timber's water" have the "daily" values of those two rows.
      - "frosts" has the "cycles" a year at each depth "x" [m].
      - "ice" has the "most" ice [kg/m³] at each depth "x".

    - ``notes``: All that was read, assumed, left out or doubted.
    - ``is_example``: Whether the weather was `example_weather`, and not that of a real site.
    - ``today``: The verdict on the wall without its new layers. It is None if all layers are new,
      or for a detail that was judged without it.
    - ``heating_demand``: The heat lost in the months in which the room loses heat. It is NaN for
      under a year of weather. [kWh/m² a year]
    - ``details``: The `Verdict` on each of the case's details, by the detail's name.
    - ``detail``: The detail that this verdict is about. It is None for a plane wall.
    - ``grain``: For a detail with timber, each row's value under each assumption about the timber's
      grain.
    - ``guesses``: What stands in for the site's azimuth and its exposure to rain, if they were not
      given.
    """

    table: pd.DataFrame
    u_dry: float
    u_moist: float
    settled: bool
    years: int
    distance: float
    run: WallRun
    curves: dict[str, dict[str, Array]]
    notes: tuple[Note, ...]
    is_example: bool = False
    today: Today | None = None
    heating_demand: float = math.nan
    details: Mapping[str, "Verdict"] = field(default_factory=dict)
    detail: Detail | None = None
    grain: pd.DataFrame | None = None
    guesses: tuple[str, ...] = ()

    @property
    def own_status(self) -> str:
        """The worst status of its own rows, without its ``details``."""
        return status_of(self.table)

    @property
    def status(self) -> str:
        """The worst status of its rows and its details.

        From worst to best, the statuses are "fail", "incomplete", "marginal" and "pass".
        """
        return worst_of([self.own_status, *(detail.status for detail in self.details.values())])

    @property
    def reason(self) -> str:
        """The rows that decide the status, in words."""
        status = self.status
        plane = [super().reason] if self.own_status == status else []
        details = [
            f"{name}: {detail.reason}"
            for name, detail in self.details.items()
            if detail.status == status and status != "pass" and detail.reason not in plane
        ]
        return "; ".join([*plane, *details])

    def shown(self) -> pd.DataFrame:
        """The table as text for reading, with rounded numbers and their units."""
        rows = {}
        for name, row in self.table.iterrows():
            criterion, side = CRITERIA[name], "≥ " if row["at least"] else "≤ "
            value, today, marginal, limit = map(
                rounding_of(name, [row]), row[["value", "existing", "marginal", "limit"]]
            )
            limit = side + limit if limit else "none"
            if practice := criterion.rounded(criterion.practice):
                limit += f"; practice asks {practice}"
            rows[name] = {
                "status": row["status"] + (f": {row['missing']}" if row["missing"] else ""),
                "value": f"{value} {row['unit']}".strip(),
                "today": today or "–",
                "pass": side + marginal if marginal else "",
                "limit": limit,
                "place": place_of(row),
                "source": row["source"],
            }
        return pd.DataFrame.from_dict(rows, orient="index")

    def _labelled(self) -> pd.DataFrame:
        return self.shown().rename(self.table["label"].to_dict())

    def _lines(self) -> dict[str, str]:
        lines = {}
        for name, row in self._labelled().iterrows():
            passes = f"passes {row['pass']}, " if row["pass"] else ""
            line = "{status}; {value} (today {today}), {passes}limit {limit}, {place}"
            lines[name] = line.format(passes=passes, **row)
        return lines

    def _rows(self) -> dict[str, str]:
        rows = {"verdict": f"{self._headline()}. {SCREENING}", "why": self.reason}
        damp = "".join(note for note in self.notes if note.topic == "damp")
        if damp:
            rows["today"] = damp
        if self.detail:
            rows["detail"] = self._detail_words()
        rows |= self._lines()
        for name, detail in self.details.items():
            lines = [f"{row}: {words}" for row, words in detail._lines().items()]
            rows[f"at the {name}"] = "\n".join(
                [f"{detail.status}; {detail._detail_words()}", *lines]
            )
        return rows | {"notes": "\n".join(note for note in self.notes if note != damp)}

    def _headline(self) -> str:
        year = " in the example year, which is not your site's" if self.is_example else ""
        guesses = f", where {' and '.join(self.guesses)}" if self.guesses else ""
        return self.status + year + guesses

    def _detail_words(self) -> str:
        return f"{self.detail.words}; ψ = {self.detail.psi:z.2f} W/(m K)" if self.detail else ""

    def _table_html(self) -> str:
        if not self.detail:
            return str(self._labelled().to_html())
        title = f"At the {self.detail.name}: {self.status}; {self._detail_words()}"
        return f"<p>{escape(title)}</p>{self._labelled().to_html()}"

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        with pd.option_context("display.max_colwidth", None):
            table = "".join(verdict._table_html() for verdict in (self, *self.details.values()))
        headline = f"<b>Verdict: {self._headline()}.</b> Why: {escape(self.reason)}."
        return f"<p>{headline} {SCREENING}</p>{table}<ul>{notes}</ul>"


def make_verdict(
    outcome: Outcome, table: pd.DataFrame, today: Today | None, notes: Sequence[Note]
) -> Verdict:
    """From a settled year and its ``table``, which gets the values of ``today`` beside its own."""
    settling, case = outcome.settling, outcome.year.case
    table.insert(1, "existing", pd.Series(today.values if today else {}, dtype=float))
    return Verdict(
        table=table,
        u_dry=settling.run.u_value,
        u_moist=outcome.values.get(U_MOIST.name, math.nan),
        settled=settling.settled,
        years=settling.years,
        distance=settling.distance,
        run=settling.run,
        curves={k: curve for row in outcome.rows.values() for k, curve in row.found.curves.items()},
        notes=unique_notes([*notes, *warn(settling.doubts)]),
        is_example=case.weather.attrs.get("example", False),
        today=today,
        heating_demand=outcome.heating_demand,
        guesses=tuple(case.site.guesses.values()),
    )
