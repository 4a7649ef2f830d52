"""TIFF files by their axes, folders of slices, and the ways in which a picture is handed over."""

import io
import warnings

import ipywidgets
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

import masonry_lib as ml
from masonry_lib.files.pictures import tiff
from masonry_lib.files.pictures.images import read_picture
from masonry_lib.files.remedies import keys_at

pytestmark = pytest.mark.filterwarnings("error")
SIZE = (1, 1, 1)
SLICES = np.random.default_rng(0).choice(np.uint8([0, 1, 7]), (12, 8, 10))
OTHER = 9 - SLICES
JOINTS = ml.running_bond((0.24, 0.07), 0.02, (2, 2)).pixelated(104, 72).labels.astype(bool)


def written(*arrays, file=None, **options):
    """By tifffile, each array as a series."""
    stream = io.BytesIO()
    with tifffile.TiffWriter(stream, **file or {}) as writer:
        for array in arrays:
            writer.write(array, **options)
    return stream.getvalue()


def by_pillow(pages, **options):
    stream = io.BytesIO()
    first, *others = [Image.fromarray(p) if isinstance(p, np.ndarray) else p for p in pages]
    first.save(stream, "tiff", save_all=True, append_images=others, **options)
    return stream.getvalue()


def slices_of(source, warned=None):
    with pytest.warns(ml.NoteWarning, match=warned) if warned else warnings.catch_warnings():
        cell = ml.read_voxels(source, SIZE)
    return np.array(cell.phases)[cell.labels].transpose(2, 0, 1)


def named(axes, array, **file):
    return written(array, file=file, metadata={"axes": axes})


@pytest.mark.parametrize(
    ("name", "depth", "warned"),
    [
        ("true_and_false", 12, None),
        ("long_integers", 12, None),
        ("two_channels", 6, "first of its 2 channels"),
        ("three_slices", 3, "3 colour planes are the slices"),
    ],
)
def test_the_stacks_that_were_misread(shared, name, depth, warned):
    path = shared / f"faults/voxels/{name}.tif"
    stored, found = tifffile.imread(path), slices_of(path, warned)
    assert found.shape == (depth, 12, 12)
    assert np.array_equal(found, stored[:, 0] if stored.ndim == 4 else stored)
    assert depth != 12 or (found == 1).mean() == 0.25


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(written(SLICES.astype(np.uint64), file={"bigtiff": True}), id="BigTIFF"),
        pytest.param(written(SLICES.astype(float), file={"byteorder": ">"}), id="big-endian"),
        pytest.param(written(*SLICES), id="appended slices"),
        pytest.param(written(SLICES[:5], SLICES[5:]), id="appended blocks"),
        pytest.param(written(SLICES, truncate=True), id="one header"),
        pytest.param(written(SLICES, volumetric=True, tile=(16, 16, 16)), id="one page"),
        pytest.param(written(SLICES[None, ..., None]), id="axes of length 1"),
        pytest.param(written(SLICES, colormap=np.zeros((3, 256), np.uint16)), id="palette"),
        pytest.param(written(np.stack([SLICES] * 3, axis=-1)), id="grey as RGB"),
        pytest.param(
            written(np.stack([SLICES] * 3, 1), photometric="rgb"), id="grey as planar RGB"
        ),
        pytest.param(named("ZYX", SLICES, imagej=True), id="ImageJ"),
        pytest.param(named("ZYX", SLICES, ome=True), id="OME"),
        pytest.param(named("XYZ", SLICES.T), id="depth last"),
        pytest.param(by_pillow(SLICES, compression="tiff_lzw"), id="LZW"),
        pytest.param(by_pillow(SLICES.astype(np.uint16), compression="tiff_lzw"), id="deep LZW"),
        pytest.param(
            written(SLICES.astype("f4"), file={"byteorder": ">"}, compression="lzw"),
            id="big-endian floats in LZW",
        ),
        pytest.param(written(SLICES, compression="zstd"), id="Zstandard"),
        pytest.param(by_pillow(SLICES, compression="packbits"), id="PackBits"),
    ],
)
@pytest.mark.quick
def test_a_stack_in_any_layout_keeps_its_values(content):
    assert np.array_equal(slices_of(content), SLICES)


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        (named("ZCYX", np.stack([SLICES, OTHER, OTHER], 1), imagej=True), "its 3 channels"),
        (named("CZYX", np.stack([SLICES, OTHER]), ome=True), "first of its 2 channels"),
        (named("ZYXC", np.stack([SLICES, OTHER], 3)), "first of its 2 channels"),
        (named("TZYX", np.stack([SLICES, OTHER]), imagej=True), "first of its 2 times"),
        (named("TYX", SLICES, imagej=True), "12 times are the slices"),
        (written(SLICES, file={"imagej": True}), "12 channels are the slices"),
        (written(SLICES, OTHER, file={"ome": True}, metadata={"axes": "ZYX"}), "its 2 series"),
        (written(SLICES, photometric="miniswhite"), "stored numbers"),
        (by_pillow(~SLICES, compression="tiff_lzw", tiffinfo={262: 0}), "stored numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_assumed_of_a_stack_or_left_out_is_told(content, warned):
    stored = SLICES
    if "stored" in warned:  # whatever the writer has made of the tones
        stored = 255 - np.array([np.asarray(Image.open(io.BytesIO(content)))])
    assert np.array_equal(slices_of(content, warned)[: len(stored)], stored)


def test_four_slices_are_not_red_green_blue_and_alpha():
    content = written(SLICES[:4], photometric="rgb", planarconfig="separate")
    assert np.array_equal(slices_of(content, "4 colour planes"), SLICES[:4])


def test_thumbnails_and_pyramids_are_no_slices():
    stream = io.BytesIO()
    with tifffile.TiffWriter(stream) as writer:
        writer.write(SLICES[0, :4, :4], subfiletype=1, metadata=None)
        writer.write(SLICES, subifds=1, metadata=None)
        writer.write(SLICES[:, ::2, ::2], subfiletype=1, metadata=None)
    assert np.array_equal(slices_of(stream), SLICES)


def test_true_is_one_and_white_but_a_fax_is_seen_as_it_is():
    assert np.array_equal(slices_of(written(SLICES > 1, compression="zlib")), SLICES > 1)
    wall = ml.read_wall(written(JOINTS), 1, mortar="light")
    assert np.array_equal(wall.labels, JOINTS)
    assert "True was read as 1" in wall.notes[0]
    for fax in (
        written(JOINTS, software="a scanner"),
        by_pillow([~JOINTS], compression="group4", tiffinfo={262: 0}),
    ):
        assert np.array_equal(read_picture(fax).pixels[..., 0], ~JOINTS)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_stack_is_turned_as_pillow_turns_it(orientation):
    content = by_pillow(SLICES, compression="tiff_lzw", tiffinfo={274: orientation})
    plain = slices_of(content)
    assert np.array_equal(plain[0], ImageOps.exif_transpose(Image.open(io.BytesIO(content))))
    assert np.array_equal(plain, SLICES) == (orientation == 1)


@pytest.mark.parametrize(
    ("mode", "compression"),
    [
        *[(mode, how) for mode in ("P", "RGBA", "LA", "CMYK") for how in ("raw", "tiff_lzw")],
        ("RGB", "jpeg"),
        ("YCbCr", "jpeg"),
        ("1", "group3"),
    ],
)
def test_a_picture_in_any_colour_model_looks_as_it_does_in_a_viewer(mode, compression):
    colours = np.where(JOINTS[..., None], np.uint8([250, 240, 200]), np.uint8([90, 20, 10]))
    content = by_pillow([Image.fromarray(colours).convert(mode)], compression=compression)
    seen = np.asarray(Image.open(io.BytesIO(content)).convert("RGB"))
    assert (read_picture(content).pixels * (255 if mode == "1" else 1) == seen).all()


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
def test_lines_on_a_transparent_tiff_are_found(depth):
    lines = (JOINTS[..., None] * [0, 0, 0, np.iinfo(depth).max]).astype(depth)
    assert np.array_equal(ml.read_wall(written(lines), 1, mortar="dark").labels, JOINTS)


def claiming(content, **tags):
    stream = io.BytesIO(content)
    with tifffile.TiffFile(stream) as file:
        for page in file.pages:
            for tag, value in tags.items():
                page.aspage().tags[tag].overwrite(value)
    return stream.getvalue()


HUGE = {"ImageWidth": 2000, "ImageLength": 2000, "RowsPerStrip": 2000}


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (claiming(written(SLICES, metadata=None), **HUGE), "48,000,000 voxels; the limit"),
        ([claiming(written(SLICES[0], metadata=None), **HUGE)] * 8, "32,000,000 voxels"),
        (written(*SLICES)[: len(written(*SLICES[:5]))], "breaks off after 5 pages"),
        (written(np.stack([SLICES, OTHER])), "has 4 axes"),
        (written(np.stack([SLICES, OTHER, OTHER], axis=-1)), "in colour"),
        (named("CYX", SLICES[:2], imagej=True), "single page"),
        (by_pillow([SLICES[0], SLICES[1, ::2, ::2], SLICES[2]]), "page 2 is not of the size"),
        ([written(SLICES[0]), written(SLICES)], "holds 12 slices"),
        (
            claiming(
                written(SLICES.astype("f4"), file={"byteorder": ">"}, metadata=None), Compression=5
            ),
            "damaged",
        ),
        ([], "No TIFF or PNG file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_stack_is_refused(source, words):
    with pytest.raises(ValueError, match=words):
        ml.read_voxels(source, SIZE)


def test_pages_are_counted_before_they_are_read(monkeypatch):
    monkeypatch.setattr(tiff, "MAX_PAGES", 11)
    with pytest.raises(ValueError, match="limit of 11 pages"):
        ml.read_voxels(written(SLICES), SIZE)


def test_a_slice_that_kept_the_description_of_its_stack_is_read():
    content = written(200 * JOINTS.astype(np.uint8), metadata=None, description="?")
    content = claiming(content, ImageDescription='{"shape": [9, 72, 104]}')
    with pytest.warns(ml.NoteWarning, match="fewer pages than its description"):
        assert np.array_equal(ml.read_wall(content, 1).labels, JOINTS)


@pytest.fixture(params=["png", "TIF"])
def paths(request, tmp_path):
    paths = [tmp_path / f"core 3 z{number}.{request.param}" for number in range(1, 13)]
    for path, values in zip(paths, SLICES, strict=True):
        Image.fromarray(values).save(path)
    return paths


def uploaded(files):
    """As a browser fills the widget."""
    upload = ipywidgets.FileUpload(multiple=True)
    entries = [
        {
            "name": name,
            "type": "",
            "size": len(data),
            "content": memoryview(data),
            "last_modified": 0,
        }
        for name, data in files.items()
    ]
    upload.set_state({"value": entries})
    return upload


def test_slices_go_by_their_numbers_and_a_list_keeps_its_order(paths, tmp_path):
    upload = uploaded({path.name: path.read_bytes() for path in sorted(paths)})
    for source in (tmp_path, paths, upload, upload.value):
        assert np.array_equal(slices_of(source), SLICES)
    assert np.array_equal(slices_of(paths[::-1]), SLICES[::-1])
    slices_of(sorted(paths), r"out of order: core 3 z10\.\w+ follows core 3 z1\.")
    assert "z1." in ml.read_voxels(tmp_path, SIZE).notes[0]


def test_what_is_odd_in_a_folder_is_named(paths, tmp_path):
    (tmp_path / "scan.log").write_text("90 kV")
    assert np.array_equal(slices_of(tmp_path, "and not scan.log"), SLICES)
    (tmp_path / "scan.log").unlink()
    paths[4].unlink()
    assert len(slices_of(tmp_path, r"missing or out of order: .*z6\.\w+ follows .*z4\.")) == 11
    Image.fromarray(SLICES[0]).save(tmp_path / "preview.png")
    slices_of(tmp_path, "differ by more than a number")
    for unlike in (Image.fromarray(SLICES[0, :5]), Image.fromarray(SLICES[0]).quantize(3)):
        unlike.save(paths[6])
        with pytest.raises(ValueError, match=r"z7\.\w+ is not of the size, kind and palette"):
            ml.read_voxels(tmp_path, SIZE)


@pytest.mark.parametrize(
    "hand_over",
    [
        lambda data: data,
        io.BytesIO,
        lambda data: uploaded({"mine": data}),
        lambda data: uploaded({"mine": data}).value,
        lambda data: uploaded({"mine": data}).value[0],
    ],
    ids=["bytes", "open file", "upload", "its value", "its entry"],
)
def test_every_reader_takes_every_form_of_a_file(hand_over):
    assert np.array_equal(slices_of(hand_over(written(SLICES))), SLICES)
    joints = np.tile(JOINTS, (2, 2))
    photo = 90 + 110 * joints + np.random.default_rng(0).normal(0, 8, joints.shape)
    rows = [f"{['block', 'mortar'][int(joints[y, x])]},{x}.5,{y}.5" for y, x in np.ndindex(40, 60)]
    marks = "\n".join(["phase,x,y", *rows]).encode()
    wall = ml.read_wall(hand_over(written(photo)), 1, marks=hand_over(marks))
    assert (wall.labels == joints).mean() > 0.97


def test_a_remedy_is_written_as_its_caller_would():
    with pytest.warns(UserWarning, match='such as mortar="dark"'):
        ml.read_wall(JOINTS, 1, mortar="dark")
    with keys_at("under [masonry]"), pytest.warns(UserWarning, match='mortar_tone = "dark" under'):
        ml.read_wall(JOINTS, 1, mortar="dark")
