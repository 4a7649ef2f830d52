"""Checks that need a notebook's finished run. Each takes its variables, in nbval's kernel."""

import io
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import ipywidgets
import numpy as np
import pytest
from PIL import Image

import masonry_lib as ml


def check(name, notebook):
    """In a thread without an event loop, where a panel answers each move at once."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(globals()[name], notebook).result()


def upload(control, name, content):
    file = {"name": name, "type": "", "size": len(content), "last_modified": datetime.now()}
    control.value = (file | {"content": memoryview(content)},)


def every_slider_goes_to_both_ends(notebook):
    panel = notebook["panel"]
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


def the_text_names_the_wall_of_the_sliders(notebook):
    panel = notebook["panel"]
    for control, value in zip(panel.controls.values(), (70, 60, 0.05), strict=True):
        control.value = value
    assert "70 mm, facing 60°, room φ +0.05" in panel.status.value


def the_text_names_the_state_of_the_sliders(notebook):
    panel = notebook["panel"]
    panel.controls["phi"].value, panel.controls["t_in"].value = 0.61, 26
    assert "φ = 0.61, t_in = 26 °C" in panel.status.value


def uploads_reach_the_result_and_the_saved_files(notebook):
    panel, controls, folder = notebook["panel"], notebook["controls"], notebook["run"].folder
    for bond in controls["source"].options[:-1]:
        controls["source"].value = bond
        assert "failed" not in panel.status.value

    upload(controls["image"], "<b>notes.png", b"not a picture")
    assert "&lt;b&gt;notes.png is not a PNG" in panel.status.value
    assert controls["source"].value == "random" and not controls["image"].value

    wall, picture = ml.random_coursed((1, 0.6)), io.BytesIO()
    Image.fromarray(wall.labels * 255).save(picture, "png")
    upload(controls["image"], "wall.png", picture.getvalue())
    tuff = b"name;rho;c;lambda;b;mu;w_f;w_80;A\ntuff;1500;900;0,5;6;12;250;30;0,05"
    upload(controls["sheet"], "mine.csv", tuff)
    controls["blocks"].value = "tuff"
    expected = ml.conductivity(wall, {"block": 0.5, "mortar": 0.803}).tensor[0, 0]
    assert f"χ_x = {expected:.3f}" in panel.status.value

    (folder / "nb11_chosen_stiffness.csv").write_text("mine")
    notebook["save_button"].click()
    assert f"0,{expected:.7g}," in (folder / "nb11_chosen_conductivity.csv").read_text()
    assert "*EQUATION" in (folder / "nb11_chosen_cell.inp").read_text()
    assert "kept as kept_nb11_chosen_stiffness.csv" in panel.status.value

    controls["shows"].value, controls["metres"].value = "section", 0.4
    notebook["save_button"].click()
    first, second = (ml.read_wall_file(folder.with_name(f"wall_{k}") / "wall.toml") for k in (1, 2))
    assert (first.wall.thickness, second.wall.thickness) == pytest.approx((0.5, 0.4))
    assert first.phases["block"].name == "tuff" and "no weather yet" in panel.status.value


def the_last_upload_counts(notebook):
    controls, panel = notebook["controls"], notebook["panel"]
    for name, chi in (("mine.csv", 0.7), ("other.csv", 1.4), ("mine.csv", 0.4)):
        table = f"name,rho,c,lambda,b,mu,w_f,w_80,A\ntuff,1500,900,{chi},6,12,250,30,0.05"
        upload(controls["sheet"], name, table.encode())
        assert notebook["latest"]["phases"]["block"].chi(0) == chi
    days = "\n".join(["time,t,phi", *(f"2024-01-01 {h:02}:00,{h / 4},0.8" for h in range(24))])
    upload(controls["climate"], "day.csv", days.encode())
    controls["site"].value = "-34 151 10"
    assert "latitude -34" in panel.status.value and "needs a whole year" in panel.status.value
    upload(controls["climate"], "elsewhere.csv", days.encode())
    assert "latitude" not in panel.status.value and not controls["site"].value
    notebook["save_button"].click()
    saved = ml.read_wall_file(notebook["run"].folder.with_name("wall_3") / "wall.toml")
    assert saved.phases["block"].chi(0) == 0.4 and "latitude" not in saved.weather.attrs


def uploaded_marks_correct_a_picture_until_the_next_one(notebook):
    controls, latest = notebook["controls"], notebook["latest"]
    joints = ml.random_coursed((1, 0.6), joint=0.02, pixel=0.005).labels
    picture = io.BytesIO()
    Image.fromarray(joints * 255).save(picture, "png")
    dots = [f"{('block', 'mortar')[joints[y, y]]},{y},{y}" for y in range(len(joints))]

    upload(controls["image"], "wall.png", picture.getvalue())
    upload(controls["strokes"], "marks.csv", "\n".join(["phase,x,y", *dots]).encode())
    assert latest["wall"].kind == "photo"
    assert np.mean(latest["wall"].labels == joints) > 0.9
    upload(controls["image"], "next.png", picture.getvalue())
    assert latest["wall"].kind == "drawing" and not controls["strokes"].value


def the_reveals_sliders_find_its_board_and_the_button_judges_its_year(notebook):
    panel, first = notebook["panel"], notebook["panel"].picture.value
    panel.controls["on_the_wall"].value, panel.controls["on_the_reveal"].value = 120, 60
    expected = ml.window_reveal(notebook["lined"](0.12), 0.1, 0.1, insulation=0.06)
    assert panel.status.value.startswith(f"f_Rsi is {expected.f_rsi:.2f}. 60 mm are enough")
    assert panel.picture.value != first
    notebook["button"].click()
    assert panel.status.value.startswith("Its settled year: pass")


def samples_says_how_many_walls_are_judged(notebook):
    spreads = notebook["spreads"].values() if "spreads" in notebook else [notebook["spread"]]
    assert {len(spread.table) for spread in spreads} == {notebook["samples"]}


def the_hysteresis_is_that_of_a_population_of_pores(notebook):
    """Each pore fills at its own humidity, and empties below that once its neck is open."""
    wetting, drying, model = ml.PaperIsotherm(), notebook["drying"], notebook["Hysteretic"](was=0)
    grid = (np.arange(1000) + 0.5) / 1000
    bodies, necks = np.meshgrid(300 * grid, grid)
    is_full = np.zeros(bodies.shape, dtype=bool)
    for phi in np.random.default_rng(0).uniform(0.88, 0.999, (60, 1)):
        is_blocked = necks < (drying(phi) - wetting(phi)) / (300 - wetting(phi))
        is_full = (bodies < wetting(phi)) | (is_full & is_blocked)
        assert abs(model.water_content(phi)[0] - 300 * is_full.mean()) < 0.4
        model.remember(phi)


CHECKS = {
    "06": [every_slider_goes_to_both_ends],
    "07": [the_text_names_the_state_of_the_sliders, every_slider_goes_to_both_ends],
    "11": [
        every_slider_goes_to_both_ends,
        uploads_reach_the_result_and_the_saved_files,
        the_last_upload_counts,
        uploaded_marks_correct_a_picture_until_the_next_one,
    ],
    "15": [
        samples_says_how_many_walls_are_judged,
        the_text_names_the_wall_of_the_sliders,
        every_slider_goes_to_both_ends,
    ],
    "16": [every_slider_goes_to_both_ends],
    "17": [the_reveals_sliders_find_its_board_and_the_button_judges_its_year],
    "18": [samples_says_how_many_walls_are_judged],
    "19": [samples_says_how_many_walls_are_judged],
    "20": [the_hysteresis_is_that_of_a_population_of_pores],
}
