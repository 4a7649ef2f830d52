"""``masonry assess``: the verdict on a wall file, and the report for its owner."""

import sys
import tempfile
from pathlib import Path

from ..files.saving import replacing
from ..notes import warnings_suppressed

RECORD = "figures/nb19_run.json"


def print_verdict(wall_file: Path) -> None:
    """Judge a wall file and print the verdict. That lists its notes, so no warning repeats them."""
    from ..assessment.assess import assess  # slow to import, and a report has its own kernel
    from ..files.wall_file import read_wall_file

    with warnings_suppressed():
        case = read_wall_file(wall_file)
        verdict = assess(case)
    _write("\n".join(filter(None, [case.name, f"{verdict!r}\n"])))


def write_report(notebook: Path, parameters: dict[str, object], path: Path) -> None:
    """Run the report's notebook, and replace the file only once its page is complete.

    What the notebook prints is passed on at once: the verdict, and each step that it begins.
    """
    from .pages import write_page  # slow to import, and a verdict needs neither
    from .reproduce import NotebookError, run_notebooks

    _write(
        "Writing the report, which takes a few minutes, or half an hour if the masonry must be "
        "meshed. Fewer thicknesses or samples, given with -p, are quicker.\n"
    )
    with replacing(path) as page, tempfile.TemporaryDirectory() as out:
        try:
            run_notebooks({notebook: parameters}, Path(out), committed=False, echo=_write)
        except NotebookError as error:
            raise NotebookError(error.reason, f"{path} was not written.") from None
        write_page(Path(out, "notebooks", notebook.name), Path(out, RECORD), page)
    print(f"The report is {path}")


def _write(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"  # a Windows pipe has no φ
    print(text.encode(encoding, "replace").decode(encoding), end="", flush=True)
