"""Timestamps as forms export them, read only as far as it takes to put them in order."""

import re
from collections.abc import Sequence
from itertools import pairwise

Moment = tuple[int, ...]
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\b)?"
_DATE = r"(\d{4}|\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})(?!\d)"
_WORDED = r"(?:(\d{1,2})[ -])?([a-z]{3})[a-z]*\.?[ -](?:(\d{1,2}),? )?(\d{4})"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(
    rf"(?:{_DATE}|{_WORDED}).{{0,8}}?\d:\d\d.{{0,24}}|{_CLOCK}"
    r"|\d{4}[-/]\d\d?[-/]\d\d?|\d\d?/\d\d?/\d{2,4}|\d\d?[-.]\d\d?[-.]\d{4}",
    re.IGNORECASE,
)


def is_time(cell: str) -> bool:
    return len(cell) < 60 and bool(_TIME.fullmatch(cell))


def _moment(cell: str, day_first: bool) -> Moment | None:
    text = cell.casefold()
    date: Moment = ()
    if found := re.match(_DATE, text):
        one, two, three = int(found[1]), int(found[3]), int(found[4])
        date = (three % 2000, *((two, one) if day_first else (one, two)))
        date = (one % 2000, two, three) if len(found[1]) == 4 else date
        if date[1] > 12:
            return None
    elif found := re.match(_WORDED, text):
        if found[2] not in _MONTHS:
            return None
        date = int(found[4]) % 2000, _MONTHS.index(found[2]) + 1, int(found[1] or found[3] or 0)
    if not (clock := re.search(_CLOCK, text)):
        return date or None
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    return *date, hour, int(clock[2]), int(clock[3] or 0)


def readings(cells: Sequence[str]) -> list[list[Moment]]:
    """The cells' moments, for each order of day and month that fits. A blank is the earliest."""
    fitting = []
    for day_first in (True, False):
        moments = [_moment(cell, day_first) if is_time(cell) else () for cell in cells]
        if None not in moments:
            fitting.append([moment or () for moment in moments])
    # A form adds its rows in order of time, which can settle what the numbers leave open.
    ordered = [found for found in fitting if all(a <= b for a, b in pairwise(found))]
    return ordered or fitting
