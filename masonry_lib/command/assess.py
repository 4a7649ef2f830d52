"""``masonry assess``: the verdict on a wall file, and the report for its owner."""

import sys
import tempfile
from pathlib import Path

from ..assessment.assess import assess
from ..assessment.verdict import Verdict
from ..files.saving import replacing
from ..files.wall_file import read_wall_file
from ..notes import warnings_suppressed

RECORD = "figures/nb19_run.json"


def print_verdict(wall_file: Path) -> Verdict:
    """With its notes, which are therefore not told as warnings too."""
    with warnings_suppressed():
        case = read_wall_file(wall_file)
        verdict = assess(case)
    words = "\n".join(filter(None, [case.name, repr(verdict)]))
    encoding = sys.stdout.encoding or "utf-8"  # a Windows pipe has no φ
    print(words.encode(encoding, "replace").decode(encoding), flush=True)
    return verdict


def check_report(path: Path) -> None:
    """Refuse what would go wrong only at the end, or would overwrite another kind of file."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give the report a name, such as report.html.")
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(
            f"The report is a web page, so {path.name} must end in .html. "
            "For a PDF, print it from a browser."
        )


def announce_report(verdict: Verdict) -> None:
    """Say how long it takes."""
    is_meshed = verdict.run.simulation.basis.mesh.dim() > 1
    wait = "half an hour, as this masonry is meshed" if is_meshed else "a few minutes"
    wait += ", and some more for each detail" * bool(verdict.details)
    print(
        f"Writing the report. It judges up to a hundred walls, which may take {wait}. "
        "Fewer thicknesses or samples, given with -p, are quicker.",
        flush=True,
    )


def write_report(notebook: Path, parameters: dict[str, object], path: Path) -> None:
    """Run the report's notebook, and replace the file only once its page is complete."""
    from .pages import write_page  # slow to import, and a verdict needs neither
    from .reproduce import NotebookError, run_notebooks

    with replacing(path) as page, tempfile.TemporaryDirectory() as out:
        try:
            run_notebooks({notebook: parameters}, Path(out), committed=False)
        except NotebookError as error:
            cause = str(error).partition("\nNo result was replaced")[0]
            raise NotebookError(f"{cause}\n{path} was not written.") from None
        write_page(Path(out, "notebooks", notebook.name), Path(out, RECORD), page)
    print(f"The report is {path}")
