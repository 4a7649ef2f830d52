"""Lewis and Schrefler's balances of enthalpy, water and dry air in a rigid skeleton, as a `model`.

    Ḣ = −∇·q            H = (ρc + c_w W + c_a A) t + h_v θ ρ_v
    Ẇ = −∇·(g_l + g_v)  W = w + θ ρ_v
    Ȧ = −∇·g_a          A = θ ρ_a,  where θ = n − w/ρ_w is the room that the water leaves

    liquid   g_l = −K (∇p_w − ρ_w g)            p_w = p_g − p_c,  p_c = −P ln φ
    gas        G = −ρ_g k k_rg/η (∇p_g − ρ_g g)
    vapour   g_v = y G − ρ_g D ∇y               y = ρ_v/ρ_g,  and g_a = G − g_v
    enthalpy   q = −χ ∇t + c_w t (g_l + g_v) + c_a t g_a + h_v g_v

The paper names the model but gives no equations; these follow the program SIFEL. The liquid's
pressure enters through φ, so that the tables of Künzel's model serve here too: K ∇p_c = −∇Φ.
"""

import math
from typing import NamedTuple

from scipy.constants import Stefan_Boltzmann

from ...checks import ZERO_CELSIUS, Array
from ...materials import air, water
from ..pores.edges import drift, drop, mean
from ..pores.tables import COLDEST, HOTTEST, Tables, advance_moisture, look_up, look_up_in
from ..solver.compiling import compiled
from ..surfaces import CONTACT, Conditions
from .kunzel import RUNOFF

LEAST_ROOM = 1e-7  # θ: what keeps p_g defined where water fills the pores, or there are none
LEAST_AIR = 0.01  # of the gas that leaves a face, so that its vapour per kg of air stays finite


class Permeabilities(NamedTuple):
    """K in s, and k k_rg in m²."""

    liquid: float = 0.0
    gas: float = 0.0


_PERMEABILITIES = Permeabilities()


class Laws(NamedTuple):
    tables: Tables
    permeabilities: Array  # for each table, at the grid
    porosity: Array  # of each slot
    potential: Array  # of gravity at each slot: g × height
    head: Array  # the same for each held unknown, above the place where its pressure is given


class Unknowns(NamedTuple):
    t: float
    phi: float  # beyond 1 it measures surplus water: see `tables`
    p: float  # p_g − p₀


class Amounts(NamedTuple):
    """Of the three balances: what is stored, or what flows."""

    heat: float
    water: float
    air: float


class Point(NamedTuple):
    t: float
    p: float
    p_v: float
    p_c: float
    potential: float
    kirchhoff: float
    permeability: float
    liquid: float  # an effective material's D_φ over the mean of its phases'; else 1
    mobility: float  # ρ_g k k_rg / η
    diffusion: float  # ρ_g D
    rho_g: float
    y: float
    chi: float
    h_v: float
    enthalpy: float
    water: float
    air: float
    surplus: float


def point(laws: Laws, slot: int, u: Unknowns, wetted: bool) -> Point:
    moist, warm, effective = look_up(laws.tables, slot, u.t, u.phi, wetted)
    open_to = look_up_in(laws.tables, _PERMEABILITIES, laws.permeabilities, slot, u.phi, wetted)
    kelvin, p_g = u.t + ZERO_CELSIUS, air.ATMOSPHERE + u.p
    p_v = min(u.phi, 1.0) * float(water.saturation_pressure(kelvin))
    rho_v = p_v / (water.GAS_CONSTANT * kelvin)
    rho_a = (p_g - p_v) / (air.GAS_CONSTANT * kelvin)  # near boiling it may pass below zero
    rho_g = max(rho_a + rho_v, 0.5 * rho_v)
    room = max(laws.porosity[slot] - moist.w / water.DENSITY, 0.0) + LEAST_ROOM
    delta_p = effective.vapour * warm.delta * moist.openness
    all_water, dry_air = moist.w + room * rho_v, room * rho_a
    capacity = water.HEAT_CAPACITY * all_water + air.HEAT_CAPACITY * dry_air
    return Point(
        t=u.t,
        p=u.p,
        p_v=p_v,
        p_c=_suction(min(u.phi, laws.tables.wettest[slot])),
        potential=laws.potential[slot],
        kirchhoff=moist.kirchhoff,
        permeability=open_to.liquid,
        liquid=effective.liquid,
        mobility=rho_g * open_to.gas / air.viscosity(u.t, min(p_v / p_g, 1.0)),
        diffusion=rho_g * delta_p * water.GAS_CONSTANT * kelvin * air.ATMOSPHERE / p_g,
        rho_g=rho_g,
        y=rho_v / rho_g,
        chi=effective.chi * moist.chi,
        h_v=warm.h_v,
        enthalpy=(laws.tables.dry_capacity[slot] + capacity) * u.t + warm.h_v * room * rho_v,
        water=all_water,
        air=dry_air,
        surplus=max(u.phi - 1, 0.0),
    )


def stored(a: Point) -> Amounts:
    return Amounts(heat=a.enthalpy, water=a.water, air=a.air)


def edge_flux(a: Point, b: Point, conductance: float) -> Amounts:
    fall = a.potential - b.potential
    liquid = conductance * mean(a.liquid, b.liquid) * _seepage(a, b, conductance)
    gas = conductance * mean(a.mobility, b.mobility) * (a.p - b.p + mean(a.rho_g, b.rho_g) * fall)
    diffusion = conductance * mean(a.diffusion, b.diffusion)
    vapour = drift(a.y, b.y, gas, diffusion) + diffusion * drop(a.y, b.y, conductance)
    dry_air = gas - vapour

    capacity = water.HEAT_CAPACITY * (liquid + vapour) + air.HEAT_CAPACITY * dry_air
    conduction = conductance * mean(a.chi, b.chi)
    sensible = drift(a.t, b.t, capacity, conduction) + conduction * (a.t - b.t)
    return Amounts(heat=sensible + mean(a.h_v, b.h_v) * vapour, water=liquid + vapour, air=dry_air)


@compiled
def _seepage(a: Point, b: Point, conductance: float) -> float:
    """Künzel's drop in Φ, plus K times the push of gas pressure and gravity.

    Where suction balances the push, K is the drop in Φ over that in suction, so that water at rest
    stays at rest. Where the suction hardly differs that is 0/0, and K is the ends' mean.
    """
    capillary, suction = drop(a.kirchhoff, b.kirchhoff, conductance), b.p_c - a.p_c
    push = a.p - b.p + water.DENSITY * (a.potential - b.potential)
    unrest = min(abs(push), abs(suction + push)) ** 2
    weighted = capillary * suction + mean(a.permeability, b.permeability) * unrest
    return capillary + push * weighted / (suction**2 + unrest + 1e-100)


def surface_flux(a: Point, outside: Conditions) -> Amounts:
    convection = outside.alpha * (outside.t - a.t)
    emission = outside.emissivity * Stefan_Boltzmann * (a.t + ZERO_CELSIUS) ** 4
    vapour = outside.beta * (outside.vapour_pressure - a.p_v)
    at_the_surface = outside.water + vapour - outside.drains * RUNOFF * a.surplus
    brought = water.HEAT_CAPACITY * (at_the_surface * a.t + outside.rain * outside.t_rain)
    brought += air.HEAT_CAPACITY * outside.air * a.t
    return Amounts(
        heat=outside.heat + convection - emission + brought + a.h_v * vapour,
        water=at_the_surface + outside.rain,
        air=outside.air,
    )


def runoff(a: Point, outside: Conditions) -> float:
    return outside.drains * RUNOFF * a.surplus


def carried(a: Point, outside: Conditions, field: int, enters: bool) -> Amounts:
    """Water carries its heat, and dry air its heat and vapour: the ambient air's if it enters."""
    if field < 2:
        return Amounts(heat=field * water.HEAT_CAPACITY * a.t, water=0.0, air=0.0)
    t, vapour = a.t, a.y / max(1 - a.y, LEAST_AIR)
    if enters and outside.drains:
        p_a = max(outside.pressure - outside.vapour_pressure, LEAST_AIR * outside.pressure)
        t = outside.t
        vapour = air.GAS_CONSTANT / water.GAS_CONSTANT * outside.vapour_pressure / p_a
    h_v = float(water.evaporation_heat(t + ZERO_CELSIUS))
    heat = air.HEAT_CAPACITY * t + vapour * (water.HEAT_CAPACITY * t + h_v)
    return Amounts(heat=heat, water=vapour, air=0.0)


def held(laws: Laws, outside: Conditions, u: Unknowns, entry: int) -> Unknowns:
    """In contact with water it is p_w that is held, so φ follows the gas pressure."""
    head, phi = laws.head[entry], outside.phi
    if not math.isnan(outside.water_pressure):
        phi = _humidity(air.ATMOSPHERE + u.p - outside.water_pressure + water.DENSITY * head)
    elif phi >= CONTACT and math.isnan(outside.pressure):
        phi = _humidity(u.p + _suction(phi))
    ambient = outside.drains > 0
    p_v = outside.vapour_pressure if ambient else 0.0
    weight = air.density(outside.t if ambient else u.t, p_v, outside.pressure) * head
    return Unknowns(t=outside.t, phi=phi, p=outside.pressure - air.ATMOSPHERE - weight)


@compiled
def _suction(phi: float) -> float:
    """Kelvin's law. Surplus water is under pressure."""
    return water.KELVIN_PRESSURE * (1 - phi if phi > 1 else -math.log(max(phi, 1e-12)))


@compiled
def _humidity(p_c: float) -> float:
    return math.exp(-p_c / water.KELVIN_PRESSURE) if p_c > 0 else 1 - p_c / water.KELVIN_PRESSURE


def nudge(u: Unknowns, unit: Unknowns) -> Unknowns:
    """Away from saturation, where the laws have a corner, and less the steeper they are."""
    size = 1e-7 * max(abs(1 - u.phi), 1e-3)
    return Unknowns(t=1e-5, phi=size if u.phi > 1 else -size, p=1e-3)


def advance(laws: Laws, u: Unknowns, change: Unknowns) -> Unknowns:
    p_g = air.ATMOSPHERE + u.p
    return Unknowns(
        t=min(max(u.t + change.t, COLDEST), HOTTEST),
        phi=advance_moisture(laws.tables, u.phi, change.phi),
        p=u.p + min(max(change.p, -p_g / 2), p_g),
    )
