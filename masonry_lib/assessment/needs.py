"""The inputs that a criterion may need, and which of them a case lacks."""

from enum import Enum, auto

import pandas as pd

from ..materials.effective import AnyMaterial
from ..transport.pores.surplus import draws_no_liquid
from ..walls.case import Case
from ..walls.details.detail import Detail
from ..walls.site import MOST_GAPS, doubted_columns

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


def lacking(case: Case, settled: bool, detail: Detail | None = None) -> list[tuple[Need, str]]:
    """Each need that is not met by the case or its ``detail`` as it was run, and why not."""
    weather, wall = case.weather, case.wall
    winds = (weather[key] % 360 for key in ("wind_speed", "wind_direction") if key in weather)
    gaps = weather.attrs.get("filled", {}).get("rain", 0) / len(weather)
    materials = [material for one in wall.placed for _, material in one.layer.parts]
    materials += [piece.material for piece in detail.layout.pieces.values()] if detail else []
    unknown = ", ".join(_of_unknown_absorption(case, materials))
    faces = detail.faces if detail else [case]

    lacks = []
    if weather.attrs.get("stands_in"):
        lacks.append((Need.WHOLE_YEAR, "no weather file is given under [weather]"))
    if len(weather) < YEAR - LEAP_DAY:
        lacks.append((Need.WHOLE_YEAR, "under a year of weather"))
    if "rain" not in weather or not weather["rain"].any():
        lacks.append((Need.RAIN, "no rain in the record"))
    if gaps > MOST_GAPS:
        lacks.append((Need.RAIN, f"rain missing in {gaps:.0%} of the hours"))
    if not all(wind.any() for wind in winds):
        lacks.append((Need.WIND, "no wind in the record"))
    elif doubted := dict.fromkeys(column for face in faces for column in face.site.doubted):
        lacks.append((Need.CREDIBLE_WEATHER, f"doubtful {' and '.join(doubted)} in the record"))
    room = case.climate if isinstance(case.climate, pd.DataFrame) else pd.DataFrame()
    if "phi" in doubted_columns(room) and room["phi"].nunique() > 1:  # a constant one is meant so
        lacks.append((Need.CREDIBLE_WEATHER, "doubtful phi in the room's record"))
    if unknown:
        lacks.append((Need.ABSORPTION, f"unknown absorption of {unknown}"))
    if any(material.doubts for material in materials):
        lacks.append((Need.LAYERS_THAT_SUFFICE, "layers do not suffice for this masonry"))
    if not settled:
        lacks.append((Need.SETTLED_WALL, "not settled"))
    return lacks + [(Need.WHOLE_DRAWING, words) for words in (detail.lacks if detail else ())]


def _of_unknown_absorption(case: Case, materials: list[AnyMaterial]) -> list[str]:
    """The materials that say so, and those in the rain's way that have no law for liquid."""
    wall, phases = case.wall, (phase for material in materials for _, phase in material.parts)
    names = {phase.name for phase in phases if "absorption" in phase.unknown}
    is_bare = not wall.is_rainproof
    outer_leaf = next((one for one in wall.placed if one.layer.role == "masonry"), wall.masonry)
    for one in wall.placed:
        meets_rain = one.start == outer_leaf.start or (is_bare and not one.start)
        for _, material in one.layer.parts:
            for _, phase in material.parts:
                if meets_rain and draws_no_liquid(phase):
                    names.add(phase.name)
    return sorted(names)
