"""The report on an old house with a joist and a reveal, with the default options."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import masonry_lib as ml

from .measure import Row, timed
from .wall import AACHEN

LIMIT = 300  # seconds, on two cores
HOUSE = {
    "azimuth": 270,
    "masonry": {
        "block_material": "old Dresden brick ZP",
        "mortar_material": "lime-cement mortar",
        "bond": "english",
        "block": [0.25, 0.065],
        "joint": 0.012,
        "leaves": 3,
    },
    "inside": [{"material": "historic lime plaster", "thickness": 0.015}],
    "weather": {
        "file": str(AACHEN.absolute()),
        "terrain": "suburb",
        "height": 9,
        "shelter": 20,
        "eaves": True,
    },
    "room": {"climate": "EN 15026 normal"},
    "joist_end": [{"height": 0.22, "bearing": 0.18, "gap": 0.02}],
    "window_reveal": [{"frame_depth": 0.12, "insulation": 0.02}],
}
# Here the reveal is warm enough, so the joist must be settled for several options.
WARM_REVEAL = {"window_reveal": [{"frame_depth": 0.12, "frame_width": 0.1, "insulation": 0.06}]}


def report_on(wall: dict) -> tuple[float, str]:
    """The seconds of the whole command, and the report's conclusion."""
    with tempfile.TemporaryDirectory() as folder:
        path, page = (
            ml.write_wall_file(Path(folder, "wall.toml"), wall),
            Path(folder, "report.html"),
        )
        command = [
            sys.executable,
            "-m",
            "masonry_lib.command.cli",
            "assess",
            path,
            "--report",
            page,
        ]
        seconds, _ = timed(lambda: subprocess.run(command, check=True, capture_output=True), 1)
        text = page.read_text(encoding="utf-8")
    return seconds, re.search(r"(Do not insulate|To insulate it)[^<]*", text)[0]


def rows() -> Iterator[Row]:
    if not AACHEN.is_file():
        yield Row("Reports", f"skipped: set AACHEN_EPW to the file {AACHEN.name}")
        return
    seconds, advice = report_on(HOUSE)
    work = "The report on a house with a joist and a reveal"
    yield Row(work, f"{seconds:.0f} s: {advice}", f"{LIMIT} s", seconds <= LIMIT)
    seconds, advice = report_on(HOUSE | WARM_REVEAL)
    yield Row("… if only its joist limits the options", f"{seconds:.0f} s: {advice}")
