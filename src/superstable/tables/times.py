"""Timestamps as forms export them, read only as far as it takes to put them in order."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .vocabulary import AFTERNOON, MONTHS, MORNING

_CLOCK = r"(?<!\d)(\d{1,2})[:.h](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?"
_DATE = r"(\d{4}|\d{1,2})[-/.年년] ?(\d{1,2})[-/.月월] ?(\d{4}|\d{1,2})(?!\d)"
_WORDED = (
    r"(?:(\d{1,2})\w{0,2}\.?[ -](?:de )?)?([^\W\d]{3,10})\.?[ -](?:(\d{1,2})\w{0,2},? |de )?(\d{4})"
)
_TIME = re.compile(
    rf"(?:[^\W\d]+\.?,? )?(?:{_DATE}|{_WORDED}).{{1,10}}?{_CLOCK}.{{0,24}}"
    r"|\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?\s?m)?"
    r"|\d{4}[-/]\d\d?[-/]\d\d?|\d\d?/\d\d?/\d{2,4}|\d\d?[-.]\d\d?[-.]\d{4}",
    re.IGNORECASE,
)


class Moment(NamedTuple):
    date: tuple[int, ...]
    clock: tuple[int, ...]
    rest: str  # the words that were not understood, which may name a half of the day or a zone


def is_time(cell: str) -> bool:
    return len(cell) < 60 and bool(_TIME.fullmatch(cell))


def _moment(cell: str, day_first: bool) -> Moment | None:
    text, date = cell.casefold(), tuple[int, ...]()
    if found := re.search(_DATE, text):
        one, two, three = map(int, found.groups())
        date = (three % 2000, *((two, one) if day_first else (one, two)))
        date = (one % 2000, two, three) if len(found[1]) == 4 else date
    elif found := re.search(_WORDED, text):
        month = MONTHS.index(found[2][:3]) + 1 if found[2][:3] in MONTHS else 13
        date = int(found[4]) % 2000, month, int(found[1] or found[3] or 0)
    if not is_time(cell) or (date and date[1] > 12):
        return None
    text = text[found.end() :] if found else text
    if not (clock := re.search(_CLOCK, text)):
        return Moment(date, (), "")
    half = re.search(f"{MORNING}|({AFTERNOON})", text)
    hour = int(clock[1]) % 12 + 12 * bool(half[1]) if half else int(clock[1])
    rest = re.sub(f"{MORNING}|{AFTERNOON}", "", text).replace(clock[0], "")
    return Moment(date, (hour, int(clock[2]), int(clock[3] or 0)), "".join(rest.split()))


def readings(cells: Sequence[str]) -> list[list[Moment | None]]:
    """The cells' moments, for each order of day and month that fits best."""
    both = [[_moment(cell, day_first) for cell in cells] for day_first in (True, False)]
    fitting = [found for found in both if found.count(None) == min(b.count(None) for b in both)]
    # A form adds its rows in order of time, which can settle what the numbers leave open.
    return list(filter(is_ascending, fitting)) or fitting


def is_ascending(moments: Sequence[Moment | None]) -> bool:
    return all(one <= other for one, other in pairwise(filter(None, moments)))


def is_later(one: Moment | None, other: Moment | None) -> bool:
    """Whether `one` is certainly after `other`."""
    if one is None or other is None or bool(one.date) != bool(other.date):
        return False
    if one.date != other.date:
        return one.date > other.date
    return one.rest == other.rest and one.clock > other.clock > ()
