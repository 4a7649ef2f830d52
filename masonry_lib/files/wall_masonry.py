"""The section [masonry] of a wall file."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from .. import checks
from ..cells.brickwork import BONDS, MAX_LEAVES, brickwork
from ..cells.cell import Cell
from ..notes import Note, assumed, read
from ..walls.layers import Masonry, Solid
from ..walls.roles import ROLES
from ..walls.rubble import rubble_core
from .pictures.reading import read_wall
from .text import path_of
from .wall_keys import Inputs, Keys, Share, Thickness, check, one_of, optional, required
from .wall_layers import Role, Sensitivity, take_material

SECTION_PIXELS = 20_000  # a picture of a section is sampled down to this

Joint = Annotated[float, check(checks.length, high=0.2)]


def _block(key: str, given: Any) -> tuple[float, float]:
    return checks.pair(key, given, "two numbers, its length and its height in m")


class MasonryKeys(Keys):
    place = "under [masonry]"

    role: Role = optional(", ".join(ROLES))
    new: bool = optional("proposed, and not there today")
    core: Thickness = optional("m of rubble between two leaves, each as described here")
    core_mortar_share: Share = optional("of the core's volume")
    core_voids: Share = optional("of the core's volume")
    core_material: str = optional("its stones")
    core_mortar_material: str = optional()

    def conflict(self) -> str:
        keys = self.given()
        if not self.core and (others := [key for key in keys if key.startswith("core_")]):
            return f"{others[0]} needs core, the rubble's thickness in m."
        if self.core and "material" in keys and not self.core_mortar_material:
            return (
                "leaves without joints have no mortar, so their core needs a core_mortar_material."
            )
        return ""

    def build_cell(self, inputs: Inputs, keys: dict[str, Any]) -> tuple[Cell, list[Note]]:
        """A leaf's cell and its notes, from the keys of this form alone."""
        raise NotImplementedError

    def build(self, inputs: Inputs) -> list[Solid]:
        keys = self.given()
        of_core = {key: keys.pop(key) for key in self.given() if key.startswith("core")}
        marks = {key: keys.pop(key) for key in ("role", "new") if key in keys}
        if "material" in keys:
            phases = dict.fromkeys(("block", "mortar"), take_material(inputs, keys))
        else:
            names = {"block": "block_material", "mortar": "mortar_material"}
            phases = {phase: inputs.material(key, keys.pop(key)) for phase, key in names.items()}
        cell, notes = self.build_cell(inputs, keys)
        leaf = Masonry(cell, phases, notes=tuple(notes), **marks)
        if not of_core:
            return [leaf]
        stone, mortar = (
            inputs.material(key, of_core.pop(key)) if key in of_core else phases[phase]
            for key, phase in (("core_material", "block"), ("core_mortar_material", "mortar"))
        )
        shares = {key.removeprefix("core_"): value for key, value in of_core.items()}
        core = rubble_core(stone, mortar, shares.pop("core"), new=leaf.new, **shares)
        note = read(
            f"The masonry is {2 * leaf.thickness + core.thickness:.3g} m thick: two like leaves of "
            f"{leaf.thickness:.3g} m, and a core of {core.thickness:.3g} m between them."
        )
        leaf = replace(leaf, notes=(*leaf.notes, note))
        return [leaf, core, leaf]


class JointedKeys(MasonryKeys):
    block_material: str
    mortar_material: str

    def straight_through(
        self, inputs: Inputs, mortar_share: float, thickness: float
    ) -> tuple[Cell, list[Note]]:
        """The cell of a leaf whose face alone is known."""
        through = "each leaf" if self.core else "the wall; a rubble core would hold more mortar"
        note = assumed(
            f"Only the face is known, with {mortar_share:.0%} mortar. Its blocks and joints are "
            f"assumed to run straight through {through}."
        )
        inputs.notes.append(note)
        if not mortar_share:
            return _without_joints(thickness), [note]
        x, y = np.array([0, thickness]), 0.1 * np.array([0, mortar_share, 1])
        return Cell(x, y, np.array([[0], [1]], np.uint8), ("block", "mortar")), [note]


class BondKeys(JointedKeys):
    bond: Annotated[str, one_of(*BONDS)] = required(", ".join(BONDS))
    block: Annotated[Any, check(_block)] = required("length and height in m")
    joint: Joint = required("m")
    leaves: Annotated[int, check(checks.whole, high=MAX_LEAVES)] = required("in widths of a brick")
    head_joint: Joint = optional("m")
    collar: Annotated[str, one_of("filled", "empty")] = optional("the joints between the leaves")

    def build_cell(self, inputs: Inputs, keys: dict[str, Any]) -> tuple[Cell, list[Note]]:
        return brickwork(**keys), []


class PictureKeys(JointedKeys):
    picture: str
    width: float = required("of the wall in the picture, in m")
    view: Annotated[str, one_of("face", "section")] = required("a section has its outside left")
    thickness: Thickness = optional("m")
    height: float = optional("of the wall in the picture, in m; by default, pixels are square")
    corners: Annotated[list[float], Field(min_length=8, max_length=8)] = optional("pixels")
    marks: str | dict[str, Any] = optional()
    kind: Annotated[str, one_of("auto", "photo", "drawing", "labels")] = optional("of the picture")
    mortar_tone: Annotated[str, one_of("auto", "light", "dark")] = optional()
    mortar_share: Share = optional("of the face")

    def conflict(self) -> str:
        if bool(self.thickness) != (self.view == "face"):
            return "a face needs a thickness, and a section's thickness is its width."
        return super().conflict()

    def build_cell(self, inputs: Inputs, keys: dict[str, Any]) -> tuple[Cell, list[Note]]:
        view, thickness = keys.pop("view"), keys.pop("thickness", None)
        if self.corners:
            keys["corners"] = np.reshape(self.corners, (4, 2))
        if isinstance(self.marks, str):
            keys["marks"] = inputs.find(self.marks)
        file, tone = inputs.find(keys.pop("picture")), keys.pop("mortar_tone", "auto")
        picture = read_wall(file, mortar=tone, **keys)
        if view == "face":
            cell, notes = self.straight_through(inputs, picture.fractions["mortar"], thickness)
        else:
            cell, notes = _sample_down(picture)
            inputs.notes += notes
        return cell, [*(note.about(path_of(file).name) for note in picture.notes), *notes]


class ShareKeys(JointedKeys):
    mortar_share: Annotated[float, check(checks.number, low=0, high=0.9)] = required("of the face")
    thickness: Thickness = required("m")

    def build_cell(self, inputs: Inputs, keys: dict[str, Any]) -> tuple[Cell, list[Note]]:
        return self.straight_through(inputs, **keys)


class PlainKeys(MasonryKeys):
    material: str
    thickness: Thickness = required("m")
    sensitivity: Sensitivity = optional("to mould")

    def build_cell(self, inputs: Inputs, keys: dict[str, Any]) -> tuple[Cell, list[Note]]:
        return _without_joints(**keys), []


def _sample_down(picture: Cell) -> tuple[Cell, list[Note]]:
    scale = min(np.sqrt(SECTION_PIXELS / picture.labels.size), 1)
    cell = picture.pixelated(*np.ceil(scale * np.array(picture.grid.shape)).astype(int))
    before, after = picture.fractions["mortar"], cell.fractions["mortar"]
    note = read(
        "The picture is sampled down to {} × {} pixels, ".format(*cell.grid.shape)
        + f"with {after:.1%} mortar in place of {before:.1%}."
    )
    return cell, [note] if scale < 1 else []


def _without_joints(thickness: float) -> Cell:
    x, y = np.array([0, thickness]), np.array([0.0, 1])
    return Cell(x, y, np.zeros((1, 1), np.uint8), ("block",))
