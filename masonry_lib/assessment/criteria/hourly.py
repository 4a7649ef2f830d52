"""A user's record of t and φ, for the models of damage that go hour by hour."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Array
from ...notes import assumed, warn

LONGEST_GAP = 24  # hours, over which a row of a record may hold


def hour_by_hour(model: Callable[[Array, Array], Array], t: ArrayLike, phi: ArrayLike) -> Array:
    """What a ``model`` of hourly values has reached after each row of the checked record."""
    hours = _hours_of(t, phi)
    t, phi = checks.finite_array("t", t), checks.finite_array("phi", phi)
    sizes_differ = t.ndim == phi.ndim and t.size != phi.size
    if max(t.ndim, phi.ndim) != 1 or sizes_differ or not t.size or not phi.size:
        raise ValueError("t and phi must each have one value for every hour.")
    check_extremes(t, phi)
    t, phi = np.broadcast_arrays(t, phi)
    if hours is None:
        return model(t, phi)
    whole = np.arange(1, np.ceil(hours[-1] - 1e-9) + 1)
    t, phi = (_hourly_means(values, hours, whole) for values in (t, phi))
    return np.interp(hours, np.append(0, whole), np.append(0, model(t, phi)))


def check_extremes(t: Array, phi: Array) -> None:
    """Refuse a record whose least or greatest value is no temperature in °C, or no fraction."""
    for extreme in (np.min, np.max):
        checks.celsius("t", extreme(t))
        checks.humidity("phi", extreme(phi))


def _hours_of(*records: ArrayLike) -> Array | None:
    """The hours from the start to each row's end, if the rows have times and are not hourly."""
    indices = [each.index for each in records if isinstance(each, pd.Series) and each.size > 1]
    if not indices or pd.api.types.is_numeric_dtype(times := indices[0]):
        return None
    if not isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex):
        times = pd.to_datetime(times.astype(str), format="ISO8601", errors="coerce", utc=True)
    steps = np.asarray(times.diff()[1:] / pd.Timedelta(hours=1))
    if not (usual := np.median(steps)) > 0:
        warn([assumed("The index is no rising time, so each row counts for an hour.")])
        return None
    if (jumps := (steps <= 0) | (steps > max(usual, LONGEST_GAP))).any():
        words = f"The times jump after {times[jumps.argmax()]}. The rows run on without the gap."
        warn([assumed(words)])
    steps = np.append(usual, np.where(jumps, usual, steps))
    return None if (steps == 1).all() else np.cumsum(steps)


def _hourly_means(values: Array, hours: Array, whole: Array) -> Array:
    """Each row holds since the one before, and the last to the end of its hour."""
    edges = np.concatenate([[0], hours[:-1], whole[-1:]])
    total = np.append(0, np.cumsum(values * np.diff(edges)))
    means = np.diff(np.interp(whole, edges, total), prepend=0).round(9)
    return np.asarray(means.clip(values.min(), values.max()))
