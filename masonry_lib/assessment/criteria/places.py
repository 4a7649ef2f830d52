"""Where a criterion can look. Each function takes the section of a plane wall or of a detail."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...materials.effective import AnyMaterial, timber_of
from ...materials.material import SENSITIVITIES, Material
from ...notes import Note, assumed, left_out
from ...walls.regions import NEAR, SLIVER, Region
from ...walls.section import Section


@dataclass(frozen=True)
class Places:
    """Some parts of a section. Without any, a criterion gets no row."""

    spans: Sequence[tuple[float, float]] = ()  # from one depth to another, in m
    notes: Sequence[Note] = ()  # what is not looked at, and why
    regions: Sequence[str] = ()
    faces: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.spans or self.regions or self.faces)


def regions_where(section: Section, is_chosen: Callable[[Region], object]) -> Places:
    """The regions that meet a condition."""
    return Places(regions=[name for name, region in section.regions.items() if is_chosen(region)])


def plane_wall(section: Section) -> Places:
    """All of a plane wall, and nothing of a detail."""
    return regions_where(section, lambda _: section.is_plane)


def inner_face(section: Section) -> Places:
    """All that the room's air touches, except for a window's frame."""
    return Places(faces=section.inner_faces)


def behind_the_insulation(section: Section) -> Places:
    """All from the masonry to the room. In a plane wall, also the back of outside insulation."""
    linings = regions_where(section, lambda region: region.inside and region.material is not SLIVER)
    if not section.is_plane:
        return linings
    outer_layers, (leaf, _) = section.wall.outer_layers, section.wall.inner_leaf
    planes = [(end, end) for layer, _, end in outer_layers if layer.role == "insulation"]
    roles = {layer.role for layer, start, _ in outer_layers if start < leaf}
    notes = []
    if not planes and not linings:
        words = "Nothing is judged behind insulation or a lining, as no layer counts as one."
        notes.append(left_out(words))
    elif roles & {"insulation", "cavity"}:
        words = f"The masonry that counts begins {1000 * leaf:.0f} mm from outside. Outside it, "
        notes.append(left_out(f"{words}mould is judged only from the insulation's inner face on."))
        if "masonry" in roles:
            words = 'If its inner leaf only lines an older wall, give that the role "lining".'
            notes.append(assumed(f"This is taken for a cavity wall between two leaves. {words}"))
    return Places(planes, notes, linings.regions)


def timber(section: Section) -> Places:
    """Each region that has some."""
    return regions_where(section, lambda region: timber_of(region.material))


def sheltered_timber(section: Section) -> Places:
    """The same without a plane wall's weather side, where wood greys and no mould gets indoors."""
    sheltered_from = section.wall.insulated_to or section.wall.inner_leaf[0]

    def is_sheltered_timber(region: Region) -> bool:
        is_sheltered = not section.is_plane or region.start > sheltered_from - NEAR
        return is_sheltered and bool(timber_of(region.material))

    return regions_where(section, is_sheltered_timber)


def wood(section: Section) -> Places:
    """All timber, and any boards of wood fibre or the like outside a plane wall's masonry."""
    masonry_start = section.wall.masonry.start

    def is_wood(region: Region) -> bool:
        is_outside = section.is_plane and region.start < masonry_start - NEAR
        return bool(wood_of(region.material) if is_outside else timber_of(region.material))

    return regions_where(section, is_wood)


def wood_of(material: AnyMaterial) -> Material | None:
    """Its timber, or a phase that says that it is as sensitive to mould, as wood fibre does."""
    stated = (phase for _, phase in material.parts if phase.sensitivity in SENSITIVITIES[:2])
    return timber_of(material) or next(stated, None)
