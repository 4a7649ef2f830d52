"""A wall as it is built up: layers from the outside in, each with its role."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np

from .. import checks
from ..cells.cell import Cell, as_cell
from ..cells.meshing import Meshing
from ..cells.through import through
from ..homogenization.layers import masonry_layers
from ..homogenization.phases import cell_materials
from ..materials.effective import AnyMaterial, dry_conductivity
from ..materials.material import Material
from ..notes import Note, Unstated, unique_notes
from ..result import replaced
from ..summary import Summary
from ..transport.interfaces import Foil, Interface
from .repellent import Repellent
from .roles import ROLES, Facts, roles_of

THICKEST = 50.0  # m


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
            hint = " Take it from CATALOGUE." * isinstance(self.material, str)
            raise ValueError(f"{self.material!r} is not a Material, such as SANDSTONE.{hint}")
        checks.length(f"thickness of {self.name}", self.thickness, THICKEST)
        _check_marks(self)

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
        """List the layers that stand for this one in a run, as `Masonry` does.

        Parameters
        ----------
        progress : bool
            Ignored, because a plain layer needs no calculation.

        Returns
        -------
        list of Layer
            Only the layer itself.
        """
        return [self]

    def __repr__(self) -> str:
        return f"<{in_a_line(self)}>"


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
    _tabulated: list[tuple[AnyMaterial, float]] = field(default_factory=list, init=False)

    kind = "masonry"

    def __post_init__(self) -> None:
        cell_materials(as_cell(self.cell), self.phases)
        object.__setattr__(self, "phases", dict(self.phases))
        if self.meshing is not None and not self.meshed:
            raise ValueError("meshing is for masonry with meshed=True.")
        _check_marks(self)

    @property
    def name(self) -> str:
        """The names of its materials, as in "sandstone in mortar"."""
        return " in ".join(material.name for _, material in self.parts if material.kind != "air")

    @property
    def thickness(self) -> float:
        """The size of its cell through the wall. [m]"""
        return self.cell.size[through(self.cell)]

    @property
    def parts(self) -> list[tuple[float, AnyMaterial]]:
        """Its materials, as pairs of the share of the volume [-] and the material."""
        materials = cell_materials(self.cell, self.phases)
        return list(zip(self.cell.fractions.values(), materials, strict=True))

    def pieces(self, progress: bool = True) -> Sequence["Layer | Masonry"]:
        """List the layers that stand for the masonry in a run.

        The first call computes their tables of properties, and later calls reuse the tables.

        Parameters
        ----------
        progress : bool
            Whether to show a progress bar while the tables are computed.

        Returns
        -------
        list of Layer or Masonry
            The homogenized layers from the outside in. Meshed masonry gives only itself.
        """
        if self.meshed:
            return [self]
        if not self._tabulated:
            self._tabulated.extend(masonry_layers(self.cell, self.phases, progress=progress))
        return [Layer(*piece, self.role, self.new) for piece in self._tabulated]

    def __repr__(self) -> str:
        return f"<{in_a_line(self)}>"


Solid = Layer | Masonry
Pair = tuple[AnyMaterial, float]
Thin = Interface | Repellent  # the entries that have no thickness
Layers = Sequence[Solid | Pair | Thin]


class Placed(NamedTuple):
    """A layer between two depths from the outer face, in m."""

    layer: Solid
    start: float
    end: float


@dataclass(frozen=True, init=False, repr=False)
class Wall(Summary):
    """The layers of a wall from the outside in, each with its role.

    A layer without a role gets one from its material's kind and its place. Layers are numbered from
    1. A `Foil`, a `Contact` and a `Repellent` have no thickness, and get no number.

    Parameters
    ----------
    layers : list
        The entries, outermost first, with thicknesses in [m]. Each is one of these:

        - A `Layer`, an `AirLayer` or a `Masonry`.
        - A pair of a material and a thickness. The role of such a pair is always guessed.
        - A `Foil`, which may stand anywhere. Outside, it lets rain in unless it is ``rainproof``.
        - A `Contact`, which stands between two layers.
        - A `Repellent`, which stands before the layers that it treats.
    insulation : list of int, optional
        The numbers of all layers that insulate. With None, the layers' roles, kinds and
        conductivities decide.

    Attributes
    ----------
    guesses : tuple of Note
        A note for each role that was guessed from a layer's weight or conductivity, and not taken
        from its material's kind.
    """

    layers: tuple[Solid | Thin, ...]
    guesses: tuple[Note, ...] = field(init=False, compare=False)

    def __init__(self, layers: Layers, insulation: Sequence[int] | None = None) -> None:
        if not isinstance(layers, Iterable) or isinstance(layers, str | Mapping):
            raise ValueError("layers must be a list, such as [Layer(brick, 0.38)].")
        given = list(layers)
        entries = [as_layer(one) for one in given]
        solids = {k: one for k, one in enumerate(entries) if isinstance(one, Solid)}
        if not solids:
            raise ValueError("layers must list at least one Layer or (material, thickness in m).")
        if any(isinstance(one, Repellent) for one in entries[max(solids) :]):
            raise ValueError("A Repellent must stand before the layer that it treats: outside it.")
        numbers = None if insulation is None else np.atleast_1d(insulation)
        whole = undivided(list(solids.values()))
        roles, guesses = roles_of(
            [
                _facts(one, thickness, is_bare=one is not given[k])
                for (k, one), thickness in zip(solids.items(), whole, strict=True)
            ],
            None if numbers is None else [_index(number, len(solids)) for number in numbers],
        )
        for (k, solid), role in zip(solids.items(), roles, strict=True):
            entries[k] = replaced(solid, role=role)  # `replace` would tabulate masonry again
        vars(self).update(layers=tuple(entries), guesses=tuple(guesses))

    @property
    def solids(self) -> list[Solid]:
        """The layers that have a thickness."""
        return [layer for layer in self.layers if isinstance(layer, Solid)]

    @property
    def thickness(self) -> float:
        """The distance from the outer face to the inner face. [m]"""
        return sum(layer.thickness for layer in self.solids)

    @property
    def is_rainproof(self) -> bool:
        """Whether a foil on its outer face keeps all rain out."""
        return any(isinstance(layer, Foil) and layer.rainproof for layer in self._on_the_face)

    @property
    def repellent(self) -> Repellent | None:
        """The treatment of its outer face, if it has one."""
        return next((layer for layer in self._on_the_face if isinstance(layer, Repellent)), None)

    @property
    def _on_the_face(self) -> Iterable[Solid | Thin]:
        return takewhile(lambda layer: not isinstance(layer, Solid), self.layers)

    @property
    def existing(self) -> "Wall":
        """The wall without its new layers. Still air takes the place of those between old ones."""
        from .air_layer import AirLayer  # which is a Layer

        old = [k for k, one in enumerate(self.layers) if isinstance(one, Solid) and not one.new]
        layers: list[Solid | Thin] = []
        for index, layer in enumerate(self.layers):
            if layer.new and isinstance(layer, Solid) and old and old[0] < index < old[-1]:
                layer = AirLayer(layer.thickness)
            if isinstance(layer, AirLayer) and layers and isinstance(last := layers[-1], AirLayer):
                changes = max(last.air_changes, layer.air_changes)
                layers[-1] = AirLayer(last.thickness + layer.thickness, changes)
            elif not layer.new:
                layers.append(layer)
        return Wall(layers)

    @property
    def as_layers(self) -> "Wall":
        """The same wall with homogenized layers in place of any meshed masonry."""
        layers = (
            replace(one, meshed=False, meshing=None)
            if isinstance(one, Masonry) and one.meshed
            else one
            for one in self.layers
        )
        return replaced(self, layers=tuple(layers))

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed about its layers, and which of their roles were guessed."""
        own = [note for layer in self.layers for note in getattr(layer, "notes", ())]
        return *unique_notes(own), *self.guesses

    def tabulate(self, progress: bool) -> None:
        """Compute and keep the tables of its masonry, ahead of their first use.

        :meta private:
        """
        for layer in self.solids:
            layer.pieces(progress)

    @property
    def placed(self) -> list[Placed]:
        """The layers of a run, each as ``(layer, start, end)`` with depths from the outer face. [m]

        A `Masonry` may become several layers.
        """
        pieces = [piece for layer in self.solids for piece in layer.pieces()]
        faces = np.append(0, np.cumsum([piece.thickness for piece in pieces])).tolist()
        return list(map(Placed, pieces, faces, faces[1:]))

    @property
    def masonry(self) -> Placed:
        """The entry of ``placed`` that separates the outside layers from the inside layers.

        It is the innermost masonry. In a wall without masonry, it is the heaviest layer.
        """
        leaves = [one for one in self.placed if one.layer.role == "masonry"]
        return leaves[-1] if leaves else max(self.placed, key=lambda one: _weight(one.layer))

    @property
    def inner_leaf(self) -> tuple[float, float]:
        """The two depths between which the innermost masonry runs unbroken. [m]"""
        start, end = self.masonry.start, self.masonry.end
        for one in reversed(self.placed):
            if one.end == start and one.layer.role == "masonry":
                start = one.start
        return start, end

    @property
    def insulated_to(self) -> float:
        """The depth at which the outside insulation ends, or 0 if there is none. [m]"""
        masonry = self.masonry
        outside = [one for one in self.placed if one.start < masonry.start]
        return max((one.end for one in outside if one.layer.role == "insulation"), default=0.0)

    def _rows(self) -> dict[str, str]:
        rows = {"layers": "\n".join(map(in_a_line, self.layers))}
        return rows | ({"notes": "\n".join(self.notes)} if self.notes else {})


def as_wall(layers: Layers | Wall) -> Wall:
    """A wall as it is, or the wall of a list."""
    return layers if isinstance(layers, Wall) else Wall(layers)


def as_layer(one: Solid | Pair | Thin) -> Solid | Thin:
    """An entry of a list of layers, in which a bare pair becomes a `Layer`."""
    if isinstance(one, Solid | Thin):
        return one
    checks.pair("A layer", one, "(material, thickness in m). Or give a Layer, Masonry or Foil")
    return Layer(*one)


def undivided(layers: Sequence[Solid]) -> list[float]:
    """Each layer's thickness together with that of its neighbours of the same material."""
    runs = (list(run) for _, run in groupby(layers, key=lambda one: getattr(one, "material", one)))
    return [sum(one.thickness for one in run) for run in runs for _ in run]


def _check_marks(layer: Solid) -> None:
    if layer.role is not None:
        checks.choice("role", layer.role, ROLES)
    checks.choice("new", layer.new, (False, True))


def _index(number: object, count: int) -> int:
    return checks.whole("insulation", number, high=count) - 1


def _stated(layer: Solid) -> str | None:
    return None if isinstance(layer.role, Unstated) else layer.role


def _weight(layer: Solid) -> float:
    return layer.thickness * sum(share * material.density for share, material in layer.parts)


def _facts(layer: Solid, thickness: float, is_bare: bool) -> Facts:
    chi = dry_conductivity(layer.parts)
    kind = "unknown" if is_bare else layer.kind
    weight = _weight(layer) * (thickness / layer.thickness)
    return Facts(layer.name, kind, thickness, round(weight, 6), chi, _stated(layer), layer.new)


def in_a_line(layer: Solid | Thin) -> str:
    """Describe a layer in one line of text.

    Parameters
    ----------
    layer : Layer, Masonry, Foil, Contact or Repellent
        An entry of a wall's ``layers``.

    Returns
    -------
    str
        Such as "60 mm of wood fibre board: insulation, new".
    """
    if isinstance(layer, Thin):
        return layer.words + ", new" * layer.new
    role = f": {layer.role}" if layer.role else ""
    return f"{1000 * layer.thickness:.4g} mm of {layer.name}{role}" + ", new" * layer.new
