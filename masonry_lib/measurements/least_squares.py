"""The weighted least squares behind `calibrate`. Its unknowns are the shares of `spread.py`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import approx_fprime, least_squares

from ..checks import Array, suggestion
from ..notes import warnings_suppressed
from .residuals import MIN_READINGS, SensorErrors, estimate_errors, rms
from .spread import Ranges, values_at

PRIOR_STD = 12**-0.5  # the standard deviation of a share that may lie anywhere in its range
# Finite differences, as a fraction of a positive value, or else of the way to its range's nearer
# end. A solver's tolerance would drown smaller steps, and would pass for information.
FIT_STEP, INTERVAL_STEP = 0.01, 0.1
MIN_EFFECT = 0.005  # a combination of values with less effect, relative to their own, has none
MAX_ROUNDS = 8  # of fitting and reweighting
# A poor start leaves strongly correlated errors. Weighted as such, they would not move the fit. So
# in finding the best values, each sensor counts as at least this many independent readings.
MIN_INDEPENDENT = 30

Predict = Callable[..., Mapping[str, ArrayLike]]
BySensor = dict[str, Array]
Model = Callable[[Array], BySensor]


def checked_model(predict: Predict, ranges: Ranges, readings: BySensor) -> Model:
    """Make ``predict`` a function of shares, which checks its results and caches a Jacobian's."""

    @lru_cache(len(ranges) + 3)
    def model(*shares: float) -> BySensor:
        values = dict(zip(ranges, values_at(ranges, shares).tolist(), strict=True))
        with warnings_suppressed():
            result = predict(**values)
        if not isinstance(result, Mapping | pd.DataFrame):
            raise ValueError("predict must return {sensor: readings}, as measured is.")
        predicted = {name: np.array(row, dtype=float, ndmin=1) for name, row in result.items()}
        for name, measured in readings.items():
            if name not in predicted:
                raise ValueError(f"predict gives no {name!r}.{suggestion(name, predicted)}")
            if (shape := predicted[name].shape) != measured.shape:
                raise ValueError(f"{name} has {measured.size} readings, but predict gives {shape}.")
            if not np.isfinite(predicted[name][np.isfinite(measured)]).all():
                raise ValueError(f"predict gives NaN or infinity for {name}, at {values}.")
        return predicted

    return lambda shares: model(*_with_unfitted(shares, ranges))


def _with_unfitted(shares: Array, ranges: Ranges) -> Array:
    """Append the shares of the values that are not fitted: the middle of their ranges."""
    return np.append(shares, np.full(len(ranges) - shares.size, 0.5))


@dataclass(frozen=True)
class LeastSquares:
    """The fit of a ``model`` to ``readings``. In ``ranges``, the fitted values come first."""

    model: Model
    ranges: Ranges
    readings: BySensor
    noise: Mapping[str, float]  # the least scatter, of the sensors for which it is stated

    def residuals(self, shares: Array) -> BySensor:
        """Each sensor's prediction minus its readings, without the gaps."""
        predicted = self.model(shares)
        return {
            name: (predicted[name] - measured)[np.isfinite(measured)]
            for name, measured in self.readings.items()
        }

    def errors(self, shares: Array) -> dict[str, SensorErrors]:
        """Each sensor's errors. No solver is taken to be more exact than 1e-4 of the swing."""
        errors = {}
        for name, residuals in self.residuals(shares).items():
            measured = self.readings[name]
            least = self.noise.get(name, 1e-4 * np.nanstd(measured) + 1e-9 * rms(measured) + 1e-100)
            if name in self.noise and residuals.size < MIN_READINGS:
                errors[name] = SensorErrors(residuals.size, residuals.size, least, is_stated=True)
            else:
                errors[name] = estimate_errors(residuals, least)
        return errors

    def solve(self, shares: Array) -> Array:
        """Fit, weight each sensor by its errors, and fit again until the weights are stable."""

        def misfit(shares: Array) -> Array:
            weighted = [weights[name] * row for name, row in self.residuals(shares).items()]
            return np.concatenate([*weighted, (shares - 0.5) / PRIOR_STD])

        def jacobian(shares: Array) -> Array:
            steps = self._steps(FIT_STEP, shares)
            inwards = np.where(shares < 0.5, steps, -steps)
            return np.asarray(approx_fprime(shares, misfit, inwards))

        weights = self._weights(shares)
        for _ in range(MAX_ROUNDS):
            ftol = 1 / max(np.sum(misfit(shares) ** 2), 100)  # a gain of 1 in χ² is insignificant
            shares = least_squares(misfit, shares, jacobian, (0, 1), ftol=ftol, xtol=1e-5).x
            before, weights = weights, self._weights(shares)
            if all(2 / 3 < weights[name] / before[name] < 3 / 2 for name in weights):
                break
        return shares

    def sensitivities(self, shares: Array) -> tuple[BySensor, BySensor]:
        """The derivatives ``[reading, value]`` by all values, divided by each sensor's error.

        The first dict has the measured sensors, and the second those that are only predicted.
        """
        predicted, errors = self.model(shares), self.errors(shares)
        all_shares = _with_unfitted(shares, self.ranges)
        steps = self._steps(INTERVAL_STEP, all_shares)
        centre, columns = all_shares.clip(steps, 1 - steps), []
        for step in np.diag(steps):
            above, below = self.model(centre + step), self.model(centre - step)
            columns.append({name: (above[name] - below[name]) / (2 * step.sum()) for name in above})

        def swing(name: str) -> float:
            return max(float(np.nanstd(predicted[name])), 0.01 * rms(predicted[name]), 1e-100)

        relative_error = np.median([errors[name].standard_error / swing(name) for name in errors])
        measured, unmeasured = {}, {}
        for name in predicted:
            slopes = np.nan_to_num(np.column_stack([column[name] for column in columns]))
            if name in errors:
                error = errors[name].standard_error * errors[name].readings ** 0.5
                measured[name] = slopes * np.isfinite(self.readings[name])[:, None] / error
            else:
                error = relative_error * swing(name) * len(slopes) ** 0.5
                unmeasured[name] = slopes / self.noise.get(name, error)
        return measured, unmeasured

    def error_correlations(self, shares: Array) -> dict[tuple[str, str], float]:
        """The correlation between the errors of each two sensors that are read together."""
        predicted, normalized = self.model(shares), {}
        for name, measured in self.readings.items():
            residuals = np.nan_to_num(predicted[name] - measured)
            if residuals.any():
                normalized[name] = residuals / np.linalg.norm(residuals)
        return {
            (a, b): float(normalized[a] @ normalized[b])
            for a, b in permutations(normalized, 2)
            if normalized[a].size == normalized[b].size >= MIN_READINGS
        }

    def _weights(self, shares: Array) -> dict[str, float]:
        return {
            name: min(max(errors.independent, MIN_INDEPENDENT) / errors.readings, 1) ** 0.5
            / errors.scatter
            for name, errors in self.errors(shares).items()
        }

    def _steps(self, fraction: float, shares: Array) -> Array:
        """The step in each share for a finite difference; see `FIT_STEP`."""
        scales = [
            1 / np.log(high / low) if low > 0 else max(min(share, 1 - share), 0.01)
            for (low, high), share in zip(self.ranges.values(), shares, strict=False)
        ]
        return np.minimum(fraction * np.array(scales), 0.25)


def share_covariance(
    sensitivities: BySensor,
    correlations: Mapping[tuple[str, str], float],
    fitted: int,
    prior_weight: float,
) -> Array:
    """The covariance of the first ``fitted`` shares. Their ranges count with ``prior_weight``.

    Two things can only widen it. The other values may lie anywhere in their ranges, and errors
    that sensors have in common do not average out.
    """
    products = np.sum([rows[:, :fitted].T @ rows for rows in sensitivities.values()], axis=0)
    information, coupling = products[:, :fitted], products[:, fitted:]
    scales = np.sqrt(information.diagonal()) + 1e-150
    eigenvalues, eigenvectors = np.linalg.eigh(information / np.outer(scales, scales))
    has_effect = eigenvalues > MIN_EFFECT**2
    directions = eigenvectors[:, has_effect]
    slopes = (directions * scales[:, None] * np.sqrt(eigenvalues[has_effect])).T
    # Through a triangular factor, as exact readings beside a loose range would ruin an inverse.
    with_prior = np.vstack([slopes, np.eye(fitted) * prior_weight**0.5 / PRIOR_STD])
    factor = np.linalg.inv(np.linalg.qr(with_prior, mode="r"))
    covariance = factor @ factor.T

    projected = covariance @ (directions * scales[:, None]) @ (directions / scales[:, None]).T
    influence = {name: rows[:, :fitted] @ projected.T for name, rows in sensitivities.items()}
    common = sum(r * (influence[a] * influence[b]).sum(0) for (a, b), r in correlations.items())
    widening = np.sqrt(1 + np.maximum(common, 0) / covariance.diagonal())
    from_unfitted = PRIOR_STD * projected @ coupling
    return np.asarray(covariance * np.outer(widening, widening) + from_unfitted @ from_unfitted.T)
