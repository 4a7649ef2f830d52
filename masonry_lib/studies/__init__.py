"""The paper's own studies: the flux test, and a bridge section with its thermal stress."""

import importlib
import sys


def stand_for(released: str, module: str) -> None:
    """Make a released module name give the module that has its content."""
    sys.modules[released] = importlib.import_module(f"masonry_lib.{module}")
