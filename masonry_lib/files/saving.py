"""The one way out: files are written so that no failure, and no rerun, loses a user's work.

A folder's `RECORD` holds the checksum of each file that we wrote there. Any other file is the
user's, and is kept.
"""

import hashlib
import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from ..notes import left_out, warn

PathLike = str | os.PathLike[str]

RECORD = ".masonry.sha256"
INPUTS = (".ipynb", ".toml")  # later steps read them by name, so the user's version keeps the name


def save_text(path: PathLike, text: str) -> Path:
    """Write a file in UTF-8. Returns where it is, which is elsewhere if a changed input stays."""
    target = _check_file_path(path)
    with scratch_folder(target.parent) as new:
        (new / target.name).write_text(text, encoding="utf-8", newline="\n")
        (saved,) = move_files(new, target.parent)
    return saved


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path for ``path``. Once complete, it and any file beside it are moved in."""
    target = _check_file_path(path)
    with scratch_folder(target.parent) as new:
        yield new / target.name
        move_files(new, target.parent)


@contextmanager
def scratch_folder(out: Path) -> Iterator[Path]:
    """An empty folder from which files can be moved into ``out`` without being copied."""
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".masonry-", dir=out.absolute()) as scratch:
        Path(scratch, "new").mkdir()
        yield Path(scratch, "new")


def move_files(new: Path, out: Path, sources: Mapping[Path, str] | None = None) -> list[Path]:
    """Move the files of a `scratch_folder` into ``out``, all or none, and return their new paths.

    ``sources`` has the checksum of each file that was read to make its own successor.
    """
    sources = {path.resolve(): known for path, known in (sources or {}).items()}
    files = sorted(path for path in new.rglob("*") if path.is_file() and path.name != RECORD)
    placed: list[tuple[Path, Path, Path]] = []
    notes = []
    try:
        for index, made in enumerate(files):
            target = out / made.relative_to(new)
            target.parent.mkdir(parents=True, exist_ok=True)
            ours = sources.get(target.resolve()) or _read_checksums(target.parent).get(target.name)
            if target.exists() and checksum(target) not in (ours, checksum(made)):
                target, words = _keep_changed(target, stays=bool(ours) and target.suffix in INPUTS)
                notes.append(left_out(words))
            backup = new.parent / str(index)
            if target.exists():
                _back_up(target, backup)
            placed.append((made, target, backup))
            made.replace(target)
    except BaseException as error:
        _move_back(placed)
        if not isinstance(error, OSError):
            raise
        kept = new.rename(out / f"unsaved-{uuid4().hex[:6]}")
        raise type(error)(
            f"{target} cannot be replaced ({error.strerror or error}). Is it open in another "
            f"program? No old file was changed, and the new ones are in {kept}"
        ) from None
    warn(notes)
    saved = [target for _, target, _ in placed]
    _write_checksums([path for path in saved if path.resolve() not in sources], new / RECORD)
    return saved


def discard(path: Path) -> None:
    """Delete an outdated result, if there is one. One that the user has changed is kept."""
    if path.exists() and not _is_ours(path):
        warn([left_out(_keep_changed(path, stays=False)[1])])
    path.unlink(missing_ok=True)


def checksum(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_ours(path: Path) -> bool:
    return path.is_file() and _read_checksums(path.parent).get(path.name) == checksum(path)


def _keep_changed(changed: Path, stays: bool) -> tuple[Path, str]:
    """Keep a user's file. Returns where the new one goes, and the words that tell of it."""
    if stays:
        new = next(
            path for path in _spare_names(changed, "new") if _is_ours(path) or not path.exists()
        )
        return new, f"You have changed {changed}, so it stays as it is. The new one is {new.name}."
    kept = next(path for path in _spare_names(changed, "kept") if not path.exists())
    shutil.copy2(changed, kept)
    return changed, f"{changed} may hold changes of yours, so it is kept as {kept.name}."


def _spare_names(path: Path, prefix: str) -> Iterator[Path]:
    for number in itertools.chain([""], itertools.count(2)):
        yield path.with_name(f"{prefix}{number}_{path.name}")


def _read_checksums(folder: Path) -> dict[str, str]:
    record = folder / RECORD
    text = record.read_text(encoding="utf-8", errors="replace") if record.exists() else ""
    return {name: known for known, name in re.findall(r"^(\w{64})  (.+)$", text, re.MULTILINE)}


def _write_checksums(files: list[Path], scratch: Path) -> None:
    for folder in {path.parent for path in files}:
        written = {path.name: checksum(path) for path in files if path.parent == folder}
        entries = sorted((_read_checksums(folder) | written).items())
        text = "".join(f"{known}  {name}\n" for name, known in entries)
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="\n")
        scratch.replace(folder / RECORD)


def _check_file_path(path: PathLike) -> Path:
    if Path(path).is_dir():
        raise ValueError(f"{path} is a folder. Give the name of a file to write.")
    return Path(path)


def _back_up(path: Path, backup: Path) -> None:
    try:
        backup.hardlink_to(path)
    except OSError:  # not every file system has links
        shutil.copy2(path, backup)


def _move_back(placed: list[tuple[Path, Path, Path]]) -> None:
    for made, target, backup in placed:
        if not made.exists():
            target.replace(made)
            if backup.exists():
                backup.replace(target)
