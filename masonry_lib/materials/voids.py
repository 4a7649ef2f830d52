"""Still air in a void, as a material.

The equations are those of ISO 6946 for an unventilated void, taken from an open transcription; we
did not read the standard.
"""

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
    """The equivalent χ in W/(m K) of a void of ``depth`` in m along a horizontal heat flow.

    It counts conduction or convection, for a drop of up to 5 K, and radiation between its faces.
    """
    depth = checks.length("depth", depth, high=1)
    slimness = 0.0 if width == math.inf else depth / checks.length("width", width)
    emissivity = checks.positive("emissivity", emissivity, high=1)
    view = 1 + math.hypot(1, slimness) - slimness
    black = 4 * Stefan_Boltzmann * (checks.celsius("t", t) + ZERO_CELSIUS) ** 3
    radiation = black / (2 / emissivity - 2 + 2 / view)
    return depth * (max(CONVECTION, STILL_AIR / depth) + radiation)


def void_material(depth: float, width: float = math.inf) -> Material:
    """Such a void holds no water, and passes vapour as still air does."""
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
    """In an unbroken layer, we take convection to speed vapour by as much as it does heat."""
    return replace(void_material(depth), mu=min(1.0, STILL_AIR / (CONVECTION * depth)))
