"""Print the seconds of one wall's year, and its error in water. Any release can run this.

With --only-time the much finer run is left out, and the error is NaN.
"""

import sys
import warnings

import numpy as np
from masonry_lib.studies.climate import outer_face
from masonry_lib.studies.meshed_wall import MESHING, ROOM, section_mesh
from measure import timed

import masonry_lib as ml

WINDWARD = 240
BRICK, MORTAR = ml.CATALOGUE["solid brick ZC"], ml.CATALOGUE["lime-cement mortar"]
STRIP = section_mesh(ml.running_bond((0.115, 0.071), 0.012, (4, 1), False), MESHING)


def layered(weather, tolerance: float = 1e-2):
    layers = [(BRICK, 0.38), (MORTAR, 0.015), (ml.CATALOGUE["pumice concrete"], 0.06)]
    options = {"tolerance": tolerance, "progress": False}
    return ml.wall_in_weather(layers, weather, WINDWARD, **options).simulation


def course(weather, tolerance: float = 3e-3):
    return ml.simulate(
        STRIP, {"block": BRICK, "mortar": MORTAR},
        {"left": outer_face(weather, WINDWARD), "right": ROOM},
        t=12, phi=0.5, hours=8760, times=range(0, 8760, 24), tolerance=tolerance, progress=False,
    )  # fmt: skip


# Each wall's run, how often it is timed, and the tolerance of its reference
WALLS = {"a layered wall": (layered, 5, 1e-4), "one meshed course": (course, 1, 6e-4)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    (run, repeat, fine), weather = WALLS[sys.argv[1]], ml.read_weather(sys.argv[2])
    exact = np.nan if "--only-time" in sys.argv else run(weather, fine).water
    seconds, result = timed(lambda: run(weather), repeat)
    print(seconds, np.abs(result.water - exact).max() / np.ptp(exact))
