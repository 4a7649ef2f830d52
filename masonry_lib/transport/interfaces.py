"""What lies between two subdomains and has no thickness."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem import Mesh

from .. import checks
from ..checks import Array
from ..materials.material import Material

PERFECT = 1e-6  # m²K/W: a thermal resistance that no wall feels
PERFECT_FOR_LIQUID = 1e5  # m/s: the same for liquid
OPEN_TO_AIR = 1e-6  # m: a permeability over thickness that hinders no air


@dataclass(frozen=True)
class Foil:
    """A foil or a coat of paint. It passes heat freely, and no liquid or flow of air.

    It resists vapour like ``sd`` metres of still air; ``math.inf`` passes none. In a `Wall` it
    may be ``new``, as a layer may.
    """

    sd: float
    new: bool = field(default=False, kw_only=True)

    role = "foil"

    def __post_init__(self) -> None:
        if self.sd != math.inf:
            checks.positive("sd", self.sd, "m")

    @property
    def material(self) -> Material:
        """The material of which one metre resists as much."""
        return _seam("foil", 0, self.sd, 0, 0)

    @property
    def words(self) -> str:
        return f"a foil of sd = {self.sd:g} m"


@dataclass(frozen=True)
class Contact:
    """Imperfect contact: the flux is the drop over a resistance, and 0 is perfect contact.

    ``thermal`` is in m²K/W. ``liquid`` is in Pa m² s/kg, or m/s, and resists the liquid's pressure
    ρ_w R_v T ln φ. All water crosses that way, even where it arrives as vapour.
    """

    thermal: float = 0.0
    liquid: float = 0.0
    new: bool = field(default=False, kw_only=True)

    role = "contact"

    def __post_init__(self) -> None:
        checks.number("thermal", self.thermal, "m²K/W", low=0)
        checks.number("liquid", self.liquid, "m/s", low=0)

    @property
    def material(self) -> Material:
        """The material of which one metre resists as much."""
        liquid = 1 / max(self.liquid, PERFECT_FOR_LIQUID)
        return _seam("contact", self.thermal, math.inf, liquid, OPEN_TO_AIR)

    @property
    def words(self) -> str:
        return f"a contact of {self.thermal:g} m²K/W and {self.liquid:g} m/s"


def _seam(name: str, thermal: float, sd: float, permeability: float, to_air: float) -> Material:
    return Material(
        name=name, density=1, heat_capacity=1, isotherm=0, conductivity=1 / max(thermal, PERFECT),
        mu=sd, permeability=permeability, intrinsic_permeability=to_air,
    )  # fmt: skip


Interface = Foil | Contact
Interfaces = Mapping[tuple[str, str], Interface]


def cut(mesh: Mesh, interfaces: Interfaces) -> tuple[Mesh, Array, list[tuple[Material, Array]]]:
    """Give each side of the interfaces its own nodes.

    Returns the new mesh, the old node that each of its nodes comes from, and for each interface
    its material and its facets as ``[side, pair]``.
    """
    if not isinstance(interfaces, Mapping):
        raise ValueError('interfaces must be a dict such as {("brick", "wool"): Foil(sd=2)}.')
    seams, is_cut = [], np.zeros(mesh.facets.shape[1], dtype=bool)
    for pair, interface in interfaces.items():
        if not isinstance(interface, Interface):
            raise ValueError(f"interfaces[{pair!r}] must be like Foil(sd=2) or Contact(0.01).")
        facets = _between(mesh, pair)
        if is_cut[facets].any():
            raise ValueError(f"interfaces has more than one entry for where {pair} meet.")
        is_cut[facets] = True
        seams.append((interface.material, facets))

    # Corners of two elements stay one node if a facet that is not cut joins them.
    shared = np.flatnonzero((mesh.f2t[1] >= 0) & ~is_cut)
    corner = np.arange(mesh.t.size).reshape(mesh.t.shape, order="F")
    here, there = (
        corner[(mesh.t[:, None, side] == mesh.facets[:, shared]).argmax(axis=0), side].ravel()
        for side in mesh.f2t[:, shared]
    )
    joined = sparse.coo_array((np.ones(here.size), (here, there)), (corner.size, corner.size))
    group = connected_components(joined, directed=False)[1][corner]
    group[~np.isin(mesh.t, mesh.facets[:, is_cut])] = 0
    keys, t = np.unique(mesh.t.astype(np.int64) * corner.size + group, return_inverse=True)
    origin = keys // corner.size
    bare = replace(mesh, doflocs=mesh.p[:, origin], t=t.reshape(mesh.t.shape), _boundaries=None)

    def renumbered(facets: Array, side: int) -> Array:
        elements = mesh.f2t[side, facets]
        return np.asarray(bare.t2f[(mesh.t2f[:, elements] == facets).argmax(axis=0), elements])

    named = {name: renumbered(facets, 0) for name, facets in (mesh.boundaries or {}).items()}
    sides = [(material, np.array([renumbered(f, 0), renumbered(f, 1)])) for material, f in seams]
    return replace(bare, _boundaries=named or None), origin, sides


def _between(mesh: Mesh, pair: tuple[str, str]) -> Array:
    subdomains = mesh.subdomains or {}
    first, second = (
        np.isin(mesh.f2t, subdomains[checks.choice("interface", name, subdomains)])
        for name in checks.pair("An interface", pair, "the names of two subdomains")
    )
    facets = np.flatnonzero((first & ~second & second[::-1] & ~first[::-1]).any(axis=0))
    if not facets.size:
        raise ValueError(f"The subdomains {pair} do not touch, so nothing can lie between them.")
    return facets
