"""Controls that run the real solver and redraw one figure."""

import asyncio
import base64
import io
import warnings
from collections.abc import Callable, Sequence
from html import escape
from typing import BinaryIO, TypedDict

import ipywidgets
import numpy as np
from IPython.display import display
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .browser import LIVE_CONTROLS, MAX_UPLOAD, support_controls
from .images import png
from .style import SCREEN_DPI

DEBOUNCE = 0.03  # seconds to wait for a further move before the figure is redrawn


class UploadedFile(TypedDict):
    """One file in the value of a ``FileUpload``."""

    name: str
    content: memoryview


def slider(
    label: str, value: float, low: float, high: float, step: float
) -> ipywidgets.FloatSlider:
    """Create a slider that reports when it is released. Its range is widened to hold ``value``."""
    return ipywidgets.FloatSlider(
        value,
        min=min(low, value),
        max=max(high, value),
        step=step,
        description=label,
        continuous_update=False,
        readout_format=".2f" if step < 1 else ".0f",
    )


def uploaded(value: Sequence[UploadedFile]) -> BinaryIO | None:
    """Open the first file in a ``FileUpload``'s value for the library's readers, or give None."""
    if not value:
        return None
    stream = io.BytesIO(value[0]["content"])
    stream.name = value[0]["name"]
    return stream


class Panel:
    """A row of controls, a line of text and a figure that is redrawn when a control changes.

    ``update`` takes the value of each of the ``controls``, such as a `slider`, as a keyword
    argument. It updates the ``figure`` and returns the line of text. If some of the figure's
    artists are marked as animated, only those are redrawn, which is much faster.

    Warnings and errors appear in the line of text, because a live notebook would hide them. An
    upload that fails is taken back, with all that it has set. A viewer that cannot run the
    notebook shows the first picture.
    """

    def __init__(
        self, figure: Figure, update: Callable[..., str], **controls: ipywidgets.ValueWidget
    ) -> None:
        self.figure, self.update, self.controls = figure, update, controls
        width = f"{figure.get_figwidth() * SCREEN_DPI:.0f}px"
        self.picture = ipywidgets.Image(format="png", layout={"width": width, "max_width": "100%"})
        self.status = ipywidgets.HTML()
        self._failure = ""  # why the last change is not shown
        self._shown = self._values()
        self._pending: asyncio.TimerHandle | None = None
        self._busy = False
        self._background: object = None
        self._first_text = _text_with_warnings(self._draw)
        self._say(self._first_text)
        # With any engine, even "none", each frame would be drawn twice.
        with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
        if self._animated_artists():
            figure.set_dpi(SCREEN_DPI)
            self._canvas = FigureCanvasAgg(figure)
            self._canvas.draw()  # all but the animated artists
            self._background = self._canvas.copy_from_bbox(figure.bbox)
        for control in controls.values():
            control.observe(self._schedule_refresh, "value")
        self._row = ipywidgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
        self.widget = ipywidgets.VBox([self._row, self.status, self.picture])
        self.widget.add_class(LIVE_CONTROLS)

    def button(self, label: str, action: Callable[[], str]) -> ipywidgets.Button:
        """Add a button to the controls. A click calls ``action``, and shows the text it returns.

        After a change has failed, a click only says so, since it would act on the earlier state.
        """
        button = ipywidgets.Button(description=label)
        button.on_click(lambda _: self._click(action))
        self._row.children += (button,)
        return button

    def refresh(self) -> None:
        """Call ``update`` with the current values of the controls, and show the result."""
        if self._pending:
            self._pending.cancel()
        self._pending = None
        self._failure = self._run_and_report(self._draw_or_take_back)

    def _ipython_display_(self) -> None:
        bundle = dict(self.widget._repr_mimebundle_())
        bundle["image/png"] = base64.b64encode(self.picture.value).decode()
        bundle["text/plain"] = self._first_text
        display(bundle, raw=True)
        support_controls()

    def _click(self, action: Callable[[], str]) -> None:
        if self._pending:  # a number that was typed just before the click
            self.refresh()
        if not self._failure:
            self._run_and_report(action)
        elif self._values() != self._shown:
            self._say(f"{self._failure}\nCorrect that first.", "Nothing was done.")
        else:
            again = "To go on with what is shown, click again."
            self._say(f"{self._failure}\n{again}", "Nothing was done.")
            self._failure = ""

    def _schedule_refresh(self, _: object) -> None:
        if self._busy:  # ``update`` itself has set a control
            return
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # outside a notebook there is no event loop
            self.refresh()
            return
        if self._pending:
            self._pending.cancel()
        self._pending = loop.call_later(DEBOUNCE, self.refresh)

    def _run_and_report(self, action: Callable[[], str]) -> str:
        """Show the action's text or its error, and return any error."""
        self.status.value, self._busy = "Working…", True
        try:
            self._say(_text_with_warnings(action))
        except Exception as error:
            message = str(error) or type(error).__name__
            self._say(f"{message}\nWhat is shown has not changed.", "This failed:")
            return message
        finally:
            self._busy = False
        return ""

    def _say(self, text: str, lead: str = "") -> None:
        lines = escape(text).replace("\n", "<br>")
        self.status.value = f"<b>{lead}</b> {lines}" if lead else lines

    def _values(self) -> dict[str, object]:
        return {name: control.value for name, control in self.controls.items()}

    def _draw_or_take_back(self) -> str:
        uploads = [
            file
            for name, control in self.controls.items()
            if _is_upload(control) and control.value != self._shown[name]
            for file in control.value
        ]
        try:
            for file in uploads:
                _check_upload(file)
            return self._draw()
        except Exception:
            if uploads:
                self._take_back()
            raise

    def _take_back(self) -> None:
        """Uploads go first, since their observers may set other controls."""
        for name in sorted(self.controls, key=lambda name: not _is_upload(self.controls[name])):
            self.controls[name].value = self._shown[name]

    def _draw(self) -> str:
        text = self.update(**self._values())
        self._shown = self._values()
        self.picture.value = self._blit() if self._background else png(self.figure, SCREEN_DPI)
        return text

    def _animated_artists(self) -> list[Artist]:
        artists = (artist for ax in self.figure.axes for artist in ax.get_children())
        return [artist for artist in artists if artist.get_animated()]

    def _blit(self) -> bytes:
        """Draw only the animated artists over the saved background, and return the PNG."""
        self._canvas.restore_region(self._background)
        for artist in self._animated_artists():
            self.figure.draw_artist(artist)
        buffer = io.BytesIO()
        rgb = np.asarray(self._canvas.buffer_rgba())[..., :3]
        Image.fromarray(rgb).save(buffer, "png", compress_level=1)
        return buffer.getvalue()


def _text_with_warnings(action: Callable[[], str]) -> str:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        text = action()
    messages = {str(w.message): getattr(w.message, "note", str(w.message)) for w in caught}
    return "\n".join([text, *(message for message, note in messages.items() if note not in text)])


def _is_upload(control: ipywidgets.ValueWidget) -> bool:
    return isinstance(control, ipywidgets.FileUpload)


def _check_upload(file: UploadedFile) -> None:
    if not len(file["content"]):  # as a large file arrives: see `support_controls`
        raise ValueError(
            f"{file['name']} is empty, or is larger than the {MAX_UPLOAD // 10**6} MB that a "
            "control can upload. Drag a large file into JupyterLab's list of files, and give its "
            "name in the parameters cell."
        )
