"""A few strokes on blocks and joints correct how a photograph is read."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter
from skimage import filters, measure, transform

import masonry_lib as ml

pytestmark = pytest.mark.filterwarnings("error")
MODEL_LABELLED = Path(__file__).parent / "marks"
JOINTS = ml.random_coursed((1.6, 1.2), joint=0.024, seed=4, pixel=0.004).labels.astype(bool)


def photograph():
    """Grey joints between reddish blocks, some of which are lighter and some darker."""
    rng, stones = np.random.default_rng(0), measure.label(~JOINTS)
    blocks = rng.uniform(70, 190, (stones.max(), 1)) * [1.1, 0.95, 0.85]
    colours = np.vstack([[125, 125, 125], blocks])[stones] + rng.normal(0, 8, (*JOINTS.shape, 3))
    return gaussian_filter(colours, (0.7, 0.7, 0)).astype(np.uint8)


def runs(mask, most):
    """Strokes along the longest runs of a mask, in some of its rows and columns."""
    found = []
    for lines, order in ((mask, 1), (mask.T, -1)):
        for row in range(0, len(lines), 9):
            pieces = measure.label(lines[row - 1 : row + 2].all(axis=0) & (row > 0))
            if pieces.any():
                at = np.flatnonzero(pieces == 1 + np.bincount(pieces)[1:].argmax())
                if len(at) > 25:
                    found.append([(int(x), row)[::order] for x in (at[3], at[-4])])
    return found[:: 1 + len(found) // most]


PHOTO = photograph()
STROKES = {"block": runs(~JOINTS, 10), "mortar": runs(JOINTS, 10)}


def agreement(wall):
    return (wall.pixelated(400, 300).labels == JOINTS).mean()


def painted(block="blue", mortar="red", picture=PHOTO):
    image = Image.fromarray(picture)
    for phase, paint in {"block": block, "mortar": mortar}.items():
        for stroke in STROKES[phase]:
            ImageDraw.Draw(image).line(stroke, fill=paint, width=3)
    return image


def as_table(header, comma, *further_cells):
    rows = [
        comma.join(map(str, (phase, number, *point, *further_cells)))
        for phase, strokes in STROKES.items()
        for number, stroke in enumerate(strokes)
        for point in stroke
    ]
    return io.BytesIO("\n".join([header, *rows]).encode())


def test_strokes_find_joints_that_no_threshold_does():
    with pytest.warns(UserWarning):
        assert agreement(ml.read_wall(PHOTO, 1.6)) < 0.85
    wall = ml.read_wall(PHOTO, 1.6, marks=STROKES)
    assert agreement(wall) > 0.95
    assert np.array_equal(wall.labels, ml.read_wall(PHOTO, 1.6, marks=STROKES).labels)
    wider = ml.read_wall(PHOTO, 1.6, marks=STROKES, mortar_share=0.3)
    assert wider.fractions["mortar"] == pytest.approx(0.3, abs=0.002)


@pytest.mark.parametrize(
    ("header", "comma"), [("phase,stroke,x,y", ","), ("Label;ID;X [px];Y", ";")]
)
def test_a_table_gives_the_same_as_its_strokes(header, comma):
    wall = ml.read_wall(PHOTO, 1.6, marks=as_table(header, comma))
    assert np.array_equal(wall.labels, ml.read_wall(PHOTO, 1.6, marks=STROKES).labels)


def test_a_table_notes_the_column_that_it_leaves_out():
    table = as_table("phase,stroke,x,y,brush", ",", 3)
    (note,) = [note for note in ml.read_wall(PHOTO, 1.6, marks=table).notes if "brush" in note]
    assert note.kind == "left out"


@pytest.mark.parametrize(
    ("name", "copy"),
    [
        ("plain.png", painted()),
        ("lossy.jpg", painted()),
        ("other colours.png", painted("#22b14c", "#ed1c24")),
        ("larger.png", painted().resize((800, 600))),
        ("layer.png", painted(picture=np.zeros((300, 400, 4), np.uint8))),
    ],
)
def test_marks_may_be_painted_on_a_copy(tmp_path, name, copy):
    copy.save(tmp_path / name, quality=90)
    wall = ml.read_wall(PHOTO, 1.6, marks=tmp_path / name)
    assert agreement(wall) > 0.95
    assert "was taken for mortar" in wall.notes[0]


def test_marks_are_made_on_the_slanting_picture():
    corners = np.array([(40, 30), (560, 80), (540, 400), (20, 450)])
    square = np.array([(0, 0), (400, 0), (400, 300), (0, 300)])
    mapping = transform.estimate_transform("projective", corners - 0.5, square - 0.5)
    slanting, copy = (
        transform.warp(np.asarray(picture), mapping, output_shape=(480, 600), mode="constant")
        for picture in (PHOTO, painted())
    )
    moved = {k: [mapping.inverse(np.array(s, float)) for s in v] for k, v in STROKES.items()}
    for marks in (moved, copy):
        wall = ml.read_wall(slanting, 1.6, height=1.2, corners=corners, marks=marks)
        assert agreement(wall) > 0.95
    moved["block"].append([(2, 2)])
    with pytest.warns(ml.NoteWarning, match="block that lie outside the corners were left out"):
        ml.read_wall(slanting, 1.6, corners=corners, marks=moved)
    with pytest.raises(ValueError, match="No mark on block lies within"):
        ml.read_wall(slanting, 1.6, corners=corners, marks=moved | {"block": [[(2, 2)]]})


def test_marks_that_contradict_each_other_are_told_of():
    with pytest.warns(UserWarning) as caught:
        ml.read_wall(PHOTO, 1.6, marks=STROKES | {"mortar": STROKES["block"]})
    assert any("read as the other phase" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("marks", "words"),
    [
        ({"block": STROKES["block"]}, 'keys "block" and "mortar"'),
        (STROKES | {"mortar": []}, "no stroke on mortar"),
        (STROKES | {"mortar": [(1, 2), (3, 4)]}, "stroke 1 on mortar must be a list of points"),
        (STROKES | {"block": [[(1, 2), (30, 400)]]}, r"\(30, 400\), outside the picture"),
        (STROKES | {"block": [[(1, np.nan)]]}, "NaN"),
        ([[(1, 2)]], "marks must be"),
        (io.BytesIO(b"phase,x,y\nblock,1,2\nmoss,3,4"), "row 3, column 'phase'"),
        (PHOTO, "0 were found"),
        (np.asarray(painted("red", "red")), "1 were found"),
        (np.asarray(painted())[:200], "do not crop"),
    ],
)
def test_unusable_marks_are_refused(marks, words):
    with pytest.raises(ValueError, match=words):
        ml.read_wall(PHOTO, 1.6, marks=marks)


def marked(shared, name):
    return ml.read_wall(shared / f"walls/{name}.jpg", 2, marks=MODEL_LABELLED / f"{name}.csv")


def test_rubble_gets_its_light_joints(shared):
    joints = marked(shared, "rubble_light_mortar").labels.astype(bool)
    grey = np.asarray(Image.open(shared / "walls/rubble_light_mortar.jpg").convert("L"))
    assert joints[grey > 190].mean() > 0.85
    assert joints[grey < 100].mean() < joints.mean()


@pytest.mark.xfail(strict=True, reason="16 %: the joints take in the shadows under the stones")
def test_rubble_has_few_dark_pixels_in_its_joints(shared):
    joints = marked(shared, "rubble_light_mortar").labels.astype(bool)
    grey = np.asarray(Image.open(shared / "walls/rubble_light_mortar.jpg").convert("L"))
    assert joints[grey < 100].mean() < 0.15


def test_rough_ashlar_agrees_better_with_its_depth_map(shared):
    depth = np.asarray(Image.open(shared / "walls/rough_ashlar_depth.jpg").convert("L"))
    deep = depth > filters.threshold_otsu(depth)
    joints = marked(shared, "rough_ashlar").labels.astype(bool)
    assert (joints == deep).mean() > 0.85  # without marks, 0.76
    assert deep[joints].mean() > 0.9
