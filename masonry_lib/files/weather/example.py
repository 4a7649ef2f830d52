"""A year of weather for those who bring none."""

from pathlib import Path

import pandas as pd
import pvlib

from ...notes import assumed, warn, warnings_suppressed
from ...walls.rain_totals import WAY_TO_RAIN
from .reading import read_weather

ANNUAL_RAIN = 1100.0  # mm


def example_weather(annual_rain: float | None = None) -> pd.DataFrame:
    """Load an example year of weather, for trying the library without a file of your own.

    It is pvlib's typical year for Greensboro in North Carolina. That file lists far more rain than
    is credible, so we keep the rain's timing and rescale its amount. A warning says so.

    Parameters
    ----------
    annual_rain : float, optional
        The rain in the year. None takes our assumed 1,100. [mm]

    Returns
    -------
    DataFrame
        A row for each hour, as `read_weather` gives it.
    """
    annual_rain = ANNUAL_RAIN if annual_rain is None else annual_rain
    with warnings_suppressed():
        path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
        weather = read_weather(path, annual_rain=annual_rain)
    note = assumed(
        "This is an example year for Greensboro in North Carolina, not your site. Its rain is not "
        f"credible as filed, and is rescaled to an assumed {annual_rain:,.0f} mm."
    )
    warn([note], "The weather")
    weather.attrs["notes"] = [note, *(n for n in weather.attrs["notes"] if n.topic != WAY_TO_RAIN)]
    weather.attrs["example"] = True
    return weather
