"""Surfaces and sources on the slots of a network, and their values in time."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from skfem import Basis

from ... import checks
from ...checks import Array
from ...materials import water
from ..meshes import boundary_facets
from ..surfaces import CALM, Conditions, Series, Source, Surface, completed, wets
from .compiling import compiled
from .elements import facet_shares, volume_shares
from .network import Network, indices
from .tuples import load, store

for _function in (completed, wets, water.saturation_pressure, water.air_permeability):
    compiled(_function)


class Boundary(NamedTuple):
    """One entry for each node of each surface, then of each source, whose ``area`` is a volume.

    The unknowns ``held`` take their values from the surfaces ``holder``. ``counts`` marks, as
    ``[slot × field]``, the amounts whose errors matter: those of free unknowns in some volume.
    """

    slot: Array
    area: Array
    surface: Array
    held: Array
    holder: Array
    held_slot: Array
    counts: Array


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


def boundary_for(
    basis: Basis,
    net: Network,
    surfaces: Mapping[str, Surface],
    sources: Mapping[str, Source],
    names: Sequence[Sequence[str]],
) -> Boundary:
    """``names`` has, for each field, the values by which a surface can hold it."""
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
    holder = np.full((net.nodes, len(names)), -1)  # of two surfaces, the later one holds
    for index, (surface, (dofs, share)) in enumerate(
        zip([*surfaces.values(), *sources.values()], shares, strict=True)
    ):
        on_surface, place = np.unique(dofs.ravel(), return_inverse=True)
        nodes.append(on_surface)
        areas.append(np.bincount(place, share.ravel()))
        for field, holding in enumerate(names):
            if surface.holds.intersection(holding):
                holder[on_surface, field] = index
    slot = np.unique(net.node, return_index=True)[1]
    surface_index = np.repeat(np.arange(len(shares)), [part.size for part in nodes[1:]])
    held = np.flatnonzero(holder >= 0)
    counts = (holder[net.node] < 0) & (net.volume[:, None] > 0)
    return Boundary(
        indices(slot[np.concatenate(nodes)]),
        np.concatenate(areas),
        indices(surface_index),
        indices(held),
        indices(holder.take(held)),
        indices(slot[held // len(names)]),
        counts.ravel(),
    )


def draining_slots(net: Network, boundary: Boundary, conditions: Sequence[Surface]) -> Array:
    """Mark the slots from which all surplus water runs off, given the surfaces and the sources."""
    airy = [index for index, one in enumerate(conditions) if one.drains]
    return np.isin(net.node, net.node[boundary.slot[np.isin(boundary.surface, airy)]])


def schedule_for(
    surfaces: Sequence[Surface], sources: Sequence[Source]
) -> tuple[Schedule, Callable[[float], None] | None]:
    """The schedule and, if some values are Python functions, what sets those for an hour."""
    every = [*surfaces, *sources]
    given = np.array([surface.blank for surface in every], dtype=float).ravel()
    series: dict[int, Series] = {}
    functions: dict[int, tuple[Surface, str]] = {}
    for index, surface in enumerate(every):
        for name, value in surface.given():
            target = len(CALM) * index + Conditions._fields.index(surface.meaning(name))
            if isinstance(value, Series):
                series[target] = value
            elif callable(value):
                functions[target] = surface, name
            else:
                given[target] = value

    def ask(hours: float) -> None:
        for target, (surface, name) in functions.items():
            given[target] = surface.at(name, hours)

    start = np.cumsum([0, *(one.hours.size for one in series.values())])
    schedule = Schedule(
        given=given,
        now=given.copy(),
        has_wetted=np.zeros(len(surfaces), dtype=bool),
        hours=np.concatenate([[], *(one.hours for one in series.values())]),
        values=np.concatenate([[], *(np.resize(s.values, s.hours.size) for s in series.values())]),
        start=indices(start),
        target=indices(list(series)),
        stepped=np.array([one.stepped for one in series.values()], dtype=bool),
        cursor=indices(start[:-1]),
    )
    return schedule, ask if functions else None


@compiled
def set_time(schedule: Schedule, begin: float, end: float, lead: float) -> bool:
    """Set the conditions for a step between two hours, and say whether a surface is wetted.

    A formula that looks back over a jump would bring a share of it late. So a step that begins at
    one takes that share, its ``lead``, on top, and each interval brings exactly its total.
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
            value += lead * (values[k] - values[k - 1])
        schedule.given[schedule.target[series]] = value
    wetted = False
    for surface in range(schedule.given.size // len(CALM)):
        conditions = completed(load(CALM, schedule.given, surface))
        store(schedule.now, surface, conditions)
        if surface < schedule.has_wetted.size and wets(conditions):
            schedule.has_wetted[surface] = wetted = True
    return wetted
