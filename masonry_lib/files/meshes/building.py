"""From what a file lists to a mesh that the solvers take, with notes on what is doubtful."""

from collections import defaultdict

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from skfem import Mesh, MeshHex, MeshTet, MeshTri
from skfem.io.meshio import INV_HEX_MAPPING

from ...checks import Array
from ...notes import Note, doubt, left_out
from ...transport.meshes import MAX_NODES, facet_midpoints, points_outside
from .shapes import Block, Listing, cut_faces, find_folded, is_intact, signed_sizes, to_simplices


def build_mesh(name: str, listing: Listing, metres: float) -> tuple[Mesh, list[Note]]:
    """The mesh of the elements of the highest dimension, with one unit being ``metres`` long."""
    notes, blocks = list(listing.notes), [block for block in listing.blocks if len(block.nodes)]
    dim = max((block.dim for block in blocks), default=0)
    if dim < 2:
        raise ValueError(
            f"{name} has no triangles or quadrilaterals, and no solids. {' '.join(notes)}"
            " Gmsh saves only what is in a physical group, so put the surfaces or volumes in one."
        )
    body = [block for block in blocks if block.dim == dim]
    used = np.unique(np.concatenate([block.corners.ravel() for block in body]))
    if len(used) > MAX_NODES:
        raise ValueError(f"{name} has {len(used):,} nodes; the limit is {MAX_NODES:,}.")
    if not np.isfinite(listing.points[used]).all():
        raise ValueError(f"{name} has a node whose coordinates are not numbers.")
    extent = np.ptp(listing.points[used], axis=0)
    if (extent[dim:] > 1e-9 * max(extent.max(), 1)).any():
        raise ValueError(
            f"{name} is not a section in the x–y plane, and has no solid elements. "
            "Turn the section into that plane, or mesh the volume and put it in a group."
        )
    points = listing.points[:, :dim] * metres
    if any(block.nodes.shape != block.corners.shape for block in body):
        notes.append(
            left_out("Elements of higher order were read as linear ones, with straight edges.")
        )

    elements, groups, pieces, parents = _deduplicate(body, points)
    _refuse_flat(name, points[pieces] / metres)
    if listing.assembled and (twice := sum(len(block.nodes) for block in body) - len(elements)):
        notes.append(doubt(f"Instances lie in one place, and share {twice} elements."))
    bricks = all(block.shape == "hexahedron" for block in body) and is_intact(elements).all()
    if bricks:
        kind, corners, origins = MeshHex, elements[:, INV_HEX_MAPPING[:8]], np.arange(len(elements))
    else:
        kind, corners, origins = MeshTri if dim == 2 else MeshTet, pieces, parents
    mesh = kind(*map(np.ascontiguousarray, (points[used].T, np.searchsorted(used, corners).T)))

    if (lost := np.setdiff1d(np.arange(len(elements)), parents)).size:
        place = _as_text(listing.points[elements[lost[0], 0], :dim])
        notes.append(left_out(f"Collapsed elements were left out, such as one at {place}."))
    folded = find_folded(np.searchsorted(used, elements if bricks else pieces), points[used])
    if len(folded):
        place = _as_text(points[used[folded[0]]].mean(axis=0) / metres)
        notes.append(doubt(f"An element is twisted, or folded over another, near {place}."))

    subdomains = {key: np.flatnonzero(np.isin(origins, own)) for key, own in groups.items()}
    notes += _subdomain_doubts(subdomains, mesh, metres)
    boundaries, remarks = _find_boundaries(mesh, used, blocks, listing.node_sets)
    notes += remarks

    if (at := _find_unjoined(mesh, points[pieces], parents, origins)) is not None:
        fault = (
            f"Elements touch or overlap near {_as_text(at / metres)} without sharing their nodes"
        )
        if listing.assembled:
            raise ValueError(
                f"{name}: {fault}. Assemblies are joined only where the instances' meshes match. "
                "Merge the instances, or mesh them alike where they meet."
            )
        notes.append(
            doubt(f"{fault}, so nothing passes there. If it should, fuse the parts and remesh.")
        )
    count, piece = connected_components(mesh.p2t.T @ mesh.p2t, directed=False)
    if count > 1:
        smallest = _as_text(mesh.p[:, piece == np.bincount(piece).argmin()].mean(axis=1) / metres)
        words = f"The mesh falls into {count} pieces, between which nothing passes."
        notes.append(doubt(f"{words} The smallest is near {smallest}."))
    return mesh.with_subdomains(subdomains).with_boundaries(boundaries), notes


def _deduplicate(body: list[Block], points: Array) -> tuple[Array, dict[str, Array], Array, Array]:
    """The elements, each group's elements, their simplices, and each simplex's element.

    Gmsh 2.2 lists an element again for every group that it is in.
    """
    width = max(block.corners.shape[1] for block in body)
    padding = [((0, 0), (0, width - block.corners.shape[1])) for block in body]
    listed = np.vstack(
        [np.pad(b.corners, pad, constant_values=-1) for b, pad in zip(body, padding, strict=True)]
    )
    _, first, same = np.unique(np.sort(listed), axis=0, return_index=True, return_inverse=True)
    kept = np.sort(first)
    element = np.searchsorted(kept, first[same.ravel()])
    is_first = np.isin(np.arange(len(listed)), kept)
    groups, pieces, parents, start = defaultdict(list), [], [], 0
    for block in body:
        rows = start + np.arange(len(block.nodes))
        for key, picked in block.groups.items():
            if len(picked):
                groups[key].append(element[rows[picked]])
        nodes, parent = to_simplices(block.shape, block.corners[is_first[rows]], points)
        pieces.append(nodes)
        parents.append(element[rows[is_first[rows]]][parent])
        start += len(rows)
    members = {key: np.concatenate(parts) for key, parts in groups.items()}
    return listed[kept], members, np.vstack(pieces), np.concatenate(parents)


def _refuse_flat(name: str, corners: Array) -> None:
    if not len(corners):
        raise ValueError(f"{name} has only elements that are collapsed to lines or points.")
    reach = np.ptp(corners, axis=1).max(axis=1)
    flat = np.abs(signed_sizes(corners)) <= 1e-13 * reach ** corners.shape[2]
    if flat.any():
        raise ValueError(
            f"{name} has an element without area or volume near "
            f"{_as_text(corners[flat][0].mean(axis=0))}. Mend the mesh there."
        )


def _subdomain_doubts(subdomains: dict[str, Array], mesh: Mesh, metres: float) -> list[Note]:
    claims, notes = np.zeros(mesh.nelements, dtype=int), []
    for elements in subdomains.values():
        claims[elements] += 1
    if shared := [key for key, elements in subdomains.items() if claims[elements].max() > 1]:
        notes.append(
            doubt(
                f"The groups {shared} overlap. Each element counts once, "
                "so give materials to groups that do not."
            )
        )
    if subdomains and not claims.all():
        first = _as_text(mesh.p[:, mesh.t[:, claims.argmin()]].mean(axis=1) / metres)
        share = f"{np.count_nonzero(claims == 0)} of {mesh.nelements}"
        notes.append(doubt(f"{share} elements are in no group. The first is near {first}."))
    return notes


def _find_boundaries(
    mesh: Mesh, used: Array, blocks: list[Block], node_sets: dict[str, Array]
) -> tuple[dict[str, Array], list[Note]]:
    """The outer facets of each group of faces or of nodes. ``used`` are the file's nodes."""
    outer = mesh.boundary_facets()
    corners = np.sort(used[mesh.facets[:, outer]].T)
    facet_of = dict(zip(map(tuple, corners.tolist()), outer.tolist(), strict=True))
    found = {key: outer[np.isin(corners, nodes).all(axis=1)] for key, nodes in node_sets.items()}
    faces: dict[str, set[int]] = defaultdict(set)
    solid = set()
    for block in blocks:
        for key, picked in block.groups.items():
            if len(picked) and block.dim == mesh.dim():
                solid.add(key)
            elif len(picked):
                whole = block.corners[picked]
                cut = np.vstack(cut_faces(whole)) if corners.shape[1] == 3 else whole
                faces[key] |= {facet_of.get(tuple(face), -1) for face in np.sort(cut).tolist()}
    found |= {key: np.array(sorted(own - {-1}), dtype=int) for key, own in faces.items()}
    boundaries = {key: facets for key, facets in found.items() if facets.size}
    notes = []
    if lost := [key for key in found if key not in boundaries and key not in solid]:
        notes.append(
            left_out(f"The groups {lost} hold no face of the outer surface, and were left out.")
        )
    if partly := [key for key, own in faces.items() if -1 in own and key in boundaries]:
        notes.append(
            left_out(f"Of the groups {partly}, only what lies on the outer surface was kept.")
        )
    return boundaries, notes


def _find_unjoined(mesh: Mesh, corners: Array, parents: Array, origins: Array) -> Array | None:
    """A point just outside an outer facet that lies in another element, if we find one."""
    outer = mesh.boundary_facets()
    owner, probes = mesh.f2t[0, outer], points_outside(mesh, outer).T
    _, nearest = KDTree(corners.mean(axis=1)).query(probes, range(1, min(len(corners), 16) + 1))
    for near in nearest.T:
        edges = (corners[near, 1:] - corners[near, :1]).transpose(0, 2, 1)
        weights = np.linalg.solve(edges, (probes - corners[near, 0])[..., None])[..., 0]
        inside = (weights.min(axis=1) > -1e-9) & (weights.sum(axis=1) < 1 + 1e-9)
        if (hit := inside & (parents[near] != origins[owner])).any():
            return facet_midpoints(mesh, outer[hit])[:, 0]
    return None


def _as_text(point: Array) -> str:
    return f"({', '.join(f'{x:zg}' for x in point)})"
