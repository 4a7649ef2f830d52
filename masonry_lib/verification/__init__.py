"""The benchmarks' definitions and published results, as the notebooks use them."""
