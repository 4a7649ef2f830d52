"""Nothing that a user has changed is replaced: a notebook, a wall file or a table."""

import warnings
from pathlib import Path

import nbformat
import pytest
from notebook_tools import small_notebook

import masonry_lib as ml
from masonry_lib.command import cli
from masonry_lib.display.run import Run
from masonry_lib.files.saving import RECORD, checksum, discard, save_text

WALL = {"azimuth": 45, "masonry": {"material": "solid brick ZC", "thickness": 0.38}}
SAVES = (
    "from masonry_lib.files.saving import save_text; import os\n"
    "_ = save_text(os.environ['MASONRY_OUT'] + '/figures/table.csv', f'{x}')"
)


def names(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != RECORD)


def add_cell(path, text):
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_markdown_cell(text))
    nbformat.write(notebook, path)


def test_an_untouched_result_is_replaced_without_a_copy_or_a_word(tmp_path):
    with warnings.catch_warnings(action="error"):
        for value in (1, 1, 2):
            Run("00", {"out": tmp_path}).table("t", {"x": [value]})
    assert names(tmp_path / "figures") == ["t.csv"]
    assert (tmp_path / "figures/t.csv").read_text() == "x\n2\n"


def test_each_changed_table_is_kept_and_its_name_has_the_new_result(tmp_path):
    table = save_text(tmp_path / "t.csv", "first")
    for mine, kept in {"mine": "kept_t.csv", "mine again": "kept2_t.csv"}.items():
        table.write_text(mine)
        with pytest.warns(ml.NoteWarning, match=f"t.csv may hold changes.* kept as {kept}"):
            save_text(table, "second")
        assert (table.read_text(), (tmp_path / kept).read_text()) == ("second", mine)
    save_text(table, "third")
    assert names(tmp_path) == ["kept2_t.csv", "kept_t.csv", "t.csv"]


@pytest.mark.parametrize("record", [None, b"<<<<<<< \xff\n"])
def test_a_file_that_we_do_not_know_is_kept_unless_it_is_the_same(record, tmp_path):
    if record:
        (tmp_path / RECORD).write_bytes(record)
    (tmp_path / "same.csv").write_text("1")
    (tmp_path / "wall.toml").write_text("# by hand")
    save_text(tmp_path / "same.csv", "1")
    with pytest.warns(ml.NoteWarning, match="kept as kept_wall.toml"):
        assert ml.write_wall_file(tmp_path / "wall.toml", WALL) == tmp_path / "wall.toml"
    assert names(tmp_path) == ["kept_wall.toml", "same.csv", "wall.toml"]
    assert (tmp_path / "kept_wall.toml").read_text() == "# by hand"


def test_an_edited_wall_file_stays_and_so_does_an_edited_copy_of_it(tmp_path):
    wall = ml.write_wall_file(tmp_path / "wall.toml", WALL)
    wall.write_text(mine := wall.read_text() + "[weather]\nannual_rain = 3000\n")
    for azimuth in (10, 20):
        with pytest.warns(ml.NoteWarning, match="stays as it is. The new one is new_wall.toml"):
            new = ml.write_wall_file(wall, WALL | {"azimuth": azimuth})
        assert wall.read_text() == mine and f"azimuth = {azimuth}" in new.read_text()
    assert names(tmp_path) == ["new_wall.toml", "wall.toml"]

    new.write_text("# mine too")
    with pytest.warns(ml.NoteWarning, match="new2_wall.toml"):
        ml.write_wall_file(wall, WALL)
    assert new.read_text() == "# mine too"


def test_an_outdated_result_is_deleted_only_if_it_is_untouched(tmp_path):
    discard(save_text(tmp_path / "ours.csv", "1"))
    save_text(tmp_path / "theirs.csv", "1").write_text("2")
    with pytest.warns(ml.NoteWarning, match="kept_theirs.csv"):
        discard(tmp_path / "theirs.csv")
    assert names(tmp_path) == ["kept_theirs.csv"]


def test_exporting_tables_keeps_a_curve_that_the_user_has_added(tmp_path):
    phases = {"block": ml.SANDSTONE, "mortar": ml.MORTAR}
    bulk = ml.effective_material(ml.stack_bond(), phases, phi=[0, 1], meshing=ml.Meshing(2, 1))
    (tmp_path / "redistribution.csv").write_text("measured")
    with pytest.warns(ml.NoteWarning, match="kept_redistribution.csv"):
        ml.write_hygrothermal_tables(tmp_path, bulk)
    assert (tmp_path / "kept_redistribution.csv").read_text() == "measured"


def test_a_rerun_into_an_output_folder_keeps_an_edited_notebook_and_table(clone, tmp_path):
    small_notebook(clone / "notebooks/06_a.ipynb", SAVES)
    out = tmp_path / "results"
    for x in ("1", "2"):
        assert cli.main(["reproduce", "6", "-p", "x", x, "--out", str(out)]) == 0
    assert (names(out / "notebooks"), names(out / "figures")) == (["06_a.ipynb"], ["table.csv"])

    add_cell(out / "notebooks/06_a.ipynb", "my idea")
    (out / "figures/table.csv").write_text("my numbers")
    with pytest.warns(ml.NoteWarning) as told:
        assert cli.main(["reproduce", "6", "-p", "x", "3", "--out", str(out)]) == 0
    words = " ".join(str(one.message) for one in told)
    assert "new_06_a.ipynb" in words and "kept_table.csv" in words
    assert "my idea" in (out / "notebooks/06_a.ipynb").read_text()
    assert "x = 3" in (out / "notebooks/new_06_a.ipynb").read_text()
    assert (out / "figures/kept_table.csv").read_text() == "my numbers"
    assert (out / "figures/table.csv").read_text() == "3"


def test_in_a_clone_a_notebook_keeps_its_edits_and_metadata_and_gets_its_outputs(clone):
    path = small_notebook(clone / "notebooks/06_a.ipynb", "print(6 * 7)")
    mine = nbformat.read(path, 4)
    mine.metadata.authors = [{"name": "the user"}]
    mine.cells[1].metadata = {"slideshow": {"slide_type": "slide"}, "editable": False}
    nbformat.write(mine, path)
    assert cli.main(["reproduce"]) == 0
    executed = nbformat.read(path, 4)
    assert executed.metadata == mine.metadata
    assert [cell.metadata for cell in executed.cells] == [cell.metadata for cell in mine.cells]
    assert executed.cells[1].outputs[0].text == "42\n"
    assert [path.name for path in path.parent.iterdir()] == ["06_a.ipynb"]


def test_in_a_clone_a_notebook_that_is_saved_during_the_run_stays(clone):
    path = clone / "notebooks/06_a.ipynb"
    mine = small_notebook(clone / "mine.ipynb", "my idea").read_text()
    small_notebook(path, f"import shutil; _ = shutil.copy('mine.ipynb', {str(path)!r})")
    with pytest.warns(ml.NoteWarning, match="06_a.ipynb, so it stays"):
        assert cli.main(["reproduce"]) == 0
    assert path.read_text() == mine
    assert nbformat.read(path.with_name("new_06_a.ipynb"), 4).cells[1].execution_count == 2


def test_the_record_knows_every_committed_result(root):
    """Otherwise `make` in a clone would keep a copy of each result that it updates."""
    for folder in {path.parent for path in root.glob("figures/**/*.csv")}:
        lines = (folder / RECORD).read_text(encoding="utf-8").splitlines()
        assert lines == [f"{checksum(Path(folder, name))}  {name}" for name in files_in(folder)]


def files_in(folder):
    return [name for name in names(folder) if (folder / name).is_file()]
