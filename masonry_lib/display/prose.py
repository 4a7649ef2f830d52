"""Headings, sentences, lists and tables that a notebook computes.

Their content is always shown as plain text, and is never read as HTML or as a formula.
"""

from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd
from IPython.display import display
from matplotlib.colors import to_hex

from ..summary import Summary
from .judged import STATUS

MAX_UNWRAPPED = 14  # a cell with up to so many letters stays on one line


def heading(words: str, level: int = 2) -> None:
    """Show a heading. Level 1 is the title of the page."""
    _show(f"<h{level}>{escape(words)}</h{level}>", words)


def say(*sentences: str, status: str = "") -> None:
    """Show sentences as one paragraph. A ``status`` puts it in a box of the status's colour."""
    words = " ".join(filter(None, sentences))
    box = f' style="{_background(status)};padding:.6em .9em"' if status else ""
    _show(f"<p{box}>{escape(words)}</p>", words)


def bullets(lines: Iterable[str]) -> None:
    """Show lines as a bulleted list. An empty list shows nothing."""
    if listed := list(lines):
        items = "".join(f"<li>{escape(line)}</li>" for line in listed)
        _show(f"<ul>{items}</ul>", "\n".join(listed))


def table(rows: pd.DataFrame | Mapping[str, str] | Summary) -> None:
    """Show a table of text, or a result without its notes. Each status gets its colour."""
    if isinstance(rows, Summary):
        rows = {key: words for key, words in rows._rows().items() if key != "notes"}
    frame = rows if isinstance(rows, pd.DataFrame) else pd.Series(rows).to_frame()
    html = ""
    if isinstance(rows, pd.DataFrame):
        header = "".join(_html_cell("th", str(name)) for name in ["", *frame])
        html = f"<thead><tr>{header}</tr></thead>"
    for name, *values in frame.itertuples():
        cells = "".join(_html_cell("td", str(value)) for value in values)
        html += f"<tr>{_html_cell('th', str(name))}{cells}</tr>"
    plain = "\n".join(" | ".join(map(str, row)) for row in frame.itertuples())
    _show(f"<table>{html}</table>", plain)


def _html_cell(tag: str, words: str) -> str:
    status = words.partition(":")[0]
    has_colour = tag == "td" and status and status in STATUS
    colour = f";{_background(status)}" if has_colour else ""
    wrap = "pre" if len(words) <= MAX_UNWRAPPED else "pre-line"
    return f'<{tag} style="text-align:left;white-space:{wrap}{colour}">{escape(words)}</{tag}>'


def _background(status: str) -> str:
    return f"background:{to_hex(STATUS[status])};color:#222"


def _show(html: str, plain: str) -> None:
    # These classes keep JupyterLab from reading a name with two dollar signs as a formula.
    wrapped = f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
    display({"text/html": wrapped, "text/plain": plain}, raw=True)
