"""The names, units and clocks of weather tables, as data. docs/weather.md gives the sources."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ... import checks
from ..tables import units
from ..tables.humidity import HUMIDITY_SPELLINGS
from ..tables.times import CLOCK

SUN = ("ghi", "dni", "dhi", "direct_horizontal")
RADIATION = (*SUN, "longwave")

# The first unit of each is assumed where neither the file nor its format names one.
UNITS = {
    "t": units.TEMPERATURE,
    "phi": units.HUMIDITY,
    "dew_point": units.TEMPERATURE,
    "rain": units.RAIN,
    "wind_speed": units.SPEED,
    "wind_direction": units.BEARING,
} | dict.fromkeys(RADIATION, units.RADIATION)

# Words that stand for numbers. A lone O is not among them: it is east in German and west in French.
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_WINDS = "north northeast east southeast south southwest west northwest"
WORDS = {
    "wind_direction": {point: 22.5 * k for k, point in enumerate(_POINTS.split())}
    | {wind: 45.0 * k for k, wind in enumerate(_WINDS.split())}
    | dict.fromkeys(("calm", "var", "vrb", "variable"), math.nan),
    "wind_speed": {"calm": 0.0},
    "rain": dict.fromkeys(("t", "tr", "trace"), 0.0),
}

SPELLINGS: dict[str, tuple[str, ...]] = {
    **CLOCK,
    "t": ("temperature", "temp", "temp_air", "air temperature", "air temp"),
    "phi": HUMIDITY_SPELLINGS,
    "dew_point": ("dew pt", "temp_dew", "dew point temperature"),
    "rain": ("precipitation", "rainfall", "precip"),
    "wind_speed": ("wind", "wind_speed_10m"),
    "wind_direction": ("wind dir", "wind_direction_10m"),
    "ghi": ("global radiation", "shortwave_radiation", "solar radiation"),
    "dni": ("direct_normal_irradiance",),
    "dhi": ("diffuse radiation",),
    "direct_horizontal": (),
    "longwave": (),
}

# What the lines above a header may call the site and the clock.
FACTS = {
    "latitude": "latitude",
    "longitude": "longitude",
    "timezone": "utc_offset",
    "utcoffsetseconds": "utc_offset_seconds",
    "timestep": "step",
    "irradiancetimeoffset": "sun_offset",
    "numberofdatalines": "rows",
}


@dataclass(frozen=True)
class Format:
    """A kind of table, known by a ``landmark`` near its top. Both patterns are regular expressions.

    Its ``columns``, best first, go before the usual spellings, and its ``units`` hold where a
    header has none, or where its brackets are a part of its name, as in G(h). ``table`` finds the
    table among other text. A stamp names the end of its interval, or its start if ``starts``. The
    sun is the interval's mean, or that of the stamp's moment if ``instant``.
    """

    name: str
    landmark: str = ""
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    table: str = ""
    utc: bool = False
    starts: bool = False
    instant: bool = False
    counted: bool = False  # rows without stamps follow one another from New Year
    typical: bool = False  # a year with fixed columns, whose months may be from different years

    def __post_init__(self) -> None:
        for key in (*self.columns, *self.units):
            checks.choice(f"A key of the format {self.name}", key, [*SPELLINGS, "period"])


PLAIN = Format("table")
EPW = Format(
    "EPW", r'^[ "]*DATA PERIODS[ "]*([,;\t]).*', {"period": ()}, {"phi": "%"}, typical=True
)
TMY3 = Format(
    "TMY3",
    r'^[ "]*Date \(MM/DD/YYYY\).*Dry-bulb',
    {
        "t": ("Dry-bulb",),
        "phi": ("RHum",),
        "rain": ("Lprecip depth",),
        "period": ("Lprecip quantity",),
        "wind_speed": ("Wspd",),
        "wind_direction": ("Wdir",),
    },
    typical=True,
)
FORMATS = (
    EPW,
    TMY3,
    Format(
        "WAC",
        r"WUFI.{0,3}_WAC",
        {
            "t": ("TA",),
            "phi": ("HREL",),
            "rain": ("RN",),
            "wind_speed": ("WS", "WV"),
            "wind_direction": ("WD",),
            "ghi": ("ISGH",),
            "dhi": ("ISD",),
            "direct_horizontal": ("ISDH",),
            "longwave": ("ILAH",),
        },
        {"rain": "mm/h"},
        counted=True,
    ),
    Format(
        "DWD",
        r"\bMESS_DATUM\b",
        {
            "time": ("MESS_DATUM",),
            "t": ("TT_TU", "TT_10", "TT_STD", "TT_TER", "TT"),
            "phi": ("RF_TU", "RF_10", "RF_STD", "RF_TER"),
            "dew_point": ("TD", "TD_10", "TD_STD"),
            "rain": ("R1", "RWS_10", "RS_05", "RS_01"),
            "wind_speed": ("F", "FF_10", "FF"),
            "wind_direction": ("D", "DD_10", "DD"),
            "ghi": ("FG_LBERG", "GS_10"),
            "dhi": ("FD_LBERG", "DS_10"),
            "longwave": ("ATMO_LBERG", "LS_10"),
        },
        {"phi": "%"} | dict.fromkeys(RADIATION, "J/cm²"),
        utc=True,
    ),
    Format(
        "PVGIS",
        r"time ?\(UTC\)\W+T2m",
        {
            "t": ("T2m",),
            "wind_speed": ("WS10m",),
            "wind_direction": ("WD10m",),
            "ghi": ("G(h)",),
            "dni": ("Gb(n)",),
            "dhi": ("Gd(h)",),
            "longwave": ("IR(h)",),
        },
        {"phi": "%"} | dict.fromkeys(RADIATION, "W/m²"),
        table=r"^\W*time ?\(UTC\)(?s:.*?)(?=^\W*T2m:|\Z)",
        utc=True,
        starts=True,
    ),
    Format(
        "Open-Meteo",
        r"utc_offset_seconds|\b(temperature|relative_?humidity)_2m\b",
        {
            "t": ("temperature_2m",),
            "phi": ("relative_humidity_2m",),
            "dew_point": ("dew_point_2m",),
            "rain": ("precipitation",),
            "wind_speed": ("wind_speed_10m",),
            "ghi": ("shortwave_radiation", "shortwave_radiation_instant"),
            "dni": ("direct_normal_irradiance", "direct_normal_irradiance_instant"),
            "dhi": ("diffuse_radiation", "diffuse_radiation_instant"),
            "direct_horizontal": ("direct_radiation", "direct_radiation_instant"),
        },
        {"phi": "%", "wind_speed": "km/h"},
        table=r'^"?time\b(?s:.*?)(?=^"?time\b|\Z)',
    ),
    Format("NSRDB", r"^\W*Source\W+Location ID", units={"phi": "%"}, instant=True),
)

# What we do not read: a pattern for its file's name or top, and what to bring in its place.
_A_TABLE = "a CSV table with time, t, phi, rain and wind"
FOREIGN = {
    "TMY2": (r"\.tm2$|^ ?\d{5} .* [NS] +\d+ +\d+ [EW] +\d+ +\d+", "the site's TMY3 or EPW file"),
    "Modelica's .mos": (r"\.mos$|^double \w+\(\d+, ?\d+\)", "the EPW file that it was made from"),
    "DELPHIN's .ccd": (r"\.ccd$|^ *\d+\s+\d\d?:\d\d:\d\d\s+\S+ *$", f"EPW, or {_A_TABLE}"),
    "DELPHIN's .c6b": (r"\.c6b$|^CLDFRLZ!", f"an export as EPW, or as {_A_TABLE}"),
    "WUFI's .wbc": (r"\.wbc$", "a WAC or EPW file"),
    "NetCDF or GRIB": (r"\.(nc|gri?b2?)$|^(CDF[\x01\x02]|.HDF$|GRIB)", f"one site as {_A_TABLE}"),
}
