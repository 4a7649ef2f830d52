"""Coupled heat and moisture transfer through any wall."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from skfem import Basis, Mesh

from .. import checks
from ..checks import Array
from ..materials.paper import SANDSTONE
from ..notes import NoteWarning
from ..progress import progress_bar
from .interfaces import Interfaces, cut
from .meshes import line_mesh
from .models import MODELS as MODELS
from .models import model_for
from .pores.media import Materials
from .pores.start import Start, start_state, surplus_at_start
from .results import Simulation
from .solver.elements import element_of_order, nodal_basis
from .solver.stops import MAX_OUTPUT_VALUES as MAX_OUTPUT_VALUES
from .solver.stops import output_times, stops_for
from .surfaces import Source, Surface

MAX_HOURS = 1000 * 8766.0


def simulate(
    mesh: Mesh,
    materials: Materials,
    surfaces: Mapping[str, Surface] | None = None,
    *,
    t: Start,
    phi: Start,
    hours: float,
    condensate: ArrayLike = 0.0,
    sources: Mapping[str, Source] | None = None,
    interfaces: Interfaces | None = None,
    times: ArrayLike = (),
    probes: ArrayLike = (),
    tolerance: float = 1e-3,
    t_scale: float = 10.0,
    max_step: float | None = None,
    order: int = 1,
    progress: bool = True,
    model: str = "kunzel",
    gravity: ArrayLike | None = None,
    gas_pressure: Start | None = None,
    ice: bool = False,
) -> Simulation:
    """Solve the balances of heat and water on a scikit-fem mesh for some ``hours``.

    materials
        One material, or {subdomain: material}.
    surfaces
        {boundary: `Held`, `Flux`, `Air` or `Sealed`}. The rest is sealed.
    t, phi
        The initial state: a number, a nodal array, a function of ``x[axis, node]``, or
        {subdomain: any of these}.
    condensate
        Water above saturation at the start, in kg/m³, as an earlier run has left it where φ = 1.
    sources
        {subdomain: `Source`}.
    interfaces
        {(subdomain, subdomain): `Foil` or `Contact`}. Each side gets its own nodes, so take the
        result's ``x`` and ``basis``, not the mesh's.
    times, probes
        Hours at which to keep the fields, beside the start and the end; and points, one a row,
        at which to keep t and φ after every step.
    tolerance, t_scale
        A step may err by this share of the water content, and of ``t_scale`` in K.
    max_step
        In hours; 1 by default if a surface value is a function. A function is asked only at the
        end of each step, so a shorter event can be missed or stretched. A stepped `Series` is
        followed exactly.
    order
        2 to 4 take lines or quadrilaterals of that order: faster for smooth fields, not for fronts.
    progress
        Show a bar once a run has lasted three seconds.
    model
        "kunzel", or "lewis-schrefler" with the air in the pores as a third field.
    gravity, gas_pressure
        For three fields only: a vector in m/s² such as (0, −9.81), and the absolute pressure in Pa
        at the start. By default there is no gravity, and the air is at rest at one atmosphere.
    ice
        For Künzel's model only: whether water freezes. It then gives off its heat of fusion, holds
        half as much heat, and no longer flows. Heat and vapour pass as if it had not frozen.
    """
    transient = Transient(
        mesh, materials, surfaces, hours=hours, sources=sources, interfaces=interfaces, times=times,
        probes=probes, tolerance=tolerance, t_scale=t_scale, max_step=max_step, order=order,
        model=model, gravity=gravity, gas_pressure=gas_pressure, ice=ice,
    )  # fmt: skip
    return transient.run(t, phi, condensate, progress)


class Transient:
    """What `simulate` sets up, which can then be run from one start after another."""

    def __init__(
        self,
        mesh: Mesh,
        materials: Materials,
        surfaces: Mapping[str, Surface] | None,
        *,
        hours: float,
        sources: Mapping[str, Source] | None,
        interfaces: Interfaces | None,
        times: ArrayLike,
        tolerance: float,
        ice: bool,
        probes: ArrayLike = (),
        t_scale: float = 10.0,
        max_step: float | None = None,
        order: int = 1,
        model: str = "kunzel",
        **given: Start | None,
    ) -> None:
        hours = checks.positive("hours", hours, "h", high=MAX_HOURS)
        tolerance = checks.number("tolerance", tolerance, low=1e-9, high=0.1)
        t_scale = checks.positive("t_scale", t_scale, "K")
        if not isinstance(surfaces := {} if surfaces is None else surfaces, Mapping):
            raise ValueError('surfaces must be a dict such as {"left": Held(t=20, phi=0.5)}.')
        if not isinstance(sources := {} if sources is None else sources, Mapping):
            raise ValueError('sources must be a dict such as {"screed": Source(heat=100)}.')
        options = {name: value for name, value in given.items() if value is not None}
        if checks.choice("ice", ice, (False, True)):
            options["ice"] = True
        chosen = model_for(model, options, surfaces)

        element = element_of_order(mesh, order)
        self._origin: Array
        mesh, self._origin, seams = cut(mesh, interfaces) if interfaces else (mesh, np.zeros(0), [])
        self.basis = basis = nodal_basis(mesh, element)
        self._outputs = output_times(times, hours, basis.N)
        self._probe = _probe_matrix(basis, probes)
        self.problem = chosen(
            basis, materials, surfaces, tolerance, t_scale, sources=sources, seams=seams, **options
        )
        self._stops = stops_for(self._outputs, max_step, surfaces, sources)

    def run(self, t: Start, phi: Start, condensate: ArrayLike, progress: bool) -> Simulation:
        problem, traced = self.problem, np.unique(self._probe.indices)
        t_and_phi = start_state(self.basis, problem.materials, t, phi, self._origin)
        initial = problem.start(t_and_phi, self._origin)
        initial[1] += surplus_at_start(condensate, initial[1])
        with progress_bar(round(self._outputs[-1]), "h", progress) as bar:
            run = problem.run(
                initial, self._stops, traced, lambda s: bar.update(int(s / 3600) - bar.n)
            )
        simulation = problem.result(run, np.append(0, self._outputs), self._probe[:, traced])
        NoteWarning.tell(simulation.notes)
        return simulation


def compile_solver(model: str = "kunzel") -> None:
    """Compile the solver now, or load it if that has been done."""
    stone = replace(SANDSTONE, porosity=0.35, intrinsic_permeability=0)
    simulate(line_mesh(np.array([0.0, 1.0])), stone, t=20, phi=0.5, hours=1, model=model)


def _probe_matrix(basis: Basis, probes: ArrayLike) -> sparse.csr_array:
    points, dim = checks.finite_array("probes", probes), basis.mesh.dim()
    if not points.size:
        return sparse.csr_array((0, basis.N))
    if points.shape[-1:] != (dim,) and dim > 1:
        raise ValueError(f"probes must have one point a row, each with {dim} coordinates in m.")
    rows = []
    for point in points.reshape(-1, dim):
        distance = np.linalg.norm(basis.doflocs.T - point, axis=1)
        if distance.min() <= 1e-9 * distance.max():
            rows.append(sparse.csr_array(([1.0], ([0], [distance.argmin()])), (1, basis.N)))
            continue
        try:
            rows.append(basis.probes(point[:, None]))
        except (ValueError, IndexError):
            raise ValueError(f"The probe at {point.tolist()} m lies outside the mesh.") from None
    return sparse.csr_array(sparse.vstack(rows))
