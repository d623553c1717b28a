"""Two NumPy matrices without blanks, which need no list of pairs."""

from collections.abc import Sequence

import numpy as np

from ...arrays.basics import NOTHING, Array, together
from ...market import limits
from ...market.dense import dense_market, sort_rows
from ...market.draft import Choices, Draft
from ...market.lists import DOCTORS, HOSPITALS, SIDES
from ...market.names import Names
from ...tables.table import Table
from ..planned import Planned
from ..statements import NOISE, note_noise, note_zero_ranks


def dense_draft(both: Sequence[Planned]) -> Draft | None:
    """None leaves the sources to the general reader, which gives the same market and notes."""
    sources, options = [planned.part.source for planned in both], both[0].options
    if not all(type(source) is np.ndarray and source.size for source in sources):
        return None
    tables, kinds = [planned.table for planned in both], [planned.kind() for planned in both]
    rows = [SIDES.index(planned.part.rows or SIDES[side]) for side, planned in enumerate(both)]
    values = [source if rows[side] == side else source.T for side, source in enumerate(sources)]
    is_whole = all(p.part.source.shape == (len(p.table.lines), len(p.at("grid"))) for p in both)
    is_whole = is_whole and not any(p.roles.keys() - {"names", "grid"} for p in both)
    is_plain = options.given().keys() <= {"places", "capacity"} and {*kinds} <= {"ranks", "scores"}
    if not is_whole or not is_plain or values[DOCTORS].shape != values[HOSPITALS].shape[::-1]:
        return None
    ranges = together(sources[0].size, lambda: _range(sources[0]), lambda: _range(sources[1]))
    if sources[0].size > limits.MAX_PAIRS or not np.all(np.abs(ranges) < 2**53):  # or NaN
        return None
    names = Names.numbered(np.arange(len(values[0]))), Names.numbered(np.arange(len(values[1])))
    nothing = Choices(NOTHING, NOTHING, NOTHING, str)
    descending = [kind == "scores" for kind in kinds]
    sides = together(
        values[0].size,
        lambda: sort_rows(values[DOCTORS], descending[DOCTORS]),
        lambda: sort_rows(values[HOSPITALS], descending[HOSPITALS]),
    )
    source = " and ".join(table.source for table in tables)
    draft = Draft(names, [nothing, nothing], {}, notes=options.notes, source=source)
    for side, table in enumerate(tables):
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


def _range(values: Array) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def _zeros(values: Array, table: Table, by_row: bool) -> Choices:
    row, column = np.nonzero(values == 0)
    owner, partner = (row, column) if by_row else (column, row)
    return Choices(owner, partner, np.zeros(len(row)), lambda at: table.place(row[at]))
