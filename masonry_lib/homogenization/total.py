"""Periodicity for an ordinary finite element code, which solves for t itself (section 3.3)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem import Basis, BilinearForm, DiscreteField, ElementQuad1, Mesh
from skfem.helpers import dot, grad, mul

from .. import checks
from ..cells.cell import Cell, Phase, as_plane
from ..cells.meshing import Meshing
from ..checks import Array
from ..result import Result
from ..summary import matrix_text
from .cell_problem import VOID
from .constraints import corners, opposite_nodes
from .phases import phase_conductivities


@dataclass(frozen=True, eq=False, repr=False)
class TotalTemperature(Result):
    """The temperature in a periodic cell under a macroscopic gradient.

    Attributes
    ----------
    t : array
        The temperature at each node of the mesh. [°C]
    mean_flux : array
        The macroscopic heat flux Q along x and y, which is the mean over the cell. [W/m²]
    cell : Cell
        The cell that was solved.
    mesh : skfem.Mesh
        The cell's mesh.
    """

    t: Array
    mean_flux: Array
    cell: Cell
    mesh: Mesh

    def _rows(self) -> dict[str, str]:
        return {"Q, W/m²": matrix_text(self.mean_flux), "nodes": str(self.t.size)}


def multi_point_constraints(mesh: Mesh) -> Array:
    """List the constraints that make the temperature's fluctuation periodic.

    Each constraint ties four nodes by t_a − t_A = t_c − t_1. Node a lies on the right or the top
    side, and node A lies opposite. Node 1 is the lower left corner. Node c is the paper's corner 2
    (lower right) or corner 3 (upper left).

    Parameters
    ----------
    mesh : skfem.Mesh
        A rectangular mesh, as `Cell.mesh` makes it.

    Returns
    -------
    array of int
        One row of node indices (a, A, c, 1) for each constraint. No node a occurs twice or in
        another column, so a finite element code can eliminate each of them. [-]

    References
    ----------
    Sýkora et al., section 3.3.
    """
    first, second, third, _ = corners(mesh)
    (left, right), (bottom, top) = opposite_nodes(mesh, 0), opposite_nodes(mesh, 1)
    rows = [(a, b, second, first) for a, b in zip(right[1:], left[1:], strict=True)]
    rows += [(a, b, third, first) for a, b in zip(top[1:-1], bottom[1:-1], strict=True)]
    return np.array(rows)


def macroscopic_gradient(gradient: ArrayLike, dim: int = 2) -> Array:
    """The checked ∇T."""
    if dim == 2:
        gradient = checks.pair("gradient", gradient, "(x, y) in K/m")  # type: ignore[arg-type, assignment]
    slope = checks.finite_array("gradient", gradient)
    if slope.shape != (dim,):
        raise ValueError("gradient must have one value for each axis of the cell, in K/m.")
    return slope


def total_temperature(
    cell: Cell,
    chi: Mapping[Phase, ArrayLike],
    gradient: tuple[float, float] = (1.0, 0.0),
    *,
    t_0: float = 0.0,
    meshing: Meshing | None = None,
) -> TotalTemperature:
    """Solve the periodic cell problem for the temperature itself, as an ordinary code would.

    `conductivity` solves for the temperature's fluctuation instead. Here three corners are held at
    the macroscopic temperature, and `multi_point_constraints` ties the opposite sides.

    Parameters
    ----------
    cell : Cell
        The masonry, in two dimensions.
    chi : dict
        The conductivity of each phase, as `conductivity` takes it. [W/(m K)]
    gradient : (float, float)
        The macroscopic temperature gradient along x and y. [K/m]
    t_0 : float
        The temperature of the lower left corner. [°C]
    meshing : Meshing, optional
        How finely blocks and joints are divided. None takes the default of `Cell.mesh`.

    Returns
    -------
    TotalTemperature
        The temperature ``t`` at the nodes, and the ``mean_flux``.

    References
    ----------
    Sýkora et al., section 3.3.
    """
    matrices = phase_conductivities(as_plane(cell, "total_temperature"), chi)
    checks.contrast(np.linalg.eigvalsh(matrices))
    slope = macroscopic_gradient(gradient)
    t_0 = checks.celsius("t_0", t_0)
    mesh = cell.mesh(meshing)
    basis = Basis(mesh, ElementQuad1(), intorder=2)
    local = np.moveaxis(
        matrices[cell.labels_at(*np.asarray(basis.global_coordinates()))], (2, 3), (0, 1)
    )
    stand_in = VOID * (matrices.max() or 1.0) * ~local.any(axis=(0, 1))

    @BilinearForm
    def conduction(t: DiscreteField, v: DiscreteField, _: object) -> Array:
        return dot(mul(local, grad(t)) + stand_in * grad(t), grad(v))

    ties = multi_point_constraints(mesh)
    own = np.setdiff1d(np.arange(basis.N), ties[:, 0])
    values = np.append(np.ones(own.size), np.tile([1.0, 1.0, -1.0], len(ties)))
    indices = np.append(own, np.repeat(ties[:, 0], 3)), np.append(own, ties[:, 1:])
    spread = sparse.csc_array((values, indices), (basis.N, basis.N))

    held = list(corners(mesh)[:3])
    t = spread[:, held] @ (t_0 + slope @ mesh.p[:, held])
    free = spread[:, np.setdiff1d(own, held)]
    if free.shape[1]:
        weighted = free.T @ conduction.assemble(basis)
        t -= free @ spsolve((weighted @ free).tocsc(), weighted @ t, permc_spec="MMD_AT_PLUS_A")
    flux = -mul(local, basis.interpolate(t).grad)
    return TotalTemperature(t, (flux * basis.dx).sum(axis=(1, 2)) / basis.dx.sum(), cell, mesh)
