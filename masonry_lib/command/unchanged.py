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
from PIL import Image

ROUNDING = 2e-6  # of the largest number in a column
OTHER_STEPS = 1e-4  # of each number, which is a tenth of the solver's default tolerance
SHADES = 24  # of 255, in any pixel but a few at the edge of a line
EDGE_PIXELS, EDGE_SHADES = 20, 64


def drop_noise(stage: Path, out: Path) -> None:
    """Delete the new files in ``stage`` that say the same as those in ``out``."""
    pairs = {new: out / new.relative_to(stage) for new in stage.rglob("*") if new.is_file()}
    for new, old in pairs.items():
        if old.is_file() and _alike(new, old):
            new.unlink()
    # A record tells the versions that made a notebook's results, so it stays as long as they do.
    for record in stage.glob("figures/nb*_run.json"):
        number = record.name[2:4]
        own = (f"notebooks/{number}_*", f"figures/nb{number}_*.*", f"figures/nb{number}_*/[!.]*")
        changed = [path for pattern in own for path in stage.glob(pattern)]
        if changed == [record] and pairs[record].is_file():
            now, before = (json.loads(path.read_bytes()) for path in (record, pairs[record]))
            if now["parameters"] == before["parameters"]:
                record.unlink()


def _alike(new: Path, old: Path) -> bool:
    if new.read_bytes() == old.read_bytes():
        return True
    try:
        if new.suffix == ".ipynb":
            _keep_old_pictures(new, old)
            return new.read_bytes() == old.read_bytes()
        if new.suffix == ".png":
            return _pictures_alike(new.read_bytes(), old.read_bytes())
        return new.suffix == ".csv" and _tables_alike(new, old)
    except (ValueError, OSError):  # the old file is damaged
        return False


def _tables_alike(new: Path, old: Path) -> bool:
    ours, theirs = (
        np.array(list(csv.reader(io.StringIO(path.read_text(encoding="utf-8")))))
        for path in (new, old)
    )
    if ours.shape != theirs.shape:
        return False
    for column, other in zip(ours.T, theirs.T, strict=True):
        if (differs := column != other).any():
            values = [float(text) for text in other if re.fullmatch(r"[-+.\de]*\d", text)]
            now, before = column[differs].astype(float), other[differs].astype(float)
            if not np.allclose(now, before, OTHER_STEPS, ROUNDING * np.abs(values).max()):
                return False
    return True


def _pictures_alike(new: bytes, old: bytes) -> bool:
    ours, theirs = (
        np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), dtype=np.int16)
        for data in (new, old)
    )
    if ours.shape != theirs.shape:
        return False
    change = np.abs(ours - theirs).max(axis=2)
    return bool(change.max() <= EDGE_SHADES and (change > SHADES).sum() <= EDGE_PIXELS)


def _keep_old_pictures(new: Path, old: Path) -> None:
    notebook = nbformat.read(new, as_version=4)
    earlier = {cell.id: cell.get("outputs", []) for cell in nbformat.read(old, as_version=4).cells}
    for cell in notebook.cells:
        for ours, theirs in zip(cell.get("outputs", []), earlier.get(cell.id, []), strict=False):
            pictures = [output.get("data", {}).get("image/png") for output in (ours, theirs)]
            if all(pictures) and _pictures_alike(*map(base64.b64decode, pictures)):
                ours.data["image/png"] = pictures[1]
    nbformat.write(notebook, new)
