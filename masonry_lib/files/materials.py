"""A user's table of materials."""

import math
import warnings
from typing import NamedTuple

from .. import checks
from ..materials.catalogue import ASSUMED, measured_material
from ..materials.material import Material
from .tables import Sheet, read_sheet
from .text import InputWarning, Source

MAX_MATERIALS = 10_000
INFINITE = {"inf", "infinity", "infinite", "∞"}


class _Column(NamedTuple):
    units: dict[str, float]  # the first is the default
    low: float
    high: float
    spellings: tuple[str, ...]


_NONE = {"–": 1.0, "1": 1.0}
_CONTENT = {"kg/m³": 1.0, "m³/m³": 1000.0}
_ABSORPTION = {
    f"kg/(m² {root.format(unit)})": factor
    for unit, factor in (("s", 1.0), ("h", 1 / 60))
    for root in ("{}^0.5", "{}^½", "√{}")
}
_COLUMNS = {
    "density": _Column({"kg/m³": 1, "g/cm³": 1000}, 5, 25_000, ("rho", "ρ", "bulk density")),
    "heat_capacity": _Column(
        {"J/(kg K)": 1, "kJ/(kg K)": 1000}, 100, 10_000, ("c", "specific heat")
    ),
    "conductivity": _Column(
        {"W/(m K)": 1}, 0.001, 500, ("chi", "χ", "lambda", "λ", "thermal conductivity")
    ),
    "conductivity_supplement": _Column(_NONE | {"%/M.-%": 1}, 0, 100, ("b",)),
    "mu": _Column(_NONE, 1, 1e7, ("μ",)),
    "w_f": _Column(_CONTENT, 1, 1000, ()),
    "w_80": _Column(_CONTENT, 1e-4, 1000, ()),
    "absorption": _Column(_ABSORPTION, 0, 5, ("A",)),
}


def read_materials(source: Source, *, encoding: str | None = None) -> dict[str, Material]:
    """Read {name: Material} from a CSV or xlsx table with one material a row.

    Its columns are name and the arguments of `measured_material`. Where the supplement or the
    absorption is empty, a warning says what is assumed. A material that holds no water has
    w_f = w_80 = 0, and one that passes no vapour has mu = inf or ∞.
    """
    spellings = {key: column.spellings for key, column in _COLUMNS.items()}
    spellings |= {"name": ("material",), "source": ()}
    required = ["name", *(column for column in _COLUMNS if column not in ASSUMED)]
    sheet = read_sheet(source, spellings, required, encoding)
    if len(sheet.rows) > MAX_MATERIALS:
        raise ValueError(f"{sheet.name} has more than the limit of {MAX_MATERIALS:,} materials.")
    materials: dict[str, Material] = {}
    assumed: dict[str, list[str]] = {}
    for row, cells in sheet.rows.items():
        name = str(cells["name"])
        if not name or name in materials:
            raise sheet.error(
                row, "name", f"{name!r} occurs twice" if name else "the name is missing"
            )
        values = {
            column: _value(sheet, row, column) for column in _COLUMNS if column not in ASSUMED
        }
        optional = {
            column: None if sheet.optional(row, column) is None else _value(sheet, row, column)
            for column in ASSUMED
        }
        w_f, w_80 = values["w_f"], values["w_80"]
        if w_80 and w_80 >= w_f:
            raise sheet.error(row, "w_80", f"{w_80:g} must be below w_f = {w_f:g}")
        if optional["absorption"] and not w_f:
            raise sheet.error(row, "absorption", "it must be 0 or empty, as w_f = 0 holds no water")
        for column, value in optional.items():
            if value is None and w_f:  # without water, neither has any effect
                assumed.setdefault(column, []).append(name)
        materials[name] = measured_material(
            name,
            **values,
            conductivity_supplement=optional["conductivity_supplement"],
            absorption=optional["absorption"],
            source=str(cells.get("source", "")),
        )
    for column, names in assumed.items():
        effect = ", which means no liquid transport," if column == "absorption" else ""
        warnings.warn(
            f"{sheet.name}: {column} = {ASSUMED[column]:g}{effect} "
            f"is assumed for {', '.join(names)}.",
            InputWarning,
            stacklevel=2,
        )
    return materials


def _value(sheet: Sheet, row: int, column: str) -> float:
    units, low, high, _ = _COLUMNS[column]
    if column == "mu" and str(sheet.rows[row][column]).casefold().lstrip("+") in INFINITE:
        return math.inf
    value = sheet.number(row, column) * sheet.scale(column, units)
    if value == 0 and column in ("w_f", "w_80"):
        return 0.0
    try:
        return checks.number(column, value, next(iter(units)).strip("–"), low, high)
    except ValueError as error:
        raise sheet.error(row, column, str(error)) from None
