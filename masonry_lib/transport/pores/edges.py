"""What the models' fluxes along an edge are made of."""

from ..solver.compiling import compiled


@compiled
def mean(a: float, b: float) -> float:
    """An edge's coefficient, from those at its ends."""
    return (a + b) / 2


@compiled
def drop(a: float, b: float, conductance: float) -> float:
    """``a - b``, for a potential that is zero in the dry material.

    An edge of negative conductance carries water from its drier end to its wetter one. In a smooth
    field that only corrects its neighbours, but ahead of a wetting front it would dry the wall. So
    there the drop counts for no more than the potential that the drier end has.
    """
    if conductance >= 0:
        return a - b
    available = max(min(a, b), 0.0)
    return min(max(a - b, -available), available)
