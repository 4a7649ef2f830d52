"""A verdict for each system of insulation, each thickness and each face."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import checks
from ..assessment.rules import Limits, Rules
from ..assessment.status import STATUSES
from ..assessment.today import Today, settle_today
from ..assessment.verdict import Verdict
from ..notes import Note, assumed, left_out, unique_notes, warn, warnings_suppressed
from ..parallel import sweep
from ..result import Result
from ..walls.case import Case, checked_case
from ..walls.details.own import OwnSection
from ..walls.layers import Layers
from ..walls.repellent import Repellent
from ..walls.variants import existing_case, uninsulated_case, without_new_linings
from ..walls.variants import without_linings as without_linings
from .advice import advice_on, compass, worth_a_repellent
from .option import Row, judge_option, screen_option
from .search import best_first, judge_best_first
from .systems import SYSTEMS, System

if TYPE_CHECKING:
    from distributed import Client
    from matplotlib.figure import Figure

THICKNESSES = (0.02, 0.04, 0.06, 0.08, 0.1, 0.12)  # m
THICKEST, MAX_WALLS = 1.0, 10_000
COLUMNS = ["system", "thickness", "azimuth", "status", "u_dry", "reason"]
COLUMNS += ["heat_saved", "share", "limited_by", "concerns", "plane_status", "details_judged"]
COLUMNS += ["retarder"]
BROKEN_OFF: Row = {"status": "incomplete", "plane_status": "incomplete", "limited_by": ""}
BROKEN_OFF |= {"concerns": (), "details_judged": False, "retarder": False, "notes": ()}
ONLY_THOSE_TRIED = left_out(
    "Only the listed thicknesses are judged. A thinner layer is not always the safer one."
)
FLAWLESS = assumed("Each system is built without a gap behind it, and without an air leak.")
AS_DRAWN = "which stays as it is drawn. Draw it anew for the option that you choose."
INSTEAD = left_out("The wall's own new layers on the inside are left out, for each system's.")
ON_TOP = assumed(
    "The wall has inside insulation that is not marked as new, so each system is added to that."
)


@dataclass(frozen=True, eq=False, repr=False)
class Options(Result):
    """The verdicts of `insulation_options`, for each system, thickness and azimuth.

    - ``table``: A row for each wall, with these columns:

      - "system", "thickness" [m] and "azimuth" [degrees], which say what was tried.
      - "status", "reason" and "u_dry" [W/(m² K)], from the wall's `Verdict`.
      - "heat_saved" [kWh/m² a year], and its "share" of today's heating demand [-].
      - "limited_by", the name of a detail that makes the status worse than the plane wall's.
      - "concerns", the rows that are marginal or fail in that detail, or else in the plane wall.
      - "plane_status", the status of the plane wall alone.
      - "details_judged", which is false if any detail was not settled. Such a wall never passes.
      - "retarder", whether the system has a vapour retarder.

    - ``repelled``: A table with the same columns, for the walls that were tried again with a
      `Repellent`.
    - ``today``: The verdict on the wall as it is today, as a `Today` for each azimuth [degrees].
    - ``notes``: What was read, assumed, left out or doubted.
    """

    table: pd.DataFrame
    repelled: pd.DataFrame
    today: dict[float, Today]
    notes: tuple[Note, ...]

    @property
    def advice(self) -> dict[float, list[str]]:
        """For each azimuth [degrees], a line for each system that says which thicknesses pass."""
        return {azimuth: advice_on(self.table, self.repelled, azimuth) for azimuth in self.today}

    @property
    def ranked(self) -> pd.DataFrame:
        """Both tables in one, with a column "repellent", and with the preferred walls first.

        A lower U-value is preferred. But a retarder or a repellent works only while it is flawless,
        so walls with a retarder come later, then those with a repellent, and last those with both.
        """
        tables = self.table.assign(repellent=False), self.repelled.assign(repellent=True)
        return pd.concat([best_first(table) for table in tables if len(table)], ignore_index=True)

    @property
    def recommended(self) -> dict[float, pd.Series | None]:
        """For each azimuth [degrees], the first row of ``ranked`` that passes, or None."""
        best = self.ranked.query("status == 'pass'").drop_duplicates("azimuth")
        return dict.fromkeys(self.today) | {row["azimuth"]: row for _, row in best.iterrows()}

    def chart(self) -> "Figure":
        """Draw each wall's status, and the share of the heat that it saves."""
        from .chart import options_chart  # slow to import

        return options_chart(self.table, self.repelled)

    def _rows(self) -> dict[str, str]:
        faces = {
            f"facing {compass(azimuth)}": "\n".join(
                filter(None, [self.today[azimuth].damp, *words])
            )
            for azimuth, words in self.advice.items()
        }
        return faces | {"notes": "\n".join(self.notes)}

    def _repr_html_(self) -> str:
        from ..display.images import inline_picture

        return inline_picture(self.chart(), "The chart of options") + super()._repr_html_()


def insulation_options(
    case: Case,
    systems: Mapping[str, System] | Sequence[str] | None = None,
    *,
    thicknesses: Sequence[float] = THICKNESSES,
    azimuths: Sequence[float] | None = None,
    repellent: str = "best",
    details: str = "all",
    limits: Limits | None = None,
    today_from: Verdict | None = None,
    jobs: int | None = None,
    client: "Client | None" = None,
    progress: bool = True,
) -> Options:
    """Find out which inside insulation a wall can take, and how thick it may be.

    Each system is added to the wall at each thickness, and is judged as by `assess` at each
    azimuth. The systems replace any new layers on the wall's inside. The case's details count too,
    except for an `own_section`, which cannot follow a change of the layers.

    Parameters
    ----------
    case : Case
        The wall to insulate, its site and its room.
    systems : dict or list of str, optional
        Some names from `SYSTEMS`, or your own systems by name. A system is a function from the
        insulation's thickness [m] to a list of layers, outermost first. None takes all `SYSTEMS`.
    thicknesses : list of float
        The thicknesses of insulation to try. [m]
    azimuths : list of float, optional
        The directions that the wall faces, clockwise from north. None takes the case's azimuth, and
        the three others at steps of 90°. [degrees]
    repellent : str
        Which systems are tried again behind a water repellent, at an azimuth where they are
        marginal or fail at some thickness: only the "best" system there, "all" or "none".
    details : str
        For which walls the case's details are settled: for "all", or only as far as needed to find
        the "best" at each azimuth. Any other wall whose plane part passes is then "incomplete".
    limits : dict, optional
        Your own limits, as in `assess`. [the unit of the row]
    today_from : Verdict, optional
        A verdict on the same case. Today's wall is then taken from it, and not settled again.
    jobs : int, optional
        The number of processes. None uses all available processors.
    client : distributed.Client, optional
        A Dask client, whose cluster then runs the walls, as in `sweep`.
    progress : bool
        Whether to show progress bars.

    Returns
    -------
    Options
        The ``table`` of all walls, the ``advice`` in words, and a ``chart``.
    """
    checked_case(case)
    checks.choice("repellent", repellent, ("best", "all", "none"))
    checks.choice("details", details, ("all", "best"))
    four_faces = (case.site.azimuth + 90 * np.arange(4)) % 360
    faces = _distinct("azimuths", four_faces if azimuths is None else azimuths)
    linings = _linings(systems, _distinct("thicknesses", thicknesses), len(faces))
    base, notes = _base_case(case)
    cases = {azimuth: replace(base, site=replace(base.site, azimuth=azimuth)) for azimuth in faces}
    rules = Rules(limits)
    for layers in linings.values():
        rules.check(base.with_new(inside=layers))
    base.wall.tabulate(progress)  # here, and not in every worker
    case.warn_of_assumptions()
    in_parallel = partial(sweep, jobs=jobs, client=client, progress=progress)

    def as_it_is(azimuth: float) -> Today:
        cached = today_from.today if today_from and azimuth == case.azimuth else None
        if cached and not uninsulated_case(base):
            cached = cached.bare or cached
        with warnings_suppressed():
            return settle_today(existing_case(cases[azimuth].plane) or base, rules, cached)

    settled = in_parallel(as_it_is, {"azimuth": faces})
    if errors := [error for error in settled["error"] if error]:
        raise ValueError(f"The wall as it is today could not be judged. {errors[0]}")
    today = dict(zip(faces, settled["result"], strict=True))

    def judge_all(walls: list[tuple[str, float, float]], outside: Layers) -> pd.DataFrame:
        if not walls:
            return pd.DataFrame(columns=COLUMNS)
        grid = []
        for name, thickness, azimuth in walls:
            option = cases[azimuth].with_new(outside=outside, inside=linings[name, thickness])
            grid.append({"case": option, "today": today[azimuth]})

        def in_full(wall: pd.Series) -> Row:
            judge = partial(judge_option, until=STATUSES[1:], progress=progress)
            return _rows_of(sweep(judge, [grid[wall.name]], progress=False))[0]

        tried = pd.DataFrame(walls, columns=COLUMNS[:3])
        rows = _rows_of(in_parallel(screen_option if details == "best" else judge_option, grid))
        for _, of_a_face in tried.join(pd.DataFrame(rows)).groupby("azimuth", sort=False):
            for index, row in judge_best_first(of_a_face, in_full).items():
                rows[index] = row
        notes.extend(note for row in rows for note in row["notes"])
        return tried.join(pd.DataFrame(rows))[COLUMNS]

    table = judge_all([(*lining, azimuth) for lining in linings for azimuth in faces], ())
    again = []
    if repellent != "none" and not (base.wall.repellent or base.wall.is_rainproof):
        again = worth_a_repellent(table, only_the_best=repellent == "best")
    return Options(table, judge_all(again, [Repellent()]), today, unique_notes(notes))


def _rows_of(swept: pd.DataFrame) -> list[Row]:
    """A wall whose calculation broke off is incomplete, and has the error as its reason."""
    rows = swept.reindex(columns=[*COLUMNS[3:], "notes", "error"]).to_dict("records")
    return [row | BROKEN_OFF | {"reason": row["error"]} if row["error"] else row for row in rows]


def _base_case(case: Case) -> tuple[Case, list[Note]]:
    """The case to which each system is added, and what is assumed or left out in that."""
    base, notes = without_new_linings(case), [ONLY_THOSE_TRIED, FLAWLESS]
    if len(base.wall.layers) < len(case.wall.layers):
        notes.append(INSTEAD)
    if uninsulated_case(base):
        notes.append(ON_TOP)
    if drawn := [detail for detail in base.details if isinstance(detail, OwnSection)]:
        base = replace(
            base, details=tuple(detail for detail in base.details if detail not in drawn)
        )
        names = ", ".join(detail.name for detail in drawn)
        notes += warn([left_out(f"The options are not judged at {names}, {AS_DRAWN}")])
    return base, notes


def _distinct(name: str, values: object) -> list[float]:
    numbers = np.atleast_1d(checks.finite_array(name, values))
    if numbers.ndim != 1 or not numbers.size:
        raise ValueError(f"{name} must be a list of at least one number.")
    return list(dict.fromkeys(numbers.tolist()))


def _linings(
    systems: Mapping[str, System] | Sequence[str] | None, thicknesses: list[float], faces: int
) -> dict[tuple[str, float], Layers]:
    """The layers of each system at each thickness, the thinnest first."""
    if not isinstance(systems, Mapping):
        names = [systems] if isinstance(systems, str) else systems
        names = list(SYSTEMS) if names is None else names
        systems = {name: SYSTEMS[checks.choice("system", name, SYSTEMS)] for name in names}
    if not systems or not all(map(callable, systems.values())):
        raise ValueError('systems must be like {"mine": lambda d: [Layer(board, d)]}.')
    if (count := len(systems) * len(thicknesses) * faces) > MAX_WALLS:
        raise ValueError(f"That would be {count:,} walls, and the limit is {MAX_WALLS:,}.")
    ordered = sorted(checks.length("A thickness", d, THICKEST) for d in thicknesses)
    linings = {(name, d): system(d) for name, system in systems.items() for d in ordered}
    for (name, _), layers in linings.items():
        if not isinstance(layers, list | tuple) or not layers:
            raise ValueError(f"systems[{name!r}] must give a list of layers, outermost first.")
    return linings
