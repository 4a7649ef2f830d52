"""The section of a plane wall: a line through its layers, or its blocks and joints meshed."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ..cells.through import between_faces, thickness_axis
from ..homogenization.conduction import conductivity
from ..homogenization.u_value import OUTER_RESISTANCE, u_value
from ..materials.laws import evaluate
from ..notes import assumed
from ..transport.interfaces import Contact, Foil
from .air_layer import resistance_behind
from .build_up import Wall, merged_thicknesses
from .case import Case
from .meshing import wall_mesh
from .regions import SLIVER, Region, cut_into_regions, split_into_phases
from .section import Face, Section, find_interfaces
from .site import has_rain, weather_assumptions

DEEPEST_LEAK = 0.1  # m, if its depth is not given
LETS_RAIN_IN = assumed(
    "The coat on the outside is taken for a paint, which lets all rain in. It lies on the face, "
    "with its sd at the weather's mean humidity. If it is tight to rain, give rainproof = true."
)


def plane_section(case: Case, finest: float | None = None) -> Section:
    """The section of a case's wall, whose outer face is "left" and whose inner face is "right".

    ``finest`` is the size of the elements at each layer's faces, in m, as in `wall_mesh`.
    """
    wall, site = case.wall, case.site
    # A run asks for no role, except to place a leak.
    notes = [note for note in case.notes if site.leak or note not in wall.guesses]
    notes += weather_assumptions(site.weather)
    if has_rain(site.weather) and _paints(wall):
        wall = _with_paints_on_the_face(wall, site.weather["phi"].mean())
        notes.append(LETS_RAIN_IN)
    leak_depth = None
    if site.leak:
        leak_depth = usual_leak_depth(wall) if site.leak_depth is None else site.leak_depth
        words = f"{100 * site.leak:g} % of the rain on the face leaks in"
        notes.append(assumed(f"{words} to a depth of {leak_depth:.3g} m."))

    layers = cut_into_regions(wall, leak_depth)
    mesh = wall_mesh(layers, finest)
    regions: dict[str, Region] = {}
    for name, layer in layers.items():
        regions |= split_into_phases(name, layer)
    first, last = next(iter(layers.values())), next(reversed(layers.values()))
    sheds_rain = wall.is_rainproof or first.material is SLIVER
    return Section(
        case=case,
        mesh=mesh,
        regions=regions,
        faces={
            "left": Face(True, first.outer_sd, sheds_rain, drains=_drains(first)),
            "right": Face(False, last.inner_sd, drains=_drains(last)),
        },
        interfaces=find_interfaces(mesh, regions),
        area=float(np.ptp(mesh.p, axis=1).prod() / last.end) if mesh.dim() > 1 else 1.0,
        u_value=u_value(dry_resistance(layers.values())),
        assumptions=tuple(notes),
    )


def dry_resistance(layers: Iterable[Region]) -> float:
    """From face to face, in m²K/W. Ventilation short-circuits some of what lies outside it."""
    total = OUTER_RESISTANCE
    for layer in layers:
        chi = float(layer.material.chi(0.0))
        if layer.masonry:
            cell = between_faces(layer.masonry.cell)
            each = [float(material.chi(0.0)) for _, material in layer.masonry.parts]
            tensor = conductivity(cell, dict(zip(cell.phases, each, strict=True))).tensor
            chi = tensor.diagonal()[thickness_axis(cell)]
        total = resistance_behind(total, layer.thickness, chi, layer.air_changes)
        if isinstance(layer.interface, Contact):
            total += layer.interface.thermal
    return total - OUTER_RESISTANCE


def usual_leak_depth(wall: Wall) -> float:
    """Behind outside insulation or a render. In bare masonry, a third of its first layer in.

    Where a cavity begins there, the water crosses it.
    """
    depth = wall.insulated_to
    if not depth:
        first = merged_thicknesses([entry.layer for entry in wall.placed])[0]
        is_coat = first <= DEEPEST_LEAK and first <= wall.thickness - 1e-9
        depth = first if is_coat else min(first / 3, DEEPEST_LEAK)
    for layer, start, end in wall.placed[:-1]:
        if layer.role == "cavity" and math.isclose(start, depth):
            depth = end
    return depth


def _drains(layer: Region) -> bool:
    """A ventilated layer holds no film on its face, and nor does a sliver."""
    return bool(layer.air_changes) or layer.material is SLIVER


def _paints(wall: Wall) -> list[Foil]:
    """The foils on the outer face or under its render. Rain gets through their flaws."""
    outermost = takewhile(lambda layer: layer.role in ("foil", "repellent", "render"), wall.layers)
    return [layer for layer in outermost if isinstance(layer, Foil) and not layer.rainproof]


def _with_paints_on_the_face(wall: Wall, phi: float) -> Wall:
    """Each as a plain foil of its sd at ``phi``. Only there can the solver let rain through it."""
    paints = _paints(wall)
    plain = [replace(paint, sd=float(evaluate(paint.sd, phi))) for paint in paints]
    others = [layer for layer in wall.layers if not any(layer is paint for paint in paints)]
    return wall.with_same_roles([*plain, *others])
