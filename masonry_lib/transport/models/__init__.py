"""The models that `simulate` can run, one file for each."""

from collections.abc import Iterable, Mapping

from ... import checks
from ..pores.problem import PorousProblem
from ..surfaces import Surface
from .kunzel import Kunzel
from .lewis_schrefler import LewisSchrefler

MODELS: dict[str, type[PorousProblem]] = {"kunzel": Kunzel, "lewis-schrefler": LewisSchrefler}


def model_for(
    name: str, options: Iterable[str], surfaces: Mapping[str, Surface]
) -> type[PorousProblem]:
    """The model of that name, if it takes the options and all that the surfaces are given."""
    model = MODELS[checks.choice("model", name, MODELS)]
    asked = [(option, option) for option in options]
    for boundary, surface in surfaces.items():
        if isinstance(surface, Surface):
            asked += [(value, f"{value} at {boundary!r}") for value, _ in surface.given()]
    for value, words in asked:
        able = [other for other in MODELS if value in MODELS[other].takes]
        if able and name not in able:
            raise ValueError(f'{model.title} cannot take {words}. Run it with model="{able[0]}".')
    return model
