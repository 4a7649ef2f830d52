"""Where rain that gets behind a wall's face is released."""

import math

from .build_up import Wall, undivided

DEEPEST, THICKNESS = 0.1, 0.01  # m
ZONE = "leaky"


def usual_depth(wall: Wall) -> float:
    """Behind outside insulation or a render; in bare masonry, a third of its first layer in.

    Where a cavity begins there, the water crosses it.
    """
    depth = _behind_the_face(wall)
    for layer, start, end in wall.placed[:-1]:
        if layer.role == "cavity" and math.isclose(start, depth):
            depth = end
    return depth


def _behind_the_face(wall: Wall) -> float:
    if wall.insulated_to:
        return wall.insulated_to
    first = undivided([one.layer for one in wall.placed])[0]
    is_alone = first > wall.thickness - 1e-9
    return first if first <= DEEPEST and not is_alone else min(first / 3, DEEPEST)


def cut_out(thickness: float, depth: float) -> tuple[float, float, float]:
    """A layer's parts before, within and behind a leak from ``depth`` on. The middle is never 0."""
    before = depth if depth > 1e-6 else 0.0
    leaky = thickness - before if thickness - before < 2 * THICKNESS else THICKNESS
    return before, leaky, thickness - before - leaky
