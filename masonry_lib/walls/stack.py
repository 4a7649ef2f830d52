"""A wall as users list it: layers, foils and contacts, from the outside in."""

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from skfem import Mesh

from .. import checks
from ..cells.cell import Cell
from ..cells.meshing import SIDES, Meshing, grid_mesh
from ..cells.through import smallest_part, through
from ..checks import Array
from ..homogenization.phases import cell_materials
from ..materials.effective import AnyMaterial
from ..materials.material import Material
from ..transport.interfaces import Contact, Foil, Interface
from ..transport.meshes import graded_lines, layered_mesh

MESHING = {2: Meshing(block=8, joint=3, grading=2), 3: Meshing(block=5, joint=2, grading=2)}


class Meshed(NamedTuple):
    """Masonry whose every block and joint is meshed. A plane ``cell`` has x through the wall."""

    cell: Cell
    phases: Mapping[Hashable, Material]
    meshing: Meshing | None = None


Layer = tuple[AnyMaterial, float]
Layers = Sequence[Layer | Meshed | Interface]


class Stack(NamedTuple):
    """The layers, named "layer 1" and so on, and what lies between them and on the faces.

    Each phase of a meshed layer is a subdomain of its own, such as "layer 2, mortar".
    """

    materials: dict[str, AnyMaterial]
    thicknesses: dict[str, float]
    interfaces: dict[tuple[str, str], Interface]
    outer_sd: float
    inner_sd: float
    subdomains: dict[str, list[str]]
    meshed: tuple[str, Meshed] | None

    def subdomains_of(self, number: int) -> list[str]:
        """Those of a layer, counted from 1."""
        number = checks.whole("The number of a layer", number, high=len(self.thicknesses))
        return self.subdomains[f"layer {number}"]

    def by_layer(
        self, name: str, values: float | Sequence[float] | Array
    ) -> float | dict[str, float]:
        """One value as it is, and one for each layer as {subdomain: value}."""
        count = len(self.thicknesses)
        if not isinstance(values, list | tuple | np.ndarray) or np.ndim(values) != 1:
            return values  # type: ignore[return-value]
        if len(values) == count:
            pairs = zip(self.subdomains.values(), values, strict=True)
            return {subdomain: value for names, value in pairs for subdomain in names}
        if len(values) > 2 * count:  # one for each node
            return values  # type: ignore[return-value]
        raise ValueError(f"{name} has {len(values)} values for {count} layers.")

    def mesh(self, finest: float, growth: float) -> Mesh:
        """The outer face is "left" and the inner one "right"; see `layered_mesh`."""
        line = layered_mesh(self.thicknesses, finest=finest, growth=growth)
        if self.meshed is None:
            return line
        name, (whole, _, meshing) = self.meshed
        cell, axis = smallest_part(whole), through(whole)
        lines = _lines(cell, meshing or MESHING[cell.dim], finest, growth)
        own = line.p[0, line.t[:, line.subdomains[name]]]
        start, x = own.min(), line.p[0]
        lines[axis] = np.concatenate([x[x < start], start + lines[axis], x[x > own.max()]])

        mesh = grid_mesh(*lines)
        centres = mesh.p[:, mesh.t].mean(axis=1)
        layer = np.cumsum(list(self.thicknesses.values())).searchsorted(centres[axis])
        centres[axis] -= start
        phase = cell.labels_at(*centres)
        subdomains = {
            subdomain: np.flatnonzero((layer == k) & ((phase == index) | (other != name)))
            for k, (other, names) in enumerate(self.subdomains.items())
            for index, subdomain in enumerate(names)
        }
        faces = [mesh.boundaries[side] for side in SIDES[axis]]
        named = mesh.with_boundaries(dict(zip(("left", "right"), faces, strict=True)))
        return named.with_subdomains(subdomains)

    def touching(self, mesh: Mesh) -> dict[tuple[str, str], Interface]:
        """The interfaces, between those subdomains of two layers that meet."""
        sides = {
            name: np.isin(mesh.f2t, part).any(axis=0) for name, part in mesh.subdomains.items()
        }
        return {
            (a, b): interface
            for layers, interface in self.interfaces.items()
            for a, b in itertools.product(*map(self.subdomains.__getitem__, layers))
            if (sides[a] & sides[b]).any()
        }


def stack(layers: Layers) -> Stack:
    """Sort out a list of layers. Foils that touch add up."""
    materials: dict[str, AnyMaterial] = {}
    thicknesses, subdomains, meshed = {}, {}, None
    gaps: list[list[Interface]] = [[]]
    for layer in layers:
        name = f"layer {len(gaps)}"
        if isinstance(layer, Interface):
            gaps[-1].append(layer)
            continue
        if isinstance(layer, Meshed):
            if meshed:
                raise ValueError("Only one layer of a wall can be meshed.")
            meshed, thicknesses[name] = (name, layer), layer.cell.size[through(layer.cell)]
            subdomains[name] = [f"{name}, {phase}" for phase in layer.cell.phases]
            materials.update(zip(subdomains[name], cell_materials(*layer[:2]), strict=True))
        else:
            checks.pair("A layer", layer, "(material, thickness in m), a Foil or a Contact")
            (materials[name], thicknesses[name]), subdomains[name] = layer, [name]
        gaps.append([])
    if not materials:
        raise ValueError("layers must list at least one (material, thickness in m).")
    outer, *between, inner = gaps
    pairs = zip(itertools.pairwise(thicknesses), between, strict=True)
    interfaces = {pair: gap[0] if len(gap) == 1 else Foil(_sd(gap)) for pair, gap in pairs if gap}
    return Stack(materials, thicknesses, interfaces, _sd(outer), _sd(inner), subdomains, meshed)


def _sd(gap: list[Interface]) -> float:
    if any(isinstance(interface, Contact) for interface in gap):
        raise ValueError("A Contact must stand alone between two layers.")
    return math.fsum(foil.sd for foil in gap if isinstance(foil, Foil))


def _lines(cell: Cell, meshing: Meshing, finest: float, growth: float) -> list[Array]:
    """A bond's lines are graded towards its joints, and any cell's towards the wall's faces.

    At a plane of symmetry a block or a joint is only half there, and needs no fine elements.
    """
    axis, lines = through(cell), list(cell.lines)
    for k, joint in enumerate((*cell.joints, cell.joints[0])[: cell.dim] if cell.joints else ()):
        along = lines[k]
        if k != axis and along.size > 2:
            along = np.concatenate([-along[1:2], along[1:-1], 2 * along[-1:] - along[-2]])
        fine, margin = meshing.divide(along, joint), 1e-9 * cell.size[k]
        inner = fine[(fine > margin) & (fine < cell.size[k] - margin)]
        lines[k] = np.concatenate([[0], inner, cell.size[k : k + 1]])
    lines[axis] = finer_at_the_faces(lines[axis], finest, growth)
    return lines


def finer_at_the_faces(lines: Array, finest: float, growth: float) -> Array:
    """Mesh lines through a wall, with graded ones added where they are too far apart."""
    extra = graded_lines(lines[-1], finest, growth)
    gaps = np.abs(extra[:, None] - lines).min(axis=1)
    return np.union1d(lines, extra[gaps > 0.5 * np.gradient(extra)])
