"""From what was measured on a wall to the case that meets it. Begin at `fit_case`."""
