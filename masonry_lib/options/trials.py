"""A verdict for each system of insulation, each thickness and each face."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import checks
from ..assessment.assess import verdict_on, with_details
from ..assessment.in_detail import verdict_on_detail
from ..assessment.rules import Limits, Rules
from ..assessment.today import Today, settled_today, uninsulated_case, without_new_linings
from ..assessment.today import without_linings as without_linings
from ..assessment.verdict import Verdict
from ..notes import Note, assumed, left_out, unique_notes, warn, warnings_suppressed
from ..parallel import sweep
from ..result import Result
from ..walls.build_up import Layers
from ..walls.case import Case, existing_case
from ..walls.details.own import OwnSection
from ..walls.repellent import Repellent
from .advice import advice_on, compass, worth_a_repellent
from .systems import SYSTEMS, System

if TYPE_CHECKING:
    from distributed import Client
    from matplotlib.figure import Figure

THICKNESSES = (0.02, 0.04, 0.06, 0.08, 0.1, 0.12)  # m
THICKEST, MAX_WALLS = 1.0, 10_000
COLUMNS = ["system", "thickness", "azimuth", "status", "u_dry", "reason"]
COLUMNS += ["heat_saved", "share", "limited_by"]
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

    Attributes
    ----------
    table : DataFrame
        A row for each wall, with these columns:

        - "system", "thickness" [m] and "azimuth" [degrees], which say what was tried.
        - "status", "reason" and "u_dry" [W/(m² K)], from the wall's `Verdict`.
        - "heat_saved" [kWh/m² a year], and its "share" of today's heating demand [-].
        - "limited_by", the name of a detail that makes the status worse than the plane wall's.
    repelled : DataFrame
        A table with the same columns, for the walls that were tried again with a `Repellent`.
    today : dict
        The verdict on the wall as it is today, as a `Today` for each azimuth [degrees].
    notes : tuple of Note
        What was read, assumed, left out or doubted.
    """

    table: pd.DataFrame
    repelled: pd.DataFrame
    today: dict[float, Today]
    notes: tuple[Note, ...]

    @property
    def advice(self) -> dict[float, list[str]]:
        """For each azimuth [degrees], a line for each system that says which thicknesses pass."""
        return {
            azimuth: advice_on(*(t[t["azimuth"] == azimuth] for t in (self.table, self.repelled)))
            for azimuth in self.today
        }

    def chart(self) -> "Figure":
        """Draw each wall's status, and the share of the heat that it saves.

        Returns
        -------
        matplotlib.figure.Figure
            The chart.
        """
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
        from ..display.run import inline_picture

        return inline_picture(self.chart(), "The chart of options") + super()._repr_html_()


def insulation_options(
    case: Case,
    systems: Mapping[str, System] | Sequence[str] | None = None,
    *,
    thicknesses: Sequence[float] = THICKNESSES,
    azimuths: Sequence[float] | None = None,
    repellent: str = "best",
    limits: Limits | None = None,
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
    limits : dict, optional
        Your own limits, as in `assess`. [the unit of the row]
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
    if not isinstance(case, Case):
        raise ValueError("case must be a Case, such as read_wall_file gives.")
    checks.choice("repellent", repellent, ("best", "all", "none"))
    own = (case.site.azimuth + 90 * np.arange(4)) % 360
    faces = _distinct("azimuths", own if azimuths is None else azimuths)
    linings = _linings(systems, _distinct("thicknesses", thicknesses), len(faces))
    base, notes = without_new_linings(case), [ONLY_THOSE_TRIED, FLAWLESS]
    notes += [INSTEAD] * (len(base.wall.layers) < len(case.wall.layers))
    notes += [ON_TOP] * bool(uninsulated_case(base))
    if drawn := [one for one in base.details if isinstance(one, OwnSection)]:
        base = replace(base, details=tuple(one for one in base.details if one not in drawn))
        names = ", ".join(one.name for one in drawn)
        notes += warn([left_out(f"The options are not judged at {names}, {AS_DRAWN}")])
    cases = {azimuth: replace(base, site=replace(base.site, azimuth=azimuth)) for azimuth in faces}
    rules = Rules(limits)
    for layers in linings.values():
        rules.check(base.with_new(inside=layers))
    base.wall.tabulate(progress)  # here, and not in every worker
    case.tell_assumptions()

    def as_it_is(azimuth: float) -> Today:
        with warnings_suppressed():
            before = existing_case(cases[azimuth].plane) or base
            return settled_today(before, rules, None)

    found = sweep(as_it_is, {"azimuth": faces}, jobs=jobs, client=client, progress=progress)
    if errors := "".join(found["error"][found["error"] != ""].head(1)):
        raise ValueError(f"The wall as it is today could not be judged. {errors}")
    today = dict(zip(faces, found["result"], strict=True))

    def trials(walls: list[tuple[str, float, float]], outside: Layers) -> pd.DataFrame:
        rows = pd.DataFrame(walls, columns=COLUMNS[:3])
        if walls:
            grid = [
                {
                    "case": cases[azimuth].with_new(outside=outside, inside=linings[name, d]),
                    "today": today[azimuth],
                }
                for name, d, azimuth in walls
            ]
            judged = sweep(_judged, grid, jobs=jobs, client=client, progress=progress)
            rows = rows.join(judged.reindex(columns=COLUMNS[3:]))
            broke = judged["error"] != ""
            rows["status"] = rows["status"].where(~broke, "incomplete")
            rows["reason"] = rows["reason"].where(~broke, judged["error"])
            rows["limited_by"] = rows["limited_by"].where(~broke, "")
            notes.extend(note for some in judged.get("notes", broke)[~broke] for note in some)
        return rows.reindex(columns=COLUMNS)

    table = trials([(*lining, azimuth) for lining in linings for azimuth in faces], ())
    takes_one = repellent != "none" and not (base.wall.repellent or base.wall.is_rainproof)
    again = worth_a_repellent(table, only_the_best=repellent == "best") if takes_one else []
    return Options(table, trials(again, [Repellent()]), today, unique_notes(notes))


def _judged(case: Case, today: Today) -> dict[str, object]:
    """One cell, as `assess` judges it. But once it has failed, no further detail is settled."""
    before = existing_case(case.plane) or case
    known = replace(today, case=before)  # a copy from a worker would not count
    with warnings_suppressed():  # the status tells
        verdict = verdict_on(case, today.rules, known, None, progress=False)
        judged: list[Verdict] = []
        coldest_first = sorted(case.details, key=lambda one: one.f_rsi)
        for detail in coldest_first:
            if all(one.status != "fail" for one in (verdict, *judged)):
                judged.append(verdict_on_detail(detail, today.rules, False, beside_today=False))
        verdict = with_details(verdict, judged)
    worse = verdict.status != verdict.own_status
    limiting = [k for k, one in verdict.details.items() if worse and one.status == verdict.status]
    saved = today.heating_demand - verdict.heating_demand
    return {
        "status": verdict.status,
        "u_dry": verdict.u_dry,
        "reason": verdict.reason,
        "heat_saved": saved,
        "share": saved / today.heating_demand if today.heating_demand else np.nan,
        "limited_by": next(iter(limiting), ""),
        "notes": [*case.notes, *(note for note in verdict.notes if note.kind == "left out")],
    }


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
        names = SYSTEMS if systems is None else [systems] if isinstance(systems, str) else systems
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
