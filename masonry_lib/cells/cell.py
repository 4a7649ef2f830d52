"""A rectangle of masonry."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from skfem import MeshQuad

from .. import checks
from ..checks import Array
from ..summary import Summary
from .meshing import Meshing, grid_mesh

MAX_PIXELS = 50_000_000
MAX_PHASES = 256

Phase = TypeVar("Phase", bound=Hashable)  # what names a phase, as the key of a dict


@dataclass(frozen=True, eq=False, repr=False)
class Cell(Summary):
    """A grid of rectangles, each of one phase.

    ``x`` and ``y`` are the grid lines in m, rising from 0. ``labels[row, column]`` is an index
    into ``phases``, with row 0 on top as in a picture. ``joints`` holds the widths of the head
    and the bed joints, which tell a mesh where to be fine; it is None for a cell of pixels.
    """

    x: Array
    y: Array
    labels: Array
    phases: tuple[Hashable, ...]
    joints: tuple[float, float] | None = None

    @classmethod
    def from_array(cls, labels: ArrayLike, size: tuple[float, float] = (1.0, 1.0)) -> "Cell":
        """A cell of equal pixels, row 0 on top. Its phases are the array's values."""
        width, height = (
            checks.positive("size", side, "m")
            for side in checks.pair("size", size, "(width, height) in m")
        )
        try:
            array = np.asarray(labels)
        except ValueError:
            raise ValueError("labels has rows of different lengths.") from None
        if array.ndim != 2 or array.size == 0:
            raise ValueError(f"labels must have rows and columns, not the shape {array.shape}.")
        if array.size > MAX_PIXELS:
            raise ValueError(f"labels has {array.size:,} pixels; the limit is {MAX_PIXELS:,}.")
        if array.dtype.kind == "f":
            checks.finite_array("labels", array)
        try:
            phases = np.unique(array)
        except TypeError:
            raise ValueError("labels must be all numbers or all names, none missing.") from None
        if phases.size > MAX_PHASES:
            raise ValueError(
                f"labels has {phases.size} different values; the limit is {MAX_PHASES} phases. "
                "For a photograph or a map with one label a stone, use read_wall."
            )
        return cls(
            x=np.linspace(0, width, array.shape[1] + 1),
            y=np.linspace(0, height, array.shape[0] + 1),
            labels=np.searchsorted(phases, array).astype(np.uint8),
            phases=tuple(phases.tolist()),
        )

    @property
    def size(self) -> tuple[float, float]:
        """Width and height, in m."""
        return float(self.x[-1]), float(self.y[-1])

    @property
    def is_picture(self) -> bool:
        """Whether the cell consists of equal pixels."""
        even = all(np.ptp(np.diff(lines)) < 1e-9 * lines[-1] for lines in (self.x, self.y))
        return self.joints is None and even

    @cached_property
    def fractions(self) -> dict[Hashable, float]:
        """The share of the area that each phase takes."""
        widths, heights = np.diff(self.x) / self.x[-1], np.diff(self.y)[::-1] / self.y[-1]
        return {
            phase: float(np.einsum("i,ij,j", heights, self.labels == index, widths))
            for index, phase in enumerate(self.phases)
        }

    def labels_at(self, x: Array, y: Array) -> Array:
        """The index into ``phases`` at the points (x, y)."""
        column = np.searchsorted(self.x[1:-1], x, side="right")
        row = np.searchsorted(self.y[1:-1], y, side="right")
        return self.labels[::-1][row, column]

    def pixelated(self, columns: int, rows: int) -> "Cell":
        """The cell sampled at the centres of equal pixels."""
        columns, rows = checks.whole("columns", columns), checks.whole("rows", rows)
        if columns * rows > MAX_PIXELS:
            raise ValueError(f"{columns} × {rows} pixels exceed the limit of {MAX_PIXELS:,}.")
        x, y = np.linspace(0, self.x[-1], columns + 1), np.linspace(0, self.y[-1], rows + 1)
        labels = self.labels_at((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1])[::-1, None] / 2)
        return Cell(x, y, labels, self.phases)

    def mesh(self, meshing: Meshing | None = None) -> MeshQuad:
        """A mesh with one subdomain a phase and the boundaries left, right, bottom and top.

        By default a bond is graded towards its joints, and an array has one element a pixel.
        """
        if meshing is None:
            meshing = Meshing() if self.joints else Meshing(1, 1, 1)
        if not isinstance(meshing, Meshing):
            raise ValueError(f"meshing = {meshing!r} must be like Meshing(block=5, joint=2).")
        head, bed = self.joints or (0.0, 0.0)
        return self.mesh_on(meshing.divide(self.x, head), meshing.divide(self.y, bed))

    def mesh_on(self, x: Array, y: Array) -> MeshQuad:
        """The same on grid lines of your own, which should include the cell's."""
        mesh = grid_mesh(x, y)
        labels = self.labels_at(*mesh.p[:, mesh.t].mean(axis=1))
        return mesh.with_subdomains(
            {phase: np.flatnonzero(labels == index) for index, phase in enumerate(self.phases)}
        )

    def _rows(self) -> dict[str, str]:
        rows = {"size": "{:.4g} m × {:.4g} m".format(*self.size)}
        if self.is_picture:
            rows["pixels"] = "{1} × {0}".format(*self.labels.shape)
        return rows | {f"fraction of {k}": f"{v:.4f}" for k, v in self.fractions.items()}


def as_cell(value: object) -> Cell:
    """Check that an argument is a cell."""
    if not isinstance(value, Cell):
        raise ValueError(
            f"cell is a {type(value).__name__}, not a Cell. "
            "Make one with a bond such as stack_bond, with Cell.from_array or with read_wall."
        )
    return value
