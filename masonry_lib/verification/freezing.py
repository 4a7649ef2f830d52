"""Neumann's exact solution for a half space that freezes, and a material that has a sharp front."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import erf, erfc

from ..checks import Array
from ..materials import ice, water
from ..materials.laws import Table
from ..materials.material import Material


class Neumann(NamedTuple):
    """The face is held at ``t_face``, below 0 °C. ``chi`` and ``rho_c`` are (frozen, unfrozen).

    Freezing gives off the ``latent`` heat, in J/m³, at 0 °C exactly.
    """

    t_face: float
    t_start: float
    chi: tuple[float, float]
    rho_c: tuple[float, float]
    latent: float

    def front(self, hours: ArrayLike) -> Array:
        """The front's depth [m]. There the ice draws off the latent heat and the warm side's."""
        (frozen, warm), (a, b) = self.chi, np.divide(self.chi, self.rho_c)

        def imbalance(speed: float) -> float:
            m, n = speed / np.sqrt([a, b])
            drawn = -self.t_face * frozen * np.exp(-(m**2)) / (np.sqrt(np.pi * a) * erf(m))
            supplied = self.t_start * warm * np.exp(-(n**2)) / (np.sqrt(np.pi * b) * erfc(n))
            return float(drawn - supplied - self.latent * speed)

        speed = brentq(imbalance, 1e-9, 5 * np.sqrt(b))
        return np.asarray(2 * speed * np.sqrt(np.multiply(3600, hours)))

    def t(self, x: Array, hours: float) -> Array:
        """The temperature [°C] at the depths ``x`` [m]."""
        front = self.front(hours)
        frozen, warm = 2 * np.sqrt(3600 * hours * np.divide(self.chi, self.rho_c))
        behind = self.t_face * (1 - erf(x / frozen) / erf(front / frozen))
        ahead = self.t_start * (1 - erfc(x / warm) / erfc(front / warm))
        return np.where(x < front, behind, ahead)


#: The soaked stone for which `NEUMANN` holds, as a `Material`. Its pores are so coarse that all of
#: its 100 kg/m³ of water freeze within 0.01 K, and its water does not move.
SOAKED = Material(
    name="soaked stone", density=1800, heat_capacity=820, conductivity=1.5, mu=math.inf,
    isotherm=Table([0, 0.9999, 1], [0, 0, 100]),
)  # fmt: skip
_DRY = SOAKED.density * SOAKED.heat_capacity
#: Neumann's exact solution for a half space of `SOAKED` stone that freezes. The stone starts at 5
#: °C, and its face is held at −10 °C. ``NEUMANN.front(hours)`` gives the depth of the freezing
#: front in m. ``NEUMANN.t(x, hours)`` gives the temperature in °C at the depths x in m.
NEUMANN = Neumann(
    t_face=-10,
    t_start=5,
    chi=(1.5, 1.5),
    rho_c=(_DRY + 100 * ice.HEAT_CAPACITY, _DRY + 100 * water.HEAT_CAPACITY),
    latent=100 * ice.FUSION,
)
