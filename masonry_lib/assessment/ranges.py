"""What is seldom known of an old wall, and the case with other values of it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from .. import checks
from ..homogenization.layers import layer_doubts
from ..walls.build_up import Layer, Masonry, Solid, Thin, Wall
from ..walls.case import Case
from ..walls.fallback import trusted_layers
from ..walls.measured.findings import unit_of, value_of
from ..walls.properties import GENERAL, parted, scaled_wall, subjects_of

# Our assumption of how far off each may be. The room's is added to its φ; the others are factors.
RANGES = {
    "brick_absorption": (0.6, 1.5),
    "brick_conductivity": (0.7, 1.3),
    "brick_vapour_resistance": (0.5, 2.0),
    "mortar_absorption": (0.7, 1.5),
    "rain_on_the_face": (0.5, 2.0),
    "room_humidity": (-0.05, 0.05),
}


def varied(
    case: Case, *, rain_on_the_face: float = 1.0, room_humidity: float = 0.0, **factors: float
) -> Case:
    """The case with its rain, its room and any properties changed as in `RANGES`.

    `walls.properties` says how those are named. Where layers suffice for the case, they stand for
    its variants too: they miss far less than the ranges span.
    """
    for name in factors:
        checks.choice("The material", parted(name)[0], [*GENERAL, *subjects_of(case.wall)])

    def as_layers(layer: Solid | Thin, other: Solid | Thin) -> Sequence[Solid | Thin]:
        if not isinstance(layer, Masonry) or not isinstance(other, Masonry):
            return [other]
        if layer.meshed or layer_doubts(layer.cell, layer.phases):
            return [other]
        return [Layer(*piece, layer.role, layer.new) for piece in trusted_layers(other)]

    pairs = zip(case.wall.layers, scaled_wall(case.wall, factors).layers, strict=True)
    layers = [one for pair in pairs for one in as_layers(*pair)]
    exposure = min(case.site.rain_exposure * rain_on_the_face, 2)
    room = case.room(room_humidity) if room_humidity else case.climate
    return Case(
        Wall(layers), replace(case.site, rain_exposure=exposure), room, details=case.details
    )


def inputs_of(case: Case) -> pd.DataFrame:
    """Each input that is varied: its value, its range, its unit, and whether it is measured."""
    rows = {}
    for name, ends in RANGES.items():
        if name == "room_humidity":
            is_logged = isinstance(case.climate, pd.DataFrame)
            origin = "logged, with an assumed range" if is_logged else "assumed"
            rows[name] = [0.0, *ends, "added to its φ", origin]
        else:
            values = [value_of(name, case.wall, case.site, factor) for factor in (1, *ends)]
            rows[name] = [*values, unit_of(name), "assumed"]
    columns = ["value", "low", "high", "unit", "origin"]
    if case.measured:
        measured = case.measured.table.assign(origin=case.measured.origins)[columns]
        rows |= {name: list(row) for name, row in measured.iterrows()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).dropna()
