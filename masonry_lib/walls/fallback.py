"""Where layers cannot stand for a wall's masonry, its blocks and joints are meshed.

Years of a bond in 3D, or of a picture's every pixel, would take hours. So a plane section of a few
courses stands in, if it conducts heat and liquid through the wall much as the cell does.
"""

from dataclasses import replace

import numpy as np

from ..cells.cell import Cell
from ..cells.meshing import Meshing
from ..cells.stand_in import stand_in
from ..cells.through import between_faces, main_phase, mirrored, part, smallest_part, through
from ..checks import Array
from ..homogenization.conduction import conductivity
from ..homogenization.layers import MAX_PIXELS, layers_miss, liquid_passed, masonry_layers
from ..homogenization.phases import cell_materials
from ..materials.effective import EffectiveMaterial
from ..materials.material import Material
from ..notes import assumed, doubt, warnings_suppressed
from ..result import replaced
from .build_up import Masonry, Pair, Wall
from .jointed import Lean

MESHING = {2: Meshing(block=12, joint=6), 3: Meshing(block=6, joint=3)}  # as layers take

# What a section must meet to stand in.
MOST_STRETCHES = 45  # through the wall, between one joint's side and the next
CONTRAST = 1e3  # the most by which the phases are taken to differ in the liquid that they pass
LIQUID = 1.25  # the factor by which the liquid that passes through it may be off
FACE, FACE_DEPTH = 0.05, 0.01  # how far the blocks' share may be off, within a depth in m


def with_joints(wall: Wall) -> Wall:
    """The wall with its outermost such masonry meshed, or the wall itself if layers suffice.

    A masonry for which no section can be trusted stays as layers, with their doubts and a note.
    So does any behind it. Behind a meshed one, layers are trusted.
    """
    layers = list(wall.layers)
    jointed = {k: layer for k, layer in enumerate(layers) if isinstance(layer, Masonry)}
    doubted = [k for k, one in jointed.items() if layers_miss(one.cell, one.phases)]
    if not doubted or any(one.meshed for one in jointed.values()):
        return wall
    first, *others = doubted
    layers[first] = meshed = _meshed(jointed[first])
    for k in others if meshed.meshed else ():
        layers[k] = _behind_the_meshed(jointed[k])
    return replaced(wall, layers=tuple(layers))


def _meshed(masonry: Masonry) -> Masonry:
    cell, materials = masonry.cell, cell_materials(masonry.cell, masonry.phases)
    section = stand_in(cell) if cell.labels.size <= MAX_PIXELS else None
    if section is None or not _stands_in(section, cell, materials):
        note = doubt(
            f"Layers do not suffice for {masonry.name}, and its joints are too irregular for a "
            "small mesh. A Masonry with meshed=True meshes them all, which may take hours."
        )
        return replaced(masonry, notes=(*masonry.notes, note))

    chi = np.array([one.chi(0.0) for one in materials])
    factor = _conducted(cell, chi) / _conducted(section, chi)
    scaled = [one.scaled(conductivity=factor) for one in materials]
    phases = {str(phase): one for phase, one in zip(cell.phases, scaled, strict=True)}
    words = (
        f"The blocks and joints of {masonry.name} are meshed, since "
        f"{', and '.join(layers_miss(cell, masonry.phases))}. A plane section stands for them, "
        "with the masonry's share of blocks and its dry U-value"
    )
    if abs(factor - 1) >= 0.005:
        words += f", for which its conductivities are changed by {100 * (factor - 1):+.0f} %"
    return replace(
        masonry,
        cell=replace(section, phases=tuple(phases)),
        phases=phases,
        meshed=True,
        meshing=Lean(),
        notes=(*masonry.notes, assumed(f"{words}.")),
    )


def trusted_layers(masonry: Masonry) -> list[Pair]:
    """Its layers, without the doubts that would leave a verdict incomplete."""
    with warnings_suppressed():
        pieces = masonry_layers(masonry.cell, masonry.phases, progress=False)
    return [
        (replace(one, doubts=()) if isinstance(one, EffectiveMaterial) else one, thickness)
        for one, thickness in pieces
    ]


def _behind_the_meshed(masonry: Masonry) -> Masonry:
    """Layers miss what happens at the face that the rain meets, and little of what comes after."""
    note = assumed(
        f"Only one masonry is meshed. Layers stand for the {masonry.name} behind it, "
        "which the rain does not meet."
    )
    return replaced(masonry, _tabulated=trusted_layers(masonry), notes=(*masonry.notes, note))


def _stands_in(section: Cell, cell: Cell, materials: list[Material]) -> bool:
    """Whether it is small enough, and lets in and passes on the rain as the cell does."""
    at_the_face = abs(_blocks_at_the_face(section, cell) - _blocks_at_the_face(cell, cell))
    if section.x.size - 1 > MOST_STRETCHES or at_the_face > FACE:
        return False
    wet = np.array([liquid_passed(one) for one in materials])
    liquid = np.maximum(wet / wet.max(), 1 / CONTRAST) if wet.any() else np.ones(wet.size)
    sealed = cell if cell.joints else mirrored(cell, 1)  # a picture's top does not fit its bottom
    return bool(1 / LIQUID < _conducted(section, liquid) / _conducted(sealed, liquid) < LIQUID)


def _blocks_at_the_face(one: Cell, cell: Cell) -> float:
    """In ``one``, the share that the ``cell``'s blocks have near the outer face."""
    one, axis = smallest_part(one), through(one)
    face = one.on_lines(*part(one, axis, 0, min(FACE_DEPTH, one.size[axis])))
    return face.fractions[cell.phases[main_phase(cell)]]


def _conducted(cell: Cell, values: Array) -> float:
    """The cell's conductivity from face to face, given that of each phase."""
    phases = dict(zip(cell.phases, values.tolist(), strict=True))
    meshing = MESHING[cell.dim] if cell.joints else None
    tensor = conductivity(between_faces(cell), phases, meshing=meshing).tensor
    return float(tensor.diagonal()[through(cell)])
