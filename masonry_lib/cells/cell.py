"""A rectangle or a box of masonry."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..checks import Array
from ..result import Result
from .meshing import Meshing, grid_mesh, is_even, midpoints

MAX_PIXELS = 50_000_000
MAX_VOXELS = 30_000_000
MAX_PHASES = 256
MESHING_3D = Meshing(block=12, joint=6)

Phase = TypeVar("Phase", bound=Hashable)  # what names a phase, as the key of a dict


@dataclass(frozen=True, eq=False, repr=False)
class Cell(Result):
    """A piece of masonry, as a grid of rectangles or boxes that each hold one phase.

    A phase is one of the masonry's constituents, such as "block" or "mortar". Most cells come from
    a bond such as `stack_bond`, from `Cell.from_array` or from `read_wall`.

    Parameters
    ----------
    x, y : array
        The grid lines along the width and the height, rising from 0. [m]
    labels : array of int
        The index into ``phases`` of each rectangle ``[row, column]``, or of each box
        ``[row, column, depth]``. Row 0 is on top, as in a picture. [-]
    phases : tuple
        The names of the phases.
    joints : (float, float), optional
        The thickness of the head joints and of the bed joints, which tells a mesh where to be fine.
        It is None for a cell of pixels. [m]
    z : array, optional
        The grid lines along the depth, rising from 0. It is None for a plane cell. [m]
    is_wall : bool
        Whether the cell spans a wall's whole thickness, from the outer face at z = 0. Such a cell
        repeats only along x and y.
    void : (float, float), optional
        The depth and the width of the voids that form the phase "air". They give that phase its
        conductivity: see `void_conductivity`. It is None if there are no such voids. [m]
    """

    x: Array
    y: Array
    labels: Array
    phases: tuple[Hashable, ...]
    joints: tuple[float, float] | None = None
    _: KW_ONLY
    z: Array | None = None
    is_wall: bool = False
    void: tuple[float, float] | None = None

    @classmethod
    def from_array(cls, labels: ArrayLike, size: Sequence[float] | None = None) -> "Cell":
        """Make a cell of equal pixels ``[row, column]`` or voxels ``[row, column, depth]``.

        Row 0 is on top. The phases are the different ``labels``, up to 256 numbers or names, in
        sorted order. ``size`` is the extent along x, y and any z [m], and None makes each side 1.
        """
        try:
            array = np.asarray(labels)
        except ValueError:
            raise ValueError("labels has rows of different lengths.") from None
        if array.ndim not in (2, 3) or array.size == 0:
            raise ValueError(
                f"labels must have rows and columns, and perhaps a depth, not the shape "
                f"{array.shape}."
            )
        unit, limit = ("pixels", MAX_PIXELS) if array.ndim == 2 else ("voxels", MAX_VOXELS)
        if array.size > limit:
            raise ValueError(f"labels has {array.size:,} {unit}; the limit is {limit:,}.")
        sides = _checked_size(size, array.shape)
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
        counts = np.array(array.shape)[[1, 0, 2][: array.ndim]]
        x, y, *z = (np.linspace(0, side, n + 1) for side, n in zip(sides, counts, strict=True))
        indices = np.searchsorted(phases, array).astype(np.uint8)
        return cls(x, y, indices, tuple(phases.tolist()), z=z[0] if z else None)

    @property
    def lines(self) -> tuple[Array, ...]:
        """The grid lines along each axis. [m]"""
        return (self.x, self.y) if self.z is None else (self.x, self.y, self.z)

    @property
    def dim(self) -> int:
        """The number of dimensions, which is 2 or 3."""
        return len(self.lines)

    @property
    def size(self) -> tuple[float, ...]:
        """The width, the height and, in 3D, the depth. [m]"""
        return tuple(float(along[-1]) for along in self.lines)

    @property
    def grid(self) -> Array:
        """The labels in the order ``[x, y]`` or ``[x, y, z]``, with each axis rising. [-]"""
        return self.labels[::-1].swapaxes(0, 1)

    @property
    def is_picture(self) -> bool:
        """Whether the cell consists of equal pixels or voxels."""
        return self.joints is None and all(map(is_even, self.lines))

    @cached_property
    def fractions(self) -> dict[Hashable, float]:
        """The share of the area, or of the volume, that each phase takes, by its name. [-]"""
        widths, heights, *depths = (np.diff(along) / along[-1] for along in self.lines)
        indices, shares = "ijk"[: self.dim], (heights[::-1], widths, *depths)
        return {
            phase: float(np.einsum(",".join([indices, *indices]), self.labels == index, *shares))
            for index, phase in enumerate(self.phases)
        }

    def labels_at(self, x: Array, y: Array, z: Array | None = None) -> Array:
        """The index [-] into ``phases`` at some points [m]. Only a 3D cell takes z."""
        if (z is None) != (self.z is None):
            raise ValueError(f"A point of this cell has {self.dim} coordinates.")
        points = (x, y) if z is None else (x, y, z)
        pairs = zip(self.lines, points, strict=True)
        return self.grid[tuple(along[1:-1].searchsorted(at, "right") for along, at in pairs)]

    def on_lines(self, *lines: Array) -> "Cell":
        """Internal: the cell sampled on another grid, which may cover only a part of it."""
        labels = self.labels_at(*np.ix_(*map(midpoints, lines)))
        return self.with_grid([along - along[0] for along in lines], labels)

    def with_grid(self, lines: Sequence[Array], grid: Array) -> "Cell":
        """Internal: a cell of the same phases and joints, with other `lines` and another `grid`."""
        x, y, *z = lines
        return Cell(
            x, y, grid.swapaxes(0, 1)[::-1], self.phases, self.joints,
            z=z[0] if z else None, is_wall=self.is_wall, void=self.void,
        )  # fmt: skip

    def pixelated(self, columns: int, rows: int, depths: int | None = None) -> "Cell":
        """Sample the cell at the centres of equal pixels. A 3D cell needs ``depths`` along z."""
        counts = [checks.whole("columns", columns), checks.whole("rows", rows)]
        if self.z is not None:
            counts.append(checks.whole("depths", depths))
        limit = MAX_PIXELS if self.z is None else MAX_VOXELS
        if math.prod(counts) > limit:
            shape = " × ".join(map(str, counts))
            raise ValueError(f"{shape} pixels exceed the limit of {limit:,}.")
        lines = (np.linspace(0, side, n + 1) for side, n in zip(self.size, counts, strict=True))
        return replace(self.on_lines(*lines), joints=None)

    def section(self, axis: str, at: float) -> "Cell":
        """The plane cut through a 3D cell, normal to the ``axis`` "x", "y" or "z", at ``at`` [m].

        If ``axis`` is "x" or "y", the plane cell's own x runs through the wall, from the outside
        in.
        """
        if self.z is None:
            raise ValueError("The cell is plane already.")
        normal = "xyz".index(checks.choice("axis", axis, "xyz"))
        at = checks.number("at", at, "m", low=0, high=self.size[normal])
        plane = self.grid.take(self.lines[normal][1:-1].searchsorted(at, "right"), normal)
        x, y = (self.x, self.y) if normal == 2 else (self.z, self.lines[1 - normal])
        joints = self.joints
        if joints and axis == "y":  # a horizontal cut shows head joints along both of its axes
            joints = (joints[0], joints[0])
        labels = (plane.T if normal == 2 else plane)[::-1]
        return Cell(x, y, labels, self.phases, joints, void=self.void)

    def mesh_lines(self, meshing: Meshing | None = None) -> tuple[Array, ...]:
        """The grid lines [m] of `Cell.mesh` along each axis, without building the mesh."""
        if meshing is None:
            if not self.joints:
                return self.lines
            meshing = Meshing() if self.z is None else MESHING_3D
        if not isinstance(meshing, Meshing):
            raise ValueError(f"meshing = {meshing!r} must be like Meshing(block=5, joint=2).")
        head, bed = self.joints or (0.0, 0.0)
        return tuple(map(meshing.divide, self.lines, (head, bed, head)))

    def mesh(self, meshing: Meshing | None = None) -> Mesh:
        """A scikit-fem mesh of quadrilaterals or hexahedra, with one subdomain for each phase.

        Its boundaries are "left", "right", "bottom" and "top". In 3D it also has "front", at z = 0,
        and "back". Without a ``meshing``, a plane bond gets ``Meshing()``, a 3D bond ``Meshing(12,
        6)``, and a picture one element for each pixel.
        """
        return self.mesh_on(*self.mesh_lines(meshing))

    def mesh_on(self, x: Array, y: Array, z: Array | None = None) -> Mesh:
        """As `Cell.mesh`, on grid lines [m] of your own, which should include the cell's."""
        mesh = grid_mesh(x, y, z)
        labels = self.labels_at(*mesh.p[:, mesh.t].mean(axis=1))
        for index, phase in enumerate(self.phases):
            mesh.subdomains[phase] = np.flatnonzero(labels == index)
        return mesh

    def _rows(self) -> dict[str, str]:
        rows = {"size": " × ".join(f"{side:.4g} m" for side in self.size)}
        if self.is_picture:
            rows["pixels" if self.z is None else "voxels"] = " × ".join(map(str, self.grid.shape))
        return rows | {f"fraction of {k}": f"{v:.4f}" for k, v in self.fractions.items()}


def as_cell(value: object) -> Cell:
    """Check that an argument is a cell."""
    if not isinstance(value, Cell):
        raise ValueError(
            f"cell is a {type(value).__name__}, not a Cell. "
            "Make one with a bond such as stack_bond, with Cell.from_array or with read_wall."
        )
    return value


def check_plane(dim: int, purpose: str) -> None:
    """Check that a cell, or a mesh, has two dimensions."""
    if dim == 3:
        raise ValueError(f'{purpose} needs a plane cell. A Cell in 3D has cell.section("z", 0).')


def _checked_size(size: Sequence[float] | None, shape: tuple[int, ...]) -> list[float]:
    if size is None:
        return [1.0] * len(shape)
    if len(shape) == 2:
        size = checks.pair("size", size, "(width, height) in m")
    elif np.shape(size) != (3,):
        raise ValueError(
            f"labels has the shape {shape}, so it is voxels, and size must be (x, y, z) in m. "
            "For a colour picture, use read_wall."
        )
    return [checks.positive("size", side, "m") for side in size]
