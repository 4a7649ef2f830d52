"""Paint on the weather side of a wall. It resists vapour, but rain gets through its flaws."""

from dataclasses import replace
from itertools import takewhile

from ..materials.laws import evaluate
from ..notes import assumed
from ..result import replaced
from ..transport.interfaces import Foil
from .build_up import Wall

LETS_RAIN_IN = assumed(
    "The coat on the outside is taken for a paint, which lets all rain in. It lies on the face, "
    "with its sd at the weather's mean humidity. If it is tight to rain, give rainproof = true."
)


def paints_of(wall: Wall) -> list[Foil]:
    """The foils on the outer face or under its render that are not rainproof."""
    outermost = takewhile(lambda layer: layer.role in ("foil", "repellent", "render"), wall.layers)
    return [layer for layer in outermost if isinstance(layer, Foil) and not layer.rainproof]


def with_paints_on_the_face(wall: Wall, phi: float) -> Wall:
    """Each as a plain foil of its sd at ``phi``. Only there can the solver let rain through it."""
    paints = paints_of(wall)
    plain = [replace(paint, sd=float(evaluate(paint.sd, phi))) for paint in paints]
    others = [layer for layer in wall.layers if not any(layer is paint for paint in paints)]
    return replaced(wall, layers=(*plain, *others))
