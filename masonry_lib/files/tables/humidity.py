"""Relative humidity measured at points of a section."""

from collections.abc import Mapping

import pandas as pd

from ... import checks
from ...notes import doubt, warn
from ..remedies import option
from ..text import Source
from .cells import read_grids
from .headers import Columns, checked_names
from .sheets import read_sheet
from .units import HUMIDITY, LENGTH, is_percent

HUMIDITY_SPELLINGS = ("φ", "rh", "humidity", "relative humidity", "rel humidity")
_COLUMNS = {"x": (), "y": (), "phi": HUMIDITY_SPELLINGS}


def read_humidity(
    source: Source, *, columns: Mapping[str, str] | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Read relative humidities that were measured at points of a section.

    Parameters
    ----------
    source : path, file, bytes or upload
        A CSV or xlsx table with the columns x, y and phi. Lengths are in m, unless their header
        states cm or mm. Humidity is a fraction, unless its header or its cells have a per cent
        sign.
    columns : dict, optional
        The header in the file for any of those names, as in ``{"phi": "Vlhkost [%]"}``.
    encoding : str, optional
        The text encoding, such as "cp1250". None detects Unicode, and otherwise takes Windows-1252.

    Returns
    -------
    DataFrame
        A row for each point, with "x" and "y" [m] and "phi" [-]. ``attrs["notes"]`` says what was
        left out or doubted.
    """
    named = checked_names(columns, _COLUMNS)
    sheet = read_sheet(read_grids(source, encoding), Columns(_COLUMNS, list(_COLUMNS), named))
    units = {"x": LENGTH, "y": LENGTH, "phi": HUMIDITY}
    table = pd.DataFrame({key: sheet.values(key, units[key]) for key in units})
    for row, phi in table["phi"].items():
        try:
            checks.humidity("phi", phi)
        except ValueError as error:
            hint = "For per cent, head the column 'phi [%]'"
            raise sheet.error(row, "phi", f"{error} {hint}") from None
    if is_percent(sheet.units["phi"]) and 0 < table["phi"].max() <= 0.01:
        words = "phi is headed as per cent, but is nowhere above 1 %. If these are fractions,"
        sheet.notes.append(doubt(f"{words} say so with {option('columns', {'phi': '[0..1]'})}."))
    table.attrs["notes"] = list(warn(sheet.notes, sheet.name))
    return table.reset_index(drop=True)
