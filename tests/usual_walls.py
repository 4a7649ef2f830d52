"""Walls that a consultant meets, each with what practice makes of it, and our status.

What practice says is our reading of WTA 6-4 and 6-5 and DIN 4108-3, which we know second-hand.
"""

import masonry_lib as ml
from masonry_lib.options.systems import SYSTEMS

WEST, NORTH = 270, 0


def layer(name, millimetres, new=False):
    return ml.Layer(ml.CATALOGUE[name], millimetres / 1000, new=new)


OLD = [layer("solid brick ZC", 380), layer("historic lime plaster", 15)]
FACES = {
    "Rendered": [layer("outside render", 20)],
    "Lime-rendered": [layer("lime plaster", 20)],
    "Bare": [],
    "Limewashed": [ml.Foil(0.05)],
    "Newly impregnated": [ml.Repellent(new=True)],
    "Newly rendered": [layer("outside render", 20, new=True)],
    "Newly clad in 120 mm of polystyrene": [
        layer("outside render", 8, new=True),
        layer("expanded polystyrene", 120, new=True),
    ],
}
PLASTERBOARD = layer("plasterboard", 12.5)
LININGS = {
    "none": [],
    "50 mm of calcium silicate": SYSTEMS["calcium silicate"](0.05),
    "80 mm of calcium silicate": SYSTEMS["calcium silicate"](0.08),
    "80 mm of mineral foam": SYSTEMS["mineral foam"](0.08),
    "40 mm of insulating plaster": SYSTEMS["insulating plaster"](0.04),
    "60 mm of wood fibre": SYSTEMS["wood fibre"](0.06),
    "60 mm of wool, adaptive retarder": SYSTEMS["wool behind an adaptive retarder"](0.06),
    "100 mm of wool, tight retarder": SYSTEMS["wool behind a plain retarder"](0.1),
    "100 mm of wool, no retarder": [layer("mineral wool", 100), PLASTERBOARD],
    "80 mm of polystyrene over a gap": [
        ml.AirLayer(0.02),
        layer("expanded polystyrene", 80),
        PLASTERBOARD,
    ],
    "plasterboard over a gap": [ml.AirLayer(0.02), PLASTERBOARD],
}
# The outer face, the azimuth, the new lining, what practice says, and the status
USUAL = [
    ("Rendered", WEST, "none", "sound", "pass"),
    ("Bare", NORTH, "none", "sound", "pass"),
    ("Rendered", WEST, "50 mm of calcium silicate", "sound", "pass"),
    ("Rendered", NORTH, "80 mm of calcium silicate", "sound", "pass"),
    ("Rendered", NORTH, "80 mm of mineral foam", "sound", "pass"),
    ("Rendered", WEST, "80 mm of mineral foam", "sound", "pass"),
    ("Rendered", WEST, "40 mm of insulating plaster", "sound", "pass"),
    ("Rendered", NORTH, "60 mm of wool, adaptive retarder", "sound", "pass"),
    ("Rendered", NORTH, "plasterboard over a gap", "sound", "pass"),
    ("Lime-rendered", NORTH, "80 mm of calcium silicate", "sound", "pass"),
    ("Bare", NORTH, "50 mm of calcium silicate", "sound", "pass"),
    ("Newly impregnated", WEST, "80 mm of calcium silicate", "sound", "pass"),
    ("Newly rendered", WEST, "50 mm of calcium silicate", "sound", "pass"),
    ("Newly clad in 120 mm of polystyrene", WEST, "none", "sound", "pass"),
    ("Rendered", NORTH, "60 mm of wood fibre", "needs proof", "marginal"),
    ("Rendered", NORTH, "100 mm of wool, no retarder", "unsafe", "marginal"),
    ("Rendered", NORTH, "80 mm of polystyrene over a gap", "unsafe", "marginal"),
    ("Bare", WEST, "50 mm of calcium silicate", "unsafe", "fail"),
    ("Bare", WEST, "100 mm of wool, tight retarder", "unsafe", "fail"),
    ("Limewashed", WEST, "80 mm of mineral foam", "unsafe", "fail"),
    ("Lime-rendered", WEST, "60 mm of wood fibre", "unsafe", "fail"),
]


def usual_case(face, azimuth, lining, weather):
    return ml.Case([*FACES[face], *OLD], ml.Site(weather, azimuth)).with_new(inside=LININGS[lining])
