"""Drawings of verdicts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.patches import Rectangle

from ..assessment.criteria.criterion import SHOWN
from ..assessment.parts import at_each_depth, depths_of
from ..assessment.verdict import CRITERIA, Verdict
from ..walls.build_up import Wall
from . import style

BANDS = (0, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99, 1)  # of φ
STATUS = {
    "pass": "#BFE3F5",
    "marginal": "#FBE3A1",
    "fail": "#F0A27A",
    "incomplete": "0.75",
    SHOWN: "0.96",
    "": "0.96",
}


def verdicts(ax: Axes, judged: Mapping[str, Verdict], with_limits: bool = True) -> pd.DataFrame:
    """A column of coloured rows for each verdict, in place of any earlier ones.

    The limits beside them are those of the last verdict that has the row.
    Returns their values and statuses.
    """
    for earlier in (*ax.patches, *ax.texts):
        earlier.remove()
    names = [name for name in CRITERIA if any(name in one.table.index for one in judged.values())]
    details = dict.fromkeys(f"at the {name}" for one in judged.values() for name in one.details)
    for column, verdict in enumerate(judged.values()):
        values = verdict.shown()["value"]
        cells = {
            name: (status, values[name] + f": {status}" * (status != SHOWN))
            for name, status in verdict.table["status"].items()
        }
        cells |= {f"at the {k}": (one.status, one.status) for k, one in verdict.details.items()}
        cells["the whole"] = verdict.status, verdict.status.upper()
        for row, name in enumerate([*names, *details, "the whole"]):
            status, words = cells.get(name, ("", "does not apply"))
            ax.add_artist(Rectangle((column - 0.5, row - 0.5), 1, 1, fc=STATUS[status], ec="white"))
            ax.text(column, row, words, ha="center", va="center", size=8)
    columns = [*judged, "passes; fails"] if with_limits else list(judged)
    for row, name in enumerate(names if with_limits else ()):
        last = [one for one in judged.values() if name in one.table.index][-1]
        ax.text(len(judged), row, _limits_of(last, name), ha="center", va="center", size=7)
    names += details
    ax.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(names) + 0.5, -0.5), frame_on=False)
    ax.set_xticks(range(len(columns)), columns, parse_math=False)
    year = ", in the example year" * any(verdict.is_example for verdict in judged.values())
    ax.set_yticks(range(len(names) + 1), [*names, f"the whole{year}"], parse_math=False)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    tables = {name: verdict.table[["value", "status"]].round(3) for name, verdict in judged.items()}
    return pd.concat(tables, names=["wall", "criterion"])


def _limits_of(verdict: Verdict, name: str) -> str:
    row, criterion = verdict.table.loc[name], CRITERIA[name]
    marginal, limit, practice = map(
        criterion.rounded, (row.marginal, row.limit, criterion.practice)
    )
    within, beyond = "≥<" if row["at least"] else "≤>"
    words = f"{within} {marginal}; {beyond} {limit}" if limit else "only shown"
    return words + f"\npractice: {practice}" * bool(practice)


def limits(ax: Axes, verdict: Verdict, row: str, named: bool = True) -> None:
    """The two limits of a row as level lines, which may be ``named`` at their right ends."""
    for key, words, dashes in (("marginal", "marginal", ":"), ("limit", "fails", "--")):
        level = verdict.table[key][row]
        ax.axhline(level, color=style.GREY, ls=dashes, lw=1, zorder=1)
        if named:
            side = (
                "bottom" if level == verdict.table.loc[row, ["marginal", "limit"]].max() else "top"
            )
            place = ax.get_yaxis_transform()
            ax.text(1.01, level, words, transform=place, color=style.GREY, size=7.5, va=side)


def humidity(ax: Axes, verdict: Verdict, wall: Wall) -> QuadContourSet:
    """Each day's mean φ through the wall, in bands.

    Where blocks and joints are meshed, each depth has its dampest place.
    """
    run = verdict.run.simulation
    days = np.array_split(run.phi[1:], max(len(run.hours) // 24, 2))
    depths, phi = at_each_depth(depths_of(run.basis), np.array([day.mean(axis=0) for day in days]))
    grid = np.arange(len(days)) + 0.5, 1000 * depths
    shades = colormaps["YlGnBu"](np.linspace(0, 0.85, len(BANDS) - 1))
    colours = ax.contourf(*grid, phi.T.clip(0, 1 - 1e-9), BANDS, colors=shades)
    for depth in np.cumsum([layer.thickness for layer in wall.solids])[:-1]:
        ax.axhline(1000 * depth, color="0.15", lw=0.6)
    ax.set(xlabel="day of the weather record", ylabel="mm from outside", ylim=(grid[1][-1], 0))
    return colours
