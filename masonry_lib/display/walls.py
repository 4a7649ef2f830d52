"""Drawings of walls through their thickness."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from scipy import ndimage

from ..cells.cell import Cell
from ..checks import Array
from ..homogenization.layers import SKIN_NAME
from ..transport.interfaces import Foil
from ..walls.build_up import Wall, as_wall
from ..walls.layers import Layers, Solid
from ..walls.repellent import Repellent
from . import plots, style
from .judged import STATUS as STATUS
from .judged import row_label as row_label
from .judged import status_dots as status_dots
from .judged import verdicts as verdicts

STRETCHER, HEADER = "#E4B98B", "#B5623C"
INSULATION = "#F7EFA8"
FILLS = {"masonry": STRETCHER, "insulation": INSULATION, "air": "white", "other layers": "0.8"}
OBLIQUE = np.array([[1, 0], [0, 1], [0.45, 0.5]])  # where a step along x, y and z goes on the page


def bond(ax: Axes, wall: Cell, title: str = "") -> None:
    """Draw the bricks of a `brickwork` from outside and above, with the upper course cut back.

    Stretchers, which show their long side on the face, are light. Headers are dark.
    """
    copies = int(np.ceil(0.9 / wall.size[0])) + 2
    x = np.append(wall.x[:-1] + wall.size[0] * np.arange(copies)[:, None], copies * wall.size[0])
    found = ndimage.find_objects(ndimage.label(np.tile(wall.grid == 0, (copies, 1, 1)))[0])
    bricks = np.array(
        [
            [
                along[[span.start, span.stop]]
                for along, span in zip((x, *wall.lines[1:]), box, strict=True)
            ]
            for box in found
            if box[0].start > 0 and box[0].stop < x.size - 1
        ]
    )
    longest = np.diff(bricks)[:, [0, 2]].max()
    is_upper = bricks[:, 1, 0] > wall.size[1] / 2
    bricks = bricks[
        bricks[:, 0, 0] < bricks[:, 0, 0].min() + longest * np.where(is_upper, 1.4, 2.9)
    ]
    for brick in _back_to_front(bricks):
        colour = to_rgb(STRETCHER if np.ptp(brick[0]) > 0.75 * longest else HEADER)
        for axis, end, light in ((2, 0, 0.9), (0, 1, 0.7), (1, 1, 1.0)):
            ends = np.insert([[0, 0], [1, 0], [1, 1], [0, 1]], axis, end, axis=1)
            shade = tuple(np.multiply(colour, light))
            ax.add_patch(Polygon(brick[range(3), ends] @ OBLIQUE, fc=shade, ec="0.15", lw=0.5))
    ax.autoscale_view()
    ax.set(aspect="equal", title=title)
    ax.set_axis_off()


def heat_path(ax: Axes, wall: Cell, flux: Array, axis: str, at: float, title: str = "") -> QuadMesh:
    """Draw the heat flux and its streamlines in the cut where ``axis``, "x" or "y", equals ``at``.

    ``flux[component, x, y, z]`` is given on the default mesh, as a multiple of the mean flux along
    z. The colour shows the component along z.
    """
    normal, lines = "xy".index(axis), wall.mesh_lines()
    index = lines[normal][1:-1].searchsorted(at, "right")
    across, through = flux[[1 - normal, 2]].take(index, normal + 1)
    z, side = lines[2], lines[1 - normal]
    reach = max(np.quantile(np.abs(flux[2] - 1), 0.97), 0.01)
    colours = ax.pcolormesh(z, side, through, cmap="RdBu_r", vmin=1 - reach, vmax=1 + reach)
    colours.set_rasterized(True)
    cut = wall.section(axis, at)
    plots.outline(ax, cut.mesh_on(cut.x, cut.y))

    even = np.linspace(0, z[-1], 200), np.linspace(0, side[-1], 200)
    sample = np.ix_(side[1:-1].searchsorted(even[1]), z[1:-1].searchsorted(even[0]))
    starts = np.column_stack([np.zeros(12), (np.arange(12) + 0.5) / 12 * side[-1]])
    ax.streamplot(
        *even, through[sample], across[sample], start_points=starts, color="0.25", linewidth=0.5,
        arrowstyle="-", broken_streamlines=False,
    )  # fmt: skip
    ax.set(aspect="equal", xlabel="z, from outside [m]", ylabel=f"{'yx'[normal]} [m]", title=title)
    return colours


def _back_to_front(bricks: Array) -> list[Array]:
    """In the order in which they must be drawn: course by course, then far and left ones first."""
    (left, right), (low, _), (near, far) = bricks.transpose(1, 2, 0)
    overlap = [(a[:, None] < b) & (a < b[:, None]) for a, b in ((left, right), (near, far))]
    behind = overlap[0] & (near[:, None] >= far) | overlap[1] & (right[:, None] <= left)
    behind = np.where(np.isclose(low[:, None], low), behind, low[:, None] < low)
    waiting, order = list(range(len(bricks))), []
    while waiting:
        order.append(waiting.pop(int(behind[np.ix_(waiting, waiting)].sum(axis=0).argmin())))
    return [bricks[index] for index in order]


def layers(ax: Axes, wall: Wall | Layers, title: str = "", shift: float = 0.0) -> None:
    """Draw the layers of a wall to scale. The outer face is on the left, at ``shift`` in m."""
    depth = shift
    for layer in as_wall(wall).layers:
        if isinstance(layer, Repellent):
            ends = 1000 * depth, 1000 * (depth + layer.depth)
            ax.axvspan(*ends, fc=style.SKY, alpha=0.7, lw=0, zorder=2, gid="water repellent")
            continue
        if not isinstance(layer, Solid):
            words = "foil" if isinstance(layer, Foil) else "thin layer"
            ax.axvline(1000 * depth, color=style.BLUE, lw=1.5, ls="--", zorder=3, gid=words)
            continue
        has_voids = any(material.kind == "air" for _, material in layer.parts)
        for piece in layer.pieces() if has_voids else [layer]:
            _draw_layer(ax, piece, depth)
            depth += piece.thickness
    ax.set(yticks=[], xlabel="from the old outer face [mm]", title=plots.literal(title))
    ax.spines["left"].set_visible(False)


def section(ax: Axes, wall: Wall) -> None:
    """Draw the layers of a wall to scale, number them from 1, and hatch the new ones."""
    layers(ax, wall)
    widths = 1000 * np.array([getattr(layer, "thickness", 0) for layer in wall.layers])
    middles, apart = np.cumsum(widths) - widths / 2, 0.03 * widths.sum()
    at = -np.inf
    for number, (layer, middle, width) in enumerate(zip(wall.layers, middles, widths, strict=True)):
        at = max(middle, at + apart)
        line = {"arrowstyle": "-", "lw": 0.6, "shrinkB": 0}
        ax.annotate(str(number + 1), (middle, 1), (at, 1.13), ha="center", arrowprops=line)
        if layer.new:
            ends = middle - width / 2, middle + width / 2
            ax.axvspan(*ends, ymax=0.07, fc="none", ec="0.2", lw=0, hatch="////", gid="new layer")
    margin = 0.13 * widths.sum()
    for x, side in ((-margin / 2, "outside"), (widths.sum() + margin / 2, "room")):
        ax.text(x, 0.5, side, ha="center", va="center", color=style.GREY)
    ax.set(xlabel="distance from outside [mm]", xlim=(-margin, widths.sum() + margin), ylim=(0, 1))


def legend(fig: Figure) -> None:
    """Explain, below a figure, the colours and marks that ``layers`` and ``section`` have drawn."""
    artists = [artist for ax in fig.axes for artist in ax.get_children()]
    keys = {artist.get_gid(): artist for artist in artists if artist.get_gid()}
    fig.legend(keys.values(), map(str, keys), loc="outside lower center", ncols=len(keys))


def _draw_layer(ax: Axes, layer: Solid, depth: float) -> None:
    if layer.kind == "air":
        sort = "air"
    elif "masonry" in (layer.role, layer.kind):
        sort = "masonry"
    else:
        sort = "insulation" if layer.role == "insulation" else "other layers"
    ends = 1000 * depth, 1000 * (depth + layer.thickness)
    ax.axvspan(*ends, fc=FILLS[sort], ec="0.2", lw=0.5, gid=sort)
    if layer.thickness > 0.025 and layer.name != SKIN_NAME:
        middle, turn = 1000 * (depth + layer.thickness / 2), 90 if layer.thickness < 0.2 else 0
        letters, lines = (22, 3) if turn else (16, 5)
        words = plots.literal(textwrap.fill(layer.name, letters, max_lines=lines))
        ax.text(middle, 0.5, words, rotation=turn, ha="center", va="center", size=7)
