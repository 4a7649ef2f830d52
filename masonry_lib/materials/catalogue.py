"""The built-in materials, and any material that is described by a data sheet's few numbers."""

import csv
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import checks
from ..notes import Note, assumed, doubt
from .isotherms import RetentionCurve, stated_isotherm
from .laws import KunzelConductivity, KunzelDiffusivity, Law, Table
from .material import Material
from .paper import MORTAR, SANDSTONE
from .unknown_names import unknown_name_message

TABLE = Path(__file__).with_suffix(".csv")  # in the columns and units of a user's own table
CURVES = TABLE.with_name("catalogue_curves.csv")  # the measured laws that replace its guesses
TEXT_COLUMNS = ("name", "kind", "sensitivity", "source", "assumed", "doubt")

USUAL_SUPPLEMENT = 8.0  # the b of a dense material for which none was measured
LIGHT = 1000.0  # kg/m³: below this density, we take b = 8 to be too much
WATER_CONDUCTS = 0.56e-3  # W/(m K) for each kg/m³ of water, as in HAMSTAD's benchmark 5
NO_ABSORPTION = assumed("An absorption of 0, which means no liquid transport, is assumed.")
GUESSED_CURVES = assumed(
    "Its curves are guessed from two water contents and its uptake, by Künzel's formulas. In damp "
    "air, a measured material may pass a hundredth of that liquid, or twenty times as much."
)


class UnknownMaterialError(KeyError):
    """A name that the catalogue lacks, and what to do about it."""

    def __str__(self) -> str:
        return unknown_name_message(self.args[0], CATALOGUE)


class _Catalogue(dict[str, Material]):
    def __missing__(self, name: str) -> Material:
        raise UnknownMaterialError(name)


def named_material(argument: str, name: str, known: Mapping[str, Material]) -> Material:
    """Find a material among the ``known`` ones by its name, in any letter case.

    If one of your own materials has the name of one in the `CATALOGUE`, yours is used, and it gets
    a note that says so. An error message calls the input ``argument``, such as "block".
    """
    matches = [key for key in known if key.casefold() == name.casefold()]
    if not matches:
        raise ValueError(f"{argument} = {unknown_name_message(name, known)}")
    from_user = [key for key in matches if known[key] is not CATALOGUE.get(key)]
    if not from_user:
        return known[matches[-1]]
    material = known[name if name in from_user else from_user[-1]]
    if any(key in CATALOGUE for key in matches):
        note = assumed("Your own material is used, not the catalogue's of that name.")
        return replace(material, notes=(*material.notes, note), caveats=(*material.caveats, note))
    return material


def caveats(materials: Iterable[Material]) -> list[Note]:
    """The notes on these materials of which a warning is still due, each once."""
    due = [
        note.about(material.name)
        for material in materials
        for note in material.notes
        if note in material.caveats
    ]
    return list(dict.fromkeys(due))


def without_caveats(material: Material) -> Material:
    """The material after a warning of its `caveats`. It keeps them among its notes."""
    return replace(material, caveats=()) if material.caveats else material


def assumed_supplement(conductivity: float, density: float) -> tuple[float, Note]:
    """The b that stands in for one that was not measured, and the note that says so."""
    if density >= LIGHT:
        note = assumed(
            f"For {USUAL_SUPPLEMENT:g} % more conductivity with each 1 % of water by mass, "
            f"conductivity_supplement = {USUAL_SUPPLEMENT:g} is assumed."
        )
        return USUAL_SUPPLEMENT, note
    note = assumed(
        f"A conductivity that grows by {WATER_CONDUCTS:g} W/(m K) for each kg/m³ of water, "
        "as suits light materials, is assumed."
    )
    return WATER_CONDUCTS * density / checks.positive("conductivity", conductivity), note


def assumed_sensitivity(sensitivity: str | None) -> Note:
    """The note of a catalogue material whose sensitivity does not follow from its kind."""
    return assumed(f"It is assumed to be {sensitivity} to mould.")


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
    sources = [source] if source else []
    notes = [GUESSED_CURVES]
    unknown = ("absorption",) if absorption is None and w_f else ()
    if conductivity_supplement is None:
        conductivity_supplement, note = assumed_supplement(conductivity, density)
        sources.append(f"b = {conductivity_supplement:.3g} assumed")
        notes.append(note)
    if absorption is None:
        absorption = 0.0
        sources.append("A = 0 assumed, so no liquid transport")
        notes.append(NO_ABSORPTION)
    return Material(
        name=name,
        density=density,
        heat_capacity=heat_capacity,
        isotherm=stated_isotherm(w_f, w_80),
        conductivity=KunzelConductivity(conductivity, conductivity_supplement, density),
        mu=mu if mu == math.inf else checks.positive("mu", mu),
        diffusivity=KunzelDiffusivity(absorption, w_f),
        source="; ".join(sources),
        unknown=unknown,
        check_units=not 0 < w_f < 1,  # so little water can only come from a stated porosity
        notes=tuple(notes) if w_f else (),  # without water, none has any effect
    )


def _read_curves() -> dict[str, dict[str, Law]]:
    """Each material's laws by their names in `Material`. All but the isotherm are laws of w."""
    laws: dict[str, dict[str, Law]] = {}
    for row in csv.DictReader(CURVES.read_text(encoding="utf-8").splitlines()):
        points, values = (np.array(row[key].split(), float) for key in ("points", "values"))
        table = Table(points, values, log=row["law"] != "isotherm")
        law = RetentionCurve(table) if row["over"] == "pC" else table
        laws.setdefault(row["material"], {})[row["law"]] = law
    return laws


def _material_of_row(row: dict[str, str], laws: Mapping[str, Law]) -> Material:
    """A row of the catalogue with its measured ``laws``. An empty cell was not measured."""
    numbers = {key: float(row[key]) if row[key] else None for key in row if key not in TEXT_COLUMNS}
    porosity = numbers.pop("porosity")
    material = measured_material(row["name"], **numbers, source=row["source"])  # type: ignore[arg-type]
    notes = [note for note in material.notes if not (laws and note == GUESSED_CURVES)]
    if sensitivity := row["sensitivity"] or None:
        notes.append(assumed_sensitivity(sensitivity))
    if row["assumed"]:
        notes.append(assumed(row["assumed"]))
    doubts = (doubt(row["doubt"]),) if row["doubt"] else ()
    if "permeability" in laws:
        laws = {**laws, "diffusivity": 0.0}
    return replace(
        material,
        kind=row["kind"],
        sensitivity=sensitivity,
        porosity=porosity,
        notes=(*notes, *doubts),
        caveats=doubts,
        **laws,  # type: ignore[arg-type]
    )


def _read_catalogue() -> dict[str, Material]:
    laws = _read_curves()
    known = _Catalogue({SANDSTONE.name: SANDSTONE, MORTAR.name: MORTAR})
    for row in csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines()):
        known[row["name"]] = _material_of_row(row, laws.get(row["name"], {}))
    known["lime plaster"] = replace(known["historic lime plaster"], name="lime plaster")
    return known


#: The built-in materials, as a dict from each name to its `Material`. Beside the paper's two, it
#: holds bricks, stones, mortars, plasters, boards, insulation and timber, with second-hand values.
#: Each material's ``source`` says where its values come from, and its ``notes`` what is assumed.
CATALOGUE = _read_catalogue()
