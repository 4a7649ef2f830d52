"""A wall as the solver takes it: subdomains, the interfaces between them, and a mesh."""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..checks import Array
from ..materials.effective import AnyMaterial
from ..transport.interfaces import Contact, Foil, Interface, Interfaces
from ..transport.meshes import joined_layers, layered_mesh
from ..transport.pores.start import Start
from . import leak
from .air_layer import AirLayer
from .build_up import Layers, Masonry, Wall, as_wall
from .grading import graded_layers
from .jointed import jointed_mesh
from .slabs import SLIVER, slabs_of

FINEST, GROWTH = 2e-3, 1.2  # in a meshed wall: the elements at a face, in m, and their growth


class Stack(NamedTuple):
    """The layers of a run, named "layer 1" and so on, and what lies between them and on the faces.

    Each phase of a meshed layer is a subdomain of its own, such as "layer 2, mortar". One layer of
    the `Wall` may be several here: ``numbered`` has the subdomains of each. Rain that leaks in is
    released in the subdomains ``leaky``, each with its m³ for a m² of the wall. ``air_changes``
    has those of the ventilated layers, in 1/h.
    """

    materials: dict[str, AnyMaterial]
    thicknesses: dict[str, float]
    interfaces: dict[tuple[str, str], Interface]
    outer_sd: float
    inner_sd: float
    subdomains: dict[str, list[str]]
    meshed: tuple[str, Masonry] | None
    numbered: list[list[str]]
    leaky: dict[str, float]
    sheds_rain: bool
    air_changes: dict[str, float]

    def can_hold_a_film(self, name: str) -> bool:
        """Not so a ventilated layer, which drains, nor the sliver before an adaptive foil."""
        return name not in self.air_changes and self.materials.get(name) is not SLIVER.material

    def subdomains_of(self, number: int) -> list[str]:
        """Those of a layer of the wall, counted from 1."""
        return self.numbered[
            checks.whole("The number of a layer", number, high=len(self.numbered)) - 1
        ]

    def by_layer(self, name: str, values: ArrayLike, nodes: int) -> Start:
        """One value for each layer of the wall as {subdomain: value}, and all else as it is."""
        count = len(self.numbered)
        if not isinstance(values, list | tuple | np.ndarray) or np.ndim(values) != 1:
            return values
        if len(values) == count:
            pairs = zip(self.numbered, values, strict=True)
            return {subdomain: value for names, value in pairs for subdomain in names}
        if len(values) >= nodes:  # which are more where a foil parts them
            return values
        raise ValueError(f"{name} has {len(values)} values for {count} layers, or {nodes} nodes.")

    def finest_for(self, *starts: ArrayLike) -> float | None:
        """`FINEST` if a start has a value for each node of that mesh, and not of the usual one."""
        sizes = {np.size(one) for one in starts}
        if max(sizes, default=0) <= len(self.numbered) or self.meshed:
            return None
        for finest in (None, FINEST):
            nodes = self.mesh(finest).nvertices
            if sizes & {nodes, nodes + len(self.interfaces)}:
                return finest
        return None

    def mesh(self, finest: float | None = None, growth: float = GROWTH) -> Mesh:
        """The outer face is "left" and the inner one "right"; see `layered_mesh`.

        Without ``finest``, plain layers are graded by their materials.
        """
        if finest is None and self.meshed is None:
            layers = [(self.materials[name], d) for name, d in self.thicknesses.items()]
            return joined_layers(dict(zip(self.thicknesses, graded_layers(layers), strict=True)))
        finest = FINEST if finest is None else finest
        line = layered_mesh(self.thicknesses, finest=finest, growth=growth)
        if self.meshed is None:
            return line
        return jointed_mesh(self, line, finest, growth)

    def touching(self, mesh: Mesh) -> dict[tuple[str, str], Interface]:
        """Its interfaces on a mesh."""
        return touching(mesh, self.interfaces, self.subdomains)


def touching(
    mesh: Mesh, interfaces: Interfaces, subdomains: Mapping[str, list[str]]
) -> dict[tuple[str, str], Interface]:
    """The ``interfaces`` of pairs of layers, between those of their ``subdomains`` that meet."""
    sides = {name: np.isin(mesh.f2t, part).any(axis=0) for name, part in mesh.subdomains.items()}
    return {
        (a, b): interface
        for layers, interface in interfaces.items()
        for a, b in itertools.product(*map(subdomains.__getitem__, layers))
        if (sides[a] & sides[b]).any()
    }


def stack(layers: Wall | Layers, leak_depth: float | None = None) -> Stack:
    """Sort out a wall, with a thin layer cut out at a ``leak_depth``. Foils that touch add up."""
    wall = as_wall(layers)
    if any(
        isinstance(a, AirLayer) and isinstance(b, AirLayer)
        for a, b in itertools.pairwise(wall.layers)
    ):
        raise ValueError("Two air layers touch. Give them as one, or put a Foil between them.")
    slabs, (outer, *between, inner) = slabs_of(wall, leak_depth)
    materials: dict[str, AnyMaterial] = {}
    thicknesses, subdomains, meshed, leaky, air_changes = {}, {}, None, {}, {}
    numbered: list[list[str]] = [[] for _ in wall.solids]
    for count, (piece, number, zones) in enumerate(slabs, 1):
        name = f"layer {count}"
        thicknesses[name], subdomains[name] = piece.thickness, [name]
        if isinstance(piece, Masonry):
            if meshed:
                raise ValueError("Only one layer of a wall can be meshed.")
            meshed = name, piece
            subdomains[name] = [f"{name}, {phase}" for phase in piece.cell.phases]
        if isinstance(piece, AirLayer) and piece.air_changes:
            air_changes[name] = piece.air_changes
        numbered[number] += subdomains[name]
        for own, (share, material), zone in zip(subdomains[name], piece.parts, zones, strict=True):
            materials[own] = material
            if leak.ZONE in zone:
                leaky[own] = share * piece.thickness
    pairs = zip(itertools.pairwise(thicknesses), between, strict=True)
    return Stack(
        materials=materials,
        thicknesses=thicknesses,
        interfaces={pair: _as_one(gap) for pair, gap in pairs if gap},
        outer_sd=_sd(outer),
        inner_sd=_sd(inner),
        subdomains=subdomains,
        meshed=meshed,
        numbered=numbered,
        leaky={own: v for own, v in leaky.items() if materials[own].kind != "air"} or leaky,
        sheds_rain=wall.is_rainproof or slabs[0].piece is SLIVER,
        air_changes=air_changes,
    )


def nodes_of(mesh: Mesh, subdomain: str) -> Array:
    """The nodes in a subdomain and on its border."""
    return np.unique(mesh.t[:, mesh.subdomains[subdomain]])


def _as_one(gap: list[Interface]) -> Interface:
    return gap[0] if len(gap) == 1 else Foil(_sd(gap))


def _sd(gap: list[Interface]) -> float:
    if any(isinstance(interface, Contact) for interface in gap):
        raise ValueError("A Contact must stand alone between two layers.")
    return math.fsum(one.sd for one in gap if isinstance(one, Foil) and not callable(one.sd))
