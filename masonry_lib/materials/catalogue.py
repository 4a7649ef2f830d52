"""Measured materials, described by the few numbers that data sheets give."""

import math
from dataclasses import replace

from .. import checks
from ..notes import Note, assumed
from .isotherms import KunzelIsotherm
from .laws import KunzelConductivity, KunzelDiffusivity
from .material import Material
from .paper import MORTAR, SANDSTONE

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


_MASEA = "MASEA, through the Modelica library BuildingSystems (UdK Berlin); b from its tables"
_MODELICA = "the Modelica library BuildingSystems (UdK Berlin)"
_DRESDEN = "TU Dresden's laboratory, through the RIBuild project's delphin_6_automation"
_LBNL = "the tests of LBNL's HygroThermFEM"

_MATERIALS = [
    SANDSTONE,
    MORTAR,
    measured_material("solid brick ZC", 1985, 836, 0.908, 8, 23, 188, 3.1, 0.18, _MASEA),
    measured_material("calcium silicate brick", 1900, 850, 1.0, 8, 28, 250, 25, 0.045, _MODELICA),
    measured_material(
        "old Dresden brick ZP", 1981, 841, 0.891, None, 45.1, 160, 2.87, 0.0507, _DRESDEN
    ),
    measured_material("modern brick", 1786, 889, 0.548, None, 18, 270, 13.5, 0.199, _DRESDEN),
    measured_material(
        "lime-cement mortar", 1878, 758, 0.803, None, 36.9, 217, 60.1, 0.0361, _DRESDEN
    ),
    measured_material("lime plaster", 1900, 850, 0.8, 8, 25, 210, 45, 0.00167, _MODELICA),
    measured_material("pumice concrete", 672, 850, 0.12, 4, 4, 291, 28, 0.047, _MASEA),
    measured_material("Cotta sandstone", 2050, 850, 1.8, None, 15, 180, 12, None, _LBNL),
]

_THROUGH_MODELICA = "MASEA, through the Modelica library BuildingSystems (UdK Berlin)"


def _ribuild(number: int) -> str:
    return f"material {number} of the RIBuild project's delphin_6_automation"


def _layer(name: str, source: str, *values: float | None) -> Material:
    """The values are those of `measured_material`, and then the porosity."""
    return replace(measured_material(name, *values[:-1], source), porosity=values[-1])  # type: ignore[arg-type, call-arg]


# Further bricks and mortars, plasters, boards and insulation
_LAYERS = [
    _layer("soft-moulded brick", _ribuild(901), 1643, 942, 0.6, None, 16.9, 275, 3.6, 0.278, 0.385),
    _layer("open mortar", _ribuild(902), 1655, 866, 0.5, None, 6.6, 300, 10, 0.6, 0.375),
    _layer(
        "inside base plaster", _ribuild(1), 1365, 908, 0.4, None, 13.8, 233, 44.7, 0.0679, 0.485
    ),
    _layer("outside render", _ribuild(2), 1270, 960, 0.55, None, 12, 300, 59.6, 0.0093, 0.5),
    _layer(
        "restoration render", _ribuild(210), 1390, 850, 0.75, None, 18, 250, 23.8, 0.0289, 0.433
    ),
    _layer("glue mortar", _ribuild(705), 1410, 1059, 0.6, None, 22.9, 281, 106, 0.0038, 0.468),
    _layer(
        "calcium silicate board",
        _ribuild(571),
        270,
        1158,
        0.0689,
        None,
        3.85,
        830,
        4.74,
        1.11,
        0.91,
    ),
    _layer(
        "mineral foam board", _ribuild(6), 99, 1331, 0.042, None, 6.73, 100, 5.31, 0.00599, 0.963
    ),
    _layer("perlite board", _ribuild(10), 100, 1640, 0.0462, None, 8, 546, 3.55, 1.98, 0.962),
    _layer(
        "expanded polystyrene",
        _ribuild(187) + "; w_f assumed to fill the pores",
        23,
        1500,
        0.036,
        None,
        96,
        930,
        1.07,
        1e-05,
        0.93,
    ),
    _layer(
        "wood fibre board", _THROUGH_MODELICA, 168, 1700, 0.0381, 0.5, 3.3, 526, 17.3, 0.0033, 0.88
    ),
    _layer("plasterboard", _THROUGH_MODELICA, 732, 1384, 0.1925, 8, 6.8, 353, 7.4, 0.13, 0.72),
    _layer("gypsum plaster", _MODELICA, 1721, 850, 0.2, 3.22, 13, 264, 1.8, 0.303, 0.31),
    _layer("concrete", _MODELICA, 2300, 850, 1.6, None, 180, 150, 85, 0.003, 0.18),
    _layer(
        "mineral wool",
        _MODELICA + "; A = 0, as it stores no water there",
        60,
        850,
        0.04,
        None,
        1.3,
        0,
        0,
        0,
        0.95,
    ),
    _layer("old oak", _THROUGH_MODELICA, 740, 1600, 0.1522, 1.3, 223, 349, 104, 0.0017, 0.35),
]

CATALOGUE = {material.name: material for material in _MATERIALS + _LAYERS}
