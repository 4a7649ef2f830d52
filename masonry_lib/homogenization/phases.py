"""The materials or conductivities of a cell's phases. Voids are still air, unless given."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..cells.mesh_cell import AnyCell
from ..checks import Array
from ..materials.material import Material, phase_materials
from ..materials.voids import void_conductivity, void_material


def cell_materials(cell: AnyCell, phases: Mapping[Any, Material]) -> list[Material]:
    """The checked material of each of the cell's phases."""
    if cell.void and isinstance(phases, Mapping):
        phases = {"air": void_material(*cell.void), **phases}
    return phase_materials(phases, cell.phases)


def phase_conductivities(cell: AnyCell, chi: Mapping[Any, ArrayLike]) -> Array:
    """The checked conductivity matrix of each of the cell's phases."""
    if cell.void and isinstance(chi, Mapping):
        chi = {"air": void_conductivity(*cell.void), **chi}
    values = zip(cell.phases, checks.per_phase("chi", chi, cell.phases), strict=True)
    return np.array([_matrix(f"chi[{phase!r}]", value, cell.dim) for phase, value in values])


def _matrix(name: str, value: ArrayLike, dim: int) -> Array:
    """A phase's conductivity as a checked matrix [W/(m K)]."""
    if hasattr(value, "chi"):
        raise ValueError(f"{name} is a material. Give its conductivity: material.chi(phi).")
    if not isinstance(value, list | tuple) and np.ndim(value) == 0:
        return checks.number(name, value, "W/(m K)", low=0) * np.eye(dim)
    array = checks.finite_array(name, value)
    matrix = np.diag(array) if array.shape == (dim,) else array
    if matrix.shape != (dim, dim):
        along = "a pair (χ_x, χ_y)" if dim == 2 else "a triple (χ_x, χ_y, χ_z)"
        raise ValueError(f"{name} must be a number, {along} or a {dim}×{dim} matrix.")
    if matrix.any() and not (np.allclose(matrix, matrix.T) and np.linalg.eigvalsh(matrix)[0] > 0):
        raise ValueError(f"{name} must be symmetric and positive in every direction, or all zero.")
    return matrix
