"""What no weather can be, whether it comes from a file or from Python. The limits are our own."""

import numpy as np
import pandas as pd

from .. import checks
from ..checks import ZERO_CELSIUS
from ..materials.water import saturation_pressure
from ..notes import doubt

MAX_YEARS = 110
MAX_HOURS = MAX_YEARS * 8766
MOST_VAPOUR = 6000.0  # Pa, which is a dew point of 36 °C
UNITS = "Give t in °C, phi as a fraction, each hour's rain in mm, and the wind in m/s and degrees."
DRYING = "may be too dry by "  # the topic of a doubt, which goes on with a column's name

# Anything outside these ranges is a code for a missing value, or a fault.
PLAUSIBLE = {
    "t": (-90, 70),
    "phi": (0.01, 1.1),
    "rain": (0, 998),
    "wind_speed": (0, 75),
    "wind_direction": (0, 360),
    "ghi": (-20, 1600),
    "dni": (-20, 1600),
    "dhi": (-20, 1600),
    "longwave": (40, 800),
}


def checked_weather(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A copy of a table of weather, unless it holds what the reader would not let through."""
    if len(table) > MAX_HOURS:
        raise ValueError(f"{name} has {len(table):,} hours; the limit is {MAX_YEARS} years.")
    table = table.assign()  # a copy, which shares its memory where pandas can do that safely
    if table.attrs.get("checksum") == checksum(table):
        return table
    doubts = {}
    for key in [key for key in PLAUSIBLE if key in table]:
        given = table[key]
        table[key] = values = pd.to_numeric(given, errors="coerce").astype(float)
        if key == "phi" and (values == 0).all():  # an experiment, and no slip in a unit
            doubts[key] = "phi is 0 throughout, which no real air is."
        elif found := refusal(key, values, may_count=isinstance(table.index, pd.DatetimeIndex)):
            raise ValueError(f"{name}, column {key!r}, {found[0]}. {UNITS}")
        elif not (within := values.between(*PLAUSIBLE[key])).all():
            row, (low, high) = within.argmin(), PLAUSIBLE[key]
            raise ValueError(
                f"{name}, column {key!r}, is {given.iloc[row]} at {table.index[row]}. It "
                f"needs a number from {low:g} to {high:g} in every row. {UNITS}"
            )
    if words := too_hot_and_damp(table):
        doubts["t"] = f"{words} Is t in °F?"
    notes = [doubt(f"In the {name}, {words}", DRYING + key) for key, words in doubts.items()]
    table.attrs["notes"] = [*table.attrs.get("notes", ()), *notes]
    table.attrs["checksum"] = checksum(table)
    return table


def checked_repeat(repeat: int, weather: pd.DataFrame) -> int:
    """How often a record is run in a row: up to 200 times, and for up to 330 years."""
    return checks.whole("repeat", repeat, high=min(200, 3 * MAX_HOURS // max(len(weather), 1)))


def checksum(table: pd.DataFrame) -> str:
    """Of the values. In a table's ``attrs`` it says that these values have been checked."""
    return f"{pd.util.hash_pandas_object(table.filter(PLAUSIBLE), index=False).sum():x}"


def too_hot_and_damp(weather: pd.DataFrame) -> str:
    """Words of doubt if the air holds more vapour than any climate has, as where t is in °F."""
    vapour = weather["phi"] * saturation_pressure(weather["t"] + ZERO_CELSIUS)
    words = f"no air is both as hot and as damp as this, of up to {weather['t'].max():g} °C."
    return words if (vapour > MOST_VAPOUR).mean() > 0.1 else ""


def refusal(key: str, values: pd.Series, may_count: bool) -> tuple[str, str] | None:
    """Why a column, in our unit, is not this quantity, and the unit that it may have."""
    values = values.dropna().sort_index()
    if values.empty:
        return None
    middle, impossible = values.median(), values[~values.between(*PLAUSIBLE.get(key, (-100, 70)))]
    if key == "t" and 200 < middle < 340:
        return f"looks like kelvin, or tenths of a degree: its median is {middle:.3g}", "K"
    if key == "t" and (middle > 45 or values.between(60, 400).mean() > 0.1):
        return f"looks like Fahrenheit, or tenths of a degree: its median is {middle:.3g}", "°F"
    if key == "phi" and (
        values.between(0, 0.02, "left").mean() > 0.25
        or middle > 1.1
        or (impossible.nunique() >= 5 and impossible.size > 0.05 * values.size)
    ):
        span = f"{100 * values.min():.3g} to {100 * values.max():.3g} %"
        unit = "%" if middle > 1.1 else "0..1"
        return f"is not credible as the air's relative humidity: it runs from {span}", unit
    if key == "wind_speed" and middle > 30:
        return f"is not credible as the wind's speed: its median is {middle:.3g} m/s", "km/h"
    if key == "wind_direction" and impossible[impossible.between(-180, 400)].nunique() >= 5:
        unit = "signed degrees" if values.min() < 0 else "gon"
        return f"is no bearing: it runs from {values.min():g} to {values.max():g}°", unit
    if key == "rain" and may_count and _is_a_counter(values[values >= 0]):
        return f"looks like a counter: its rows add up to {values.sum():.0f} mm", "counter"
    return None


def _is_a_counter(rain: pd.Series) -> bool:
    """Rain dies down. A counter keeps its level until it is reset, seldom or at a fixed time."""
    change, time = rain.diff(), rain.index
    falls, keeps_up = change < 0, ((change >= 0) & (rain.shift() > 0)).sum()
    for clock in (60 * time.hour + time.minute, time.minute):
        usual = clock[falls].value_counts().idxmax() if falls.any() else 0
        resets = np.isin(abs(clock - usual), (0, 60, 23 * 60))  # summer time moves them an hour
        resets &= (falls & resets).sum() > 1 or usual <= 60
        showers, others = clock[(change > 0) & ~resets], (falls & ~resets).sum()
        if keeps_up >= max(8, 12 * others) and len(showers) > 3 * others and showers.nunique() > 1:
            return True
    return False
