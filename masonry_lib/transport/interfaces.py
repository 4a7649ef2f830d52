"""What lies between two subdomains and has no thickness."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem import Mesh

from .. import checks
from ..checks import Array
from ..materials.laws import Law, Table, evaluate
from ..materials.material import Material
from ..notes import Note, assumed
from .pores.media import Membrane

PERFECT = 1e-6  # m²K/W: a thermal resistance that no wall feels
PERFECT_FOR_LIQUID = 1e5  # m/s: the same for liquid
OPEN_TO_AIR = 1e-6  # m: a permeability over thickness that hinders no air


@dataclass(frozen=True)
class Foil:
    """A foil or a coat of paint, which resists vapour and has no thickness.

    It passes heat freely, and no flow of air. It passes no liquid, except as a paint on a `Wall`.

    Parameters
    ----------
    sd : float, Table or function
        The thickness of still air that resists vapour as much. ``math.inf`` passes no vapour. A
        `Table` or a function of the relative humidity makes the foil adaptive: each depth in it
        then resists according to the humidity there. [m]
    new : bool
        In a `Wall`, whether it is proposed and not there today.
    rainproof : bool
        On the outer face of a `Wall` or under its render, whether it keeps all rain out.
    source : str
        Where the values come from.
    notes : tuple of Note
        What was used, left out or assumed in making the foil.
    """

    sd: Law
    _: KW_ONLY
    new: bool = False
    rainproof: bool = False
    source: str = field(default="", compare=False, repr=False)
    notes: tuple[Note, ...] = field(default=(), compare=False, repr=False)

    role = "foil"

    def __post_init__(self) -> None:
        checks.choice("rainproof", self.rainproof, (False, True))
        if isinstance(self.sd, Table):
            for phi in self.sd.kinks[[0, -1]]:
                checks.humidity("The phi of a foil's table", phi)
        if self.is_adaptive:
            for sd in self.sd_range:
                checks.positive("sd at some phi from 0 to 1", sd, "m")
        elif self.sd != math.inf:
            checks.positive("sd", self.sd, "m")

    @property
    def is_adaptive(self) -> bool:
        """Whether its resistance follows the humidity."""
        return callable(self.sd)

    @property
    def sd_range(self) -> tuple[float, float]:
        """The least and the greatest sd at any humidity. [m]"""
        values = evaluate(self.sd, np.linspace(0, 1, 1001))
        return float(values.min()), float(values.max())

    @property
    def material(self) -> Material:
        """Internal: the material of which one metre resists as much."""
        return _seam_material("foil", 0, self.sd, 0, 0)

    @property
    def words(self) -> str:
        """Internal: the foil, described for a message or a report."""
        least, most = self.sd_range
        rainproof = ", rainproof" if self.rainproof else ""
        if self.is_adaptive:
            return f"an adaptive foil of sd = {least:.3g} to {most:.3g} m{rainproof}"
        return f"a foil of sd = {most:g} m{rainproof}"


#: A polyamide `Foil` whose sd falls from 4.38 m when dry to 0.08 m at saturation. Its μ is
#: Fraunhofer IBP's, from the MASEA database through the Modelica library BuildingSystems (UdK
#: Berlin). We take that μ to belong to a layer of 1 mm.
ADAPTIVE_FOIL = Foil(
    Table([0, 0.265, 0.415, 0.625, 0.715, 0.9, 1], [4.38, 4.35, 3.7, 1.0005, 0.44, 0.09, 0.08]),
    source="A polyamide foil: Fraunhofer IBP's μ in MASEA, through the Modelica library "
    "BuildingSystems (UdK Berlin)",
    notes=(assumed("The polyamide foil's published μ is taken to be that of a layer of 1 mm."),),
)


@dataclass(frozen=True)
class Contact:
    """Imperfect contact between two layers, as resistances without thickness.

    Each flux is the drop across the contact divided by a resistance, and 0 is perfect contact.

    Parameters
    ----------
    thermal : float
        The resistance to heat. [m²K/W]
    liquid : float
        The resistance to water, which is driven by the drop in the liquid's pressure ρ_w R_v T ln
        φ. All water crosses in this way, even where it arrives as vapour.
        [Pa m² s/kg, which is m/s]
    new : bool
        In a `Wall`, whether it is proposed and not there today.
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
        """Internal: the material of which one metre resists as much."""
        liquid = 1 / max(self.liquid, PERFECT_FOR_LIQUID)
        return _seam_material("contact", self.thermal, math.inf, liquid, OPEN_TO_AIR)

    @property
    def words(self) -> str:
        """Internal: the contact, described for a message or a report."""
        return f"a contact of {self.thermal:g} m²K/W and {self.liquid:g} m/s"


def _seam_material(name: str, thermal: float, sd: Law, liquid: float, to_air: float) -> Material:
    kind = Membrane if callable(sd) else Material
    return kind(
        name=name, density=1, heat_capacity=1, isotherm=0, conductivity=1 / max(thermal, PERFECT),
        mu=sd, permeability=liquid, intrinsic_permeability=to_air, check_units=False,
    )  # fmt: skip


Interface = Foil | Contact
Interfaces = Mapping[tuple[str, str], Interface]


def split_at_interfaces(
    mesh: Mesh, interfaces: Interfaces
) -> tuple[Mesh, Array, list[tuple[Material, Array]]]:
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
        facets = facets_between(mesh, pair)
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
    bare = replace(
        mesh, doflocs=mesh.p.take(origin, axis=1), t=t.reshape(mesh.t.shape), _boundaries=None
    )

    def renumbered(facets: Array, side: int) -> Array:
        elements = mesh.f2t[side, facets]
        return np.asarray(bare.t2f[(mesh.t2f[:, elements] == facets).argmax(axis=0), elements])

    named = {name: renumbered(facets, 0) for name, facets in (mesh.boundaries or {}).items()}
    sides = [(material, np.array([renumbered(f, 0), renumbered(f, 1)])) for material, f in seams]
    return replace(bare, _boundaries=named or None), origin, sides


def facets_between(mesh: Mesh, pair: tuple[str, str]) -> Array:
    """The facets at which two subdomains meet."""
    subdomains = mesh.subdomains or {}
    first, second = (
        np.isin(mesh.f2t, subdomains[checks.choice("interface", name, subdomains)])
        for name in checks.pair("An interface", pair, "the names of two subdomains")
    )
    facets = np.flatnonzero((first & ~second & second[::-1] & ~first[::-1]).any(axis=0))
    if not facets.size:
        raise ValueError(f"The subdomains {pair} do not touch, so nothing can lie between them.")
    return facets
