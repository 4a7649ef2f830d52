"""Where in a wall to look: which layers insulate, and where rain may leak in."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import checks
from ..transport.interfaces import Interface
from ..walls.stack import Layers, Stack

INSULATES = 0.15  # W/(m K), dry
THICKEST_RENDER = 0.03  # m; a thicker layer is a facing leaf
DEEPEST_LEAK, LEAK_THICKNESS = 0.1, 0.01  # m


class Places(NamedTuple):
    """Depths from the outer face, in m.

    ``behind`` lists each insulation's face towards the masonry, and ``outer`` is the deepest of
    those that lie outside it, or 0. Frost is not judged in the ``frostproof`` spans: insulation
    outside the masonry, and its render, are made to stand it.
    """

    behind: list[float]
    outer: float
    frostproof: list[tuple[float, float]]


def masonry_of(wall: Stack) -> int:
    """The index of the heaviest layer."""
    densities = [material.density for material in wall.materials.values()]
    return int(np.argmax(np.multiply([*wall.thicknesses.values()], densities)))


def places_in(wall: Stack, insulation: Sequence[int] | None) -> Places:
    """``insulation`` numbers the layers that insulate; by default their conductivity tells."""
    materials, thicknesses = list(wall.materials.values()), np.array([*wall.thicknesses.values()])
    chi = np.array([float(material.chi(0.0)) for material in materials])
    masonry = masonry_of(wall)
    insulates = (chi < min(INSULATES, chi[masonry] / 2)) & [m.name != "air" for m in materials]
    if insulation is not None:
        numbers = [
            checks.whole("insulation", k, high=len(materials)) for k in np.atleast_1d(insulation)
        ]
        insulates = np.isin(np.arange(len(materials)) + 1, numbers)
    faces = np.append(0, np.cumsum(thicknesses))
    behind = [float(faces[k + (k < masonry)]) for k in np.flatnonzero(insulates)]
    outer = max([0.0, *(faces[k + 1] for k in np.flatnonzero(insulates[:masonry]))])
    proof = (faces[:-1] < outer) & (insulates | (thicknesses <= THICKEST_RENDER))
    return Places(behind, float(outer), list(zip(faces[:-1][proof], faces[1:][proof], strict=True)))


def leak_depth(wall: Stack, places: Places) -> float:
    """Behind outside insulation or a render; in bare masonry, a third of its first layer in."""
    first, *others = wall.thicknesses.values()
    return places.outer or (
        first if others and first <= DEEPEST_LEAK else min(first / 3, DEEPEST_LEAK)
    )


def with_leaky_layer(layers: Layers, depth: float) -> tuple[Layers, int, float]:
    """The layers with a thin one cut out from a depth on, and that one's number and thickness."""
    reached, number = 0.0, 0
    for index, layer in enumerate(layers):
        if isinstance(layer, Interface):
            continue
        material, thickness = layer  # type: ignore[misc]
        number += 1
        if reached + thickness > depth + 1e-9:
            before = depth - reached if depth - reached > 1e-6 else 0.0
            leaky = (
                thickness - before if thickness - before < 2 * LEAK_THICKNESS else LEAK_THICKNESS
            )
            pieces = [
                (material, d) for d in (before, leaky, thickness - before - leaky) if d > 1e-9
            ]
            return [*layers[:index], *pieces, *layers[index + 1 :]], number + (before > 0), leaky
        reached += thickness
    raise ValueError(f"leak_depth = {depth:g} m lies beyond the wall, of {reached:g} m.")
