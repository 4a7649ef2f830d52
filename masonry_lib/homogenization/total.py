"""Periodicity for an ordinary finite element code, which solves for t itself (section 3.3)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from skfem import BilinearForm, DiscreteField, Mesh
from skfem.helpers import dot, grad, mul

from .. import checks
from ..cells.cell import Phase, check_plane
from ..cells.mesh_cell import AnyCell, as_any_cell
from ..cells.meshing import Meshing, gauss_basis, subdomain_indices
from ..checks import Array
from ..result import Result
from ..summary import matrix_text
from .cell_problem import GRADIENT, VOID, solve_bordered
from .constraints import constraints, corners, ties
from .phases import phase_conductivities


@dataclass(frozen=True, eq=False, repr=False)
class TotalTemperature(Result):
    """The temperature in a periodic cell under a macroscopic gradient.

    - ``t``: The temperature at each node of the mesh. [°C]
    - ``mean_flux``: The macroscopic heat flux Q along x and y, which is the mean over the cell.
      [W/m²]
    - ``cell``: The cell that was solved.
    - ``mesh``: The cell's mesh.
    """

    t: Array
    mean_flux: Array
    cell: AnyCell
    mesh: Mesh

    def _rows(self) -> dict[str, str]:
        return {"Q, W/m²": matrix_text(self.mean_flux), "nodes": str(self.t.size)}


def multi_point_constraints(mesh: Mesh) -> Array:
    """The nodes (a, A, c, 1) [-] of each constraint t_a − t_A = t_c − t_1 on a rectangular mesh.

    These make the temperature's fluctuation periodic (Sýkora et al., section 3.3). Node a lies on
    the right or the top side, and node A lies opposite. Node 1 is the lower left corner. Node c is
    the paper's corner 2 (lower right) or corner 3 (upper left). No node a occurs twice or in
    another column, so a finite element code can eliminate each of them.
    """
    first, second, third, _ = corners(mesh)
    (left, right), (bottom, top) = _opposite_nodes(mesh, 0), _opposite_nodes(mesh, 1)
    rows = [(a, b, second, first) for a, b in zip(right[1:], left[1:], strict=True)]
    rows += [(a, b, third, first) for a, b in zip(top[1:-1], bottom[1:-1], strict=True)]
    return np.array(rows)


def _opposite_nodes(mesh: Mesh, axis: int) -> tuple[Array, Array]:
    across, along = mesh.p[axis], mesh.p[1 - axis]
    low, high = np.flatnonzero(across == across.min()), np.flatnonzero(across == across.max())
    low, high = low[np.argsort(along[low])], high[np.argsort(along[high])]
    if low.size != high.size or np.abs(along[low] - along[high]).max() > 1e-6 * np.ptp(along):
        raise ValueError("Opposite sides of the mesh have different nodes, which make no pairs.")
    return low, high


def macroscopic_gradient(gradient: ArrayLike, dim: int = 2) -> Array:
    """The checked ∇T [K/m]."""
    if dim == 2:
        gradient = checks.pair("gradient", gradient, "(x, y) in K/m")  # type: ignore[arg-type, assignment]
    slope = checks.finite_array("gradient", gradient)
    if slope.shape != (dim,):
        raise ValueError("gradient must have one value for each axis of the cell, in K/m.")
    return slope


def total_temperature(
    cell: AnyCell | Mesh,
    chi: Mapping[Phase, ArrayLike],
    gradient: tuple[float, float] = (1.0, 0.0),
    *,
    t_0: float = 0.0,
    meshing: Meshing | None = None,
) -> TotalTemperature:
    """Solve the periodic cell problem for the temperature itself, as an ordinary code would.

    `conductivity` solves for the temperature's fluctuation instead. Here one corner is held, and
    opposite sides differ by the macroscopic temperature, as in `multi_point_constraints`.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two dimensions. For a mesh, see `conductivity`.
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
    cell = as_any_cell(cell, "chi", chi)
    check_plane(cell.dim, "total_temperature")
    matrices = phase_conductivities(cell, chi)
    checks.contrast(np.linalg.eigvalsh(matrices))
    slope = macroscopic_gradient(gradient)
    t_0 = checks.celsius("t_0", t_0)
    mesh = cell.mesh(meshing)
    basis = gauss_basis(mesh)
    local = np.moveaxis(matrices[subdomain_indices(mesh)], 0, -1)[..., None]
    in_voids = np.where(local.any(axis=(0, 1)), 0, VOID * (matrices.max() or 1.0))

    @BilinearForm
    def conduction(t: DiscreteField, v: DiscreteField, _: object) -> Array:
        return dot(mul(local, grad(t)) + in_voids * grad(t), grad(v))

    linear, matrix = slope @ mesh.p, conduction.assemble(basis)
    jumps = linear - ties(basis, "periodic") @ linear  # t_a − t_A, at each node that is tied
    free, mean = constraints(basis, "periodic", GRADIENT)
    borders = (mean @ free).T, mean @ free, np.zeros((len(mean), len(mean)))
    loads = -free.T @ matrix @ jumps[:, None], mean @ (linear - jumps)[:, None]
    t = jumps + free @ solve_bordered(free.T @ matrix @ free, borders, loads)[0][:, 0]
    t += t_0 - t[corners(mesh)[0]]
    flux = -mul(local, basis.interpolate(t).grad) * basis.dx
    return TotalTemperature(t, flux.sum(axis=(1, 2)) / np.prod(cell.size), cell, mesh)
