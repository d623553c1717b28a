"""A number for each name: seats, places or a supervisor's limit, in any table."""

from collections.abc import Iterable

import numpy as np

from ...arrays.basics import Ints
from ...errors import InputError
from ...market.draft import as_capacity
from ...market.names import Names
from ...results.questions import tidy
from ...tables.cells import clean_name, is_number, typeable
from ...tables.table import BLANK, Fault, Table
from ...tables.vocabulary import MISSING
from ..doubts import Alternative, setting
from ..planned import Planned, likeness

UNLIMITED = -1  # until the size of the market is known
EMPTY = "blank"  # what a plan calls an empty cell


def counts_in(planned: Planned, names: Names, agent: Ints) -> dict[str, int]:
    """Each name's capacity. With a row a pair, a name needs it in only one of its rows."""
    table, part = planned.table, planned.part
    if not planned.at("capacity"):
        return {}
    (column,) = planned.at("capacity")
    require_no_faults(table, (f for f in table.faults if f.header == table.header[column]))
    seats = _numbers(planned, column)
    for row in np.flatnonzero(~np.isnan(seats) & (agent == BLANK))[:1]:
        raise InputError(f"{table.place(row)}: this capacity has no name")
    rows = np.flatnonzero(~np.isnan(seats))
    first = np.full(len(names), -1, np.intp)
    first[agent[rows[::-1]]] = rows[::-1]
    again = rows[first[agent[rows]] != rows]
    differing = again[seats[again] != seats[first[agent[again]]]]
    may_be_teams = part.name == "capacities" and len(again)
    for row in (differing if len(differing) or not may_be_teams else again)[: not part.repeats]:
        text = (
            f"{table.place(row)}: {names[agent[row]]!r} has another capacity at "
            f"{table.place(first[agent[row]])}"
        )
        ways = [setting("a team in each row", part.name, repeats="teams")]
        ways.append(setting("one hospital, with all those seats", part.name, repeats="add"))
        ways *= bool(may_be_teams)
        ways.append(setting("a slip, so that its first row counts", part.name, repeats="first"))
        planned.ask("repeated-capacity", text, ways)
    found: dict[str, int] = {}
    is_each = part.repeats in ("add", "teams", "last")
    rows = rows if is_each else rows[first[agent[rows]] == rows]
    for name, value, row in zip(names.take(agent[rows]), seats[rows].tolist(), rows, strict=True):
        own = UNLIMITED if value == np.inf else as_capacity(tidy(value), table.place(row))
        if part.repeats != "last" and name in found:
            own = UNLIMITED if UNLIMITED in (own, found[name]) else own + found[name]
        found[name] = own
    is_optional = part.layout in ("pairs", "long") and part.name != "supervisors"
    blank = [] if is_optional else np.flatnonzero((agent != BLANK) & (first[agent] < 0)).tolist()
    if EMPTY in (part.unlimited or ()):
        return found | {names[agent[row]]: UNLIMITED for row in blank}
    is_seats = part.name not in ("supervisors", "doctor-capacities")
    if blank and not (is_seats and planned.options.capacity is not None):
        ways = [setting("no limit", part.name, unlimited=[*(part.unlimited or ()), EMPTY])]
        ways += [Alternative("1 seat", {"capacity": 1})] * is_seats
        text = f"{table.place(blank[0])}: the capacity of {names[agent[blank[0]]]!r} is blank"
        planned.ask("blank-capacity", text, ways)
        return found | {names[agent[row]]: UNLIMITED for row in blank}
    return found


def _numbers(planned: Planned, column: int) -> np.ndarray:
    """No limit is infinite."""
    table, part = planned.table, planned.part
    if isinstance(table.columns[column], np.ndarray):
        return table.numbers([column])[0]
    unlimited, (cells, codes) = set(map(likeness, part.unlimited or ())), table.distinct(column)
    for code, cell in enumerate(map(clean_name, cells)):
        if "#" in cell:
            raise table.cell_error(np.argmax(codes == code), column, cell, "is no capacity")
        is_word = cell.casefold() not in MISSING and not is_number(cell)
        if is_word and likeness(cell) not in unlimited and not any(map(str.isdecimal, cell)):
            error = table.cell_error(np.argmax(codes == code), column, cell, "is not a number")
            more = [*(part.unlimited or ()), typeable(cell)]
            planned.ask(
                "worded-capacity", str(error), [setting("no limit", part.name, unlimited=more)]
            )
            unlimited.add(likeness(cell))
    return table.numbers([column], lambda cell: np.inf if likeness(cell) in unlimited else None)[0]


def require_no_faults(table: Table, faults: Iterable[Fault]) -> None:
    for fault in faults:
        raise InputError(f"{table.source}, cell {fault.text}: a capacity must be a whole number")
