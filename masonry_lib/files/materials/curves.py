"""One material from its measured curves: a table for each, and one of constants."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...checks import Array
from ...materials.catalogue import assumed_supplement
from ...materials.laws import KunzelConductivity, Law, Table
from ...materials.material import Material
from ...materials.quantities import CONSTANTS, CONTENT, MU_CURVE, PLAIN, Quantity
from ...notes import Note, assumed, doubt, left_out, read
from ..tables.cells import Grid
from ..tables.headers import Columns, checked_names, squeeze
from ..tables.sheets import Sheet, read_sheet
from .parts import (
    absorption_doubts,
    assumed_diffusivity,
    make_curve,
    mu_over_water,
    read_constants,
    read_kinds,
    read_quantity,
)

MAX_POINTS = 20_000
SLOWEST = 1e-30  # m²/s: stands for a diffusivity of 0, which has no logarithm

# Each curve's x and y.
CURVES = {
    "isotherm": ("phi", "w"),
    "conductivity": ("w", "conductivity"),
    "mu": ("phi", "mu"),
    "diffusivity": ("w", "diffusivity"),
    "redistribution": ("w", "diffusivity"),
}
_QUANTITIES = {
    "phi": Quantity(PLAIN | {"%": 0.01, "%RH": 0.01}, 0, 1, ("φ", "RH", "relative humidity")),
    "w": Quantity(CONTENT, 0, 1000, ("water content", "moisture content")),
    "conductivity": CONSTANTS["conductivity"],
    "mu": MU_CURVE,
    "diffusivity": Quantity({"m²/s": 1, "m²/h": 1 / 3600, "cm²/s": 1e-4}, 0, 1e3, ("D_w", "D")),
}
_LABELS = ("name", "kind", "sensitivity", "source", "unknown", "t", "direction")
_CONSTANTS = {key: kind.spellings for key, kind in CONSTANTS.items()} | dict.fromkeys(_LABELS, ())


def table_name(title: str) -> str | None:
    """Which table a file's stem or a worksheet's title names, if any."""
    return squeeze(title) if squeeze(title) in (*CURVES, "constants") else None


def read_curves(
    name: str, files: list[tuple[str, list[Grid]]], named: Mapping[str, str] | None
) -> Material:
    """The material ``name`` from tables with their titles. Its first note says what was used."""
    named = checked_names(named, _QUANTITIES | _CONSTANTS)
    keys = [table_name(title) for title, _ in files]
    if repeated := [key for key in keys if key and keys.count(key) > 1]:
        raise ValueError(f"{name} has two tables named {repeated[0]}. Remove one.")
    if "constants" not in keys:
        raise ValueError(f"{name} needs a table named constants, with density and heat_capacity.")
    notes, sheets = [], {}
    if others := ", ".join(title for title, _ in files if not table_name(title)):
        notes.append(left_out(f"Left out: {others}. The curves are named {', '.join(CURVES)}."))
    in_curves = {column for key in keys if key in CURVES for column in CURVES[key]}
    for key, (_, grids) in zip(keys, files, strict=True):
        if key is None:
            continue
        if key in CURVES:
            spellings = {column: _QUANTITIES[column].spellings for column in CURVES[key]}
            required, own = list(spellings), set(spellings)
        else:
            spellings, required = _CONSTANTS, ["density", "heat_capacity"]
            own = set(_CONSTANTS) - in_curves
        columns = Columns(spellings, required, {k: text for k, text in named.items() if k in own})
        sheets[key] = sheet = read_sheet(grids, columns, limit=(MAX_POINTS, "points"))
        notes += [note.about(sheet.name) for note in sheet.notes]
    return _build_material(name, sheets, notes)


def _build_material(name: str, sheets: dict[str, Sheet], notes: list[Note]) -> Material:
    sheet = sheets["constants"]
    row, *further = sheet.rows
    if further:
        raise ValueError(f"{sheet.name}, row {further[0]}: the constants must fill one row only.")
    given = read_constants(sheet, ["density", "heat_capacity"])[row]
    labels = {key: sheet.text(row, key) for key in _LABELS}
    density, heat_capacity = given.pop("density"), given.pop("heat_capacity")
    points = {
        key: _read_points(sheets[key], *CURVES[key], density) for key in CURVES if key in sheets
    }
    for key in ("conductivity", "mu"):
        if key not in points and key not in given:
            raise ValueError(f"{name} needs a table named {key}, or {key} among its constants.")

    isotherm = _build_isotherm(sheets["isotherm"].name, *points["isotherm"], given, notes)
    w_f = float(isotherm(1.0))
    for key, (x, _) in points.items():
        end = w_f if CURVES[key][0] == "w" else 1.0
        if key != "isotherm" and (x.min() > 0.01 * end or x.max() < 0.99 * end):
            span = f"{CURVES[key][0]} = {x.min():g} to {x.max():g}"
            notes.append(assumed(f"The {key} is given from {span}, and assumed level beyond."))

    conductivity: Law
    if "conductivity" in points:
        conductivity = make_curve(*points["conductivity"])
    else:
        chi_0, b = given.pop("conductivity"), given.pop("conductivity_supplement", None)
        if b is None:
            b, note = assumed_supplement(chi_0, density)
            notes.append(note)
        conductivity = KunzelConductivity(chi_0, b, density)
    mu = mu_over_water(isotherm, *points["mu"], notes) if "mu" in points else given.pop("mu")

    unknown = labels["unknown"].split()
    if unknown:
        notes.append(doubt(f"The tables were made without knowing the {' and '.join(unknown)}."))
    liquid = {
        key: _build_diffusivity(key, *points[key], notes)
        for key in ("diffusivity", "redistribution")
        if key in points
    }
    if "diffusivity" not in liquid and w_f:
        absorption = given.pop("absorption", None)
        notes += absorption_doubts(sheet, absorption or 0, w_f, density)
        liquid["diffusivity"] = assumed_diffusivity(absorption, w_f, notes)
        if absorption is None and "absorption" not in unknown:
            unknown.append("absorption")

    porosity, to_air = given.pop("porosity", None), given.pop("intrinsic_permeability", None)
    if given:
        notes.append(
            left_out(f"The curves replace the constants {', '.join(given)}, which are left out.")
        )
    holds = [f"{key} = {labels[key]}" for key in ("t", "direction") if labels[key]]
    used = ", ".join(sheet.name for sheet in sheets.values())
    used += f". They hold for {' and '.join(holds)}" if holds else ""
    kind, sensitivity = read_kinds(sheet, row, notes)
    material = Material(
        name=labels["name"] or name,
        kind=kind,
        sensitivity=sensitivity,
        density=density,
        heat_capacity=heat_capacity,
        isotherm=isotherm,
        conductivity=conductivity,
        mu=mu,
        diffusivity=liquid.get("diffusivity", 0.0),
        redistribution=liquid.get("redistribution"),
        intrinsic_permeability=to_air,
        source=labels["source"],
        unknown=tuple(unknown),
        check_units=not sheets["isotherm"].units["w"],  # a stated unit is believed
        notes=(read(f"Used: {used}."), *notes),
    )
    try:
        return replace(material, porosity=porosity)
    except ValueError as error:
        raise sheet.error(row, "porosity", str(error)) from None


def _read_points(sheet: Sheet, x: str, y: str, density: float) -> tuple[Array, Array]:
    """A curve's points in the order of x. Water by mass becomes water by volume."""
    xs, ys = (read_quantity(sheet, column, _QUANTITIES[column], density) for column in (x, y))
    for column, values in ((x, xs), (y, ys)):
        if not (is_finite := np.isfinite(values)).all():
            raise sheet.error(
                is_finite.idxmin(), column, "a curve needs a finite value in every row"
            )
    rows = sorted(zip(xs, ys, sheet.rows, strict=True))
    for (x_0, y_0, before), (x_1, y_1, row) in pairwise(rows):
        if x_0 == x_1 and y_0 != y_1:
            raise sheet.error(row, x, f"row {before} has {x_1:g} too. Keep one branch, or a mean")
        if y == "w" and y_1 < y_0:
            raise sheet.error(row, y, f"it is below that of row {before}; an isotherm must rise")
    table = np.array(rows)
    return table[:, 0], table[:, 1]


def _build_isotherm(
    name: str, phi: Array, w: Array, given: dict[str, float], notes: list[Note]
) -> Table:
    phi, first = np.unique(phi, return_index=True)
    w = w[first]
    if phi[-1] < 1:
        if given.get("w_f", -1) < w[-1]:
            raise ValueError(
                f"{name} ends at phi = {phi[-1]:g}. Add a row for phi = 1, "
                f"or a w_f of at least {w[-1]:g} kg/m³ among the constants."
            )
        notes.append(assumed(f"The isotherm is assumed straight from phi = {phi[-1]:g} to w_f."))
        phi, w = np.append(phi, 1), np.append(w, given.pop("w_f"))
    if phi[0] > 0:
        notes.append(assumed(f"The isotherm is assumed straight from 0 to phi = {phi[0]:g}."))
        phi, w = np.append(0, phi), np.append(0, w)
    elif w[0]:
        raise ValueError(f"{name}: w = {w[0]:g} at phi = 0. It must be 0, as the density is dry.")
    if 0 < w[-1] < 1:
        notes.append(
            doubt(
                f"The isotherm reaches only {w[-1]:g} kg/m³. If it is in m³/m³ or kg/kg, "
                "say so in its header."
            )
        )
    return Table(phi, w)


def _build_diffusivity(name: str, w: Array, values: Array, notes: list[Note]) -> Law:
    if not values.any():
        return 0.0
    if not values.all():
        notes.append(doubt(f"Next to a {name} of 0, almost no liquid moves up to the next point."))
    return make_curve(w, np.maximum(values, SLOWEST), log=True)
