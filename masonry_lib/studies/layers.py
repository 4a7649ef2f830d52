"""A wall as users list it: layers and foils, from the outside in."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import checks
from ..transport.interfaces import Foil
from ..transport.media import AnyMaterial

Layer = tuple[AnyMaterial, float]


class Stack(NamedTuple):
    """The layers, named "layer 1" and so on, and the foils between them and on the faces."""

    materials: dict[str, AnyMaterial]
    thicknesses: dict[str, float]
    interfaces: dict[tuple[str, str], Foil]
    outer_sd: float
    inner_sd: float

    def name_of(self, number: int) -> str:
        """The subdomain of a layer."""
        return f"layer {checks.whole('The number of a layer', number, high=len(self.materials))}"

    def by_layer(self, name: str, values: float | Sequence[float]) -> float | dict[str, float]:
        """One value as it is, and one for each layer as {subdomain: value}."""
        if not isinstance(values, list | tuple | np.ndarray) or np.ndim(values) != 1:
            return values  # type: ignore[return-value]
        if len(values) == len(self.materials):
            return dict(zip(self.materials, values, strict=True))
        if len(values) > 2 * len(self.materials):  # one for each node
            return values  # type: ignore[return-value]
        raise ValueError(f"{name} has {len(values)} values for {len(self.materials)} layers.")


def stack(layers: Sequence[Layer | Foil]) -> Stack:
    """Sort out a list of (material, thickness in m) and foils. Foils that touch add up."""
    materials, thicknesses, sd = {}, {}, [0.0]
    for layer in layers:
        if isinstance(layer, Foil):
            sd[-1] += layer.sd
            continue
        name = f"layer {len(sd)}"
        checks.pair("A layer", layer, "(material, thickness in m), or a Foil")
        materials[name], thicknesses[name] = layer
        sd.append(0.0)
    if not materials:
        raise ValueError("layers must list at least one (material, thickness in m).")
    interfaces = {
        (f"layer {k}", f"layer {k + 1}"): Foil(sd[k]) for k in range(1, len(materials)) if sd[k]
    }
    return Stack(materials, thicknesses, interfaces, sd[0], sd[-1])
