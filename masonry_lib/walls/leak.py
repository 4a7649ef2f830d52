"""Where rain that gets behind a wall's face is released."""

from .build_up import Wall

DEEPEST, THICKNESS = 0.1, 0.01  # m


def usual_depth(wall: Wall) -> float:
    """Behind outside insulation or a render; in bare masonry, a third of its first layer in."""
    first, *others = wall.placed
    if wall.insulated_to:
        return wall.insulated_to
    return first.end if others and first.end <= DEEPEST else min(first.end / 3, DEEPEST)


def cut_out(thickness: float, depth: float) -> tuple[float, float, float]:
    """A layer's parts before, within and behind a leak from ``depth`` on. The middle is never 0."""
    before = depth if depth > 1e-6 else 0.0
    leaky = thickness - before if thickness - before < 2 * THICKNESS else THICKNESS
    return before, leaky, thickness - before - leaky
