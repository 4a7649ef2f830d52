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

from .run import png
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

    Warnings and errors appear in the line of text, because a live notebook would hide them.
    A viewer that cannot run the notebook shows the first picture.
    """

    def __init__(
        self, figure: Figure, update: Callable[..., str], **controls: ipywidgets.ValueWidget
    ) -> None:
        self.figure, self.update, self.controls = figure, update, controls
        width = f"{figure.get_figwidth() * SCREEN_DPI:.0f}px"
        self.picture = ipywidgets.Image(format="png", layout={"width": width, "max_width": "100%"})
        self.status = ipywidgets.HTML()
        self._pending: asyncio.TimerHandle | None = None
        self._busy = False
        self._background: object = None
        self._first_text = _text_with_warnings(self._draw)
        self.status.value = escape(self._first_text)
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

    def button(self, label: str, action: Callable[[], str]) -> ipywidgets.Button:
        """Add a button to the controls. A click calls ``action``, and shows the text it returns."""
        button = ipywidgets.Button(description=label)
        button.on_click(lambda _: self._run_and_report(action))
        self._row.children += (button,)
        return button

    def refresh(self) -> None:
        """Call ``update`` with the current values of the controls, and show the result."""
        self._run_and_report(self._draw)

    def _ipython_display_(self) -> None:
        bundle = dict(self.widget._repr_mimebundle_())
        bundle["image/png"] = base64.b64encode(self.picture.value).decode()
        bundle["text/plain"] = self._first_text
        display(bundle, raw=True)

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

    def _run_and_report(self, action: Callable[[], str]) -> None:
        self.status.value, self._busy = "Working…", True
        try:
            self.status.value = escape(_text_with_warnings(action))
        except Exception as error:
            message = escape(str(error) or type(error).__name__)
            self.status.value = f"<b>This failed:</b> {message} The picture is the earlier one."
        finally:
            self._busy = False

    def _draw(self) -> str:
        text = self.update(**{name: control.value for name, control in self.controls.items()})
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
    messages = dict.fromkeys(str(warning.message) for warning in caught)
    return " ".join([text, *(message for message in messages if message not in text)])
