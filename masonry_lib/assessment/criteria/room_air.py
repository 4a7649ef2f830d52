"""Room air that gets behind a lining. It brings far more water than the diffusion that we model.

So a lining that lets it through passes only if it is too thin to cool that air by much.
"""

import math

from ...materials.effective import dry_conductivity
from ...transport.interfaces import Foil
from ...walls.layers import Solid
from ...walls.section import Section
from ..needs import NOTHING
from .criterion import OURS, Criterion, Finding, Year
from .places import Places

OPEN_TO_AIR = 2.0  # μ, up to which we take a material for wool or loose fill
AIRTIGHT = 0.5  # m: the least sd of a foil that counts as an airtight layer, and not as a paint


def _reached_by_room_air(section: Section) -> Places:
    """In a plane wall's lining, the cold side of each air gap and of wool with no foil on it."""
    if not section.is_plane:
        return Places()
    wall = section.wall
    planes, depth, is_sealed = [], wall.thickness, False
    for layer in reversed(wall.layers):
        if isinstance(layer, Foil):
            is_sealed |= layer.sd_range[1] >= AIRTIGHT
        elif isinstance(layer, Solid):
            depth -= layer.thickness
            if depth < wall.masonry.end - 1e-9:
                break
            if layer.kind == "air" or (_is_wool(layer) and not is_sealed):
                planes.append((depth, depth))
    return Places(planes)


def _is_wool(layer: Solid) -> bool:
    phases = (phase for _, material in layer.parts for _, phase in material.parts)
    return all(phase.vapour_openness(0.0) >= 1 / OPEN_TO_AIR for phase in phases)


def _resistance_to_the_room(year: Year, places: Places) -> Finding:
    coldest, _ = min(places.spans)
    warmer = [layer for layer, _, end in year.case.wall.placed if end > coldest + 1e-9]
    resistance = sum(layer.thickness / dry_conductivity(layer.parts) for layer in warmer)
    return year.found_at(abs(year.x - coldest).argmin(), resistance)


ROOM_AIR = Criterion(
    name="lining that room air gets behind",
    where=_reached_by_room_air,
    measure=_resistance_to_the_room,
    needs=NOTHING,
    marginal=0.5,
    limit=math.inf,
    source=f"DIN 4108-3 asks for no proof up to 0.5, second-hand; to use it so is {OURS}",
    remedy="room air can carry in far more water than diffusion does, so bond the insulation to "
    f"the wall without a gap, and cover wool with a taped foil of sd ≥ {AIRTIGHT:g} m",
    unit="m²K/W",
)
