"""A section: a mesh with named regions and faces, in the weather and the room of a case.

A plane wall, a meshed wall and a detail each give one. Only a section is run and judged.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from skfem import Mesh

from ..checks import ZERO_CELSIUS, Array
from ..materials.effective import AnyMaterial, EffectiveMaterial
from ..materials.material import Material, shared_notes
from ..materials.water import air_permeability
from ..notes import Note, unique_notes
from ..transport.interfaces import Interface
from ..transport.pores.media import Medium, Orthotropic
from ..transport.surfaces import LEWIS, Air, Series, Source, Value, map_value
from .air_layer import ventilated
from .build_up import Wall
from .case import Case
from .regions import Region
from .room import room_climate
from .site import Site

# How much more open we take timber to be along its grain. We found no data.
GRAIN_VAPOUR, GRAIN_LIQUID = 30.0, 10.0  # the factors on 1/μ and on A


@dataclass(frozen=True)
class Face:
    """A named boundary of a section's mesh, and how the air meets it."""

    is_outside: bool  # or else it faces the room
    sd: float = 0.0  # m, of the paints and foils on it
    sheds_rain: bool = False
    drains: bool = False  # whether water runs off it, and forms no film
    is_tight: bool = False  # whether it passes heat alone
    is_frame: bool = False  # of a window, which is not judged
    turned: bool = False  # whether it has the weather around a corner


@dataclass(frozen=True, eq=False)
class Section:
    """A mesh in m, with what fills each subdomain and what meets each boundary.

    x runs through the wall from outside, but z does in a plane wall of three dimensions. A boundary
    that is no face is a cut, which nothing crosses.
    """

    case: Case  # its wall is the plane one, as it is run
    mesh: Mesh
    regions: dict[str, Region]
    faces: dict[str, Face]
    interfaces: dict[tuple[str, str], Interface]
    area: float  # of the wall's face that it covers: 1 for a line, and a length in 2D
    u_value: float  # of the dry plane wall, in W/(m² K)
    assumptions: tuple[Note, ...] = ()
    repeat: int = 1  # how many times the weather record is run in a row

    # Only the section of a detail has these.
    is_plane: bool = True
    is_upright: bool = False  # whether y runs upwards, and not level
    turned_site: Site | None = None  # that of the turned faces, if it is another
    defects: tuple[str, ...] = ()  # of its drawing, by which no verdict can rest on it
    least_f_rsi: tuple[float, tuple[float, ...]] | None = None  # with its point

    @property
    def wall(self) -> Wall:
        return self.case.wall

    @property
    def is_insulated(self) -> bool:
        return any(region.role == "insulation" for region in self.regions.values())

    @property
    def hours(self) -> int:
        """The length of a run."""
        return len(self.case.weather) * int(self.repeat)

    @property
    def sites(self) -> list[Site]:
        """The case's site, and then any other that the turned faces have."""
        return [self.case.site, self.turned_site] if self.turned_site else [self.case.site]

    @property
    def room_faces(self) -> list[str]:
        """The names of the faces that the room's air touches."""
        return [name for name, face in self.faces.items() if not face.is_outside]

    @property
    def inner_faces(self) -> list[str]:
        """The same without a window's frame."""
        return [name for name in self.room_faces if not self.faces[name].is_frame]

    @property
    def notes(self) -> tuple[Note, ...]:
        """What is assumed in it, and what is assumed or doubted of its materials."""
        materials = [region.material for region in self.regions.values()]
        phases = [phase for material in materials for _, phase in material.parts]
        shared = [note.about(names) for note, names in shared_notes(phases).items()]
        doubts = [note for material in materials for note in material.doubts]
        return unique_notes([*self.assumptions, *shared, *doubts])

    def medium(self, name: str) -> AnyMaterial | Orthotropic:
        """What conducts in a region. In a detail, masonry and timber do so by their direction."""
        region, dim = self.regions[name], self.mesh.dim()
        material = region.material
        if region.open_along and isinstance(material, Material):
            along = material.scaled(mu=1 / GRAIN_VAPOUR, absorption=GRAIN_LIQUID)
            each = [along if axis in region.open_along else material for axis in range(dim)]
            return Orthotropic([Medium(material) for material in each])
        if self.is_plane or not isinstance(material, EffectiveMaterial):
            return material
        axes = (0, 1, 1)  # those of the masonry's cell that lie along the section's x, y and z
        if material.dim == 3:
            axes = (2, 1, 0) if self.is_upright else (2, 0, 1)
        media = [Medium(material, (axis, axis)) for axis in axes[:dim]]
        return Orthotropic(media[::-1] if region.turned else media)

    @cached_property
    def room(self) -> Air:
        return room_climate(self.case.weather, self.case.climate, repeat=self.repeat)

    @cached_property
    def _outside_airs(self) -> list[Air]:
        return [site.air(self.repeat) for site in self.sites]

    def outside(self, turned: bool = False) -> Air:
        """The outside air with all its rain and sun."""
        return self._outside_airs[-1 if turned else 0]

    @property
    def surfaces(self) -> dict[str, Air]:
        """The air as each face feels it."""
        return {name: self._air_at(face) for name, face in self.faces.items()}

    def _air_at(self, face: Face) -> Air:
        air = self.outside(face.turned) if face.is_outside else self.room
        if face.is_tight:
            return replace(air, beta=0.0, rain=0.0, sd=0.0)
        if face.sheds_rain:
            air = replace(air, rain=0.0)
        elif face.is_outside and self.case.site.leak:
            air = replace(air, rain=_rain_times(air, 1 - self.case.site.leak))
        if face.sd:
            air = air.coated(face.sd)
        return _draining(air, np.arange(self.hours + 1.0)) if face.drains else air

    def sources(self, by_layer: Mapping[int, Source]) -> dict[str, Source]:
        """Each region's leak and ventilation, and any source that is given by a layer's number."""
        sources = {}
        for name, region in self.regions.items():
            source, outside = by_layer.get(region.layer_number), self.outside(region.turned)
            if region.leak_volume and source is not None:
                raise ValueError(
                    "The leak lies in a layer that has a source. Give another leak_depth."
                )
            if region.leak_volume:
                leak = self.case.site.leak / region.leak_volume
                source = Source(water=_rain_times(outside, leak))
            if region.air_changes:
                source = ventilated(source or Source(), outside, region.air_changes)
            if source is not None:
                sources[name] = source
        return sources


def find_interfaces(mesh: Mesh, regions: Mapping[str, Region]) -> dict[tuple[str, str], Interface]:
    """The wall's foils and contacts, wherever the regions on their two sides meet in a mesh."""
    borders = {name: np.isin(mesh.f2t, mesh.subdomains[name]).any(axis=0) for name in regions}
    interfaces = {}
    for outer, region in regions.items():
        for inner, neighbour in regions.items():
            is_next = neighbour.position == region.position + 1
            if region.interface and is_next and (borders[outer] & borders[inner]).any():
                interfaces[outer, inner] = region.interface
    return interfaces


def point_words(point: Array | tuple[float, ...]) -> str:
    """A point on a section, in words."""
    return ", ".join(f"{k} = {1000 * at:z.0f}" for k, at in zip("xyz", point, strict=False)) + " mm"


def _rain_times(outside: Air, factor: float) -> Value:
    return map_value(lambda rain: factor * rain, outside.rain)


def _draining(air: Air, hours: Array) -> Air:
    """The same exchange with a face that sheds all water: any coating only lowers its beta."""
    if not air.is_coated:
        return air
    beta = LEWIS * air.history("alpha", hours) if air.beta is None else air.history("beta", hours)
    coating = air.history("sd", hours) / air_permeability(air.history("t", hours) + ZERO_CELSIUS)
    return replace(air, beta=Series(hours, beta / (1 + beta * coating)), sd=0.0)
