"""Writing files so that older ones survive any failure."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it onto ``path`` once it is complete."""
    target = Path(path)
    if target.is_dir():
        raise ValueError(f"{target} is a folder. Give the name of a file to write.")
    with replacing_files(target.parent) as stage:
        yield stage / target.name


@contextmanager
def replacing_files(folder: PathLike) -> Iterator[Path]:
    """Yield a scratch folder. In the end its files replace those in ``folder``, all or none.

    If one cannot be replaced, the old files all stay, and the new ones are kept beside them.
    """
    out = Path(folder).absolute()
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".masonry-", dir=out) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        new.mkdir()
        old.mkdir()
        yield new
        placed: list[tuple[Path, Path, Path]] = []
        try:
            for index, made in enumerate(sorted(path for path in new.rglob("*") if path.is_file())):
                target, backup = out / made.relative_to(new), old / str(index)
                target.parent.mkdir(parents=True, exist_ok=True)
                if target.exists():
                    _back_up(target, backup)
                placed.append((made, target, backup))
                made.replace(target)
        except BaseException as error:
            for made, done, backup in placed:
                if not made.exists():
                    done.replace(made)
                    if backup.exists():
                        backup.replace(done)
            if not isinstance(error, OSError):
                raise
            kept = new.rename(out / f"unsaved-{uuid4().hex[:6]}")
            raise type(error)(
                f"{target} cannot be replaced ({error.strerror or error}). Is it open in another "
                f"program? No old file was changed, and the new ones are in {kept}"
            ) from None


def _back_up(path: Path, backup: Path) -> None:
    try:
        backup.hardlink_to(path)
    except OSError:  # not every file system has links
        shutil.copy2(path, backup)
