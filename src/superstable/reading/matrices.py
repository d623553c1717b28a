"""Matrices of scores or ranks, facing either way."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..arrays.basics import Array
from ..errors import InputError
from ..market.draft import Choices, as_capacity
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import Names
from ..phrases import counted, folded
from ..results.questions import tidy
from ..tables import headers
from ..tables.cells import is_number
from ..tables.table import BLANK, Table
from .capacities import capacities_in, capacity_column, require_no_faults
from .grades import item_of, values_in
from .grid_headers import grid_direction
from .preferences import ORDER, Statement
from .roles import HEADED, Found, Roles, is_form, record
from .row_names import note_nameless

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
    direction: str = ""

    @classmethod
    def of(cls, table: Table, roles: Roles) -> "Matrix":
        label, seats = roles.names.columns[0], capacity_column(table)
        rows, agent = table.names(*roles.names.columns)
        corner_is_data = is_number(table.header[label]) or table.header[label] in rows.index
        if corner_is_data and not table.options.format and not table.options.header:
            raise table.error(
                "this looks like data, but it must be a header. If it is one, give --header"
            )
        if table.options.has_places and seats is not None and not table.columns_for("capacity"):
            seats = None
        found = {"names": roles.names, "values": roles.listed}
        found["capacities"] = Found([] if seats is None else [seats], HEADED)
        record(table, "matrix", found, roles.is_inferred)
        values, labels, direction = _merged_values(table, roles)
        columns = Names.of(labels)
        for row in np.flatnonzero((agent == BLANK) & ~np.isnan(values).all(axis=1))[:1]:
            raise InputError(f"{table.place(row)}: this row has no name")
        note_nameless(table, agent)
        if not direction and not table.options.has_direction:
            direction = _own_direction(table, roles, values)
        first = np.flatnonzero(agent != BLANK)
        capacities = {} if seats is None else capacities_in(table, rows, agent, seats)
        seated = HOSPITALS if capacities else None
        is_seats = np.array([headers.is_capacity(name) for name in rows], np.bool_)
        for row in first[is_seats][:1]:
            require_no_faults(table, (f for f in table.faults if f.line == table.lines[row]))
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
        values, words = values[first], (nouns[0], nouns[1])
        return cls(table, rows, columns, values, first, capacities, seated, words, direction)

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
        return Statement(self.table.source, names, choices, self.direction, nouns, self.capacities)


def _own_direction(table: Table, roles: Roles, values: Array) -> str:
    if direction := grid_direction(table, roles.listed.columns, values):
        better = "lower" if direction == "ranks" else "higher"
        table.note(f"Read {better} values as better in {table.source}, as its wording says.")
    return direction


def _merged_values(table: Table, roles: Roles) -> tuple[Array, list[str], str]:
    """A column for each partner, who may be in several of a form's grids, and the direction."""
    columns, direction = values_in(table, roles.listed.columns)
    merged: dict[str, Array] = {}
    first: dict[str, int] = {}
    twice = 0
    for at, name, values in zip(roles.listed.columns, roles.labels, columns, strict=True):
        if not name:
            raise table.error(f"column {at + 1} has no name")
        if first.setdefault(name, at) != at:
            if item_of(table.header[at]) == table.header[at] == table.header[first[name]]:
                raise table.error(f"{name!r} heads two columns")
            differing = np.flatnonzero(
                np.fmin(values, merged[name]) < np.fmax(values, merged[name])
            )
            if len(differing) and direction != ORDER:
                raise InputError(f"{table.place(differing[0])}: {name!r} is given two values")
            twice, values = twice + len(differing), np.fmin(values, merged[name])
        merged[name] = values
    if twice:
        count = counted(twice, "repeated choice")
        table.note(f"Dropped {count}, since the best position counts, in {table.source}.")
    return np.stack(list(merged.values()), axis=1), list(merged), direction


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
    matrix: Matrix, side: int, known: tuple[Collection[str], Collection[str]]
) -> Statement:
    """One side's matrix, beside a table of another layout or none."""
    rows = rows_of(matrix, side, known)
    return matrix.statement(side, _assumed(matrix, side) if rows is None else rows)


def rows_of_both(first: Matrix, second: Matrix, hospitals: Collection[str]) -> tuple[int, int]:
    """The side of the rows in the doctors' matrix, and in the hospitals'."""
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
    return rows, other


def _assumed(matrix: Matrix, side: int) -> int:
    if is_form(matrix.table):  # a form's rows are those who filled it in
        return side
    example = f" (such as {matrix.rows[0]})" if len(matrix.rows) else ""
    matrix.table.note(
        f"Took the rows of {matrix.table.source}{example} for the {SIDES[side]}. "
        f"If they are not, give --rows {SIDES[1 - side]}."
    )
    return side
