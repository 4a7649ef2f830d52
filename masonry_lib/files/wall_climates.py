"""The sections [weather] and [room] of a wall file."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator

from .. import checks
from ..notes import warnings_suppressed
from ..walls import exposure
from ..walls.room import CLIMATES, ROOM, Climate
from ..walls.site import Site
from .tables.cells import read_grids
from .tables.headers import Columns, find_header
from .wall_keys import Inputs, Keys, RecordOptions, Share, Texts, check, one_of, optional, required
from .weather.conventions import SPELLINGS
from .weather.example import example_weather
from .weather.reading import read_weather

SURROUNDINGS = ("terrain", "height", "shelter", "eaves")  # which give the rain_exposure

Date = Annotated[str, BeforeValidator(lambda day: str(day) if isinstance(day, date) else day)]


class WeatherOptions(RecordOptions):
    """The arguments of `read_weather`."""

    file: Texts
    latitude: float = optional("degrees")
    longitude: float = optional("degrees")
    utc_offset: float = optional("h")
    annual_rain: float = optional("mm, to which the file's rain is rescaled")
    start: Date = optional()
    end: Date = optional()


def _read_files(inputs: Inputs, file: list[str], **options: Any) -> pd.DataFrame:
    return read_weather([inputs.find(path) for path in file], **options)


def _named_room(climate: str | None = None) -> Climate | None:
    return climate


class WeatherKeys(Keys):
    place = "under [weather]"

    example: bool = optional("judge the wall in the example year, which is not its site's")
    rain_exposure: float = optional("the share of the driving rain that hits the face")
    terrain: Annotated[str, check(exposure.checked_terrain)] = optional("that the wind crosses")
    height: Annotated[float, check(exposure.checked_height)] = optional("of the wall's top, in m")
    shelter: Annotated[float, check(exposure.checked_shelter)] = optional("m to a tall obstacle")
    eaves: Annotated[Any, check(exposure.checked_eaves)] = optional('true, false or "gable"')
    absorptance: Share = optional("the share of the sun that the face absorbs")
    leak: Share = optional("the share of the rain on the face that gets behind it")

    def conflict(self) -> str:
        keys = self.given()
        if "rain_exposure" in keys and (seen := [key for key in SURROUNDINGS if key in keys]):
            return f"give either rain_exposure, or the {', '.join(seen)} from which it follows."
        return "give either a file, or example = true." if "file" in keys and self.example else ""

    def build(self, inputs: Inputs, azimuth: float) -> Site:
        keys = self.given()
        options = {key: keys.pop(key) for key in self.given() if key in WeatherOptions.model_fields}
        is_example = keys.pop("example", False)
        if "file" in options:
            weather = _read_files(inputs, **options)
        else:
            weather = example_weather(**options)
            weather.attrs["stands_in"] = not is_example  # for a file that is missing
        if seen := {key: keys.pop(key) for key in SURROUNDINGS if key in keys}:
            keys["rain_exposure"] = exposure.rain_exposure(**seen)
        return Site(weather, azimuth, **keys)


class ExampleKeys(WeatherKeys):
    annual_rain: float = optional("mm, to which the example's rain is rescaled")


class SiteFileKeys(WeatherKeys, WeatherOptions):
    pass


class RoomKeys(Keys):
    place = "under [room]"


class NamedRoomKeys(RoomKeys):
    climate: Annotated[str, one_of(*CLIMATES)] = optional()

    def build(self, inputs: Inputs) -> Climate | None:
        return _named_room(**self.given())


class SteadyRoomKeys(RoomKeys):
    t: Annotated[float, check(checks.celsius)] = required("°C")
    phi: Annotated[float, check(checks.humidity)] = required("0 to 1")

    def build(self, inputs: Inputs) -> Climate:
        return replace(ROOM, **self.given())


class RoomFileKeys(RoomKeys, WeatherOptions):
    def build(self, inputs: Inputs) -> Climate:
        keys = self.given()
        indoors = {key: [f"{word} in" for word in (key, *SPELLINGS[key])] for key in ("t", "phi")}
        with suppress(ValueError):  # of "Temp in" and "Temp out", a room's is the first
            grids = read_grids(inputs.find(self.file[0]), self.encoding)
            _, _, texts, names = find_header(grids, Columns(indoors, ["t"]))
            found = {name: text for name, text in zip(names, texts, strict=True) if name}
            keys["columns"] = found | keys.get("columns", {})
        with warnings_suppressed():  # a room needs no rain
            return _read_files(inputs, **keys)
