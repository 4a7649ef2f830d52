"""Numbers as spreadsheets of any country write them."""

import re
from collections.abc import Iterable

_SPACERS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def decimal_mark(texts: Iterable[str]) -> str:
    """The mark that the clear cases agree on, as in 0,9 or 1.234,5. Without any, nothing."""
    marks = {_shown_mark(text) for text in map(_tidy, texts) if re.fullmatch(r"[-+\d.,eE]+", text)}
    marks.discard("")
    return marks.pop() if len(marks) == 1 else ""


def parse_number(text: str, mark: str) -> float:
    """Read a number. The file's decimal ``mark`` decides cases like 1,985."""
    tidy = _tidy(text)
    own = _shown_mark(tidy)
    if not own and any(pattern.fullmatch(tidy) for pattern in _GROUPED.values()) and not mark:
        raise ValueError(
            f"{text!r} is ambiguous: it could hold a decimal mark or a thousands separator. "
            "Write it without the separator, or with one more decimal"
        )
    mark = own or mark or "."
    other = "," if mark == "." else "."
    whole, point, rest = tidy.partition(mark)
    if _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    plain = whole + "." * len(point) + rest
    if not _PLAIN.fullmatch(plain) or abs(float(plain)) == float("inf"):
        raise ValueError(f"{text!r} is not a number")
    return float(plain) / (100 if text.endswith("%") else 1)


def _tidy(text: str) -> str:
    return _SPACERS.sub("", text.replace("−", "-").lstrip("'").rstrip("% "))


def _shown_mark(text: str) -> str:
    """The decimal mark that a number shows by itself."""
    marks = [character for character in text if character in ".,"]
    if not marks:
        return ""
    if _GROUPED[marks[-1]].fullmatch(text):
        return "" if len(marks) == 1 else {".": ",", ",": "."}[marks[-1]]
    return marks[-1] if marks.count(marks[-1]) == 1 else ""
