"""A user's own section, such as one from Gmsh, as a detail."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem import Mesh

from ... import checks
from ...checks import Array
from ...materials.effective import AnyMaterial, timber_of
from ...materials.material import Material
from ...notes import Note, assumed, doubt, left_out
from ...transport.interfaces import Interface, Interfaces
from ...transport.meshes import regions
from ..roles import MASONRY_KINDS
from .detail import Detail
from .drawing import named
from .layout import OUTSIDE, ROOM, Layout, Piece

WIDEST = 25.0  # m: a larger section is taken to be in another unit
COARSE = 0.015  # m: the depth of the elements at the outer face from which rain is misjudged
NO_LEAK = doubt("The rain that leaks into the wall has no place in this section, and is left out.")

Names = str | Sequence[str]


@dataclass(frozen=True, eq=False, repr=False)
class OwnSection(Detail):
    """A plane ``mesh`` in m, as `read_mesh` gives it, in the ``case``'s weather and room.

    x should run through the wall, from outside. The section stays as it is drawn, whatever layers
    the case gets.

    materials
        {group of elements: a `Material`, or "masonry" for the wall's own}.
    outside, room
        The groups of edges that each air touches. Nothing crosses any other.
    new
        The groups that are proposed, and not there today.
    behind
        The groups that are judged as lying behind the insulation. By default these are all that do
        not touch the outside air, but for masonry, timber and air.
    length
        Of the plane wall that ψ is counted from, in m; by default that of the outer face.
    interfaces
        {(group, group): `Foil` or `Contact`}.
    """

    mesh: Mesh
    materials: Mapping[str, AnyMaterial | str]
    _: KW_ONLY
    outside: Names = OUTSIDE
    room: Names = ROOM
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
        regions(mesh, "materials", dict.fromkeys(self.materials, 0))  # type: ignore[arg-type]
        for key in ("new", "behind"):
            for group in _listed(getattr(self, key) or ()):
                checks.choice(key, group, self.materials)
        if np.intersect1d(self._faces[OUTSIDE], self._faces[ROOM]).size:
            raise ValueError("Some edges are both in the outside air and in the room's.")
        if self.length is not None:
            checks.length("length", self.length, 2 * WIDEST)

    @property
    def _faces(self) -> dict[str, Array]:
        edges, faces = self.mesh.boundaries, {}
        for air, groups in ((OUTSIDE, self.outside), (ROOM, self.room)):
            own = [edges[checks.choice(air, group, edges)] for group in _listed(groups) or [""]]
            faces[air] = np.unique(np.concatenate(own))
        return faces

    def _drawn(self) -> Layout:
        groups = {group: self.mesh.subdomains[group] for group in self.materials}
        mesh = named(self.mesh, {k: own for k, own in groups.items() if len(own)}, self._faces)
        outer = mesh.boundaries[OUTSIDE]
        masonry = [band for band in self.bands if band.piece.role == "masonry"] or self.bands
        main = max(masonry, key=lambda band: band.end - band.start).piece.material

        pieces = {}
        for group, elements in mesh.subdomains.items():
            given = self.materials[group]
            material = main if isinstance(given, str) else given
            role = "masonry" if isinstance(given, str) else _role_of(material)
            inside = (
                role in ("insulation", "lining") and not np.isin(mesh.f2t[0, outer], elements).any()
            )
            inside = inside if self.behind is None else group in _listed(self.behind)
            pieces[group] = Piece(material, role, group in _listed(self.new), inside)
        length = np.linalg.norm(np.diff(mesh.p[:, mesh.facets[:, outer]], axis=1), axis=0).sum()
        interfaces: dict[tuple[str, str], Interface] = dict(self.interfaces or {})
        return Layout(mesh, pieces, interfaces, float(self.length or length), is_upright=True)

    @property
    def words(self) -> str:
        pieces = self.layout.pieces.items()
        return "as drawn, with " + ", ".join(f"{k} of {one.material.name}" for k, one in pieces)

    @property
    def _grains(self) -> dict[str, tuple[int, ...]]:
        """Nothing tells which way a grain runs, so it is opened both ways."""
        materials = {group: piece.material for group, piece in self.layout.pieces.items()}
        return {k: (0, 1) for k, m in materials.items() if isinstance(m, Material) and timber_of(m)}

    @property
    def _assumptions(self) -> list[Note]:
        layout = self.layout
        behind = ", ".join(group for group, piece in layout.pieces.items() if piece.inside)
        unknown = ", ".join(k for k, one in layout.pieces.items() if one.material.kind == "unknown")
        notes = [
            *getattr(self.mesh, "notes", ()),
            assumed(
                "It stays as it is drawn, whatever layers the wall gets. ψ is what it loses beyond "
                f"{layout.length:.3g} m of that wall. Nothing crosses an edge that no air touches."
            ),
            assumed(f"These are judged as lying behind the insulation: {behind or 'none'}."),
        ]
        if unknown:
            notes.append(left_out(f"No decay is judged in {unknown}, whose kind is not stated."))
        if self._grains:
            notes.append(assumed("Its timber's grain is not known, so it is opened both ways."))
        if self.proposes and not self.existing:
            words = (
                "It is not shown as it is today. That needs new groups which each touch one air."
            )
            notes.append(left_out(words))
        if (depth := _depth_at_the_face(layout.mesh)) > COARSE:
            words = f"Its elements at the outer face are about {1000 * depth:.0f} mm deep"
            notes.append(doubt(f"{words}, which is coarse for rain. Check with halvings = 1."))
        return notes + [NO_LEAK] * bool(self.case.site.leak)

    @property
    def proposes(self) -> bool:
        return bool(self.new) or super().proposes

    @property
    def existing(self) -> Self | None:
        """What a new part covers then lies in the air that this part touches."""
        new, mesh, faces = _listed(self.new), self.mesh, self._faces
        old = {k: mesh.subdomains[k] for k in self.materials if k not in new}
        if not self.proposes:
            return self
        if not new or not old or not (today := super().existing):
            return None
        is_old = np.isin(np.arange(mesh.nelements), np.concatenate(list(old.values())))
        part, inner = _parts(mesh, ~is_old), np.flatnonzero(mesh.f2t[1] >= 0)
        covered = inner[is_old[mesh.f2t[:, inner]].sum(axis=0) == 1]
        cover = part[mesh.f2t[:, covered]].max(axis=0)
        touches = {air: np.isin(cover, part[mesh.f2t[0, own]]) for air, own in faces.items()}
        if (touches[OUTSIDE] == touches[ROOM]).any():
            return None
        faces = {air: np.append(own, covered[touches[air]]) for air, own in faces.items()}
        return replace(
            today,
            mesh=named(mesh, old, faces),
            materials={group: self.materials[group] for group in old},
            outside=OUTSIDE,
            room=ROOM,
            new=(),
            behind=self.behind and [group for group in _listed(self.behind) if group in old],
            interfaces={
                k: v for k, v in (self.interfaces or {}).items() if set(k) <= set(old) and not v.new
            },
        )


own_section = OwnSection


def _listed(names: Names) -> list[str]:
    return list(names) if isinstance(names, list | tuple) else [str(names)]


def _role_of(material: AnyMaterial) -> str:
    roles = {"timber": "joist", "air": "cavity", "insulation": "insulation"}
    is_masonry = material.kind in (*MASONRY_KINDS, "masonry")
    return "masonry" if is_masonry else roles.get(material.kind, "lining")


def _parts(mesh: Mesh, is_chosen: Array) -> Array:
    """For each chosen element, a number that it shares with those that it joins; else -1."""
    pairs = mesh.f2t[:, (mesh.f2t[1] >= 0) & is_chosen[mesh.f2t].all(axis=0)]
    joined = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (mesh.nelements,) * 2)
    return np.where(is_chosen, connected_components(joined, directed=False)[1], -1)


def _depth_at_the_face(mesh: Mesh) -> float:
    """The median of how far the elements at the outer face reach in from it, in m."""
    outer = mesh.boundaries[OUTSIDE]
    first, second = mesh.p[:, mesh.facets[:, outer]].transpose(1, 0, 2)
    (x, y), corners = second - first, mesh.p[:, mesh.t[:, mesh.f2t[0, outer]]] - first[:, None]
    return float(np.median(np.abs(x * corners[1] - y * corners[0]).max(axis=0) / np.hypot(x, y)))
