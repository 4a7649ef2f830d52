"""A progress bar for long runs."""

import os
import sys

from tqdm import tqdm

DELAY = 3  # seconds


def progress_bar(total: int, unit: str, wanted: bool, name: str | None = None) -> tqdm:
    """It appears after a delay, and never in a notebook that runs unattended."""
    unattended = "ipykernel" in sys.modules and "JPY_SESSION_NAME" not in os.environ
    hidden = unattended or not wanted
    return tqdm(
        desc=name, total=total, unit=unit, delay=DELAY, mininterval=1, leave=False, disable=hidden
    )
