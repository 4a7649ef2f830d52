"""What each layer of a wall is there for, where the user has not said it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..notes import Note, Unstated, assumed

ROLES = ("masonry", "insulation", "cavity", "render", "facing", "lining")
MASONRY_KINDS = ("brick", "stone", "concrete")
INSULATES = 0.15  # W/(m K), dry
THICKEST_RENDER = 0.03  # m
THINNEST_LEAF, LIGHTEST_LEAF = 0.07, 900.0  # m and kg/m³, for a material of unknown kind
INNER_LEAF = 0.6  # of the outer one's thickness: what is thinner only lines the wall


class Facts(NamedTuple):
    """What tells a layer's role: its ``weight`` in kg/m², its dry ``chi``, any ``stated`` role.

    Thickness and weight are those of the layer together with its neighbours of the same material.
    """

    name: str
    kind: str
    thickness: float
    weight: float
    chi: float
    stated: str | None
    new: bool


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
        elif is_open and layer.kind != "timber" and layer.chi < insulates_below:
            role = "insulation"
            guesses.append(_guess(index, layer, "insulation, as it conducts so little"))
        elif index in masonry and _only_lines(layer, layers, roles):
            role = "lining"
            guesses += [] if layer.new else [_guess(index, layer, "a lining, as it is so slight")]
        elif index in masonry:
            role = "masonry"
        else:
            role = "lining"
        roles.append(Unstated(role))

    innermost = max((k for k, role in enumerate(roles) if role == "masonry"), default=0)
    for index, layer in enumerate(layers[:innermost]):
        if roles[index] == "lining" and not layer.stated:
            roles[index] = Unstated("render" if layer.thickness <= THICKEST_RENDER else "facing")
    return roles, guesses


def _only_lines(leaf: Facts, layers: Sequence[Facts], roles: Sequence[str]) -> bool:
    """Whether masonry behind the layers with these ``roles`` is new, or too slight for a leaf."""
    outer = [index for index, role in enumerate(roles) if role == "masonry"]
    if not outer:
        return False
    other, is_apart = layers[outer[-1]], bool({"insulation", "cavity"} & set(roles[outer[-1] :]))
    is_slight = is_apart and leaf.thickness < INNER_LEAF * other.thickness
    return is_slight or (leaf.new and not other.new)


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
    guesses = {}
    if not heaviest.stated and (not found or heaviest.kind == "unknown"):
        guesses[heaviest] = "the masonry, as it is the heaviest"
    for one in filter(_looks_like_a_leaf, layers):
        guesses.setdefault(one, "masonry, as it is thick and dense")
    found += [index for index, one in enumerate(layers) if one in guesses]
    return found, [_guess(layers.index(one), one, what) for one, what in guesses.items()]


def _looks_like_a_leaf(layer: Facts) -> bool:
    is_heavy = layer.weight >= LIGHTEST_LEAF * layer.thickness and layer.thickness >= THINNEST_LEAF
    return is_heavy and layer.kind == "unknown" and not layer.stated


def _weight(layer: Facts) -> float:
    return layer.weight


def _guess(index: int, layer: Facts, what: str) -> Note:
    return assumed(
        f"Layer {index + 1}, {layer.name}, is taken for {what}. State its role to be sure."
    )
