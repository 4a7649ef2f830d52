"""The shape of the project: committed notebooks, and the manual's parts, examples and links."""

import re
from pathlib import Path

import nbformat
import pytest
from notebook_tools import NOTEBOOKS
from parts import PARTS

import masonry_lib as ml

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]


def split_at(heading, text):
    """{title: the text up to the next title}, for a pattern whose one group is the title."""
    _, *pieces = re.split(heading, text, flags=re.MULTILINE)
    return dict(zip(pieces[::2], pieces[1::2], strict=True))


def numbers_in(text):
    """The numbers that a text such as "00 to 02, and 10" names."""
    numbers = []
    for first, last in re.findall(r"(\d\d)(?: to (\d\d))?", text):
        numbers += range(int(first), int(last or first) + 1)
    return tuple(numbers)


@pytest.mark.quick
def test_each_page_and_each_notebook_is_in_one_part():
    pages = [ROOT / f"{page}.md" for part in PARTS.values() for page in part.pages]
    assert sorted([README, *pages]) == sorted(PAGES)
    numbers = [f"{number:02}" for part in PARTS.values() for number in part.notebooks]
    assert sorted(numbers) == sorted(NOTEBOOKS)


@pytest.mark.quick
def test_the_readme_s_table_has_the_parts_of_the_site():
    table = split_at(r"^## (.*)", README.read_text(encoding="utf-8"))["The manual"]
    listed = []
    for title, rows in split_at(r"^\| \*\*(.*?)\*\*", table).items():
        pages = tuple(re.findall(r"\]\((\S+?)\.md\)", rows))
        listed.append((title, (pages, numbers_in(rows.splitlines()[0]))))
    assert listed == list(PARTS.items())


@pytest.mark.quick
def test_the_index_in_notebook_00_has_the_parts_of_the_site():
    text = "\n".join(cell.source for cell in nbformat.read(NOTEBOOKS["00"], 4).cells)
    index = split_at(r"^## (.*)", text)["All notebooks"]
    listed = []
    for title, rows in split_at(r"^### (.*)", index).items():
        listed.append((title, [int(number) for number in re.findall(r"\]\((\d\d)_", rows)]))
    others = [(title, [n for n in part.notebooks if n != 0]) for title, part in PARTS.items()]
    assert listed == others


@pytest.mark.quick
def test_the_readme_shows_the_weak_form_that_notebook_06_solves():
    forms = re.search(r"@LinearForm.*?(?=\n```)", README.read_text(encoding="utf-8"), re.DOTALL)[0]
    cells = nbformat.read(NOTEBOOKS["06"], 4).cells
    assert forms in [cell.source for cell in cells if cell.cell_type == "code"]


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
    [
        pytest.param(page, marks=[pytest.mark.quick] if page == README else [])
        for page in PAGES
        if "```python" in page.read_text(encoding="utf-8")
    ],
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
