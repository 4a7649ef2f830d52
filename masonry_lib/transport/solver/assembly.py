"""The balances of any model on a network, and their derivatives.

A node's residual is what it stores in a second, plus what leaves along its edges, minus what
enters through surfaces and from sources. Each derivative is a difference of one such term, with
one unknown nudged, so a model needs none of its own.
"""

from ..surfaces import CALM
from . import model
from .compiling import compiled
from .linear import hold_row, mark_columns
from .system import System
from .tuples import add, combine, increased, load, store


@compiled
def assemble(system: System, linearize: bool, moved: bool = True) -> None:
    """Find the residual at ``work.u`` and, if asked, the Jacobian.

    If nothing has ``moved`` since the last call, the laws need not be evaluated there again.
    """
    work, boundary, unit = system.work, system.boundary, system.fields.unit
    count, ties = len(unit), system.ties
    for k in range(boundary.held.size - 1, -1, -1):
        node, field = divmod(boundary.held[k], count)
        outside, u = load(CALM, system.schedule.now, boundary.holder[k]), load(unit, work.u, node)
        work.u[boundary.held[k]] = model.held(system.laws, outside, u, k)[field]
    for node in range(ties.start.size - 1):
        for k in range(ties.start[node], ties.start[node + 1]):
            so_far = 1.0 if k > ties.start[node] else 0.0
            leader = load(unit, work.u, ties.node[k])
            store(work.u, node, combine(so_far, load(unit, work.u, node), ties.weight[k], leader))
    for k in range(work.residual.size):
        work.residual[k] = 0.0
    if linearize:
        for k in range(system.matrix.blocks.size):
            system.matrix.blocks[k] = 0.0
        for node in range(system.net.nodes):
            nudge = model.nudge(load(unit, work.u, node), unit)
            for field in range(count):
                work.nudges[count * node + field] = 1 / nudge[field]
                work.weight[count * node + field] = 1 / unit[field]

    _add_storage(system, linearize, moved)
    _add_edges(system, linearize)
    _add_surfaces(system, linearize)
    _hold(system, linearize)
    _tie(system, linearize)


@compiled
def _add_storage(system: System, linearize: bool, moved: bool) -> None:
    """Evaluate the laws at each slot, too."""
    net, work, fields, matrix = system.net, system.work, system.fields, system.matrix
    count, shift, wetted = len(fields.unit), system.clock[0].shift, system.clock[0].wetted
    for slot in range(net.node.size):
        node, volume = net.node[slot], net.volume[slot]
        u = load(fields.unit, work.u, node)
        if moved:
            a = model.point(system.laws, slot, u, wetted)
        else:
            a = load(fields.point, work.points, (count + 1) * slot)
        amounts = model.stored(a)
        history = load(amounts, work.history, slot)
        uptake = model.storage(a, combine(shift, amounts, 1.0, history))
        store(work.points, (count + 1) * slot, a)
        store(work.stored, slot, amounts)
        add(work.residual, node, volume, uptake)
        if not linearize:
            continue
        nudge = model.nudge(u, fields.unit)
        for field in range(count):
            unknown = count * node + field
            per_nudge = work.nudges[unknown]
            b = model.point(system.laws, slot, increased(u, field, nudge[field]), wetted)
            nudged = model.stored(b)
            more = combine(
                1.0, model.storage(b, combine(shift, nudged, 1.0, history)), -1.0, uptake
            )
            capacity = combine(per_nudge, nudged, -per_nudge, amounts)
            store(work.points, (count + 1) * slot + 1 + field, b)
            store(work.capacities, count * slot + field, capacity)
            add(matrix.blocks, count * matrix.own[node] + field, volume * per_nudge, more)
            if volume:
                scale = error_scale(system, slot, field)
                work.weight[unknown] = max(work.weight[unknown], abs(capacity[field]) / scale)


@compiled
def _add_edges(system: System, linearize: bool) -> None:
    net, work, matrix, like = system.net, system.work, system.matrix, system.fields.point
    count = len(system.fields.unit)
    for edge in range(net.tail.size):
        tail, head, conductance = net.tail[edge], net.head[edge], net.conductance[edge]
        source, target = net.node[tail], net.node[head]
        a = load(like, work.points, (count + 1) * tail)
        b = load(like, work.points, (count + 1) * head)
        flux = model.edge_flux(a, b, conductance)
        add(work.residual, source, 1.0, flux)
        add(work.residual, target, -1.0, flux)
        if not linearize:
            continue
        for field in range(count):
            nudged = load(like, work.points, (count + 1) * tail + 1 + field)
            more = combine(1.0, model.edge_flux(nudged, b, conductance), -1.0, flux)
            per_nudge = work.nudges[count * source + field]
            add(matrix.blocks, count * matrix.own[source] + field, per_nudge, more)
            add(matrix.blocks, count * matrix.backward[edge] + field, -per_nudge, more)

            nudged = load(like, work.points, (count + 1) * head + 1 + field)
            more = combine(1.0, model.edge_flux(a, nudged, conductance), -1.0, flux)
            per_nudge = work.nudges[count * target + field]
            add(matrix.blocks, count * matrix.forward[edge] + field, per_nudge, more)
            add(matrix.blocks, count * matrix.own[target] + field, -per_nudge, more)


@compiled
def _add_surfaces(system: System, linearize: bool) -> None:
    """Sources are surfaces whose area is a volume."""
    boundary, work, matrix, like = system.boundary, system.work, system.matrix, system.fields.point
    count = len(system.fields.unit)
    for k in range(work.flows.size):
        work.flows[k] = 0.0
    for entry in range(boundary.slot.size):
        slot, area, surface = boundary.slot[entry], boundary.area[entry], boundary.surface[entry]
        node, outside = system.net.node[slot], load(CALM, system.schedule.now, surface)
        a = load(like, work.points, (count + 1) * slot)
        flux, runoff = model.surface_flux(a, outside), model.runoff(a, outside)
        add(work.residual, node, -area, flux)
        for field in range(count):
            work.flows[(count + 1) * surface + field] += area * flux[field]
        work.flows[(count + 1) * surface + count] += area * runoff
        if not linearize:
            continue
        for field in range(count):
            nudged = load(like, work.points, (count + 1) * slot + 1 + field)
            more = combine(1.0, model.surface_flux(nudged, outside), -1.0, flux)
            factor = area * work.nudges[count * node + field]
            add(matrix.blocks, count * matrix.own[node] + field, -factor, more)
            first = (count + 1) * (count * entry + field)
            for flow in range(count):
                work.slopes[first + flow] = factor * more[flow]
            work.slopes[first + count] = factor * (model.runoff(nudged, outside) - runoff)


@compiled
def _hold(system: System, linearize: bool) -> None:
    """What a held unknown's balance lacks is what passes its surface, with all that it carries."""
    boundary, work, matrix, like = system.boundary, system.work, system.matrix, system.fields.point
    unit, count = system.fields.unit, len(system.fields.unit)
    for k in range(boundary.held.size - 1, -1, -1):
        (node, field), slot = divmod(boundary.held[k], count), boundary.held_slot[k]
        outside = load(CALM, system.schedule.now, boundary.holder[k])
        inflow, flows = work.residual[boundary.held[k]], (count + 1) * boundary.holder[k]
        a = load(like, work.points, (count + 1) * slot)
        carried = model.carried(a, outside, field, inflow > 0)
        add(work.residual, node, -inflow, carried)
        for earlier in range(field):
            work.flows[flows + earlier] += inflow * carried[earlier]
        work.flows[flows + field] += inflow
        work.residual[boundary.held[k]] = 0.0
        if not linearize:
            continue

        u, row, own = load(unit, work.u, node), matrix.row[node], count * matrix.own[node]
        for column in range(count * matrix.start[row], count * matrix.start[row + 1]):
            add(matrix.blocks, column, -matrix.blocks[count * column + field], carried)
        hold_row(matrix, node, field, count)
        value, diagonal = u[field], matrix.blocks[count * (own + field) + field]
        for other in range(count):
            per_nudge = work.nudges[count * node + other]
            nudged = load(like, work.points, (count + 1) * slot + 1 + other)
            more = combine(1.0, model.carried(nudged, outside, field, inflow > 0), -1.0, carried)
            add(matrix.blocks, own + other, -inflow * per_nudge, more)
            if other > field:
                nudged_u = increased(u, other, 1 / per_nudge)
                moved = model.held(system.laws, outside, nudged_u, k)[field]
                matrix.blocks[count * (own + other) + field] = (
                    diagonal * (value - moved) * per_nudge
                )


@compiled
def _tie(system: System, linearize: bool) -> None:
    """A tied node's balance goes to the nodes that it follows, and its equation is the tie."""
    ties, work, matrix, unit = system.ties, system.work, system.matrix, system.fields.unit
    count, blocks = len(unit), matrix.blocks
    for node in range(ties.start.size - 1):
        first, end, row = ties.start[node], ties.start[node + 1], matrix.row[node]
        for k in range(first, end):
            add(work.residual, ties.node[k], ties.weight[k], load(unit, work.residual, node))
            if linearize:  # a column that the leader lacks is only room for the factors, and zero
                mark_columns(matrix, matrix.row[ties.node[k]])
                for j in range(matrix.start[row], matrix.start[row + 1]):
                    place = matrix.place[matrix.column[j]]
                    add(blocks, place, ties.weight[k], load(system.block, blocks, j))
        for field in range(count if first < end else 0):
            work.residual[count * node + field] = 0.0
            if linearize:
                hold_row(matrix, node, field, count)
                mark_columns(matrix, row)
                diagonal = blocks[count * (count * matrix.own[node] + field) + field]
                for k in range(first, end):
                    place = matrix.place[ties.node[k]]
                    blocks[count * (count * place + field) + field] = -ties.weight[k] * diagonal


@compiled
def error_scale(system: System, slot: int, field: int) -> float:
    """The stored amount of which a step may get the tolerance wrong."""
    k, fields = len(system.fields.unit) * slot + field, system.fields
    return fields.typical[k] + fields.relative[field] * abs(system.work.stored[k])
