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
    read: Callable[[Material], float]


PROPERTIES = {
    "absorption": Property("absorption", "kg/(m² s^½)", liquid_uptake),
    "conductivity": Property("conductivity", "W/(m K), dry", lambda m: float(m.chi(0.0))),
    "vapour_resistance": Property("mu", "", lambda m: float(evaluate(m.mu, 0.0))),
    "heat_capacity": Property("heat_capacity", "J/(kg K)", lambda m: m.heat_capacity),
    "sorption": Property("sorption", "kg/m³ at φ = 0.8", lambda m: float(m.w(0.8))),
}


def split_name(name: str) -> tuple[str, Property]:
    """A name's subject and property."""
    for ending, quantity in PROPERTIES.items():
        if name.endswith(f"_{ending}"):
            return name.removesuffix(f"_{ending}"), quantity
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


def canonical_subject(wall: Wall, subject: str) -> str:
    """A subject in any letter case, as "brick" or "mortar" if it is all that those stand for."""
    known = subjects_of(wall)
    spelled = {name.casefold(): name for name in known}
    subject = spelled.get(subject.casefold()) or checks.choice("The material", subject, known)
    return next((name for name in GENERAL if known.get(name) == known[subject]), subject)


def scaled_wall(wall: Wall, factors: Mapping[str, float]) -> Wall:
    """The wall with each named property so many times as large. One that it lacks is ignored."""
    parts = [(*split_name(name), factor) for name, factor in factors.items() if factor != 1]

    def scaled(material: Material, subjects: list[str]) -> Material:
        for subject, quantity, factor in parts:
            if subject in subjects:
                material = material.scaled(**{quantity.keyword: factor})
        return material

    return _change_materials(wall, scaled)


def with_absorption(wall: Wall, subject: str, absorption: float) -> Wall:
    """The wall in which a subject without a law for liquid gets Künzel's, with this A."""

    def with_a_law(material: Material, subjects: list[str]) -> Material:
        if subject not in subjects or liquid_uptake(material):
            return material
        return replace(
            material,
            diffusivity=KunzelDiffusivity(absorption, float(material.w(1.0))),
            permeability=0.0,
            unknown=tuple(name for name in material.unknown if name != "absorption"),
            notes=tuple(note for note in material.notes if note != NO_ABSORPTION),
        )

    return _change_materials(wall, with_a_law)


def _materials_in(layer: Solid | Thin, wall: Wall) -> Iterator[tuple[str, Material, list[str]]]:
    """Each phase's name and material, with the subjects that stand for it."""
    if not isinstance(layer, Solid) or (layer.new and not all(each.new for each in wall.solids)):
        return
    phases: Mapping[str, AnyMaterial]
    if isinstance(layer, Masonry):
        phases = {name: layer.phases[name] for name in layer.phases if name in layer.cell.phases}
    else:
        phases = layer.phases if isinstance(layer, RubbleCore) else {"block": layer.material}
    for phase, material in phases.items():
        if isinstance(material, Material) and material.kind != "air":
            subjects = [] if material.name in GENERAL else [material.name]
            if isinstance(layer, Masonry | RubbleCore) or layer.role == "masonry":
                subjects.insert(0, "mortar" if phase == "mortar" else "brick")
            yield phase, material, subjects


def _change_materials(wall: Wall, change: Callable[[Material, list[str]], Material]) -> Wall:
    """Apply a ``change`` to each material, given the subjects that stand for it."""
    layers = list(wall.layers)
    for index, layer in enumerate(layers):
        changed = {}
        for phase, material, subjects in _materials_in(layer, wall):
            if (other := change(material, subjects)) is not material:
                changed[phase] = other
        if changed and isinstance(layer, Masonry):
            layers[index] = replace(layer, phases={**layer.phases, **changed})
        elif changed and isinstance(layer, RubbleCore):
            layers[index] = layer.with_phases(layer.phases | changed)
        elif changed and isinstance(layer, Layer):
            layers[index] = replace(layer, material=changed["block"])
    return Wall(layers)
