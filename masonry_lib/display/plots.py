"""Plots of masonry cells, and of the fields on their meshes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict, Unpack

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cbook import is_math_text
from matplotlib.collections import Collection, LineCollection
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.tri import Triangulation
from skfem import Mesh

from ..cells.cell import Phase, check_plane
from ..cells.mesh_cell import AnyCell, MeshCell
from ..cells.meshing import split_at_phases, subdomain_indices
from ..checks import Array
from .images import png
from .style import PHASES, SCREEN_DPI, styled

#: Axis label for the relative humidity.
PHI = "relative humidity φ"
#: Axis label for the effective thermal conductivity.
CHI = r"conductivity $\chi^\mathrm{hom}$ [W/(m K)]"
#: Axis label for the water content.
WATER = "water content w [kg/m³]"
#: Axis label for the temperature.
TEMPERATURE = "temperature t [°C]"
MAX_LINES = 300  # an outline with more lines becomes an image in a PDF or an SVG
_MATH_PARSER = MathTextParser("path")


class SubplotOptions(TypedDict, total=False):
    """The usual options of matplotlib's ``subplots``; others are passed on too."""

    sharex: bool | Literal["none", "all", "row", "col"]
    sharey: bool | Literal["none", "all", "row", "col"]
    width_ratios: Sequence[float]
    height_ratios: Sequence[float]


class ColourOptions(TypedDict, total=False):
    """The usual options of matplotlib's ``tripcolor``; others are passed on too."""

    vmin: float
    vmax: float
    norm: Normalize


class _StyledFigure(Figure):
    """A figure in the project's style. A label that is no valid formula is drawn as plain text."""

    @styled()
    def draw(self, renderer: RendererBase) -> None:
        for ax in self.axes:  # matplotlib fills in tick labels only when it is asked for them
            ax.get_xticklabels()
            ax.get_yticklabels()
        for text in self.findobj(Text):
            try:
                for line in filter(is_math_text, text.get_text().split("\n")):
                    _MATH_PARSER.parse(line)
            except ValueError:
                text.set_parse_math(False)
        super().draw(renderer)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """The picture that a notebook shows if a cell ends with the figure."""
        return png(self), {"width": round(self.get_figwidth() * SCREEN_DPI)}


def literal(name: str) -> str:
    """Escape a user's text, so that matplotlib draws it as it is written.

    Text between dollar signs is then not read as a formula, and a leading underscore does not
    hide the label from a legend.
    """
    if name.startswith("_"):
        name = "\N{ZERO WIDTH SPACE}" + name
    return name.replace("$", r"\$")


@styled()
def figure(
    columns: int = 1,
    rows: int = 1,
    size: tuple[float, float] | None = None,
    **layout: Unpack[SubplotOptions],
) -> tuple[Figure, Axes | Array]:
    """Create a figure and its grid of axes, in the project's style.

    ``size`` is the width and height in inches, and None chooses them from the grid. The figure is
    shown only when it is passed to ``Run.figure``, or when a notebook cell ends with it.
    """
    size = size or (min(9.6, 1.0 + 4.0 * columns), 3.4 * rows)
    fig = _StyledFigure(size, layout="constrained")
    FigureCanvasAgg(fig)
    return fig, fig.subplots(rows, columns, **layout)


def cell(ax: Axes, cell: AnyCell, title: str = "") -> None:
    """Draw the materials of a two-dimensional cell, the first light and the second dark."""
    check_plane(cell.dim, "A drawing")
    colours = ListedColormap([PHASES[i % len(PHASES)] for i in range(len(cell.phases))])
    scale = Normalize(-0.5, len(cell.phases) - 0.5)
    if isinstance(cell, MeshCell):
        mesh = cell.mesh()
        field(ax, mesh, subdomain_indices(mesh), "", cmap=colours, norm=scale)
    elif cell.is_picture:
        ax.imshow(
            cell.labels,
            extent=(0, cell.size[0], 0, cell.size[1]),
            interpolation_stage="rgba",
            cmap=colours,
            norm=scale,
        )
    else:
        ax.pcolormesh(cell.x, cell.y, cell.labels[::-1], cmap=colours, norm=scale)
    _label_plane_axes(ax, title)


def label_phases(ax: Axes, cell: AnyCell) -> None:
    """Label the colour of each material of a drawn cell, for a legend that is added later."""
    for index, phase in enumerate(cell.phases):
        ax.fill([], [], color=PHASES[index % len(PHASES)], label=literal(str(phase)))


def picture(ax: Axes, pixels: Array, size: tuple[float, float], title: str = "") -> None:
    """Draw an RGB picture of a wall, whose ``size`` is its width and height in m."""
    ax.imshow(pixels, extent=(0, size[0], 0, size[1]))
    _label_plane_axes(ax, title)


def field(
    ax: Axes,
    mesh: Mesh,
    values: Array,
    label: str,
    title: str = "",
    *,
    cmap: str | Colormap = "viridis",
    centred: bool = False,
    **options: Unpack[ColourOptions],
) -> Collection:
    """Draw a field on a plane mesh as a colour map, and outline the mesh's subdomains.

    ``values`` has one number for each node or for each element, and NaN is drawn grey. ``label``
    names the colour bar, and an empty label leaves the bar out. A ``centred`` field gets a
    diverging colour scale that is symmetric about zero. The result can be passed to ``refill``.
    """
    if centred:
        largest = np.abs(values).max() or 1.0
        cmap, options = "RdBu_r", {"vmin": -largest, "vmax": largest, **options}
    colours = colormaps.get_cmap(cmap).with_extremes(bad="0.85")
    triangles = Triangulation(mesh.p[0], mesh.p[1], triangles_of(mesh))
    artist: Collection
    if len(values) == mesh.p.shape[1]:
        artist = ax.tripcolor(triangles, values, cmap=colours, shading="gouraud", **options)
    else:
        artist = ax.tripcolor(triangles, np.tile(values, len(mesh.t) - 2), cmap=colours, **options)
    artist.set_rasterized(True)  # or an SVG would hold every triangle
    outline(ax, mesh)
    _label_plane_axes(ax, title)
    if label:
        ax.figure.colorbar(artist, cax=ax.inset_axes((1.04, 0, 0.045, 1)), label=label)
    return artist


def by_subdomain(mesh: Mesh, values: Mapping[Phase, Array]) -> tuple[Mesh, Array]:
    """Return the mesh and the values with which ``field`` draws a field that jumps at the joints.

    ``values`` has the field at every node for each subdomain, such as each material's w(φ).
    """
    split_mesh = split_at_phases(mesh)
    split_values = np.empty(split_mesh.p.shape[1])
    for name, elements in mesh.subdomains.items():
        split_values[split_mesh.t[:, elements]] = values[name][mesh.t[:, elements]]
    return split_mesh, split_values


def triangles_of(mesh: Mesh) -> Array:
    """Return a plane mesh's nodes as ``[triangle, corner]``, with quadrilaterals cut in two."""
    return np.hstack([mesh.t] if len(mesh.t) == 3 else [mesh.t[:3], mesh.t[[0, 2, 3]]]).T


def refill(artist: Collection, values: Array, least_range: float = 1e-3) -> None:
    """Replace the values of a field that ``field`` has drawn, and fit the colour scale to them.

    The scale spans at least ``least_range``, in the unit of the values.
    """
    middle, half_range = (values.max() + values.min()) / 2, max(np.ptp(values), least_range) / 2
    artist.set_array(values)
    artist.set_clim(middle - half_range, middle + half_range)


def outline(ax: Axes, mesh: Mesh, every_element: bool = False) -> None:
    """Draw the borders between subdomains, or those of every element."""
    part = np.arange(mesh.t.shape[1]) if every_element else subdomain_indices(mesh)
    first, second = mesh.f2t  # the elements beside each edge; the second is -1 at the boundary
    edges = mesh.facets[:, (second < 0) | (part[first] != part[second])]
    look = {"colors": "black", "linewidths": 0.4, "rasterized": edges.shape[1] > MAX_LINES}
    ax.add_collection(LineCollection(mesh.p[:, edges].T, **look))


def arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
    """Draw an arrow between two points in data coordinates, which may lie outside the axes."""
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=style, annotation_clip=False)


def log_ticks(ax: Axes, values: Iterable[float]) -> None:
    """Put ticks on a logarithmic x axis at the given values, and remove all other ticks."""
    ax.set_xticks(list(values), [f"{value:g}" for value in values])
    ax.tick_params("x", which="minor", bottom=False, labelbottom=False)


def _label_plane_axes(ax: Axes, title: str) -> None:
    ax.set(aspect="equal", xlabel="x [m]", ylabel="y [m]", title=title)
    ax.margins(0)
