"""Figures of cells and of the fields on them."""

from collections.abc import Iterable, Sequence
from typing import Literal, TypedDict, Unpack

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cbook import is_math_text
from matplotlib.collections import Collection, LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.tri import Triangulation
from skfem import Mesh

from ..cells.cell import Cell, as_plane
from ..cells.meshing import subdomain_indices
from ..checks import Array
from .run import png
from .style import PHASES, SCREEN_DPI, use_style

PHI = "relative humidity φ"
CHI = r"$\chi^\mathrm{hom}$ [W/(m K)]"
WATER = "water content w [kg/m³]"
TEMPERATURE = "temperature t [°C]"
_FORMULAS = MathTextParser("path")


class Layout(TypedDict, total=False):
    """The usual options of matplotlib's ``subplots``; others are passed on too."""

    sharex: bool | Literal["none", "all", "row", "col"]
    sharey: bool | Literal["none", "all", "row", "col"]
    width_ratios: Sequence[float]
    height_ratios: Sequence[float]


class Colouring(TypedDict, total=False):
    """The usual options of matplotlib's ``tripcolor``; others are passed on too."""

    vmin: float
    vmax: float
    norm: Normalize


class _Figure(Figure):
    """Draws as text what only looks like a formula, such as a name that is not `literal`."""

    def draw(self, renderer: RendererBase) -> None:
        for ax in self.axes:  # names along an axis are filled in on demand
            ax.get_xticklabels()
            ax.get_yticklabels()
        for text in self.findobj(Text):
            try:
                for line in filter(is_math_text, text.get_text().split("\n")):
                    _FORMULAS.parse(line)
            except ValueError:
                text.set_parse_math(False)
        super().draw(renderer)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """How a notebook shows it, if a cell ends with it."""
        return png(self), {"width": round(self.get_figwidth() * SCREEN_DPI)}


def literal(name: str) -> str:
    """A user's words as a label: no formula between dollars, and not hidden from a legend."""
    return "\N{ZERO WIDTH SPACE}" * name.startswith("_") + name.replace("$", r"\$")


def figure(
    columns: int = 1,
    rows: int = 1,
    size: tuple[float, float] | None = None,
    **layout: Unpack[Layout],
) -> tuple[Figure, Axes | Array]:
    """A figure and its axes, of a ``size`` in inches. Nothing is shown until it is saved."""
    use_style()
    fig = _Figure(size or (min(9.6, 1.0 + 4.0 * columns), 3.4 * rows), layout="constrained")
    FigureCanvasAgg(fig)
    return fig, fig.subplots(rows, columns, **layout)


def cell(ax: Axes, cell: Cell, title: str = "") -> None:
    """Draw the phases: the first light, the second dark."""
    as_plane(cell, "A drawing")
    colours = ListedColormap([PHASES[i % len(PHASES)] for i in range(len(cell.phases))])
    scale = Normalize(-0.5, len(cell.phases) - 0.5)
    if cell.is_picture:
        ax.imshow(
            cell.labels,
            extent=(0, cell.size[0], 0, cell.size[1]),
            interpolation_stage="rgba",
            cmap=colours,
            norm=scale,
        )
    else:
        ax.pcolormesh(cell.x, cell.y, cell.labels[::-1], cmap=colours, norm=scale)
    _plane(ax, title)


def picture(ax: Axes, pixels: Array, size: tuple[float, float], title: str = "") -> None:
    """Draw an RGB picture of a wall, whose ``size`` is in m."""
    ax.imshow(pixels, extent=(0, size[0], 0, size[1]))
    _plane(ax, title)


def field(
    ax: Axes,
    mesh: Mesh,
    values: Array,
    label: str,
    title: str = "",
    *,
    cmap: str = "viridis",
    centred: bool = False,
    **options: Unpack[Colouring],
) -> Collection:
    """Draw a field of nodes or of elements, grey where it is NaN, and outline the subdomains.

    A ``centred`` field gets a diverging scale about zero. Without a ``label``, no colour bar.
    """
    if centred:
        reach = np.abs(values).max() or 1.0
        cmap, options = "RdBu_r", {"vmin": -reach, "vmax": reach, **options}
    colours = colormaps[cmap].with_extremes(bad="0.85")
    triangles = Triangulation(mesh.p[0], mesh.p[1], triangles_of(mesh))
    artist: Collection
    if len(values) == mesh.p.shape[1]:
        artist = ax.tripcolor(triangles, values, cmap=colours, shading="gouraud", **options)
    else:
        artist = ax.tripcolor(triangles, np.tile(values, len(mesh.t) - 2), cmap=colours, **options)
    outline(ax, mesh)
    _plane(ax, title)
    if label:
        ax.figure.colorbar(artist, cax=ax.inset_axes((1.04, 0, 0.045, 1)), label=label)
    return artist


def triangles_of(mesh: Mesh) -> Array:
    """A plane mesh's elements as ``[triangle, corner]``, with each quadrilateral cut in two."""
    return np.hstack([mesh.t] if len(mesh.t) == 3 else [mesh.t[:3], mesh.t[[0, 2, 3]]]).T


def refill(artist: Collection, values: Array, least_range: float = 1e-3) -> None:
    """Put new values into a drawn field."""
    middle, reach = (values.max() + values.min()) / 2, max(np.ptp(values), least_range) / 2
    artist.set_array(values)
    artist.set_clim(middle - reach, middle + reach)


def outline(ax: Axes, mesh: Mesh, every_element: bool = False) -> None:
    """Draw the borders between subdomains, or those of every element."""
    part = np.arange(mesh.t.shape[1]) if every_element else subdomain_indices(mesh)
    first, second = mesh.f2t
    edges = mesh.facets[:, (second < 0) | (part[first] != part[second])]
    ax.add_collection(LineCollection(mesh.p[:, edges].T, colors="black", linewidths=0.4))


def arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
    """An arrow that may lie outside the axes."""
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=style, annotation_clip=False)


def log_ticks(ax: Axes, values: Iterable[float]) -> None:
    """Mark a logarithmic x axis at these values alone."""
    ax.set_xticks(list(values), [f"{value:g}" for value in values])
    ax.tick_params("x", which="minor", bottom=False, labelbottom=False)


def _plane(ax: Axes, title: str) -> None:
    ax.set(aspect="equal", xlabel="x [m]", ylabel="y [m]", title=title)
    ax.margins(0)
