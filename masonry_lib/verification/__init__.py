"""The benchmarks' definitions and published results, and seeded runs that are hard to solve."""
