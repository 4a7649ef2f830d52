"""The wall file: masonry, further layers, weather and room, in one short TOML file."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from ..materials.catalogue import CATALOGUE, caveats, named_material, told
from ..materials.material import Material
from ..notes import Unstated, untold
from ..walls.build_up import Wall
from ..walls.case import Case
from ..walls.exposure import rain_exposure
from ..walls.room import DEFAULT_CLIMATE, ROOM, Climate, room_notes
from ..walls.site import Site
from .materials.reading import read_materials
from .saving import PathLike, replacing
from .text import InputWarning, decode, read_bytes
from .wall_keys import EXPOSURE, FORMAT, SECTIONS, SURROUNDINGS, TOP, Keys, Section, checked
from .wall_layers import Finder, layer_of, masonry_of
from .weather.example import example_weather
from .weather.reading import read_weather

MAX_BYTES = 100_000

WallDescription = Case  # its released name


def read_wall_file(path: PathLike) -> Case:
    """Read a wall file, and all the files that it names, which are found from its own folder."""
    with _content_of(path) as (content, name):
        return _case(content, Path(path).parent, name)


def materials_of(path: PathLike) -> dict[str, Material]:
    """The user's own materials, from the files that a wall file names."""
    with _content_of(path) as (content, _):
        return _own_materials(checked(content), partial(_found, Path(path).parent))


@contextmanager
def _content_of(path: PathLike) -> Iterator[tuple[Mapping[str, object], str]]:
    """A file's content and its name, which is put in front of any error."""
    name, data = read_bytes(path)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{name} is over {MAX_BYTES // 1000} kB, so it is not a wall file.")
    try:
        yield tomllib.loads(decode(name, data)), name
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{name} is not valid TOML: {error}. Text needs straight quotes, numbers a decimal "
            "point, and paths / in place of a backslash."
        ) from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def describe_wall(content: Mapping[str, object], folder: PathLike = ".") -> Case:
    """The same from a wall file's content as a dict, whose paths start from ``folder``."""
    return _case(content, Path(folder), "")


def _found(folder: Path, relative: str) -> Path:
    path = folder / Path(relative).expanduser()
    if not path.exists():
        raise ValueError(f"there is no file {path}.")
    return path


def _own_materials(top: Section, found: Finder) -> dict[str, Material]:
    files = (read_materials(found(source)) for source in top.optional("materials", list) or ())
    return {name: material for own in files for name, material in own.items()}


def _case(content: Mapping[str, object], folder: Path, name: str) -> Case:
    top, found = checked(content), partial(_found, folder)
    known = CATALOGUE | _own_materials(top, found)
    used: list[Material] = []

    def picked(section: Section, key: str) -> Material:
        used.append(named_material(key, section.value(key, str), known))
        return told(used[-1])

    outside, inside = (
        [layer_of(one, picked) for one in top.sections(side)] for side in ("outside", "inside")
    )
    masonry, assumptions = masonry_of(top.section("masonry"), picked, found)
    wall = Wall([*outside, *masonry, *inside])
    site = _site(top.section("weather"), top.value("azimuth", float), found)
    climate = _climate(top.section("room"), found)
    # The readers of the files that it names have told their own notes.
    on_the_room = room_notes(climate) if isinstance(climate, Unstated | pd.DataFrame) else []
    InputWarning.tell([*assumptions, *wall.guesses, *caveats(used), *on_the_room], name)
    return Case(
        wall, site, climate, top.optional("name", str) or "", top.optional("notes", str) or ""
    )


def _site(section: Section, azimuth: float, found: Finder) -> Site:
    annual_rain = section.optional("annual_rain", float)
    if "file" in section:
        weather = read_weather(
            [found(one) for one in section.value("file", list)],
            columns=section.optional("columns", dict),
            latitude=section.optional("latitude", float),
            longitude=section.optional("longitude", float),
            utc_offset=section.optional("utc_offset", float),
            annual_rain=annual_rain,
        )
    else:
        weather = example_weather(annual_rain)
    exposure = {key: section.value(key, float) for key in EXPOSURE if key in section}
    if any(key in section for key in SURROUNDINGS):
        exposure["rain_exposure"] = rain_exposure(
            terrain=section.optional("terrain", str),
            height=section.optional("height", float),
            shelter=section.optional("shelter", float),
            eaves="gable" if section.get("eaves") == "gable" else section.optional("eaves", bool),
        )
    return Site(weather, azimuth, **exposure)


def _climate(section: Section, found: Finder) -> Climate:
    if "file" in section:
        with untold():  # a room needs no rain
            path = found(section.value("file", str))
            return read_weather(path, columns=section.optional("columns", dict))
    if "t" in section:
        return replace(ROOM, t=section.value("t", float), phi=section.value("phi", float))
    return section.optional("climate", str) or DEFAULT_CLIMATE


def write_wall_file(path: PathLike, content: Mapping[str, object]) -> Path:
    """Write a wall file from a dict of its keys and sections. Values of None are left out."""
    clean = checked({"format": FORMAT, **_without_none(content)})
    lines = ["# A wall for masonry_lib. Layers are listed from the outside in."]
    lines += _lines({key: value for key, value in clean.items() if key in TOP}, TOP)
    for name in ("outside", "masonry", "inside", "weather", "room"):
        for section in filter(None, clean.sections(name)):
            title = f"[[{name}]]" if name in ("outside", "inside") else f"[{name}]"
            lines += ["", title, *_lines(section, SECTIONS[name])]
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


def _lines(section: Mapping[str, object], keys: Keys) -> list[str]:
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
    return str(value).lower() if isinstance(value, bool) else f"{value:.10g}"
