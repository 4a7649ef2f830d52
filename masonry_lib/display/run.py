"""One run of a notebook: its checked parameters, and what it shows and saves."""

import json
import os
import platform
import re
import warnings
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure
from matplotlib.style import available

from .. import checks
from ..checks import Array
from ..files.saving import replacing, save_text
from ..progress import is_in_browser
from .browser import show_errors_plainly
from .images import png
from .parameters import Kind, file, text
from .style import SCREEN_DPI, use_style

PACKAGES = (
    "masonry_lib", "numpy", "scipy", "scikit-fem", "scikit-image", "pillow", "pandas", "pvlib",
    "meshio", "matplotlib", "papermill", "numba",
)  # fmt: skip

# A running notebook cannot tell which of its parameters were edited, so we keep their defaults.
DEFAULTS = Path(__file__).with_name("defaults.json")

# The resolutions to try for a figure's extra file, until it is under 1 MB
DPIS = {"png": (), "pdf": (300,), "svg": (300, 200, 150, 100)}

Numbers = Iterable[object]  # a DataFrame or what makes one: a Series, {column: values}, or rows

show_errors_plainly()  # now, since the parameters cell itself can fail before there is a `Run`


class Run:
    """One run of a notebook, which checks the parameters and saves the figures and tables.

    Files go to ``figures/`` in the folder that the notebook's parameter ``out`` names. The
    environment variable ``MASONRY_OUT``, which ``masonry reproduce`` sets, overrides ``out``.
    Once a run exists, each different warning is printed only once, as a plain note, and figures
    have the project's style wherever the parameter ``figure_style`` or you have set no other.

    It takes the notebook's ``number``, such as "03", and its ``globals()``, in which it replaces
    each parameter by its checked value. ``kinds`` has the kind of each, from `display.parameters`.
    ``folder`` is where the files are saved. ``has_defaults`` says whether all of those parameters
    have the values with which the notebook comes, for use in `checks`.
    """

    def __init__(self, number: str, namespace: dict[str, object], /, **kinds: Kind) -> None:
        known = [*kinds, "figure_format", "figure_style", "out"]
        for name in _assigned_names(namespace, known):
            if name not in known:
                raise ValueError(
                    f"Notebook {number} has no parameter {name!r}.{checks.suggestion(name, known)} "
                    f"It has {', '.join(known)}. Put a variable of your own in another cell."
                )
        values = {name: kind(name, namespace[name]) for name, kind in kinds.items()}
        namespace.update(values)
        defaults = json.loads(DEFAULTS.read_bytes())
        self.has_defaults = values == defaults.get(number)
        out = text("out", namespace["out"])
        self.folder = Path(os.environ.get("MASONRY_OUT", out), "figures").expanduser().absolute()
        versions = {name: metadata.version(name) for name in PACKAGES}
        record = {"parameters": values, "python": platform.python_version(), "packages": versions}
        self._record = json.dumps(record, indent=1) + "\n"
        self._record_path = self.folder / f"nb{number}_run.json"
        self._format = checks.choice("figure_format", namespace.get("figure_format", "png"), DPIS)
        sheet = namespace.get("figure_style")
        use_style(str(sheet) if sheet in ["default", *available] else file("figure_style", sheet))
        self._warnings_shown: set[str] = set()
        warnings.formatwarning = lambda message, *_, **__: self._format_warning(str(message))

    def _format_warning(self, message: str) -> str:
        """Format a warning as a plain note, or as nothing if it was shown before."""
        if message in self._warnings_shown:
            return ""
        self._warnings_shown.add(message)
        return f"Note: {message}\n"

    def checks(self, what: str, applies: bool) -> bool:
        """Return ``applies``. If it is false, print that the check of ``what`` is skipped."""
        if not applies:
            needs = "" if self.has_defaults else " It needs the defaults."
            print(f"Skipped: the check of {what}, which does not apply to these parameters.{needs}")
        return applies

    def finish(self) -> None:
        """Record the parameters and the packages' versions beside the results."""
        save_text(self._record_path, self._record)
        if is_in_browser():
            print(f"The figures and tables are in {self.folder}")

    def table(
        self, name: str, numbers: Numbers, digits: int | Mapping[str, int] | None = None
    ) -> None:
        """Save what ``pandas.DataFrame`` accepts as ``name``.csv. With ``digits``, `show` it."""
        frame = pd.DataFrame(numbers)
        frame = frame.reset_index() if frame.index.names != [None] else frame
        safe = frame.rename(columns=_escape_formula)
        for column in safe.select_dtypes(exclude="number"):
            safe[column] = safe[column].map(_escape_formula)
        for index in np.flatnonzero(safe.dtypes == "float64"):
            safe.iloc[:, index] = _round_to_zero(safe.iloc[:, index].to_numpy())
        content = safe.to_csv(index=False, float_format="%.7g", lineterminator="\n")
        save_text(self.folder / f"{name}.csv", content)
        if digits is not None:
            show(numbers, digits)

    def figure(self, name: str, figure: Figure, numbers: Numbers) -> None:
        """Save a figure as ``name``.png and its ``numbers`` as ``name``.csv, and show the figure.

        The notebook's parameter ``figure_format`` adds a PDF or an SVG file.
        """
        picture = png(figure)
        self.table(name, numbers)
        with replacing(self.folder / f"{name}.png") as scratch:
            scratch.write_bytes(picture)
            drawing = scratch.with_suffix(f".{self._format}")
            for dpi in DPIS[self._format]:
                figure.savefig(drawing, dpi=dpi)
                if drawing.stat().st_size < 1e6:
                    break
        display(Image(picture, width=round(figure.get_figwidth() * SCREEN_DPI)))


def show(numbers: Numbers, digits: int | Mapping[str, int] = 4) -> None:
    """Show what ``pandas.DataFrame`` accepts as a table, in which NaN is an empty entry.

    ``digits`` is the number of decimals for all columns, or for each column by its name. A column
    that is not named gets up to six significant digits.
    """
    frame = pd.DataFrame(numbers).copy()
    for column in frame.select_dtypes("float"):
        decimals = digits if isinstance(digits, int) else digits.get(column)
        spec = "zg" if decimals is None else f"z.{decimals}f"
        frame[column] = ["" if pd.isna(value) else format(value, spec) for value in frame[column]]
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        frame.index = [""] * len(frame)
    with pd.option_context("display.max_colwidth", None, "display.max_rows", 100):
        display(frame)


def _assigned_names(namespace: dict[str, object], known: list[str]) -> list[str]:
    """The names that the parameters cell assigns, and then the cell that papermill may add to it.

    IPython lists the cells that have run, but not their tags. So the parameters cell is the last
    one that assigns most of the ``known`` names.
    """
    inputs, names = namespace.get("In"), []
    for cell in reversed(inputs if isinstance(inputs, list) else []):
        assigned = re.findall(r"^(\w+) *=(?!=)", cell, re.MULTILINE)
        is_injected = cell.startswith("# Parameters\n")
        has_most = 2 * len({*assigned} & {*known}) > len(known)
        if has_most and (twice := [name for name in known if assigned.count(name) > 1]):
            raise ValueError(f"{twice[0]} is set twice in the parameters cell. Delete one line.")
        if is_injected or has_most:
            names += assigned
        if has_most:
            break
    return names


def _round_to_zero(column: Array) -> Array:
    """Replace -0, and values that differ from zero only by rounding, with 0."""
    largest = np.abs(column[np.isfinite(column)]).max(initial=0)
    return np.where(np.abs(column) <= 1e-11 * largest, 0.0, column)


def _escape_formula(cell: object) -> object:
    """Put a quote in front of text that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if is_formula else cell
