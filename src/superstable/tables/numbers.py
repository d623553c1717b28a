"""A table's columns as numbers, all with one decimal mark."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from ..arrays.basics import Array, Ints
from ..errors import InputError
from .cells import as_number, clear_mark, unclear_mark

Texts = dict[int, tuple[list[str], Ints]]


class Columns(Protocol):
    """What this module needs of a table."""

    columns: list[Any]
    decimal: str | None
    semicolons: bool
    from_workbook: bool

    def distinct(self, column: int) -> tuple[list[str], Ints]: ...

    def cell_error(self, row: Any, column: int, cell: str, cause: object) -> InputError: ...


def column_numbers(
    table: Columns, columns: Sequence[int], worded: Callable[[str], float | None] | None
) -> list[Array]:
    ready = {column: None if worded else _plain(table, column) for column in columns}
    texts = {column: table.distinct(column) for column in columns if ready[column] is None}
    if any("," in label for labels, _ in texts.values() for label in labels):
        # A comma anywhere bears on what 1.200 means in the columns that looked plain.
        plain = (c for c in columns if c not in texts)
        texts |= {
            c: table.distinct(c) for c in plain if not isinstance(table.columns[c], np.ndarray)
        }
        texts = {column: texts[column] for column in columns if column in texts}
    parsed: dict[str, float] = {}
    for label in {label for labels, _ in texts.values() for label in labels} if worded else ():
        if worded and (value := worded(label)) is not None:
            parsed[label] = value
    mark = _decimal_mark(table, texts)
    for column, (labels, codes) in texts.items():
        for code, label in enumerate(labels):
            try:
                if label not in parsed:
                    is_stored = table.from_workbook or isinstance(table.columns[column], np.ndarray)
                    stored = is_stored and unclear_mark(label) == "."
                    parsed[label] = as_number(label, "." if stored else mark)
            except ValueError as cause:
                raise table.cell_error(np.argmax(codes == code), column, label, cause) from None
        ready[column] = np.array([parsed[label] for label in labels], float)[codes]
    return [values for column in columns if (values := ready[column]) is not None]


def _plain(table: Columns, column: int) -> Array | None:
    cells = table.columns[column]
    if isinstance(cells, np.ndarray):
        return None if cells.dtype.kind == "f" and np.isinf(cells).any() else cells
    if isinstance(cells, Sequence) or table.semicolons or table.decimal == "comma":
        return None
    from .polars_columns import plain_numbers

    return plain_numbers(cells)


def _decimal_mark(table: Columns, texts: Texts) -> str:
    if table.decimal:
        return "," if table.decimal == "comma" else "."
    cells = {label for labels, _ in texts.values() for label in labels}
    cells = {cell for cell in cells if "," in cell or "." in cell}
    shown = {mark for cell in cells if (mark := clear_mark(cell))}
    if len(shown) == 1:
        return shown.pop()
    for column, (labels, codes) in texts.items():
        for code, label in enumerate(labels):
            mark = unclear_mark(label) if label in cells else None
            if mark == "," or (mark and (table.semicolons or shown)):
                cause = "can be read two ways; say which with --decimal point or --decimal comma"
                raise table.cell_error(np.argmax(codes == code), column, label, cause)
    return "."
