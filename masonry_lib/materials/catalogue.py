"""Measured materials, described by the few numbers that data sheets give."""

import math

from .. import checks
from .isotherms import KunzelIsotherm
from .laws import KunzelConductivity, KunzelDiffusivity
from .material import Material
from .paper import MORTAR, SANDSTONE

# What stands in for a value that was not measured.
ASSUMED = {"conductivity_supplement": 8.0, "absorption": 0.0}
LIGHT = 1000.0  # kg/m³: below this density, we take b = 8 to be too much
WATER_CONDUCTS = 0.56e-3  # W/(m K) for each kg/m³ of water, as in HAMSTAD's benchmark 5


def assumed_supplement(conductivity: float, density: float) -> tuple[float, str]:
    """The b that stands in for one that was not measured, and the same in words."""
    if density >= LIGHT:
        b = ASSUMED["conductivity_supplement"]
        return b, f"conductivity_supplement = {b:g} is assumed"
    return WATER_CONDUCTS * density / checks.positive("conductivity", conductivity), (
        f"A conductivity_supplement that adds {WATER_CONDUCTS:g} W/(m K) for each kg/m³ of water, "
        "as suits light materials, is assumed"
    )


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
    liquid transport. The material's ``source`` says so.
    """
    notes = [source] if source else []
    unknown = ("absorption",) if absorption is None and w_f else ()
    if conductivity_supplement is None:
        conductivity_supplement = assumed_supplement(conductivity, density)[0]
        notes.append(f"b = {conductivity_supplement:.3g} assumed")
    if absorption is None:
        absorption = ASSUMED["absorption"]
        notes.append(f"A = {absorption:g} assumed, so no liquid transport")
    return Material(
        name=name,
        density=density,
        heat_capacity=heat_capacity,
        isotherm=KunzelIsotherm(w_f, w_80),
        conductivity=KunzelConductivity(conductivity, conductivity_supplement, density),
        mu=mu if mu == math.inf else checks.positive("mu", mu),
        diffusivity=KunzelDiffusivity(absorption, w_f),
        source="; ".join(notes),
        unknown=unknown,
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

CATALOGUE = {material.name: material for material in _MATERIALS}
