"""Rot in timber, by the model of Viitanen et al. (2010), doi:10.1007/s00107-010-0450-x.

We did not read the paper. Its equations are second-hand, from two open programs: Astrid Tijskens's
Shark and RIBuild's delphin_6_automation. They were fitted to pine sapwood.
"""

import numba
import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array
from ...notes import assumed
from ..needs import WATER, YEAR
from .criterion import OURS, Criterion, Finding, Year
from .hourly import hour_by_hour
from .mould import YEARS
from .places import Places, timber

DAMP = 0.95  # the φ above which the fungus wakes, if it is above 0 °C
DORMANT_AFTER = 17_520  # hours, in which it goes from fully awake to dormant
WARMEST = 30.0  # °C: see `_activation`
ANY_TIMBER = assumed(
    f"Timber decays for {YEARS} repeats of the settled year. It is taken to be sound today, and "
    "to rot as readily as untreated pine sapwood."
)


def wood_decay(t: ArrayLike, phi: ArrayLike) -> Array:
    """Compute the mass that timber loses to rot under a history of temperature and humidity.

    The fungus is dormant at the start. Above 0 °C and φ = 0.95 it becomes active, within days or
    months. In any other hour it loses a little of its activity. The timber loses mass only while
    the fungus is fully active.

    Parameters
    ----------
    t : array_like
        The temperature in each hour. A pandas Series with a time index may have any step. [°C]
    phi : array_like
        The relative humidity at the same times. [-]

    Returns
    -------
    ndarray
        The share of its mass that the timber has lost after each hour, or after each row. [%]

    References
    ----------
    Viitanen et al. (2010), doi:10.1007/s00107-010-0450-x, whose model was fitted to pine sapwood.
    We did not read the paper. Its equations are second-hand, from Astrid Tijskens's Shark and
    RIBuild's delphin_6_automation.
    """
    return hour_by_hour(lambda t, phi: _mass_loss(t, phi, t.size), t, phi)


def _activation(t: Array, phi: Array) -> Array:
    """What each hour adds to the fungus's activity α, which runs from 0 to 1.

    The published time to wake, in months, is a fraction. Near frost its denominator passes zero, so
    that time grows without bound and then turns negative: there we let nothing wake. From 35 °C on
    its numerator passes zero: so we count any hotter hour as one of 30 °C.
    """
    warmth, humidity = t.clip(0, WARMEST), 100 * np.maximum(phi, DAMP)
    numerator = 2.3 * warmth + 0.035 * humidity - 0.024 * warmth * humidity
    denominator = -42.9 + 0.14 * warmth + 0.45 * humidity
    waking = denominator.clip(min=0) / (720 * numerator)
    return np.where((t > 0) & (phi > DAMP), waking, -1 / DORMANT_AFTER)


def _mass_loss(t: Array, phi: Array, hours: int) -> Array:
    """The % lost after each of so many ``hours``, for which the record is repeated."""
    activation = _activation(t, phi)
    if not (activation > 0).any():
        return np.zeros(hours)
    loss_rate = np.maximum(-0.0596 + 1.96e-4 * t + 6.25e-4 * 100 * phi, 0)  # %/h, while awake
    return _integrate_loss(activation, loss_rate, hours)


@numba.njit
def _integrate_loss(activation: Array, loss_rate: Array, hours: int) -> Array:
    history, activity, lost = np.empty(hours), 0.0, 0.0
    for hour in range(hours):
        activity = min(max(activity + activation[hour % activation.size], 0), 1)
        if activity == 1:
            lost = min(lost + loss_rate[hour % activation.size], 100)
        history[hour] = lost
    return history


def _worst_decay(year: Year, places: Places) -> Finding:
    """Where most is lost, or else where the timber is dampest."""
    hours = max(YEARS * YEAR, len(year.t))

    def lost_at(node: int) -> Array:
        return _mass_loss(year.t[:, node], year.phi[:, node], hours)

    nodes = np.unique(np.concatenate([part.nodes for part in year.parts_in(places).values()]))
    worst = max(nodes, key=lambda node: (lost_at(node)[-1], year.phi[:, node].mean()))
    lost = lost_at(worst)
    curves = {"decay": {"t": year.t[:, worst], "phi": year.phi[:, worst], "lost": lost}}
    return year.found_at(worst, lost[-1])._replace(curves=curves, notes=(ANY_TIMBER,))


DECAY = Criterion(
    name="decay of the timber",
    where=timber,
    measure=_worst_decay,
    needs=WATER,
    marginal=0,
    limit=1,
    source=f"the model of Viitanen et al. 2010, second-hand; the limits are {OURS}",
    unit="% of its mass",
    digits=1,
)
