"""The time zone that the header of a column of times states."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from ...checks import suggestion
from ..remedies import option
from .sheets import Sheet

# Hours from UTC. Letters that several zones share, such as CST and IST, are not among them.
OFFSETS = {
    "UTC": 0, "GMT": 0, "Z": 0, "WET": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2,
    "EEST": 3, "JST": 9, "AEST": 10, "NZST": 12, "EDT": -4, "EST": -5, "MDT": -6, "PDT": -7,
}  # fmt: skip
# A clock that is named by both its winter and its summer time changes as these places do.
SEASONAL = {
    "GMT/BST": "Europe/London", "WET/WEST": "Europe/Lisbon", "CET/CEST": "Europe/Berlin",
    "MEZ/MESZ": "Europe/Berlin", "EET/EEST": "Europe/Athens", "EST/EDT": "America/New_York",
    "CST/CDT": "America/Chicago", "MST/MDT": "America/Denver", "PST/PDT": "America/Los_Angeles",
    "AEST/AEDT": "Australia/Sydney", "NZST/NZDT": "Pacific/Auckland",
}  # fmt: skip
_OFFSET = re.compile(r"(?:^|UTC|GMT|/)\s*([-+−])\s*(\d{1,2}(?:[.,]\d+)?)(?::?(\d\d))?")
_LIKE_A_ZONE = re.compile(
    r"\b(?:[A-Za-z]{2,}/[A-Za-z]{3}[\w/+-]*|(?!LST)[A-Z]{2,4}[TZK]|(?!Local)\w+ Standard Time)\b"
)


def header_zone(sheet: Sheet, column: str, labels: str, zoned: bool) -> tzinfo | None:
    """The zone in the ``labels`` of the clock's columns, or else in this one's title."""
    places = {place.casefold(): place for place in available_timezones()} if "/" in labels else {}
    for word in labels.casefold().split():
        if "/" in word and word in places:
            return ZoneInfo(places[word])
    for said in (labels.upper(), sheet.titles[column].replace("_", " ").upper()):
        words = re.findall(r"[A-Z]+", said)
        for pair, place in SEASONAL.items():
            if set(pair.split("/")) <= set(words):
                return ZoneInfo(place)
        offsets = {
            (float(hours.replace(",", ".")) + int(minutes or 0) / 60) * (1 if sign == "+" else -1)
            for sign, hours, minutes in _OFFSET.findall(said)
        }
        offsets = offsets or {OFFSETS[word] for word in words if word in OFFSETS}
        if len(offsets) == 1 and not re.search(r"[A-Z]{3}/[A-Z]{3}", said):
            return timezone(timedelta(hours=offsets.pop()))
        unknown = labels if offsets else "".join(_LIKE_A_ZONE.findall(labels)[:1])
        if unknown and not zoned:
            raise ValueError(
                f"{sheet.name}: {unknown!r} is no time zone that we know."
                f"{suggestion(unknown, places.values())} Give the zone as in "
                f"{sheet.in_unit(column, 'UTC+10')}, or as {option('utc_offset', 10)}."
            )
    return None
