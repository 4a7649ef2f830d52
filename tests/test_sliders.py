"""The controls of notebooks 06, 07, 11, 15 and 16, without a browser."""

import asyncio
import io
from datetime import datetime

import ipywidgets
import numpy as np
import pytest
from notebook_tools import run_cells, run_notebook
from PIL import Image

import masonry_lib as ml
from masonry_lib.display import plots
from masonry_lib.display.sliders import Panel, slider

SHORT = {"06": {}, "07": {"phis": [0.2, 0.6], "t_ins": [30], "levels": [0.5]}, "11": {}}
SHORT |= {"15": {"samples": 0, "thicknesses": []}, "16": {"phis": [0.5], "t_ins": [30]}}


def upload(control, name, content):
    control.value = (
        {
            "name": name,
            "type": "",
            "size": len(content),
            "content": memoryview(content),
            "last_modified": datetime.now(),
        },
    )


@pytest.mark.parametrize("number", SHORT)
def test_every_slider_goes_to_both_ends(number, tmp_path):
    panel = run_notebook(number, out=str(tmp_path), **SHORT[number])["panel"]
    sliders = [c for c in panel.controls.values() if isinstance(c, ipywidgets.FloatSlider)]
    assert sliders
    for control in sliders:
        for end in (control.min, control.max):
            before = panel.picture.value
            control.value = end
            assert "failed" not in panel.status.value
            assert panel.picture.value != before
            if control.description.startswith("t_in"):
                assert ("below 0 °C" in panel.status.value) == (end == 0)


def test_uploads_reach_the_result_and_the_saved_files(tmp_path):
    notebook = run_notebook("11", out=str(tmp_path))
    panel, controls = notebook["panel"], notebook["controls"]
    for bond in controls["source"].options[:-1]:
        controls["source"].value = bond
        assert "failed" not in panel.status.value

    upload(controls["image"], "<b>notes.png", b"not a picture")
    assert "&lt;b&gt;notes.png is not a PNG" in panel.status.value

    wall, picture = ml.random_coursed((1, 0.6)), io.BytesIO()
    Image.fromarray(wall.labels * 255).save(picture, "png")
    upload(controls["image"], "wall.png", picture.getvalue())
    upload(
        controls["sheet"],
        "mine.csv",
        b"name;rho;c;lambda;b;mu;w_f;w_80;A\ntuff;1500;900;0,5;6;12;250;30;0,05",
    )
    controls["blocks"].value = "tuff"
    expected = ml.conductivity(wall, {"block": 0.5, "mortar": 0.803}).tensor[0, 0]
    assert f"χ_x = {expected:.3f}" in panel.status.value

    notebook["save_button"].click()
    assert f"0,{expected:.7g}," in (tmp_path / "figures/nb11_chosen_conductivity.csv").read_text()
    assert "*EQUATION" in (tmp_path / "figures/nb11_chosen_cell.inp").read_text()


def test_uploaded_marks_correct_a_picture_until_the_next_one(tmp_path):
    notebook = run_notebook("11", out=str(tmp_path))
    controls, latest = notebook["controls"], notebook["latest"]
    joints = ml.random_coursed((1, 0.6), joint=0.02, pixel=0.005).labels
    picture = io.BytesIO()
    Image.fromarray(joints * 255).save(picture, "png")
    dots = [f"{('block', 'mortar')[joints[y, y]]},{y},{y}" for y in range(len(joints))]

    upload(controls["image"], "wall.png", picture.getvalue())
    upload(controls["strokes"], "marks.csv", "\n".join(["phase,x,y", *dots]).encode())
    assert latest["wall"].kind == "photo"
    assert (latest["wall"].labels == joints).mean() > 0.9
    upload(controls["image"], "next.png", picture.getvalue())
    assert latest["wall"].kind == "drawing" and not controls["strokes"].value


def test_a_failure_is_said_in_words_and_the_next_move_works():
    panel = Panel(plots.figure()[0], lambda x: f"{1 / x:g}", x=slider("x", 1, 0, 2, 1))
    panel.controls["x"].value = 0
    assert "This failed" in panel.status.value and "by zero" in panel.status.value
    panel.controls["x"].value = 2
    assert panel.status.value == "0.5"


def test_quick_moves_cause_one_solve():
    solved = []
    panel = Panel(plots.figure()[0], lambda x: solved.append(x) or "", x=slider("x", 0, 0, 9, 1))

    async def move():
        for value in range(1, 10):
            panel.controls["x"].value = value
        while len(solved) < 2:
            await asyncio.sleep(0.1)

    asyncio.run(move())
    assert solved == [0, 9]


def test_redrawing_only_the_animated_artists_gives_the_whole_picture():
    def picture_after_a_move(animated):
        figure, ax = plots.figure(size=(3, 2))
        (line,) = ax.plot([0.2, 0.8], [0.2, 0.8], animated=animated)
        ax.set(xlim=(0, 1), ylim=(0, 1))

        def update(height):
            line.set_ydata([0.2, height])
            return ""

        panel = Panel(figure, update, height=slider("height", 0.8, 0, 1, 0.1))
        panel.controls["height"].value = 0.4
        return np.asarray(Image.open(io.BytesIO(panel.picture.value)).convert("RGB"))

    assert np.array_equal(picture_after_a_move(True), picture_after_a_move(False))


def test_the_reveals_sliders_find_its_board_and_the_button_judges_its_year(tmp_path):
    notebook = {}
    for _ in run_cells("17", notebook, out=str(tmp_path)):
        if "panel" in notebook:
            break
    panel, first = notebook["panel"], notebook["panel"].picture.value
    panel.controls["on_the_wall"].value, panel.controls["on_the_reveal"].value = 120, 20
    expected = ml.window_reveal(notebook["lined"](0.12), 0.1, insulation=0.02)
    assert panel.status.value.startswith(f"f_Rsi is {expected.f_rsi:.2f}. 10 mm are enough")
    assert panel.picture.value != first
    notebook["button"].click()
    assert panel.status.value.startswith("Its settled year: pass")
