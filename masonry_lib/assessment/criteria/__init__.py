"""One file for each risk. `criterion` says what each defines."""

from .cold_face import SURFACE_FACTOR
from .criterion import Criterion
from .daily_swing import DECREMENT, DELAY
from .damp import CONDENSATE, DAMP_ALREADY, HUMIDITY
from .damp_timber import TIMBER_HUMIDITY, TIMBER_WATER
from .decay import DECAY
from .frost import DEEPEST_ICE, FROST, MOST_ICE
from .heat_loss import U_DRY, U_MOIST
from .mould import MOULD_BEHIND, MOULD_INSIDE, MOULD_ON_TIMBER
from .room_air import ROOM_AIR

# In the order of a verdict's rows
CRITERIA: dict[str, Criterion] = {
    criterion.name: criterion
    for criterion in (
        U_DRY,
        U_MOIST,
        MOULD_INSIDE,
        MOULD_BEHIND,
        MOULD_ON_TIMBER,
        DECAY,
        TIMBER_HUMIDITY,
        TIMBER_WATER,
        HUMIDITY,
        DAMP_ALREADY,
        CONDENSATE,
        ROOM_AIR,
        SURFACE_FACTOR,
        DECREMENT,
        DELAY,
        FROST,
        MOST_ICE,
        DEEPEST_ICE,
    )
}
