"""Elements through a wall, as fine as each material needs where it lies.

The day's swing in humidity dies away within a depth that is under a millimetre in oak or concrete,
and a centimetre in an open brick. A face that feels the swing gets elements of a share of that
depth: one that a shower reaches, and those of an insulating layer, through which the day's heat
drives vapour to and fro. Other faces get longer ones. The constants were chosen against finer runs.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from ..checks import Array
from ..materials.effective import AnyMaterial, dry_conductivity
from .regions import Region

DAY = 86_400.0  # s
OPEN_AIR = 2.4e-7  # kg/(m s): what still air at 10 °C passes of vapour, for a unit of φ
HUMIDITIES = np.array([0.6, 0.8, 0.95])

INSULATING = 0.2  # W/(m K)
SHOWER = 0.06  # m: how deep one may soak in
SHARE = 0.4  # of the swing's depth, for the element at a face that feels it
SHELTERED = 8.0  # how many times longer it is at any other face
SHORTEST, IN_AIR = 2e-4, 3e-3  # m: the least of any element, and the most at the wall's two faces
THIN = 1e-6  # m: a layer that is thinner does not count as a face
GROWTH = 1.6
# A wetting front may go anywhere. So an element is short beside its layer, or else beside the wall.
IN_A_LAYER, IN_THE_WALL = 14, 24


def graded_layers(layers: Mapping[str, Region]) -> dict[str, Array]:
    """The points of each layer, from 0 on. The outermost layer comes first."""
    materials = [layer.material for layer in layers.values()]
    thicknesses = [layer.thickness for layer in layers.values()]
    chi = [dry_conductivity(material.parts) for material in materials]
    insulates, depth = np.minimum(chi[1:], chi[:-1]) < INSULATING, np.cumsum(thicknesses)[:-1]
    between = np.where(insulates | (depth < SHOWER), 1.0, SHELTERED)
    finest = SHARE * np.array([swing_depth(material) for material in materials])
    first = np.maximum(finest * np.append(1.0, between), SHORTEST)
    last = np.maximum(finest * np.append(between, SHELTERED), SHORTEST)
    real = [index for index, thickness in enumerate(thicknesses) if thickness >= THIN] or [0]
    outermost, innermost = real[0], real[-1]
    first[outermost], last[innermost] = min(first[outermost], IN_AIR), min(last[innermost], IN_AIR)
    longest = np.maximum(np.divide(thicknesses, IN_A_LAYER), sum(thicknesses) / IN_THE_WALL)
    return dict(zip(layers, map(_graded_points, thicknesses, first, last, longest), strict=True))


def swing_depth(material: AnyMaterial) -> float:
    """The least depth in m over which a daily swing in φ falls to 1/e, from dry to damp."""
    capacity = (material.w(HUMIDITIES + 0.005) - material.w(HUMIDITIES - 0.005)) / 0.01
    passes = sum(
        share * (OPEN_AIR * part.vapour_openness(HUMIDITIES) + part.liquid_conductivity(HUMIDITIES))
        for share, part in material.parts
    )
    diffusivity = np.divide(passes, capacity, out=np.full(3, np.inf), where=capacity * passes > 0)
    return float(np.sqrt(diffusivity.min() * DAY / np.pi))


def _graded_points(thickness: float, first: float, last: float, longest: float) -> Array:
    """Two elements or more, which grow from about ``first`` and ``last`` at the two ends."""

    def size(x: Array) -> Array:
        nearer = np.minimum(first / (GROWTH - 1) + x, last / (GROWTH - 1) + x[::-1])
        return np.asarray(np.minimum(np.log(GROWTH) * nearer, longest))

    return space_points(thickness, size, fewest=2)


def space_points(length: float, size: Callable[[Array], Array], fewest: int) -> Array:
    """Points from 0 to a ``length``, with elements between them of up to ``size(x)``."""
    half = np.append(0, np.geomspace(min(SHORTEST, length) / 20, length / 2, 200))
    x = np.append(half, length - half[-2::-1])
    density = 1 / size(x)
    count = np.append(0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2))
    return np.interp(np.linspace(0, count[-1], max(math.ceil(count[-1]), fewest) + 1), count, x)
