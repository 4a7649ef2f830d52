"""Run a function over a grid of parameters."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager
from typing import Protocol

import joblib
import numpy as np
import pandas as pd
from joblib.parallel import get_active_backend

from .. import checks
from ..progress import progress_bar

MAX_CASES = 1_000_000

Case = dict[str, object]
Grid = Mapping[str, object] | Iterable[Mapping[str, object]]


class Client(Protocol):
    """What a sweep needs of a Dask client."""

    def as_current(self) -> AbstractContextManager[object]: ...


def sweep(
    function: Callable[..., object],
    grid: Grid,
    *,
    jobs: int | None = None,
    client: Client | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Call ``function(**case)`` for every combination in {name: values}, or every listed case.

    The table has a row a case, in order: its parameters, then its result (a dict gives a column
    a key, anything else the column "result"), then "error". A case that fails has its message
    there and in a warning, and the others are kept.

    ``jobs`` defaults to the CPUs that this process may use, which respects a container's limit.
    With a Dask ``client``, or inside ``joblib.parallel_config(backend="dask")``, the cluster
    runs the cases.
    """
    cases = _cases(grid)
    if client is not None:
        with client.as_current(), joblib.parallel_config(backend="dask"):
            return sweep(function, cases, jobs=jobs, progress=progress)
    if jobs is None:
        on_cluster = type(get_active_backend()[0]).__name__.startswith("Dask")
        workers = -1 if on_cluster else min(joblib.cpu_count(), len(cases))
    else:
        workers = checks.whole("jobs", jobs)

    outcomes: dict[int, Case] = {}
    with progress_bar(len(cases), "case", progress) as bar:

        def run(indices: Iterable[int]) -> None:
            calls = (joblib.delayed(_attempt)(function, index, cases[index]) for index in indices)
            for index, outcome in joblib.Parallel(workers, return_as="generator_unordered")(calls):
                outcomes[index] = outcome
                bar.update()

        while waiting := [index for index in range(len(cases)) if index not in outcomes]:
            try:
                run(waiting)
            except BrokenExecutor:
                # A worker died and took its neighbours along. Alone, only the culprit dies again.
                for index in [i for i in waiting if i not in outcomes][: 4 * abs(workers)]:
                    try:
                        run([index])
                    except BrokenExecutor:
                        outcomes[index] = {"error": "The worker died, perhaps for lack of memory."}

    table = pd.DataFrame([case | outcomes[index] for index, case in enumerate(cases)])
    table["error"] = table.pop("error")
    failed = table.index[table["error"] != ""]
    if len(failed):
        warnings.warn(
            f"{len(failed)} of {len(cases)} cases failed; see the column 'error'. "
            f"The first is {cases[failed[0]]}: {table['error'][failed[0]]}",
            stacklevel=2,
        )
    return table


def _attempt(function: Callable[..., object], index: int, case: Case) -> tuple[int, Case]:
    try:
        result = function(**case)
    except Exception as error:
        return index, {"error": f"{type(error).__name__}: {error}"}
    columns = result if isinstance(result, Mapping) else {"result": result}
    taken = {*case, "error"}
    renamed = {f"{key}_result" if key in taken else key: value for key, value in columns.items()}
    return index, renamed | {"error": ""}


def _axis(values: object) -> list[object]:
    return list(values) if np.iterable(values) and not np.isscalar(values) else [values]


def _cases(grid: Grid) -> list[Case]:
    if isinstance(grid, Mapping):
        axes = [_axis(values) for values in grid.values()]
        count = math.prod(map(len, axes))
        rows: Iterable[Mapping[str, object]] = (
            dict(zip(grid, row, strict=True)) for row in itertools.product(*axes)
        )
    else:
        rows = list(grid)
        count = len(rows)
        if not all(isinstance(row, Mapping) for row in rows):
            raise ValueError("grid must be {name: values}, or a list with a dict for each case.")
    if not 0 < count <= MAX_CASES:
        raise ValueError(f"grid has {count:,} cases; it needs from 1 to {MAX_CASES:,}.")
    cases = [dict(row) for row in rows]
    if any("error" in case for case in cases):
        raise ValueError("No parameter may be called 'error': that column reports failures.")
    return cases
