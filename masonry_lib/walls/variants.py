"""A case with some of its layers taken away: as it is today, or as it was before insulating."""

from dataclasses import replace

from .build_up import Wall
from .case import Case


def existing_case(case: Case) -> Case | None:
    """The case without its new layers, or None if all are new."""
    old = [entry for entry in case.wall.placed if not entry.layer.new]
    if not old:
        return None
    depth = case.site.leak_depth
    if depth is not None:  # it is counted from the outer face, which new layers move
        depth = depth - old[0].start if old[0].start <= depth < old[-1].end else None
    return replace(case, wall=case.wall.existing, site=replace(case.site, leak_depth=depth))


def uninsulated_case(case: Case) -> Case | None:
    """The case up to its first inside insulation, or None if it has none."""
    wall, depth = case.wall, 0.0
    _, behind = wall.inner_leaf
    for index, layer in enumerate(wall.layers):
        if layer.role == "insulation" and depth > behind - 1e-9:
            leak_depth = case.site.leak_depth
            site = replace(case.site, leak_depth=leak_depth if (leak_depth or 0) < depth else None)
            kept = list(wall.layers[:index])
            while kept[-1].role in ("cavity", "foil", "contact"):  # they would hang in the room
                kept.pop()
            return replace(case, wall=Wall(kept), site=site)
        depth += getattr(layer, "thickness", 0.0)
    return None


def without_new_linings(case: Case) -> Case:
    """The case without what is proposed on its inside. What is proposed outside stays."""
    old = [index for index, layer in enumerate(case.wall.layers) if not layer.new]
    if not old:
        raise ValueError("All layers of this wall are new, so there is none to insulate.")
    return replace(case, wall=Wall(case.wall.layers[: old[-1] + 1]))


def without_linings(case: Case) -> Case:
    """The case without its inside insulation and what covers that, and without new linings."""
    base = without_new_linings(case)
    return uninsulated_case(base) or base
