"""The experiment of section 4.2: a sealed cell with a heat flux through it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import splu
from skfem import BilinearForm, LinearForm, Mesh
from skfem.helpers import dot, grad

from .. import checks
from ..cells.cell import Phase, check_plane
from ..cells.mesh_cell import AnyCell, as_any_cell
from ..cells.meshing import Meshing, gauss_basis, subdomain_indices
from ..cells.sides import SIDES, mean_gradient, side_shares
from ..checks import Array
from ..homogenization.constraints import BOUNDARIES, corners, ties_with_gradient
from ..materials import water
from ..materials.material import Material, phase_materials
from ..notes import Note, doubt, left_out, warn
from ..result import Result
from ..transport.models import ModelClass
from ..transport.results import Simulation, balance_text
from ..transport.simulation import MAX_HOURS, Transient
from ..transport.solver.elements import element_of_order, facet_shares
from ..transport.surfaces import Flux

MESHING = Meshing(block=9, joint=4, grading=1.9)
PAPER_HOURS = 50.0
STEADY = 6.7  # time constants, after which a uniform cell's gradient is within 0.1 % of its last


@dataclass(frozen=True, eq=False, repr=False)
class FluxTest(Result):
    """The result of the paper's flux test.

    - ``chi_hom``: The effective conductivity χ_hom = −q_x / ``gradient``, at the end. [W/(m K)]
    - ``gradient``: The cell's mean temperature gradient along the flux, at the end. [K/m]
    - ``gradients``: That gradient at each of ``simulation.hours``. [K/m]
    - ``cell``: The cell that was tested.
    - ``mesh``: The cell's mesh.
    - ``simulation``: The whole run. Its one probe is the lower left corner, which stands for the
      paper's x⁰.
    - ``time_constant``: The time in which the heat flow comes nearer to its steady state by a
      factor of e. [h]
    """

    chi_hom: float
    gradient: float
    gradients: Array
    cell: AnyCell
    mesh: Mesh
    simulation: Simulation
    time_constant: float

    @property
    def t(self) -> Array:
        """The temperature at each node, at the end. [°C]"""
        return self.simulation.t[-1]

    @property
    def phi(self) -> Array:
        """The relative humidity at each node, at the end. [-]"""
        return self.simulation.phi[-1]

    @property
    def w(self) -> Array:
        """The water content at each node, at the end. [kg/m³]"""
        return self.simulation.w[-1]

    @property
    def water_error(self) -> float:
        """The error of the water balance, (water gained − net inflow) / water held. [-]"""
        return self.simulation.water_error

    @property
    def remarks(self) -> list[Note]:
        """Notes on a run that was stopped early, or that ended in frost, boiling or condensate."""
        remarks = _notes_if_unsteady(self.simulation.hours[-1], self.time_constant)
        coldest, hottest, omits = self.t.min(), self.t.max(), self.simulation.omits
        condensate = self.simulation.condensate[-1].max()
        if coldest < 0 and "ice" in omits:
            text = f"The cold face is at {coldest:.1f} °C, below 0 °C: ice is not modelled."
            remarks.append(left_out(text))
        if hottest > 100 and "boiling" in omits:
            text = f"The hot face is at {hottest:.0f} °C: boiling is not modelled."
            remarks.append(left_out(text))
        if condensate > 1e-3:
            text = f"Up to {condensate:.3g} kg/m³ of condensate lies above saturation."
            remarks.append(doubt(text))
        return remarks

    def _rows(self) -> dict[str, str]:
        rows = {
            "χ_hom": f"{self.chi_hom:.4f} W/(m K)",
            "after": f"{self.simulation.hours[-1]:g} hours",
            "t": f"{self.t.min():z.1f} to {self.t.max():z.1f} °C",
            "φ": f"{self.phi.min():.3f} to {self.phi.max():.3f}",
            "water balance": balance_text(self.water_error),
        }
        if self.remarks:
            rows["remarks"] = "\n".join(self.remarks)
        return rows


def flux_test(
    cell: AnyCell | Mesh,
    phases: Mapping[Phase, Material],
    phi: float = 0.6,
    t_in: float = 25.0,
    q_x: float = 100.0,
    hours: float | None = None,
    *,
    direction: str = "x",
    boundary: str = "flux",
    times: ArrayLike = (),
    meshing: Meshing | None = None,
    order: int = 1,
    tolerance: float = 3e-4,
    progress: bool = True,
    model: str | ModelClass = "kunzel",
) -> FluxTest:
    """Run the paper's experiment: pass a heat flux through a moist cell, and measure χ_hom.

    The cell keeps its water and air, and no node is held at a temperature. The result is χ_hom =
    −q_x / (the mean of ∂t/∂x). That is a conductivity only once the heat flow is steady, which
    takes 50 hours in the paper's cell, and four times as long in a cell of twice the width.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two dimensions. For a mesh, see `conductivity`.
    phases : dict
        The `Material` of each phase, by the phase's name.
    phi : float
        The relative humidity at the start, from 0 to 1. [-]
    t_in : float
        The temperature at the start. [°C]
    q_x : float
        The mean heat flux, which enters on the left or at the bottom, and leaves opposite. [W/m²]
    hours : float, optional
        The duration of the test. None runs it until the heat flow is steady, in whole multiples of
        the paper's 50 hours. A test that ends before that has a doubt in its ``remarks``. [h]
    direction : str
        The axis of the heat flux: "x" or "y".
    boundary : str
        "flux" spreads the heat evenly over two sides, and seals all four. "periodic" and
        "temperature" hold for the fluctuations of t and φ, as in `transport_matrix`. The mean
        gradients are free, and no water passes on average.
    times : array
        When to keep the fields, besides the start and the end. [h]
    meshing : Meshing, optional
        How finely blocks and joints are divided. None takes ``Meshing(9, 4, 1.9)`` for a bond, and
        one element for each pixel of a picture.
    order : int
        The polynomial order of the elements, from 1 to 4.
    tolerance : float
        The relative error that one time step may make. See `simulate`. [-]
    progress : bool
        Whether to show a progress bar once the run has lasted three seconds.
    model : str or class
        "kunzel", "lewis-schrefler" with the gas pressure as a third field, or your model's class.

    Returns
    -------
    FluxTest
        ``chi_hom``, and the fields ``t``, ``phi`` and ``w`` at the end.

    References
    ----------
    Sýkora et al., section 4.2. The sealed sides are our assumption. The paper holds one corner at
    ``t_in`` and we do not, because in a transient run a held node is a point sink of heat.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> phases = {"block": ml.SANDSTONE, "mortar": ml.MORTAR}
    >>> test = ml.flux_test(ml.stack_bond(), phases, phi=0.6, progress=False)
    >>> print(f"{test.chi_hom:.2f} W/(m K)")
    1.54 W/(m K)
    """
    cell = as_any_cell(cell, "phases", phases)
    check_plane(cell.dim, "flux_test")
    materials = phase_materials(phases, cell.phases)
    axis = "xy".index(checks.choice("direction", direction, "xy"))
    checks.choice("boundary", boundary, BOUNDARIES)
    phi, t_in = checks.humidity("phi", phi), checks.celsius("t_in", t_in)
    q_x = checks.number("q_x", q_x, "W/m²")
    if abs(q_x) < 1e-4:
        raise ValueError(f"q_x = {q_x:g} W/m² leaves no gradient to measure χ_hom by.")
    mesh = cell.mesh(MESHING if meshing is None and cell.joints else meshing)
    element_of_order(mesh, order)  # refuses a mesh that is too large, before any work is done
    tau = time_constant(cell, materials, phi, axis)
    if hours is None:
        hours = PAPER_HOURS * math.ceil(STEADY * tau / PAPER_HOURS)
        checks.positive(f"The time for a cell of {cell.size[axis]:g} m", hours, "h", high=MAX_HOURS)
    rise = abs(q_x) * cell.size[axis] / 2 / max(float(material.chi(phi)) for material in materials)
    sides = {  # all of the heat passes what holes leave of a side
        side: Flux(heat=flux / side_shares(mesh, axis, side).sum())
        for side, flux in zip(SIDES[axis], (q_x, -q_x), strict=True)
    }
    transient = Transient(
        mesh, phases, sides, hours=hours, times=times, probes=[mesh.p[:, corners(mesh)[0]]],
        tolerance=tolerance, t_scale=min(rise, 20.0), order=order, model=model,
    )  # fmt: skip
    if boundary != "flux":
        transient.problem.tie(ties_with_gradient(transient.basis, boundary))
    run = transient.run(t_in, phi, 0.0, progress)
    shares = (facet_shares(run.basis, mesh.boundaries[side]) for side in sides)
    first, last = (np.average(run.t[:, nodes], (1, 2), areas) for nodes, areas in shares)
    gradients = (last - first) / cell.size[axis]
    warn(_notes_if_unsteady(hours, tau))
    gradient = float(gradients[-1])
    return FluxTest(-q_x / gradient, gradient, gradients, cell, mesh, run, tau)


def time_constant(cell: AnyCell, materials: list[Material], phi: float, axis: int) -> float:
    """The time constant of the slowest mode of conduction that the test excites. [h]

    A uniform cell of width L has L² ρc / (π² χ). For any cell, we start from the test's load, and
    iterate t ← K⁻¹ C t with the conductance matrix K and the nodes' heat capacities C.
    """
    mesh = cell.mesh(Meshing(block=2, joint=1, grading=1) if cell.joints else None)
    basis, phase = gauss_basis(mesh), subdomain_indices(mesh)[:, None]
    chi = np.array([material.chi(phi) for material in materials])
    rho_c = np.array([material.density * material.heat_capacity for material in materials])
    rho_c = rho_c + water.HEAT_CAPACITY * np.array([material.w(phi) for material in materials])
    conduction = BilinearForm(lambda t, v, _: chi[phase] * dot(grad(t), grad(v))).assemble(basis)
    capacity = LinearForm(lambda v, _: rho_c[phase] * v).assemble(basis)
    heat = mean_gradient(mesh, axis)  # in at one side, out at the other
    factors = splu(conduction[1:, 1:].tocsc(), permc_spec="MMD_AT_PLUS_A")  # with node 0 held
    for _ in range(2):
        load, t = heat, np.append(0, factors.solve(heat[1:]))
        t -= np.average(t, weights=capacity)
        heat = capacity * t
    return float(t @ heat / (t @ load) / 3600)


def _notes_if_unsteady(hours: float, tau: float) -> list[Note]:
    text = (
        f"After {hours:g} hours the heat flow is not steady, so χ_hom is too high. This cell needs "
        f"{STEADY * tau:.0f} hours."
    )
    return [doubt(text)] if hours < STEADY * tau else []
