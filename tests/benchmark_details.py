"""ISO 10211's two building details in three dimensions, as Feel++ gives them."""

from typing import NamedTuple

import numpy as np
from skfem import Mesh

from masonry_lib.transport.meshes import graded_lines
from masonry_lib.walls.details import drawing

Box = tuple[float, float, float, float, float, float]  # from and to along x, y and z, in m


class Detail(NamedTuple):
    """Named boxes, of which a later one overrides an earlier, and what they are made of.

    A name has a conductivity in ``chi``, or is air with its (°C, m²K/W) in ``surfaces``.
    """

    boxes: list[tuple[str, Box]]
    chi: dict[str, float]
    surfaces: dict[str, tuple[float, float]]

    def mesh(self, finest: float, growth: float) -> Mesh:
        """The solids, graded towards every face of a box, with a boundary for each air."""
        boxes = [
            drawing.Box(name, tuple(zip(box[::2], box[1::2], strict=True)))
            for name, box in self.boxes
        ]
        solid = np.array([box.spans for box in boxes if box.name in self.chi])
        lines = []
        for faces in (np.unique(solid[:, axis]) for axis in range(3)):
            spans = zip(faces, np.diff(faces), strict=False)
            pieces = [start + graded_lines(width, finest, growth)[:-1] for start, width in spans]
            lines.append(np.concatenate([*pieces, faces[-1:]]))
        return drawing.mesh_boxes(boxes, lines, self.chi)


# Case 3: the corner of two storeys, with a balcony.
CORNER = Detail(
    boxes=[
        ("outside", (-0.11, 1.2, -0.71, 1.2, 0, 2.15)),
        ("lower room", (0.2, 1.2, 0.2, 1.2, 0, 1)),
        ("upper room", (0.2, 1.2, 0.2, 1.2, 1.2, 2.15)),
        ("outer leaf", (-0.1, 1.2, -0.1, 0, 0, 2.15)),
        ("outer leaf", (-0.1, 0, 0, 1.2, 0, 2.15)),
        ("insulation", (0, 1.2, 0, 0.05, 0, 2.15)),
        ("insulation", (0, 0.05, 0.05, 1.2, 0, 2.15)),
        ("inner leaf", (0.05, 1.2, 0.05, 0.2, 0, 2.15)),
        ("inner leaf", (0.05, 0.2, 0.2, 1.2, 0, 2.15)),
        ("slab", (0.05, 1.2, -0.7, 1.2, 1, 1.15)),
        ("floor", (0.2, 1.2, 0.2, 1.2, 1.15, 1.2)),
    ],
    chi={"outer leaf": 1, "insulation": 0.04, "inner leaf": 0.7, "slab": 2.5, "floor": 1},
    surfaces={"outside": (0, 0.05), "lower room": (20, 0.2), "upper room": (15, 0.2)},
)
CORNER_HEAT = {"outside": -59.98, "lower room": 46.09, "upper room": 13.89}  # W
CORNER_COLDEST = {"lower room": 11.32, "upper room": 11.11}  # °C, on each room's surface

# Case 4: an iron bar through insulation.
BAR = Detail(
    boxes=[
        ("outside", (0, 1, -0.01, 0, 0, 1)),
        ("inside", (0, 1, 0.2, 0.61, 0, 1)),
        ("insulation", (0, 1, 0, 0.2, 0, 1)),
        ("iron", (0.45, 0.55, 0, 0.6, 0.475, 0.525)),
    ],
    chi={"insulation": 0.1, "iron": 50},
    surfaces={"outside": (0, 0.1), "inside": (1, 0.1)},
)
BAR_HEAT, BAR_WARMEST = 0.540, 0.805  # W, and °C on the outer face
