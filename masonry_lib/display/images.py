"""A figure as an image."""

import base64
import io
from html import escape

from matplotlib.figure import Figure

from .style import SCREEN_DPI


def png(figure: Figure, dpi: float | None = None) -> bytes:
    """A figure as a PNG that names no software version, so that equal figures are equal files."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi or figure.dpi, metadata={"Software": None})
    return buffer.getvalue()


def inline_picture(figure: Figure, alt_text: str) -> str:
    """A figure as an image that is embedded in HTML."""
    data, width = base64.b64encode(png(figure)).decode(), round(figure.get_figwidth() * SCREEN_DPI)
    return f'<img src="data:image/png;base64,{data}" width="{width}" alt="{escape(alt_text)}">'
