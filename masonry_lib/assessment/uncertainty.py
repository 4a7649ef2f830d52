"""How a verdict changes over the ranges in which its inputs are known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import qmc

from .. import checks
from ..measurements.calibration import Calibration
from ..measurements.spread import Ranges, checked_ranges, values_at
from ..notes import warnings_suppressed
from ..parallel import sweep
from ..result import Result
from ..walls.case import Case
from ..walls.measured.findings import Findings
from .assess import assess
from .ranges import RANGES, inputs_of, leaks_of, varied
from .status import STATUSES
from .verdict import Verdict

MAX_SAMPLES = 4096


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Result):
    """How a verdict changes over the ranges of its inputs, as `sample_walls` finds it.

    - ``table``: A row for each sampled wall, with its inputs, the value of each criterion, its
      "status", and the "error" of a run that failed.
    - ``deciding``: The criterion that lies furthest towards failing, among those that the inputs
      change. It is empty if the inputs change none.
    - ``influence``: Each input's share of the variation of that criterion. If the shares add up to
      less than 1, the rest is not explained. [-]
    """

    table: pd.DataFrame
    deciding: str
    influence: pd.Series

    @property
    def shares(self) -> pd.Series:
        """The share of the walls with each status. A run that failed counts as incomplete. [-]"""
        return self.table["status"].value_counts(normalize=True).reindex(STATUSES, fill_value=0.0)

    def _rows(self) -> dict[str, str]:
        rows = {"walls": str(len(self.table))} | {k: f"{v:.0%}" for k, v in self.shares.items()}
        if not self.deciding:
            return rows | {"decided by": "no criterion that these inputs move"}
        return rows | {"decided by": self.deciding, "measure first": self.influence.idxmax()}


def sample_walls(
    judge: Case | Callable[..., Verdict],
    ranges: Ranges | Calibration = RANGES,
    count: int = 32,
    *,
    fit: Calibration | Findings | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: bool = True,
) -> Uncertainty:
    """Judge many variants of a wall, to see how far the verdict depends on uncertain inputs.

    The variants lie at Sobol points, which cover the ranges evenly. `sweep` runs them in parallel.

    Parameters
    ----------
    judge : Case or callable
        A case, whose plane wall is changed by `varied` and then judged by `assess`. Or your own
        function, which takes the inputs as keyword arguments and returns a `Verdict`.
    ranges : dict or Calibration
        The pair (low, high) of each input, by its name. A positive range is covered evenly in its
        logarithm, and the inputs are independent. The default is our assumed `RANGES`, and for a
        case also the `LEAKS` of any water repellent or vapour retarder that it has. A `Calibration`
        given here serves as ``fit``, and supplies all inputs. [the unit of the input]
    count : int
        The number of variants. It must be at least the number of ranges plus 2, and at most 4,096.
        A power of two covers the ranges most evenly.
    fit : Calibration or Findings, optional
        Fitted inputs. They are drawn as the fit has found them, with their correlations, in place
        of any range of the same name. None takes the case's ``measured``, if it has any.
    seed : int
        The seed of the Sobol points.
    jobs : int, optional
        The number of processes. None uses all available processors.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Uncertainty
        The ``shares`` of each status, and the ``influence`` of each input.
    """
    if isinstance(ranges, Calibration):
        fit, ranges = ranges, ranges.spread.ranges
    leaks = leaks_of(judge) if isinstance(judge, Case) and ranges is RANGES else {}
    ranges = checked_ranges(ranges)
    if isinstance(judge, Case):
        absent = RANGES.keys() - set(inputs_of(judge).index)  # such as a mortar
        ranges = checked_ranges({name: ranges[name] for name in ranges if name not in absent})
        fit, judge = fit or judge.measured, partial(_assess_variant, judge.plane)
    if not isinstance(fit, Calibration | Findings | None):
        raise ValueError("fit must be the result of calibrate, or a case's measured.")
    count = checks.whole("count", count, low=len(ranges) + 2, high=MAX_SAMPLES)
    ranges |= leaks
    names = list({**ranges, **(fit.spread.ranges if fit else {})})
    sobol = qmc.Sobol(len(names), rng=seed).random_base2((count - 1).bit_length())
    points = pd.DataFrame(sobol[:count], columns=names)
    inputs = pd.DataFrame(values_at(ranges, points[list(ranges)].to_numpy()), columns=list(ranges))
    if fit:
        drawn = fit.spread.draw(points[list(fit.spread.ranges)].to_numpy())
        inputs[list(drawn)] = drawn

    def summary(**values: float) -> dict[str, object]:
        with warnings_suppressed():  # the status tells
            verdict = judge(**values)
        rows = verdict.table
        limit = rows["limit"].mask(np.isinf(rows["limit"]), 3 * rows["marginal"])  # none fails
        span = (limit - rows["marginal"]).replace(0, np.nan)
        span = span.fillna(limit.abs().clip(lower=1e-9) * np.where(rows["at least"], -1, 1))
        beyond = (rows["value"] - limit) / span
        return {**rows["value"], "status": verdict.status, "beyond": beyond.to_dict()}

    table = sweep(summary, inputs.to_dict("records"), jobs=jobs, progress=progress)
    if (table["error"] != "").all():
        raise ValueError(f"No wall could be judged: {table['error'][0]}")
    table["status"] = table["status"].fillna("incomplete")
    beyond = pd.DataFrame(table.pop("beyond").dropna().tolist())
    moved = beyond.loc[:, beyond.std() > 1e-3]
    if moved.empty:
        return Uncertainty(table, "", pd.Series(0.0, inputs.columns))
    deciding = str(moved.quantile(0.9).idxmax())
    return Uncertainty(table, deciding, _influence(table[[*names, deciding]].dropna()))


def _assess_variant(case: Case, /, **change: float) -> Verdict:
    return assess(varied(case, **change), progress=False)


def _influence(table: pd.DataFrame) -> pd.Series:
    """Of a straight fit to the ranks of the last column: each coefficient times its correlation.

    That is its square, unless inputs are correlated. Those whose effects cancel then count little.
    With under two walls for each input a fit could match anything, so the correlations stand alone.
    """
    ranks = table.rank()
    ranks = (ranks - ranks.mean()) / ranks.std()
    inputs, output = ranks.iloc[:, :-1], ranks.iloc[:, -1]
    correlations, can_fit = inputs.corrwith(output), len(inputs) >= 2 * inputs.shape[1]
    coefficients = np.linalg.lstsq(inputs, output)[0] if can_fit else correlations
    shares = (coefficients * correlations).clip(lower=0)
    return shares / max(shares.sum(), 1)
