"""Notebooks 06 and 11 in JupyterLab, in a real browser."""

import shutil

from jupyterlab_tools import jupyterlab, pictures, redrawn, run_all
from notebook_tools import NOTEBOOKS
from PIL import Image

import masonry_lib as ml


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


def check_stored_outputs_and_sliders(page):
    page.locator(".jp-OutputArea img").nth(3).wait_for(state="attached")  # the sliders' frame
    assert "closed to 1e-6" in page.locator(".jp-Notebook").inner_text()

    widget = run_all(page)
    move_each_slider(page, widget, 2)
    widget.get_by_text("φ = 0.61, t_in = 26 °C").wait_for()


def check_uploads(page, tmp_path):
    widget = run_all(page)
    move_each_slider(page, widget, 1)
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


def test_each_control_changes_exactly_one_figure(program, tmp_path):
    """All controls are a `Panel`'s, so two notebooks stand for the others."""
    for number in ("06", "11"):
        shutil.copy(NOTEBOOKS[number], tmp_path / f"mon mur é {number}.ipynb")
    with jupyterlab(tmp_path, program("chromium", "google-chrome")) as open_notebook:
        check_stored_outputs_and_sliders(page := open_notebook("mon mur é 06.ipynb"))
        page.close()
        check_uploads(open_notebook("mon mur é 11.ipynb"), tmp_path)
