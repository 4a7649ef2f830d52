"""The core of stones and mortar between the two leaves of a thick wall."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

import numpy as np

from .. import checks
from ..cells.cell import Cell
from ..cells.meshing import Meshing
from ..homogenization.effective import effective_material
from ..materials.material import Material, phase_materials
from ..notes import Note, assumed
from .layers import THICKEST, Layer
from .roles import InferredRole

PHASES = ("block", "mortar")
POCKET = 0.02  # m: the size that is assumed for a void
MOST_VOIDS = 0.5
MESHING = Meshing(block=3, joint=1, grading=1.5)


@dataclass(frozen=True, repr=False)
class RubbleCore(Layer):
    """A `Layer` of stones and mortar without a bond, as `rubble_core` makes it.

    Its ``material`` is the homogenized mix, and its role is "masonry".

    - ``stone``: The material of the stones.
    - ``mortar``: The material between the stones.
    - ``mortar_share``: The mortar's share of the whole volume. [-]
    - ``voids``: The voids' share of the whole volume. [-]
    """

    _: KW_ONLY
    stone: Material
    mortar: Material
    mortar_share: float
    voids: float

    @property
    def phases(self) -> dict[str, Material]:
        """Its stone and its mortar, under the names "block" and "mortar" as in a `Masonry`."""
        return dict(zip(PHASES, (self.stone, self.mortar), strict=True))

    @property
    def notes(self) -> tuple[Note, ...]:
        """What is assumed about the core."""
        voids = f" and {100 * self.voids:.3g} % of closed voids, {1000 * POCKET:g} mm across"
        words = (
            f"The rubble core is taken as an even mix, with {100 * self.mortar_share:.3g} % of "
            f"mortar that surrounds each stone{voids if self.voids else ' and no voids'}. "
            "No stone ties the leaves, and no water runs down in it."
        )
        return (assumed(words),)

    def with_phases(self, phases: Mapping[str, Material]) -> "RubbleCore":
        """The same core of another "block" and "mortar"."""
        stone, mortar = phase_materials(phases, PHASES)
        return rubble_core(stone, mortar, self.thickness, self.mortar_share, self.voids, self.new)


def rubble_core(
    stone: Material,
    mortar: Material,
    thickness: float,
    mortar_share: float = 0.4,
    voids: float = 0.0,
    new: bool = False,
) -> RubbleCore:
    """Make the layer of stones and mortar that fills a thick wall between its two leaves.

    The stones lie without any bond. The layer is homogenized from cubes of stone that the mortar
    surrounds, with the voids as closed pockets among the stone.

    Parameters
    ----------
    stone, mortar : Material
        The materials of the stones and of the mortar between them.
    thickness : float
        The core's size through the wall. [m]
    mortar_share : float
        The mortar's share of the whole volume. The default is our guess. [-]
    voids : float
        The voids' share of the whole volume, at most 0.5. The default is our guess. [-]
    new : bool
        Whether the core is proposed, and not there today.

    Returns
    -------
    RubbleCore
        A layer for a `Wall`, with the role "masonry".
    """
    for name, material in (("stone", stone), ("mortar", mortar)):
        if not isinstance(material, Material):
            hint = " Take it from CATALOGUE." if isinstance(material, str) else ""
            raise ValueError(f"{name} = {material!r} is not a Material, such as SANDSTONE.{hint}")
    thickness = checks.length("thickness of the rubble core", thickness, THICKEST)
    mortar_share = checks.number("mortar_share", mortar_share, "m³/m³", 0, 1)
    voids = checks.number("voids", voids, "m³/m³", 0, MOST_VOIDS)
    if mortar_share + voids > 1 + 1e-9:
        raise ValueError(
            f"mortar_share = {mortar_share:g} and voids = {voids:g} add up to more than 1. "
            "Both are fractions of the whole core."
        )
    cell = _nested_cubes({"air": voids, "block": 1 - mortar_share - voids, "mortar": mortar_share})
    mixed = effective_material(
        cell,
        {"block": stone, "mortar": mortar},
        name=f"rubble of {stone.name} in {mortar.name}",
        meshing=MESHING,
        progress=False,
    )
    return RubbleCore(
        mixed, thickness, InferredRole("masonry"), new,
        stone=stone, mortar=mortar, mortar_share=mortar_share, voids=voids,
    )  # fmt: skip


def _nested_cubes(shares: Mapping[str, float]) -> Cell:
    """A unit cell whose phases enclose one another, the first innermost."""
    present = {phase: share for phase, share in shares.items() if share > 1e-9}
    sides = np.cbrt(np.cumsum(list(present.values())) / sum(present.values()))
    lines = (1 + np.append(-sides[::-1], sides)) / 2
    shell = np.abs(np.arange(1 - sides.size, sides.size))
    labels = np.maximum.reduce(np.meshgrid(shell, shell, shell))
    return Cell(lines, lines, labels, tuple(present), z=lines, void=(POCKET, POCKET))
