"""The library's two parts and its layers: who may import whom, and what is loaded for a job."""

import ast
import importlib.util
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import nbformat
import pytest
from notebook_tools import NOTEBOOKS

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts[1:]).removesuffix(".__init__"): path
    for path in ROOT.glob("masonry_lib/**/*.py")
    if path != ROOT / "masonry_lib/__init__.py"
}
LEVELS = {
    "checks": 0, "notes": 0, "summary": 0, "progress": 0, "_imported": 0, "result": 0,
    "multigrid": 0,
    "cells": 1, "materials": 1, "parallel": 1, "time_steps": 1,
    "homogenization": 2, "transport": 2,
    "measurements": 3,
    "studies": 4, "walls": 4,
    "verification": 5, "files": 5, "assessment": 5,
    "display": 6,
    "options": 7,
    "command": 8,
}  # fmt: skip
# The paper's part is the library without these. Of `files` it has only the notebooks' writers.
YOUR_WALL = re.compile(
    r"(walls|assessment|measurements|options|command|display\.(walls|judged|details|fits|prose)"
    r"|files(?!(\.(saving|numbers|rounding|meshes(\.decks|\.fields)?))?$))\b"
)


def imported_by(module):
    """The library's modules that a file imports anywhere, within a function or for typing too."""
    package, names = ".".join(FILES[module].relative_to(ROOT).parent.parts), set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                whole = f"{source}.{alias.name}"
                names.add(whole if whole.removeprefix("masonry_lib.") in FILES else source)
    return {name.removeprefix("masonry_lib.") for name in names if name.startswith("masonry_lib.")}


IMPORTS = {module: imported_by(module) for module in FILES}


def loaded_by(code):
    """The names of the modules that a new Python has loaded after some code."""
    code = f"import sys, masonry_lib as ml\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def lines_in(modules):
    return sum(FILES[module].read_text(encoding="utf-8").count("\n") for module in modules)


def test_folders_import_only_from_lower_ones():
    for module, imported in IMPORTS.items():
        own = module.partition(".")[0]
        for other in {name.partition(".")[0] for name in imported} - {own}:
            assert LEVELS[other] < LEVELS[own] or LEVELS[other] == 0, f"{module} imports {other}"


@pytest.mark.parametrize("depth", [2, 3], ids=["subfolders", "files"])
def test_nothing_imports_in_a_circle(depth):
    graph = {}
    for module, imported in IMPORTS.items():
        node, *others = (".".join(name.split(".")[:depth]) for name in (module, *imported))
        graph.setdefault(node, set()).update(set(others) - {node})
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 100


def test_the_papers_part_imports_nothing_of_the_other():
    paper = [module for module in FILES if not YOUR_WALL.match(module)]
    assert {"cells.cell", "transport.simulation", "display.run", "files.saving"} <= set(paper)
    assert [(k, name) for k in paper for name in IMPORTS[k] if YOUR_WALL.match(name)] == []


def test_the_papers_notebooks_load_only_the_papers_part():
    """A reader is called only if the user gives a file. `make bench ONLY=size` runs them whole."""
    code = []
    for number in range(9):
        for cell in nbformat.read(NOTEBOOKS[f"{number:02}"], 4).cells:
            if cell.cell_type == "code":
                code += re.findall(r"^from masonry_lib.*|\bml\.(?!read_)\w+", cell.source, re.M)
    prefix = "masonry_lib."
    loaded = [k.removeprefix(prefix) for k in loaded_by("\n".join(code)) if k.startswith(prefix)]
    assert "studies.flux_test" in loaded and not list(filter(YOUR_WALL.match, loaded))


def test_the_readme_gives_the_size_of_each_part():
    text = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    stated = re.search(r"paper's part has ([\d,]+) lines.*? other part has ([\d,]+)", text).groups()
    other = list(filter(YOUR_WALL.match, FILES))
    counted = lines_in(FILES.keys() - other), lines_in(other)
    assert [int(size.replace(",", "")) for size in stated] == pytest.approx(counted, rel=0.03)


def test_the_solvers_load_no_plots_widgets_or_tables():
    loaded = loaded_by("ml.conductivity, ml.flux_test, ml.transport_matrix")
    assert not loaded & {"matplotlib", "ipywidgets", "pandas"}


def test_a_verdict_loads_nothing_that_only_a_fit_needs():
    assert not loaded_by("ml.assess, ml.read_wall_file") & {"scipy.stats", "scipy.signal"}
    assert "masonry_lib.measurements" not in loaded_by("ml.assess")
