"""Walls of many kinds, and how far a run on default settings lies from a much finer one."""

from typing import NamedTuple

import numpy as np

import masonry_lib as ml

KNOWN = ml.CATALOGUE


def wall(*layers):
    """From a name and mm for each layer, or a number alone for a foil's sd."""
    return ml.Wall(
        [
            ml.Layer(KNOWN[one[0]], one[1] / 1000) if isinstance(one, tuple) else ml.Foil(one)
            for one in layers
        ]
    )


BRICK, GLUE, LINING = "solid brick ZC", ("glue mortar", 5), ("plasterboard", 12.5)
BOARD, WOOL, FOAM = "calcium silicate board", "mineral wool", "expanded polystyrene"
SKIM, RENDER = ("gypsum plaster", 3), "outside render"

# The constants of the mesh were chosen with these in view.
CHOSEN = {
    "board": wall((BRICK, 380), ("inside base plaster", 15), GLUE, (BOARD, 60)),
    "thin board": wall(("calcium silicate brick", 240), (BOARD, 20)),
    "wool and foil": wall((BRICK, 250), (WOOL, 80), 10, LINING),
    "open wool": wall(("old Dresden brick ZP", 380), (WOOL, 60), LINING),
    "foam outside": wall((RENDER, 5), (FOAM, 120), (BRICK, 250), SKIM),
    "wool outside": wall((RENDER, 8), (WOOL, 100), ("pumice concrete", 240)),
    "sandstone": wall(("sandstone", 600), ("mineral foam board", 80)),
    "wood fibre": wall(
        ("restoration render", 20), ("soft-moulded brick", 250), ("wood fibre board", 60), SKIM
    ),
    "cavity": wall(("modern brick", 115), (WOOL, 100), ("calcium silicate brick", 175), SKIM),
    "concrete": wall(("concrete", 200), (FOAM, 50), LINING),
    "painted perlite": wall(
        ("water-repellent render", 20), ("pumice concrete", 300), GLUE, ("perlite board", 80), 0.5
    ),
    "oak": wall(("old oak", 150), ("wood fibre board", 40), 2, LINING),
}
DRAWN_FROM = list(KNOWN.items())[:26]  # so that a longer catalogue leaves a seed its wall


def drawn(seed):
    """A seeded wall: any masonry, with any insulation on either side."""
    rng = np.random.default_rng(seed)

    def layer(kinds, thinnest, thickest):
        names = [name for name, one in DRAWN_FROM if one.kind in kinds and not one.unknown]
        return str(rng.choice(names)), rng.uniform(thinnest, thickest)

    masonry = layer(("brick", "stone", "concrete"), 115, 600)
    insulation = layer(("insulation",), 20, 160)
    render, finish = layer(("plaster",), 3, 25), layer(("plaster", "board"), 2, 15)
    if rng.random() < 0.25:
        return wall((RENDER, render[1]), insulation, masonry, finish)
    foil = [float(rng.choice([0.5, 10, 100]))] * int(rng.integers(2))
    return wall(*[render] * int(rng.integers(2)), masonry, insulation, *foil, finish)


class Misses(NamedTuple):
    """As shares: the ``water`` at the end, at its peak or on average, and the ``heat`` lost.

    ``phi`` is the miss in the highest φ behind the insulation. The ``hourly`` ones are those of
    the worst hour, with the water as a share of its peak.
    """

    water: float
    heat: float
    phi: float
    hourly_water: float
    hourly_phi: float


def misses(wall, weather):
    case = ml.Case(wall, ml.Site(weather, 240))
    usual, fine = (
        ml.wall_in_weather(case, progress=False, **settings)
        for settings in ({}, {"tolerance": 1e-4, "finest": 2.5e-4})
    )
    (insulation,) = (one for one in wall.placed if one.layer.role == "insulation")
    depth = insulation.end if insulation.start < wall.masonry.start else insulation.start
    ours, exact = (
        run.phi[48:, np.abs(run.x[0] - depth).argmin()]  # two days on from the even start
        for run in (usual.simulation, fine.simulation)
    )
    return Misses(
        water=max(abs(of(usual.water) / of(fine.water) - 1) for of in (max, np.mean, last)),
        heat=abs(usual.heat_loss[-1] / fine.heat_loss[-1] - 1),
        phi=abs(ours.max() - exact.max()),
        hourly_water=np.abs(usual.water - fine.water).max() / fine.water.max(),
        hourly_phi=np.abs(ours - exact).max(),
    )


def last(values):
    return values[-1]
