"""A seeded year of weather, for tests that need some and compare with nobody's."""

import io

import numpy as np
import pandas as pd
from pvlib import solarposition
from scipy.signal import lfilter

import masonry_lib as ml

PLACE = {"latitude": 51.0, "longitude": 0.0, "utc_offset": 0}


def maritime_table(seed=0):
    """Mild and windy, with some frost, and 800 mm of rain that come mostly from the south-west."""
    rng, time = np.random.default_rng(seed), pd.date_range("2021-01-01 01:00", "2022", freq="h")
    hour = np.arange(time.size)

    def spells(hours):
        """Noise of unit size that keeps its sign for about so long."""
        noise = lfilter([1], [1, 1 / hours - 1], rng.normal(size=time.size))
        return (noise - noise.mean()) / noise.std()

    summer, afternoon = -np.cos(2 * np.pi * (hour / 8760 - 0.05)), np.sin(np.pi * (hour - 8) / 12)
    front = spells(12)
    cloud, rain = np.clip(0.65 + 0.3 * front, 0, 1), np.maximum(front - 1.3, 0)
    t = 9.5 + 8 * summer + (4 - 3 * cloud) * afternoon + 3.5 * spells(72)
    sun = solarposition.ephemeris(time - pd.Timedelta("30min"), 51, 0)["elevation"].to_numpy()
    ghi = 950 * np.sin(np.radians(sun)).clip(0) * (1 - 0.75 * cloud**2)
    columns = {
        "t": t,
        "phi": np.clip(0.79 - 0.06 * summer - 0.08 * afternoon + 0.08 * front, 0.3, 0.99),
        "rain": 800 * rain / rain.sum(),
        "wind_speed": np.clip(4 + front + 1.5 * spells(24), 0.3, None),
        "wind_direction": (240 + np.where(rain, 30, 90) * spells(24)) % 360,
        "ghi": ghi,
        "dhi": ghi * (0.2 + 0.8 * cloud),
        "longwave": (0.75 + 0.2 * cloud) * 5.67e-8 * (t + 273.15) ** 4,
    }
    return pd.DataFrame(columns, time.rename("time")).round(3)


def maritime_year(seed=0):
    """The same as `read_weather` gives it."""
    return ml.read_weather(io.BytesIO(maritime_table(seed).to_csv().encode()), **PLACE)
