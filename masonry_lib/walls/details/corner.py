"""An outer corner of a building, in plan. Its mesh is the plane wall's, bent on a mitre."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np
from skfem import MeshQuad

from ... import checks
from ...cells.meshing import grid_mesh
from ...notes import Note, assumed
from ..case import Case
from ..site import driving_rain
from .detail import Detail
from .drawing import lines_along, reach_of, steep
from .layout import AROUND_THE_CORNER, OUTSIDE, ROOM, Layout, foils_between

FINEST = 0.005  # m: the elements along the inner faces, where they meet
SKEW = 15  # degrees by which a corner may differ from a right angle


@dataclass(frozen=True, eq=False, repr=False)
class Corner(Detail):
    """Where the ``case``'s wall meets a like one, which faces the ``azimuth`` in degrees.

    Each face has its own rain and sun. By default the other one is the wetter of the two that are
    at a right angle. It turns with the wall, if that is turned.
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
        """Where its other face looks."""
        if self.azimuth is not None:
            return self.azimuth
        return max(self._sides, key=lambda side: driving_rain(self.case.weather, side).sum())

    def on(self, case: Case) -> Self:
        turn = case.azimuth - self.case.azimuth
        azimuth = None if self.azimuth is None else (self.azimuth + turn) % 360
        return replace(self, case=case, azimuth=azimuth)

    @property
    def faces(self) -> list[Case]:
        (own,) = super().faces
        return [own, replace(own, site=replace(own.site, azimuth=self.other_azimuth))]

    @property
    def words(self) -> str:
        return f"between faces that look to {self.case.azimuth:g}° and {self.other_azimuth:g}°"

    @property
    def _assumptions(self) -> list[Note]:
        alike = assumed(
            "Both walls are built alike and meet at a right angle. The edge catches no more of "
            "the driving rain than the faces do, though a real one often does."
        )
        words = f"its other face is taken to look to {self.other_azimuth:g}°, where more rain hits"
        return [alike] + [assumed(f"No azimuth is given, so {words}.")] * (self.azimuth is None)

    def _drawn(self) -> Layout:
        """The wall's own face is x = 0, and the other one y = 0."""
        ends = [0, *(band.end for band in self.bands)]
        thickness, reach = ends[-1], reach_of(ends[-1])
        depths = lines_along(ends, self._through, steep(self.case.wall.masonry.end, 3 * FINEST, 1))
        shares = lines_along([0, reach], steep(0, FINEST, FINEST)) / reach
        flat = grid_mesh(depths, np.append(-shares[:0:-1], shares))

        depth, share = flat.p
        along = depth + np.abs(share) * (thickness + reach - depth)
        points = np.where(share > 0, [depth, along], [along, depth])
        depth, share = flat.p[:, flat.t].mean(axis=1)
        subdomains, pieces = {}, {}
        for band in self.bands:
            for name, turned in ((band.name, False), (f"{band.name}, turned", True)):
                within = (band.start < depth) & (depth < band.end) & ((share < 0) == turned)
                subdomains[name] = np.flatnonzero(within)
                pieces[name] = band.piece._replace(turned=turned)
        outer = flat.boundaries["left"]
        is_own = share[flat.f2t[0, outer]] > 0
        faces = {OUTSIDE: outer[is_own], AROUND_THE_CORNER: outer[~is_own]}
        mesh = MeshQuad(points, flat.t, faces | {ROOM: flat.boundaries["right"]}, subdomains)
        foils = foils_between(mesh, pieces, self.stack)
        return Layout(mesh, pieces, foils, 2 * (thickness + reach), ends=(thickness, thickness))


corner = Corner
