"""Heat loss: the U-value of the dry wall, and of the wall as moist as it is in winter."""

from dataclasses import replace

import numpy as np

from ...homogenization.u_value import u_value
from ...materials.effective import EffectiveMaterial
from ..needs import NOTHING, WATER
from .criterion import OURS, Criterion, Finding, Year
from .places import Places, whole_wall

HEATED_BELOW = 12.0  # °C outside
SAMPLES = 400  # of those hours


def _moist_u_value(year: Year, places: Places) -> Finding:
    """With each place's conductivity at its water content, averaged over the heated hours."""
    heated = np.flatnonzero(year.case.weather["t"].to_numpy() < HEATED_BELOW)
    hours = heated if heated.size else np.arange(len(year.t))
    hours = hours[:: 1 + hours.size // SAMPLES]
    resistance = year.setup.stack.contact_resistance
    for material, nodes in year.layers_in(places):
        phi = year.phi[np.ix_(hours, nodes)]
        if isinstance(material, EffectiveMaterial):
            chi = material.coefficients(10, phi)[0]
        else:
            chi = material.chi(phi)
        resistance += np.trapezoid((1 / chi).mean(axis=0), year.x[nodes])
    return Finding(u_value(float(resistance)), "whole wall")


U_DRY = Criterion(
    name="U-value, dry",
    where=whole_wall,
    measure=lambda year, _: Finding(year.run.u_value, "whole wall"),
    needs=NOTHING,
    marginal=1.2,
    limit=1.5,
    source=f"{OURS}; 1.2 gives f_Rsi = 0.7, and is no energy target",
    unit="W/(m² K)",
)
U_MOIST = replace(U_DRY, name="U-value, moist", measure=_moist_u_value, needs=WATER)
