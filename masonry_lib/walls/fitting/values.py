"""Single measured values: how far each is trusted, their mean, and the case that has it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import checks
from ...measurements.heat_flow import MeasuredU
from ...measurements.residuals import Z_95
from ...measurements.uptake import Uptake
from ...notes import Note, assumed, doubt
from ..build_up import Wall
from ..case import Case
from ..measured.findings import RAIN, value_of
from ..properties import canonical_subject, scaled_wall, split_name, subjects_of, with_absorption

U_VALUE = "u_value"
ONE_SPOT = 1.5  # the factor by which one specimen may be off the wall's mean, at 95 %: our guess
SURPRISING = 20.0  # the factor beyond which a measured value is doubted


@dataclass(frozen=True, eq=False)
class Measured:
    """One value that was measured on the wall as it is today, for `fit_case`.

    Several values with the same name are averaged.

    Parameters
    ----------
    name : str
        What was measured: "u_value", "rain_on_the_face" (the site's ``rain_exposure``), or a
        material's property such as "brick_absorption". A property's name begins with "brick",
        "mortar" or a material's name. It ends with "absorption", "conductivity" (dry),
        "vapour_resistance" or "heat_capacity".
    value : float, Uptake or MeasuredU
        A number, or the result of `fit_uptake`, `fit_karsten` or `measured_u_value`. The unit is
        [W/(m² K)] for a U-value, [kg/(m² s^½)] for an absorption, [W/(m K)] for a conductivity,
        [J/(kg K)] for a heat capacity, and otherwise [-].
    error : float, optional
        Half the width of the 95 % interval of the wall's mean. With None, we assume that a value
        may be off by a factor of 1.5, and a U-value by 20 %. A `MeasuredU` then keeps its own
        interval. [the unit of the value]
    source : str
        Who or what measured the value.
    """

    name: str
    value: float | Uptake | MeasuredU
    error: float | None = None
    source: str = "your own test"

    def __post_init__(self) -> None:
        keyword = self.name if self.name in (U_VALUE, RAIN) else split_name(self.name)[1].keyword
        kind = {U_VALUE: MeasuredU, "absorption": Uptake}.get(keyword, ())
        if keyword == "sorption":
            raise ValueError("A measured isotherm goes into a file of your own materials.")
        if not isinstance(self.value, kind):
            most = {U_VALUE: 5.8, RAIN: 2}.get(keyword, np.inf)
            checks.positive(self.name, self.value, high=most)
        if self.error is not None and checks.positive("error", self.error) >= self.number:
            raise ValueError(f"error = {self.error:g} is not below the value. Give it in its unit.")
        if not np.isfinite(self.deviation):
            raise ValueError(f"The record of {self.name} is too short to give it an interval.")

    @property
    def number(self) -> float:
        """The value as a plain number, even for a test's result. [the unit of the value]"""
        if isinstance(self.value, Uptake | MeasuredU):
            return self.value.absorption if isinstance(self.value, Uptake) else self.value.u
        return self.value

    @property
    def deviation(self) -> float:
        """Internal: the standard deviation of its logarithm, as a value for the whole wall."""
        if self.error is not None:
            return float(np.log1p(self.error / self.number) / Z_95)
        if isinstance(self.value, MeasuredU):
            return float(np.log(self.value.u / self.value.low) / Z_95) if self.value.low else np.inf
        of_test = np.log(self.value.high / self.number) if isinstance(self.value, Uptake) else 0
        return float(np.hypot(of_test, np.log(1.2 if self.name == U_VALUE else ONE_SPOT)) / Z_95)


def canonical_name(wall: Wall, name: str) -> str:
    """A property's name as `RANGES` spell it, such as "brick_absorption"."""
    if name in (U_VALUE, RAIN):
        return name
    subject = split_name(name)[0]
    return canonical_subject(wall.existing, subject) + name.removeprefix(subject)


def log_mean(name: str, values: Sequence[Measured], notes: list[Note]) -> tuple[float, float]:
    """The mean of their logarithms, and its deviation, which grows if they scatter too much."""
    logs = np.log([value.number for value in values])
    weights = [value.deviation**-2 for value in values]
    mean = np.average(logs, weights=weights)
    excess = weights @ (logs - mean) ** 2 / max(len(values) - 1, 1)
    if excess > 3**2:
        listed = ", ".join(f"{value.number:.3g}" for value in values)
        notes.append(doubt(f"The values of {name} differ by far more than their errors: {listed}."))
    if any(value.error is None and not isinstance(value.value, MeasuredU) for value in values):
        off = "20 %" if name == U_VALUE else f"a factor of {ONE_SPOT:g}"
        words = f"One test of {name.replace('_', ' ')} without a stated error may be off the "
        notes.append(assumed(f"{words}wall's mean by {off}."))
    return float(mean), float(np.sqrt(max(excess, 1) / sum(weights)))


def with_value(case: Case, name: str, value: float, notes: list[Note]) -> Case:
    if name == RAIN:
        return replace(case, site=replace(case.site, rain_exposure=value))
    subject, quantity = split_name(name)
    if len(materials := subjects_of(case.wall)[subject]) > 1:
        names = " or ".join(repr(material.name) for material in materials)
        raise ValueError(f"The wall has more than one {subject}. Say which was measured: {names}.")
    is_absorption = quantity.keyword == "absorption"
    wall = with_absorption(case.wall, subject, value) if is_absorption else case.wall
    factor = value / (before := value_of(name, wall, case.site))
    most = 2 if is_absorption and value > 1 else SURPRISING  # few materials take up so much
    if not 1 / SURPRISING < factor < most:
        given = f"{name} = {value:.3g} {quantity.unit}".strip()
        hint = " One in kg/(m² h^½) is 60 times as large." if is_absorption else ""
        notes.append(doubt(f"{given} is far from the assumed {before:.3g}. Check its unit.{hint}"))
    return replace(case, wall=scaled_wall(wall, {name: factor}))
