"""Named values of any model, fitted to any sensors at once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..notes import Note, doubt, left_out, warn
from ..result import Result
from .errors import FEWEST_READINGS, Z, clock_words, hours_late, rms
from .least_squares import Predict, Problem, covariance_of, model_of
from .readings import hours_of
from .spread import Ranges, Spread, checked_ranges

MAX_READINGS, MAX_VALUES = 5_000_000, 50
NARROWED = 0.5  # the share of its range to which the readings must confine a value
WIDEST = 4.0  # and the most for high / low, if the range is positive
TIED = 0.8  # the correlation from which one value makes up for another
AT_AN_END = 0.005  # of a range
MISSED = 3.0  # times the scatter, from which the held-out part is badly predicted
WEAK = "it changes them too little beside their errors"
ON_ITS_OWN = "No other sensor of the model would help. Test it on its own, or measure for longer."


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result):
    """The values that `calibrate` has fitted, with their intervals and the quality of the fit.

    Attributes
    ----------
    table : DataFrame
        A row for each fitted name, with its "value" and its 95 % interval from "low" to "high". A
        value is "determined" if the readings alone confine it to half its range (and, in a positive
        range, to a factor of 4), and do not push it to an end of the range. If it is not
        determined, "why" gives the cause, and "would_help" names a sensor to add.
    sensors : DataFrame
        A row for each sensor. "readings" is their number, and "independent" is how many independent
        readings they are worth. "scatter" is the root mean square of their misfit, and "held out"
        is that of the last part about its ``forecast``.
    spread : Spread
        The joint distribution of the values. `sample_walls` draws from it.
    measured : dict
        The readings of each sensor. [the sensor's unit]
    predicted : dict
        What the model gives for each sensor, when it is fitted to all readings. [the sensor's unit]
    forecast : dict
        The held-out last part of each sensor's record, as predicted from a fit to the rest. It is
        NaN before that part. [the sensor's unit]
    hours : dict
        The times of the readings, for each sensor whose times are known. [h]
    notes : tuple of Note
        Doubts about the fit, and the values that the readings do not determine.
    """

    table: pd.DataFrame
    sensors: pd.DataFrame
    spread: Spread
    measured: dict[str, Array]
    predicted: dict[str, Array]
    forecast: dict[str, Array]
    hours: dict[str, Array]
    notes: tuple[Note, ...]

    @property
    def values(self) -> dict[str, float]:
        """The best values by name, as ``predict`` takes them. [the unit of each value]"""
        return dict(self.table["value"].items())

    @property
    def correlation(self) -> pd.DataFrame:
        """The matrix of correlations between the errors of the values. [-]"""
        return self.spread.correlation

    def _rows(self) -> dict[str, str]:
        rows = {
            name: "{value:.3g}, from {low:.3g} to {high:.3g}".format(**row)
            + ": not determined" * (not row["determined"])
            for name, row in self.table.iterrows()
        }
        misses = (
            f"{name}: {row['scatter']:.2g}"
            + f", and {row['held out']:.2g} where held out" * (name in self.forecast)
            for name, row in self.sensors.iterrows()
        )
        rows |= {"scatter": "\n".join(misses), "notes": "\n".join(self.notes)}
        return {key: words for key, words in rows.items() if words}


def calibrate(
    predict: Predict,
    measured: Mapping[str, ArrayLike] | pd.DataFrame,
    ranges: Ranges,
    *,
    known: Ranges | None = None,
    noise: Mapping[str, float] | None = None,
    held_out: float = 0.25,
    hours: ArrayLike | None = None,
) -> Calibration:
    """Fit the named values of any model to the readings of any sensors, by least squares.

    Each sensor is weighted by its own scatter about the fit, and by how long its errors last.

    Parameters
    ----------
    predict : callable
        The model. ``predict(**values)`` returns the readings of each sensor, in the form of
        ``measured``. It may also return sensors that were not measured, and the result then says
        whether adding one would help. [the sensor's unit]
    measured : dict or DataFrame
        The readings of each sensor in the order of time, by the sensor's name. NaN marks a gap.
        [the sensor's unit]
    ranges : dict
        The values to fit, by name, each with the pair (low, high) that was credible before the
        measurement. The fit stays within these ranges. [the unit of each value]
    known : dict, optional
        Ranges of further values that the readings cannot check, such as a sensor's gain. These
        values are not fitted, because they could hide a fault of the model. Their ranges widen the
        intervals. [the unit of each value]
    noise : dict, optional
        The lowest standard deviation of one reading, by the sensor's name. A sensor with fewer than
        ten readings needs it. Without it, a sensor that is only predicted is taken to be as exact
        as the others, relative to its swing. [the sensor's unit]
    held_out : float
        The last share of each record, which is first predicted from a fit to the rest, as a check.
        The final fit uses all readings. 0 skips the check. [-]
    hours : array_like, optional
        The times of the readings, which allow the loggers' clocks to be checked. With None, a
        pandas Series with a time index supplies its own times. [h]

    Returns
    -------
    Calibration
        The fitted ``values``, and a ``table`` with their 95 % intervals.
    """
    ranges, known = checked_ranges(ranges), checked_ranges(known) if known else {}
    if both := ranges.keys() & known.keys():
        raise ValueError(f"{both.pop()!r} is both in ranges and known.")
    if len(every := {**ranges, **known}) > MAX_VALUES:
        raise ValueError(f"{len(every)} values are to be fitted, and the limit is {MAX_VALUES}.")
    noise = {name: checks.positive(f"noise[{name!r}]", one) for name, one in (noise or {}).items()}
    held_out = checks.number("held_out", held_out, low=0, high=0.9)
    readings = _readings(measured, noise)
    times = _hours(measured, readings, hours)
    problem = Problem(model_of(predict, every, readings), every, readings, noise)

    shares, forecast = np.full(len(ranges), 0.5), {}
    if unseen := _last_parts(readings, held_out):
        early = {name: np.where(late, np.nan, readings[name]) for name, late in unseen.items()}
        shares = replace(problem, readings=readings | early).solve(shares)
        foreseen = problem.model(shares)
        forecast = {name: np.where(late, foreseen[name], np.nan) for name, late in unseen.items()}
    shares = problem.solve(shares)

    predicted = problem.model(shares)
    sensors = pd.DataFrame(problem.errors(shares).values(), readings).drop(columns="is_stated")
    missed = {name: rms(one - readings[name]) for name, one in forecast.items()}
    sensors["held out"] = pd.Series(missed, dtype=float)
    table, spread, undetermined = _intervals(problem, ranges, shares)
    notes = [*_clocks(readings, predicted, times), *_doubts(sensors, readings, predicted)]
    notes += undetermined
    return Calibration(table, sensors, spread, readings, predicted, forecast, times, warn(notes))


def _readings(
    measured: Mapping[str, ArrayLike] | pd.DataFrame, noise: Mapping[str, float]
) -> dict[str, Array]:
    if not isinstance(measured, Mapping | pd.DataFrame) or not len(measured.keys()):
        raise ValueError("measured must be like {'flux': readings}, or a table of such columns.")
    readings = {}
    for name, given in measured.items():
        try:
            readings[name] = one = np.array(given, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            raise ValueError(f"measured[{name!r}] must hold numbers only.") from None
        if one.ndim > 1 or np.isinf(one).any():
            raise ValueError(f"measured[{name!r}] must be one row of numbers, with NaN in a gap.")
        if (count := np.isfinite(one).sum()) < (1 if name in noise else FEWEST_READINGS):
            raise ValueError(
                f"The record is too short: {name} has {count} readings, and its scatter is found "
                f"from {FEWEST_READINGS} or more. Measure for longer, or state its noise."
            )
    if (count := sum(map(len, readings.values()))) > MAX_READINGS:
        raise ValueError(f"There are {count:,} readings, and the limit is {MAX_READINGS:,}.")
    return readings


def _hours(
    measured: Mapping[str, ArrayLike] | pd.DataFrame,
    readings: Mapping[str, Array],
    hours: ArrayLike | None,
) -> dict[str, Array]:
    """Those of each sensor whose times are known."""
    if hours is None:
        timed = pd.DatetimeIndex | pd.TimedeltaIndex
        indices = {name: getattr(one, "index", None) for name, one in measured.items()}
        own = {name: hours_of(one) for name, one in indices.items() if isinstance(one, timed)}
        return {name: checks.increasing(f"The times of {name}", own[name], 1) for name in own}
    common = checks.increasing("hours", hours)
    if not (times := {name: common for name, one in readings.items() if one.size == common.size}):
        raise ValueError(f"There are {common.size} hours, but no sensor has as many readings.")
    return times


def _last_parts(readings: Mapping[str, Array], share: float) -> dict[str, Array]:
    """Which readings are held out, of each sensor that can spare them."""
    parts = {}
    for name, own in readings.items():
        there = np.flatnonzero(np.isfinite(own))
        if FEWEST_READINGS <= (kept := round((1 - share) * there.size)) < there.size:
            parts[name] = np.arange(own.size) >= there[kept]
    return parts


def _intervals(
    problem: Problem, ranges: Ranges, shares: Array
) -> tuple[pd.DataFrame, Spread, list[Note]]:
    """From the readings and the ranges together. But only the readings can determine a value."""
    names, alike = list(ranges), problem.alike(shares)
    weighed, offered = problem.weighed_slopes(shares)
    widest = [np.log(WIDEST) / np.log(b / a) if a > 0 else 1 for a, b in ranges.values()]
    enough = pd.Series(np.minimum(widest, NARROWED) / (2 * Z), names)  # as a standard deviation

    def spread_by(sensors: Mapping[str, Array], beforehand: float = 1e-4) -> Spread:
        return Spread(ranges, shares, covariance_of(sensors, alike, shares.size, beforehand))

    def looseness(sensors: Mapping[str, Array]) -> pd.Series:
        """Over 1 for each value that these sensors alone do not determine."""
        return np.sqrt(spread_by(sensors).covariance.diagonal()) / enough

    spread, likeness = spread_by(weighed, 1), spread_by(weighed).correlation.abs()
    effects = np.sqrt(sum(np.sum(one[:, : shares.size] ** 2, axis=0) for one in weighed.values()))
    loose, is_felt = looseness(weighed) > 1, effects * enough > 1
    with_one_more = pd.DataFrame({k: looseness({**weighed, k: offered[k]}) for k in offered}, names)
    table = spread.intervals.assign(determined=True, why="", would_help="")
    notes = []
    for name, share in zip(names, shares, strict=True):
        causes, advice, helps = [], [], ""
        if loose[name]:
            partners = " or ".join(k for k in names if k != name and likeness[name][k] > TIED)
            is_tied = partners and is_felt[name]
            causes.append(f"a change of {partners} makes up for it" if is_tied else WEAK)
            helps = with_one_more.loc[name].idxmin() if with_one_more.loc[name].min() <= 1 else ""
            advice.append(f"Measuring {helps} too would determine it." if helps else ON_ITS_OWN)
        if is_pushed := abs(share - 0.5) > 0.5 - AT_AN_END:
            causes.append(
                f"they push it to the {'upper' if share > 0.5 else 'lower'} end of its range"
            )
            advice.append(
                "That range may be too narrow, or the model, a sensor or its clock wrong."
            )
        why = ", and ".join(causes)
        table.loc[name, ["determined", "why", "would_help"]] = not causes, why, helps
        if causes:
            words = f"The readings do not determine {name}: {why}. {' '.join(advice)}"
            notes.append((doubt if is_pushed else left_out)(words, topic=f"value of {name}"))
    return table, spread, notes


def _clocks(
    readings: Mapping[str, Array], predicted: Mapping[str, Array], hours: Mapping[str, Array]
) -> list[Note]:
    shifts = {name: hours_late(readings[name], predicted[name], hours[name]) for name in hours}
    return [doubt(clock_words(name, h), f"clock of {name}") for name, h in shifts.items() if h]


def _doubts(
    sensors: pd.DataFrame, readings: Mapping[str, Array], predicted: Mapping[str, Array]
) -> list[Note]:
    notes = []
    for name, row in sensors.iterrows():
        if rms(predicted[name] + readings[name]) < rms(predicted[name] - readings[name]) / 1.5:
            words = f"{name} has the opposite sign to its prediction. Is the sensor turned round?"
            notes.append(doubt(words, f"sign of {name}"))
        if row["held out"] > MISSED * row["scatter"]:
            words = (
                f"The held-out part of {name} is missed by {row['held out']:.2g}, where the fit "
                f"has {row['scatter']:.2g}. The record is too short, or the model lacks something."
            )
            notes.append(doubt(words))
    return notes
