"""A released name of `masonry_lib.verification.benchmark_results`."""

from . import stand_for

stand_for(__name__, "verification.benchmark_results")
