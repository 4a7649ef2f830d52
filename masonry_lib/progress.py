"""The progress of a long run: a bar for a person, and lines for a log."""

import multiprocessing
import os
import sys

from tqdm import tqdm

DELAY = 3  # seconds
LINE_EVERY = 10  # seconds


class _Lines(tqdm):
    """Progress as whole lines, since a file or a pipe cannot redraw a bar."""

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        if msg is None:  # or else the bar is being cleared
            elapsed = self.format_interval(self.format_dict["elapsed"])
            about = f"{self.desc}, " if self.desc else ""
            line = f"Progress: {about}{self.n:.0f}/{self.total} [{self.unit}], after {elapsed}\n"
            print(line, end="", file=sys.stderr, flush=True)  # one write, among other threads'
        return False


def is_in_browser() -> bool:
    """Whether this is the kernel of a notebook that someone has open."""
    return "ipykernel" in sys.modules and "JPY_SESSION_NAME" in os.environ


def progress_bar(total: int, unit: str, wanted: bool, name: str | None = None) -> tqdm:
    """Create a bar that appears after `DELAY`, but not in a worker.

    An unattended notebook has one only under our command, which passes its lines on.
    """
    is_unread = "ipykernel" in sys.modules and not (is_in_browser() or "MASONRY_OUT" in os.environ)
    hidden = is_unread or multiprocessing.parent_process() is not None or not wanted
    bar, every = (tqdm, 1) if is_in_browser() or sys.stderr.isatty() else (_Lines, LINE_EVERY)
    return bar(
        desc=name,
        total=total,
        unit=unit,
        delay=DELAY,
        mininterval=every,
        miniters=1,
        leave=False,
        disable=hidden,
    )
