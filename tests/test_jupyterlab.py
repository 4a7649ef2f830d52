"""Notebooks 06, 11 and 15 in JupyterLab, in a real browser. Their controls stand for all."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from jupyterlab_tools import (
    ERROR,
    WIDGET,
    edit_parameters,
    jupyterlab,
    pictures,
    redrawn,
    run_all,
    run_cells,
    upload,
)
from made_up import maritime_table
from notebook_tools import NOTEBOOKS
from PIL import Image
from playwright.sync_api import expect

import masonry_lib as ml

expect.set_options(timeout=120_000)


@pytest.fixture
def notebook(program, tmp_path):
    """A function that opens a copy of a notebook, by its number."""
    with jupyterlab(tmp_path, program("chromium", "google-chrome")) as open_notebook:

        def open_copy(number):
            path = tmp_path / f"mon mur é {number}.ipynb"
            if not path.exists():
                shutil.copy(NOTEBOOKS[number], path)
            return open_notebook(path.name)

        yield open_copy


def figures_changed(page, action):
    before = pictures(page)
    with redrawn(page):
        action()
    return sum(old != new for old, new in zip(before, pictures(page), strict=True))


def move_each_slider(page, widget, count):
    handles = widget.locator(".noUi-handle").all()
    assert len(handles) == count
    for handle in handles:
        assert figures_changed(page, lambda handle=handle: handle.press("ArrowRight")) == 1


def command(page, name):
    page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)


def test_a_slip_is_seen_then_the_sliders_work_and_a_saved_notebook_says_to_run_it(notebook):
    page = notebook("06")
    page.locator(".jp-OutputArea img").nth(3).wait_for(state="attached")  # the sliders' frame
    assert "closed to 1e-6" in page.locator(".jp-Notebook").text_content()

    slips = {
        "phi = 60": "did you mean 0.6",
        "fi = 0.6\nphi = 0.6": "has no parameter 'fi'",
        "phi = damp": "name 'damp' is not defined",
    }
    earlier = "phi = 0.6"
    for slip, message in slips.items():
        edit_parameters(page, earlier, earlier := slip)
        run_cells(page)
        error = page.locator(ERROR, has_text=message)
        expect(error).to_be_in_viewport()
        if "damp" not in slip:
            assert len(re.findall(r".+", error.text_content())) == 2
        page.keyboard.press("Shift")

    edit_parameters(page, earlier, "phi = 0.6")
    widget = run_all(page)
    move_each_slider(page, widget, 2)
    widget.get_by_text("φ = 0.61, t_in = 26 °C").wait_for()
    hint = ".masonry-hint"
    expect(page.locator(hint)).to_be_hidden()

    command(page, "docmanager:save")
    page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    page.close()
    page = notebook("06")
    page.locator(hint).scroll_into_view_if_needed()
    expect(page.locator(hint)).to_contain_text("Run All Cells")
    expect(page.locator(hint)).to_be_visible()


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_from_an_uploaded_photograph_and_weather_to_that_walls_verdict(notebook, tmp_path):
    joints = ml.random_coursed((1, 0.6), joint=0.02, pixel=0.005).labels
    grain = np.random.default_rng(0).normal(0, 8, joints.shape)
    Image.fromarray((90 + 110 * joints + grain).astype("uint8")).save(tmp_path / "my photo.png")
    maritime_table().to_csv(tmp_path / "site.csv")
    (tmp_path / "stone.csv").write_text(
        "name;kind;rho;c;lambda;b;mu;w_f;w_80;A\ntuff;stone;1500;900;0,5;6;12;250;30;0,05"
    )
    (tmp_path / "notes.png").write_text("This is no picture.")
    (tmp_path / "large.png").write_bytes(np.random.default_rng(0).bytes(13_000_000))

    page = notebook("11")
    widget = run_all(page)
    status, save = widget.locator(".widget-html-content"), widget.get_by_role("button", name="Save")
    expect(page.locator(".jp-Notebook")).to_contain_text(f"are in {tmp_path / 'results/figures'}")
    move_each_slider(page, widget, 1)
    assert figures_changed(page, lambda: upload(page, "Picture", tmp_path / "my photo.png")) == 1
    upload(page, "Materials", tmp_path / "stone.csv")
    widget.get_by_label("blocks").select_option("tuff")
    upload(page, "Weather", tmp_path / "site.csv")
    expect(status).to_contain_text("site.csv has 365 days")
    for label, text in {"width": "1", "site": "51 0 0", "faces": "60", "thickness": "0.3"}.items():
        widget.get_by_label(label).fill(text)
    save.click()
    expect(status).to_contain_text("Saved a wall of 300 mm that faces 60°, with its weather")
    line = re.search(r'wall_file = "(.*)"', status.inner_text())
    saved = files_in(tmp_path / "results")
    folder = Path(line[1]).parent
    for name in ("picture_my photo.png", "materials_stone.csv", "weather_site.csv"):
        assert saved[folder / name] == (tmp_path / name.partition("_")[2]).read_bytes()

    refusals = [
        ("Picture", "notes.png", "notes.png is not a PNG"),
        ("Picture", "large.png", "large.png is empty, or is larger than the 10 MB"),
        ("Materials", "site.csv", "site.csv"),
    ]
    for label, name, message in refusals:
        upload(page, label, tmp_path / name)
        expect(status).to_contain_text(re.compile(f"This failed.*{message}"))
        save.click()
        expect(status).to_contain_text("Nothing was done")
        assert files_in(tmp_path / "results") == saved
    widget.get_by_label("joints").select_option("mortar")
    expect(status).to_contain_text(re.compile("^At φ = 0"))
    page.close()

    page = notebook("15")
    edit_parameters(page, 'wall_file = ""', line[0])
    edit_parameters(page, "[0.04, 0.08, 0.12]", "[]")
    edit_parameters(page, "samples = 32", "samples = 0")
    run_cells(page)
    assert page.locator(ERROR).count() == 0 and page.locator(WIDGET).count() == 1
    shown = page.locator(".jp-Notebook").text_content()
    assert "tuff" in shown and "site.csv" in shown and "60° from north" in shown

    share = joints.mean()  # side by side through the wall, the two materials conduct in parallel
    u_dry = 1 / (0.17 + 0.3 / ((1 - share) * 0.5 + share * 0.803))
    rows = (tmp_path / "results/figures/nb15_verdicts.csv").read_text()
    found = re.search(r'as it is,"U-value, dry",([\d.]+)', rows)
    assert float(found[1]) == pytest.approx(u_dry, rel=0.01)
    assert "incomplete" not in rows and re.search("Verdict: (pass|marginal|fail)", shown)
