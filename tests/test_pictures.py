"""From a picture to a cell, and from there to its SEPUC."""

import io
import struct
import warnings
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter
from skimage import data, measure, transform

import masonry_lib as ml
from masonry_lib.files.pictures import decoding, images

pytestmark = pytest.mark.filterwarnings("error")
CHI = {"block": 1.9, "mortar": 0.87}
LAID = ml.random_coursed((1.6, 1.2), joint=0.02, seed=4, pixel=0.004)
JOINTS = LAID.labels.astype(bool)


def photograph(mortar=0.8, block=(0.35, 0.55)):
    """Stones of many shades, with grain, blur and a shadow, from 0 to 1."""
    rng, stones = np.random.default_rng(0), measure.label(~JOINTS)
    shades = np.append(mortar, rng.uniform(*block, stones.max()))[stones]
    blurred = gaussian_filter(shades + rng.normal(0, 0.08, shades.shape), 0.8)
    return np.clip(blurred * np.linspace(1.1, 0.5, shades.shape[1]), 0, 1)


def colour(grey):
    return Image.fromarray((grey[..., None] * [255, 215, 180]).astype(np.uint8))


def agreement(wall):
    return (wall.labels == JOINTS).mean()


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("grey.png", lambda grey: colour(grey).convert("L")),
        ("colour.jpg", colour),
        ("CMYK.JPEG", lambda grey: colour(grey).convert("CMYK")),
        ("palette.png", lambda grey: colour(grey).quantize(64)),
        ("alpha.png", lambda grey: colour(grey).convert("RGBA")),
        ("deep.png", lambda grey: Image.fromarray((grey * 65535).astype(np.uint16))),
        ("deep.tif", lambda grey: Image.fromarray((grey * 4095).astype(np.uint16))),
        ("float.tiff", lambda grey: Image.fromarray(grey.astype(np.float32))),
    ],
)
@pytest.mark.parametrize("tones", [(0.8, (0.35, 0.55)), (0.2, (0.55, 0.8))], ids=["light", "dark"])
def test_a_photograph_in_any_form_gives_the_wall_that_was_laid(tmp_path, name, make, tones):
    make(photograph(*tones)).save(tmp_path / name)
    wall = ml.read_wall(tmp_path / name, width=1.6)
    assert wall.kind == "photo"
    assert wall.size == pytest.approx((1.6, 1.2))
    assert agreement(wall) > 0.97
    assert wall.fractions == pytest.approx(LAID.fractions, abs=0.02)


@pytest.mark.parametrize(
    "image",
    [
        Image.fromarray(JOINTS),
        Image.fromarray(~JOINTS),
        Image.fromarray((JOINTS[..., None] * [0, 0, 0, 255]).astype(np.uint8)),
        Image.fromarray(np.where(JOINTS[..., None], [200, 0, 0], [0, 200, 0]).astype(np.uint8)),
        Image.fromarray(measure.label(~JOINTS).astype(np.uint8)),
        Image.fromarray(300 * measure.label(~JOINTS).astype(np.uint16)),
    ],
    ids=["white lines", "black lines", "transparent", "two colours", "labels", "16-bit labels"],
)
@pytest.mark.quick
def test_drawings_and_label_maps_are_read_exactly(tmp_path, image):
    image.save(tmp_path / "wall.png")
    assert agreement(ml.read_wall(tmp_path / "wall.png", 1.6)) == 1


def test_exif_rotation_is_undone(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    colour(photograph()).rotate(90, expand=True).save(tmp_path / "phone.jpg", exif=exif)
    assert agreement(ml.read_wall(tmp_path / "phone.jpg", 1.6)) > 0.97


# How a picture is stored under each orientation tag.
STORED = {
    1: lambda a: a, 2: np.fliplr, 3: lambda a: np.rot90(a, 2), 4: np.flipud, 5: np.transpose,
    6: np.rot90, 7: lambda a: np.rot90(a, 2).T, 8: lambda a: np.rot90(a, -1),
}  # fmt: skip


@pytest.mark.parametrize("orientation", STORED)
@pytest.mark.parametrize("depth", ["uint8", "uint16", "float64"])
def test_a_tiff_is_turned_upright(tmp_path, orientation, depth):
    tag = (274, "H", 1, orientation)
    stored = STORED[orientation](JOINTS * 200).astype(depth)
    tifffile.imwrite(tmp_path / "wall.tif", stored, extratags=[tag])
    wall = ml.read_wall(tmp_path / "wall.tif", 1.6)
    assert agreement(wall) == 1
    assert any("upright" in note for note in wall.notes) == (orientation != 1)


@pytest.mark.parametrize("depth", ["float16", "float32", "float64", "int16", "uint16", "uint32"])
@pytest.mark.parametrize(
    "options",
    [{}, {"byteorder": ">"}, {"bigtiff": True}, {"compression": "zlib", "tile": (64, 64)}],
    ids=str,
)
def test_a_tiff_of_any_depth_keeps_its_values(tmp_path, depth, options):
    rgb, path = (4 * np.asarray(colour(photograph()), int)).astype(depth), tmp_path / "wall.tif"
    for stored, expected, layout in [
        (rgb[..., 0], rgb[..., :1], {}),
        (rgb, rgb, {"photometric": "rgb"}),
        (np.moveaxis(rgb, 2, 0), rgb, {"photometric": "rgb", "planarconfig": "separate"}),
    ]:
        tifffile.imwrite(path, stored, **layout, **options)
        assert np.array_equal(images.read_picture(path).pixels, expected)


def test_a_deep_tiff_may_be_compressed_by_lzw(tmp_path):
    Image.fromarray(photograph().astype(np.float32)).save(
        tmp_path / "a.tif", compression="tiff_lzw"
    )
    assert agreement(ml.read_wall(tmp_path / "a.tif", 1.6)) > 0.97


@pytest.mark.parametrize("depth", ["uint8", "float64"])
def test_further_pages_are_told_of(tmp_path, depth):
    tifffile.imwrite(tmp_path / "two.tif", 200 * np.array([JOINTS, JOINTS[::-1]], depth))
    with pytest.warns(ml.NoteWarning, match="two.tif: Only the first of its 2 pages"):
        wall = ml.read_wall(tmp_path / "two.tif", 1.6)
    assert agreement(wall) == 1
    for words in ("2 pages", "two-tone drawing", "lighter", "square pixels"):
        assert words in " ".join(wall.notes)


@pytest.mark.parametrize(
    ("mortar", "block", "stray"),
    [(0.8, (0.6, 0.65), 0), (0.5, (0.7, 0.75), 0), (0.3, (0.18, 0.2), 1), (0.12, (0.25, 0.28), 1)],
)
@pytest.mark.parametrize("line", [[(0, 280), (400, 10)], [(200, 0), (180, 150), (230, 300)]])
def test_a_crack_or_a_cable_does_not_hide_the_joints(mortar, block, stray, line):
    rng, stones = np.random.default_rng(0), measure.label(~JOINTS)
    shades = np.append(mortar, rng.uniform(*block, stones.max()))[stones]
    image = colour(shades + rng.normal(0, 0.015, shades.shape))
    ImageDraw.Draw(image).line(line, fill=(255 * stray,) * 3, width=7)
    with warnings.catch_warnings(action="ignore", category=ml.NoteWarning):
        assert agreement(ml.read_wall(np.asarray(image), 1.6)) > 0.95


def test_the_cracked_bond_has_its_mortar():
    joints = ml.running_bond((0.24, 0.08), 0.024, (2, 2)).pixelated(264, 208).labels
    grain = np.random.default_rng(0).normal(0, 5, (*joints.shape, 1))
    tones = np.where(joints[..., None], [195, 190, 185], [225, 155, 110]) + grain
    image = Image.fromarray(tones.astype(np.uint8))
    ImageDraw.Draw(image).line([(0, 180), (100, 100), (264, 5)], fill=(0, 0, 0), width=7)
    with pytest.warns(ml.NoteWarning, match="like a crack"):
        wall = ml.read_wall(np.asarray(image), 1)
    assert wall.fractions["mortar"] == pytest.approx(joints.mean(), abs=0.005)


def test_four_corners_undo_the_perspective():
    corners = np.array([(40, 30), (560, 80), (540, 400), (20, 450)])
    square = np.array([(0, 0), (400, 0), (400, 300), (0, 300)])
    mapping = transform.estimate_transform("projective", corners - 0.5, square - 0.5)
    slanting = transform.warp(photograph(), mapping, output_shape=(480, 600))
    wall = ml.read_wall(slanting, 1.6, height=1.2, corners=corners)
    assert agreement(wall.pixelated(400, 300)) > 0.96
    with pytest.raises(ValueError, match="clockwise"):
        ml.read_wall(slanting, 1.6, corners=corners[::-1])


def test_the_guesses_can_be_overridden():
    with pytest.warns(ml.NoteWarning, match="does not look like masonry"):
        assert agreement(ml.read_wall(JOINTS, 1.6, mortar="dark")) == 0
    thin, thick = (ml.read_wall(photograph(), 1.6, mortar_share=share) for share in (0.14, 0.22))
    assert thin.fractions["mortar"] == pytest.approx(0.14, abs=0.002)
    assert thick.fractions["mortar"] == pytest.approx(0.22, abs=0.002)


@pytest.mark.parametrize(
    "picture", [data.camera, data.grass, lambda: np.random.default_rng(0).random((200, 200))]
)
def test_a_picture_of_something_else_gets_a_warning(picture):
    with pytest.warns(ml.NoteWarning, match="does not look like masonry"):
        ml.read_wall(picture(), 1)


def in_hard_light(seed):
    """Two rough blocks, whose bumps and edges cast shadows from the top."""
    rng, joints = np.random.default_rng(seed), np.ones((120, 200), bool)
    joints[8:-8, 8:96] = joints[8:-8, 104:-8] = False
    bumps = gaussian_filter(rng.normal(size=joints.shape), 8)
    height = gaussian_filter(np.where(joints, -6, 2 * bumps / bumps.std()), 1)
    shaded = np.any([np.roll(height, (d, d), (0, 1)) > height + d / 2 for d in range(1, 25)], 0)
    return np.where(shaded, 0.2, 0.6) * rng.normal(1, 0.1, joints.shape)


@pytest.mark.parametrize("seed", [2, 5, 9])
def test_a_close_up_in_hard_light_gets_a_warning(seed):
    """These seeds give results that look like masonry in every other way."""
    with pytest.warns(ml.NoteWarning, match="few whole blocks"):
        wall = ml.read_wall(in_hard_light(seed), 0.5)
    assert wall.notes[-1].kind == "doubt"


@pytest.mark.parametrize(
    ("name", "box"),
    [
        ("polyhaven_red_brick_03_modified.png", (300, 300, 500, 450)),
        ("rough_ashlar.jpg", (0, 300, 200, 450)),
    ],
)
def test_a_close_up_of_a_real_wall_gets_a_warning(shared, name, box):
    crop = Image.open(shared / "walls" / name).convert("RGB").crop(box)
    with pytest.warns(ml.NoteWarning, match="few whole blocks, so shadows"):
        ml.read_wall(np.asarray(crop), 0.3)


def test_a_drawing_or_a_label_map_of_one_block_is_no_close_up():
    joints = ml.running_bond((0.24, 0.07), 0.012).pixelated(126, 82).labels
    for picture in (joints, gaussian_filter(255.0 * joints, 0.5), measure.label(joints == 0)):
        assert np.array_equal(ml.read_wall(picture, 0.25).labels, joints)


def encoded(image, form):
    stream = io.BytesIO()
    image.save(stream, form)
    return stream.getvalue()


def claiming(width, height):
    """A PNG whose header alone is large."""
    small = encoded(Image.fromarray(JOINTS), "png")
    header = b"IHDR" + struct.pack(">II", width, height) + small[24:29]
    return small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (claiming(9000, 6000), "54,000,000 pixels; the limit is 50,000,000"),
        (claiming(50_000, 50_000), "over the limit of 50,000,000"),
        *[
            (encoded(colour(photograph()), form)[:9000], "truncated")
            for form in ("png", "jpeg", "tiff")
        ],
        (encoded(Image.new("RGB", (50, 50), "red"), "jpeg"), "single colour"),
        (b"name,density", "not a PNG, JPEG or TIFF"),
    ],
    ids=["large", "huge", "cut png", "cut jpeg", "cut tiff", "blank", "text"],
)
def test_an_unusable_picture_is_refused(content, words):
    with pytest.raises(ValueError, match=words):
        ml.read_wall(io.BytesIO(content), 1)


def test_large_files_are_refused_before_they_are_decoded(tmp_path, monkeypatch):
    tifffile.imwrite(tmp_path / "wide.tif", JOINTS.astype(float))
    with tifffile.TiffFile(tmp_path / "wide.tif", mode="r+b") as file:
        file.pages.first.tags["ImageWidth"].overwrite(200_000)
    with pytest.raises(ValueError, match="60,000,000 pixels; the limit"):
        ml.read_wall(tmp_path / "wide.tif", 1)
    monkeypatch.setattr(decoding, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="wide.tif is larger than the limit"):
        ml.read_wall(tmp_path / "wide.tif", 1)


@pytest.mark.parametrize("form", ["png", "jpeg", "tiff", "float tiff"])
def test_a_damaged_file_is_refused_by_name(form):
    """Only a PNG has checksums, so in the others a changed byte may be just another picture."""
    rng, grey = np.random.default_rng(0), photograph()[:40, :50]
    image = Image.fromarray(grey.astype(np.float32)) if "float" in form else colour(grey)
    whole = np.frombuffer(encoded(image, form.split()[-1]), np.uint8)
    for trial in range(150):
        damaged, is_cut = whole.copy(), trial % 3 == 0
        damaged[rng.integers(0, 200, 3)] ^= rng.integers(1, 256, 3, np.uint8)
        stream = io.BytesIO(whole[: rng.integers(len(whole) - 30)] if is_cut else damaged)
        stream.name = "broken"
        try:
            with warnings.catch_warnings(action="ignore"):
                images.read_picture(stream)
        except ValueError as error:
            assert str(error).startswith("broken ")
        else:
            assert not is_cut and form != "png"


@pytest.mark.parametrize(
    ("name", "stone", "chi"),
    [("regular", 0.7785, (1.61821, 1.54664)), ("irregular", 0.8420, (1.68825, 1.64646))],
)
def test_the_label_maps_reference_values(shared, name, stone, chi):
    wall = ml.read_wall(shared / f"walls/almeida_{name}_labels.png", 1.2)
    assert wall.fractions["block"] == pytest.approx(stone, abs=1e-4)
    assert np.diag(ml.conductivity(wall, CHI).tensor) == pytest.approx(chi, abs=1e-4)


def test_a_real_photograph_gives_whole_bricks_and_connected_joints(shared):
    wall = ml.read_wall(shared / "walls/polyhaven_red_brick_03_modified.png", 1)
    joints = np.bincount(measure.label(wall.labels).ravel())[1:]
    bricks = measure.regionprops(measure.label(wall.labels == 0, connectivity=1))
    rows, columns = wall.labels.shape
    inner = [b for b in bricks if min(b.bbox) > 0 and b.bbox[2] < rows and b.bbox[3] < columns]
    areas = np.array([brick.area for brick in inner])
    assert 0.12 < wall.fractions["mortar"] < 0.25
    assert joints.max() > 0.99 * joints.sum()
    assert len(inner) > 40
    assert (np.abs(areas / np.median(areas) - 1) < 0.3).all()
    assert min(brick.solidity for brick in inner) > 0.85


@pytest.mark.parametrize(
    ("name", "within"),
    [
        ("", 0.01),  # made up
        ("almeida_regular_labels.png", 0.01),
        ("swtexture_castle_wall_lime_mortar.jpg", 0.01),
        ("almeida_irregular_labels.png", 0.02),
    ],
)
def test_the_sepuc_conducts_like_its_picture(name, within, request):
    wall = ml.read_wall(request.getfixturevalue("shared") / "walls" / name, 2) if name else LAID
    full = np.diag(ml.conductivity(wall, CHI).tensor)
    for seed in (0, 1):
        cell = ml.fit_sepuc(wall, seed).cell
        assert np.diag(ml.conductivity(cell, CHI).tensor) == pytest.approx(full, rel=within)


def test_the_sepuc_of_a_bond_has_its_joints_and_follows_its_seed():
    wall = ml.running_bond((0.29, 0.06), 0.015, (5, 8), head_joint=0.01).pixelated(600, 480)
    first, again = ml.fit_sepuc(wall, seed=3), ml.fit_sepuc(wall, seed=3)
    assert first.cell.joints == pytest.approx((0.01, 0.015), rel=0.12)
    assert np.array_equal(first.cell.x, again.cell.x)
