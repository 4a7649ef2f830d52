"""The times on which a run's steps must land."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Array
from ..surfaces import Series, Surface

MAX_OUTPUT_VALUES = 100_000_000  # output times × nodes
MILD = ("radiation",)  # the values over whose jumps the stepper may carry on
NO_JUMP, MILD_JUMP, JUMP = range(3)  # what a surface value does at a stop


class Stops(NamedTuple):
    """The ``seconds`` on which steps must land, and the ``longest`` step."""

    seconds: Array
    is_output: Array
    jump: Array
    longest: float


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


def build_stops(
    outputs: Array, max_step: float | None, surfaces: Iterable[tuple[str, Surface]]
) -> Stops:
    """The outputs, and the hours at which a series of a named surface or source bends or jumps."""
    hours, longest = outputs[-1], np.inf
    bends, jumps, mild_jumps = [outputs], [np.zeros(0)], [np.zeros(0)]
    for place, surface in surfaces:
        for name, value in surface.given():
            if isinstance(value, Series):
                if value.hours[0] > 0 or value.hours[-1] < hours * (1 - 1e-12):
                    raise ValueError(
                        f"{name} of {place!r} is a {value!r}, but the run needs 0 to {hours:g}."
                    )
                corners, kind = value.hours, bends
                if value.stepped:
                    corners = value.hours[1:-1][np.diff(value.values) != 0]
                    kind = mild_jumps if name in MILD else jumps
                kind.append(corners[(corners > 0) & (corners < hours * (1 - 1e-10))])
            elif callable(value):
                longest = 1.0
    if max_step is not None:
        longest = checks.positive("max_step", max_step, "h")
    stops = np.unique(np.concatenate(bends + jumps + mild_jumps))
    stops = stops[np.diff(stops, append=np.inf) > 1e-11 * hours]
    is_output, jump = np.zeros(stops.size, dtype=bool), np.full(stops.size, NO_JUMP)
    is_output[stops.searchsorted(outputs)] = True
    jump[stops.searchsorted(np.concatenate(mild_jumps))] = MILD_JUMP
    jump[stops.searchsorted(np.concatenate(jumps))] = JUMP
    jump[-1] = NO_JUMP
    return Stops(3600 * stops, is_output, jump, 3600 * longest)
