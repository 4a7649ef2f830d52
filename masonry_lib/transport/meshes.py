"""Meshes of walls, and the names of their parts."""

from collections.abc import Mapping

import numpy as np
import skfem
from skfem import Element, Mesh, MeshLine

from .. import checks
from ..cells.sides import side_facets
from ..checks import Array

MAX_NODES = 400_000


def graded_lines(thickness: float, finest: float, growth: float) -> Array:
    """Points of 0..thickness whose spacing grows from ``finest`` at both ends."""
    sizes: list[float] = []
    reach = 0.0
    while reach < thickness / 2 * (1 - 1e-9):
        sizes.append(finest * growth ** len(sizes))
        reach += sizes[-1]
        if 2 * len(sizes) > MAX_NODES:
            raise ValueError(f"finest = {finest:g} m would need over {MAX_NODES:,} nodes.")
    lines = np.cumsum([0.0, *sizes, *sizes[::-1]])
    return np.asarray(lines / lines[-1] * thickness)


def layered_mesh(
    layers: Mapping[str, float], *, finest: float = 1e-3, growth: float = 1.15
) -> MeshLine:
    """Mesh a line through the layers of a wall, with the finest elements at each layer's faces.

    Parameters
    ----------
    layers : dict
        The thickness of each layer, by its name, in order from left to right. [m]
    finest : float
        The greatest length that an element at a layer's face may have. [m]
    growth : float
        The factor by which the elements grow towards a layer's middle, from 1 to 3. [-]

    Returns
    -------
    skfem.MeshLine
        A mesh with one subdomain for each layer. Its boundaries are "left", at x = 0, and "right".

    Examples
    --------
    >>> import masonry_lib as ml
    >>> mesh = ml.layered_mesh({"stone": 0.3, "plaster": 0.02})
    >>> print(list(mesh.subdomains), mesh.nelements)
    ['stone', 'plaster'] 60
    """
    if not isinstance(layers, Mapping) or not layers:
        raise ValueError("layers must be a dict of names and thicknesses in m.")
    finest = checks.length("finest", finest)
    growth = checks.number("growth", growth, low=1, high=3)
    lines = {
        name: graded_lines(checks.length(f"layers[{name!r}]", thickness, 50), finest, growth)
        for name, thickness in layers.items()
    }
    return mesh_layers(lines)


def mesh_layers(layers: Mapping[str, Array]) -> MeshLine:
    """Mesh a line with a subdomain for each layer, given as {name: its nodes from 0 on}."""
    x, subdomains = np.zeros(1), {}
    for name, lines in layers.items():
        subdomains[name] = np.arange(lines.size - 1) + x.size - 1
        x = np.append(x, x[-1] + lines[1:])
    return line_mesh(x).with_subdomains(subdomains)


def line_mesh(x: Array) -> MeshLine:
    """Mesh a line through the increasing positions x [m], with boundaries "left" and "right"."""
    return MeshLine(x).with_boundaries({"left": np.array([0]), "right": np.array([len(x) - 1])})


def linear_element(mesh: Mesh) -> Element:
    """The lowest-order element that fits a mesh."""
    if not isinstance(mesh, Mesh):
        raise ValueError(
            f"mesh is a {type(mesh).__name__}, not a scikit-fem mesh. For a cell, use cell.mesh()."
        )
    if mesh.p.shape[1] > MAX_NODES:
        raise ValueError(f"The mesh has {mesh.p.shape[1]:,} nodes; the limit is {MAX_NODES:,}.")
    for name in ("LineP1", "TriP1", "Quad1", "TetP1", "Hex1", "Wedge1"):
        element = getattr(skfem, f"Element{name}")
        if element.refdom is mesh.refdom:
            return element()
    raise ValueError(f"A {type(mesh).__name__} has no linear element.")


def boundary_facets(mesh: Mesh, name: str) -> Array:
    """The facets of a named boundary. A mesh without names has left, right, bottom and top."""
    boundaries = mesh.boundaries or side_facets(mesh)
    facets = np.asarray(boundaries[checks.choice("surface", name, boundaries)])
    if not facets.size:
        raise ValueError(f"The boundary {name!r} has no facets.")
    return facets


def facet_midpoints(mesh: Mesh, facets: Array) -> Array:
    """The middle of each facet, as ``[axis, facet]``. [m]"""
    return np.asarray(mesh.p[:, mesh.facets[:, facets]].mean(axis=1))


def points_outside(mesh: Mesh, outer: Array) -> Array:
    """A point a little beyond the middle of each ``outer`` facet, as ``[axis, facet]``."""
    middle = facet_midpoints(mesh, outer)
    within = mesh.p[:, mesh.t[:, mesh.f2t[0, outer]]].mean(axis=1)
    return np.asarray(middle + 1e-3 * (middle - within))
