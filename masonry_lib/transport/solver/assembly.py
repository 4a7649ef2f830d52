"""The balances of any model on a network, and their derivatives.

A node's residual is what it stores in a second, plus what leaves along its edges, minus what
enters through surfaces and from sources. Each derivative is a difference of one such term, with
one unknown nudged, so a model needs none of its own. Throughout, n is the number of fields.
"""

from ..surfaces import CALM
from . import model
from .compiling import compiled
from .linear import hold_row, index_columns
from .system import System
from .tuples import Floats, add, combine, difference, increased, load, scaled, store


@compiled
def assemble(system: System, linearize: bool, moved: bool = True) -> None:
    """Find the residual at ``work.u`` and, to ``linearize``, the Jacobian.

    If ``work.u`` has not ``moved`` since the last call, the laws are not evaluated there again.
    """
    work, unit, n = system.work, system.fields.unit, len(system.fields.unit)
    _constrain_unknowns(system)
    for k in range(work.residual.size):
        work.residual[k] = 0.0
    if linearize:
        for k in range(system.matrix.blocks.size):
            system.matrix.blocks[k] = 0.0
        for node in range(system.net.nodes):
            nudge = model.nudge(load(unit, work.u, node), unit)
            for field in range(n):
                work.per_nudge[n * node + field] = 1 / nudge[field]
                work.weight[n * node + field] = 1 / unit[field]

    _add_storage(system, linearize, moved)
    _add_edges(system, linearize)
    _add_surfaces(system, linearize)
    _apply_held_values(system, linearize)
    _apply_ties(system, linearize)


@compiled
def slot_point(system: System, slot: int, nudged: int = -1) -> Floats:
    """A slot's ``Point`` as it was last assembled, or that with one field ``nudged``."""
    row = (len(system.fields.unit) + 1) * slot + 1 + nudged
    return load(system.fields.point, system.work.points, row)


@compiled
def error_scale(system: System, slot: int, field: int) -> float:
    """The stored amount that the tolerance is a share of."""
    k, fields = len(system.fields.unit) * slot + field, system.fields
    return fields.typical[k] + fields.relative[field] * abs(system.work.stored[k])


@compiled
def _constrain_unknowns(system: System) -> None:
    """Give held unknowns their surfaces' values, and tied nodes those of their leaders."""
    u, boundary, ties, unit = system.work.u, system.boundary, system.ties, system.fields.unit
    for k in range(boundary.held.size - 1, -1, -1):
        node, field = divmod(boundary.held[k], len(unit))
        outside = load(CALM, system.schedule.now, boundary.held_by[k])
        u[boundary.held[k]] = model.held(system.laws, outside, load(unit, u, node), k)[field]
    for node in range(ties.start.size - 1):
        if ties.start[node] < ties.start[node + 1]:
            store(u, node, scaled(0.0, unit))
        for k in range(ties.start[node], ties.start[node + 1]):
            add(u, node, ties.weight[k], load(unit, u, ties.node[k]))


@compiled
def _add_storage(system: System, linearize: bool, moved: bool) -> None:
    """Evaluate the laws at each slot, and add what the slot takes up."""
    net, work, unit, matrix = system.net, system.work, system.fields.unit, system.matrix
    n, shift, wetted = len(unit), system.clock[0].shift, system.clock[0].wetted
    for slot in range(net.node.size):
        node, volume = net.node[slot], net.volume[slot]
        u = load(unit, work.u, node)
        a = model.point(system.laws, slot, u, wetted) if moved else slot_point(system, slot)
        amounts = model.stored(a)
        history = load(amounts, work.history, slot)
        uptake = model.storage(a, combine(shift, amounts, 1.0, history))
        store(work.points, (n + 1) * slot, a)
        store(work.stored, slot, amounts)
        add(work.residual, node, volume, uptake)
        if not linearize:
            continue
        nudge = model.nudge(u, unit)
        for field in range(n):
            unknown = n * node + field
            per_nudge = work.per_nudge[unknown]
            b = model.point(system.laws, slot, increased(u, field, nudge[field]), wetted)
            nudged = model.stored(b)
            change = difference(model.storage(b, combine(shift, nudged, 1.0, history)), uptake)
            capacity = combine(per_nudge, nudged, -per_nudge, amounts)
            store(work.points, (n + 1) * slot + 1 + field, b)
            store(work.capacities, n * slot + field, capacity)
            add(matrix.blocks, n * matrix.diagonal[node] + field, volume * per_nudge, change)
            if volume:
                scale = error_scale(system, slot, field)
                work.weight[unknown] = max(work.weight[unknown], abs(capacity[field]) / scale)


@compiled
def _add_edges(system: System, linearize: bool) -> None:
    net, work, matrix, n = system.net, system.work, system.matrix, len(system.fields.unit)
    for edge in range(net.tail.size):
        tail, head, conductance = net.tail[edge], net.head[edge], net.conductance[edge]
        source, target = net.node[tail], net.node[head]
        a, b = slot_point(system, tail), slot_point(system, head)
        flux = model.edge_flux(a, b, conductance)
        add(work.residual, source, 1.0, flux)
        add(work.residual, target, -1.0, flux)
        if not linearize:
            continue
        for field in range(n):
            nudged = slot_point(system, tail, field)
            change = difference(model.edge_flux(nudged, b, conductance), flux)
            per_nudge = work.per_nudge[n * source + field]
            add(matrix.blocks, n * matrix.diagonal[source] + field, per_nudge, change)
            add(matrix.blocks, n * matrix.backward[edge] + field, -per_nudge, change)

            nudged = slot_point(system, head, field)
            change = difference(model.edge_flux(a, nudged, conductance), flux)
            per_nudge = work.per_nudge[n * target + field]
            add(matrix.blocks, n * matrix.forward[edge] + field, per_nudge, change)
            add(matrix.blocks, n * matrix.diagonal[target] + field, -per_nudge, change)


@compiled
def _add_surfaces(system: System, linearize: bool) -> None:
    """Add the surfaces and the sources. A source is a surface whose area is a volume."""
    boundary, work, matrix, n = system.boundary, system.work, system.matrix, len(system.fields.unit)
    for k in range(work.flows.size):
        work.flows[k] = 0.0
    for entry in range(boundary.slot.size):
        slot, area, surface = boundary.slot[entry], boundary.area[entry], boundary.surface[entry]
        node, outside = system.net.node[slot], load(CALM, system.schedule.now, surface)
        a = slot_point(system, slot)
        flux, runoff = model.surface_flux(a, outside), model.runoff(a, outside)
        add(work.residual, node, -area, flux)
        for field in range(n):
            work.flows[(n + 1) * surface + field] += area * flux[field]
        work.flows[(n + 1) * surface + n] += area * runoff
        if not linearize:
            continue
        for field in range(n):
            nudged = slot_point(system, slot, field)
            change = difference(model.surface_flux(nudged, outside), flux)
            factor = area * work.per_nudge[n * node + field]
            add(matrix.blocks, n * matrix.diagonal[node] + field, -factor, change)
            first = (n + 1) * (n * entry + field)
            for flow in range(n):
                work.flow_slopes[first + flow] = factor * change[flow]
            work.flow_slopes[first + n] = factor * (model.runoff(nudged, outside) - runoff)


@compiled
def _apply_held_values(system: System, linearize: bool) -> None:
    """A held unknown's residual is the inflow at its surface, which may carry other fields."""
    boundary, work, matrix, unit = system.boundary, system.work, system.matrix, system.fields.unit
    n, blocks = len(unit), matrix.blocks
    for k in range(boundary.held.size - 1, -1, -1):
        node, field = divmod(boundary.held[k], n)
        slot, surface = boundary.held_slot[k], boundary.held_by[k]
        outside, inflow = load(CALM, system.schedule.now, surface), work.residual[boundary.held[k]]
        carried = model.carried(slot_point(system, slot), outside, field, inflow > 0)
        add(work.residual, node, -inflow, carried)
        for earlier in range(field):
            work.flows[(n + 1) * surface + earlier] += inflow * carried[earlier]
        work.flows[(n + 1) * surface + field] += inflow
        work.residual[boundary.held[k]] = 0.0
        if not linearize:
            continue

        u, row, first = load(unit, work.u, node), matrix.row[node], n * matrix.diagonal[node]
        for column in range(n * matrix.start[row], n * matrix.start[row + 1]):
            add(blocks, column, -blocks[n * column + field], carried)
        diagonal = hold_row(matrix, node, field, n)
        for other in range(n):
            per_nudge = work.per_nudge[n * node + other]
            nudged = model.carried(slot_point(system, slot, other), outside, field, inflow > 0)
            add(blocks, first + other, -inflow * per_nudge, difference(nudged, carried))
            if other > field:  # the held value may depend on the later fields
                held = model.held(system.laws, outside, increased(u, other, 1 / per_nudge), k)
                slope = (u[field] - held[field]) * per_nudge
                blocks[n * (first + other) + field] = diagonal * slope


@compiled
def _apply_ties(system: System, linearize: bool) -> None:
    """Add a tied node's balance to those of its leaders, and make the tie its equation."""
    ties, work, matrix, unit = system.ties, system.work, system.matrix, system.fields.unit
    n, blocks = len(unit), matrix.blocks
    for node in range(ties.start.size - 1):
        first, end, row = ties.start[node], ties.start[node + 1], matrix.row[node]
        if first == end:
            continue
        for k in range(first, end):
            add(work.residual, ties.node[k], ties.weight[k], load(unit, work.residual, node))
            if linearize:  # a column that the leader lacks is only room for the factors, and zero
                index_columns(matrix, matrix.row[ties.node[k]])
                for j in range(matrix.start[row], matrix.start[row + 1]):
                    place = matrix.place[matrix.column[j]]
                    add(blocks, place, ties.weight[k], load(system.block, blocks, j))
        for field in range(n):
            work.residual[n * node + field] = 0.0
            if linearize:
                diagonal = hold_row(matrix, node, field, n)
                index_columns(matrix, row)
                for k in range(first, end):
                    place = matrix.place[ties.node[k]]
                    blocks[n * (n * place + field) + field] = -ties.weight[k] * diagonal
