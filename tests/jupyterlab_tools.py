"""A JupyterLab server on localhost, and a browser that drives it."""

import contextlib
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import quote

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
WIDGET = ".jp-OutputArea .widget-vbox"
ERROR = ".jp-OutputArea-output[data-mime-type$='stderr']:has-text('Error:')"


@contextlib.contextmanager
def jupyterlab(folder, chromium, python=sys.executable):
    """Yield a function that opens a notebook under ``folder`` and returns its page."""
    from playwright.sync_api import sync_playwright

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    with contextlib.ExitStack() as stack:
        home = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        options = [
            f"--port={port}", "--ip=127.0.0.1", "--ServerApp.port_retries=0", "--no-browser",
            "--allow-root", "--expose-app-in-browser", f"--IdentityProvider.token={token}",
            "--LabApp.extension_manager=readonly", "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ]  # fmt: skip
        env = os.environ | {"JUPYTER_CONFIG_DIR": home, "JUPYTER_RUNTIME_DIR": home}
        server = subprocess.Popen(
            [python, "-m", "jupyterlab", *options], cwd=folder, env=env, stderr=subprocess.DEVNULL
        )
        stack.callback(server.wait, 60)
        stack.callback(server.terminate)
        while not list(Path(home).glob("jpserver-*.json")):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.1)
        browser = stack.enter_context(sync_playwright()).chromium.launch(
            executable_path=chromium, args=QUIET
        )

        def open_notebook(path):
            page = browser.new_page(viewport={"width": 1400, "height": 1000})
            page.set_default_timeout(180_000)
            page.goto(f"http://127.0.0.1:{port}/lab/tree/{quote(path)}?token={token}&reset")
            _wait_until_idle(page)
            return page

        yield open_notebook


def run_cells(page):
    """Choose Run All, and wait for its end or its first error."""
    page.evaluate("() => jupyterapp.commands.execute('notebook:run-all-cells').catch(() => 0)")
    _wait_until_idle(page)


def run_all(page):
    """Run every cell, and return the notebook's controls."""
    run_cells(page)
    assert page.locator(ERROR).count() == 0, page.locator(ERROR).all_text_contents()
    widget = page.locator(WIDGET)
    widget.scroll_into_view_if_needed()
    widget.locator("img").wait_for()
    return widget


def edit_parameters(page, old, new):
    """Replace some text in the parameters cell."""
    page.evaluate(
        """([old, text]) => {
            const cells = jupyterapp.shell.currentWidget.content.model.sharedModel.cells;
            const cell = cells.find(cell => cell.getMetadata("tags")?.includes("parameters"));
            if (!cell.source.includes(old)) throw Error(`There is no ${old}`);
            cell.source = cell.source.replace(old, () => text);
        }""",
        [old, new],
    )


def upload(page, label, path):
    with page.expect_file_chooser() as chooser:
        page.locator(f"{WIDGET} .widget-upload", has_text=label).click()
    chooser.value.set_files(path)


def pictures(page):
    """The addresses of all figures. A widget's changes with its content."""
    return page.locator(".jp-OutputArea img").evaluate_all("all => all.map(image => image.src)")


@contextlib.contextmanager
def redrawn(page):
    """Wait, after the block, until the controls' picture has changed."""
    before = page.locator(f"{WIDGET} img").get_attribute("src")
    yield
    page.wait_for_function(
        "([image, old]) => document.querySelector(image).src != old", arg=[f"{WIDGET} img", before]
    )


def _wait_until_idle(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
