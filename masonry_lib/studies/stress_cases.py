"""A released name of `masonry_lib.verification.stress_cases`."""

from . import stand_for

stand_for(__name__, "verification.stress_cases")
