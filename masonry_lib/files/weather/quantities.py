"""The columns of a weather table in our units."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...checks import ZERO_CELSIUS, Array
from ...materials.water import saturation_pressure
from ...notes import Note, assumed, left_out, read
from ...walls.weather_checks import PLAUSIBLE, refusal
from ..remedies import option
from ..tables.sheets import MISSING_CODES, Sheet, split_title, squeezed
from ..tables.times import durations
from .conventions import RADIATION, SUN, UNITS, WORDS, Format, Unit
from .credibility import CHECKED

_MISSING_CODES = (*MISSING_CODES, 999.9, 9999)
_FLAG = re.compile(rf",?\s*\b(counter|cumulative|accumulated|{CHECKED})\b,?\s*", re.IGNORECASE)
_MULTIPLE = re.compile(r"(0[.,]0*1|10|22[.,]5|45)(?![\d.,])\s*|1/(10+)\s*")


def quantities(
    sheet: Sheet, form: Format, times: pd.DatetimeIndex, notes: list[Note]
) -> tuple[pd.DataFrame, list[str]]:
    """Our columns in our units, and those of them that the file sums over each row's interval."""
    keys = [key for key in UNITS if key in sheet.units]
    if {"direct_horizontal", "ghi", "dhi"} <= set(keys):
        keys.remove("direct_horizontal")
        title = sheet.titles["direct_horizontal"]
        notes.append(left_out(f"{title!r} is left out in favour of ghi and dhi."))
    records, summed, used, hours = pd.DataFrame(index=times), [], [], durations(times)
    for key in keys:
        if key == "dew_point" and "phi" in records and _is_whole(records["phi"]):
            if form.tells_columns:
                notes.append(left_out(f"{sheet.titles[key]!r} is left out in favour of phi."))
            continue
        records[key], label, unit = _column(sheet, form, key, times, notes)
        if key == "rain" and not unit.summed:
            records[key] *= hours
        elif key in RADIATION and unit.summed:
            records[key] /= hours
            summed.append(key)
        if squeezed(split_title(sheet.titles[key])[0]) != squeezed(key) or (
            not sheet.units[key] and label != next(iter(UNITS[key]))
        ):
            used.append(f"{key} from {sheet.titles[key]!r} in {label}")
    if used and form.tells_columns:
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
    return records[[key for key in PLAUSIBLE if key in records]], summed


def _is_whole(phi: pd.Series) -> bool:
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
        notes.append(read(f"phi is computed from the dew point{where * (not taken.all())}."))


def _column(
    sheet: Sheet, form: Format, key: str, times: pd.DatetimeIndex, notes: list[Note]
) -> tuple[Array, str, Unit]:
    """A column in our unit, if it is credible, and the unit that it had."""
    values = sheet.numbers(key, WORDS.get(key))
    values[np.isin(values, _MISSING_CODES if key in RADIATION else (*_MISSING_CODES, 999))] = np.nan
    signed = np.zeros(len(values), dtype=bool)
    if key == "phi":
        signed[:] = [str(row[key]).endswith("%") for row in sheet.rows.values()]
    said = sheet.units[key]
    if not _FLAG.sub("", said):  # a word such as "checked" alone leaves the file's unit standing
        said = f"{sheet.filed_units.get(key, '')}, {said}".strip(", ")
    label, unit = _unit(sheet, form, key, _FLAG.sub("", said), values[~signed])
    values = np.where(signed, values, (values - unit.zero) * unit.factor)
    if key in ("t", "wind_speed"):
        values[np.isin(values, (99, 99.9))] = np.nan  # which only another unit could have meant
    if unit.signed:
        values = np.where(values >= -180, values % 360, np.nan)
    if key == "rain" and (traces := np.isclose(values, -0.1)).any():
        values[traces] = 0
        notes.append(assumed(f"rain of −0.1 mm in {traces.sum()} rows marks a trace, and is none."))
    flags = {flag.casefold() for flag in _FLAG.findall(said)}
    if flags - {CHECKED}:
        values = _increments(values, times)
        notes.append(read(f"{key} is a counter, and each row gets its rise since the row before."))
    if found := refusal(key, pd.Series(values, times), may_count=not flags):
        fault, likely = found
        other = "name another header"
        if key == "rain":
            likely = f"{label}, {likely}"
            other = "else " + sheet.in_unit(key, f"{label}, {CHECKED}")
        elif key == "phi" and "dew_point" in sheet.units:
            other = f"take the dew point with {option('columns', {key: ''})}"
        raise ValueError(
            f"{sheet.name}, column {key!r}, read in {label}, {fault}. "
            f"Say what it holds, as in {sheet.in_unit(key, likely)}, or {other}."
        )
    return values, label, unit


def _increments(counts: Array, times: pd.DatetimeIndex) -> Array:
    """A counter starts again from 0 where it falls, unless it only wavers or drops out."""
    order = np.argsort(times, kind="stable")
    level = pd.Series(counts[order], order)
    before, after = (fill(level.where(level > 0)) for fill in (pd.Series.ffill, pd.Series.bfill))
    level = level[(level > 0) | ((level == 0) & ~before.between(10, after))]
    rise = level.groupby((level < 0.95 * level.shift()).cumsum()).cummax().diff()
    rise = rise.mask(rise < 0, level).fillna(0).round(9)
    return np.array(rise.reindex(range(len(counts))))


def _unit(sheet: Sheet, form: Format, key: str, label: str, values: Array) -> tuple[str, Unit]:
    """A column's unit, which may begin with a multiple, as in 0.1 °C."""
    in_its_name = [split_title(word)[1].casefold() for word in form.columns.get(key, ())]
    if not label or label.casefold() in in_its_name:  # as the brackets of G(h) are
        label = form.units.get(key, label)
    if not label and key == "phi" and ((values >= 2) & (values <= 110)).sum() > np.sum(values < 2):
        label = "%"
    if not squeezed(label):
        label = next(iter(UNITS[key]))
    multiple = _MULTIPLE.match(label)
    known = {squeezed(name): unit for name, unit in UNITS[key].items()}
    if (unit := known.get(squeezed(label[multiple.end() if multiple else 0 :]))) is None:
        raise ValueError(
            f"{sheet.name}, column {key!r}: the unit {label!r} is not one of "
            f"{', '.join(UNITS[key])}. Give the right one, as in "
            f"{sheet.in_unit(key, next(iter(UNITS[key])))}."
        )
    if multiple:
        part = float(multiple[1].replace(",", ".")) if multiple[1] else 1 / int(multiple[2])
        unit = replace(unit, factor=unit.factor * part, zero=unit.zero / part)
    return label, unit
