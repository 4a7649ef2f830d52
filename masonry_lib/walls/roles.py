"""What each layer of a wall is there for, where the user has not said it."""

from collections.abc import Sequence
from typing import NamedTuple

from ..notes import Note, assumed

ROLES = ("masonry", "insulation", "cavity", "render", "facing", "lining")
MASONRY_KINDS = ("brick", "stone", "concrete")
INSULATES = 0.15  # W/(m K), dry
THICKEST_RENDER = 0.03  # m
THINNEST_LEAF, LIGHTEST_LEAF = 0.07, 900.0  # m and kg/m³, for a material of unknown kind
INNER_LEAF = 0.6  # of the outer one's thickness: what is thinner only lines the wall


class InferredRole(str):
    """A role that the user has not stated, and that is inferred again in another wall.

    The mark must be on the value. With a flag beside it, ``replace(layer, material=wool)`` could
    not be told from ``replace(layer, material=wool, role="lining")``.
    """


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


def infer_roles(layers: Sequence[Facts]) -> tuple[list[str], list[Note]]:
    """Each layer's role, outermost first, and a note for each guess."""
    masonry, guesses = _find_masonry(layers)
    heaviest = max([layers[index] for index in masonry] or layers, key=lambda layer: layer.weight)
    insulates_below = min(INSULATES, heaviest.chi / 2)

    roles: list[str] = []
    for index, layer in enumerate(layers):
        if layer.stated:
            role = layer.stated
        elif layer.kind == "air" or layer.name == "air":
            role = "cavity"
        elif layer.kind == "insulation":
            role = "insulation"
        elif layer.kind not in ("masonry", "timber") and layer.chi < insulates_below:
            role = "insulation"
            guesses.append(_guess(index, layer, "insulation, as it conducts so little"))
        elif index in masonry and _is_only_a_lining(layer, layers, roles):
            role = "lining"
            if not layer.new:
                guesses.append(_guess(index, layer, "a lining, as it is so slight"))
        else:
            role = "masonry" if index in masonry else "lining"
        roles.append(role)

    innermost = max((k for k, role in enumerate(roles) if role == "masonry"), default=0)
    for index, layer in enumerate(layers[:innermost]):
        if roles[index] == "lining" and not layer.stated:
            roles[index] = "render" if layer.thickness <= THICKEST_RENDER else "facing"
    return roles, guesses


def _is_only_a_lining(leaf: Facts, layers: Sequence[Facts], roles: Sequence[str]) -> bool:
    """Whether masonry behind the layers with these ``roles`` is new, or too slight for a leaf."""
    outer = [index for index, role in enumerate(roles) if role == "masonry"]
    if not outer:
        return False
    other, is_apart = layers[outer[-1]], bool({"insulation", "cavity"} & set(roles[outer[-1] :]))
    is_slight = is_apart and leaf.thickness < INNER_LEAF * other.thickness
    return is_slight or (leaf.new and not other.new)


def _find_masonry(layers: Sequence[Facts]) -> tuple[list[int], list[Note]]:
    """The indices of the masonry's layers. Where no role and no kind tells, the weight does."""
    unstated = {k: layer for k, layer in enumerate(layers) if not layer.stated}
    found = [k for k, layer in unstated.items() if layer.kind == "masonry"]
    if stated := [k for k, layer in enumerate(layers) if layer.stated == "masonry"]:
        return stated + found, []
    for k, layer in unstated.items():
        if layer.kind in MASONRY_KINDS and layer.thickness > THICKEST_RENDER:
            found.append(k)
    heaviest = max(layers, key=lambda layer: (layer.kind != "insulation", layer.weight))
    guesses = {}
    if not heaviest.stated and (not found or heaviest.kind == "unknown"):
        guesses[heaviest] = "the masonry, as it is the heaviest"
    for layer in filter(_looks_like_a_leaf, unstated.values()):
        guesses.setdefault(layer, "masonry, as it is thick and dense")
    found += [k for k, layer in enumerate(layers) if layer in guesses]
    return found, [_guess(layers.index(layer), layer, what) for layer, what in guesses.items()]


def _looks_like_a_leaf(layer: Facts) -> bool:
    is_heavy = layer.weight >= LIGHTEST_LEAF * layer.thickness and layer.thickness >= THINNEST_LEAF
    return is_heavy and layer.kind == "unknown"


def _guess(index: int, layer: Facts, what: str) -> Note:
    return assumed(
        f"Layer {index + 1}, {layer.name}, is taken for {what}. State its role to be sure."
    )
