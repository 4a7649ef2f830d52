"""Every reader takes a path, an open file or an upload, and the wall file has all their options."""

import inspect
import io
import re
from datetime import UTC, datetime

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from made_up import maritime_table
from PIL import Image

import masonry_lib as ml
from masonry_lib.files.wall_climates import WeatherOptions
from masonry_lib.files.wall_file import MaterialsKeys, materials_of
from masonry_lib.files.wall_masonry import PictureKeys
from masonry_lib.materials.catalogue import named_material

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
AIR = maritime_table()[["t", "phi"]][:240]
OWN = "name,density,heat_capacity,conductivity,mu,w_f,w_80,absorption\n{},1200,900,0.3,8,250,10,0.1"
WALL = 'format = 1\nazimuth = 240\n{}\n[masonry]\nmaterial = "modern brick"\nthickness = 0.38\n{}'
DECK = "*Node\n1,0,0\n2,1,0\n3,0,1\n*Element, type=DC2D3\n1,1,2,3\n"


def picture(kind, pages=1):
    joints = ml.running_bond(repeat=(2, 2)).pixelated(120, 60).labels
    image, stream = Image.fromarray((255 - 255 * joints).astype("uint8")), io.BytesIO()
    image.save(stream, kind, save_all=pages > 1, append_images=[image] * (pages - 1))
    return stream.getvalue()


def upload(**files):
    widget = ipywidgets.FileUpload(multiple=True)
    widget.value = tuple(
        {
            "name": name.replace("_", "."),
            "type": "",
            "size": len(content),
            "content": memoryview(content.encode() if isinstance(content, str) else content),
            "last_modified": datetime.now(UTC),
        }
        for name, content in files.items()
    )
    return widget


READERS = {
    "site_csv": (AIR.to_csv(), lambda source: ml.read_weather(source)["t"].tolist()),
    "own_csv": (OWN.format("a"), lambda source: ml.read_materials(source)["a"].density),
    "phi_csv": ("x,y,phi\n0,0,0.5", lambda source: ml.read_humidity(source)["phi"].tolist()),
    "wall_toml": (
        WALL.format("", "[weather]\nannual_rain = 0"),
        lambda source: materials_of(source) or ml.read_wall_file(source).wall.thickness,
    ),
    "mesh_inp": (DECK, lambda source: ml.read_mesh(source).p.tolist()),
    "face_png": (picture("png"), lambda source: ml.read_wall(source, 0.6).fractions),
    "scan_tif": (picture("tiff", 4), lambda source: ml.read_voxels(source, (1, 1, 1)).fractions),
}


@pytest.mark.parametrize("name", READERS)
def test_every_reader_takes_every_kind_of_source(tmp_path, name):
    content, read = READERS[name]
    path, widget = tmp_path / name.replace("_", "."), upload(**{name: content})
    path.write_bytes(data := bytes(widget.value[0]["content"]))
    with path.open("rb") as file:
        sources = [str(path), file, io.BytesIO(data), data, widget, widget.value, widget.value[0]]
        assert [read(source) for source in sources] == [read(path)] * len(sources)
    for nothing in (upload(), None, 7):
        with pytest.raises(ValueError, match="upload|0 files|empty"):
            read(nothing)


def test_a_file_that_was_opened_as_text():
    assert ml.read_weather(io.StringIO(AIR.to_csv()))["t"].tolist() == AIR["t"].tolist()


def test_a_file_that_is_partly_read_gives_the_rest_and_one_that_is_used_up_all():
    file = io.BytesIO(b"a long preamble\n" * 150 + AIR.to_csv().encode())
    file.seek(16 * 150)
    assert len(ml.read_weather(file)) == 240
    file = io.BytesIO(AIR.to_csv().encode())
    assert ml.read_weather(file).equals(ml.read_weather(file))


def test_a_wall_file_finds_its_files_in_the_same_upload_or_beside_itself(tmp_path):
    text = WALL.format('materials = "data/own.csv"', '[weather]\nfile = "site.csv"')
    files = {"site_csv": AIR.to_csv(), "wall_toml": text, "own_csv": OWN.format("modern brick")}
    assert len(ml.read_wall_file(upload(**files)).weather) == 240
    with pytest.raises(ValueError, match="there is no file data/own.csv"):
        ml.read_wall_file(upload(wall_toml=text))
    (tmp_path / "site.csv").write_text(AIR.to_csv())
    (tmp_path / "wall.toml").write_text(WALL.format("", '[weather]\nfile = "site.csv"'))
    with (tmp_path / "wall.toml").open() as file:
        assert len(ml.read_wall_file(file).weather) == 240


def test_curves_come_as_an_upload_of_their_tables():
    constants = "name,density,heat_capacity,conductivity,mu\nmine,1800,850,0.7,9"
    tables = upload(isotherm_csv="phi,w\n0,0\n0.8,9\n1,200", constants_csv=constants)
    assert ml.read_materials(tables)["mine"].w(0.8) == pytest.approx(9)


@pytest.fixture
def wall_file(tmp_path):
    def read(top="", rest="", **files):
        for name, content in files.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "wall.toml").write_text(WALL.format(top, rest), encoding="utf-8")
        return ml.read_wall_file(tmp_path / "wall.toml")

    return read


@pytest.mark.parametrize(
    "path",
    [r"'weather\new.csv'", r'"weather\\new.csv"', r'"weather\new.csv"', r'[".\Weather\NEW.csv"]'],
)
def test_a_path_that_was_written_on_windows(wall_file, path):
    case = wall_file(r'notes = "a\nb"', f"[weather]\nfile = {path}", weather__new_csv=AIR.to_csv())
    assert len(case.weather) == 240 and case.remarks == "a\nb"


def test_every_option_of_a_reader_is_a_key():
    def options(reader):
        return set(list(inspect.signature(reader).parameters)[1:])

    assert options(ml.read_weather) | {"file"} == set(WeatherOptions.model_fields)
    assert options(ml.read_wall) - set(PictureKeys.model_fields) == {"mortar"}  # as mortar_tone
    assert options(ml.read_materials) | {"file"} == set(MaterialsKeys.model_fields)


@pytest.mark.parametrize("section", ["weather", "room"])
@pytest.mark.parametrize(
    "content",
    [
        AIR[:12].to_csv(date_format="%d/%m/%Y %H:%M").replace("01/01/", "01/02/"),
        AIR.rename_axis("time [IST]").to_csv(),
        AIR.assign(rain=np.arange(240) // 30).to_csv(),
        AIR.assign(t=AIR["t"] + 273.15).to_csv(),
    ],
    ids=["dayfirst", "zone", "counter", "kelvin"],
)
def test_the_remedy_in_a_message_can_be_pasted_into_the_wall_file(wall_file, section, content):
    keys = f'[{section}]\nfile = "log.csv"\n'
    with pytest.raises(ValueError) as refused:
        wall_file("", keys, log_csv=content)
    remedy = re.search(rf"(\w+ = (?:\w+|{{.*?}})) under \[{section}\]", str(refused.value))
    case = wall_file("", keys + remedy[1])
    record = case.weather if section == "weather" else case.climate
    assert record["t"].to_numpy() == pytest.approx(AIR["t"][: len(record)])
    with pytest.raises(ValueError, match=r"\w=\S"):
        ml.read_weather(content.encode())


def test_the_options_reach_their_readers_and_are_written_again(wall_file, tmp_path):
    own = OWN.format("cihla ř").replace("density", "hustota").encode("cp1250")
    entry = {"file": "own.csv", "columns": {"density": "hustota"}, "encoding": "cp1250"}
    case = wall_file(
        rest='[weather]\nfile = "log.csv"\nstart = 2021-01-02\nend = "2021-01-04"',
        log_csv=AIR.to_csv(), own_csv=own, face_png=picture("png"),
    )  # fmt: skip
    assert case.weather.index.equals(AIR.index[24:72])
    masonry = {"block_material": "cihla ř", "mortar_material": "mortar", "picture": "face.png"}
    masonry |= {"view": "section", "width": 0.6, "height": 0.5, "kind": "drawing"}
    weather = {"file": "log.csv", "start": pd.Timestamp("2021-01-10").date()}
    content = {"azimuth": 0, "materials": [entry], "masonry": masonry, "weather": weather}
    case = ml.read_wall_file(ml.write_wall_file(tmp_path / "again.toml", content))
    assert case.wall.layers[0].phases["block"].density == 1200 and len(case.weather) == 24
    assert case.wall.layers[0].cell.size == pytest.approx((0.6, 0.5))


@pytest.mark.parametrize("name", ["Modern Brick", "modern brick"])
def test_the_users_own_material_goes_before_the_catalogues(wall_file, name):
    with pytest.warns(ml.NoteWarning, match="Your own material is used"):
        case = wall_file('materials = "own.csv"', own_csv=OWN.format(name))
    brick = case.wall.layers[0].phases["block"]
    assert brick.density == 1200 and any("Your own" in note for note in brick.notes)
    known = ml.CATALOGUE | ml.read_materials(OWN.format(name).encode())  # as in the notebooks
    assert named_material("block_material", "modern brick", known).density == 1200
    assert named_material("x", "Modern brick", ml.CATALOGUE) is ml.CATALOGUE["modern brick"]


def test_the_wall_files_that_were_misread(shared):
    walls = shared / "faults" / "walls"
    assert (
        ml.read_wall_file(walls / "own_brick.toml").wall.layers[0].phases["block"].density == 1200
    )
    with pytest.raises(ValueError, match="4 m of calcium silicate board.*did you mean 0.04"):
        ml.read_wall_file(walls / "centimetres.toml")


@pytest.mark.parametrize(
    ("material", "thickness", "meant"),
    [("gypsum plaster", 1.5, "0.015"), ("softwood", 2, "0.02"), ("mineral wool", 12, "or 0.12")],
)
def test_a_layer_in_centimetres(wall_file, material, thickness, meant):
    with pytest.raises(ValueError, match=f"did you mean.* {meant}"):
        wall_file("", f'[[inside]]\nmaterial = "{material}"\nthickness = {thickness}')


def test_masonry_may_be_metres_thick(wall_file):
    layer = '[[outside]]\nmaterial = "sandstone"\nthickness = 4'
    assert wall_file("", layer).wall.thickness == pytest.approx(4.38)


def test_a_conductivity_in_milliwatts():
    table = OWN.format("wool").replace("1200,900,0.3", "30,900,35").encode()
    with pytest.raises(ValueError, match="row 2, column 'conductivity'.*mW"):
        ml.read_materials(table)
    wool = ml.read_materials(table, columns={"conductivity": "[mW/(m K)]"})["wool"]
    assert wool.chi(0.0) == pytest.approx(0.035)


@pytest.mark.parametrize(("opens", "closes"), [("[", "]"), ("{a=", "}")])
@pytest.mark.parametrize("depth", [300, 2000])
def test_brackets_that_are_nested_too_deeply(wall_file, opens, closes, depth):
    with pytest.raises(ValueError, match="wall.toml"):
        wall_file(f"notes = {opens * depth}1{closes * depth}")
