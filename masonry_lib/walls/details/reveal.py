"""The side of a window's opening, in plan."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np

from ... import checks
from ...homogenization.u_value import u_value
from ...materials.catalogue import CATALOGUE
from ...materials.material import Material
from ...notes import Note, UnstatedNumber, assumed, left_out
from ..roles import THICKEST_RENDER
from .detail import Detail
from .drawing import AIR, Box, edges_of, in_the_rains_way, laid_out, lines_along, reach_of, steep
from .layout import OUTSIDE, ROOM, Band, Layout, Piece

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
    is not judged. Give the detail to `assess`, or list it in a case's ``details``. The frame's
    default dimensions are our guesses.

    Parameters
    ----------
    case : Case
        The wall, its site and its room.
    frame_depth : float
        How far the frame stands back from the masonry's outer face. [m]
    frame_width : float
        The frame's size in the direction through the wall. [m]
    insulation : float
        The thickness of the insulation on the inner reveal. The wall's adhesive, foil and finish
        turn the corner with this insulation. With 0, the reveal has only its old plaster. [m]
    board : Material, optional
        The material of that insulation. None takes the wall's inside insulation, or calcium
        silicate board if the wall has none.
    new : bool
        Whether the reveal's insulation is proposed, and not there today.
    frame_conductivity : float
        The thermal conductivity of the frame. The default is for a wooden frame. [W/(m K)]
    name : str
        The name that tells this detail from the case's other details.
    halvings : int
        How many times the elements are halved, from 0 to 3. Use it to check the mesh.
    """

    frame_depth: float = UnstatedNumber(0.1)
    frame_width: float = UnstatedNumber(0.07)
    _: KW_ONLY
    insulation: float = 0.0
    board: Material | None = None
    new: bool = True
    frame_conductivity: float = UnstatedNumber(0.13)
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
        start, end = self._masonry
        if self.frame_depth + self.frame_width > end - start + 1e-6:
            raise ValueError(
                f"{self._given('frame_depth')} and {self._given('frame_width')} "
                f"put the frame beyond the masonry, which is {end - start:.3g} m thick."
            )

    @property
    def _masonry(self) -> tuple[float, float]:
        """From the outer leaf's face to the inner one's."""
        wall = self.case.wall
        leaves = (one.start for one in wall.placed if one.layer.role == "masonry")
        return min(leaves, default=wall.masonry.start), wall.masonry.end

    @property
    def _insulating(self) -> list[Band]:
        return [one for one in self.bands if one.piece.inside and one.piece.role == "insulation"]

    @property
    def proposes(self) -> bool:
        """Whether the reveal's insulation, or any layer of the wall, is new.

        :meta private:
        """
        return super().proposes or bool(self.insulation and self.new)

    @property
    def existing(self) -> Self | None:
        """The reveal without new layers or new insulation, or None if the whole wall is new."""
        today = super().existing
        return replace(today, insulation=0.0) if today and self.new else today

    @property
    def words(self) -> str:
        """A short description of the frame and of the reveal's insulation."""
        boards = (piece for name, piece in self.layout.pieces.items() if name.endswith(BOARD))
        lined = " and ".join(dict.fromkeys(piece.material.name for piece in boards))
        lined = f"{1000 * self.insulation:g} mm of {lined}" if lined else "no insulation"
        frame = f"a frame of {1000 * self.frame_width:g} mm"
        return f"{frame}, set back by {1000 * self.frame_depth:g} mm; {lined} on the reveal"

    @property
    def _assumptions(self) -> list[Note]:
        notes = [AS_THE_FACE, NOT_THE_WINDOW]
        if self.insulation and not self.board and not self._insulating:
            notes.append(assumed(f"No board is given, so the reveal's is taken for {USUAL_BOARD}."))
        if self.board and not self.insulation:
            notes.append(left_out("Its board is not laid, as no thickness of insulation is given."))
        if CLOSER in self.layout.pieces:
            words = (
                f"{1000 * CLOSED_BY:g} mm of masonry close the cavity, with no damp-proof course."
            )
            notes.append(assumed(words))
        return notes

    @property
    def _frame(self) -> float:
        length = -self.layout.mesh.p[1].min()
        return float(length * u_value(self.frame_width / self.frame_conductivity))

    def _drawn(self) -> Layout:
        """The masonry ends at y = 0, and the opening lies below that."""
        face, far = self.bands[-1].end, reach_of(self.bands[-1].end)
        outer = self._masonry[0] + self.frame_depth
        inner = outer + self.frame_width
        linings, lined_to = self._linings(inner, far)
        walls = [Box(one.name, ((one.start, one.end), (0, far)), one.piece) for one in self.bands]
        frame = Material(
            name="frame", kind="other", sensitivity="resistant", density=500, heat_capacity=1500,
            conductivity=self.frame_conductivity, isotherm=0, mu=float("inf"),
        )  # fmt: skip
        near = lined_to - FREE_FRAME
        boxes = [
            Box(OUTSIDE, ((-AIR, outer), (near, far))),
            Box(ROOM, ((inner, face + AIR), (near, far))),
            Box(FRAME, ((outer, inner), (near, 0)), Piece(frame, "frame")),
        ]
        boxes += [*linings, *walls, *self._closers(), *self._skin(outer, inner)]
        through = [steep(inner, 2 * FINEST, FINEST), in_the_rains_way(inner, elements=16)]
        along = [steep(0, FINEST, FINEST), steep(lined_to, 2 * FINEST, FINEST)]
        along.append(lambda y: np.where((y > 0) & (y < inner / 2), inner / 10, np.inf))
        lines = [
            lines_along(edges_of(boxes, 0), *through, self._through),
            lines_along(edges_of(boxes, 1), *along),
        ]
        return laid_out(boxes, lines, self.stack)._replace(ends=(face, 0))

    def _linings(self, frame: float, far: float) -> tuple[list[Box], float]:
        """The inside layers as they turn onto the reveal, and the y that they reach there."""
        boxes: list[Box] = []
        reached, is_old_plaster, is_added = 0.0, True, False
        insulating = sum(one.end - one.start for one in self._insulating)
        for band in (one for one in self.bands if one.piece.inside):
            piece, own, before = band.piece, band.end - band.start, reached
            is_added |= band.is_added
            is_old_plaster &= not is_added and piece.material.kind in PLASTERS
            turns = is_old_plaster or (is_added and self.insulation)
            if piece.role == "insulation" and turns:
                reached -= self.insulation * own / insulating
                board = piece._replace(material=self.board or piece.material, new=self.new)
                boxes.append(
                    Box(f"{band.name}, {BOARD}", ((frame, band.end), (reached, before)), board)
                )
            elif turns:
                reached -= min(own, THICKEST_RENDER)
                boxes.append(Box(band.name, ((frame, band.end), (reached, before)), piece))
            boxes.append(Box(band.name, ((band.start, band.end), (before, far)), piece))
        if self.insulation and not insulating:
            board = Piece(self.board or CATALOGUE[USUAL_BOARD], "insulation", self.new, inside=True)
            spans = (frame, self.bands[-1].end), (reached - self.insulation, reached)
            boxes.append(Box(BOARD, spans, board))
            reached -= self.insulation
        return boxes, reached

    def _closers(self) -> list[Box]:
        start, end = self._masonry
        return [
            Box(CLOSER, ((band.start, band.end), (0, CLOSED_BY)), self._leaf._replace(layer=""))
            for band in self.bands
            if start < band.start < end
            and band.piece.role in ("cavity", "insulation")
            and not band.piece.inside
        ]

    def _skin(self, outer: float, inner: float) -> list[Box]:
        """The render and the treated depth as they turn onto the outer reveal, behind the frame."""
        repellent = self.case.wall.repellent
        treated = repellent.depth if repellent else 0.0
        boxes: list[Box] = []
        for band in self.bands:
            if band.piece.role != "render" and band.end > treated + 1e-6:
                break
            piece = band.piece._replace(turned=True)
            spans = (band.end, min(outer + band.end, inner)), (band.start, band.end)
            boxes.append(Box(f"{band.name}, turned", spans, piece))
        return boxes


window_reveal = WindowReveal
