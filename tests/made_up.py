"""A seeded year of weather and made-up readings, for tests that compare with nobody's."""

import io

import numpy as np
import pandas as pd
from pvlib import solarposition
from scipy.signal import lfilter

import masonry_lib as ml
from masonry_lib.materials import catalogue
from masonry_lib.notes import warnings_suppressed

PLACE = {"latitude": 51.0, "longitude": 0.0, "utc_offset": 0}
# The catalogue without its curves: Künzel's laws, for which tests have formulas
with warnings_suppressed():
    FROM_CONSTANTS = ml.read_materials(catalogue.TABLE)


def case_of(layers, weather, azimuth=None, room=None, **site):
    return ml.Case(layers, ml.Site(weather, azimuth, **site), room)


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


def epw_of(table, place="50.8,6.1,1.0,200"):
    """A table of hours, stamped with their ends, as an EPW file."""
    starts = table.index - pd.Timedelta(hours=1)
    fields = dict.fromkeys(range(35), 0) | {4: 60, 5: "?", 7: 99.9, 9: 101_000, 34: 1}
    fields |= {0: starts.year, 1: starts.month, 2: starts.day, 3: starts.hour + 1}
    places = {"t": 6, "dew_point": 7, "phi": 8, "longwave": 12, "ghi": 13, "dni": 14, "dhi": 15}
    places |= {"wind_direction": 20, "wind_speed": 21, "rain": 33}
    fields |= {12: 9999, 13: 9999, 14: 9999, 15: 9999, 20: 999, 21: 999, 33: 999}
    fields |= {places[key]: values.to_numpy() for key, values in table.items()}
    fields[8] = (100 * table["phi"]).round(3).to_numpy() if "phi" in table else 999
    header = f"LOCATION,Made up,-,-,-,1,{place}\n" + "COMMENTS 1,-\n" * 6 + "DATA PERIODS,1,1\n"
    return header + pd.DataFrame(fields).to_csv(index=False, header=False, lineterminator="\n")


def maritime_year(seed=0):
    """The same as `read_weather` gives it."""
    return ml.read_weather(io.BytesIO(maritime_table(seed).to_csv().encode()), **PLACE)


def lasting_noise(rng, size, rho):
    """Of unit size, with a correlation ``rho`` from each reading to the next."""
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=size + 1000))[1000:]


def exact_slab(resistance, capacity, days=7, depth=0.5):
    """A dry slab between waves of temperature, solved exactly: a logger's table of 10 minutes.

    It has t at both faces and at a share of the ``depth`` from outside, and the flux at the inner.
    """
    time = pd.date_range("2024-01-08", periods=144 * days, freq="10min", name="time")
    seconds = 600.0 * np.arange(time.size)
    table = {"t_out": 3.0, "t_in": 18.0, "t_mid": 3 + 15 * depth, "flux": 15 / resistance}
    rng = np.random.default_rng(0)
    for hours, outer, inner in [
        (24, 3, 1.2),
        (12, 1, 0.5),
        (84, 2, 0.3),
        (7, 0.3, 0.4),
        (3, 0, 0.2),
    ]:
        outer, inner = (size * np.exp(2j * np.pi * rng.random()) for size in (outer, inner))
        pace = 2j * np.pi / (3600 * hours)
        k = np.sqrt(pace * resistance * capacity)
        waves = {
            "t_out": outer,
            "t_in": inner,
            "t_mid": (outer * np.sinh(k * (1 - depth)) + inner * np.sinh(k * depth)) / np.sinh(k),
            "flux": k * (inner * np.cosh(k) - outer) / (resistance * np.sinh(k)),
        }
        table = {key: table[key] + (waves[key] * np.exp(pace * seconds)).real for key in table}
    return pd.DataFrame(table, time)
