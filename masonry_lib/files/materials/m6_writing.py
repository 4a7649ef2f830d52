"""A material for DELPHIN, with the sections, keys and units of its own .m6 files."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from ... import checks
from ...checks import ZERO_CELSIUS, Array
from ...materials import water
from ...materials.effective import AnyMaterial, EffectiveMaterial
from ...notes import doubt, left_out, warn
from ..saving import PathLike, save_text
from .delphin import CATEGORIES, read_m6
from .hygrothermal import NO_CUP_TEST, TIGHTEST
from .m6 import MAGIC

ERROR = 2e-3  # of the logarithms, between two points of a curve
NOTHING = 1e-45  # stands for 0 under a logarithm
LAG = 5e-9  # of φ: a material takes the slope of its isotherm this far to the dry side


def write_m6(
    path: PathLike, material: AnyMaterial, t: float = 20.0, direction: str | None = None
) -> Path:
    """Write a material, or an effective one, as an .m6 file for DELPHIN.

    The μ of an effective material is no cup test's value, and can lie above that of every phase:
    see `write_hygrothermal_tables`. Warnings, which the file repeats, tell of that and of any loss.

    Parameters
    ----------
    path : path
        The file to write.
    material : Material or EffectiveMaterial
        The material.
    t : float
        The temperature for which the curves hold. [°C]
    direction : str, optional
        The axis of an effective material: "x", "y" or "z". None takes the one through the wall.

    Returns
    -------
    pathlib.Path
        The file, which `read_materials` reads too.
    """
    if not isinstance(material, AnyMaterial):
        raise ValueError(f"material is a {type(material).__name__}, not a Material.")
    phases = [phase for _, phase in material.parts]
    notes = [NO_CUP_TEST] if isinstance(material, EffectiveMaterial) else []
    if any(phase.redistribution is not None for phase in phases):
        notes.append(left_out("The file has one liquid law, so that of redistribution is lost."))
    lacking = [phase.name for phase in phases if "absorption" in phase.unknown]
    notes += [doubt(f"The absorption of {name} is unknown, and is left out.") for name in lacking]

    curves = partial(_evaluate_curves, material, checks.celsius("t", t), direction)
    pc = _choose_suctions(
        curves, np.concatenate([getattr(p.isotherm, "kinks", ()) for p in phases])
    )
    theta, liquid, vapour, chi = curves(pc)
    theta, suction = np.minimum.accumulate(theta), 10**pc
    uptake = np.trapezoid(water.DENSITY * (theta[0] + theta) * liquid, suction) ** 0.5  # Parlange
    mu = water.air_permeability(t + ZERO_CELSIUS) / max(vapour[-1], NOTHING)
    pores = sum(share * phase.pore_water for share, phase in material.parts) / water.DENSITY
    _, block = max(material.parts, key=lambda part: (part[1].kind != "mortar", part[0]))
    kind = block.kind.replace("mortar", "plaster")
    is_tight = {"AIR": True, "WATER": not (liquid.any() or lacking), "VAPOR": not vapour.any()}
    text = f"""{MAGIC} 006.000

[IDENTIFICATION]
  NAME = EN: {_one_line(material.name)}
  LABORATORY = masonry_lib
  DATE = {date.today():%d.%m.%Y}
  COMMENTS = EN: For {t:g} °C, along {direction or "the wall's depth"}. {_one_line(" ".join(notes))}
  COLOUR = #ff409020
  FLAGS = {" ".join(f"{to}_TIGHT" for to in is_tight if is_tight[to])}
  CATEGORY = {next((key for key, own in CATEGORIES.items() if own == kind), "MISC")}
  HATCHING = 13

[STORAGE_BASE_PARAMETERS]
  RHO = {material.density:g} kg/m3
  CE = {material.heat_capacity:g} J/kgK
  THETA_POR = {pores:.15g} m3/m3
  THETA_EFF = {theta[0]:.15g} m3/m3
  THETA_CAP = {theta[0]:.15g} m3/m3
  THETA_80 = {material.w(0.8) / water.DENSITY:g} m3/m3

[TRANSPORT_BASE_PARAMETERS]
  LAMBDA = {chi[-1]:g} W/mK
  MEW = {min(mu, TIGHTEST):g} -
  KLEFF = {liquid[0]:g} s
"""
    text += f"  AW = {uptake:g} kg/m2s05\n" if liquid.any() or not lacking else ""
    if theta[0]:  # the curves are over the water content, so a material without any has none
        x, first = np.unique(theta, return_index=True)
        text += "\n[MOISTURE_STORAGE]\n" + _format_function("Theta_l(pC)_de", pc, theta)
        text += _format_function("pC(Theta_l)_de", x, pc[first]) + "\n[MOISTURE_TRANSPORT]\n"
        for key, law in {"lgKl": _remove_dips(liquid[first]), "lgKv": vapour[first]}.items():
            text += (
                _format_function(f"{key}(Theta_l)", x, np.log10(law + NOTHING)) if law.any() else ""
            )
        text += "\n[HEAT_TRANSPORT]\n" + _format_function(
            "lambda(Theta_l)", x, _remove_dips(chi[first])
        )
    notes += [note for note in read_m6(Path(path).name, text).notes if note.kind == "doubt"]
    warn(notes, material.name)
    return save_text(path, text)


def _evaluate_curves(material: AnyMaterial, t: float, direction: str | None, pc: Array) -> Array:
    """θ in m³/m³, K and δ_p in s, and χ, at the suctions 10^pC."""
    phi = np.exp(-(10**pc) / water.KELVIN_PRESSURE)
    chi, _, vapour, _ = material.coefficients(t, phi, direction).clip(0)
    liquid = material.coefficients(t, phi + LAG, direction)[3].clip(0)
    theta = (material.w(phi) / water.DENSITY).round(15)
    return np.array([theta, liquid * phi / water.KELVIN_PRESSURE, vapour, chi])


def _choose_suctions(curves: Callable[[Array], Array], kinks: Array) -> Array:
    """Values of pC between which DELPHIN's straight lines follow the curves, from 0 to its 12."""
    kinks = kinks[(kinks > 1e-7) & (kinks < 1 - 1e-7)]
    at_kinks = np.log10(water.suction([kinks - LAG, kinks, kinks + LAG]))
    pc = np.append(np.linspace(0, 9.5, 96), at_kinks)
    for share in (1 / 2, 1 / 3, 2 / 3) * 7:
        pc = np.unique(pc.round(11))
        middle = pc[:-1] + share * np.diff(pc)
        (theta, *laws), exact = curves(pc), np.log(curves(middle) + NOTHING)
        read = np.interp(middle, pc, theta)
        logs = [np.interp(-read, -theta, np.log(law + NOTHING)) for law in laws]
        errors = np.abs([np.log(read + NOTHING), *logs] - exact).max(axis=0)
        pc = np.append(pc, middle[(errors > ERROR) & (-np.diff(theta) > 1e-8 * theta[1:] + 1e-11)])
    return np.union1d(pc.round(11), 12)


def _remove_dips(law: Array) -> Array:
    """Without the slight dips of interpolation, for DELPHIN objects to a law that falls."""
    highest = np.maximum.accumulate(law)
    return np.where(highest < (1 + 2 * ERROR) * law, highest, law)


def _format_function(key: str, x: Array, y: Array) -> str:
    rows = (" ".join(f"{value:.15g}" for value in row) for row in (x, y))
    return "  FUNCTION = {}\n    {}\n    {}\n".format(key, *rows)


def _one_line(text: str) -> str:
    """One line, without the signs that begin a comment or another language."""
    return " ".join(text.replace("#", " ").replace("|", " ").split())
