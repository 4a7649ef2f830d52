"""What is seldom known of an old wall, and the case with other values of it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..homogenization.layers import layer_doubts
from ..materials.laws import evaluate
from ..transport.interfaces import Foil
from ..walls.build_up import Wall
from ..walls.case import Case
from ..walls.layers import Masonry, Solid, Thin
from ..walls.measured.findings import unit_of, value_of
from ..walls.plane import usual_leak_depth
from ..walls.properties import GENERAL, scaled_wall, split_name, subjects_of
from ..walls.regions import NEAR
from .criteria.room_air import AIRTIGHT

#: The range (low, high) of each input that is seldom known. All are our own assumption.
#: "room_humidity" is added to the room's φ, and the others are factors on the case's values. [-]
RANGES = {
    "brick_absorption": (0.6, 1.5),
    "brick_conductivity": (0.7, 1.3),
    "brick_vapour_resistance": (0.5, 2.0),
    "mortar_absorption": (0.7, 1.5),
    "rain_on_the_face": (0.5, 2.0),
    "room_humidity": (-0.05, 0.05),
}
#: The range (low, high) of each flaw on which a wall's protection depends. Both are our own
#: assumption. "rain_leak" is the share of the rain on a water repellent or a rainproof foil that
#: gets behind it [-]. "air_leak" is the room air that passes a vapour retarder [m³/(m² h)].
LEAKS = {"rain_leak": (0.01, 0.1), "air_leak": (0.01, 0.1)}
LEAK_UNITS = {"rain_leak": "of the rain on the face", "air_leak": "m³/(m² h)"}
VAPOUR_DIFFUSIVITY = 0.09  # m²/h, in still air at 20 °C


def varied(
    case: Case,
    *,
    rain_on_the_face: float = 1.0,
    room_humidity: float = 0.0,
    rain_leak: float = 0.0,
    air_leak: float = 0.0,
    **factors: float,
) -> Case:
    """Make a variant of a case, with other values of the inputs that are seldom known.

    If homogenized layers are accurate enough for the case's masonry, they are used for the variant
    too. Their error is far smaller than the effect of the `RANGES`.

    Parameters
    ----------
    case : Case
        The case to vary.
    rain_on_the_face : float
        A factor on the site's ``rain_exposure``. The product is limited to 2. [-]
    room_humidity : float
        An amount that is added to the room's relative humidity. [-]
    rain_leak : float
        A share of the rain on the face that gets behind it, in addition to the site's ``leak``. [-]
    air_leak : float
        Room air that flows through gaps in each vapour retarder, and back. It carries as much
        vapour as diffuses through still air of the thickness D / ``air_leak``, with D = 0.09 m²/h.
        That path lies in parallel with the foil. [m³/(m² h)]
    **factors : float
        Factors on properties of the layers that are there today, such as ``brick_absorption=1.5``.
        A name begins with "brick", "mortar" or a material's name. It ends with "absorption",
        "conductivity", "vapour_resistance", "heat_capacity" or "sorption". [-]

    Returns
    -------
    Case
        The variant. It keeps the case's details, but not its name, remarks or ``measured``.
    """
    for name in factors:
        checks.choice("The material", split_name(name)[0], [*GENERAL, *subjects_of(case.wall)])

    retarders = retarders_of(case.wall) if checks.number("air_leak", air_leak, low=0) else []

    def as_layers(layer: Solid | Thin, other: Solid | Thin) -> Sequence[Solid | Thin]:
        if isinstance(layer, Foil) and layer in retarders:
            return [_with_gaps(layer, air_leak)]
        if not isinstance(layer, Masonry) or not isinstance(other, Masonry):
            return [other]
        if layer.meshed or layer_doubts(layer.cell, layer.phases):
            return [other]
        return other.without_doubts().pieces()

    pairs = zip(case.wall.layers, scaled_wall(case.wall, factors).layers, strict=True)
    layers = [piece for pair in pairs for piece in as_layers(*pair)]
    exposure = min(case.site.rain_exposure * rain_on_the_face, 2)
    room = case.room(room_humidity) if room_humidity else case.climate
    site = replace(case.site, rain_exposure=exposure)
    if checks.number("rain_leak", rain_leak, low=0, high=1):
        site = replace(site, leak=min(site.leak + rain_leak, 1), leak_depth=_leak_depth(case))
    return Case(Wall(layers), site, room, details=case.details)


def leaks_of(case: Case) -> dict[str, tuple[float, float]]:
    """Those of the `LEAKS` that a case's wall can have. [as in `LEAKS`]"""
    wall = case.wall
    can_leak = {"rain_leak": wall.repellent or wall.is_rainproof, "air_leak": retarders_of(wall)}
    return {name: ends for name, ends in LEAKS.items() if can_leak[name]}


def retarders_of(wall: Wall) -> list[Foil]:
    """The airtight foils on the room side of the masonry."""
    foils, depth = [], 0.0
    for layer in wall.layers:
        if isinstance(layer, Solid):
            depth += layer.thickness
        elif isinstance(layer, Foil) and depth > wall.masonry.end - NEAR:
            foils.append(layer)
    return [foil for foil in foils if foil.sd_range[1] >= AIRTIGHT]


def _with_gaps(foil: Foil, air_leak: float) -> Foil:
    def sd(phi: ArrayLike) -> Array:
        return 1 / (1 / evaluate(foil.sd, phi) + air_leak / VAPOUR_DIFFUSIVITY)

    return replace(foil, sd=sd if foil.is_adaptive else float(sd(0.0)))


def _leak_depth(case: Case) -> float:
    """The site's, or else the usual one, but never within the depth of a repellent."""
    if case.site.leak_depth is not None:
        return case.site.leak_depth
    repellent = case.wall.repellent
    return max(usual_leak_depth(case.wall), repellent.depth if repellent else 0.0)


def inputs_of(case: Case) -> pd.DataFrame:
    """List the inputs that `sample_walls` varies for a case, and say which of them were measured.

    The columns are "value", "low", "high", "unit" and "origin". A measured input has its 95 %
    interval, and any other input has its range from `RANGES` or `LEAKS`.
    """
    rows = {}
    for name, ends in RANGES.items():
        if name == "room_humidity":
            is_logged = isinstance(case.climate, pd.DataFrame)
            origin = "logged, with an assumed range" if is_logged else "assumed"
            rows[name] = [0.0, *ends, "added to its φ", origin]
        else:
            values = [value_of(name, case.wall, case.site, factor) for factor in (1, *ends)]
            rows[name] = [*values, unit_of(name), "assumed"]
    for name, ends in leaks_of(case).items():
        rows[name] = [0.0, *ends, LEAK_UNITS[name], "assumed"]
    columns = ["value", "low", "high", "unit", "origin"]
    if case.measured:
        measured = case.measured.table.assign(origin=case.measured.origins)[columns]
        rows |= {name: list(row) for name, row in measured.iterrows()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).dropna()
