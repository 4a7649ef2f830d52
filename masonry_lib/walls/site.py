"""What the weather does to the outer face of a vertical wall."""

import numpy as np
import pandas as pd
from pvlib import irradiance, solarposition
from scipy.constants import Stefan_Boltzmann

from .. import checks
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..notes import Note, NoteWarning, assumed, doubt
from ..transport.surfaces import Air, Series

USUAL_WIND = 4.0  # m/s, where the record has none
GROUND_ALBEDO = 0.2
LOW_SUN = 85.0  # degrees from the zenith; beyond it, dividing by the cosine magnifies errors


def outer_face(
    weather: pd.DataFrame,
    azimuth: float = 270.0,
    *,
    absorptance: float = 0.6,
    emissivity: float = 0.9,
    rain_exposure: float = 0.4,
    sd: float = 0.0,
    repeat: int = 1,
) -> Air:
    """The face that looks to ``azimuth``, in degrees clockwise from north, in an hourly record.

    It absorbs ``absorptance`` of the sun, and catches ``rain_exposure`` of the driving rain in the
    open. It sees half sky and half ground at the air's temperature. Convection is 4 + 4 v in
    W/(m² K). ``sd`` in m is that of a paint, as in `Air`.

    Time zero is an hour before the first row; the record is laid ``repeat`` times. Rain and
    radiation stay level over their own hour, and the air changes along straight lines.
    What stands in for anything that the record lacks is given as a warning; see `assumptions`.
    """
    if not isinstance(weather, pd.DataFrame) or not {"t", "phi"} <= set(weather):
        raise ValueError("weather must be a table from read_weather, with the columns t and phi.")
    timed = isinstance(weather.index, pd.DatetimeIndex | pd.TimedeltaIndex) and len(weather) > 1
    if not timed or (weather.index.diff()[1:] != pd.Timedelta(hours=1)).any():
        raise ValueError("weather must have a row for every hour, as read_weather gives it.")
    azimuth = checks.number("azimuth", azimuth, "degrees", low=0, high=360)
    absorptance = checks.number("absorptance", absorptance, low=0, high=1)
    emissivity = checks.number("emissivity", emissivity, low=0, high=1)
    rain_exposure = checks.number("rain_exposure", rain_exposure, low=0, high=2)
    repeat = checks.whole("repeat", repeat, high=200)
    NoteWarning.tell(assumptions(weather))

    def series(values: pd.Series | Array) -> Series:
        laid = np.tile(values, repeat)
        return Series(np.arange(laid.size + 1), np.append(laid[0], laid))

    def steps(values: Array) -> Series:
        return Series(np.arange(values.size * repeat + 1), np.tile(values, repeat), stepped=True)

    ground = Stefan_Boltzmann * (weather["t"].to_numpy() + ZERO_CELSIUS) ** 4
    ground = (ground + np.append(ground[0], ground[:-1])) / 2
    absorbed = emissivity * (sky_radiation(weather) + ground) / 2
    if absorptance:
        absorbed += absorptance * sunshine(weather, azimuth)
    return Air(
        t=series(weather["t"]),
        phi=series(weather["phi"]),
        alpha=series(4 + 4 * _wind(weather)),
        rain=steps(rain_exposure * driving_rain(weather, azimuth) / 3600),
        radiation=steps(absorbed),
        emissivity=emissivity,
        sd=sd,
    )


def assumptions(weather: pd.DataFrame) -> list[Note]:
    """What `outer_face` assumes in place of each thing that this record lacks."""
    rains, sunny = "rain" in weather and weather["rain"].any(), _has_sun(weather)
    notes = []
    if not rains:
        words = "The weather has no rain, so the wall stays drier than it really does."
        notes.append(doubt(words, topic="rain"))
    if rains and "wind_direction" not in weather:
        words = "no wind direction, so the wind is assumed to blow straight at the face"
        notes.append(assumed(f"The weather has {words}.", topic="wind_direction"))
    if "wind_speed" not in weather:
        words = f"The weather has no wind speed, so {USUAL_WIND:g} m/s is assumed."
        notes.append(assumed(words, topic="wind_speed"))
    if not sunny:
        notes.append(assumed("The weather has no sun, so the face is assumed to be in the dark."))
    if sunny and not {"dni", "dhi"} & set(weather):
        words = "no direct or diffuse sun, so the global radiation is split by Erbs's model"
        notes.append(assumed(f"The weather has {words}."))
    if "longwave" not in weather:
        words = "no long-wave radiation, so a clear sky is assumed, which cools the face most"
        notes.append(assumed(f"The weather has {words}.", topic="longwave"))
    return notes


def _has_sun(weather: pd.DataFrame) -> bool:
    enough = "ghi" in weather or {"dni", "dhi"} <= set(weather)
    return enough and bool(weather.filter(["ghi", "dni", "dhi"]).any(axis=None))


def sunshine(weather: pd.DataFrame, azimuth: float) -> Array:
    """Direct, diffuse and reflected sun on the face, in W/m², under an evenly bright sky.

    Any two of ghi, dni and dhi give the third, and ghi alone is split by Erbs's model.
    """
    if not _has_sun(weather):
        return np.zeros(len(weather))
    site = weather.attrs
    if weather.index.tz is None or not {"latitude", "longitude"} <= set(site):
        raise ValueError(
            "To place the sun, give read_weather the latitude, longitude and utc_offset."
        )
    moments = weather.index + pd.Timedelta(hours=site.get("sun_offset", -0.5))
    for join in site.get("leap_days_skipped", ()):
        moments += pd.to_timedelta((weather.index >= pd.Timestamp(join)).astype(int), unit="D")
    sun = solarposition.ephemeris(moments, site["latitude"], site["longitude"])
    zenith = sun["apparent_zenith"].to_numpy()
    height = np.maximum(np.cos(np.radians(zenith)), 0)
    parts = {key: weather[key].to_numpy() for key in ("ghi", "dni", "dhi") if key in weather}
    if len(parts) == 1:
        parts |= irradiance.erbs(parts["ghi"], zenith, moments.day_of_year.to_numpy())
    elif "ghi" not in parts:
        parts["ghi"] = parts["dhi"] + parts["dni"] * height
    elif "dhi" not in parts:
        parts["dhi"] = np.maximum(parts["ghi"] - parts["dni"] * height, 0)
    elif "dni" not in parts:
        direct = np.maximum(parts["ghi"] - parts["dhi"], 0) * (height > 0)
        parts["dni"] = direct / np.maximum(height, np.cos(np.radians(LOW_SUN)))
    on_face = irradiance.get_total_irradiance(
        90, azimuth, zenith, sun["azimuth"].to_numpy(),
        parts["dni"], parts["ghi"], parts["dhi"], albedo=GROUND_ALBEDO,
    )  # fmt: skip
    return np.asarray(on_face["poa_global"])


def sky_radiation(weather: pd.DataFrame) -> Array:
    """Long-wave radiation from the sky, in W/m²: as recorded, or Brutsaert's for a clear sky."""
    if "longwave" in weather:
        return np.asarray(weather["longwave"])
    kelvin = weather["t"].to_numpy() + ZERO_CELSIUS
    hectopascal = weather["phi"].to_numpy() * water.saturation_pressure(kelvin) / 100
    return np.asarray(
        np.minimum(1.24 * (hectopascal / kelvin) ** (1 / 7), 1) * Stefan_Boltzmann * kelvin**4
    )


def driving_rain(weather: pd.DataFrame, azimuth: float) -> Array:
    """Rain through a vertical plane in the open, in mm/h: 2/9 v r^(8/9) cos θ (Lacy's relation).

    Without a recorded direction the wind blows straight at the face. Snow, below 0 °C, is left out.
    """
    if "rain" not in weather:
        return np.zeros(len(weather))
    facing = np.maximum(np.cos(np.radians(weather.get("wind_direction", azimuth) - azimuth)), 0)
    return np.asarray(
        2 / 9 * _wind(weather) * weather["rain"] ** (8 / 9) * facing * (weather["t"] >= 0)
    )


def _wind(weather: pd.DataFrame) -> Array:
    return np.zeros(len(weather)) + np.asarray(weather.get("wind_speed", USUAL_WIND))
