"""Units as headers spell them. Every reader looks its units up here."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """Our value is ``factor`` × (the file's − ``zero``), and is ``summed`` over a row or is not."""

    factor: float = 1.0
    zero: float = 0.0
    summed: bool = False
    signed: bool = False  # a bearing from −180 to 180°


Units = Mapping[str, Unit | float]  # the first is ours, and a plain number is a factor

TEMPERATURE: Units = {"°C": 1, "°F": Unit(5 / 9, 32), "K": Unit(zero=273.15)}
HUMIDITY: Units = {"0..1": 1, "1": 1, "fraction": 1, "%": 0.01, "%RH": 0.01, "%rF": 0.01}
LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001}
DURATION: Units = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
FLUX: Units = {
    "W/m²": 1, "kW/m²": 1000, "mW/m²": 0.001, "W/cm²": 1e4, "mW/cm²": 10,
    "Btu/(h ft²)": 3.15459, "Btu/(ft² h)": 3.15459, "kcal/(h m²)": 1.163, "kcal/(m² h)": 1.163,
}  # fmt: skip
MASS: Units = {"kg": 1, "g": 1e-3, "mg": 1e-6}
MASS_PER_AREA: Units = {"kg/m²": 1, "g/m²": 1e-3, "g/cm²": 10, "mg/cm²": 1e-2}
VOLUME: Units = {"mL": 1, "cm³": 1, "cc": 1}
RADIATION: Units = {
    **FLUX,
    "Wh/m²": Unit(summed=True),
    "kWh/m²": Unit(1000, summed=True),
    "J/m²": Unit(1 / 3600, summed=True),
    "kJ/m²": Unit(1e3 / 3600, summed=True),
    "J/cm²": Unit(1e4 / 3600, summed=True),
    "MJ/m²": Unit(1e6 / 3600, summed=True),
}
RAIN: Units = {
    **dict.fromkeys(("mm", "l/m²", "kg/m²"), Unit(summed=True)),
    "cm": Unit(10, summed=True),
    "in": Unit(25.4, summed=True),
    "mm/h": 1,
    "l/m²h": 1,
    "in/h": 25.4,
}
SPEED: Units = {"m/s": 1, "km/h": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600}
BEARING: Units = {
    "°": 1, "ø": 1, "signed degrees": Unit(signed=True), "rad": 180 / math.pi, "gon": 0.9,
}  # fmt: skip

# Patterns of whole words, and what they stand for
_WORDS = {
    r"(?:tens|10'?s)(?: of)?": "10",
    r"hundredths(?: of)?|1/100": "0.01",
    r"tenths(?: of)?|1/10": "0.1",
    r"(?:deg(?:rees?)?[ _]?|°|o)?c(?:elsius)?": "c",
    r"(?:deg(?:rees?)?[ _]?|°|o)?f(?:ahrenheit)?": "f",
    r"(?:deg(?:rees?)?[ _]?|°)?k(?:elvin)?": "k",
    r"deg(?:rees?)?|grad": "°",
    r"per ?cent": "%",
    r"sec(?:ond)?s?": "s",
    r"min(?:ute)?s?": "min",
    r"h(?:ou)?rs?": "h",
    r"days?": "d",
    r"inch(?:es)?": "in",
    r"kts?|knots?": "kn",
    r"radians?": "rad",
    r"grams?": "g",
    r"ltr": "l",
}
_MULTIPLE = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\d.,].*)")
_LIKE_A_UNIT = re.compile(r"\S*([/%‰°^²³]|volt).*|[mμuk]?[vw]|[cfk]|m?l|lbs?|oz|ft|[hk]?pa")


def find_unit(label: str, units: Units) -> Unit | None:
    """The unit that a label names, which may be a multiple such as 0.1 mm. No label is ours."""
    known = {_key(name): unit for name, unit in units.items()}
    known[""] = next(iter(units.values()))
    times, unit = 1.0, known.get(_key(label))
    if unit is None and (multiple := _MULTIPLE.fullmatch(_in_symbols(label))):
        times, unit = float(multiple[1].replace(",", ".")), known.get(_key(multiple[2]) or "?")
    if unit is None or not times:
        return None
    unit = unit if isinstance(unit, Unit) else Unit(unit)
    return unit._replace(factor=unit.factor * times, zero=unit.zero / times)


def is_stated(label: str) -> bool:
    """Whether a label says anything, which "" and "–" do not."""
    return bool(_key(label))


def is_percent(label: str) -> bool:
    """Whether a label has a per cent sign, or those words."""
    return "%" in _key(label)


def looks_like_unit(text: str) -> bool:
    """Whether some words are a unit, known or not. "mV" and "minutes" are, and "cavity" is not."""
    is_known = any(find_unit(text, units) for units in (DURATION, MASS, RADIATION, RAIN, SPEED))
    return is_stated(text) and (is_known or bool(_LIKE_A_UNIT.fullmatch(_in_symbols(text))))


def _in_symbols(label: str) -> str:
    text = unicodedata.normalize("NFKC", label).casefold().strip()
    for words, symbol in _WORDS.items():
        text = re.sub(rf"(?<![a-z])(?:{words})(?![a-z])", symbol, text)
    return text


@lru_cache(maxsize=1000)  # the same few units are looked up for every row
def _key(label: str) -> str:
    """Without case, spacing and punctuation, so that W/m², W m-2 and w/m^2 are one."""
    return re.sub(r"(?<=[a-z])\^?[-−]1(?![\d/⁄.])|[^\w%‰°]|_", "", _in_symbols(label))
