"""Still air in an unventilated void, as a material."""

import math
from dataclasses import replace

from scipy.constants import Stefan_Boltzmann

from .. import checks
from ..checks import ZERO_CELSIUS
from .material import Material

MEAN_T = 10.0  # °C
STILL_AIR = 0.025  # W/(m K)
CONVECTION = 1.25  # W/(m² K) across a void, for a horizontal flow


def void_conductivity(
    depth: float, width: float = math.inf, t: float = MEAN_T, emissivity: float = 0.9
) -> float:
    """Find the equivalent thermal conductivity of an unventilated air void.

    It counts conduction or convection, whichever is larger, and the radiation between the void's
    faces. It holds for a horizontal heat flow, and a drop of up to 5 K across the void.

    Parameters
    ----------
    depth : float
        The void's extent along the heat flow. [m]
    width : float
        Its extent across the heat flow. ``math.inf`` stands for an unbroken air layer. [m]
    t : float
        The void's mean temperature. [°C]
    emissivity : float
        The long-wave emissivity of both faces. [-]

    Returns
    -------
    float
        The conductivity of a solid that would pass as much heat. [W/(m K)]

    References
    ----------
    ISO 6946. The equations are from an open transcription. We did not read the standard.
    """
    depth = checks.length("depth", depth, high=1)
    slimness = 0.0 if width == math.inf else depth / checks.length("width", width)
    emissivity = checks.positive("emissivity", emissivity, high=1)
    view = 1 + math.hypot(1, slimness) - slimness
    black = 4 * Stefan_Boltzmann * (checks.celsius("t", t) + ZERO_CELSIUS) ** 3
    radiation = black / (2 / emissivity - 2 + 2 / view)
    return depth * (max(CONVECTION, STILL_AIR / depth) + radiation)


def void_material(depth: float, width: float = math.inf) -> Material:
    """The air in a void [m]. It holds no water, and passes vapour as still air does."""
    return Material(
        name="air",
        kind="air",
        density=1.25,
        heat_capacity=1005,
        isotherm=0,
        conductivity=void_conductivity(depth, width),
        mu=1,
        source="ISO 6946's equivalent conductivity, at 10 °C and an emissivity of 0.9",
    )


def air_layer_material(depth: float) -> Material:
    """An unbroken air layer [m], in which we take convection to speed vapour as it does heat."""
    return replace(void_material(depth), mu=min(1.0, STILL_AIR / (CONVECTION * depth)))
