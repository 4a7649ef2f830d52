"""What a wall's surfaces are exposed to. Every flux is positive into the wall.

Each value is a number, a `Series`, or a function of the time in hours. A function is asked only at
the end of each step, so it must be smooth: give a shower as a stepped series.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import ClassVar, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import ZERO_CELSIUS, Array
from ..materials import air, water
from ..materials.air import ATMOSPHERE

LEWIS = 7e-9  # kg K/(J Pa): Künzel's ratio of the vapour to the heat transfer coefficient
TIGHT = 1e12  # m: the sd of a coating that passes nothing
CONTACT = 0.999  # a surface held at this φ or above is in contact with water


class Series:
    """Values at given ``hours``, joined by straight lines. The solver steps onto each of them.

    With ``stepped=True`` each value holds from one hour to the next, so there is one value fewer
    than hours. That suits rain and sun, which are recorded as totals over an interval.
    """

    stepped = False

    def __init__(self, hours: ArrayLike, values: ArrayLike, *, stepped: bool = False) -> None:
        self.hours = checks.increasing("The series' hours", hours)
        self.values = checks.finite_array("The series", values)
        self.stepped = checks.choice("stepped", stepped, (False, True))
        if self.values.shape != (self.hours.size - self.stepped,):
            hint = " A stepped series has one value between each two hours." * self.stepped
            raise ValueError(
                f"The series has {self.hours.size} hours, {self.values.size} values.{hint}"
            )

    def __call__(self, hours: ArrayLike) -> Array:
        """The values at some hours. At a jump, the value of the interval that ends there."""
        if self.stepped:
            return self.values[self.hours[1:-1].searchsorted(hours)]
        return np.interp(np.asarray(hours), self.hours, self.values)

    @property
    def corners(self) -> Array:
        """The hours at which the series bends or jumps."""
        return self.hours[1:-1][np.diff(self.values) != 0] if self.stepped else self.hours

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


def completed(given: Conditions) -> Conditions:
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


def wets(outside: Conditions) -> bool:
    """Whether liquid water touches the surface."""
    held = (outside.phi >= CONTACT and not outside.drains) or outside.water_pressure > 0
    return outside.rain > 0 or outside.water > 0 or held


class Exposure(NamedTuple):
    """The one form of all fluxes, at a surface with temperature t and vapour pressure p:

    vapour = ``vapour`` − ``beta`` p, in kg/(m² s); ``liquid`` comes on top of it;
    heat = ``heat`` − ``alpha`` t − ``emissivity`` σ T⁴ + h_v vapour, in W/m².
    """

    heat: float = 0.0
    alpha: float = 0.0
    emissivity: float = 0.0
    vapour: float = 0.0
    beta: float = 0.0
    liquid: float = 0.0


@dataclass(frozen=True)
class Surface:
    """Base of the surface conditions."""

    blank: ClassVar[Conditions] = CALM  # what holds where nothing is given

    def __post_init__(self) -> None:
        for name, value in self.given():
            if isinstance(value, Series):
                _CHECKS[name](name, value.values.min()), _CHECKS[name](name, value.values.max())
            elif not callable(value):
                _CHECKS[name](name, value)

    def given(self) -> Iterator[tuple[str, Value]]:
        """The names and values that are set."""
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return ((name, value) for name, value in values if value is not None)

    @property
    def holds(self) -> set[str]:
        """The values that the wall takes on at this surface."""
        return {name for name, _ in self.given()} & {"pressure"}

    @property
    def drains(self) -> bool:
        """Whether all water above saturation runs off here."""
        return bool(self.blank.drains)

    def at(self, name: str, hours: float) -> float:
        """One value at a time."""
        value = getattr(self, name)
        if isinstance(value, Series):
            return float(value(hours))
        if callable(value):
            return _CHECKS[name](f"{name} at {hours:g} hours", value(hours))
        return float(value)

    def history(self, name: str, hours: Array) -> Array:
        """One value at many times."""
        value = getattr(self, name)
        if callable(value) and not isinstance(value, Series):
            return np.array([self.at(name, hour) for hour in hours])
        return value(hours) if callable(value) else np.full(hours.shape, float(value))

    @staticmethod
    def meaning(name: str) -> str:
        """The name that a value has in `Conditions`."""
        return "heat" if name == "radiation" else name

    def exposure(self, hours: float) -> Exposure:
        """The fluxes at a time."""
        given = {self.meaning(name): self.at(name, hours) for name, _ in self.given()}
        now = completed(self.blank._replace(**given))
        rain_alpha = water.HEAT_CAPACITY * now.rain
        return Exposure(
            heat=now.alpha * now.t + rain_alpha * now.t_rain + now.heat,
            alpha=now.alpha + rain_alpha,
            emissivity=now.emissivity,
            vapour=now.beta * now.vapour_pressure,
            beta=now.beta,
            liquid=now.rain + now.water,
        )


@dataclass(frozen=True)
class Sealed(Surface):
    """Nothing passes, but for air if there is a ``pressure``. A surface not named is sealed."""

    pressure: Value | None = None


@dataclass(frozen=True)
class Held(Surface):
    """The surface is held at ``t`` in °C and at ``phi``. Where one is None, its flux is zero.

    Lewis and Schrefler's model also takes the ``pressure`` of the gas, without which no air passes,
    and in place of ``phi`` a ``water_pressure``. Both are absolute, in Pa at the surface's top.
    """

    t: Value | None = None
    phi: Value | None = None
    pressure: Value | None = None
    water_pressure: Value | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.phi is not None and self.water_pressure is not None:
            raise ValueError("Held takes either phi or water_pressure, and not both.")

    @property
    def holds(self) -> set[str]:
        return {name for name, _ in self.given()}


@dataclass(frozen=True)
class Flux(Surface):
    """Prescribed ``heat`` in W/m², latent heat included, and ``water`` in kg/(m² s).

    Lewis and Schrefler's model also takes a ``pressure`` in Pa, or dry ``air`` in kg/(m² s).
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
    """``heat`` in W/m³ and ``water`` in kg/(m³ s), released evenly in a subdomain."""

    heat: Value = 0.0
    water: Value = 0.0


@dataclass(frozen=True)
class Air(Surface):
    """Exchange with air at ``t`` in °C and either ``phi`` or a ``vapour_pressure`` in Pa.

    alpha, beta
        Transfer of heat, in W/(m² K), and of vapour, in kg/(m² s Pa); by default 7e-9 alpha.
    rain, t_rain
        Rain that reaches the surface, in kg/(m² s), at the air's temperature by default. What a
        saturated surface cannot take, of rain or of dew, runs off.
    radiation, emissivity
        Absorbed radiation in W/m², and the share of σT⁴ that the surface emits.
    sd
        Paint or foil on the face, as the metres of still air that resist vapour as much. It slows
        vapour only: for a coating that sheds rain, give less ``rain`` too. Water that condenses
        behind it stays there.
    pressure
        Absolute, in Pa at the mesh's lowest point; one atmosphere by default. Only Lewis and
        Schrefler's model has it, and there air passes this surface freely.
    """

    blank: ClassVar[Conditions] = Conditions(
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
    def holds(self) -> set[str]:
        return {"pressure"}

    @property
    def is_coated(self) -> bool:
        """Whether it has an ``sd`` at any time."""
        return bool(self.sd.values.any() if isinstance(self.sd, Series) else self.sd)

    @property
    def drains(self) -> bool:
        return not self.is_coated

    def coated(self, sd: float) -> "Air":
        """The same air, behind a further ``sd`` in m."""
        if sd == math.inf:
            return replace(self, beta=0.0, sd=TIGHT)
        return replace(self, sd=_mapped(lambda own: own + sd, self.sd))


@dataclass(frozen=True, kw_only=True)
class Ventilation(Source):
    """A source that also exchanges heat and vapour as an `Air` does, but for each m³.

    Water above saturation drains from its subdomain. `ventilated` makes one.
    """

    blank: ClassVar[Conditions] = Conditions(vapour_pressure=math.nan, drains=1.0)

    t: Value
    phi: Value | None
    vapour_pressure: Value | None
    alpha: Value
    beta: Value


def ventilated(source: Source, outside: Air, air_changes: float) -> Ventilation:
    """The source, in a space whose air is replaced by that ``outside`` so many times an hour.

    The changes count the air's volume as it enters.
    """
    rate = checks.positive("air_changes", air_changes, "1/h") / 3600
    return Ventilation(
        source.heat,
        source.water,
        t=outside.t,
        phi=outside.phi,
        vapour_pressure=outside.vapour_pressure,
        alpha=_mapped(lambda t: rate * air.HEAT_CAPACITY * air.density(t), outside.t),
        beta=_mapped(lambda t: rate / (water.GAS_CONSTANT * (t + ZERO_CELSIUS)), outside.t),
    )


def _mapped(function: Callable[[float], float], value: Value) -> Value:
    """A function, which must take arrays too, of a value at each time."""
    if isinstance(value, Series):
        values = function(cast(float, value.values))
        return Series(value.hours, values, stepped=value.stepped)
    return (lambda hours: function(value(hours))) if callable(value) else function(value)
