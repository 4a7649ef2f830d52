"""A TIFF file by its axes."""

import math
from contextlib import suppress
from typing import BinaryIO

import numpy as np
from PIL import ExifTags
from tifffile import PHOTOMETRIC, TiffFile, TiffPage, TiffPageSeries, transpose_axes

from ...checks import Array
from ...notes import Note, assumed, doubt, read
from .decoding import MAX_BYTES, Refusal, first_only_notes, orientation_notes

MAX_PAGES = 5000
DEPTH = "ZIQ"  # tifffile's letters for depth, for a run of pages, and for an axis without a name
OTHER_AXES = {"C": "channels", "T": "times"}


class Tiff:
    """The header of a picture or of a stack. It adds to ``notes`` what it assumes or leaves out."""

    def __init__(self, name: str, stream: BinaryIO, notes: list[Note], is_stack: bool) -> None:
        self.name, self.notes = name, notes
        file = TiffFile(stream, name=name, _multifile=False)  # OME may name further files
        self.pages = _list_pages(name, file)
        if len(self.pages) < len(file.pages):
            notes.append(read("Its thumbnails and masks were passed over."))
        self.first = first = self.pages[0]
        self.series = self._find_series(file, is_stack)
        if self.series is not None:
            self.pages = [page.aspage() for page in self.series if page is not None]
            axes, shape = self.series.axes.upper(), self.series.shape
        else:
            if not is_stack:  # the other pages may be of any size
                notes += first_only_notes(len(self.pages), "pages")
                del self.pages[1:]
            axes, shape = "I" + first.axes, (len(self.pages), *first.shape)
        if first.samplesperpixel > 1 and "S" not in axes:
            axes = axes.replace("C", "S")
        self.axes = [
            (a, size) for a, size in zip(axes, shape, strict=True) if size > 1 or a in "YX"
        ]
        self.depth = self._find_depth_axis(is_array=file.is_shaped) if is_stack else ""
        self.pixels = math.prod(size for axis, size in self.axes if axis in f"YX{self.depth}")
        self.palette = first.colormap if first.photometric == PHOTOMETRIC.PALETTE else None
        self.is_grey_or_rgb = first.photometric <= PHOTOMETRIC.PALETTE
        self.zero_is_white = first.photometric == PHOTOMETRIC.MINISWHITE
        if self.zero_is_white and first.dtype == bool and first.software == "tifffile.py":
            self.zero_is_white = False  # the tag is that writer's default, not its user's choice
            notes.append(read("It is a saved array, whose True was read as 1 and as white."))

    def _find_series(self, file: TiffFile, is_stack: bool) -> TiffPageSeries | None:
        """The first series, unless the file is only a run of pages or its metadata are wrong."""
        if sum(page.is_shaped for page in self.pages) > 100:
            return None  # appended slices: tifffile would compare each with every other
        series, *others = [s for s in file.series if not s.keyframe.is_reduced] or file.series
        is_unnamed = set(series.axes) <= set("IQYXS") and not series.is_truncated
        if is_unnamed and (others or not is_stack or series.kind in ("generic", "uniform")):
            return None
        if None in series.pages or series.is_truncated and series.nbytes > file.filehandle.size:
            self.notes.append(doubt("It holds fewer pages than its description says."))
            return None
        self.notes += first_only_notes(1 + len(others), "series")
        return series if {"Y", "X"} <= set(series.axes.upper()) else None

    def _find_depth_axis(self, is_array: bool) -> str:
        """The axis of the slices. Programs often save it as times, as channels or as colours."""
        across = [(axis, size) for axis, size in self.axes if axis not in "YX"]
        if len(named := [axis for axis, _ in across if axis in DEPTH]) > 1:
            raise Refusal(
                f"{self.name} has {len(self.axes)} axes. Save only depth, rows and columns."
            )
        if named or not across:
            return "".join(named)
        axis, size = across[0]
        if axis == "T" or (axis == "C" and size > 4) or (is_array and self.axes[0][0] == "S"):
            words = OTHER_AXES.get(axis, "colour planes")
            self.notes.append(assumed(f"It has no depth, so its {size} {words} are the slices."))
            return axis
        return ""

    def values(self) -> Array:
        """The stored numbers, upright, as ``[slice, row, column, sample]``."""
        first, count = self.first, math.prod(size for _, size in self.axes)
        tile = first.tilewidth * first.tilelength * first.tiledepth * first.samplesperpixel
        if max(count, tile) * math.ceil(first.bitspersample / 8) > MAX_BYTES:
            raise Refusal(f"{self.name} unpacks to over the limit of {MAX_BYTES // 10**6} MB.")
        for number, page in enumerate(self.pages, start=1):
            if _size_and_kind(page) != _size_and_kind(first):
                raise Refusal(
                    f"{self.name}: page {number} is not of the size and kind of the first."
                )
        if self.series is not None and self.series.is_truncated:  # one page's header stands for all
            values = self.series.asarray()
        else:
            values = np.stack([page.asarray() for page in self.pages])
        values = values.reshape([-1 if axis == "S" else size for axis, size in self.axes])

        kept = "".join(axis for axis, _ in self.axes if axis in f"YXS{self.depth}")
        for axis, size in self.axes:
            if axis not in kept:
                self.notes += first_only_notes(size, OTHER_AXES.get(axis, "pages"))
        values = values[tuple(slice(None) if axis in kept else 0 for axis, _ in self.axes)]
        values = transpose_axes(values, kept.replace(self.depth or "Z", "Z"), "ZYXS")
        self.notes += orientation_notes(_orientation(first))
        return _turn_upright(values, _orientation(first))


def _list_pages(name: str, file: TiffFile) -> list[TiffPage]:
    """Without thumbnails, levels of a pyramid and masks."""
    with suppress(IndexError):
        file.pages[MAX_PAGES]
        raise Refusal(f"{name} has over the limit of {MAX_PAGES:,} pages.")
    pages = [page.aspage() for page in file.pages]
    file.filehandle.seek(file.pages.next_page_offset or 0)
    if file.filehandle.read(file.tiff.offsetsize) != bytes(file.tiff.offsetsize):
        raise ValueError(f"it breaks off after {len(pages)} pages")
    return [page for page in pages if not (page.is_reduced or page.is_mask)] or pages


def _size_and_kind(page: TiffPage) -> tuple[object, ...]:
    return page.shape, page.dtype, page.photometric, _orientation(page)


def _orientation(page: TiffPage) -> int:
    return int(page.tags.valueof(ExifTags.Base.Orientation, 1))


def _turn_upright(values: Array, orientation: int) -> Array:
    """Turn ``[..., row, column, sample]`` as TIFF 6.0 defines the tag."""
    values = values.swapaxes(-3, -2) if orientation in (5, 6, 7, 8) else values
    values = np.flip(values, -2) if orientation in (2, 3, 6, 7) else values
    return np.flip(values, -3) if orientation in (3, 4, 7, 8) else values
