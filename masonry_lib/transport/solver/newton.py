"""Newton's method for one step. The Jacobian's factors are kept while they still serve."""

import math

from . import model
from .assembly import assemble
from .compiling import compiled
from .multigrid import factorize, solve
from .system import System
from .tuples import load, store

NEWTON_ITERATIONS = 14
NEWTON_TOLERANCE = 0.2  # of the error allowed in a step

# A correction above this share of the last one calls for a fresh Jacobian. Multigrid is inexact,
# and slower than factors even with a fresh one.
SLOW, SLOW_FOR_MULTIGRID = 0.25, 0.45

# What one step may leave unbalanced of a conserved field, as a share of its content. It is owed
# to the next step, so it never adds up.
IMBALANCE, IMBALANCE_AT_OUTPUT = 1e-4, 3e-7
TRACE = 1e-3  # of the typical amount: the content by which an empty wall is judged
ROUNDING = 3e-9  # of that trace: so little that it need not be owed


@compiled
def newton(system: System, at_output: bool) -> bool:
    """Solve the balances, starting from ``work.u + work.change``. False if that fails."""
    work, clock, unit = system.work, system.clock[0], system.fields.unit
    fresh = not 0.4 * clock.factored_shift < clock.shift < 2.5 * clock.factored_shift
    corrections, previous, moves = 0, math.inf, True
    while corrections < NEWTON_ITERATIONS:
        if moves:
            clock.iterations += 1
            for node in range(system.net.nodes):
                u, change = load(unit, work.u, node), load(unit, work.change, node)
                store(work.u, node, model.advance(system.laws, u, change))
        assemble(system, fresh)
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
        size = _size(system, at_output)

        if fresh:
            if size < NEWTON_TOLERANCE * (1.0 if corrections else 0.1):
                return True
            if not math.isfinite(size):
                return False
        elif corrections and size < min(NEWTON_TOLERANCE, max(0.6 * previous, 1e-3)):
            return True
        moves = fresh or size < (SLOW_FOR_MULTIGRID if system.matrix.direct else SLOW) * previous
        fresh = not moves
        if moves:
            corrections, previous = corrections + 1, size
    return False


@compiled
def _size(system: System, at_output: bool) -> float:
    """The size of the correction and of the imbalance, in units of what is allowed."""
    work, fields, net, clock = system.work, system.fields, system.net, system.clock[0]
    count, largest, total = len(fields.unit), 0.0, 0.0
    for k in range(work.change.size):
        weighted = abs(work.change[k]) * work.weight[k]
        largest, total = max(largest, weighted), total + weighted
    if not math.isfinite(total):
        return math.inf
    size = largest / clock.tolerance * (4.0 if at_output else 1.0)

    for field in range(count):
        if not fields.conserved[field]:
            continue
        unexplained, content, typical = 0.0, 0.0, 0.0
        for node in range(net.nodes):
            unexplained += work.residual[count * node + field]
        for slot in range(net.node.size):
            content += net.volume[slot] * measure(system, count * slot + field, field)
            typical += net.volume[slot] * fields.typical[count * slot + field]
        work.imbalance[field], work.content[field] = unexplained / clock.shift, content
        allowed = (IMBALANCE_AT_OUTPUT if at_output else IMBALANCE) * content
        allowed = max(allowed, ROUNDING * TRACE * typical)
        size = max(size, NEWTON_TOLERANCE * abs(work.imbalance[field]) / allowed)
    return size


@compiled
def measure(system: System, k: int, field: int) -> float:
    """The amount in a cubic metre by which an imbalance is judged, and shared out."""
    fields = system.fields
    return abs(system.work.stored[k]) if fields.relative[field] else fields.typical[k]
