"""Two NumPy matrices without blanks, which need no list of pairs."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..arrays.basics import NOTHING, Array, together
from ..market import limits
from ..market.dense import dense_market, sort_rows
from ..market.draft import Choices, Draft
from ..market.lists import DOCTORS, HOSPITALS
from ..market.names import Names
from ..tables.options import Options, SourceReading
from ..tables.table import Table
from .matrices import Matrix, rows_of_both
from .preferences import NOISE, Statement, directions_of, note_noise, note_zero_ranks


def dense_draft(
    sources: Sequence[Any], tables: list[Table], hospitals: Collection[str], options: Options
) -> Draft | None:
    """None leaves the sources to the general reader, which gives the same market and notes."""
    if not all(type(source) is np.ndarray and source.size for source in sources):
        return None
    plain = Options(options.scores, options.ranks, values=options.values, rows=options.rows)
    if _settings(options) != _settings(plain) or not options.has_direction:
        return None
    if sorted(sources[0].shape) != sorted(sources[1].shape) or sources[0].size > limits.MAX_PAIRS:
        return None
    ranges = together(sources[0].size, lambda: _range(sources[0]), lambda: _range(sources[1]))
    if not np.all(np.abs(ranges) < 2**53):  # also false of NaN
        return None
    matrices = [_matrix(table, values) for table, values in zip(tables, sources, strict=True)]
    noted = len(options.notes)
    rows = rows_of_both(matrices[0], matrices[1], hospitals)
    values = [source if rows[side] == side else source.T for side, source in enumerate(sources)]
    if values[DOCTORS].shape != values[HOSPITALS].shape[::-1]:
        del options.notes[noted:]
        return None
    names = Names.numbered(np.arange(len(values[0]))), Names.numbered(np.arange(len(values[1])))
    nothing = Choices(NOTHING, NOTHING, NOTHING, str)
    stated = [Statement(table.source, names, nothing, "") for table in tables]
    descending = [direction == "scores" for direction in directions_of(stated, options)]
    sides = together(
        values[0].size,
        lambda: sort_rows(values[DOCTORS], descending[DOCTORS]),
        lambda: sort_rows(values[HOSPITALS], descending[HOSPITALS]),
    )
    source = " and ".join(table.source for table in tables)
    draft = Draft(names, [nothing, nothing], {}, notes=options.notes, source=source)
    for side, table in enumerate(tables):
        options.readings.append(SourceReading(table.source, "matrix"))
        low, high = ranges[side]
        if not descending[side] and low <= 0 <= high:
            note_zero_ranks(draft, side, _zeros(sources[side], table, rows[side] == side), True)
        if sources[side].dtype.kind == "f":
            largest, sign = max(-low, high), -1 if descending[side] else 1
            suspects = np.flatnonzero(sides[side].closest <= NOISE * largest)
            order = sides[side].partner[suspects]
            value = sign * np.take_along_axis(values[side][suspects], order, axis=1).ravel()
            note_noise(draft, side, sign, np.repeat(suspects, order.shape[1]), value, largest)
    draft.dense = dense_market(sides)
    return draft


def _settings(options: Options) -> list[object]:
    return [
        value or None
        for key, value in vars(options).items()
        if key not in ("notes", "readings", "has_places", "round")
    ] + [options.round]


def _range(values: Array) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def _matrix(table: Table, values: Array) -> Matrix:
    rows, columns = (Names.numbered(np.arange(size)) for size in values.shape)
    return Matrix(table, rows, columns, values, np.arange(len(values)), {}, None, ("", ""))


def _zeros(values: Array, table: Table, by_row: bool) -> Choices:
    row, column = np.nonzero(values == 0)
    owner, partner = (row, column) if by_row else (column, row)
    return Choices(owner, partner, np.zeros(len(row)), lambda at: table.place(row[at]))
