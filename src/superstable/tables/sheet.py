"""The raw cells of a text file or a workbook's sheet, and the table that a `Head` cuts out."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from ..errors import InputError
from ..market import limits
from .cells import trimmed
from .table import Fault, Table

Row = tuple[int, list[str]]  # its number in the file, and its cells
TITLE_SEARCH, SAMPLE_ROWS, SAMPLE_TEXT = 60, 1_000, 400_000
HEADER_STYLES = ("plain", "short", "no-corner", "codes", "spans")


class Head(NamedTuple):
    """Where a table lies among the rows."""

    lines: tuple[int, ...] = ()  # those of the header
    style: str = "plain"
    first: int = 0  # the lines that count, if they are not all those below the header
    last: int | None = None
    titles: tuple[str, ...] = ()  # headers in place of the file's own


def sample_of(rows: Iterable[Row]) -> tuple[list[Row], bool]:
    """The first rows with content, and whether more may follow."""
    sample, size = [], 0
    for row in rows:
        if trimmed(text := "".join(row[1])):
            sample.append(row)
            size += len(text) + len(row[1])
            if len(sample) == SAMPLE_ROWS or (size > SAMPLE_TEXT and len(sample) > 2):
                return sample, True
    return sample, False


def joined_header(rows: Sequence[list[str]], style: str) -> list[str]:
    """The one header that these rows make."""
    if len(rows) == 1:
        return [""] * (style == "no-corner") + list(map(trimmed, rows[0]))
    width = max(map(len, rows))
    upper, lower = ([*map(trimmed, row), *[""] * (width - len(row))] for row in rows[:2])
    if style != "spans":  # codes such as Q1, and the questions below them
        uses, both = Counter(lower), zip(upper, lower, strict=True)
        return [f"{ask} ({code})" if ask and uses[ask] > 1 else ask or code for code, ask in both]
    header, question = [], ""  # a question stands above the first of its items
    for at, (top, item) in enumerate(zip(upper, lower, strict=True)):
        question, goes_on = top or question, at + 1 < width and lower[at + 1] and not upper[at + 1]
        header.append(f"{question} [{item}]" if item and (goes_on or not top) else top)
    return header


@dataclass
class Sheet:
    source: str
    title: str  # a sheet's or a file's name, which may say whose preferences it holds
    read_rows: Callable[[], Iterable[Row]]
    separator: str | None = None
    unit: str = "line"
    faults: Sequence[tuple[int, int, str]] = ()  # a cell's line, its column and what it holds
    notes: list[str] = field(default_factory=list)  # these count once the sheet is used
    start: list[Row] = field(default_factory=list)  # the first rows of a large file
    shortcut: "Callable[[Sheet, Head], Table | None] | None" = None  # which needs no `rows`
    _cut: tuple[Head, Table] | None = None

    @cached_property
    def rows(self) -> list[Row]:
        rows = [row for row in self.read_rows() if trimmed("".join(row[1]))]
        if not rows:
            raise InputError(f"{self.source}: the table is empty")
        return rows

    @cached_property
    def sample(self) -> list[Row]:
        return self.start or sample_of(self.rows)[0]

    def table(self, head: Head) -> Table:
        if self._cut is None or self._cut[0] != head:
            self._cut = head, (self.shortcut and self.shortcut(self, head)) or self._table(head)
        return self._cut[1]

    def parted(self, rows: list[Row], head: Head) -> tuple[list[str], list[str] | None, list[Row]]:
        """The header, its first row as it was written, and the rows that count."""
        top = [cells for line, cells in rows if line in head.lines]
        if len(top) < len(head.lines):
            raise InputError(f"{self.source}: no header starts at {self.unit} {max(head.lines)}")
        first = max(head.first, max(head.lines, default=0) + 1)
        body = [row for row in rows if first <= row[0] <= (head.last or row[0])]
        header = list(head.titles) or (joined_header(top, head.style) if top else [])
        if not header or head.style == "short":
            header += [""] * (max((len(cells) for _, cells in body), default=1) - len(header))
        return header, top[0] if top else None, body

    def repeated_header(self, line: int) -> str:
        return f"Skipped the header where {self.source} repeats it, at {self.unit} {line}."

    def _table(self, head: Head) -> Table:
        header, top, body = self.parted(self.rows, head)
        notes = [self.repeated_header(line) for line, cells in body if cells == top][:1]
        body, width = [row for row in body if row[1] != top], len(header)
        limits.require_within(self.source, width, limits.MAX_COLUMNS, "columns")
        limits.require_within(self.source, width * len(body), limits.MAX_PAIRS, "cells")
        full = [cells for _, cells in body]
        widths = set(map(len, full))
        for line, cells in body if widths != {width} else ():
            if trimmed("".join(cells[width:])):
                raise InputError(
                    f"{self.source}, {self.unit} {line}: {len(cells)} cells, but the header has "
                    f"{width}. A value that holds the separator needs quotes. If there is no "
                    "header, give --no-header. If the table ends above, give --lines FIRST..LAST"
                )
        if min(widths, default=width) < width:
            full = [cells + [""] * (width - len(cells)) for cells in full]
        columns = [list(map(itemgetter(at), full)) for at in range(width)]
        kept = [at for at in range(width) if header[at] or trimmed("".join(columns[at]))] or [0]
        lines = [line for line, _ in body]
        table = self.table_of(head, header, kept, [columns[at] for at in kept], lines, notes)
        table.widest = max(widths, default=0)
        return table

    def table_of(
        self,
        head: Head,
        header: list[str],
        kept: list[int],
        columns: list[Any],
        lines: Sequence[int],
        notes: list[str],
    ) -> Table:
        """The table of the `kept` columns, which are all but the empty margins."""
        return Table(
            self.source,
            [header[at] for at in kept],
            columns,
            lines,
            notes,
            self.unit,
            head.lines[0] if head.lines else next(iter(lines), 1),
            semicolons=self.separator == ";",
            from_workbook=self.separator is None,
            title=self.title,
            faults=[Fault(line, header[at], text) for line, at, text in self.faults if at in kept],
            positions=kept,
        )
