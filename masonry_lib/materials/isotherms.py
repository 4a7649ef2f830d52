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
from .laws import Law, Table, evaluate

SATURATING = 0.99  # the φ from which a material that is not hygroscopic takes up water


@dataclass(frozen=True)
class PaperIsotherm:
    """A root up to ``phi_hyg`` and a straight line above (Sýkora et al., section 4.2).

    The defaults are the paper's 0.02 and 0.3 m³/m³, in kg/m³.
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
        return (self.phi_hyg,)

    def __call__(self, phi: ArrayLike) -> Array:
        root = 1 - np.sqrt(1 - np.minimum(phi, self.phi_hyg))
        above = np.maximum(np.subtract(phi, self.phi_hyg), 0) / (1 - self.phi_hyg)
        hygroscopic = self.w_hyg * root / (1 - np.sqrt(1 - self.phi_hyg))
        return hygroscopic + (self.w_sat - self.w_hyg) * above


@dataclass(frozen=True)
class KunzelIsotherm:
    """w = w_f (k − 1) φ / (k − φ), through ``w_80`` at φ = 0.8 and ``w_f`` at 1, in kg/m³.

    With ``w_80`` = 0 the material is not hygroscopic: it holds ``w_f``, if any, only as it
    saturates, for which we assume a straight line from φ = 0.99.
    """

    w_f: float
    w_80: float

    def __post_init__(self) -> None:
        _check_contents("w_80", self.w_80, "w_f", self.w_f)

    @property
    def kinks(self) -> tuple[float, ...]:
        return (SATURATING,) if self.w_f and not self.w_80 else ()

    def __call__(self, phi: ArrayLike) -> Array:
        if not self.w_80:
            return self.w_f * np.maximum(np.subtract(phi, SATURATING), 0) / (1 - SATURATING)
        one_over_k = (self.w_80 - 0.8 * self.w_f) / (0.8 * (self.w_80 - self.w_f))
        return self.w_f * np.multiply(1 - one_over_k, phi) / (1 - np.multiply(one_over_k, phi))


@dataclass(frozen=True)
class VanGenuchten:
    """w = w_sat Σ k (1 + (a p)^n)^(1/n − 1), with the suction p in Pa and ``a`` in 1/Pa.

    ``a``, ``n`` and the weights ``k`` are numbers, or lists with one entry a pore system.
    """

    w_sat: float
    a: float | Sequence[float]
    n: float | Sequence[float]
    k: float | Sequence[float] = 1.0

    def __post_init__(self) -> None:
        checks.positive("w_sat", self.w_sat, "kg/m³", high=water.DENSITY)
        a, n, k = (checks.finite_array(name, getattr(self, name)) for name in "ank")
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
class Sorbing:
    """An ``isotherm`` with ``factor`` times the water while it is far from saturated.

    Saturated, it holds what it did. Of Künzel's isotherm this makes another of Künzel's.
    """

    isotherm: Law
    factor: float

    @property
    def kinks(self) -> ArrayLike:
        return getattr(self.isotherm, "kinks", ())

    def __call__(self, phi: ArrayLike) -> Array:
        w, most = evaluate(self.isotherm, phi), evaluate(self.isotherm, 1.0)
        return self.factor * w / (1 + (self.factor - 1) * w / most)


def _check_contents(low_name: str, low: float, high_name: str, high: float) -> None:
    checks.number(low_name, low, "kg/m³", low=0)
    checks.number(high_name, high, "kg/m³", low=0, high=water.DENSITY)
    if low >= high and low > 0:
        raise ValueError(f"{low_name} = {low:g} must be below {high_name} = {high:g} kg/m³.")
