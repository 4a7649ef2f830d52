"""A released name of `masonry_lib.parallel`."""

from . import stand_for

stand_for(__name__, "parallel")
