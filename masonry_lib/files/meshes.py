"""Meshes and fields, to and from other programs through meshio."""

import contextlib
import io
import tempfile
from collections.abc import Mapping
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh, MeshTri
from skfem.io.meshio import to_meshio

from ..cells.meshing import subdomain_indices
from ..checks import Array
from .saving import PathLike, replacing
from .text import MARKS, decode

MAX_BYTES = 500_000_000
PARAVIEW = (".vtu", ".vtk")

# The corners of the triangles that a surface element is cut into.
_TRIANGLES = {"triangle": [(0, 1, 2)], "quad": [(0, 1, 2), (0, 2, 3)]}


def write_fields(path: PathLike, mesh: Mesh, fields: Mapping[str, ArrayLike] | None = None) -> Path:
    """Write a mesh and {name: field} as .vtu or .vtk, for ParaView.

    A field has a value, or a vector along its first axis, for each node or each element. The
    subdomains are added as the element field "phase".
    """
    if Path(path).suffix.lower() not in PARAVIEW:
        raise ValueError(f"{path} must end in one of {', '.join(PARAVIEW)}.")
    nodes, elements = mesh.p.shape[1], mesh.t.shape[1]
    out = to_meshio(mesh, encode_cell_data=False)
    out.points = _in_space(mesh.p)
    phase = subdomain_indices(mesh)
    for name, field in {"phase": phase, **(fields or {})}.items():
        values = np.asarray(field)
        if values.ndim not in (1, 2) or values.shape[-1] not in (nodes, elements):
            raise ValueError(
                f"The field {name!r} has the shape {values.shape}, "
                f"but the mesh has {nodes} nodes and {elements} elements."
            )
        label = "".join(c if c.isascii() and c.isalnum() else "_" for c in name)
        while label in out.point_data or label in out.cell_data:
            label += "_"
        columns = values if values.ndim == 1 else _in_space(values)
        if len(columns) == nodes and field is not phase:
            out.point_data[label] = columns
        else:
            out.cell_data[label] = [columns]
    with replacing(path) as scratch:
        meshio.write(scratch, out)
    return Path(path)


def read_mesh(path: PathLike) -> MeshTri:
    """Read a plane section, in m, from any format of meshio, as linear triangles.

    Named groups of surface elements become subdomains. Named groups of lines or of nodes become
    boundaries.
    """
    name = Path(path).name
    source = _load(Path(path))
    if (
        any(block.dim == 3 for block in source.cells)
        or np.ptp(source.points[:, 2:].sum(axis=1)) > 1e-9
    ):
        raise ValueError(f"{name} is not a section in the x–y plane.")

    groups = _groups(source)
    triangles: list[Array] = []
    subdomains: dict[str, list[Array]] = {}
    lines: dict[str, list[Array]] = {}
    for index, block in enumerate(source.cells):
        members = {key: picks[index] for key, picks in groups.items() if len(picks[index])}
        for cut in _TRIANGLES.get(block.type.rstrip("0123456789"), []):
            for key, picked in members.items():
                subdomains.setdefault(key, []).append(picked + sum(map(len, triangles)))
            triangles.append(block.data[:, cut])
        if block.dim == 1:
            for key, picked in members.items():
                lines.setdefault(key, []).append(block.data[picked, :2])
    if not triangles:
        raise ValueError(f"{name} has no triangles or quadrilaterals.")

    used, corners = np.unique(np.vstack(triangles), return_inverse=True)
    points = np.ascontiguousarray(source.points[used, :2].T)
    mesh = MeshTri(points, np.ascontiguousarray(corners.reshape(-1, 3).T))
    outer = mesh.boundary_facets()
    ends = np.sort(used[mesh.facets[:, outer]], axis=0)
    key_of = np.array([len(source.points), 1], dtype=np.int64)
    boundaries = {
        key: outer[np.isin(ends, nodes).all(axis=0)] for key, nodes in source.point_sets.items()
    }
    for key, parts in lines.items():
        boundaries[key] = outer[np.isin(key_of @ ends, np.sort(np.vstack(parts)) @ key_of)]
    mesh = mesh.with_subdomains({key: np.concatenate(parts) for key, parts in subdomains.items()})
    return mesh.with_boundaries({key: facets for key, facets in boundaries.items() if facets.size})


def anticlockwise(mesh: Mesh) -> Array:
    """The corners of a plane mesh's elements, each going round anticlockwise."""
    (ax, ay), (bx, by) = (mesh.p[:, mesh.t[i]] - mesh.p[:, mesh.t[0]] for i in (1, 2))
    return np.where(ax * by > ay * bx, mesh.t, mesh.t[::-1])


def _load(path: Path) -> meshio.Mesh:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path.name} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    with path.open("rb") as file:
        head = file.read(1000)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        if head.startswith(tuple(MARKS)) or (
            b"\r" in head and b"\n" not in head and head.isascii()
        ):
            text = decode(path.name, path.read_bytes())  # an editor has saved it
            path = Path(folder, path.name)
            path.write_bytes(text.encode())
        try:
            source = meshio.read(path)
        except (Exception, SystemExit) as error:  # meshio exits when no reader fits
            cause = (
                "its content does not fit its suffix" if isinstance(error, SystemExit) else error
            )
            raise ValueError(f"{path.name} is not a mesh that meshio can read: {cause}.") from None
    if not len(source.points):
        raise ValueError(f"{path.name} has no nodes.")
    return source


def _groups(source: meshio.Mesh) -> dict[str, list[Array]]:
    """For each name, the cells that it picks from each block."""
    groups = {
        key: [np.array([] if picked is None else picked, dtype=int) for picked in picks]
        + [np.zeros(0, dtype=int)] * (len(source.cells) - len(picks))
        for key, picks in source.cell_sets.items()
        if not key.startswith("gmsh:")
    }
    if tags := source.cell_data.get("gmsh:physical"):
        for key, (tag, dim) in source.field_data.items():
            groups[key] = [
                np.flatnonzero((own == tag) & (block.dim == dim))
                for own, block in zip(tags, source.cells, strict=True)
            ]
    return groups


def _in_space(vectors: Array) -> Array:
    """ParaView wants three components, one vector a row."""
    return np.pad(vectors, ((0, max(0, 3 - len(vectors))), (0, 0))).T
