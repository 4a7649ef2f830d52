"""Masonry as the layers of a one-dimensional wall: a skin, and homogenized masonry behind it."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..cells.cell import Cell, Phase, as_cell
from ..cells.through import between_faces, lines_between, main_phase, thickness_axis
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..materials.effective import AnyMaterial, EffectiveMaterial
from ..materials.material import Material
from ..notes import Note, doubt, warn
from .effective import effective_material
from .grid import box_sizes
from .phases import cell_materials

MAX_PIXELS = 100_000
SKIN_NAME = "face of the masonry"

# These were chosen by comparison with meshed walls in driving rain.
SKIN = 0.8  # of the depth at which the first joints cross the way in
TIGHTEST, MOST_OPEN = 0.015, 3.0  # the water that joints may pass, as a multiple of the blocks'
MOST_OPEN_WHILE_DRYING = 7.0
DAMP, WICKING = 0.99, 40.0  # joints wick if they pass so many times as much up to this φ
CRUST = 0.01  # m: see `as_crust`
EVAPORATES = 7e-13  # s/m: the flux from a face in a light wind, over the suction that dries it
MOST_CONDUCTING = 3.0  # the joints' dry conductivity, as a multiple of the blocks'

WAY_ON = (
    "Use a Masonry with meshed=True. Given a Masonry, assess goes on to the meshed wall by itself."
)


def masonry_layers(
    cell: Cell, phases: Mapping[Phase, Material], *, progress: bool = True
) -> list[tuple[AnyMaterial, float]]:
    """Replace masonry by the layers that stand for it in a one-dimensional run.

    The front of the rain water is thinner than a block, so the outer face decides the uptake. The
    face is therefore kept as a layer of its own, in which blocks and joints lie side by side. The
    masonry behind it is homogenized. A joint or a void that runs unbroken along the wall also stays
    a layer of its own.

    Parameters
    ----------
    cell : Cell
        A `brickwork`, voxels with z through the wall, or a plane section with x through the wall.
        It may have up to 100,000 pixels or voxels.
    phases : dict
        The `Material` of each phase, by the phase's name.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    list of (material, float)
        Each layer's material and thickness, outermost first. [m]

    Warns
    -----
    NoteWarning
        If the phases differ too much for layers. Use a `Masonry` with ``meshed=True`` then.
    """
    materials = cell_materials(as_cell(cell), phases)
    if cell.labels.size > MAX_PIXELS:
        raise ValueError(
            f"The cell has {cell.labels.size:,} pixels, and masonry_layers takes {MAX_PIXELS:,}. "
            "Sample it down with cell.pixelated(...)."
        )
    doubts = warn(layer_doubts(cell, phases))
    layers: list[tuple[AnyMaterial, float]] = []
    for start, end, name in _layer_spans(cell):
        piece = cell.on_lines(*lines_between(cell, thickness_axis(cell), start, end))
        present, labels = np.unique(piece.labels, return_inverse=True)
        if present.size == 1:
            layers.append((materials[present[0]], end - start))
            continue
        in_piece = {cell.phases[index]: materials[index] for index in present}
        piece = replace(piece, labels=labels.reshape(piece.labels.shape), phases=tuple(in_piece))
        mixed = effective_material(between_faces(piece), in_piece, name=name, progress=progress)
        layers.append((replace(mixed, doubts=doubts), end - start))
    return layers


def layer_doubts(cell: Cell, phases: Mapping[Phase, Material]) -> list[Note]:
    """Why layers cannot be trusted with this masonry's water or heat loss, if they cannot."""
    return [doubt(f"{reason}. {WAY_ON}") for reason in reasons_against_layers(cell, phases)]


def reasons_against_layers(cell: Cell, phases: Mapping[Phase, Material]) -> list[str]:
    """What layers may miss, and why, for each phase that differs too much from the blocks."""
    materials = cell_materials(cell, phases)
    if not np.ptp(_slices(cell), axis=1).any():
        return []  # it is layers already
    block, reasons = materials[main_phase(cell)], []
    for joint, share in zip(materials, cell.fractions.values(), strict=True):
        if joint is block or not share:
            continue
        if joint.w(1.0) and (how := _contrast_in_rain(joint, block)):
            reasons.append(
                f"{joint.name} {how} {block.name}, so in rain layers may miss the wall's water by "
                "more than 10 %"
            )
        if joint.chi(0.0) > MOST_CONDUCTING * block.chi(0.0):
            reasons.append(
                f"{joint.name} conducts heat far better than {block.name}, so layers may miss the "
                "wall's heat loss by more than 2 %"
            )
    return reasons


def _contrast_in_rain(joint: Material, block: Material) -> str:
    """In layers, blocks and joints share their water at once. Why these would not, or ""."""
    wet = _water_ratio(joint, block)
    drying = _water_ratio(joint.redistributing, block.redistributing)
    if min(wet, _water_ratio(joint, block, DAMP)) < TIGHTEST:
        return "is far tighter than"
    if wet > MOST_OPEN or drying > MOST_OPEN_WHILE_DRYING:
        return "draws water far more readily than"
    return ""


def as_crust(masonry: AnyMaterial) -> AnyMaterial:
    """Masonry as it is in the outer `CRUST` of a bare face. That is itself, unless its joints wick.

    In layers, such joints would keep the whole face damp, and so dry the wall through all of it.
    Real ones dry through their own area alone, so here they pass what evaporates from that.
    """
    if not isinstance(masonry, EffectiveMaterial):
        return masonry
    _, block = max(masonry.parts, key=lambda part: part[0])

    def held_back(phase: Material) -> Material:
        wicks = phase.w(1.0) and _water_ratio(phase, block, DAMP) > WICKING
        if not wicks or _contrast_in_rain(phase, block):
            return phase
        return replace(phase, diffusivity=0, permeability=EVAPORATES * CRUST, redistribution=None)

    phases = [phase for _, phase in masonry.parts]
    in_crust = [held_back(phase) for phase in phases]
    return masonry if in_crust == phases else masonry.with_liquid_of(in_crust)


def _water_ratio(joint: Material, block: Material, up_to: float = 1.0) -> float:
    """The liquid and vapour that the joint passes up to a humidity, over the block's."""
    of_block = _water_passed(block, up_to)
    return _water_passed(joint, up_to) / of_block if of_block else np.inf


def liquid_passed(material: Material, up_to: float = 1.0) -> float:
    """∫ D_φ dφ from φ = 0.5 up to a humidity, in kg/(m s)."""
    phi = 1 - np.append(np.geomspace(0.5, 1e-7, 2000), 0)
    return float(material.liquid_steps(phi[:-1], phi[1:])[phi[1:] <= up_to].sum())


def _water_passed(material: Material, up_to: float) -> float:
    """`liquid_passed`, and the vapour that passes at 10 °C over the same humidities."""
    kelvin = ZERO_CELSIUS + 10
    in_air = water.air_permeability(kelvin) * water.saturation_pressure(kelvin)
    vapour = float(in_air * material.vapour_openness(0.8) * (up_to - 0.5))
    return liquid_passed(material, up_to) + vapour


def _slices(cell: Cell) -> Array:
    """The labels as ``[depth, place on the face]``."""
    slices = np.moveaxis(cell.grid, thickness_axis(cell), 0)
    return slices.reshape(len(slices), -1)


def _layer_spans(cell: Cell) -> Iterator[tuple[float, float, str]]:
    """From where to where each layer reaches, and its name."""
    axis = thickness_axis(cell)
    depths, slices = cell.lines[axis], _slices(cell)
    areas = box_sizes(cell.lines, without=axis).ravel()
    only_phase = np.where(np.ptp(slices, axis=1) == 0, slices[:, 0].astype(int), -1)  # -1: mixed
    borders = [0, *np.flatnonzero(np.diff(only_phase)) + 1, len(only_phase)]
    is_outermost = True
    for first, last in itertools.pairwise(borders):
        start, end = float(depths[first]), float(depths[last])
        if only_phase[first] < 0 and is_outermost:
            is_outermost = False
            joints_at = _depth_of_first_joints(slices[first:last], depths[first:] - start, areas)
            if skin := SKIN * joints_at:
                yield start, start + skin, SKIN_NAME
                start += skin
        yield start, end, "masonry"


def _depth_of_first_joints(slices: Array, depths: Array, areas: Array) -> float:
    """The depth by which a quarter of the face has met another phase, or 0 if it never does."""
    has_met = np.logical_or.accumulate(slices != slices[0]) @ areas >= areas.sum() / 4
    return float(depths[has_met.argmax()])
