"""The wall file: masonry, further layers, weather and room, in one short TOML file."""

import json
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..cells.brickwork import brickwork
from ..cells.cell import Cell
from ..materials.catalogue import CATALOGUE, caveats, named_material, told
from ..materials.material import Material
from ..notes import Note, Unstated, assumed, read, untold
from ..transport.interfaces import Foil
from ..walls.build_up import Layer, Masonry, Wall
from ..walls.case import Case
from ..walls.exposure import rain_exposure
from ..walls.room import DEFAULT_CLIMATE, ROOM, Climate, room_notes
from ..walls.site import Site
from .materials.reading import read_materials
from .pictures.reading import PictureCell, read_wall
from .saving import PathLike, replacing
from .text import InputWarning, decode, read_bytes
from .wall_keys import EXPOSURE, FORMAT, SECTIONS, SURROUNDINGS, TOP, Keys, Section, checked
from .weather.example import example_weather
from .weather.reading import read_weather

MAX_BYTES = 100_000
SECTION_PIXELS = 20_000  # a picture of a section is sampled down to this

WallDescription = Case  # its released name
Picker = Callable[[Section, str], Material]  # the material that a section's key names
Finder = Callable[[str], Path]  # from a path in the file to one that exists


def read_wall_file(path: PathLike) -> Case:
    """Read a wall file, and all the files that it names, which are found from its own folder."""
    name, data = read_bytes(path)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{name} is over {MAX_BYTES // 1000} kB, so it is not a wall file.")
    try:
        return _case(tomllib.loads(decode(name, data)), Path(path).parent, name)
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


def _case(content: Mapping[str, object], folder: Path, name: str) -> Case:
    top = checked(content)

    def found(relative: str) -> Path:
        path = folder / Path(relative).expanduser()
        if not path.exists():
            raise ValueError(f"there is no file {path}.")
        return path

    known = dict(CATALOGUE)
    for source in top.optional("materials", list) or ():
        known |= read_materials(found(source))
    used: list[Material] = []

    def picked(section: Section, key: str) -> Material:
        used.append(named_material(key, section.value(key, str), known))
        return told(used[-1])

    outside, inside = (
        [_layer(one, picked) for one in top.sections(side)] for side in ("outside", "inside")
    )
    masonry, assumptions = _masonry(top.section("masonry"), picked, found)
    wall = Wall([*outside, masonry, *inside])
    site = _site(top.section("weather"), top.value("azimuth", float), found)
    climate = _climate(top.section("room"), found)
    # The readers of the files that it names have told their own notes.
    on_the_room = room_notes(climate) if isinstance(climate, Unstated | pd.DataFrame) else []
    InputWarning.tell([*assumptions, *wall.guesses, *caveats(used), *on_the_room], name)
    return Case(
        wall, site, climate, top.optional("name", str) or "", top.optional("notes", str) or ""
    )


def _layer(section: Section, picked: Picker) -> Layer | Foil:
    new = bool(section.get("new"))
    if "sd" in section:
        return Foil(section.value("sd", float), new=new)
    material = picked(section, "material")
    return Layer(material, section.value("thickness", float), section.optional("role", str), new)


def _masonry(section: Section, picked: Picker, found: Finder) -> tuple[Masonry, list[Note]]:
    """The masonry, and what is assumed of it beyond what a picture's reader has noted."""
    phases = {key: picked(section, f"{key}_material") for key in ("block", "mortar")}
    picture = _picture(section, found) if "picture" in section else None
    if "bond" in section:
        cell, assumptions = _brickwork(section), list[Note]()
    elif picture and section["view"] == "section":
        cell, assumptions = _sampled(picture)
    else:
        share = picture.fractions["mortar"] if picture else section.value("mortar_share", float)
        cell, assumptions = _straight_through(share, section.value("thickness", float))
    notes = (*(picture.notes if picture else ()), *assumptions)
    role, new = section.optional("role", str), bool(section.get("new"))
    return Masonry(cell, phases, role=role, new=new, notes=notes), assumptions


def _brickwork(section: Section) -> Cell:
    length, height = section.value("block", list)
    return brickwork(
        section.value("bond", str),
        (length, height),
        section.value("joint", float),
        section.value("leaves", int),
        head_joint=section.optional("head_joint", float),
        collar=section.optional("collar", str) or "filled",
    )


def _picture(section: Section, found: Finder) -> PictureCell:
    corners, marks = section.optional("corners", list), section.optional("marks", str)
    return read_wall(
        found(section.value("picture", str)),
        section.value("width", float),
        corners=None if corners is None else np.reshape(corners, (4, 2)),
        mortar=section.optional("mortar_tone", str) or "auto",
        mortar_share=section.optional("mortar_share", float),
        marks=None if marks is None else found(marks),
    )


def _sampled(picture: Cell) -> tuple[Cell, list[Note]]:
    scale = min(np.sqrt(SECTION_PIXELS / picture.labels.size), 1)
    cell = picture.pixelated(*np.ceil(scale * np.array(picture.grid.shape)).astype(int))
    before, after = picture.fractions["mortar"], cell.fractions["mortar"]
    note = read(
        "The picture is sampled down to {} × {} pixels, ".format(*cell.grid.shape)
        + f"with {after:.1%} mortar in place of {before:.1%}."
    )
    return cell, [note] if scale < 1 else []


def _straight_through(share: float, thickness: float) -> tuple[Cell, list[Note]]:
    note = assumed(
        f"Only the face is known, with {share:.0%} mortar. Its blocks and joints are assumed to "
        "run straight through the wall; a rubble core would hold more mortar."
    )
    x = np.array([0, thickness])
    if not share:
        return Cell(x, np.array([0.0, 1]), np.zeros((1, 1), np.uint8), ("block",)), [note]
    y = 0.1 * np.array([0, share, 1])
    return Cell(x, y, np.array([[0], [1]], np.uint8), ("block", "mortar")), [note]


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
