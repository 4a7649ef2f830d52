"""A wall, its site and its room: all that a run or a verdict needs to know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import pandas as pd

from .. import checks
from ..cells.cell import Cell
from ..materials.catalogue import caveats
from ..materials.material import Material
from ..notes import Note, UnstatedNumber, unique_notes, warn
from ..result import replaced
from ..summary import Summary
from ..transport.surfaces import Air
from .air_layer import AirLayer
from .build_up import Layers, Masonry, Pair, Solid, Thin, Wall, as_layer, as_wall
from .leaves import around_masonry, first_masonry, phases_of, with_cell, with_phases
from .measured.findings import Findings
from .room import DEFAULT_CLIMATE, Climate, checked_climate, room_climate, room_notes, room_words
from .site import Site

if TYPE_CHECKING:
    from .details.detail import Detail

MAX_DETAILS = 50

Listed = Pair | Masonry | AirLayer | Thin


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
    climate : str, DataFrame or Air
        The air in the room, in any form that `room_climate` takes.
    name, remarks : str
        Your own name for the case, and your own remarks on it.
    details : list
        The places where the wall is not plane, from `joist_end`, `window_reveal`, `corner` or
        `own_section`. They follow any change of the case, and `assess` judges them with it.
    measured : Findings, optional
        What `fit_case` has found. None means that nothing was measured.
    room : str, DataFrame or Air, optional
        Another name for ``climate``. If it is given, it takes precedence.
    cell : Cell, optional
        A cell that replaces the cell of every `Masonry` in the wall.
    phases : dict, optional
        Materials, by phase, that replace those of every `Masonry` and rubble core. A key such as
        "block of layer 3" applies to that layer alone.
    outside, inside : list, optional
        Layers that replace all layers outside or inside the `Masonry`, outermost first, with
        thicknesses in [m].
    face : dict, optional
        New values for fields of the site, by name. [as in `Site`]
    **of_the_site : float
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
    climate: Climate = DEFAULT_CLIMATE
    name: str = ""
    remarks: str = ""
    details: tuple["Detail", ...] = ()
    measured: Findings | None = None

    def __init__(
        self,
        wall: Wall | Layers,
        site: Site,
        climate: Climate = DEFAULT_CLIMATE,
        name: str = "",
        remarks: str = "",
        details: Sequence["Detail"] = (),
        *,
        measured: Findings | None = None,
        room: Climate | None = None,
        cell: Cell | None = None,
        phases: Mapping[str, Material] | None = None,
        outside: Layers | None = None,
        inside: Layers | None = None,
        face: Mapping[str, float] | None = None,
        **of_the_site: float,
    ) -> None:
        if not isinstance(site, Site):
            raise ValueError("site must be like Site(weather, azimuth=240).")
        of_the_site = {**(face or {}), **of_the_site}
        known = [one.name for one in fields(Site)]
        for key in of_the_site:
            if key not in known:
                raise TypeError(f"A case has no {key!r}.{checks.suggestion(key, known)}")
        vars(self).update(
            wall=_rebuilt(as_wall(wall), cell, phases, outside, inside),
            site=replace(site, **of_the_site),
            climate=checked_climate(climate if room is None else room),
            name=name,
            remarks=remarks,
        )
        vars(self).update(measured=measured and measured.of(self.wall, self.site))
        vars(self).update(details=_set_in(self.plane, details))

    @property
    def plane(self) -> "Case":
        """The case without its details."""
        return replaced(self, details=())

    def with_new(self, *, outside: Layers = (), inside: Layers = ()) -> "Case":
        """Add proposed layers to either face of the wall.

        Parameters
        ----------
        outside, inside : list
            The layers to add on that face, outermost first, with thicknesses in [m].

        Returns
        -------
        Case
            A copy of the case, in which the added layers are marked as new.
        """
        before, after = ([_as_new(one) for one in side] for side in (outside, inside))
        return replace(self, wall=Wall([*before, *self.wall.layers, *after]))

    def room(self, damper: float = 0.0) -> Air:
        """Find the air in the room for each hour of the weather.

        Parameters
        ----------
        damper : float
            An amount that is added to the room's relative humidity. [-]

        Returns
        -------
        Air
            The room's air, as `room_climate` gives it.
        """
        return room_climate(self.site.weather, self.climate, damper)

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was read, assumed, left out or doubted in describing the case."""
        measured = [*self.measured.lines, *self.measured.notes] if self.measured else []
        return unique_notes(
            [*self.site.notes, *self.wall.notes, *room_notes(self.climate), *measured]
        )

    def tell_assumptions(self) -> None:
        """Warn of what no reader has: what the weather lacks, and the catalogue's doubts.

        :meta private:
        """
        self.site.tell_assumptions()
        materials = (material for layer in self.wall.solids for _, material in layer.parts)
        warn(caveats(phase for material in materials for _, phase in material.parts))

    def _rows(self) -> dict[str, str]:
        rows = {
            "wall": self.name,
            "remarks": self.remarks,
            "layers": self.wall._rows()["layers"],
            "details": "\n".join(f"{one.name}: {one.words}" for one in self.details),
            **self.site._rows(),
            "room": room_words(self.climate),
            "notes": "\n".join(self.notes),
        }
        return {key: words for key, words in rows.items() if words}

    # The same, taken apart for the calls with a list of layers.

    @property
    def layers(self) -> list[Listed]:
        """All layers, outermost first, with each plain one as (material, thickness). [m]"""
        return _pairs(self.wall.layers)

    @property
    def outside(self) -> tuple[Listed, ...]:
        """The layers outside the `Masonry`, in the form of ``layers``. [m]"""
        return tuple(_pairs(around_masonry(self.wall)[0]))

    @property
    def inside(self) -> tuple[Listed, ...]:
        """The layers inside the `Masonry`, in the form of ``layers``. [m]"""
        return tuple(_pairs(around_masonry(self.wall)[2]))

    @property
    def cell(self) -> Cell:
        """The cell of the outermost `Masonry`."""
        return first_masonry(self.wall).cell

    @property
    def phases(self) -> Mapping[str, Material]:
        """The materials of every `Masonry` and rubble core, by phase."""
        return phases_of(self.wall)

    @property
    def weather(self) -> pd.DataFrame:
        """The site's hourly weather."""
        return self.site.weather

    @property
    def azimuth(self) -> float:
        """The direction that the wall faces, clockwise from north. [degrees]"""
        return self.site.azimuth

    @property
    def leak(self) -> float:
        """The share of the rain on the face that gets behind the face. [-]"""
        return self.site.leak

    @property
    def face(self) -> dict[str, float]:
        """The stated ``rain_exposure``, ``absorptance``, ``emissivity`` [-] and ``sd`` [m]."""
        keys = ("rain_exposure", "absorptance", "emissivity", "sd")
        values = {key: getattr(self.site, key) for key in keys}
        return {key: one for key, one in values.items() if not isinstance(one, UnstatedNumber)}


def existing_case(case: Case) -> Case | None:
    """The case without its new layers, or None if all are new."""
    old = [one for one in case.wall.placed if not one.layer.new]
    if not old:
        return None
    depth = case.site.leak_depth
    if depth is not None:  # it is counted from the outer face, which new layers move
        depth = depth - old[0].start if old[0].start <= depth < old[-1].end else None
    return replace(case, wall=case.wall.existing, site=replace(case.site, leak_depth=depth))


def as_case(
    layers: Case | Wall | Layers,
    weather: pd.DataFrame | None,
    room: Climate | None,
    insulation: Sequence[int] | None,
    of_the_site: Mapping[str, float | None],
) -> Case:
    """The door for calls that give a case in parts, or change one. None is "not given"."""
    wall: Wall | Layers
    details: tuple[Detail, ...] = ()
    measured = None
    if isinstance(layers, Case):
        wall, climate = layers.wall, layers.climate
        details, measured = layers.details, layers.measured
        site = layers.site if weather is None else replace(layers.site, weather=weather)
    elif weather is None:
        raise ValueError("Give a Case, or else layers and their weather.")
    else:
        wall, site, climate = layers, Site(weather), DEFAULT_CLIMATE
    if insulation is not None:
        wall = Wall(wall.layers if isinstance(wall, Wall) else wall, insulation)
    given = {key: value for key, value in of_the_site.items() if value is not None}
    return Case(wall, site, climate, details=details, measured=measured, room=room, face=given)


def _set_in(case: Case, details: Sequence["Detail"]) -> tuple["Detail", ...]:
    """Each detail in this case. A name that is taken gets a number."""
    is_list = isinstance(details, list | tuple)
    if not is_list or not all(isinstance(getattr(one, "case", None), Case) for one in details):
        raise ValueError("details must be a list, such as [corner(case), joist_end(case)].")
    if len(details) > MAX_DETAILS:
        raise ValueError(f"There are {len(details)} details, and the limit is {MAX_DETAILS}.")
    named: dict[str, Detail] = {}
    for one in details:
        names = (one.name if k == 1 else f"{one.name} {k}" for k in range(1, MAX_DETAILS + 1))
        name = next(name for name in names if name not in named)
        named[name] = replace(one.on(case), name=name)
    return tuple(named.values())


def _rebuilt(
    wall: Wall,
    cell: Cell | None,
    phases: Mapping[str, Material] | None,
    outside: Layers | None,
    inside: Layers | None,
) -> Wall:
    if cell is not None:
        wall = with_cell(wall, cell)
    if phases is not None:
        wall = with_phases(wall, phases)
    if outside is None and inside is None:
        return wall
    before, masonry, after = around_masonry(wall)
    return Wall(
        [
            *(before if outside is None else outside),
            *masonry,
            *(after if inside is None else inside),
        ]
    )


def _pairs(layers: Sequence[Solid | Thin]) -> list[Listed]:
    listed: list[Listed] = []
    for layer in layers:
        for one in layer.pieces() if isinstance(layer, Solid) else [layer]:
            if isinstance(one, Masonry | AirLayer | Thin):
                listed.append(one)
            else:
                listed.append((one.material, one.thickness))
    return listed


def _as_new(one: Solid | Pair | Thin) -> Solid | Thin:
    return replace(as_layer(one), new=True)
