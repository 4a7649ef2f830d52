"""Timing, and peak memory in a process of its own."""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import psutil
from joblib.externals.loky import ProcessPoolExecutor

Run = Callable[[], object]


class Row(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool = True


def timed(function: Callable[[], Any], repeat: int = 3) -> tuple[float, Any]:
    """The least seconds of some calls, and the result."""
    seconds = []
    for _ in range(repeat):
        began = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def in_turn(*runs: Run, repeat: int) -> list[float]:
    """The least seconds of each, taken in turn so that all see the machine in the same state."""
    rounds = [[timed(run, 1)[0] for run in runs] for _ in range(repeat)]
    return [min(seconds) for seconds in zip(*rounds, strict=True)]


def apart(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """The result, and the MB of a new process before the call and at its peak."""
    with ProcessPoolExecutor(1) as process:
        return process.submit(_with_memory, function, arguments).result()


def _with_memory(function: Callable[..., Any], arguments: tuple) -> tuple[Any, float, float]:
    before = psutil.Process().memory_info().rss
    result = function(*arguments)
    if sys.platform == "linux":  # there, getrusage would include the parent's peak
        with open("/proc/self/status") as status:
            peak = 1024 * next(int(line.split()[1]) for line in status if "VmHWM" in line)
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, before / 1e6, peak / 1e6


def versus(ours: float, theirs: float, peer: str) -> str:
    return f"{ours:.3g} s; {peer} {theirs:.3g} s: {theirs / ours:.1f}× its speed"
