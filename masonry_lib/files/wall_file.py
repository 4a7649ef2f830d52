"""The wall file: layers, weather, room, details and measurements, in one short TOML file."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from ..materials.catalogue import CATALOGUE, caveats, named_material, without_caveats
from ..materials.material import Material
from ..notes import Note, warn, warnings_suppressed
from ..walls.build_up import Wall
from ..walls.case import Case
from ..walls.exposure import rain_exposure
from ..walls.room import ROOM, Climate, room_notes
from ..walls.site import Site
from .materials.reading import read_materials
from .remedies import as_toml, keys_at
from .saving import PathLike, save_text
from .text import (
    File,
    Source,
    decode,
    each_file,
    is_folder,
    one_file,
    path_of,
    read_bytes,
)
from .wall_details import details_of
from .wall_keys import (
    DETAILS,
    EXPOSURE,
    FORMAT,
    LISTED,
    SECTIONS,
    SURROUNDINGS,
    TOP,
    Keys,
    TomlTable,
    checked,
    texts,
)
from .wall_layers import Finder, layer_of, masonry_of
from .wall_measured import with_measurements
from .weather.example import example_weather
from .weather.reading import read_weather

MAX_BYTES = 100_000

_NAME_FILES = "file|picture|marks|materials|uptake|karsten|record"
_PATHS = re.compile(rf"""\b(?:{_NAME_FILES}) *= *(?:\[\s*)?(?:"[^"\n]*"[\s,]*)+""")
_BACKSLASH = re.compile(r'\\\\|\\(?!u[0-9a-fA-F]{4}|")')


def read_wall_file(path: Source, *, fit: bool = True) -> Case:
    """Read a case from a wall file, together with all the files that it names.

    Parameters
    ----------
    path : path, file, bytes or upload
        The wall file, in TOML. The paths in it start from its own folder. In a list or an upload of
        several files, the file that ends in .toml is the wall file. The other files are then used
        in preference to files on the disk.
    fit : bool
        Whether the case is fitted to the file's measurements, by `fit_case`. False gives the wall
        as it was assumed.

    Returns
    -------
    Case
        The wall, its site, its room and its details.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> content = {"azimuth": 240, "masonry": {"material": "solid brick ZC", "thickness": 0.38}}
    >>> path = ml.write_wall_file("wall.toml", content)
    >>> ml.read_wall_file(path).wall.layers
    (<380 mm of solid brick ZC: masonry>,)
    """
    with _content_of(path) as (content, name, found):
        wanted = {key: one for key, one in content.items() if fit or key != "measured"}
        return _case(wanted, found, name)


def materials_of(path: Source) -> dict[str, Material]:
    """Read your own materials, by name, from the files that a wall file lists as ``materials``."""
    with _content_of(path) as (content, _, found):
        return _own_materials(checked(content), found)


@contextmanager
def _content_of(source: Source) -> Iterator[tuple[Mapping[str, object], str, Finder]]:
    """A file's content, its name, which is put in front of any error, and its finder of files."""
    files = [] if is_folder(source) else each_file(source)
    file = one_file([one for one in files if path_of(one).suffix.lower() == ".toml"] or source)
    name, data = read_bytes(file)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{name} is over {MAX_BYTES // 1000} kB, so it is not a wall file.")
    try:
        yield _parsed(name, data), name, partial(_found, path_of(file).parent, files)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{name} is not valid TOML: {error}. Text needs straight quotes, and numbers a decimal "
            "point."
        ) from None
    except RecursionError:
        raise ValueError(f"{name} has brackets that are nested too deeply.") from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _parsed(name: str, data: bytes) -> Mapping[str, object]:
    """TOML, except that a single backslash in a path is meant as on Windows, and is no escape."""
    notes: list[Note] = []
    text = decode(name, data, notes=notes)
    warn(notes, name)
    return tomllib.loads(_PATHS.sub(lambda paths: _BACKSLASH.sub(r"\\\\", paths[0]), text))


def describe_wall(content: Mapping[str, object], folder: PathLike = ".") -> Case:
    """Make a case from the content of a wall file, given as a dict.

    Parameters
    ----------
    content : dict
        The keys and sections of a wall file. Each section is a dict, or a list of dicts.
    folder : path
        The folder from which the paths in ``content`` start.

    Returns
    -------
    Case
        The wall, its site, its room and its details, fitted to any measurements.
    """
    return _case(content, partial(_found, Path(folder), []), "")


def _found(folder: Path, beside: Sequence[File], written: str) -> File:
    """A file that came with the wall file, or one on the disk, as Windows too would find it."""
    relative = Path(written.replace("\\", "/")).expanduser()
    for file in beside:
        if path_of(file).name.casefold() == relative.name.casefold():
            return file
    if (folder / written).exists():
        return folder / written
    path = folder
    for part in relative.parts:
        others = path.iterdir() if path.is_dir() and not (path / part).exists() else ()
        path = next((one for one in others if one.name.casefold() == part.casefold()), path / part)
    if not path.exists():
        raise ValueError(f"there is no file {path}. Its path starts from the wall file's folder.")
    return path


def _own_materials(top: TomlTable, found: Finder) -> dict[str, Material]:
    own: dict[str, Material] = {}
    for entry in top.optional("materials", list) or ():
        section = entry if isinstance(entry, TomlTable) else TomlTable(file=entry)
        with keys_at(f"beside file = {as_toml(section['file'])}, in braces within materials"):
            own |= read_materials(
                found(section.value("file", str)),
                columns=section.optional("columns", dict),
                encoding=section.optional("encoding", str),
            )
    return own


def _case(content: Mapping[str, object], found: Finder, name: str) -> Case:
    top = checked(content)
    known = CATALOGUE | _own_materials(top, found)
    used: list[Material] = []

    def picked(section: TomlTable, key: str) -> Material:
        used.append(named_material(key, section.value(key, str), known))
        return without_caveats(used[-1])

    outside, inside = (
        [layer_of(one, picked) for one in top.sections(side)] for side in ("outside", "inside")
    )
    with keys_at("under [masonry]"):
        masonry, assumptions = masonry_of(top.section("masonry"), picked, found)
    wall = Wall([*outside, *masonry, *inside])
    with keys_at("under [weather]"):
        site = _site(top.section("weather"), top.value("azimuth", float), found)
    with keys_at("under [room]"):
        climate = _climate(top.section("room"), found)
    case = Case(
        wall, site, climate, top.optional("name", str) or "", top.optional("notes", str) or ""
    )
    details = details_of(top, case, picked, found)
    # The readers of the files that it names have told their own notes.
    on_the_room = room_notes(climate) if isinstance(climate, pd.DataFrame | None) else []
    warn([*assumptions, *wall.guesses, *caveats(used), *on_the_room], name)
    return replace(with_measurements(case, top, found), details=tuple(details))


def _record(section: TomlTable, found: Finder) -> pd.DataFrame:
    return read_weather(
        [found(one) for one in texts("file", section["file"])],
        columns=section.optional("columns", dict),
        latitude=section.optional("latitude", float),
        longitude=section.optional("longitude", float),
        utc_offset=section.optional("utc_offset", float),
        annual_rain=section.optional("annual_rain", float),
        start=section.optional("start", str),
        end=section.optional("end", str),
        dayfirst=section.optional("dayfirst", bool),
        encoding=section.optional("encoding", str),
    )


def _site(section: TomlTable, azimuth: float, found: Finder) -> Site:
    if "file" in section:
        weather = _record(section, found)
    else:
        weather = example_weather(section.optional("annual_rain", float))
        weather.attrs["stands_in"] = not section.get("example")  # for a file that is missing
    exposure = {key: section.value(key, float) for key in EXPOSURE if key in section}
    if any(key in section for key in SURROUNDINGS):
        exposure["rain_exposure"] = rain_exposure(
            terrain=section.optional("terrain", str),
            height=section.optional("height", float),
            shelter=section.optional("shelter", float),
            eaves="gable" if section.get("eaves") == "gable" else section.optional("eaves", bool),
        )
    return Site(weather, azimuth, **exposure)


def _climate(section: TomlTable, found: Finder) -> Climate | None:
    if "file" in section:
        with warnings_suppressed():  # a room needs no rain
            return _record(section, found)
    if "t" in section:
        return replace(ROOM, t=section.value("t", float), phi=section.value("phi", float))
    return section.optional("climate", str)


def write_wall_file(path: PathLike, content: Mapping[str, object]) -> Path:
    """Check the keys of a wall's description, and write it as a wall file.

    Parameters
    ----------
    path : path
        The TOML file to write.
    content : dict
        The keys and sections, as `describe_wall` takes them. The key "format" is added if it is
        missing, and values of None are left out.

    Returns
    -------
    pathlib.Path
        The file that was written. If you have edited an earlier one at ``path``, that one stays,
        and a warning gives the name of the new one beside it.
    """
    clean = checked({"format": FORMAT, **_without_none(content)})
    lines = ["# A wall for masonry_lib. Layers are listed from the outside in."]
    lines += _lines({key: value for key, value in clean.items() if key in TOP}, TOP)
    for name in ("outside", "masonry", "inside", "weather", "room", *DETAILS, "measured"):
        for section in (one for one in clean.sections(name) if one or name in DETAILS):
            title = f"[[{name}]]" if name in LISTED else f"[{name}]"
            lines += ["", title, *_lines(section, SECTIONS[name])]
    if "inside" not in clean:
        lines += ["", "# [[inside]]", '# material = "inside base plaster"', "# thickness = 0.015"]
    if "weather" not in clean:
        lines += ["", "# A verdict needs the site's weather:", "# [weather]", '# file = "site.epw"']
    return save_text(path, "\n".join([*lines, ""]))


def _without_none(section: Mapping[str, object]) -> dict[str, object]:
    def cleaned(value: object) -> object:
        if isinstance(value, list | tuple):
            return [cleaned(one) for one in value]
        return _without_none(value) if isinstance(value, Mapping) else value

    return {key: cleaned(value) for key, value in section.items() if value is not None}


def _lines(section: Mapping[str, object], keys: Keys) -> list[str]:
    return [
        f"{key} = {as_toml(value)}" + (f"  # {keys[key][1]}" if keys[key][1] else "")
        for key, value in section.items()
    ]
