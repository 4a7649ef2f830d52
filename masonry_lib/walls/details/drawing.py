"""A section drawn as boxes, each over the earlier ones, and the mesh that follows their edges."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from skfem import Mesh

from ...cells.meshing import grid_mesh
from ...checks import Array
from ...transport.interfaces import Foil
from ...transport.meshes import just_outside
from ..grading import spaced
from ..stack import Stack
from .layout import (
    BARE,
    FRAME_INSIDE,
    FRAME_OUTSIDE,
    OUTSIDE,
    TAPED,
    Layout,
    Piece,
    foils_between,
)

AIR = 0.01  # m: how much of it is drawn before a face
GROWTH = 2.2  # of one element over the last, away from where the fields are steep
# How many times as long as the plane wall's the elements may be.
IN_MASONRY, IN_LININGS = 1.15, 1.7
SHORTEST_AT_A_FRONT = 0.008  # m
SAME = 1e-9  # m

Span = tuple[float, float]
Size = Callable[[Array], Array]  # the longest element that is wanted at each place along an axis


class Box(NamedTuple):
    """Part of a subdomain, with a span for each axis.

    Without a ``piece`` it is air, and has the name `OUTSIDE` or `ROOM`.
    """

    name: str
    spans: tuple[Span, ...]
    piece: Piece | None = None


def reach_of(thickness: float) -> float:
    """How far along a wall a detail is felt, in m. ISO 10211 asks as much, from memory."""
    return max(3 * thickness, 1.0)


def lines_along(edges: Sequence[float], *wishes: Size) -> Array:
    """Mesh lines on all ``edges``, and between them as closely as any of the ``wishes`` asks."""

    def size(start: float, x: Array) -> Array:
        return np.asarray(np.min([wish(start + x) for wish in wishes], axis=0))

    ends = np.sort(edges)
    ends = ends[np.diff(ends, prepend=-np.inf) > SAME]
    between = [a + spaced(b - a, partial(size, a), fewest=1)[:-1] for a, b in pairwise(ends)]
    return np.concatenate([*between, ends[-1:]])


def steep(at: float, before: float, after: float) -> Size:
    """Elements of these lengths on the two sides of a place, and longer ones away from it."""
    return lambda x: np.log(GROWTH) * (np.where(x < at, before, after) / (GROWTH - 1) + abs(x - at))


def as_in_the_plane(layers: Stack, masonry_ends: float) -> Size:
    """Elements through the wall that are not much longer than those of its plane run."""
    lines = layers.mesh().p[0]
    sizes = np.diff(lines) * np.where(lines[1:] < masonry_ends + 1e-6, IN_MASONRY, IN_LININGS)
    return lambda x: np.concatenate([[np.inf], sizes, [np.inf]])[lines.searchsorted(x)]


def in_the_rains_way(depth: float, elements: int) -> Size:
    """So many ``elements`` from 0 to the ``depth`` of a place that a wet front may reach."""
    return lambda x: np.where(
        (x > 0) & (x < depth), max(depth / elements, SHORTEST_AT_A_FRONT), np.inf
    )


def edges_of(boxes: Sequence[Box], axis: int) -> list[float]:
    """Where any solid box that is not empty begins or ends."""
    real = (box for box in boxes if box.piece and (np.diff(box.spans) > SAME).all())
    return [end for box in real for end in box.spans[axis]]


def laid_out(boxes: Sequence[Box], lines: Sequence[Array], layers: Stack) -> Layout:
    """A drawing of a wall's ``layers`` and more, with their foils."""
    pieces = {box.name: box.piece for box in boxes if box.piece}
    mesh = painted(boxes, lines, pieces, lambda air, solid: _face(air, pieces[solid], layers))
    pieces = {name: pieces[name] for name in mesh.subdomains}
    return Layout(mesh, pieces, foils_between(mesh, pieces, layers), float(lines[1][-1]))


def painted(
    boxes: Sequence[Box],
    lines: Sequence[Array],
    solids: Collection[str],
    face: Callable[[str, str], str] = lambda air, _: air,
) -> Mesh:
    """The boxes that are ``solids``, as subdomains. All others are air.

    Where an air meets a solid, the mesh has a boundary, which ``face`` names.
    """

    def names_at(points: Array) -> Array:
        names = np.full(points.shape[1], "", dtype=object)
        for box in boxes:
            starts, ends = np.transpose(box.spans)[..., None]
            names[((starts < points) & (points < ends)).all(axis=0)] = box.name
        return names

    grid = grid_mesh(*lines)
    names = names_at(grid.p[:, grid.t].mean(axis=1))
    mesh = named(grid, {k: own for k in solids if (own := np.flatnonzero(names == k)).size}, {})
    outer = mesh.boundary_facets()
    beyond = just_outside(mesh, outer)
    within = mesh.p[:, mesh.t[:, mesh.f2t[0, outer]]].mean(axis=1)
    faces: dict[str, list[int]] = {}
    for facet, air, solid in zip(outer, names_at(beyond), names_at(within), strict=True):
        if air:
            faces.setdefault(face(air, solid), []).append(facet)
    return mesh.with_boundaries({name: np.array(own) for name, own in faces.items()})


def named(mesh: Mesh, subdomains: Mapping[str, Array], boundaries: Mapping[str, Array]) -> Mesh:
    """What some subdomains cover of a mesh, with no other names than theirs and the boundaries'."""
    whole = type(mesh)(mesh.p, mesh.t, dict(boundaries), dict(subdomains))
    return whole.restrict(np.sort(np.concatenate(list(subdomains.values()))))


def _face(air: str, piece: Piece, layers: Stack) -> str:
    if piece.role == "frame":
        return FRAME_OUTSIDE if air == OUTSIDE else FRAME_INSIDE
    if air == OUTSIDE or piece.layer == next(reversed(layers.thicknesses)):
        return air
    is_lining = piece.inside and piece.layer and (piece.new or piece.role != "lining")
    return TAPED if is_lining and _is_covered(piece.layer, layers) else BARE


def _is_covered(layer: str, layers: Stack) -> bool:
    """Whether a foil lies between a layer and the room."""
    names = list(layers.thicknesses)
    foils = [outer for (outer, _), one in layers.interfaces.items() if isinstance(one, Foil)]
    return bool(layers.inner_sd or set(foils) & set(names[names.index(layer) :]))
