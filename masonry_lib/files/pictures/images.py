"""From a PNG, JPEG or TIFF file to upright pixels."""

import math
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import ExifTags, Image, ImageOps
from tifffile import EXTRASAMPLE

from ...cells.cell import MAX_PIXELS
from ...checks import Array
from ...notes import Note, assumed, left_out, unique_notes
from ..text import Source
from .decoding import Refusal, decoding, first_only_notes, orientation_notes
from .tiff import Tiff


class Picture(NamedTuple):
    """``pixels[row, column, channel]``, what was done to get them, and what was left out."""

    name: str
    pixels: Array
    notes: list[Note]
    doubts: list[Note]


def read_picture(source: Source | Array) -> Picture:
    """A file or an array, in one channel or three."""
    notes: list[Note] = []
    if isinstance(source, np.ndarray):
        name, pixels = "The picture", _check_pixels("The picture", source, notes)
    else:
        with decoding(source, notes) as (name, stream, is_tiff):
            if is_tiff and (tiff := Tiff(name, stream, notes, is_stack=False)).is_grey_or_rgb:
                pixels = _visible_tones(tiff)
            else:
                pixels = _remove_transparency(open_upright(name, stream, notes), notes)
            pixels = _check_pixels(name, pixels, notes)
    notes = list(unique_notes(notes))
    doubts = [note for note in notes if note.kind in ("left out", "doubt")]
    return Picture(name, pixels, [note for note in notes if note not in doubts], doubts)


def eight_bit(pixels: Array) -> Image.Image:
    """Pixels of any depth as an RGB image to look at."""
    if pixels.dtype != np.uint8 or pixels.max() < 128:
        low, high = float(pixels.min()), float(pixels.max())
        pixels = ((pixels.astype(np.float32) - low) * (255 / (high - low or 1))).astype(np.uint8)
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).convert("RGB")


def open_upright(name: str, stream: BinaryIO, notes: list[Note]) -> Image.Image:
    """A PNG, a JPEG, or a TIFF in another colour model than grey or RGB."""
    with Image.open(stream, formats=("PNG", "JPEG", "TIFF")) as image:
        _check_size(name, *image.size)
        image.verify()  # a PNG's checksums
    with Image.open(stream, formats=("PNG", "JPEG", "TIFF")) as image:
        # A camera's JPEG may hold its own thumbnails, which are no pages.
        notes += first_only_notes(
            1 if image.format == "MPO" else getattr(image, "n_frames", 1), "pages"
        )
        notes += orientation_notes(image.getexif().get(ExifTags.Base.Orientation, 1))
        return ImageOps.exif_transpose(image)


def grey_or_rgb(pixels: Array, notes: list[Note]) -> Array:
    """The first three channels along the last axis, or the first alone where that is all."""
    used = 3 if pixels.shape[-1] >= 3 else 1
    if any(further.min() != further.max() for further in np.moveaxis(pixels, -1, 0)[used:]):
        notes.append(
            left_out(f"Only the first {used} of its {pixels.shape[-1]} channels were read.")
        )
    is_grey = (pixels[..., 1:used] == pixels[..., :1]).all()
    return pixels[..., : 1 if is_grey else 3]


def _visible_tones(tiff: Tiff) -> Array:
    """The tones that a viewer shows, at the file's own depth unless parts are transparent."""
    _check_size(tiff.name, tiff.pixels)
    pixels, alpha = tiff.values()[0], None
    if set(tiff.first.extrasamples[-1:]) & {EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA}:
        pixels, alpha = pixels[..., :-1], pixels[..., -1:]
    if tiff.palette is not None:
        pixels = (tiff.palette.T // 256).astype(np.uint8).take(pixels[..., 0], axis=0)
    if tiff.zero_is_white:
        pixels = pixels.max() - pixels if pixels.dtype.kind == "f" else ~pixels
    if alpha is None or alpha.min() == alpha.max():
        return pixels
    image = eight_bit(_check_pixels(tiff.name, pixels, tiff.notes))
    image.putalpha(eight_bit(alpha).convert("L"))
    return _remove_transparency(image, tiff.notes)


def _remove_transparency(image: Image.Image, notes: list[Note]) -> Array:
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


def _check_pixels(name: str, pixels: Array, notes: list[Note]) -> Array:
    if pixels.ndim not in (2, 3) or pixels.dtype.kind not in "biuf" or not pixels.size:
        raise Refusal(f"{name} is not an array of numbers: [row, column] or [row, column, RGB].")
    _check_size(name, *pixels.shape[:2])
    if min(pixels.shape[:2]) < 4:
        raise Refusal(f"{name} has only {pixels.shape[1]} × {pixels.shape[0]} pixels.")
    if pixels.dtype.kind == "f" and not float(np.abs(pixels).max()) < 1e30:
        raise Refusal(f"{name} holds NaN, infinity or a code for no data. Crop or fill those.")
    plain = {"?": np.uint8, "e": np.float32}.get(pixels.dtype.char, pixels.dtype)
    return grey_or_rgb(np.atleast_3d(pixels.astype(plain, copy=False)), notes)


def _check_size(name: str, *sides: int) -> None:
    if (count := math.prod(sides)) > MAX_PIXELS:
        raise Refusal(f"{name} has {count:,} pixels; the limit is {MAX_PIXELS:,}. Scale it down.")
