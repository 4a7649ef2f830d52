"""The inputs that a criterion may need, and which of them a case lacks."""

from enum import Enum, auto

import pandas as pd

from ..materials.effective import AnyMaterial
from ..transport.pores.surplus import draws_no_liquid
from ..walls.build_up import Wall
from ..walls.section import Section
from ..walls.site import MOST_GAPS, doubted_columns, has_rain

YEAR, LEAP_DAY = 8760, 24  # hours


class Need(Enum):
    WHOLE_YEAR = auto()
    RAIN = auto()
    WIND = auto()
    CREDIBLE_WEATHER = auto()
    ABSORPTION = auto()
    LAYERS_THAT_SUFFICE = auto()
    SETTLED_WALL = auto()
    WHOLE_DRAWING = auto()


NOTHING: frozenset[Need] = frozenset()
CLIMATE = frozenset({Need.WHOLE_YEAR, Need.WHOLE_DRAWING})
WATER = frozenset(Need)  # all that the wall's water depends on


def is_whole_year(weather: pd.DataFrame) -> bool:
    """Whether a record covers a year, but for a day."""
    return len(weather) >= YEAR - LEAP_DAY


def unmet_needs(section: Section, settled: bool) -> list[tuple[Need, str]]:
    """Each need that a section does not meet as it was run, and why not."""
    case, weather, wall = section.case, section.case.weather, section.wall
    winds = (weather[key] % 360 for key in ("wind_speed", "wind_direction") if key in weather)
    gaps = weather.attrs.get("filled", {}).get("rain", 0) / len(weather)
    materials = [material for entry in wall.placed for _, material in entry.layer.parts]
    materials += [region.material for region in section.regions.values()]
    unknown = ", ".join(_of_unknown_absorption(wall, materials))

    lacks = []
    if weather.attrs.get("stands_in"):
        lacks.append((Need.WHOLE_YEAR, "no weather file is given under [weather]"))
    if not is_whole_year(weather):
        days = f"{len(weather) / 24:.3g} days"
        lacks.append((Need.WHOLE_YEAR, f"under a year of weather (it has {days})"))
    if not has_rain(weather):
        lacks.append((Need.RAIN, "no rain in the record"))
    if gaps > MOST_GAPS:
        lacks.append((Need.RAIN, f"rain missing in {gaps:.0%} of the hours"))
    if not all(wind.any() for wind in winds):
        lacks.append((Need.WIND, "no wind in the record"))
    elif doubted := dict.fromkeys(column for site in section.sites for column in site.doubted):
        lacks.append((Need.CREDIBLE_WEATHER, f"doubtful {' and '.join(doubted)} in the record"))
    room = case.climate if isinstance(case.climate, pd.DataFrame) else pd.DataFrame()
    if "phi" in doubted_columns(room) and room["phi"].nunique() > 1:  # a constant one is meant so
        lacks.append((Need.CREDIBLE_WEATHER, "doubtful phi in the room's record"))
    if unknown:
        lacks.append((Need.ABSORPTION, f"unknown absorption of {unknown}"))
    if any(material.doubts for material in materials):
        lacks.append((Need.LAYERS_THAT_SUFFICE, "layers do not suffice for this masonry"))
    if not settled and is_whole_year(weather):  # a season on its own need not settle
        lacks.append((Need.SETTLED_WALL, "not settled"))
    return lacks + [(Need.WHOLE_DRAWING, words) for words in section.defects]


def _of_unknown_absorption(wall: Wall, materials: list[AnyMaterial]) -> list[str]:
    """The materials that say so, and those in the rain's way that have no law for liquid."""
    phases = (phase for material in materials for _, phase in material.parts)
    names = {phase.name for phase in phases if "absorption" in phase.unknown}
    leaves = (start for layer, start, _ in wall.placed if layer.role == "masonry")
    outer_leaf = next(leaves, wall.masonry.start)
    for layer, start, _ in wall.placed:
        if start == outer_leaf or (start == 0 and not wall.is_rainproof):
            phases = (phase for _, material in layer.parts for _, phase in material.parts)
            names |= {phase.name for phase in phases if draws_no_liquid(phase)}
    return sorted(names)
