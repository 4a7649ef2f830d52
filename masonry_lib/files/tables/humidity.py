"""Relative humidity measured at points of a section."""

from collections.abc import Mapping

import pandas as pd

from ... import checks
from ...notes import doubt, warn
from ..remedies import option
from ..text import Source
from .sheets import Sheet, read_sheet

HUMIDITY_SPELLINGS = ("φ", "rh", "humidity", "relative humidity", "rel humidity")
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001}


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
    sheet = read_sheet(
        source,
        {"x": (), "y": (), "phi": HUMIDITY_SPELLINGS},
        ["x", "y", "phi"],
        encoding,
        named=columns,
    )
    scales = {axis: sheet.scale(axis, _LENGTHS) for axis in "xy"}
    points = []
    for row in sheet.rows:
        phi = sheet.number(row, "phi") * humidity_scale(sheet, row)
        try:
            checks.humidity("phi", phi)
        except ValueError as error:
            raise sheet.error(
                row, "phi", f"{error} For per cent, head the column 'phi [%]'"
            ) from None
        points.append([*(sheet.number(row, axis) * scales[axis] for axis in "xy"), phi])
    table, notes = pd.DataFrame(points, columns=["x", "y", "phi"]), list(sheet.notes)
    if "%" in sheet.units["phi"] and 0 < table["phi"].max() <= 0.01:
        notes.append(
            doubt(
                "phi is headed as per cent, but is nowhere above 1 %. If these are fractions, "
                f"say so with {option('columns', {'phi': '[0..1]'})}."
            )
        )
    table.attrs["notes"] = list(warn(notes, sheet.name))
    return table


def humidity_scale(sheet: Sheet, row: int) -> float:
    """The factor that the header's unit puts on a cell of phi without a sign of its own."""
    if str(sheet.rows[row]["phi"]).endswith("%"):
        return 1.0
    return sheet.scale("phi", {"–": 1.0, "1": 1.0, "0..1": 1.0, "%": 0.01, "%RH": 0.01})
