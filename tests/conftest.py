import functools
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from made_up import maritime_year

from masonry_lib.files.weather import example
from masonry_lib.files.weather.reading import read_weather
from masonry_lib.notes import warnings_suppressed

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")
# Dask's profiler can deadlock Python 3.11: https://github.com/python/cpython/issues/106883
os.environ["DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED"] = "False"


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared(root):
    """Other people's data, which is kept beside the project and not in it."""
    folder = root.parent / "shared"
    if not (folder / "walls").is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return folder


@pytest.fixture(scope="session")
def aachen(shared):
    """A typical year of real weather, whose rain comes from 235°."""
    with warnings_suppressed():
        return read_weather(shared / "weather/DEU_NW_Aachen.105010_TMYx.epw")


@pytest.fixture(scope="session")
def year():
    """Made-up weather, whose rain comes from 240°."""
    return maritime_year()


@pytest.fixture(scope="session", autouse=True)
def example_file_read_once():
    """Every wall file without weather reads it, and each read takes as long as a verdict."""
    read = functools.cache(example.read_weather)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(example, "read_weather", lambda *a, **options: read(*a, **options).copy())
        yield


@pytest.fixture(scope="session")
def program():
    """Find a program on PATH. Without it a test is skipped, but in CI it fails."""

    def find(name, *other_names):
        path = next(filter(None, map(shutil.which, (name, *other_names))), None)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """An empty checkout, on whose notebooks the command works when it is called in this process."""
    from masonry_lib.command import cli

    folder = tmp_path.resolve() / "clone"
    (folder / "notebooks").mkdir(parents=True)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(cli, "NOTEBOOKS", folder / "notebooks")
    monkeypatch.setattr(cli, "_stop_on_signals", lambda: None)
    return folder
