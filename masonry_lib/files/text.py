"""The one way in: from a path, an open file or a notebook's upload to bytes and to text."""

import io
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, Protocol

import charset_normalizer

from ..notes import Note, assumed
from .saving import PathLike

MAX_BYTES = 100_000_000
ENCODINGS = ["utf_8", "utf_32", "utf_16", "cp1252", "latin_1", "utf_16_le"]  # the likeliest first


class Upload(Protocol):
    """A ``FileUpload`` of ipywidgets. Its value has the "name" and "content" of each file."""

    value: Sequence[Mapping[str, object]]


File = Path | BinaryIO
Source = PathLike | BinaryIO | Upload | Mapping[str, object] | bytes | memoryview | Sequence[object]

_REWINDS = io.BytesIO | io.BufferedReader


def named_stream(name: str, data: bytes | bytearray | memoryview) -> io.BytesIO:
    """Content as an open file, which a reader calls by this name."""
    stream = io.BytesIO(data)
    stream.name = name
    return stream


def is_folder(source: Source) -> bool:
    """Whether it is the path of a folder."""
    return isinstance(source, str | os.PathLike) and Path(source).is_dir()


def each_file(source: object) -> Sequence[File]:
    """The files of a list, an upload or a folder, or the one that is given. None is read yet."""
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.is_dir():
            return [path]
        return sorted(p for p in path.iterdir() if p.is_file() and p.name[0] not in ".~")
    if isinstance(source, bytes | bytearray | memoryview):
        return [named_stream("the file", source)]
    if isinstance(source, Mapping):
        if isinstance(content := source.get("content"), bytes | memoryview):
            return [named_stream(str(source.get("name", "the file")), content)]
    elif isinstance(source, Sequence):
        return [file for entry in source for file in each_file(entry)]
    elif hasattr(source, "read"):
        return [source]  # type: ignore[list-item]
    elif hasattr(source, "value"):
        return each_file(source.value)
    raise ValueError(f"{source!r:.60} is not a path, an open file or an upload.")


def one_file(source: Source) -> File:
    """The same for a reader that takes a single file."""
    if is_folder(source):
        raise ValueError(f"{source!s} is a folder. Give one of its files.")
    if len(files := each_file(source)) != 1:
        raise ValueError(f"{len(files)} files are given or uploaded, where one is needed.")
    return files[0]


def path_of(file: File) -> Path:
    """What the file is called. An upload has a name, but no folder."""
    name = file if isinstance(file, Path) else getattr(file, "name", None)
    return Path(name if isinstance(name, str | os.PathLike) else "the file")


@contextmanager
def opened(source: Source, limit: int = MAX_BYTES) -> Iterator[tuple[str, BinaryIO]]:
    """A file's name and its bytes from the start. One of over ``limit`` bytes is not read."""
    file = one_file(source)
    name = path_of(file).name
    with ExitStack() as stack:
        stream = stack.enter_context(file.open("rb")) if isinstance(file, Path) else file
        if not isinstance(stream, _REWINDS) or not stream.seekable():
            data = stream.read(limit + 1)
            stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
        if stream.seek(0, io.SEEK_END) > limit:
            raise ValueError(f"{name} is larger than the limit of {limit // 10**6} MB.")
        stream.seek(0)
        yield name, stream


def read_bytes(source: Source) -> tuple[str, bytes]:
    """A file's name and its content. An open file that is partly read gives the rest."""
    file = one_file(source)
    skipped = file.tell() if isinstance(file, _REWINDS) and file.seekable() else 0
    with opened(file) as (name, stream):
        data = stream.read()
    data = data[skipped:] or data
    if not data or data.isspace():
        raise ValueError(f"{name} is empty.")
    return name, data


def decode(
    name: str, data: bytes, encoding: str | None = None, notes: list[Note] | None = None
) -> str:
    """A file's text. If it was not given in Unicode, that is added to the ``notes``."""
    # The library's own ranking is made for prose, and takes some UTF-8 tables for other codes.
    matches = charset_normalizer.from_bytes(data, cp_isolation=ENCODINGS, threshold=math.inf)
    best = min(matches, key=lambda match: ("\0" in str(match)[:2], ENCODINGS.index(match.encoding)))
    if not encoding and not best.encoding.startswith("utf") and notes is not None:
        words = "it is not UTF-8 and was read as Windows-1252."
        notes.append(assumed(f"{words} If names look wrong, save it as UTF-8."))
    encoding = encoding if encoding and not best.bom else best.encoding
    try:
        text = data.decode(encoding)
    except (UnicodeDecodeError, LookupError) as error:
        raise ValueError(f"{name} cannot be read as {encoding}: {error}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a\x00")
