"""A user's materials, in whichever form they come."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ...materials.material import Material
from ...notes import KINDS, Note, left_out, read, warn
from ..remedies import option
from ..tables.cells import read_grids
from ..tables.headers import NoHeaderError
from ..text import File, Source, decode, each_file, is_folder, named_stream, path_of, read_bytes
from . import m6
from .curves import read_curves, table_name
from .delphin import read_m6
from .rows import MAX_MATERIALS, read_rows

_TABLES = (".csv", ".tsv", ".txt", ".xlsx")
_SEVERAL = "your material"  # the name of files that come without a folder


def read_materials(
    source: Source, *, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> dict[str, Material]:
    """Read your own materials from a table, from measured curves or from DELPHIN's files.

    What is left out or assumed is given as warnings. Each material's ``notes`` keep those warnings,
    and say what was used. The manual's page on materials lists the columns of each form.

    Parameters
    ----------
    source : path, file, bytes or upload, or a folder
        A CSV or xlsx table with one material in each row; a DELPHIN .m6 file, or a folder of them;
        or one material's curves, as a folder of tables or a workbook of sheets.
    columns : dict, optional
        The header in the file for any of our names, as in ``{"density": "Rohdichte [g/cm³]"}``.
    encoding : str, optional
        The text encoding, such as "cp1250". None detects Unicode, and otherwise takes Windows-1252.

    Returns
    -------
    dict
        Each `Material` by its name.
    """
    files = each_file(source)
    if is_folder(source) or len(files) > 1:
        name = Path(str(source)).resolve().name if is_folder(source) else _SEVERAL
        return _read_folder(name, files, columns, encoding)
    name, data = read_bytes(files)
    if name.lower().endswith(".m6") or m6.MAGIC.encode() in data[:100].replace(b"\0", b""):
        return _warn_and_name(_read_delphin(name, data, columns, encoding), name)
    grids = read_grids(named_stream(name, data), encoding)
    if any(table_name(grid.title) == "isotherm" for grid in grids):
        sheets = [(g.title, [replace(g, name=f"{name}, sheet {g.title}")]) for g in grids]
        return _warn_and_name(read_curves(Path(name).stem, sheets, columns), name)
    try:
        return read_rows(grids, columns)
    except NoHeaderError as error:
        raise ValueError(
            f"{error} For measured curves, give their folder, or a workbook with a sheet named "
            "isotherm."
        ) from None


def _read_folder(
    name: str, files: Sequence[File], columns: Mapping[str, str] | None, encoding: str | None
) -> dict[str, Material]:
    paths = [path_of(file) for file in files]
    titles = [path.stem if path.suffix.lower() in _TABLES else path.name for path in paths]
    if "isotherm" in map(table_name, titles):
        tables = [
            (title, read_grids(file, encoding) if table_name(title) else [])
            for title, file in zip(titles, files, strict=True)
        ]
        return _warn_and_name(read_curves(name, tables, columns), name)
    delphin = [file for file in files if path_of(file).suffix.lower() == ".m6"]
    if not delphin:
        folder = "The upload or list" if name == _SEVERAL else f"The folder {name}"
        raise ValueError(f"{folder} holds neither an isotherm.csv nor .m6 files.")
    if len(delphin) > MAX_MATERIALS:
        raise ValueError(f"{name} has more than the limit of {MAX_MATERIALS:,} materials.")
    if others := [path.name for path in paths if path.suffix.lower() != ".m6"]:
        warn([left_out(f"Only .m6 files are read. Left out: {', '.join(others)}.")], name)
    materials: dict[str, Material] = {}
    for own, data in map(read_bytes, delphin):
        material = _read_delphin(own, data, columns, encoding)
        if material.name in materials:
            material = replace(material, name=f"{material.name} ({own})")
            warn([read(f"{own} repeats a name, and is called {material.name!r}.")], name)
        materials |= _warn_and_name(material, f"{name}: {own}")
    return materials


def _read_delphin(
    name: str, data: bytes, columns: Mapping[str, str] | None, encoding: str | None
) -> Material:
    if columns:
        raise ValueError(
            f"{option('columns')} is for tables, and {name} is a DELPHIN file. Leave it out."
        )
    if len(data) > m6.MAX_BYTES:
        raise ValueError(f"{name} is larger than the limit of {m6.MAX_BYTES // 10**6} MB.")
    return read_m6(name, decode(name, data, encoding))


def _warn_and_name(material: Material, about: str) -> dict[str, Material]:
    """A material by its name. Its notes make one warning, unless they only say what was read."""
    gravest = max((note.kind for note in material.notes), key=KINDS.index)
    if gravest != "read":
        warn([Note(" ".join(material.notes), gravest)], about)
    return {material.name: material}
