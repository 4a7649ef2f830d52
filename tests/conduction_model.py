"""A model of one field: heat conduction with χ = 1 + b t, and ρc = 1e6 J/(m³ K)."""

from typing import NamedTuple


class Laws(NamedTuple):
    b: float


class Unknowns(NamedTuple):
    t: float


class Heat(NamedTuple):
    heat: float


class Point(NamedTuple):
    t: float
    chi: float


def point(laws, slot, u, wetted):
    return Point(u.t, 1 + laws.b * u.t)


def stored(a):
    return Heat(1e6 * a.t)


def edge_flux(a, b, conductance):
    return Heat(conductance * (a.chi + b.chi) / 2 * (a.t - b.t))


def surface_flux(a, outside):
    return Heat(outside.heat + outside.alpha * (outside.t - a.t))


def held(laws, outside, u, entry):
    return Unknowns(outside.t)
