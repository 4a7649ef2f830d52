"""A cell that the user has meshed: a rectangle or a box, whose subdomains are its phases."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from skfem import ElementHex1, ElementQuad1, ElementTetP1, ElementTriP1, Mesh

from ..checks import Array
from ..result import Result
from .cell import Cell, Phase, as_cell
from .meshing import Meshing, gauss_basis, regions, subdomain_indices
from .sides import SIDES, side_facets, side_shares

MAX_MISMATCH = 0.02  # of a side: how far two meshes of the same hole may differ


@dataclass(frozen=True, eq=False, repr=False)
class MeshCell(Result):
    """A checked mesh, with those attributes of a `Cell` that the solvers use.

    The ``fractions`` are shares of the box, so with holes they add up to less than 1.
    """

    _mesh: Mesh
    size: tuple[float, ...]
    dim: int
    phases: tuple[Hashable, ...]
    fractions: dict[Hashable, float]
    joints = void = None

    def mesh(self, meshing: Meshing | None = None) -> Mesh:
        """The user's nodes and elements, with the `SIDES` as boundaries."""
        if meshing is not None:
            raise ValueError("A mesh takes no meshing. For a finer one, give mesh.refined().")
        return self._mesh

    def _rows(self) -> dict[str, str]:
        rows = {"size": " × ".join(f"{side:.4g} m" for side in self.size)}
        return rows | {f"fraction of {k}": f"{v:.4f}" for k, v in self.fractions.items()}


AnyCell = Cell | MeshCell


def as_any_cell(cell: AnyCell | Mesh, name: str, values: Mapping[Phase, object]) -> AnyCell:
    """Check a cell or a mesh. A mesh's phases are the subdomains that ``values`` has."""
    if not isinstance(cell, Mesh):
        return cell if isinstance(cell, MeshCell) else as_cell(cell)
    if cell.elem not in (ElementTriP1, ElementQuad1, ElementTetP1, ElementHex1):
        raise ValueError(
            f"cell is a {type(cell).__name__}. It needs linear triangles, quadrilaterals, "
            "tetrahedra or hexahedra."
        )
    if not isinstance(values, Mapping):
        raise ValueError(f"{name} must be a dict with a value for each of the mesh's subdomains.")
    phases: list[tuple[Phase, Array]] = regions(cell, name, {key: key for key in values})
    mesh = type(cell)(cell.p, cell.t).with_subdomains(dict(phases))
    mesh = mesh.with_boundaries(side_facets(cell))
    _check_box(mesh)
    size = np.ptp(mesh.p, axis=1)
    shares = np.bincount(subdomain_indices(mesh), gauss_basis(mesh).dx.sum(axis=1)) / size.prod()
    if shares.sum() > 1 + 1e-6:
        raise ValueError(f"Elements overlap: together they fill {shares.sum():.2%} of the cell.")
    fractions = dict(zip(mesh.subdomains, shares.tolist(), strict=True))
    return MeshCell(mesh, tuple(size.tolist()), mesh.dim(), tuple(fractions), fractions)


def _check_box(mesh: Mesh) -> None:
    """Check that the mesh is in one piece, and that its opposite sides are alike."""
    for axis, sides in enumerate(SIDES[: mesh.dim()]):
        low, high = (side_shares(mesh, axis, side) for side in sides)
        offset = (mesh.p - mesh.p.min(axis=1)[:, None]) @ (high - low) / np.ptp(mesh.p, axis=1)
        mismatch = np.abs([high.sum() - low.sum(), *np.delete(offset, axis)]).max()
        if mismatch >= MAX_MISMATCH * min(low.sum(), high.sum()):
            raise ValueError(
                f"The mesh is no rectangle or box along the axes: it fills {low.sum():.0%} of "
                f"the {sides[0]} side, and {high.sum():.0%} of the {sides[1]} side. A hole that "
                "reaches one side must go on at the same place on the other."
            )
    links = np.tile(mesh.t[0], len(mesh.t)), mesh.t.ravel()
    graph = coo_array((np.ones(mesh.t.size), links), shape=(mesh.p.shape[1],) * 2)
    if (pieces := connected_components(graph, directed=False)[0]) > 1:
        raise ValueError(
            f"The mesh falls into {pieces} pieces that share no nodes, or has unused nodes. Fuse "
            "its parts, as Gmsh's BooleanFragments does. Mesh a gap as a phase of its own."
        )
