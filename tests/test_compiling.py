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

from numba.core import caching

if "full" in sys.argv:
    caching.Cache.save_overload = lambda *_: pathlib.Path(__file__, "no room").touch()

def entry(x):
    return x * water.DENSITY

def second(x):  # the solver, too, has two
    return x

compiled, _ = machine_code([entry, second], Conditions, 2.0)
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
    (code,) = (tmp_path / "cache").rglob("*entry*.nbc")
    whole = code.read_bytes()
    at = whole.index(b"\x7fELF") + 64 if b"\x7fELF" in whole else len(whole) // 2
    code.write_bytes(whole[:at] + bytes(len(whole[at : at + 512])) + whole[at + 512 :])
    assert outcome(start()) == (2000, False, True)  # it still unpickles, and Numba would run it
    next((tmp_path / "cache").rglob("*.nbi")).unlink()
    assert outcome(start()) == (2000, False, True)
    assert outcome(start()) == (2000, True, False)


def test_a_cache_that_cannot_be_written_is_told_of(start):
    out, err = start("full").communicate()
    assert out.split() == ["2000.0", "0"] and "could not be kept" in err
    assert "only once" in start().communicate()[1]


def test_without_a_place_for_the_cache_it_still_runs(start, tmp_path):
    assert outcome(start(cache=tmp_path / "site/program.py/cache")) == (2000, False, True)


def test_ctrl_c_ends_a_run_and_its_thread():
    slab = ml.layered_mesh({"slab": 0.1})
    ml.simulate(slab, ml.SANDSTONE, t=20, phi=0.5, hours=1)
    before = set(threading.enumerate())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):  # fifty million steps
            ml.simulate(slab, ml.SANDSTONE, t=20, phi=0.5, hours=5e4, max_step=1e-3, progress=False)
    finally:
        signal.signal(signal.SIGINT, previous)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def test_a_run_loads_no_other_model_and_no_interfaces():
    code = (
        "import sys, masonry_lib as ml;"
        "ml.simulate(ml.layered_mesh({'a': 0.1}), ml.MORTAR, t=20, phi=0.5, hours=1);"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "masonry_lib.transport.models.kunzel" in loaded
    assert "masonry_lib.transport.models.lewis_schrefler" not in loaded
    assert "masonry_lib.transport.interfaces" not in loaded


def test_an_error_in_a_users_function_arrives_as_it_is():
    air = ml.Air(lambda hours: 20 / (hours < 3), 0.5)
    with pytest.raises(ZeroDivisionError):
        ml.simulate(ml.layered_mesh({"a": 0.1}), ml.MORTAR, {"left": air}, t=20, phi=0.5, hours=5)


PLAIN = """
import sys, masonry_lib as ml
from masonry_lib.transport.solver import multigrid

seen = set()
sys.setprofile(lambda frame, *_: seen.add(frame.f_code.co_name))  # as a debugger would see it
ml.simulate(ml.layered_mesh({"a": 0.002}), ml.MORTAR, t=5, phi=0.8, hours=0.01)
sys.setprofile(None)
print({"march", "newton", "edge_flux"} <= seen)

mesh = ml.layered_mesh({"a": 0.02, "b": 0.01}, finest=0.004)
rain = ml.Series([0, 0.5, 1], [1e-4, 0], stepped=True)
sides = {"left": ml.Air(lambda hours: 5 - hours, 0.9, rain=rain), "right": ml.Held(20, 0.5)}
for model in ("kunzel", "lewis-schrefler", "kunzel"):
    run = ml.simulate(
        mesh, ml.SANDSTONE, sides, t=15, phi=0.6, hours=1, model=model, tolerance=0.01,
        interfaces={("a", "b"): ml.Foil(1)},
    )
    print(*run.t[-1], *run.phi[-1], run.water[-1])
    if model != "kunzel":
        multigrid._is_wide, multigrid.COARSEST = lambda _: True, 4
"""


def test_without_the_compiler_the_same_models_run_in_plain_python():
    compiled, plain = (
        subprocess.check_output(
            [sys.executable, "-W", "error::RuntimeWarning", "-c", PLAIN],
            env=os.environ | {"NUMBA_DISABLE_JIT": flag},
            text=True,
        ).split()
        for flag in "01"
    )
    assert (compiled[0], plain[0]) == ("False", "True")
    assert list(map(float, plain[1:])) == pytest.approx(list(map(float, compiled[1:])), rel=1e-5)
