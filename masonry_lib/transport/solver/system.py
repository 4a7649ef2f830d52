"""Everything that the compiled solver reads and writes, as named arrays.

Arrays with a value for each field are flat, ``[node × field]`` or ``[slot × field]``; see `tuples`.
"""

from typing import NamedTuple

import numpy as np

from ...checks import Array
from .boundary import Boundary, Schedule
from .linear import Matrix
from .model import Fields, ModelLaws
from .multigrid import Levels, SparseRows
from .network import Network
from .stops import Stops
from .tuples import Floats

# The scalars that change. Times are in seconds.
CLOCK = np.dtype(
    [
        ("time", "f8"),  # at which the step under way ends
        ("shift", "f8"),  # the rate of the stored amounts is shift × stored + history
        ("lookback", "f8"),  # the share of the last step's change that the time formula uses
        ("factored_shift", "f8"),  # the shift in the Jacobian's factors, or 0 without any
        ("next_step", "f8"),  # the length of the next step, if no stop is in its way
        ("tolerance", "f8"),
        ("past_states", "i8"),
        ("since_jump", "i8"),  # steps since a surface value last jumped
        ("careful_steps", "i8"),  # how many more steps get a fresh Jacobian in every iteration
        ("next_stop", "i8"),
        ("outputs", "i8"),  # how many are recorded
        ("trace_rows", "i8"),  # how many steps the trace holds
        ("steps", "i8"),
        ("rejections", "i8"),
        ("iterations", "i8"),
        ("factorizations", "i8"),
        ("stalls", "i8"),  # how often multigrid has not converged
        ("wetted", "?"),  # whether liquid water touches a surface
        ("failed", "?"),  # whether the last attempt found no admissible state
        ("has_functions", "?"),  # whether Python must give surface values for each step
        ("has_values", "?"),  # whether it has given them for this step
        ("halt", "?"),  # set from outside, to end the run
    ],
    align=True,
)


class Work(NamedTuple):
    """The step under way.

    ``stored`` and ``history`` hold the amounts at the slots, followed by the ``flows`` added up
    over time. Those are, for each surface, the flux of each field and then the run-off.
    """

    u: Array
    residual: Array
    change: Array  # Newton's correction
    weight: Array  # of a change in each unknown
    per_nudge: Array  # 1 / the change over which differences are taken
    points: Array  # for each slot its Point, then that with each unknown nudged
    stored: Array
    history: Array
    flows: Array
    capacities: Array  # the derivatives of each slot's stored amounts, as the Jacobian has them
    flow_slopes: Array  # the derivatives of the flows, as [entry of the boundary, unknown, flow]
    imbalance: Array  # for each field, the amount that the step leaves unexplained
    allowed_imbalance: Array  # the most that it may leave to the next step


class Past(NamedTuple):
    """The last three states, the newest first."""

    time: Array
    u: Array
    stored: Array


class Record(NamedTuple):
    """What a run keeps. The first output is the start."""

    u: Array  # [field, output, node]
    amounts: Array  # [field, output], of the whole mesh; at first without what held surfaces add
    flows: Array  # [surface, field or run-off, output]
    totals: Array  # the same, added up over time
    traced: Array  # the unknowns that are kept after every step
    trace: Array  # [step, time and then those]
    peak: Array  # the highest value that each unknown has had


class System(NamedTuple):
    """A model on a mesh, part of the way through a run."""

    laws: ModelLaws
    fields: Fields
    block: Floats  # any matrix of field × field, to show its size
    net: Network
    boundary: Boundary
    schedule: Schedule
    matrix: Matrix
    levels: Levels
    ties: SparseRows  # for each node the leaders that it follows; no rows if nothing is tied
    work: Work
    past: Past
    stops: Stops
    record: Record
    clock: Array
