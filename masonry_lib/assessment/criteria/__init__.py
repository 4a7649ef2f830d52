"""One file for each risk. Every `Criterion` that a file here defines is a row of the verdict."""

import importlib
import pkgutil

from .criterion import Criterion

# The rows of these files come first, in this order. Those of any other file follow.
FIRST = [
    "heat_loss", "mould", "decay", "damp_timber", "damp", "room_air", "cold_face", "daily_swing",
    "frost",
]  # fmt: skip


def _find_criteria() -> dict[str, Criterion]:
    criteria: dict[str, Criterion] = {}
    for file in [*FIRST, *(module.name for module in pkgutil.iter_modules(__path__))]:
        for value in vars(importlib.import_module(f"{__name__}.{file}")).values():
            if isinstance(value, Criterion) and criteria.setdefault(value.name, value) is not value:
                raise ValueError(f"{file}.py has a second criterion of the name {value.name!r}.")
    return criteria


CRITERIA = _find_criteria()
