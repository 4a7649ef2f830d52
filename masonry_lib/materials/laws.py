"""Transport laws, as functions of the water content w in kg/m³, and measured tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array

# A constant, a function of an array, or a function of one number.
Law = float | Callable[[Array], ArrayLike] | Callable[[float], float]


@dataclass(frozen=True)
class KunzelConductivity:
    """A thermal conductivity that rises with the water content, χ = χ₀ (1 + b w/ρ).

    Call it with the water content w in kg/m³ to get χ in W/(m K).

    Parameters
    ----------
    chi_0 : float
        The conductivity χ₀ of the dry material. [W/(m K)]
    b : float
        The moisture supplement: χ rises by b % for each 1 % of water by mass. [-]
    density : float
        The dry density ρ. [kg/m³]

    References
    ----------
    Künzel's law. Sýkora et al. only draw χ(w), in section 4.2 and Fig. 7, so using this law for
    their materials is our assumption.
    """

    chi_0: float
    b: float
    density: float

    def __post_init__(self) -> None:
        checks.positive("chi_0", self.chi_0, "W/(m K)")
        checks.number("b", self.b, low=0)
        checks.positive("density", self.density, "kg/m³")

    def __call__(self, w: ArrayLike) -> Array:
        return self.chi_0 * (1 + np.multiply(self.b / self.density, w))


@dataclass(frozen=True)
class KunzelDiffusivity:
    """A liquid diffusivity from the absorption coefficient, D_w = 3.8 (A/w_f)² 1000^(w/w_f − 1).

    Call it with the water content w in kg/m³ to get D_w in m²/s.

    Parameters
    ----------
    absorption : float
        The water absorption coefficient A. With 0, no liquid moves. [kg/(m² s^½)]
    w_f : float
        The water content at free saturation. [kg/m³]

    References
    ----------
    Künzel's law. Sýkora et al. only draw D_w(w), in section 4.2 and Fig. 7, so using this law for
    their materials is our assumption.
    """

    absorption: float
    w_f: float

    def __post_init__(self) -> None:
        checks.number("absorption", self.absorption, "kg/(m² s^½)", low=0)
        if not checks.number("w_f", self.w_f, "kg/m³", low=0) and self.absorption:
            raise ValueError(
                f"With w_f = 0 nothing is absorbed, but absorption = {self.absorption:g}."
            )

    def __call__(self, w: ArrayLike) -> Array:
        if not self.absorption:
            return np.zeros(np.shape(w))
        return 3.8 * (self.absorption / self.w_f) ** 2 * 1000 ** (np.divide(w, self.w_f) - 1)


class Table:
    """A material law given as measured points, which are joined by straight lines.

    Call it with a number or an array to interpolate. Before the first point and after the last, the
    law keeps the nearest value.

    Parameters
    ----------
    points : array
        Two or more increasing values of the law's argument. For an isotherm they are humidities,
        and must run from 0 to 1. For most other laws they are water contents. [-] or [kg/m³]
    values : array
        The law's value at each point. [the law's unit]
    log : bool
        Whether to interpolate the logarithm of the values, which suits liquid transport. The values
        must then be positive.
    """

    def __init__(self, points: ArrayLike, values: ArrayLike, *, log: bool = False) -> None:
        self.kinks = checks.increasing("The table's points", points)
        self.values = checks.finite_array("The table's values", values)
        self.log = log
        if self.values.shape != self.kinks.shape:
            raise ValueError(f"The table has {self.kinks.size} points, {self.values.size} values.")
        if log and (self.values <= 0).any():
            raise ValueError("A table with log=True needs positive values.")

    def __call__(self, at: ArrayLike) -> Array:
        at = np.asarray(at)
        if self.log:
            return np.exp(np.interp(at, self.kinks, np.log(self.values)))
        return np.interp(at, self.kinks, self.values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[bytes, bytes, bool]:
        return self.kinks.tobytes(), self.values.tobytes(), self.log

    def __repr__(self) -> str:
        return f"Table of {self.kinks.size} points"


def evaluate(law: Law, at: ArrayLike) -> Array:
    """A law's values: it may be a constant, an array function, or a function of one number."""
    points = np.asarray(at, dtype=float)
    if not callable(law):
        return np.full(points.shape, float(law))
    with np.errstate(all="ignore"):
        try:
            return np.asarray(law(points), dtype=float) + np.zeros(points.shape)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return np.vectorize(law, otypes=[float])(points)


def scaled_law(law: Law, factor: float) -> Law:
    """The law multiplied by a factor."""
    if not callable(law):
        return factor * law
    return law if factor == 1 else partial(_scaled, law, factor)  # a lambda cannot be pickled


def _scaled(law: Law, factor: float, at: ArrayLike) -> Array:
    return factor * evaluate(law, at)
