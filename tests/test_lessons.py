"""Every notebook is a lesson: it has its parts, and hides no skipped check."""

import ast
import re
from pathlib import Path

import nbformat
import pytest
from notebook_tools import NOTEBOOKS, run_solution, solutions

from masonry_lib.display.run import Run, show

every_notebook = pytest.mark.parametrize("number", NOTEBOOKS)


def cells(number, kind):
    return [c.source for c in nbformat.read(NOTEBOOKS[number], 4).cells if c.cell_type == kind]


def nodes(number, kinds):
    tree = ast.parse("\n".join(cells(number, "code") + solutions(number)))
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


@every_notebook
def test_it_opens_with_its_question_and_ends_with_findings_and_exercises(number):
    opening, *rest = cells(number, "markdown")
    assert "?**" in opening and "**In the paper:**" in opening and "**You will learn**" in opening
    assert rest[-2].startswith("## What we found") and rest[-1].startswith("## Exercises")


@every_notebook
def test_each_solution_checks_its_answer(number):
    """nbval runs them: see for_nbval.py."""
    assert len(solutions(number)) in (2, 3)
    assert all("assert " in solution for solution in solutions(number))


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ("assert chi > 0", "shows nothing"),
        ("run.checks('χ', False)", "shows nothing"),
        ("print(chi); run.checks('χ', False)", "skips a check"),
        ("chi = 2.0; print(chi)", "changes the notebook's chi"),
        ("laws['b = 0'] = 0; print(laws)", "changes the notebook's laws"),
    ],
)
def test_a_solution_that_is_mute_or_spoils_the_notebook_fails(code, fault, tmp_path):
    notebook = {"chi": 1.9, "laws": {}, "run": Run("03", {"out": tmp_path})}
    with pytest.raises(AssertionError, match=fault):
        run_solution(code, notebook)


def test_a_solution_may_show_a_table_and_leaves_nothing_for_the_next():
    notebook = {"chi": 1.9, "show": show}
    assert "3.8" in run_solution("twice = 2 * chi; show({'χ': [twice]})", notebook)
    assert notebook == {"chi": 1.9, "show": show}


@every_notebook
def test_no_check_is_skipped_unseen(number):
    for check in nodes(number, ast.Assert):
        assert " or " not in ast.unparse(check.test)
    for branch in nodes(number, ast.If):
        if any(isinstance(inner, ast.Assert) for inner in ast.walk(branch)):
            otherwise = "".join(map(ast.unparse, branch.orelse))
            assert "run.checks(" in ast.unparse(branch.test) or "Skipped" in otherwise


def test_a_skipped_check_says_so(tmp_path, capsys):
    run = Run("03", {"out": tmp_path})
    assert run.checks("Table 2", True) and not capsys.readouterr().out
    assert not run.checks("Table 2", False)
    assert capsys.readouterr().out.startswith("Skipped: the check of Table 2")


@every_notebook
def test_the_manual_lists_every_name_that_it_imports(number):
    manual = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")
    for line in nodes(number, ast.ImportFrom):
        if line.module.startswith("masonry_lib"):
            for name in line.names:
                assert re.search(rf"`([\w.]+\.)?{name.name}`", manual), name.name
