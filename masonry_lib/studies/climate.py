"""A released name of `masonry_lib.walls.climate`."""

from . import stand_for

stand_for(__name__, "walls.climate")
