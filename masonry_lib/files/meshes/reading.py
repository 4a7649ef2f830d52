"""Meshes from other programs."""

import codecs
import contextlib
import io
import re
import tempfile
from pathlib import Path

import meshio
import numpy as np
from skfem import Mesh

from ... import checks
from ...notes import doubt, left_out, warn
from .. import text
from ..tables.units import LENGTH
from .abaqus import read_abaqus
from .abaqus_cards import read_cards
from .building import build_mesh
from .gmsh import FORMAT, read_gmsh
from .shapes import CORNERS, Block, Listing, check_count

MAX_BYTES = 500_000_000
MAX_UNCOUNTED_BYTES = 150_000_000  # of a format whose nodes we cannot count beforehand

# Credible lengths of a mesh's longest side, in m. We ask sooner if the unit is our assumption.
SMALLEST, LARGEST, LARGEST_ASSUMED = 0.005, 1000.0, 25.0

# Where meshio puts the number of each element's group.
_NUMBERED = ("gmsh:physical", "medit:ref", "netgen:index", "nastran:ref")
# What comes before the count of nodes in .vtk, .vtu, .mesh, .ply, .su2 and Gmsh's other versions.
_COUNT = rb'\nPOINTS|NumberOfPoints="|\n ?Vertices|element vertex|NPOIN=|\$Nodes\s+(?:\d+ )?'
_INCLUDED = re.compile(rb'(?im)^\s*\*\w.*INPUT\s*=\s*"?(?:[^,\n]*[/\\])?([^,"\n]*[^,"\s])')


def read_mesh(path: text.Source, unit: str | None = None) -> Mesh:
    """Read a plane section or a solid from Gmsh, Abaqus or any other format of meshio.

    Parameters
    ----------
    path : path, file, bytes or upload
        The mesh file. It may also be a list or an upload of a deck and the files that it includes.
    unit : str, optional
        The unit of length in the file: "m", "cm" or "mm". None assumes "m".

    Returns
    -------
    skfem.Mesh
        A mesh of linear triangles, tetrahedra or hexahedra [m]. Groups of elements become its
        subdomains, and groups of faces or nodes become its boundaries. Its ``notes`` repeat the
        warnings about what was left out or assumed.
    """
    metres = LENGTH["m" if unit is None else checks.choice("unit", unit, LENGTH)]
    name, contents, on_disk = _gather_files(path)
    try:
        listing = _read_listing(name, contents, on_disk)
    except ValueError as error:
        raise ValueError(f"{name} is not a mesh that can be read: {error}.") from None
    del contents
    if not len(listing.points):
        raise ValueError(f"{name} has no nodes.")
    mesh, notes = build_mesh(name, listing, metres)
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
    mesh.notes = warn(notes, name)
    return mesh


def _gather_files(source: text.Source) -> tuple[str, dict[str, bytes], Path | None]:
    """The mesh's name, the content of it and of its companions, and its path if it has one."""
    files = [text.one_file(source)] if text.is_folder(source) else text.each_file(source)
    contents, included = {}, set[bytes]()
    for file in files:
        with text.opened(file, MAX_BYTES) as (name, stream):
            contents[name] = stream.read()
        included.update(_INCLUDED.findall(contents[name]) if len(files) > 1 else ())
    main = [file for file in files if text.path_of(file).name.encode() not in included]
    main = [file for file in main if text.path_of(file).suffix not in (".h5", ".node")] or main
    if len(main) != 1 or len(contents) < len(files):
        raise ValueError(f"{len(files)} files are given. Give one mesh, and only what it includes.")
    path = text.path_of(main[0])
    is_real = isinstance(main[0], Path | io.BufferedReader | io.FileIO | io.TextIOWrapper)
    return path.name, contents, path if is_real and path.is_file() else None


def _read_listing(name: str, contents: dict[str, bytes], on_disk: Path | None) -> Listing:
    data, suffix = contents[name], Path(name).suffix.lower()
    head, is_known = data[:1000], suffix in meshio.extension_to_filetypes or suffix == ".gz"
    if suffix == ".inp" or (not is_known and re.match(rb"[\s\0\x80-\xff]*\*", head)):
        streams = {key: text.named_stream(key, content) for key, content in contents.items()}
        folder = on_disk.parent if on_disk else None
        return read_abaqus(read_cards(streams[name], MAX_BYTES, [*streams.values()], folder))
    if not data or data.isspace():
        raise ValueError("it is empty")
    edited = (
        head.startswith(codecs.BOM_UTF8)
        or b"$\0M\0e\0s\0h" in head
        or (b"\r" in head and b"\n" not in head and head.isascii())
    )
    if edited:
        data = text.decode(name, data).encode()
    if FORMAT.search(data[:10_000]):
        return read_gmsh(name, data)
    if not is_known and b"$MeshFormat" not in head:
        raise ValueError("it is not from Gmsh or Abaqus, and no suffix tells its format")
    if count := re.search(rb'(?:%b)\s*(\d+)["\s]' % _COUNT, data[:100_000]):
        check_count("nodes", int(count[1]))
    elif len(data) > MAX_UNCOUNTED_BYTES:
        raise ValueError(f"the limit of its format is {MAX_UNCOUNTED_BYTES // 10**6} MB")
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        path = on_disk
        if path is None or edited or not is_known:
            path = Path(scratch, name if is_known else "gmsh.msh")
            for key, content in (contents | {path.name: data}).items():
                Path(scratch, key).write_bytes(content)
        try:
            source = meshio.read(path)
        except SystemExit:  # meshio exits when no reader fits
            raise ValueError("its content does not fit its suffix") from None
        except Exception as error:
            raise ValueError(
                f"meshio stopped with {error!r:.200}. It is damaged, or is not the "
                f"{path.suffix} file that its name says. Export it again"
            ) from None
    check_count("nodes", len(source.points))
    check_count("elements", sum(map(len, source.cells)))
    return _from_meshio(source)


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
