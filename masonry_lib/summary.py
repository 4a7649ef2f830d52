"""The short table that a result shows in a notebook or a terminal."""

from html import escape

import numpy as np

from .checks import Array


class Summary:
    """Base of the result dataclasses, which are declared with ``repr=False``."""

    def _rows(self) -> dict[str, str]:
        """The table's text, by the label of each row."""
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(map(len, rows))
        indent = "\n" + " " * (width + 4)
        lines = ["  " + k.ljust(width + 2) + v.replace("\n", indent) for k, v in rows.items()]
        return "\n".join([type(self).__name__, *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{escape(key)}</th>'
            f'<td style="text-align:left"><pre style="margin:0">{escape(value)}</pre></td></tr>'
            for key, value in self._rows().items()
        )
        return f"<table>{rows}</table>"


def matrix_text(matrix: Array, spec: str = ".4f") -> str:
    """Aligned rows of rounded numbers, without negative zeros."""
    cells = [[format(value, "z" + spec) for value in row] for row in np.atleast_2d(matrix)]
    width = max(len(text) for row in cells for text in row)
    return "\n".join("  ".join(text.rjust(width) for text in row) for row in cells)
