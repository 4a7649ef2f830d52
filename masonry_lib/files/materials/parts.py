"""From the constants and curves that a file gives to a material, saying what fills the gaps."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...materials.catalogue import NO_ABSORPTION
from ...materials.laws import KunzelDiffusivity, Law, Table, evaluate
from ...materials.material import KINDS, SENSITIVITIES, Material
from ...materials.quantities import CONSTANTS, Quantity, check_conductivity
from ...notes import Note, assumed, left_out
from ..tables.sheets import EMPTY, Sheet

INFINITE = {"inf", "infinity", "infinite", "∞"}


class Reading(NamedTuple):
    """Materials, each with its notes, and what to warn of."""

    materials: dict[str, Material]
    to_tell: list[Note]


def cell_value(sheet: Sheet, row: int, column: str, quantity: Quantity) -> float | None:
    """A cell's credible value in our unit, or None if it is empty."""
    cell = str(sheet.rows[row].get(column, ""))
    if column == "mu" and cell.casefold().lstrip("+") in INFINITE:
        return math.inf
    value = sheet.optional(row, column)
    if value is None:
        return None
    in_percent = "%" in sheet.units.get(column, "")
    value *= sheet.scale(column, quantity.units) * (100 if in_percent and "%" in cell else 1)
    if value == 0 and column in ("w_f", "w_80"):
        return 0.0
    try:
        return quantity.check(column, value)
    except ValueError as error:
        hint = ""
        if quantity.high == 1 and 1 < value <= 100 and not in_percent:
            hint = f" If it is in per cent, head the column '{column} [%]'."
        raise sheet.error(row, column, f"{error}{hint}") from None


def row_constants(sheet: Sheet, row: int, required: Iterable[str]) -> dict[str, float]:
    """The constants that a row gives."""
    values = {name: cell_value(sheet, row, name, kind) for name, kind in CONSTANTS.items()}
    for name in required:
        if values[name] is None:
            raise sheet.error(row, name, "the value is missing")
    chi, density = values["conductivity"] or 0, values["density"] or math.inf
    try:
        check_conductivity("conductivity", chi, density)
    except ValueError as error:
        raise sheet.error(row, "conductivity", f"{error} Then say so in its header") from None
    return {name: value for name, value in values.items() if value is not None}


def material_kind(cell: object, notes: list[Note]) -> str:
    """The kind that a table's cell names."""
    return _word("kind", cell, KINDS, notes) or "unknown"


def material_sensitivity(cell: object, notes: list[Note]) -> str | None:
    """The sensitivity to mould that a table's cell names, if any."""
    return _word("sensitivity", cell, SENSITIVITIES, notes)


def _word(column: str, cell: object, words: tuple[str, ...], notes: list[Note]) -> str | None:
    """Users' tables may have a column of this name with other words, so none is refused."""
    word = str(cell).casefold()
    if word in words:
        return word
    if word not in EMPTY:
        listed = ", ".join(words)
        notes.append(left_out(f"The {column} {cell!r}, not one of {listed}, is left out."))
    return None


def curve(points: Array, values: Array, *, log: bool = False) -> Law:
    """A table in any order, with the mean where a point is repeated. One point is a constant."""
    distinct, place, count = np.unique(points, return_inverse=True, return_counts=True)
    means = np.bincount(place, np.log(values) if log else values) / count
    means = np.exp(means) if log else means
    return Table(distinct, means, log=log) if distinct.size > 1 else float(means[0])


def mu_over_water(isotherm: Law, phi: Array, mu: Array, notes: list[Note]) -> Law:
    """μ(φ) as the μ(w) that a material takes."""
    between = () if isinstance(isotherm, Table) else np.linspace(0, 1, 201)
    at = np.unique(np.concatenate([phi, getattr(isotherm, "kinks", ()), between]))
    w, wanted = evaluate(isotherm, at), evaluate(curve(phi, mu), at)
    distinct, first = np.unique(w, return_index=True)
    law = curve(distinct, wanted[first])
    if not np.allclose(evaluate(law, w), wanted, rtol=0.01):
        notes.append(
            left_out("Where the isotherm is level, mu cannot follow phi and keeps its drier value.")
        )
    return law


def assumed_diffusivity(absorption: float | None, w_f: float, notes: list[Note]) -> Law:
    """D_w(w) where at most the absorption coefficient is known."""
    if absorption is None:
        notes.append(NO_ABSORPTION)
    elif absorption:
        notes.append(assumed(f"Künzel's diffusivity for the absorption {absorption:g} is assumed."))
    return KunzelDiffusivity(absorption or 0.0, w_f)
