"""Effective heat and moisture properties of masonry.

The public names are listed in ``__init__.pyi``. Each loads on first use, so that a solver
never waits for matplotlib or pandas.
"""

import lazy_loader

from ._imported import IMPORTED_AT as IMPORTED_AT

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
