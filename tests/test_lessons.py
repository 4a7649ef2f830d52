"""Every notebook is a lesson: it has its parts, and hides no skipped check."""

import ast
import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from matplotlib.axes import Axes
from notebook_tools import NOTEBOOKS, run_notebook, run_solution, run_until, solutions

from masonry_lib.display import plots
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


@pytest.fixture
def figures(monkeypatch, tmp_path):
    """The figures that a notebook saves, by name. They are not drawn."""
    saved = {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MASONRY_OUT", raising=False)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setattr(Run, "figure", lambda _, name, figure, __: saved.update({name: figure}))
    return saved


def scale(figure, label):
    """The two ends of the one vertical axis or colour bar with that label."""
    (ends,) = (ax.get_ylim() for ax in figure.findobj(Axes) if ax.get_ylabel() == label)
    assert ends[0] < ends[1]
    return ends


def test_the_water_of_a_dry_cell_starts_from_0_in_notebook_06(figures):
    notebook = run_notebook("06", phi=0, elements=2)
    for figure in (figures["fig08_fields"], figures["nb06_steady_state"], notebook["live"]):
        assert scale(figure, plots.WATER)[0] == 0
    notebook["update"](0.6, 25)
    assert scale(notebook["live"], plots.WATER)[0] > 1


def test_the_scales_of_a_dry_cell_start_from_0_in_notebook_07(figures):
    dry = {"phis": [0], "t_ins": [30], "levels": [0]}
    materials = {"block_material": "modern brick", "mortar_material": "lime-cement mortar"}
    notebook = run_notebook("07", **dry, **materials)
    assert scale(notebook["live"], plots.WATER)[0] == 0
    whole = figures["fig09_humidity_and_temperature"].axes[0]
    low, high = whole.get_xlim()
    assert min(tick for tick in whole.get_xticks() if low <= tick <= high) == 0


@pytest.mark.parametrize("percent", [0, 97, 100])
def test_the_scale_of_a_uniform_humidity_stays_within_0_and_1_in_notebook_12(percent, figures):
    points = {"x": [-9, 0, 9, 9], "y": [0, 9, 0, 3], "RH [%]": percent}
    pd.DataFrame(points).to_csv("points.csv", index=False)
    run_until("origin", "12", humidity_file="points.csv")
    low, high = scale(figures["nb12_humidity"], plots.PHI)
    assert 0 <= low <= percent / 100 <= high <= 1 and high - low > 0.01


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_no_frosts_are_counted_from_0_in_notebook_13(figures):
    hours = pd.date_range("2024-06-01", periods=48, freq="h", name="time")
    pd.DataFrame({"t": 15, "phi": 0.6}, hours).to_csv("mild.csv")
    run_until("with_ice", "13", weather_file="mild.csv")
    assert scale(figures["nb13_freeze_thaw"], "number of frosts")[0] == 0


def test_the_humidity_of_the_sliders_stays_within_0_and_1_in_notebook_16(figures):
    notebook = run_notebook("16", phis=[0.5], t_ins=[30])
    for phi in (0, 1):
        notebook["update"](phi, 25)
        low, high = scale(notebook["live"], plots.PHI)
        assert low >= 0 and high <= 1
