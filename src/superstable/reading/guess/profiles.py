"""What a column's cells look like, whatever its header says."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Literal, TypeVar

import numpy as np

from ...phrases import folded
from ...tables import headers
from ...tables.cells import clean_name, is_number
from ...tables.sheet import SAMPLE_ROWS
from ...tables.table import Table
from ...tables.times import is_time
from ...tables.vocabulary import GRADES, MISSING, NO_TICKS, TICKS, UNANSWERED
from ..layouts.choices import bracketed_ties, is_bracketed
from ..layouts.values import LABELLED, place_in
from ..options import Options
from . import thresholds as t

T = TypeVar("T")
Kind = Literal["empty", "number", "time", "email", "text"]
Scale = Literal["grades", "places", "numbers", "ticks", "words", "empty"]
_EMAIL = re.compile(r"[^@\s,;]+@[^@\s,;]+\.\w+")


@lru_cache(maxsize=2**14)
def kind_of(cell: str) -> Kind:
    """The kind of a cleaned cell."""
    if cell.casefold() in MISSING:
        return "empty"
    if is_time(cell):
        return "time"
    if is_number(cell):
        return "number"
    return "email" if len(cell) < 255 and _EMAIL.fullmatch(cell) else "text"


def pieces(cell: str) -> list[str]:
    """Every name that a cleaned cell might list."""
    if is_bracketed(cell):
        return [name for tie in bracketed_ties(cell) for name in tie]
    parts = map(clean_name, re.split("[;,|\n]| > ", cell))
    return [part for part in parts if part.casefold() not in MISSING]


def share(tests: Iterable[object]) -> float:
    found = list(map(bool, tests))
    return sum(found) / max(1, len(found))


def narrowed(candidates: Iterable[T], *tests: Callable[[T], object]) -> list[T]:
    """Those that pass each test in turn. A test that none would pass does not count."""
    found = list(candidates)
    for test in tests:
        found = list(filter(test, found)) or found
    return found


class Profile:
    """The first cells of a column."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = list(map(clean_name, cells))

    @cached_property
    def filled(self) -> list[str]:
        return [c for c in self.cells if c.casefold() not in MISSING and c not in UNANSWERED]

    @cached_property
    def values(self) -> set[str]:
        return set(self.filled)

    @cached_property
    def kinds(self) -> Counter[Kind]:
        return Counter(map(kind_of, self.filled))

    @cached_property
    def kind(self) -> Kind:
        return max(self.kinds, key=self.kinds.__getitem__, default="empty")

    @cached_property
    def pool(self) -> set[str]:
        """The names that the column draws on, with case and spacing set aside."""
        return {folded(piece) for cell in self.values for piece in pieces(cell)}

    @property
    def is_distinct(self) -> bool:
        return len(self.values) == len(self.filled)

    @property
    def is_varied(self) -> bool:
        return len(self.values) >= t.MOST * len(self.filled)

    @property
    def is_full(self) -> bool:
        """Whether most rows have a cell here. Someone may be called Na."""
        return not self.cells or share(self.cells) >= t.MOST

    @property
    def is_whole(self) -> bool:
        return bool(self.values) and all(map(str.isdecimal, self.values))

    @cached_property
    def is_counter(self) -> bool:
        """Whether the cells number the rows, as a form does its responses."""
        if len(self.filled) < len(self.cells) or not self.is_whole or not self.is_distinct:
            return False
        numbers = [int(cell[:18]) for cell in self.filled]
        return numbers == sorted(numbers) and numbers[-1] < len(numbers) / t.MOST + t.COUNTER_GAPS

    @cached_property
    def is_prose(self) -> bool:
        """Sentences, which have more words than names do, and mostly in lower case."""
        words = [max(cell.split(";"), key=len).split() for cell in self.values]
        return (
            share(
                len(own) >= t.SENTENCE_WORDS or sum(map(str.islower, own)) >= t.SENTENCE_LOWER
                for own in words
            )
            >= t.MOST
        )

    @property
    def is_graded(self) -> bool:
        """Whether the cells are several words that grades have, such as Yes and Maybe."""
        return len(self.values) > 1 and set().union(*GRADES) >= set(map(folded, self.values))

    @property
    def has_lists(self) -> bool:
        return share(";" in cell for cell in self.values) >= t.MANY

    @cached_property
    def is_code(self) -> bool:
        """Ids such as 4001 or R_3kTq9: one word each, with digits in most."""
        return share(" " not in c and any(map(str.isdecimal, c)) for c in self.values) > t.MOST

    def is_among(self, names: Container[str]) -> bool:
        """Whether most of the column is among these folded names."""
        hits = 0.0
        for cell in self.values if names else ():
            parts = [cell] if folded(cell) in names else pieces(cell)
            if all(folded(word) in names for word in cell.split()):
                parts = cell.split()
            hits += share(folded(part) in names for part in parts)
        return hits >= t.MOST * max(1, len(self.values))


class Column(Profile):
    """A column of a table. Its cells are looked at only when a guess asks about them."""

    def __init__(self, table: Table, at: int, options: Options) -> None:
        self.table, self.at, self.options = table, at, options
        self.header, self.label = table.header[at], table.labels[at]

    @cached_property
    def cells(self) -> list[str]:  # type: ignore[override]
        count = min(SAMPLE_ROWS, t.ENOUGH_ROWS + t.SAMPLE_CELLS // len(self.table.header))
        return list(map(clean_name, self.table.first_cells(self.at, count)))

    @property
    def shown(self) -> str:
        return self.table.shown(self.at)

    @cached_property
    def number(self) -> int | None:
        return headers.place_in_series(self.header)

    @cached_property
    def stem(self) -> str:
        """What is left of a numbered header without its number."""
        words = headers.tokens(re.sub(r"\b\d+\S{0,4}", "", self.header))
        return " ".join(w for w in words if w.isalpha() and headers.choice_number(w) is None)

    @cached_property
    def scale(self) -> Scale:
        """What kind of values the column could hold."""
        if isinstance(self.table.columns[self.at], np.ndarray):
            return "numbers"
        cells = self.values or set(map(clean_name, self.table.distinct(self.at)[0]))  # further down
        if cells == {self.header} and len(self.header) + 1 >= t.ID_DIGITS:
            return "ticks"
        grades, barred = self.options.grades or (), self.options.unacceptable
        if not grades and not barred and all(c.replace(".", "", 1).isdecimal() for c in cells):
            return "numbers" if cells else "empty"
        if not set(map(folded, grades)).isdisjoint(map(folded, cells)):
            return "grades"
        unsaid = set(map(folded, [*barred, *MISSING, *UNANSWERED]))
        if not (cells := {cell for cell in cells if folded(cell) not in unsaid}):
            return "empty"
        if all(place_in(cell) is not None for cell in cells):
            return "places"
        item = re.split(r" - |\[", self.header.removesuffix("]"))[-1]
        ticks = {*TICKS, *NO_TICKS, folded(self.header), folded(item)}
        if ticks.issuperset(map(folded, cells)):
            return "numbers" if all(map(is_number, cells)) else "ticks"
        if sum(";" in cell for cell in cells) > max(1, t.MANY * len(cells)):
            return "words"  # lists of ids
        if any(is_number(cell) or cell.casefold() in ("nan", "inf", "-inf") for cell in cells):
            return "numbers"
        # Cells such as "5 - Very keen" look just like the names in a numbered menu.
        found = [each for cell in cells if ";" not in cell and (each := LABELLED.fullmatch(cell))]
        is_item = item != self.header and headers.place_in_series(item) is None
        is_asked = self.options.direction and "priority" not in self.options.columns
        is_scale = is_item or is_asked or len({each[2] for each in found}) < 2
        return "numbers" if len(found) == len(cells) and is_scale else "words"


def in_order(columns: Iterable[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: column.at)


def rows_of(columns: Sequence[Profile]) -> list[list[str]]:
    """Each row's answers in these columns."""
    rows = zip(*(column.cells for column in columns), strict=True)
    return [[c for c in row if kind_of(c) != "empty" and c not in UNANSWERED] for row in rows]


def count_up(columns: Sequence[Profile]) -> bool:
    """Whether every row counts 1, 2, 3 and so on, in some order."""
    numbers = ([re.split(r"\D", cell)[0] for cell in row] for row in rows_of(columns))
    return all(set(row) == set(map(str, range(1, len(row) + 1))) for row in numbers)
