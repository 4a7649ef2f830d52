"""A wall through Aachen's typical year, and beside the wall with every joint meshed."""

import os
from collections.abc import Iterator
from pathlib import Path

import masonry_lib as ml
from masonry_lib.walls.meshed_wall import beside_meshed
from masonry_lib.walls.room import ROOM

from .measure import Row, timed

BESIDE = Path(__file__).parents[2] / "shared/weather/DEU_NW_Aachen.105010_TMYx.epw"
AACHEN = Path(os.environ.get("AACHEN_EPW", BESIDE))  # from climate.onebuilding.org
PHASES = {"block": ml.CATALOGUE["solid brick ZC"], "mortar": ml.CATALOGUE["lime-cement mortar"]}
BLOCK, JOINT, WINDWARD = (0.115, 0.071), 0.012, 240


def rows() -> Iterator[Row]:
    if not AACHEN.is_file():
        yield Row("Wall in weather", f"skipped: set AACHEN_EPW to the file {BESIDE.name}")
        return
    weather = ml.read_weather(AACHEN)
    tabulating, masonry = timed(
        lambda: ml.effective_material(ml.running_bond(BLOCK, JOINT), PHASES)
    )
    yield Row("Tabulating an effective material", f"{tabulating:.2f} s")

    def run(**options: float):
        case = ml.Case([(masonry, 0.5)], ml.Site(weather, WINDWARD), ROOM)
        return ml.wall_in_weather(case, progress=False, **options)

    (one, year), (ten, decade) = timed(run, 5), timed(lambda: run(repeat=10), 2)
    worst = max(abs(wall.simulation.water_error) for wall in (year, decade))
    yield Row(
        "Aachen's year on 0.5 m",
        f"{one:.2f} s; water to {worst:.0e}",
        "1 s, 1e-6",
        one < 1 and worst < 1e-6,
    )
    yield Row("Ten of those years", f"{ten / one:.1f}× the time", "12×", ten <= 12 * one)

    fine = run(tolerance=3e-4, finest=5e-4)
    heat, water = (
        year.heat_loss[-1] / fine.heat_loss[-1],
        year.simulation.water.mean() / fine.simulation.water.mean(),
    )
    yield Row(
        "That year against a much finer run",
        f"heat loss {heat - 1:+.1%}, mean water {water - 1:+.1%}",
    )

    section = ml.running_bond(BLOCK, JOINT, (8, 1), periodic=False)
    for name, exposure, target in (("without", 0, "2 % and 5 %"), ("with", 0.4, "")):
        outside = ml.Site(weather, WINDWARD, rain_exposure=exposure).air()
        table = beside_meshed(section, PHASES, masonry, outside, phi=0.5, hours=[len(weather)])
        heat, water = table[["heat error [%]", "water error [%]"]].iloc[-1]
        slow, fast = table.attrs["seconds"]
        yield Row(
            f"Eight blocks against the meshed wall, that year {name} rain",
            f"heat loss {heat:+.1f} %, water gained {water:+.1f} %; {slow / fast:.1f}× faster",
            target,
            abs(heat) < 2 and abs(water) < 5,
        )
