"""The sum of squares behind `calibrate`. Its unknowns are shares of the way through each range."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from ..checks import Array, suggestion
from ..notes import warnings_suppressed
from .errors import FEWEST_READINGS, Errors, errors_of, rms
from .spread import Ranges, values_at

BEFOREHAND = 12**-0.5  # the standard deviation of a share that may lie anywhere in its range
# A solver's tolerance would drown smaller steps, and would pass for information in the intervals.
STEP, WIDE_STEP = 0.01, 0.1  # of a positive value, or else of the way to its range's nearer end
BLIND = 0.005  # beside each value's own effect, a joint one that is smaller counts as none
ROUNDS = 8  # of fitting and weighing anew
# A poor start leaves errors that last. Were they weighed so, the fit would not leave that start.
LEAST_WORTH = 30  # independent readings, as which each sensor counts in finding the best values

Predict = Callable[..., Mapping[str, ArrayLike]]
Model = Callable[[Array], dict[str, Array]]


def model_of(predict: Predict, ranges: Ranges, readings: Mapping[str, Array]) -> Model:
    """The checked prediction at some shares. It keeps as many as a Jacobian needs.

    Any last values that get no share stay in the middle of their ranges.
    """

    @lru_cache(len(ranges) + 3)
    def run(*shares: float) -> dict[str, Array]:
        values = dict(zip(ranges, values_at(ranges, shares).tolist(), strict=True))
        with warnings_suppressed():
            result = predict(**values)
        if not isinstance(result, Mapping | pd.DataFrame):
            raise ValueError("predict must return {sensor: readings}, as measured is.")
        predicted = {name: np.array(one, dtype=float, ndmin=1) for name, one in result.items()}
        for name, own in readings.items():
            if name not in predicted:
                raise ValueError(f"predict gives no {name!r}.{suggestion(name, predicted)}")
            if (shape := predicted[name].shape) != own.shape:
                raise ValueError(f"{name} has {own.size} readings, but predict gives {shape}.")
            if not np.isfinite(predicted[name][np.isfinite(own)]).all():
                raise ValueError(f"predict gives NaN or infinity for {name}, at {values}.")
        return predicted

    return lambda shares: run(*shares, *[0.5] * (len(ranges) - shares.size))


@dataclass(frozen=True)
class Problem:
    """A ``model``, the ``readings`` that it should meet, and the least ``noise`` of some."""

    model: Model
    ranges: Ranges
    readings: Mapping[str, Array]
    noise: Mapping[str, float]

    def residuals(self, shares: Array) -> dict[str, Array]:
        """Of each sensor, without its gaps."""
        predicted = self.model(shares)
        return {k: (predicted[k] - one)[np.isfinite(one)] for k, one in self.readings.items()}

    def errors(self, shares: Array) -> dict[str, Errors]:
        """Of each sensor. No solver's result is better than 1e-4 of a swing."""
        found = {}
        for name, residuals in self.residuals(shares).items():
            own = self.readings[name]
            least = self.noise.get(name, 1e-4 * np.nanstd(own) + 1e-9 * rms(own) + 1e-100)
            if name in self.noise and residuals.size < FEWEST_READINGS:
                found[name] = Errors(residuals.size, residuals.size, least, is_stated=True)
            else:
                found[name] = errors_of(residuals, least)
        return found

    def solve(self, shares: Array) -> Array:
        """Fit, weigh each sensor by what is left, and fit again until the weights stand."""

        def weights_at(shares: Array) -> dict[str, float]:
            return {
                name: min(max(one.independent, LEAST_WORTH) / one.readings, 1) ** 0.5 / one.scatter
                for name, one in self.errors(shares).items()
            }

        def misfit(shares: Array) -> Array:
            weighed = [weights[name] * one for name, one in self.residuals(shares).items()]
            return np.concatenate([*weighed, (shares - 0.5) / BEFOREHAND])

        def slopes(shares: Array) -> Array:
            steps = self._steps(STEP, shares)
            here, inwards = misfit(shares), np.diag(np.where(shares < 0.5, steps, -steps))
            return np.transpose([(misfit(shares + step) - here) / step.sum() for step in inwards])

        weights = weights_at(shares)
        for _ in range(ROUNDS):
            enough = 1 / max(np.sum(misfit(shares) ** 2), 100)  # a gain of 1 tells nothing apart
            shares = least_squares(misfit, shares, slopes, (0, 1), ftol=enough, xtol=1e-5).x
            before, weights = weights, weights_at(shares)
            if all(2 / 3 < weights[name] / before[name] < 3 / 2 for name in weights):
                break
        return shares

    def weighed_slopes(self, shares: Array) -> tuple[dict[str, Array], dict[str, Array]]:
        """``[reading, value]`` over the errors: for the sensors there are, and those offered.

        The values are those of all ranges, whether they are fitted or not.
        """
        predicted, errors = self.model(shares), self.errors(shares)
        every = np.pad(shares, (0, len(self.ranges) - shares.size), constant_values=0.5)
        steps = self._steps(WIDE_STEP, every)
        middle, columns = every.clip(steps, 1 - steps), []
        for step in np.diag(steps):
            above, below = self.model(middle + step), self.model(middle - step)
            columns.append({k: (above[k] - below[k]) / (2 * step.sum()) for k in above})

        def swing(name: str) -> float:
            return max(float(np.nanstd(predicted[name])), 0.01 * rms(predicted[name]), 1e-100)

        usual = np.median([one.of_the_mean / swing(name) for name, one in errors.items()])
        own, offered = {}, {}
        for name in predicted:
            slopes = np.nan_to_num(np.column_stack([one[name] for one in columns]))
            if name in errors:
                harm = errors[name].of_the_mean * errors[name].readings ** 0.5
                own[name] = slopes * np.isfinite(self.readings[name])[:, None] / harm
            else:
                harm = usual * swing(name) * len(slopes) ** 0.5
                offered[name] = slopes / self.noise.get(name, harm)
        return own, offered

    def alike(self, shares: Array) -> dict[tuple[str, str], float]:
        """The correlation between the errors of each two sensors that are read together."""
        predicted = self.model(shares)
        errors = {name: np.nan_to_num(predicted[name] - one) for name, one in self.readings.items()}
        units = {name: one / np.linalg.norm(one) for name, one in errors.items() if one.any()}
        return {
            (a, b): float(units[a] @ units[b])
            for a, b in permutations(units, 2)
            if units[a].size == units[b].size >= FEWEST_READINGS
        }

    def _steps(self, size: float, shares: Array) -> Array:
        whole = [
            1 / np.log(high / low) if low > 0 else max(min(share, 1 - share), 0.01)
            for (low, high), share in zip(self.ranges.values(), shares, strict=False)
        ]
        return np.minimum(size * np.array(whole), 0.25)


def covariance_of(
    weighed: Mapping[str, Array],
    alike: Mapping[tuple[str, str], float],
    count: int,
    beforehand: float,
) -> Array:
    """Of the first ``count`` shares, from the ``weighed`` slopes and this weight of their ranges.

    The other values were not fitted, and may lie anywhere in their ranges. Errors that sensors
    have in common do not average out. Both may only widen it.
    """
    products = np.sum([one[:, :count].T @ one for one in weighed.values()], axis=0)
    information, with_the_others = products[:, :count], products[:, count:]
    sizes = np.sqrt(information.diagonal()) + 1e-150
    strengths, directions = np.linalg.eigh(information / np.outer(sizes, sizes))
    seen = directions[:, strengths > BLIND**2]
    slopes = (seen * sizes[:, None] * np.sqrt(strengths[strengths > BLIND**2])).T
    # Through a triangular factor, as exact readings beside a loose range would ruin an inverse.
    rows = np.vstack([slopes, np.eye(count) * beforehand**0.5 / BEFOREHAND])
    factor = np.linalg.inv(np.linalg.qr(rows, mode="r"))
    covariance = factor @ factor.T

    in_sight = covariance @ (seen * sizes[:, None]) @ (seen / sizes[:, None]).T
    influence = {name: one[:, :count] @ in_sight.T for name, one in weighed.items()}
    shared = sum(r * (influence[a] * influence[b]).sum(axis=0) for (a, b), r in alike.items())
    widening = np.sqrt(1 + np.maximum(shared, 0) / covariance.diagonal())
    by_the_others = BEFOREHAND * in_sight @ with_the_others
    return np.asarray(covariance * np.outer(widening, widening) + by_the_others @ by_the_others.T)
