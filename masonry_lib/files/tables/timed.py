"""A table of readings over time. Records and weather are both read through it."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ...notes import doubt, left_out
from ..remedies import option
from .cells import NUMBER
from .headers import listed, squeeze
from .sheets import EMPTY, Sheet
from .times import CLOCK, HOUR

# What loggers and weather services write for a reading that they do not have
GAP_WORDS = ("m", "missing", "inf", "-inf", "err", "error", "over", "unavailable", "unknown")
GAP_CODES = (99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 32767)  # of any sign
NEGATIVE_CODES = (-127, -888.88, -888.9, -32768)

_SENSOR = re.compile(
    r"(sensor|probe|entity|device|transmitter|station|stn|logger|channel|kanal|node|serial|mac"
    r"|specimen|depth(cm|mm|m)?|(?=id))s?(id|name|no|number)?"
)


def read_times(sheet: Sheet, parse: Callable[[Sheet], pd.Index]) -> pd.Index:
    """Each row's time, as ``parse`` reads it.

    The sheet loses the rows without a time at its top and its foot, and those that repeat another.
    """
    _trim_ends(sheet)
    times = parse(sheet)
    _refuse_several_sensors(sheet, times)
    if not times.has_duplicates:
        return times
    copies = sheet.cells.set_axis(times).reset_index(names="").duplicated().to_numpy()
    if copies.any():
        words = f"{copies.sum()} rows repeat another, from {times[copies][0]}, and are left out."
        sheet.notes.append(left_out(words))
        sheet.keep_rows(~copies)
        times = times[~copies]
    if (shared := times.duplicated()).any():
        words = f"{shared.sum()} rows, from {times[shared][0]}, have the time of another"
        step = times.unique().sort_values().diff().median()
        if shared.sum() > max(len(times) / 4, 1) and not step <= HOUR / 60:
            raise ValueError(
                f"{sheet.name}: {words} but other values. Keep one station's or one sensor's rows, "
                "or name the column of hours or minutes."
            )
        zone = option("columns", {"time": "[Europe/Prague]"})
        remedy = f"If the clock follows summer time, give its zone: {zone}."
        sheet.notes.append(doubt(f"{words}, and both are used. {remedy}"))
    return times


def read_readings(
    sheet: Sheet, column: str, words: Mapping[str, float] | None = None
) -> tuple[pd.Series, pd.Series]:
    """A column's numbers, with NaN in its gaps, and the codes that stood in those.

    A positive code could be a reading too, so it counts only if it is far above all the others.
    """
    numbers = sheet.numbers(column, {**dict.fromkeys(GAP_WORDS, np.nan), **(words or {})})
    is_code = numbers.abs().isin(GAP_CODES) | numbers.isin(NEGATIVE_CODES)
    largest = numbers[~is_code].abs().max() if not is_code.all() else 100
    is_code &= (numbers < 0) | (numbers > 2 * largest)
    return numbers.mask(is_code), numbers[is_code]


def holds_numbers(cells: pd.Series) -> bool:
    """Whether any cell of a column is a number."""
    return any(NUMBER.fullmatch(cell.replace(" ", "")) for cell in cells.unique())


def _trim_ends(sheet: Sheet) -> None:
    """Leave out the rows above the first time and below the last, such as "Average"."""
    clock = sheet.cells.filter(CLOCK).to_numpy()

    def count_untimed(rows: np.ndarray) -> int:
        timed = (k for k, cells in enumerate(rows) if re.search(r"\d|#", "".join(cells)))
        return next(timed, 0)

    kept = np.zeros(len(clock), dtype=bool)
    kept[count_untimed(clock) : len(clock) - count_untimed(clock[::-1])] = True
    if not kept.all():
        words = f"the row(s) {listed(sheet.rows[~kept].tolist())} have no time, and are left out."
        sheet.notes.append(left_out(words))
        sheet.keep_rows(kept)


def _refuse_several_sensors(sheet: Sheet, times: pd.Index) -> None:
    """Refuse rows that belong by turns to the sensors that some column names.

    Either its title says so, or the readings leap to and fro with its words. Numbers need both.
    """
    order = np.argsort(times, kind="stable")
    for title, cells in [*sheet.cells.items(), *sheet.others.items()]:
        is_titled = _SENSOR.fullmatch(squeeze(title))
        if title in CLOCK or (not is_titled and holds_numbers(cells.iloc[order[:100]])):
            continue
        labels = cells.iloc[order]
        labels = labels[~labels.str.casefold().isin(EMPTY)]
        names, turns = labels.unique().tolist(), (labels != labels.shift()).sum()
        if not 1 < len(names) <= len(labels) / 2 or turns <= max(len(names), len(labels) / 10):
            continue
        keys = [key for key in sheet.titles if key not in (title, *CLOCK)]
        readings = sheet.cells.loc[labels.index, keys].apply(_rough_numbers)
        leaps, own = readings.diff().abs().mean(), readings.groupby(labels).diff().abs().mean()
        alternates = turns > 0.8 * len(labels) and len(names) <= 8
        by_label = (leaps > 3 * own)[leaps > 0].mean() > (0 if alternates else 0.5)
        if by_label or (is_titled and not holds_numbers(labels)):
            raise ValueError(
                f"{sheet.name} holds the rows of several sensors: the column {title!r} has "
                f"{listed(names, 4)}. Keep one sensor's rows, or give each a column of its own."
            )


def _rough_numbers(cells: pd.Series) -> pd.Series:
    codes, texts = pd.factorize(cells)
    return pd.Series(pd.to_numeric(texts.str.replace(",", "."), "coerce")[codes], cells.index)
