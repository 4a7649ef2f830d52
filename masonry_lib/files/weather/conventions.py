"""The names, units and clocks of weather tables, as data. docs/weather.md gives the sources."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ... import checks
from ..tables.humidity import HUMIDITY_SPELLINGS


@dataclass(frozen=True)
class Unit:
    """Our value is ``factor`` × (the file's − ``zero``), and is ``summed`` over a row or is not."""

    factor: float = 1.0
    zero: float = 0.0
    summed: bool = False
    signed: bool = False  # a bearing from −180 to 180°


def _units(*groups: tuple[str, Unit]) -> dict[str, Unit]:
    return {name: unit for names, unit in groups for name in names.split("|")}


_TEMPERATURE = _units(
    ("°C|degC|Celsius|degrees C", Unit()),
    ("°F|degF|Fahrenheit|degrees F", Unit(5 / 9, 32)),
    ("K|kelvin", Unit(zero=273.15)),
)
_RADIATION = _units(
    ("W/m²|W m-2", Unit()),
    ("kW/m²", Unit(1000)),
    ("Wh/m²", Unit(summed=True)),
    ("kWh/m²", Unit(1000, summed=True)),
    ("J/m²", Unit(1 / 3600, summed=True)),
    ("kJ/m²", Unit(1e3 / 3600, summed=True)),
    ("J/cm²", Unit(1e4 / 3600, summed=True)),
    ("MJ/m²", Unit(1e6 / 3600, summed=True)),
)
SUN = ("ghi", "dni", "dhi", "direct_horizontal")
RADIATION = (*SUN, "longwave")

# The first unit of each is assumed where neither the file nor its format names one.
UNITS = {
    "t": _TEMPERATURE,
    "phi": _units(("0..1|1|fraction", Unit()), ("%|%RH|%rF|percent", Unit(0.01))),
    "dew_point": _TEMPERATURE,
    "rain": _units(
        ("mm|l/m²|kg/m²", Unit(summed=True)),
        ("cm", Unit(10, summed=True)),
        ("in|inch|inches", Unit(25.4, summed=True)),
        ("mm/h|mm/hr|l/m²h|Ltr/m²h", Unit()),
        ("in/h|in/hr|inch/h", Unit(25.4)),
    ),
    "wind_speed": _units(
        ("m/s|m s-1", Unit()),
        ("km/h|kph", Unit(1 / 3.6)),
        ("mph", Unit(0.44704)),
        ("kn|kt|kts|knots", Unit(1852 / 3600)),
    ),
    "wind_direction": _units(
        ("deg|°|degree|degrees|Grad|ø", Unit()),
        ("tens of degrees|10s deg", Unit(10)),
        ("signed degrees", Unit(signed=True)),
        ("rad|radians", Unit(180 / math.pi)),
        ("gon", Unit(0.9)),
    ),
} | dict.fromkeys(RADIATION, _RADIATION)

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
    "time": ("datetime", "timestamp", "unixtime"),
    "date": (),
    "year": (),
    "month": (),
    "day": (),
    "hour": (),
    "minute": (),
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
    cet_before: int | None = None  # the year until which stamps with minutes are in UTC+1
    starts: bool = False
    instant: bool = False
    counted: bool = False  # rows without stamps follow one another from New Year
    tells_columns: bool = True  # a note says which were read

    def __post_init__(self) -> None:
        for key in (*self.columns, *self.units):
            checks.choice(f"A key of the format {self.name}", key, SPELLINGS)


PLAIN = Format("table")
FORMATS = (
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
        cet_before=2000,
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
