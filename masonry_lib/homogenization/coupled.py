"""The effective matrix of heat and moisture transport together."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..cells.cell import Cell, Phase
from ..cells.mesh_cell import AnyCell, MeshCell, as_any_cell
from ..cells.meshing import Meshing, subdomain_indices
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..materials.effective import DRIEST
from ..materials.material import Material, pressure_slopes
from ..result import Result
from ..summary import matrix_text
from .cell_problem import GRADIENT, CellProblem, Solution, gradients
from .constraints import BOUNDARIES
from .corner_contacts import corner_excess, has_corners, warn_of_corners
from .many_phases import ManyPhases
from .phases import cell_materials
from .pixels import PixelProblem, element_grid
from .two_phases import TwoPhases

TIGHT = 1e-12  # the share of the most open phase that a watertight one is solved with
QUANTITIES = ("conduction of heat", "transport of water")

Solver = Callable[[Array], Solution]

# A curve is a few numbers, and depends on a cell's shape alone: other materials can use it again.
_TWO_PHASE_CACHE: dict[tuple[str, bytes], TwoPhases] = {}


@dataclass(frozen=True, eq=False, repr=False)
class TransportMatrix(Result):
    """The effective matrix of coupled heat and moisture transport at one state.

    - ``tensor``: The matrix K in (heat flux, water flux) = −K (∇t, ∇φ). Each flux and each gradient
      has one component for each axis, so K is 4×4 for a plane cell and 6×6 in 3D. The heat rows are
      in [W/(m K)] and [W/m]. The water rows are in [kg/(m s K)] and [kg/(m s)].
    - ``t``: The temperature of the state. [°C]
    - ``phi``: The relative humidity of the state. [-]
    - ``boundary``: What held on the cell's boundary: "periodic", "temperature" or "flux".
    - ``cell``: The cell that was solved.
    - ``mesh``: The cell's mesh.
    - ``fluctuation``: The fluctuations t* [K] and φ* [-] under each unit gradient, as
      ``[load, field, node]``.
    """

    tensor: Array
    t: float
    phi: float
    boundary: str
    cell: AnyCell
    mesh: Mesh
    fluctuation: Array

    @property
    def sealed_conductivity(self) -> Array:
        """The matrix χ_hom that holds once the mean water flux has died away. [W/(m K)]"""
        k, n = self.tensor, self.cell.dim
        if not k[n:].any():
            return k[:n, :n]
        return k[:n, :n] - k[:n, n:] @ np.linalg.solve(k[n:, n:], k[n:, :n])

    def _rows(self) -> dict[str, str]:
        n = self.cell.dim
        block_sizes = np.kron(np.abs(self.tensor[::n, ::n]), np.ones((n, n)))
        shown = np.where(np.abs(self.tensor) > 1e-6 * block_sizes, self.tensor, 0)
        return {
            "state": f"t = {self.t:g} °C, φ = {self.phi:g}",
            "matrix": matrix_text(shown, ".3e"),
            "boundary": self.boundary,
        }


def transport_matrix(
    cell: AnyCell | Mesh,
    phases: Mapping[Phase, Material],
    t: float = 20.0,
    phi: float = 0.8,
    boundary: str = "periodic",
    *,
    meshing: Meshing | None = None,
) -> TransportMatrix:
    """Find the effective matrix of coupled heat and moisture transport in a cell.

    It homogenizes Künzel's fluxes (section 4.1 of the paper) for small gradients about one state.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two or three dimensions. For a mesh, see `conductivity`.
    phases : dict
        The `Material` of each phase, by the phase's name.
    t : float
        The temperature of the state. [°C]
    phi : float
        The relative humidity of the state, from 0 to 1. [-]
    boundary : str
        What holds on the cell's boundary: "periodic", "temperature" or "flux". See `conductivity`.
    meshing : Meshing, optional
        How finely blocks and joints are divided. None takes the default of `Cell.mesh`.

    Returns
    -------
    TransportMatrix
        The effective ``tensor``, and the fluctuation fields behind it.
    """
    cell = as_any_cell(cell, "phases", phases)
    materials = cell_materials(cell, phases)
    t, phi = checks.celsius("t", t), checks.humidity("phi", phi)
    mesh, solve = cell.mesh(meshing), _solver(cell, meshing, gradients(2, cell.dim), boundary)
    # The iteration in 3D needs symmetric matrices, and at φ = 0 no units make them so.
    state = max(phi, DRIEST) if cell.dim == 3 else phi
    local = np.array([material.transport(t, state) for material in materials])
    matrix, fluctuation = _solve_both_fields(solve, local, t, max(phi, DRIEST), cell.dim)
    if has_corners(cell, boundary):
        for field, quantity in enumerate(QUANTITIES):
            loads = slice(2 * field, 2 * field + 2)
            alone = Solution(matrix[loads, loads], np.eye(2), fluctuation[loads, [field]])
            matrices = _isotropic(local[:, field, field])
            excess = corner_excess(cell, matrices, GRADIENT, boundary, alone, meshing)
            warn_of_corners(excess, quantity)
    return TransportMatrix(matrix, t, phi, boundary, cell, mesh, fluctuation)


class CoupledCell:
    """Gives `transport_matrix` at many states, from a few plain cell problems.

    Phases of the same material count as one. ``on_solved`` is called after each cell problem.
    """

    def __init__(
        self,
        cell: AnyCell,
        meshing: Meshing | None,
        boundary: str,
        materials: Sequence[Material],
        on_solved: Callable[[], object],
    ) -> None:
        self.cell, self.meshing, self.boundary = cell, meshing, boundary
        self._on_solved = on_solved
        self._solve = _solver(cell, meshing, gradients(1, cell.dim), boundary)
        elements = element_grid(cell, meshing) if isinstance(cell, Cell) else cell.mesh(meshing)
        is_second = [material is not materials[0] for material in materials]
        self._second = int(np.argmax(is_second))
        self._many_phases = ManyPhases(elements, self._solve_conduction)
        self._two_phases = None
        if len(set(map(id, materials))) <= 2:
            key = boundary, _shape_digest(elements, is_second)
            if key not in _TWO_PHASE_CACHE:
                _TWO_PHASE_CACHE[key] = TwoPhases(
                    lambda contrast: self._solve_conduction(np.where(is_second, contrast, 1)).matrix
                )
            self._two_phases = _TWO_PHASE_CACHE[key]

    def tensors(self, materials: Sequence[Material], t: Array, phi: Array) -> Array:
        """The matrices ``[t, phi, row, column]``, for ``phi`` above zero."""
        regular, passes_water = _regularized(_local_matrices(materials, t, phi))
        units = np.einsum("...a,...b->...ab", *_symmetric_units(t[:, None], phi))
        symmetric = regular / units[:, :, None]
        if self._two_phases:
            tensors = self._two_phases.coupled(symmetric[:, :, 0], symmetric[:, :, self._second])
        else:
            tensors = self._many_phases.coupled(symmetric)
        units[~passes_water, 1, 1] = 0
        tensors = tensors * units[..., :, None, :, None]
        return tensors.reshape(t.size, phi.size, 2 * tensors.shape[-1], -1)

    def _solve_conduction(self, values: Array) -> Solution:
        solution = self._solve(_isotropic(values, self.cell.dim))
        self._on_solved()
        return solution

    def warn_of_corners(self, materials: Sequence[Material], t: Array, phi: Array) -> None:
        """Warn as `transport_matrix` does, at the states where the phases differ most."""
        cell, boundary = self.cell, self.boundary
        if not has_corners(cell, boundary):
            return
        local, _ = _regularized(_local_matrices(materials, t, phi))
        for field, quantity in enumerate(QUANTITIES):
            values = local[..., field, field].reshape(-1, len(materials))
            furthest = values[np.ptp(np.log(values), axis=1).argmax()]
            matrices, solution = _isotropic(furthest), self._solve_conduction(furthest)
            excess = corner_excess(cell, matrices, GRADIENT, boundary, solution, self.meshing)
            warn_of_corners(excess, f"{quantity} at some humidities")


def _shape_digest(elements: Cell | Mesh, is_second: list[bool]) -> bytes:
    """A fingerprint of the elements, and of which of two materials each one holds."""
    if isinstance(elements, Cell):
        shape = [*elements.lines, np.take(is_second, elements.labels), elements.is_wall]
    else:
        shape = [elements.p, elements.t, np.take(is_second, subdomain_indices(elements))]
    return hashlib.sha256(b"|".join(np.asarray(part).tobytes() for part in shape)).digest()


def _solver(cell: AnyCell, meshing: Meshing | None, operator: Array, boundary: str) -> Solver:
    """From the phases' matrices to the solution. A grid in 3D is solved without a mesh."""
    checks.choice("boundary", boundary, BOUNDARIES)
    if isinstance(cell, MeshCell) or cell.dim == 2:
        return CellProblem(cell.mesh(meshing), operator, boundary).solve
    grid = element_grid(cell, meshing)
    return lambda matrices: PixelProblem(grid, matrices, operator, boundary).solve()


def _symmetric_units(t: ArrayLike, phi: ArrayLike) -> tuple[Array, Array]:
    """The units of the two fluxes and of the two fields in which a phase's matrix is symmetric.

    Heat is counted as the water that it evaporates, and each field as the vapour pressure that it
    raises.
    """
    h_v = water.evaporation_heat(np.add(t, ZERO_CELSIUS))
    slopes = np.stack(np.broadcast_arrays(*pressure_slopes(t, phi)), axis=-1)
    return np.stack([h_v, np.ones_like(h_v)], axis=-1), slopes


def _solve_both_fields(
    solve: Solver, local: Array, t: float, phi: float, dim: int
) -> tuple[Array, Array]:
    """The effective matrix and the fluctuations, solved in units that balance heat and water."""
    regular, passes_water = _regularized(local)
    fluxes, fields = _symmetric_units(t, phi)
    size = np.sqrt(np.diag(regular.max(axis=0)) / fluxes / fields)
    fluxes, fields = fluxes * size, fields * size
    matrix, _, fluctuation = solve(np.kron(regular / np.outer(fluxes, fields), np.eye(dim)))
    matrix = matrix * np.outer(fluxes.repeat(dim), fields.repeat(dim))
    if not passes_water:
        matrix[dim:, dim:] = 0
    return matrix, fluctuation * (fields.repeat(dim)[:, None] / fields)[..., None]


def _local_matrices(materials: Sequence[Material], t: Array, phi: Array) -> Array:
    """`Material.transport` as ``[t, phi, phase, row, column]``."""
    return np.stack([material.transport(t[:, None], phi) for material in materials], axis=2)


def _regularized(local: Array) -> tuple[Array, Array]:
    """``local[..., phase, 2, 2]`` with watertight phases made slightly open.

    Also returns whether any phase passes water. If none does, the fields do not interact, and the
    caller zeroes the water flux.
    """
    regular, most_open = local.copy(), local[..., 1, 1].max(axis=-1, keepdims=True)
    least = np.where(most_open > 0, TIGHT * most_open, TIGHT)
    regular[..., 1, 1] = np.maximum(local[..., 1, 1], least)
    return regular, most_open[..., 0] > 0


def _isotropic(values: Array, dim: int = 2) -> Array:
    return np.asarray(values[:, None, None] * np.eye(dim))
