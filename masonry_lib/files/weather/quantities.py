"""The columns of a weather table in our units."""

import re

import numpy as np
import pandas as pd

from ...checks import ZERO_CELSIUS, Array
from ...materials.water import saturation_pressure
from ...notes import Note, assumed, left_out, read
from ...walls.weather_checks import PLAUSIBLE, refusal
from ..remedies import option
from ..tables.headers import NO_UNIT, split_title, squeeze
from ..tables.sheets import Sheet
from ..tables.timed import read_readings
from ..tables.times import HOUR
from ..tables.units import Unit, find_unit, is_stated
from .conventions import RADIATION, SUN, UNITS, WORDS, Format
from .credibility import CHECKED
from .rain import counter_increments, special_reports

_FLAG = re.compile(rf",?\s*\b(counter|cumulative|accumulated|{CHECKED})\b,?\s*", re.IGNORECASE)


def read_quantities(sheet: Sheet, form: Format, times: pd.DatetimeIndex) -> pd.DataFrame:
    """Our columns in our units. ``attrs["summed"]`` names those that the file sums over a row."""
    notes, keys = sheet.notes, [key for key in UNITS if key in sheet]
    if "rain" in sheet and not _FLAG.search(sheet.units["rain"]):
        times = _drop_special_reports(sheet, times)
    if {"direct_horizontal", "ghi", "dhi"} <= set(keys):
        keys.remove("direct_horizontal")
        title = sheet.titles["direct_horizontal"]
        notes.append(left_out(f"{title!r} is left out in favour of ghi and dhi."))
    records, summed, used, hours = pd.DataFrame(index=times), [], [], _row_hours(times)
    for key in keys:
        if key == "dew_point" and "phi" in records and _is_complete(records["phi"]):
            if not form.typical:
                notes.append(left_out(f"{sheet.titles[key]!r} is left out in favour of phi."))
            continue
        had_unit = is_stated(sheet.units[key])
        records[key], unit = _read_column(sheet, form, key, times)
        if key == "rain" and not unit.summed:
            records[key] *= hours
        elif key in RADIATION and unit.summed:
            records[key] /= hours
            summed.append(key)
        is_renamed = squeeze(split_title(sheet.titles[key])[0]) != squeeze(key)
        if is_renamed or (not had_unit and sheet.units[key] != next(iter(UNITS[key]))):
            used.append(f"{key} from {sheet.titles[key]!r} in {sheet.units[key]}")
    if used and not form.typical:
        notes.append(read(f"read {', '.join(used)}."))

    if "dew_point" in records:
        _humidity_from_dew_point(records, notes)
    if "direct_horizontal" in records:
        direct = records["direct_horizontal"].where(lambda w: w.between(*PLAUSIBLE["ghi"]))
        if "ghi" not in records and "dhi" in records:
            records["ghi"] = records["dhi"] + direct
        elif "dhi" not in records and "ghi" in records:
            records["dhi"] = (records["ghi"] - direct).clip(lower=0)
        else:
            notes.append(
                left_out(f"{sheet.titles['direct_horizontal']!r} is of no use without ghi or dhi.")
            )
        summed += SUN if "direct_horizontal" in summed else ()
    records.attrs["summed"] = summed
    return records[[key for key in PLAUSIBLE if key in records]]


def _row_hours(times: pd.DatetimeIndex) -> Array:
    """The hours that each row stands for. The step may change, and a gap does not count."""
    distinct = times.unique().sort_values()
    steps = pd.Series(distinct.diff() / HOUR)
    usual = steps.median() if len(steps) > 1 else 1.0
    regular = steps.where(steps == steps.shift(), np.fmin(steps, steps.shift(-1)))
    hours = regular.fillna(usual).clip(upper=max(usual, 1))
    return np.asarray(hours)[distinct.get_indexer(times)]


def _drop_special_reports(sheet: Sheet, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The times of the rows that stay."""
    rain, _ = read_readings(sheet, "rain", WORDS["rain"])
    if (special := special_reports(rain.set_axis(times))).any():
        label = f"{sheet.units['rain'] or 'mm'}, {CHECKED}"
        words = (
            f"{special.sum()} rows between the hourly ones are taken for an airport's special "
            "reports, whose rain the next hourly row includes, and are left out. If each row has "
            f"its own rain, give {sheet.in_unit('rain', label)}."
        )
        sheet.notes.append(assumed(words))
        sheet.keep_rows(~special)
    return times[~special]


def _is_complete(phi: pd.Series) -> bool:
    return bool(phi.between(*PLAUSIBLE["phi"]).all())


def _humidity_from_dew_point(records: pd.DataFrame, notes: list[Note]) -> None:
    """In the rows that have no other. Beside a humidity, a constant one is only a filler."""
    if "phi" in records and records["dew_point"].nunique() == 1:
        return
    dew, t, phi = records.reindex(columns=["dew_point", "t", "phi"]).to_numpy().T
    kelvin = np.where(np.abs([dew, t]) <= 90, [dew, t], np.nan) + ZERO_CELSIUS
    computed = np.divide(*saturation_pressure(kelvin))
    taken = ~pd.Series(phi).between(*PLAUSIBLE["phi"]).to_numpy() & ~np.isnan(computed)
    records["phi"] = np.where(taken, computed, phi)
    if taken.any():
        where = f" in {taken.sum()} rows, from {records.index[taken][0]:%Y-%m-%d %H:%M}"
        notes.append(read(f"phi is computed from the dew point{'' if taken.all() else where}."))


def _read_column(
    sheet: Sheet, form: Format, key: str, times: pd.DatetimeIndex
) -> tuple[Array, Unit]:
    """A column in our unit, if it is credible, and the unit that it had."""
    numbers, _ = read_readings(sheet, key, WORDS.get(key))
    said = sheet.units[key]
    if not _FLAG.sub("", said):  # a word such as "checked" alone leaves the file's unit standing
        said = f"{sheet.filed_units[key]}, {said}".strip(", ")
    sheet.units[key] = label = _unit_label(form, key, _FLAG.sub("", said), numbers)
    unit = sheet.unit(key, UNITS[key])
    values, notes = sheet.convert(key, numbers, unit).to_numpy(copy=True), sheet.notes
    if key in ("t", "wind_speed"):
        values[np.isin(values, (99, 99.9))] = np.nan  # which only another unit could have meant
    if unit.signed:
        values = np.where(values >= -180, values % 360, np.nan)
    if key == "rain" and (traces := np.isclose(values, -0.1)).any():
        values[traces] = 0
        notes.append(assumed(f"rain of −0.1 mm in {traces.sum()} rows marks a trace, and is none."))
    flags = {flag.casefold() for flag in _FLAG.findall(said)}
    if flags - {CHECKED}:
        values = counter_increments(values, times)
        notes.append(read(f"{key} is a counter, and each row gets its rise since the row before."))
    if found := refusal(key, pd.Series(values, times), may_count=not flags):
        fault, likely = found
        other = "name another header"
        if key == "rain":
            likely = f"{label}, {likely}"
            other = "else " + sheet.in_unit(key, f"{label}, {CHECKED}")
        elif key == "phi" and "dew_point" in sheet:
            other = f"take the dew point with {option('columns', {key: ''})}"
        raise ValueError(
            f"{sheet.name}, column {key!r}, read in {label}, {fault}. "
            f"Say what it holds, as in {sheet.in_unit(key, likely)}, or {other}."
        )
    return values, unit


def _unit_label(form: Format, key: str, label: str, numbers: pd.Series) -> str:
    """The unit that the header states, or else the format's, or else the usual one."""
    if NO_UNIT.fullmatch(label) and not find_unit(label, UNITS[key]):
        label = ""
    in_its_name = [split_title(word)[1].casefold() for word in form.columns.get(key, ())]
    if not label or label.casefold() in in_its_name:  # as the brackets of G(h) are
        label = form.units.get(key, label)
    if not label and key == "phi" and numbers.between(2, 110).sum() > (numbers < 2).sum():
        return "%"
    return label if is_stated(label) else next(iter(UNITS[key]))
