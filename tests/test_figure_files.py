"""A notebook's figures as PDF and SVG, and in the user's own style."""

import matplotlib
import pytest
from notebook_tools import run_cells

import masonry_lib as ml
from masonry_lib.display import plots, style
from masonry_lib.display.run import Run


@pytest.fixture(autouse=True)
def fresh_style(monkeypatch):
    monkeypatch.delenv("MASONRY_OUT", raising=False)
    monkeypatch.setattr(style, "STYLE", dict(style.STYLE))
    with matplotlib.rc_context():
        yield


def saved_line(folder, **parameters):
    run = Run("00", {"out": folder, **parameters})
    figure, ax = plots.figure()
    ax.plot([0, 1])
    ax.set_title("my title")
    run.figure("line", figure, {"y": [0, 1]})
    return ax


def test_a_pdf_is_saved_beside_the_png(tmp_path):
    saved_line(tmp_path, figure_format="pdf")
    assert (tmp_path / "figures/line.pdf").read_bytes().startswith(b"%PDF")
    assert {path.suffix for path in tmp_path.glob("figures/line.*")} == {".csv", ".pdf", ".png"}


def test_the_users_style_wins_even_where_it_asks_for_matplotlibs_default(tmp_path):
    sheet = tmp_path / "journal.mplstyle"
    sheet.write_text(
        "axes.prop_cycle: cycler(color=['123456'])\naxes.spines.top: True\nsvg.fonttype: none\n"
    )
    ax = saved_line(tmp_path, figure_format="svg", figure_style=str(sheet))
    drawing = (tmp_path / "figures/line.svg").read_text()
    assert "#123456" in drawing and ">my title</text>" in drawing
    assert ax.spines["top"].get_visible() and not ax.spines["right"].get_visible()


def test_a_style_may_be_one_of_matplotlibs(tmp_path):
    ax = saved_line(tmp_path, figure_style="ggplot")
    assert matplotlib.colors.to_hex(ax.lines[0].get_color()) == "#e24a33"


def test_the_svg_of_a_fine_field_is_small_and_keeps_its_text(tmp_path):
    mesh = ml.flemish_bond(repeat=(3, 6)).mesh(ml.Meshing(12, 4))
    figure, ax = plots.figure()
    plots.field(ax, mesh, mesh.p[0] * mesh.p[1], "a field", "my title")
    Run("00", {"out": tmp_path, "figure_format": "svg"}).figure("field", figure, {"x": [0]})
    drawing = (tmp_path / "figures/field.svg").read_text()
    assert mesh.nelements > 20_000 and len(drawing) < 1e6 and "my title" in drawing


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("number", "name", "short"),
    [("01", "fig01_cell_and_loading", {}), ("13", "nb13_maps", {"days": 20})],
)
def test_a_notebooks_fields_are_under_a_megabyte(number, name, short, tmp_path):
    cells = run_cells(number, {}, figure_format="svg", out=str(tmp_path), **short)
    drawing = tmp_path / f"figures/{name}.svg"
    next(_ for _ in cells if drawing.exists())
    assert drawing.stat().st_size < 1e6
