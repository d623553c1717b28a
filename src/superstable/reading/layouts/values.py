"""The values in a grid or a column: numbers, grades that the user ordered, places, and ticks."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...arrays.basics import Array
from ...errors import InputError
from ...phrases import counted, folded
from ...tables import headers
from ...tables.cells import as_number, clean_name, is_number
from ...tables.vocabulary import MISSING, NO_TICKS
from ..planned import Planned
from ..statements import ORDER

LABELLED = re.compile(r"(\d{1,3})\s*(?:[-\u2013:=.]\s+|=|\()\s*([^\W\d].*)")  # 5 - Very keen


def place_in(cell: str) -> int | None:
    """The 2 of "Second choice" or "Preference 2"."""
    return headers.choice_number(cell) if len(headers.tokens(cell)) <= 3 else None


def direction_of(kind: str) -> str:
    return kind if kind in ("ranks", "scores") else ORDER


def values_in(planned: Planned, columns: Sequence[int], kind: str) -> list[Array]:
    """A blank is NaN, and a value that the user called unacceptable is infinite."""
    table, options = planned.table, planned.options
    grades = {folded(grade): place for place, grade in enumerate(options.grades or (), 1)}
    barred, blanks = options.unacceptable, planned.part.blanks or ()
    meaning = {folded(c): math.nan for c in blanks} | {folded(c): math.inf for c in barred}

    def worded(cell: str) -> float | None:
        text = clean_name(cell)
        if folded(text) in meaning:
            return meaning[folded(text)]
        if text.casefold() in MISSING and folded(text) not in grades:
            return None
        if kind == "grades":
            return grades.get(folded(text))
        if kind == "ticks":
            return math.nan if folded(text) in NO_TICKS else 1
        if labelled := LABELLED.fullmatch(text):
            return int(labelled[1])
        return None if is_number(text) else place_in(text)

    for at in columns if kind == "grades" else ():
        labels, codes = table.distinct(at)
        for code, label in enumerate(labels):
            if worded(label) is None and clean_name(label).casefold() not in MISSING:
                cause = "is not among the --grades. Add it there, or to --unacceptable"
                raise table.cell_error(np.argmax(codes == code), at, label, cause)
    note_blanks(planned, columns)
    if kind in ("grades", "ticks"):
        return table.numbers(columns, worded)
    values = None
    with suppress(InputError):  # plain numbers are far quicker to read
        values = table.numbers(columns)
    if values is None or not all(map(is_number, meaning)):
        values = table.numbers(columns, worded)
    for cell, meant in meaning.items():
        if is_number(cell):
            values = [np.where(own == as_number(cell), meant, own) for own in values]
    return values


def note_blanks(planned: Planned, columns: Sequence[int]) -> None:
    table = planned.table
    for blank in planned.part.blanks or ():
        if found := sum(clean_name(cell) == blank for at in columns for cell in table.texts(at)):
            table.note(f"Read {blank} as a blank, in {counted(found, 'cell')} of {table.source}.")
