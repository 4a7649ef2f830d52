"""What the rows of a verdict add up to, and why."""

from collections.abc import Callable, Iterable
from dataclasses import replace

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
    def concerns(self) -> list[str]:
        """The names of its own rows that are marginal or fail."""
        return list(self.table.index[self.table["status"].isin(["marginal", "fail"])])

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
    value, limit = map(rounding_of(name, [row]), (row["value"], bound))
    side = "under" if row["at least"] else "over"
    amount = f"{value} {row['unit']}".strip()
    place = f" ({place_of(row)})" if row["within"] else ""
    remedy = f": {CRITERIA[name].remedy}" if CRITERIA[name].remedy else ""
    return f"{row['label']} is {amount}, {side} {limit}{place}{remedy}"


def rounding_of(name: str, rows: Iterable[pd.Series]) -> Callable[[float], str]:
    """How to write these rows' numbers, so that no value beyond a limit looks equal to it."""
    criterion = CRITERIA[name]
    sign = -1 if criterion.at_least else 1
    pairs = [(row["value"], row[key]) for row in rows for key in ("marginal", "limit")]
    beyond = [(value, limit) for value, limit in pairs if sign * value > sign * limit]
    while any(criterion.rounded(value) == criterion.rounded(limit) for value, limit in beyond):
        criterion = replace(criterion, digits=criterion.digits + 1)
    return criterion.rounded


def place_of(row: pd.Series) -> str:
    """A row's depth, and the materials there."""
    return ", ".join(filter(None, (row["place"], row["within"])))
