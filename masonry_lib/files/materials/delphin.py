"""A material from a DELPHIN .m6 file: its functions where it has them, else its constants.

Normalized functions and the GAUSS model follow the source of DELPHIN's material library, MM.
"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import ndtr

from ...checks import ZERO_CELSIUS, Array, suggestion
from ...materials import water
from ...materials.catalogue import WATER_CONDUCTS
from ...materials.isotherms import RetentionCurve, stated_isotherm
from ...materials.laws import KunzelConductivity, Law, Table, evaluate
from ...materials.material import Material
from ...materials.quantities import CONSTANTS, PLAIN, Quantity
from ...materials.uptake import liquid_uptake
from ...notes import Note, assumed, doubt, left_out, read
from ..tables.units import find_unit
from . import m6
from .parts import assumed_diffusivity, make_curve, mu_over_water

_THETA = Quantity({"m³/m³": 1, "vol%": 0.01}, 0, 1)
_CONSTANTS = {
    "RHO": CONSTANTS["density"]._replace(low=0.1),  # air gaps are materials too
    "CE": CONSTANTS["heat_capacity"],
    "LAMBDA": CONSTANTS["conductivity"],
    "MEW": Quantity(PLAIN, 1e-3, math.inf),
    "AW": Quantity({"kg/m2s05": 1, "kg/m2h05": 1 / 60}, 0, 50),
    "KLEFF": Quantity({"s": 1}, 1e-30, 0.1),
    "DLEFF": Quantity({"m²/s": 1}, 1e-30, 0.1),
    **dict.fromkeys(["THETA_POR", "THETA_EFF", "THETA_CAP", "THETA_80"], _THETA),
}
_SHARE, _PC, _LOGARITHM = (0, 1), (-10, 20), (-100, -1)
# The credible ranges of x and y. Of the isotherms, the first that a file has is used.
_ISOTHERMS = {
    "Theta_l(pC)_de": (_PC, _SHARE),
    "pC(Theta_l)_de": (_SHARE, _PC),
    "Theta_l(RH)": (_SHARE, _SHARE),
    "Theta_l(pC)_ad": (_PC, _SHARE),
    "pC(Theta_l)_ad": (_SHARE, _PC),
}
_RANGES = _ISOTHERMS | {
    "lgKl(Theta_l)": (_SHARE, _LOGARITHM),
    "lgDl(Theta_l)": (_SHARE, _LOGARITHM),
    "lgKv(Theta_l)": (_SHARE, _LOGARITHM),
    "mew(RH)": (_SHARE, (1e-3, 1e12)),
    "lambda(Theta_l)": (_SHARE, (1e-3, 500)),
}
# A normalized function has water contents up to 1, and at one end (0 the dry, -1 the wet) a value
# of 1. The constants are the factors of its water contents and of its values.
_NORMALIZED = {
    "lgKl(Theta_l)": ("THETA_EFF", "KLEFF", -1),
    "lgDl(Theta_l)": ("THETA_EFF", "DLEFF", -1),
    "lgKv(Theta_l)": ("THETA_POR", "MEW", 0),
    "lambda(Theta_l)": ("THETA_POR", "LAMBDA", 0),
}
_NEARLY = 1e-3  # how far DELPHIN lets those ends miss
_DELPHINS_AIR = 2.662e-5 / (461.89 * 296.15)  # s: the δ that it divides by MEW
CATEGORIES = {
    "INSULATION": "insulation",  # first, as a file may name several
    "BRICK": "brick",
    "NATURAL_STONES": "stone",
    "CONCRETE": "concrete",
    "PLASTER": "plaster",
    "TIMBER": "timber",
    "BUILDING_BOARDS": "board",
}
_STILL_AIR = float(water.air_permeability(20 + ZERO_CELSIUS))
_ROUNDING = 0.01  # the share by which a file's rounded water contents may contradict each other
_UPTAKE_SCATTER = 5.0  # sound files' curves take up 0.8 to 3.5 times their AW


class _M6File:
    """The checked entries of a file, and a record of which were ``used``."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.contents = name, m6.parse(name, text)
        self.flags = self.contents.identification.get("FLAGS", "").replace(",", " ").split()
        self.used: list[str] = []
        self.notes = list(self.contents.notes)
        for key, function in self.contents.functions.items():
            if key not in (*_RANGES, "lambda(T)", "mwu(T)"):
                hint = suggestion(key, _RANGES)
                self.notes.append(doubt(f"{function.place} is unknown, and is left out.{hint}"))

    def lookup(self, key: str) -> float | None:
        if key not in self.contents.constants:
            return None
        place, text = self.contents.constants[key]
        number, *words = text.split() or ["nothing"]
        quantity, value = _CONSTANTS[key], m6.parse_numbers(place, number)[0]
        unit = find_unit("".join(words), quantity.units) if words or key == "MEW" else None
        if unit is None:
            raise ValueError(f"{place}: {key} needs one of the units {', '.join(quantity.units)}.")
        self.used.append(key)
        return quantity.check(f"{place}: {key}", value * unit.factor)

    def constant(self, key: str, instead: str = "") -> float:
        value = self.lookup(key)
        if value is None:
            nor = f", nor {instead}" if instead else ""
            raise ValueError(f"{self.name} cannot be modelled: it has no {key}{nor}. Add it.")
        return value

    def function(self, key: str) -> m6.Function | None:
        function = self.contents.functions.get(key)
        if function is None:
            return None
        function = self._denormalize(key, function)
        for values, (low, high) in zip((function.x, function.y), _RANGES[key], strict=True):
            if (outside := values[(values < low) | (values > high)]).size:
                raise ValueError(f"{function.place}: {outside[0]:g} is outside {low:g}..{high:g}.")
        steps = np.diff(function.x)
        if steps.min() < 0 < steps.max() or not steps.any():
            raise ValueError(f"{function.place}: the row of x must rise throughout.")
        if not steps.all() and not key.startswith("pC"):
            self.notes.append(assumed(f"Where {key} repeats an x, the mean of its y is taken."))
        must_rise = key in ("lgKl(Theta_l)", "lambda(Theta_l)")
        falls = (steps < 0) | (must_rise & (np.diff(function.y) < 0))
        if falls.any() and key not in _ISOTHERMS:
            at = function.x[falls.argmax()]
            self.notes.append(doubt(f"{function.place} falls where it should rise, at {at:g}."))
        self.used.append(key)
        return function

    def _denormalize(self, key: str, function: m6.Function) -> m6.Function:
        """A normalized function in its units. No file says that it is one: only its ends do."""
        place, x, y = function
        before = len(self.used)
        if key in _ISOTHERMS and abs((x if key.startswith("pC") else y).max() - 1) <= _NEARLY:
            full = self.constant("THETA_EFF", f"{key} in m³/m³")
            x, y = (x * full, y) if key.startswith("pC") else (x, y * full)
        elif key in _NORMALIZED and max(abs(x[0]), abs(x[-1] - 1)) <= _NEARLY:
            (of_x, of_y, end), is_log = _NORMALIZED[key], key.startswith("lg")
            is_mixed = not is_log and "lambda(T)" in self.contents.functions
            if abs(y[end] - (0 if is_log else 1)) <= _NEARLY and not is_mixed:
                full, factor = (self.constant(of, f"an absolute {key}") for of in (of_x, of_y))
                factor = _DELPHINS_AIR / factor if of_y == "MEW" else factor
                x, y = x * full, y + math.log10(factor) if is_log else y * factor
        if scales := " and ".join(self.used[before:]):
            self.notes.append(assumed(f"{key} is taken as normalized, and scaled by {scales}."))
        return m6.Function(place, x, y)

    def leave_out_model(self, section: str) -> None:
        """For where constants stand in for the section's function."""
        if model := self.contents.models.get(section):
            place, kind = model.get("TYPE") or next(iter(model.values()))
            self.notes.append(doubt(f"{place}: the [MODEL] {kind[:30]} is left out."))

    def unused_entries(self) -> list[str]:
        entries = [*self.contents.constants, *self.contents.functions]
        sections = [f"[{section}]" for section in dict.fromkeys(self.contents.other_sections)]
        entries += [flag for flag in self.flags if flag not in ("AIR", "AIR_TIGHT")]
        return [key for key in entries if key not in self.used] + sections


def read_m6(name: str, text: str) -> Material:
    """The material in a file's text. Its first note says what was used."""
    file = _M6File(name, text)
    about = {key: m6.in_english(value) for key, value in file.contents.identification.items()}
    _refuse_foils(file)
    density, heat_capacity = file.constant("RHO"), file.constant("CE")
    isotherm = _read_isotherm(file)
    w_f = float(evaluate(isotherm, 1.0))
    conductivity = _read_conductivity(file, density, w_f)
    mu, air_permeability = _read_vapour_transport(file, isotherm)
    diffusivity, permeability, unknown = _read_liquid_transport(file, w_f)
    porosity = _read_porosity(file, w_f)
    if "AIR" in file.flags:
        file.notes.append(
            assumed(
                "An air gap is taken as a still layer: convection and radiation act only through "
                "its LAMBDA and MEW, which hold for one thickness and direction."
            )
        )
    if any(key.endswith(("_V", "_V]", "_W", "_W]")) for key in file.unused_entries()):
        file.notes.append(
            assumed("The material is anisotropic. Its first direction is taken for all.")
        )
    kind, sensitivity = _read_kinds(file)
    if unused := file.unused_entries():
        file.notes.append(left_out(f"Left out: {', '.join(unused)}."))
    material = Material(
        name=about.get("NAME") or Path(name).stem,
        kind=kind,
        sensitivity=sensitivity,
        density=density,
        heat_capacity=heat_capacity,
        isotherm=isotherm,
        conductivity=conductivity,
        mu=mu,
        diffusivity=diffusivity,
        permeability=permeability,
        air_permeability=air_permeability,
        porosity=porosity,
        source="; ".join(filter(None, [name, about.get("LABORATORY")])),
        unknown=unknown,
        check_units=False,  # the file states them, and has wider ranges
        notes=(read(f"Used: {', '.join(dict.fromkeys(file.used))}."), *file.notes),
    )
    return replace(material, notes=(*material.notes, *_uptake_doubts(file, material)))


def _uptake_doubts(file: _M6File, material: Material) -> list[Note]:
    """Whether its curves contradict the absorption coefficient that was measured with them."""
    try:
        stated, own = file.lookup("AW"), liquid_uptake(material)
    except ValueError:  # an AW that is not needed does not have to be readable
        return []
    if not stated or not own or 1 / _UPTAKE_SCATTER < own / stated < _UPTAKE_SCATTER:
        return []
    words = f"Its curves take up A = {own:.2g} kg/(m² s^½), which contradicts its AW = {stated:g}."
    return [
        doubt(f"{words} The curves are used. For AW, take scaled(absorption={stated / own:.2g}).")
    ]


def _read_kinds(file: _M6File) -> tuple[str, str | None]:
    """Its kind and its sensitivity. Wood that is filed under another kind too is still wood."""
    named = file.contents.identification.get("CATEGORY", "").upper().replace(",", " ").split()
    kinds = [kind for category, kind in CATEGORIES.items() if category in named] or ["unknown"]
    kind = "air" if "AIR" in file.flags else kinds[0]
    if "timber" not in kinds[1:]:
        return kind, None
    file.notes.append(assumed("As it is also filed as TIMBER, it is taken as sensitive to mould."))
    return kind, "sensitive"


def _refuse_foils(file: _M6File) -> None:
    given = set(file.unused_entries())
    of_a_foil = {"SD", "[VAPOR_CONTACT_RESISTANCE]"}
    if given & of_a_foil and not given & {"MEW", "mew(RH)", "lgKv(Theta_l)", "VAPOR_TIGHT"}:
        raise ValueError(
            f"{file.name} cannot be modelled as a material: it gives a foil's resistance, "
            "and no MEW. Put Foil(sd=...) among the layers instead."
        )


def _read_isotherm(file: _M6File) -> Law:
    for key in (*_ISOTHERMS, "GAUSS"):
        if function := _gauss_isotherm(file) if key == "GAUSS" else file.function(key):
            isotherm = _measured_isotherm(key, function)
            theta_80, stated = evaluate(isotherm, 0.8) / water.DENSITY, file.lookup("THETA_80")
            if stated is not None:
                file.used.pop()  # it only checks the curve
                if abs(theta_80 - stated) > 0.1 * stated:
                    file.notes.append(
                        doubt(f"THETA_80 = {stated:g} contradicts the isotherm's {theta_80:.3g}.")
                    )
            return isotherm
    file.leave_out_model("MOISTURE_STORAGE")
    if {"WATER_TIGHT", "VAPOR_TIGHT"} <= {*file.flags}:
        file.notes.append(
            assumed("It is tight to water and vapour, and is assumed to hold no water.")
        )
        return 0.0
    w_80 = water.DENSITY * file.constant("THETA_80", "an isotherm")
    if "AIR" in file.flags:
        file.notes.append(assumed("A straight isotherm through THETA_80 is assumed."))
        return Table([0, 1], [0, w_80 / 0.8])
    w_f = water.DENSITY * (file.lookup("THETA_CAP") or file.constant("THETA_EFF", "an isotherm"))
    if w_80 and w_80 >= w_f:
        place = file.contents.constants["THETA_80"].place
        raise ValueError(f"{place}: THETA_80 must be below {file.used[-1]}.")
    file.notes.append(
        assumed(f"Künzel's isotherm through THETA_80 and {file.used[-1]} is assumed.")
    )
    return stated_isotherm(w_f, w_80)


def _gauss_isotherm(file: _M6File) -> m6.Function | None:
    """θ(pC) from classes of pores, each with a weight, a radius, and a normal spread in pC."""
    model = file.contents.models.get("MOISTURE_STORAGE", {})
    place, kind = model.get("TYPE", ("", ""))
    if kind != "GAUSS":
        return None
    entries = [model.get(f"GAUSS_{letter}i", (place, "")) for letter in "WRS"]
    weight, radius, spread = (m6.parse_numbers(*entry) for entry in entries)
    is_complete = weight.size == radius.size == spread.size and abs(weight.sum() - 1) <= 1e-4
    if not is_complete or min(*radius, *spread) <= 0:
        raise ValueError(
            f"{place}: GAUSS needs a GAUSS_Wi that sums to 1, and as many positive numbers in "
            "GAUSS_Ri and in GAUSS_Si."
        )
    pc = np.linspace(0, 10, 1001)
    emptied = ndtr((pc[:, None] - np.log10(2 * 0.076 / radius)) / spread) @ weight  # Young–Laplace
    theta = file.constant("THETA_EFF") * np.maximum(1 - emptied + emptied[0], 0)
    file.used.append("the [MODEL] GAUSS")
    return m6.Function(place, np.append(pc, 12), np.append(theta, 0))


def _measured_isotherm(key: str, function: m6.Function) -> Law:
    place, x, theta = function
    if key.startswith("pC"):
        x, theta = theta, x
    over_phi = key == "Theta_l(RH)"
    order = np.lexsort((theta, x if over_phi else -x))  # from dry to wet
    x, theta = x[order], theta[order]
    rising: Array = np.maximum.accumulate(theta)
    if (rising - theta).max() > _ROUNDING * theta.max():
        at = x[np.argmax(rising - theta)]
        raise ValueError(f"{place}: the water content falls with the humidity, at {at:g}.")
    if over_phi and x[-1] < 1:
        raise ValueError(f"{place}: the isotherm ends at {x[-1]:g}. Add the point at RH = 1.")
    w = water.DENSITY * rising
    if over_phi:
        return make_curve(np.append(0, x[x > 0]), np.append(0, w[x > 0]))
    table = make_curve(x, w)
    if not isinstance(table, Table):
        raise ValueError(f"{place}: the isotherm needs two or more suctions.")
    return RetentionCurve(table)


def _curve_over_water(function: m6.Function, values: Array, log: bool = True) -> Law:
    return make_curve(water.DENSITY * function.x, values, log=log)


def _read_conductivity(file: _M6File, density: float, w_f: float) -> Law:
    if function := file.function("lambda(Theta_l)"):
        return _curve_over_water(function, function.y, log=False)
    chi_0 = file.constant("LAMBDA", "lambda(Theta_l)")
    if not w_f or "AIR" in file.flags:
        return chi_0
    file.notes.append(assumed("As in DELPHIN, the conductivity is LAMBDA + 0.56 Theta_l."))
    return KunzelConductivity(chi_0, WATER_CONDUCTS * density / chi_0, density)


def _read_vapour_transport(file: _M6File, isotherm: Law) -> tuple[Law, Law]:
    """μ, and the δ of air that it divides."""
    if "VAPOR_TIGHT" in file.flags:
        file.used.append("VAPOR_TIGHT")
        return math.inf, water.air_permeability
    if function := file.function("lgKv(Theta_l)"):
        file.notes.append(assumed("lgKv(Theta_l) is assumed to hold at every temperature."))
        return _curve_over_water(function, _STILL_AIR / 10**function.y), _STILL_AIR
    if function := file.function("mew(RH)"):
        file.notes.append(assumed("mew(RH) is assumed to include the water that blocks the pores."))
        return mu_over_water(isotherm, function.x, function.y, file.notes), water.air_permeability
    file.notes.append(assumed("MEW is assumed to hold at every water content."))
    return file.constant("MEW", "lgKv(Theta_l)"), water.air_permeability


def _read_liquid_transport(file: _M6File, w_f: float) -> tuple[Law, Law, tuple[str, ...]]:
    """D_w, K, and what is unknown."""
    if "WATER_TIGHT" in file.flags:
        file.used.append("WATER_TIGHT")
        return 0.0, 0.0, ()
    if function := file.function("lgKl(Theta_l)"):
        return 0.0, _curve_over_water(function, 10**function.y), ()
    if function := file.function("lgDl(Theta_l)"):
        return _curve_over_water(function, 10**function.y), 0.0, ()
    if not w_f:
        return 0.0, 0.0, ()
    file.leave_out_model("MOISTURE_TRANSPORT")
    absorption = file.lookup("AW")
    unknown = ("absorption",) if absorption is None else ()
    return assumed_diffusivity(absorption, w_f, file.notes), 0.0, unknown


def _read_porosity(file: _M6File, w_f: float) -> float | None:
    porosity, filled = file.lookup("THETA_POR"), w_f / water.DENSITY
    if porosity is None:
        file.notes.append(assumed("Without THETA_POR, the porosity is estimated from RHO."))
    if porosity is None or porosity >= filled:
        return porosity
    if porosity < (1 - _ROUNDING) * filled:
        raise ValueError(
            f"{file.contents.constants['THETA_POR'].place}: THETA_POR = {porosity:g} leaves no "
            f"room for the isotherm's {filled:g} m³/m³ of water. Correct one of them."
        )
    file.notes.append(assumed(f"THETA_POR = {porosity:g} is raised to the isotherm's {filled:g}."))
    return filled
