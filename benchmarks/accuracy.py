"""Walls on default settings beside much finer runs, through Aachen's year."""

from collections.abc import Iterator

import masonry_lib as ml
from masonry_lib.notes import warnings_suppressed
from tests.varied_walls import CHOSEN, drawn, misses

from .measure import Row
from .wall import AACHEN


def missed(wall: str | int) -> dict[str, float]:
    with warnings_suppressed():
        layers = CHOSEN[wall] if wall in CHOSEN else drawn(wall)
        return misses(layers, ml.read_weather(AACHEN))._asdict()


def rows() -> Iterator[Row]:
    if not AACHEN.is_file():
        yield Row("Against much finer runs", "skipped: set AACHEN_EPW")
        return
    # Seeds below 200, too, were in view when the mesh and the steps were tuned.
    for words, walls in (("12 chosen", list(CHOSEN)), ("24 drawn", range(200, 224))):
        table = ml.sweep(missed, {"wall": walls}, progress=False)
        worst, usual = table.max(numeric_only=True), table.median(numeric_only=True)
        within = (table["water"] < 0.01) & (table["heat"] < 0.01) & (table["phi"] < 0.003)
        yield Row(
            f"{words} walls against much finer runs",
            f"{within.sum()} within; at worst water {worst.water:.2%}, heat {worst.heat:.2%}, "
            f"highest φ {worst.phi:.4f}",
            "1 %, 1 %, 0.003",
            within.all(),
        )
        yield Row(
            "Their worst hour",
            f"water {usual.hourly_water:.2%} and φ {usual.hourly_phi:.4f} as a median; at worst "
            f"{worst.hourly_water:.2%} and {worst.hourly_phi:.4f}",
        )
