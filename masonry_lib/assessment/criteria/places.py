"""Where in a wall a criterion can look."""

from typing import NamedTuple

from ...materials.effective import AnyMaterial, timber_of
from ...materials.material import SENSITIVITIES, Material
from ...notes import Note, assumed, left_out
from ...walls.build_up import Wall
from ...walls.details.layout import INNER_FACES, Layout


class Places(NamedTuple):
    """``spans`` from one depth to another, in m, which for a plane are the same.

    The ``notes`` say what is not looked at, and why. In a detail they are ``subdomains`` and
    ``faces`` of its mesh instead.
    """

    spans: list[tuple[float, float]]
    notes: tuple[Note, ...] = ()
    subdomains: tuple[str, ...] = ()
    faces: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.spans or self.subdomains or self.faces)


def whole_wall(wall: Wall) -> Places:
    """From face to face."""
    return Places([(0.0, wall.thickness)])


def inner_face(wall: Wall) -> Places:
    """The plane towards the room."""
    return Places([(wall.thickness, wall.thickness)])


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
    leaf, _ = wall.inner_leaf
    roles = {one.layer.role for one in outside if one.start < leaf}
    if not roles & {"insulation", "cavity"}:
        return Places(spans)
    notes = [
        left_out(
            f"The masonry that counts begins {1000 * leaf:.0f} mm from outside. Outside it, mould "
            "is judged only from the insulation's inner face on."
        )
    ]
    if "masonry" in roles:
        words = 'If its inner leaf only lines an older wall, give that the role "lining".'
        notes.append(assumed(f"This is taken for a cavity wall between two leaves. {words}"))
    return Places(spans, tuple(notes))


def timber(wall: Wall) -> Places:
    """Each layer that has some."""
    found = [one for one in wall.placed if any(timber_of(m) for _, m in one.layer.parts)]
    return Places([(one.start, one.end) for one in found])


def sheltered_timber(wall: Wall) -> Places:
    """The same without the weather side, where all wood greys and no mould reaches the room."""
    sheltered_from = wall.insulated_to or wall.inner_leaf[0]
    return Places([(start, end) for start, end in timber(wall).spans if start >= sheltered_from])


def wood(wall: Wall) -> Places:
    """All timber, and the boards of wood fibre or the like that lie outside the masonry."""
    outside = [one for one in wall.placed if one.start < wall.masonry.start]
    boards = [one for one in outside if any(wood_of(m) for _, m in one.layer.parts)]
    return Places(timber(wall).spans + [(one.start, one.end) for one in boards])


def inner_faces_of(detail: Layout) -> Places:
    """All that the room's air touches, but for a window's frame."""
    return Places([], faces=detail.faces(INNER_FACES))


def linings_of(detail: Layout) -> Places:
    """All between the masonry and the room, on the wall or on a reveal."""
    return Places([], subdomains=tuple(k for k, piece in detail.pieces.items() if piece.inside))


def timber_in(detail: Layout) -> Places:
    """Each piece that has some."""
    found = (name for name, piece in detail.pieces.items() if timber_of(piece.material))
    return Places([], subdomains=tuple(found))


def wood_of(material: AnyMaterial) -> Material | None:
    """Its timber, or a phase that says that it is as sensitive to mould, as wood fibre does."""
    stated = (phase for _, phase in material.parts if phase.sensitivity in SENSITIVITIES[:2])
    return timber_of(material) or next(stated, None)
