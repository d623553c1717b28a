"""A table, whatever it came from, and its columns as names or numbers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median_high
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays.basics import Array, Ints
from ..errors import InputError
from ..market import limits
from ..market.names import Names
from ..phrases import counted, listing, suggestion
from . import headers
from .cells import (
    MISSING,
    as_number,
    clean_name,
    clear_mark,
    is_number,
    number_text,
    trimmed,
    unclear_mark,
)
from .options import Options

if TYPE_CHECKING:
    from polars import Series

    Cells = Sequence[str] | Array | Series

BLANK = -1
TITLE_SEARCH = 60


@dataclass
class Table:
    """A column is a sequence of text, an array of numbers, or a Polars series of text."""

    source: str
    header: list[str]
    columns: "list[Cells]"
    lines: Sequence[int]  # the number by which a user would find each row
    options: Options
    unit: str = "line"
    header_line: int = 1
    semicolons: bool = False  # a sign of a country where 1.234 may be a thousand and more
    from_workbook: bool = False  # then 1.125 is how a stored number looks, in any country
    title: str = ""  # a sheet's or a file's name, which may say whose preferences it holds

    @property
    def place(self) -> Callable[[int | np.integer], str]:
        """Where a row is. The function outlives the table, so it holds none of the cells."""
        prefix, lines = f"{self.source}, {self.unit}", self.lines
        return lambda row: f"{prefix} {lines[int(row)]}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.unit} {self.header_line}: {cause}")

    def column_for(self, role: str) -> int | None:
        """The column that the user named for a role, if this table has it."""
        wanted = self.options.columns.get(role)
        if wanted is None:
            return None
        alike = [
            at for at, h in enumerate(self.header) if headers.tokens(h) == headers.tokens(wanted)
        ]
        return next((at for at in alike if self.header[at] == wanted), alike[0] if alike else None)

    def with_header_as_row(self) -> "Table":
        columns: list[Cells] = [[first, *self.texts(at)] for at, first in enumerate(self.header)]
        lines = [self.header_line, *self.lines]
        return replace(self, header=[""] * len(columns), columns=columns, lines=lines)

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """A column's different cells, and which of them each row has."""
        cells = self.columns[column]
        if isinstance(cells, np.ndarray):
            values, codes = np.unique(cells, return_inverse=True)
            text = number_text if cells.dtype.kind == "f" else str
            return list(map(text, values.tolist())), codes.astype(np.int32)
        if isinstance(cells, Sequence):
            seen: dict[str, int] = {}
            numbered = [seen.setdefault(cell, len(seen)) for cell in cells]
            return list(seen), np.array(numbered, np.int32)
        from .long_columns import factorise

        labels, numbers = factorise(cells)
        return labels.to_list(), numbers

    def holds_text(self, column: int) -> bool:
        """Whether a column starts with words and no number, so that it cannot hold values."""
        cells = self.columns[column]
        if isinstance(cells, np.ndarray):
            return False
        first = [trimmed(cell or "") for cell in cells[:TITLE_SEARCH]]
        words = (cell.casefold().lstrip("+-") not in {*MISSING, "nan", "inf"} for cell in first)
        return any(words) and not any(map(is_number, first))

    def texts(self, column: int) -> list[str]:
        labels, codes = self.distinct(column)
        return [labels[code] for code in codes.tolist()]

    def names(self, column: int) -> tuple[Names, Ints]:
        """A column's names, and each row's index among them, or BLANK."""
        cells = self.columns[column]
        if isinstance(cells, Sequence | np.ndarray):
            labels, codes = self.distinct(column)
        else:
            from .long_columns import are_clean, factorise, lazy_names

            series, codes = factorise(cells)
            if are_clean(series):
                return lazy_names(series), codes
            labels = series.to_list()
        seen: dict[str, int] = {}
        cleaned = list(map(clean_name, labels))
        merged = [seen.setdefault(name, len(seen)) if name else BLANK for name in cleaned]
        for label, name in zip(labels, cleaned, strict=True):
            if label.endswith(".0") and not name.endswith(".0"):
                self.note(f"Read ids such as {label} as {name} in {self.source}.")
                break
        return Names.of(seen), np.array(merged, np.int32)[codes]

    def numbers(self, columns: Sequence[int]) -> list[Array]:
        """These columns as numbers, with NaN for a blank. They share one decimal mark."""
        ready = {column: self._plain_numbers(column) for column in columns}
        texts = {column: self.distinct(column) for column in columns if ready[column] is None}
        mark = self._decimal_mark(texts)
        parsed: dict[str, float] = {}
        for column, (labels, codes) in texts.items():
            for code, label in enumerate(labels):
                try:
                    if label not in parsed:
                        stored = self.from_workbook and unclear_mark(label) == "."
                        parsed[label] = as_number(label, "." if stored else mark)
                except ValueError as cause:
                    raise self.cell_error(np.argmax(codes == code), column, label, cause) from None
            ready[column] = np.array([parsed[label] for label in labels], float)[codes]
        return [values for column in columns if (values := ready[column]) is not None]

    def cell_error(self, row: Any, column: int, cell: str, cause: object) -> InputError:
        label = repr(self.header[column]) if self.header[column] else column + 1
        return InputError(f"{self.place(row)}, column {label}: {cell!r:.60} {cause}")

    def _plain_numbers(self, column: int) -> Array | None:
        cells = self.columns[column]
        if isinstance(cells, np.ndarray):
            return None if cells.dtype.kind == "f" and np.isinf(cells).any() else cells
        if isinstance(cells, Sequence) or self.semicolons or self.options.decimal == "comma":
            return None
        from .long_columns import plain_numbers

        return plain_numbers(cells)

    def _decimal_mark(self, texts: dict[int, tuple[list[str], Ints]]) -> str:
        if self.options.decimal:
            return "," if self.options.decimal == "comma" else "."
        cells = {label for labels, _ in texts.values() for label in labels}
        cells = {cell for cell in cells if "," in cell or "." in cell}
        shown = {mark for cell in cells if (mark := clear_mark(cell))}
        if len(shown) == 1:
            return shown.pop()
        for column, (labels, codes) in texts.items():
            for code, label in enumerate(labels):
                mark = unclear_mark(label) if label in cells else None
                if mark == "," or (mark and (self.semicolons or shown)):
                    cause = (
                        "can be read two ways; say which with --decimal point or --decimal comma"
                    )
                    raise self.cell_error(np.argmax(codes == code), column, label, cause)
        return "."

    def note(self, text: str) -> None:
        if text not in self.options.notes:
            self.options.notes.append(text)

    def note_unused(self, used: Iterable[int | None]) -> None:
        taken = set(used)
        unused = [
            repr(header)
            for at, header in enumerate(self.header)
            if header and at not in taken and not headers.is_bookkeeping(header)
        ]
        if unused:
            count, which = counted(len(unused), "column"), listing(unused, len(unused))
            self.note(f"Ignored {count} of {self.source}: {which}.")


def require_named_columns(tables: Sequence[Table], options: Options) -> None:
    for role, wanted in options.columns.items():
        if all(table.column_for(role) is None for table in tables):
            known = (header for table in tables for header in table.header)
            raise InputError(f"--column: no column is called {wanted!r}{suggestion(wanted, known)}")


def table_from_rows(
    source: str, rows: Iterable[tuple[int, list[str]]], options: Options, unit: str = "line"
) -> Table:
    """A table from numbered rows, without its titles, empty rows and empty margins."""
    filled = [(line, cells) for line, cells in rows if trimmed("".join(cells))]
    if not filled:
        raise InputError(f"{source}: the table is empty")
    at = header_position([cells for _, cells in filled[:TITLE_SEARCH]])
    (header_line, header), body = filled[at], filled[at + 1 :]
    if at:
        options.notes.append(f"Skipped {counted(at, 'title row')} above the header of {source}.")
    if repeats := [line for line, cells in body if cells == header]:
        options.notes.append(
            f"Skipped the header where {source} repeats it, at {unit} {repeats[0]}."
        )
        body = [(line, cells) for line, cells in body if cells != header]
    shifted = all(len(cells) == len(header) + 1 and trimmed(cells[-1]) for _, cells in body)
    numeric = body and all(is_number(c) or c.casefold() in MISSING for c in body[0][1][1:])
    if shifted and numeric and not any(map(headers.direction, header)):
        header = ["", *header]  # R leaves out the corner of a matrix
    width = len(header)
    limits.require_within(source, width, limits.MAX_COLUMNS, "columns")
    limits.require_within(source, width * len(body), limits.MAX_PAIRS, "cells")
    for line, cells in body:
        if len(cells) > width and trimmed("".join(cells[width:])):
            raise InputError(
                f"{source}, {unit} {line}: {len(cells)} cells, but the header ({unit} "
                f"{header_line}) has {width}. A value that holds the separator needs quotes"
            )
        cells += [""] * (width - len(cells))
    columns = [[cells[at] for _, cells in body] for at in range(width)]
    kept = [at for at in range(width) if trimmed(header[at]) or trimmed("".join(columns[at]))]
    return Table(
        source,
        [trimmed(header[at]) for at in kept],
        [columns[at] for at in kept],
        [line for line, _ in body],
        options,
        unit,
        header_line,
    )


def header_position(rows: list[list[str]]) -> int:
    """The first row that is as full as a typical one. A matrix may leave its corner blank."""
    filled = [[at for at, cell in enumerate(cells) if trimmed(cell)] for cells in rows]
    margin = min(cells[0] for cells in filled)
    typical = max(2, median_high(map(len, filled)))
    for at, cells in enumerate(filled):
        cornerless = len(rows[at]) + 1 == len(rows[-1]) and len(cells) > 1
        if len(cells) + (cells[0] == margin + 1 or (cornerless and at == 0)) >= typical:
            return at
    return 0
