"""How a cell's grid is divided into elements, and the subdomains of a mesh."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from skfem import Basis, ElementHex1, Mesh, MeshHex, MeshQuad
from skfem.quadrature import get_quadrature

from .. import checks
from ..checks import Array, Key, T
from .sides import side_facets

MAX_ELEMENTS = 1_200_000


@dataclass(frozen=True)
class Meshing:
    """How finely a cell is divided into elements. Any ``meshing`` argument takes one.

    Parameters
    ----------
    block : int
        The number of elements across a block. Where the head joint of another course divides a
        block, each part gets this many. Each pixel of a picture also gets this many a side.
    joint : int
        The number of elements across a joint.
    grading : float
        From 1 to 4. A grading of 1 spaces the elements evenly. A larger one crowds them towards the
        corners of the blocks, where the fields are singular. [-]

    Examples
    --------
    >>> import masonry_lib as ml
    >>> mesh = ml.stack_bond().mesh(ml.Meshing(block=5, joint=2))
    >>> print(mesh.nelements)
    49
    """

    block: int = 24
    joint: int = 12
    grading: float = 2.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "block", checks.whole("block", self.block, high=2000))
        object.__setattr__(self, "joint", checks.whole("joint", self.joint, high=2000))
        checks.number("grading", self.grading, low=1, high=4)

    def divide(self, lines: Array, joint_width: float) -> Array:
        """Internal: the mesh lines along one axis, given the cell's."""
        across_block = _graded(np.linspace(0, 1, self.block + 1), self.grading)
        across_joint = _graded(np.linspace(0, 1, self.joint + 1), self.grading)
        half_joint = np.linspace(0, 1, math.ceil(self.joint / 2) + 1) ** self.grading
        pieces = []
        for start, end in zip(lines[:-1], lines[1:], strict=True):
            width = end - start
            spacing = across_joint if width <= joint_width * (1 + 1e-6) else across_block
            if math.isclose(2 * width, joint_width, rel_tol=1e-6):
                if start == lines[0]:
                    spacing = 1 - half_joint[::-1]
                elif end == lines[-1]:
                    spacing = half_joint
            pieces.append(start + width * spacing[:-1])
        return np.concatenate([*pieces, lines[-1:]])


def _graded(even: Array, power: float) -> Array:
    """Points of 0..1, moved towards both ends."""
    from_end = (2 * np.minimum(even, 1 - even)) ** power / 2
    return np.where(even < 0.5, from_end, 1 - from_end)


def midpoints(lines: Array) -> Array:
    """The points halfway between neighbouring lines."""
    return np.asarray((lines[1:] + lines[:-1]) / 2)


def lines_within(faces: Array, start: float, end: float) -> Array:
    """Grid lines at both ends and at the faces between them, but for differences of rounding."""
    margin = 1e-9 * end
    inner = np.unique(faces[(faces > start + margin) & (faces < end - margin)])
    return np.concatenate([[start], inner[np.diff(inner, prepend=start) > margin], [end]])


def is_even(lines: Array) -> bool:
    """Whether lines that start at 0 are equally spaced."""
    return bool(np.ptp(np.diff(lines)) < 1e-9 * lines[-1])


def grid_mesh(x: Array, y: Array, z: Array | None = None) -> Mesh:
    """Boxes on the given lines, with their `SIDES` as boundaries.

    Nodes and elements are in the order of an array ``[x, y]`` or ``[x, y, z]``.
    """
    lines = [x, y] if z is None else [x, y, z]
    elements = math.prod(len(along) - 1 for along in lines)
    if elements > MAX_ELEMENTS:
        raise ValueError(
            f"The mesh would have {elements:,} elements; the limit is {MAX_ELEMENTS:,}. "
            "Use fewer blocks, a coarser Meshing or a smaller picture."
        )
    if z is None:
        mesh = MeshQuad.init_tensor(x, y)
    else:
        points = np.array(np.meshgrid(*lines, indexing="ij"), dtype=float)
        node = np.arange(points[0].size, dtype=np.int32).reshape(points.shape[1:])
        offsets = node[*ElementHex1.doflocs.T.astype(int)]
        mesh = MeshHex(points.reshape(3, -1), node[:-1, :-1, :-1].ravel() + offsets[:, None])
    mesh = mesh.with_boundaries({}).with_subdomains({})
    mesh.boundaries.update(side_facets(mesh))  # in place, for a copy would find its facets again
    return mesh


def gauss_basis(mesh: Mesh, centres: bool = False) -> Basis:
    """A basis with just enough points for a stiffness matrix, or with the elements' ``centres``."""
    if not centres and len(mesh.t) > mesh.dim() + 1:
        return Basis(mesh, mesh.elem(), intorder=2)
    points, weights = get_quadrature(mesh.refdom, 2)
    centre = np.average(points, axis=1, weights=weights)
    return Basis(mesh, mesh.elem(), quadrature=(centre[:, None], weights.sum(keepdims=True)))


def subdomain_indices(mesh: Mesh) -> Array:
    """For each element, the index of its subdomain among the mesh's; 0 if it has none."""
    indices = np.zeros(mesh.t.shape[1], dtype=np.int32)
    for index, elements in enumerate((mesh.subdomains or {}).values()):
        indices[elements] = index
    return indices


def regions(mesh: Mesh, name: str, values: T | Mapping[Key, T]) -> list[tuple[T, Array]]:
    """Pair one value, or each of {subdomain: value}, with its elements, which cover the mesh."""
    count = mesh.t.shape[1]
    if not isinstance(values, Mapping):
        return [(values, np.arange(count))]
    subdomains = mesh.subdomains or {}
    used = [key for key in values if key in subdomains and len(subdomains[key])]
    claims = np.zeros(count, dtype=int)
    for key in used:
        claims[subdomains[key]] += 1
    if claims.min() == 0:
        bare = [key for key, elements in subdomains.items() if not claims[elements].all()]
        checks.per_phase(name, values, bare)
        raise ValueError(f"Some elements lie in no subdomain, so {name} does not cover them.")
    if claims.max() > 1:
        raise ValueError(f"The subdomains {used} of {name} overlap.")
    return [(values[key], np.asarray(subdomains[key])) for key in used]


def split_at_phases(mesh: Mesh) -> Mesh:
    """The mesh of a cell, split so that no two phases share a node."""
    phases = len(mesh.subdomains)
    keys, t = np.unique(mesh.t * np.int64(phases) + subdomain_indices(mesh), return_inverse=True)
    split = type(mesh)(np.ascontiguousarray(mesh.p[:, keys // phases]), t.reshape(mesh.t.shape))
    return split.with_subdomains(mesh.subdomains)
