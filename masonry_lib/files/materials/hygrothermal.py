"""An effective material as the tables that hygrothermal programs ask for."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...checks import ZERO_CELSIUS, Array
from ...materials import water
from ...materials.effective import EffectiveMaterial
from ...materials.material import Material
from ...notes import assumed, left_out, warn
from ..saving import PathLike, discard, move_files, scratch_folder
from ..tables.cells import read_grids
from .curves import read_curves

DIGITS = "%.8g"
TIGHTEST = 1e7  # the μ written where no vapour passes
NO_CUP_TEST = assumed(
    "The written mu gives the water that a gradient of temperature moves through the masonry. It "
    "is not the value of a cup test, and in wet masonry it can lie above that of every phase."
)


def write_hygrothermal_tables(
    folder: PathLike, material: EffectiveMaterial, t: float = 20.0, direction: str | None = None
) -> Material:
    """Write an effective material as the tables that other hygrothermal programs ask for.

    μ is no cup test's value, and can lie above that of every phase. The manual's page on materials
    says why, and lists the files. The tables hold for one direction and one temperature, and a
    program will take the latent heat flux to be h_v times the vapour flux. To measure the error of
    these simplifications, run the returned material.

    Parameters
    ----------
    folder : path
        The folder to write into.
    material : EffectiveMaterial
        The homogenized masonry, from `effective_material`.
    t : float
        The temperature for which the tables hold. [°C]
    direction : str, optional
        The axis along which the tables hold: "x", "y" or "z". None takes the axis through the wall.

    Returns
    -------
    Material
        The material that a program would build from the tables, and that `read_materials` reads
        from the folder.
    """
    drying, direction = material.redistributing, direction or "xyz"[material.axes(1)[0]]
    grid = 1 - np.concatenate([np.geomspace(1, 0.01, 160), np.geomspace(0.01, 1e-4, 40), [0]])
    phi = np.concatenate([grid, material.phi, drying.phi])
    phi = np.sort(phi[(phi >= material.phi[0]) & (phi <= material.phi[-1])])
    phi = np.append(phi[_distinct_when_written(phi)][:-1], phi[-1])
    chi, _, delta, _ = drying.coefficients(t, phi, direction)
    w = material.w(phi)
    openness = delta / water.air_permeability(t + ZERO_CELSIUS)
    mu = 1 / np.maximum(openness, 1 / TIGHTEST)
    rising = _distinct_when_written(w)
    whole = np.concatenate([phi, grid])  # storage is known beyond the table of transport too
    whole = whole[_distinct_when_written(whole)]
    tables = {
        "isotherm": pd.DataFrame({"phi": whole, "w [kg/m3]": material.w(whole)}),
        "conductivity": pd.DataFrame({"w [kg/m3]": w, "chi [W/(m K)]": chi}).iloc[rising],
        "mu": pd.DataFrame({"phi": phi, "mu": mu}),
    }
    laws = {"diffusivity": material} | ({} if drying is material else {"redistribution": drying})
    for name, law in laws.items():
        diffusivity = _liquid_diffusivity(law, t, phi, direction, delta)
        tables[name] = pd.DataFrame({"w [kg/m3]": w, "D_w [m2/s]": diffusivity}).iloc[rising]
    constants = {
        "density [kg/m3]": material.density,
        "heat_capacity [J/(kg K)]": material.heat_capacity,
        "t [degC]": t,
        "direction": direction,
    }
    if any(phase.porosity is not None for _, phase in material.parts):
        pore_water = sum(share * phase.pore_water for share, phase in material.parts)
        constants["porosity"] = pore_water / water.DENSITY
    if all(phase.intrinsic_permeability is not None for _, phase in material.parts):
        to_air = sum(c * (phase.intrinsic_permeability or 0.0) for c, phase in material.parts)
        constants["intrinsic_permeability [m2]"] = to_air  # the mean, which is the upper bound
    if unknown := dict.fromkeys(key for _, phase in material.parts for key in phase.unknown):
        constants["unknown"] = " ".join(unknown)
    tables["constants"] = pd.DataFrame([constants])
    with scratch_folder(Path(folder)) as stage:
        for name, content in tables.items():
            scratch = stage / f"{name}.csv"
            content.to_csv(scratch, index=False, float_format=DIGITS, lineterminator="\n")
        files = [(name, read_grids(stage / f"{name}.csv")) for name in tables]
        written = read_curves(f"{material.name}, as tables", files, None)
        move_files(stage, Path(folder))
    if drying is material:  # an earlier material's would pass for this one's
        discard(Path(folder, "redistribution.csv"))
    warn([NO_CUP_TEST], material.name)
    return replace(written, kind=material.kind, notes=(NO_CUP_TEST,))


def _liquid_diffusivity(
    material: EffectiveMaterial, t: float, phi: Array, direction: str, written_delta: Array
) -> Array:
    """The D_w that moves what a gradient of φ does, beyond the vapour of the written μ."""
    _, _, delta, liquid = material.coefficients(t, phi, direction)
    p_sat = water.saturation_pressure(t + ZERO_CELSIUS)
    rest, high = np.maximum(liquid + (delta - written_delta) * p_sat, 0), np.maximum(phi, 1e-6)
    capacity = (material.w(high) - material.w(high - 1e-8)) / 1e-8
    lost = np.trapezoid(rest * (capacity <= 0), phi)
    if lost > 0.01 * np.trapezoid(rest + written_delta * p_sat, phi):
        warn(
            [
                left_out(
                    f"{material.name} moves liquid where its isotherm is level. No diffusivity can "
                    "express that, so the tables leave it out."
                )
            ]
        )
    return np.asarray(np.divide(rest, capacity, out=np.zeros_like(rest), where=capacity > 0))


def _distinct_when_written(values: Array) -> Array:
    """The first index of each value that differs from the others once it is written."""
    return np.unique([float(DIGITS % value) for value in values], return_index=True)[1]
