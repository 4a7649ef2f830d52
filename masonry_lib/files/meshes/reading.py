"""Meshes from other programs."""

import contextlib
import io
import tempfile
from pathlib import Path

import meshio
import numpy as np
from skfem import Mesh

from ... import checks
from ...checks import Array
from ...notes import doubt, left_out
from ..saving import PathLike
from ..text import MARKS, InputWarning, decode
from .abaqus import read_abaqus
from .abaqus_cards import read_cards
from .building import build
from .gmsh import FORMAT, read_gmsh
from .shapes import CORNERS, Block, Listing

MAX_BYTES = 500_000_000
UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}

# Credible lengths of a mesh's longest side, in m. We ask sooner if the unit is our assumption.
SMALLEST, LARGEST, LARGEST_ASSUMED = 0.005, 1000.0, 25.0

# Where meshio puts the number of each element's group.
_NUMBERED = ("gmsh:physical", "medit:ref", "netgen:index", "nastran:ref")


def read_mesh(path: PathLike, unit: str | None = None) -> Mesh:
    """Read a plane section or a solid from Gmsh, Abaqus or any other format of meshio.

    ``unit`` is that of the file: "m", which is assumed, "cm" or "mm". The mesh is in m, and of
    linear triangles, tetrahedra or hexahedra. Groups of its elements become subdomains, and groups
    of faces or nodes become boundaries. ``mesh.notes`` repeats the warnings of what was left out
    or assumed.
    """
    file = Path(path)
    metres = UNITS["m" if unit is None else checks.choice("unit", unit, UNITS)]
    if file.stat().st_size > MAX_BYTES:
        raise ValueError(f"{file.name} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    try:
        listing = _listing(file)
    except ValueError as error:
        raise ValueError(f"{file.name} is not a mesh that can be read: {error}.") from None
    if not len(listing.points):
        raise ValueError(f"{file.name} has no nodes.")
    mesh, notes = build(file.name, listing, metres)
    extent = np.ptp(mesh.p, axis=1)
    if not SMALLEST <= extent.max() <= (LARGEST if unit else LARGEST_ASSUMED):
        sides = " × ".join(f"{x:g}" for x in extent)
        notes.append(
            doubt(
                f"Read in {unit or 'm'}, the mesh measures {sides} m, "
                f"which is very {'small' if extent.max() < SMALLEST else 'large'} for masonry. "
                'Give the unit of the file: unit="mm", "cm" or "m".'
            )
        )
    mesh.notes = InputWarning.tell(notes, file.name)
    return mesh


def anticlockwise(mesh: Mesh) -> Array:
    """The corners of a plane mesh's elements, each going round anticlockwise."""
    (ax, ay), (bx, by) = (mesh.p[:, mesh.t[i]] - mesh.p[:, mesh.t[0]] for i in (1, 2))
    return np.where(ax * by > ay * bx, mesh.t, mesh.t[::-1])


def _listing(path: Path) -> Listing:
    if path.suffix.lower() == ".inp":
        return read_abaqus(read_cards(path, MAX_BYTES))
    data = path.read_bytes()
    if not data.strip():
        raise ValueError("it is empty")
    head = data[:1000]
    edited = (
        head.startswith(tuple(MARKS))
        or b"$\0M\0e\0s\0h" in head
        or (b"\r" in head and b"\n" not in head and head.isascii())
    )
    if edited:
        data = decode(path.name, data).encode()
    if FORMAT.search(data[:10_000]):
        return read_gmsh(path.name, data)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        if edited:
            path = Path(folder, path.name)
            path.write_bytes(data)
        try:
            return _from_meshio(meshio.read(path))
        except SystemExit:  # meshio exits when no reader fits
            raise ValueError("its content does not fit its suffix") from None
        except Exception as error:
            raise ValueError(
                f"meshio stopped with {error!r:.200}. It is damaged, or is not the "
                f"{path.suffix} file that its name says. Export it again"
            ) from None


def _from_meshio(source: meshio.Mesh) -> Listing:
    listing = Listing(np.asarray(source.points, dtype=float), [], dict(source.point_sets))
    numbers = [source.cell_data[key] for key in _NUMBERED if key in source.cell_data]
    names = {tuple(np.ravel(value).tolist()): key for key, value in source.field_data.items()}
    for index, cells in enumerate(source.cells):
        shape = cells.type.rstrip("0123456789")
        if shape not in CORNERS:
            listing.notes.append(
                left_out(f"{len(cells)} elements of the type {cells.type} were left out.")
            )
            continue
        block = Block(shape, cells.data)
        if len(cells) and not 0 <= cells.data.min() <= cells.data.max() < len(source.points):
            raise ValueError(f"a {shape} uses a node that is not defined")
        for key, picks in source.cell_sets.items():
            if not key.startswith("gmsh:") and index < len(picks) and picks[index] is not None:
                block.groups[key] = np.asarray(picks[index], dtype=int)
        for tag in np.unique(numbers[0][index]).tolist() if numbers else []:
            if tag:
                key = names.get((tag, block.dim), str(tag))
                block.groups[key] = np.flatnonzero(numbers[0][index] == tag)
        listing.blocks.append(block)
    return listing
