"""The wall file: masonry, further layers, weather and room, in one short TOML file."""

import json
import tomllib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from .. import checks
from ..cells.brickwork import brickwork
from ..cells.cell import Cell
from ..cells.through import through
from ..homogenization.layers import masonry_layers
from ..materials.catalogue import CATALOGUE
from ..materials.material import Material
from ..notes import each_once
from ..summary import Summary
from ..transport.interfaces import Foil
from ..transport.surfaces import Air
from ..walls.room import DEFAULT_CLIMATE, room_climate
from ..walls.run import ROOM
from ..walls.stack import Layer, Layers
from .materials.reading import read_materials
from .pictures.reading import read_wall
from .saving import PathLike, replacing
from .text import InputWarning, decode, read_bytes
from .wall_keys import FORMAT, SECTIONS, TOP, Keys, checked
from .weather.example import example_weather
from .weather.reading import read_weather

MAX_BYTES = 100_000
SECTION_PIXELS = 20_000  # a picture of a section is sampled down to this

Section = Mapping[str, object]


@dataclass(frozen=True, eq=False, repr=False)
class WallDescription(Summary):
    """A wall, its weather and its room. ``notes`` says what was assumed in reading them.

    ``remarks`` are the user's own notes. ``face`` holds further arguments of `wall_in_weather` and
    `assess`, and ``leak`` one of `assess`.
    """

    name: str
    remarks: str
    azimuth: float
    cell: Cell
    phases: dict[str, Material]
    outside: tuple[Layer | Foil, ...]
    inside: tuple[Layer | Foil, ...]
    weather: pd.DataFrame
    climate: str | pd.DataFrame | Air
    face: dict[str, float]
    leak: float
    notes: tuple[str, ...]

    @cached_property
    def layers(self) -> Layers:
        """All of them, outermost first."""
        return [*self.outside, *masonry_layers(self.cell, self.phases), *self.inside]

    def room(self, damper: float = 0.0) -> Air:
        """The room's air through the weather's year, with ``damper`` added to its φ."""
        if not isinstance(self.climate, Air):
            return room_climate(self.weather, self.climate, damper)
        return replace(self.climate, phi=float(np.clip(self.climate.at("phi", 0) + damper, 0, 1)))

    def _rows(self) -> dict[str, str]:
        def listed(layers: tuple[Layer | Foil, ...]) -> str:
            words = (
                f"a foil of sd = {one.sd:g} m"
                if isinstance(one, Foil)
                else f"{1000 * one[1]:g} mm of {one[0].name}"
                for one in layers
            )
            return ", ".join(words)

        room = self.climate if isinstance(self.climate, str) else "your own record"
        if isinstance(self.climate, Air):
            room = f"{self.climate.t:g} °C and φ = {self.climate.phi:g}"
        masonry = " in ".join(material.name for material in self.phases.values())
        days, rain = len(self.weather) / 24, self.weather["rain"].sum()
        rows = {
            "wall": self.name,
            "remarks": self.remarks,
            "outside": listed(self.outside),
            "masonry": f"{1000 * self.cell.size[through(self.cell)]:.0f} mm of {masonry}",
            "inside": listed(self.inside),
            "faces": f"{self.azimuth:g}° from north",
            "weather": f"{self.weather.attrs['name']}: {days:g} days, {rain:.0f} mm of rain",
            "room": room,
            "assumed": "\n".join(self.notes),
        }
        return {key: words for key, words in rows.items() if words}


def read_wall_file(path: PathLike) -> WallDescription:
    """Read a wall file, and all the files that it names, which are found from its own folder."""
    name, data = read_bytes(path)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{name} is over {MAX_BYTES // 1000} kB, so it is not a wall file.")
    try:
        wall = describe_wall(tomllib.loads(decode(name, data)), Path(path).parent)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{name} is not valid TOML: {error}. Text needs straight quotes, numbers a decimal "
            "point, and paths / in place of a backslash."
        ) from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    InputWarning.tell(each_once(wall.notes), name)
    return wall


def describe_wall(content: Mapping[str, object], folder: PathLike = ".") -> WallDescription:
    """The same from a wall file's content as a dict, whose paths start from ``folder``."""
    top = checked(content)
    masonry, weather, room = (_section(top, key) for key in ("masonry", "weather", "room"))
    notes: list[str] = []

    def found(relative: object) -> Path:
        path = Path(folder, Path(str(relative)).expanduser())
        if not path.exists():
            raise ValueError(f"there is no file {path}.")
        return path

    known = dict(CATALOGUE)
    for source in _list(top, "materials"):
        known |= read_materials(found(source))

    def material(key: str, name: object) -> Material:
        spelled = {own.casefold(): own for own in known}
        if name not in known and str(name).casefold() not in spelled:
            raise ValueError(
                f"{key} = {name!r} is no known material.{checks.suggestion(name, known)}"
            )
        return known[name if name in known else spelled[str(name).casefold()]]  # type: ignore[index]

    def layer(one: Section) -> Layer | Foil:
        if "sd" in one:
            return Foil(_number(one, "sd"))
        return material("material", one["material"]), _number(one, "thickness")

    phases = {k: material(f"{k}_material", masonry[f"{k}_material"]) for k in ("block", "mortar")}
    outside, inside = (tuple(map(layer, _list(top, side))) for side in ("outside", "inside"))  # type: ignore[arg-type]
    site = {
        k: v
        for k, v in weather.items()
        if k not in ("file", "rain_exposure", "absorptance", "leak")
    }
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # told with the rest
        if "file" in weather:
            record = read_weather([found(one) for one in _list(weather, "file")], **site)  # type: ignore[arg-type]
        else:
            record = example_weather(**site)  # type: ignore[arg-type]
    notes += record.attrs["notes"]

    climate: str | pd.DataFrame | Air = str(room.get("climate", DEFAULT_CLIMATE))
    if "file" in room:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            climate = read_weather(found(room["file"]), columns=room.get("columns"))  # type: ignore[arg-type]
        notes += [f"The room: {note}" for note in climate.attrs["notes"] if "no rain" not in note]
    elif "t" in room:
        climate = replace(ROOM, t=_number(room, "t"), phi=_number(room, "phi"))
    elif not room:
        notes.append(f"No room is given, so it follows {DEFAULT_CLIMATE}.")
    return WallDescription(
        name=str(top.get("name", "")),
        remarks=str(top.get("notes", "")),
        azimuth=_number(top, "azimuth"),
        cell=_cell(masonry, found, notes),
        phases=phases,
        outside=outside,
        inside=inside,
        weather=record,
        climate=climate,
        face={k: _number(weather, k) for k in ("rain_exposure", "absorptance") if k in weather},
        leak=_number(weather, "leak") if "leak" in weather else 0.0,
        notes=tuple(notes),
    )


def _cell(masonry: Section, found: Callable[[object], Path], notes: list[str]) -> Cell:
    if "bond" in masonry:
        return brickwork(**{k: v for k, v in masonry.items() if not k.endswith("_material")})  # type: ignore[arg-type]
    share = masonry.get("mortar_share")
    if "picture" in masonry:
        picture = read_wall(
            found(masonry["picture"]),
            _number(masonry, "width"),
            corners=np.reshape(masonry["corners"], (4, 2)) if "corners" in masonry else None,  # type: ignore[call-overload]
            mortar=str(masonry.get("mortar_tone", "auto")),
            mortar_share=share,  # type: ignore[arg-type]
            marks=found(masonry["marks"]) if "marks" in masonry else None,
        )
        notes += picture.notes
        share = picture.fractions["mortar"]
        if masonry["view"] == "section":
            scale = min(np.sqrt(SECTION_PIXELS / picture.labels.size), 1)
            cell = picture.pixelated(*np.ceil(scale * np.array(picture.grid.shape)).astype(int))
            if scale < 1:
                notes.append(
                    "The picture is sampled down to {} × {} pixels, ".format(*cell.grid.shape)
                    + f"with {cell.fractions['mortar']:.1%} mortar in place of {share:.1%}."
                )
            return cell
    share = checks.number("mortar_share", share)
    notes.append(
        f"Only the face is known, with {share:.0%} mortar. Its blocks and joints are assumed to "
        "run straight through the wall; a rubble core would hold more mortar."
    )
    x = np.array([0, _number(masonry, "thickness")])
    if not share:
        return Cell(x, np.array([0.0, 1]), np.zeros((1, 1), np.uint8), ("block",))
    y = 0.1 * np.array([0, share, 1])
    return Cell(x, y, np.array([[0], [1]], np.uint8), ("block", "mortar"))


def _section(content: Section, key: str) -> Section:
    section = content.get(key, {})
    return section if isinstance(section, Mapping) else {}


def _list(section: Section, key: str) -> list[object]:
    values = section.get(key, [])
    return values if isinstance(values, list) else []


def _number(section: Section, key: str) -> float:
    return float(section[key])  # type: ignore[arg-type]


def write_wall_file(path: PathLike, content: Mapping[str, object]) -> Path:
    """Write a wall file from a dict of its keys and sections. Values of None are left out."""
    clean = checked({"format": FORMAT, **_without_none(content)})
    lines = ["# A wall for masonry_lib. Layers are listed from the outside in."]
    lines += _lines({key: value for key, value in clean.items() if key in TOP}, TOP)
    for name in ("outside", "masonry", "inside", "weather", "room"):
        sections = _list(clean, name) or [_section(clean, name)]
        for section in filter(None, sections):
            title = f"[[{name}]]" if name in ("outside", "inside") else f"[{name}]"
            lines += ["", title, *_lines(section, SECTIONS[name])]  # type: ignore[arg-type]
    if "inside" not in clean:
        lines += ["", "# [[inside]]", '# material = "inside base plaster"', "# thickness = 0.015"]
    if "weather" not in clean:
        lines += ["", "# [weather]", '# file = "site.epw"']
    with replacing(path) as scratch:
        scratch.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")
    return Path(path)


def _without_none(section: Mapping[str, object]) -> dict[str, object]:
    def cleaned(value: object) -> object:
        if isinstance(value, list | tuple):
            return [cleaned(one) for one in value]
        return _without_none(value) if isinstance(value, Mapping) else value

    return {key: cleaned(value) for key, value in section.items() if value is not None}


def _lines(section: Section, keys: Keys) -> list[str]:
    return [
        f"{key} = {_toml(value)}" + (f"  # {keys[key][1]}" if keys[key][1] else "")
        for key, value in section.items()
    ]


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(one)}" for key, one in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str):  # JSON's escapes are TOML's, which has one more
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return f"{value:.10g}"
