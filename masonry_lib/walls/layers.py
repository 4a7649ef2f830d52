"""The layers of a wall that have a thickness: of one material, or of blocks and joints."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from .. import checks
from ..cells.cell import Cell, as_cell
from ..cells.meshing import Meshing
from ..cells.through import thickness_axis
from ..homogenization.layers import masonry_layers
from ..homogenization.phases import cell_materials
from ..materials.effective import AnyMaterial, EffectiveMaterial
from ..materials.material import Material
from ..notes import Note, warnings_suppressed
from ..transport.interfaces import Interface
from .repellent import Repellent
from .roles import ROLES

THICKEST = 50.0  # m

Pair = tuple[AnyMaterial, float]


@dataclass(frozen=True, repr=False)
class Layer:
    """A layer of a wall that consists of one material.

    Parameters
    ----------
    material : Material or EffectiveMaterial
        What the layer is made of.
    thickness : float
        Its size through the wall. [m]
    role : str, optional
        What the layer is there for, which tells a verdict where to look: "masonry", "insulation",
        "cavity", "render", "facing" (a layer outside the masonry that is thicker than a render) or
        "lining" (any other layer inside the masonry). With None, a `Wall` finds the role from the
        material's kind and the layer's place.
    new : bool
        Whether the layer is proposed, and not there today.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> ml.Layer(ml.CATALOGUE["wood fibre board"], 0.06, new=True)
    <60 mm of wood fibre board, new>
    """

    material: AnyMaterial
    thickness: float
    role: str | None = None
    new: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.material, AnyMaterial):
            hint = " Take it from CATALOGUE." if isinstance(self.material, str) else ""
            raise ValueError(f"{self.material!r} is not a Material, such as SANDSTONE.{hint}")
        checks.length(f"thickness of {self.name}", self.thickness, THICKEST)
        _check_role_and_new(self)

    @property
    def name(self) -> str:
        """The name of its material."""
        return self.material.name

    @property
    def kind(self) -> str:
        """The kind of its material, such as "brick" or "insulation"."""
        return self.material.kind

    @property
    def parts(self) -> list[tuple[float, AnyMaterial]]:
        """Its materials, as pairs of the share of the volume [-] and the material."""
        return [(1.0, self.material)]

    def pieces(self, progress: bool = True) -> list["Layer"]:
        """The layers that stand for it in a run. Unlike `Masonry`, it stands for itself."""
        return [self]

    def __repr__(self) -> str:
        return f"<{in_a_line(self)}>"


@dataclass
class _Homogenized:
    """The ``layers`` of a cell and its phases, once computed. Copies of a `Masonry` share them."""

    cell: Cell
    phases: Mapping[str, Material]
    layers: list[Pair] = field(default_factory=list)

    def is_of(self, masonry: "Masonry") -> bool:
        """The materials must be the very same, since equal ones may differ in their kind."""
        if self.cell is not masonry.cell or self.phases.keys() != masonry.phases.keys():
            return False
        return all(self.phases[name] is material for name, material in masonry.phases.items())


@dataclass(frozen=True, eq=False, repr=False)
class Masonry:
    """A layer of a wall that consists of blocks and joints.

    Parameters
    ----------
    cell : Cell
        The masonry through its whole thickness: a `brickwork`, voxels with z through the wall, or a
        plane section with x through the wall.
    phases : dict
        The `Material` of each phase of the cell, by the phase's name.
    role : str, optional
        One of the roles of a `Layer`. With None, a `Wall` finds the role.
    new : bool
        Whether the masonry is proposed, and not there today.
    meshed : bool
        Whether a run meshes every block and joint. If not, the homogenized layers of
        `masonry_layers` stand for the masonry.
    meshing : Meshing, optional
        How finely blocks and joints are divided. It needs ``meshed=True``. None takes a default for
        the cell's dimension.
    notes : tuple of Note
        What was assumed in finding the cell.
    """

    cell: Cell
    phases: Mapping[str, Material]
    _: KW_ONLY
    role: str | None = None
    new: bool = False
    meshed: bool = False
    meshing: Meshing | None = None
    notes: tuple[Note, ...] = ()
    _cache: _Homogenized | None = None

    kind = "masonry"

    def __post_init__(self) -> None:
        cell_materials(as_cell(self.cell), self.phases)
        if self.meshing is not None and not self.meshed:
            raise ValueError("meshing is for masonry with meshed=True.")
        _check_role_and_new(self)
        object.__setattr__(self, "phases", dict(self.phases))
        if not self._cache or not self._cache.is_of(self):
            object.__setattr__(self, "_cache", _Homogenized(self.cell, self.phases))

    @property
    def name(self) -> str:
        """The names of its materials, as in "sandstone in mortar"."""
        return " in ".join(material.name for _, material in self.parts if material.kind != "air")

    @property
    def thickness(self) -> float:
        """The size of its cell through the wall. [m]"""
        return self.cell.size[thickness_axis(self.cell)]

    @property
    def parts(self) -> list[tuple[float, AnyMaterial]]:
        """Its materials, as pairs of the share of the volume [-] and the material."""
        materials = cell_materials(self.cell, self.phases)
        return list(zip(self.cell.fractions.values(), materials, strict=True))

    def pieces(self, progress: bool = True) -> Sequence["Layer | Masonry"]:
        """The homogenized layers that stand for it in a run, or itself if it is meshed.

        The first call computes their tables, with a bar if ``progress``. Later calls reuse them.
        """
        if self.meshed:
            return [self]
        assert self._cache
        if not self._cache.layers:
            self._cache.layers = masonry_layers(self.cell, self.phases, progress=progress)
        return [Layer(*pair, self.role, self.new) for pair in self._cache.layers]

    def without_doubts(self) -> "Masonry":
        """Internal: a copy whose layers are trusted, and leave no verdict incomplete."""
        with warnings_suppressed():
            layers = masonry_layers(self.cell, self.phases, progress=False)
        for index, (material, thickness) in enumerate(layers):
            if isinstance(material, EffectiveMaterial):
                layers[index] = replace(material, doubts=()), thickness
        return replace(self, _cache=_Homogenized(self.cell, self.phases, layers))

    def __repr__(self) -> str:
        return f"<{in_a_line(self)}>"


Solid = Layer | Masonry
Thin = Interface | Repellent  # the entries of a wall that have no thickness
Layers = Sequence[Solid | Pair | Thin]


def as_layer(entry: Solid | Pair | Thin) -> Solid | Thin:
    """An entry of a list of layers, in which a bare pair becomes a `Layer`."""
    if isinstance(entry, Solid | Thin):
        return entry
    checks.pair("A layer", entry, "(material, thickness in m). Or give a Layer, Masonry or Foil")
    return Layer(*entry)


def in_a_line(layer: Solid | Thin) -> str:
    """Describe an entry of a wall's layers, as in "60 mm of wood fibre board: insulation, new"."""
    if isinstance(layer, Thin):
        words = layer.words
    else:
        role = f": {layer.role}" if layer.role else ""
        words = f"{1000 * layer.thickness:.4g} mm of {layer.name}{role}"
    return f"{words}, new" if layer.new else words


def _check_role_and_new(layer: Solid) -> None:
    if layer.role is not None:
        checks.choice("role", layer.role, ROLES)
    checks.choice("new", layer.new, (False, True))
