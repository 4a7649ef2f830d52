"""A key of the wall file is one line in its form, and cannot be accepted and then ignored."""

import pytest
from made_up import maritime_table

import masonry_lib as ml
from masonry_lib.files import wall_file
from masonry_lib.files.wall_keys import Keys, optional

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
PLAIN = {"material": "solid brick", "thickness": 0.3}
JOINTED = {"block_material": "sandstone", "mortar_material": "mortar"}
BOND = {"bond": "english", "block": [0.25, 0.06], "joint": 0.01, "leaves": 2}
SENSOR = {"t": "t", "depth": 0.1}
WALL = {"format": 1, "azimuth": 240, "masonry": PLAIN, "weather": {"file": "air.csv"}}

# Each form's section, and keys that choose it
EXAMPLES = {
    "WallKeys": (None, WALL),
    "MaterialsKeys": ("materials", {"file": "own.csv"}),
    "SolidKeys": ("inside", PLAIN),
    "FoilKeys": ("inside", {"sd": 2}),
    "CavityKeys": ("outside", {"air": 0.04}),
    "RepellentKeys": ("outside", {"repellent": 0.01}),
    "PlainKeys": ("masonry", PLAIN),
    "BondKeys": ("masonry", JOINTED | BOND),
    "ShareKeys": ("masonry", JOINTED | {"mortar_share": 0.2, "thickness": 0.3}),
    "PictureKeys": ("masonry", JOINTED | {"picture": "air.csv", "width": 1, "view": "section"}),
    "ExampleKeys": ("weather", {}),
    "SiteFileKeys": ("weather", {"file": "air.csv"}),
    "NamedRoomKeys": ("room", {}),
    "SteadyRoomKeys": ("room", {"t": 20, "phi": 0.5}),
    "RoomFileKeys": ("room", {"file": "air.csv"}),
    "JoistKeys": ("joist_end", {}),
    "RevealKeys": ("window_reveal", {}),
    "CornerKeys": ("corner", {}),
    "OwnSectionKeys": ("own_section", {"file": "a.inp", "materials": {"a": "masonry"}}),
    "ValueKeys": ("measured", {"of": "brick"}),
    "WeighingKeys": ("measured", {"of": "brick", "uptake": "test.csv", "area": 0.03}),
    "KarstenKeys": ("measured", {"of": "brick", "karsten": "test.csv", "diameter": 0.025}),
    "MonitoringKeys": ("measured", {"record": "air.csv", "sensors": [SENSOR]}),
    "SensorKeys": ("sensors", SENSOR),
}


@pytest.fixture
def folder(tmp_path):
    maritime_table()[["t", "phi"]][:72].to_csv(tmp_path / "air.csv")
    (tmp_path / "own.csv").write_text("name,density,c,chi,mu,w_f,w_80\na,1800,850,0.7,9,200,9")
    (tmp_path / "test.csv").write_text("time [min],m [g],V [mL]\n0,0,0\n1,1,1\n4,2,2\n9,3,3")
    (tmp_path / "a.inp").write_text("*Node\n1,0,0\n2,1,0\n3,0,1\n*Element,type=DC2D3\n1,1,2,3")
    return tmp_path


@pytest.mark.parametrize("form", Keys.forms(), ids=lambda form: form.__name__)
def test_a_new_key_that_nothing_takes_is_an_error(form, folder):
    class Extended(form):
        colour: float = optional()

    section, keys = EXAMPLES[form.__name__]
    keys = keys | {"colour": 1.5}
    if section == "sensors":
        section, keys = "measured", {"record": "air.csv", "sensors": [keys]}
    content = WALL | {section: keys if section in wall_file.SINGLE else [keys]} if section else keys
    try:
        with pytest.raises(
            (TypeError, ValueError), match="(argument|has no) 'colour'|'brick_colour'"
        ):
            ml.describe_wall(content, folder)
    finally:
        Extended.forms = classmethod(lambda _: [])  # so that it is no longer a form


def test_a_room_takes_the_indoor_columns_of_a_logger(folder):
    air = maritime_table()[:72]
    both = {"Temp in [°F]": 68, "Temp out [°F]": 41, "RH in [%]": 45, "RH out [%]": 90}
    air.assign(**both)[list(both)].to_csv(folder / "both.csv")
    room = ml.describe_wall(WALL | {"room": {"file": "both.csv"}}, folder).climate
    assert room[["t", "phi"]].iloc[0].tolist() == pytest.approx([20, 0.45])
    with pytest.raises(ValueError, match=r"'Temp out.*under \[weather\]"):
        ml.describe_wall(WALL | {"weather": {"file": "both.csv"}}, folder)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"azimuth": "west"}, "^azimuth = 'west' is not a number"),
        ({"name": 7}, "^name = 7 must be text in quotes"),
        ({"masonry": 3}, r"^\[masonry\]: it must be a section"),
        ({"masonry": JOINTED | BOND | {"block": [0.25]}}, r"^\[masonry\]: block.* two"),
        ({"weather": {"latitude": 50}}, r"^\[weather\]: file must be given too"),
        ({"weather": {"file": "a", "latitude": "50"}}, "latitude = '50' must be a number"),
        ({"weather": {"file": "a", "columns": {"t": 3}}}, "columns = 3 must be text"),
        ({"materials": [{"fille": "a"}]}, "no key 'fille'. Did you mean 'file'"),
        (
            {"corner": [{}, {"azimuth": True}]},
            r"^\[\[corner\]\] 2: azimuth = True must be a number",
        ),
        ({"measured": {"u_value": 1, "of": "brick"}}, "of does not go with u_value"),
        ({"measured": {"mu": 9}}, "of must be given too"),
        ({"measured": {"record": "a", "sensors": [SENSOR, {"t": "a"}]}}, "sensors 2: depth must"),
        ({"measured": {"record": "a", "sensors": [SENSOR | {"depth": "rom"}]}}, "mean 'room'"),
    ],
)
def test_a_value_of_the_wrong_kind_is_named_with_its_section(content, words):
    with pytest.raises(ValueError, match=words):
        ml.describe_wall(WALL | content)
