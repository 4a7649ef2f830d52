"""Surfaces and sources on the slots of a network, and their values in time."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from skfem import Basis

from ... import checks
from ...checks import Array
from ...materials import water
from ..meshes import boundary_facets
from ..surfaces import CALM, CONTACT, Air, Conditions, Held, Series, Source, Surface, with_defaults
from .compiling import compiled
from .elements import facet_shares, volume_shares
from .network import Network, indices
from .tuples import load, store

for _function in (with_defaults, water.saturation_pressure, water.air_permeability):
    compiled(_function)


class Boundary(NamedTuple):
    """One entry for each node of each surface, then of each source, whose ``area`` is a volume.

    The unknowns ``held`` take their values from the surfaces ``held_by``. ``in_error_norm`` marks,
    as ``[slot × field]``, the amounts whose errors matter: those of free unknowns with a volume.
    """

    slot: Array
    area: Array
    surface: Array
    held: Array
    held_by: Array
    held_slot: Array
    in_error_norm: Array


class Schedule(NamedTuple):
    """The `Conditions` of each surface as they are ``given``, and ``now`` with defaults filled in.

    Each series has its ``hours`` and ``values`` from its ``start`` on, and sets its ``target``
    in ``given``. ``has_wetted`` has an entry for each surface, but none for a source.
    """

    given: Array
    now: Array
    has_wetted: Array
    hours: Array
    values: Array
    start: Array
    target: Array
    stepped: Array
    cursor: Array  # the interval that each series was last asked for


def build_boundary(
    basis: Basis,
    net: Network,
    surfaces: Mapping[str, Surface],
    sources: Mapping[str, Source],
    names: Sequence[Sequence[str]],
) -> Boundary:
    """Place the surfaces and sources. Each field has the ``names`` of the values that hold it."""
    shares = []
    for name, surface in surfaces.items():
        if not isinstance(surface, Surface) or isinstance(surface, Source):
            raise ValueError(f"surfaces[{name!r}] must be Held, Flux, Air or Sealed.")
        shares.append(facet_shares(basis, boundary_facets(basis.mesh, name)))
    for name, source in sources.items():
        if not isinstance(source, Source):
            raise ValueError(f"sources[{name!r}] must be like Source(heat=100, water=0).")
        subdomains = basis.mesh.subdomains or {}
        elements = subdomains[checks.choice("source", name, subdomains)]
        shares.append((basis.element_dofs[:, elements], volume_shares(basis)[:, elements]))

    nodes: list[Array] = [np.zeros(0, dtype=int)]
    areas: list[Array] = [np.zeros(0)]
    held_by = np.full((net.nodes, len(names)), -1)  # of two surfaces, the later one holds
    for index, surface in enumerate([*surfaces.values(), *sources.values()]):
        dofs, share = shares[index]
        on_surface, place = np.unique(dofs.ravel(), return_inverse=True)
        nodes.append(on_surface)
        areas.append(np.bincount(place, share.ravel()))
        for field, holding in enumerate(names):
            if _held_values(surface).intersection(holding):
                held_by[on_surface, field] = index
    slot = np.unique(net.node, return_index=True)[1]
    surface_index = np.repeat(np.arange(len(shares)), [part.size for part in nodes[1:]])
    held = np.flatnonzero(held_by >= 0)
    in_error_norm = (held_by[net.node] < 0) & (net.volume[:, None] > 0)
    return Boundary(
        indices(slot[np.concatenate(nodes)]),
        np.concatenate(areas),
        indices(surface_index),
        indices(held),
        indices(held_by.take(held)),
        indices(slot[held // len(names)]),
        in_error_norm.ravel(),
    )


def _held_values(surface: Surface) -> set[str]:
    """The names of the values that the wall takes on at a surface."""
    if isinstance(surface, Air):
        return {"pressure"}
    given = {name for name, _ in surface.given()}
    return given if isinstance(surface, Held) else given & {"pressure"}


def slots_on(net: Network, boundary: Boundary, surfaces: ArrayLike) -> Array:
    """Mark the slots at the nodes of the surfaces and sources with these indices."""
    return np.isin(net.node, net.node[boundary.slot[np.isin(boundary.surface, surfaces)]])


def build_schedule(
    surfaces: Sequence[Surface], sources: Sequence[Source]
) -> tuple[Schedule, Callable[[float], None] | None]:
    """The schedule and, if some values are Python functions, a function that calls them."""
    conditions = [*surfaces, *sources]
    given = np.array([surface.defaults for surface in conditions], dtype=float).ravel()
    series_at: dict[int, Series] = {}
    functions: dict[int, tuple[Surface, str]] = {}
    for index, surface in enumerate(conditions):
        for name, value in surface.given():
            column = Conditions._fields.index("heat" if name == "radiation" else name)
            target = len(CALM) * index + column
            if isinstance(value, Series):
                series_at[target] = value
            elif callable(value):
                functions[target] = surface, name
            else:
                given[target] = value

    def call_functions(hours: float) -> None:
        for target, (surface, name) in functions.items():
            given[target] = surface.at(name, hours)

    curves = series_at.values()
    start = np.cumsum([0, *(curve.hours.size for curve in curves)])
    schedule = Schedule(
        given=given,
        now=given.copy(),
        has_wetted=np.zeros(len(surfaces), dtype=bool),
        hours=np.concatenate([[], *(curve.hours for curve in curves)]),
        values=np.concatenate([[], *(np.resize(c.values, c.hours.size) for c in curves)]),
        start=indices(start),
        target=indices(list(series_at)),
        stepped=np.array([curve.stepped for curve in curves], dtype=bool),
        cursor=indices(start[:-1]),
    )
    return schedule, call_functions if functions else None


@compiled
def update_conditions(schedule: Schedule, begin: float, end: float, lookback: float) -> bool:
    """Set the conditions for a step between two hours, and say whether a surface is wetted.

    A time formula that looks back over a jump would deliver the share ``lookback`` of it late. So a
    step that begins at a jump adds that share, and each interval delivers exactly its total.
    """
    hours, values = schedule.hours, schedule.values
    middle = (begin + end) / 2
    for series in range(schedule.target.size):
        k = schedule.cursor[series]
        while k > schedule.start[series] and middle < hours[k]:
            k -= 1
        while k < schedule.start[series + 1] - 2 and middle >= hours[k + 1]:
            k += 1
        schedule.cursor[series] = k
        value = values[k]
        if not schedule.stepped[series]:
            share = min(max((end - hours[k]) / (hours[k + 1] - hours[k]), 0.0), 1.0)
            value += share * (values[k + 1] - values[k])
        elif k > schedule.start[series] and begin - hours[k] < 1e-6 * (end - begin):
            value += lookback * (values[k] - values[k - 1])
        schedule.given[schedule.target[series]] = value
    wetted = False
    for surface in range(schedule.given.size // len(CALM)):
        conditions = with_defaults(load(CALM, schedule.given, surface))
        store(schedule.now, surface, conditions)
        if surface < schedule.has_wetted.size and _is_wetting(conditions):
            schedule.has_wetted[surface] = wetted = True
    return wetted


@compiled
def _is_wetting(outside: Conditions) -> bool:
    """Whether liquid water touches the surface."""
    held = (outside.phi >= CONTACT and not outside.drains) or outside.water_pressure > 0
    return outside.rain > 0 or outside.water > 0 or held
