"""A released name of `masonry_lib.walls.wall`."""

from . import stand_for

stand_for(__name__, "walls.wall")
