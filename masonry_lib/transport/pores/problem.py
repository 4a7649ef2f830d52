"""A model of porous materials, set up on a mesh: its tables, its scales and its range."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import sparse
from skfem import Basis

from ...checks import Array
from ...materials.material import Material
from ..pore_water import PoreWater, RegionIsotherm
from ..results import Probes, Simulation, SurfaceFlows
from ..solver import model
from ..solver.boundary import Boundary, build_boundary, slots_on
from ..solver.network import Network
from ..solver.problem import Problem
from ..solver.system import Record
from ..surfaces import Air, Source, Surface
from .media import Materials, Seams, build_media
from .start import Start
from .surplus import absorption_notes, surplus_water
from .tables import COLDEST, HOTTEST, Tables, build_tables, moist_column

LEAST_WATER = 0.5  # kg/m³: errors in a material that holds less are weighed against this


class PorousProblem(Problem):
    """The base of a model whose first two fields are t and φ. A subclass sets these:

    title, takes, omits
        Its name in a sentence; the options of `simulate` and the values of a surface that not
        every model takes; and what it does not model without an option of that name.
    laws, unknowns, point
        Its named tuples, in the module that has the functions of `solver.model`.
    held_by
        For each field, the values by which a surface can hold it.

    A model with further fields also overrides `_laws`, `_fields`, `start`, `result` and `_flows`.
    """

    title: ClassVar[str]
    takes: ClassVar[frozenset[str]] = frozenset()
    omits: ClassVar[tuple[str, ...]]
    laws: ClassVar[type]
    unknowns: ClassVar[type]
    point: ClassVar[type]
    held_by: ClassVar[tuple[tuple[str, ...], ...]] = (("t",), ("phi",))

    def __init__(
        self,
        basis: Basis,
        materials: Materials,
        surfaces: Mapping[str, Surface],
        tolerance: float = 1e-3,
        t_scale: float = 10.0,
        *,
        sources: Mapping[str, Source] | None = None,
        seams: Seams = (),
        **options: Start,
    ) -> None:
        sources = sources or {}
        self.basis, self.materials, self.seams, self.options = basis, materials, seams, options
        self.surfaces, self.sources = surfaces, sources
        self.freezes = bool(options.get("ice"))
        self.media, net = build_media(basis, materials, seams)
        boundary = build_boundary(basis, net, surfaces, sources, self.held_by)
        conditions = [*surfaces.values(), *sources.values()]
        coated = [k for k, air in enumerate(conditions) if isinstance(air, Air) and air.is_coated]
        in_air = [k for k, surface in enumerate(conditions) if surface.defaults.drains]
        self.drains = slots_on(net, boundary, np.setdiff1d(in_air, coated))  # all surplus runs off
        tables = build_tables(self.media, net.region, self.drains, is_coated=bool(coated))
        self._isotherms = _region_isotherms(tables, net)

        self._effective = [
            (material, net.node[net.region == index])
            for index, (material, _) in enumerate(self.media)
            if not isinstance(material, Material)
        ]
        typical_w = np.maximum([material.w(0.5) for material, _ in self.media], LEAST_WATER)
        lowest, highest = self._valid_range(net.nodes)
        fields = model.Fields(
            unit=(float(t_scale), 1.0),
            point=self.point(*[0.0] * len(self.point.__annotations__)),
            conserved=(0.0, 1.0),
            relative=(0.0, 1.0),
            typical=np.column_stack(np.broadcast_arrays(t_scale, typical_w[net.region])).ravel(),
            lowest=lowest.ravel(),
            highest=highest.ravel(),
        )
        laws, fields = self._laws(tables, net, boundary), self._fields(fields, tables, net)
        super().__init__(laws, fields, net, boundary, surfaces, sources, tolerance)

    def _valid_range(self, count: int) -> tuple[Array, Array]:
        """The lowest and the highest t and φ for which the tables hold, as ``[node, field]``."""
        lowest = np.tile([COLDEST + 10, -1e-6], (count, 1))
        highest = np.tile([HOTTEST - 10, np.inf], (count, 1))
        for material, nodes in self._effective:
            wettest = material.phi[-1] if material.phi[-1] < 1 else np.inf
            coldest, driest = material.t[0], material.phi[0]
            lowest[nodes] = np.maximum(lowest[nodes], [coldest - 1e-6, driest - 1e-6])
            highest[nodes] = np.minimum(highest[nodes], [material.t[-1] + 1e-6, wettest + 1e-6])
        return lowest, highest

    def _laws(self, tables: Tables, net: Network, boundary: Boundary) -> model.ModelLaws:
        return self.laws(tables)

    def _fields(self, t_and_phi: model.Fields, tables: Tables, net: Network) -> model.Fields:
        """The model's fields, given those of t and φ."""
        return t_and_phi._replace(unit=self.unknowns(*t_and_phi.unit))

    def start(self, t_and_phi: Array, origin: Array) -> Array:
        """Internal: the start as ``[field, node]``. For ``origin``, see `start_field`."""
        return t_and_phi

    def result(self, run: Record, hours: Array, probes: sparse.csr_array) -> Simulation:
        """Internal: the run as users see it. ``probes`` weighs the nodes that it has traced."""
        surplus, film, notes = surplus_water(self, self.media, self.drains, self.basis, run)
        np.clip(run.u[1], 0, 1, out=run.u[1])
        flows = list(map(self._flows, run.flows, run.totals))
        t, phi, *_ = np.hsplit(run.trace[:, 1:], self.n_fields)
        return Simulation(
            basis=self.basis,
            hours=hours,
            water=run.amounts[1],
            water_error=self._balance_error(run, 1),
            surfaces=dict(zip(self.surfaces, flows, strict=False)),
            probes=Probes(run.trace[:, 0] / 3600, t @ probes.T, phi.clip(0, 1) @ probes.T),
            effort=self._effort(),
            film=film,
            sources=dict(zip(self.sources, flows[len(self.surfaces) :], strict=True)),
            notes=(*notes, *absorption_notes(self, self.media)),
            _pore_water=PoreWater(run.u[0], run.u[1], self._isotherms, surplus, self.freezes),
            unknowns=self.n_fields * self.net.nodes,
            omits=tuple(name for name in self.omits if not self.options.get(name)),
        )

    def _flows(self, now: Array, total: Array) -> SurfaceFlows:
        """What passes one surface, from arrays ``[field or run-off, output]``."""
        return SurfaceFlows(*now[[0, 1, -1]], *total[[0, 1, -1]])

    def _why_out_of_range(self, u: Array) -> str:
        (coldest, driest), hottest = u[:2].min(axis=1), u[0].max()
        if coldest < COLDEST + 10 or hottest > HOTTEST - 10:
            return (
                f"the wall spans {coldest:.0f} to {hottest:.0f} °C, beyond the range of the laws "
                "of water. Is the heat flux, in W/m², too large for this wall?"
            )
        if driest < -1e-6:
            return "a surface or source draws out more water than the wall can bring to it."
        for material, nodes in self._effective:
            if outside := material.range_error(u[0, nodes], u[1, nodes].clip(0, 1)):
                return outside
        return super()._why_out_of_range(u)


def _region_isotherms(tables: Tables, net: Network) -> list[RegionIsotherm]:
    """The isotherm of each region that has a volume."""
    share = net.volume / np.bincount(net.node, net.volume)[net.node]
    phi, w = tables.grid[1:-1], moist_column(tables, "w")
    isotherms = []
    for region in np.unique(net.region[net.volume > 0]):
        slots = net.region == region
        isotherms.append(RegionIsotherm(net.node[slots], share[slots], phi, w[region].copy()))
    return isotherms
