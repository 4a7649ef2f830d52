"""Where to get hourly rain. We only write the address, and stay off the network.

The parameters are those of Open-Meteo's historical weather API, and the terms those of its README.
"""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from ...notes import Note
from ...walls.rain_totals import WAY_TO_RAIN
from ..tables.times import HOUR

FIRST_YEAR, USUAL_YEAR = 1940, 2023
HOURLY = (
    "temperature_2m,relative_humidity_2m,precipitation,wind_speed_10m,wind_direction_10m,"
    "shortwave_radiation,direct_normal_irradiance,diffuse_radiation"
)


def download_advice(site: Mapping[str, float], hours: pd.DatetimeIndex) -> list[Note]:
    """The download for this site, if it is known, in the record's years if they are to be had."""
    if not {"latitude", "longitude"} <= set(site):
        return []
    first, last = hours[0].year, (hours[-1] - HOUR).year
    if first < FIRST_YEAR or last >= date.today().year:
        first = last = USUAL_YEAR
    address = (
        "https://archive-api.open-meteo.com/v1/archive"
        f"?latitude={site['latitude']:.4f}&longitude={site['longitude']:.4f}"
        f"&start_date={first}-01-01&end_date={last}-12-31&hourly={HOURLY}&timezone=GMT&format=csv"
    )
    words = (
        f"hourly rain and wind for this site are at {address} . That file has the air and the sun "
        "too, so use it in this one's place, for any years. Open-Meteo is free for non-commercial "
        "use only, and its data are under CC BY 4.0, so give it credit."
    )
    return [Note(words, topic=WAY_TO_RAIN)]
