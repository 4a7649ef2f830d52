"""What a table of options says, in words."""

from itertools import groupby

import pandas as pd

from .option import UNJUDGED

POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def advice_on(walls: pd.DataFrame, repelled: pd.DataFrame, azimuth: float) -> list[str]:
    """For one face, such as "calcium silicate up to 60 mm; with a repellent, up to 120 mm"."""
    lines, repelled = [], repelled[repelled["azimuth"] == azimuth]
    for name, rows in walls[walls["azimuth"] == azimuth].groupby("system", sort=False):
        again = repelled[repelled["system"] == name]
        treated = f"; with a repellent, {_what_passes(again)}" if len(again) else ""
        lines.append(f"{name} {_what_passes(rows)}{treated}")
    return lines


def compass(azimuth: float) -> str:
    """An azimuth in degrees from north as a compass point, such as "south-west (240°)"."""
    return f"{POINTS[round(azimuth / 45) % 8]} ({azimuth:g}°)"


def best_of(walls: pd.DataFrame) -> pd.Series | None:
    """Of some rows of an `Options` table, the one that passes with the lowest U-value, if any."""
    passing = walls[walls["status"] == "pass"]
    return passing.sort_values("u_dry", kind="stable").iloc[0] if len(passing) else None


def worth_a_repellent(table: pd.DataFrame, only_the_best: bool) -> list[tuple[str, float, float]]:
    """The (system, thickness, azimuth) of each system that is marginal or fails on some face."""
    again: list[tuple[str, float, float]] = []
    for _, walls in table.groupby("azimuth", sort=False):
        best = best_of(walls)
        leader = walls["system"].iloc[0] if best is None else best["system"]
        for name, rows in walls.groupby("system", sort=False):
            could_improve = rows["status"].isin(["marginal", "fail"]).any()
            could_improve |= best is None and (rows["reason"] == UNJUDGED).any()
            if could_improve and (name == leader or not only_the_best):
                again += rows[["system", "thickness", "azimuth"]].itertuples(index=False, name=None)
    return again


def _what_passes(rows: pd.DataFrame) -> str:
    """Of one system on one face, whose rows go from thin to thick."""
    if (rows["status"] == "incomplete").all():
        return f"cannot be judged: {rows['reason'].iloc[0]}"
    passes, asides = _thickness_ranges(rows, "pass"), []
    if marginal := _thickness_ranges(rows, "marginal"):
        asides.append(f"marginal {marginal}")
    if unknown := _thickness_ranges(rows, "incomplete"):
        asides.append(f"not judged {unknown}")
    if not passes:
        passes = "cannot be recommended" if asides else "does not pass"
    elif rows["status"].iloc[0] != "pass":
        passes = f"only {passes}"
    if limits := [name for name in dict.fromkeys(rows.get("limited_by", ())) if name]:
        asides.append(f"limited by the {' and the '.join(limits)}")
    return f"{passes} ({', '.join(asides)})" if asides else passes


def _thickness_ranges(rows: pd.DataFrame, status: str) -> str:
    """The thicknesses with a status. A span never reaches over one that has another."""
    spans, thinnest = [], rows["thickness"].iloc[0]
    for found, run in groupby(rows.itertuples(), key=lambda row: row.status):
        first, *others = (row.thickness for row in run)
        if found != status:
            continue
        if not others:
            spans.append(f"at {1000 * first:g} mm")
        else:
            start = "up" if first == thinnest else f"from {1000 * first:g}"
            spans.append(f"{start} to {1000 * others[-1]:g} mm")
    return " and ".join(spans)
