"""Elements as a mesh file lists them, and how they are cut into triangles or tetrahedra."""

from dataclasses import dataclass, field

import numpy as np

from ...checks import Array
from ...notes import Note, doubt
from ...transport.meshes import MAX_NODES

CORNERS = {
    "vertex": 1, "line": 2, "triangle": 3, "quad": 4,
    "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8,
}  # fmt: skip

# What a file may list, of any order and used or not. So much can be read within 4 GB.
MAX_LISTED = {"nodes": 2_000_000, "elements": 3_000_000, "corner nodes": MAX_NODES}

# The corners round each face. Abaqus calls the faces S1, S2, ... in this order.
FACES: dict[str, list[tuple[int, ...]]] = {
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "quad": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetra": [(0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)],
    "pyramid": [(0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)],
    "wedge": [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [
        (0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0),
    ],
}  # fmt: skip
# Each corner of a hexahedron with its three neighbours, all turning the same way.
_HEX_CORNERS = [(i, (i + 1) % 4, (i + 3) % 4, i + 4) for i in range(4)]
_HEX_CORNERS += [(top, b + 4, a + 4, i) for i, a, b, top in _HEX_CORNERS]


@dataclass
class Block:
    """Elements of one shape: ``nodes[element]``, corners first, and each group's elements."""

    shape: str
    nodes: Array
    groups: dict[str, Array] = field(default_factory=dict)

    @property
    def dim(self) -> int:
        """0 for points, up to 3 for solids."""
        return {"vertex": 0, "line": 1, "triangle": 2, "quad": 2}.get(self.shape, 3)

    @property
    def corners(self) -> Array:
        """The nodes without those on edges, on faces and inside."""
        return self.nodes[:, : CORNERS[self.shape]].astype(np.int64)


@dataclass
class Listing:
    """What a file lists. It is ``assembled`` if we joined it from several parts."""

    points: Array
    blocks: list[Block]
    node_sets: dict[str, Array] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    assembled: bool = False


def check_count(what: str, count: int) -> int:
    """A count that a file announces, unless it is too large to read."""
    if count > MAX_LISTED[what]:
        raise ValueError(f"it lists {count:,} {what}, and the limit is {MAX_LISTED[what]:,}")
    return count


def uneven_doubts(what: str, places: dict[int, str]) -> list[Note]:
    """A doubt if lines differ in a count, as a lost cell makes them. Each count has its place."""
    counts = ", ".join(f"{count} in {place}" for count, place in places.items())
    return [doubt(f"The number of {what} varies: {counts}.")] if len(places) > 1 else []


def to_simplices(shape: str, corners: Array, points: Array) -> tuple[Array, Array]:
    """Cut elements up. Returns the pieces' corners, and the element that each came from."""
    rows = np.arange(len(corners))
    if shape in ("triangle", "tetra"):
        pieces = [(corners, rows)]
    elif shape == "quad":
        halves = [signed_sizes(points[corners[:, cut]]) for cut in ((0, 1, 2), (0, 2, 3))]
        diagonal_is_outside = np.sign(halves[0]) != np.sign(halves[1])
        turned = np.where(diagonal_is_outside[:, None], np.roll(corners, 1, axis=1), corners)
        pieces = [(turned[:, cut], rows) for cut in ((0, 1, 2), (0, 2, 3))]
    else:
        # Join the lowest node to every face that lacks it. Neighbours then cut their face alike.
        apex, pieces = corners.min(axis=1, keepdims=True), []
        for face in FACES[shape]:
            away = (corners[:, face] != apex).all(axis=1)
            pieces += [
                (np.hstack([apex, triangle])[away], rows[away])
                for triangle in cut_faces(corners[:, face])
            ]
    nodes, parents = (np.concatenate(part) for part in zip(*pieces, strict=True))
    return nodes[is_intact(nodes)], parents[is_intact(nodes)]


def cut_faces(faces: Array) -> list[Array]:
    """Four-cornered faces as two triangles that meet in the lowest node; others as they are."""
    if faces.shape[1] < 4:
        return [faces]
    turned = np.take_along_axis(faces, (faces.argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    return [turned[:, (0, 1, 2)], turned[:, (0, 2, 3)]]


def is_intact(nodes: Array) -> Array:
    """Which rows name no node twice. A collapsed element does."""
    return np.asarray(np.diff(np.sort(nodes, axis=1), axis=1).all(axis=1))


def find_folded(elements: Array, points: Array) -> Array:
    """Of simplices, those on the same side of a facet as another. Of hexahedra, the twisted."""
    if elements.shape[1] == CORNERS["hexahedron"]:
        sizes = np.array([signed_sizes(points[elements[:, corner]]) for corner in _HEX_CORNERS])
        return np.asarray(elements[sizes.min(axis=0) * sizes.max(axis=0) < -1e-9 * sizes.var(0)])
    nodes = np.sort(elements)
    positive, width = signed_sizes(points[nodes]) > 0, nodes.shape[1]
    sides = [(*np.delete(nodes, i, axis=1).T, positive ^ (i % 2)) for i in range(width)]
    keys = [np.ravel_multi_index(side, [len(points)] * (width - 1) + [2]) for side in sides]
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return np.asarray(elements[first[counts > 1] % len(elements)])


def signed_sizes(corners: Array) -> Array:
    """Twice the area, or six times the volume, of simplices ``[simplex, corner, axis]``."""
    return np.asarray(np.linalg.det(corners[:, 1:] - corners[:, :1]))
