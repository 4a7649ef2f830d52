"""A stack of TIFF pages as a cell of voxels."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, ImageSequence

from ...cells.cell import MAX_PHASES, MAX_VOXELS, Cell
from ..text import Source


def read_voxels(source: Source, size: Sequence[float]) -> Cell:
    """Read a TIFF file with a page for each depth, from z = 0 on. ``size`` is (x, y, z) in m.

    The stack must be segmented: each grey value, or palette index, is a phase of that name.
    """
    name = Path(
        str(getattr(source, "name", "The stack") if hasattr(source, "read") else source)
    ).name
    try:
        with warnings.catch_warnings(action="error"), Image.open(source, formats=["TIFF"]) as stack:
            count, (columns, rows) = getattr(stack, "n_frames", 1), stack.size
            pages = None
            if count * rows * columns <= MAX_VOXELS:
                pages = [
                    np.asarray(ImageOps.exif_transpose(p)) for p in ImageSequence.Iterator(stack)
                ]
    except (FileNotFoundError, IsADirectoryError, PermissionError):
        raise
    except Exception as error:  # Pillow has many ways to fail on a damaged file
        raise ValueError(f"{name} is not a TIFF stack, or is damaged ({error}).") from None
    if pages is None:
        raise ValueError(
            f"{name} has {count * rows * columns:,} voxels; the limit is {MAX_VOXELS:,}."
        )
    if count == 1:
        raise ValueError(f"{name} has a single page. For one picture, use read_wall.")
    for number, page in enumerate(pages, start=1):
        if page.shape != pages[0].shape:
            raise ValueError(f"{name}: page {number} is not of the size and kind of the first.")
    labels = np.stack(pages, axis=2)
    if labels.ndim == 4:
        if (labels[..., 1:3] != labels[..., :1]).any():
            raise ValueError(f"{name} is in colour. Save one grey value for each phase.")
        labels = labels[..., 0]
    if (values := np.unique(labels).size) > MAX_PHASES // 8:
        raise ValueError(
            f"{name} has {values} grey values, so it is a scan and not yet segmented. "
            "Give each phase one value first, for example by a threshold."
        )
    return Cell.from_array(labels.astype(np.uint8) if labels.dtype == bool else labels, size)
