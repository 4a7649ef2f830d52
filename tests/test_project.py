"""The shape of the project: committed notebooks, and the docs' examples and links."""

import re
from pathlib import Path

import nbformat
import pytest
from notebook_tools import NOTEBOOKS

import masonry_lib as ml

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]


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
