"""What all details share."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Self, cast

from ... import checks
from ...materials.catalogue import caveats
from ...notes import Note, assumed, doubt, unique_notes, warn
from ...summary import Summary
from ..case import Case
from ..guesses import fill_in_guesses, guessed_fields, guesses_in_words
from ..plane import plane_section
from ..regions import Region
from ..section import Section
from ..variants import existing_case
from .drawing import TAPED
from .steady import ThermalBridge, thermal_bridge

STEADY_NODES = 3000  # with fewer, the elements are halved for ψ and f_Rsi
CLOSED_GRAIN, OPEN_GRAIN = "alike in all directions", "open along its grain"
TAPED_EDGE = assumed("Where the lining is cut off, its foil is taped over the edge without a gap.")


@dataclass(frozen=True, eq=False, repr=False)
class Detail(Summary):
    """A ``case`` at a place where its wall is not plane. `assess` takes it as it takes a case.

    ``name`` tells it from the case's other details. ``halvings`` halves its elements so many
    times, to check the mesh. ``dataclasses.replace`` changes a dimension, or the case.
    """

    case: Case
    _: KW_ONLY
    name: str = "detail"
    halvings: int = 0

    halves = 1  # or 2, if the section ends on a plane of symmetry

    def __post_init__(self) -> None:
        if not isinstance(self.case, Case):
            raise ValueError("A detail needs a Case first, such as read_wall_file gives.")
        if not isinstance(self.name, str) or not self.name.strip():
            raise ValueError(f"name = {self.name!r} must be some text.")
        checks.whole("halvings", self.halvings, low=0, high=3)
        object.__setattr__(self, "case", self.case.plane)
        fill_in_guesses(self)

    # What each kind says of itself

    def _build_section(self) -> Section:
        raise NotImplementedError

    @property
    def words(self) -> str:
        """A short description of the detail and its dimensions."""
        raise NotImplementedError

    @property
    def plane_from(self) -> tuple[float, float] | None:
        """The x and y beyond which the wall is plane again, if they are known. [m]"""
        return None

    @property
    def _assumptions(self) -> list[Note]:
        return []

    @property
    def _grain_axes(self) -> dict[str, tuple[int, ...]]:
        """The regions of timber, each with the axes along which its grain may run."""
        return {}

    @property
    def has_timber(self) -> bool:
        """Internal: whether it has timber of its own."""
        return bool(self._grain_axes)

    @property
    def _frame_loss(self) -> float:
        """What a frame would lose on its own, in W/(m K). It does not count towards ψ."""
        return 0.0

    @property
    def has_new_parts(self) -> bool:
        """Whether anything in it is proposed, and not there today."""
        return self.case.wall.has_new_layers

    @property
    def existing(self) -> Self | None:
        """The detail without its new parts, or None if all its layers are new."""
        case = existing_case(self.case)
        return self.on(case) if case else None

    def on(self, case: Case, name: str | None = None) -> Self:
        """The same detail in another case, and on request under another name."""
        return replace(self, case=case, name=name or self.name)

    # What follows from that

    @cached_property
    def _plane(self) -> Section:
        """Layers stand for all masonry. Where they do not suffice, a verdict is incomplete."""
        return plane_section(replace(self.case, wall=self.case.wall.as_layers))

    @property
    def _innermost_masonry(self) -> Region:
        return [layer for layer in self._plane.regions.values() if not layer.inside][-1]

    @property
    def _inner_face(self) -> float:
        return next(reversed(self._plane.regions.values())).end

    @cached_property
    def section(self) -> Section:
        """Internal: its mesh, regions and faces, as they are drawn."""
        return _halved(self._build_section(), self.halvings)

    def sections_by_grain(self) -> dict[str, Section]:
        """Internal: the sections to judge. We know little of a grain, so timber gets two."""
        closed = replace(
            self.section,
            assumptions=(*self.notes, *self._plane.notes),
            least_f_rsi=(self.f_rsi, self.coldest),
        )
        if not self._grain_axes:
            return {CLOSED_GRAIN: closed}
        regions = {
            name: replace(region, open_along=self._grain_axes.get(name, ()))
            for name, region in closed.regions.items()
        }
        return {CLOSED_GRAIN: closed, OPEN_GRAIN: replace(closed, regions=regions)}

    @cached_property
    def steady(self) -> ThermalBridge:
        """Internal: its dry heat loss and coldest point, on a finer mesh than the years'."""
        section = self._build_section()
        while section.mesh.nvertices < STEADY_NODES:
            section = _halved(section, 1)
        return thermal_bridge(_halved(section, self.halvings), self.halves, self._frame_loss)

    @property
    def psi(self) -> float:
        """The dry detail's heat loss beyond the plane wall's, by outside dimensions. [W/(m K)]"""
        return self.steady.psi

    @property
    def f_rsi(self) -> float:
        """The temperature factor f_Rsi of the coldest point on the dry detail's inner face. [-]

        It is 0 at the outside temperature and 1 at the room's. The inner surface resistance is
        0.25 m²K/W.
        """
        return self.steady.f_rsi

    @property
    def coldest(self) -> tuple[float, ...]:
        """The place (x, y) of the coldest point on the inner face. [m]"""
        return self.steady.coldest

    @property
    def notes(self) -> tuple[Note, ...]:
        """What is assumed about the detail, beyond the notes of its case."""
        notes = []
        if guessed := guesses_in_words(self):
            notes.append(assumed(f"Where nothing is given, we guess that {'; '.join(guessed)}."))
        notes += [*self._assumptions, *map(doubt, self.section.defects)]
        if TAPED in self.section.faces:
            notes.append(TAPED_EDGE)
        return unique_notes(note.about(self.name) for note in notes)

    def warn_of_assumptions(self) -> None:
        """Internal: warn as its case does, and of the catalogue's doubts on its materials."""
        self.case.warn_of_assumptions()
        added = [region for region in self.section.regions.values() if not region.position]
        warn(caveats(phase for region in added for _, phase in region.material.parts))

    def _length_words(self, name: str) -> str:
        """A length as an error names it."""
        words = f"{name} = {getattr(self, name):g} m"
        return f"{words} (the default)" if name in guessed_fields(self) else words

    def _rows(self) -> dict[str, str]:
        rows = {self.name: self.words, **self.steady._rows()}
        return rows | ({"notes": "\n".join(self.notes)} if self.notes else {})


def details_of(case: Case) -> tuple[Detail, ...]:
    """A case's details, with their full type."""
    return cast(tuple[Detail, ...], case.details)


def _halved(section: Section, times: int) -> Section:
    return replace(section, mesh=section.mesh.refined(times)) if times else section
