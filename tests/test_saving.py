"""Replacing old results: all or none, and not for rounding alone."""

import base64
import io
import json
from pathlib import Path

import nbformat
import numpy as np
import pytest
from PIL import Image

from masonry_lib.command.unchanged import drop_noise
from masonry_lib.display.run import Run
from masonry_lib.files.saving import move_files, replacing, save_text, scratch_folder


def contents(folder):
    files = folder.rglob("*.csv")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def held_open(monkeypatch):
    """As on Windows while a spreadsheet shows b.csv."""
    replace = Path.replace

    def refusing(source, target):
        if Path(target).name == "b.csv" and Path(target).exists():
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)


def test_if_one_file_cannot_be_replaced_all_old_and_all_new_ones_are_kept(held_open, tmp_path):
    old = {"a.csv": "old", "b.csv": "old", "c.csv": "old"}
    for name in old:
        save_text(tmp_path / name, "old")
    refused = pytest.raises(PermissionError, match="b.csv cannot be replaced.*are in .*unsaved-")
    with refused, scratch_folder(tmp_path) as stage:
        for name in ("0.csv", *old):
            (stage / name).write_text("new")
        move_files(stage, tmp_path)
    (kept,) = tmp_path.glob("unsaved-*")
    assert contents(tmp_path) == old | {f"{kept.name}/{name}": "new" for name in ("0.csv", *old)}

    with pytest.raises(PermissionError, match="b.csv"), replacing(tmp_path / "b.csv") as scratch:
        scratch.write_text("newer")
    assert "newer" in contents(tmp_path).values()


def test_a_table_has_neither_negative_zeros_nor_the_remains_of_a_zero(tmp_path):
    Run("00", {"out": tmp_path}).table("t", {"t": [-0.0, 2e-15, 0.004], "delta": [2e-15] * 3})
    assert (tmp_path / "figures/t.csv").read_text() == "t,delta\n0,2e-15\n0,2e-15\n0.004,2e-15\n"


def results(folder, value, shade, python):
    (folder / "figures").mkdir(parents=True), (folder / "notebooks").mkdir()
    pixels, picture = np.full((40, 40), 255, np.uint8), io.BytesIO()
    pixels[3, 3] = shade
    Image.fromarray(pixels).save(picture, "png")
    (folder / "figures/nb00_a.png").write_bytes(picture.getvalue())
    (folder / "figures/nb00_a.csv").write_text(f"name,x\na,{value}\nb,\n")
    save_text(folder / "figures/nb00_tables/b.csv", "x\n1\n")
    (folder / "figures/nb00_run.json").write_text(json.dumps({"parameters": {}, "python": python}))
    shown = {"image/png": base64.b64encode(picture.getvalue()).decode()}
    cell = nbformat.v4.new_code_cell(
        outputs=[nbformat.v4.new_output("display_data", shown)], id="a"
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "notebooks/00_a.ipynb")
    return folder


@pytest.mark.parametrize(
    ("value", "shade", "replaced"),
    [
        (1.000001, 3, []),
        (1.00004, 35, []),  # as notebook 09 differs between two processors
        (1.0002, 0, ["nb00_a.csv", "nb00_run.json"]),
        (1.01, 0, ["nb00_a.csv", "nb00_run.json"]),
        ("", 0, ["nb00_a.csv", "nb00_run.json"]),
        (1, 200, ["00_a.ipynb", "nb00_a.png", "nb00_run.json"]),
    ],
)
def test_only_a_real_change_replaces_a_committed_result(value, shade, replaced, tmp_path):
    old, new = (
        results(tmp_path / "old", 1, 0, "3.11"),
        results(tmp_path / "new", value, shade, "3.12"),
    )
    drop_noise(new, old)
    assert sorted(path.name for path in new.glob("*/*.*")) == replaced
