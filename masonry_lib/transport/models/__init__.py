"""The models that `simulate` can run, one file for each. A model is imported at its first use."""

import pkgutil
import sys
from collections.abc import Iterable, Mapping

from ... import checks
from ..pores.problem import PorousProblem
from ..solver.compiling import MODEL_FUNCTIONS
from ..surfaces import Surface

ModelClass = type[PorousProblem]

MODELS = {"kunzel": "kunzel:Kunzel", "lewis-schrefler": "lewis_schrefler:LewisSchrefler"}
GAS_VALUES = ("pressure", "water_pressure", "air")  # of a surface; every model takes the others


def model_class(
    model: str | ModelClass, options: Iterable[str], surfaces: Mapping[str, Surface]
) -> ModelClass:
    """The model's class, after a check that it takes the options and the surfaces' values."""
    if not (isinstance(model, type) and issubclass(model, PorousProblem)):
        model = _import(checks.choice("model (a name, or a class like mine.Kunzel)", model, MODELS))
    _check_one_module(model)
    for option in options:
        _check_takes(model, option, option)
    for boundary, surface in surfaces.items():
        for value in GAS_VALUES:
            if getattr(surface, value, None) is not None:
                _check_takes(model, value, f"{value} at {boundary!r}")
    return model


def _import(name: str) -> ModelClass:
    return pkgutil.resolve_name(f"{__name__}.{MODELS[name]}")


def _check_takes(model: ModelClass, value: str, described: str) -> None:
    if value not in model.takes:
        able = next(name for name in MODELS if value in _import(name).takes)
        raise ValueError(f'{model.title} cannot take {described}. Run it with model="{able}".')


def _check_one_module(model: ModelClass) -> None:
    """Refuse a subclass that replaces a part of a model, for the solver would not use that part."""
    laws_module = sys.modules[model.laws.__module__]
    defined = {**vars(sys.modules[model.__module__]), **vars(model)}
    for part in [model.point, model.unknowns, *map(defined.get, MODEL_FUNCTIONS)]:
        if callable(part) and getattr(laws_module, part.__name__, None) is not part:
            remedy = "Edit a whole copy of kunzel.py, and after a reload give its new class."
            raise ValueError(f"Your {part.__name__} is not in the module of the Laws. {remedy}")
