"""From a picture of a wall to a cell."""

import io
import warnings
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageOps, UnidentifiedImageError
from skimage import transform

from .. import checks
from ..cells import segmentation
from ..cells.cell import MAX_PIXELS, Cell
from ..checks import Array
from .saving import PathLike

PREVIEW = 900  # pixels along the longer side


class MasonryWarning(UserWarning):
    """The result does not look like masonry."""


@dataclass(frozen=True, eq=False, repr=False)
class Wall(Cell):
    """A cell read from a picture, of which it keeps an RGB ``preview``.

    In a notebook it shows its joints over the picture.
    """

    kind: str = "photo"
    preview: Array = field(default_factory=lambda: np.zeros((1, 1, 3), np.uint8))

    def overlay(self) -> Array:
        """The preview with the joints tinted orange."""
        rows, columns, _ = self.preview.shape
        mask = Image.fromarray(self.labels * np.uint8(255)).resize(
            (columns, rows), Image.Resampling.BOX
        )
        tint = np.asarray(mask)[..., None] * (0.6 / 255)
        return (self.preview * (1 - tint) + tint * [230, 110, 0]).astype(np.uint8)

    def _repr_html_(self) -> None:  # type: ignore[override]
        """Left out, since Jupyter would prefer it to the picture."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        Image.fromarray(self.overlay()).save(buffer, "png")
        return buffer.getvalue()


def read_wall(
    source: PathLike | BinaryIO | Array,
    width: float,
    *,
    height: float | None = None,
    corners: ArrayLike | None = None,
    kind: str = "auto",
    mortar: str = "auto",
    mortar_share: float | None = None,
) -> Wall:
    """Read a PNG, JPEG or TIFF file, or an array, as the phases "block" and "mortar".

    width, height
        Of the wall in the picture, or within the corners, in m. Pixels are square by default.
    corners
        Four (x, y) in pixels from the picture's top left, of what is a rectangle on the wall: its
        top left, top right, bottom right and bottom left. They undo the perspective.
    kind
        "photo", "drawing" (two tones) or "labels" (0 in the joints), to override the guess.
    mortar, mortar_share
        "light" or "dark" overrides the guess at which is the mortar. In a photograph, a share
        of the area overrides the threshold.
    """
    width = checks.length("width", width, high=200)
    height = None if height is None else checks.length("height", height, high=200)
    checks.choice("kind", kind, ("auto", "photo", "drawing", "labels"))
    light = {"auto": None, "light": True, "dark": False}[
        checks.choice("mortar", mortar, ("auto", "light", "dark"))
    ]
    if mortar_share is not None:
        mortar_share = checks.number("mortar_share", mortar_share, low=0.01, high=0.9)

    picture = _checked(source) if isinstance(source, np.ndarray) else _load(source)
    _refuse_blank(picture)
    if kind == "auto":
        kind = "photo" if mortar_share else segmentation.picture_kind(picture)
    if corners is not None:
        picture = _rectified(picture, corners, height and height / width, smooth=kind == "photo")
        _refuse_blank(picture)
    if kind == "labels":
        joints = segmentation.joints_of_labels(picture)
    elif kind == "drawing":
        joints = segmentation.joints_of_drawing(picture, light)
    else:
        joints = segmentation.joints_of_photo(picture, light, mortar_share)
    if findings := segmentation.doubts(joints):
        warnings.warn(
            f"The result does not look like masonry: {'; '.join(findings)}. Look at it, and "
            "correct it with corners, kind, mortar or mortar_share.",
            MasonryWarning,
            stacklevel=2,
        )
    rows, columns = joints.shape
    x = np.linspace(0, width, columns + 1)
    y = np.linspace(0, height or width * rows / columns, rows + 1)
    return Wall(x, y, joints.astype(np.uint8), ("block", "mortar"), None, kind, _preview(picture))


def _load(source: PathLike | BinaryIO) -> Array:
    name = getattr(source, "name", "The picture") if hasattr(source, "read") else source
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(source, formats=("PNG", "JPEG", "TIFF")) as image:
                _refuse_large(*image.size)
                return _checked(_flattened(ImageOps.exif_transpose(image)))
    except Image.DecompressionBombError:
        raise ValueError(f"{name} is far over the limit of {MAX_PIXELS:,} pixels.") from None
    except UnidentifiedImageError:
        raise ValueError(f"{name} is not a PNG, JPEG or TIFF picture, or is truncated.") from None
    except (_Refusal, FileNotFoundError, IsADirectoryError, PermissionError):
        raise
    except (OSError, SyntaxError, EOFError, ValueError) as error:
        raise ValueError(f"{name} is truncated or damaged ({error}).") from None


class _Refusal(ValueError):
    """A picture that was decoded but cannot be used."""


def _flattened(image: Image.Image) -> Array:
    """Grey levels of any depth, or RGB, laid on a background that the opaque parts stand out on."""
    if image.mode.startswith(("I", "F")):
        return np.asarray(image)
    if image.has_transparency_data:
        image = image.convert("RGBA")
        opaque = np.asarray(image.getchannel("A")) > 127
        is_light = opaque.any() and np.asarray(image.convert("L"))[opaque].mean() > 160
        background = Image.new("RGBA", image.size, "black" if is_light else "white")
        image = Image.alpha_composite(background, image)
    return np.asarray(image.convert("L" if image.mode in ("1", "L") else "RGB"))


def _checked(picture: Array) -> Array:
    """``[row, column, channel]``, with one channel or three."""
    if picture.ndim not in (2, 3) or picture.dtype.kind not in "biuf":
        raise _Refusal("A picture is an array of numbers: [row, column] or [row, column, RGB].")
    _refuse_large(*picture.shape[:2])
    if min(picture.shape[:2]) < 4:
        raise _Refusal(f"The picture has only {picture.shape[1]} × {picture.shape[0]} pixels.")
    if picture.dtype.kind == "f" and not np.isfinite(picture).all():
        raise _Refusal("The picture holds NaN or infinity.")
    picture = np.atleast_3d(picture.astype(np.uint8) if picture.dtype == bool else picture)[..., :3]
    is_grey = picture.shape[2] < 3 or (picture[..., 1:] == picture[..., :1]).all()
    return picture[..., :1] if is_grey else picture


def _refuse_large(first: int, second: int) -> None:
    if first * second > MAX_PIXELS:
        raise _Refusal(
            f"The picture has {first * second:,} pixels; the limit is {MAX_PIXELS:,}. "
            "Scale it down."
        )


def _refuse_blank(picture: Array) -> None:
    if (picture == picture[0, 0]).all():
        raise ValueError("The picture has a single colour, so it shows no joints.")


def _rectified(picture: Array, corners: ArrayLike, aspect: float | None, smooth: bool) -> Array:
    """The quadrilateral within the corners, mapped onto a rectangle of about as many pixels."""
    points = checks.finite_array("corners", corners)
    if points.shape != (4, 2):
        raise ValueError("corners must be four points (x, y), in pixels.")
    if (points < -1).any() or (points > np.add(picture.shape[1::-1], 1)).any():
        raise ValueError(
            "corners must lie in the picture, of {1} × {0} pixels.".format(*picture.shape)
        )
    sides = np.roll(points, -1, axis=0) - points
    following = np.roll(sides, -1, axis=0)
    if (sides[:, 0] * following[:, 1] - sides[:, 1] * following[:, 0] < 16).any():
        raise ValueError(
            "corners must go clockwise round a rectangle of the wall: "
            "top left, top right, bottom right, bottom left."
        )
    across, down = np.linalg.norm(sides, axis=1).reshape(2, 2).mean(axis=0)
    columns = max(4, round(np.sqrt(across * down / (aspect or down / across))))
    rows = max(4, round(across * down / columns))
    rectangle = np.array([(0, 0), (columns, 0), (columns, rows), (0, rows)])
    mapping = transform.estimate_transform("projective", rectangle - 0.5, points - 0.5)
    channels = [
        transform.warp(
            channel.astype(np.float32), mapping, output_shape=(rows, columns),
            order=int(smooth), mode="edge", preserve_range=True,
        )
        for channel in np.moveaxis(picture, 2, 0)
    ]  # fmt: skip
    return np.stack(channels, axis=-1)


def _preview(picture: Array) -> Array:
    if picture.dtype != np.uint8 or picture.max() < 128:
        low, high = float(picture.min()), float(picture.max())
        picture = ((picture.astype(np.float32) - low) * (255 / (high - low))).astype(np.uint8)
    image = Image.fromarray(picture.squeeze(axis=2) if picture.shape[2] == 1 else picture)
    image.thumbnail((PREVIEW, PREVIEW))
    return np.asarray(image.convert("RGB"))
