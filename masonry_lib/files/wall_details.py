"""The details that the sections of a wall file describe."""

from collections.abc import Callable, Mapping

from ..materials.material import Material
from ..walls.case import Case
from ..walls.details.corner import Corner
from ..walls.details.detail import Detail
from ..walls.details.joist import JoistEnd
from ..walls.details.own import OwnSection
from ..walls.details.reveal import WindowReveal
from .meshes.reading import read_mesh
from .wall_keys import DETAILS, TomlTable
from .wall_layers import Finder, Picker, foil_of

KINDS: Mapping[str, Callable[..., Detail]] = {
    "joist_end": JoistEnd,
    "window_reveal": WindowReveal,
    "corner": Corner,
    "own_section": OwnSection,
}


def details_of(top: TomlTable, case: Case, picked: Picker, found: Finder) -> list[Detail]:
    """Each key is the argument of that name. An error names the section."""
    details = []
    for kind in (key for key in top if key in DETAILS):
        for number, section in enumerate(top.sections(kind), 1):
            try:
                details.append(KINDS[kind](case, **_arguments(section, picked, found)))
            except ValueError as error:
                raise ValueError(f"[[{kind}]] {number}: {error}") from None
    return details


def _arguments(section: TomlTable, picked: Picker, found: Finder) -> dict[str, object]:
    def filling(groups: TomlTable, group: str) -> Material | str:
        is_the_walls = groups.value(group, str).casefold() == "masonry"
        return "masonry" if is_the_walls else picked(groups, group)

    given = {key: value for key, value in section.items() if key not in ("file", "unit", "foils")}
    given |= {key: picked(section, key) for key in ("timber", "board") if key in section}
    if "file" in section:
        groups = TomlTable(section.value("materials", dict))
        given["materials"] = {group: filling(groups, group) for group in groups}
        foils = section.optional("foils", list) or ()
        given["interfaces"] = {(a, b): foil_of(TomlTable(sd=sd)) for a, b, sd in foils}
        given["mesh"] = read_mesh(found(section.value("file", str)), section.optional("unit", str))
    return given
