"""The end of a floor joist, in a vertical section along it. Its lower half mirrors the upper."""

from dataclasses import KW_ONLY, dataclass, replace

from ... import checks
from ...checks import Array
from ...materials.catalogue import CATALOGUE
from ...materials.material import Material
from ...materials.voids import void_material
from ...notes import Note, assumed, left_out
from ..guesses import Guess, guess
from ..regions import Region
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

JOIST, GAP = "joist", "air gap"
IN_TIMBER, BESIDE_IT = 0.003, 0.01  # m: the elements at the timber's faces
FLOOR = 0.05  # m of floorboards or ceiling
AS_A_STRIP = assumed(
    "The section treats the joist as a strip of timber along the whole wall, and ψ is for a metre "
    "of that strip. Water cannot pass beside a strip, so it tends to be wetter than a single "
    "joist. The air in the floor is the room's."
)
NO_AIR_LEAK = left_out(
    "Room air that leaks into the joist's pocket is not judged. It can wet the timber far more "
    "than diffusion does, so seal the joint around the joist."
)


@dataclass(frozen=True, eq=False, repr=False)
class JoistEnd(Detail):
    """The end of a floor joist that rests in a pocket of a case's masonry.

    The section is vertical, along the joist. It treats the joist as a strip of timber along the
    whole wall. Room air that leaks into the pocket is not modelled. Give the detail to `assess`, or
    list it in a case's ``details``. A dimension that is None is our guess, and a note says so.

    Parameters
    ----------
    case : Case
        The wall, its site and its room.
    height : float, optional
        The height of the joist. We guess 0.2. [m]
    bearing : float, optional
        How far the joist reaches into the masonry, from its inner face. We guess 0.15. [m]
    timber : Material, optional
        The material of the joist. None takes the catalogue's softwood.
    gap : float, optional
        The width of still air between the joist's end and the masonry. We guess 0. [m]
    stops_short : float or bool, optional
        How far above and below the joist the inside insulation ends. With 0, the insulation runs
        through the floor and touches the joist. True stands for 0.05, the space that floorboards or
        a ceiling take. We guess 0. [m]
    reach : float
        How far the section follows the joist into the room. With 0, the joist ends at the wall's
        inner face. [m]
    name : str
        The name that tells this detail from the case's other details.
    halvings : int
        How many times the elements are halved, from 0 to 3. Use it to check the mesh.
    """

    height: float = guess(0.2, "the joist is {mm:g} mm high")
    bearing: float = guess(0.15, "the joist reaches {mm:g} mm into the masonry")
    _: KW_ONLY
    timber: Material | None = None
    gap: float = guess(0.0, "no air lies between the joist's end and the masonry")
    stops_short: float = guess(0.0, "any inside insulation ends {mm:g} mm from the joist")
    reach: float = 0.5
    name: str = "joist end"

    halves = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.stops_short, bool):
            object.__setattr__(self, "stops_short", Guess(FLOOR) if self.stops_short else 0.0)
        checks.dimension("height", self.height, 0.02, 1)
        checks.dimension("bearing", self.bearing, 0.01, 2)
        for name, most in (("gap", 0.3), ("stops_short", 1), ("reach", 2)):
            checks.dimension(name, getattr(self, name), 0.001, most, or_none=True)
        if not isinstance(self.timber, Material | None):
            raise ValueError(f'timber = {self.timber!r} must be like CATALOGUE["old oak"].')
        start, end = self.case.wall.inner_leaf
        if self.bearing + self.gap > end - start - 0.005:
            gap = f" with gap = {self.gap:g} m" if self.gap else ""
            raise ValueError(
                f"{self._length_words('bearing')}{gap} leaves no masonry before the joist's end: "
                f"the masonry that carries it is {end - start:.3g} m thick."
            )

    @property
    def wood(self) -> Material:
        """The material of the joist. A material of the kind "unknown" or "other" becomes timber."""
        timber = self.timber or CATALOGUE["softwood"]
        is_unknown = timber.kind in ("unknown", "other")
        return replace(timber, kind="timber") if is_unknown else timber

    @property
    def words(self) -> str:
        """A short description of the joist and its dimensions."""
        words = (
            f"{self.wood.name}, {1000 * self.height:g} mm high, bearing {1000 * self.bearing:g} mm"
        )
        if self.gap:
            words += f", with {1000 * self.gap:g} mm of air at its end"
        if not self._is_lined:
            return words
        short = f"stops {1000 * self.stops_short:g} mm short of it"
        return f"{words}; the lining {short if self.stops_short else 'runs through the floor'}"

    @property
    def plane_from(self) -> tuple[float, float]:
        """The x of the wall's inner face, and the y at which its lining begins. [m]"""
        return self._inner_face, self.height / 2 + self.stops_short

    @property
    def _is_lined(self) -> bool:
        return any(layer.is_insulating_lining for layer in self._plane.regions.values())

    @property
    def _assumptions(self) -> list[Note]:
        notes = [AS_A_STRIP, NO_AIR_LEAK]
        if self.timber is None:
            notes.append(assumed("No timber is given, so it is taken for softwood."))
        if self.wood.kind != "timber":
            notes.append(left_out(f"{self.wood.name} is no timber, so no decay is judged in it."))
        return notes

    @property
    def _grain_axes(self) -> dict[str, tuple[int, ...]]:
        return {JOIST: (0,)} if self.wood.kind == "timber" else {}

    @property
    def _tip(self) -> float:
        return self.case.wall.inner_leaf[1] - self.bearing

    def _boxes(self) -> list[Box]:
        """Its drawing. y = 0 is the joist's middle."""
        face, top = self._inner_face, self.height / 2
        far = top + self.stops_short + length_of_influence(face)
        boxes = [Box(OUTSIDE, ((-AIR, 0), (0, far)))]
        boxes.append(Box(ROOM, ((0, face + (self.reach or AIR)), (0, far))))
        bottom = 0.0
        for name, layer in self._plane.regions.items():
            if layer.is_insulating_lining and self.stops_short:
                bottom = top + self.stops_short  # and so do all layers from here to the room
            boxes.append(Box(name, ((layer.start, layer.end), (bottom, far)), layer))
        if self.gap:
            air = Region(void_material(self.gap, self.height), "cavity")
            boxes.append(Box(GAP, ((self._tip - self.gap, self._tip), (0, top)), air))
        joist = Region(self.wood, "joist")
        return [*boxes, Box(JOIST, ((self._tip, face + self.reach), (0, top)), joist)]

    def _lines(self, boxes: list[Box]) -> list[Array]:
        """The lines of its mesh, along x and y."""
        top = self.height / 2
        through = [
            sizes_around(self._tip, 2 * IN_TIMBER, IN_TIMBER / 2),
            sizes_around(self._inner_face, 1, 2 * BESIDE_IT),
            sizes_for_rain(self._tip, elements=13),
            sizes_through(self._plane),
        ]
        up = [sizes_around(top, IN_TIMBER, BESIDE_IT)]
        if self.stops_short and self._is_lined:
            up.append(sizes_around(top + self.stops_short, BESIDE_IT, BESIDE_IT))
        return box_lines(boxes, through, up)

    def _build_section(self) -> Section:
        boxes = self._boxes()
        return replace(section_from_boxes(self._plane, boxes, self._lines(boxes)), is_upright=True)


joist_end = JoistEnd
