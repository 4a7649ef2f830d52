"""`Panel`, without a browser. The notebooks' own controls are moved in after_a_notebook.py."""

import asyncio
import io

import numpy as np
from PIL import Image

from masonry_lib.display import plots
from masonry_lib.display.sliders import Panel, slider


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
