"""The wall file: layers, weather, room, details and measurements, in one short TOML file."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import pydantic

from .. import checks
from ..materials.catalogue import CATALOGUE, caveats
from ..materials.material import Material
from ..notes import Note, warn, warnings_suppressed
from ..walls.build_up import Wall
from ..walls.case import Case
from ..walls.room import room_notes
from .materials.reading import read_materials
from .remedies import as_toml, keys_at
from .saving import PathLike, save_text
from .text import File, Source, decode, each_file, is_folder, one_file, path_of, read_bytes
from .wall_climates import ExampleKeys, RoomKeys, WeatherKeys
from .wall_details import CornerKeys, JoistKeys, OwnSectionKeys, RevealKeys
from .wall_keys import ONE_OR_MORE, Inputs, Keys, TableOptions, check, explain, optional, required
from .wall_layers import LayerKeys
from .wall_masonry import MasonryKeys
from .wall_measured import MeasuredKeys, fit_measurements

FORMAT = 1
MAX_BYTES = 100_000
DETAILS = ("joist_end", "window_reveal", "corner", "own_section")
SINGLE = ("masonry", "weather", "room")  # the other sections may come several times
SECTIONS = ("outside", "masonry", "inside", "weather", "room", *DETAILS, "measured")

_NAME_FILES = "file|picture|marks|materials|uptake|karsten|record"
_PATHS = re.compile(rf"""\b(?:{_NAME_FILES}) *= *(?:\[\s*)?(?:"[^"\n]*"[\s,]*)+""")
_BACKSLASH = re.compile(r'\\\\|\\(?!u[0-9a-fA-F]{4}|")')
_PATH_OR_KEYS = pydantic.BeforeValidator(lambda f: f if isinstance(f, Mapping) else {"file": f})


class MaterialsKeys(Keys, TableOptions):
    file: str

    def build(self, find: Callable[[str], File]) -> dict[str, Material]:
        keys = self.given()
        with keys_at(f"beside file = {as_toml(self.file)}, in braces within materials"):
            return read_materials(find(keys.pop("file")), **keys)


class WallKeys(Keys):
    place = "at the top, above all sections"

    format: float = required("the version of this file's format")
    name: str = optional()
    notes: str = optional()
    azimuth: Annotated[float, check(checks.number, low=0, high=360)] = required(
        "where the wall faces, clockwise from north"
    )
    materials: Annotated[list[Annotated[MaterialsKeys, _PATH_OR_KEYS]], ONE_OR_MORE] = []
    outside: list[LayerKeys] = []
    masonry: MasonryKeys
    inside: list[LayerKeys] = []
    weather: WeatherKeys = optional()
    room: RoomKeys = optional()
    joist_end: Annotated[list[JoistKeys], ONE_OR_MORE] = []
    window_reveal: Annotated[list[RevealKeys], ONE_OR_MORE] = []
    corner: Annotated[list[CornerKeys], ONE_OR_MORE] = []
    own_section: Annotated[list[OwnSectionKeys], ONE_OR_MORE] = []
    measured: Annotated[list[MeasuredKeys], ONE_OR_MORE] = []

    def own_materials(self, find: Callable[[str], File]) -> dict[str, Material]:
        return {name: own for file in self.materials for name, own in file.build(find).items()}

    def build_each(self, name: str, *arguments: object) -> list[Any]:
        """What the sections in double brackets describe. An error names its section."""
        built = []
        for number, section in enumerate(getattr(self, name), start=1):
            try:
                with keys_at(f"under [[{name}]]"):
                    built.append(section.build(*arguments))
            except ValueError as error:
                raise ValueError(f"[[{name}]] {number}: {error}") from None
        return built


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
    with _open_wall_file(path) as (content, name, find):
        wanted = {key: value for key, value in content.items() if fit or key != "measured"}
        return _build_case(wanted, find, name)


def materials_of(path: Source) -> dict[str, Material]:
    """Read your own materials, by name, from the files that a wall file lists as ``materials``."""
    with _open_wall_file(path) as (content, _, find):
        return _check_keys(content).own_materials(find)


@contextmanager
def _open_wall_file(source: Source) -> Iterator[tuple[dict[str, Any], str, Callable[[str], File]]]:
    """A file's content, its name, which is put in front of any error, and its finder of files."""
    files = [] if is_folder(source) else each_file(source)
    file = one_file([file for file in files if path_of(file).suffix.lower() == ".toml"] or source)
    name, data = read_bytes(file)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{name} is over {MAX_BYTES // 1000} kB, so it is not a wall file.")
    try:
        yield _parse_toml(name, data), name, partial(_find_file, path_of(file).parent, files)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{name} is not valid TOML: {error}. Text needs straight quotes, and numbers a decimal "
            "point."
        ) from None
    except RecursionError:
        raise ValueError(f"{name} has brackets that are nested too deeply.") from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _parse_toml(name: str, data: bytes) -> dict[str, Any]:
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
    return _build_case(content, partial(_find_file, Path(folder), []), "")


def _find_file(folder: Path, beside: Sequence[File], written: str) -> File:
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
        path = next((p for p in others if p.name.casefold() == part.casefold()), path / part)
    if not path.exists():
        raise ValueError(f"there is no file {path}. Its path starts from the wall file's folder.")
    return path


def _check_keys(content: Mapping[str, object]) -> WallKeys:
    if "format" not in content:
        raise ValueError(f"the first line must be format = {FORMAT}.")
    if checks.whole("format", content["format"]) > FORMAT:
        raise ValueError(f"it has format {content['format']}, which needs a newer masonry_lib.")
    try:
        return WallKeys.model_validate(_without_none(content))
    except pydantic.ValidationError as failure:
        raise ValueError(explain(failure, SECTIONS)) from None


def _build_case(content: Mapping[str, object], find: Callable[[str], File], name: str) -> Case:
    top = _check_keys(content)
    inputs = Inputs(find, CATALOGUE | top.own_materials(find))
    outside, inside = (top.build_each(side, inputs) for side in ("outside", "inside"))
    with keys_at(MasonryKeys.place):
        wall = Wall([*outside, *top.masonry.build(inputs), *inside])
    with keys_at(WeatherKeys.place):
        site = (top.weather or ExampleKeys()).build(inputs, top.azimuth)
    with keys_at(RoomKeys.place):
        climate = top.room.build(inputs) if top.room else None
    used = ("format", "azimuth", "materials", *SECTIONS)
    keys = {key: value for key, value in top.given().items() if key not in used}
    case = Case(wall, site, climate, remarks=keys.pop("notes", ""), **keys)
    kinds = [kind for kind in content if kind in DETAILS]
    details = [detail for kind in kinds for detail in top.build_each(kind, inputs, case)]
    # The readers of the files that it names have told their own notes.
    on_the_room = room_notes(climate) if isinstance(climate, pd.DataFrame | None) else []
    warn([*inputs.notes, *wall.guesses, *caveats(inputs.used), *on_the_room], name)
    records = Inputs(find)
    with warnings_suppressed():
        measurements = list(chain(*top.build_each("measured", records, case)))
    case = fit_measurements(case, measurements, records.notes) if measurements else case
    return replace(case, details=tuple(details))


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
    clean = {"format": FORMAT, **_without_none(content)}
    top = _check_keys(clean)
    lines = ["# A wall for masonry_lib. Layers are listed from the outside in."]
    lines += _key_lines({key: value for key, value in clean.items() if key not in SECTIONS}, top)
    for name in (name for name in SECTIONS if name in clean):
        sections = clean[name] if isinstance(clean[name], list) else [clean[name]]
        forms = [getattr(top, name)] if name in SINGLE else getattr(top, name)
        for section, form in zip(sections, forms, strict=True):
            lines += ["", f"[{name}]" if name in SINGLE else f"[[{name}]]"]
            lines += _key_lines(section, form)
    if "inside" not in clean:
        lines += ["", "# [[inside]]", '# material = "inside base plaster"', "# thickness = 0.015"]
    if "weather" not in clean:
        lines += ["", "# A verdict needs the site's weather:", "# [weather]", '# file = "site.epw"']
    return save_text(path, "\n".join([*lines, ""]))


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_none(own) for key, own in value.items() if own is not None}
    return list(map(_without_none, value)) if isinstance(value, list | tuple) else value


def _key_lines(section: Mapping[str, object], form: Keys) -> list[str]:
    meanings = {key: about.description for key, about in type(form).model_fields.items()}
    return [
        f"{key} = {as_toml(value)}" + (f"  # {meanings[key]}" if meanings[key] else "")
        for key, value in section.items()
    ]
