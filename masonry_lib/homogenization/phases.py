"""The materials or conductivities of a cell's phases. A wall's air voids bring their own."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..cells.cell import Phase
from ..cells.mesh_cell import AnyCell
from ..checks import Array, T
from ..materials.material import Material, phase_materials
from ..materials.voids import void_conductivity, void_material


def cell_materials(cell: AnyCell, phases: Mapping[Phase, Material]) -> list[Material]:
    """The checked material of each of the cell's phases."""
    return phase_materials(_with_air(cell, phases, void_material), cell.phases)


def phase_conductivities(cell: AnyCell, chi: Mapping[Phase, ArrayLike]) -> Array:
    """The checked conductivity matrix of each of the cell's phases."""
    given = checks.per_phase("chi", _with_air(cell, chi, void_conductivity), cell.phases)
    values = zip(cell.phases, given, strict=True)
    return np.array([_matrix(f"chi[{phase!r}]", value, cell.dim) for phase, value in values])


def _with_air(
    cell: AnyCell, given: Mapping[Phase, T], of_void: Callable[[float, float], T]
) -> Mapping[Any, T]:
    """The given values, with a default for the phase "air" if the cell has voids."""
    if cell.void and isinstance(given, Mapping):
        return dict([("air", of_void(*cell.void)), *given.items()])
    return given


def _matrix(name: str, value: ArrayLike, dim: int) -> Array:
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
