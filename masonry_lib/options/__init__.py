"""Which insulation, and how thick: the systems, their trials, and the advice."""
