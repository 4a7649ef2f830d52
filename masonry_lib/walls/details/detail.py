"""What all details share."""

from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import Self

from ... import checks
from ...materials.catalogue import caveats
from ...notes import Note, UnstatedNumber, assumed, doubt, unique_notes, warn
from ...summary import Summary
from ..case import Case, existing_case
from ..room import room_climate
from ..run import Setup, notes_on, set_up, stack_of
from ..stack import Stack
from .drawing import Size, as_in_the_plane
from .exposed import CLOSED, OPEN, exposed
from .layout import TAPED, Band, Layout, Piece, bands_of
from .steady import Bridge, thermal_bridge

STEADY_NODES = 3000  # with fewer, the elements are halved for ψ and f_Rsi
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

    def __post_init__(self) -> None:
        if not isinstance(self.case, Case):
            raise ValueError("A detail needs a Case first, such as read_wall_file gives.")
        if not isinstance(self.name, str) or not self.name.strip():
            raise ValueError(f"name = {self.name!r} must be some text.")
        checks.whole("halvings", self.halvings, low=0, high=3)
        object.__setattr__(self, "case", self.case.plane)

    # What each kind says of itself

    def _drawn(self) -> Layout:
        raise NotImplementedError

    @property
    def words(self) -> str:
        """A short description of the detail and its dimensions."""
        raise NotImplementedError

    @property
    def _assumptions(self) -> list[Note]:
        return []

    @property
    def _grains(self) -> dict[str, tuple[int, ...]]:
        """The subdomains of timber, each with the axes along which its grain may run."""
        return {}

    @property
    def _frame(self) -> float:
        """What a frame would lose on its own, in W/(m K). It does not count towards ψ."""
        return 0.0

    @property
    def lacks(self) -> list[str]:
        """What is missing in its drawing, so that no verdict can rest on it.

        :meta private:
        """
        return []

    @property
    def faces(self) -> list[Case]:
        """The plane wall as it is run, in the weather of each outer face.

        :meta private:
        """
        return [self._layered]

    @property
    def proposes(self) -> bool:
        """Whether anything in it is new.

        :meta private:
        """
        return any(layer.new for layer in self.case.wall.layers)

    @property
    def existing(self) -> Self | None:
        """The detail without its new parts, or None if all its layers are new."""
        case = existing_case(self.case)
        return self.on(case) if case else None

    def on(self, case: Case) -> Self:
        """Put the same detail into another case.

        Parameters
        ----------
        case : Case
            The other case.

        Returns
        -------
        joist_end, window_reveal, corner or own_section
            A copy of the detail in that case.
        """
        return replace(self, case=case)

    # What follows from that

    @cached_property
    def _layered(self) -> Case:
        """Layers stand for all masonry. Where they do not suffice, a verdict is incomplete."""
        return replace(self.case, wall=self.case.wall.as_layers)

    @cached_property
    def stack(self) -> Stack:
        """The plane wall's layers, as the solver takes them.

        :meta private:
        """
        return stack_of(self._layered)

    @cached_property
    def bands(self) -> list[Band]:
        """The layers of ``stack``, with their roles and depths.

        :meta private:
        """
        return bands_of(self._layered.wall, self.stack)

    @property
    def _leaf(self) -> Piece:
        """The wall's innermost masonry."""
        return [band.piece for band in self.bands if not band.piece.inside][-1]

    @property
    def _through(self) -> Size:
        return as_in_the_plane(self.stack, self.case.wall.masonry.end)

    @cached_property
    def layout(self) -> Layout:
        """The mesh of its years, and what fills that.

        :meta private:
        """
        return self._drawn().halved(self.halvings)

    @cached_property
    def steady(self) -> Bridge:
        """Its heat loss and its coldest point when it is dry, on a finer mesh than the years'.

        :meta private:
        """
        layout = self._drawn()
        while layout.mesh.nvertices < STEADY_NODES:
            layout = layout.halved(1)
        return thermal_bridge(layout.halved(self.halvings), self.stack, self._frame)

    @property
    def psi(self) -> float:
        """The heat that the dry detail loses beyond the plane wall's loss, ψ. [W/(m K)]

        The plane wall is measured by its outside dimensions.
        """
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
    def in_a_line(self) -> str:
        """Its dimensions and its ψ.

        :meta private:
        """
        return f"{self.words}; ψ = {self.psi:z.2f} W/(m K)"

    @property
    def notes(self) -> tuple[Note, ...]:
        """What is assumed about the detail, beyond the notes of its case."""
        values = {one.name: getattr(self, one.name) for one in fields(self)}
        unstated = [f"{k} = {v:g}" for k, v in values.items() if isinstance(v, UnstatedNumber)]
        guess = assumed(f"These are not given, and are our guess: {', '.join(unstated)}.")
        notes = [guess] * bool(unstated) + self._assumptions + list(map(doubt, self.lacks))
        notes += [TAPED_EDGE] * (TAPED in self.layout.mesh.boundaries)
        return unique_notes(note.about(self.name) for note in notes)

    def tell_assumptions(self) -> None:
        """Warn as its case does, and of the catalogue's doubts about its own materials.

        :meta private:
        """
        self.case.tell_assumptions()
        pieces = (piece for piece in self.layout.pieces.values() if not piece.layer)
        warn(caveats(one for piece in pieces for _, one in piece.material.parts))

    @property
    def grains(self) -> tuple[str, ...]:
        """What is tried of its timber, whose grain we know too little of.

        :meta private:
        """
        return (CLOSED, OPEN) if self._grains else (CLOSED,)

    def set_up(self, grain: str = CLOSED) -> Setup:
        """As the solver takes it, with one of its `grains`.

        :meta private:
        """
        setups = [set_up(case, progress=False) for case in self.faces]
        room = room_climate(self.case.weather, self.case.climate)
        grains = self._grains if checks.choice("grain", grain, self.grains) == OPEN else {}
        section = exposed(self.layout, setups[0], setups[-1], room, grains)
        notes = unique_notes([*self.notes, *setups[0].notes, *notes_on(section.materials.values())])
        return setups[0]._replace(section=section, notes=notes)

    def _given(self, name: str) -> str:
        """A length as an error names it."""
        value = getattr(self, name)
        return f"{name} = {value:g} m" + " (the default)" * isinstance(value, UnstatedNumber)

    def _rows(self) -> dict[str, str]:
        rows = {self.name: self.words, **self.steady._rows()}
        return rows | ({"notes": "\n".join(self.notes)} if self.notes else {})
