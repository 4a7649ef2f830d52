"""A cold inner face, which gets damp. ISO 13788's formula is second-hand; we did not read it."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...homogenization.u_value import BEHIND_FURNITURE, INNER_RESISTANCE
from ...walls.room import standard_saturation_pressure
from ...walls.section import point_words
from ..needs import CLIMATE
from .criterion import OURS, Criterion, Finding, Year
from .places import Places, inner_face

MOULD_HUMIDITY = 0.8
MARGIN = 0.05  # of f_Rsi
PRACTICE = 0.7  # the least f_Rsi that DIN 4108-2 allows
HEATED_BY = 5.0  # K above the outside, in a month's mean: in other months f_Rsi says nothing


def surface_factor(u: float) -> float:
    """f_Rsi of a plane wall: where its inner face lies between the outside, 0, and the room, 1.

    ``u`` has the usual surface resistances. Behind furniture, the larger inner one lowers U too.
    """
    return 1 - BEHIND_FURNITURE / (1 / u - INNER_RESISTANCE + BEHIND_FURNITURE)


def least_surface_factor(t_outside: ArrayLike, t_room: ArrayLike, phi_room: ArrayLike) -> float:
    """The f_Rsi that keeps the face under 80 % humidity in the worst of some months."""
    pressure = np.multiply(phi_room, standard_saturation_pressure(t_room)) / MOULD_HUMIDITY
    log = np.log(np.maximum(pressure, 1) / 610.5)
    t_face, drop = 237.3 * log / (17.269 - log), np.subtract(t_room, t_outside)
    heated = drop > 1
    return float(np.max((t_face - t_outside)[heated] / drop[heated], initial=0))


def _coldest_point(year: Year, _: Places) -> Finding:
    if year.section.least_f_rsi:
        f_rsi, point = year.section.least_f_rsi
        return Finding(f_rsi, point_words(point))
    return Finding(surface_factor(year.run.u_value), "inner face")


def _least_factor_for_climate(year: Year) -> float:
    """NaN for a room that is never heated."""
    weather, room, hours = year.case.weather, year.section.room, np.arange(1.0, len(year.t) + 1)
    t_room = room.history("t", hours)
    if room.phi is None:
        phi_room = room.history("vapour_pressure", hours) / standard_saturation_pressure(t_room)
    else:
        phi_room = room.history("phi", hours)
    hourly = pd.DataFrame({"outside": weather["t"].to_numpy(), "t": t_room, "phi": phi_room})
    months = hourly.groupby((weather.index - pd.Timedelta(minutes=30)).month).mean()
    heated = months[months["t"] - months["outside"] > HEATED_BY]
    return least_surface_factor(*heated.to_numpy().T) if len(heated) else np.nan


def _limits(year: Year) -> tuple[float, float]:
    """An old wall need only suit its climate. One that is insulated must meet practice too."""
    least = _least_factor_for_climate(year)
    return float(np.maximum(least + MARGIN, PRACTICE if year.section.is_insulated else 0)), least


SURFACE_FACTOR = Criterion(
    name="f_Rsi",
    where=inner_face,
    measure=_coldest_point,
    needs=CLIMATE,
    at_least=True,
    in_this_climate=_limits,
    source=f"ISO 13788's worst month and DIN 4108-2's 0.70, second-hand; the margin is {OURS}",
    practice=PRACTICE,
)
