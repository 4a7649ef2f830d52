"""A mesh and its fields, for ParaView."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh
from skfem.io.meshio import to_meshio

from ...checks import Array
from ..rounding import without_noise
from ..saving import PathLike, replacing

PARAVIEW = (".vtu", ".vtk")

# A corner and its neighbours, which VTK wants right-handed, and the order that mirrors a solid.
_HANDED = {
    "tetra": ([0, 1, 2, 3], [0, 2, 1, 3]),
    "hexahedron": ([0, 1, 3, 4], [4, 5, 6, 7, 0, 1, 2, 3]),
}


def write_fields(path: PathLike, mesh: Mesh, fields: Mapping[str, ArrayLike] | None = None) -> Path:
    """Write a mesh and its fields to a file for ParaView.

    The subdomains are added as the element field "phase". Values keep seven digits, so that
    rounding noise does not change the file.

    Parameters
    ----------
    path : path
        The file to write, which ends in .vtu or .vtk.
    mesh : skfem.Mesh
        A mesh in one, two or three dimensions.
    fields : dict, optional
        The fields by name. Each has a value for each node or each element. A vector field has its
        components along the first axis. None writes the mesh alone. [any unit]

    Returns
    -------
    pathlib.Path
        The file that was written.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in PARAVIEW:
        raise ValueError(f"{path} must end in one of {', '.join(PARAVIEW)}.")
    nodes, elements = mesh.p.shape[1], mesh.t.shape[1]
    out = meshio.Mesh(_three_components(without_noise(mesh.p, 9)), [_vtk_cells(mesh)])
    out.cell_data["phase"] = [_phase_indices(mesh)]
    for name, field in (fields or {}).items():
        values = _check_field(name, field)
        if values.ndim not in (1, 2) or values.shape[-1] not in (nodes, elements):
            raise ValueError(
                f"The field {name!r} has the shape {values.shape}, "
                f"but the mesh has {nodes} nodes and {elements} elements."
            )
        if name == "phase":
            del out.cell_data["phase"]
        label = "".join(map(_to_ascii, unicodedata.normalize("NFKD", str(name)))) or "field"
        while label in out.point_data or label in out.cell_data:
            label += "_"
        values = without_noise(values, 7) if values.dtype.kind == "f" else values
        columns = values if values.ndim == 1 else _three_components(values)
        if len(columns) == nodes:
            out.point_data[label] = columns
        else:
            out.cell_data[label] = [columns]
    with replacing(path) as scratch:
        # The bytes may depend neither on zlib's build, meshio's version nor the system's newline.
        if suffix == ".vtu":
            meshio.write(scratch, out, "vtu", compression=None)
            data = scratch.read_bytes().replace(b"\r\n", b"\n")
        else:
            meshio.write(scratch, out, "vtk")
            data = scratch.read_bytes()
        scratch.write_bytes(re.sub(rb"by meshio v[\w.+]+", b"by meshio", data, count=1))
    return Path(path)


def _vtk_cells(mesh: Mesh) -> tuple[str, Array]:
    (block,) = to_meshio(mesh, encode_cell_data=False).cells
    corners = block.data.astype(np.int32)
    if block.type in _HANDED:
        tripod, mirrored = _HANDED[block.type]
        points = mesh.p.T[corners[:, tripod]]
        left_handed = np.linalg.det(points[:, 1:] - points[:, :1]) < 0
        corners[left_handed] = corners[left_handed][:, mirrored]
    return block.type, corners


def _phase_indices(mesh: Mesh) -> Array:
    """The place of each element's subdomain among the mesh's. Of several, the smallest counts."""
    phases = np.zeros(mesh.t.shape[1], dtype=np.int32)
    subdomains = list((mesh.subdomains or {}).values())
    for index in sorted(range(len(subdomains)), key=lambda i: -len(subdomains[i])):
        phases[subdomains[index]] = index
    return phases


def _check_field(name: str, field: ArrayLike) -> Array:
    values = np.asarray(field)
    if values.dtype.kind not in "biuf":
        raise ValueError(f"The field {name!r} must hold real numbers or booleans.")
    return values.astype(float if values.dtype.kind == "f" else np.int64)


def _to_ascii(character: str) -> str:
    """A character in ASCII: φ as phi, Δ as Delta, an accent as nothing, a sign as _."""
    if unicodedata.combining(character):
        return ""
    if not character.isalnum():
        return {"°": "deg", "∇": "grad_"}.get(character, "_")
    if character.isascii():
        return character
    letter = re.search(r"(?:LETTER|LIGATURE) (.+?)(?: WITH .*)?$", unicodedata.name(character, ""))
    if not letter:
        return f"u{ord(character):04x}"
    word = re.sub(r"\W", "_", letter[1].split()[-1].lower()).replace("lamda", "lambda")
    return word.capitalize() if character.isupper() else word


def _three_components(vectors: Array) -> Array:
    """ParaView wants three components, one vector a row."""
    return np.pad(vectors, ((0, max(0, 3 - len(vectors))), (0, 0))).T
