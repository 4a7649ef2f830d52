"""An outer corner of a building, in plan. Its mesh is the plane wall's, bent on a mitre."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np
from skfem import MeshQuad

from ... import checks
from ...cells.meshing import grid_mesh
from ...notes import Note, assumed
from ..case import Case
from ..section import Section
from ..site import driving_rain
from .detail import Detail
from .drawing import (
    AROUND_THE_CORNER,
    OUTSIDE,
    ROOM,
    detail_section,
    length_of_influence,
    mesh_lines,
    sizes_around,
    sizes_through,
)

# From the mitre, lines fan out at these shares of the way to the first that runs straight through.
FAN, STRAIGHT = (0, 0.07, 0.22, 0.52), 0.03  # that one is so many m from the inner corner
BEHIND = 0.015  # m: the elements at the masonry's inner face
SKEW = 15  # degrees by which a corner may differ from a right angle


@dataclass(frozen=True, eq=False, repr=False)
class Corner(Detail):
    """An outer corner, where a case's wall meets a second wall that is built alike.

    The section is horizontal, and each face gets its own rain and sun. Give the corner to `assess`,
    or list it in a case's ``details``.

    Parameters
    ----------
    case : Case
        The wall, its site and its room.
    azimuth : float, optional
        The direction that the second wall faces, clockwise from north. It must be at a right angle
        to the case's azimuth, within 15°, and it turns with the case. None takes the side that gets
        more driving rain. [degrees]
    name : str
        The name that tells this detail from the case's other details.
    halvings : int
        How many times the elements are halved, from 0 to 3. Use it to check the mesh.
    """

    azimuth: float | None = None
    _: KW_ONLY
    name: str = "corner"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.azimuth is None:
            return
        turn = checks.number("azimuth", self.azimuth, "degrees", 0, 360) - self.case.azimuth
        if abs(turn % 180 - 90) > SKEW:
            left, right = self._sides
            raise ValueError(
                f"azimuth = {self.azimuth:g} makes no right angle with a wall that faces "
                f"{self.case.azimuth:g}°. The corner's other face looks to {left:g}° or {right:g}°."
            )

    @property
    def _sides(self) -> list[float]:
        return [(self.case.azimuth + turn) % 360 for turn in (-90, 90)]

    @property
    def other_azimuth(self) -> float:
        """The direction that the second wall faces, clockwise from north. [degrees]"""
        if self.azimuth is not None:
            return self.azimuth
        return max(self._sides, key=lambda side: driving_rain(self.case.weather, side).sum())

    def on(self, case: Case, name: str | None = None) -> Self:
        """The same corner in another case. The second wall turns with the first."""
        turn = case.azimuth - self.case.azimuth
        azimuth = None if self.azimuth is None else (self.azimuth + turn) % 360
        return replace(self, case=case, azimuth=azimuth, name=name or self.name)

    @property
    def plane_from(self) -> tuple[float, float]:
        """The x and y of the inner corner. [m]"""
        return self._inner_face, self._inner_face

    @property
    def words(self) -> str:
        """A short description of the corner, with the directions of its faces."""
        return f"between faces that look to {self.case.azimuth:g}° and {self.other_azimuth:g}°"

    @property
    def _assumptions(self) -> list[Note]:
        alike = assumed(
            "Both walls are built alike and meet at a right angle. The edge catches no more of "
            "the driving rain than the faces do, though a real one often does."
        )
        if self.azimuth is not None:
            return [alike]
        words = f"its other face is taken to look to {self.other_azimuth:g}°, where more rain hits"
        return [alike, assumed(f"No azimuth is given, so {words}.")]

    def _build_section(self) -> Section:
        """The wall's own face is x = 0, and the other one y = 0."""
        plane, thickness = self._plane, self._inner_face
        reach = length_of_influence(thickness)
        ends = [layer.end for layer in plane.regions.values()]
        behind = sizes_around(self.case.wall.masonry.end, BEHIND, 1)
        depths = mesh_lines([0, *ends], sizes_through(plane), behind)
        straight = thickness + mesh_lines(
            [STRAIGHT, reach], sizes_around(STRAIGHT, 1, 2 * STRAIGHT)
        )
        fan = depths[:, None] + np.outer(straight[0] - depths, FAN)
        along = np.hstack([fan, np.tile(straight, (depths.size, 1))])  # [depth, line of a leg]

        flat = grid_mesh(np.arange(depths.size), np.arange(1 - along.shape[1], along.shape[1]))
        ring, line = flat.p.astype(int)
        unturned = np.array([depths[ring], along[ring, abs(line)]])
        points = np.where(line > 0, unturned, unturned[::-1])
        depth, is_turned = unturned[0, flat.t].mean(axis=0), line[flat.t].mean(axis=0) < 0
        subdomains, regions = {}, {}
        for layer_name, layer in plane.regions.items():
            for name, turned in ((layer_name, False), (f"{layer_name}, turned", True)):
                within = (layer.start < depth) & (depth < layer.end) & (is_turned == turned)
                subdomains[name] = np.flatnonzero(within)
                regions[name] = replace(layer, turned=turned)
        outer = flat.boundaries["left"]
        around = is_turned[flat.f2t[0, outer]]
        faces = {OUTSIDE: outer[~around], AROUND_THE_CORNER: outer[around]}
        mesh = MeshQuad(points, flat.t, faces | {ROOM: flat.boundaries["right"]}, subdomains)
        section = detail_section(plane, mesh, regions, 2 * (thickness + reach))
        return replace(section, turned_site=replace(self.case.site, azimuth=self.other_azimuth))


corner = Corner
