"""Where in a wall a criterion can look."""

from typing import NamedTuple

from ...materials.effective import AnyMaterial
from ...notes import Note, assumed, left_out
from ...walls.build_up import Wall


class Places(NamedTuple):
    """``spans`` from one depth to another, in m, which for a plane are the same.

    The ``notes`` say what is not looked at, and why.
    """

    spans: list[tuple[float, float]]
    notes: tuple[Note, ...] = ()


def whole_wall(wall: Wall) -> Places:
    """From face to face."""
    return Places([(0.0, wall.thickness)])


def inner_face(wall: Wall) -> Places:
    """The plane towards the room."""
    return Places([(wall.thickness, wall.thickness)])


def inner_leaf(wall: Wall) -> tuple[float, float]:
    """From where to where the innermost masonry runs unbroken, in m."""
    start, end = wall.masonry.start, wall.masonry.end
    for one in reversed(wall.placed):
        if one.end == start and one.layer.role == "masonry":
            start = one.start
    return start, end


def behind_the_insulation(wall: Wall) -> Places:
    """Every plane from the masonry to the room, and the inner face of any insulation outside it."""
    masonry, placed = wall.masonry, wall.placed
    outside = [one for one in placed if one.start < masonry.start]
    spans = [(one.end, one.end) for one in outside if one.layer.role == "insulation"]
    if placed[-1].start > masonry.start:
        spans.append((masonry.end, wall.thickness))
    if not spans:
        words = "Nothing is judged behind insulation or a lining, as no layer counts as one."
        return Places([], (left_out(words),))
    leaf, _ = inner_leaf(wall)
    roles = {one.layer.role for one in outside if one.start < leaf}
    if "masonry" not in roles or not roles & {"insulation", "cavity"}:
        return Places(spans)
    note = assumed(
        "This is taken for a cavity wall between two leaves, so the back of the outer leaf may be "
        f"wet, and is not judged for mould. If the leaf at {1000 * leaf:.0f} mm from outside only "
        'lines the wall, give it the role "lining".'
    )
    return Places(spans, (note,))


def timber(wall: Wall) -> Places:
    """Each layer that has some, wherever it lies."""
    return Places(
        [
            (one.start, one.end)
            for one in wall.placed
            if any(has_timber(material) for _, material in one.layer.parts)
        ]
    )


def has_timber(material: AnyMaterial) -> bool:
    """Whether it is timber, or masonry with some in it."""
    return any(phase.kind == "timber" for _, phase in material.parts)
