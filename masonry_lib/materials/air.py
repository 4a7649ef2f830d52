"""Properties of dry air, and of its mixture with vapour. Temperatures here are in °C."""

from ..checks import ZERO_CELSIUS
from . import water

#: The standard atmospheric pressure, 101,325 Pa. Pressures in a run are absolute, so add a pressure
#: difference to this value.
ATMOSPHERE = 101_325.0
GAS_CONSTANT = 287.05  # J/(kg K)
HEAT_CAPACITY = 1005.7  # J/(kg K)


def density(t: float, vapour_pressure: float = 0.0, pressure: float = ATMOSPHERE) -> float:
    """Density of moist air [kg/m³], at pressures in Pa."""
    per_kelvin = (pressure - vapour_pressure) / GAS_CONSTANT + vapour_pressure / water.GAS_CONSTANT
    return per_kelvin / (t + ZERO_CELSIUS)


def viscosity(t: float, vapour: float = 0.0) -> float:
    """Viscosity [Pa s] at a mole fraction of vapour (SIFEL's laws, less their quadratic terms)."""
    return (1 - vapour) * (17.17e-6 + 4.73e-8 * t) + vapour * (8.85e-6 + 3.633e-8 * t)
