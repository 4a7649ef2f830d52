"""The one way in: from a path, an open file or a notebook's upload to bytes and to text."""

import codecs
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, Protocol

from ..notes import assumed, warn
from .remedies import option
from .saving import PathLike

MAX_BYTES = 100_000_000


class Upload(Protocol):
    """A ``FileUpload`` of ipywidgets. Its value has the "name" and "content" of each file."""

    value: Sequence[Mapping[str, object]]


File = Path | BinaryIO
Source = PathLike | BinaryIO | Upload | Mapping[str, object] | bytes | memoryview | Sequence[object]

_REWINDS = io.BytesIO | io.BufferedReader

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

# Bytes that are not UTF-8, as Windows-1252. A file that two programs wrote may hold both.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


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
        return sorted(one for one in path.iterdir() if one.is_file() and one.name[0] not in ".~")
    if isinstance(source, bytes | bytearray | memoryview):
        return [named_stream("the file", source)]
    if isinstance(source, Mapping):
        if isinstance(content := source.get("content"), bytes | memoryview):
            return [named_stream(str(source.get("name", "the file")), content)]
    elif isinstance(source, Sequence):
        return [file for one in source for file in each_file(one)]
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
    name: str, data: bytes, encoding: str | None = None, *, quiet: bool = False, remedy: str = ""
) -> str:
    """Follow a byte-order mark, else try UTF-8, else take Windows-1252 and say so."""
    encoding = next((found for mark, found in MARKS.items() if data.startswith(mark)), encoding)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding:
            raise ValueError(f"{name} cannot be read as {encoding}: {error}") from None
        text = data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS)
        if not quiet:
            remedy = remedy or f"give its encoding, such as {option('encoding', 'cp1250')}"
            words = f"{name} is not UTF-8 and was read as Windows-1252."
            warn([assumed(f"{words} If names look wrong, {remedy}.")])
    return text.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a\x00")
