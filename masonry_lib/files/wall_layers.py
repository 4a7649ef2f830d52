"""The layers and the masonry that the sections of a wall file describe."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..cells.brickwork import brickwork
from ..cells.cell import Cell
from ..materials.catalogue import LIGHT, assumed_sensitivity
from ..materials.laws import Table
from ..materials.material import Material
from ..notes import Note, assumed, read
from ..transport.interfaces import ADAPTIVE_FOIL, Foil
from ..walls.air_layer import AirLayer
from ..walls.layers import Layer, Masonry, Solid
from ..walls.repellent import Repellent
from ..walls.rubble import rubble_core
from .pictures.reading import PictureCell, read_wall
from .text import File
from .wall_keys import TomlTable

SECTION_PIXELS = 20_000  # a picture of a section is sampled down to this
TOO_THICK = {"plaster": 0.5, "mortar": 0.5, "board": 0.5}  # m, where any light layer has 1

Picker = Callable[[TomlTable, str], Material]  # the material that a section's key names
Finder = Callable[[str], File]  # from a path in the file to one that exists


def layer_of(section: TomlTable, picked: Picker) -> Layer | Foil | Repellent:
    """An entry of [[outside]] or [[inside]]."""
    new = bool(section.get("new"))
    if "sd" in section:
        return replace(foil_of(section), new=new, rainproof=bool(section.get("rainproof")))
    if "air" in section:
        return AirLayer(
            section.value("air", float), section.optional("air_changes", float) or 0, new
        )
    if "repellent" in section:
        absorption = section.optional("absorption", float) or Repellent.absorption
        return Repellent(section.value("repellent", float), absorption, new)
    material = _plain_material(section, picked)
    thickness, role = section.value("thickness", float), section.optional("role", str)
    too_thick = TOO_THICK.get(material.kind, math.inf if material.density >= LIGHT else 1)
    if thickness >= too_thick and role != "masonry":
        raise ValueError(
            f"{thickness:g} m of {material.name} is not credible. Lengths are in metres: did you "
            f'mean {thickness / 100:g}? If it is the wall itself, give it role = "masonry".'
        )
    return Layer(material, thickness, role, new)


def foil_of(section: TomlTable) -> Foil:
    """That of a section's sd."""
    if section["sd"] == "adaptive":
        return ADAPTIVE_FOIL
    if isinstance(section["sd"], list):
        return Foil(Table(*np.transpose(section["sd"])))
    return Foil(section.value("sd", float))


def _plain_material(section: TomlTable, picked: Picker) -> Material:
    material = picked(section, "material")
    if "sensitivity" not in section:
        return material
    notes = tuple(
        note for note in material.notes if note != assumed_sensitivity(material.sensitivity)
    )
    return replace(material, sensitivity=section.value("sensitivity", str), notes=notes)


def masonry_of(section: TomlTable, picked: Picker, found: Finder) -> tuple[list[Solid], list[Note]]:
    """The layers of [masonry], and what is assumed beyond what a picture's reader has noted."""
    leaf, assumptions = _leaf(section, picked, found)
    if "core" not in section:
        return [leaf], assumptions
    stone, mortar = (
        picked(section, key) if key in section else leaf.phases[phase]
        for key, phase in (("core_material", "block"), ("core_mortar_material", "mortar"))
    )
    shares = {
        key: section.value(f"core_{key}", float)
        for key in ("mortar_share", "voids")
        if f"core_{key}" in section
    }
    core = rubble_core(stone, mortar, section.value("core", float), new=leaf.new, **shares)
    note = read(
        f"The masonry is {2 * leaf.thickness + core.thickness:.3g} m thick: two like leaves of "
        f"{leaf.thickness:.3g} m, and a core of {core.thickness:.3g} m between them."
    )
    leaf = replace(leaf, notes=(*leaf.notes, note))
    return [leaf, core, leaf], assumptions


def _leaf(section: TomlTable, picked: Picker, found: Finder) -> tuple[Masonry, list[Note]]:
    if "material" in section:
        phases = dict.fromkeys(("block", "mortar"), _plain_material(section, picked))
    else:
        phases = {key: picked(section, f"{key}_material") for key in ("block", "mortar")}
    picture = _picture(section, found) if "picture" in section else None
    if "material" in section:
        cell, assumptions = _without_joints(section.value("thickness", float)), list[Note]()
    elif "bond" in section:
        cell, assumptions = _brickwork(section), list[Note]()
    elif picture and section["view"] == "section":
        cell, assumptions = _sampled(picture)
    else:
        share = picture.fractions["mortar"] if picture else section.value("mortar_share", float)
        thickness = section.value("thickness", float)
        cell, assumptions = _straight_through(share, thickness, "core" in section)
    notes = (*(picture.notes if picture else ()), *assumptions)
    role, new = section.optional("role", str), bool(section.get("new"))
    return Masonry(cell, phases, role=role, new=new, notes=notes), assumptions


def _brickwork(section: TomlTable) -> Cell:
    length, height = section.value("block", list)
    return brickwork(
        section.value("bond", str),
        (length, height),
        section.value("joint", float),
        section.value("leaves", int),
        head_joint=section.optional("head_joint", float),
        collar=section.optional("collar", str) or "filled",
    )


def _picture(section: TomlTable, found: Finder) -> PictureCell:
    corners, marks = section.optional("corners", list), section.get("marks")
    return read_wall(
        found(section.value("picture", str)),
        section.value("width", float),
        height=section.optional("height", float),
        kind=section.optional("kind", str) or "auto",
        corners=None if corners is None else np.reshape(corners, (4, 2)),
        mortar=section.optional("mortar_tone", str) or "auto",
        mortar_share=section.optional("mortar_share", float),
        marks=found(marks) if isinstance(marks, str) else section.optional("marks", dict),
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


def _straight_through(share: float, thickness: float, has_core: bool) -> tuple[Cell, list[Note]]:
    through = "each leaf" if has_core else "the wall; a rubble core would hold more mortar"
    note = assumed(
        f"Only the face is known, with {share:.0%} mortar. Its blocks and joints are assumed to "
        f"run straight through {through}."
    )
    if not share:
        return _without_joints(thickness), [note]
    x, y = np.array([0, thickness]), 0.1 * np.array([0, share, 1])
    return Cell(x, y, np.array([[0], [1]], np.uint8), ("block", "mortar")), [note]


def _without_joints(thickness: float) -> Cell:
    x, y = np.array([0, thickness]), np.array([0.0, 1])
    return Cell(x, y, np.zeros((1, 1), np.uint8), ("block",))
