"""Properties of water and its vapour. Temperatures here are in kelvin."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import ZERO_CELSIUS, Array

DENSITY = 1000.0  # kg/m³
HEAT_CAPACITY = 4183.0  # J/(kg K), of liquid water; the paper gives none
GAS_CONSTANT = 461.5  # J/(kg K), of vapour (Sýkora et al., section 4.2)
KELVIN_PRESSURE = DENSITY * 461.9 * 293.15  # Pa: ρ_w R_v T as EN 15026 and HAMSTAD fix it


def saturation_pressure(kelvin: ArrayLike) -> Array:
    """Find the saturation vapour pressure over liquid water.

    Parameters
    ----------
    kelvin : float or array
        The absolute temperature. [K]

    Returns
    -------
    float or array
        p_sat. [Pa]

    References
    ----------
    Sýkora et al., section 4.2.
    """
    return np.exp(23.5771 - 4042.9 / np.subtract(kelvin, 37.58))


def saturation_growth(kelvin: ArrayLike) -> Array:
    """d ln p_sat / dt [1/K], the relative slope of `saturation_pressure`, at kelvin [K]."""
    return 4042.9 / np.subtract(kelvin, 37.58) ** 2


def evaporation_heat(kelvin: ArrayLike) -> Array:
    """Find the specific heat of evaporation of water.

    Parameters
    ----------
    kelvin : float or array
        The absolute temperature. [K]

    Returns
    -------
    float or array
        h_v. [J/kg]

    References
    ----------
    Sýkora et al., section 4.2.
    """
    return 2.5008e6 * np.divide(ZERO_CELSIUS, kelvin) ** (0.167 + np.multiply(3.67e-4, kelvin))


def air_permeability(kelvin: ArrayLike) -> Array:
    """Find the vapour permeability of still air at one atmosphere.

    Parameters
    ----------
    kelvin : float or array
        The absolute temperature. [K]

    Returns
    -------
    float or array
        δ. [kg/(m s Pa)]

    References
    ----------
    Schirmer's formula, as Sýkora et al. give it in section 4.2.
    """
    return 2.306e-5 / np.multiply(GAS_CONSTANT, kelvin) * np.divide(kelvin, ZERO_CELSIUS) ** 1.81


def suction(phi: ArrayLike) -> Array:
    """Find the capillary suction of pore water at a humidity, −ρ_w R_v T ln φ, at 20 °C.

    Parameters
    ----------
    phi : float or array
        The relative humidity, from 0 to 1. [-]

    Returns
    -------
    float or array
        The suction, which is positive. It is infinite at φ = 0. [Pa]

    References
    ----------
    Kelvin's law, with ρ_w R_v T fixed as in the benchmarks of EN 15026 and HAMSTAD. We have those
    benchmarks second-hand.
    """
    with np.errstate(divide="ignore"):
        return KELVIN_PRESSURE * np.abs(np.log(phi))
