"""A progress bar for long runs."""

import multiprocessing
import os
import sys

from tqdm import tqdm

DELAY = 3  # seconds


def progress_bar(total: int, unit: str, wanted: bool, name: str | None = None) -> tqdm:
    """Create a bar that appears after `DELAY`, but never in a worker or an unattended notebook."""
    unattended = "ipykernel" in sys.modules and "JPY_SESSION_NAME" not in os.environ
    is_worker = multiprocessing.parent_process() is not None
    hidden = unattended or is_worker or not wanted
    return tqdm(
        desc=name, total=total, unit=unit, delay=DELAY, mininterval=1, leave=False, disable=hidden
    )
