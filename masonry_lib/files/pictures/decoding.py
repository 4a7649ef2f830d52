"""What the readers of pictures and of stacks share: how a decoder's complaints reach the user."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from PIL import Image, UnidentifiedImageError

from ...cells.cell import MAX_PIXELS
from ...notes import Note, doubt, left_out, read
from ..text import Source, opened

MAX_BYTES = 1_000_000_000  # holds the most pixels, in four channels of 32 bits
TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
STARTS = (b"\x89PNG", b"\xff\xd8\xff", *TIFF_STARTS)


class Refusal(ValueError):
    """A picture that is not damaged but cannot be used."""


@contextmanager
def decoding(source: Source, notes: list[Note]) -> Iterator[tuple[str, BinaryIO, bool]]:
    """A file's name, its bytes, and whether it is a TIFF. Its flaws are added to the ``notes``."""
    with (
        opened(source, MAX_BYTES) as (name, stream),
        warnings.catch_warnings(record=True) as caught,
    ):
        if not (start := stream.read(4)).startswith(STARTS):
            raise ValueError(f"{name} is not a PNG, JPEG or TIFF picture. Save it as one of these.")
        stream.seek(0)
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)
        logging.getLogger("tifffile").addFilter(_as_warning)
        try:
            yield name, stream, start in TIFF_STARTS
        except Refusal:
            raise
        except Image.DecompressionBombError:
            raise ValueError(f"{name} is far over the limit of {MAX_PIXELS:,} pixels.") from None
        except Exception as error:  # on damaged bytes, the decoders raise errors of every class
            cause = "" if isinstance(error, UnidentifiedImageError) else f" ({error})"
            raise ValueError(
                f"{name} is truncated, damaged, or compressed in a way that we cannot read{cause}. "
                "Save it again, as a PNG or an uncompressed TIFF."
            ) from None
        finally:
            logging.getLogger("tifffile").removeFilter(_as_warning)
    flaws = {str(found.message).strip() for found in caught if found.category is UserWarning}
    notes.extend(doubt(f"The file may be damaged: {flaw}") for flaw in sorted(flaws))


def _as_warning(record: logging.LogRecord) -> bool:
    """tifffile only logs the damage that it steps over."""
    if is_flaw := record.levelno >= logging.WARNING:
        warnings.warn(record.getMessage().rpartition("> ")[2], stacklevel=1)
    return not is_flaw


def orientation_notes(orientation: int) -> list[Note]:
    """A note, if this orientation tag turns or mirrors a picture."""
    note = read("It was turned upright, as its orientation tag says.")
    return [note] if 1 < orientation < 9 else []


def first_only_notes(count: int, things: str) -> list[Note]:
    """A note, if there is more than one."""
    return [left_out(f"Only the first of its {count} {things} was read.")] if count > 1 else []
