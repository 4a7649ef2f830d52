"""What a release has offered still imports from where it was."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import masonry_lib as ml
from masonry_lib._released import MOVED

LINES = Path(__file__).with_name("released_names.txt").read_text(encoding="utf-8").splitlines()
RELEASED = [line.split() for line in LINES if not line.startswith("#")]


def test_every_released_name_imports_from_where_it_was():
    assert len(RELEASED) > 150
    for module, *names in RELEASED:
        imported = importlib.import_module(module)
        assert [name for name in names if not hasattr(imported, name)] == [], module
    assert {f"masonry_lib.{name}" for name in MOVED} <= {module for module, *_ in RELEASED}


def test_a_moved_module_is_one_module_and_its_pickles_open():
    from masonry_lib.studies import wall
    from masonry_lib.walls import run

    assert wall is run and run.__name__ == "masonry_lib.walls.run"
    assert pickle.loads(b"cmasonry_lib.studies.wall\nwall_in_weather\n.") is ml.wall_in_weather


def test_the_command_runs_by_its_released_module():
    command = [sys.executable, "-m", "masonry_lib.cli", "reproduce", "99"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "NUMBER = '99' is not one of" in done.stderr


def test_a_start_on_the_released_mesh_keeps_that_mesh(year):
    layers = [(ml.SANDSTONE, 0.3), ml.Foil(2), (ml.MORTAR, 0.02)]
    x = ml.layered_mesh({"stone": 0.3, "mortar": 0.02}, finest=2e-3, growth=1.2).p[0]
    run = ml.wall_in_weather(layers, year[:24], t=10 * x).simulation
    assert np.unique(run.x[0]) == pytest.approx(x)
    assert run.t[0] == pytest.approx(10 * run.x[0])

    for earlier in (run, ml.wall_in_weather(layers, year[:24]).simulation):
        later = ml.wall_in_weather(layers, year[24:48], t=earlier.t[-1], phi=earlier.phi[-1])
        assert np.array_equal(later.simulation.x, earlier.x)
