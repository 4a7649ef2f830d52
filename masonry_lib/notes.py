"""Notes on what was read, assumed, left out or doubted, and the warnings that show them.

The function that makes a note warns of it, and keeps it in its result's ``notes``. A function that
only passes a note on keeps it too, and does not warn again.
"""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self

from . import checks

KINDS = ("read", "assumed", "left out", "doubt")  # from the lightest to the gravest

# A filter of the warnings module would suppress them in every thread.
_suppressed = ContextVar("warnings suppressed", default=False)


class Note(str):
    """A sentence that says what was read, assumed, left out or doubted.

    A note is a string that also has a ``kind`` and a ``topic``. Results keep their notes in
    ``notes``.

    Parameters
    ----------
    text : str
        The sentence.
    kind : str
        "read" for what was used, "assumed" for what stands in for a missing input, "left out" for
        what was not used, modelled or judged, or "doubt" for why a result may be wrong.
    topic : str
        A keyword such as "rain". Code finds a note by its topic, and never by its words. Notes with
        the same topic say the same thing.
    """

    kind: str
    topic: str

    def __new__(cls, text: str, kind: str = "read", topic: str = "") -> Self:
        note = super().__new__(cls, text)
        note.kind, note.topic = checks.choice("kind", kind, KINDS), topic
        return note

    def __deepcopy__(self, _: object) -> Self:
        return self  # pandas copies a table's notes at every step

    def about(self, subject: str) -> "Note":
        """Internal: the same note, with the name of its file or material in front."""
        return Note(f"{subject}: {self}", self.kind, self.topic)


def read(text: str) -> Note:
    """What was used, and how it was understood."""
    return Note(text, "read")


def assumed(text: str, topic: str = "") -> Note:
    """What stands in for something that was not given."""
    return Note(text, "assumed", topic)


def left_out(text: str, topic: str = "") -> Note:
    """What was given but not used, or is not modelled or not judged."""
    return Note(text, "left out", topic)


def doubt(text: str, topic: str = "") -> Note:
    """Why the input or the result may be wrong."""
    return Note(text, "doubt", topic)


def unique_notes(notes: Iterable[str]) -> tuple[Note, ...]:
    """Drop notes that repeat an earlier one's words or topic. Plain text gets the kind "read"."""
    first: dict[str, Note] = {}
    for text in notes:
        note = text if isinstance(text, Note) else read(text)
        first.setdefault(note.topic or note, note)
    return tuple(first.values())


class NoteWarning(UserWarning):
    """The warning that tells of a `Note` which needs your attention.

    - ``note``: The note that the warning tells of.
    """

    note: Note


def warn(notes: Iterable[Note], about: str = "") -> tuple[Note, ...]:
    """Warn of each note at the user's own line of code, and return the notes for the result.

    ``about`` is a subject, such as a file's name, to put in front of each warning.
    """
    notes = tuple(notes)
    if _suppressed.get():
        return notes
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        level, frame = level + 1, frame.f_back
    for note in notes:
        warning = NoteWarning(f"{about}: {note}" if about else str(note))
        warning.note = note
        warnings.warn(warning, stacklevel=level)
    return notes


@contextmanager
def warnings_suppressed() -> Iterator[None]:
    """Within this block, `warn` only returns its notes."""
    token = _suppressed.set(True)
    try:
        yield
    finally:
        _suppressed.reset(token)
