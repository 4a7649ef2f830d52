"""Where in a wall a criterion can look."""

from typing import NamedTuple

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


def behind_the_insulation(wall: Wall) -> Places:
    """Each insulating layer's face towards the masonry."""
    masonry = wall.masonry
    insulation = [one for one in wall.placed if one.layer.role == "insulation"]
    if not insulation:
        note = left_out("Nothing is judged behind insulation, as no layer counts as one.")
        return Places([], (note,))
    depths = [one.end if one.start < masonry.start else one.start for one in insulation]
    leaves = [one.start for one in wall.placed if one.layer.role == "masonry"]
    notes = []
    if any(min(leaves, default=0) < one.start < max(leaves, default=0) for one in insulation):
        notes.append(
            assumed(
                "Insulation lies between two leaves of masonry. It is judged only on its face "
                f"towards the leaf that begins {1000 * masonry.start:.0f} mm from outside."
            )
        )
    return Places([(depth, depth) for depth in depths], tuple(notes))
