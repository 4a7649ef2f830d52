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
    """Judge a wall file and print the verdict. That lists its notes, so no warning repeats them."""
    with warnings_suppressed():
        case = read_wall_file(wall_file)
        verdict = assess(case)
    text = "\n".join(filter(None, [case.name, repr(verdict)]))
    encoding = sys.stdout.encoding or "utf-8"  # a Windows pipe has no φ
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
    return verdict


def write_report(
    verdict: Verdict, notebook: Path, parameters: dict[str, object], path: Path
) -> None:
    """Run the report's notebook, and replace the file only once its page is complete."""
    from .pages import write_page  # slow to import, and a verdict needs neither
    from .reproduce import NotebookError, run_notebooks

    is_meshed = verdict.run.simulation.basis.mesh.dim() > 1
    wait = "half an hour, as this masonry is meshed" if is_meshed else "a few minutes"
    if verdict.details:
        wait += ", and some more for each detail"
    print(
        f"Writing the report. It judges up to a hundred walls, which may take {wait}. "
        "Fewer thicknesses or samples, given with -p, are quicker.",
        flush=True,
    )
    with replacing(path) as page, tempfile.TemporaryDirectory() as out:
        try:
            run_notebooks({notebook: parameters}, Path(out), committed=False)
        except NotebookError as error:
            raise NotebookError(error.reason, f"{path} was not written.") from None
        write_page(Path(out, "notebooks", notebook.name), Path(out, RECORD), page)
    print(f"The report is {path}")
