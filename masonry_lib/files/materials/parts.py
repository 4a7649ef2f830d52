"""From the constants and curves that a file gives to a material, saying what fills the gaps."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...checks import Array
from ...materials.catalogue import LIGHT, NO_ABSORPTION
from ...materials.laws import KunzelDiffusivity, Law, Table, evaluate
from ...materials.material import KINDS, SENSITIVITIES
from ...materials.quantities import CONSTANTS, CONTENT, Quantity, check_conductivity
from ...materials.uptake import PER_HOUR
from ...notes import Note, assumed, doubt, left_out
from ..tables.sheets import EMPTY, Sheet
from ..tables.units import find_unit, is_percent, is_stated

INFINITE = dict.fromkeys(("inf", "infinity", "infinite", "∞"), math.inf)
BY_MASS = {"kg/kg": 1, "g/g": 1} | dict.fromkeys(("M.-%", "mass-%", "wt.-%", "% by mass"), 0.01)


def read_quantity(
    sheet: Sheet, column: str, quantity: Quantity, density: pd.Series | float
) -> pd.Series:
    """A column's credible values in our unit, with NaN where it is empty or absent.

    Water may be given by mass, and is then multiplied by the ``density``.
    """
    if column not in sheet:
        return pd.Series(math.nan, sheet.rows)
    numbers = sheet.numbers(column, INFINITE if column == "mu" else None)
    units = {**quantity.units, **(BY_MASS if quantity.units is CONTENT else {})}
    values = sheet.convert(column, numbers, sheet.unit(column, units))
    if quantity.units is CONTENT and not find_unit(sheet.units[column], CONTENT):
        values *= density
    is_exempt = (values == math.inf) | ((values == 0) & (column in ("w_f", "w_80")))
    for row, value in values[~is_exempt].dropna().items():
        try:
            quantity.check(column, value)
        except ValueError as error:
            hint = ""
            if quantity.high == 1 and 1 < value <= 100 and not is_percent(sheet.units[column]):
                hint = f" If it is in per cent, head the column '{column} [%]'."
            raise sheet.error(row, column, f"{error}{hint}") from None
    return values


def read_constants(sheet: Sheet, required: Iterable[str]) -> dict[int, dict[str, float]]:
    """The constants that each row gives."""
    table: dict[str, pd.Series] = {}
    for key, quantity in CONSTANTS.items():  # the density comes first
        table[key] = read_quantity(sheet, key, quantity, table.get("density", math.nan))
    rows = {}
    for row, values in pd.DataFrame(table).to_dict("index").items():
        rows[row] = given = {key: value for key, value in values.items() if not math.isnan(value)}
        if missing := [key for key in required if key not in given]:
            raise sheet.error(row, missing[0], "the value is missing")
        try:
            check_conductivity("conductivity", given.get("conductivity", 0), given["density"])
        except ValueError as error:
            raise sheet.error(row, "conductivity", f"{error} Then say so in its header") from None
    return rows


def absorption_doubts(sheet: Sheet, absorption: float, w_f: float, density: float) -> list[Note]:
    """A doubt if A has no unit, and would drive water faster than in any catalogue material.

    A/w_f is at most 0.002 m/s^½ there, except in the lightest boards, which reach 0.0036.
    """
    fastest = 0.003 if density >= LIGHT else 0.006
    if absorption <= fastest * w_f or is_stated(sheet.units["absorption"]):
        return []
    per_hour = sheet.in_unit("absorption", "kg/(m² h^0.5)")
    words = f"If it is per root of an hour, it is {absorption / PER_HOUR:.3g}: give {per_hour}."
    return [doubt(f"absorption = {absorption:g} kg/(m² s^½) is very high. {words}")]


def read_kinds(sheet: Sheet, row: int, notes: list[Note]) -> tuple[str, str | None]:
    """A row's kind and its sensitivity to mould.

    Users' tables may have columns of these names with other words, so none is refused.
    """
    found = {}
    for column, words in {"kind": KINDS, "sensitivity": SENSITIVITIES}.items():
        if (cell := sheet.text(row, column)).casefold() in words:
            found[column] = cell.casefold()
        elif cell.casefold() not in EMPTY:
            listed = ", ".join(words)
            notes.append(left_out(f"The {column} {cell!r}, not one of {listed}, is left out."))
    return found.get("kind", "unknown"), found.get("sensitivity")


def make_curve(points: Array, values: Array, *, log: bool = False) -> Law:
    """A table in any order, with the mean where a point is repeated. One point is a constant."""
    distinct, place, count = np.unique(points, return_inverse=True, return_counts=True)
    means = np.bincount(place, np.log(values) if log else values) / count
    means = np.exp(means) if log else means
    return Table(distinct, means, log=log) if distinct.size > 1 else float(means[0])


def mu_over_water(isotherm: Law, phi: Array, mu: Array, notes: list[Note]) -> Law:
    """μ(φ) as the μ(w) that a material takes."""
    between = () if isinstance(isotherm, Table) else np.linspace(0, 1, 201)
    at = np.unique(np.concatenate([phi, getattr(isotherm, "kinks", ()), between]))
    w, wanted = evaluate(isotherm, at), evaluate(make_curve(phi, mu), at)
    distinct, first = np.unique(w, return_index=True)
    law = make_curve(distinct, wanted[first])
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
