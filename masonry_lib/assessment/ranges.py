"""What is seldom known of an old wall, and the case with other values of it."""

from collections.abc import Sequence

import pandas as pd

from .. import checks
from ..homogenization.layers import layer_doubts
from ..walls.build_up import Wall
from ..walls.case import Case
from ..walls.layers import Masonry, Solid, Thin
from ..walls.measured.findings import unit_of, value_of
from ..walls.properties import GENERAL, scaled_wall, split_name, subjects_of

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


def varied(
    case: Case, *, rain_on_the_face: float = 1.0, room_humidity: float = 0.0, **factors: float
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

    def as_layers(layer: Solid | Thin, other: Solid | Thin) -> Sequence[Solid | Thin]:
        if not isinstance(layer, Masonry) or not isinstance(other, Masonry):
            return [other]
        if layer.meshed or layer_doubts(layer.cell, layer.phases):
            return [other]
        return other.without_doubts().pieces()

    pairs = zip(case.wall.layers, scaled_wall(case.wall, factors).layers, strict=True)
    layers = [piece for pair in pairs for piece in as_layers(*pair)]
    exposure = min(case.site.rain_exposure * rain_on_the_face, 2)
    room = case.room(room_humidity) if room_humidity else case.climate
    return Case(Wall(layers), case.site, room, details=case.details, rain_exposure=exposure)


def inputs_of(case: Case) -> pd.DataFrame:
    """List the inputs that `sample_walls` varies for a case, and say which of them were measured.

    The columns are "value", "low", "high", "unit" and "origin". A measured input has its 95 %
    interval, and any other input has its range from `RANGES`.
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
    columns = ["value", "low", "high", "unit", "origin"]
    if case.measured:
        measured = case.measured.table.assign(origin=case.measured.origins)[columns]
        rows |= {name: list(row) for name, row in measured.iterrows()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).dropna()
