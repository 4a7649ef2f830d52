"""Coupled heat and moisture transfer through any wall."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from skfem import Basis, Mesh

from .. import checks
from ..checks import Array
from ..materials.air import ATMOSPHERE
from ..materials.paper import SANDSTONE
from ..notes import NoteWarning
from ..progress import progress_bar
from .interfaces import Interfaces, cut
from .meshes import line_mesh
from .models.kunzel import Kunzel
from .models.three_fields import LewisSchrefler
from .pores.media import Materials
from .pores.problem import PorousProblem
from .pores.start import Start, start_state
from .pores.surplus import absorption_notes, water_in_the_pores
from .pores.tables import CONDENSATE
from .results import USE_THREE_FIELDS, Gas, Probes, Simulation, surface_flows
from .solver.elements import element_of_order, nodal_basis
from .solver.stops import MAX_OUTPUT_VALUES as MAX_OUTPUT_VALUES
from .solver.stops import output_times, stops_for
from .surfaces import Source, Surface

MAX_HOURS = 1000 * 8766.0
MODELS = ("kunzel", "lewis-schrefler")
AIR_VALUES = ("pressure", "water_pressure", "air")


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
    """
    hours = checks.positive("hours", hours, "h", high=MAX_HOURS)
    tolerance = checks.number("tolerance", tolerance, low=1e-9, high=0.1)
    t_scale = checks.positive("t_scale", t_scale, "K")
    if not isinstance(surfaces := {} if surfaces is None else surfaces, Mapping):
        raise ValueError('surfaces must be a dict such as {"left": Held(t=20, phi=0.5)}.')
    if not isinstance(sources := {} if sources is None else sources, Mapping):
        raise ValueError('sources must be a dict such as {"screed": Source(heat=100)}.')
    element = element_of_order(mesh, order)
    mesh, origin, seams = cut(mesh, interfaces) if interfaces else (mesh, np.zeros(0), [])
    basis = nodal_basis(mesh, element)
    outputs = output_times(times, hours, basis.N)
    probe = _probe_matrix(basis, probes)
    initial = start_state(basis, materials, t, phi, origin, gas_pressure)
    setup = basis, materials, surfaces, tolerance, t_scale
    problem: PorousProblem
    if checks.choice("model", model, MODELS) == "kunzel":
        _refuse_air(surfaces, gravity=gravity, gas_pressure=gas_pressure)
        problem = Kunzel(*setup, sources=sources, seams=seams)
    else:
        problem = three = LewisSchrefler(*setup, sources=sources, seams=seams, gravity=gravity)
        initial = three.with_gas(initial)
    initial[1] += _surplus(condensate, initial[1])
    stops = stops_for(outputs, max_step, surfaces, sources)

    traced = np.unique(probe.indices)
    with progress_bar(round(hours), "h", progress) as bar:
        run = problem.run(initial, stops, traced, lambda s: bar.update(int(s / 3600) - bar.n))

    held = run.amounts[1].sum(axis=1)
    held[0] = run.initial[1]
    gas = None
    if len(run.u) > 2:
        errors = problem.balance_error(run, 2), problem.balance_error(run, 0)
        gas = Gas(np.add(run.u[2], ATMOSPHERE, out=run.u[2]), *errors)
    w, condensate, film, notes = water_in_the_pores(problem, basis, run)
    notes += absorption_notes(problem) + problem.assumptions()
    flows = [surface_flows(now, total) for now, total in zip(run.flows, run.totals, strict=True)]
    trace_t, trace_phi, *_ = np.hsplit(run.trace[:, 1:], problem.count)
    weights = probe[:, traced].T
    return Simulation(
        basis=basis,
        hours=np.append(0, outputs),
        t=run.u[0],
        phi=np.clip(run.u[1], 0, 1, out=run.u[1]),
        w=w,
        condensate=condensate,
        water=held,
        water_error=problem.balance_error(run, 1),
        surfaces=dict(zip(surfaces, flows, strict=False)),
        probes=Probes(run.trace[:, 0] / 3600, trace_t @ weights, trace_phi.clip(0, 1) @ weights),
        effort=run.effort,
        film=film,
        sources=dict(zip(sources, flows[len(surfaces) :], strict=True)),
        notes=NoteWarning.tell(notes),
        gas=gas,
    )


def _refuse_air(surfaces: Mapping[str, Surface], **arguments: object) -> None:
    asked = [name for name, value in arguments.items() if value is not None]
    for boundary, surface in surfaces.items():
        given = dict(surface.given()) if isinstance(surface, Surface) else {}
        asked += [f"{name} at {boundary!r}" for name in AIR_VALUES if name in given]
    if asked:
        raise ValueError(
            f"Künzel's model has no pressures, air flow or gravity, so it cannot take {asked[0]}. "
            f"{USE_THREE_FIELDS}"
        )


def _surplus(condensate: ArrayLike, phi: Array) -> Array:
    given = checks.finite_array("condensate", condensate)
    if given.shape not in [(), phi.shape] or (given < 0).any() or (given * (phi < 1)).any():
        raise ValueError("condensate must be 0 or more for each node, and 0 where phi is below 1.")
    return given / CONDENSATE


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
