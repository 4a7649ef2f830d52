"""What the rows of a verdict add up to, and why."""

from collections.abc import Iterable

import pandas as pd

from ..result import Result
from .criteria import CRITERIA

STATUSES = ("pass", "marginal", "incomplete", "fail")  # from best to worst


class Judged(Result):
    """Base of the results that have a verdict's ``table``."""

    table: pd.DataFrame

    @property
    def status(self) -> str:
        """The worst status of the rows that have a limit.

        From worst to best, the statuses are "fail", "incomplete", "marginal" and "pass".
        """
        return status_of(self.table)

    @property
    def reason(self) -> str:
        """The rows that decide the status, in words."""
        status, counted = status_of(self.table), _rows_with_limits(self.table)
        deciding = counted[counted["status"] == status]
        if status == "pass":
            return "every row that counts is within its limit"
        if status == "incomplete":
            lacks = (words for missing in deciding["missing"] for words in missing.split("; "))
            return "; ".join(dict.fromkeys(lacks))
        bound = "limit" if status == "fail" else "marginal"
        return "; ".join(
            _excess_in_words(name, row, row[bound]) for name, row in deciding.iterrows()
        )


def status_of(table: pd.DataFrame) -> str:
    """The status of the worst row that has a limit."""
    return worst_of(_rows_with_limits(table)["status"])


def worst_of(statuses: Iterable[str]) -> str:
    """The worst of some statuses."""
    return str(max(statuses, key=STATUSES.index))


def _rows_with_limits(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["limit"].notna()]


def _excess_in_words(name: str, row: pd.Series, bound: float) -> str:
    value, limit = map(CRITERIA[name].rounded, (row["value"], bound))
    side = "under" if row["at least"] else "over"
    if value == limit:
        side = f"just {side}"
    amount = f"{value} {row['unit']}".strip()
    place = f" ({place_of(row)})" if row["within"] else ""
    remedy = f": {CRITERIA[name].remedy}" if CRITERIA[name].remedy else ""
    return f"{name} is {amount}, {side} {limit}{place}{remedy}"


def place_of(row: pd.Series) -> str:
    """A row's depth, and the materials there."""
    return ", ".join(filter(None, (row["place"], row["within"])))
