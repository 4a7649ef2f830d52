"""Notebooks 06, 07, 11 and 15 in JupyterLab, in a real browser."""

import pytest
from jupyterlab_tools import jupyterlab, pictures, redrawn, run_all
from notebook_tools import NOTEBOOKS
from PIL import Image

import masonry_lib as ml


def figures_changed(page, action):
    before = pictures(page)
    with redrawn(page):
        action()
    return sum(old != new for old, new in zip(before, pictures(page), strict=True))


@pytest.mark.parametrize(("number", "sliders"), [("06", 2), ("07", 2), ("11", 1), ("15", 3)])
def test_each_control_changes_exactly_one_figure(number, sliders, program, tmp_path):
    name = "mon mur é.ipynb"
    text = NOTEBOOKS[number].read_text(encoding="utf-8")
    text = text.replace("samples = 32 ", "samples = 0 ").replace("= [0.04, 0.08, 0.12] ", "= [] ")
    (tmp_path / name).write_text(text, encoding="utf-8")
    with jupyterlab(tmp_path, program("chromium", "google-chrome")) as open_notebook:
        page = open_notebook(name)
        widget = run_all(page)
        handles = widget.locator(".noUi-handle").all()
        assert len(handles) == sliders
        for handle in handles:
            assert figures_changed(page, lambda handle=handle: handle.press("ArrowRight")) == 1

        if number == "15":
            widget.get_by_text("70 mm, facing 60°, room φ +0.05").wait_for()
            return
        if number != "11":
            widget.get_by_text("φ = 0.61, t_in = 26 °C").wait_for()
            return
        wall = ml.random_coursed((1, 0.6))
        Image.fromarray(wall.labels * 255).save(tmp_path / "wall.png")
        with page.expect_file_chooser() as chooser:
            widget.get_by_text("Picture (0)").click()
        assert figures_changed(page, lambda: chooser.value.set_files(tmp_path / "wall.png")) == 1
        chi_x = ml.conductivity(wall, {"block": 0.548, "mortar": 0.803}).tensor[0, 0]
        widget.get_by_text(f"χ_x = {chi_x:.3f}").wait_for()

        dots = [f"{wall.phases[wall.labels[y, y]]},{y},{y}" for y in range(len(wall.labels))]
        (tmp_path / "marks.csv").write_text("\n".join(["phase,x,y", *dots]))
        with page.expect_file_chooser() as chooser:
            widget.get_by_text("Marks (0)").click()
        assert figures_changed(page, lambda: chooser.value.set_files(tmp_path / "marks.csv")) == 1
