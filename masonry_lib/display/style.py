"""The style that all figures share.

The line colours are those of Okabe and Ito, which colour-blind readers can tell apart.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from cycler import cycler

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
#: The colour of reference lines.
GREY = "#666666"
#: The colours of a cell's materials, in their order.
PHASES = ("#E4D3B0", "#6B6B6B", SKY, RED, GREEN, PURPLE)

#: A notebook shows an inch of a figure as this many pixels.
SCREEN_DPI = 90

STYLE: dict[Any, object] = {
    "figure.dpi": 130,
    "font.size": 9.5,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.markersize": 4,
}


def use_style(sheet: str = "") -> None:
    """Give matplotlib the project's fonts and colours, except those that you have set yourself.

    ``sheet`` is one of matplotlib's styles, or a .mplstyle file. All that it sets comes first.
    """
    for key, value in STYLE.items():
        if matplotlib.rcParams[key] == matplotlib.rcParamsDefault[key]:
            matplotlib.rcParams[key] = value
    if sheet:
        matplotlib.style.use(sheet)
        STYLE.update({key: matplotlib.rcParams[key] for key in STYLE})


@contextmanager
def styled() -> Iterator[None]:
    """Use the project's style within a ``with`` block or a decorated function, and not after it."""
    with matplotlib.rc_context():
        use_style()
        yield
