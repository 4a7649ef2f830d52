"""A released name of `masonry_lib.walls.meshed_wall`."""

from . import stand_for

stand_for(__name__, "walls.meshed_wall")
