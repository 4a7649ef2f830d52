"""Fit the named values of any model to the readings of several sensors at once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..notes import Note, doubt, warn
from ..result import Result
from .least_squares import BySensor, LeastSquares, Predict, checked_model, share_covariance
from .readings import TimeIndex, to_hours
from .residuals import MIN_READINGS, Z_95, clock_doubt, clock_shift, rms
from .spread import Ranges, Spread, checked_ranges

MAX_READINGS, MAX_VALUES = 5_000_000, 50
# A determined value's interval covers at most this share of its range, and this ratio high / low.
MAX_WIDTH, MAX_RATIO = 0.5, 4.0
TIED = 0.8  # the correlation above which one value makes up for another
END_MARGIN = 0.005  # the share of a range that counts as its end
POOR_FORECAST = 3.0  # a forecast's error above which it is doubted, in multiples of the scatter
WEAK_EFFECT = "it changes them too little beside their errors"
NO_SENSOR = "No other sensor of the model would help. Test it on its own, or measure for longer."

Readings: TypeAlias = Mapping[str, ArrayLike] | pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result):
    """The values that `calibrate` has fitted, with their intervals and the quality of the fit.

    - ``table``: A row for each fitted name, with its "value" and its 95 % interval from "low" to
      "high". A value is "determined" if the readings alone confine it to half its range (and, in a
      positive range, to a factor of 4), and do not push it to an end of the range. If it is not
      determined, "why" gives the cause, and "would_help" names a sensor to add.
    - ``sensors``: A row for each sensor. "readings" is their number, and "independent" is how many
      independent readings they are worth. "scatter" is the root mean square of their misfit, and
      "held out" is that of the last part about its ``forecast``.
    - ``spread``: The joint distribution of the values. `sample_walls` draws from it.
    - ``measured``: The readings of each sensor. [the sensor's unit]
    - ``predicted``: What the model gives for each sensor, when it is fitted to all readings.
      [the sensor's unit]
    - ``forecast``: The held-out last part of each sensor's record, as predicted from a fit to the
      rest. It is NaN before that part. [the sensor's unit]
    - ``hours``: The times of the readings, for each sensor whose times are known. [h]
    - ``notes``: Doubts about the fit, and the values that the readings do not determine.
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
        rows, scatters = {}, []
        for name, row in self.table.iterrows():
            remark = "" if row["determined"] else ": not determined"
            rows[name] = f"{row['value']:.3g}, from {row['low']:.3g} to {row['high']:.3g}{remark}"
        for name, row in self.sensors.iterrows():
            remark = f", and {row['held out']:.2g} where held out" if name in self.forecast else ""
            scatters.append(f"{name}: {row['scatter']:.2g}{remark}")
        rows |= {"scatter": "\n".join(scatters), "notes": "\n".join(self.notes)}
        return {key: text for key, text in rows.items() if text}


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
    all_ranges = ranges | known
    if (count := len(all_ranges)) > MAX_VALUES:
        raise ValueError(f"{count} values are to be fitted, and the limit is {MAX_VALUES}.")
    noise = {name: checks.positive(f"noise[{name!r}]", std) for name, std in (noise or {}).items()}
    held_out = checks.number("held_out", held_out, low=0, high=0.9)
    readings = _checked_readings(measured, noise)
    times = _reading_times(measured, readings, hours)
    fit = LeastSquares(checked_model(predict, all_ranges, readings), all_ranges, readings, noise)

    shares, forecast = np.full(len(ranges), 0.5), {}
    if masks := _held_out_masks(readings, held_out):
        early = {name: np.where(late, np.nan, readings[name]) for name, late in masks.items()}
        shares = replace(fit, readings=readings | early).solve(shares)
        predicted = fit.model(shares)
        forecast = {name: np.where(late, predicted[name], np.nan) for name, late in masks.items()}
    shares = fit.solve(shares)

    predicted = fit.model(shares)
    sensors = pd.DataFrame(fit.errors(shares).values(), readings).drop(columns="is_stated")
    forecast_errors = {name: rms(forecast[name] - readings[name]) for name in forecast}
    sensors["held out"] = pd.Series(forecast_errors, dtype=float)
    table, spread, undetermined = _intervals(fit, ranges, shares)
    notes = warn([*_sensor_doubts(sensors, readings, predicted, times), *undetermined])
    return Calibration(table, sensors, spread, readings, predicted, forecast, times, notes)


def _checked_readings(measured: Readings, noise: Mapping[str, float]) -> BySensor:
    if not isinstance(measured, Mapping | pd.DataFrame) or not len(measured.keys()):
        raise ValueError("measured must be like {'flux': readings}, or a table of such columns.")
    readings = {}
    for name, given in measured.items():
        try:
            readings[name] = values = np.array(given, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            raise ValueError(f"measured[{name!r}] must hold numbers only.") from None
        if values.ndim > 1 or np.isinf(values).any():
            raise ValueError(f"measured[{name!r}] must be one row of numbers, with NaN in a gap.")
        if (count := np.isfinite(values).sum()) < (1 if name in noise else MIN_READINGS):
            raise ValueError(
                f"The record is too short: {name} has {count} readings, and its scatter is found "
                f"from {MIN_READINGS} or more. Measure for longer, or state its noise."
            )
    if (count := sum(map(len, readings.values()))) > MAX_READINGS:
        raise ValueError(f"There are {count:,} readings, and the limit is {MAX_READINGS:,}.")
    return readings


def _reading_times(measured: Readings, readings: BySensor, hours: ArrayLike | None) -> BySensor:
    """The hours of the readings, for each sensor whose times are known."""
    if hours is None:
        return {
            name: checks.increasing(f"The times of {name}", to_hours(series.index), 1)
            for name, series in measured.items()
            if isinstance(series, pd.Series) and isinstance(series.index, TimeIndex)
        }
    common = checks.increasing("hours", hours)
    times = {name: common for name in readings if readings[name].size == common.size}
    if not times:
        raise ValueError(f"There are {common.size} hours, but no sensor has as many readings.")
    return times


def _held_out_masks(readings: BySensor, share: float) -> BySensor:
    """Mark the last ``share`` of the readings, of each sensor that has enough without them."""
    masks = {}
    for name, values in readings.items():
        present = np.flatnonzero(np.isfinite(values))
        kept = round((1 - share) * present.size)
        if MIN_READINGS <= kept < present.size:
            masks[name] = np.arange(values.size) >= present[kept]
    return masks


def _intervals(
    fit: LeastSquares, ranges: Ranges, shares: Array
) -> tuple[pd.DataFrame, Spread, list[Note]]:
    """The table of values, their joint distribution, and a note on each that is not determined.

    The intervals use the readings and the ranges, but only the readings can determine a value.
    """
    names, correlations = list(ranges), fit.error_correlations(shares)
    measured, unmeasured = fit.sensitivities(shares)
    widths = [np.log(MAX_RATIO) / np.log(b / a) if a > 0 else 1 for a, b in ranges.values()]
    max_std = pd.Series(np.minimum(widths, MAX_WIDTH) / (2 * Z_95), names)

    def spread_from(sensors: BySensor, prior_weight: float = 1e-4) -> Spread:
        covariance = share_covariance(sensors, correlations, shares.size, prior_weight)
        return Spread(ranges, shares, covariance)

    spread, without_ranges = spread_from(measured, prior_weight=1), spread_from(measured)
    is_loose, is_tied = without_ranges.std > max_std, without_ranges.correlation.abs() > TIED
    effects = np.sqrt(sum(np.sum(rows[:, : shares.size] ** 2, 0) for rows in measured.values()))
    has_effect = effects * max_std > 1
    std_with_sensor = pd.DataFrame(
        {name: spread_from(measured | {name: rows}).std for name, rows in unmeasured.items()}, names
    )
    table = spread.intervals.assign(determined=True, why="", would_help="")
    notes = []
    for name, share in zip(names, shares, strict=True):
        causes, advice, sensor = [], [], ""
        if is_loose[name]:
            partners = " or ".join(k for k in names if k != name and is_tied[name][k])
            is_offset = partners and has_effect[name]
            causes.append(f"a change of {partners} makes up for it" if is_offset else WEAK_EFFECT)
            if std_with_sensor.loc[name].min() <= max_std[name]:
                sensor = std_with_sensor.loc[name].idxmin()
            advice.append(f"Measuring {sensor} too would determine it." if sensor else NO_SENSOR)
        is_at_end = abs(share - 0.5) > 0.5 - END_MARGIN
        if is_at_end:
            end = "upper" if share > 0.5 else "lower"
            causes.append(f"they push it to the {end} end of its range")
            advice.append(
                "That range may be too narrow, or the model, a sensor or its clock wrong."
            )
        if causes:
            why = ", and ".join(causes)
            table.loc[name, ["determined", "why", "would_help"]] = False, why, sensor
            text = f"The readings do not determine {name}: {why}. {' '.join(advice)}"
            notes.append(Note(text, "doubt" if is_at_end else "left out", f"value of {name}"))
    return table, spread, notes


def _sensor_doubts(
    sensors: pd.DataFrame, readings: BySensor, predicted: BySensor, hours: BySensor
) -> list[Note]:
    """Doubt a shifted clock, a reversed sign and a poor forecast."""
    notes = []
    for name in hours:
        if shift := clock_shift(readings[name], predicted[name], hours[name]):
            notes.append(clock_doubt(name, shift, topic=f"clock of {name}"))
    for name, row in sensors.iterrows():
        if rms(predicted[name] + readings[name]) < rms(predicted[name] - readings[name]) / 1.5:
            text = f"{name} has the opposite sign to its prediction. Is the sensor turned round?"
            notes.append(doubt(text, f"sign of {name}"))
        if row["held out"] > POOR_FORECAST * row["scatter"]:
            text = (
                f"The held-out part of {name} is missed by {row['held out']:.2g}, where the fit "
                f"has {row['scatter']:.2g}. The record is too short, or the model lacks something."
            )
            notes.append(doubt(text))
    return notes
