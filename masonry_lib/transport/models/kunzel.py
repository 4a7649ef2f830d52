"""Künzel's balances of heat and water (section 4.1 of the paper), as a `model`.

    (ρc + c_w w) ṫ = ∇·(χ ∇t + h_v δ_p ∇p)        p = φ p_sat(t)
                 ẇ = ∇·(D_φ ∇φ + δ_p ∇p)

The liquid flux is written with Kirchhoff's potential Φ = ∫ D_φ dφ, so that D_φ ∇φ = ∇Φ.
"""

from typing import NamedTuple

from scipy.constants import Stefan_Boltzmann

from ...checks import ZERO_CELSIUS
from ...materials import water
from ..pores.edges import drop, mean
from ..pores.problem import PorousProblem
from ..pores.tables import (
    COLDEST,
    HOTTEST,
    RUNOFF,
    Tables,
    advance_moisture,
    at_temperature,
    look_up,
    nudge_moisture,
)
from ..surfaces import Conditions


class Laws(NamedTuple):
    tables: Tables


class Unknowns(NamedTuple):
    t: float
    phi: float  # beyond 1 it measures surplus water: see `tables`


class Stored(NamedTuple):
    t: float
    w: float


class Flux(NamedTuple):
    heat: float
    water: float


class Point(NamedTuple):
    t: float
    p: float
    kirchhoff: float
    chi: float
    h_v_delta_p: float
    delta_p: float
    liquid: float  # an effective material's D_φ over the mean of its phases'; else 1
    w: float
    rho_c: float
    h_v: float
    surplus: float


def point(laws: Laws, slot: int, u: Unknowns, wetted: bool) -> Point:
    moist, warm, effective = look_up(laws.tables, slot, u.t, u.phi, wetted)
    delta_p = warm.delta * moist.openness
    return Point(
        t=u.t,
        p=min(u.phi, 1.0) * at_temperature(laws.tables.p_sat, u.t),
        kirchhoff=moist.kirchhoff,
        chi=effective.chi * moist.chi,
        h_v_delta_p=effective.latent * warm.h_v * delta_p,
        delta_p=effective.vapour * delta_p,
        liquid=effective.liquid,
        w=moist.w,
        rho_c=laws.tables.dry_capacity[slot],
        h_v=warm.h_v,
        surplus=max(u.phi - 1, 0.0),
    )


def stored(a: Point) -> Stored:
    return Stored(t=a.t, w=a.w)


def storage(a: Point, rate: Stored) -> Flux:
    return Flux(heat=(a.rho_c + water.HEAT_CAPACITY * a.w) * rate.t, water=rate.w)


def edge_flux(a: Point, b: Point, conductance: float) -> Flux:
    conduction = mean(a.chi, b.chi) * (a.t - b.t)
    latent = mean(a.h_v_delta_p, b.h_v_delta_p) * drop(a.p, b.p, conductance)
    vapour = mean(a.delta_p, b.delta_p) * drop(a.p, b.p, conductance)
    liquid = mean(a.liquid, b.liquid) * drop(a.kirchhoff, b.kirchhoff, conductance)
    return Flux(heat=conductance * (conduction + latent), water=conductance * (liquid + vapour))


def surface_flux(a: Point, outside: Conditions) -> Flux:
    convection = outside.alpha * (outside.t - a.t)
    emission = outside.emissivity * Stefan_Boltzmann * (a.t + ZERO_CELSIUS) ** 4
    rain_heat = water.HEAT_CAPACITY * outside.rain * (outside.t_rain - a.t)
    vapour = outside.beta * (outside.vapour_pressure - a.p)
    return Flux(
        heat=outside.heat + convection - emission + rain_heat + a.h_v * vapour,
        water=outside.water + vapour + outside.rain - outside.drains * RUNOFF * a.surplus,
    )


def runoff(a: Point, outside: Conditions) -> float:
    return outside.drains * RUNOFF * a.surplus


def held(laws: Laws, outside: Conditions, u: Unknowns, entry: int) -> Unknowns:
    return Unknowns(t=outside.t, phi=outside.phi)


def nudge(u: Unknowns, unit: Unknowns) -> Unknowns:
    return Unknowns(t=1e-5, phi=nudge_moisture(u.phi))


def advance(laws: Laws, u: Unknowns, change: Unknowns) -> Unknowns:
    return Unknowns(
        t=min(max(u.t + change.t, COLDEST), HOTTEST),
        phi=advance_moisture(laws.tables, u.phi, change.phi),
    )


class Kunzel(PorousProblem):
    """The balances on a mesh."""

    title = "Künzel's model"
    omits = ("ice", "boiling")
    laws, unknowns, point = Laws, Unknowns, Point
