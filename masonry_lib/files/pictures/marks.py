"""A user's marks on blocks and joints: as strokes, as a table, or painted on the picture."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ... import checks
from ...cells.learning import Marks
from ...checks import Array
from ...notes import Note, read
from ..remedies import option
from ..tables.cells import read_grids
from ..tables.headers import Columns
from ..tables.sheets import Sheet, read_sheet
from ..text import Source, each_file, named_stream, read_bytes
from . import images
from .decoding import STARTS

Strokes = Mapping[str, Iterable[ArrayLike]]

EXAMPLE = {"block": [[[10, 20], [90, 25]]], "mortar": [[[10, 40], [90, 45]]]}
MAX_LENGTH = 5_000_000  # of one phase's strokes, in pixels
COLUMNS = {"phase": ["label", "class", "material"], "stroke": ["line", "id"], "x": [], "y": []}
PHASES = {
    "block": "block",
    "stone": "block",
    "brick": "block",
    "mortar": "mortar",
    "joint": "mortar",
}
VIVID = 110  # the least difference between a paint's strongest and weakest channel, of 255
CHANGED = 60  # the least change of tint that paint makes, likewise
HUE = 25  # degrees within which paint is of one colour


def read_marks(marks: Strokes | Source | Array, pixels: Array) -> tuple[Marks, list[Note]]:
    """The points that are marked on the picture of these ``pixels``, and notes on them."""
    if isinstance(marks, Mapping) and "content" not in marks:  # which an upload has
        return _marks_from_strokes("marks", marks, pixels), []
    if isinstance(marks, np.ndarray):
        return _marks_from_paint("marks", images.read_picture(marks).pixels, pixels)
    try:
        each_file(marks)
    except ValueError:
        raise ValueError(
            "marks must be a table file, a painted copy of the picture, or strokes such as "
            f"{option('marks', EXAMPLE)}."
        ) from None
    name, data = read_bytes(marks)
    stream = named_stream(name, data)
    if data.startswith(STARTS):
        copy = images.read_picture(stream)
        points, notes = _marks_from_paint(name, copy.pixels, pixels)
        return points, notes + [note.about(name) for note in copy.doubts]
    sheet = read_sheet(read_grids(stream), Columns(COLUMNS, ["phase", "x", "y"]))
    notes = [note.about(name) for note in sheet.notes]
    return _marks_from_strokes(name, _read_strokes(sheet), pixels), notes


def _read_strokes(sheet: Sheet) -> Strokes:
    """Rows of one phase and stroke are joined in their order. A row without a stroke is a dot."""
    x, y = (sheet.values(axis, {"px": 1, "pixel": 1, "pixels": 1}) for axis in "xy")
    strokes: dict[str, dict[object, list[ArrayLike]]] = {"block": {}, "mortar": {}}
    for row, word in sheet.cells["phase"].items():
        if (phase := PHASES.get(word.casefold())) is None:
            raise sheet.error(row, "phase", f"{word!r} is neither block nor mortar")
        strokes[phase].setdefault(sheet.text(row, "stroke") or row, []).append((x[row], y[row]))
    return {phase: [np.array(line) for line in lines.values()] for phase, lines in strokes.items()}


def _marks_from_strokes(name: str, strokes: Mapping[str, object], pixels: Array) -> Marks:
    if set(strokes) != set(Marks._fields):
        raise ValueError(f'{name} must have the keys "block" and "mortar", not {list(strokes)}.')
    size = pixels.shape[1::-1]
    return Marks(*(_points_along(name, phase, strokes[phase], size) for phase in Marks._fields))


def _points_along(name: str, phase: str, strokes: object, size: tuple[int, ...]) -> Array:
    """A point for every pixel along the strokes."""
    points, length = [], 0.0
    for number, stroke in enumerate(strokes if isinstance(strokes, Iterable) else (), start=1):
        place = f"{name}: stroke {number} on {phase}"
        line = checks.finite_array(place, stroke)
        if line.ndim != 2 or line.shape[1] != 2 or not line.size:
            raise ValueError(f"{place} must be a list of points, like [[10, 20], [90, 25]].")
        if (outside := ((line < 0) | (line > size)).any(axis=1)).any():
            x, y = line[outside][0]
            raise ValueError(
                f"{place} has the point ({x:g}, {y:g}), outside the picture of "
                f"{size[0]} × {size[1]} pixels. A point is (x, y) from the top left."
            )
        along = np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())
        if (length := length + along[-1]) > MAX_LENGTH:
            raise ValueError(f"{name}: the strokes are over the limit of {MAX_LENGTH:,} pixels.")
        steps = np.linspace(0, along[-1], int(along[-1]) + 2)
        points.append(np.column_stack([np.interp(steps, along, axis) for axis in line.T]))
    if not points:
        raise ValueError(f"{name} has no stroke on {phase}. Mark both block and mortar.")
    return np.concatenate(points)


def _marks_from_paint(name: str, copy: Array, pixels: Array) -> tuple[Marks, list[Note]]:
    """The two vivid colours by which a copy differs from the picture. The redder is the mortar."""
    scale = np.divide(pixels.shape[1::-1], copy.shape[1::-1])
    if abs(scale[0] / scale[1] - 1) > 0.01:
        raise ValueError(
            f"{name} has {copy.shape[1]} × {copy.shape[0]} pixels, but the picture has "
            f"{pixels.shape[1]} × {pixels.shape[0]}. Paint on a copy, and do not crop or turn it."
        )
    painted = images.eight_bit(copy)
    after, before = np.asarray(painted), np.asarray(images.eight_bit(pixels).resize(painted.size))
    rows, columns = np.nonzero(np.ptp(after, axis=2) > VIVID)
    changed = (
        np.ptp(after[rows, columns].astype(np.int16) - before[rows, columns], axis=1) > CHANGED
    )
    rows, columns = rows[changed], columns[changed]
    colours = after[rows, columns]
    paints = _group_by_hue(colours)
    if len(paints) != 2 or len(colours) > after[..., 0].size / 2:
        raise ValueError(
            f"{name} must differ from the picture by strokes in two vivid colours, but "
            f"{len(paints)} were found, on {len(colours) / after[..., 0].size:.1%} of it. "
            "Paint the joints red and the blocks blue."
        )
    rgb = [np.median(colours[paint], axis=0).astype(int) for paint in paints]
    redness = [red - blue for red, _, blue in rgb]
    block, mortar = np.argsort(redness)
    points = (np.column_stack([columns, rows]) + 0.5) * scale
    note = read(
        f"In {name}, the colour {tuple(rgb[mortar].tolist())} was taken for mortar, "
        f"and {tuple(rgb[block].tolist())} for block."
    )
    return Marks(points[paints[block]], points[paints[mortar]]), [note]


def _group_by_hue(colours: Array) -> list[Array]:
    """For each hue that is common among the colours, which of them have it."""
    if not len(colours):
        return []
    hues = (
        np.asarray(Image.fromarray(colours[None]).convert("HSV"))[0, :, 0].astype(int) * 360 // 256
    )
    paints, left = [], np.ones(len(hues), bool)
    while left.sum() > 0.02 * len(hues):
        apart = np.abs((hues - np.bincount(hues[left]).argmax() + 180) % 360 - 180)
        paints.append(left & (apart <= HUE))
        left &= apart > 2 * HUE
    return paints
