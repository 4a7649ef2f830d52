"""From a picture of a wall to a cell."""

import io
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image
from skimage import transform

from ... import checks
from ...cells import learning, segmentation
from ...cells.cell import Cell
from ...cells.learning import Marks
from ...cells.strays import without_strays
from ...checks import Array
from ...notes import Note, assumed, doubt, left_out, read, warn
from ..remedies import option
from ..text import Source
from .images import eight_bit, read_picture
from .marks import Strokes, read_marks

PREVIEW = 900  # pixels along the longer side
FEW_BLOCKS = 12  # fewer may be the pieces between cracks
MISSED = 0.25  # of a phase's marks: if more end up on the other phase, the user is warned
KINDS = {"photo": "a photograph", "drawing": "a two-tone drawing", "labels": "a map of labels"}
IS_LIGHT = {"auto": None, "light": True, "dark": False}


@dataclass(frozen=True, eq=False, repr=False)
class PictureCell(Cell):
    """A `Cell` that `read_wall` has read from a picture.

    In its ``labels``, "block" is 0 and "mortar" is 1. In a notebook, it shows its joints drawn over
    the picture.

    - ``kind``: How the picture was read: as a "photo", a "drawing" or "labels".
    - ``preview``: A small RGB copy of the picture, as ``[row, column, channel]``. [0 to 255]
    - ``notes``: What was guessed, assumed or left out.
    """

    kind: str = "photo"
    preview: Array = field(default_factory=lambda: np.zeros((1, 1, 3), np.uint8))
    notes: tuple[Note, ...] = ()

    def overlay(self) -> Array:
        """The preview with its joints tinted orange, as ``[row, column, RGB]``. [0 to 255]"""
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
    source: Source | Array,
    width: float,
    *,
    height: float | None = None,
    corners: ArrayLike | None = None,
    kind: str = "auto",
    mortar: str = "auto",
    mortar_share: float | None = None,
    marks: Strokes | Source | Array | None = None,
) -> PictureCell:
    """Find the blocks and the joints in a picture of a wall.

    Always look at the result's ``overlay()``. If the joints are wrong, give ``marks``.

    Parameters
    ----------
    source : path, file, bytes or upload, or ndarray
        A PNG, JPEG or TIFF file, or an array of pixel values. [any scale]
    width : float
        The width of the wall in the picture, or between the ``corners``. [m]
    height : float, optional
        The height of the same piece of wall. With None, the pixels are taken to be square. [m]
    corners : array_like, optional
        Four points (x, y) that form a rectangle on the wall: top left, top right, bottom right and
        bottom left. They are counted from the picture's top left, and serve to undo the
        perspective. None takes the whole picture. [pixels]
    kind : str
        "photo", "drawing" (two tones) or "labels" (0 in the joints). "auto" guesses the kind.
    mortar : str
        Whether the mortar is the "light" or the "dark" part. "auto" guesses it.
    mortar_share : float, optional
        The share of a photograph's area that is mortar. With None, it is found from the picture.
        [-]
    marks : dict, table or picture, optional
        A few strokes on the blocks and the joints of a photograph, from which the rest is learned.
        Their points (x, y) are counted as the corners are [pixels]. Give them as
        ``{"block": [stroke, ...], "mortar": [stroke, ...]}``, where a stroke is a list of points.
        The manual's page on pictures describes the table and the painted copy.

    Returns
    -------
    PictureCell
        A cell of pixels, with the phases "block" and "mortar".
    """
    width = checks.length("width", width, high=200)
    height = None if height is None else checks.length("height", height, high=200)
    checks.choice("kind", kind, ("auto", *KINDS))
    light = IS_LIGHT[checks.choice("mortar", mortar, IS_LIGHT)]
    if mortar_share is not None:
        mortar_share = checks.number("mortar_share", mortar_share, low=0.01, high=0.9)

    if marks is not None and kind not in ("auto", "photo"):
        raise ValueError(f"marks are for photographs. Drop either them or {option('kind', kind)}.")

    name, picture, notes, doubts = read_picture(source)
    _refuse_blank(picture)
    points = None
    if marks is not None:
        points, on_marks = read_marks(marks, picture)
        notes += on_marks
    is_guessed = kind == "auto" and not mortar_share and points is None
    if kind == "auto":
        kind = segmentation.picture_kind(picture) if is_guessed else "photo"
    if corners is not None:
        mapping, shape = _perspective(picture, corners, height and height / width)
        picture = _rectify(picture, mapping, shape, smooth=kind == "photo")
        _refuse_blank(picture)
        points = points and _rectify_marks(points, mapping, shape, doubts)

    if points is None:
        joints, kind = _find_joints(picture, kind, is_guessed, light, mortar_share, doubts)
    else:
        joints = _learn_joints(picture, points, light, mortar_share, doubts)
    if is_guessed:
        notes.append(assumed(f"It was taken for {KINDS[kind]}."))
    if points is None and light is None and kind != "labels" and 0 < joints.mean() < 1:
        is_light = picture[joints].mean() > picture[~joints].mean()
        notes.append(
            assumed(f"The mortar was taken to be the {'lighter' if is_light else 'darker'} part.")
        )
    limit = (segmentation if points is None else learning).WORKING_PIXELS
    if kind == "photo" and joints.size > limit:
        notes.append(
            read(f"Its joints were found at {limit / 1e6:g} megapixels, and scaled back up.")
        )
    if height is None:
        notes.append(
            assumed("No height was given, so it follows from the width, with square pixels.")
        )
    if findings := segmentation.doubts(joints):
        doubts.append(
            doubt(
                f"The result does not look like masonry: {'; '.join(findings)}. Look at it, and "
                "correct it with marks, corners, kind, mortar_share or a tone, such as "
                f"{option('mortar', 'dark', key='mortar_tone')}."
            )
        )
    elif kind == "photo" and points is None and segmentation.is_close_up(joints):
        doubts.append(
            doubt(
                "It shows few whole blocks, so shadows and stains may have been taken for joints. "
                "Look at the result. If it is wrong, give marks, or a picture of more of the wall."
            )
        )
    notes += warn(doubts, name)
    rows, columns = joints.shape
    x = np.linspace(0, width, columns + 1)
    y = np.linspace(0, height or width * rows / columns, rows + 1)
    preview = eight_bit(picture)
    preview.thumbnail((PREVIEW, PREVIEW))
    labels, phases = joints.astype(np.uint8), ("block", "mortar")
    return PictureCell(x, y, labels, phases, None, kind, np.asarray(preview), tuple(notes))


def _find_joints(
    picture: Array, kind: str, is_guessed: bool, light: bool | None, share: float | None,
    doubts: list[Note],
) -> tuple[Array, str]:  # fmt: skip
    """The joints and the kind of picture. If a crack or the like hides them, it is painted over."""

    def joints_of(picture: Array, kind: str) -> Array:
        if kind == "labels":
            return segmentation.joints_of_labels(picture)
        if kind == "drawing":
            return segmentation.joints_of_drawing(picture, light)
        return segmentation.joints_of_photo(picture, light, share)

    joints = joints_of(picture, kind)
    if kind != "photo" and not is_guessed:
        return joints, kind
    blocks = 0 if segmentation.doubts(joints) else segmentation.count_blocks(joints)
    for clean, stray in without_strays(picture) if blocks < FEW_BLOCKS else ():
        if (clean == clean[0, 0]).all():
            continue
        clean_kind = segmentation.picture_kind(clean) if is_guessed else kind
        second = joints_of(clean, clean_kind)
        if not segmentation.doubts(second) and segmentation.count_blocks(second) > 2 * blocks:
            doubts.append(
                doubt(
                    f"{stray:.1%} of it is far darker or lighter than the wall, like a crack or a "
                    "cable, and was read as what lies beside it. If those are the joints, "
                    "give marks."
                )
            )
            return second, clean_kind
    return joints, kind


def _learn_joints(
    picture: Array, marks: Marks, light: bool | None, share: float | None, doubts: list[Note]
) -> Array:
    joints = learning.joints_of_marks(picture, marks, share)
    if light is not None:
        doubts.append(
            left_out("The marks say which is the mortar, so its given tone was not used.")
        )
    doubts += [
        doubt(f"{part:.0%} of the marks on {phase} were read as the other phase. Do they stray?")
        for phase, part in learning.misread_shares(joints, marks).items()
        if part > MISSED
    ]
    return joints


def _refuse_blank(picture: Array) -> None:
    if (picture == picture[0, 0]).all():
        raise ValueError("The picture has a single colour, so it shows no joints.")


def _perspective(
    picture: Array, corners: ArrayLike, aspect: float | None
) -> tuple[transform.ProjectiveTransform, tuple[int, int]]:
    """The map onto the corners from a rectangle of about as many pixels, and its shape."""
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
    return mapping, (rows, columns)


def _rectify(
    picture: Array, mapping: transform.ProjectiveTransform, shape: tuple[int, int], smooth: bool
) -> Array:
    channels = [
        transform.warp(
            channel.astype(np.float32), mapping, output_shape=shape,
            order=int(smooth), mode="edge", preserve_range=True,
        )
        for channel in np.moveaxis(picture, 2, 0)
    ]  # fmt: skip
    return np.stack(channels, axis=-1)


def _rectify_marks(
    marks: Marks, mapping: transform.ProjectiveTransform, shape: tuple[int, int], doubts: list[Note]
) -> Marks:
    """The marks that lie within the corners, in the pixels of the rectified picture."""
    kept = []
    for phase, points in marks._asdict().items():
        moved = mapping.inverse(points - 0.5) + 0.5
        inside = ((moved >= -1) & (moved <= np.add(shape[::-1], 1))).all(axis=1)
        if not inside.any():
            raise ValueError(f"No mark on {phase} lies within the corners. Mark the wall itself.")
        if not inside.all():
            doubts.append(left_out(f"Marks on {phase} that lie outside the corners were left out."))
        kept.append(moved[inside])
    return Marks(*kept)
