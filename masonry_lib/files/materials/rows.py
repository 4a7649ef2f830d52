"""A table with one material a row, described by the few numbers that data sheets give."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from ...materials import water
from ...materials.catalogue import GUESSED_CURVES, measured_material
from ...materials.material import Material, shared_notes
from ...materials.quantities import CONSTANTS
from ...notes import Note, assumed, doubt, left_out, read
from ..tables.sheets import Sheet, read_sheet
from ..text import Source
from .parts import Reading, material_kind, material_sensitivity, row_constants

MAX_MATERIALS = 10_000
_MEASURED = ("density", "heat_capacity", "conductivity", "mu", "w_80")
_SPELLINGS = {key: kind.spellings for key, kind in CONSTANTS.items()}
_SPELLINGS |= {"name": ("material",), "source": (), "kind": (), "sensitivity": ()}
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|summe|gesamt|ergebnis|celkem|součet|σ|∑):?")
_MEAN = re.compile(r"(mean|average|median|mittelwert|průměr|min|max|minimum|maximum):?")


def read_rows(source: Source, named: Mapping[str, str] | None, encoding: str | None) -> Reading:
    """The materials of a table. One warning names all those that share an assumption."""
    required, limit = ["name", *_MEASURED, "w_f"], (MAX_MATERIALS, "materials")
    sheet = read_sheet(source, _SPELLINGS, required, encoding, named=named, limit=limit)
    materials: dict[str, Material] = {}
    to_tell, own = list(sheet.notes), []
    sums = dict.fromkeys(("density", "heat_capacity", "conductivity"), 0.0)
    for row, cells in sheet.rows.items():
        name = str(cells["name"])
        if _TOTAL.fullmatch(name.casefold()) or (len(materials) > 1 and _adds_up(sheet, row, sums)):
            to_tell.append(
                left_out(f"Row {row}, {name!r}, is a total and no material. It is left out.")
            )
            continue
        if not name or name in materials:
            problem = f"{name!r} occurs twice" if name else "the name is missing"
            raise sheet.error(row, "name", problem)
        if _MEAN.fullmatch(name.casefold()):
            to_tell.append(
                doubt(f"Row {row}, {name!r}, looks like a summary, but is read as a material.")
            )
        own.append(material := _material(sheet, row, name))
        used = read(f"Used: {sheet.name}, row {row}.")
        materials[name] = replace(material, notes=(used, *sheet.notes, *material.notes))
        sums = {column: total + sheet.number(row, column) for column, total in sums.items()}
    if not materials:
        raise ValueError(f"{sheet.name} has only totals, and no material.")
    for note, names in shared_notes(own).items():
        if note != GUESSED_CURVES:  # which is what such a table is for
            to_tell.append(Note(f"{note.removesuffix('.')} for {names}.", note.kind))
    return Reading(materials, to_tell)


def _adds_up(sheet: Sheet, row: int, sums: Mapping[str, float]) -> bool:
    return all(
        math.isclose(sheet.optional(row, column) or 0, total, rel_tol=2e-3)
        for column, total in sums.items()
    )


def _material(sheet: Sheet, row: int, name: str) -> Material:
    given = row_constants(sheet, row, _MEASURED)
    notes: list[Note] = []
    porosity, w_80 = given.get("porosity"), given["w_80"]
    w_f = given.get("w_f")
    if w_f is None:
        if porosity is None:
            raise sheet.error(row, "w_f", "the value is missing. Give it, or a porosity")
        w_f = water.DENSITY * porosity
        notes.append(assumed("A w_f that fills the porosity is assumed."))
    if w_80 and w_80 >= w_f:
        raise sheet.error(row, "w_80", f"{w_80:g} must be below w_f = {w_f:g}")
    if given.get("absorption") and not w_f:
        raise sheet.error(row, "absorption", "it must be 0 or empty, as w_f = 0 holds no water")
    material = measured_material(
        name,
        given["density"],
        given["heat_capacity"],
        given["conductivity"],
        given.get("conductivity_supplement"),
        given["mu"],
        w_f,
        w_80,
        given.get("absorption"),
        source=str(sheet.rows[row].get("source", "")),
    )
    kind = material_kind(sheet.rows[row].get("kind", ""), notes)
    sensitivity = material_sensitivity(sheet.rows[row].get("sensitivity", ""), notes)
    material = replace(
        material,
        kind=kind,
        sensitivity=sensitivity,
        intrinsic_permeability=given.get("intrinsic_permeability"),
        notes=(*notes, *material.notes),
    )
    try:
        return replace(material, porosity=porosity)
    except ValueError as error:
        raise sheet.error(row, "porosity", str(error)) from None
