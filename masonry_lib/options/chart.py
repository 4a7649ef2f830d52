"""The chart of options: a panel for each face, with systems as rows and thicknesses as columns."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ..assessment.criteria.criterion import SHOWN
from ..display import plots, style
from ..display.judged import STATUS
from .advice import compass
from .option import UNJUDGED

MARKS = {"pass": "✓", "marginal": "~", "fail": "✗", "incomplete": "?"}  # for a print in grey
TREATED = "… with a water repellent"


@style.styled()
def options_chart(table: pd.DataFrame, repelled: pd.DataFrame) -> Figure:
    """Draw the chart from the ``table`` and the ``repelled`` table of `Options`."""
    walls = table.assign(treated=False)
    if len(repelled):
        walls = pd.concat([walls, repelled.assign(treated=True)])
    tried = set(zip(walls["system"], walls["treated"], strict=True))
    rows = [(s, t) for s in table["system"].unique() for t in (False, True) if (s, t) in tried]
    thicknesses, faces = sorted(set(table["thickness"])), table["azimuth"].unique()

    across = min(len(faces), 2)
    down = math.ceil(len(faces) / across)
    size = (2.4 + across * max(0.6 * len(thicknesses), 3.0), 0.95 + down * (0.8 + 0.24 * len(rows)))
    fig, _ = plots.figure(across, down, size=size, sharey=True)
    for ax in fig.axes[len(faces) :]:
        ax.remove()
    for ax, azimuth in zip(fig.axes, faces, strict=True):
        _panel(ax, walls[walls["azimuth"] == azimuth], rows, thicknesses)
        ax.set_title(f"wall facing {compass(azimuth)}")
    unjudged = walls["reason"] == UNJUDGED
    statuses = {"pass", "marginal", "fail", *walls["status"][~unjudged]}
    present = [status for status in MARKS if status in statuses]
    keys = [Patch(fc=STATUS[key], ec="0.5", label=f"{MARKS[key]} {key}") for key in present]
    if unjudged.any():
        keys.append(Patch(fc=STATUS[SHOWN], ec="0.5", label="? details not judged"))
    if len(walls) < len(faces) * len(rows) * len(thicknesses):
        keys.append(Patch(fc="white", ec="0.5", label="not tried"))
    note = "Percentages: the share of the wall's heat loss that the insulation saves."
    if any(walls["limited_by"]):
        note += "\n*: a detail decides the verdict."
    if not walls["details_judged"][walls["status"] == "marginal"].all():
        note += "\nWhere an option is marginal, details that were not judged may make it fail."
    legend = fig.legend(handles=keys, loc="outside lower center", ncols=len(keys), title=note)
    legend.get_title().set_fontsize(8.5)
    fig.suptitle("Verdict on each system of inside insulation, at each thickness", size=10)
    return fig


def _panel(
    ax: Axes, walls: pd.DataFrame, rows: list[tuple[str, bool]], thicknesses: list[float]
) -> None:
    for wall in walls.itertuples():
        x, y = thicknesses.index(wall.thickness), rows.index((wall.system, wall.treated))
        colour = STATUS[SHOWN if wall.reason == UNJUDGED else wall.status]
        ax.add_artist(Rectangle((x - 0.5, y - 0.5), 1, 1, fc=colour, ec="white"))
        saved = f" {100 * wall.share:z.0f} %" if np.isfinite(wall.share) else ""
        words = MARKS[wall.status] + saved + (" *" if wall.limited_by else "")
        ax.text(x, y, words, ha="center", va="center", size=8)
    ax.set(xlim=(-0.5, len(thicknesses) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    ax.set_xticks(range(len(thicknesses)), [f"{1000 * d:g}" for d in thicknesses])
    labels = [TREATED if treated else str(name) for name, treated in rows]
    ax.set_yticks(range(len(rows)), labels, parse_math=False)
    ax.set_xlabel("thickness of the insulation [mm]")
    ax.tick_params(length=0)
