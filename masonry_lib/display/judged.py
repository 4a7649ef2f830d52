"""Drawings of verdicts."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from ..assessment.criteria import CRITERIA
from ..assessment.criteria.criterion import SHOWN
from ..assessment.parts import at_each_depth, depths_of
from ..assessment.status import rounding_of
from ..assessment.verdict import Verdict
from ..homogenization.layers import SKIN_NAME
from ..walls.build_up import Wall
from . import style

BANDS = (0, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99, 1)  # of φ
BAND_COLOURS = colormaps["YlGnBu"](np.linspace(0, 0.85, len(BANDS) - 1))
#: The colour of each status.
STATUS = {
    "pass": "#BFE3F5",
    "marginal": "#FBE3A1",
    "fail": "#F0A27A",
    "incomplete": "0.75",
    SHOWN: "0.96",
    "": "0.96",
}
MARKERS = {"pass": "o", "marginal": "s", "fail": "X", "incomplete": "D"}  # for a print in grey
# What a figure calls a row, where its name alone would not explain it
LABELS = {
    "mould on the inner face": "mould index (0 to 6) on the inner face",
    "mould behind the insulation": "mould index between masonry and room",
    "mould on timber": "mould index on timber",
    "decay of the timber": "decay of the timber [% of its mass]",
    "humidity behind the insulation": "highest relative humidity between masonry and room",
    "humidity before insulating": "relative humidity in the masonry before insulating",
    "water above saturation": "condensed water above saturation [kg/m²]",
    "f_Rsi": "temperature factor f_Rsi of the inner face",
    "decrement": "decrement factor of the daily temperature swing",
    "delay": "delay of the daily temperature swing [h]",
    "frost cycles with ice": "frost cycles with ice [per year]",
}


def row_label(row: str, width: int = 60) -> str:
    """The label of a verdict's row in a figure, with its unit, in lines of ``width`` letters."""
    unit = CRITERIA[row].unit
    return textwrap.fill(LABELS.get(row, f"{row} [{unit}]" if unit else row), width)


def verdicts(ax: Axes, judged: Mapping[str, Verdict], with_limits: bool = True) -> pd.DataFrame:
    """Draw verdicts as a coloured table, with a column for each wall and a row for each criterion.

    The table replaces any earlier table in the axes. Returns the values and the statuses.
    """
    for earlier in (*ax.patches, *ax.texts):
        earlier.remove()
    tables = [verdict.table for verdict in judged.values()]
    found = {name: [t.loc[name] for t in tables if name in t.index] for name in CRITERIA}
    found = {name: rows for name, rows in found.items() if rows}
    names = list(found)
    details = dict.fromkeys(f"at the {k}" for verdict in judged.values() for k in verdict.details)
    for column, verdict in enumerate(judged.values()):
        cells = {}
        for name, value, status in verdict.table[["value", "status"]].itertuples():
            words = rounding_of(name, found[name])(value)
            words = {SHOWN: words, "incomplete": status}.get(status, f"{words}: {status}")
            cells[name] = status, words
        for name, detail in verdict.details.items():
            cells[f"at the {name}"] = detail.status, detail.status
        cells["the whole"] = verdict.status, verdict.status.upper()
        for row, name in enumerate([*names, *details, "the whole"]):
            status, words = cells.get(name, ("", "does not apply"))
            ax.add_artist(Rectangle((column - 0.5, row - 0.5), 1, 1, fc=STATUS[status], ec="white"))
            weight = "bold" if name == "the whole" else "normal"
            ax.text(column, row, words, ha="center", va="center", size=8.5, weight=weight)

    heads = {float(column): textwrap.fill(name, 14) for column, name in enumerate(judged)}
    right = len(judged) - 0.5
    if with_limits:
        heads |= {right + 0.5: "passes\nif", right + 1.4: "fails\nif"}
        notes = _limit_columns(ax, found, right + 0.5, right + 1.4)
        for reason in dict.fromkeys(v.reason for v in judged.values() if v.status == "incomplete"):
            notes.append(textwrap.fill(f"Incomplete: {reason}.", 90))
        ax.set_xlabel("\n".join(notes), loc="left", size=8, color="0.25", parse_math=False)
        right += 1.85
    is_example = any(verdict.is_example for verdict in judged.values())
    year = ", in the example year" if is_example else ""
    rows = [*map(row_label, names), *details, f"overall verdict{year}"]
    ax.set(xlim=(-0.5, right), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    ax.set_xticks(list(heads), list(heads.values()), parse_math=False)
    ax.set_yticks(range(len(rows)), rows, parse_math=False, size=8.5)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    values = {name: verdict.table[["value", "status"]].round(3) for name, verdict in judged.items()}
    return pd.concat(values, names=["wall", "criterion"])


def _limit_columns(
    ax: Axes, found: Mapping[str, list[pd.Series]], passes: float, fails: float
) -> list[str]:
    """Write the limits of each criterion's rows at these two x. Returns how to read them."""
    notes = ["Marginal: between the two limits. The worst row decides."]
    for y, (name, rows) in enumerate(found.items()):
        marginal, limit = (
            " or ".join(dict.fromkeys(rounding_of(name, rows)(row[key]) for row in rows))
            for key in ("marginal", "limit")
        )
        within, beyond = "≥<" if CRITERIA[name].at_least else "≤>"
        cells = {passes: f"{within} {marginal}", fails: f"{beyond} {limit}" if limit else "never"}
        if practice := CRITERIA[name].rounded(CRITERIA[name].practice):
            cells[passes] += "*"
            notes.append(f"* Practice asks for {practice}, which counts only with insulation.")
        for x, words in (cells if marginal else {(passes + fails) / 2: "not judged"}).items():
            ax.text(x, y, words, ha="center", va="center", size=8, color="0.25")
    return notes


def limits(ax: Axes, verdict: Verdict, row: str, named: bool = True) -> None:
    """Draw the two limits of a row as horizontal lines. If ``named``, label their right ends."""
    found = verdict.table.loc[row]
    if np.isnan(found["limit"]):
        return
    beyond, upper = ("below", "marginal") if found["at least"] else ("above", "limit")
    for key, status, dashes in (("marginal", "marginal", ":"), ("limit", "fails", "--")):
        if np.isinf(found[key]):
            continue
        ax.axhline(found[key], color=style.GREY, ls=dashes, lw=1, zorder=1)
        if named:
            words = f"{status}\n{beyond} {float(CRITERIA[row].rounded(found[key])):g}"
            side, place = "bottom" if key == upper else "top", ax.get_yaxis_transform()
            ax.text(1.01, found[key], words, transform=place, color=style.GREY, size=7.5, va=side)


def status_dots(ax: Axes, x: ArrayLike, y: ArrayLike, statuses: ArrayLike) -> None:
    """Draw a dot for each wall, with the colour, the shape and the label of its status."""
    for status, marker in MARKERS.items():
        points = np.array([x, y], float)[:, np.asarray(statuses) == status]
        if points.size:
            ax.plot(*points, marker, ms=6, mfc=STATUS[status], mec="0.2", mew=0.7, label=status)


def humidity(ax: Axes, verdict: Verdict, wall: Wall) -> QuadContourSet:
    """Draw each day's mean relative humidity through the wall, and name the thick layers.

    Where blocks and joints are meshed, each depth shows its dampest place.
    """
    run = verdict.run.simulation
    days = np.array_split(run.phi[1:], max(len(run.hours) // 24, 2))
    depths, phi = at_each_depth(depths_of(run.basis), np.array([day.mean(axis=0) for day in days]))
    grid = np.arange(len(days)) + 0.5, 1000 * depths
    colours = ax.contourf(*grid, phi.T.clip(0, 1 - 1e-9), BANDS, colors=BAND_COLOURS)
    widths = 1000 * np.array([layer.thickness for layer in wall.solids])
    for depth in np.cumsum(widths)[:-1]:
        ax.axhline(depth, color="0.15", lw=0.6)
    names = {
        end - width / 2: textwrap.fill(layer.name, 18, max_lines=2 + (width > widths.sum() / 3))
        for layer, width, end in zip(wall.solids, widths, np.cumsum(widths), strict=True)
        if width > 0.07 * widths.sum() and layer.name != SKIN_NAME
    }
    beside = ax.secondary_yaxis("right")
    beside.set_yticks(list(names), list(names.values()), size=7.5, parse_math=False)
    ax.set(xlabel="day of the weather record", ylabel="distance from outside [mm]")
    ax.set_ylim(grid[1][-1], 0)
    return colours
