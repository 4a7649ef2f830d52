"""Run a function over a grid of parameters."""

import itertools
import math
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import joblib
import numpy as np
import pandas as pd
from joblib.parallel import get_active_backend

from . import checks
from .progress import progress_bar

if TYPE_CHECKING:
    from distributed import Client

MAX_CASES = 1_000_000
WORKER_DIED = "The worker died, perhaps for lack of memory."

T = TypeVar("T")
Row = dict[str, object]  # a case's parameters, or its result
Call = Callable[[], tuple[int, Row]]
Grid = Mapping[str, object] | Iterable[Mapping[str, object]]


def sweep(
    function: Callable[..., object],
    grid: Grid,
    *,
    jobs: int | None = None,
    client: "Client | None" = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Call a function for every case of a grid of parameters, in parallel.

    If a case fails, the others are kept. A warning and the column "error" then tell of it.

    Parameters
    ----------
    function : callable
        The function, which gets each case's parameters as keyword arguments.
    grid : dict or list of dict
        A dict gives the values of each parameter by its name, and every combination is a case. A
        list gives the cases one by one.
    jobs : int, optional
        The number of processes. None takes all CPUs that this process may use, which respects a
        container's limit.
    client : distributed.Client, optional
        A Dask client, whose cluster then runs the cases. With None they run on this computer,
        unless the call is inside ``joblib.parallel_config(backend="dask")``.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        One row for each case, in order. The columns are the parameters, the result, and "error",
        which is empty if the case succeeded. A result that is a dict gives one column for each key.
        Any other result is in the column "result".

    Examples
    --------
    >>> import masonry_lib as ml
    >>> def chi_x(joint):
    ...     cell = ml.stack_bond(joint=joint)
    ...     return ml.conductivity(cell, {"block": 1.9, "mortar": 0.87}).tensor[0, 0]
    >>> table = ml.sweep(chi_x, {"joint": [0.01, 0.02]}, jobs=1, progress=False)
    >>> print(table["result"].round(2).tolist())
    [1.64, 1.48]
    """
    cases = _expand_grid(grid)
    workers = min(joblib.cpu_count(), len(cases)) if jobs is None else checks.whole("jobs", jobs)
    client = client or getattr(get_active_backend()[0], "client", None)
    is_remote = bool(client) or workers > 1
    calls = [partial(_run_case, function, k, case, is_remote) for k, case in enumerate(cases)]
    outcomes: dict[int, Row] = {}

    def run(indices: list[int]) -> bool:
        """Run these cases. Return False if a worker has died, which aborts the others too."""
        try:
            for index, outcome in _run_in_parallel({k: calls[k] for k in indices}, workers, client):
                outcomes[index] = outcome
                bar.update()
        except BrokenExecutor:
            return False
        return True

    with progress_bar(len(cases), "case", progress) as bar:
        waiting = list(range(len(cases)))
        while waiting and not run(waiting):
            # Rerun the cases that may have been under way one at a time, to find which one kills.
            suspects = [index for index in waiting if index not in outcomes][: 4 * workers]
            for index in suspects:
                if not run([index]):
                    outcomes[index] = {"error": WORKER_DIED}
            waiting = [index for index in waiting if index not in outcomes]

    table = pd.DataFrame([case | outcomes[index] for index, case in enumerate(cases)])
    table["error"] = table.pop("error")  # makes it the last column
    failed = table.index[table["error"] != ""]
    if len(failed):
        warnings.warn(
            f"{len(failed)} of {len(cases)} cases failed; see the column 'error'. "
            f"The first is {cases[failed[0]]}: {table['error'][failed[0]]}",
            stacklevel=2,
        )
    return table


def _run_in_parallel(
    calls: Mapping[int, Call], workers: int, client: "Client | None"
) -> Iterator[tuple[int, Row]]:
    """Yield the index and the outcome of each call as it finishes."""
    if not client:
        parallel = joblib.Parallel(workers, return_as="generator_unordered")
        yield from parallel(joblib.delayed(call)() for call in calls.values())
        return
    # joblib's own backend for Dask waits for ever for a case whose worker has died.
    from distributed import KilledWorker, as_completed

    # Each is one callable, so that Dask does not look for tasks of its own among the values.
    futures = {client.submit(call, pure=False): index for index, call in calls.items()}
    try:
        for future in as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except KilledWorker as error:
                raise BrokenExecutor from error
            except Exception as error:  # such as a value that the cluster cannot load
                yield futures[future], {"error": f"{type(error).__name__}: {error}"}
    finally:
        client.cancel(list(futures))


def _run_case(
    function: Callable[..., object], index: int, case: Row, is_remote: bool
) -> tuple[int, Row]:
    try:
        result = function(**case)
        if is_remote:  # a result that cannot be sent back must fail here, or joblib aborts all
            pickle.loads(pickle.dumps(joblib.wrap_non_picklable_objects([result])))
    except Exception as error:
        return index, {"error": f"{type(error).__name__}: {error}"}
    columns = result if isinstance(result, Mapping) else {"result": result}
    taken = {*case, "error"}
    renamed = {f"{key}_result" if key in taken else key: value for key, value in columns.items()}
    return index, renamed | {"error": ""}


def _limited_list(values: Iterable[T]) -> list[T]:
    """Make a list, but refuse a huge or endless iterable without going through it."""
    if isinstance(values, Sized):
        _check_count(len(values))
    listed = list(itertools.islice(values, MAX_CASES + 1))
    _check_count(len(listed))
    return listed


def _check_count(count: int) -> None:
    if not 0 < count <= MAX_CASES:
        amount = f"{count:,} or more" if count else "no"
        raise ValueError(f"grid has {amount} cases; it needs from 1 to {MAX_CASES:,}.")


def _expand_grid(grid: Grid) -> list[Row]:
    if isinstance(grid, Mapping):
        axes = [
            _limited_list(values) if np.iterable(values) and not np.isscalar(values) else [values]
            for values in grid.values()
        ]
        _check_count(math.prod(map(len, axes)))
        cases = [dict(zip(grid, row, strict=True)) for row in itertools.product(*axes)]
    else:
        rows = _limited_list(grid)
        if not all(isinstance(row, Mapping) for row in rows):
            raise ValueError("grid must be {name: values}, or a list with a dict for each case.")
        cases = [dict(row) for row in rows]
    if any("error" in case for case in cases):
        raise ValueError("No parameter may be called 'error': that column reports failures.")
    return cases
