"""Newton's method for one step. The Jacobian's factors are kept while they still serve.

After the last correction nothing is assembled again: the stored amounts and the flows follow it
along the Jacobian's slopes. So the books close, though the amounts may differ from those
that the unknowns give by a part of the tolerance. The next step makes that up.
"""

import math

from . import model
from .assembly import assemble, error_scale
from .compiling import compiled
from .multigrid import factorize, solve
from .system import System
from .tuples import Floats, add, combine, load, product, store

NEWTON_ITERATIONS, WARY_ITERATIONS = 14, 40
LAST = 2.0  # times the tolerance: the largest last correction. It leaves a small share of itself
AT_ONCE = 0.05  # of that: a first correction that needs no second one

# A correction above this share of the last one calls for a fresh Jacobian. Multigrid is inexact,
# and slower than factors even with a fresh one.
SLOW, SLOW_FOR_MULTIGRID = 0.25, 0.45

# So does water that stays in the wrong place, as a share of all. Old factors from a wet wall take a
# drying one for a good conductor, and their corrections are small however wrong it is.
HARDLY_MISPLACED = 1e-4

WARY_STEPS = 10  # after a failure, for which the Jacobian is always fresh and changes are reined in
SPARE = 0.3  # of the error allowed in a step: see `_rein_in`
STRAIGHT = 300  # nudges: over so slight a change no law bends much, and it needs no reining in

# What may be unbalanced of a conserved field, as a share of its content. What a held surface or
# multigrid leaves after the last correction is owed to the next step, so it never adds up.
UNBALANCED, UNBALANCED_AT_THE_END = 1e-3, 3e-7  # before that correction
IMBALANCE = 1e-4  # after it
TRACE = 1e-3  # of the typical amount: the content by which an empty wall is judged
NOTHING = 1e-14  # of the typical amount: what even a place that holds no water can spare
ROUNDING = 3e-9  # of that trace: so little that it need not be owed


@compiled
def newton(system: System, is_last: bool) -> bool:
    """Solve the balances, starting from ``work.u + work.change``. False if that fails."""
    work, clock, unit = system.work, system.clock[0], system.fields.unit
    wary = clock.wary > 0
    fresh = wary or not 0.4 * clock.factored_shift < clock.shift < 2.5 * clock.factored_shift
    corrections, previous, was_misplaced, moved = 0, math.inf, math.inf, True
    _advance(system)
    while corrections < (WARY_ITERATIONS if wary else NEWTON_ITERATIONS):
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
        size, misplaced = _size(system, is_last)

        if fresh:
            if not math.isfinite(size):
                return False
            close = size < (1.0 if corrections else AT_ONCE)
        else:
            close = corrections > 0 and size < min(1.0, max(0.6 * previous, 5e-3))
            slow = SLOW_FOR_MULTIGRID if system.matrix.direct else SLOW
            serves = close or size < slow * previous
            if not serves or misplaced > max(was_misplaced / 2, HARDLY_MISPLACED):
                fresh, moved = True, False
                continue
        close = close and _follow_the_slopes(system)
        if wary or close:
            _rein_in(system)
        _advance(system)
        if close:
            return True
        corrections, previous, was_misplaced, fresh = corrections + 1, size, misplaced, wary
    return False


@compiled
def _advance(system: System) -> None:
    work, unit = system.work, system.fields.unit
    for node in range(system.net.nodes):
        u, change = load(unit, work.u, node), load(unit, work.change, node)
        store(work.u, node, model.advance(system.laws, u, change))


@compiled
def _follow_the_slopes(system: System) -> bool:
    """Correct the amounts and the flows. False if the next step could not make up for that.

    It could not if too much were owed, if a place were left with little of the water that it has
    and had before the step, or if water had run onto the wall instead of off it.
    """
    work, net, boundary, fields = system.work, system.net, system.boundary, system.fields
    count, shift = len(fields.unit), system.clock[0].shift
    imbalance, is_safe = load(fields.unit, work.imbalance, 0), True
    for slot in range(net.node.size):
        gained = _gain(system, slot, load(fields.unit, work.change, net.node[slot]))
        for field in range(count):
            k = count * slot + field
            kept = min(abs(work.stored[k]), abs(system.past.stored[0, k])) / 2
            at_most = abs(work.stored[k]) - kept + NOTHING * fields.typical[k]
            is_safe &= -gained[field] * fields.relative[field] <= at_most
        add(work.stored, slot, 1.0, gained)
        imbalance = combine(1.0, imbalance, net.volume[slot], gained)
    store(work.imbalance, 0, imbalance)
    for entry in range(boundary.slot.size):
        node, first = net.node[boundary.slot[entry]], (count + 1) * boundary.surface[entry]
        for flow in range(count + 1):
            more = 0.0
            for field in range(count):
                slope = work.slopes[(count + 1) * (count * entry + field) + flow]
                more += slope * work.change[count * node + field]
            work.flows[first + flow] += more
            if flow < count:
                work.imbalance[flow] -= more / shift
    for runoff in range(count, work.flows.size, count + 1):
        is_safe &= work.flows[runoff] >= 0
    for field in range(count):
        is_safe &= abs(work.imbalance[field]) * fields.conserved[field] <= work.credit[field]
    return is_safe


@compiled
def _gain(system: System, slot: int, change: Floats) -> Floats:
    """What the Jacobian expects a change to add to a slot's amounts."""
    return product(load(system.block, system.work.capacities, slot), change)


@compiled
def _rein_in(system: System) -> None:
    """Shorten each node's change until it stores little more than the Jacobian expects.

    On a level stretch of a measured isotherm, the least surplus of water asks for a change without
    bound, and a shorter step only makes that worse. This stops it just beyond the stretch. It also
    keeps a last correction, which nothing else checks, from running far past a kink.
    """
    work, net, unit, clock = system.work, system.net, system.fields.unit, system.clock[0]
    for slot in range(net.node.size):
        u, change = load(unit, work.u, net.node[slot]), load(unit, work.change, net.node[slot])
        if clock.wary <= 0 and _is_slight(change, model.nudge(u, unit)):
            continue
        before = model.stored(load(system.fields.point, work.points, (len(unit) + 1) * slot))
        expected = _gain(system, slot, change)
        share, fits, too_far = 1.0, 0.0, 1.0
        while net.volume[slot] and too_far - fits > 1e-3 * fits + 1e-15:
            after = model.stored(
                model.point(system.laws, slot, combine(1.0, u, share, change), clock.wetted)
            )
            is_within = True
            for field in range(len(unit)):
                spare = SPARE * clock.tolerance * error_scale(system, slot, field)
                is_within &= abs(after[field] - before[field]) <= 2 * abs(expected[field]) + spare
            fits, too_far = (share, too_far) if is_within else (fits, share)
            share = (fits + too_far) / 2
        store(work.change, net.node[slot], combine(share, change, 0.0, change))


@compiled
def _is_slight(change: Floats, nudge: Floats) -> bool:
    is_slight = True
    for field in range(len(change)):
        is_slight &= abs(change[field]) < STRAIGHT * abs(nudge[field])
    return is_slight


@compiled
def _size(system: System, is_last: bool) -> tuple[float, float]:
    """The size of the correction and of the imbalance, in units of what is allowed.

    Also the share of the conserved amounts that lies in the wrong place.
    """
    work, fields, net, clock = system.work, system.fields, system.net, system.clock[0]
    count, largest, total = len(fields.unit), 0.0, 0.0
    for k in range(work.change.size):
        weighted = abs(work.change[k]) * work.weight[k]
        largest, total = max(largest, weighted), total + weighted
    if not math.isfinite(total):
        return math.inf, math.inf
    size, misplaced = largest / (LAST * clock.tolerance), 0.0

    for field in range(count):
        if not fields.conserved[field]:
            continue
        unexplained, gross, content, typical = 0.0, 0.0, 0.0, 0.0
        for node in range(net.nodes):
            unexplained += work.residual[count * node + field]
            gross += abs(work.residual[count * node + field])
        for slot in range(net.node.size):
            content += net.volume[slot] * measure(system, count * slot + field, field)
            typical += net.volume[slot] * fields.typical[count * slot + field]
        rounding = ROUNDING * TRACE * typical
        work.imbalance[field] = unexplained / clock.shift
        work.credit[field] = max(IMBALANCE * content, rounding)
        allowed = (UNBALANCED_AT_THE_END if is_last else UNBALANCED) * content
        size = max(size, abs(work.imbalance[field]) / max(allowed, rounding))
        misplaced += gross / clock.shift / max(content, TRACE * typical)
    return size, misplaced


@compiled
def measure(system: System, k: int, field: int) -> float:
    """The amount in a cubic metre by which an imbalance is judged, and shared out."""
    fields = system.fields
    return abs(system.work.stored[k]) if fields.relative[field] else fields.typical[k]
