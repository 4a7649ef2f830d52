"""Run notebooks through papermill, and replace their outputs only if all of them succeed."""

import contextlib
import os
import re
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import joblib
import nbformat
import psutil

from ..files.saving import replacing_files
from .unchanged import drop_noise

TIMEOUT = 4 * 3600  # seconds for one cell
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# One thread a kernel: notebooks run side by side, and sums keep their order from run to run.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""


def run_notebooks(
    jobs: Mapping[Path, Sequence[tuple[str, str]]],
    out: Path,
    *,
    committed: bool,
    html: bool = False,
) -> None:
    """Run each notebook with its (name, value) pairs, into ``out``/notebooks and ``out``/figures.

    In ``committed`` notebooks, cells tagged "machine-dependent" keep no output, and a result that
    differs from the old one by rounding alone does not replace it. With ``html``, each also
    becomes a page in ``out``/pages.
    """
    with replacing_files(out) as stage:
        (stage / "notebooks").mkdir()
        _execute(jobs, stage, out)
        for log in stage.glob("*.log"):
            log.unlink()
        for path in (stage / "notebooks").iterdir():
            _tidy(path, committed)
            if html:
                from .pages import write_page  # slow to import

                record = stage / f"figures/nb{path.name[:2]}_run.json"
                write_page(path, record, stage / "pages" / f"{path.stem}.html")
        if committed:
            drop_noise(stage, out)
    for source in jobs:
        (out / "failed" / source.name).unlink(missing_ok=True)


def _execute(jobs: Mapping[Path, Sequence[tuple[str, str]]], stage: Path, out: Path) -> None:
    waiting = list(jobs)  # taken from the end, where the longest notebooks are
    running: dict[Path, tuple[subprocess.Popen[bytes], float]] = {}
    restarted: set[Path] = set()
    cpus = joblib.cpu_count()
    at_once = min(cpus, len(jobs), 4)
    env = os.environ | ONE_THREAD
    env.pop("JPY_SESSION_NAME", None)  # nobody watches these kernels, even if started from one
    env |= {"MASONRY_OUT": str(stage), "LOKY_MAX_CPU_COUNT": str(cpus // at_once)}
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                source = waiting.pop()
                running[source] = _start(source, jobs[source], stage, env), time.monotonic()
            time.sleep(0.05)
            for source, (process, began) in list(running.items()):
                if process.poll() is None:
                    continue
                del running[source]
                # A kernel dies at once if another program has just taken one of its ports.
                if not (stage / "notebooks" / source.name).exists() and source not in restarted:
                    print(f"{source.stem} did not start, and is tried once more.", flush=True)
                    restarted.add(source)
                    waiting.append(source)
                    continue
                if process.returncode:
                    raise NotebookError(_failure(source, stage, out))
                done = len(jobs) - len(waiting) - len(running)
                print(
                    f"[{done}/{len(jobs)}] {source.stem}: {time.monotonic() - began:.0f} s",
                    flush=True,
                )
    finally:
        for process, _ in running.values():
            _kill(process)


def _start(
    source: Path, parameters: Sequence[tuple[str, str]], stage: Path, env: dict[str, str]
) -> subprocess.Popen[bytes]:
    # papermill fills in whatever a path has in braces
    paths = (
        re.sub("[{}]", r"\g<0>\g<0>", str(p)) for p in (source, stage / "notebooks" / source.name)
    )
    command = [sys.executable, "-m", "papermill", *paths]
    command += ["--kernel", "python3", "--execution-timeout", str(TIMEOUT), "--no-progress-bar"]
    command += ["--no-request-save-on-cell-execute", "--autosave-cell-every", "0"]
    command += [word for name, value in parameters for word in ("-p", name, value)]
    with (stage / f"{source.stem}.log").open("wb") as log:
        # In a session of its own, Ctrl-C reaches us alone, while its kernel can still be found.
        return subprocess.Popen(
            command,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def _kill(process: subprocess.Popen[bytes]) -> None:
    """Stop papermill, its kernel and the kernel's workers."""
    family = []
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        parent.suspend()
        family = parent.children(recursive=True)
    for member in family:
        with contextlib.suppress(psutil.NoSuchProcess):
            member.kill()
    process.kill()
    process.wait()
    psutil.wait_procs(family, timeout=1)


def _failure(source: Path, stage: Path, out: Path) -> str:
    executed = stage / "notebooks" / source.name
    cause = (stage / f"{source.stem}.log").read_text(errors="replace")[-1500:]
    if not executed.exists():
        return f"{source.name} could not be started:\n{cause}"
    for cell in nbformat.read(executed, as_version=4).cells:
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                cause = f"{output.ename}: {output.evalue}"
    kept = out / "failed" / source.name
    kept.parent.mkdir(exist_ok=True)
    executed.replace(kept)
    return f"{source.name} failed. {cause}\nNo result was replaced. The run so far is in {kept}"


def _tidy(path: Path, committed: bool) -> None:
    """Drop what differs between equal runs: times, paths, and the ids of dead widgets."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if "injected-parameters" in tags:
            cell.id = "injected"
        cell.metadata = {
            key: cell.metadata[key] for key in ("tags", "jupyter") if cell.metadata.get(key)
        }
        if cell.cell_type == "code":
            dropped = committed and "machine-dependent" in tags
            cell.outputs = [] if dropped else _steady(cell.outputs)
    nbformat.write(notebook, path)


def _steady(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    joined: list[nbformat.NotebookNode] = []
    for output in outputs:
        output.get("data", {}).pop(WIDGET_VIEW, None)
        if joined and "text" in output and output.name == joined[-1].get("name"):
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined
