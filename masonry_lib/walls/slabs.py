"""A wall cut into the slabs of a run: finer than its layers, where something acts to a depth."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..cells.through import through
from ..checks import Array
from ..homogenization.layers import CRUST, as_crust
from ..materials.effective import AnyMaterial
from ..materials.material import Material
from ..result import replaced
from ..transport.interfaces import Foil, Interface
from . import leak
from .build_up import Layer, Masonry, Solid, Wall
from .repellent import Repellent

TREATED = "treated"
NEAR = 1e-6  # m: depths that differ by less are one
# It stores nothing, and resists as 0.1 mm of still air. It is too even in t to gather any dew.
SLIVER = Layer(
    Material(
        name="air", kind="air", density=1, heat_capacity=1, isotherm=0, conductivity=10, mu=1000
    ),
    thickness=1e-7,
)


class Zone(NamedTuple):
    """From one depth to another, in m, the materials may ``change``."""

    name: str
    start: float
    end: float
    change: Callable[[AnyMaterial], AnyMaterial] = lambda material: material


class Slab(NamedTuple):
    """A ``piece`` of the wall's layer ``number``, counted from 0.

    ``zones`` has, for each of the piece's parts, the names of those in which it lies.
    """

    piece: Solid
    number: int
    zones: list[set[str]]


def slabs_of(wall: Wall, leak_depth: float | None) -> tuple[list[Slab], list[list[Interface]]]:
    """The slabs from the outside in, and what lies in the gaps before, between and behind them."""
    slabs: list[Slab] = []
    gaps: list[list[Interface]] = [[]]
    zones: list[Zone] = []
    face = wall.placed[0].layer
    if isinstance(face, Layer) and (crust := as_crust(face.material)) is not face.material:
        zones.append(Zone("crust", 0.0, min(CRUST, face.thickness), lambda _: crust))
    reached, number = 0.0, 0
    for layer in wall.layers:
        if isinstance(layer, Interface):
            gaps[-1].append(layer)
            continue
        if isinstance(layer, Repellent):
            zones.append(Zone(TREATED, reached, reached + layer.depth, layer.treated))
            continue
        for piece in layer.pieces():
            start, reached = reached, reached + piece.thickness
            if leak_depth is not None and reached > leak_depth + NEAR:
                before, leaky, _ = leak.cut_out(piece.thickness, leak_depth - start)
                zones.append(Zone(leak.ZONE, start + before, start + before + leaky))
                leak_depth = None
            for slab in _divided(piece, number, start, zones):
                slabs.append(slab)
                gaps.append([])
        number += 1
    if leak_depth is not None:
        raise ValueError(f"leak_depth = {leak_depth:g} m lies beyond the wall, of {reached:g} m.")
    for index in reversed(range(len(gaps))):
        _part_foils(slabs, gaps, index)
    return slabs, gaps


def _divided(piece: Solid, number: int, start: float, zones: Sequence[Zone]) -> list[Slab]:
    """A plain piece becomes several, and a meshed one gets further phases."""
    end = start + piece.thickness
    own = [
        zone._replace(start=zone.start - start, end=zone.end - start)
        for zone in zones
        if zone.start < end - NEAR and zone.end > start + NEAR
    ]
    if not own:
        return [Slab(piece, number, [set() for _ in piece.parts])]
    if isinstance(piece, Masonry):
        return [_with_zoned_phases(piece, number, own)]
    slabs = []
    for near, far in pairwise(_with_borders(np.array([0, piece.thickness]), own)):
        material, names = _changed(piece.material, own, (near + far) / 2)
        part = replaced(piece, material=material, thickness=float(far - near))
        slabs.append(Slab(part, number, [set(names)]))
    return slabs


def _with_zoned_phases(masonry: Masonry, number: int, zones: Sequence[Zone]) -> Slab:
    axis, lines = through(masonry.cell), list(masonry.cell.lines)
    lines[axis] = _with_borders(lines[axis], zones)
    cell = masonry.cell.on_lines(*lines)
    materials, grid = [material for _, material in masonry.parts], cell.grid.astype(int)
    phases: dict[Hashable, AnyMaterial] = {}
    within: dict[Hashable, set[str]] = {}
    depths = (lines[axis][1:] + lines[axis][:-1]) / 2
    for labels, depth in zip(np.moveaxis(grid, axis, 0), depths, strict=True):
        before = labels.copy()
        for index in np.unique(before):
            material, names = _changed(materials[index], zones, depth)
            phase = ", ".join(map(str, [cell.phases[index], *names]))
            phases[phase], within[phase] = material, set(names)
            labels[before == index] = list(phases).index(phase)
    cell = replace(cell.with_grid(lines, grid), phases=tuple(phases))
    return Slab(replaced(masonry, cell=cell, phases=phases), number, list(within.values()))


def _with_borders(depths: Array, zones: Sequence[Zone]) -> Array:
    for border in (border for zone in zones for border in (zone.start, zone.end)):
        if 0 < border < depths[-1] and np.abs(depths - border).min() > NEAR / 2:
            depths = np.union1d(depths, border)
    return depths


def _changed(
    material: AnyMaterial, zones: Sequence[Zone], depth: float
) -> tuple[AnyMaterial, list[str]]:
    """What the zones at a depth make of a material, and their names."""
    here = [zone for zone in zones if zone.start < depth < zone.end]
    for zone in here:
        material = zone.change(material)
    return material, [zone.name for zone in here]


def _part_foils(slabs: list[Slab], gaps: list[list[Interface]], index: int) -> None:
    """An adaptive foil needs the humidity on both its sides.

    So where it lies on a face or on another foil, a `SLIVER` of air gives it a node there.
    """
    gap = gaps[index]
    foils = [one for one in gap if isinstance(one, Foil)]
    if foils != gap or not any(foil.is_adaptive for foil in foils):
        return
    if any(foil.sd == math.inf for foil in foils):
        gaps[index] = [Foil(math.inf)]
        return
    apart: list[list[Interface]] = [[foil] for foil in foils]
    apart = [[]] * (index == 0) + apart + [[]] * (index == len(slabs))
    count, host = len(apart) - 1, min(index, len(slabs) - 1)
    piece, number, _ = slabs[host]
    if isinstance(piece, Layer):
        thinner = replaced(piece, thickness=piece.thickness - count * SLIVER.thickness)
        slabs[host] = slabs[host]._replace(piece=thinner)
    gaps[index : index + 1] = apart
    slabs[index:index] = [Slab(SLIVER, number, [set()])] * count
