"""How a verdict changes over the ranges in which its inputs are known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import qmc

from .. import checks
from ..notes import untold
from ..parallel import sweep
from ..summary import Summary
from .verdict import STATUSES, Verdict

MAX_SAMPLES = 4096


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Summary):
    """``table`` has a row for each wall: its inputs, each criterion's value, and its "status".

    ``deciding`` is the criterion that lies furthest towards failing, of those that the inputs move.
    ``influence`` is each input's share of its variation; what is left to 1 is not explained.
    """

    table: pd.DataFrame
    deciding: str
    influence: pd.Series

    @property
    def shares(self) -> pd.Series:
        """The share of the walls with each status. A run that broke off counts as incomplete."""
        return self.table["status"].value_counts(normalize=True).reindex(STATUSES, fill_value=0.0)

    def _rows(self) -> dict[str, str]:
        rows = {"walls": str(len(self.table))} | {k: f"{v:.0%}" for k, v in self.shares.items()}
        if not self.deciding:
            return rows | {"decided by": "no criterion that these inputs move"}
        return rows | {"decided by": self.deciding, "measure first": self.influence.idxmax()}


def sample_walls(
    judge: Callable[..., Verdict],
    ranges: Mapping[str, tuple[float, float]],
    count: int = 32,
    *,
    seed: int = 0,
    jobs: int | None = None,
    progress: bool = True,
) -> Uncertainty:
    """Call ``judge(**inputs)`` at ``count`` Sobol points within {input: (low, high)}, by `sweep`.

    A positive range is covered evenly in its logarithm, and the inputs are independent.
    """
    count = checks.whole("count", count, low=len(ranges) + 2, high=MAX_SAMPLES)
    if count & (count - 1):
        raise ValueError(
            f"count = {count} must be a power of two, such as {2 ** count.bit_length()}."
        )
    if not ranges:
        raise ValueError("ranges must be a dict such as {'absorption': (0.5, 2)}.")
    inputs = pd.DataFrame(qmc.Sobol(len(ranges), rng=seed).random(count), columns=list(ranges))
    for name, ends in ranges.items():
        low, high = checks.increasing(f"ranges[{name!r}]", checks.pair(name, ends, "(low, high)"))
        share = inputs[name]
        inputs[name] = low * (high / low) ** share if low > 0 else low + (high - low) * share

    def summed_up(**values: float) -> dict[str, object]:
        with untold():  # the status tells
            verdict = judge(**values)
        rows = verdict.table
        span = (rows["limit"] - rows["marginal"]).replace(0, np.nan)
        span = span.fillna(rows["limit"].abs().clip(lower=1e-9) * np.where(rows["at least"], -1, 1))
        beyond = (rows["value"] - rows["limit"]) / span
        return {**rows["value"], "status": verdict.status, "beyond": beyond.to_dict()}

    table = sweep(summed_up, inputs.to_dict("records"), jobs=jobs, progress=progress)
    if (table["error"] != "").all():
        raise ValueError(f"No wall could be judged: {table['error'][0]}")
    table["status"] = table["status"].fillna("incomplete")
    beyond = pd.DataFrame(table.pop("beyond").dropna().tolist())
    moved = beyond.loc[:, beyond.std() > 1e-3]
    if moved.empty:
        return Uncertainty(table, "", pd.Series(0.0, inputs.columns))
    deciding = str(moved.quantile(0.9).idxmax())
    return Uncertainty(table, deciding, _influence(table[[*ranges, deciding]].dropna()))


def _influence(table: pd.DataFrame) -> pd.Series:
    """The squared coefficients of a straight fit to the ranks of the last column."""
    ranks = table.rank()
    ranks = (ranks - ranks.mean()) / ranks.std()
    inputs, output = ranks.iloc[:, :-1], ranks.iloc[:, -1]
    squares = np.linalg.lstsq(inputs, output)[0] ** 2
    return pd.Series(squares / max(squares.sum(), 1), inputs.columns)
