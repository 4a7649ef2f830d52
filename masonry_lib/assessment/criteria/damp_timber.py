"""Timber that is too damp by the rules of practice, which leave a margin before it rots.

Both rules take a day's mean in the worst 10 mm. The humidity limit is meant for simulations.
The water by mass is meant for a whole cross-section, and so never fails a wall.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from skfem import Basis

from ... import checks
from ...checks import Array
from ...materials.effective import AnyMaterial
from ..needs import WATER
from .criterion import OURS, Criterion, Finding, Year
from .places import Places, timber, wood, wood_of

REACH = 0.01  # m
ORDER = 19  # of the quadrature that tells which part of an element lies within reach

Quantity = Callable[[AnyMaterial, Array, Array], Array]  # of a material, its t and its φ


def humidity_limit(t: Array) -> Array:
    """The φ under which timber at ``t`` in °C is safe: 0.95 at 0 °C, and 0.86 at 30 °C."""
    return np.asarray(0.95 - 0.003 * np.maximum(t, 0))


def _over_the_limit(_: AnyMaterial, t: Array, phi: Array) -> Array:
    return np.asarray(phi - humidity_limit(t))


def _water_by_mass(material: AnyMaterial, _: Array, phi: Array) -> Array:
    wooden = wood_of(material) or material
    return 100 * wooden.w(phi) / wooden.density


def _worst_day(year: Year, places: Places, quantity: Quantity, name: str) -> Finding:
    """Each node stands for the timber within `REACH`, which at a face is its outer 10 mm."""
    basis, parts = year.run.simulation.basis, year.parts_in(places)
    centres = np.unique(np.concatenate([part.nodes for part in parts.values()]))
    mornings = np.arange(0, max(len(year.t) - 23, 1), 24)
    hours = np.diff(mornings, append=len(year.t))[:, None]

    total, volume = np.zeros((mornings.size, centres.size)), np.zeros(centres.size)
    for region, (material, nodes, _) in parts.items():
        hourly = quantity(material, year.t[:, nodes], year.phi[:, nodes])
        weights = _within_reach(basis, basis.mesh.subdomains[region], centres)[:, nodes]
        total += np.add.reduceat(hourly, mornings) / hours @ weights.T
        volume += weights.sum(axis=1)
    daily = total / volume
    worst = daily.max(axis=0).argmax()
    found = year.found_at(centres[worst], daily[:, worst].max())
    return found._replace(curves={name: {"daily": daily[:, worst]}})


def _within_reach(basis: Basis, elements: Array, centres: Array) -> sparse.csr_array:
    """∫ N over what lies of some elements within `REACH` along every axis, ``[centre, node]``."""
    fine = Basis(basis.mesh, basis.elem, elements=elements, intorder=ORDER)
    points = KDTree(np.reshape(fine.global_coordinates(), (basis.mesh.dim(), -1)).T)
    shares = np.array([function[0] * fine.dx for function in fine.basis])  # node, element, point
    point = np.broadcast_to(np.arange(points.n).reshape(fine.dx.shape), shares.shape)
    node = np.broadcast_to(fine.element_dofs[..., None], shares.shape)
    integral = sparse.csr_array(
        (shares.ravel(), (point.ravel(), node.ravel())), (points.n, basis.N)
    )
    at = basis.doflocs[:, centres].T
    nearest = points.query(at, p=np.inf)[0] * np.isin(centres, node)  # in a huge element
    near = points.query_ball_point(at, np.maximum(1.001 * nearest, REACH), p=np.inf)
    starts, within = np.cumsum([0, *map(len, near)]), np.concatenate(near).astype(int)
    reached = sparse.csr_array((np.ones(within.size), within, starts), (centres.size, points.n))
    return reached @ integral


TIMBER_HUMIDITY = Criterion(
    name="humidity of the timber, over its limit",
    where=timber,
    measure=lambda year, places: _worst_day(year, places, _over_the_limit, "timber's humidity"),
    needs=WATER,
    marginal=-0.05,
    limit=0,
    source=f"WTA 6-8's φ = 0.95 − 0.003 t, from memory and unconfirmed; the margin is {OURS}",
    digits=3,
    check=lambda name, value: checks.number(name, value, low=-1, high=1),
)
TIMBER_WATER = Criterion(
    name="water in the timber",
    where=wood,
    measure=lambda year, places: _worst_day(year, places, _water_by_mass, "timber's water"),
    needs=WATER,
    marginal=18,
    limit=math.inf,
    source="20 % for solid wood is DIN 68800's, second-hand, and 18 % for boards is from memory "
    f"and unconfirmed; that any wood is marginal over the lower one is {OURS}",
    unit="% of its mass",
    digits=1,
)
