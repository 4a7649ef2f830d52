"""From a PNG, JPEG or TIFF file to upright pixels."""

import io
import warnings
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import tifffile
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from ...cells.cell import MAX_PIXELS
from ...checks import Array
from ...notes import Note, assumed, doubt, left_out, read
from ..text import Source

MAX_BYTES = 1_000_000_000  # holds the most pixels, in four channels of 32 bits
TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
STARTS = (b"\x89PNG", b"\xff\xd8\xff", *TIFF_STARTS)


class Picture(NamedTuple):
    """``pixels[row, column, channel]``, what was done to get them, and what was left out."""

    name: str
    pixels: Array
    notes: list[Note]
    doubts: list[Note]


class _Refusal(ValueError):
    """A picture that is not damaged but cannot be used."""


def read_picture(source: Source | Array) -> Picture:
    """A file or an array, in one channel or three."""
    if isinstance(source, np.ndarray):
        return _checked("The picture", source, [], [])
    if not hasattr(source, "read"):
        with Path(source).open("rb") as file:
            return read_picture(file)
    name = Path(str(getattr(source, "name", "The picture"))).name
    stream: BinaryIO = source  # type: ignore[assignment]
    if not (hasattr(stream, "seekable") and stream.seekable()):
        stream = io.BytesIO(stream.read(MAX_BYTES + 1))
    if stream.seek(0, io.SEEK_END) > MAX_BYTES:
        raise ValueError(f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    stream.seek(0)
    start = stream.read(4)
    if not isinstance(start, bytes) or not start.startswith(STARTS):
        raise ValueError(f"{name} is not a PNG, JPEG or TIFF picture. Save it as one of these.")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            picture = (start in TIFF_STARTS and _deep_tiff(name, stream)) or _image(name, stream)
    except _Refusal:
        raise
    except Image.DecompressionBombError:
        raise ValueError(f"{name} is far over the limit of {MAX_PIXELS:,} pixels.") from None
    except Exception as error:  # on damaged bytes, the decoders raise errors of every class
        cause = "" if isinstance(error, UnidentifiedImageError) else f" ({error})"
        raise ValueError(
            f"{name} is truncated, damaged, or compressed in a way that we cannot read{cause}. "
            "Save it again, as a PNG or an uncompressed TIFF."
        ) from None
    flaws = {str(found.message).strip() for found in caught if found.category is UserWarning}
    picture.doubts.extend(doubt(f"The file may be damaged: {flaw}") for flaw in sorted(flaws))
    return picture


def eight_bit(pixels: Array) -> Image.Image:
    """Pixels of any depth as an RGB image to look at."""
    if pixels.dtype != np.uint8 or pixels.max() < 128:
        low, high = float(pixels.min()), float(pixels.max())
        pixels = ((pixels.astype(np.float32) - low) * (255 / (high - low or 1))).astype(np.uint8)
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).convert("RGB")


def _image(name: str, stream: BinaryIO) -> Picture:
    """Whatever Pillow reads. It is given a stream, since by path it misreads a turned TIFF."""
    with Image.open(stream, formats=("PNG", "JPEG", "TIFF")) as image:
        _refuse_large(name, *image.size)
        image.verify()  # a PNG's checksums
    with Image.open(stream, formats=("PNG", "JPEG", "TIFF")) as image:
        # A camera's JPEG may hold its own thumbnails, which are no pages.
        pages = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
        notes = _turned(image.getexif().get(ExifTags.Base.Orientation, 1))
        pixels = _flattened(ImageOps.exif_transpose(image), notes)
    return _checked(name, pixels, notes, _further(pages))


def _deep_tiff(name: str, stream: BinaryIO) -> Picture | None:
    """A TIFF of floats or of over 8 bits, which Pillow would refuse or round. Else None."""
    stream.seek(0)
    with tifffile.TiffFile(stream, name=name) as file:
        page = file.pages.first
        _refuse_large(name, page.imagewidth, page.imagelength * page.imagedepth)
        _refuse_large(name, page.tilewidth, page.tilelength * page.tiledepth)
        if page.nbytes > MAX_BYTES:
            raise _Refusal(f"{name} unpacks to over the limit of {MAX_BYTES // 10**6} MB.")
        kind = page.dtype
        if kind is None or kind in (bool, np.uint8) or page.photometric > tifffile.PHOTOMETRIC.RGB:
            return None
        if kind == np.uint16 and page.photometric == tifffile.PHOTOMETRIC.RGB and page.extrasamples:
            return None  # for its transparency
        try:
            pixels = page.asarray()
        except (ValueError, ImportError, NotImplementedError):  # such as LZW, which Pillow has
            return None
        if page.axes.startswith("S"):
            pixels = np.moveaxis(pixels, 0, -1)
        if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE:
            pixels = pixels.max() - pixels if kind.kind == "f" else ~pixels
        orientation = int(page.tags.valueof(ExifTags.Base.Orientation, 1))
        pixels = pixels.swapaxes(0, 1) if orientation in (5, 6, 7, 8) else pixels
        pixels = pixels[:, ::-1] if orientation in (2, 3, 6, 7) else pixels
        pixels = pixels[::-1] if orientation in (3, 4, 7, 8) else pixels
        return _checked(name, pixels, _turned(orientation), _further(len(file.pages)))


def _turned(orientation: int) -> list[Note]:
    return [read("It was turned upright, as its orientation tag says.")] * (
        orientation in range(2, 9)
    )


def _further(pages: int) -> list[Note]:
    return [left_out(f"Only the first of its {pages} pages was read.")] * (pages > 1)


def _flattened(image: Image.Image, notes: list[Note]) -> Array:
    """Grey levels of any depth, or RGB, laid on a background that the opaque parts stand out on."""
    if image.mode.startswith(("I", "F")):
        return np.asarray(image)
    if image.has_transparency_data:
        image = image.convert("RGBA")
        opaque = np.asarray(image.getchannel("A")) > 127
        is_light = opaque.any() and np.asarray(image.convert("L"))[opaque].mean() > 160
        colour = "black" if is_light else "white"
        image = Image.alpha_composite(Image.new("RGBA", image.size, colour), image)
        if not opaque.all():
            notes.append(assumed(f"Its transparent parts were taken as {colour}."))
    return np.asarray(image.convert("L" if image.mode in ("1", "L") else "RGB"))


def _checked(name: str, pixels: Array, notes: list[Note], doubts: list[Note]) -> Picture:
    if pixels.ndim not in (2, 3) or pixels.dtype.kind not in "biuf" or not pixels.size:
        raise _Refusal(f"{name} is not an array of numbers: [row, column] or [row, column, RGB].")
    _refuse_large(name, *pixels.shape[:2])
    if min(pixels.shape[:2]) < 4:
        raise _Refusal(f"{name} has only {pixels.shape[1]} × {pixels.shape[0]} pixels.")
    if pixels.dtype.kind == "f" and not float(np.abs(pixels).max()) < 1e30:
        raise _Refusal(f"{name} holds NaN, infinity or a code for no data. Crop or fill those.")
    plain = {"?": np.uint8, "e": np.float32}.get(pixels.dtype.char, pixels.dtype)
    pixels = np.atleast_3d(pixels.astype(plain, copy=False))
    used = 3 if pixels.shape[2] >= 3 else 1
    if (pixels[..., used:] != pixels[0, 0, used:]).any():
        doubts.append(
            left_out(f"Only the first {used} of its {pixels.shape[2]} channels were read.")
        )
    is_grey = (pixels[..., 1:used] == pixels[..., :1]).all()
    return Picture(name, pixels[..., : 1 if is_grey else 3], notes, doubts)


def _refuse_large(name: str, first: int, second: int) -> None:
    if first * second > MAX_PIXELS:
        raise _Refusal(
            f"{name} has {first * second:,} pixels; the limit is {MAX_PIXELS:,}. Scale it down."
        )
