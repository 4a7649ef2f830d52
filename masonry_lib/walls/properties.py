"""A wall's properties by name, such as "brick_absorption", and the wall with other values of them.

A name is a subject and a property. "brick" is whatever the masonry has besides its mortar and its
voids, and "mortar" is its joints. Any other subject is a material's name. New layers are not meant,
unless all are new.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from .. import checks
from ..materials.catalogue import NO_ABSORPTION
from ..materials.effective import AnyMaterial
from ..materials.laws import KunzelDiffusivity, evaluate
from ..materials.material import Material
from ..materials.uptake import liquid_uptake
from .build_up import Wall
from .layers import Layer, Masonry, Solid, Thin
from .rubble import RubbleCore

GENERAL = ("brick", "mortar")
USUAL_PHI = 0.8  # at which a wall is taken to be, where its humidity was not measured


class Property(NamedTuple):
    """Its ``keyword`` in `Material.scaled`, its unit, and how it is read from a material."""

    keyword: str
    unit: str
    of: Callable[[Material], float]


PROPERTIES = {
    "absorption": Property("absorption", "kg/(m² s^½)", liquid_uptake),
    "conductivity": Property("conductivity", "W/(m K), dry", lambda one: float(one.chi(0.0))),
    "vapour_resistance": Property("mu", "", lambda one: float(evaluate(one.mu, 0.0))),
    "heat_capacity": Property("heat_capacity", "J/(kg K)", lambda one: one.heat_capacity),
    "sorption": Property("sorption", "kg/m³ at φ = 0.8", lambda one: float(one.w(0.8))),
}


def parted(name: str) -> tuple[str, Property]:
    """A name's subject and property."""
    for ending, found in PROPERTIES.items():
        if name.endswith(f"_{ending}"):
            return name.removesuffix(f"_{ending}"), found
    raise ValueError(
        f"{name!r} is no property of a wall. Write brick, mortar or a material's name, then _ and "
        f"one of {', '.join(PROPERTIES)}."
    )


def subjects_of(wall: Wall) -> dict[str, list[Material]]:
    """The different materials that each subject stands for, outermost first."""
    found: dict[str, list[Material]] = {}
    for layer in wall.solids:
        for _, material, subjects in _materials_in(layer, wall):
            for subject in subjects:
                if material not in found.setdefault(subject, []):
                    found[subject].append(material)
    return found


def own_subject(wall: Wall, subject: str) -> str:
    """A subject in any letter case, as "brick" or "mortar" if it is all that those stand for."""
    known = subjects_of(wall)
    spelled = {one.casefold(): one for one in known}
    subject = spelled.get(subject.casefold()) or checks.choice("The material", subject, known)
    return next((one for one in GENERAL if known.get(one) == known[subject]), subject)


def scaled_wall(wall: Wall, factors: Mapping[str, float]) -> Wall:
    """The wall with each named property so many times as large. One that it lacks is ignored."""
    parts = [(*parted(name), factor) for name, factor in factors.items() if factor != 1]

    def scaled(material: Material, subjects: list[str]) -> Material:
        for subject, found, factor in parts:
            if subject in subjects:
                material = material.scaled(**{found.keyword: factor})
        return material

    return _changed(wall, scaled)


def absorbing(wall: Wall, subject: str, absorption: float) -> Wall:
    """The wall in which a subject without a law for liquid gets Künzel's, with this A."""

    def with_a_law(material: Material, subjects: list[str]) -> Material:
        if subject not in subjects or liquid_uptake(material):
            return material
        return replace(
            material,
            diffusivity=KunzelDiffusivity(absorption, float(material.w(1.0))),
            permeability=0.0,
            unknown=tuple(one for one in material.unknown if one != "absorption"),
            notes=tuple(note for note in material.notes if note != NO_ABSORPTION),
        )

    return _changed(wall, with_a_law)


def _materials_in(layer: Solid | Thin, wall: Wall) -> Iterator[tuple[str, Material, list[str]]]:
    """Each phase's name and material, with the subjects that stand for it."""
    if not isinstance(layer, Solid) or (layer.new and not all(one.new for one in wall.solids)):
        return
    phases: Mapping[str, AnyMaterial]
    if isinstance(layer, Masonry):
        phases = {phase: one for phase, one in layer.phases.items() if phase in layer.cell.phases}
    else:
        phases = layer.phases if isinstance(layer, RubbleCore) else {"block": layer.material}
    is_masonry = isinstance(layer, Masonry | RubbleCore) or layer.role == "masonry"
    for phase, material in phases.items():
        if isinstance(material, Material) and material.kind != "air":
            general = ["mortar" if phase == "mortar" else "brick"] * is_masonry
            yield phase, material, general + [material.name] * (material.name not in GENERAL)


def _changed(wall: Wall, change: Callable[[Material, list[str]], Material]) -> Wall:
    """A layer that stays as it is keeps its tables."""

    def changed(layer: Solid | Thin) -> Solid | Thin:
        found = _materials_in(layer, wall)
        new = {k: other for k, one, names in found if (other := change(one, names)) is not one}
        if not new:
            return layer
        if isinstance(layer, Masonry):
            return replace(layer, phases={**layer.phases, **new})
        if isinstance(layer, RubbleCore):
            return layer.with_phases(layer.phases | new)
        assert isinstance(layer, Layer)
        return replace(layer, material=new["block"])

    return Wall([changed(layer) for layer in wall.layers])
