"""Capacities, in a table of their own or a column of another."""

from collections.abc import Mapping

import numpy as np

from ..answers.questions import tidy
from ..arrays.basics import Ints
from ..errors import InputError
from ..market.draft import Draft, as_capacity
from ..market.lists import HOSPITALS
from ..market.names import Names
from ..phrases import Words, listing, nearest, respellings
from ..tables import headers
from ..tables.cells import is_number
from ..tables.table import BLANK, Table
from .preferences import note_respellings


def capacities_in(
    table: Table, names: Names, agent: Ints, column: int, *, sparse: bool = False
) -> dict[str, int]:
    """Each named hospital's capacity. With `sparse`, a row may leave it blank."""
    for quota in (at for at, header in enumerate(table.header) if headers.is_lower_quota(header)):
        for row in np.flatnonzero(table.numbers([quota])[0] > 0)[:1]:
            raise InputError(f"{table.place(row)}: lower quotas above 0 are not supported")
    seats = table.numbers([column])[0]
    blank = np.isnan(seats)
    for row in np.flatnonzero(blank & (agent != BLANK) & (not sparse))[:1]:
        raise InputError(f"{table.place(row)}: the capacity of {names[agent[row]]!r} is blank")
    for row in np.flatnonzero(~blank & (agent == BLANK))[:1]:
        raise InputError(f"{table.place(row)}: this capacity has no name")
    rows = np.flatnonzero(~blank)
    first = np.zeros(len(names), np.intp)
    first[agent[rows[::-1]]] = rows[::-1]
    for row in rows[seats[rows] != seats[first[agent[rows]]]][:1]:
        raise InputError(
            f"{table.place(row)}: {names[agent[row]]!r} has another capacity at "
            f"{table.place(first[agent[row]])}"
        )
    rows = rows[first[agent[rows]] == rows]
    stated = zip(names.take(agent[rows]), seats[rows].tolist(), rows.tolist(), strict=True)
    return {name: as_capacity(tidy(value), table.place(row)) for name, value, row in stated}


def capacity_column(table: Table) -> int | None:
    if (named := table.column_for("capacity")) is not None:
        return named
    found = [at for at, header in enumerate(table.header) if headers.is_capacity(header)]
    if len(found) > 1:
        raise table.error(
            f"both {table.header[found[0]]!r} and {table.header[found[1]]!r} could be the "
            "capacities. Choose with --column capacity=HEADER"
        )
    return found[0] if found else None


def read_capacities(table: Table) -> tuple[dict[str, int], str]:
    """The capacities by name, and what the table calls a hospital."""
    if len(table.header) == 2 and is_number(table.header[1]):
        table = table.with_header_as_row()
    column = capacity_column(table)
    if column is None and len(table.header) == 2:
        column = 1
        if table.header[column]:
            table.note(f"Read {table.header[column]!r} in {table.source} as the capacities.")
    others = [at for at in range(len(table.header)) if at != column]
    if column is None or not others:
        raise table.error(
            "expected a column of names and one of capacities. Name the second with "
            "--column capacity=HEADER"
        )

    def merit(at: int) -> tuple[bool, ...]:
        noun = headers.noun(table.header[at])
        named = at == table.column_for("hospital")
        return named, headers.SIDE_OF.get(noun) == HOSPITALS, bool(table.header[at]), not noun

    name = max(others, key=merit)
    table.note_unused([name, column])
    noun = headers.noun(table.header[name])
    return capacities_in(table, *table.names(name), column), noun if noun in headers.SIDE_OF else ""


def apply_capacities(draft: Draft, stated: Mapping[str, int], source: str) -> None:
    assert isinstance(draft.capacities, dict)
    known, words = draft.names[HOSPITALS], draft.words
    index = dict(known.index)
    free = (name for name in index if name not in stated)
    respelled = respellings((name for name in stated if name not in index), free)
    if len(set(respelled.values())) == len(respelled):
        note_respellings(respelled, source, draft.notes)
        stated = {respelled.get(name, name): seats for name, seats in stated.items()}
    lacking = [n for n, at in index.items() if n not in stated and at not in draft.capacities]
    unknown = [name for name in stated if name not in index]
    for name in unknown[:100]:
        close = nearest(name, lacking)
        if close is not None or (lacking and len(unknown) == len(stated)):
            hint = (
                f"did you mean {close!r}?" if close else f"they are {listing(known, len(known), 3)}"
            )
            raise InputError(
                f"{source}: {name!r} is not among the {words.many(HOSPITALS)} ({hint})"
            )
    changed = [n for n in stated if draft.capacities.get(index.get(n, -1), stated[n]) != stated[n]]
    for names, text in (
        (unknown, "has {} that nobody lists"),
        (lacking, "leaves {} at capacity 1"),
        (changed, "overrides the capacity of {}"),
    ):
        if names:
            what = text.format(words.count(HOSPITALS, len(names)))
            draft.notes.append(f"{source} {what}: {listing(names, len(names), 5)}.")
    draft.capacities |= {
        index.setdefault(name, len(index)): seats for name, seats in stated.items()
    }
    if unknown:
        draft.names = draft.names[0], Names.of(index)


def adopt_noun(draft: Draft, noun: str) -> None:
    if headers.SIDE_OF.get(noun) == HOSPITALS and draft.words.hospital == Words().hospital:
        draft.words = Words(draft.words.doctor, noun)
