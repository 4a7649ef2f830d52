"""The wall file, and the page that goes to a client."""

import subprocess
import sys
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jupyterlab_tools import QUIET
from notebook_tools import NOTEBOOKS, run_notebook
from PIL import Image

import masonry_lib as ml
from masonry_lib.command.pages import write_page
from masonry_lib.homogenization.layers import layer_doubts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Version 1 of the format. Every later release must read this as it stands.
VERSION_1 = """format = 1
name = "Nordwand, Mühle"
azimuth = 240
materials = ["mine.csv"]

[[outside]]
material = "outside render"
thickness = 0.02

[masonry]
block_material = "my brick"
mortar_material = "Lime-cement mortar"
bond = "english"
block = [0.25, 0.06]
joint = 0.015
leaves = 2

[[inside]]
material = "mineral wool"
thickness = 0.05

[[inside]]
sd = 2

[weather]
file = "site.csv"
rain_exposure = 0.2
leak = 0.01

[room]
t = 21
phi = 0.55
"""


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "mine.csv").write_text(
        "name,density,c,lambda,b,mu,w_f,w_80,A\nmy brick,1800,850,0.7,8,12,200,8,0.1\n"
    )
    hours = pd.date_range("2024-03-01 01:00", periods=48, freq="h", name="time")
    pd.DataFrame({"t": 5.0, "phi": 0.8, "rain": 0.1}, hours).to_csv(tmp_path / "site.csv")

    def save(text=VERSION_1, encoding="utf-8"):
        (tmp_path / "wall.toml").write_bytes(text.encode(encoding))
        return tmp_path / "wall.toml"

    return save


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")],
)
@pytest.mark.quick
def test_version_1_reads_whole_however_it_was_saved(encoding, newline, saved):
    wall = ml.read_wall_file(saved(VERSION_1.replace("\n", newline), encoding))
    render, *masonry, wool, foil = wall.layers
    assert (wall.name, wall.azimuth, wall.site.leak, wall.site.rain_exposure) == (
        "Nordwand, Mühle",
        240,
        0.01,
        0.2,
    )
    assert (render, wool, foil) == (
        (ml.CATALOGUE["outside render"], 0.02),
        (ml.CATALOGUE["mineral wool"], 0.05),
        ml.Foil(2),
    )
    assert sum(thickness for _, thickness in masonry) == pytest.approx(0.25)
    assert wall.phases["block"].chi(0) == 0.7
    assert len(wall.weather) == 48
    assert (wall.room().t, wall.room(0.1).phi) == pytest.approx((21, 0.65))


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("thickness = 0.05", "thicknes = 0.05", r"\[\[inside\]\] 1: .*Did you mean 'thickness'"),
        ("[masonry]", "[masonary]", "Did you mean 'masonry'"),
        ("mineral wool", "mineral wol", "Did you mean 'mineral wool'"),
        ('"english"', '"englisch"', "Did you mean 'english'"),
        ("thickness = 0.05", "thickness = 50", "did you mean 0.05"),
        ("thickness = 0.05", "thickness = 0,05", "line 20.*decimal point"),
        ("phi = 0.55", "phi = 55", "did you mean 0.55"),
        ("phi = 0.55", "", "phi must be given too"),
        ("phi = 0.55", "phi = 0.55\nazimuth = 3", "belongs at the top"),
        ("leaves = 2", 'leaves = 2\npicture = "a.png"', "picture does not go with"),
        ("[[outside]]", "[outside]", "double brackets"),
        ("format = 1", "format = 2", "needs a newer"),
        ("format = 1", "", "format = 1"),
        ("azimuth = 240", "", "azimuth is missing"),
        ("thickness = 0.05", 'thickness = 0.05\nrole = "insulaton"', "Did you mean 'insulation'"),
        ("thickness = 0.05", 'thickness = 0.05\nnew = "yes"', "true or false"),
        ("site.csv", "sight.csv", "there is no file .*sight.csv"),
    ],
)
def test_a_slip_is_refused_with_the_remedy(right, wrong, words, saved):
    with pytest.raises(ValueError, match=f"wall.toml.*{words}"):
        ml.read_wall_file(saved(VERSION_1.replace(right, wrong)))


@given(st.text(st.characters(codec="utf-8")))
def test_any_text_is_written_as_text(tmp_path_factory, text):
    content = tomllib.loads(VERSION_1) | {"name": text, "notes": '"]\n[room]\n\x7f' + text}
    content["materials"], content["weather"]["file"] = ["C:\\new\\mine.csv"], ["site.csv"]
    content["inside"][0] |= {"role": "insulation", "new": True}
    path = ml.write_wall_file(tmp_path_factory.mktemp("wall") / "wall.toml", content)
    assert tomllib.loads(path.read_bytes().decode()) == content


@pytest.mark.parametrize(
    ("parameters", "thickness", "layers"),
    [
        ({"leaves": 3, "bond": "flemish", "block": [0.25, 0.06], "joint": 0.01}, 0.38, 2),
        ({"thickness": 0.45}, 0.45, 1),
        ({"picture": "wall.png", "width": 0.6, "view": "face"}, 0.5, 1),
        ({"picture": "wall.png", "width": 0.6, "view": "section"}, 0.6, 2),
    ],
)
def test_notebook_11_hands_its_wall_on(parameters, thickness, layers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MASONRY_OUT", raising=False)
    joints = ml.running_bond((0.19, 0.09), 0.02, (3, 2), periodic=False).pixelated(61, 42).labels
    Image.fromarray(np.uint8(255) * (1 - joints)).save("wall.png")
    theirs = run_notebook("11", phis=[0], block_material="solid brick ZC", **parameters)
    wall = ml.read_wall_file("results/figures/nb11_wall.toml")
    assert (sum(d for _, d in wall.layers), len(wall.layers)) == pytest.approx((thickness, layers))
    drawn = theirs.get("solid", theirs["cell"])
    assert wall.cell.fractions == pytest.approx(drawn.fractions, abs=1e-4)


def test_notebook_11s_wall_lacks_only_its_weather_and_keeps_what_is_added(tmp_path, year):
    run_notebook("11", phis=[0], out=str(tmp_path))
    wall_file = tmp_path / "figures/nb11_wall.toml"
    case = ml.read_wall_file(wall_file)
    assert not layer_doubts(case.cell, case.phases)
    assert ml.assess(case, progress=False).reason == "no weather file is given under [weather]"
    verdict = ml.assess(replace(case, weather=year), progress=False)
    assert verdict.settled
    assert "incomplete" not in set(verdict.table["status"])

    wall_file.write_text(wall_file.read_text() + "[weather]\nannual_rain = 3000\n")
    run_notebook("11", phis=[0], azimuth=10, out=str(tmp_path))
    assert ml.read_wall_file(wall_file).weather["rain"].sum() == pytest.approx(3000)
    assert ml.read_wall_file(wall_file.with_name("new_nb11_wall.toml")).azimuth == 10


def test_notebook_11_says_what_to_bring_for_a_stone(tmp_path):
    with pytest.raises(ValueError, match=r"block_material = 'granite'.*five numbers"):
        run_notebook("11", block_material="granite", out=str(tmp_path))


def test_the_page_is_offline_has_no_code_and_keeps_names_as_text(saved, program, root, tmp_path):
    from playwright.sync_api import sync_playwright

    name = "<img src=x onerror=alert(1)> $a$ *b*"
    text = VERSION_1.replace("Nordwand, Mühle", name).replace("my brick", "<script>b</script>")
    (tmp_path / "mine.csv").write_text(
        (tmp_path / "mine.csv").read_text().replace("my brick", "<script>b</script>")
    )
    saved(text).rename(tmp_path / "<i>wall.toml")
    command = [sys.executable, "-m", "masonry_lib.command.cli", "reproduce", "15", "--html"]
    command += ["--out", "out", "-p", "wall_file", "<i>wall.toml"]
    command += ["-p", "samples", "0", "-p", "thicknesses", "[0.04]"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for number, path in NOTEBOOKS.items():  # as they are committed
        page = tmp_path / f"pages/{path.stem}.html"
        write_page(path, root / f"figures/nb{number}_run.json", page)
        assert "<h1" in page.read_text(encoding="utf-8")

    with sync_playwright() as playwright:
        chromium = program("chromium", "google-chrome")
        page, asked = (
            playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(),
            [],
        )
        page.on("request", lambda request: asked.append(request.url))
        page.goto((tmp_path / "out/pages/15_is_my_wall_safe.html").as_uri())
        words = page.inner_text("body")
        for shown in (
            name,
            "<script>b</script>",
            "<i>wall.toml",
            "not a certificate",
            "Skipped: samples is 0",
            "incomplete: under a year",
        ):
            assert shown in words
        assert f"numpy {np.__version__}" in words and "thickness of the insulation [m]" in words
        assert "ml.assess(" not in words
        assert page.locator("script, i, [onerror]").count() == 0
        assert (
            page.locator("img").evaluate_all("all => all.filter(i => i.naturalWidth).length") == 5
        )

        page.goto((tmp_path / "pages/01_theory_checks.html").as_uri())
        assert page.locator("math").first.bounding_box()["width"] > 0
        assert "$" not in page.inner_text("body")
    assert len([url for url in asked if not url.startswith("data:")]) == 2
