"""Newton's method for one step. The Jacobian's factors are reused while it converges well.

After the last correction nothing is assembled again: the stored amounts and the flows are corrected
linearly, with the Jacobian's slopes. So the balances close, though the amounts may differ from
those that the unknowns give by a part of the tolerance. The next step makes that up.
"""

import math

from . import model
from .assembly import assemble, error_scale, slot_point
from .compiling import compiled
from .multigrid import factorize, solve
from .system import System
from .tuples import Floats, add, combine, load, product, scaled, store

NEWTON_ITERATIONS, CAREFUL_ITERATIONS = 14, 40
LAST_CORRECTION = 2.0  # its limit, in tolerances. The error that remains is a small share of it
FIRST_CORRECTION = 0.05  # of that limit: a first correction this small needs no second one

# A correction above this share of the last one calls for a fresh Jacobian. Multigrid is inexact,
# and slower than factors even with a fresh one.
SLOW, SLOW_FOR_MULTIGRID = 0.25, 0.45

# So does water that stays in the wrong place, as a share of all. Old factors from a wet wall take a
# drying one for a good conductor, and their corrections are small however wrong it is.
HARDLY_MISPLACED = 1e-4

CAREFUL_STEPS = 10  # after a failure, with a fresh Jacobian and limited changes in each iteration
OVERSHOOT = 0.3  # of the error allowed in a step: see `_limit_changes`
LINEAR_RANGE = 300  # nudges: over so slight a change no law bends much, so it needs no limit

# The imbalance allowed in a conserved field, as a share of its content. What a held surface or
# multigrid leaves after the last correction is carried to the next step, so it never adds up.
IMBALANCE_BEFORE, IMBALANCE_IN_LAST_STEP = 1e-3, 3e-7  # before that correction
IMBALANCE_AFTER = 1e-4  # after it
LEAST_CONTENT = 1e-3  # of the typical amount: the content by which an empty wall is judged
NEGLIGIBLE = 1e-14  # of the typical amount: what even a place that holds no water may lose
ROUNDING = 3e-9  # of the least content: an imbalance that is always allowed


@compiled
def newton(system: System, is_last: bool) -> bool:
    """Solve the balances, starting from ``work.u + work.change``. False if that fails."""
    work, clock, unit = system.work, system.clock[0], system.fields.unit
    careful = clock.careful_steps > 0
    fresh = careful or not 0.4 * clock.factored_shift < clock.shift < 2.5 * clock.factored_shift
    corrections, previous, was_misplaced, moved = 0, math.inf, math.inf, True
    _advance(system)
    while corrections < (CAREFUL_ITERATIONS if careful else NEWTON_ITERATIONS):
        clock.iterations += 1
        assemble(system, fresh, moved)
        moved = True
        if fresh:
            clock.factorizations += 1
            clock.factored_shift = clock.shift
            if not factorize(system.matrix, system.levels, system.block, system.clock):
                return False
        for k in range(work.change.size):
            work.change[k] = -work.residual[k]
        if not solve(system.matrix, system.levels, system.block, unit, work.change, work.weight):
            clock.stalls += 1
            return False
        size, misplaced = _correction_size(system, is_last)

        if fresh:
            if not math.isfinite(size):
                return False
            converged = size < (1.0 if corrections else FIRST_CORRECTION)
        else:
            converged = corrections > 0 and size < min(1.0, max(0.6 * previous, 5e-3))
            slow = SLOW_FOR_MULTIGRID if system.matrix.first_direct else SLOW
            converges_well = converged or size < slow * previous
            if not converges_well or misplaced > max(was_misplaced / 2, HARDLY_MISPLACED):
                fresh, moved = True, False
                continue
        converged = converged and _correct_amounts(system)
        if careful or converged:
            _limit_changes(system)
        _advance(system)
        if converged:
            return True
        corrections, previous, was_misplaced, fresh = corrections + 1, size, misplaced, careful
    return False


@compiled
def _advance(system: System) -> None:
    work, unit = system.work, system.fields.unit
    for node in range(system.net.nodes):
        u, change = load(unit, work.u, node), load(unit, work.change, node)
        store(work.u, node, model.advance(system.laws, u, change))


@compiled
def _correct_amounts(system: System) -> bool:
    """Correct the amounts and the flows. False if the next step could not make up for that.

    It could not if the imbalance were too large, if a place were left with under half of the water
    that it has and had before the step, or if the run-off were negative.
    """
    work, net, boundary, fields = system.work, system.net, system.boundary, system.fields
    n, shift = len(fields.unit), system.clock[0].shift
    imbalance, is_safe = load(fields.unit, work.imbalance, 0), True
    for slot in range(net.node.size):
        gained = _predicted_gain(system, slot, load(fields.unit, work.change, net.node[slot]))
        for field in range(n):
            k = n * slot + field
            kept = min(abs(work.stored[k]), abs(system.past.stored[0, k])) / 2
            at_most = abs(work.stored[k]) - kept + NEGLIGIBLE * fields.typical[k]
            is_safe &= -gained[field] * fields.relative[field] <= at_most
        add(work.stored, slot, 1.0, gained)
        imbalance = combine(1.0, imbalance, net.volume[slot], gained)
    store(work.imbalance, 0, imbalance)
    for entry in range(boundary.slot.size):
        node, first = net.node[boundary.slot[entry]], (n + 1) * boundary.surface[entry]
        for flow in range(n + 1):
            flow_change = 0.0
            for field in range(n):
                slope = work.flow_slopes[(n + 1) * (n * entry + field) + flow]
                flow_change += slope * work.change[n * node + field]
            work.flows[first + flow] += flow_change
            if flow < n:
                work.imbalance[flow] -= flow_change / shift
    for runoff in range(n, work.flows.size, n + 1):
        is_safe &= work.flows[runoff] >= 0
    for field in range(n):
        if fields.conserved[field]:
            is_safe &= abs(work.imbalance[field]) <= work.allowed_imbalance[field]
    return is_safe


@compiled
def _predicted_gain(system: System, slot: int, change: Floats) -> Floats:
    """What the Jacobian expects a change to add to a slot's amounts."""
    return product(load(system.block, system.work.capacities, slot), change)


@compiled
def _limit_changes(system: System) -> None:
    """Shorten each node's change until it stores little more than the Jacobian expects.

    On a level stretch of a measured isotherm, the least surplus of water asks for a change without
    bound, and a shorter step only makes that worse. This stops it just beyond the stretch. It also
    keeps a last correction, which nothing else checks, from running far past a kink.
    """
    work, net, unit, clock = system.work, system.net, system.fields.unit, system.clock[0]
    for slot in range(net.node.size):
        u, change = load(unit, work.u, net.node[slot]), load(unit, work.change, net.node[slot])
        if clock.careful_steps <= 0 and _is_slight(change, model.nudge(u, unit)):
            continue
        before = model.stored(slot_point(system, slot))
        expected = _predicted_gain(system, slot, change)
        share, fits, too_far = 1.0, 0.0, 1.0
        while net.volume[slot] and too_far - fits > 1e-3 * fits + 1e-15:
            trial = combine(1.0, u, share, change)
            after = model.stored(model.point(system.laws, slot, trial, clock.wetted))
            is_within = True
            for field in range(len(unit)):
                spare = OVERSHOOT * clock.tolerance * error_scale(system, slot, field)
                is_within &= abs(after[field] - before[field]) <= 2 * abs(expected[field]) + spare
            fits, too_far = (share, too_far) if is_within else (fits, share)
            share = (fits + too_far) / 2
        store(work.change, net.node[slot], scaled(share, change))


@compiled
def _is_slight(change: Floats, nudge: Floats) -> bool:
    is_slight = True
    for field in range(len(change)):
        is_slight &= abs(change[field]) < LINEAR_RANGE * abs(nudge[field])
    return is_slight


@compiled
def _correction_size(system: System, is_last: bool) -> tuple[float, float]:
    """The size of the correction and of the imbalance, in units of what is allowed.

    Also the share of the conserved amounts that lies in the wrong place.
    """
    work, fields, net, clock = system.work, system.fields, system.net, system.clock[0]
    n, largest, total = len(fields.unit), 0.0, 0.0
    for k in range(work.change.size):
        weighted = abs(work.change[k]) * work.weight[k]
        largest, total = max(largest, weighted), total + weighted
    if not math.isfinite(total):
        return math.inf, math.inf
    size, misplaced = largest / (LAST_CORRECTION * clock.tolerance), 0.0

    for field in range(n):
        if not fields.conserved[field]:
            continue
        unexplained, gross, content, typical = 0.0, 0.0, 0.0, 0.0
        for node in range(net.nodes):
            unexplained += work.residual[n * node + field]
            gross += abs(work.residual[n * node + field])
        for slot in range(net.node.size):
            content += net.volume[slot] * reference_amount(system, n * slot + field, field)
            typical += net.volume[slot] * fields.typical[n * slot + field]
        rounding = ROUNDING * LEAST_CONTENT * typical
        work.imbalance[field] = unexplained / clock.shift
        work.allowed_imbalance[field] = max(IMBALANCE_AFTER * content, rounding)
        allowed = (IMBALANCE_IN_LAST_STEP if is_last else IMBALANCE_BEFORE) * content
        size = max(size, abs(work.imbalance[field]) / max(allowed, rounding))
        misplaced += gross / clock.shift / max(content, LEAST_CONTENT * typical)
    return size, misplaced


@compiled
def reference_amount(system: System, k: int, field: int) -> float:
    """The amount in a cubic metre by which an imbalance is judged, and shared out."""
    fields = system.fields
    return abs(system.work.stored[k]) if fields.relative[field] else fields.typical[k]
