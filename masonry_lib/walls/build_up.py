"""A wall as it is built up: layers from the outside in, each with its role."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np

from ..materials.effective import dry_conductivity
from ..notes import Note, unique_notes
from ..summary import Summary
from ..transport.interfaces import Foil
from .air_layer import AirLayer
from .layers import Layers, Masonry, Solid, Thin, as_layer, in_a_line
from .repellent import Repellent
from .roles import Facts, InferredRole, infer_roles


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

    Attributes
    ----------
    guesses : tuple of Note
        A note for each role that was guessed from a layer's weight or conductivity, and not taken
        from its material's kind.
    """

    layers: tuple[Solid | Thin, ...]
    guesses: tuple[Note, ...] = field(init=False, compare=False)

    def __init__(self, layers: Layers) -> None:
        if not isinstance(layers, Iterable) or isinstance(layers, str | Mapping):
            raise ValueError("layers must be a list, such as [Layer(brick, 0.38)].")
        given = list(layers)
        entries = [as_layer(entry) for entry in given]
        solids = {k: layer for k, layer in enumerate(entries) if isinstance(layer, Solid)}
        if not solids:
            raise ValueError("layers must list at least one Layer or (material, thickness in m).")
        if any(isinstance(entry, Repellent) for entry in entries[max(solids) :]):
            raise ValueError("A Repellent must stand before the layer that it treats: outside it.")
        thicknesses = merged_thicknesses(list(solids.values()))
        roles, guesses = infer_roles(
            [
                _facts(layer, thickness, is_pair=layer is not given[k])
                for (k, layer), thickness in zip(solids.items(), thicknesses, strict=True)
            ]
        )
        for (k, layer), role in zip(solids.items(), roles, strict=True):
            if _stated_role(layer) is None:
                entries[k] = replace(layer, role=InferredRole(role))
        object.__setattr__(self, "layers", tuple(entries))
        object.__setattr__(self, "guesses", tuple(guesses))

    def with_same_roles(self, layers: Iterable[Solid | Thin]) -> "Wall":
        """Internal: the wall with its layers in another form, and their roles as they are."""
        wall = copy.copy(self)
        object.__setattr__(wall, "layers", tuple(layers))
        return wall

    @property
    def solids(self) -> list[Solid]:
        """The layers that have a thickness."""
        return [layer for layer in self.layers if isinstance(layer, Solid)]

    @property
    def thickness(self) -> float:
        """The distance from the outer face to the inner face. [m]"""
        return sum(layer.thickness for layer in self.solids)

    @property
    def has_new_layers(self) -> bool:
        """Whether any layer is proposed, and not there today."""
        return any(layer.new for layer in self.layers)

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
        old = [
            k for k, layer in enumerate(self.layers) if isinstance(layer, Solid) and not layer.new
        ]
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
        return self.with_same_roles(
            replace(layer, meshed=False, meshing=None) if isinstance(layer, Masonry) else layer
            for layer in self.layers
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed about its layers, and which of their roles were guessed."""
        notes = [note for layer in self.layers for note in getattr(layer, "notes", ())]
        return *unique_notes(notes), *self.guesses

    def tabulate(self, progress: bool) -> None:
        """Compute the tables of its masonry now, with a bar if ``progress``, and keep them."""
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
        placed = self.placed
        leaves = [entry for entry in placed if entry.layer.role == "masonry"]
        return leaves[-1] if leaves else max(placed, key=lambda entry: _weight(entry.layer))

    @property
    def inner_leaf(self) -> tuple[float, float]:
        """The two depths between which the innermost masonry runs unbroken. [m]"""
        _, start, end = self.masonry
        for entry in reversed(self.placed):
            if entry.end == start and entry.layer.role == "masonry":
                start = entry.start
        return start, end

    @property
    def outer_layers(self) -> list[Placed]:
        """The entries of ``placed`` that lie outside its ``masonry``."""
        masonry = self.masonry
        return [entry for entry in self.placed if entry.start < masonry.start]

    @property
    def insulated_to(self) -> float:
        """The depth at which the outside insulation ends, or 0 if there is none. [m]"""
        ends = [end for layer, _, end in self.outer_layers if layer.role == "insulation"]
        return max(ends, default=0.0)

    def _rows(self) -> dict[str, str]:
        rows = {"layers": "\n".join(map(in_a_line, self.layers))}
        return rows | ({"notes": "\n".join(self.notes)} if self.notes else {})


def as_wall(layers: Layers | Wall) -> Wall:
    """A wall as it is, or the wall of a list."""
    return layers if isinstance(layers, Wall) else Wall(layers)


def merged_thicknesses(layers: Sequence[Solid]) -> list[float]:
    """Each layer's thickness together with that of its neighbours of the same material."""
    thicknesses = []
    for _, alike in groupby(layers, key=lambda layer: getattr(layer, "material", layer)):
        separate = [layer.thickness for layer in alike]
        thicknesses += [sum(separate)] * len(separate)
    return thicknesses


def _stated_role(layer: Solid) -> str | None:
    return None if isinstance(layer.role, InferredRole) else layer.role


def _weight(layer: Solid) -> float:
    return layer.thickness * sum(share * material.density for share, material in layer.parts)


def _facts(layer: Solid, thickness: float, is_pair: bool) -> Facts:
    chi = dry_conductivity(layer.parts)
    kind = "unknown" if is_pair else layer.kind
    weight = round(_weight(layer) * (thickness / layer.thickness), 6)
    return Facts(layer.name, kind, thickness, weight, chi, _stated_role(layer), layer.new)
