"""``masonry assess``, and its report in a real browser."""

import re
import subprocess
import sys
import warnings
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import pytest
from jupyterlab_tools import QUIET
from made_up import maritime_table
from notebook_tools import run_notebook

from masonry_lib.command import cli
from masonry_lib.display import prose
from masonry_lib.options import trials

NAME = "<img src=x onerror=alert(1)> $a$ *b* ⟦0⟧ {c}"
BRICK = r"<script>b</script> $\frac$"
WALL = f"""format = 1
name = '{NAME}'
azimuth = 240
materials = ["mine.csv"]

[masonry]
block_material = '{BRICK}'
mortar_material = "lime-cement mortar"
mortar_share = 0
thickness = 0.25

[[inside]]
material = "mineral wool"
thickness = 0.08
new = true

[weather]
file = "site.csv"
latitude = 51
longitude = 0
utc_offset = 0
"""
WOOL = '[[inside]]\nmaterial = "mineral wool"\nthickness = 0.08\nnew = true\n'
SHORT = ["-p", "thicknesses", "[0.04]", "-p", "samples", "8"]


@pytest.fixture
def wall(tmp_path, monkeypatch):
    maritime_table().to_csv(tmp_path / "site.csv")
    columns = "name,kind,density,c,lambda,b,mu,w_f,w_80,A"
    (tmp_path / "mine.csv").write_text(f"{columns}\n{BRICK},brick,1985,836,0.9,8,23,188,3,0.18\n")
    (tmp_path / "<i>wall.toml").write_text(WALL, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "_stop_on_signals", lambda: None)
    return "<i>wall.toml"


@pytest.fixture
def report(wall, monkeypatch):
    """A function that runs the notebook with one system, and gives its variables, text and HTML."""

    def run(wall_text, system, **parameters):
        Path("mine.toml").write_text(wall_text, encoding="utf-8")
        shown = []
        monkeypatch.setattr(prose, "display", lambda bundle, raw: shown.append(bundle))
        monkeypatch.setattr(trials, "SYSTEMS", {system: trials.SYSTEMS[system]})
        monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
        monkeypatch.delenv("MASONRY_OUT", raising=False)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            names = run_notebook("19", wall_file="mine.toml", **parameters)
        text, html = ("\n".join(b[kind] for b in shown) for kind in ("text/plain", "text/html"))
        return names, text, html

    return run


def feet_of_pages(pdftohtml, pdf):
    """The last line on each page above its number, or nothing if that is a picture."""
    xml = subprocess.check_output([pdftohtml, "-xml", "-stdout", pdf])
    for page in ElementTree.fromstring(xml).iter("page"):
        parts = sorted(page.findall("*[@top]"), key=lambda part: int(part.get("top")))
        yield from ("".join(part.itertext()) for part in parts[-2:-1])


def test_the_report_is_in_order_offline_and_keeps_names_as_text(wall, program, tmp_path):
    from playwright.sync_api import sync_playwright

    notebook = nbformat.read(cli.REPORT, 4)  # nbval runs it with every system
    notebook.cells[1].source += "\nfrom masonry_lib.options import trials\n"
    notebook.cells[1].source += "trials.SYSTEMS = dict(list(trials.SYSTEMS.items())[:1])"
    nbformat.write(notebook, "mine.ipynb")
    command = [sys.executable, "-m", "masonry_lib.command.cli", "assess", wall, *SHORT]
    command += [
        "--notebook",
        "mine.ipynb",
        "-p",
        "other_faces",
        "60",
        "-p",
        "client",
        "<b>The mill",
    ]
    done = subprocess.run([*command, "--report", "mill.html"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "fail, where an exposure to 40%" in done.stdout and NAME in done.stdout
    assert done.stdout.count("Verdict") == 1 and "Step 4 of 4" in done.stdout

    with sync_playwright() as playwright:
        chromium, asked = program("chromium", "google-chrome"), []
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.on("request", lambda request: asked.append(request.url))
        page.goto((tmp_path / "mill.html").as_uri())
        words = page.inner_text("body")
        in_order = [
            NAME, "Client", "<b>The mill", "Author", f"{date.today():%Y-%m}", "Recommendation",
            "faces south-west", "The proposed wall fails", "and a water repellent",
            "leaks in the outer face",
            "needs rain protection", "faces north-east", "we recommend 40 mm of calcium silicate.",
            "8 variants pass", "to scale", "today", "Which insulation", "water over the year",
            "what to do first", "rain leak", "Inputs", wall, "The materials", "What was not judged",
            "masonry_lib 0.",
        ]  # fmt: skip
        at = 0
        for part in in_order:
            at = words.index(part, at)
        assert page.title() == NAME and BRICK in words
        assert words.count("Water freezes by") == words.count("damp already") == 1
        assert "You will learn" not in words and "ml.assess(" not in words
        assert not re.search("decrement|delay|not shown to pass|https:|Progress", words)
        assumptions = page.locator("li").all_inner_texts()
        assert len(set(assumptions)) >= len(assumptions) - 1  # two faces may save as much heat
        assert page.locator("script, b, i, [onerror]").count() == 0
        pictures = page.locator("img")
        assert pictures.evaluate_all("all => all.filter(i => i.naturalWidth).length") == 3

        page.emulate_media(media="print")
        page.set_viewport_size({"width": 672, "height": 900})  # A4, less its margins
        assert page.evaluate("document.documentElement.scrollWidth") == 672
        assert b"/MediaBox [0 0 594." in page.pdf(prefer_css_page_size=True)
        headings = page.locator("h2, h3").all_inner_texts()
        for shift in range(0, 260, 20):  # in mm, so that each heading comes near a page's foot
            page.evaluate("mm => document.body.style.paddingTop = `${mm}mm`", shift)
            page.pdf(path="mill.pdf", prefer_css_page_size=True)
            assert not set(feet_of_pages(program("pdftohtml"), "mill.pdf")) & set(headings), shift
    assert len([url for url in asked if not url.startswith("data:")]) == 1


def test_a_failed_run_of_ones_own_notebook_leaves_the_earlier_report(wall, tmp_path, capsys):
    notebook = nbformat.read(cli.REPORT, 4)
    notebook.cells[1].source = "raise ValueError('my slip')"
    nbformat.write(notebook, "mine.ipynb")
    (tmp_path / "mill.html").write_text("earlier")
    before = set(tmp_path.iterdir())
    assert cli.main(["assess", wall, "--report", "mill.html", "--notebook", "mine.ipynb"]) == 1
    assert "my slip" in capsys.readouterr().err
    assert (tmp_path / "mill.html").read_text() == "earlier" and set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--report", "mill.pdf"], "print it from a browser"),
        (["--report", "site.csv"], "must end in .html"),
        (["--report", "."], "is a folder"),
        (["-p", "samples", "8"], "Give --report"),
        (["--report", "a.html", "-p", "sample", "8"], "Did you mean 'samples'"),
        (["--report", "a.html", "--notebook", "absent.ipynb"], "absent.ipynb"),
    ],
)
def test_a_slip_is_named_before_any_run(arguments, words, wall, capsys):
    assert cli.main(["assess", wall, *arguments]) == 1
    printed = capsys.readouterr()
    assert words in printed.err and not printed.out


def test_a_detail_enters_the_report_and_limits_what_it_recommends(report, tmp_path):
    text = WALL.replace("azimuth = 240", "azimuth = 60").replace(
        WOOL,
        "[[window_reveal]]\nname = '<b>bay'\n",
    )
    text += "rain_exposure = 0\n"
    _, _, page = report(text, "mineral foam", thicknesses=[0.04], samples=0, out="bay")
    for words in (
        "Do not insulate it inside yet.",
        "At the &lt;b&gt;bay, with 40 mm of mineral foam, the surface in the room gets too cold.",
        "mm of insulation on the reveal and a window frame",
        "The &lt;b&gt;bay ",
        "At the &lt;b&gt;bay: ",
        "No other thermal bridge is judged than these",
    ):
        assert words in page
    assert "<b>" not in page and (tmp_path / "bay/figures/nb19_detail_1.png").exists()


def test_the_report_tells_measured_inputs_from_assumed_ones(report, tmp_path):
    (tmp_path / "<b>.csv").write_text("time [min],mass [g]\n0,0\n1,23\n4,46\n9,70\n16,93\n")
    measured = "[[measured]]\nof = 'brick'\nuptake = '<b>.csv'\narea = 0.03\n"
    measured += "[[measured]]\nrain_exposure = 0.2\nerror = 0.05\n"
    names, page, html = report(
        WALL + measured, "wood fibre", thicknesses=[0.04], samples=8, out="t"
    )
    row = next(line for line in page.splitlines() if line.startswith("brick absorption |"))
    assert row.endswith("kg/(m² s^½) | measured, by <b>.csv")
    assert [float(x) for x in row.split("|")[1:4]] == pytest.approx(
        [0.1007, 0.0671, 0.151], rel=0.01
    )
    assert "brick conductivity | 0.9 | 0.63 | 1.17 | W/(m K), dry | assumed" in page
    assert "<b>" not in html and "No exposure is given" not in page
    assert names["spread"].table["rain_on_the_face"].between(0.7, 1.4).all()
    assert (tmp_path / "t/figures/nb19_measured_1.png").exists()


def test_the_inputs_and_materials_are_those_of_the_wall_that_was_judged(report):
    """The reveal's board follows the recommended insulation, and the joist's timber is listed."""
    details = (
        "[[window_reveal]]\nframe_width = 0.14\ninsulation = 0.06\n[[joist_end]]\nbearing = 0.05\n"
    )
    text = WALL.replace("azimuth = 240", "azimuth = 60").replace(WOOL, details)
    text += "rain_exposure = 0\n[room]\nt = 22\nphi = 0.3\n"
    _, page, _ = report(text, "mineral foam", thicknesses=[0.02], samples=0)
    assert "we recommend 20 mm of mineral foam." in page
    assert "60 mm of mineral foam board on the reveal" in page and "calcium silicate" not in page
    assert re.search(r"softwood \| 400 \| 1500 \| 0.09 \| 200 \| 60 \| 575 .*MASEA", page)
    assumptions = page[page.index("What is assumed") : page.index("Where the limits")]
    sentences = [line.rpartition(": ")[2] for line in assumptions.splitlines()]
    assert len(set(sentences)) == len(sentences)
    assert set(re.findall(r"\w+_\w+", assumptions)) <= {"f_Rsi"}
