"""The sections [[outside]] and [[inside]] of a wall file."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from .. import checks
from ..materials.catalogue import LIGHT, assumed_sensitivity
from ..materials.laws import Table
from ..materials.material import SENSITIVITIES, Material
from ..transport.interfaces import ADAPTIVE_FOIL, Foil
from ..walls.air_layer import AirLayer
from ..walls.layers import Layer
from ..walls.repellent import DEEPEST, Repellent
from ..walls.roles import ROLES
from .wall_keys import Inputs, Keys, Thickness, check, one_of, optional, required

TOO_THICK = {"plaster": 0.5, "mortar": 0.5, "board": 0.5}  # m, where any light layer has 1


def make_foil(sd: Any) -> Foil:
    """A foil from its sd in m, from "adaptive", or from pairs of phi and sd."""
    if isinstance(sd, str):
        if sd.casefold() != "adaptive":
            raise ValueError(f'sd = {sd!r} must be a number in m, or "adaptive".')
        return ADAPTIVE_FOIL
    if not isinstance(sd, list | tuple):
        return Foil(math.inf if sd == math.inf else checks.positive("sd", sd, "m"))
    if len(sd) < 2 or not all(isinstance(row, list | tuple) and len(row) == 2 for row in sd):
        raise ValueError(
            f"sd = {sd!r} must have two or more pairs of phi and sd in m, "
            "as in [[0.25, 10], [0.9, 0.3]]."
        )
    phi = checks.increasing("sd: phi", [checks.humidity("sd: phi", phi) for phi, _ in sd])
    return Foil(Table(phi, np.array([checks.positive("sd", value, "m") for _, value in sd])))


def take_material(inputs: Inputs, keys: dict[str, Any]) -> Material:
    """Take the keys material and sensitivity out of these, and give their material."""
    material = inputs.material("material", keys.pop("material"))
    if "sensitivity" not in keys:
        return material
    notes = tuple(n for n in material.notes if n != assumed_sensitivity(material.sensitivity))
    return replace(material, sensitivity=keys.pop("sensitivity"), notes=notes)


Sd = Annotated[Any, check(lambda _, sd: make_foil(sd))]
Role = Annotated[str, one_of(*ROLES)]
Sensitivity = Annotated[str, one_of(*SENSITIVITIES)]


class LayerKeys(Keys):
    place = "under [[outside]] or [[inside]]"

    new: bool = optional("proposed, and not there today")


class SolidKeys(LayerKeys):
    material: str
    thickness: Thickness = required("m")
    sensitivity: Sensitivity = optional("to mould")
    role: Role = optional(", ".join(ROLES))

    def build(self, inputs: Inputs) -> Layer:
        keys = self.given()
        material = take_material(inputs, keys)
        too_thick = TOO_THICK.get(material.kind, math.inf if material.density >= LIGHT else 1)
        if self.thickness >= too_thick and self.role != "masonry":
            raise ValueError(
                f"{self.thickness:g} m of {material.name} is not credible. Lengths are in metres: "
                f"did you mean {self.thickness / 100:g}? If it is the wall itself, give it "
                'role = "masonry".'
            )
        return Layer(material, **keys)


class FoilKeys(LayerKeys):
    sd: Sd = required('a foil: m of still air, "adaptive", or pairs of phi and sd')
    rainproof: bool = optional("whether a foil on the outside keeps all rain out")

    def build(self, inputs: Inputs) -> Foil:
        keys = self.given()
        return replace(keys.pop("sd"), **keys)


class CavityKeys(LayerKeys):
    air: Annotated[float, check(checks.length, high=1)] = required("the width of a cavity, in m")
    air_changes: float = optional("an hour, with the outside")

    def build(self, inputs: Inputs) -> AirLayer:
        keys = self.given()
        return AirLayer(keys.pop("air"), **keys)


class RepellentKeys(LayerKeys):
    repellent: Annotated[float, check(checks.length, high=DEEPEST)] = required("its depth, in m")
    absorption: float = optional("what it leaves, in kg/(m² s^½)")

    def build(self, inputs: Inputs) -> Repellent:
        keys = self.given()
        return Repellent(keys.pop("repellent"), **keys)
