"""A wall's U-value from a heat flux plate, by the averages of ISO 9869-1."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy  # its parts are slow to import, and load at first use

from .. import checks
from ..homogenization.u_value import INNER_RESISTANCE, OUTER_RESISTANCE
from ..notes import Note, assumed, doubt, left_out, unique_notes, warn
from ..result import Result
from .readings import HOUR, check_readings, resample_together, to_hours
from .residuals import clock_doubt, clock_shift, student_t

SURFACE_RESISTANCE = OUTER_RESISTANCE + INNER_RESISTANCE
TOLERANCE = 0.05  # in the conditions for stopping, for the gaps and for the stored heat
PLATE_ERROR = 0.1  # our assumption of the plate's error at 95 %, as a share of the flux
THERMOMETER_ERROR = 0.3  # K: the same for the temperature difference
SMALL_DIFFERENCE = 5.0  # K
HEAVY_WALL = 700e3  # J/(m² K): about one and a half bricks


@dataclass(frozen=True, eq=False, repr=False)
class MeasuredU(Result):
    """A U-value that `measured_u_value` has found from a heat flux plate.

    Air temperatures give ``u``, and surface temperatures give ``resistance``. The other of the two
    follows with surface resistances of 0.17 m²K/W in all.

    - ``u``: The U-value. [W/(m² K)]
    - ``low``, ``high``: The ends of its 95 % interval. [W/(m² K)]
    - ``resistance``: The thermal resistance from face to face. [m²K/W]
    - ``conditions``: A row for each of the four conditions for ending the test. The columns say
      whether it is "met", and what was "found".
    - ``days``: A row for each whole day. It has the means of the temperature "difference" [K], of
      the "flux" [W/m²] and of the two temperatures, "t" [°C]. It also has the "hours" with
      readings, and the "u" up to the day's end [W/(m² K)].
    - ``record``: The readings "t_inside", "t_outside" and "flux", at common times.
    - ``notes``: What was assumed, left out or doubted.
    """

    u: float
    low: float
    high: float
    resistance: float
    conditions: pd.DataFrame
    days: pd.DataFrame
    record: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def converged(self) -> bool:
        """Whether all four conditions for ending the test are met."""
        return bool(self.conditions["met"].all())

    def _rows(self) -> dict[str, str]:
        rows = {
            "U": f"{self.u:.3g} W/(m² K), from {self.low:.3g} to {self.high:.3g}",
            "R": f"{self.resistance:.3g} m²K/W from face to face",
        }
        for name, met, found in self.conditions.itertuples():
            rows[name] = f"{'met' if met else 'not met'}: {found}"
        return rows | {"notes": "\n".join(self.notes)}


def measured_u_value(
    t_inside: pd.Series,
    t_outside: pd.Series,
    flux: pd.Series,
    *,
    surfaces: bool = False,
    capacity: float = HEAVY_WALL,
) -> MeasuredU:
    """Find a wall's U-value from the readings of a heat flux plate and two thermometers.

    U is the sum of the flux divided by the sum of the temperature difference, over whole days. Each
    of the three records needs a time index, as `read_record` gives it. They may come from different
    loggers, and may have gaps.

    Parameters
    ----------
    t_inside, t_outside : pandas.Series
        The temperatures of the air on the two sides, or of the wall's two faces. [°C]
    flux : pandas.Series
        The heat flux, positive outwards. [W/m²]
    surfaces : bool
        Whether the temperatures are those of the wall's faces, and not those of the air.
    capacity : float
        The wall's heat capacity per area. The default is for a wall of one and a half bricks. If
        the wall has warmed or cooled, the stored heat widens the interval and may keep the test
        from having converged. It does not change U. [J/(m² K)]

    Returns
    -------
    MeasuredU
        The value ``u`` with its 95 % interval, and whether the test has ``converged``.

    References
    ----------
    The average method of ISO 9869-1. Its rules are second-hand, from greenTEG's manual. We did not
    read the standard, and its formula for U from air temperatures is from memory, unconfirmed.
    """
    notes: list[Note] = []
    given = {"t_inside": t_inside, "t_outside": t_outside, "flux": flux}
    for name, readings in given.items():
        check_readings(name, readings, "flux" if name == "flux" else "t")
    record = resample_together(given, notes)
    if 0 < checks.number("capacity", capacity, "J/(m² K)", low=0) < 2000:
        raise ValueError(f"capacity = {capacity:g} is in J/(m² K). Did you mean {capacity:g}e3?")
    added = SURFACE_RESISTANCE if checks.choice("surfaces", surfaces, (False, True)) else 0.0
    days, hours = _daily_means(record, notes)
    difference = np.average(days["difference"], weights=days["hours"])
    mean_flux = np.average(days["flux"], weights=days["hours"])
    if difference * mean_flux <= 0:
        raise ValueError(
            f"The flux has the wrong sign: it averages {mean_flux:.3g} W/m² while the inside is "
            f"{difference:+.3g} K beside the outside. It counts positive outwards. If the plate "
            "was turned round, give its negative; or are the two temperatures swapped?"
        )

    measured = difference / mean_flux
    if measured + added <= SURFACE_RESISTANCE:
        raise ValueError(
            f"The readings give U = {1 / measured:.3g} W/(m² K), which no wall has. Is the flux in "
            "W/m²? If the temperatures are those of the faces, give surfaces=True."
        )
    stored, storage = _stored_share(days, capacity)
    conditions = _stopping_conditions(days, hours, stored, storage)
    notes += [
        doubt(f"The test may not stop yet. It needs {name}, but {found}.")
        for name, found in conditions["found"][~conditions["met"]].items()
    ]
    if abs(difference) < SMALL_DIFFERENCE:
        text = f"The mean difference is only {abs(difference):.2g} K."
        notes.append(doubt(f"{text} Small errors then weigh much: measure in colder weather."))
    if shift := _flux_clock_shift(record):
        notes.append(clock_doubt("flux", shift, topic="clock"))
    errors = [_scatter_error(days, measured), stored, PLATE_ERROR, THERMOMETER_ERROR / difference]
    with np.errstate(divide="ignore", over="ignore"):  # one day has no interval
        factor = np.exp(np.linalg.norm(errors))
        low, high = 1 / (measured * factor + added), 1 / (measured / factor + added)
    days["u"] = 1 / (_running_resistance(days) + added)
    instruments = assumed(
        f"The interval allows for the days' scatter, the stored heat, {PLATE_ERROR:.0%} in the "
        f"plate and {THERMOMETER_ERROR:g} K in the difference. It holds for the spot that was "
        "measured."
    )
    u, resistance = 1 / (measured + added), measured + added - SURFACE_RESISTANCE
    read = (note for series in given.values() for note in series.attrs.get("notes", ()))
    all_notes = unique_notes([*(n for n in read if n.kind == "doubt"), *warn(notes), instruments])
    return MeasuredU(u, low, high, resistance, conditions, days, record, all_notes)


def _daily_means(record: pd.DataFrame, notes: list[Note]) -> tuple[pd.DataFrame, float]:
    """The means of each whole day since the start, and the hours of all complete readings."""
    step = (record.index[1] - record.index[0]) / HOUR
    day = (to_hours(record.index - record.index[0]) + step / 2) // 24 + 1
    is_whole, is_complete = day <= len(record) * step / 24 + 1e-6, record.notna().all(axis=1)
    used = is_whole & is_complete
    if not used.any():
        raise ValueError(
            f"The record is too short: it has {is_complete.sum() * step:.3g} hours. The averages "
            "need whole days, and over 72 hours before they may stop."
        )
    if lacking := (is_whole & ~is_complete).sum() * step:
        kind = doubt if lacking > TOLERANCE * is_whole.sum() * step else left_out
        notes.append(kind(f"{lacking:.3g} hours lack a reading, and are left out of the sums."))
    inside, outside, flux = (record[name][used] for name in record)
    rows = pd.DataFrame({"difference": inside - outside, "flux": flux, "t": (inside + outside) / 2})
    groups = rows.groupby(pd.Index(day[used].astype(int), name="day"))
    return groups.mean().assign(hours=groups.size() * step), float(is_complete.sum() * step)


def _running_resistance(days: pd.DataFrame) -> pd.Series:
    """The resistance up to each day's end."""
    return (days["difference"] * days["hours"]).cumsum() / (days["flux"] * days["hours"]).cumsum()


def _stopping_conditions(
    days: pd.DataFrame, hours: float, stored: float, storage: str
) -> pd.DataFrame:
    running, two_thirds = _running_resistance(days).to_numpy(), 2 * len(days) // 3

    def compare(first: float, second: float) -> tuple[bool, str]:
        apart = abs(first - second) / abs(running[-1])
        return bool(apart <= TOLERANCE), f"they differ by {apart:.1%}"

    day_before = ends = False, "the record is too short to tell"
    if two_thirds:
        day_before = compare(running[-1], running[-2])
        ends = compare(running[two_thirds - 1], _running_resistance(days[-two_thirds:]).iloc[-1])
    is_long = hours > 72 + 1e-6
    length = f"{hours:.4g} h" if is_long else f"the record is too short: {hours:.4g} h"
    rows = {
        "over 72 hours": (is_long, length),
        "R within 5 % of that 24 hours earlier": day_before,
        "R of the first and last two thirds within 5 %": ends,
        "stored heat under 5 %": (stored <= TOLERANCE, storage),
    }
    return pd.DataFrame(rows.values(), list(rows), ["met", "found"])


def _scatter_error(days: pd.DataFrame, resistance: float) -> float:
    """The relative error at 95 % that follows from the scatter between the days."""
    if len(days) < 2:
        return np.inf
    surplus = (days["flux"] - days["difference"] / resistance) * days["hours"]
    return float(
        student_t(len(days) - 1) * surplus.sem() / abs((days["flux"] * days["hours"]).mean())
    )


def _flux_clock_shift(record: pd.DataFrame) -> float:
    """The hours by which the flux's clock seems late, or 0.

    A wall delays and smooths what comes from outside, so only a clock can make the flux repeat a
    temperature sharply, hours later. The flux into a thick wall follows the half derivative of its
    face's temperature, so that is tried too.
    """
    inside, outside, _ = record.interpolate().bfill().to_numpy().T
    hours = to_hours(record.index)
    k = np.arange(min(hours.size, 1000))
    coefficients = (-1.0) ** k * scipy.special.binom(0.5, k)
    half_derivative = scipy.signal.lfilter(coefficients, 1, inside - inside[0])
    for cause in (inside, half_derivative, inside - outside):
        if shift := clock_shift(record["flux"].to_numpy(), cause, hours, sharp=True):
            return shift
    return 0.0


def _stored_share(days: pd.DataFrame, capacity: float) -> tuple[float, str]:
    """The heat stored from the first day to the last, as a share of what passed, and in words."""
    warming, seconds = days["t"].iloc[-1] - days["t"].iloc[0], 86_400 * max(np.ptp(days.index), 1)
    share = abs(capacity * warming / (seconds * days["flux"].mean()))
    return float(share), (
        f"the wall's temperature has changed by {warming:+.1f} K, which with a capacity of "
        f"{capacity / 1000:.0f} kJ/(m² K) stored or gave {share:.0%} of the heat that passed"
    )
