"""This checkout beside the one in MASONRY_OTHER, or else beside the last release from git."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .measure import Row, versus
from .wall import AACHEN

ROOT, RELEASE = Path(__file__).parents[1], "81a5429"
WORK = {  # job: its words, and how often it is timed
    "year": ("Aachen's year on insulated brick", 7),
    "brick": ("Its verdict from a cold start", 3),
    "sandstone": ("The same of 0.6 m of insulated sandstone", 5),
    "slider": ("From a slider in notebook 15 to its picture, the median", 3),
    "course": ("Three months on one meshed course", 2),
    "flux": ("The flux test", 5),
    "three": ("The flux test of three fields", 3),
}
SLIDER = 0.6  # s


def other_checkout() -> Path:
    other = Path(os.environ.get("MASONRY_OTHER") or ROOT / "build" / RELEASE).resolve()
    if "MASONRY_OTHER" not in os.environ and not other.exists():
        archive = other.with_suffix(".tar")
        archive.parent.mkdir(exist_ok=True)
        if not subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT).returncode:
            shutil.unpack_archive(archive, other)
    if not (other / "masonry_lib").is_dir():
        raise SystemExit(f"{other} has no folder masonry_lib. Set MASONRY_OTHER to a checkout.")
    return other


def worker(checkout: Path) -> subprocess.Popen:
    """Numba cannot tell two checkouts apart, so each gets its own process."""
    return subprocess.Popen(
        [sys.executable, ROOT / "benchmarks/release_run.py", checkout, AACHEN],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
        env=os.environ | {"PYTHONPATH": str(checkout)},
    )  # fmt: skip


def ask(process: subprocess.Popen, job: str) -> list[float]:
    print(job, file=process.stdin, flush=True)
    seconds, error = process.stdout.readline().split()
    return [float(seconds), float(error)]


def rows() -> Iterator[Row]:
    if not AACHEN.is_file():
        yield Row("Another release", "skipped: set AACHEN_EPW")
        return
    other = other_checkout()
    with worker(ROOT) as we, worker(other) as they:
        for job, (words, repeat) in WORK.items():
            rounds = [[ask(process, job) for process in (we, they)] for _ in range(repeat)]
            (ours, error), (theirs, their_error) = np.min(rounds, axis=0)
            measured = versus(ours, theirs, other.name)
            if np.isfinite(error):
                measured += f" (water off by {error:.2%}; theirs {their_error:.2%})"
            if job == "slider":
                yield Row(words, measured, f"{SLIDER} s", ours < SLIDER)
            else:
                yield Row(words, measured, "1×", theirs >= ours)
