"""Tell a changed result from one that another processor has only rounded differently.

Rounding the numbers cannot do that alone: some always lie on the edge of their last digit, and a
last bit can make an error-controlled run take other steps.
"""

import base64
import csv
import io
import json
import re
from pathlib import Path

import nbformat
import numpy as np
from PIL import Image, ImageChops

RELATIVE_TOLERANCE = 1e-4  # of each number, which is a tenth of the solver's default tolerance
COLUMN_TOLERANCE = 2e-6  # of the largest number in a column, for rounding
SHADES = 24  # of 255, by which any pixel may change
EDGE_PIXELS, EDGE_SHADES = 20, 64  # a few pixels at the edge of a line may change by more


def drop_noise(staging: Path, out: Path) -> None:
    """Delete the new files in ``staging`` that say the same as those in ``out``."""
    pairs = {new: out / new.relative_to(staging) for new in staging.rglob("*") if new.is_file()}
    for new, old in pairs.items():
        if old.is_file() and _files_match(new, old):
            new.unlink()
    # A record names the versions that made a notebook's results, so it stays as long as they do.
    for record in staging.glob("figures/nb*_run.json"):
        number = record.name[2:4]
        globs = (f"notebooks/{number}_*", f"figures/nb{number}_*.*", f"figures/nb{number}_*/[!.]*")
        changed = [path for pattern in globs for path in staging.glob(pattern)]
        if changed == [record] and pairs[record].is_file():
            now, before = (json.loads(path.read_bytes()) for path in (record, pairs[record]))
            if now["parameters"] == before["parameters"]:
                record.unlink()


def _files_match(new: Path, old: Path) -> bool:
    if new.read_bytes() == old.read_bytes():
        return True
    try:
        if new.suffix == ".ipynb":
            _keep_old_pictures(new, old)
            return new.read_bytes() == old.read_bytes()
        if new.suffix == ".png":
            return _pictures_match(new.read_bytes(), old.read_bytes())
        return new.suffix == ".csv" and _tables_match(new, old)
    except (ValueError, OSError):  # the old file is damaged
        return False


def _tables_match(new: Path, old: Path) -> bool:
    new_table, old_table = _read_table(new), _read_table(old)
    if new_table.shape != old_table.shape:
        return False
    for new_column, old_column in zip(new_table.T, old_table.T, strict=True):
        differs = new_column != old_column
        if differs.any():
            numbers = [float(text) for text in old_column if re.fullmatch(r"[-+.\de]*\d", text)]
            absolute_tolerance = COLUMN_TOLERANCE * np.abs(numbers).max()
            now, before = new_column[differs].astype(float), old_column[differs].astype(float)
            if not np.allclose(now, before, RELATIVE_TOLERANCE, absolute_tolerance):
                return False
    return True


def _read_table(path: Path) -> np.ndarray:
    return np.array(list(csv.reader(io.StringIO(path.read_text(encoding="utf-8")))))


def _pictures_match(new: bytes, old: bytes) -> bool:
    new_image, old_image = (Image.open(io.BytesIO(data)).convert("RGB") for data in (new, old))
    if new_image.size != old_image.size:
        return False
    change = np.asarray(ImageChops.difference(new_image, old_image)).max(axis=2)
    return bool(change.max() <= EDGE_SHADES and (change > SHADES).sum() <= EDGE_PIXELS)


def _keep_old_pictures(new: Path, old: Path) -> None:
    """Put the old notebook's pictures into the new one, wherever they match."""
    notebook = nbformat.read(new, as_version=4)
    earlier = {cell.id: cell.get("outputs", []) for cell in nbformat.read(old, as_version=4).cells}
    for cell in notebook.cells:
        for now, before in zip(cell.get("outputs", []), earlier.get(cell.id, []), strict=False):
            pictures = [output.get("data", {}).get("image/png") for output in (now, before)]
            if all(pictures) and _pictures_match(*map(base64.b64decode, pictures)):
                now.data["image/png"] = before.data["image/png"]
    nbformat.write(notebook, new)
