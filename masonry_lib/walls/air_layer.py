"""A layer of air in a wall: still, or ventilated from outside."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

from .. import checks
from ..checks import ZERO_CELSIUS
from ..materials import air, water
from ..materials.effective import AnyMaterial
from ..materials.voids import MEAN_T, air_layer_material
from ..notes import Note, assumed
from ..transport.surfaces import Air, Conditions, Source, Value, map_value
from .layers import Layer

MOST_CHANGES = 1e6  # an hour


@dataclass(frozen=True, init=False, repr=False)
class AirLayer(Layer):
    """A cavity in a wall, with still or ventilated air. No liquid water crosses it.

    Parameters
    ----------
    thickness : float
        The width of the cavity, at most 1. [m]
    air_changes : float
        How often the outside air replaces the cavity's air, and so brings its heat and vapour. A
        ventilated cavity is also drained. With 0 the air is still, and nothing drains. [1/h]
    new : bool
        Whether the cavity is proposed, and not there today.

    Attributes
    ----------
    material : Material
        The material that stands for the air. Its thermal resistance is that of ISO 6946,
        second-hand.
    role : str
        Always "cavity".
    """

    material: AnyMaterial = field(init=False)
    role: str | None = field(default="cavity", init=False)
    air_changes: float = 0.0

    def __init__(self, thickness: float, air_changes: float = 0.0, new: bool = False) -> None:
        thickness = checks.length("thickness of the air layer", thickness, high=1)
        super().__init__(air_layer_material(thickness), thickness, "cavity", new)
        changes = checks.number("air_changes", air_changes, "changes an hour", 0, MOST_CHANGES)
        object.__setattr__(self, "air_changes", changes)

    @property
    def name(self) -> str:
        """The word "air", with the air changes if there are any."""
        return f"air, changed {self.air_changes:g} times an hour" if self.air_changes else "air"

    @property
    def notes(self) -> tuple[Note, ...]:
        """What is assumed about the cavity."""
        layer = assumed(
            "An air layer has the thermal resistance of ISO 6946, second-hand, and its convection "
            "carries vapour as it does heat. No mortar or tie bridges it."
        )
        if not self.air_changes:
            return layer, assumed("No outside air enters a still air layer, and no water drains.")
        return layer, assumed(
            f"A cavity's air is changed {self.air_changes:g} times an hour, in any wind and sun. "
            "Water that runs down its faces drains away."
        )


@dataclass(frozen=True, kw_only=True)
class Ventilation(Source):
    """A source that also exchanges heat and vapour as an `Air` does, but for each m³.

    Water above saturation drains from its subdomain. `ventilated` makes one.
    """

    defaults: ClassVar[Conditions] = Conditions(vapour_pressure=math.nan, drains=1.0)

    t: Value
    phi: Value | None
    vapour_pressure: Value | None
    alpha: Value
    beta: Value


def ventilated(source: Source, outside: Air, air_changes: float) -> Ventilation:
    """The source, in a space whose air is replaced by that ``outside`` so many times an hour.

    The changes count the air's volume as it enters.
    """
    rate = air_changes / 3600
    return Ventilation(
        source.heat,
        source.water,
        t=outside.t,
        phi=outside.phi,
        vapour_pressure=outside.vapour_pressure,
        alpha=map_value(lambda t: rate * air.HEAT_CAPACITY * air.density(t), outside.t),
        beta=map_value(lambda t: rate / (water.GAS_CONSTANT * (t + ZERO_CELSIUS)), outside.t),
    )


def heat_drawn(air_changes: float) -> float:
    """The heat that so many changes of the air an hour carry off, in W/(m³ K)."""
    return float(air_changes / 3600 * air.density(MEAN_T) * air.HEAT_CAPACITY)


def resistance_behind(before: float, thickness: float, chi: float, air_changes: float) -> float:
    """From the outside air to a layer's inner face, in m²K/W, given that ``before`` the layer.

    Ventilation draws heat from every depth of it, as the air does from a fin.
    """
    if not air_changes:
        return before + thickness / chi
    drawn = heat_drawn(air_changes)
    endless, reach = 1 / math.sqrt(drawn * chi), math.tanh(thickness * math.sqrt(drawn / chi))
    return (before + endless * reach) / (1 + before * reach / endless)
