"""The notebooks as users meet them: on Binder's one CPU, and a slider in a real browser."""

import contextlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import psutil

from masonry_lib.command.cli import NOTEBOOKS
from tests.jupyterlab_tools import jupyterlab, redrawn, run_all

from .measure import Row, timed


def peak_memory(number: str, out: str) -> float:
    """The MB of a run and all of its processes, sampled every 20 ms."""
    command = [sys.executable, "-m", "masonry_lib.command.cli", "reproduce", number, "--out", out]
    run, peak = psutil.Popen(command, stdout=subprocess.DEVNULL), 0
    run.cpu_affinity(run.cpu_affinity()[:1])
    while run.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            family = [run, *run.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.02)
    if run.returncode:
        raise RuntimeError(f"Notebook {number} failed.")
    return peak / 1e6


def slider_delays(folder: str, chromium: str) -> tuple[list[float], int]:
    """The seconds from each move to its picture, and the pictures after twenty quick moves."""
    shutil.copy(next(NOTEBOOKS.glob("06_*.ipynb")), f"{folder}/06.ipynb")
    with jupyterlab(folder, chromium) as open_notebook:
        page = open_notebook("06.ipynb")
        widget = run_all(page)
        phi, t_in = widget.locator(".noUi-handle").all()

        def move(handle) -> None:
            with redrawn(page):
                handle.press("ArrowRight")

        delays = [timed(lambda h=handle: move(h), 1)[0] for handle in [phi] * 40 + [t_in] * 10]
        widget.locator("img").evaluate(
            "image => { window.drawn = 0; image.onload = () => window.drawn++ }"
        )
        for _ in range(20):
            page.keyboard.press("ArrowRight")
        widget.get_by_text("t_in = 55 °C").wait_for()
        page.wait_for_timeout(2000)
        return delays, page.evaluate("window.drawn")


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "masonry_lib.command.cli", "reproduce", "--out", folder]
        seconds, _ = timed(lambda: subprocess.run(command, check=True, capture_output=True), 1)
        yield Row("All notebooks, on all CPUs", f"{seconds:.0f} s", "3 minutes", seconds < 180)

        numbers = [path.name[:2] for path in NOTEBOOKS.glob("*.ipynb")]
        peak, number = max((peak_memory(number, folder), number) for number in numbers)
        yield Row(
            "The largest notebook on one CPU",
            f"{peak:.0f} MB (notebook {number})",
            "1.5 GB",
            peak < 1500,
        )

        if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
            yield Row("A slider in notebook 06", "skipped: Chromium is not installed")
            return
        delays, drawn = slider_delays(folder, chromium)
        measured = f"median {statistics.median(delays):.2f} s, worst {max(delays):.2f} s"
        yield Row(
            "From a slider in 06 to its picture", measured, "0.7 s (aim 0.3 s)", max(delays) <= 0.7
        )
        yield Row("Twenty quick moves", f"{drawn} picture(s) drawn", "none queued", drawn <= 3)
