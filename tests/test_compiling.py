"""The compiled code's cache, and stopping a run."""

import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

import masonry_lib as ml

# A small stand-in for the solver, which takes the same way through the cache.
PROGRAM = """
import pathlib, sys
from masonry_lib.materials import water

if "edit" in sys.argv:
    path = pathlib.Path(water.__file__)
    path.write_text(path.read_text().replace("DENSITY = 1000.0", "DENSITY = 7.0"))

from masonry_lib.transport.solver.compiling import machine_code
from masonry_lib.transport.surfaces import Conditions

def entry(x):
    return x * water.DENSITY

(compiled,) = machine_code([entry], Conditions, 2.0)
print(compiled(2.0), len(compiled.stats.cache_hits))
"""


@pytest.fixture
def start(root, tmp_path):
    """Start the program on a copy of the library, with a cache of its own."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(root / "masonry_lib", tmp_path / "site/masonry_lib", ignore=ignored)
    (tmp_path / "site/program.py").write_text(PROGRAM)

    def started(*words, cache=tmp_path / "cache"):
        env = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(
            [sys.executable, tmp_path / "site/program.py", *words], env=env, **pipes
        )

    return started


def outcome(process):
    """The result, whether it came from the cache, and whether compiling was announced."""
    out, err = process.communicate()
    assert process.returncode == 0, err
    return float(out.split()[0]), bool(int(out.split()[1])), "Compiling the solver" in err


def test_parallel_workers_compile_once_and_write_nothing_into_the_library(start, tmp_path):
    before = sorted((tmp_path / "site").rglob("*"))
    outcomes = sorted(map(outcome, [start() for _ in range(3)]))
    assert outcomes == [(2000, False, True), (2000, True, False), (2000, True, False)]
    assert sorted((tmp_path / "site").rglob("*")) == before


def test_an_edit_in_another_file_never_runs_stale_code(start):
    assert outcome(start()) == (2000, False, True)
    assert outcome(start("edit")) == (2000, False, True)  # it had imported the old value
    assert outcome(start()) == (14, False, True)


def test_a_damaged_cache_is_written_anew(start, tmp_path):
    outcome(start())
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(b"damaged")
    assert outcome(start()) == (2000, False, True)
    assert outcome(start()) == (2000, True, False)


def test_without_a_place_for_the_cache_it_still_runs(start, tmp_path):
    assert outcome(start(cache=tmp_path / "site/program.py/cache")) == (2000, False, True)


def test_ctrl_c_ends_a_run_and_its_thread():
    slab = ml.layered_mesh({"slab": 0.1})
    ml.simulate(slab, ml.SANDSTONE, t=20, phi=0.5, hours=1)
    before = set(threading.enumerate())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):  # a billion steps
            ml.simulate(slab, ml.SANDSTONE, t=20, phi=0.5, hours=1e6, max_step=1e-3, progress=False)
    finally:
        signal.signal(signal.SIGINT, previous)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def test_an_error_in_a_users_function_arrives_as_it_is():
    air = ml.Air(lambda hours: 20 / (hours < 3), 0.5)
    with pytest.raises(ZeroDivisionError):
        ml.simulate(ml.layered_mesh({"a": 0.1}), ml.MORTAR, {"left": air}, t=20, phi=0.5, hours=5)
