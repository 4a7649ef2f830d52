"""A user's names stay text in figures."""

import re
from dataclasses import replace

import nbformat
import pytest
from matplotlib.text import Text
from notebook_tools import NOTEBOOKS

import masonry_lib as ml
from masonry_lib.display import plots, walls
from masonry_lib.display.images import png

pytestmark = pytest.mark.filterwarnings("error")
NAMES = [r"brick $\frac$", "$x$", "_old", r"5 \$ or 6 $", "$a^^b$ & $"]


def drawn(fig):
    """Each text as matplotlib draws it, and whether that is as a formula."""
    png(fig, dpi=20)
    pairs = (text._preprocess_math(text.get_text()) for text in fig.findobj(Text))
    return [(words.lstrip("\N{ZERO WIDTH SPACE}"), is_formula) for words, is_formula in pairs]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_drawn_as_it_is_written(name):
    fig, (curves, section) = plots.figure(2)
    curves.plot([0, 1], label=plots.literal(name))
    curves.legend()
    walls.layers(section, [(replace(ml.SANDSTONE, name=name), 0.3)], title=name)
    assert drawn(fig).count((name, False)) == 3


@pytest.mark.parametrize("name", [NAMES[0], "$a^^b$"])
def test_a_name_that_was_passed_bare_breaks_no_figure_and_formulas_stay(name):
    fig, ax = plots.figure()
    ax.barh([name, "other"], [1, 200], label=name, log=True)
    ax.set(title=f"(a) {name}", xlabel=plots.CHI)
    fig.legend()
    texts = drawn(fig)
    assert {(name, False), (f"(a) {name}", False), (plots.CHI, True)} <= set(texts)
    assert (r"$\mathdefault{10^{1}}$", True) in texts


def test_no_notebook_labels_a_plot_with_a_bare_name():
    for path in NOTEBOOKS.values():
        code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
        if "kind.file" in code:  # the others draw only the project's own names
            assert not re.search(r"(label|title)[=(][\w.]+\.name\b", code), path.name
