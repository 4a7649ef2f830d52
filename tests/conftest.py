import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from made_up import maritime_year

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")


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
def year():
    """Made-up weather, whose rain comes from 240°."""
    return maritime_year()


@pytest.fixture(scope="session")
def program():
    """Find a program on PATH. Without it a test is skipped, but in CI it fails."""

    def find(name, *other_names):
        path = next(filter(None, map(shutil.which, (name, *other_names))), None)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find
