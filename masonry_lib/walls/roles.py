"""What each layer of a wall is there for, where the user has not said it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..notes import Note, Unstated, assumed

ROLES = ("masonry", "insulation", "cavity", "render", "facing", "lining")
MASONRY_KINDS = ("brick", "stone", "concrete")
INSULATES = 0.15  # W/(m K), dry
THICKEST_RENDER = 0.03  # m


class Facts(NamedTuple):
    """What tells a layer's role: its ``weight`` in kg/m², its dry ``chi``, any ``stated`` role."""

    name: str
    kind: str
    thickness: float
    weight: float
    chi: float
    stated: str | None


def roles_of(
    layers: Sequence[Facts], insulation: Collection[int] | None = None
) -> tuple[list[str], list[Note]]:
    """Each layer's role, outermost first, and a note for each guess.

    ``insulation`` has the indices of all layers that insulate. Without it their kinds and
    conductivities tell.
    """
    layers = [
        layer._replace(stated="insulation") if index in (insulation or ()) else layer
        for index, layer in enumerate(layers)
    ]
    masonry, guesses = _masonry(layers)
    heaviest = max((layers[index] for index in masonry), key=_weight, default=None)
    insulates_below = min(INSULATES, (heaviest or max(layers, key=_weight)).chi / 2)

    roles: list[str] = []
    for index, layer in enumerate(layers):
        is_open = insulation is None and layer.kind != "masonry"
        if layer.stated:
            roles.append(layer.stated)
            continue
        if layer.kind == "air" or layer.name == "air":
            role = "cavity"
        elif is_open and layer.kind == "insulation":
            role = "insulation"
        elif is_open and layer.chi < insulates_below:
            role = "insulation"
            guesses.append(_guess(index, layer, "insulation, as it conducts so little"))
        elif index in masonry:
            role = "masonry"
        elif index < max(masonry, default=0):
            role = "render" if layer.thickness <= THICKEST_RENDER else "facing"
        else:
            role = "lining"
        roles.append(Unstated(role))
    return roles, guesses


def _masonry(layers: Sequence[Facts]) -> tuple[list[int], list[Note]]:
    """The indices of the masonry's layers. Where no role and no kind tells, the weight does."""
    jointed = [k for k, one in enumerate(layers) if one.kind == "masonry" and not one.stated]
    if stated := [k for k, one in enumerate(layers) if one.stated == "masonry"]:
        return stated + jointed, []
    found = jointed + [
        k
        for k, one in enumerate(layers)
        if one.kind in MASONRY_KINDS and one.thickness > THICKEST_RENDER and not one.stated
    ]
    heaviest = max(layers, key=lambda one: (one.kind != "insulation", one.weight))
    if heaviest.stated or (found and heaviest.kind != "unknown"):
        return found, []
    index = layers.index(heaviest)
    return [*found, index], [_guess(index, heaviest, "the masonry, as it is the heaviest")]


def _weight(layer: Facts) -> float:
    return layer.weight


def _guess(index: int, layer: Facts, what: str) -> Note:
    return assumed(
        f"Layer {index + 1}, {layer.name}, is taken for {what}. State its role to be sure."
    )
