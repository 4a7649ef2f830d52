"""Error-controlled BDF2 steps, for any model.

A balance has the form d stored(u)/dτ + flux(u, τ) = 0. Differencing the stored amounts
themselves, not capacity × rate, is what conserves them. Times here are in seconds.
"""

import math
from typing import NamedTuple

from ...checks import Array
from .assembly import error_scale
from .boundary import update_conditions
from .compiling import compiled
from .newton import CAREFUL_STEPS, IMBALANCE_AFTER, newton, reference_amount
from .stops import MILD_JUMP, NO_JUMP
from .system import System

GROWTH = 4.0  # of one step over the last; the error test keeps such bursts short
SHORTEST_STEP = 1e-7
MAX_STALLS = 3  # of multigrid, and one more every 20 steps, before LU factors take over

# After a jump in a flux the surface answers as √τ. The distance from the extrapolated past is then
# about ten times the error that is left a few steps later. What a wetted wall has soaked up stays,
# and so more of the error does.
AFTER_A_JUMP, WHILE_WETTED = 0.1, 0.2
# The backward Euler step after a jump, as a share of the time to the next stop
FIRST_AFTER_A_JUMP, FIRST_AFTER_A_MILD_JUMP = 1 / 12, 1 / 6

# Why `march` returns
DONE, NEEDS_VALUES, TRACE_FULL, STALLED, HALTED, OUT_OF_RANGE, STUCK = range(7)


class Stage(NamedTuple):
    """One implicit time step, in which a stored amount has the rate ``shift * stored + history``.

    - ``time``: The end of the step. [s]
    - ``shift``: The weight of the new amounts, which is 1/dt for a backward Euler step. [1/s]
    - ``history``: The old amounts times −1/dt for such a step, at each node, field after field. A
      conserved field counts the node's whole amount, and any other field that of a cubic metre.
      Künzel's model has first the temperatures [K/s], and then each node's water [kg/s], per m² on
      a 1D mesh and per m on a 2D mesh.
    """

    time: float
    shift: float
    history: Array


def march(system: System) -> int:
    """Step on until the last stop is reached, or Python is needed."""
    clock, past, stops = system.clock[0], system.past, system.stops
    while clock.next_stop < stops.seconds.size:
        if clock.halt:
            return HALTED
        if clock.trace_rows == len(system.record.trace):
            return TRACE_FULL
        if clock.stalls > MAX_STALLS + clock.steps // 20:
            return STALLED
        now, stop = past.time[0], stops.seconds[clock.next_stop]
        pieces = math.ceil((stop - now) / min(clock.next_step, stops.longest) - 0.05)
        clock.time = stop if pieces <= 1 else now + (stop - now) / pieces
        step, arrives = clock.time - now, pieces <= 1
        if clock.has_functions and not clock.has_values:
            clock.has_values = True  # by the time that Python calls again
            return NEEDS_VALUES
        clock.has_values = False

        weights = _begin_step(system)
        begin, end = now / 3600, clock.time / 3600
        clock.wetted = update_conditions(system.schedule, begin, end, clock.lookback)
        shortest = max(SHORTEST_STEP, 1e-13 * now)
        solved = newton(system, arrives and clock.next_stop == stops.seconds.size - 1)
        failed_before, clock.failed = clock.failed, not (solved and _in_range(system))
        if not clock.failed:
            _integrate_flows(system)
            _carry_imbalance(system)
            error = _step_error(system, weights)
            factor = 0.85 * max(error, 1e-10) ** (-1 / _states_to_extrapolate(system))
            if error <= 1 or step <= 10 * shortest:
                clock.next_step = step * min(max(factor, 0.5), GROWTH)
                _accept(system)
                if arrives:
                    _pass_stop(system)
                continue
            clock.next_step = step * max(factor, 0.1)
        else:
            clock.next_step = step / 4
            clock.factored_shift, clock.careful_steps = 0.0, CAREFUL_STEPS
            if solved and failed_before and clock.next_step < 1e4 * shortest:
                return OUT_OF_RANGE
        clock.rejections += 1
        if clock.next_step < shortest:
            return STUCK
    return DONE


@compiled
def _states_to_extrapolate(system: System) -> int:
    """How many past states to extrapolate from: after a jump, two."""
    clock = system.clock[0]
    return min(clock.past_states, max(clock.since_jump + 1, 2))


@compiled
def _begin_step(system: System) -> tuple[float, float]:
    """Set the difference formula and Newton's first guess.

    Returns the weights with which the two older states extrapolate from the newest.
    """
    clock, past, work = system.clock[0], system.past, system.work
    step, last_step = clock.time - past.time[0], past.time[0] - past.time[1]
    back = 0.0  # backward Euler: at the start, after a jump, and where BDF2 may have overshot
    clock.shift = 1 / step
    if clock.past_states > 1 and clock.since_jump and not clock.failed:
        ratio = step / last_step
        back = ratio**2 / (1 + ratio) / step
        clock.shift = (1 + ratio) / step - back
    shift, clock.lookback = clock.shift, back * last_step
    for k in range(work.history.size):
        work.history[k] = back * (past.stored[1, k] - past.stored[0, k]) - shift * past.stored[0, k]

    older = oldest = 0.0
    if _states_to_extrapolate(system) > 1:
        older = -step / last_step
    if _states_to_extrapolate(system) > 2:
        gap = past.time[1] - past.time[2]
        older *= (step + last_step + gap) / gap
        oldest = step * (step + last_step) / ((last_step + gap) * gap)
    for k in range(work.u.size):
        u = work.u[k] = past.u[0, k]
        work.change[k] = older * (past.u[1, k] - u) + oldest * (past.u[2, k] - u)
    return older, oldest


@compiled
def _in_range(system: System) -> bool:
    u, fields, inside = system.work.u, system.fields, True
    for k in range(u.size):
        inside &= (fields.lowest[k] <= u[k]) & (u[k] <= fields.highest[k])
    return inside


@compiled
def _integrate_flows(system: System) -> None:
    """Add up the flows by the same formula that differences the amounts."""
    work, first = system.work, len(system.fields.unit) * system.net.node.size
    for k in range(work.flows.size):
        work.stored[first + k] = (work.flows[k] - work.history[first + k]) / system.clock[0].shift


@compiled
def _carry_imbalance(system: System) -> None:
    """Spread what the step leaves unexplained over the amounts, for the next step to make up."""
    work, n, slots = system.work, len(system.fields.unit), system.net.node.size
    for field in range(n):
        if not system.fields.conserved[field]:
            continue
        content, limit = 0.0, 2 * IMBALANCE_AFTER
        for slot in range(slots):
            content += system.net.volume[slot] * reference_amount(system, n * slot + field, field)
        if content:
            share = min(max(work.imbalance[field] / content, -limit), limit)
            for k in range(field, n * slots, n):
                work.stored[k] -= share * reference_amount(system, k, field)


@compiled
def _step_error(system: System, weights: tuple[float, float]) -> float:
    """The local error in units of the tolerance, from the distance to the extrapolated past."""
    clock, past, net = system.clock[0], system.past, system.net
    older, oldest = weights
    n, squares = len(system.fields.unit), 0.0
    for slot in range(net.node.size):
        for field in range(n):
            k = n * slot + field
            if system.boundary.in_error_norm[k]:
                last = past.stored[0, k]
                trend = older * (past.stored[1, k] - last) + oldest * (past.stored[2, k] - last)
                distance = system.work.stored[k] - last - trend
                squares += (distance / error_scale(system, slot, field)) ** 2
    span = clock.time - past.time[_states_to_extrapolate(system) - 1]
    error = math.sqrt(squares / net.nodes) / (clock.tolerance * clock.shift * span)
    if clock.since_jump < 3:
        error *= WHILE_WETTED if clock.wetted else AFTER_A_JUMP
    return error


@compiled
def _accept(system: System) -> None:
    clock, past, work, record = system.clock[0], system.past, system.work, system.record
    clock.steps += 1
    clock.since_jump += 1
    clock.careful_steps -= 1
    clock.past_states = min(clock.past_states + 1, 3)
    past.time[2], past.time[1], past.time[0] = past.time[1], past.time[0], clock.time
    for k in range(work.u.size):
        past.u[2, k], past.u[1, k], past.u[0, k] = past.u[1, k], past.u[0, k], work.u[k]
        record.peak[k] = max(record.peak[k], work.u[k])
    for k in range(work.stored.size):
        past.stored[2, k], past.stored[1, k] = past.stored[1, k], past.stored[0, k]
        past.stored[0, k] = work.stored[k]

    record.trace[clock.trace_rows, 0] = clock.time
    for k in range(record.traced.size):
        record.trace[clock.trace_rows, 1 + k] = work.u[record.traced[k]]
    clock.trace_rows += 1


@compiled
def _pass_stop(system: System) -> None:
    """Restart BDF2 where a surface value jumps, but not at a mild jump if steps are long."""
    clock, stops = system.clock[0], system.stops
    if stops.is_output[clock.next_stop]:
        record_output(system)
    jump = stops.jump[clock.next_stop]
    if jump != NO_JUMP:
        span = stops.seconds[clock.next_stop + 1] - stops.seconds[clock.next_stop]
        if jump == MILD_JUMP and clock.next_step >= span:
            clock.since_jump = 1
        else:
            first = FIRST_AFTER_A_MILD_JUMP if jump == MILD_JUMP else FIRST_AFTER_A_JUMP
            clock.since_jump, clock.next_step = 0, min(clock.next_step, span) * first
    clock.next_stop += 1


@compiled
def record_output(system: System) -> None:
    """Record the state that is in ``work``."""
    work, record, net, row = system.work, system.record, system.net, system.clock[0].outputs
    n = len(system.fields.unit)
    for node in range(net.nodes):
        for field in range(n):
            record.u[field, row, node] = work.u[n * node + field]
    for field in range(n):
        amount = 0.0
        for slot in range(net.node.size):
            amount += net.volume[slot] * work.stored[n * slot + field]
        record.amounts[field, row] = amount
    for k in range(work.flows.size):
        surface, kind = divmod(k, n + 1)
        record.flows[surface, kind, row] = work.flows[k]
        record.totals[surface, kind, row] = work.stored[n * net.node.size + k]
    system.clock[0].outputs += 1
