"""What a wall's surfaces are exposed to. Every flux is positive into the wall."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import ClassVar, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..materials.air import ATMOSPHERE

LEWIS = 7e-9  # kg K/(J Pa): Künzel's ratio of the vapour to the heat transfer coefficient
TIGHT = 1e12  # m: the sd of a coating that passes nothing
CONTACT = 0.999  # a surface held at this φ or above is in contact with water


class Series:
    """A value that changes with time, for a surface or a source.

    Straight lines join the values, and the solver's time steps land on each corner. Call the series
    with some hours to get its values there.

    Parameters
    ----------
    hours : array
        Two or more increasing times, which must cover the whole run. [h]
    values : array
        The value at each time. [the unit of the quantity]
    stepped : bool
        If True, each value holds from one time to the next, so give one value fewer than times.
        That suits rain and sun, which are recorded as totals over an interval.
    """

    def __init__(self, hours: ArrayLike, values: ArrayLike, *, stepped: bool = False) -> None:
        self.hours = checks.increasing("The series' hours", hours)
        self.values = checks.finite_array("The series", values)
        self.stepped = checks.choice("stepped", stepped, (False, True))
        if self.values.shape != (self.hours.size - 1 if self.stepped else self.hours.size,):
            hint = " A stepped series has one value between each two hours." if self.stepped else ""
            raise ValueError(
                f"The series has {self.hours.size} hours, {self.values.size} values.{hint}"
            )

    def __call__(self, hours: ArrayLike) -> Array:
        """The values at some hours. At a jump, the value of the interval that ends there."""
        if self.stepped:
            return self.values[self.hours[1:-1].searchsorted(hours)]
        return np.interp(np.asarray(hours), self.hours, self.values)

    def __repr__(self) -> str:
        return f"Series from {self.hours[0]:g} to {self.hours[-1]:g} hours"


Value = float | Series | Callable[[float], float]


def absolute_pressure(name: str, value: object) -> float:
    """A pressure in Pa, if it is credible as an absolute one."""
    pressure = checks.number(name, value, "Pa", high=1e7)
    if pressure < 1e4:
        raise ValueError(
            f"{name} = {pressure:g} Pa is nearly a vacuum. Pressures are absolute: for a "
            f"difference, give ATMOSPHERE + {pressure:g}."
        )
    return pressure


_CHECKS: dict[str, Callable[[str, object], float]] = {
    "t": checks.celsius,
    "t_rain": checks.celsius,
    "phi": checks.humidity,
    "heat": partial(checks.number, unit="W/m²"),
    "water": partial(checks.number, unit="kg/(m² s)"),
    "alpha": partial(checks.number, unit="W/(m² K)", low=0),
    "beta": partial(checks.number, unit="kg/(m² s Pa)", low=0),
    "rain": partial(checks.number, unit="kg/(m² s), which is mm/s", low=0, high=0.1),
    "radiation": partial(checks.number, unit="W/m²"),
    "emissivity": partial(checks.number, low=0, high=1),
    "vapour_pressure": partial(checks.number, unit="Pa", low=0),
    "sd": partial(checks.number, unit="m", low=0),
    "pressure": absolute_pressure,
    "water_pressure": absolute_pressure,
    "air": partial(checks.number, unit="kg/(m² s)"),
}


class Conditions(NamedTuple):
    """Any surface or source at one time, as a model sees it. NaN stands for "not given"."""

    t: float = 0.0
    phi: float = 0.0
    vapour_pressure: float = 0.0
    alpha: float = 0.0
    beta: float = 0.0
    sd: float = 0.0
    rain: float = 0.0
    t_rain: float = 0.0
    emissivity: float = 0.0
    heat: float = 0.0  # prescribed, or absorbed as radiation
    water: float = 0.0
    drains: float = 0.0  # 1 in air, where surplus water runs off
    pressure: float = math.nan
    water_pressure: float = math.nan
    air: float = 0.0


CALM = Conditions()


def with_defaults(given: Conditions) -> Conditions:
    """Fill in what `Air` may leave out, and put a coating in series with the air."""
    kelvin, pressure = given.t + ZERO_CELSIUS, given.vapour_pressure
    if math.isnan(pressure):
        pressure = given.phi * float(water.saturation_pressure(kelvin))
    beta = LEWIS * given.alpha if math.isnan(given.beta) else given.beta
    if given.sd:
        beta /= 1 + beta * given.sd / float(water.air_permeability(kelvin))
    t_rain = given.t if math.isnan(given.t_rain) else given.t_rain
    return Conditions(
        given.t, given.phi, pressure, given.alpha, beta, given.sd, given.rain, t_rain,
        given.emissivity, given.heat, given.water, given.drains, given.pressure,
        given.water_pressure, given.air,
    )  # fmt: skip


@dataclass(frozen=True)
class Surface:
    """Base of the surface conditions."""

    defaults: ClassVar[Conditions] = CALM  # what holds where nothing is given

    def __post_init__(self) -> None:
        for name, value in self.given():
            if isinstance(value, Series):
                _CHECKS[name](name, value.values.min())
                _CHECKS[name](name, value.values.max())
            elif not callable(value):
                _CHECKS[name](name, value)

    def given(self) -> list[tuple[str, Value]]:
        """Internal: the names and values that are set."""
        values = [(field.name, getattr(self, field.name)) for field in fields(self)]
        return [(name, value) for name, value in values if value is not None]

    def at(self, name: str, hours: float) -> float:
        """Internal: one value at a time."""
        value = getattr(self, name)
        now = value(hours) if callable(value) else value
        return _CHECKS[name](f"{name} at {hours:g} hours", now)

    def history(self, name: str, hours: Array) -> Array:
        """Internal: one value at many times."""
        value = getattr(self, name)
        if callable(value) and not isinstance(value, Series):
            return np.array([self.at(name, hour) for hour in hours])
        return value(hours) if callable(value) else np.full(hours.shape, float(value))


@dataclass(frozen=True)
class Sealed(Surface):
    """A surface that passes no heat and no water. A boundary that is not named is sealed too.

    Each value is a number, a `Series`, or a smooth function of the time in hours.

    Parameters
    ----------
    pressure : value, optional
        For three fields only: the absolute pressure of the gas, at the surface's highest point.
        With a pressure, air can pass the surface. With None, no air passes. [Pa]
    """

    pressure: Value | None = None


@dataclass(frozen=True)
class Held(Surface):
    """A surface that is held at a temperature, at a humidity, or at both.

    Each value is a number, a `Series`, or a smooth function of the time in hours.

    Parameters
    ----------
    t : value, optional
        The surface's temperature. With None, the heat flux is zero. [°C]
    phi : value, optional
        The surface's relative humidity, from 0 to 1. With None and no ``water_pressure``, the water
        flux is zero. [-]
    pressure : value, optional
        For three fields only: the absolute pressure of the gas, at the surface's highest point.
        With None, no air passes. [Pa]
    water_pressure : value, optional
        For three fields only, in place of ``phi``: the absolute pressure of the water that touches
        the surface, at the surface's highest point. [Pa]
    """

    t: Value | None = None
    phi: Value | None = None
    pressure: Value | None = None
    water_pressure: Value | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.phi is not None and self.water_pressure is not None:
            raise ValueError("Held takes either phi or water_pressure, and not both.")


@dataclass(frozen=True)
class Flux(Surface):
    """A surface with prescribed fluxes, which are positive into the wall.

    Each value is a number, a `Series`, or a smooth function of the time in hours.

    Parameters
    ----------
    heat : value
        The heat flux, latent heat included. [W/m²]
    water : value
        The water flux. [kg/(m² s)]
    pressure : value, optional
        For three fields only: the absolute pressure of the gas, at the surface's highest point.
        With None and no ``air``, no air passes. [Pa]
    air : value, optional
        For three fields only, in place of ``pressure``: the flux of dry air. [kg/(m² s)]
    """

    heat: Value = 0.0
    water: Value = 0.0
    pressure: Value | None = None
    air: Value | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pressure is not None and self.air is not None:
            raise ValueError("Flux takes either pressure or air, and not both.")


@dataclass(frozen=True)
class Source(Surface):
    """Heat and water that are released evenly throughout a subdomain.

    Each value is a number, a `Series`, or a smooth function of the time in hours.

    Parameters
    ----------
    heat : value
        The heat that is released. [W/m³]
    water : value
        The water that is released. [kg/(m³ s)]
    """

    heat: Value = 0.0
    water: Value = 0.0


@dataclass(frozen=True)
class Air(Surface):
    """A surface that exchanges heat and vapour with the air, and may get rain and sun.

    Each value is a number, a `Series`, or a smooth function of the time in hours.

    Parameters
    ----------
    t : value
        The air's temperature. [°C]
    phi : value, optional
        The air's relative humidity, from 0 to 1. Give either this or ``vapour_pressure``. [-]
    alpha : value
        The heat transfer coefficient between the air and the surface. [W/(m² K)]
    beta : value, optional
        The vapour transfer coefficient. None takes 7e-9 times ``alpha``, which is Künzel's ratio.
        [kg/(m² s Pa)]
    rain : value
        The rain that reaches the surface. Rain or dew that a saturated surface cannot take runs
        off. [kg/(m² s)]
    t_rain : value, optional
        The rain's temperature. None takes the air's temperature. [°C]
    radiation : value
        The radiation that the surface absorbs. [W/m²]
    emissivity : value
        The share of a black body's radiation σT⁴ that the surface emits. [-]
    vapour_pressure : value, optional
        The air's vapour pressure, in place of ``phi``. [Pa]
    sd : value
        A paint or a foil on the face, as the thickness of still air that resists vapour as much. It
        slows only vapour, so for a coating that sheds rain, give less ``rain`` too. Water that
        condenses behind the coating stays there. [m]
    pressure : value, optional
        For three fields only: the air's absolute pressure at the mesh's lowest point. None takes
        one atmosphere. In that model, air passes this surface freely. [Pa]

    Examples
    --------
    >>> import masonry_lib as ml
    >>> cooling = ml.Series(hours=[0, 12, 24], values=[10, 0, 0])
    >>> sides = {"left": ml.Air(t=cooling, phi=0.8, alpha=25), "right": ml.Air(t=20, phi=0.5)}
    >>> mesh = ml.layered_mesh({"stone": 0.3})
    >>> run = ml.simulate(mesh, ml.SANDSTONE, sides, t=10, phi=0.6, hours=24, progress=False)
    >>> print(f"The outer face is at {run.t[-1, 0]:.0f} °C.")
    The outer face is at 3 °C.
    """

    defaults: ClassVar[Conditions] = Conditions(
        vapour_pressure=math.nan, beta=math.nan, t_rain=math.nan, drains=1.0,
        pressure=ATMOSPHERE,
    )  # fmt: skip

    t: Value
    phi: Value | None = None
    alpha: Value = 8.0
    beta: Value | None = None
    rain: Value = 0.0
    t_rain: Value | None = None
    radiation: Value = 0.0
    emissivity: Value = 0.0
    vapour_pressure: Value | None = None
    sd: Value = 0.0
    pressure: Value | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.phi is None) == (self.vapour_pressure is None):
            raise ValueError("Air needs either phi or vapour_pressure, and not both.")

    @property
    def is_coated(self) -> bool:
        """Internal: whether it has an ``sd`` at any time."""
        return bool(self.sd.values.any() if isinstance(self.sd, Series) else self.sd)

    def coated(self, sd: float) -> "Air":
        """Internal: the same air, behind a further ``sd`` in m."""
        if sd == math.inf:
            return replace(self, beta=0.0, sd=TIGHT)
        return replace(self, sd=map_value(lambda present: present + sd, self.sd))


def map_value(function: Callable[[float], float], value: Value) -> Value:
    """Apply a function to a value at each time. The function must take arrays too."""
    if isinstance(value, Series):
        values = function(cast(float, value.values))
        return Series(value.hours, values, stepped=value.stepped)
    return (lambda hours: function(value(hours))) if callable(value) else function(value)
