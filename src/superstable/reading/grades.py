"""Values in words: grades that the user ordered, places such as "First choice", and ticks."""

import math
import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from ..arrays.basics import Array
from ..phrases import folded
from ..tables import headers
from ..tables.cells import MISSING, as_number, clean_name, is_number
from ..tables.table import Table, remembered
from .preferences import ORDER

Scale = Literal["grades", "places", "numbers", "ticks", "words", "empty"]
_TICKS = {"x", "y", "yes", "true", "checked", "selected", "on", "\u2713", "\u2714", "\u2611"}
_NO_TICKS = {"n", "no", "false", "unchecked", "notselected", "off", "0", "\u2610"}
LABELLED = re.compile(r"(\d{1,3})\s*(?:[-\u2013:=.]\s+|=|\()\s*([^\W\d].*)")  # 5 - Very keen


def place_in(cell: str) -> int | None:
    """The 2 of "Second choice" or "Preference 2"."""
    return headers.choice_number(cell) if len(headers.tokens(cell)) <= 3 else None


def item_of(header: str) -> str:
    """A form's grid heads its columns "The question [North]"."""
    grid = re.fullmatch(r"(?:.+ )?\[(.+)\]", header, re.DOTALL)
    return clean_name(grid[1] if grid else header)


@remembered
def scale_of(table: Table, column: int) -> Scale:
    """What kind of values a column could hold."""
    if isinstance(table.columns[column], np.ndarray):
        return "numbers"
    options = table.options
    cells = table.profile(column).values
    if not cells:  # the column may fill up further down
        cells = set(map(clean_name, table.distinct(column)[0]))
    if cells and not options.grades and not options.unacceptable and _are_plain(cells):
        return "numbers"
    barred, grades = (set(map(folded, given)) for given in (options.unacceptable, options.grades))
    if any(folded(cell) in grades for cell in cells):
        return "grades"
    cells = {
        cell for cell in cells if folded(cell) not in barred and cell.casefold() not in MISSING
    }
    if not cells:
        return "empty"
    if all(place_in(cell) is not None for cell in cells):
        return "places"
    own = {folded(table.header[column]), folded(item_of(table.header[column]))}
    if cells != {"0"} and all(folded(cell) in _TICKS | _NO_TICKS | own for cell in cells):
        return "numbers" if all(map(is_number, cells)) else "ticks"
    if 3 * sum(";" in cell for cell in cells) > max(3, len(cells)):
        return "words"  # lists of ids
    numeric = any(is_number(cell) or cell.casefold() in ("nan", "inf", "-inf") for cell in cells)
    return "numbers" if numeric or _is_labelled_scale(table, column, cells) else "words"


def _are_plain(cells: set[str]) -> bool:
    return all(cell.replace(".", "", 1).isdecimal() for cell in cells)


def _is_labelled_scale(table: Table, column: int, cells: set[str]) -> bool:
    """Cells such as "5 - Very keen" look just like the names in a numbered menu."""
    found = [labelled for cell in cells if (labelled := LABELLED.fullmatch(cell))]
    if len(found) < len(cells) or any(";" in cell for cell in cells):
        return False
    header, options = table.header[column], table.options
    item = re.split(r" - |\[", header)[-1]
    if (item != header and headers.place_in_series(item) is None) or len({f[2] for f in found}) < 2:
        return True
    return options.has_direction and "priority" not in options.columns


def values_in(table: Table, columns: Sequence[int]) -> tuple[list[Array], str]:
    """The columns' values, and their direction if the cells show it.

    A blank is NaN, and a value that the user called unacceptable is infinite.
    """
    options, scales = table.options, {scale_of(table, at) for at in columns} - {"empty"}
    grades = {folded(grade): place for place, grade in enumerate(options.grades, 1)}
    barred = set(map(folded, options.unacceptable))

    def worded(cell: str) -> float | None:
        text = clean_name(cell)
        if folded(text) in barred:
            return math.inf
        if text.casefold() in MISSING and folded(text) not in grades:
            return None
        if "grades" in scales:
            return grades.get(folded(text))
        if scales == {"ticks"}:
            return math.nan if folded(text) in _NO_TICKS else 1
        if labelled := LABELLED.fullmatch(text):
            return int(labelled[1])
        return None if is_number(text) else place_in(text)

    for at in columns if "grades" in scales else ():
        labels, codes = table.distinct(at)
        for code, label in enumerate(labels):
            if worded(label) is None and clean_name(label).casefold() not in MISSING:
                cause = "is not among the --grades. Add it there, or to --unacceptable"
                raise table.cell_error(np.argmax(codes == code), at, label, cause)
    is_plain = scales <= {"numbers"} and all(map(is_number, options.unacceptable))
    is_plain = is_plain and all(_is_bare(table, at) for at in columns)
    values = table.numbers(columns, None if is_plain else worded)
    if numbers := [as_number(text) for text in options.unacceptable if is_number(text)]:
        graded = "grades" in scales or "ticks" in scales
        values = values if graded else [np.where(np.isin(v, numbers), np.inf, v) for v in values]
    if "grades" in scales or scales == {"ticks"}:
        return values, ORDER
    return values, ORDER if scales == {"places"} else ""


def _is_bare(table: Table, column: int) -> bool:
    cells = table.columns[column]
    return isinstance(cells, np.ndarray) or all(map(is_number, table.profile(column).values))
