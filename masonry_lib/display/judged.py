"""Drawings of verdicts."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..assessment.verdict import CRITERIA, Verdict

STATUS = {
    "pass": "#BFE3F5",
    "marginal": "#FBE3A1",
    "fail": "#F0A27A",
    "incomplete": "0.75",
    "shown": "0.96",
    "": "0.96",
}


def verdicts(ax: Axes, judged: Mapping[str, Verdict]) -> pd.DataFrame:
    """A column of coloured rows for each verdict, in place of any earlier ones.

    Returns their values and statuses.
    """
    for earlier in (*ax.patches, *ax.texts):
        earlier.remove()
    names = [name for name in CRITERIA if any(name in one.table.index for one in judged.values())]
    for column, verdict in enumerate(judged.values()):
        values = verdict.shown()["value"]
        cells = {
            name: (status, f"{values[name]}: {status}")
            for name, status in verdict.table["status"].items()
        }
        cells["the whole"] = verdict.status, verdict.status.upper()
        for row, name in enumerate([*names, "the whole"]):
            status, words = cells.get(name, ("", "does not apply"))
            ax.add_artist(Rectangle((column - 0.5, row - 0.5), 1, 1, fc=STATUS[status], ec="white"))
            ax.text(column, row, words, ha="center", va="center", size=8)
    ax.set(xlim=(-0.5, len(judged) - 0.5), ylim=(len(names) + 0.5, -0.5), frame_on=False)
    ax.set_xticks(range(len(judged)), list(judged))
    year = ", in the example year" * any(verdict.is_example for verdict in judged.values())
    ax.set_yticks(range(len(names) + 1), [*names, f"the whole{year}"])
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    tables = {name: verdict.table[["value", "status"]].round(3) for name, verdict in judged.items()}
    return pd.concat(tables, names=["wall", "criterion"])
