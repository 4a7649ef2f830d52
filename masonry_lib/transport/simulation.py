"""Coupled heat and moisture transfer through any wall."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from skfem import Basis, Mesh

from .. import checks
from ..checks import Array
from ..materials.paper import SANDSTONE
from ..notes import warn
from ..progress import progress_bar
from .meshes import line_mesh
from .models import ModelClass, model_class
from .pores.media import Materials, Seams
from .pores.start import Start, start_state, surplus_at_start
from .results import Simulation
from .solver.elements import element_of_order, nodal_basis
from .solver.stops import MAX_OUTPUT_VALUES, build_stops, output_times
from .surfaces import Source, Surface

if TYPE_CHECKING:
    from .interfaces import Interfaces

MAX_HOURS = 1000 * 8766.0
MAX_PROBES = 10_000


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
    interfaces: "Interfaces | None" = None,
    times: ArrayLike = (),
    probes: ArrayLike = (),
    tolerance: float = 1e-3,
    t_scale: float = 10.0,
    max_step: float | None = None,
    order: int = 1,
    progress: bool = True,
    model: str | ModelClass = "kunzel",
    gravity: ArrayLike | None = None,
    gas_pressure: Start | None = None,
    ice: bool = False,
) -> Simulation:
    """Solve the coupled balances of heat and water over time, on any scikit-fem mesh.

    Parameters
    ----------
    mesh : skfem.Mesh
        A mesh in 1D, 2D or 3D, such as one from `layered_mesh`, `Cell.mesh` or `read_mesh`.
    materials : Material, EffectiveMaterial or dict
        One material for the whole mesh, or the material of each subdomain by its name.
    surfaces : dict, optional
        A `Held`, `Flux`, `Air` or `Sealed` for each boundary, by its name. A boundary that is not
        named is sealed.
    t : float, array, function or dict
        The temperature at the start: a number, one value for each node, or a function of the
        coordinates ``x[axis, node]``. A dict gives one of these for each subdomain. [°C]
    phi : float, array, function or dict
        The relative humidity at the start, from 0 to 1, in any of the forms that ``t`` takes. [-]
    hours : float
        The duration of the run. [h]
    condensate : float or array
        The water above saturation at each node at the start, as an earlier run has left it. It must
        be 0 where φ is below 1. [kg/m³]
    sources : dict, optional
        A `Source` for each subdomain that releases heat or water, by the subdomain's name.
    interfaces : dict, optional
        A `Foil` or a `Contact` for each pair of subdomain names. Each side of an interface gets its
        own nodes, so use the result's ``x`` and ``basis`` in place of the mesh's nodes.
    times : array
        When to keep the fields, besides the start and the end. [h]
    probes : array
        The points at which to keep t and φ after every time step, one point in each row. [m]
    tolerance : float
        The error that one time step may make, as a share of the water content and of ``t_scale``.
        [-]
    t_scale : float
        The temperature difference against which errors in the temperature are measured. [K]
    max_step : float, optional
        The longest time step. None means 1 hour if a value of a surface or a source is a function,
        and no limit otherwise. A function is evaluated only at the end of each step, so a shorter
        event can be missed or stretched. A stepped `Series` is followed exactly. [h]
    order : int
        The polynomial order of the elements. Orders 2 to 4 need lines or quadrilaterals. They are
        faster for smooth fields, but not for sharp fronts.
    progress : bool
        Whether to show a progress bar once the run has lasted three seconds.
    model : str or class
        "kunzel" has two fields, t and φ. "lewis-schrefler" adds the pressure of the gas in the
        pores as a third field. For a model of your own, give the class of a copy of ``kunzel.py``.
    gravity : array, optional
        For three fields only: the vector of gravity, such as ``(0, -9.81)``. None means no gravity.
        [m/s²]
    gas_pressure : float, array, function or dict, optional
        For three fields only: the absolute gas pressure at the start, in any of the forms that
        ``t`` takes. None means air at rest at one atmosphere. [Pa]
    ice : bool
        For Künzel's model only: whether water freezes. Freezing water gives off its heat of fusion.
        Ice has half the heat capacity of water, and does not flow. Heat and vapour pass as if the
        water had not frozen.

    Returns
    -------
    Simulation
        The fields at the output times, and the flows through the surfaces.

    Raises
    ------
    ValueError
        If an input is wrong, or if the wall leaves the range in which its laws hold.
    RuntimeError
        If even the shortest time step does not converge.

    References
    ----------
    Sýkora et al., section 4.1, give Künzel's balances. They describe Lewis and Schrefler's model
    only in words, and they have no ice.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> mesh = ml.layered_mesh({"stone": 0.3})
    >>> sides = {"left": ml.Air(t=0, phi=0.8, alpha=25), "right": ml.Air(t=20, phi=0.5)}
    >>> run = ml.simulate(mesh, ml.SANDSTONE, sides, t=10, phi=0.6, hours=1000, progress=False)
    >>> print(f"{run.surfaces['right'].heat[-1]:.0f} W/m² from the room")
    63 W/m² from the room
    """
    transient = Transient(
        mesh, materials, surfaces, hours=hours, sources=sources, interfaces=interfaces, times=times,
        probes=probes, tolerance=tolerance, t_scale=t_scale, max_step=max_step, order=order,
        model=model, gravity=gravity, gas_pressure=gas_pressure, ice=ice,
    )  # fmt: skip
    return transient.run(t, phi, condensate, progress)


class Transient:
    """The problem that `simulate` sets up. It can be run from one start after another."""

    def __init__(
        self,
        mesh: Mesh,
        materials: Materials,
        surfaces: Mapping[str, Surface] | None,
        *,
        hours: float,
        times: ArrayLike,
        tolerance: float,
        sources: Mapping[str, Source] | None = None,
        interfaces: "Interfaces | None" = None,
        ice: bool = False,
        probes: ArrayLike = (),
        t_scale: float = 10.0,
        max_step: float | None = None,
        order: int = 1,
        model: str | ModelClass = "kunzel",
        gravity: ArrayLike | None = None,
        gas_pressure: Start | None = None,
    ) -> None:
        hours = checks.positive("hours", hours, "h", high=MAX_HOURS)
        tolerance = checks.number("tolerance", tolerance, low=1e-9, high=0.1)
        t_scale = checks.positive("t_scale", t_scale, "K")
        surfaces = {} if surfaces is None else surfaces
        sources = {} if sources is None else sources
        if not isinstance(surfaces, Mapping):
            raise ValueError('surfaces must be a dict such as {"left": Held(t=20, phi=0.5)}.')
        if not isinstance(sources, Mapping):
            raise ValueError('sources must be a dict such as {"screed": Source(heat=100)}.')
        given = {"gravity": gravity, "gas_pressure": gas_pressure}
        options = {name: value for name, value in given.items() if value is not None}
        if checks.choice("ice", ice, (False, True)):
            options["ice"] = True
        problem_class = model_class(model, options, surfaces)

        element = element_of_order(mesh, order)
        self._origin: Array = np.zeros(0)
        seams: Seams = []
        if interfaces:
            from .interfaces import split_at_interfaces  # most runs have none

            mesh, self._origin, seams = split_at_interfaces(mesh, interfaces)
        self.basis = basis = nodal_basis(mesh, element)
        self._outputs = output_times(times, hours, int(basis.N))
        self._probe = _probe_matrix(basis, probes)
        self.problem = problem_class(
            basis, materials, surfaces, tolerance, t_scale, sources=sources, seams=seams, **options
        )
        self._stops = build_stops(self._outputs, max_step, [*surfaces.items(), *sources.items()])
        steps = max(self._stops.seconds.size, 3600 * hours / self._stops.longest)
        if steps * max(self._probe.shape[0], 1) > MAX_OUTPUT_VALUES:
            raise ValueError(
                f"The run needs {steps:.3g} steps; the limit is {MAX_OUTPUT_VALUES:,}, divided by "
                "the number of probes. Give a longer max_step, in hours, or fewer probes."
            )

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
        warn(simulation.notes)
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
    checks.whole("The number of probes", points.size // dim, high=MAX_PROBES)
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
