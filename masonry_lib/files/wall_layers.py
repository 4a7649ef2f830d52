"""The layers and the masonry that the sections of a wall file describe."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..cells.brickwork import brickwork
from ..cells.cell import Cell
from ..materials.material import Material
from ..notes import Note, assumed, read
from ..transport.interfaces import Foil
from ..walls.build_up import Layer, Masonry
from .pictures.reading import PictureCell, read_wall
from .wall_keys import Section

SECTION_PIXELS = 20_000  # a picture of a section is sampled down to this

Picker = Callable[[Section, str], Material]  # the material that a section's key names
Finder = Callable[[str], Path]  # from a path in the file to one that exists


def layer_of(section: Section, picked: Picker) -> Layer | Foil:
    """An entry of [[outside]] or [[inside]]."""
    new = bool(section.get("new"))
    if "sd" in section:
        return Foil(section.value("sd", float), new=new)
    material = picked(section, "material")
    return Layer(material, section.value("thickness", float), section.optional("role", str), new)


def masonry_of(section: Section, picked: Picker, found: Finder) -> tuple[Masonry, list[Note]]:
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
