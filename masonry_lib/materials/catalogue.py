"""Measured materials, described by the few numbers that data sheets give."""

import csv
import math
from dataclasses import replace
from pathlib import Path

from .. import checks
from ..notes import Note, assumed
from .isotherms import KunzelIsotherm
from .laws import KunzelConductivity, KunzelDiffusivity
from .material import Material
from .paper import MORTAR, SANDSTONE

TABLE = Path(__file__).with_suffix(".csv")  # in the columns and units of a user's own table

# What stands in for a value that was not measured.
ASSUMED = {"conductivity_supplement": 8.0, "absorption": 0.0}
LIGHT = 1000.0  # kg/m³: below this density, we take b = 8 to be too much
WATER_CONDUCTS = 0.56e-3  # W/(m K) for each kg/m³ of water, as in HAMSTAD's benchmark 5
NO_ABSORPTION = assumed("absorption = 0, which means no liquid transport, is assumed.")


def assumed_supplement(conductivity: float, density: float) -> tuple[float, Note]:
    """The b that stands in for one that was not measured, and the note that says so."""
    if density >= LIGHT:
        b = ASSUMED["conductivity_supplement"]
        return b, assumed(f"conductivity_supplement = {b:g} is assumed.")
    note = assumed(
        f"A conductivity_supplement that adds {WATER_CONDUCTS:g} W/(m K) for each kg/m³ of water, "
        "as suits light materials, is assumed."
    )
    return WATER_CONDUCTS * density / checks.positive("conductivity", conductivity), note


def measured_material(
    name: str,
    density: float,
    heat_capacity: float,
    conductivity: float,
    conductivity_supplement: float | None,
    mu: float,
    w_f: float,
    w_80: float,
    absorption: float | None,
    source: str = "",
) -> Material:
    """A material with Künzel's isotherm, conductivity and diffusivity, all in SI units.

    A supplement of None is taken as 8, usual for dense mineral materials; below 1000 kg/m³ the
    water adds its own conductivity instead. An absorption of None is taken as 0, which means no
    liquid transport. The material's ``source`` and ``notes`` say so.
    """
    sources, notes = [source] if source else [], []
    unknown = ("absorption",) if absorption is None and w_f else ()
    if conductivity_supplement is None:
        conductivity_supplement, note = assumed_supplement(conductivity, density)
        sources.append(f"b = {conductivity_supplement:.3g} assumed")
        notes.append(note)
    if absorption is None:
        absorption = ASSUMED["absorption"]
        sources.append(f"A = {absorption:g} assumed, so no liquid transport")
        notes.append(NO_ABSORPTION)
    return Material(
        name=name,
        density=density,
        heat_capacity=heat_capacity,
        isotherm=KunzelIsotherm(w_f, w_80),
        conductivity=KunzelConductivity(conductivity, conductivity_supplement, density),
        mu=mu if mu == math.inf else checks.positive("mu", mu),
        diffusivity=KunzelDiffusivity(absorption, w_f),
        source="; ".join(sources),
        unknown=unknown,
        notes=tuple(notes) if w_f else (),  # without water, neither has any effect
    )


def _listed(row: dict[str, str]) -> Material:
    """A row of the catalogue. An empty cell was not measured."""
    known = {column: float(cell) for column, cell in row.items() if cell and column not in _WORDS}
    material = measured_material(
        name=row["name"],
        density=known["density"],
        heat_capacity=known["heat_capacity"],
        conductivity=known["conductivity"],
        conductivity_supplement=known.get("conductivity_supplement"),
        mu=known["mu"],
        w_f=known["w_f"],
        w_80=known["w_80"],
        absorption=known.get("absorption"),
        source=row["source"],
    )
    notes = list(material.notes)
    if sensitivity := row["sensitivity"] or None:
        notes.append(assumed(f"It is assumed to be {sensitivity} to mould."))
    return replace(
        material,
        kind=row["kind"],
        sensitivity=sensitivity,
        porosity=known.get("porosity"),
        notes=tuple(notes),
    )


_WORDS = ("name", "kind", "sensitivity", "source")
_ROWS = csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines())
CATALOGUE = {material.name: material for material in (SANDSTONE, MORTAR, *map(_listed, _ROWS))}
