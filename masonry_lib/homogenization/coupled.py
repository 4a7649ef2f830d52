"""The effective matrix of heat and moisture transport together."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..cells.cell import Cell, Phase, as_cell
from ..cells.meshing import Meshing
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..materials.effective import DRIEST, kunzel_matrix, pressure_slopes
from ..materials.laws import evaluate
from ..materials.material import Material
from ..result import Result
from ..summary import matrix_text
from .cell_problem import GRADIENT, TWO_GRADIENTS, CellProblem, Solution, gradients
from .constraints import BOUNDARIES
from .corner_contacts import corner_excess, has_corners, warn_of_corners
from .homogenized import refined
from .many_phases import ManyPhases
from .phases import cell_materials
from .pixels import PixelProblem
from .two_phases import TwoPhases

TIGHT = 1e-12  # the share of the most open phase that a watertight one is solved with
QUANTITIES = ("conduction of heat", "transport of water")

# A curve is a few numbers, and depends on a cell's shape alone: other materials can use it again.
_CURVES: dict[tuple[str, bytes], TwoPhases] = {}


@dataclass(frozen=True, eq=False, repr=False)
class TransportMatrix(Result):
    """The effective matrix of coupled heat and moisture transport at one state.

    Attributes
    ----------
    tensor : array
        The matrix K in (heat flux, water flux) = −K (∇t, ∇φ). Each flux and each gradient has one
        component for each axis, so K is 4×4 for a plane cell and 6×6 in 3D. The heat rows are in
        [W/(m K)] and [W/m]. The water rows are in [kg/(m s K)] and [kg/(m s)].
    t : float
        The temperature of the state. [°C]
    phi : float
        The relative humidity of the state. [-]
    boundary : str
        What held on the cell's boundary: "periodic", "temperature" or "flux".
    cell : Cell
        The cell that was solved.
    mesh : skfem.Mesh
        The cell's mesh.
    fluctuation : array
        The fluctuations t* [K] and φ* [-] under each unit gradient, as ``[load, field, node]``.
    """

    tensor: Array
    t: float
    phi: float
    boundary: str
    cell: Cell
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
        visible = np.abs(self.tensor) > 1e-6 * np.kron(
            np.abs(self.tensor[::n, ::n]), np.ones((n, n))
        )
        return {
            "state": f"t = {self.t:g} °C, φ = {self.phi:g}",
            "matrix": matrix_text(self.tensor * visible, ".3e"),
            "boundary": self.boundary,
        }


def transport_matrix(
    cell: Cell,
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
    cell : Cell
        The masonry, in two or three dimensions.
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
    materials = cell_materials(as_cell(cell), phases)
    t, phi = checks.celsius("t", t), checks.humidity("phi", phi)
    mesh = cell.mesh(meshing)
    if cell.dim == 3:
        boundary = checks.choice("boundary", boundary, BOUNDARIES)
        solution = _iterate(refined(cell, meshing), boundary, materials, t, max(phi, DRIEST))
        return TransportMatrix(solution.matrix, t, phi, boundary, cell, mesh, solution.fluctuation)
    local = np.array([material.transport(t, phi) for material in materials])
    solution = _solve(CellProblem(mesh, TWO_GRADIENTS, boundary), local)
    for field, quantity in enumerate(QUANTITIES):
        own = slice(2 * field, 2 * field + 2)
        alone = Solution(solution.matrix[own, own], np.eye(2), solution.fluctuation[own, [field]])
        matrices = _isotropic(local[:, field, field])
        excess = corner_excess(cell, matrices, GRADIENT, boundary, alone, mesh)
        warn_of_corners(excess, quantity)
    return TransportMatrix(solution.matrix, t, phi, boundary, cell, mesh, solution.fluctuation)


class CoupledCell:
    """Gives `transport_matrix` at many states, from a few plain cell problems.

    Phases of the same material count as one. ``solved`` is called after each cell problem.
    """

    def __init__(
        self,
        cell: Cell,
        meshing: Meshing | None,
        boundary: str,
        materials: Sequence[Material],
        solved: Callable[[], object],
    ) -> None:
        self.cell, self._solved = cell, solved
        self.boundary = checks.choice("boundary", boundary, BOUNDARIES)
        self._grid = refined(cell, meshing)
        self.mesh = cell.mesh(meshing) if cell.dim == 2 else None
        self._meshed = self.mesh and CellProblem(self.mesh, GRADIENT, boundary)
        is_other = [material is not materials[0] for material in materials]
        self._other = int(np.argmax(is_other))
        self._two_phases, self._many_phases = None, ManyPhases(self._grid, self._plain)
        if len(set(map(id, materials))) <= 2:
            grid = self._grid
            shape = [*grid.lines, np.take(is_other, grid.labels), np.array([grid.is_wall])]
            key = boundary, hashlib.sha256(b"|".join(part.tobytes() for part in shape)).digest()
            if key not in _CURVES:
                _CURVES[key] = TwoPhases(lambda r: self._plain(np.where(is_other, r, 1)).matrix)
            self._two_phases = _CURVES[key]

    def tensors(self, materials: Sequence[Material], t: Array, phi: Array) -> Array:
        """The matrices ``[t, phi, row, column]``, for ``phi`` above zero."""
        regular, passes = _regular(_local_matrices(materials, t, phi))
        units = np.einsum("...a,...b->...ab", *_symmetric_units(t[:, None], phi))
        symmetric = regular / units[:, :, None]
        if self._two_phases:
            tensors = self._two_phases.coupled(symmetric[:, :, 0], symmetric[:, :, self._other])
        else:
            tensors = self._many_phases.coupled(symmetric)
        units[..., 1, 1] *= passes
        tensors = tensors * units[..., :, None, :, None]
        return tensors.reshape(t.size, phi.size, 2 * tensors.shape[-1], -1)

    def _plain(self, values: Array) -> Solution:
        matrices, operator = _isotropic(values, self.cell.dim), gradients(1, self.cell.dim)
        if self._meshed:
            solution = self._meshed.solve(matrices)
        else:
            solution = PixelProblem(self._grid, matrices, operator, self.boundary).solve()
        self._solved()
        return solution

    def check_corners(self, materials: Sequence[Material], t: Array, phi: Array) -> None:
        """Warn as `transport_matrix` does, at the states where the phases differ most."""
        if not has_corners(self.cell, self.boundary):
            return
        local = _regular(_local_matrices(materials, t, phi))[0].reshape(-1, len(materials), 2, 2)
        for field, quantity in enumerate(QUANTITIES):
            values = local[:, :, field, field]
            furthest = values[np.ptp(np.log(values), axis=1).argmax()]
            matrices, solution = _isotropic(furthest), self._plain(furthest)
            excess = corner_excess(
                self.cell, matrices, GRADIENT, self.boundary, solution, self.mesh
            )
            warn_of_corners(excess, f"{quantity} at some humidities")


def _symmetric_units(t: ArrayLike, phi: ArrayLike) -> tuple[Array, Array]:
    """The units of the two fluxes and of the two fields in which a phase's matrix is symmetric.

    Heat is counted as the water that it evaporates, and each field as the vapour pressure that it
    raises.
    """
    h_v = water.evaporation_heat(np.add(t, ZERO_CELSIUS))
    slopes = np.stack(np.broadcast_arrays(*pressure_slopes(t, phi)), axis=-1)
    return np.stack([h_v, np.ones_like(h_v)], axis=-1), slopes


def _iterate(
    cell: Cell, boundary: str, materials: Sequence[Material], t: float, phi: float
) -> Solution:
    """Solve for both fields by iteration, which needs matrices that are symmetric and balanced."""
    regular, passes = _regular(np.array([material.transport(t, phi) for material in materials]))
    fluxes, fields = _symmetric_units(t, phi)
    size = np.sqrt(np.diag(regular.max(axis=0)) / fluxes / fields)
    fluxes, fields, n = fluxes * size, fields * size, cell.dim
    matrices = np.kron(regular / np.outer(fluxes, fields), np.eye(n))
    matrix, macro, fluctuation = PixelProblem(cell, matrices, gradients(2, n), boundary).solve()
    matrix = matrix * np.outer(fluxes.repeat(n), fields.repeat(n))
    matrix[n:, n:] *= passes
    return Solution(matrix, macro, fluctuation * (fields.repeat(n)[:, None] / fields)[..., None])


def _local_matrices(materials: Sequence[Material], t: Array, phi: Array) -> Array:
    """`Material.transport` as ``[t, phi, phase, row, column]``."""
    kelvin, matrices = t[:, None] + ZERO_CELSIUS, []
    for material in materials:
        in_air = evaluate(material.air_permeability, kelvin)
        checks.number(f"air_permeability of {material.name}", in_air.min(), low=0)
        delta = in_air * material.vapour_openness(phi)
        chi, liquid = material.chi(phi), np.maximum(material.liquid_conductivity(phi), 0)
        latent = water.evaporation_heat(kelvin) * delta
        matrices.append(kunzel_matrix(t[:, None], phi, chi, latent, delta, liquid))
    return np.stack(matrices, axis=2)


def _solve(problem: CellProblem, local: Array) -> Solution:
    """Solve a cell problem of two gradients for the phases' 2×2 matrices."""
    regular, passes = _regular(local)
    solution = problem.solve([np.kron(matrix, np.eye(2)) for matrix in regular])
    solution.matrix[2:, 2:] *= passes
    return solution


def _regular(local: Array) -> tuple[Array, Array]:
    """``local[..., phase, 2, 2]`` with a stand-in for no water flux, and whether any phase has one.

    If none has, the fields do not interact, and the caller drops what the stand-in gave.
    """
    regular, most_open = local.copy(), local[..., 1, 1].max(axis=-1, keepdims=True)
    least = np.where(most_open > 0, TIGHT * most_open, TIGHT)
    regular[..., 1, 1] = np.maximum(local[..., 1, 1], least)
    return regular, most_open[..., 0] > 0


def _isotropic(values: Array, dim: int = 2) -> Array:
    return np.asarray(values[:, None, None] * np.eye(dim))
