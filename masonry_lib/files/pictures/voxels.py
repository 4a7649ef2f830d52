"""A stack of slices, in one TIFF file or in a file each, as a cell of voxels."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from PIL import Image

from ...cells.cell import MAX_PHASES, MAX_VOXELS, Cell
from ...checks import Array
from ...notes import Note, assumed, doubt, left_out, read, unique_notes, warn
from ..text import File, Source, each_file, is_folder, path_of
from .decoding import Refusal, decoding
from .images import grey_or_rgb, open_upright
from .tiff import Tiff

SUFFIXES = (".tif", ".tiff", ".png")


@dataclass(frozen=True, eq=False, repr=False)
class VoxelCell(Cell):
    """A `Cell` that `read_voxels` has read from a stack of slices.

    Its ``phases`` are the grey values or palette indices that occur in the slices. It repeats along
    all three axes.

    - ``notes``: What was read, assumed, left out or doubted.
    """

    notes: tuple[Note, ...] = ()


def read_voxels(source: Source, size: Sequence[float]) -> VoxelCell:
    """Read a stack of segmented slices as a cell in three dimensions.

    Each stored grey value, or palette index, becomes a phase with that number as its name.

    Parameters
    ----------
    source : path, file, bytes or upload, or a folder or list
        One TIFF stack, or several TIFF or PNG slices. The first slice lies at z = 0. A list keeps
        its order. Other slices are sorted by name, with 2 before 10.
    size : list of float
        The size of the whole stack along x, y and z. [m]

    Returns
    -------
    VoxelCell
        The cell of voxels.
    """
    notes: list[Note] = []
    files = each_file(source)
    is_stack = len(files) == 1 and not is_folder(source)
    files = files if is_stack else _sort_slices(source, files, notes)
    name = path_of(files[0]).name if len(files) == 1 else "The stack"
    first, first_tones = _read_slices(files[0], len(files), notes)
    parts = [first]
    for file in files[1:]:
        part, tones = _read_slices(file, len(files), notes)
        if (part.shape, part.dtype, tones) != (first.shape, first.dtype, first_tones):
            raise ValueError(
                f"{path_of(file).name} is not of the size, kind and palette of "
                f"{path_of(files[0]).name}. Keep only the slices, and save them all alike."
            )
        parts.append(part)
    labels = np.moveaxis(np.concatenate(parts), 0, 2)
    if labels.shape[2] == 1:
        raise ValueError(f"{name} has a single page. For one picture, use read_wall.")
    if (values := np.unique(labels).size) > MAX_PHASES // 8:
        raise ValueError(
            f"{name} has {values} grey values, so it is a scan and not yet segmented. "
            "Give each phase one value first, for example by a threshold."
        )
    cell = Cell.from_array(labels.astype(np.uint8) if labels.dtype == bool else labels, size)
    warn([note for note in unique_notes(notes) if note.kind != "read"], name)
    return VoxelCell(cell.x, cell.y, cell.labels, cell.phases, z=cell.z, notes=unique_notes(notes))


def _read_slices(file: File, files: int, notes: list[Note]) -> tuple[Array, object]:
    """One of so many files as ``[slice, row, column]``, and what tones its numbers stand for."""
    own: list[Note] = []
    with decoding(file, own) as (name, stream, is_tiff):
        if is_tiff:
            tiff = Tiff(name, stream, own, is_stack=True)
            _check_size(name, tiff.pixels, files)
            if not tiff.is_grey_or_rgb:
                raise Refusal(f"{name} is in colour. Save one grey value for each phase.")
            values, palette = tiff.values(), tiff.palette
            tones = tiff.zero_is_white or palette is not None and palette.tolist()
        else:
            header = Image.open(stream, formats=("PNG", "JPEG"))
            if header.format != "PNG":
                raise Refusal(f"{name} is a JPEG, which blurs the phases. Save it as TIFF or PNG.")
            _check_size(name, header.width * header.height, files)
            image = open_upright(name, stream, own)
            values, tones = np.atleast_3d(np.asarray(image))[None], image.getpalette() or False
    if is_tiff and tiff.zero_is_white:
        own.append(assumed("The phases are the stored numbers, although viewers show 0 as white."))
    if files > 1 and len(values) > 1:
        raise ValueError(f"{name} holds {len(values)} slices. Give it alone, or one file a slice.")
    if (values := grey_or_rgb(values, own)).shape[-1] > 1:
        raise ValueError(f"{name} is in colour. Save one grey value for each phase.")
    notes += [note.about(name) if files > 1 and note.kind == "doubt" else note for note in own]
    return values[..., 0], tones


def _check_size(name: str, voxels: int, files: int) -> None:
    if voxels * files > MAX_VOXELS:
        subject = f"{name} has" if files == 1 else f"{files} slices like {name} have"
        raise Refusal(f"{subject} {voxels * files:,} voxels; the limit is {MAX_VOXELS:,}.")


def _sort_slices(source: Source, files: Sequence[File], notes: list[Note]) -> Sequence[File]:
    """The slices among the files, from z = 0 on."""
    is_listed = isinstance(source, list | tuple) and not any(
        isinstance(entry, Mapping) or is_folder(entry) for entry in source
    )
    if not is_listed:
        if others := [path_of(f).name for f in files if path_of(f).suffix.lower() not in SUFFIXES]:
            listed = ", ".join(others[:10]) + (
                f" and {len(others) - 10} more" if others[10:] else ""
            )
            notes.append(left_out(f"Only TIFF and PNG files are slices, and not {listed}."))
        files = sorted((f for f in files if path_of(f).suffix.lower() in SUFFIXES), key=_name_parts)
    if not files:
        raise ValueError("No TIFF or PNG file is given, uploaded or in the folder.")
    names = [path_of(file).name for file in files]
    notes.append(read(f"Its files go from {names[0]} at z = 0 to {names[-1]}."))
    varying = [part for part in zip_longest(*map(_name_parts, files)) if len(set(part)) > 1]
    if len(varying) == 1 and all(isinstance(number, int) for number in varying[0]):
        steps = np.diff(varying[0])
        if (gaps := np.flatnonzero(steps != min(steps[steps != 0], key=abs))).size:
            pairs = "; ".join(f"{names[at + 1]} follows {names[at]}" for at in gaps[:10])
            notes.append(doubt(f"Slices are missing or out of order: {pairs}."))
    elif varying and not is_listed:
        notes.append(doubt("Its files' names differ by more than a number. Are all in order?"))
    return files


def _name_parts(file: File) -> list[str | int]:
    """Words and numbers in turn, so that 2 sorts before 10."""
    parts = re.split(r"(\d+)", path_of(file).stem.casefold())
    return [int(part) if part.isdecimal() else part for part in parts]
