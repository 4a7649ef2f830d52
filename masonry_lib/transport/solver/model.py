"""What the solver asks of a model.

A model is one module, such as `kunzel`. It defines named tuples of floats:

``Unknowns``
    Its fields at a node. What it stores and what flows have one entry for each field.
``Point``
    All that the laws give at one place.

It also defines ``Laws``, a named tuple of its data, and the scalar functions below; those with a
body here are optional. A call goes to the module that defines the class of its first argument,
whatever that class is named. No function needs a derivative: the assembly takes differences.
"""

import sys
from typing import NamedTuple, cast

from numba.extending import overload

from ...checks import Array
from ..surfaces import Conditions
from .compiling import INLINED, MODEL_FUNCTIONS, PLAIN_PYTHON, Function
from .tuples import Floats, combine, scaled

ModelLaws = tuple[object, ...]


class Fields(NamedTuple):
    """How the solver is to weigh a model's fields.

    unit
        ``Unknowns`` that say what a large change is. The tolerance is a share of it.
    point
        Any ``Point``, to show its kind.
    conserved
        1.0 for each balance that must close to rounding, and 0.0 for the others.
    relative
        1.0 for each field whose errors are judged by what is stored, and 0.0 for the others.
    typical
        ``[slot, field]``. A step may err by the tolerance times this amount, to which a relative
        field adds what is stored.
    lowest, highest
        ``[node, field]``: the range in which the model holds.
    """

    unit: Floats
    point: Floats
    conserved: Floats
    relative: Floats
    typical: Array
    lowest: Array
    highest: Array


def _dispatched(default: Function) -> Function:
    """Send each call to the model's function of that name, or else to the ``default``."""
    MODEL_FUNCTIONS.append(default.__name__)

    def in_module_of(kind: type) -> Function:
        return cast(Function, getattr(sys.modules[kind.__module__], default.__name__, default))

    if PLAIN_PYTHON:
        return cast(Function, lambda first, *others: in_module_of(type(first))(first, *others))
    overload(default, jit_options=INLINED, strict=False)(
        lambda first, *_: in_module_of(first.instance_class)
    )
    return default


@_dispatched
def point(laws: ModelLaws, slot: int, u: Floats, wetted: bool) -> Floats:
    """The ``Point`` of a slot with the unknowns ``u``, while a surface is ``wetted`` or none is."""
    raise NotImplementedError


@_dispatched
def stored(a: Floats) -> Floats:
    """The amounts in a cubic metre, which the stepper differences in time."""
    raise NotImplementedError


@_dispatched
def storage(a: Floats, rate: Floats) -> Floats:
    """What a cubic metre takes up in a second, if the stored amounts grow at this ``rate``."""
    return rate


@_dispatched
def edge_flux(a: Floats, b: Floats, conductance: float) -> Floats:
    """What flows from ``a`` to ``b``, along an edge whose area over length is ``conductance``."""
    raise NotImplementedError


@_dispatched
def surface_flux(a: Floats, outside: Conditions) -> Floats:
    """What enters through a square metre of a surface, or into a cubic metre from a source."""
    raise NotImplementedError


@_dispatched
def runoff(a: Floats, outside: Conditions) -> float:
    """The water that a square metre sheds in a second. It is only counted here."""
    return 0.0


@_dispatched
def held(laws: ModelLaws, outside: Conditions, u: Floats, entry: int) -> Floats:
    """The ``Unknowns`` on a surface that holds them, for one ``entry`` of `Boundary`'s ``held``.

    Each may depend on the later fields of ``u``.
    """
    raise NotImplementedError


@_dispatched
def carried(a: Floats, outside: Conditions, field: int, enters: bool) -> Floats:
    """What a unit of a held field brings of the earlier fields, as it ``enters`` or leaves."""
    return scaled(0.0, surface_flux(a, outside))


@_dispatched
def nudge(u: Floats, unit: Floats) -> Floats:
    """The changes of the unknowns over which to take differences."""
    return scaled(1e-6, unit)


@_dispatched
def advance(laws: ModelLaws, u: Floats, change: Floats) -> Floats:
    """``u + change``, shortened where the model's nonlinearity demands it."""
    return combine(1.0, u, 1.0, change)
