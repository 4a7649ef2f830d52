"""What a notebook needs when a person runs it: errors that are seen, and uploads that are safe."""

import traceback
from types import TracebackType

from IPython import get_ipython
from IPython.core.interactiveshell import ExecutionResult, InteractiveShell
from IPython.display import HTML, Javascript, display

from ..progress import is_in_browser

MAX_UPLOAD = 10_000_000  # bytes
LIVE_CONTROLS = "masonry-controls"  # the CSS class of controls that have a kernel

# After "Run All", JupyterLab scrolls to the last cell, even if an earlier one has stopped the run.
# That can take ten seconds, so we keep the error in view for as long, or until the user acts.
SCROLL_HERE = """
const timer = setInterval(() => {
  const {top} = element.getBoundingClientRect();
  if (top < 150 || top > innerHeight - 50) element.scrollIntoView({block: "center"});
}, 300);
const stop = () => clearInterval(timer);
setTimeout(stop, 12000);
for (const act of ["keydown", "pointerdown", "wheel"]) {
  addEventListener(act, stop, {capture: true, once: true});
}
"""
# Saved controls cannot be shown without their kernel. While they can, this hint is hidden.
RUN_ME = f"""
<style>
.jp-OutputArea:has(.{LIVE_CONTROLS}) .masonry-hint {{ display: none }}
.{LIVE_CONTROLS} .widget-html-content {{ overflow-wrap: anywhere }}
</style>
<b class="masonry-hint">The controls work only while the notebook runs. To get them back, choose
Run All Cells in the menu Run.</b>
"""
# Jupyter's server drops the connection in silence at a message of over 10 MiB. So a larger file is
# sent without its content. An upload's <input> is not in the page, and can be reached only when
# its button clicks it.
EMPTY_LARGE_UPLOADS = f"""
function emptyIfLarge() {{
  if (!(this.files[0]?.size > {MAX_UPLOAD})) return;
  const empty = new DataTransfer();
  empty.items.add(new File([], this.files[0].name));
  this.files = empty.files;
}}
addEventListener("click", event => {{
  if (!event.target.closest?.(".{LIVE_CONTROLS} .widget-upload")) return;
  HTMLInputElement.prototype.click = function () {{
    this.addEventListener("change", emptyIfLarge, true);
    HTMLElement.prototype.click.call(this);
  }};
  setTimeout(() => delete HTMLInputElement.prototype.click);
}}, true);
"""


def show_errors_plainly() -> None:
    """In a notebook, show refused input without a traceback, and scroll to any error."""
    if shell := get_ipython():
        shell.set_custom_exc((Exception,), _show_error)
        if is_in_browser():
            shell.events.register("post_run_cell", _scroll_to_error)


def support_controls() -> None:
    """Follow the controls that a cell has shown with what they need in a browser."""
    if is_in_browser():
        display(HTML(RUN_ME), Javascript(EMPTY_LARGE_UPLOADS))


def _show_error(
    shell: InteractiveShell, kind: type, error: Exception, trace: TracebackType, tb_offset: int = 0
) -> None:
    """A fault in the code, or an error of another package, keeps its traceback."""
    *_, (frame, _) = traceback.walk_tb(trace)
    is_ours = frame.f_globals.get("__name__", "").partition(".")[0] in ("masonry_lib", "__main__")
    is_meant = (traceback.extract_tb(trace)[-1].line or "").startswith("raise ")
    is_refusal = isinstance(error, FileNotFoundError) or kind is ValueError and is_ours and is_meant
    shell.showtraceback(exception_only=is_refusal, running_compiled_code=True)


def _scroll_to_error(result: ExecutionResult) -> None:
    if not result.success:
        display(Javascript(SCROLL_HERE))
