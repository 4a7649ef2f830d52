"""The shape of the project: imports, committed notebooks, and the docs' examples and links."""

import ast
import importlib
import importlib.util
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from notebook_tools import NOTEBOOKS

import masonry_lib as ml

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
LEVELS = {
    "checks": 0, "notes": 0, "summary": 0, "progress": 0, "_imported": 0,
    "result": 0, "multigrid": 0,
    "cells": 1, "materials": 1, "parallel": 1, "time_steps": 1,
    "homogenization": 2, "transport": 2,
    "measurements": 3,
    "studies": 4, "walls": 4,
    "verification": 5, "files": 5, "assessment": 5,
    "display": 6,
    "options": 7,
    "command": 8,
}  # fmt: skip


def imports(path):
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    for path in set(ROOT.glob("masonry_lib/**/*.py")) - {ROOT / "masonry_lib/__init__.py"}:
        own = path.relative_to(ROOT).with_suffix("").parts[1]
        for top, part, *_ in (f"{name}.".split(".") for name in imports(path)):
            if top == "masonry_lib" and part != own:
                assert LEVELS[part] < LEVELS[own] or LEVELS[part] == 0, f"{path} imports {part}"


def test_the_solvers_load_no_plots_widgets_or_tables():
    code = (
        "import sys, masonry_lib as ml; ml.conductivity, ml.flux_test, ml.transport_matrix;"
        "print({'matplotlib', 'ipywidgets', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_verdict_loads_nothing_that_only_a_fit_needs():
    code = (
        "import sys, masonry_lib as ml; ml.assess, ml.read_wall_file;"
        "print({'scipy.stats', 'scipy.signal'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name in ml.__all__:
        assert getattr(ml, name) is not None
        assert re.search(rf"`{name}\b", manual), name


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_committed_notebook_has_run_from_top_to_bottom(number):
    cells = [c for c in nbformat.read(NOTEBOOKS[number], 4).cells if c.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any("injected-parameters" in cell.metadata.get("tags", ()) for cell in cells)


@pytest.mark.parametrize("page", [*PAGES, *NOTEBOOKS.values()], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(
        r"\]\((?!https?:)([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8")
    ):
        assert (page.parent / target).exists(), target


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```python" in p.read_text(encoding="utf-8")],
    ids=lambda page: page.name,
)
def test_the_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"`([\w.]+)`:\n\n```(?:csv|toml)\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, namespace)
        assert capsys.readouterr().out.splitlines() == re.findall(
            r"^print\(.*  # (.*)", code, re.MULTILINE
        )


def test_each_figure_of_the_paper_is_there_and_every_figure_has_its_numbers():
    numbered = [path.name[:5] for path in sorted(ROOT.glob("figures/fig*.png"))]
    assert numbered == [f"fig{n:02}" for n in range(1, 12)]
    assert all(path.with_suffix(".csv").is_file() for path in ROOT.glob("figures/*.png"))


def test_no_saved_table_holds_a_negative_zero():
    tables = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("figures/**/*.csv")}
    assert len(tables) > len(NOTEBOOKS)
    assert not [name for name, text in tables.items() if re.search(r"(?m)(^|,)-0\.?0*(,|$)", text)]
