"""A wall, its site and its room: all that a run or a verdict needs to know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Protocol, Self

import pandas as pd

from .. import checks
from ..cells.cell import Cell
from ..materials.catalogue import caveats
from ..materials.material import Material
from ..notes import Note, unique_notes, warn
from ..summary import Summary
from ..transport.surfaces import Air
from .air_layer import AirLayer
from .build_up import Wall, as_wall
from .layers import Layer, Layers, Pair, Solid, Thin, as_layer
from .leaves import first_masonry, phases_of, with_cell, with_phases
from .measured.findings import Findings
from .room import Climate, checked_climate, room_climate, room_notes, room_words
from .site import Site

MAX_DETAILS = 50


class ListedDetail(Protocol):
    """What a case needs of its details. They are built on it, so it cannot import their class."""

    @property
    def name(self) -> str: ...

    @property
    def words(self) -> str: ...

    def on(self, case: "Case", name: str | None = None) -> Self: ...


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Case(Summary):
    """A wall on its site, with a room behind it: all that a run or a verdict needs.

    ``dataclasses.replace`` gives a changed copy, as in ``replace(case, azimuth=45)``. It takes any
    of the arguments below. The arguments from ``room`` on are meant for such changes.

    Parameters
    ----------
    wall : Wall or list
        The wall, or the list of layers that `Wall` takes, with thicknesses in [m].
    site : Site
        The weather, and how the wall is exposed to it.
    climate : str, DataFrame or Air, optional
        The air in the room, in any form that `room_climate` takes. With None, "EN 15026 normal" is
        assumed.
    name, remarks : str
        Your own name for the case, and your own remarks on it.
    details : list
        The places where the wall is not plane, from `joist_end`, `window_reveal`, `corner` or
        `own_section`. They follow any change of the case, and `assess` judges them with it.
    measured : Findings, optional
        What `fit_case` has found. None means that nothing was measured.
    room : str, DataFrame or Air, optional
        A new ``climate``.
    cell : Cell, optional
        A new cell for every `Masonry` in the wall.
    phases : dict, optional
        New materials, by phase, for every `Masonry` and rubble core. A key such as "block of layer
        3" applies to that layer alone.
    **site_changes : float
        New values for fields of the site, such as ``azimuth=45``. [as in `Site`]

    Examples
    --------
    >>> import masonry_lib as ml
    >>> wall = ml.Wall([ml.Layer(ml.CATALOGUE["solid brick ZC"], 0.38)])
    >>> case = ml.Case(wall, ml.Site(ml.example_weather(), azimuth=240), "EN 15026 normal")
    >>> insulated = case.with_new(inside=[ml.Layer(ml.CATALOGUE["wood fibre board"], 0.06)])
    >>> [layer.role for layer in insulated.wall.layers]
    ['masonry', 'insulation']
    """

    wall: Wall
    site: Site
    climate: Climate | None = None
    name: str = ""
    remarks: str = ""
    details: tuple[ListedDetail, ...] = ()
    measured: Findings | None = None

    def __init__(
        self,
        wall: Wall | Layers,
        site: Site,
        climate: Climate | None = None,
        name: str = "",
        remarks: str = "",
        details: Sequence[ListedDetail] = (),
        *,
        measured: Findings | None = None,
        room: Climate | None = None,
        cell: Cell | None = None,
        phases: Mapping[str, Material] | None = None,
        **site_changes: float,
    ) -> None:
        if not isinstance(site, Site):
            raise ValueError("site must be like Site(weather, azimuth=240).")
        _check_details(details)
        wall = as_wall(wall)
        if cell is not None:
            wall = with_cell(wall, cell)
        if phases is not None:
            wall = with_phases(wall, phases)
        known = [field.name for field in fields(Site)]
        for key in site_changes:
            if key not in known:
                raise TypeError(f"A case has no {key!r}.{checks.suggestion(key, known)}")
        site = replace(site, **site_changes)  # which checks its weather again, and copies it
        plane = {
            "wall": wall,
            "site": site,
            "climate": checked_climate(climate if room is None else room),
            "name": name,
            "remarks": remarks,
            "measured": measured.still_valid(wall, site) if measured else None,
        }
        for key, value in plane.items():
            object.__setattr__(self, key, value)
        if details:
            object.__setattr__(self, "details", _moved_into(replace(self), details))

    @property
    def plane(self) -> "Case":
        """The case without its details."""
        return replace(self, details=()) if self.details else self

    def with_new(self, *, outside: Layers = (), inside: Layers = ()) -> "Case":
        """A copy with these layers added to either face, outermost first, and marked as new."""
        before = [replace(as_layer(entry), new=True) for entry in outside]
        after = [replace(as_layer(entry), new=True) for entry in inside]
        return replace(self, wall=Wall([*before, *self.wall.layers, *after]))

    def room(self, damper: float = 0.0) -> Air:
        """The room's air in each hour of the weather, with ``damper`` [-] added to its humidity."""
        return room_climate(self.site.weather, self.climate, damper)

    @property
    def weather(self) -> pd.DataFrame:
        """The site's hourly weather."""
        return self.site.weather

    @property
    def azimuth(self) -> float:
        """The direction that the wall faces, clockwise from north. [degrees]"""
        return self.site.azimuth

    @property
    def cell(self) -> Cell:
        """The cell of the outermost `Masonry`."""
        return first_masonry(self.wall).cell

    @property
    def phases(self) -> Mapping[str, Material]:
        """The materials of every `Masonry` and rubble core, by phase."""
        return phases_of(self.wall)

    @property
    def layers(self) -> Layers:
        """The layers of a run, outermost first, each plain one as (material, thickness). [m]"""
        entries: list[Solid | Pair | Thin] = []
        for layer in self.wall.layers:
            for piece in layer.pieces() if isinstance(layer, Solid) else [layer]:
                if isinstance(piece, Layer) and not isinstance(piece, AirLayer):
                    entries.append((piece.material, piece.thickness))
                else:
                    entries.append(piece)
        return entries

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was read, assumed, left out or doubted in describing the case."""
        notes = [*self.site.notes, *self.wall.notes, *room_notes(self.climate)]
        if self.measured:
            notes += [*self.measured.lines, *self.measured.notes]
        return unique_notes(notes)

    def warn_of_assumptions(self) -> None:
        """Internal: warn of what the weather lacks, and of the catalogue's doubts."""
        self.site.warn_of_assumptions()
        materials = (material for layer in self.wall.solids for _, material in layer.parts)
        warn(caveats(phase for material in materials for _, phase in material.parts))

    def _rows(self) -> dict[str, str]:
        rows = {
            "wall": self.name,
            "remarks": self.remarks,
            "layers": self.wall._rows()["layers"],
            "details": "\n".join(f"{detail.name}: {detail.words}" for detail in self.details),
            **self.site._rows(),
            "room": room_words(self.climate),
            "notes": "\n".join(self.notes),
        }
        return {key: words for key, words in rows.items() if words}


def checked_case(case: object) -> Case:
    """A case's plane wall, with its weather checked again, since that may have been edited."""
    if not isinstance(case, Case):
        raise ValueError(
            "Give a Case, such as read_wall_file gives, or Case(layers, Site(weather, azimuth))."
        )
    return replace(case, details=())


def _check_details(details: Sequence[ListedDetail]) -> None:
    is_list = isinstance(details, list | tuple)
    if not is_list or not all(hasattr(detail, "on") for detail in details):
        raise ValueError("details must be a list, such as [corner(case), joist_end(case)].")
    if len(details) > MAX_DETAILS:
        raise ValueError(f"There are {len(details)} details, and the limit is {MAX_DETAILS}.")


def _moved_into(case: Case, details: Sequence[ListedDetail]) -> tuple[ListedDetail, ...]:
    """Each detail in this case. A name that is taken gets a number."""
    moved: dict[str, ListedDetail] = {}
    for detail in details:
        name, number = detail.name, 1
        while name in moved:
            number += 1
            name = f"{detail.name} {number}"
        moved[name] = detail.on(case, name)
    return tuple(moved.values())
