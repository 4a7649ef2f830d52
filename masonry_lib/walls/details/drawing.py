"""A section drawn as boxes, each over the earlier ones, and the mesh that follows their edges."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from skfem import Mesh

from ...cells.meshing import grid_mesh
from ...checks import Array
from ...transport.interfaces import Foil
from ...transport.meshes import points_outside
from ..grading import space_points
from ..regions import NEAR, Region
from ..section import Face, Section, find_interfaces

# The names that a detail's faces may have
OUTSIDE, AROUND_THE_CORNER = "outside", "around the corner"
ROOM = "room"  # the wall's own finish, with any paint
BARE = "bare in the room"  # anything else there
TAPED = "taped edge"  # the cut edge of a lining that has a foil
FRAME_OUTSIDE, FRAME_INSIDE = "frame outside", "frame inside"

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

    Without a ``region`` it is air, and has the name `OUTSIDE` or `ROOM`.
    """

    name: str
    spans: tuple[Span, ...]
    region: Region | None = None


def detail_section(plane: Section, mesh: Mesh, regions: dict[str, Region], area: float) -> Section:
    """A detail's mesh and regions, with the faces and the foils of the ``plane`` wall."""
    faces = {
        OUTSIDE: plane.faces["left"],
        AROUND_THE_CORNER: replace(plane.faces["left"], turned=True),
        ROOM: plane.faces["right"],
        BARE: Face(is_outside=False),
        TAPED: Face(is_outside=False, is_tight=True),
        FRAME_INSIDE: Face(is_outside=False, is_tight=True, is_frame=True),
        FRAME_OUTSIDE: Face(is_outside=True, is_tight=True, is_frame=True),
    }
    return replace(
        plane,
        mesh=mesh,
        regions=regions,
        faces={name: faces[name] for name in mesh.boundaries},
        interfaces=find_interfaces(mesh, regions),
        area=area,
        is_plane=False,
    )


def section_from_boxes(plane: Section, boxes: Sequence[Box], lines: Sequence[Array]) -> Section:
    """Mesh a drawing of the ``plane`` wall's regions, and of others, on these ``lines``."""
    regions = {box.name: box.region for box in boxes if box.region}
    mesh = mesh_boxes(
        boxes, lines, regions, lambda air, name: _face_name(air, regions[name], plane)
    )
    regions = {name: regions[name] for name in mesh.subdomains}
    return detail_section(plane, mesh, regions, float(lines[1][-1]))


def mesh_boxes(
    boxes: Sequence[Box],
    lines: Sequence[Array],
    solids: Collection[str],
    face_name: Callable[[str, str], str] = lambda air, _: air,
) -> Mesh:
    """A mesh with the boxes that are ``solids`` as its subdomains. All other boxes are air.

    Where an air meets a solid, the mesh has a boundary, named by ``face_name(air, solid)``.
    """

    def names_at(points: Array) -> Array:
        names = np.full(points.shape[1], "", dtype=object)
        for box in boxes:
            starts, ends = np.transpose(box.spans)[..., None]
            names[((starts < points) & (points < ends)).all(axis=0)] = box.name
        return names

    grid = grid_mesh(*lines)
    names = names_at(grid.p[:, grid.t].mean(axis=1))
    subdomains = {name: np.flatnonzero(names == name) for name in solids if name in names}
    mesh = restrict_mesh(grid, subdomains, {})
    outer = mesh.boundary_facets()
    beyond = points_outside(mesh, outer)
    within = mesh.p[:, mesh.t[:, mesh.f2t[0, outer]]].mean(axis=1)
    faces: dict[str, list[int]] = {}
    for facet, air, solid in zip(outer, names_at(beyond), names_at(within), strict=True):
        if air:
            faces.setdefault(face_name(air, solid), []).append(facet)
    return mesh.with_boundaries({name: np.array(facets) for name, facets in faces.items()})


def restrict_mesh(
    mesh: Mesh, subdomains: Mapping[str, Array], boundaries: Mapping[str, Array]
) -> Mesh:
    """What some subdomains cover of a mesh, with no other names than theirs and the boundaries'."""
    whole = type(mesh)(mesh.p, mesh.t, dict(boundaries), dict(subdomains))
    return whole.restrict(np.sort(np.concatenate(list(subdomains.values()))))


def _face_name(air: str, region: Region, plane: Section) -> str:
    if region.role == "frame":
        return FRAME_OUTSIDE if air == OUTSIDE else FRAME_INSIDE
    if air == OUTSIDE or region.position == len(plane.regions):
        return air
    is_lining = region.inside and region.position and (region.new or region.role != "lining")
    inwards = [layer for layer in plane.regions.values() if layer.position >= region.position]
    has_foil = any(isinstance(layer.interface, Foil) or layer.inner_sd for layer in inwards)
    return TAPED if is_lining and has_foil else BARE


def length_of_influence(thickness: float) -> float:
    """How far along a wall a detail is felt, in m. ISO 10211 asks as much, from memory."""
    return max(3 * thickness, 1.0)


def box_lines(boxes: Sequence[Box], *sizes: Sequence[Size]) -> list[Array]:
    """Mesh lines for each axis and its ``sizes``, on the edges of all solid boxes with a volume."""
    solid = [box for box in boxes if box.region and (np.diff(box.spans) > SAME).all()]
    return [
        mesh_lines([end for box in solid for end in box.spans[axis]], *along)
        for axis, along in enumerate(sizes)
    ]


def mesh_lines(edges: Sequence[float], *sizes: Size) -> Array:
    """Mesh lines on all ``edges``, and between them as closely as any of the ``sizes`` asks."""

    def least_size(start: float, x: Array) -> Array:
        return np.asarray(np.min([size(start + x) for size in sizes], axis=0))

    ends = np.sort(edges)
    ends = ends[np.diff(ends, prepend=-np.inf) > SAME]
    between = [
        start + space_points(end - start, partial(least_size, start), fewest=1)[:-1]
        for start, end in pairwise(ends)
    ]
    return np.concatenate([*between, ends[-1:]])


def sizes_around(at: float, before: float, after: float) -> Size:
    """Elements of these lengths on the two sides of a place, and longer ones away from it."""
    return lambda x: np.log(GROWTH) * (np.where(x < at, before, after) / (GROWTH - 1) + abs(x - at))


def sizes_through(plane: Section) -> Size:
    """Elements through the wall that are not much longer than those of its plane section."""
    lines, masonry_end = plane.mesh.p[0], plane.wall.masonry.end
    sizes = np.diff(lines) * np.where(lines[1:] < masonry_end + NEAR, IN_MASONRY, IN_LININGS)
    return lambda x: np.concatenate([[np.inf], sizes, [np.inf]])[lines.searchsorted(x)]


def sizes_for_rain(depth: float, elements: int) -> Size:
    """So many ``elements`` from 0 to the ``depth`` of a place that a wet front may reach."""
    size = max(depth / elements, SHORTEST_AT_A_FRONT)
    return lambda x: np.where((x > 0) & (x < depth), size, np.inf)
