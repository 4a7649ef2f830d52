"""What a release has offered still imports from where it was."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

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
