"""Effective heat and moisture properties of masonry.

The public names are listed in ``__init__.pyi``. Each loads on first use, so that a solver
never waits for matplotlib or pandas.
"""

import sys
import time

import lazy_loader

from ._released import ReleasedNames

IMPORTED_AT = time.time()  # a source file that is newer may differ from what is running

sys.meta_path.append(ReleasedNames())
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
