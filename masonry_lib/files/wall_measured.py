"""The measurements that the sections [[measured]] of a wall file name."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from .. import checks
from ..measurements.uptake import fit_karsten, fit_uptake
from ..notes import Note, warn, warnings_suppressed
from ..walls.case import Case
from ..walls.fitting.fit_case import fit_case
from ..walls.fitting.sensors import QUANTITIES, Monitoring, Sensor
from ..walls.fitting.values import Measured
from ..walls.properties import USUAL_PHI, canonical_subject, subjects_of
from .record import read_record
from .remedies import keys_at, option
from .tables.headers import split_title, squeeze
from .text import path_of
from .wall_keys import TomlTable
from .wall_layers import Finder

# The key of each value, and its name in a `Measured`
VALUES = {
    "u_value": "u_value",
    "rain_exposure": "rain_on_the_face",
    "absorption": "{}_absorption",
    "conductivity": "{}_conductivity",
    "mu": "{}_vapour_resistance",
    "heat_capacity": "{}_heat_capacity",
}


def with_measurements(case: Case, top: TomlTable, found: Finder) -> Case:
    """The case that meets them, with their readers' notes. An error names the section."""
    measurements, notes = list[Measured | Monitoring](), list[Note]()
    for number, section in enumerate(top.optional("measured", list) or (), 1):
        try:
            with keys_at("under [[measured]]"), warnings_suppressed():
                measurements += _measurements(section, case, _Tables(section, found, notes))
        except ValueError as error:
            raise ValueError(f"[[measured]] {number}: {error}") from None
    if not measurements:
        return case
    tests = (one for one in measurements if isinstance(one, Measured))
    of_the_tests = [n.about(one.source) for one in tests for n in getattr(one.value, "notes", ())]
    warn([*notes, *(note for note in of_the_tests if note.kind == "doubt")])
    fitted = fit_case(case, measurements)
    findings = fitted.measured and replace(fitted.measured, notes=(*notes, *fitted.measured.notes))
    return replace(fitted, measured=findings)


class _Tables(dict[str, pd.DataFrame]):
    """A section's records by their paths, each read once."""

    def __init__(self, section: TomlTable, found: Finder, notes: list[Note]) -> None:
        self.section, self.found, self.notes = section, found, notes

    def __missing__(self, written: str) -> pd.DataFrame:
        self[written] = record = read_record(
            self.found(written),
            columns=self.section.optional("columns", dict),
            dayfirst=self.section.optional("dayfirst", bool),
            encoding=self.section.optional("encoding", str),
        )
        self.notes += [note.about(record.attrs["name"]) for note in record.attrs["notes"]]
        return record


def _measurements(
    section: TomlTable, case: Case, tables: _Tables
) -> Iterator[Measured | Monitoring]:
    source = section.optional("source", str)
    if "record" in section:
        sensors = [_sensor(one, section, tables) for one in section.sections("sensors")]
        name = path_of(tables.found(section.value("record", str))).name
        yield Monitoring(sensors, source or name, section.optional("fit", list))
        return
    subject = (
        canonical_subject(case.wall.existing, section.value("of", str)) if "of" in section else ""
    )
    error = section.optional("error", float)
    for key in VALUES.keys() & section.keys():
        name, value = VALUES[key].format(subject), section.value(key, float)
        yield Measured(name, value, error, source or "your own test")
    for key in {"uptake", "karsten"} & section.keys():
        for written in section.value(key, list):
            record = tables[written]
            if key == "karsten":
                held = subjects_of(case.wall)[subject][0].w([USUAL_PHI, 1])
                diameter, gain = section.value("diameter", float), held[1] - held[0]
                volume, _ = _amounts(record, {"mL": "volume [mL]"})
                test = fit_karsten(record.index, volume, diameter=diameter, gain=gain)
            else:
                water, unit = _amounts(record, {"kg": "mass [g]", "kg/m²": "water [kg/m²]"})
                if (unit == "kg") != ("area" in section):
                    raise ValueError("masses need the wetted area in m², and kg/m² need none.")
                test = fit_uptake(record.index, water, area=section.optional("area", float))
            name = record.attrs["name"]
            yield Measured(
                f"{subject}_absorption", test, source=f"{source}, {name}" if source else name
            )


def _amounts(record: pd.DataFrame, wanted: dict[str, str]) -> tuple[pd.Series, str]:
    """The one column in any of {our unit: an example of a header}, and its unit."""
    name, units = record.attrs["name"], record.attrs["units"]
    fitting = [column for column in record if units[column] in wanted]
    if len(fitting) > 1:
        remedy = option("columns", {fitting[0]: ""})
        raise ValueError(f"{name} has {' and '.join(fitting)}. Leave all but one out: {remedy}.")
    if not fitting:
        example = next(iter(wanted.values()))
        remedy = option("columns", {record.columns[-1]: f"[{split_title(example)[1]}]"})
        raise ValueError(
            f"{name} has no column with a unit as in {' or '.join(wanted.values())}. Put it in "
            f"the header, or give it with {remedy}."
        )
    return record[fitting[0]], units[fitting[0]]


def _sensor(keys: TomlTable, section: TomlTable, tables: _Tables) -> Sensor:
    (quantity,) = keys.keys() & QUANTITIES
    record = tables[keys.optional("file", str) or section.value("record", str)]
    header, spelled = keys.value(quantity, str), {squeeze(column): column for column in record}
    column = spelled.get(squeeze(header)) or spelled.get(squeeze(split_title(header)[0]))
    column = column or checks.choice(f"{record.attrs['name']}: the column", header, record)
    depth = keys["depth"] if isinstance(keys["depth"], str) else keys.value("depth", float)
    return Sensor(quantity, depth, record[column], keys.optional("ahead", float))
