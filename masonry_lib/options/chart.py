"""The chart of options: a panel for each face, a row for each system, a column a thickness."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ..display import plots
from ..display.judged import STATUS
from .advice import compass

MARKS = {"pass": "✓", "marginal": "~", "fail": "✗", "incomplete": "?"}  # for a print in grey
TREATED = "… with a repellent"


def options_chart(table: pd.DataFrame, repelled: pd.DataFrame) -> Figure:
    """From the two tables of `Options`."""
    walls = pd.concat([t.assign(treated=t is repelled) for t in (table, repelled) if len(t)])
    tried = set(zip(walls["system"], walls["treated"], strict=True))
    rows = [(s, t) for s in table["system"].unique() for t in (False, True) if (s, t) in tried]
    thicknesses, faces = sorted(set(table["thickness"])), table["azimuth"].unique()

    across = min(len(faces), 2)
    down = math.ceil(len(faces) / across)
    size = (2.4 + across * max(0.6 * len(thicknesses), 3.0), 0.5 + down * (0.8 + 0.24 * len(rows)))
    fig, _ = plots.figure(across, down, size=size, sharey=True)
    for ax in fig.axes[len(faces) :]:
        ax.remove()
    for ax, azimuth in zip(fig.axes, faces, strict=True):
        _panel(ax, walls[walls["azimuth"] == azimuth], rows, thicknesses)
        ax.set_title(f"facing {compass(azimuth)}")
    present = [status for status in MARKS if status in {"pass", "marginal", "fail", *walls.status}]
    keys = [Patch(fc=STATUS[one], ec="0.5", label=f"{MARKS[one]} {one}") for one in present]
    keys.append(Patch(visible=False, label="%: heat saved"))
    keys += [Patch(visible=False, label="*: decided by a detail")] * any(walls["limited_by"])
    in_a_row = 3 if across == 1 and len(keys) > 4 else len(keys)
    fig.legend(handles=keys, loc="outside lower center", ncols=in_a_row)
    return fig


def _panel(
    ax: Axes, walls: pd.DataFrame, rows: list[tuple[str, bool]], thicknesses: list[float]
) -> None:
    for wall in walls.itertuples():
        x, y = thicknesses.index(wall.thickness), rows.index((wall.system, wall.treated))
        ax.add_artist(Rectangle((x - 0.5, y - 0.5), 1, 1, fc=STATUS[wall.status], ec="white"))
        saved = f" {100 * wall.share:z.0f} %" if np.isfinite(wall.share) else ""
        words = MARKS[wall.status] + saved + " *" * bool(wall.limited_by)
        ax.text(x, y, words, ha="center", va="center", size=8)
    ax.set(xlim=(-0.5, len(thicknesses) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    ax.set_xticks(range(len(thicknesses)), [f"{1000 * d:g}" for d in thicknesses])
    labels = [TREATED if treated else str(name) for name, treated in rows]
    ax.set_yticks(range(len(rows)), labels, parse_math=False)
    ax.set_xlabel("insulation [mm]")
    ax.tick_params(length=0)
