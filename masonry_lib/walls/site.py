"""Where a wall stands, and what the weather there does to its outer face."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import irradiance, solarposition
from scipy.constants import Stefan_Boltzmann

from .. import checks
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..notes import Note, assumed, doubt, unique_notes, warn
from ..summary import Summary
from ..transport.surfaces import Air, Series
from .exposure import Exposure
from .guesses import fill_in_guesses, guess, guessed_fields
from .rain_totals import TOTALS, hourly_rain, totals_notes
from .weather_checks import DRYING, checked_repeat, checked_weather

USUAL_EXPOSURE = 0.4
USUAL_WIND = 4.0  # m/s, where the record has none
GROUND_ALBEDO = 0.2
LOW_SUN = 85.0  # degrees from the zenith; beyond it, dividing by the cosine magnifies errors
MOST_GAPS = 0.1  # of the hours, in which a guess may stand in for the rain or the wind


def doubted_columns(record: pd.DataFrame) -> list[str]:
    """The columns that the record's reader has doubted, and that could leave a wall too dry."""
    topics = {note.topic for note in unique_notes(record.attrs.get("notes", ()))}
    return [column for column in record if f"{DRYING}{column}" in topics]


@dataclass(frozen=True, eq=False, repr=False)
class Site(Summary):
    """The weather at a wall, and how the wall's outer face is exposed to it.

    Parameters
    ----------
    weather : DataFrame
        The weather, with a row for every hour, as `read_weather` gives it. The site keeps a copy,
        and refuses values that the reader would not let through.
    azimuth : float, optional
        The direction that the wall faces, clockwise from north. With None, the wall gets the face
        with the most driving rain. [degrees]
    absorptance : float
        The share of the sunshine that the face absorbs. [-]
    emissivity : float
        The share of a black body's long-wave radiation that the face emits. [-]
    rain_exposure : float, optional
        The share of the driving rain in the open that hits the face. The function `rain_exposure`
        estimates it from the terrain, the height, the shelter and the eaves. None assumes 0.4. [-]
    sd : float
        The vapour resistance of a paint on the face, as a thickness of still air. [m]
    leak : float
        The share of the rain on the face that gets behind the face. [-]
    leak_depth : float, optional
        The depth from the outer face at which that water is released. With None, it is released
        behind the outside insulation, or behind a first layer of up to 0.1 m. If the wall has
        neither, it is released a third of the way into the first layer, at 0.1 m at most. [m]

    Examples
    --------
    >>> import masonry_lib as ml
    >>> exposure = ml.rain_exposure(terrain="suburb", height=12, shelter=30, eaves=True)
    >>> site = ml.Site(ml.example_weather(), azimuth=240, rain_exposure=exposure)
    >>> print(f"{site.rain_exposure:.0%} of the driving rain")
    12% of the driving rain
    """

    weather: pd.DataFrame
    azimuth: float = guess(lambda site: wettest_azimuth(site.weather))
    absorptance: float = 0.6
    emissivity: float = 0.9
    rain_exposure: float = guess(USUAL_EXPOSURE)
    sd: float = 0.0
    leak: float = 0.0
    leak_depth: float | None = None

    def __post_init__(self) -> None:
        weather = self.weather
        if not isinstance(weather, pd.DataFrame) or not {"t", "phi"} <= set(weather):
            raise ValueError(
                "weather must be a table from read_weather, with the columns t and phi."
            )
        timed = isinstance(weather.index, pd.DatetimeIndex | pd.TimedeltaIndex) and len(weather) > 1
        if not timed or (weather.index.diff()[1:] != pd.Timedelta(hours=1)).any():
            raise ValueError("weather must have a row for every hour, as read_weather gives it.")
        object.__setattr__(self, "weather", checked_weather("weather", weather))
        fill_in_guesses(self)
        checks.number("azimuth", self.azimuth, "degrees", low=0, high=360)
        checks.number("absorptance", self.absorptance, low=0, high=1)
        checks.number("emissivity", self.emissivity, low=0, high=1)
        checks.number("rain_exposure", self.rain_exposure, low=0, high=2)
        checks.number("leak", self.leak, low=0, high=1)
        if self.leak_depth is not None:
            checks.number("leak_depth", self.leak_depth, "m", low=0)

    @property
    def notes(self) -> tuple[Note, ...]:
        """How the weather was read, and what is assumed about the azimuth and the exposure."""
        # The rain may have been cut or spread since it was read.
        notes = [note for note in self._readers_notes if note.topic != TOTALS]
        notes += totals_notes(self.weather)
        if isinstance(self.rain_exposure, Exposure):
            notes += self.rain_exposure.notes
        notes += [assumed(f"No {key} is given, so {words}.") for key, words in self.guesses.items()]
        return unique_notes(notes)

    @property
    def guesses(self) -> dict[str, str]:
        """Internal: what stands in for the azimuth and the exposure, if they are not given."""
        guesses = {}
        if "azimuth" in guessed_fields(self):
            guesses["azimuth"] = f"the wall is assumed to face {self.azimuth:g}°, into the weather"
        if "rain_exposure" in guessed_fields(self) and has_rain(self.weather):
            share = f"{self.rain_exposure:.0%} of the driving rain in the open"
            guesses["exposure"] = f"an exposure to {share} is assumed"
        return guesses

    @property
    def doubted(self) -> list[str]:
        """Internal: the columns that were doubted, and that could leave this face too dry.

        A wind cannot if it brings about as much rain as the one that is assumed without a record.
        """

        def could_dry(column: str) -> bool:
            if column == "wind_direction":
                rain = driving_rain(self.weather, self.azimuth).sum()
                head_on = driving_rain(self.weather.drop(columns=column), self.azimuth).sum()
                return bool(self.rain_exposure and rain < 0.95 * head_on)
            return column != "wind_speed" or self.weather[column].min() < USUAL_WIND

        return list(filter(could_dry, doubted_columns(self.weather)))

    @property
    def _readers_notes(self) -> tuple[Note, ...]:
        return unique_notes(self.weather.attrs.get("notes", ()))

    def warn_of_assumptions(self) -> None:
        """Internal: warn of what the record lacks, unless its reader has."""
        warned = {note.topic for note in self._readers_notes if note.topic}
        warn(note for note in weather_assumptions(self.weather) if note.topic not in warned)

    def air(self, repeat: int = 1) -> Air:
        """The outside air with its rain and radiation, as a surface for `simulate`.

        The face sees half sky and half ground, and the ground has the air's temperature. The
        convective coefficient is 4 + 4 v in W/(m² K), for a wind speed v in m/s. Time zero is an
        hour before the weather's first row, and the record is run ``repeat`` times in a row. Rain
        and radiation are constant within each hour, and the other values are interpolated linearly.
        """
        weather, repeat = self.weather, checked_repeat(repeat, self.weather)

        def series(values: pd.Series | Array) -> Series:
            repeated = np.tile(values, repeat)
            return Series(np.arange(repeated.size + 1), np.append(repeated[0], repeated))

        def steps(values: Array) -> Series:
            repeated = np.tile(values, repeat)
            return Series(np.arange(repeated.size + 1), repeated, stepped=True)

        ground = Stefan_Boltzmann * (weather["t"].to_numpy() + ZERO_CELSIUS) ** 4
        ground = (ground + np.append(ground[0], ground[:-1])) / 2
        absorbed = self.emissivity * (sky_radiation(weather) + ground) / 2
        if self.absorptance:
            absorbed += self.absorptance * sunshine(weather, self.azimuth)
        return Air(
            t=series(weather["t"]),
            phi=series(weather["phi"]),
            alpha=series(4 + 4 * _wind_speed(weather)),
            rain=steps(self.rain_exposure * driving_rain(weather, self.azimuth) / 3600),
            radiation=steps(absorbed),
            emissivity=self.emissivity,
            sd=self.sd,
        )

    def _rows(self) -> dict[str, str]:
        weather = self.weather
        rain = weather["rain"].sum() if "rain" in weather else 0
        catches = f"{self.rain_exposure:.0%} of the driving rain, {self.absorptance:.0%} of the sun"
        if self.leak:
            catches += f"; {100 * self.leak:g}% of that rain leaks in"
        return {
            "faces": f"{self.azimuth:g}° from north",
            "exposed to": catches,
            "weather": f"{weather.attrs.get('name', 'your own')}: {len(weather) / 24:g} days, "
            f"{rain:.0f} mm of rain",
        }


def weather_assumptions(weather: pd.DataFrame) -> list[Note]:
    """What `Site.air` assumes in place of each thing that this record lacks."""
    rains, sunny = has_rain(weather), _has_sun(weather)
    notes = totals_notes(weather)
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


def has_rain(weather: pd.DataFrame) -> bool:
    """Whether any rain falls in the record."""
    return "rain" in weather and bool(weather["rain"].any())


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
            "To place the sun, give latitude, longitude and utc_offset: to read_weather, or under "
            "[weather] in a wall file."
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
    emissivity = np.minimum(1.24 * (hectopascal / kelvin) ** (1 / 7), 1)
    return np.asarray(emissivity * Stefan_Boltzmann * kelvin**4)


def driving_rain(weather: pd.DataFrame, azimuth: float) -> Array:
    """Find the rain that the wind drives through a vertical plane in the open.

    It is 2/9 v r^(8/9) cos θ, for the wind speed v, the rain r on the ground, and the angle θ
    between the wind and the plane's normal. Snow, which is what falls below 0 °C, is left out. Rain
    that was recorded as totals of several hours is first spread over those hours.

    Parameters
    ----------
    weather : DataFrame
        The hourly weather, from `read_weather`. If it has no wind speed, 4 m/s is assumed. If it
        has no wind direction, the wind blows straight at the plane.
    azimuth : float
        The direction that the plane faces, clockwise from north. [degrees]

    Returns
    -------
    ndarray
        The driving rain in each hour of the weather. [mm/h]

    References
    ----------
    Lacy's relation, in the form of ISO 15927-3. We have it second-hand, from Anssi Laukkarinen's
    comsol_tools.
    """
    if "rain" not in weather:
        return np.zeros(len(weather))
    facing = np.maximum(np.cos(np.radians(weather.get("wind_direction", azimuth) - azimuth)), 0)
    wind, rain, is_liquid = _wind_speed(weather), hourly_rain(weather), weather["t"] >= 0
    return np.asarray(2 / 9 * wind * rain ** (8 / 9) * facing * is_liquid)


def wettest_azimuth(weather: pd.DataFrame) -> float:
    """The azimuth with the most driving rain, to 5°. If all get the same, the shaded one."""
    if "wind_direction" not in weather or not has_rain(weather):
        return 0.0 if weather.attrs.get("latitude", 0) >= 0 else 180.0
    head_on = driving_rain(weather.drop(columns="wind_direction"), 0)
    by_bearing = np.bincount(weather["wind_direction"].round().astype(int), head_on, minlength=361)
    faces = np.arange(0, 360, 5)
    facing = np.maximum(np.cos(np.radians(np.arange(361) - faces[:, None])), 0)
    return float(faces[np.argmax(facing @ by_bearing)])


def _wind_speed(weather: pd.DataFrame) -> Array:
    return np.zeros(len(weather)) + np.asarray(weather.get("wind_speed", USUAL_WIND))
