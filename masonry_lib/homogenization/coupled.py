"""The effective matrix of heat and moisture transport together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem import Mesh

from .. import checks
from ..cells.cell import Cell, Phase, as_cell
from ..cells.meshing import Meshing
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..materials.effective import kunzel_matrix, pressure_slopes
from ..materials.laws import evaluate
from ..materials.material import Material, phase_materials
from ..summary import Summary, matrix_text
from .cell_problem import GRADIENT, TWO_GRADIENTS, CellProblem, Solution
from .corner_contacts import corner_excess, has_corners, warn_of_corners
from .two_phases import TwoPhases

TIGHT = 1e-12  # the share of the most open phase that a watertight one is solved with
QUANTITIES = ("conduction of heat", "transport of water")


@dataclass(frozen=True, eq=False, repr=False)
class TransportMatrix(Summary):
    """(heat flux x, y, water flux x, y) = −``tensor`` (t,x  t,y  φ,x  φ,y), in SI units.

    ``fluctuation[load, field, node]`` holds t* and φ* under each of the four unit gradients.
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
        """The 2×2 χ_hom in W/(m K) once the mean water flux has died away."""
        k = self.tensor
        if not k[2:].any():
            return k[:2, :2]
        return k[:2, :2] - k[:2, 2:] @ np.linalg.solve(k[2:, 2:], k[2:, :2])

    def _rows(self) -> dict[str, str]:
        visible = np.abs(self.tensor) > 1e-6 * np.kron(
            np.abs(self.tensor[::2, ::2]), np.ones((2, 2))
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
    """Homogenize Künzel's fluxes for small gradients about the state ``t`` in °C and ``phi``."""
    materials = phase_materials(phases, as_cell(cell).phases)
    t, phi = checks.celsius("t", t), checks.humidity("phi", phi)
    mesh = cell.mesh(meshing)
    local = np.array([material.transport(t, phi) for material in materials])
    solution = _solve(CellProblem(mesh, TWO_GRADIENTS, boundary), local)
    for field, quantity in enumerate(QUANTITIES):
        own = slice(2 * field, 2 * field + 2)
        alone = Solution(solution.matrix[own, own], np.eye(2), solution.fluctuation[own, [field]])
        matrices = _isotropic(local[:, field, field])
        excess = corner_excess(cell, matrices, GRADIENT, boundary, alone, mesh)
        warn_of_corners(excess, quantity, stacklevel=2)
    return TransportMatrix(solution.matrix, t, phi, boundary, cell, mesh, solution.fluctuation)


class CoupledCell:
    """Gives `transport_matrix` at many states. Phases of the same material count as one."""

    def __init__(
        self, cell: Cell, mesh: Mesh, boundary: str, materials: Sequence[Material]
    ) -> None:
        self.cell, self.mesh, self.boundary = cell, mesh, boundary
        self._plain = CellProblem(mesh, GRADIENT, boundary)
        is_other = [material is not materials[0] for material in materials]
        self._other = int(np.argmax(is_other))
        self.two_phases = None
        if len(set(map(id, materials))) <= 2:
            self.two_phases = TwoPhases(
                lambda ratio: self._plain.solve(_isotropic(np.where(is_other, ratio, 1))).matrix
            )

    def tensors(self, materials: Sequence[Material], t: Array, phi: Array) -> Array:
        """The matrices ``[t, phi, row, column]``, for ``phi`` above zero."""
        local = _local_matrices(materials, t, phi)
        if self.two_phases is None:
            return np.array([[_solve(self._both, one).matrix for one in row] for row in local])
        # With heat counted as the water that it evaporates, and both fields as the vapour pressure
        # that they raise, a phase's matrix is symmetric.
        h_v = water.evaporation_heat(t[:, None] + ZERO_CELSIUS)
        slopes = np.stack(np.broadcast_arrays(*pressure_slopes(t[:, None], phi)), axis=-1)
        units = np.stack([h_v, np.ones_like(h_v)], axis=-1)[..., :, None] * slopes[..., None, :]
        regular, passes = _regular(local)
        first, other = (regular[:, :, phase] / units for phase in (0, self._other))
        units[..., 1, 1] *= passes
        tensors = self.two_phases.coupled(first, other) * units[..., :, None, :, None]
        return tensors.reshape(t.size, phi.size, 2 * tensors.shape[-1], -1)

    def check_corners(self, materials: Sequence[Material], t: Array, phi: Array) -> None:
        """Warn as `transport_matrix` does, at the states where the phases differ most."""
        if not has_corners(self.cell, self.boundary):
            return
        local = _regular(_local_matrices(materials, t, phi))[0].reshape(-1, len(materials), 2, 2)
        for field, quantity in enumerate(QUANTITIES):
            values = local[:, :, field, field]
            matrices = _isotropic(values[np.ptp(np.log(values), axis=1).argmax()])
            solution = self._plain.solve(matrices)
            excess = corner_excess(
                self.cell, matrices, GRADIENT, self.boundary, solution, self.mesh
            )
            warn_of_corners(excess, f"{quantity} at some humidities", stacklevel=3)

    @cached_property
    def _both(self) -> CellProblem:
        return CellProblem(self.mesh, TWO_GRADIENTS, self.boundary)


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


def _isotropic(values: Array) -> Array:
    return np.asarray(values[:, None, None] * np.eye(2))
