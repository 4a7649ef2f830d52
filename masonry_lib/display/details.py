"""Drawings of details, to scale and in mm."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation, TriContourSet
from numpy.typing import ArrayLike
from skfem import Mesh

from ..assessment.verdict import Verdict
from ..checks import Array
from ..homogenization.layers import SKIN_NAME
from ..transport.interfaces import Foil, facets_between
from ..walls.details.detail import Detail
from ..walls.details.steady import COLD, WARM
from ..walls.regions import Region
from . import plots, style
from .judged import BAND_COLOURS, BANDS
from .walls import INSULATION, STRETCHER

# For the materials of each role, in turn
SHADES = {
    "masonry": (STRETCHER, "#CF9560"),
    "insulation": (INSULATION, "#E3D55A"),
    "cavity": ("white",),
    "joist": ("#8C5A2B", "#5E3A18"),
    "frame": ("#5B7F95",),
    "lining": ("0.8", "0.45", "0.92", "0.62"),
}
SHOWN = 0.3  # m of the plane wall beside a detail
ISOTHERMS = np.arange(COLD, WARM + 1, 2.5)
ISOTHERM_COLOURS = colormaps["RdYlBu_r"](np.linspace(0, 1, len(ISOTHERMS) - 1))
WEEK = 168  # hours


@style.styled()
def draw_detail(detail: Detail) -> Figure:
    """Draw a detail to scale, with its materials and its steady temperatures.

    The temperatures are those of the dry detail, for −5 °C outside and 20 °C in the room. A ring
    marks the coldest point of the inner face. The title gives ψ and f_Rsi.

    Parameters
    ----------
    detail : Detail
        From `joist_end`, `window_reveal`, `corner` or `own_section`, or one of a case's
        ``details``.

    Returns
    -------
    matplotlib.figure.Figure
        The materials on the left and the isotherms on the right. A notebook shows the figure if
        a cell ends with it.
    """
    if not isinstance(detail, Detail):
        raise ValueError("detail must be like corner(case), or one of case.details.")
    fig, _ = plots.figure(2, size=(9.6, 3.9))
    fig.set_layout_engine("none")  # it cannot cope with axes of equal scales
    left, right = fig.axes
    left.set_position((0.28, 0.13, 0.29, 0.72))
    right.set_position((0.63, 0.13, 0.29, 0.72))
    bar = right.inset_axes((1.04, 0, 0.045, 1))
    fig.colorbar(isotherms(right, detail), cax=bar, label=plots.TEMPERATURE)
    (coldest,) = right.lines
    coldest.set_label("coldest point of\nthe inner face")
    fig.legend(handles=[*section(left, detail), coldest], loc="center left")
    view = "vertical" if detail.section.is_upright else "horizontal"
    left.set_title(f"(a) materials, {view} section")
    right.set(title=f"(b) at {COLD:g} °C outside, {WARM:g} °C inside".replace("-", "−"), ylabel="")
    numbers = f"extra heat loss ψ = {detail.psi:z.2f} W/(m K), ".replace("-", "−")
    numbers += f"temperature factor f_Rsi = {detail.f_rsi:.2f}"
    fig.suptitle(f"{detail.name}: {numbers}", size=10, parse_math=False)
    return fig


def section(ax: Axes, detail: Detail, elements: bool = False) -> list[Patch | Line2D]:
    """Draw a detail's materials, foils and faces, and on request the ``elements`` of its mesh.

    Returns the handles for a legend.
    """
    mesh, keys = detail.section.mesh, dict[str, Patch | Line2D]()
    labels: dict[tuple[str, ...], dict[str, int]] = {}
    for name, region in detail.section.regions.items():
        label = _label(region)
        role = "joist" if region.material.kind == "timber" else region.role
        shades = SHADES.get(role, SHADES["lining"])
        alike = labels.setdefault(shades, {})
        colour = shades[alike.setdefault(label, len(alike)) % len(shades)]
        corners = mesh.p[:, mesh.t[:, mesh.subdomains[name]]].T
        edge = "0.25" if elements else colour
        for mirror in _mirrors(detail):
            ax.add_collection(PolyCollection(corners * mirror, fc=colour, ec=edge, lw=0.25))
        words = plots.literal(textwrap.fill(label, 23, max_lines=2))
        keys.setdefault(label, Patch(fc=colour, ec="0.2", lw=0.5, label=words))
    _draw_borders(ax, detail)

    interfaces, indoors = detail.section.interfaces, detail.section.room_faces
    foils = [
        facets_between(mesh, pair) for pair in interfaces if isinstance(interfaces[pair], Foil)
    ]
    outside = [facets for name, facets in mesh.boundaries.items() if name not in indoors]
    for words, facets, colour in (
        ("foil", foils, style.GREEN),
        ("face in outside air", outside, style.BLUE),
        ("face in room air", [mesh.boundaries[name] for name in indoors], style.RED),
    ):
        if facets:
            _draw_edges(ax, detail, np.concatenate(facets), colour, 1.5)
            keys[words] = Line2D([], [], color=colour, label=words)
    _set_view(ax, detail)
    return list(keys.values())


def isotherms(ax: Axes, detail: Detail) -> TriContourSet:
    """Draw the steady temperatures that give f_Rsi, with a ring at the coldest inner point."""
    field = detail.steady.field
    colours = _draw_bands(ax, detail, field.basis.mesh, field.t, ISOTHERMS, ISOTHERM_COLOURS)
    ring(ax, detail.coldest)
    return colours


def worst_week(verdict: Verdict) -> slice:
    """Find the hours of the week in which a detail's timber is wettest.

    Without timber the linings decide, and without linings the inner face decides.
    """
    curves = verdict.curves
    if "timber's water" in curves:
        hourly = np.repeat(curves["timber's water"]["daily"], 24)
    else:
        hourly = curves.get("dampest", curves["inner face"])["phi"]
    hours = min(WEEK, hourly.size)
    first = int(np.convolve(hourly, np.ones(hours), "valid").argmax())
    return slice(first, first + hours)


def humidity(ax: Axes, verdict: Verdict, hours: slice) -> TriContourSet:
    """Draw the mean relative humidity in a detail over some ``hours`` of its settled year."""
    if not verdict.detail:
        raise ValueError("This verdict is on a plane wall. Take one of its details.")
    run = verdict.run.simulation
    phi = run.phi[1:][hours].mean(axis=0).clip(0, 1 - 1e-9)
    return _draw_bands(ax, verdict.detail, run.basis.mesh, phi, BANDS, BAND_COLOURS)


def ring(ax: Axes, point: Sequence[float]) -> None:
    """Mark a point with a ring. The point is given in m."""
    ax.plot(*np.multiply(1000, point), "o", ms=9, mfc="none", mec="black", mew=1.5, clip_on=False)


def _draw_bands(
    ax: Axes, detail: Detail, mesh: Mesh, values: Array, levels: ArrayLike, shades: Array
) -> TriContourSet:
    for mirror in _mirrors(detail):
        x, y = mesh.p * mirror[:, None]
        triangles = Triangulation(x, y, plots.triangles_of(mesh))
        colours = ax.tricontourf(triangles, values, levels, colors=shades)
    _draw_borders(ax, detail)
    _set_view(ax, detail)
    return colours


def _label(region: Region) -> str:
    return region.material.name.replace(SKIN_NAME, "masonry") + (", new" if region.new else "")


def _mirrors(detail: Detail) -> Array:
    """The factors from m to mm, and to the mirror image of a half."""
    return np.array([[1000, 1000], [1000, -1000]])[: detail.halves]


def _draw_borders(ax: Axes, detail: Detail) -> None:
    """The borders between materials, and the faces."""
    mesh, regions = detail.section.mesh, detail.section.regions
    labels, material = list(map(_label, regions.values())), np.zeros(mesh.nelements, int)
    for name, label in zip(regions, labels, strict=True):
        material[mesh.subdomains[name]] = labels.index(label)
    first, second = mesh.f2t
    borders = np.flatnonzero((second >= 0) & (material[first] != material[second]))
    _draw_edges(ax, detail, np.concatenate([borders, *mesh.boundaries.values()]), "0.15", 0.5)


def _draw_edges(ax: Axes, detail: Detail, facets: Array, colour: str, width: float) -> None:
    mesh = detail.section.mesh
    ends = mesh.p[:, mesh.facets[:, facets]].T
    for mirror in _mirrors(detail):
        ax.add_collection(LineCollection(ends * mirror, colors=colour, linewidths=width))


def _set_view(ax: Axes, detail: Detail) -> None:
    """Of the plane wall beside a detail, only the first part is shown."""
    low, high = detail.section.mesh.p.min(axis=1), detail.section.mesh.p.max(axis=1)
    high = np.minimum(high, np.add(detail.plane_from or high, SHOWN))
    if detail.halves == 2:
        low[1] = -high[1]
    (left, bottom), (right, top) = 1000 * low - 20, 1000 * high
    ax.set(xlim=(left, right + 20), ylim=(bottom, top), aspect="equal")
    ax.set(xlabel="distance x from outside [mm]", ylabel="position y [mm]")
