"""A released name of `masonry_lib.verification.benchmark_cases`."""

from . import stand_for

stand_for(__name__, "verification.benchmark_cases")
