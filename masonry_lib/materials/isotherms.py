"""Sorption isotherms: the water content w in kg/m³ at a relative humidity φ.

Any function of φ will do as an isotherm. One with corners lists them in ``kinks``.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from . import water
from .laws import Law, Table, evaluate, scaled_law
from .quantities import CONSTANTS

SATURATING = 0.99  # the φ from which a material that is not hygroscopic takes up water


@dataclass(frozen=True)
class PaperIsotherm:
    """The paper's sorption isotherm: a square-root curve, and then a straight line to saturation.

    Call it with a relative humidity φ from 0 to 1 to get the water content w in kg/m³. The defaults
    are the paper's values, which it gives as 0.02 and 0.3 m³/m³.

    Parameters
    ----------
    w_hyg : float
        The hygroscopic water content, which is held at ``phi_hyg``. [kg/m³]
    w_sat : float
        The water content at φ = 1. [kg/m³]
    phi_hyg : float
        The relative humidity at which the straight line begins. [-]

    References
    ----------
    Sýkora et al., section 4.2.
    """

    w_hyg: float = 20.0
    w_sat: float = 300.0
    phi_hyg: float = 0.95

    def __post_init__(self) -> None:
        _check_contents("w_hyg", self.w_hyg, "w_sat", self.w_sat)
        if checks.humidity("phi_hyg", self.phi_hyg) in (0, 1):
            raise ValueError("phi_hyg must lie strictly between 0 and 1.")

    @property
    def kinks(self) -> tuple[float]:
        """The humidities at which the isotherm's slope jumps. [-]"""
        return (self.phi_hyg,)

    def __call__(self, phi: ArrayLike) -> Array:
        root = 1 - np.sqrt(1 - np.minimum(phi, self.phi_hyg))
        above = np.maximum(np.subtract(phi, self.phi_hyg), 0) / (1 - self.phi_hyg)
        hygroscopic = self.w_hyg * root / (1 - np.sqrt(1 - self.phi_hyg))
        return hygroscopic + (self.w_sat - self.w_hyg) * above


@dataclass(frozen=True)
class KunzelIsotherm:
    """Künzel's sorption isotherm, w = w_f (k − 1) φ / (k − φ), through two measured points.

    Call it with a relative humidity φ from 0 to 1 to get the water content w in kg/m³. The constant
    k follows from ``w_80``.

    Parameters
    ----------
    w_f : float
        The water content at free saturation, where φ = 1. [kg/m³]
    w_80 : float
        The water content at φ = 0.8. With 0, the material is not hygroscopic: it takes up ``w_f``
        only as it saturates, for which we assume a straight line from φ = 0.99. [kg/m³]

    References
    ----------
    Künzel's approximation of the isotherm. The paper uses `PaperIsotherm` instead.
    """

    w_f: float
    w_80: float

    def __post_init__(self) -> None:
        _check_contents("w_80", self.w_80, "w_f", self.w_f)

    @property
    def kinks(self) -> tuple[float, ...]:
        """The humidities at which the isotherm's slope jumps. [-]"""
        return (SATURATING,) if self.w_f and not self.w_80 else ()

    def __call__(self, phi: ArrayLike) -> Array:
        if not self.w_80:
            return self.w_f * np.maximum(np.subtract(phi, SATURATING), 0) / (1 - SATURATING)
        one_over_k = (self.w_80 - 0.8 * self.w_f) / (0.8 * (self.w_80 - self.w_f))
        return self.w_f * np.multiply(1 - one_over_k, phi) / (1 - np.multiply(one_over_k, phi))


@dataclass(frozen=True)
class VanGenuchten:
    """Van Genuchten's sorption isotherm, w = w_sat Σ k (1 + (a p)^n)^(1/n − 1).

    Call it with a relative humidity φ from 0 to 1 to get the water content w in kg/m³. p is the
    `suction` at that humidity. The sum runs over the material's pore systems, so give ``a``, ``n``
    and ``k`` one entry for each system.

    Parameters
    ----------
    w_sat : float
        The water content at φ = 1. [kg/m³]
    a : float or sequence of float
        The inverse of the suction around which a pore system empties. [1/Pa]
    n : float or sequence of float
        The exponent, above 1. The larger it is, the more abruptly the pore system empties. [-]
    k : float or sequence of float
        The weights of the pore systems, which add up to 1. [-]

    References
    ----------
    Van Genuchten's curve, in the form that the benchmarks of EN 15026 and HAMSTAD use. We have
    those benchmarks second-hand.
    """

    w_sat: float
    a: float | Sequence[float]
    n: float | Sequence[float]
    k: float | Sequence[float] = 1.0

    def __post_init__(self) -> None:
        CONSTANTS["w_f"].check("w_sat", self.w_sat)
        a, n, k = (checks.finite_array(name, getattr(self, name)) for name in ("a", "n", "k"))
        if not a.size == n.size == k.size:
            raise ValueError("a, n and k must each have one entry a pore system.")
        if (a <= 0).any() or (n <= 1).any():
            raise ValueError("van Genuchten's a, in 1/Pa, must be positive, and n above 1.")
        if (k < 0).any() or abs(k.sum() - 1) > 1e-6:
            raise ValueError(f"The weights k = {self.k} must be positive and add up to 1.")

    def __call__(self, phi: ArrayLike) -> Array:
        a, n, k = np.atleast_1d(self.a, self.n, self.k)
        p = water.suction(phi)[..., None]
        return self.w_sat * ((1 + (a * p) ** n) ** (1 / n - 1)) @ k


@dataclass(frozen=True)
class RetentionCurve:
    """An isotherm from a `Table` of w in kg/m³ over pC, which is log₁₀ of the suction in Pa."""

    table: Table

    @property
    def kinks(self) -> Array:
        phi = np.exp(-(10 ** self.table.kinks[::-1]) / water.KELVIN_PRESSURE)
        return phi[phi > 1e-3]  # the drier points crowd together at φ = 0

    def __call__(self, phi: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return self.table(np.log10(water.suction(phi)))


@dataclass(frozen=True)
class ScaledSorption:
    """An ``isotherm`` with ``factor`` times the water while it is far from saturated.

    The water at saturation does not change. A scaled Künzel isotherm is again one of Künzel's.
    """

    isotherm: Law
    factor: float

    @property
    def kinks(self) -> ArrayLike:
        return getattr(self.isotherm, "kinks", ())

    def __call__(self, phi: ArrayLike) -> Array:
        w, w_sat = evaluate(self.isotherm, phi), evaluate(self.isotherm, 1.0)
        return self.factor * w / (1 + (self.factor - 1) * w / w_sat)


def stated_isotherm(w_f: float, w_80: float) -> Law:
    """Künzel's isotherm from a file, where a ``w_f`` under 1 kg/m³ is not a wrong unit."""
    return (
        scaled_law(KunzelIsotherm(1, w_80 / w_f), w_f) if 0 < w_f < 1 else KunzelIsotherm(w_f, w_80)
    )


def _check_contents(low_name: str, low: float, high_name: str, high: float) -> None:
    checks.number(low_name, low, "kg/m³", low=0)
    if checks.number(high_name, high, "kg/m³", low=0):
        CONSTANTS["w_f"].check(high_name, high)
    if low >= high and low > 0:
        raise ValueError(f"{low_name} = {low:g} must be below {high_name} = {high:g} kg/m³.")
