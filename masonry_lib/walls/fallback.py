"""Where layers cannot stand for a wall's masonry, its blocks and joints are meshed.

Years of a bond in 3D, or of a picture's every pixel, would take hours. So a plane section of a few
courses stands in, if it conducts heat and liquid through the wall much as the cell does.
"""

from dataclasses import replace

import numpy as np

from ..cells.cell import Cell
from ..cells.meshing import Meshing
from ..cells.stand_in import equivalent_section
from ..cells.through import (
    between_faces,
    lines_between,
    main_phase,
    mirrored,
    smallest_part,
    thickness_axis,
)
from ..checks import Array
from ..homogenization.conduction import conductivity
from ..homogenization.layers import MAX_PIXELS, liquid_passed, reasons_against_layers
from ..homogenization.phases import cell_materials
from ..materials.material import Material
from ..notes import assumed, doubt
from .build_up import Wall
from .layers import Masonry
from .meshing import LeanMeshing

MESHING = {2: Meshing(block=12, joint=6), 3: Meshing(block=6, joint=3)}  # as layers take

# What a section must meet to stand in.
MOST_STRETCHES = 45  # through the wall, between one joint's side and the next
CONTRAST = 1e3  # the most by which the phases are taken to differ in the liquid that they pass
LIQUID = 1.25  # the factor by which the liquid that passes through it may be off
FACE, FACE_DEPTH = 0.05, 0.01  # how far the blocks' share may be off, within a depth in m


def mesh_where_needed(wall: Wall) -> Wall:
    """The wall with its outermost such masonry meshed, or the wall itself if layers suffice.

    A masonry for which no section can be trusted stays as layers, with their doubts and a note.
    So does any behind it. Behind a meshed one, layers are trusted.
    """
    layers = list(wall.layers)
    jointed = {k: layer for k, layer in enumerate(layers) if isinstance(layer, Masonry)}
    doubted = [
        k for k, masonry in jointed.items() if reasons_against_layers(masonry.cell, masonry.phases)
    ]
    if not doubted or any(masonry.meshed for masonry in jointed.values()):
        return wall
    first, *others = doubted
    layers[first] = outermost = _meshed(jointed[first])
    if outermost.meshed:
        for k in others:
            layers[k] = _behind_the_meshed(jointed[k])
    return wall.with_same_roles(layers)


def _meshed(masonry: Masonry) -> Masonry:
    cell, materials = masonry.cell, cell_materials(masonry.cell, masonry.phases)
    section = equivalent_section(cell) if cell.labels.size <= MAX_PIXELS else None
    if section is None or not _can_stand_in(section, cell, materials):
        note = doubt(
            f"Layers do not suffice for {masonry.name}, and its joints are too irregular for a "
            "small mesh. A Masonry with meshed=True meshes them all, which may take hours."
        )
        return replace(masonry, notes=(*masonry.notes, note))

    chi = np.array([material.chi(0.0) for material in materials])
    factor = _conductivity(cell, chi) / _conductivity(section, chi)
    scaled = [material.scaled(conductivity=factor) for material in materials]
    phases = dict(zip(map(str, cell.phases), scaled, strict=True))
    reasons = ", and ".join(reasons_against_layers(cell, masonry.phases))
    words = (
        f"The blocks and joints of {masonry.name} are meshed, since {reasons}. A plane section "
        "stands for them, with the masonry's share of blocks and its dry U-value"
    )
    if abs(factor - 1) >= 0.005:
        words += f", for which its conductivities are changed by {100 * (factor - 1):+.0f} %"
    return replace(
        masonry,
        cell=replace(section, phases=tuple(phases)),
        phases=phases,
        meshed=True,
        meshing=LeanMeshing(),
        notes=(*masonry.notes, assumed(f"{words}.")),
    )


def _behind_the_meshed(masonry: Masonry) -> Masonry:
    """Layers miss what happens at the face that the rain meets, and little of what comes after."""
    note = assumed(
        f"Only one masonry is meshed. Layers stand for the {masonry.name} behind it, "
        "which the rain does not meet."
    )
    return replace(masonry.without_doubts(), notes=(*masonry.notes, note))


def _can_stand_in(section: Cell, cell: Cell, materials: list[Material]) -> bool:
    """Whether it is small enough, and lets in and passes on the rain as the cell does."""
    at_the_face = abs(_blocks_at_the_face(section, cell) - _blocks_at_the_face(cell, cell))
    if section.x.size - 1 > MOST_STRETCHES or at_the_face > FACE:
        return False
    wet = np.array([liquid_passed(material) for material in materials])
    liquid = np.maximum(wet / wet.max(), 1 / CONTRAST) if wet.any() else np.ones(wet.size)
    sealed = cell if cell.joints else mirrored(cell, 1)  # a picture's top does not fit its bottom
    ratio = _conductivity(section, liquid) / _conductivity(sealed, liquid)
    return 1 / LIQUID < ratio < LIQUID


def _blocks_at_the_face(section: Cell, cell: Cell) -> float:
    """The share that the ``cell``'s blocks have near the outer face of a ``section``."""
    section, axis = smallest_part(section), thickness_axis(section)
    face = section.on_lines(*lines_between(section, axis, 0, min(FACE_DEPTH, section.size[axis])))
    return face.fractions[cell.phases[main_phase(cell)]]


def _conductivity(cell: Cell, values: Array) -> float:
    """The cell's conductivity from face to face, given that of each phase."""
    phases = dict(zip(cell.phases, values.tolist(), strict=True))
    meshing = MESHING[cell.dim] if cell.joints else None
    tensor = conductivity(between_faces(cell), phases, meshing=meshing).tensor
    return float(tensor.diagonal()[thickness_axis(cell)])
