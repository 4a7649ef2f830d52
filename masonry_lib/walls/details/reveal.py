"""The side of a window's opening, in plan."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np

from ... import checks
from ...homogenization.u_value import u_value
from ...materials.catalogue import CATALOGUE
from ...materials.material import Material
from ...notes import Note, assumed, left_out
from ..guesses import guess
from ..regions import NEAR, Region
from ..roles import THICKEST_RENDER
from ..section import Section
from .detail import Detail
from .drawing import (
    AIR,
    OUTSIDE,
    ROOM,
    Box,
    box_lines,
    length_of_influence,
    section_from_boxes,
    sizes_around,
    sizes_for_rain,
    sizes_through,
)

FRAME, BOARD, CLOSER = "frame", "board on the reveal", "closer"
FREE_FRAME = 0.1  # m of it that are drawn beyond the reveal's linings
CLOSED_BY = 0.1  # m of masonry, at the end of a cavity between two leaves
FINEST = 0.003  # m: the elements where the reveal meets the frame
PLASTERS = ("plaster", "mortar", "other", "unknown")  # the kinds that line today's reveal too
USUAL_BOARD = "calcium silicate board"
AS_THE_FACE = assumed(
    "The outer reveal gets the weather of the wall's face, and its render or repellent. No "
    "insulation covers it, and no rain or air gets in beside the frame."
)
NOT_THE_WINDOW = left_out(
    "The frame is a solid block that holds no water. It, the glass, the sill and the lintel are "
    "not judged."
)


@dataclass(frozen=True, eq=False, repr=False)
class WindowReveal(Detail):
    """The side of a window opening in a case's wall, with the window's frame.

    The section is horizontal. The frame is a solid block that holds no water, and the window itself
    is not judged. Give the detail to `assess`, or list it in a case's ``details``. A value of the
    frame that is None is our guess, and a note says so.

    Parameters
    ----------
    case : Case
        The wall, its site and its room.
    frame_depth : float, optional
        How far the frame stands back from the masonry's outer face. We guess 0.1. [m]
    frame_width : float, optional
        The frame's size in the direction through the wall. We guess 0.07. [m]
    insulation : float
        The thickness of the insulation on the inner reveal. The wall's adhesive, foil and finish
        turn the corner with this insulation. With 0, the reveal has only its old plaster. [m]
    board : Material, optional
        The material of that insulation. None takes the wall's inside insulation, or calcium
        silicate board if the wall has none.
    new : bool
        Whether the reveal's insulation is proposed, and not there today.
    frame_conductivity : float, optional
        The thermal conductivity of the frame. We guess 0.13, for a wooden frame. [W/(m K)]
    name : str
        The name that tells this detail from the case's other details.
    halvings : int
        How many times the elements are halved, from 0 to 3. Use it to check the mesh.
    """

    frame_depth: float = guess(0.1, "the frame stands back by {mm:g} mm")
    frame_width: float = guess(0.07, "the frame is {mm:g} mm thick")
    _: KW_ONLY
    insulation: float = 0.0
    board: Material | None = None
    new: bool = True
    frame_conductivity: float = guess(0.13, "the frame conducts {value:g} W/(m K), as wood does")
    name: str = "window reveal"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.dimension("frame_depth", self.frame_depth, 0.001, 3, or_none=True)
        checks.dimension("frame_width", self.frame_width, 0.01, 0.5)
        checks.dimension("insulation", self.insulation, 0.001, 0.3, or_none=True)
        checks.positive("frame_conductivity", self.frame_conductivity, "W/(m K)", high=250)
        checks.choice("new", self.new, (False, True))
        if not isinstance(self.board, Material | None):
            raise ValueError(f'board = {self.board!r} must be like CATALOGUE["{USUAL_BOARD}"].')
        start, end = self._masonry_span
        if self.frame_depth + self.frame_width > end - start + NEAR:
            raise ValueError(
                f"{self._length_words('frame_depth')} and {self._length_words('frame_width')} "
                f"put the frame beyond the masonry, which is {end - start:.3g} m thick."
            )

    @property
    def _masonry_span(self) -> tuple[float, float]:
        """From the outer leaf's face to the inner one's."""
        wall = self.case.wall
        leaves = (start for layer, start, _ in wall.placed if layer.role == "masonry")
        return min(leaves, default=wall.masonry.start), wall.masonry.end

    @property
    def _wall_insulation(self) -> float:
        """The thickness of the wall's inside insulation."""
        inside = (layer for layer in self._plane.regions.values() if layer.inside)
        return sum(layer.end - layer.start for layer in inside if layer.role == "insulation")

    @property
    def plane_from(self) -> tuple[float, float]:
        """The x of the wall's inner face, and the y at which its masonry ends. [m]"""
        return self._inner_face, 0

    @property
    def has_new_parts(self) -> bool:
        """Whether the reveal's insulation, or any layer of the wall, is new."""
        return super().has_new_parts or bool(self.insulation and self.new)

    @property
    def existing(self) -> Self | None:
        """The reveal without new layers or new insulation, or None if the whole wall is new."""
        today = super().existing
        return replace(today, insulation=0.0) if today and self.new else today

    @property
    def words(self) -> str:
        """A short description of the frame and of the reveal's insulation."""
        boards = (board for name, board in self.section.regions.items() if name.endswith(BOARD))
        lined = " and ".join(dict.fromkeys(board.material.name for board in boards))
        lined = f"{1000 * self.insulation:g} mm of {lined}" if lined else "no insulation"
        frame = f"a frame of {1000 * self.frame_width:g} mm"
        return f"{frame}, set back by {1000 * self.frame_depth:g} mm; {lined} on the reveal"

    @property
    def _assumptions(self) -> list[Note]:
        notes = [AS_THE_FACE, NOT_THE_WINDOW]
        if self.insulation and not self.board and not self._wall_insulation:
            notes.append(assumed(f"No board is given, so the reveal's is taken for {USUAL_BOARD}."))
        if self.board and not self.insulation:
            notes.append(left_out("Its board is not laid, as no thickness of insulation is given."))
        if CLOSER in self.section.regions:
            words = (
                f"{1000 * CLOSED_BY:g} mm of masonry close the cavity, with no damp-proof course."
            )
            notes.append(assumed(words))
        return notes

    @property
    def _frame_loss(self) -> float:
        length = -self.section.mesh.p[1].min()
        return float(length * u_value(self.frame_width / self.frame_conductivity))

    def _build_section(self) -> Section:
        """The masonry ends at y = 0, and the opening lies below that."""
        face, far = self._inner_face, length_of_influence(self._inner_face)
        outer = self._masonry_span[0] + self.frame_depth
        inner = outer + self.frame_width
        linings, lined_to = self._lining_boxes(inner, far)
        frame = Material(
            name="frame", kind="other", sensitivity="resistant", density=500, heat_capacity=1500,
            conductivity=self.frame_conductivity, isotherm=0, mu=float("inf"),
            source="our assumption, except for a conductivity that you give",
        )  # fmt: skip
        near = lined_to - FREE_FRAME
        boxes = [
            Box(OUTSIDE, ((-AIR, outer), (near, far))),
            Box(ROOM, ((inner, face + AIR), (near, far))),
            Box(FRAME, ((outer, inner), (near, 0)), Region(frame, "frame")),
            *linings,
        ]
        for name, layer in self._plane.regions.items():
            boxes.append(Box(name, ((layer.start, layer.end), (0, far)), layer))
        boxes += [*self._closer_boxes(), *self._render_boxes(outer, inner)]
        through = [
            sizes_around(inner, 2 * FINEST, FINEST),
            sizes_for_rain(inner, elements=16),
            sizes_through(self._plane),
        ]
        along = [
            sizes_around(0, FINEST, FINEST),
            sizes_around(lined_to, 2 * FINEST, FINEST),
            lambda y: np.where((y > 0) & (y < inner / 2), inner / 10, np.inf),
        ]
        return section_from_boxes(self._plane, boxes, box_lines(boxes, through, along))

    def _lining_boxes(self, frame: float, far: float) -> tuple[list[Box], float]:
        """The inside layers as they turn onto the reveal, and the y that they reach there."""
        boxes: list[Box] = []
        reached, is_old_plaster, is_added = 0.0, True, False
        for name, layer in self._plane.regions.items():
            if not layer.inside:
                continue
            thickness, before = layer.end - layer.start, reached
            is_added |= layer.is_insulating_lining
            is_old_plaster &= not is_added and layer.material.kind in PLASTERS
            turns = is_old_plaster or (is_added and self.insulation)
            if layer.role == "insulation" and turns:
                reached -= self.insulation * thickness / self._wall_insulation
                board = replace(layer, material=self.board or layer.material, new=self.new)
                spans = (frame, layer.end), (reached, before)
                boxes.append(Box(f"{name}, {BOARD}", spans, board))
            elif turns:
                reached -= min(thickness, THICKEST_RENDER)
                boxes.append(Box(name, ((frame, layer.end), (reached, before)), layer))
            boxes.append(Box(name, ((layer.start, layer.end), (before, far)), layer))
        if self.insulation and not self._wall_insulation:
            board = Region(
                self.board or CATALOGUE[USUAL_BOARD], "insulation", self.new, inside=True
            )
            spans = (frame, self._inner_face), (reached - self.insulation, reached)
            boxes.append(Box(BOARD, spans, board))
            reached -= self.insulation
        return boxes, reached

    def _closer_boxes(self) -> list[Box]:
        """The masonry that closes a cavity between two leaves."""
        (start, end), leaf = self._masonry_span, self._innermost_masonry
        closer = Region(leaf.material, leaf.role, leaf.new)
        return [
            Box(CLOSER, ((layer.start, layer.end), (0, CLOSED_BY)), closer)
            for layer in self._plane.regions.values()
            if start < layer.start < end
            and layer.role in ("cavity", "insulation")
            and not layer.inside
        ]

    def _render_boxes(self, outer: float, inner: float) -> list[Box]:
        """The render and the treated depth as they turn onto the outer reveal, behind the frame."""
        repellent = self.case.wall.repellent
        treated = repellent.depth if repellent else 0.0
        boxes: list[Box] = []
        for name, layer in self._plane.regions.items():
            if layer.role != "render" and layer.end > treated + NEAR:
                break
            spans = (layer.end, min(outer + layer.end, inner)), (layer.start, layer.end)
            boxes.append(Box(f"{name}, turned", spans, replace(layer, turned=True)))
        return boxes


window_reveal = WindowReveal
