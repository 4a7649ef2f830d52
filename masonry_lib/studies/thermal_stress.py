"""The linear elastic stress that a temperature field raises in a plane section."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import bsr_array
from scipy.sparse.csgraph import connected_components
from skfem import Basis, ElementTriP2, Mesh, MeshTri, condense, solve

from .. import checks
from ..cells.meshing import regions
from ..checks import Array
from ..homogenization.cell_problem import SYMMETRIC_GRADIENT, strain_matrix
from ..result import Result
from ..transport.meshes import boundary_facets, linear_element

Solid = tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True, eq=False, repr=False)
class ThermalStress(Result):
    """The stress and the displacement that a temperature field raises in a plane section.

    - ``basis``: The quadratic basis. Its first nodes are those of the mesh, and the middles of the
      edges follow.
    - ``displacement``: The displacement as ``[axis, node]``, on the nodes of ``basis``. [m]
    - ``stress``: The stresses xx, yy and xy at the elements' centres, as ``[component, element]``.
      [Pa]
    - ``stiffness``: The stiffness matrix that each element was given, as
      ``[element, row, column]``. [Pa]
    - ``expansion``: The thermal expansion that each element was given, as ``[element, component]``.
      [1/K]
    - ``warming``: The temperature above the stress-free state, on the nodes of ``basis``. [K]
    - ``held``: Which displacements were held at zero, as ``[axis, node]``. [-]
    """

    basis: Basis
    displacement: Array
    stress: Array
    stiffness: Array
    expansion: Array
    warming: Array
    held: Array

    @property
    def principal(self) -> Array:
        """The larger and the smaller principal stress of each element, positive in tension. [Pa]"""
        xx, yy, xy = self.stress
        return np.asarray((xx + yy) / 2 + np.outer([1, -1], np.hypot((xx - yy) / 2, xy)))

    def _rows(self) -> dict[str, str]:
        megapascal = self.principal / 1e6
        return {
            "principal stress": f"{megapascal.min():z.3g} to {megapascal.max():z.3g} MPa",
            "largest displacement": f"{1000 * np.hypot(*self.displacement).max():.2f} mm",
        }


def thermal_stress(
    mesh: Mesh,
    solids: Solid | Mapping[str, Solid],
    warming: ArrayLike,
    supports: Mapping[str, str] | None = None,
) -> ThermalStress:
    """Find the linear elastic stress that a temperature field raises in a plane section.

    It solves ∇·σ = 0 with σ = L (ε − α Δt), in plane stress, on quadratic triangles.

    Parameters
    ----------
    mesh : skfem.MeshTri
        The section, as a mesh of triangles.
    solids : (array, array) or dict
        The pair of the 3×3 stiffness L [Pa] and the three expansions α [1/K], such as the tensors
        of `stiffness` and `expansion`. A dict gives one pair for each subdomain, by its name.
    warming : float or array
        The temperature Δt above the stress-free state: one number, or one for each node. [K]
    supports : dict, optional
        For each supported boundary, by its name, the directions in which it cannot move: "x", "y"
        or "xy". If the section could still shift or turn, that motion is stopped in a way that
        raises no stress. None leaves the section unrestrained.

    Returns
    -------
    ThermalStress
        The ``stress``, the ``principal`` stresses and the ``displacement``.
    """
    linear = linear_element(mesh)
    if not isinstance(mesh, MeshTri):
        raise ValueError(
            "thermal_stress needs triangles. For quadrilaterals, use mesh.to_meshtri()."
        )
    stiffness, expansion = _per_element(mesh, solids)
    rise = checks.finite_array("warming", warming)
    if rise.shape not in [(), (mesh.nvertices,)]:
        raise ValueError(
            f"warming has {rise.size} values, but the mesh has {mesh.nvertices} nodes."
        )
    rise = rise + np.zeros(mesh.nvertices)
    basis = Basis(mesh, ElementTriP2(), intorder=2)
    at_points = np.asarray(basis.with_element(linear).interpolate(rise))
    free_strain = expansion[:, None] * at_points[..., None]  # element, point, component

    b, points = strain_matrix(basis, SYMMETRIC_GRADIENT), basis.dx.size
    blocks = (basis.dx[..., None, None] * stiffness[:, None]).reshape(points, 3, 3)
    weighted = b.T @ bsr_array((blocks, np.arange(points), np.arange(points + 1))).tocsr()
    matrix, held = weighted @ b, _held_displacements(basis, supports or {})
    u = solve(*condense(matrix.tocsr(), weighted @ free_strain.ravel(), D=np.flatnonzero(held)))
    elastic = ((b @ u).reshape(free_strain.shape) - free_strain).mean(axis=1)
    stress = np.einsum("eij,ej->ie", stiffness, elastic)
    nodal = np.append(rise, rise[mesh.facets].mean(axis=0))
    return ThermalStress(basis, u.reshape(2, -1), stress, stiffness, expansion, nodal, held)


def _per_element(mesh: Mesh, solids: Solid | Mapping[str, Solid]) -> tuple[Array, Array]:
    stiffness, expansion = np.empty((mesh.nelements, 3, 3)), np.empty((mesh.nelements, 3))
    parts: list[tuple[Solid, Array]] = regions(mesh, "solids", solids)
    for solid, elements in parts:
        pair = checks.pair("A solid", solid, "(3×3 stiffness in Pa, 3 expansions in 1/K)")
        matrix, alpha = (checks.finite_array("A solid", part) for part in pair)
        if (matrix.shape, alpha.shape) != ((3, 3), (3,)) or np.linalg.eigvalsh(matrix)[0] <= 0:
            raise ValueError("A solid is a positive 3×3 stiffness in Pa and 3 expansions in 1/K.")
        stiffness[elements], expansion[elements] = matrix, alpha
    checks.contrast(np.diagonal(stiffness, axis1=1, axis2=2))
    return stiffness, expansion


def _held_displacements(basis: Basis, supports: Mapping[str, str]) -> Array:
    """The supports, and in each piece of the mesh just enough more to stop its rigid motions."""
    mesh, held = basis.mesh, np.zeros((2, basis.N), dtype=bool)
    for name, directions in supports.items():
        nodes = basis.get_dofs(boundary_facets(mesh, name)).all()
        for axis in checks.choice(f"supports[{name!r}]", directions, ("x", "y", "xy")):
            held["xy".index(axis), nodes] = True
    count, piece = connected_components(mesh.p2t.T @ mesh.p2t, directed=False)
    piece = np.append(piece, piece[mesh.facets[0]])  # the middles of the edges follow the corners
    x, y = (basis.doflocs - basis.doflocs.mean(axis=1, keepdims=True)) / np.ptp(basis.doflocs)
    ones, zeros = np.ones(basis.N), np.zeros(basis.N)
    rigid = np.array([[ones, zeros], [zeros, ones], [-y, x]]).reshape(3, -1)  # two shifts, a turn
    for index in range(count):
        motions = rigid * np.tile(piece == index, 2)
        for _ in range(3):
            stopped = motions[:, held.ravel()]
            eigenvalues, eigenvectors = np.linalg.eigh(stopped @ stopped.T)
            if eigenvalues[0] < 1e-12 * max(eigenvalues[-1], 1):
                held.ravel()[np.abs(eigenvectors[:, 0] @ motions).argmax()] = True
    return held
