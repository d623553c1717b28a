"""A table, whatever it came from, and its columns as text or names."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np

from ..arrays.basics import Array, Ints
from ..errors import InputError
from ..market import limits
from ..market.names import Names
from ..phrases import counted, folded, listing
from . import headers
from .cells import MISSING, clean_name, is_number, number_text, trimmed
from .heading import SAMPLE_ROWS, TITLE_SEARCH, Row, find_heading, sample_of
from .numbers import column_numbers
from .options import Options
from .profiles import Profile

if TYPE_CHECKING:
    from polars import Series

    Cells = Sequence[str] | Array | Series

P = ParamSpec("P")
R = TypeVar("R")
BLANK = -1
SAMPLE_CELLS = 100_000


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
    options: Options
    unit: str = "line"
    header_line: int = 1
    semicolons: bool = False  # a sign of a country where 1.234 may be a thousand and more
    from_workbook: bool = False  # then 1.125 is how a stored number looks, in any country
    title: str = ""  # a sheet's or a file's name, which may say whose preferences it holds
    faults: Sequence[Fault] = ()
    _profiles: dict[int, Profile] = field(default_factory=dict, init=False, repr=False)
    _found: dict[tuple[object, ...], Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def place(self) -> Callable[[int | np.integer], str]:
        """Where a row is. The function outlives the table, so it holds none of the cells."""
        prefix, lines = f"{self.source}, {self.unit}", self.lines
        return lambda row: f"{prefix} {lines[int(row)]}"

    @property
    def headed(self) -> bool:
        return any(self.header)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.unit} {self.header_line}: {cause}")

    def label(self, column: int) -> str:
        """What a user calls a column in an option: its header, or else its number."""
        return self.header[column] or str(column + 1)

    def shown(self, column: int) -> str:
        return repr(self.header[column]) if self.header[column] else f"column {column + 1}"

    def find(self, wanted: str) -> int | None:
        """The column with this header, or with this number if it has no header."""
        labels = list(map(self.label, range(len(self.header))))
        if wanted in labels:
            return labels.index(wanted)
        for likeness in (folded, headers.tokens):
            for at, header in enumerate(self.header):
                if likeness(header) and likeness(header) == likeness(wanted):
                    return at
        return None

    def columns_for(self, role: str) -> list[int]:
        """The columns that the user named for a role. A+B joins the two parts of a name."""
        wanted = self.options.columns.get(role)
        if wanted is None:
            return []
        whole = self.find(wanted)
        found = [whole] if whole is not None else list(map(self.find, wanted.split("+")))
        return [] if None in found else [at for at in found if at is not None]

    def column_for(self, role: str) -> int | None:
        return next(iter(self.columns_for(role)), None)

    def ignored(self) -> set[int]:
        """The columns that the user told us to leave out."""
        return {at for name in self.options.ignore if (at := self.find(name)) is not None}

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

    def profile(self, column: int) -> Profile:
        if column not in self._profiles:
            cells = self.columns[column][: min(SAMPLE_ROWS, 8 + SAMPLE_CELLS // len(self.header))]
            if isinstance(cells, np.ndarray):
                texts = list(map(number_text if cells.dtype.kind == "f" else str, cells.tolist()))
            else:
                texts = [cell or "" for cell in cells]
            self._profiles[column] = Profile(texts)
        return self._profiles[column]

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """A column's different cells, and which of them each row has."""
        cells = self.columns[column]
        if isinstance(cells, np.ndarray):
            values, codes = np.unique(cells, return_inverse=True)
            text = number_text if cells.dtype.kind == "f" else str
            return list(map(text, values.tolist())), codes.astype(np.int32)
        if isinstance(cells, Sequence):
            return _numbered(cells)
        from .long_columns import factorise

        labels, numbers = factorise(cells)
        return labels.to_list(), numbers

    def holds_text(self, column: int) -> bool:
        """Whether a column starts with words and no number, so that it cannot hold values."""
        cells = self.columns[column]
        if isinstance(cells, np.ndarray):
            return False
        first = [trimmed(cell or "") for cell in cells[:TITLE_SEARCH]]
        known = set(map(folded, [*self.options.grades, *self.options.unacceptable]))
        first = [cell for cell in first if folded(cell) not in known]
        words = (cell.casefold().lstrip("+-") not in {*MISSING, "nan", "inf"} for cell in first)
        return any(words) and not any(map(is_number, first))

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

    def numbers(
        self, columns: Sequence[int], worded: Callable[[str], float | None] | None = None
    ) -> list[Array]:
        """These columns as numbers, with NaN for a blank. `worded` has the first say on a cell."""
        return column_numbers(self, columns, worded)

    def cell_error(self, row: Any, column: int, cell: str, cause: object) -> InputError:
        label = repr(self.header[column]) if self.header[column] else column + 1
        return InputError(f"{self.place(row)}, column {label}: {cell!r:.60} {cause}")

    def note(self, text: str) -> None:
        self.options.note(text)

    def note_unused(self, used: Iterable[int | None]) -> None:
        taken = {*used, *self.ignored()}
        unused = [
            f"{header!r}" if len(header) < 50 else f"{header[:45] + '...'!r}"
            for at, header in enumerate(self.header)
            if at not in taken and header and not headers.is_bookkeeping(header)
        ]
        unused += [
            self.shown(at)
            for at, header in enumerate(self.header)
            if at not in taken and not header and self.profile(at).kind == "text"
        ]
        if unused:
            count, which = counted(len(unused), "column"), listing(unused, len(unused), 12)
            self.note(f"Ignored {count} of {self.source}: {which}.")


def remembered(find: Callable[Concatenate[Table, P], R]) -> Callable[Concatenate[Table, P], R]:
    """Keep what a function finds in a table. A matrix is asked again for each of its columns."""

    @wraps(find)
    def recall(table: Table, /, *arguments: P.args, **named: P.kwargs) -> R:
        if (key := (find, *arguments, *named.items())) not in table._found:
            table._found[key] = find(table, *arguments, **named)
        return cast(R, table._found[key])

    return recall


def _numbered(cells: Sequence[str]) -> tuple[list[str], Ints]:
    seen: dict[str, int] = {}
    numbered = [seen.setdefault(cell, len(seen)) for cell in cells]
    return list(seen), np.array(numbered, np.int32)


def note_repeated_header(source: str, unit: str, line: int, options: Options) -> None:
    options.note(f"Skipped the header where {source} repeats it, at {unit} {line}.")


def table_from_rows(
    source: str,
    rows: Iterable[Row],
    options: Options,
    unit: str = "line",
    faults: Sequence[tuple[int, int, str]] = (),
) -> Table:
    """A table from numbered rows, without its titles, empty rows and empty margins.

    Each of the `faults` has a cell's line, its column and what to say of it.
    """
    filled = [(line, cells) for line, cells in rows if trimmed("".join(cells))]
    if not filled:
        raise InputError(f"{source}: the table is empty")
    heading = find_heading(sample_of(filled)[0], source, options)
    (header_line, top), body = filled[heading.titles], filled[heading.start :]
    header = heading.header
    if not heading.depth:
        header = [""] * max(len(cells) for _, cells in body)
    elif repeats := [line for line, cells in body if cells == top]:
        note_repeated_header(source, unit, repeats[0], options)
        body = [(line, cells) for line, cells in body if cells != top]
    width = len(header)
    limits.require_within(source, width, limits.MAX_COLUMNS, "columns")
    limits.require_within(source, width * len(body), limits.MAX_PAIRS, "cells")
    for line, cells in body:
        if len(cells) > width and trimmed("".join(cells[width:])):
            raise InputError(
                f"{source}, {unit} {line}: {len(cells)} cells, but the header ({unit} "
                f"{header_line}) has {width}. A value that holds the separator needs quotes. "
                "If there is no header, give --no-header"
            )
        cells += [""] * (width - len(cells))
    columns = [[cells[at] for _, cells in body] for at in range(width)]
    kept = [at for at in range(width) if header[at] or trimmed("".join(columns[at]))]
    return Table(
        source,
        [header[at] for at in kept],
        [columns[at] for at in kept],
        [line for line, _ in body],
        options,
        unit,
        header_line,
        faults=[Fault(line, header[at], text) for line, at, text in faults if 0 <= at < width],
    )
