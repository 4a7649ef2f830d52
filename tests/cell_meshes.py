"""Cells on triangles and tetrahedra, whose opposite sides have different nodes."""

import itertools

import meshio
import numpy as np
from scipy.spatial import Delaunay
from skfem import MeshTet, MeshTri


def scattered_box(dim, count, seed=0):
    """Points in the unit box. Each of its edges and sides has a spacing of its own."""
    random, parts = np.random.default_rng(seed), []
    for place in itertools.product((0.0, 1.0, None), repeat=dim):
        n = count if set(place) == {None} else random.integers(0.7 * count, 1.3 * count)
        lines = [np.arange(1, n) / n if at is None else [at] for at in place]
        points = np.array(list(itertools.product(*lines)))
        is_free = np.array([at is None for at in place])
        parts.append(points + is_free * random.uniform(-0.3, 0.3, points.shape) / n)
    return np.vstack(parts)


def meshed(points):
    simplices = Delaunay(points).simplices
    sizes = np.abs(np.linalg.det(points[simplices[:, 1:]] - points[simplices[:, :1]]))
    kind = MeshTri if points.shape[1] == 2 else MeshTet
    return kind(points.T.copy(), simplices[sizes > 1e-14].T.copy())


def round_stones(centres, radius, count=30, rim=None, seed=0):
    """The unit box with discs or spheres of "stone" in "mortar". ``rim`` nodes lie on each."""
    centres = np.atleast_2d(centres)
    dim = centres.shape[1]
    if dim == 2:
        angle = np.linspace(0, 2 * np.pi, rim or int(12 * radius * count), endpoint=False)
        shell = np.transpose([np.cos(angle), np.sin(angle)])
    else:  # Fibonacci's points
        k = np.arange(rim) + 0.5
        z, angle = 1 - 2 * k / rim, np.pi * (1 + 5**0.5) * k
        shell = np.transpose([*np.sqrt(1 - z**2) * [np.cos(angle), np.sin(angle)], z])

    def distance(points):
        return np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1)

    points = scattered_box(dim, count, seed)
    points = points[np.abs(distance(points) - radius) > 0.4 / count]
    mesh = meshed(np.vstack([points, *(centre + radius * shell for centre in centres)]))
    is_stone = (distance(mesh.p.T)[mesh.t] < radius + 1e-9).all(axis=0)
    return mesh.with_subdomains(
        {"stone": np.flatnonzero(is_stone), "mortar": np.flatnonzero(~is_stone)}
    )


def write_gmsh(path, mesh, scale=1.0):
    """A file of format 2.2, with a physical group for each subdomain."""
    group = np.zeros(mesh.nelements, dtype=int)
    for tag, elements in enumerate(mesh.subdomains.values(), start=1):
        group[elements] = tag
    meshio.Mesh(
        np.pad(scale * mesh.p.T, [(0, 0), (0, 3 - mesh.dim())]),
        {"triangle" if mesh.dim() == 2 else "tetra": mesh.t.T},
        cell_data={"gmsh:physical": [group], "gmsh:geometrical": [group]},
        field_data={name: [tag, mesh.dim()] for tag, name in enumerate(mesh.subdomains, start=1)},
    ).write(path, "gmsh22", binary=False)
    return path
