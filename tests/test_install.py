"""The ways in: conda and Binder files, a wheel, and a git URL."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
import yaml
from notebook_tools import NOTEBOOKS
from packaging.requirements import Requirement

import masonry_lib as ml


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text())["project"]


@pytest.fixture
def source(root, tmp_path):
    """A copy of what the package and Binder are built from."""
    copy = tmp_path / "source"
    for name in ("masonry_lib", "notebooks", "binder"):
        shutil.copytree(root / name, copy / name, ignore=shutil.ignore_patterns("results", "__py*"))
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE", "environment.yml"):
        shutil.copy(root / name, copy)
    return copy


def installed(requirement, folder):
    """An environment with our package alone installed. It borrows this one's other packages."""
    venv.create(folder)
    python = folder / "bin/python"
    call(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", requirement)
    (next(folder.glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    (folder / "share").symlink_to(Path(sys.prefix, "share"))
    assert str(folder) in call(python, "-c", "import masonry_lib; print(masonry_lib)", cwd=folder)
    return folder / "bin"


def assert_it_is_whole(env, source):
    """Equal files need not be run again: nbval runs every notebook outside the checkout."""

    def files(folder):
        found = (path for path in folder.rglob("*.*") if path.suffix != ".pyc" and path.is_file())
        return {path.relative_to(folder): path.read_bytes() for path in found}

    notebooks = {Path("notebooks", path.name): path.read_bytes() for path in NOTEBOOKS.values()}
    (package,) = env.glob("lib/*/site-packages/masonry_lib")
    assert files(package) == files(source / "masonry_lib") | notebooks


def test_both_environment_files_agree_with_pyproject(root, project):
    text = (root / "environment.yml").read_text()
    assert text == (root / "binder/environment.yml").read_text()
    python, pip, *packages, nbval = yaml.safe_load(text)["dependencies"]
    assert nbval in project["optional-dependencies"]["test"]
    assert nbval.startswith("nbval")
    assert (python, pip) == ("python" + project["requires-python"].lstrip(">"), "pip")
    as_on_pypi = [name.replace("-base", "").replace("_", "-") for name in packages]
    assert as_on_pypi == project["dependencies"]


def test_every_dependency_is_pinned_within_its_range(root, project):
    pins = re.findall(r"^([\w.-]+)==(\S+)", (root / "constraints.txt").read_text(), re.MULTILINE)
    extras = [name for names in project["optional-dependencies"].values() for name in names]
    for wanted in map(Requirement, project["dependencies"] + extras):
        versions = [version for name, version in pins if name == wanted.name]
        assert versions or wanted.name == "masonry_lib", wanted
        assert all(version in wanted.specifier for version in versions)


def test_binder_uses_our_environment_and_post_build(source):
    dockerfile = call(sys.executable, "-m", "repo2docker", "--no-build", source)
    assert re.search(r"env update .*binder/environment.yml", dockerfile)
    assert "RUN ./binder/postBuild" in dockerfile
    assert "binder/start" in dockerfile


def test_a_wheel_is_whole_and_its_command_runs_in_any_folder(source, tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path, source)
    programs = installed(next(tmp_path.glob(f"*-{ml.__version__}-*.whl")), tmp_path / "env")
    assert_it_is_whole(tmp_path / "env", source)
    shutil.rmtree(source)

    call(programs / "masonry", "reproduce", "1", "--html", "--out", "mes résultats", cwd=tmp_path)
    made = ("notebooks/01_*.ipynb", "figures/fig01_*.png", "pages/01_*.html")
    assert all(list((tmp_path / "mes résultats").glob(pattern)) for pattern in made)

    wall = 'format = 1\nazimuth = 45\n[masonry]\nmaterial = "solid brick ZX"\nthickness = 0.38\n'
    (tmp_path / "wall.toml").write_text(wall)
    command = [programs / "masonry", "assess", "wall.toml"]
    assert b"solid brick ZC" in subprocess.run(command, cwd=tmp_path, capture_output=True).stderr


def test_a_git_url_installs_the_same_files(source, tmp_path, program):
    git = [
        program("git"),
        "-C",
        source,
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
    ]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Everything"]):
        call(*git, *command)
    installed(f"git+{source.as_uri()}", tmp_path / "env")
    assert_it_is_whole(tmp_path / "env", source)
