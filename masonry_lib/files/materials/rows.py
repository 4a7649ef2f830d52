"""A table with one material a row, described by the few numbers that data sheets give."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...materials import water
from ...materials.catalogue import GUESSED_CURVES, measured_material
from ...materials.material import Material, shared_notes
from ...materials.quantities import CONSTANTS
from ...notes import Note, assumed, doubt, left_out, read, warn
from ..tables.cells import Grid
from ..tables.headers import Columns, checked_names
from ..tables.sheets import Sheet, read_sheet
from .parts import absorption_doubts, read_constants, read_kinds

MAX_MATERIALS = 10_000
_MEASURED = ("density", "heat_capacity", "conductivity", "mu", "w_80")
_SPELLINGS = {key: kind.spellings for key, kind in CONSTANTS.items()}
_SPELLINGS |= {"name": ("material",), "source": (), "kind": (), "sensitivity": ()}
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|summe|gesamt|ergebnis|celkem|součet|σ|∑):?")
_MEAN = re.compile(r"(mean|average|median|mittelwert|průměr|min|max|minimum|maximum):?")


def read_rows(grids: list[Grid], named: Mapping[str, str] | None) -> dict[str, Material]:
    """The materials of a table. One warning names all those that share an assumption."""
    columns = Columns(_SPELLINGS, ["name", *_MEASURED, "w_f"], checked_names(named, _SPELLINGS))
    sheet = read_sheet(grids, columns, limit=(MAX_MATERIALS, "materials"))
    warnings = [*sheet.notes, *_drop_totals(sheet)]
    materials: dict[str, Material] = {}
    own = []
    for row, given in read_constants(sheet, _MEASURED).items():
        name = sheet.text(row, "name")
        if not name or name in materials:
            problem = f"{name!r} occurs twice" if name else "the name is missing"
            raise sheet.error(row, "name", problem)
        if _MEAN.fullmatch(name.casefold()):
            words = f"Row {row}, {name!r}, looks like a summary, but is read as a material."
            warnings.append(doubt(words))
        own.append(material := _build_material(sheet, row, given))
        used = read(f"Used: {sheet.name}, row {row}.")
        materials[name] = replace(material, notes=(used, *sheet.notes, *material.notes))
    if not materials:
        raise ValueError(f"{sheet.name} has only totals, and no material.")
    for note, names in shared_notes(own).items():
        if note != GUESSED_CURVES:  # which is what such a table is for
            warnings.append(Note(f"{note.removesuffix('.')} for {names}.", note.kind))
    warn(warnings, sheet.name)
    return materials


def _drop_totals(sheet: Sheet) -> list[Note]:
    """Leave out the rows that are called totals, or that are the sums of those above them."""
    is_total = sheet.cells["name"].str.casefold().str.fullmatch(_TOTAL).astype(bool)
    numbers = pd.DataFrame({key: sheet.numbers(key) for key in _MEASURED[:3]})
    above = numbers.mask(is_total, 0, axis=0).cumsum().shift()
    is_total |= np.isclose(numbers, above, rtol=2e-3).all(axis=1) & (np.arange(len(above)) > 1)
    names = sheet.cells["name"][is_total]
    sheet.keep_rows(~is_total)
    return [
        left_out(f"Row {row}, {name!r}, is a total and no material. It is left out.")
        for row, name in names.items()
    ]


def _build_material(sheet: Sheet, row: int, given: Mapping[str, float]) -> Material:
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
    notes += absorption_doubts(sheet, given.get("absorption", 0), w_f, given["density"])
    material = measured_material(
        sheet.text(row, "name"),
        given["density"],
        given["heat_capacity"],
        given["conductivity"],
        given.get("conductivity_supplement"),
        given["mu"],
        w_f,
        w_80,
        given.get("absorption"),
        source=sheet.text(row, "source"),
    )
    kind, sensitivity = read_kinds(sheet, row, notes)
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
