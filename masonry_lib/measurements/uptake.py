"""The uptake coefficient A: from the weighings of a specimen, or from a Karsten tube on a wall."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import scipy  # its parts are slow to import, and load at first use
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..materials.uptake import PER_HOUR
from ..notes import Note, assumed, doubt, left_out, read, warn
from ..result import Result
from .readings import check_unit, to_hours
from .residuals import estimate_errors, rms, student_t

MAX_ABSORPTION = 5.0  # kg/(m² s^½): beyond any building material's A
MIN_SCATTER = 0.003  # of the gain: even the best weighings stray from their line by this much
SETUP_ERROR = 0.02  # of A, at 95 %: our assumption of the error in the area and the times
THICKEST_FILM = 1.0  # kg/m²: the most water that merely wets a face
MAX_READINGS = 1_000_000
MAX_ENDS = 40  # readings that are tried as an end of the straight part
GAMMA = 0.70  # from our solver in 3D with Künzel's diffusivity; see benchmarks/karsten.py
SIDEWAYS_ERROR = 0.35  # of γ / Δw, at 95 %: our assumption of the error in the gain and the law
USUAL_GAIN = 200.0  # kg/m³


@dataclass(frozen=True, eq=False, repr=False)
class Uptake(Result):
    """The water uptake coefficient A of one specimen, or of one spot on a wall.

    - ``absorption``: The coefficient A. [kg/(m² s^½)]
    - ``low``, ``high``: The ends of its 95 % interval. [kg/(m² s^½)]
    - ``table``: A row for each reading, with its "hours" [h], its "water" and the "fitted" water
      [kg/m²], and whether it was "used" in the fit.
    - ``notes``: What was assumed, left out or doubted.
    """

    absorption: float
    low: float
    high: float
    table: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def per_root_hour(self) -> float:
        """A as data sheets often give it, which is 60 times ``absorption``. [kg/(m² h^½)]"""
        return PER_HOUR * self.absorption

    def _rows(self) -> dict[str, str]:
        used = self.table["hours"][self.table["used"]]
        rows = {
            "A": f"{self.absorption:.3g} kg/(m² s^½), from {self.low:.3g} to {self.high:.3g}",
            "which is": f"{self.per_root_hour:.3g} kg/(m² h^½)",
            "fitted to": f"{used.size} readings, from {used.min():.3g} to {used.max():.3g} hours",
        }
        if self.notes:
            rows["notes"] = "\n".join(self.notes)
        return rows


def fit_uptake(hours: ArrayLike, water: ArrayLike, *, area: float | None = None) -> Uptake:
    """Find the water uptake coefficient A from the weighings of a specimen that stands in water.

    A is the slope of the water taken up against the square root of time, where that curve is
    straight. The first wetting of the face and the plateau of a soaked specimen are left out.

    Parameters
    ----------
    hours : array_like
        The time since the face first touched the water, or a time index that begins then. [h]
    water : array_like
        The water taken up so far [kg/m²]. If ``area`` is given, it is the specimen's mass [kg].
    area : float, optional
        The area of the wetted face. None means that ``water`` is already per area. [m²]

    Returns
    -------
    Uptake
        The ``absorption`` A, with its 95 % interval.

    References
    ----------
    The square-root law is that of ISO 15148, second-hand from a digest of Lehrbuch der Bauphysik.
    The rule that finds the straight part is our own.
    """
    check_unit("water", water, "kg/m²" if area is None else "kg")
    hours, water, notes = _checked_readings(hours, water, "water")
    if area is not None:
        water = (water - water[0]) / checks.positive("area", area, "m²", high=2)
    root_time = np.sqrt(3600 * hours)
    used = _straight_part(root_time, water)
    line = scipy.stats.linregress(root_time[used], water[used])
    fitted = line.intercept + line.slope * root_time
    errors = estimate_errors((fitted - water)[used])
    widening = np.sqrt(errors.readings / errors.independent)
    fit_error = student_t(errors.readings - 2) * line.stderr * widening
    first, last = np.flatnonzero(used)[[0, -1]]
    trim = max(errors.readings // 10, 1)  # either end may bend a little already
    trimmed = slice(first + trim, last + 1), slice(first, last + 1 - trim)
    ends_error = max(abs(np.polyfit(root_time[k], water[k], 1)[0] - line.slope) for k in trimmed)
    error = float(np.linalg.norm([fit_error, ends_error, SETUP_ERROR * line.slope]))

    gained, first_wet = np.ptp(water[used]), np.flatnonzero(hours)[0]
    has_dry_reading = first_wet > 0
    if has_dry_reading and line.intercept - water[0] > max(gained, THICKEST_FILM):
        raise ValueError(
            f"The specimen was soaked before the line begins, so A is at least "
            f"{(water[first_wet] - water[0]) / root_time[first_wet]:.2g} kg/(m² s^½). Weigh "
            "sooner, or take a taller specimen."
        )
    whole_gain = water[-1] - water[first_wet]
    if gained < whole_gain / 2:
        text = "Under half of the gain lies on a straight line, so no single A describes it."
        notes.append(doubt(f"{text} A coating, a crack or layers may be the cause."))
        error = max(error, abs(whole_gain / (root_time[-1] - root_time[first_wet]) - line.slope))
    if has_dry_reading and water[0] > gained:
        notes.append(doubt(f"The water starts at {water[0]:.3g}. If these are kg, give the area."))
    warn(notes)
    if first > first_wet:
        notes.append(left_out(f"Readings before {hours[first]:.3g} hours are the wetted start."))
    if last < hours.size - 1:
        notes.append(left_out(f"Readings after {hours[last]:.3g} hours bend off to the plateau."))
    table = pd.DataFrame({"hours": hours, "water": water, "fitted": fitted, "used": used})
    return _checked_result(line.slope, error, table, notes)


def fit_karsten(
    hours: ArrayLike, millilitres: ArrayLike, *, diameter: float = 0.025, gain: float | None = None
) -> Uptake:
    """Find the water uptake coefficient A from the readings of a Karsten tube on a wall.

    The water from a tube also spreads sideways. So the mass m that has gone in after the time τ is
    fitted by m / (π a²) = m₀ + A √τ + γ A² τ / (a Δw). Here a is the wetted radius, m₀ is the water
    that wets the face at once, and γ = 0.70.

    Parameters
    ----------
    hours : array_like
        The time since the tube was filled, or a time index that begins then. [h]
    millilitres : array_like
        The water that has gone into the wall so far. [mL]
    diameter : float
        The diameter of the wetted disc. [m]
    gain : float, optional
        Δw, the water that the material holds when soaked, less what it held before the test. None
        is taken as 200, with a note. [kg/m³]

    Returns
    -------
    Uptake
        The ``absorption`` A, with its 95 % interval.

    References
    ----------
    The form of the law is from memory, and unconfirmed. We computed γ with our own solver in 3D,
    for Künzel's diffusivity, in ``benchmarks/karsten.py``.
    """
    check_unit("millilitres", millilitres, "mL")
    hours, millilitres, notes = _checked_readings(hours, millilitres, "millilitres")
    radius = checks.dimension("diameter", diameter, 0.005, 0.5) / 2
    if gain is None:
        notes.append(assumed(f"No gain is given, so the pores take up {USUAL_GAIN:g} kg/m³."))
        gain = USUAL_GAIN
    delta_w = checks.number("gain", gain, "kg/m³", 1, 1000)
    water, used = millilitres / 1000 / (np.pi * radius**2), hours > 0

    def taken_up(seconds: Array, absorption: float, wetting: float) -> Array:
        sideways = GAMMA * absorption**2 * seconds / (radius * delta_w)
        return wetting + absorption * np.sqrt(seconds) + sideways

    seconds = 3600 * hours
    slope = scipy.stats.linregress(np.sqrt(seconds[used]), water[used]).slope
    (absorption, wetting), covariance = scipy.optimize.curve_fit(
        taken_up, seconds[used], water[used], (abs(slope) / 2, 0), bounds=([0, -np.inf], np.inf)
    )
    # A goes as the root of Δw / γ if all water spreads sideways, and does not depend on it if none.
    sideways_share = 1 - absorption / slope if slope > 0 else 0.0
    fit_error = student_t(used.sum() - 2) * np.sqrt(covariance[0, 0])
    error = np.hypot(fit_error, absorption * SIDEWAYS_ERROR * sideways_share / (1 + sideways_share))
    fitted = taken_up(seconds, absorption, wetting)
    if rms((fitted - water)[used]) > 0.05 * np.ptp(water):
        notes.append(doubt("The readings stray from the law. Does the seal leak, or a crack draw?"))
    front = 1000 * absorption * np.sqrt(seconds[-1]) / delta_w
    notes = [
        *warn(notes),
        read(f"With the sideways spread left in, A would be {slope:.3g} kg/(m² s^½)."),
        assumed(f"The wall is one material to {front:.2g} mm behind and around the tube's disc."),
    ]
    table = pd.DataFrame({"hours": hours, "water": water, "fitted": fitted, "used": used})
    return _checked_result(absorption, error, table, notes)


def _checked_readings(
    times: ArrayLike, amounts: ArrayLike, name: str
) -> tuple[Array, Array, list[Note]]:
    """Check the hours and the amounts, and drop the rows in which either is missing."""
    notes = []
    if isinstance(times, pd.Series | pd.Index) and times.dtype.kind in "mM":
        if times.dtype.kind == "M":
            notes.append(assumed(f"The water is taken to have first touched at {times.min()}."))
        times = to_hours(pd.Index(times))
    try:
        rows = np.array([times, amounts], dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"hours and {name} must be two equally long lists of numbers.") from None
    if rows.ndim != 2 or rows.shape[1] > MAX_READINGS:
        raise ValueError(f"hours and {name} must be lists of up to {MAX_READINGS:,} numbers.")
    is_blank = np.isnan(rows).any(axis=0)
    hours, values = checks.finite_array(name, rows[:, ~is_blank])
    if (count := (hours > 0).sum()) < 3:
        raise ValueError(f"The record is too short: it has {count} readings, and a fit needs 3.")
    checks.increasing("hours", hours)
    checks.number("hours", hours[0], low=0)
    if hours[-1] < 2 * hours[hours > 0][0]:
        raise ValueError(
            f"The record is too short: it runs from {hours[hours > 0][0]:.3g} to {hours[-1]:.3g} "
            "hours, and must at least double. Hours count from the first touch of water."
        )
    if values[-1] <= values[hours > 0][0]:
        raise ValueError(
            f"{name} does not rise. Give what has been taken up so far, and not what is left or "
            "each interval's own. If that is so, the test was too short to show any uptake."
        )
    if is_blank.any():
        notes.append(left_out(f"{is_blank.sum()} rows lack a reading."))
    return hours, values, notes


def _straight_part(root_time: Array, water: Array) -> Array:
    """Mark the stretch that gains most water, of those that are straight within the noise."""
    wet = np.flatnonzero(root_time > 0)
    x, y = root_time[wet], water[wet]
    off_chord = y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    noise = max(1.2 * float(np.median(np.abs(off_chord))), MIN_SCATTER * np.ptp(y) / 3)

    def residuals(first: int, last: int) -> Array:
        part = slice(first, last + 1)
        return np.asarray(y - np.polyval(np.polyfit(x[part], y[part], 1), x))

    ends = np.unique(x.searchsorted(np.linspace(x[0], x[-1], MAX_ENDS)).clip(max=x.size - 1))
    pairs = combinations(ends if x.size > MAX_ENDS else range(x.size), 2)
    stretches = [(a, b) for a, b in pairs if b >= a + 2]
    stretches.sort(key=lambda stretch: y[stretch[1]] - y[stretch[0]], reverse=True)
    straight = ((a, b) for a, b in stretches if rms(residuals(a, b)[a : b + 1]) <= 1.5 * noise)
    first, last = next(straight, (0, x.size - 1))
    # Drop end readings that lie clearly below the line through the others.
    while last - first > 3 and residuals(first, last - 1)[last] < -3 * noise:
        last -= 1
    while last - first > 3 and residuals(first + 1, last)[first] < -3 * noise:
        first += 1
    return np.isin(np.arange(root_time.size), wet[first : last + 1])


def _checked_result(
    absorption: float, error: float, table: pd.DataFrame, notes: list[Note]
) -> Uptake:
    if not 0 < absorption < MAX_ABSORPTION:
        raise ValueError(
            f"The readings give A = {absorption:.3g} kg/(m² s^½), which no material has. Check "
            "that times are in hours, masses in kg and lengths in m."
        )
    low, high = float(max(absorption - error, 0)), float(absorption + error)
    return Uptake(float(absorption), low, high, table, tuple(notes))
