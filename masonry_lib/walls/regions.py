"""The regions of a section, and a plane wall cut into them.

A wall has more regions than layers where something acts to a depth: a repellent, a leak, or the
crust of bare masonry.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..cells.through import main_phase, thickness_axis
from ..checks import Array
from ..homogenization.layers import CRUST, as_crust
from ..materials.effective import AnyMaterial
from ..materials.material import Material
from ..transport.interfaces import Contact, Foil, Interface
from .air_layer import AirLayer
from .build_up import Wall
from .layers import Layer, Masonry, Solid
from .repellent import Repellent

NEAR = 1e-6  # m: depths that differ by less are one
LEAKY, LEAK_THICKNESS = "leaky", 0.01  # the zone in which a leak is released, and its size in m
# An adaptive foil needs the humidity on both its sides. Where it lies on a face or on another foil,
# a sliver gives it a node there. That stores nothing, resists as 0.1 mm of still air, and is too
# even in t to gather any dew.
SLIVER = Material(
    name="air", kind="air", density=1, heat_capacity=1, isotherm=0, conductivity=10, mu=1000
)
SLIVER_THICKNESS = 1e-7  # m


@dataclass(frozen=True)
class Region:
    """What fills one named part of a section's mesh."""

    material: AnyMaterial  # of meshed masonry, its main phase
    role: str  # as for a Layer, or else "joist" or "frame"
    new: bool = False
    inside: bool = False  # whether it lies between the masonry and the room
    turned: bool = False  # whether y runs through it, and not x
    open_along: tuple[int, ...] = ()  # the axes along which its timber has an open grain

    # A region that continues a layer of the plane wall also has these.
    position: int = 0  # its place among the plane wall's regions, from 1 outside
    layer_number: int = 0  # of its layer in the Wall, from 1 outside
    start: float = math.nan  # m from the outer face
    thickness: float = math.nan  # m
    interface: Interface | None = None  # between it and the next region inwards
    outer_sd: float = 0.0  # m, of the foils on the wall's outer face, if it lies there
    inner_sd: float = 0.0  # m, likewise
    air_changes: float = 0.0  # 1/h
    leak_volume: float = 0.0  # m³ for a m² of wall, over which a leak in it is released
    masonry: Masonry | None = None  # if it is still to be split into blocks and joints

    @property
    def end(self) -> float:
        """The depth of its inner side, in m."""
        return self.start + self.thickness

    @property
    def is_insulating_lining(self) -> bool:
        """Whether it is inside insulation, or anything else that is proposed there."""
        return self.inside and (self.new or self.role == "insulation")


class _Zone(NamedTuple):
    """From one depth to another, in m, the materials may ``change``."""

    name: str
    start: float
    end: float
    change: Callable[[AnyMaterial], AnyMaterial] = lambda material: material


def cut_into_regions(wall: Wall, leak_depth: float | None = None) -> dict[str, Region]:
    """The wall's regions from the outside in, named "layer 1" and so on. Touching foils add up."""
    if any(isinstance(a, AirLayer) and isinstance(b, AirLayer) for a, b in pairwise(wall.layers)):
        raise ValueError("Two air layers touch. Give them as one, or put a Foil between them.")
    regions, gaps = _regions_and_gaps(wall, leak_depth)
    if sum(region.masonry is not None for region in regions) > 1:
        raise ValueError("Only one layer of a wall can be meshed.")
    for index in reversed(range(len(gaps))):
        _insert_slivers(regions, gaps, index)
    regions[0] = replace(regions[0], outer_sd=_total_sd(gaps[0]))
    regions[-1] = replace(regions[-1], inner_sd=_total_sd(gaps[-1]))

    leak_volume = sum(region.thickness for region in regions if region.leak_volume)
    named, start, masonry_end = {}, 0.0, wall.masonry.end
    for position, (region, gap) in enumerate(zip(regions, [*gaps[1:-1], []], strict=True), 1):
        named[f"layer {position}"] = replace(
            region,
            position=position,
            start=start,
            inside=start > masonry_end - NEAR,
            interface=Foil(_total_sd(gap)) if len(gap) > 1 else next(iter(gap), None),
            leak_volume=leak_volume if region.leak_volume else 0.0,
        )
        start += region.thickness
    return named


def split_into_phases(name: str, region: Region) -> dict[str, Region]:
    """A region for each phase of meshed masonry, such as "layer 2, mortar". Any other stays one."""
    if not region.masonry:
        return {name: region}
    parts = dict(zip(map(str, region.masonry.cell.phases), region.masonry.parts, strict=True))
    leaky = [phase for phase in parts if phase.endswith(f", {LEAKY}")]
    leaky = [phase for phase in leaky if parts[phase][1].kind != "air"] or leaky
    spread = sum(parts[phase][0] * region.thickness for phase in leaky)
    return {
        f"{name}, {phase}": replace(
            region, material=material, masonry=None, leak_volume=spread if phase in leaky else 0.0
        )
        for phase, (_, material) in parts.items()
    }


def _regions_and_gaps(
    wall: Wall, leak_depth: float | None
) -> tuple[list[Region], list[list[Interface]]]:
    """The regions, and the foils and contacts before, between and behind them."""
    regions: list[Region] = []
    gaps: list[list[Interface]] = [[]]
    zones: list[_Zone] = []
    face = wall.placed[0].layer
    if isinstance(face, Layer) and (crust := as_crust(face.material)) is not face.material:
        zones.append(_Zone("crust", 0.0, min(CRUST, face.thickness), lambda _: crust))
    depth, number = 0.0, 0
    for layer in wall.layers:
        if isinstance(layer, Interface):
            gaps[-1].append(layer)
        elif isinstance(layer, Repellent):
            zones.append(_Zone("treated", depth, depth + layer.depth, layer.treated))
        else:
            number += 1
            for piece in layer.pieces():
                start, depth = depth, depth + piece.thickness
                if leak_depth is not None and depth > leak_depth + NEAR:
                    zones.append(_leaky_zone(start, depth, leak_depth))
                    leak_depth = None
                for region in _divide(piece, number, start, zones):
                    regions.append(region)
                    gaps.append([])
    if leak_depth is not None:
        raise ValueError(f"leak_depth = {leak_depth:g} m lies beyond the wall, of {depth:g} m.")
    return regions, gaps


def _leaky_zone(start: float, end: float, leak_depth: float) -> _Zone:
    """Within a layer from ``start`` to ``end``. It takes in a rest that would be thinner."""
    start = leak_depth if leak_depth > start + NEAR else start
    return _Zone(LEAKY, start, end if end - start < 2 * LEAK_THICKNESS else start + LEAK_THICKNESS)


def _divide(piece: Solid, number: int, start: float, zones: Sequence[_Zone]) -> list[Region]:
    """A plain piece is cut at the zones' borders. Meshed masonry gets further phases instead."""
    zones = [
        zone._replace(start=zone.start - start, end=zone.end - start)
        for zone in zones
        if zone.start < start + piece.thickness - NEAR and zone.end > start + NEAR
    ]
    if isinstance(piece, Masonry) and zones:
        piece = _with_zoned_phases(piece, zones)
    material = piece.parts[main_phase(piece.cell) if isinstance(piece, Masonry) else 0][1]
    whole = Region(
        material, str(piece.role), piece.new, layer_number=number, thickness=piece.thickness
    )
    if isinstance(piece, Masonry):
        return [replace(whole, masonry=piece)]
    if isinstance(piece, AirLayer):
        whole = replace(whole, air_changes=piece.air_changes)
    regions = []
    for near, far in pairwise(_with_borders(np.array([0, piece.thickness]), zones).tolist()):
        changed, names = _apply_zones(material, zones, (near + far) / 2)
        spread = far - near if LEAKY in names else 0.0
        regions.append(replace(whole, material=changed, thickness=far - near, leak_volume=spread))
    return regions


def _with_zoned_phases(masonry: Masonry, zones: Sequence[_Zone]) -> Masonry:
    """The masonry with phases such as "mortar, treated" within the zones."""
    axis, lines = thickness_axis(masonry.cell), list(masonry.cell.lines)
    lines[axis] = _with_borders(lines[axis], zones)
    cell = masonry.cell.on_lines(*lines)
    materials, grid = [material for _, material in masonry.parts], cell.grid.astype(int)
    phases: dict[Hashable, AnyMaterial] = {}
    depths = (lines[axis][1:] + lines[axis][:-1]) / 2
    for labels, depth in zip(np.moveaxis(grid, axis, 0), depths, strict=True):
        before = labels.copy()
        for index in np.unique(before):
            material, names = _apply_zones(materials[index], zones, depth)
            phase = ", ".join(map(str, [cell.phases[index], *names]))
            phases[phase] = material
            labels[before == index] = list(phases).index(phase)
    cell = replace(cell.with_grid(lines, grid), phases=tuple(phases))
    return replace(masonry, cell=cell, phases=phases)  # type: ignore[arg-type]


def _with_borders(depths: Array, zones: Sequence[_Zone]) -> Array:
    for zone in zones:
        for border in (zone.start, zone.end):
            if 0 < border < depths[-1] and np.abs(depths - border).min() > NEAR / 2:
                depths = np.union1d(depths, border)
    return depths


def _apply_zones(
    material: AnyMaterial, zones: Sequence[_Zone], depth: float
) -> tuple[AnyMaterial, list[str]]:
    """What the zones at a depth make of a material, and their names."""
    here = [zone for zone in zones if zone.start < depth < zone.end]
    for zone in here:
        material = zone.change(material)
    return material, [zone.name for zone in here]


def _insert_slivers(regions: list[Region], gaps: list[list[Interface]], index: int) -> None:
    """If a gap has an adaptive foil, put a `SLIVER` between its foils and on any face there."""
    foils = [foil for foil in gaps[index] if isinstance(foil, Foil)]
    if foils != gaps[index] or not any(foil.is_adaptive for foil in foils):
        return
    if any(foil.sd == math.inf for foil in foils):
        gaps[index] = [Foil(math.inf)]
        return
    apart: list[list[Interface]] = [[foil] for foil in foils]
    if index == 0:
        apart.insert(0, [])
    if index == len(regions):
        apart.append([])
    count, beside = len(apart) - 1, min(index, len(regions) - 1)
    host = regions[beside]
    if not host.masonry:
        regions[beside] = replace(host, thickness=host.thickness - count * SLIVER_THICKNESS)
    sliver = Region(
        SLIVER, host.role, host.new, layer_number=host.layer_number, thickness=SLIVER_THICKNESS
    )
    gaps[index : index + 1] = apart
    regions[index:index] = [sliver] * count


def _total_sd(gap: list[Interface]) -> float:
    if any(isinstance(interface, Contact) for interface in gap):
        raise ValueError("A Contact must stand alone between two layers.")
    return math.fsum(foil.sd for foil in gap if isinstance(foil, Foil) and not callable(foil.sd))
