"""Effective heat and moisture properties of masonry.

The public names are listed in ``__init__.pyi``. Each loads on first use, so that a solver
never waits for matplotlib or pandas.
"""

import time

import lazy_loader

IMPORTED_AT = time.time()  # a source file that is newer may differ from what is running

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
