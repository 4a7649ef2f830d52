"""Ways to insulate a wall inside, each whole: with its adhesive, its retarder and its finish.

The build-ups are our assumption of what is usual, from materials of the catalogue. They are no
maker's product.
"""

from collections.abc import Callable
from functools import partial

from ..materials.catalogue import CATALOGUE
from ..transport.interfaces import ADAPTIVE_FOIL, Foil
from ..walls.layers import Layer, Layers

System = Callable[[float], Layers]

COAT, PLASTERBOARD = 0.005, 0.0125  # m
PLAIN_FOIL = Foil(100.0)


def _glued(board: str, finish: str, thickness: float) -> Layers:
    return [Layer(CATALOGUE["glue mortar"], COAT), *_finished(board, finish, thickness)]


def _finished(insulant: str, finish: str, thickness: float) -> Layers:
    return [Layer(CATALOGUE[insulant], thickness, "insulation"), Layer(CATALOGUE[finish], COAT)]


def _lined(retarder: Foil, thickness: float) -> Layers:
    board = Layer(CATALOGUE["plasterboard"], PLASTERBOARD)
    return [Layer(CATALOGUE["mineral wool"], thickness), retarder, board]


#: The systems of inside insulation that `insulation_options` tries by default, by name.
#: Each is a function from the insulation's thickness [m] to a list of layers, outermost first.
#: They are our assumption of what is usual, and are no maker's products.
SYSTEMS: dict[str, System] = {
    "calcium silicate": partial(_glued, "calcium silicate board", "climate plaster"),
    "mineral foam": partial(_glued, "mineral foam board", "light lime-cement plaster"),
    "wood fibre": partial(_glued, "wood fibre board", "historic lime plaster"),
    "insulating plaster": partial(_finished, "trass insulating plaster", "historic lime plaster"),
    "wool behind a plain retarder": partial(_lined, PLAIN_FOIL),
    "wool behind an adaptive retarder": partial(_lined, ADAPTIVE_FOIL),
}
