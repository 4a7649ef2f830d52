"""Run notebooks through papermill, and replace their outputs only if all of them succeed."""

import contextlib
import logging
import os
import re
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from types import SimpleNamespace

import joblib
import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop

from ..files.saving import checksum, discard, move_files, save_text, scratch_folder
from .unchanged import drop_noise

TIMEOUT = 4 * 3600  # seconds for one cell
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
PROGRESS = re.compile(r"^(?:Compiling the solver|Progress: ).*\n", re.MULTILINE)
# One thread a kernel: notebooks run side by side, and sums keep their order from run to run.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}

Parameters = dict[str, object]
Echo = Callable[[str], None]


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""

    def __init__(self, reason: str, consequence: str = "No result was replaced.") -> None:
        super().__init__(f"{reason}\n{consequence}")
        self.reason = reason


def run_notebooks(
    jobs: Mapping[Path, Parameters],
    out: Path,
    *,
    committed: bool,
    html: bool = False,
    echo: Echo = lambda _: None,
) -> None:
    """Run each notebook with its parameters, into ``out``/notebooks and ``out``/figures.

    In ``committed`` notebooks, cells tagged "machine-dependent" keep no output, and a result that
    differs from the old one by rounding alone does not replace it. With ``html``, each also
    becomes a page in ``out``/pages. ``echo`` gets what they print.
    """
    checksums = {path: checksum(path) for path in jobs}
    with scratch_folder(out) as staging:
        (staging / "notebooks").mkdir()
        _execute_all(jobs, staging, out, echo)
        for path in jobs:
            executed = staging / "notebooks" / path.name
            _strip_run_metadata(executed, committed)
            if html:
                from .pages import write_page  # slow to import

                record = staging / f"figures/nb{path.name[:2]}_run.json"
                write_page(executed, record, staging / "pages" / f"{path.stem}.html")
        if committed:
            drop_noise(staging, out)
        move_files(staging, out, checksums)
    for path in jobs:
        discard(out / "failed" / path.name)


def _execute_all(jobs: Mapping[Path, Parameters], staging: Path, out: Path, echo: Echo) -> None:
    """Run the notebooks side by side. A failure or Ctrl-C kills all kernels and their workers."""
    cpus = joblib.cpu_count()
    at_once = min(cpus, len(jobs), 4)
    env = os.environ | ONE_THREAD
    env.pop("JPY_SESSION_NAME", None)  # or the kernels would think that they are in a browser
    env |= {"MASONRY_OUT": str(staging), "LOKY_MAX_CPU_COUNT": str(cpus // at_once)}

    class CurrentPythonKernel(AsyncKernelManager):
        async def start_kernel(self, **options: object) -> None:  # type: ignore[override]
            self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])  # ignore installed ones
            await super().start_kernel(env=env, **options)

    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # we report failures ourselves
    pool = ThreadPoolExecutor(at_once)
    not_ours = set(psutil.Process().children(recursive=True))
    runs = {}
    try:
        for path in reversed(list(jobs)):  # the longest notebooks are the last
            runs[pool.submit(_execute, path, jobs[path], staging, CurrentPythonKernel, echo)] = path
        for done, run in enumerate(as_completed(runs), start=1):
            path, error = runs[run], run.exception()
            if isinstance(error, papermill.PapermillExecutionError):
                executed = (staging / "notebooks" / path.name).read_text(encoding="utf-8")
                kept = save_text(out / "failed" / path.name, executed)
                raise NotebookError(
                    f"{path.name} failed. {error.ename}: {error.evalue}",
                    f"No result was replaced. The run so far is in {kept}",
                )
            if isinstance(error, RuntimeError | TimeoutError):  # its kernel died, or hangs
                raise NotebookError(f"{path.name} failed. {error}")
            print(f"[{done}/{len(jobs)}] {path.stem}: {run.result():.0f} s", flush=True)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while any(run.running() for run in runs):
            for kernel_or_worker in set(psutil.Process().children(recursive=True)) - not_ours:
                with contextlib.suppress(psutil.NoSuchProcess):
                    kernel_or_worker.kill()
            time.sleep(0.1)


def _execute(
    source: Path, parameters: Parameters, staging: Path, kernel: type, echo: Echo
) -> float:
    """Run one notebook, and return the seconds that it took."""
    began = time.monotonic()
    paths = (source, staging / "notebooks" / source.name)
    # papermill treats its paths as format strings.
    escaped = [str(path).replace("{", "{{").replace("}", "}}") for path in paths]
    with contextlib.closing(ensure_event_loop()):  # which papermill would leave open
        papermill.execute_notebook(
            *escaped,
            parameters,
            kernel_name="python3",
            kernel_manager_class=kernel,
            extra_arguments=["--log-level=CRITICAL"],
            execution_timeout=TIMEOUT,
            request_save_on_cell_execute=False,
            progress_bar=False,
            stdout_file=SimpleNamespace(write=echo, flush=lambda: None),
            stderr_file=SimpleNamespace(write=_show_progress, flush=lambda: None),
        )
    return time.monotonic() - began


def _show_progress(text: str) -> None:
    print(*PROGRESS.findall(text), sep="", end="", file=sys.stderr, flush=True)


def _strip_run_metadata(path: Path, committed: bool) -> None:
    """Drop what a run adds to the metadata, which differs between equal runs."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata.language_info = {"name": "python"}
    for key in ("papermill", "widgets"):
        notebook.metadata.pop(key, None)
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if "injected-parameters" in tags:
            cell.id = "injected"
        if not tags:
            cell.metadata.pop("tags", None)
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if cell.cell_type == "code":
            dropped = committed and "machine-dependent" in tags
            cell.outputs = [] if dropped else _clean_outputs(cell.outputs)
    nbformat.write(notebook, path)


def _clean_outputs(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Drop dead widgets and the lines of progress, and join the pieces of each stream."""
    joined: list[nbformat.NotebookNode] = []
    for output in outputs:
        output.get("data", {}).pop(WIDGET_VIEW, None)
        if "text" in output:
            output.text = PROGRESS.sub("", output.text)
        if joined and "text" in output and output.name == joined[-1].get("name"):
            joined[-1].text += output.text
        elif output.get("text") != "":
            joined.append(output)
    return joined
