"""The times on which a run's steps must land."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Array
from ..surfaces import Series, Surface
from .problem import Stops
from .stepping import JUMP, MILD_JUMP, NO_JUMP

MAX_OUTPUT_VALUES = 100_000_000  # output times × nodes
MILD = ("radiation",)  # the values over whose jumps the stepper may carry on


def output_times(times: ArrayLike, hours: float, nodes: int) -> Array:
    """The checked hours after the start at which fields are kept."""
    # A range is counted before it is laid out, since it may be too long for the memory.
    asked = times if isinstance(times, range) else np.unique(checks.finite_array("times", times))
    if len(asked) * nodes > MAX_OUTPUT_VALUES:
        raise ValueError(
            f"{len(asked):,} output times of {nodes:,} nodes exceed the limit of "
            f"{MAX_OUTPUT_VALUES:,} values. Ask for fewer times, or use probes."
        )
    asked = np.sort(np.array(asked, dtype=float))
    if asked.size and (asked[0] < 0 or asked[-1] > hours * (1 + 1e-12)):
        raise ValueError(f"times must lie between 0 and hours = {hours:g}.")
    asked = np.append(asked[asked > 0], hours)
    return asked[np.diff(asked, append=np.inf) > 1e-11 * hours]


def stops_for(outputs: Array, max_step: float | None, *conditions: Mapping[str, Surface]) -> Stops:
    """The outputs, and the corners of every series in the surfaces and sources."""
    hours, longest = outputs[-1], np.inf
    bends, jumps, mild_jumps = [outputs], [np.zeros(0)], [np.zeros(0)]
    for place, surface in (item for some in conditions for item in some.items()):
        for name, value in surface.given():
            if isinstance(value, Series):
                if value.hours[0] > 0 or value.hours[-1] < hours * (1 - 1e-12):
                    raise ValueError(
                        f"{name} of {place!r} is a {value!r}, but the run needs 0 to {hours:g}."
                    )
                corners = value.corners
                kind = (mild_jumps if name in MILD else jumps) if value.stepped else bends
                kind.append(corners[(corners > 0) & (corners < hours * (1 - 1e-10))])
            elif callable(value):
                longest = 1.0
    if max_step is not None:
        longest = checks.positive("max_step", max_step, "h")
    every = np.unique(np.concatenate(bends + jumps + mild_jumps))
    every = every[np.diff(every, append=np.inf) > 1e-11 * hours]
    is_output, jump = np.zeros(every.size, dtype=bool), np.full(every.size, NO_JUMP)
    is_output[every.searchsorted(outputs)] = True
    jump[every.searchsorted(np.concatenate(mild_jumps))] = MILD_JUMP
    jump[every.searchsorted(np.concatenate(jumps))] = JUMP
    jump[-1] = NO_JUMP
    return Stops(3600 * every, is_output, jump, 3600 * longest)
