"""A wall as it is built up: layers from the outside in, each with its role."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .. import checks
from ..cells.cell import Cell, as_cell
from ..cells.meshing import Meshing
from ..cells.through import through
from ..homogenization.layers import masonry_layers
from ..homogenization.phases import cell_materials
from ..materials.effective import AnyMaterial
from ..materials.material import Material
from ..notes import Note, Unstated, each_once
from ..on_demand import replaced
from ..summary import Summary
from ..transport.interfaces import Interface
from .repellent import Repellent
from .roles import ROLES, Facts, roles_of

THICKEST = 50.0  # m


@dataclass(frozen=True, repr=False)
class Layer:
    """One ``material``, of a ``thickness`` in m.

    role
        "masonry", "insulation", "cavity", "render", "facing" (anything thicker outside the
        masonry) or "lining" (anything else inside it). By default a `Wall` takes it from the
        material's kind and the layer's place.
    new
        Whether it is proposed, and not there today.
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
        return self.material.name

    @property
    def kind(self) -> str:
        return self.material.kind

    @property
    def parts(self) -> list[tuple[float, AnyMaterial]]:
        """Its materials, each with its share of the volume."""
        return [(1.0, self.material)]

    def pieces(self, progress: bool = True) -> list["Layer"]:
        """The layers that stand for it in a run."""
        return [self]

    def __repr__(self) -> str:
        return f"<{in_a_line(self)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Masonry:
    """Blocks and joints: a ``cell`` through the wall, and the material of each of its ``phases``.

    The cell is a `brickwork`, voxels with z through the wall, or a plane section with x through it.

    role, new
        As for a `Layer`.
    meshed, meshing
        Whether a run meshes every block and joint, and how finely. If not, `masonry_layers`
        stand for it.
    notes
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
        return " in ".join(material.name for _, material in self.parts if material.kind != "air")

    @property
    def thickness(self) -> float:
        return self.cell.size[through(self.cell)]

    @property
    def parts(self) -> list[tuple[float, AnyMaterial]]:
        """Its materials, each with its share of the volume."""
        materials = cell_materials(self.cell, self.phases)
        return list(zip(self.cell.fractions.values(), materials, strict=True))

    def pieces(self, progress: bool = True) -> Sequence["Layer | Masonry"]:
        """The layers that stand for it in a run. They are tabulated at the first call."""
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
    """Its ``layers`` from the outside in: each a `Layer` or a `Masonry`, or of no thickness.

    A `Foil` may stand anywhere, and on the outer face it sheds the rain. A `Contact` stands between
    two layers, and a `Repellent` before those that it treats. Layers are numbered from 1, and
    these three do not count.

    Each layer without a role gets one. ``guesses`` notes those that rest on its weight or its
    conductivity, and not on its material's kind. A bare (material, thickness) is always guessed
    at. ``insulation`` numbers all layers that insulate, if their roles do not say it.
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
        """From face to face, in m."""
        return sum(layer.thickness for layer in self.solids)

    @property
    def existing(self) -> "Wall":
        """The wall without its new layers."""
        return Wall([layer for layer in self.layers if not layer.new])

    @property
    def as_layers(self) -> "Wall":
        """The wall with layers in place of any meshed masonry."""
        layers = (
            replace(one, meshed=False, meshing=None)
            if isinstance(one, Masonry) and one.meshed
            else one
            for one in self.layers
        )
        return replaced(self, layers=tuple(layers))

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed of its layers, and guessed of their roles."""
        own = [note for layer in self.layers for note in getattr(layer, "notes", ())]
        return *each_once(own), *self.guesses

    def tabulate(self, progress: bool) -> None:
        """Make the tables of its masonry now, and not at their first use. It keeps them."""
        for layer in self.solids:
            layer.pieces(progress)

    @property
    def placed(self) -> list[Placed]:
        """The layers of a run with their depths. A `Masonry` may be several."""
        pieces = [piece for layer in self.solids for piece in layer.pieces()]
        faces = np.append(0, np.cumsum([piece.thickness for piece in pieces])).tolist()
        return list(map(Placed, pieces, faces, faces[1:]))

    @property
    def masonry(self) -> Placed:
        """What tells inside from outside: the innermost masonry, or else the heaviest layer."""
        leaves = [one for one in self.placed if one.layer.role == "masonry"]
        return leaves[-1] if leaves else max(self.placed, key=lambda one: _weight(one.layer))

    @property
    def inner_leaf(self) -> tuple[float, float]:
        """From where to where the innermost masonry runs unbroken, in m."""
        start, end = self.masonry.start, self.masonry.end
        for one in reversed(self.placed):
            if one.end == start and one.layer.role == "masonry":
                start = one.start
        return start, end

    @property
    def insulated_to(self) -> float:
        """The depth at which the outside insulation ends, in m, or 0 without any."""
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
    chi = sum(share * float(material.chi(0.0)) for share, material in layer.parts)
    kind = "unknown" if is_bare else layer.kind
    weight = _weight(layer) * (thickness / layer.thickness)
    return Facts(layer.name, kind, thickness, round(weight, 6), chi, _stated(layer), layer.new)


def in_a_line(layer: Solid | Thin) -> str:
    if isinstance(layer, Thin):
        return layer.words + ", new" * layer.new
    role = f": {layer.role}" if layer.role else ""
    return f"{1000 * layer.thickness:.4g} mm of {layer.name}{role}" + ", new" * layer.new
