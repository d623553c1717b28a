"""A table, whatever it came from, and its columns as text or names."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays.basics import Array, Ints
from ..errors import InputError
from ..market.names import Names
from ..phrases import counted, folded, listing
from . import headers
from .cells import clean_name, number_text, typeable
from .numbers import column_numbers
from .vocabulary import BOOKKEEPING

if TYPE_CHECKING:
    from polars import Series

    Cells = Sequence[str] | Array | Series

BLANK = -1


class Fault(NamedTuple):
    """A workbook's cell that holds an error or an unsaved formula, and was read as blank."""

    line: int
    header: str
    text: str


@dataclass
class Table:
    """A column is a sequence of text, an array of numbers, or a Polars series of text."""

    source: str
    header: list[str]
    columns: "list[Cells]"
    lines: Sequence[int]  # the number by which a user would find each row
    notes: list[str] = field(default_factory=list)  # of what was dropped or altered
    unit: str = "line"
    header_line: int = 1
    semicolons: bool = False  # a sign of a country where 1.234 may be a thousand and more
    from_workbook: bool = False  # then 1.125 is how a stored number looks, in any country
    title: str = ""  # a sheet's or a file's name, which may say whose preferences it holds
    faults: Sequence[Fault] = ()
    decimal: str | None = None
    widest: int = 0  # the most cells that a row has, where rows may be short
    positions: Sequence[int] = ()  # of each column among the cells of a raw row

    @property
    def place(self) -> Callable[[int | np.integer], str]:
        """Where a row is. The function outlives the table, so it holds none of the cells."""
        prefix, lines = f"{self.source}, {self.unit}", self.lines
        return lambda row: f"{prefix} {lines[int(row)]}"

    @property
    def headed(self) -> bool:
        return any(self.header[: len(self.positions) or None])  # not a column that we added

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.unit} {self.header_line}: {cause}")

    @cached_property
    def labels(self) -> list[str]:
        """What each column is called in an option or a plan: its header, or else its number.

        Labels differ from each other and can be typed. A second Choice is `Choice#2`.
        """
        labels, uses = list(map(typeable, self.header)), Counter[str]()
        for at in sorted(range(len(labels)), key=lambda at: not labels[at]):
            label = labels[at] or str(at + 1)
            uses[label] += 1
            labels[at] = label if uses[label] == 1 else f"{label}#{uses[label]}"
        return labels

    @cached_property
    def _index(self) -> dict[str, int]:
        return {label: at for at, label in enumerate(self.labels)}

    def shown(self, column: int) -> str:
        return repr(self.labels[column]) if self.header[column] else f"column {column + 1}"

    def find(self, wanted: str) -> int | None:
        """The column with this label, or failing that with one that is written another way."""
        if (at := self._index.get(typeable(wanted))) is not None:
            return at
        for likeness in (folded, headers.tokens):
            for at, header in enumerate(self.header):
                if likeness(header) and likeness(header) == likeness(wanted):
                    return at
        return None

    def with_header_as_row(self) -> "Table":
        columns: list[Cells] = [[first, *self.texts(at)] for at, first in enumerate(self.header)]
        lines = [self.header_line, *self.lines]
        return replace(self, header=[""] * len(columns), columns=columns, lines=lines)

    def with_rows(self, rows: Array) -> "Table":
        columns: list[Cells] = [
            [cells[row] for row in rows.tolist()] if isinstance(cells, Sequence) else cells[rows]
            for cells in self.columns
        ]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows.tolist()])

    def first_cells(self, column: int, count: int) -> list[str]:
        cells = self.columns[column][:count]
        if isinstance(cells, np.ndarray):
            return list(map(number_text if cells.dtype.kind == "f" else str, cells.tolist()))
        return [cell or "" for cell in cells]

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """A column's different cells, and which of them each row has."""
        cells = self.columns[column]
        if isinstance(cells, np.ndarray):
            values, codes = np.unique(cells, return_inverse=True)
            text = number_text if cells.dtype.kind == "f" else str
            return list(map(text, values.tolist())), codes.astype(np.int32)
        if isinstance(cells, Sequence):
            return _numbered(cells)
        from .polars_columns import factorise

        labels, numbers = factorise(cells)
        return labels.to_list(), numbers

    def texts(self, column: int) -> list[str]:
        labels, codes = self.distinct(column)
        return [labels[code] for code in codes.tolist()]

    def names(self, column: int, *more: int) -> tuple[Names, Ints]:
        """The names in a column, or in several joined, and each row's index, or BLANK."""
        cells = self.columns[column]
        if more:
            rows = zip(*map(self.texts, (column, *more)), strict=True)
            labels, codes = _numbered([" ".join(filter(None, map(clean_name, r))) for r in rows])
        elif isinstance(cells, Sequence | np.ndarray):
            labels, codes = self.distinct(column)
        else:
            from .polars_columns import are_clean, factorise, lazy_names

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

    def numbers(
        self, columns: Sequence[int], worded: Callable[[str], float | None] | None = None
    ) -> list[Array]:
        """These columns as numbers, with NaN for a blank. `worded` has the first say on a cell."""
        return column_numbers(self, columns, worded)

    def cell_error(self, row: Any, column: int, cell: str, cause: object) -> InputError:
        label = repr(self.header[column]) if self.header[column] else column + 1
        return InputError(f"{self.place(row)}, column {label}: {cell!r:.60} {cause}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_unused(self, used: Iterable[int | None]) -> None:
        """Name the other columns, apart from those that a form adds of its own accord."""
        taken = set(used)
        unused = [
            self.shown(at) if len(header) < 50 else repr(header[:45] + "...")
            for at, header in enumerate(self.header)
            if at not in taken and not headers.has(header, BOOKKEEPING)
        ]
        if unused:
            count, which = counted(len(unused), "column"), listing(unused, len(unused), 12)
            self.note(f"Ignored {count} of {self.source}: {which}.")


def _numbered(cells: Sequence[str]) -> tuple[list[str], Ints]:
    seen: dict[str, int] = {}
    numbered = [seen.setdefault(cell, len(seen)) for cell in cells]
    return list(seen), np.array(numbered, np.int32)
