"""From the bytes of a user's file to text."""

import codecs
import io
from pathlib import Path
from typing import BinaryIO

from ..notes import NoteWarning, assumed
from .saving import PathLike

MAX_BYTES = 100_000_000

Source = PathLike | BinaryIO

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

# Bytes that are not UTF-8, as Windows-1252. A file that two programs wrote may hold both.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class InputWarning(NoteWarning):
    """The `NoteWarning` of a reader."""


def named_stream(name: str, data: bytes | memoryview) -> io.BytesIO:
    """Content as an open file, which a reader calls by this name."""
    stream = io.BytesIO(data)
    stream.name = name
    return stream


def read_bytes(source: Source) -> tuple[str, bytes]:
    """The name and the content of a path or of an open binary file."""
    if hasattr(source, "read"):
        name, data = Path(str(getattr(source, "name", "the file"))).name, source.read(MAX_BYTES + 1)
        data = data.encode() if isinstance(data, str) else data
        size = len(data)
    else:
        path = Path(source)
        name, size = path.name, path.stat().st_size
        data = path.read_bytes() if size <= MAX_BYTES else b""
    if size > MAX_BYTES:
        raise ValueError(f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    if not data.strip():
        raise ValueError(f"{name} is empty.")
    return name, data


def decode(name: str, data: bytes, encoding: str | None = None, *, quiet: bool = False) -> str:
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
            note = assumed(
                f"{name} is not UTF-8 and was read as Windows-1252. If names look wrong, "
                'give its encoding, such as encoding="cp1250".'
            )
            InputWarning.tell([note])
    return text.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a\x00")
