"""Künzel's balances of heat and water (section 4.1 of the paper), as a `model`.

    (ρc + c_w w) ṫ = ∇·(χ ∇t + h_v δ_p ∇p)        p = φ p_sat(t)
                 ẇ = ∇·(D_φ ∇φ + δ_p ∇p)

The liquid flux is written with Kirchhoff's potential Φ = ∫ D_φ dφ, so that D_φ ∇φ = ∇Φ.

Where water may freeze, w is liquid and ice together, and φ is the humidity at which the isotherm
gives that w. The heat balance then gains −d(L w_ice)/dτ on its left, with the heat of fusion
L = L₀ + (c_w − c_ice) t, which also gives ice its own heat capacity. The paper has no ice.
"""

import math
from typing import NamedTuple

from scipy.constants import Stefan_Boltzmann

from masonry_lib.checks import ZERO_CELSIUS
from masonry_lib.materials import ice, water
from masonry_lib.transport.pores.edges import drop, mean
from masonry_lib.transport.pores.problem import PorousProblem
from masonry_lib.transport.pores.tables import (
    COLDEST,
    HOTTEST,
    Tables,
    advance_moisture,
    at_temperature,
    ice_in,
    look_up,
    nudge_moisture,
    shed,
)
from masonry_lib.transport.solver.boundary import Boundary
from masonry_lib.transport.solver.compiling import compiled
from masonry_lib.transport.solver.network import Network
from masonry_lib.transport.surfaces import Conditions

PAST_FREEZING = 1e-3  # K: see `_stop_at_freezing`


class Laws(NamedTuple):
    tables: Tables
    freezes: bool = False


class Unknowns(NamedTuple):
    t: float
    phi: float  # beyond 1 it measures surplus water: see `tables`


class Stored(NamedTuple):
    t: float  # less the `Point`'s chill
    w: float


class Flows(NamedTuple):
    heat: float
    water: float


class Point(NamedTuple):
    t: float
    p: float
    kirchhoff: float
    chi: float
    h_v_delta_p: float
    delta_p: float
    liquid: float  # the factor on D_φ for ice, and for how an effective material's phases lie
    w: float
    capacity: float  # ρc + c_w w
    chill: float  # the heat of fusion that the ice has given off, over that capacity
    h_v: float
    surplus: float


def point(laws: Laws, slot: int, u: Unknowns, wetted: bool) -> Point:
    moist, warm, effective = look_up(laws.tables, slot, u.t, u.phi, wetted)
    delta_p = warm.delta * moist.openness
    capacity = laws.tables.dry_capacity[slot] + water.HEAT_CAPACITY * moist.w
    chill, liquid = 0.0, effective.liquid
    frozen = ice_in(laws.tables, slot, u.t, u.phi, moist.w) if laws.freezes and u.t < 0 else 0.0
    if frozen > 0:
        chill = frozen * (ice.FUSION + (water.HEAT_CAPACITY - ice.HEAT_CAPACITY) * u.t) / capacity
        liquid *= 1 - frozen / moist.w
    return Point(
        t=u.t,
        p=moist.humidity * at_temperature(laws.tables.p_sat, u.t),
        kirchhoff=moist.kirchhoff,
        chi=effective.chi * moist.chi,
        h_v_delta_p=effective.latent * warm.h_v * delta_p,
        delta_p=effective.vapour * delta_p,
        liquid=liquid,
        w=moist.w,
        capacity=capacity,
        chill=chill,
        h_v=warm.h_v,
        surplus=max(u.phi - 1, 0.0),
    )


def stored(a: Point) -> Stored:
    return Stored(t=a.t - a.chill, w=a.w)


def storage(a: Point, rate: Stored) -> Flows:
    # The chill also changes with the capacity. No heat goes with that, hence the last term.
    return Flows(heat=a.capacity * rate.t - a.chill * water.HEAT_CAPACITY * rate.w, water=rate.w)


def edge_flux(a: Point, b: Point, conductance: float) -> Flows:
    conduction = mean(a.chi, b.chi) * (a.t - b.t)
    latent = mean(a.h_v_delta_p, b.h_v_delta_p) * drop(a.p, b.p, conductance)
    vapour = mean(a.delta_p, b.delta_p) * drop(a.p, b.p, conductance)
    liquid = mean(a.liquid, b.liquid) * drop(a.kirchhoff, b.kirchhoff, conductance)
    return Flows(heat=conductance * (conduction + latent), water=conductance * (liquid + vapour))


def surface_flux(a: Point, outside: Conditions) -> Flows:
    convection = outside.alpha * (outside.t - a.t)
    emission = outside.emissivity * Stefan_Boltzmann * (a.t + ZERO_CELSIUS) ** 4
    rain_heat = water.HEAT_CAPACITY * outside.rain * (outside.t_rain - a.t)
    vapour = outside.beta * (outside.vapour_pressure - a.p)
    return Flows(
        heat=outside.heat + convection - emission + rain_heat + a.h_v * vapour,
        water=outside.water + vapour + outside.rain - shed(a.surplus, vapour, outside),
    )


def runoff(a: Point, outside: Conditions) -> float:
    return shed(a.surplus, outside.beta * (outside.vapour_pressure - a.p), outside)


def held(laws: Laws, outside: Conditions, u: Unknowns, entry: int) -> Unknowns:
    return Unknowns(t=outside.t, phi=outside.phi)


def nudge(u: Unknowns, unit: Unknowns) -> Unknowns:
    """Nudge t away from 0 °C, just below which the coarsest pores freeze almost at once."""
    size = min(max(1e-3 * abs(u.t), 1e-9), 1e-5)
    return Unknowns(t=size if u.t >= 0 else -size, phi=nudge_moisture(u.phi))


def advance(laws: Laws, u: Unknowns, change: Unknowns) -> Unknowns:
    t = min(max(u.t + change.t, COLDEST), HOTTEST)
    phi = advance_moisture(laws.tables, u.phi, change.phi)
    return Unknowns(t=_stop_at_freezing(u.t, t, phi) if laws.freezes else t, phi=phi)


@compiled
def _stop_at_freezing(before: float, after: float, phi: float) -> float:
    """Stop just past where ice begins. A change that was computed without ice goes much too far."""
    if after >= min(before, (min(phi, 1.0) - 1) / ice.HUMIDITY_SLOPE):
        return after
    begins = math.log(min(max(phi, 1e-9), 1.0)) / ice.HUMIDITY_SLOPE
    return max(after, begins - PAST_FREEZING) if before >= begins else after


class Kunzel(PorousProblem):
    """Künzel's balances of heat and water on a mesh (Sýkora et al., section 4.1).

    `simulate` makes and runs this object. Make one yourself only to evaluate the balances. It takes
    a ``basis`` from `nodal_basis`, and ``materials``, ``surfaces``, ``tolerance``, ``t_scale``,
    ``sources`` and ``ice`` as `simulate` does.
    """

    title = "Künzel's model"
    takes = frozenset({"ice"})
    omits = ("ice", "boiling")
    laws, unknowns, point = Laws, Unknowns, Point

    def _laws(self, tables: Tables, net: Network, boundary: Boundary) -> Laws:
        return Laws(tables, self.freezes)
