"""A user's own section, such as one from Gmsh, as a detail."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np
from skfem import Mesh

from ... import checks
from ...cells import meshing
from ...checks import Array
from ...materials.effective import AnyMaterial, timber_of
from ...materials.material import Material
from ...notes import Note, assumed, doubt, left_out
from ...transport.interfaces import Interfaces, split_at_interfaces
from ...transport.meshes import facet_midpoints
from ..regions import Region
from ..repellent import Repellent
from ..roles import INSULATES, MASONRY_KINDS
from ..section import Section, point_words
from .detail import Detail
from .drawing import OUTSIDE, ROOM, detail_section, restrict_mesh
from .inspection import (
    connected_parts,
    edge_lengths,
    element_depth,
    find_stranded_part,
    unnamed_edges,
)

SEALED = "sealed"
WIDEST = 25.0  # m: a larger section is taken to be in another unit
COARSE = 0.015  # m: the depth of the elements at the outer face from which rain is misjudged
NO_LEAK = doubt("The rain that leaks into the wall has no place in this section, and is left out.")

Names = str | Sequence[str]


@dataclass(frozen=True, eq=False, repr=False)
class OwnSection(Detail):
    """A section that you have drawn yourself, in the weather and the room of a case.

    The section stays as it is drawn, whatever layers the case gets. Give it to `assess`, or list it
    in a case's ``details``.

    Parameters
    ----------
    case : Case
        The plane wall that the section is compared with, its site and its room.
    mesh : skfem.Mesh
        A plane mesh with named groups of elements and of edges, as `read_mesh` gives it. Its x
        should run through the wall from the outside in. [m]
    materials : dict
        The material of each group of elements, by the group's name. The word "masonry" stands for
        the material of the wall's innermost masonry.
    outside, room : str or list of str
        The groups of edges that the outside air and the room's air touch.
    sealed : str or list of str
        The groups of edges that nothing crosses. A cut along the drawing's border needs no group.
        Any other edge without a group makes the verdict incomplete.
    new : str or list of str
        The groups of elements that are proposed, and not there today.
    behind : str or list of str, optional
        The groups of elements that are judged as lying behind the insulation. None takes every
        group that is not masonry, timber or air, and that does not touch the outside air.
    length : float, optional
        The length of plane wall whose heat loss is subtracted to give ψ. None takes the length of
        the section's outer face. [m]
    interfaces : dict, optional
        A `Foil` or a `Contact` between two groups of elements, by the pair of their names.
    name : str
        The name that tells this detail from the case's other details.
    halvings : int
        How many times the elements are halved, from 0 to 3. Use it to check the mesh.
    """

    mesh: Mesh
    materials: Mapping[str, AnyMaterial | str]
    _: KW_ONLY
    outside: Names = OUTSIDE
    room: Names = ROOM
    sealed: Names = ()
    new: Names = ()
    behind: Names | None = None
    length: float | None = None
    interfaces: Interfaces | None = None
    name: str = "own section"

    def __post_init__(self) -> None:
        super().__post_init__()
        mesh = self.mesh
        if not isinstance(mesh, Mesh) or mesh.dim() != 2:
            raise ValueError('mesh must be a plane section, as read_mesh("section.msh") gives it.')
        if (extent := np.ptp(mesh.p, axis=1).max()) > WIDEST:
            raise ValueError(f'The section measures {extent:g} m. If it is in mm, give unit="mm".')
        if (depth := np.ptp(mesh.p[0])) < self.case.wall.thickness / 4:
            raise ValueError(
                f"The section measures {depth:g} m along x, but the wall is "
                f"{self.case.wall.thickness:g} m thick. Check the unit of its file."
            )
        if not mesh.subdomains or not mesh.boundaries:
            raise ValueError(
                "The mesh needs named groups: of elements for the materials, and of edges for the "
                "outside and the room. In Gmsh these are physical surfaces and curves."
            )
        if not isinstance(self.materials, Mapping):
            raise ValueError('materials must be like {"brick": "masonry", "beam": oak}.')
        for group, material in self.materials.items():
            checks.choice("A key of materials", group, mesh.subdomains)
            if not isinstance(material, AnyMaterial) and material != "masonry":
                raise ValueError(f'materials[{group!r}] must be a Material, or "masonry".')
        filled = np.concatenate([[], *(mesh.subdomains[group] for group in self.materials)])
        for group, elements in mesh.subdomains.items():
            if not np.isin(elements, filled).all():
                raise ValueError(f"materials has none for the group {group!r}.")
        meshing.regions(mesh, "materials", dict.fromkeys(self.materials, 0))  # type: ignore[arg-type]
        for key in ("new", "behind"):
            for group in _listed(getattr(self, key) or ()):
                checks.choice(key, group, self.materials)
        if np.bincount(np.concatenate(list(self._faces.values()))).max() > 1:
            raise ValueError("Some edges are in more than one of outside, room and sealed.")
        point = find_stranded_part(mesh, self._faces[OUTSIDE], self._faces[ROOM])
        if point is not None:
            raise ValueError(
                f"The part of the section around {point_words(point)} does not join the outside to "
                "the room. Its surfaces must share their edges: in Gmsh, use BooleanFragments."
            )
        split_at_interfaces(mesh, self.interfaces or {})  # which refuses any that has no place
        if self.length is not None:
            checks.length("length", self.length, 2 * WIDEST)

    @property
    def _faces(self) -> dict[str, Array]:
        edges, faces = self.mesh.boundaries, {}
        for key, groups in ((OUTSIDE, self.outside), (ROOM, self.room), (SEALED, self.sealed)):
            names = _listed(groups)
            if not set(names) <= set(edges) or not (names or key == SEALED):
                known = ", ".join(map(repr, edges))
                raise ValueError(f"{key} = {groups!r} must name groups of edges, of {known}.")
            faces[key] = np.unique(np.concatenate([np.zeros(0, int), *map(edges.get, names)]))
        return faces

    def _build_section(self) -> Section:
        groups = {group: self.mesh.subdomains[group] for group in self.materials}
        groups = {group: elements for group, elements in groups.items() if len(elements)}
        mesh = restrict_mesh(self.mesh, groups, {air: self._faces[air] for air in (OUTSIDE, ROOM)})
        outer, regions = mesh.boundaries[OUTSIDE], {}
        for group, elements in mesh.subdomains.items():
            given = self.materials[group]
            material = self._innermost_masonry.material if isinstance(given, str) else given
            role = "masonry" if isinstance(given, str) else _role_of(material)
            if self.behind is None:
                is_exposed = np.isin(mesh.f2t[0, outer], elements).any()
                inside = role in ("insulation", "lining") and not is_exposed
            else:
                inside = group in _listed(self.behind)
            regions[group] = Region(material, role, group in _listed(self.new), inside)
        length = float(self.length or edge_lengths(mesh, outer).sum())
        return replace(
            detail_section(self._plane, mesh, regions, length),
            interfaces=dict(self.interfaces or {}),
            is_upright=True,
            defects=self._find_defects(list(regions.values())),
        )

    def _find_defects(self, drawn: list[Region]) -> tuple[str, ...]:
        defects, edges = [], unnamed_edges(self.mesh, np.concatenate(list(self._faces.values())))
        if edges.size:
            length = edge_lengths(self.mesh, edges).sum()
            point = facet_midpoints(self.mesh, edges)[:, 0]
            defects.append(
                f"{length:.3g} m of the section's edges, as at {point_words(point)}, are in none "
                "of the groups outside, room and sealed"
            )
        layers, linings = self._plane.regions.values(), [part for part in drawn if part.inside]
        is_insulated = any(layer.inside and layer.role == "insulation" for layer in layers)
        is_drawn = any(lining.new or lining.material.chi(0.0) < INSULATES for lining in linings)
        if is_insulated and not is_drawn:
            defects.append("the wall has inside insulation, and the section has none")
        return tuple(defects)

    @property
    def words(self) -> str:
        """A short description of the section, with the material of each group."""
        groups = (f"{k} of {region.material.name}" for k, region in self.section.regions.items())
        return "as drawn, with " + ", ".join(groups)

    @property
    def _grain_axes(self) -> dict[str, tuple[int, ...]]:
        """Nothing tells which way a grain runs, so it is opened both ways."""
        return {
            group: (0, 1)
            for group, region in self.section.regions.items()
            if isinstance(region.material, Material) and timber_of(region.material)
        }

    @property
    def _assumptions(self) -> list[Note]:
        section, regions = self.section, self.section.regions.items()
        behind = ", ".join(group for group, region in regions if region.inside)
        unknown = ", ".join(group for group, region in regions if region.material.kind == "unknown")
        notes = [
            *getattr(self.mesh, "notes", ()),
            assumed(
                "It stays as it is drawn, whatever layers the wall gets. ψ is what it loses beyond "
                f"{section.area:.3g} m of that wall. Nothing crosses the drawing's border "
                "where no air is named."
            ),
            assumed(f"These are judged as lying behind the insulation: {behind or 'none'}."),
        ]
        if "masonry" in self.materials.values():
            name = self._innermost_masonry.material.name
            notes.append(assumed(f'"masonry" is the wall\'s innermost: {name}.'))
        mean_x = {k: facet_midpoints(self.mesh, self._faces[k])[0].mean() for k in (OUTSIDE, ROOM)}
        if mean_x[OUTSIDE] > mean_x[ROOM]:
            notes.append(doubt("Its room lies at a lower x than its outside. Are they swapped?"))
        if self._plane.interfaces and not self.interfaces:
            notes.append(doubt("The wall has a foil or a contact, and this section has none."))
        if any(isinstance(layer, Repellent) for layer in self.case.wall.layers):
            notes.append(left_out("The wall's repellent is left out in this section."))
        if unknown:
            notes.append(left_out(f"No decay is judged in {unknown}, whose kind is not stated."))
        if self._grain_axes:
            notes.append(assumed("Its timber's grain is not known, so it is opened both ways."))
        if self.has_new_parts and not self.existing:
            words = (
                "It is not shown as it is today. That needs new groups which each touch one air."
            )
            notes.append(left_out(words))
        if (depth := element_depth(section.mesh, section.mesh.boundaries[OUTSIDE])) > COARSE:
            words = f"Its elements at the outer face are about {1000 * depth:.0f} mm deep"
            notes.append(doubt(f"{words}, which is coarse for rain. Check with halvings = 1."))
        return [*notes, NO_LEAK] if self.case.site.leak else notes

    @property
    def has_new_parts(self) -> bool:
        """Whether any group of the section, or any layer of the wall, is new."""
        return bool(self.new) or super().has_new_parts

    @property
    def existing(self) -> Self | None:
        """The section without its new groups, or None if that section cannot be derived.

        A surface that a new group covered is then exposed to the air which that group touches.
        """
        new, mesh, faces = _listed(self.new), self.mesh, self._faces
        old = {k: mesh.subdomains[k] for k in self.materials if k not in new}
        if not self.has_new_parts:
            return self
        if not new or not old or not (today := super().existing):
            return None
        is_old = np.isin(np.arange(mesh.nelements), np.concatenate(list(old.values())))
        part, inner = connected_parts(mesh, ~is_old), np.flatnonzero(mesh.f2t[1] >= 0)
        covered = inner[is_old[mesh.f2t[:, inner]].sum(axis=0) == 1]
        cover = part[mesh.f2t[:, covered]].max(axis=0)
        touches = {air: np.isin(cover, part[mesh.f2t[0, faces[air]]]) for air in (OUTSIDE, ROOM)}
        if (touches[OUTSIDE] == touches[ROOM]).any():
            return None
        faces |= {air: np.append(faces[air], covered[touches[air]]) for air in touches}
        return replace(
            today,
            mesh=restrict_mesh(mesh, old, faces),
            materials={group: self.materials[group] for group in old},
            outside=OUTSIDE,
            room=ROOM,
            sealed=SEALED,
            new=(),
            behind=self.behind and [group for group in _listed(self.behind) if group in old],
            interfaces={
                pair: interface
                for pair, interface in (self.interfaces or {}).items()
                if set(pair) <= set(old) and not interface.new
            },
        )


own_section = OwnSection


def _listed(names: Names) -> list[str]:
    return list(names) if isinstance(names, list | tuple) else [str(names)]


def _role_of(material: AnyMaterial) -> str:
    roles = {"timber": "joist", "air": "cavity", "insulation": "insulation"}
    is_masonry = material.kind in (*MASONRY_KINDS, "masonry")
    return "masonry" if is_masonry else roles.get(material.kind, "lining")
