"""Tables of materials and of humidity, as spreadsheets save them."""

import csv
import io
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import masonry_lib as ml
from masonry_lib.files import text as text_files
from masonry_lib.materials import catalogue

CLEAN = """name,density,heat_capacity,conductivity,conductivity_supplement,mu,w_f,w_80,absorption
Grès rosé,2105,850,1.75,6,14.5,170,11.5,0.025
mortar,1650,900,0.7,8,12,240,35,0.04
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(reader, content):
    return reader(io.BytesIO(content.encode() if isinstance(content, str) else content))


def workbook():
    stream = io.BytesIO()
    with pd.ExcelWriter(stream) as writer:
        pd.DataFrame({"notes": ["see the next sheet"]}).to_excel(writer, sheet_name="notes")
        pd.read_csv(io.StringIO(CLEAN)).to_excel(
            writer, sheet_name="data", startrow=2, startcol=1, index=False
        )
    return stream.getvalue()


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows": EUROPEAN.replace("\n", "\r\n").encode("cp1252"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "thousands": EUROPEAN.replace("2105", "2.105"),
    "title and empty rows": "Our stones\n\n" + CLEAN.replace("\n", "\n,,,\n"),
    "other headers": CLEAN.replace(
        "name,density,heat_capacity", "Material, Bulk Density [kg/m3], C"
    ),
    "other units": CLEAN.replace("density", "density (g/cm³)")
    .replace("2105", "2.105")
    .replace("1650", "1.65"),
    "row of units": CLEAN.replace("absorption\n", "absorption\n,kg/m3,J/(kg K),W/(m K),-,-,,,\n"),
    "xlsx": workbook(),
}


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.quick
def test_every_form_gives_the_same_materials(form):
    materials = read(ml.read_materials, FORMS[form])
    stone = materials["Grès rosé"]
    assert list(materials) == ["Grès rosé", "mortar"]
    assert (stone.density, stone.heat_capacity, stone.mu) == pytest.approx((2105, 850, 14.5))
    assert stone.w([0.8, 1]) == pytest.approx([11.5, 170])
    assert stone.chi(1) == pytest.approx(1.75 * (1 + 6 * 170 / 2105))
    assert stone.diffusivity(170) == pytest.approx(3.8 * (0.025 / 170) ** 2, abs=0)


@pytest.mark.parametrize("text", ["a\nWUFI®_WAC_02", "t [°C]\n", "# Mühle\n", "x,y\n1,2\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_text_with_few_words_is_decoded_as_it_was_saved(text, encoding):
    notes = []
    assert text_files.decode("a", text.encode(encoding), notes=notes) == text
    assert len(notes) == (encoding == "cp1252" and not text.isascii())


def test_what_stands_in_for_an_empty_cell_is_said():
    with pytest.warns(UserWarning, match="conductivity_supplement = 8 is assumed for Grès rosé"):
        stone = read(ml.read_materials, CLEAN.replace(",6,", ",,"))["Grès rosé"]
    assert stone.conductivity.b == 8


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "2105,850,1.75,6,14.5,170,11.5,0.025",
            "",
            "row 2, column 'density': the value is missing",
        ),
        ("1650", "", "row 3, column 'density': the value is missing"),
        ("0.7,", "-0.7,", "row 3, column 'conductivity': .*negative"),
        ("14.5", "#DIV/0!", "row 2, column 'mu': .* is not a number"),
        ("11.5", "200", "row 2, column 'w_80': 200 must be below w_f"),
        ("170,11.5", "0,11.5", "row 2, column 'w_80': 11.5 must be below w_f = 0"),
        ("170,11.5", "0,0", "row 2, column 'absorption': it must be 0 or empty"),
        ("170,11.5", "0.17,0", "row 2, column 'w_f': .* at least 1"),
        ("14.5", "-inf", "row 2, column 'mu': .* is not a number"),
        ("2105", "inf", "row 2, column 'density': .* is not a number"),
        ("mortar", "Grès rosé", "row 3, column 'name': .* occurs twice"),
        ("1.75", "1,75", "row 2 has more cells than the header"),
        ("density", "densty", "no header with the column.* density. Is it 'densty'"),
        ("density", "density [lb/ft3]", "the unit 'lb/ft3' is not one of"),
    ],
)
def test_a_bad_cell_is_named_by_row_and_column(old, new, words):
    with pytest.raises(ValueError, match=words):
        read(ml.read_materials, CLEAN.replace(old, new))


def test_an_ambiguous_separator_is_not_guessed():
    with pytest.raises(ValueError, match="row 2, column 'x': '1,250' is ambiguous"):
        read(ml.read_humidity, "x;y;phi\n1,250;2;1\n")


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text_files.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 100 MB"):
        ml.read_materials(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    "content",
    [
        "x,y,phi\n1.5,-2,0.95\n3,0.25,0.6\n",
        "Survey\nPoint;X [cm];Y [cm];RH [%]\n#1;150;-200;95\n\n#2;300;25;60,0\n",
        "phi\ty\tx\n# by the north pier\n95 %\t-2\t1,5\n60%\t0,25\t3\n",
        "x,y,phi\n-,-,-\n1.5,-2,0.95\n3,0.25,0.6\n",
    ],
)
@pytest.mark.quick
def test_every_form_gives_the_same_humidities(content):
    assert read(ml.read_humidity, content).to_numpy().ravel() == pytest.approx(
        [1.5, -2, 0.95, 3, 0.25, 0.6]
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,2,95", r"row 2, column 'phi'.*'phi \[%\]'"),
        ("#REF!,2,0.9", "row 2, column 'x'"),
        ("#N/A,2,0.9", "row 2, column 'x'"),
    ],
)
def test_a_bad_humidity_is_named(row, words):
    with pytest.raises(ValueError, match=words):
        read(ml.read_humidity, f"x,y,phi\n{row}\n0,0,0.5\n")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("infinite", ["inf", "∞", "+Infinity"])
def test_a_material_may_hold_no_water_and_pass_no_vapour(infinite):
    rows = f"steel,7800,450,50,,{infinite},0,0,\nwool,60,850,0.04,0,1.3,40,0,0\n"
    *_, steel, wool = read(ml.read_materials, CLEAN + rows).values()
    assert (steel.w(1), steel.vapour_openness(0.5), steel.chi(1)) == (0, 0, 50)
    assert wool.w([0.8, 1]) == pytest.approx([0, 40])


@pytest.mark.parametrize(
    "total",
    [
        "Total,3755,1750,2.45,14,26.5,410,46.5,0.065",
        "Summe:,,,,,,,,",
        "vše,3755,1750,2.45,,,1410,,",
    ],
)
def test_a_row_of_totals_is_no_material(total):
    with pytest.warns(UserWarning, match="Row 4, .* is a total"):
        assert list(read(ml.read_materials, CLEAN + total)) == ["Grès rosé", "mortar"]


def test_an_unknown_column_is_left_out_with_a_note_until_it_is_named():
    text = CLEAN.replace("absorption", "Saugen")
    with pytest.warns(UserWarning, match="'Saugen' are left out|no liquid transport"):
        mortar = read(ml.read_materials, text)["mortar"]
    assert mortar.unknown == ("absorption",)
    assert "'Saugen'" in mortar.notes[1]
    columns = {"absorption": "Saugen [kg/(m² h^0.5)]"}
    mortar = ml.read_materials(io.BytesIO(text.encode()), columns=columns)["mortar"]
    assert (mortar.diffusivity.absorption, mortar.unknown) == (pytest.approx(0.04 / 60), ())
    assert mortar == replace(mortar, notes=("other words",))


POROUS = CLEAN.split("\n")[0] + ",porosity\nfoam,23,1500,0.036,,96,,1.07,1e-5,0.93\n"


def test_a_light_layer_gets_its_w_f_and_its_supplement_with_notes():
    with pytest.warns(UserWarning, match="is assumed for foam"):
        foam = read(ml.read_materials, POROUS)["foam"]
    assert (foam.w(1), foam.chi(1)) == pytest.approx((930, 0.036 + 0.56e-3 * 930))
    for note, words in zip(foam.notes[1:], ("w_f", "curves are guessed", "light"), strict=True):
        assert words in note


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.93", "", "'w_f': the value is missing. Give it, or a porosity"),
        ("0.93", "93", r"'porosity \[%\]'"),
        ("96,,", "96,950,", "row 2, column 'porosity': .*no room for the 950"),
    ],
)
def test_a_porosity_must_fit_the_water(old, new, words):
    with pytest.raises(ValueError, match=words):
        read(ml.read_materials, POROUS.replace(old, new))


@pytest.mark.filterwarnings("ignore:.*is assumed")
def test_measured_layers_have_the_pores_that_they_state():
    porosity = pd.read_csv(catalogue.TABLE, index_col="name")["porosity"].dropna()
    layers = ml.read_materials(catalogue.TABLE)
    assert [layers[name].pore_water for name in porosity.index] == pytest.approx(
        1000 * porosity.to_numpy()
    )
    assert len(porosity) >= 16
    assert layers["Cotta sandstone"].conductivity.b == 8


@given(
    separator=st.sampled_from([",", ";", "\t"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    order=st.permutations(range(9)),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_table_saved_in_another_way_gives_equal_materials(separator, encoding, order, quoting):
    table = pd.read_csv(io.StringIO(CLEAN)).iloc[:, order]
    decimal = "," if separator == ";" else "."
    text = table.to_csv(sep=separator, decimal=decimal, quoting=quoting, index=False)
    assert read(ml.read_materials, text.encode(encoding)) == read(ml.read_materials, CLEAN)
