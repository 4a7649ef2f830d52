"""Everything that the compiled solver reads and writes, as named arrays.

Arrays with a value for each field are flat, ``[node × field]`` or ``[slot × field]``; see `tuples`.
"""

from typing import NamedTuple

import numpy as np

from ...checks import Array
from .boundary import Boundary, Schedule
from .linear import Matrix
from .model import Fields, Laws
from .multigrid import Levels, Weights
from .network import Network
from .tuples import Floats

# The scalars that change. Times are in seconds.
CLOCK = np.dtype(
    [
        ("time", "f8"),  # at which the step under way ends
        ("shift", "f8"),  # the rate of the stored amounts is shift × stored + history
        ("lead", "f8"),  # the share of the last step's change that this formula looks back at
        ("factored_shift", "f8"),  # the shift in the Jacobian's factors, or 0 without any
        ("wanted", "f8"),  # the length of the next step, if no stop is in its way
        ("longest", "f8"),
        ("tolerance", "f8"),
        ("depth", "i8"),  # how many past states there are
        ("since_jump", "i8"),  # steps since a surface value last jumped
        ("wary", "i8"),  # for how many more steps Newton's method takes every care
        ("stop", "i8"),  # the index of the next stop
        ("outputs", "i8"),  # how many are recorded
        ("traced", "i8"),  # how many steps the trace holds
        ("steps", "i8"),
        ("rejections", "i8"),
        ("iterations", "i8"),
        ("factorizations", "i8"),
        ("stalls", "i8"),  # how often multigrid has not converged
        ("wetted", "?"),  # whether liquid water touches a surface
        ("failed", "?"),  # whether the last attempt found no admissible state
        ("asks", "?"),  # whether Python must give surface values for each step
        ("asked", "?"),  # whether it has been asked for this one
        ("linearizes", "?"),  # whether an evaluation outside a run includes the Jacobian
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
    nudges: Array  # 1 / the change over which differences are taken
    points: Array  # for each slot its Point, then that with each unknown nudged
    stored: Array
    history: Array
    flows: Array
    capacities: Array  # the derivatives of each slot's stored amounts, as the Jacobian has them
    slopes: Array  # and those of each entry of the boundary: [entry, unknown, flow]
    imbalance: Array  # for each field, the amount that the step leaves unexplained
    credit: Array  # and the most that it may owe to the next step


class Past(NamedTuple):
    """The last three states, the newest first."""

    time: Array
    u: Array
    stored: Array


class Record(NamedTuple):
    """Steps land on the ``stops``, each with its kind of ``jump``. Outputs keep the state."""

    stops: Array
    is_output: Array
    jump: Array
    u: Array  # [field, output, node]
    amounts: Array  # [field, output], of the whole mesh
    flows: Array  # [output, flows and then their totals]
    traced: Array  # the unknowns that are kept after every step
    trace: Array  # [step, time and then those]
    peak: Array  # the highest value that each unknown has had


class System(NamedTuple):
    """A model on a mesh, part of the way through a run."""

    laws: Laws
    fields: Fields
    block: Floats  # any matrix of field × field, to show its size
    net: Network
    boundary: Boundary
    schedule: Schedule
    matrix: Matrix
    levels: Levels
    ties: Weights  # for each node those that it follows, or no rows at all
    work: Work
    past: Past
    record: Record
    clock: Array
