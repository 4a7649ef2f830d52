"""Effective heat and moisture properties of masonry.

The public names are listed in ``__init__.pyi``. Each loads on first use, so that a solver
never waits for matplotlib or pandas.
"""

import sys

import lazy_loader

from ._imported import IMPORTED_AT as IMPORTED_AT
from ._released import ReleasedNames

__version__ = "0.2.0"

sys.meta_path.append(ReleasedNames())
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
