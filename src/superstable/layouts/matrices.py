"""Matrices of scores or ranks, facing either way."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..answers.questions import tidy
from ..arrays.basics import Array
from ..errors import InputError
from ..market.draft import Choices, as_capacity
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import Names
from ..phrases import folded
from ..tables import headers
from ..tables.cells import MISSING, clean_name, is_number, trimmed
from ..tables.table import BLANK, Table
from .capacities import capacities_in, capacity_column
from .preferences import Statement

ASK = "Say which side the rows are with --rows doctors or --rows hospitals"


@dataclass
class Matrix:
    table: Table
    rows: Names
    columns: Names
    values: Array
    lines: Array  # the table's row for each of ours
    capacities: dict[str, int]
    seated: int | None  # the side that the rows must be, for the capacities to be hospitals'
    nouns: tuple[str, str]  # what the corner calls the rows and the columns

    @classmethod
    def of(cls, table: Table) -> "Matrix":
        label, seats = _label_column(table), capacity_column(table)
        rows, agent = table.names(label)
        used = [
            at
            for at, header in enumerate(table.header)
            if at not in (label, seats)
            and (at > label or (header and not headers.is_bookkeeping(header)))
            and not _is_remark(table, at)
        ]
        corner_is_data = is_number(table.header[label]) or table.header[label] in rows.index
        repeated = len(rows) < np.count_nonzero(agent != BLANK)
        if corner_is_data and not table.options.format:
            raise table.error(
                "this looks like data, but it must be a header. If it is, give --format matrix"
            )
        if not used or (repeated and _is_remark(table, min(label + 1, len(table.header) - 1))):
            raise table.error(
                "this is none of the known layouts: no header speaks of ranks, scores or choices, "
                "and it is no matrix of numbers. --format and --column can say what it is"
            )
        table.note_unused([label, seats, *used])
        values = np.stack(table.numbers(used), axis=1)
        labels = [_column_label(table.header[at]) for at in used]
        columns = Names.of(labels)
        for at, name in enumerate(labels):
            if not name or columns.index[name] != at:
                fault = (
                    f"{name!r} heads two columns" if name else f"column {used[at] + 1} has no name"
                )
                raise table.error(fault)
        for row in np.flatnonzero((agent == BLANK) & ~np.isnan(values).all(axis=1))[:1]:
            raise InputError(f"{table.place(row)}: this row has no name")
        lines = np.flatnonzero(agent != BLANK)
        first = lines[np.unique(agent[lines], return_index=True)[1]]
        for row in lines[first[agent[lines]] != lines]:
            earlier = first[agent[row]]
            if not np.array_equal(values[row], values[earlier], equal_nan=True):
                raise InputError(
                    f"{table.place(row)}: {rows[agent[row]]!r} has other values than at "
                    f"{table.place(earlier)}"
                )
            table.note(f"Dropped {table.place(row)}, an exact repeat of an earlier row.")
        capacities = {} if seats is None else capacities_in(table, rows, agent, seats)
        seated = HOSPITALS if capacities else None
        is_seats = np.array([headers.is_capacity(name) for name in rows], np.bool_)
        for row in first[is_seats][:1]:
            stated = zip(labels, values[row].tolist(), strict=True)
            capacities = {
                h: as_capacity(tidy(n), table.place(row)) for h, n in stated if not np.isnan(n)
            }
            rows, first, seated = (
                Names.of(rows.take(np.flatnonzero(~is_seats))),
                first[~is_seats],
                DOCTORS,
            )
        corner = [headers.noun(part) for part in re.split(r"[\\/|]", table.header[label])]
        nouns = [noun if noun in headers.SIDE_OF else "" for noun in [*corner, ""][:2]]
        return cls(
            table, rows, columns, values[first], first, capacities, seated, (nouns[0], nouns[1])
        )

    def corner_says(self) -> int | None:
        """The side of the rows, by the corner's words or by capacities."""
        rows, columns = (headers.SIDE_OF.get(noun) for noun in self.nouns)
        if self.seated is not None:
            return self.seated
        return rows if rows is not None else None if columns is None else 1 - columns

    def statement(self, side: int, rows: int) -> Statement:
        if self.seated not in (None, rows):
            raise self.table.error("it gives capacities to the doctors, who cannot have any")
        lone_word = any(self.nouns) and not all(self.nouns) and not self.table.options.rows
        if lone_word and (side, rows) == (DOCTORS, HOSPITALS):
            _assumed(self, rows)  # a lone word in the corner may label the header instead
        row, column = np.nonzero(~np.isnan(self.values))
        owner, partner = (row, column) if rows == side else (column, row)
        choices = Choices(
            owner.astype(np.int32),
            partner.astype(np.int32),
            self.values[row, column],
            lambda at: self.table.place(self.lines[row[at]]),
        )
        names = (self.rows, self.columns) if rows == DOCTORS else (self.columns, self.rows)
        by_side = {headers.SIDE_OF.get(noun): noun for noun in self.nouns}
        nouns = by_side.get(DOCTORS, ""), by_side.get(HOSPITALS, "")
        return Statement(self.table.source, names, choices, "", nouns, self.capacities)


def _label_column(table: Table) -> int:
    """The column that names the rows: the first, unless another shows that it does."""
    for role in ("doctor", "hospital"):
        if (named := table.column_for(role)) is not None:
            return named
    plain = [at for at, header in enumerate(table.header) if not headers.is_bookkeeping(header)]
    first, *rest = plain or [0]
    if table.header[first] and headers.noun(table.header[first]) in ("", *headers.SIDE_OF):
        return first
    if _is_remark(table, first):
        return first
    for at in rest if table.header[first] else rest[:1]:  # a frame's index may come first
        header = table.header[at]
        if headers.noun(header) in ("", *headers.SIDE_OF) and _is_remark(table, at):
            return at
    return first


def _column_label(header: str) -> str:
    """A form's grid heads its columns "The question [North]"."""
    grid = re.fullmatch(r".+ \[(.+)\]", header)
    return clean_name(grid[1] if grid else header)


def _is_remark(table: Table, column: int) -> bool:
    """Whether a column holds text and no number, so that it cannot be anyone's values."""
    if isinstance(table.columns[column], np.ndarray):
        return False
    texts = [trimmed(text).casefold() for text in table.distinct(column)[0]]
    if any(map(is_number, texts)) or {"nan", "inf", "-inf"}.intersection(texts):
        return False
    return not MISSING.issuperset(texts) or not table.header[column]


def _likeness(one: Collection[str], other: Collection[str]) -> float:
    shared = len(set(map(folded, one)) & set(map(folded, other)))
    return shared / max(1, len(one) + len(other) - shared)


def rows_of(
    matrix: Matrix, side: int, known: tuple[Collection[str], Collection[str]]
) -> int | None:
    """The side of the rows, where anything shows it. `known` has names from other tables."""
    if (told := matrix.table.options.rows_of(side)) is not None:
        return told
    axes = (matrix.rows.all, matrix.columns.all)
    upright, turned = (
        _likeness(rows, known[DOCTORS]) + _likeness(columns, known[HOSPITALS])
        for rows, columns in (axes, axes[::-1])
    )
    if upright != turned:
        return DOCTORS if upright > turned else HOSPITALS
    said = matrix.corner_says()
    if said is None and set(axes[0]) == set(axes[1]):
        raise matrix.table.error(f"rows and columns have the same labels. {ASK}")
    return said


def read_matrix(
    table: Table, side: int, known: tuple[Collection[str], Collection[str]]
) -> Statement:
    """One side's matrix, beside a table of another layout or none."""
    matrix = Matrix.of(table)
    rows = rows_of(matrix, side, known)
    return matrix.statement(side, _assumed(matrix, side) if rows is None else rows)


def read_matrices(tables: list[Table], hospitals: Collection[str]) -> list[Statement]:
    first, second = map(Matrix.of, tables)
    rows = rows_of(first, DOCTORS, ((), hospitals))
    # The second matrix is turned to fit the first, which may in turn settle the first.
    axes = first.rows.all, first.columns.all
    other = rows_of(second, HOSPITALS, (axes[1], axes[0]) if rows else axes)
    if other is None:
        raise second.table.error(
            f"its labels do not show which way it faces {first.table.source}. {ASK}"
        )
    if rows is None:
        said = second.corner_says()
        rows = DOCTORS if said in (None, other) else HOSPITALS
        if said is None and other == DOCTORS:
            _assumed(first, DOCTORS)
        other = other if said is None else said
    if (rows, other) == (HOSPITALS, DOCTORS) and not first.table.options.rows:
        first.table.note(
            f"Read {first.table.source} as the doctors' values, since it came first, but its rows "
            f"are hospitals and those of {second.table.source} are doctors. Are the two swapped?"
        )
    return [first.statement(DOCTORS, rows), second.statement(HOSPITALS, other)]


def _assumed(matrix: Matrix, side: int) -> int:
    example = f" (such as {matrix.rows[0]})" if len(matrix.rows) else ""
    matrix.table.note(
        f"Took the rows of {matrix.table.source}{example} for the {SIDES[side]}. "
        f"If they are not, give --rows {SIDES[1 - side]}."
    )
    return side
