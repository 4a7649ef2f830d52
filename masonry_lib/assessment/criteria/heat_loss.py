"""Heat loss: the U-value of the dry wall, and of the wall as moist as it is in winter."""

from dataclasses import replace

import numpy as np

from ...checks import Array
from ...materials.effective import AnyMaterial, EffectiveMaterial
from ..needs import NOTHING, WATER
from .criterion import NO_DAMAGE, Criterion, Finding, Year
from .places import Places, plane_wall

HEATED_BELOW = 12.0  # °C outside
SAMPLES = 400  # of those hours


def _moist_u_value(year: Year, _: Places) -> Finding:
    """With each place's conductivity at its water content, averaged over the heated hours."""
    heated = np.flatnonzero(year.case.weather["t"].to_numpy() < HEATED_BELOW)
    hours = heated if heated.size else np.arange(len(year.t))
    hours = hours[:: 1 + hours.size // SAMPLES]
    resistance = 1 / year.run.u_value
    for material, nodes, volume in year.parts.values():
        moist = _conductivity(material, year.phi[np.ix_(hours, nodes)])
        dry = _conductivity(material, np.zeros(1))
        resistance -= (1 / dry - (1 / moist).mean(axis=0)) @ volume
    return Finding(float(1 / resistance), "whole wall")


def _conductivity(material: AnyMaterial, phi: Array) -> Array:
    if isinstance(material, EffectiveMaterial):
        return np.asarray(material.coefficients(10, phi)[0])
    return material.chi(phi)


U_DRY = Criterion(
    name="U-value, dry",
    where=plane_wall,
    measure=lambda year, _: Finding(year.run.u_value, "whole wall"),
    needs=NOTHING,
    source=NO_DAMAGE,
    unit="W/(m² K)",
)
U_MOIST = replace(U_DRY, name="U-value, moist", measure=_moist_u_value, needs=WATER)
