"""The sections [[measured]] of a wall file."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Annotated, Any

import pandas as pd

from .. import checks
from ..measurements.uptake import Uptake, fit_karsten, fit_uptake
from ..notes import Note, warn
from ..walls.case import Case
from ..walls.fitting.fit_case import fit_case
from ..walls.fitting.sensors import PLACES, QUANTITIES, Monitoring, Sensor
from ..walls.fitting.values import Measured
from ..walls.properties import USUAL_PHI, canonical_subject, subjects_of
from .record import read_record
from .remedies import option
from .tables.headers import split_title, squeeze
from .text import path_of
from .wall_keys import Inputs, Keys, RecordOptions, Texts, check, optional, required

Measurement = Measured | Monitoring

# What a `Measured` calls the value of a key, where that differs
NAMES = {"rain_exposure": "rain_on_the_face", "mu": "vapour_resistance"}


def _depth(key: str, given: object) -> object:
    return checks.choice(key, given.casefold(), PLACES) if isinstance(given, str) else given


class MeasuredKeys(Keys):
    source: str = optional()


class ValueKeys(MeasuredKeys):
    of: str = optional("brick, mortar or a material's name")
    absorption: float = optional("kg/(m² s^½)")
    conductivity: float = optional("dry, in W/(m K)")
    mu: Annotated[float, check(checks.number, low=1)] = optional()
    heat_capacity: Annotated[float, check(checks.number, low=100)] = optional("J/(kg K)")
    u_value: float = optional("of today's wall, in W/(m² K)")
    rain_exposure: float = optional("of the driving rain in the open")
    error: float = optional("half its 95 % interval")

    @property
    def quantities(self) -> list[str]:
        return [key for key in self.given() if key not in ("of", "error", "source")]

    def conflict(self) -> str:
        if not self.quantities:
            return (
                "a value, such as absorption or u_value, or a file of readings must be given too."
            )
        key, *others = self.quantities
        is_of_wall = key in ("u_value", "rain_exposure")
        if others or (self.of and is_of_wall):
            return f"{[*others, 'of'][0]} does not go with {key}."
        return "" if self.of or is_of_wall else "of must be given too."

    def build(self, inputs: Inputs, case: Case) -> list[Measurement]:
        (key,) = self.quantities
        subject = f"{canonical_subject(case.wall.existing, self.of)}_" if self.of else ""
        name, value = subject + NAMES.get(key, key), getattr(self, key)
        return [Measured(name, value, self.error, self.source or "your own test")]


class TestKeys(MeasuredKeys, RecordOptions):
    of: str = required("brick, mortar or a material's name")

    def fit_test(self, record: pd.DataFrame, case: Case, subject: str, **keys: Any) -> Uptake:
        raise NotImplementedError

    def build(self, inputs: Inputs, case: Case) -> list[Measurement]:
        keys = self.given()
        subject = canonical_subject(case.wall.existing, keys.pop("of"))
        read, source = _take_reader(inputs, keys), keys.pop("source", "")
        tests: list[Measurement] = []
        for record in map(read, keys.pop("uptake" if "uptake" in keys else "karsten")):
            test, name = self.fit_test(record, case, subject, **keys), record.attrs["name"]
            named = f"{source}, {name}" if source else name
            tests.append(Measured(f"{subject}_absorption", test, source=named))
        return tests


class WeighingKeys(TestKeys):
    uptake: Texts = required("a table of weighings for each specimen")
    area: float = optional("that was wetted, in m²")

    def fit_test(self, record: pd.DataFrame, case: Case, subject: str, **keys: Any) -> Uptake:
        water, unit = _find_amounts(record, {"kg": "mass [g]", "kg/m²": "water [kg/m²]"})
        if (unit == "kg") != bool(self.area):
            raise ValueError("masses need the wetted area in m², and kg/m² need none.")
        return fit_uptake(record.index, water, **keys)


class KarstenKeys(TestKeys):
    karsten: Texts = required("a table for each spot")
    diameter: Annotated[float, check(checks.length, high=0.5)] = required("of the wet disc, in m")

    def fit_test(self, record: pd.DataFrame, case: Case, subject: str, **keys: Any) -> Uptake:
        before, soaked = subjects_of(case.wall)[subject][0].w([USUAL_PHI, 1])
        volume, _ = _find_amounts(record, {"mL": "volume [mL]"})
        return fit_karsten(record.index, volume, gain=soaked - before, **keys)


class SensorKeys(Keys):
    t: str = optional()
    phi: str = optional()
    flux: str = optional()
    depth: Annotated[float | str, check(_depth)]
    file: str = optional()
    ahead: float = optional()

    def conflict(self) -> str:
        count = len(self.given().keys() & QUANTITIES)
        return "" if count == 1 else "give the header of its column as one of t, phi and flux."

    def build(self, read: Callable[[str], pd.DataFrame], file: str) -> Sensor:
        keys = self.given()
        (quantity,) = keys.keys() & QUANTITIES
        record, header = read(keys.pop("file", file)), keys.pop(quantity)
        for spelling in (header, split_title(header)[0]):
            columns = [name for name in record if squeeze(name) == squeeze(spelling)]
            columns = columns or [name for name in record if name.split(" in")[0] == spelling]
            if len(columns) == 1:
                return Sensor(quantity, readings=record[columns[0]], **keys)
        column = checks.choice(f"{record.attrs['name']}: the column", header, record)
        return Sensor(quantity, readings=record[column], **keys)


class MonitoringKeys(MeasuredKeys, RecordOptions):
    record: str
    sensors: list[SensorKeys]
    fit: Texts = optional("the properties to be fitted")

    def build(self, inputs: Inputs, case: Case) -> list[Measurement]:
        keys = self.given()
        read, file = _take_reader(inputs, keys), keys.pop("record")
        sensors = [sensor.build(read, file) for sensor in keys.pop("sensors")]
        name = keys.pop("source", "") or path_of(inputs.find(file)).name
        return [Monitoring(sensors, name, **keys)]


def fit_measurements(case: Case, measurements: list[Measurement], notes: list[Note]) -> Case:
    """The case that meets them, with their readers' ``notes``."""
    tests = (test for test in measurements if isinstance(test, Measured))
    of_tests = [n.about(test.source) for test in tests for n in getattr(test.value, "notes", ())]
    warn([*notes, *(note for note in of_tests if note.kind == "doubt")])
    fitted = fit_case(case, measurements)
    findings = fitted.measured and replace(fitted.measured, notes=(*notes, *fitted.measured.notes))
    return replace(fitted, measured=findings)


def _take_reader(inputs: Inputs, keys: dict[str, Any]) -> Callable[[str], pd.DataFrame]:
    """Take the options of `read_record` out of these keys, and give it with them."""
    options = {key: keys.pop(key) for key in RecordOptions.model_fields if key in keys}

    @cache
    def read(path: str) -> pd.DataFrame:
        record = read_record(inputs.find(path), **options)
        inputs.notes += [note.about(record.attrs["name"]) for note in record.attrs["notes"]]
        return record

    return read


def _find_amounts(record: pd.DataFrame, wanted: dict[str, str]) -> tuple[pd.Series, str]:
    """The one column in any of {our unit: an example of a header}, and its unit."""
    name, units = record.attrs["name"], record.attrs["units"]
    fitting = [column for column in record if units[column] in wanted]
    if len(fitting) > 1:
        remedy = option("columns", {"its header": ""})
        raise ValueError(f"{name} has {' and '.join(fitting)}. Leave all but one out: {remedy}.")
    if not fitting:
        example = next(iter(wanted.values()))
        remedy = option("columns", {record.columns[-1]: f"[{split_title(example)[1]}]"})
        raise ValueError(
            f"{name} has no column with a unit as in {' or '.join(wanted.values())}. Put it in "
            f"the header, or give it with {remedy}."
        )
    return record[fitting[0]], units[fitting[0]]
