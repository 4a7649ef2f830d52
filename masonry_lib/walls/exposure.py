"""The share of the driving rain that hits a wall, from what can be seen on its site."""

import math
from bisect import bisect_left
from typing import Self

from .. import checks
from ..notes import Note, assumed, doubt, warn

# K_R, the roughness length z₀ in m, and the height in m below which the wind is level
TERRAINS = {
    "coast": (0.17, 0.01, 2),
    "open": (0.17, 0.01, 2),
    "farmland": (0.19, 0.05, 4),
    "suburb": (0.22, 0.3, 8),
    "city": (0.24, 1, 16),
}
NEAREST, LEAST_OBSTRUCTION = 4, 0.2  # the distance in m at which the table of O begins, and O there
FURTHER = (8, 15, 25, 40, 60, 80, 100, 120)  # m: beyond each, O is 0.1 higher
# By the value of ``eaves``: W, and the wall in words
WALLS = {True: (0.3, "under eaves"), "gable": (0.4, "on a gable"), False: (0.5, "without eaves")}
USUAL_HEIGHT = 10.0  # m
TALLEST, FURTHEST = 200.0, 1000.0  # m: more is taken for a slip of the unit


class Exposure(float):
    """The share of the driving rain that hits a wall, as a float that also keeps notes. [-]

    Give it to a `Site` as its ``rain_exposure``.

    - ``notes``: How the share was found, and what was assumed.
    """

    notes: tuple[Note, ...]

    def __new__(cls, share: float, notes: tuple[Note, ...] = ()) -> Self:
        exposure = super().__new__(cls, share)
        exposure.notes = notes
        return exposure


def rain_exposure(
    *,
    terrain: str | None = None,
    height: float | None = None,
    shelter: float | None = None,
    eaves: bool | str | None = None,
) -> Exposure:
    """Estimate the share of the driving rain that hits a wall, from its surroundings.

    The share is the product of three factors: C_R for the terrain and the height, O for the shelter
    and W for the eaves. The ground is taken as level. A warning lists any argument that is left
    out.

    Parameters
    ----------
    terrain : str, optional
        What the wind crosses on its way to the wall: "coast", "open", "farmland", "suburb" or
        "city". None is taken as "open", the wettest choice.
    height : float, optional
        The height of the wall's top above the ground. None is taken as 10. [m]
    shelter : float, optional
        The distance to the nearest obstacle in front of the wall that is at least as high as the
        wall. ``math.inf`` and None mean that there is no obstacle. [m]
    eaves : bool or str, optional
        True under an overhanging roof, "gable" on a gable, and False for any other wall. None is
        taken as False, the wettest choice.

    Returns
    -------
    Exposure
        The ``rain_exposure`` for a `Site`, which keeps its notes. [-]

    References
    ----------
    The product C_R C_T O W of ISO 15927-3, which we did not read. The formula and the terrains'
    constants are second-hand, from Anssi Laukkarinen's comsol_tools. The tables of O and W are from
    memory, and unconfirmed.
    """
    lacking = {
        "open terrain": terrain is None,
        f"a height of {USUAL_HEIGHT:g} m": height is None,
        "no shelter": shelter is None,
        "no eaves": eaves is None,
    }
    terrain = "open" if terrain is None else checked_terrain("terrain", terrain)
    height = USUAL_HEIGHT if height is None else checked_height("height", height)
    shelter = math.inf if shelter is None else checked_shelter("shelter", shelter)
    wall, on_the_wall = WALLS[False if eaves is None else checked_eaves("eaves", eaves)]

    factor, roughness_length, lowest = TERRAINS[terrain]
    roughness = factor * math.log(max(height, lowest) / roughness_length)
    obstruction = LEAST_OBSTRUCTION + 0.1 * bisect_left(FURTHER, shelter)
    share = roughness * obstruction * wall

    obstacle = "no obstacle" if shelter == math.inf else f"an obstacle at {shelter:g} m"
    notes = (
        assumed(
            f"{share:.0%} of the driving rain in the open hits the face, by ISO 15927-3, which we "
            f"know second-hand. Its factors are {roughness:.2f} for {terrain} terrain at "
            f"{height:g} m, {obstruction:.1f} for {obstacle}, and {wall:g} {on_the_wall}. The "
            "ground is taken as level; near a crest more rain hits."
        ),
        doubt(
            "Of the factors of the rain's exposure, that for the terrain is second-hand, but those "
            "for obstacles and eaves are from memory and unconfirmed."
        ),
    )
    to_tell = []
    if stand_ins := [words for words, is_lacking in lacking.items() if is_lacking]:
        words = "Not all is given of the rain's exposure. Assumed:"
        to_tell.append(assumed(f"{words} {', '.join(stand_ins)}."))
    if shelter < NEAREST:
        words = f"An obstacle nearer than {NEAREST} m is assumed to shelter as one at {NEAREST} m."
        to_tell.append(assumed(words))
    return Exposure(share, (*notes, *warn(to_tell)))


def checked_terrain(name: str, value: object) -> str:
    return checks.choice(name, value.casefold() if isinstance(value, str) else value, TERRAINS)


def checked_height(name: str, value: object) -> float:
    return checks.length(name, value, TALLEST)


def checked_shelter(name: str, value: object) -> float:
    if value == math.inf:
        return math.inf
    try:
        return checks.length(name, value, FURTHEST)
    except ValueError as error:
        raise ValueError(
            f"{error} It is the distance to the nearest obstacle, or inf if there is none."
        ) from None


def checked_eaves(name: str, value: object) -> bool | str:
    if isinstance(value, bool):
        return value
    if str(value).casefold() != "gable":
        raise ValueError(
            f'{name} = {value!r} must be true under an overhanging roof, "gable" on a gable, or '
            "else false. The width of the eaves does not count."
        )
    return "gable"
