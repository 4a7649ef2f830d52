"""What the rows of a verdict add up to, and why."""

import pandas as pd

from .criteria import CRITERIA

STATUSES = ("pass", "marginal", "incomplete", "fail")  # from best to worst


def worst_status(rows: pd.DataFrame) -> str:
    """Of those rows of a verdict that have a limit."""
    return str(max(rows["status"][rows["limit"].notna()], key=STATUSES.index))


def reason_for(rows: pd.DataFrame) -> str:
    """The rows that decide the status, in words."""
    status = worst_status(rows)
    deciding = rows[(rows["status"] == status) & rows["limit"].notna()]
    if status == "pass":
        return "every row that counts is within its limit"
    if status == "incomplete":
        lacks = (one for missing in deciding["missing"] for one in missing.split("; "))
        return "; ".join(dict.fromkeys(lacks))
    bound = "limit" if status == "fail" else "marginal"
    words = []
    for name, row in deciding.iterrows():
        value, limit = (CRITERIA[name].rounded(row[key]) for key in ("value", bound))
        side = "just " * (value == limit) + ("under" if row["at least"] else "over")
        place = f" ({place_of(row)})" * bool(row["within"])
        words.append(f"{name} is {f'{value} {row.unit}'.strip()}, {side} {limit}{place}")
    return "; ".join(words)


def place_of(row: pd.Series) -> str:
    """A row's depth, and the materials there."""
    return ", ".join(filter(None, (row["place"], row["within"])))
