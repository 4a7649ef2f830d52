"""Which option is recommended, and how to find it without settling the details of all."""

from collections.abc import Callable

import pandas as pd

from ..assessment.criteria.damp_timber import TIMBER_HUMIDITY, TIMBER_WATER
from ..assessment.criteria.decay import DECAY
from ..assessment.criteria.mould import MOULD_ON_TIMBER
from .option import UNJUDGED, Row

OF_TIMBER = {row.name for row in (MOULD_ON_TIMBER, DECAY, TIMBER_HUMIDITY, TIMBER_WATER)}


def best_first(walls: pd.DataFrame) -> pd.DataFrame:
    """By their U-value, but those that depend on a flawless vapour retarder come last."""
    return walls.sort_values(["retarder", "u_dry"], kind="stable")


def judge_best_first(walls: pd.DataFrame, judge: Callable[[pd.Series], Row]) -> dict[int, Row]:
    """Judge the options of one face that await their details, until the best that passes is found.

    More insulation leaves timber colder and damper. So if timber stops an option, all with a lower
    U-value are passed over. The mildest is tried next, and if that passes, the rest are bisected.
    Returns the rows of those that were judged.
    """
    waiting, judged = best_first(walls[walls["reason"] == UNJUDGED]), {}
    has_passed = timber_limits = False
    while len(waiting):
        place = 0
        if timber_limits:
            place = len(waiting) // 2 if has_passed else waiting["u_dry"].argmax()
        option = waiting.iloc[place]
        row = judged[option.name] = judge(option)
        if row["status"] == "pass":
            waiting, has_passed = waiting.iloc[:place], True
        elif row["status"] == "incomplete":  # what its detail lacks, the others lack too
            break
        elif OF_TIMBER.intersection(row["concerns"]):
            waiting, timber_limits = waiting[waiting["u_dry"] > option["u_dry"]], True
        else:
            waiting = waiting.drop(option.name)
    return judged
