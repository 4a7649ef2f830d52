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
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.constants import Stefan_Boltzmann

from ... import checks
from ...checks import ZERO_CELSIUS, Array
from ...materials import air, water
from ...materials.laws import evaluate
from ...materials.material import Material
from ...notes import Note, assumed
from ..pores.edges import drop, mean
from ..pores.media import Medium
from ..pores.problem import PorousProblem
from ..pores.start import Start, start_field
from ..pores.tables import (
    COLDEST,
    HOTTEST,
    Tables,
    advance_moisture,
    at_temperature,
    look_up,
    look_up_in,
    moist_column,
    nudge_moisture,
    shed,
    tabulated_media,
)
from ..results import Gas, Simulation, SurfaceFlows, SurfaceFlowsWithAir
from ..solver.boundary import Boundary
from ..solver.compiling import compiled
from ..solver.model import Fields
from ..solver.network import Network
from ..solver.system import Record
from ..surfaces import CONTACT, Air, Conditions, absolute_pressure

for _function in (air.density, air.viscosity, water.evaporation_heat):
    compiled(_function)

PERMEABILITY = 1e-13  # m², assumed: that of an open brick or sandstone
PORES_PER_WATER = 7 / 6  # assumed: freely soaked masonry keeps air in some of its pores
LEAST_OPENING = 1e-4  # the assumed k_rg = 1 − S falls no lower
LARGE_PRESSURE = 1e3  # Pa: Newton's method finds p_g to the tolerance times this
LEAST_ROOM = 1e-7  # θ: what keeps p_g defined where water fills the pores, or there are none
LEAST_AIR = 0.01  # of the gas that leaves a face, so that its vapour per kg of air stays finite


class ThreeFieldLaws(NamedTuple):
    tables: Tables
    permeabilities: Array  # K in s and k k_rg in m², for each table, at the grid
    porosity: Array  # of each slot
    potential: Array  # of gravity at each slot: g × height
    head: Array  # the same for each held unknown, above the place where its pressure is given


class ThreeUnknowns(NamedTuple):
    t: float
    phi: float  # beyond 1 it measures surplus water: see `tables`
    p: float  # p_g − p₀


class Amounts(NamedTuple):
    """Of the three balances: what is stored, or what flows."""

    heat: float
    water: float
    air: float


class ThreeFieldPoint(NamedTuple):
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


def point(laws: ThreeFieldLaws, slot: int, u: ThreeUnknowns, wetted: bool) -> ThreeFieldPoint:
    moist, warm, effective = look_up(laws.tables, slot, u.t, u.phi, wetted)
    to_liquid, to_gas = look_up_in(
        laws.tables, (0.0, 0.0), laws.permeabilities, slot, u.phi, wetted
    )
    kelvin, p_g = u.t + ZERO_CELSIUS, air.ATMOSPHERE + u.p
    p_v = moist.humidity * at_temperature(laws.tables.p_sat, u.t)
    rho_v = p_v / (water.GAS_CONSTANT * kelvin)
    rho_a = (p_g - p_v) / (air.GAS_CONSTANT * kelvin)  # near boiling it may pass below zero
    rho_g = max(rho_a + rho_v, 0.5 * rho_v)
    room = max(laws.porosity[slot] - moist.w / water.DENSITY, 0.0) + LEAST_ROOM
    delta_p = effective.vapour * warm.delta * moist.openness
    all_water, dry_air = moist.w + room * rho_v, room * rho_a
    capacity = water.HEAT_CAPACITY * all_water + air.HEAT_CAPACITY * dry_air
    return ThreeFieldPoint(
        t=u.t,
        p=u.p,
        p_v=p_v,
        p_c=_suction(min(u.phi, laws.tables.wettest[slot])),
        potential=laws.potential[slot],
        kirchhoff=moist.kirchhoff,
        permeability=to_liquid,
        liquid=effective.liquid,
        mobility=rho_g * to_gas / air.viscosity(u.t, min(p_v / p_g, 1.0)),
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


def stored(a: ThreeFieldPoint) -> Amounts:
    return Amounts(heat=a.enthalpy, water=a.water, air=a.air)


def edge_flux(a: ThreeFieldPoint, b: ThreeFieldPoint, conductance: float) -> Amounts:
    fall = a.potential - b.potential
    liquid = conductance * mean(a.liquid, b.liquid) * _liquid_flux(a, b, conductance)
    gas = conductance * mean(a.mobility, b.mobility) * (a.p - b.p + mean(a.rho_g, b.rho_g) * fall)
    diffusion = conductance * mean(a.diffusion, b.diffusion)
    vapour = _advection(a.y, b.y, gas, diffusion) + diffusion * drop(a.y, b.y, conductance)
    dry_air = gas - vapour

    capacity = water.HEAT_CAPACITY * (liquid + vapour) + air.HEAT_CAPACITY * dry_air
    conduction = conductance * mean(a.chi, b.chi)
    sensible = _advection(a.t, b.t, capacity, conduction) + conduction * (a.t - b.t)
    return Amounts(heat=sensible + mean(a.h_v, b.h_v) * vapour, water=liquid + vapour, air=dry_air)


@compiled
def _liquid_flux(a: ThreeFieldPoint, b: ThreeFieldPoint, conductance: float) -> float:
    """Künzel's drop in Φ, plus K times the push of gas pressure and gravity.

    Where suction balances the push, K is the drop in Φ over that in suction, so that water at rest
    stays at rest. Where the suction hardly differs that is 0/0, and K is the ends' mean.
    """
    capillary, suction = drop(a.kirchhoff, b.kirchhoff, conductance), b.p_c - a.p_c
    push = a.p - b.p + water.DENSITY * (a.potential - b.potential)
    imbalance = min(abs(push), abs(suction + push)) ** 2
    weighted = capillary * suction + mean(a.permeability, b.permeability) * imbalance
    return capillary + push * weighted / (suction**2 + imbalance + 1e-100)


@compiled
def _advection(a: float, b: float, flow: float, diffusion: float) -> float:
    """What a ``flow`` from a to b carries of a quantity, beyond the plain ``diffusion`` × (a − b).

    The weights are those of the exact steady profile on the edge (Scharfetter and Gummel): the
    mean of both ends for a slow flow, and the upstream value for a fast one.
    """
    speed, mixing = abs(flow) / 2, abs(diffusion)
    if speed < 0.01 * mixing:
        upwinding = speed**2 / (3 * mixing)
    else:
        upwinding = (speed / math.tanh(speed / mixing) if speed < 20 * mixing else speed) - mixing
    return flow * mean(a, b) + upwinding * (a - b)


def surface_flux(a: ThreeFieldPoint, outside: Conditions) -> Amounts:
    convection = outside.alpha * (outside.t - a.t)
    emission = outside.emissivity * Stefan_Boltzmann * (a.t + ZERO_CELSIUS) ** 4
    vapour = outside.beta * (outside.vapour_pressure - a.p_v)
    at_the_surface = outside.water + vapour - shed(a.surplus, vapour, outside)
    brought = water.HEAT_CAPACITY * (at_the_surface * a.t + outside.rain * outside.t_rain)
    brought += air.HEAT_CAPACITY * outside.air * a.t
    return Amounts(
        heat=outside.heat + convection - emission + brought + a.h_v * vapour,
        water=at_the_surface + outside.rain,
        air=outside.air,
    )


def runoff(a: ThreeFieldPoint, outside: Conditions) -> float:
    return shed(a.surplus, outside.beta * (outside.vapour_pressure - a.p_v), outside)


def carried(a: ThreeFieldPoint, outside: Conditions, field: int, enters: bool) -> Amounts:
    """Water carries its heat, and dry air its heat and vapour: the ambient air's if it enters."""
    if field < 2:
        return Amounts(heat=water.HEAT_CAPACITY * a.t if field == 1 else 0.0, water=0.0, air=0.0)
    t, vapour = a.t, a.y / max(1 - a.y, LEAST_AIR)
    if enters and outside.drains:
        p_a = max(outside.pressure - outside.vapour_pressure, LEAST_AIR * outside.pressure)
        t = outside.t
        vapour = air.GAS_CONSTANT / water.GAS_CONSTANT * outside.vapour_pressure / p_a
    h_v = float(water.evaporation_heat(t + ZERO_CELSIUS))
    heat = air.HEAT_CAPACITY * t + vapour * (water.HEAT_CAPACITY * t + h_v)
    return Amounts(heat=heat, water=vapour, air=0.0)


def held(laws: ThreeFieldLaws, outside: Conditions, u: ThreeUnknowns, entry: int) -> ThreeUnknowns:
    """In contact with water it is p_w that is held, so φ follows the gas pressure."""
    head, phi = laws.head[entry], outside.phi
    if not math.isnan(outside.water_pressure):
        phi = _humidity(air.ATMOSPHERE + u.p - outside.water_pressure + water.DENSITY * head)
    elif phi >= CONTACT and math.isnan(outside.pressure):
        phi = _humidity(u.p + _suction(phi))
    ambient = outside.drains > 0
    p_v = outside.vapour_pressure if ambient else 0.0
    weight = air.density(outside.t if ambient else u.t, p_v, outside.pressure) * head
    return ThreeUnknowns(t=outside.t, phi=phi, p=outside.pressure - air.ATMOSPHERE - weight)


@compiled
def _suction(phi: float) -> float:
    """Kelvin's law. Surplus water is under pressure."""
    return water.KELVIN_PRESSURE * (1 - phi if phi > 1 else -math.log(max(phi, 1e-12)))


@compiled
def _humidity(p_c: float) -> float:
    return math.exp(-p_c / water.KELVIN_PRESSURE) if p_c > 0 else 1 - p_c / water.KELVIN_PRESSURE


def nudge(u: ThreeUnknowns, unit: ThreeUnknowns) -> ThreeUnknowns:
    return ThreeUnknowns(t=1e-5, phi=nudge_moisture(u.phi), p=1e-3)


def advance(laws: ThreeFieldLaws, u: ThreeUnknowns, change: ThreeUnknowns) -> ThreeUnknowns:
    p_g = air.ATMOSPHERE + u.p
    return ThreeUnknowns(
        t=min(max(u.t + change.t, COLDEST), HOTTEST),
        phi=advance_moisture(laws.tables, u.phi, change.phi),
        p=u.p + min(max(change.p, -p_g / 2), p_g),
    )


def porosity(material: Material) -> float:
    """The material's porosity [-], or else what its density or its water content suggests."""
    if material.porosity is not None:
        return material.porosity
    pores = max(material.pore_water, PORES_PER_WATER * float(material.w(1.0)))
    return min(pores / water.DENSITY, 1.0)


def intrinsic_permeability(material: Material) -> float:
    """The material's k [m²]. If it has none, what passes no vapour passes no air either."""
    if material.intrinsic_permeability is not None:
        return material.intrinsic_permeability
    return PERMEABILITY if material.vapour_openness(0.0) else 0.0


def _gas_permeability(medium: Medium, phi: Array) -> Array:
    """The mean k k_rg of the phases at φ [m²]. The tensor's off-diagonal components have none."""
    (row, column), total = medium.component, np.zeros(phi.size)
    if row != column:
        return total
    for share, phase in medium.material.parts:
        filled = np.minimum(phase.w(phi) / (water.DENSITY * porosity(phase) or 1), 1)
        law = phase.relative_gas_permeability
        opening = np.maximum(1 - filled, LEAST_OPENING) if law is None else evaluate(law, filled)
        total += share * (intrinsic_permeability(phase) * opening)
    return total


class LewisSchrefler(PorousProblem):
    """Lewis and Schrefler's three balances, set up on a mesh."""

    title = "Lewis and Schrefler's model"
    takes = frozenset({"gravity", "gas_pressure", "pressure", "water_pressure", "air"})
    omits = ("ice",)
    laws, unknowns, point = ThreeFieldLaws, ThreeUnknowns, ThreeFieldPoint
    held_by = (("t",), ("phi", "water_pressure"), ("pressure",))

    @cached_property
    def potential(self) -> Array:
        """The potential of gravity at each node, above the lowest node. [m²/s²]"""
        gravity = _gravity(self.options.get("gravity"), self.basis.mesh.dim())
        potential = -gravity @ self.basis.doflocs
        return np.asarray(potential - potential.min())

    def _laws(self, tables: Tables, net: Network, boundary: Boundary) -> ThreeFieldLaws:
        phi = tables.grid[1:-1]
        kirchhoff = moist_column(tables, "kirchhoff")
        liquid = np.gradient(kirchhoff, phi, axis=1).clip(0) * phi / water.KELVIN_PRESSURE
        gas = [_gas_permeability(medium, phi) for medium in tabulated_media(self.media)[0]]
        rows = np.pad(np.stack([liquid, gas], axis=-1), [(0, 0), (1, 1), (0, 0)], "edge")

        # Air's pressure is given at the mesh's lowest point, and any other at its surface's top.
        in_air = np.array([isinstance(side, Air) for side in self.surfaces.values()], dtype=bool)
        potential, top = self.potential[boundary.held // 3], np.zeros(in_air.size)
        np.maximum.at(top, boundary.held_by, potential)
        head = potential - np.where(in_air, 0, top)[boundary.held_by]
        pores = self._porosities()[net.region]
        return ThreeFieldLaws(tables, rows.ravel(), pores, self.potential[net.node], head)

    def _fields(self, t_and_phi: Fields, tables: Tables, net: Network) -> Fields:
        t_scale, typical_w = t_and_phi.typical.reshape(-1, 2).T
        typical_air = air.density(20) * np.maximum(self._porosities(), 1e-3)[net.region]

        def with_pressure(bounds: Array, pressure: float) -> Array:
            return np.insert(bounds.reshape(-1, 2), 2, pressure, axis=1).ravel()

        return t_and_phi._replace(
            unit=ThreeUnknowns(t_and_phi.unit[0], t_and_phi.unit[1], LARGE_PRESSURE),
            conserved=(1.0, 1.0, 1.0),
            relative=(0.0, 1.0, 0.0),
            typical=np.ravel([tables.dry_capacity * t_scale, typical_w, typical_air], order="F"),
            lowest=with_pressure(t_and_phi.lowest, 1.0 - air.ATMOSPHERE),
            highest=with_pressure(t_and_phi.highest, np.inf),
        )

    def _porosities(self) -> Array:
        parts = [material.parts for material, _ in self.media]
        return np.array([sum(share * porosity(phase) for share, phase in mix) for mix in parts])

    def start(self, t_and_phi: Array, origin: Array) -> Array:
        """Without a ``gas_pressure`` the air is at rest."""
        t, phi = t_and_phi
        p_v = phi * water.saturation_pressure(t + ZERO_CELSIUS)
        p_g = air.ATMOSPHERE - air.density(t.mean(), p_v.mean()) * self.potential
        if (given := self.options.get("gas_pressure")) is not None:
            p_g = start_field(
                self.basis, self.materials, origin, "gas_pressure", given, absolute_pressure
            )
        if (p_v > p_g).any():
            raise ValueError(
                f"At the start the water boils: its vapour has up to {p_v.max():.0f} Pa. Start "
                "cooler or drier, or give a gas_pressure above that."
            )
        return np.array([t, phi, p_g - air.ATMOSPHERE])

    def result(self, run: Record, hours: Array, probes: sparse.csr_array) -> Simulation:
        pressure = np.add(run.u[2], air.ATMOSPHERE, out=run.u[2])
        gas = Gas(pressure, self._balance_error(run, 2), self._balance_error(run, 0))
        simulation = super().result(run, hours, probes)
        liquid = simulation._pore_water
        pores = self.at_nodes(self._porosities()[self.net.region]) / self.node_volumes
        room = np.maximum(pores - liquid.w / water.DENSITY, 0) + LEAST_ROOM
        kelvin = liquid.t + ZERO_CELSIUS
        rho_v = liquid.phi * water.saturation_pressure(kelvin) / (water.GAS_CONSTANT * kelvin)
        pore_water = replace(liquid, vapour=room * rho_v)
        notes = (*simulation.notes, *self._assumptions())
        return replace(simulation, _pore_water=pore_water, gas=gas, notes=notes)

    def _flows(self, now: Array, total: Array) -> SurfaceFlows:
        flows = SurfaceFlowsWithAir(*super()._flows(now, total))
        flows.air, flows.total_air = now[2], total[2]
        return flows

    def _assumptions(self) -> list[Note]:
        """What is assumed for the materials that lack a constant."""
        notes = []
        for material, _ in self.media[: len(self.media) - len(self.seams)]:
            for _, phase in material.parts:
                lacking = []
                if phase.porosity is None:
                    lacking.append(f"a porosity of {porosity(phase):.2f}")
                if phase.intrinsic_permeability is None:
                    k = intrinsic_permeability(phase)
                    lacking.append(f"an intrinsic_permeability of {k:g} m²")
                if lacking:
                    notes.append(assumed(f"For {phase.name} we assume {' and '.join(lacking)}."))
            if len(material.parts) > 1:
                mean_of = "the mean of its phases' permeabilities to air, which is the upper bound"
                notes.append(assumed(f"For {material.name} we assume {mean_of}."))
        return list(dict.fromkeys(notes))

    def _why_out_of_range(self, u: Array) -> str:
        if u[2].min() < 1.0 - air.ATMOSPHERE:
            return "a surface draws out more air than the wall can bring to it."
        return super()._why_out_of_range(u)


def _gravity(gravity: Start | None, dim: int) -> Array:
    if gravity is None:
        return np.zeros(dim)
    example = ("-9.81", "(0, -9.81)", "(0, -9.81, 0)")[dim - 1]
    if isinstance(gravity, bool) or checks.finite_array("gravity", gravity).size != dim:
        raise ValueError(f"gravity must be a vector in m/s² along the mesh's axes, like {example}.")
    return checks.finite_array("gravity", gravity).ravel()
