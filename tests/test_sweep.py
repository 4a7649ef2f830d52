"""Sweeps over a grid, on this machine and on a Dask cluster."""

import itertools
import os
import sys
import threading

import joblib
import pytest

import masonry_lib as ml
from masonry_lib.progress import progress_bar


def test_rows_keep_the_grids_order_and_a_failure_loses_nothing_else():
    with pytest.warns(UserWarning, match="2 of 6 cases failed"):
        table = ml.sweep(lambda a, b: {"ratio": a / b}, {"a": [1, 2], "b": [1, 0, 4]}, jobs=2)
    assert table["ratio"].dropna().tolist() == [1, 0.25, 2, 0.5]
    assert table["error"].str.startswith("ZeroDivisionError").tolist() == [False, True, False] * 2


def test_a_worker_that_dies_loses_only_its_own_case():
    with pytest.warns(UserWarning, match="1 of 4 cases failed"):
        table = ml.sweep(lambda n: os._exit(1) if n == 2 else n, {"n": range(4)}, jobs=2)
    assert table["result"].dropna().tolist() == [0, 1, 3]


class NoNumber:
    def __reduce__(self):
        return int, ("x",)


class Unloadable(Exception):
    def __init__(self, first, second):
        super().__init__(first)


@pytest.mark.parametrize("make", [threading.Lock, lambda: Unloadable(1, 2)])
def test_a_result_that_cannot_be_sent_back_loses_only_its_own_case(make):
    with pytest.warns(UserWarning, match="1 of 4 cases failed.*TypeError"):
        table = ml.sweep(lambda n: make() if n == 2 else lambda: n, {"n": range(4)}, jobs=2)
    assert [result() for result in table["result"].dropna()] == [0, 1, 3]


def test_a_limit_of_one_cpu_starts_no_worker(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # joblib reads a container's quota beside this
    assert set(ml.sweep(lambda n: os.getpid(), {"n": range(4)})["result"]) == {os.getpid()}


def test_the_same_call_runs_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")

    def point(phi):
        run = ml.flux_test(ml.stack_bond(), {"block": ml.SANDSTONE, "mortar": ml.MORTAR}, phi)
        return {"chi_hom": run.chi_hom, "pid": os.getpid()}

    grid = {"phi": [0.2, 60, 0.9]}
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        with pytest.warns(UserWarning, match="did you mean 0.6"):
            there, here = ml.sweep(point, grid, client=client), ml.sweep(point, grid, jobs=1)
        with pytest.warns(UserWarning, match="1 of 2 cases failed"):
            unsendable = ml.sweep(lambda n: 7, [{"n": NoNumber()}, {"n": 1}], client=client)
        assert unsendable["result"][1] == 7
        assert set(there["pid"].dropna()) <= set(client.run(os.getpid).values())
    assert there["chi_hom"].dropna().tolist() == pytest.approx(here["chi_hom"].dropna().tolist())


@pytest.mark.parametrize(
    "grid",
    [
        {"a": []},
        dict.fromkeys("abc", range(1000)),
        {"a": range(10**9)},
        {"a": itertools.count()},
        itertools.repeat({"a": 1}),
    ],
)
def test_an_empty_or_huge_grid_is_refused(grid):
    with pytest.raises(ValueError, match="it needs from 1 to"):
        ml.sweep(dict, grid)


def test_a_dask_worker_that_dies_loses_only_its_own_case():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(**options, scheduler_kwargs={"allowed_failures": 0}) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
        pytest.warns(UserWarning, match="1 of 4 cases failed.*worker died"),
    ):
        table = ml.sweep(lambda n: os._exit(1) if n == 2 else n, {"n": range(4)})
    assert table["result"].dropna().tolist() == [0, 1, 3]


def test_a_worker_draws_no_bar_over_that_of_the_sweep(monkeypatch):
    monkeypatch.setenv("JPY_SESSION_NAME", "watched.ipynb")

    def is_hidden(total):
        with progress_bar(total, "h", wanted=True) as bar:
            return bar.disable

    assert not is_hidden(1)
    assert ml.sweep(is_hidden, {"total": [1, 2]}, jobs=2, progress=False)["result"].all()


def test_progress_goes_to_a_log_as_whole_lines(monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr("masonry_lib.progress.DELAY", 0)
    monkeypatch.setattr("masonry_lib.progress.LINE_EVERY", 0)
    ml.sweep(lambda x: x, {"x": [1, 2]}, jobs=1)
    lines = [line.partition(", after")[0] for line in capsys.readouterr().err.split("\n")]
    assert lines == [*(f"Progress: {done}/2 [case]" for done in range(3)), ""]
