"""Aachen's year beside another checkout of this library, whose path is in MASONRY_OTHER."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .measure import Row, versus
from .wall import AACHEN

HERE = Path(__file__).parent


def measured(checkout: Path, wall: str, *options: str) -> tuple[float, float]:
    """Seconds and error. Numba cannot tell two checkouts apart, so each gets its own process."""
    command = [sys.executable, HERE / "release_run.py", wall, AACHEN, *options]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(checkout)})
    seconds, error = map(float, output.split())
    return seconds, error


def rows() -> Iterator[Row]:
    if not (os.environ.get("MASONRY_OTHER") and AACHEN.is_file()):
        yield Row("Another release", "skipped: set MASONRY_OTHER and AACHEN_EPW")
        return
    other = Path(os.environ["MASONRY_OTHER"])
    if not (other / "masonry_lib").is_dir():
        raise SystemExit(f"MASONRY_OTHER = {other} is no checkout: it has no folder masonry_lib.")
    for wall in ("a layered wall", "one meshed course"):
        before, error = measured(HERE.parent, wall)
        they, their_error = measured(other, wall)
        after, _ = measured(HERE.parent, wall, "--only-time")
        speed = versus((before + after) / 2, they, "the other")
        accuracy = f"water off by {error:.2%}; theirs {their_error:.2%}"
        yield Row(f"Aachen's year, {wall}", f"{speed} ({accuracy})")
