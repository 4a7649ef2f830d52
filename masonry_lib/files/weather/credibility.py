"""Whether weather is credible, whatever its format. The thresholds are our own.

A record that may be wrong gets a doubt, and one that could leave a face too dry keeps a verdict
from passing. What is refused outright is in `walls.weather_checks`.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from pvlib import solarposition

from ...checks import Array
from ...notes import Note, assumed, doubt
from ...walls.weather_checks import DRYING, too_hot_and_damp
from ..remedies import option
from ..tables.headers import split_title
from ..tables.times import HOUR

# A sensor is stuck if it keeps within a range for so many hours, or in all of a record of so many.
STILL = {
    "t": (0, 96, 96),
    "phi": (0, 168, 96),
    "rain": (0, 96, 96),
    "wind_speed": (0, 240, 96),
    "wind_direction": (9, 240, 24),
}
LONGEST_LULL = 336  # hours of fog, or of calm
FOG = 0.97
CHECKED = "checked"  # in a unit, it vouches for the column
SPIKES = {"t": 10.0, "phi": 0.5}  # out and back within two hours


def drying_doubt(column: str, words: str) -> Note:
    """A doubt about a column, by which a face could be drier than it is."""
    vouch = option("columns", {column: f"[{CHECKED}]"})
    words += f" A wall that this could leave too dry gets no pass, unless you give {vouch}."
    return doubt(words, topic=DRYING + column)


def drop_checked_doubts(notes: list[Note], named: Mapping[str, str]) -> list[Note]:
    """The user's word for a column takes the place of each `drying_doubt` about it."""
    checked = [key for key, given in named.items() if CHECKED in split_title(given)[1].casefold()]
    kept = [note for note in notes if note.topic not in [DRYING + key for key in checked]]
    return kept + [assumed(f"{key} is taken as true, as you have checked it.") for key in checked]


def find_doubts(weather: pd.DataFrame, site: Mapping[str, float], is_rescaled: bool) -> list[Note]:
    """What is possible in any one hour, but not in the whole record."""
    notes = [*_stuck_doubts(weather), *_spike_doubts(weather)]
    notes += [*_bearing_doubts(weather), *_sun_doubts(weather, site)]
    if words := too_hot_and_damp(weather):
        notes.append(drying_doubt("t", f"{words} {_ask_unit('t', '°F')}"))
    wet, years = weather[weather["rain"] > 0], len(weather) / 8760
    if len(wet) >= 300 * max(years, 0.3):
        is_faint = wet["rain"].mean() < 0.08 and wet["rain"].max() < 2.5
        if is_faint and weather["phi"].mean() > 0.6 and not is_rescaled:
            words = f"it rains in {len(wet)} hours, but only {wet['rain'].sum():.3g} mm in all."
            notes.append(drying_doubt("rain", f"{words} {_ask_unit('rain', 'in')}"))
        if wet["phi"].mean() < 0.3 and wet["rain"].sum() > 300 * years:
            words = f"phi is only {wet['phi'].mean():.2f} while it rains. Is it another quantity?"
            notes.append(drying_doubt("phi", words))
    return notes


def _ask_unit(key: str, unit: str) -> str:
    return f"If it has another unit, give that, as in {option('columns', {key: f'[{unit}]'})}."


def bearings_in_wind(weather: pd.DataFrame) -> pd.Series:
    """The bearings of the hours that are not calm."""
    windy = weather[weather["wind_speed"] > 0] if "wind_speed" in weather else weather
    return windy["wind_direction"]


def _stuck_doubts(weather: pd.DataFrame) -> Iterator[Note]:
    for key in [key for key in STILL if key in weather]:
        (within, hours, least), values = STILL[key], weather[key]
        if key == "wind_direction":
            values = bearings_in_wind(weather).astype(float)
            values[:] = np.unwrap(values, period=360)
        natural = values >= FOG if key == "phi" else (values == 0) & (key == "wind_speed")
        if key == "rain":
            values = values.where(values > 0)
        hours, lull = np.clip(len(values), least, (hours, LONGEST_LULL))
        still = _is_level(values.mask(natural), hours, within) | _is_level(values, lull, within)
        if not still.any():
            continue
        first = values.index[still.argmax()]
        instead = f", or leave it out with {option('columns', {key: ''})}" if "wind" in key else ""
        words = (
            f"{key} stays at {weather[key][first]:g} for {still.sum()} hours, from "
            f"{first:%Y-%m-%d %H:%M}, as a stuck sensor would. Choose another part with "
            f"{option('start')} and {option('end')}{instead}."
        )
        only_wets = key == "rain" or (key == "phi" and natural[still].all())
        yield doubt(words) if only_wets else drying_doubt(key, words)


def _is_level(values: pd.Series, hours: int, within: float) -> Array:
    """The rows in a level spell of at least so many hours."""
    window = values.rolling(hours)
    ends = (window.max() - window.min() <= within)[::-1]
    return np.asarray(ends.rolling(hours, min_periods=1).max()[::-1] > 0)


def _spike_doubts(weather: pd.DataFrame) -> Iterator[Note]:
    for key, most in SPIKES.items():
        out, back = weather[key].diff(), weather[key].diff(-1)
        if (spikes := (out * back > 0) & (np.minimum(abs(out), abs(back)) > most)).any():
            first = spikes.idxmax()
            yield doubt(
                f"{key} leaps for a single hour {spikes.sum()} time(s), first to "
                f"{weather[key][first]:g} at {first:%Y-%m-%d %H:%M}. Is a cell out of place?"
            )


def _bearing_doubts(weather: pd.DataFrame) -> Iterator[Note]:
    if "wind_direction" not in weather:
        return
    bearings = bearings_in_wind(weather)
    bearings = bearings[~bearings.isin((0, 99))]  # which often stand for a variable wind
    if len(bearings) >= 24 and bearings.nunique() > 1 and (most := bearings.quantile(0.9)) <= 36:
        unit = "rad" if most <= 2 * np.pi and (bearings % 1).any() else "10°"
        words = f"wind_direction is mostly under {most:.2g}°. {_ask_unit('wind_direction', unit)}"
        yield drying_doubt("wind_direction", words)


def _sun_doubts(weather: pd.DataFrame, site: Mapping[str, float]) -> Iterator[Note]:
    if "ghi" not in weather or not weather.index.tz or not {"latitude", "longitude"} <= set(site):
        return
    ghi = weather["ghi"].iloc[:8760]
    moments = ghi.index + site["sun_offset"] * HOUR
    sun = solarposition.ephemeris(moments, site["latitude"], site["longitude"])
    dark = ghi[sun["elevation"].to_numpy() < -5].sum() / (ghi.sum() or 1)
    late = ghi.to_numpy() @ (sun["solar_time"].to_numpy() - 12) / (ghi.sum() or 1)
    remedy = "Check latitude, longitude (east is positive) and utc_offset."
    if dark > 0.005:
        yield drying_doubt("ghi", f"{100 * dark:.1f} % of the sunshine falls at night. {remedy}")
    elif abs(late) > 0.5 and len(ghi) > 30 * 24:
        words = f"the sunshine is centred {late:+.1f} h from solar noon."
        yield drying_doubt("ghi", f"{words} {remedy}")
