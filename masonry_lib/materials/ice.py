"""Ice in the pores. Temperatures here are in °C."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import ZERO_CELSIUS, Array
from . import water

FUSION = 333_500.0  # J/kg, at 0 °C
HEAT_CAPACITY = 2100.0  # J/(kg K)
FREE_WATER_RANGE = 0.1  # K below 0 °C, over which we let the water above saturation freeze

# Per kelvin: the slope of `humidity_over_ice` just below 0 °C
HUMIDITY_SLOPE = FUSION / (water.GAS_CONSTANT * ZERO_CELSIUS**2)


def humidity_over_ice(t: ArrayLike) -> Array:
    """Find the relative humidity above which pore water freezes.

    Water in fine pores stays liquid far below 0 °C. Only the water above the isotherm's value at
    this humidity, which ice itself would keep, freezes.

    Parameters
    ----------
    t : float or array
        The temperature. [°C]

    Returns
    -------
    array
        The humidity, relative to liquid water. It is 1 at 0 °C and above. [-]

    References
    ----------
    Künzel's rule, in Grunewald's form as RIBuild gives it. Both are second-hand. The paper has no
    ice.
    """
    t = np.minimum(t, 0)
    kelvin = t + ZERO_CELSIUS
    energy = FUSION * t / ZERO_CELSIUS + 2087 * (kelvin * np.log(kelvin / ZERO_CELSIUS) - t)
    return np.asarray(np.exp(energy / (water.GAS_CONSTANT * kelvin)))


def free_water_left(t: ArrayLike) -> Array:
    """The share of the water above saturation that is still liquid. No pore holds it back."""
    return np.minimum(np.maximum(1 + np.divide(t, FREE_WATER_RANGE), 0.0), 1.0)
