"""Measured curves, in a folder of tables or in a workbook."""

import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import masonry_lib as ml

TABLES = {
    "constants": "density,heat_capacity\n2000,850\n",
    "isotherm": "phi,w\n0,0\n0.5,4\n0.9,20\n1,200\n",
    "conductivity": "w,chi\n0,1\n200,2\n",
    "mu": "phi,mu\n0,20\n1,10\n",
    "diffusivity": "w,D_w\n0,1e-10\n200,1e-6\n",
    "redistribution": "w,D_w\n0,1e-11\n200,1e-7\n",
}
LAYERS = ml.Cell.from_array(np.array([[1], [1], [1], [0]]), size=(0.1, 0.1))


def read(folder, columns=None, **changed):
    for name, text in (TABLES | changed).items():
        if text:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    (material,) = ml.read_materials(folder, columns=columns).values()
    return material


def assert_is_the_stone(stone):
    assert stone.w([0.25, 0.7, 1]) == pytest.approx([2, 12, 200])
    assert stone.chi(0.9) == pytest.approx(1.1)
    assert 1 / stone.vapour_openness([0.25, 0.7, 0.95]) == pytest.approx([17.5, 13, 10.5])
    liquid = stone.diffusivity(100), stone.redistribution(100)
    assert liquid == pytest.approx((1e-8, 1e-9), rel=1e-9, abs=0)


@pytest.mark.filterwarnings("error")
@given(
    separator=st.sampled_from(",;\t"),
    rows=st.permutations([(0, 0), (0.5, 4), (0.9, 20), (1, 200)]),
    humidity=st.sampled_from([("phi", 1), ("RH [%]", 100), ("φ (-)", 1)]),
    content=st.sampled_from([("w", 1), ("w [m³/m³]", 1e-3), ("Water content (M.-%)", 0.05)]),
)
def test_other_units_orders_and_separators_give_the_same_curves(
    tmp_path_factory, separator, rows, humidity, content
):
    lines = [f"{w * content[1]:g}{separator}{phi * humidity[1]:g}" for phi, w in rows]
    text = "\n".join(lines).replace(".", "," if separator == ";" else ".")
    isotherm = f"Our stone\n{content[0]}{separator}{humidity[0]}\n{text}"
    assert_is_the_stone(read(tmp_path_factory.mktemp("stone"), isotherm=isotherm))


@pytest.mark.quick
def test_a_workbook_has_a_sheet_for_each_table(tmp_path):
    book = openpyxl.Workbook()
    for name, text in reversed(TABLES.items()):
        header, *rows = (line.split(",") for line in text.split())
        sheet = book.create_sheet(name.title())
        for row in [header, *([float(cell) for cell in row] for row in rows)]:
            sheet.append(row)
    book["Redistribution"].sheet_state = "hidden"
    book["Isotherm"]["A1"] = "RH [%]"
    for cell in book["Isotherm"]["A"][1:]:
        cell.number_format = "0%"
    book.save(tmp_path / "stone.xlsx")
    with pytest.warns(UserWarning, match="Left out: Sheet"):
        assert_is_the_stone(ml.read_materials(tmp_path / "stone.xlsx")["stone"])
    book["Mu"]["B3"] = "high"
    book.save(tmp_path / "stone.xlsx")
    with pytest.raises(ValueError, match="sheet Mu, row 3, column 'mu'"):
        ml.read_materials(tmp_path / "stone.xlsx")


def test_columns_names_the_headers_and_their_units(tmp_path):
    changed = {"isotherm": "F,w\n0,0\n50,4\n90,20\n100,200", "mu": "F,mu\n0,20\n100,10"}
    assert_is_the_stone(read(tmp_path, {"phi": "F [%]"}, **changed))


def test_what_fills_the_gaps_is_said(tmp_path):
    with pytest.warns(UserWarning, match="straight from phi = 0.9 to w_f.*no liquid transport"):
        stone = read(
            tmp_path,
            constants="name,density,heat_capacity,conductivity,w_f\nGrès,2000,850,1,200",
            isotherm="phi,w\n0.5,4\n0.9,20",
            mu="phi,mu\n0.3,20\n0.7,10",
            **dict.fromkeys(["conductivity", "diffusivity", "redistribution"], ""),
        )
    assert (stone.name, stone.unknown) == ("Grès", ("absorption",))
    assert (*stone.w([0.25, 0.95]), stone.chi(1)) == pytest.approx((2, 110, 1.8))
    assert sum("assumed" in note for note in stone.notes) == 5


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"isotherm": "phi,w\n0,0\n80,9\n100,90"}, r"row 3, column 'phi'.*'phi \[%\]'"),
        ({"isotherm": "phi,w\n0,0\n0.5,9\n0.8,7\n1,90"}, "row 4, column 'w'.*must rise"),
        ({"isotherm": "phi,w\n0,0\n0.5,7\n0.5,9\n1,90"}, "row 4, column 'phi'.*one branch"),
        ({"isotherm": "phi,w\n0,0\n0.97,30"}, "ends at phi = 0.97.*w_f"),
        ({"isotherm": "phi,w [%]\n0,0\n1,9"}, "the unit '%' is not one of"),
        ({"constants": "density,heat_capacity,porosity\n2000,850,0.1"}, "'porosity'.*no room"),
        ({"constants": ""}, "needs a table named constants"),
        ({"mu": ""}, "needs a table named mu, or mu among its constants"),
    ],
)
def test_what_is_not_credible_is_refused(tmp_path, changed, words):
    with pytest.raises(ValueError, match=words):
        read(tmp_path, **changed)


@given(
    name=st.sampled_from(list(TABLES)),
    column=st.integers(0, 1),
    damage=st.sampled_from(["", "#REF!", "-3", "1e9", "0.1.2"]),
)
def test_a_damaged_cell_is_named(tmp_path_factory, name, column, damage):
    rows = [line.split(",") for line in TABLES[name].split()]
    rows[-1][column] = damage
    with pytest.raises(ValueError, match=f"{name}.csv, row {len(rows)}, column"):
        read(tmp_path_factory.mktemp("stone"), **{name: "\n".join(map(",".join, rows))})


STEEL = ml.Material(density=7800, heat_capacity=450, conductivity=50, isotherm=0, mu=math.inf)
SLOW = replace(ml.MORTAR, porosity=0.4, redistribution=lambda w: ml.MORTAR.diffusivity(w) / 10)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("phases", "table"),
    [
        ((ml.CATALOGUE["Cotta sandstone"], SLOW), {}),
        ((ml.SANDSTONE, ml.MORTAR), {"phi": [0.3, 0.6, 0.9]}),
        ((STEEL, STEEL), {}),
    ],
    ids=["two laws", "part of the range", "steel"],
)
def test_written_tables_read_back_as_the_same_material(tmp_path, phases, table):
    masonry = ml.effective_material(LAYERS, dict(enumerate(phases)), **table)
    written = ml.write_hygrothermal_tables(tmp_path / "masonry", masonry)
    back = ml.read_materials(tmp_path / "masonry")["masonry"]
    assert back.unknown == written.unknown == phases[0].unknown
    for name in ("density", "heat_capacity", "pore_water"):
        assert getattr(back, name) == pytest.approx(getattr(masonry, name, getattr(written, name)))
    for phi in (0.1, 0.5, 0.8, 0.97, 0.9995):
        assert back.w(phi) == pytest.approx(masonry.w(phi), rel=2e-3)
        assert written.transport(20, phi) == pytest.approx(back.transport(20, phi), abs=0)
        if masonry.phi[0] < phi < masonry.phi[-1]:  # the water that a gradient of φ moves
            for ours, theirs in [(back, masonry), (back.redistributing, masonry.redistributing)]:
                expected = theirs.tensor(20, phi)[2, 2]
                assert ours.transport(20, phi)[1, 1] == pytest.approx(expected, rel=0.02, abs=1e-13)
