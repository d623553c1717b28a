"""Tables with a row a pair: both sides' values in one, or a long table for each side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays.basics import together
from ..errors import InputError
from ..market.draft import Choices
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import counted
from ..tables import headers
from ..tables.table import BLANK, Table
from .capacities import capacities_in, capacity_column
from .grades import scale_of, values_in
from .pair_columns import ROLE, headed_values, nouns_of, value_column, value_columns
from .pair_columns import name_columns as name_columns
from .preferences import ORDER, Statement
from .roles import HEADED, TOLD, Found, Known, Reading, doubt, record


def has_both_sides(table: Table) -> bool:
    if len(headed_values(table)) < 2:
        return False
    nouns = nouns_of(table, name_columns(table))
    owners = {headers.value_owner(table.header[at], nouns) for at in headed_values(table)}
    return {DOCTORS, HOSPITALS} <= owners


def is_one_sided(table: Table, side: int, known: Known) -> bool:
    """Whether a table lacks the values of the side that is not `side`."""
    columns = name_columns(table, known=known if side == DOCTORS else None)
    others = value_column(table, 1 - side, columns, alone=False)
    return others is None or len(value_columns(table, columns)) == 1


def read_pairs(table: Table, known: Known) -> list[Statement]:
    """Both sides from one table. They may share a score."""
    columns = name_columns(table, known=known)
    doctors, hospitals = (value_column(table, side, columns, alone=False) for side in (0, 1))
    values = value_columns(table, columns)
    if doctors is None and hospitals is None and len(values) == 2:
        readings = [
            Reading(
                f"the doctors' in {table.shown(order[0])}",
                {
                    "columns": {
                        f"{r}-value": table.label(at) for r, at in zip(ROLE, order, strict=True)
                    }
                },
            )
            for order in (values, values[::-1])
        ]
        raise doubt(table, "cannot tell which side's values each column holds", readings)
    lone = doctors is None and hospitals is None and len(values) == 1
    said = headers.direction(table.header[values[0]]) if lone else None
    if lone and said != "ranks" and (said is not None or table.options.scores):
        doctors = hospitals = values[0]
        table.note(f"Read {table.header[doctors]!r} in {table.source} as shared by both sides.")
    if doctors is None or hospitals is None:
        missing = DOCTORS if doctors is None and len(values) != 1 else int(hospitals is None)
        raise table.error(
            f"no column holds the {SIDES[missing]}' ranks or scores. Give their file too, or "
            f"--column {ROLE[missing]}-value=HEADER, or --indifferent {SIDES[missing]}"
        )
    if {"of", "for", "to", "on"}.intersection(headers.tokens(table.header[doctors])):
        table.note(f"Read {table.header[doctors]!r} in {table.source} as the doctors' values.")
    return _read(table, DOCTORS, columns, [doctors, hospitals])


def read_long(table: Table, side: int, known: Known, like: Sequence[str] = ()) -> Statement:
    columns = name_columns(table, side, like, known)
    value = value_column(table, side, columns, alone=True)
    if value is None:
        raise table.error(
            f"no column holds ranks or scores. Name it with --column {ROLE[side]}-value=HEADER"
        )
    if headers.value_owner(table.header[value], nouns_of(table, columns)) == 1 - side:
        table.note(f"Read {table.header[value]!r} in {table.source} as the {SIDES[side]}' values.")
    return _read(table, side, columns, [value])[0]


def _read(table: Table, side: int, columns: tuple[int, int], valued: list[int]) -> list[Statement]:
    """The statement of `side` in the first of the `valued` columns, and any other side's."""
    parts = [table.columns_for(role) or [at] for role, at in zip(ROLE, columns, strict=True)]
    (doctors, doctor), (hospitals, hospital) = together(
        len(table.lines), lambda: table.names(*parts[0]), lambda: table.names(*parts[1])
    )
    if all(scale_of(table, at) in ("numbers", "empty", "words") for at in valued):
        values, shown = values_in(table, valued)[0], [""] * len(valued)
    else:  # each side may have a scale of its own
        each = [values_in(table, [at]) for at in valued]
        values, shown = [found[0] for found, _ in each], [direction for _, direction in each]
    seats = capacity_column(table)
    capacities = (
        {} if seats is None else capacities_in(table, hospitals, hospital, seats, sparse=True)
    )
    _record(table, side, parts, valued, seats)
    agent = (doctor, hospital)
    stated = Choices(agent[side], agent[1 - side], values[0], table.place)
    if min(doctor.min(initial=0), hospital.min(initial=0)) == BLANK:
        whole = (doctor != BLANK) & (hospital != BLANK)
        for row in np.flatnonzero(~whole & ~np.all(np.isnan(values), axis=0))[:1]:
            blank = columns[int(doctor[row] != BLANK)]
            raise InputError(f"{table.place(row)}: the {table.shown(blank)} cell is empty")
        if len(lone := np.flatnonzero((doctor != BLANK) != (hospital != BLANK))):
            table.note(
                f"Read {counted(len(lone), 'row')} with one name as declaring an agent, "
                f"the first at {table.place(lone[0])}."
            )
        stated, values = stated.where(whole), [values[-1][whole]]
    directions = [
        direction or headers.direction(table.header[at]) or ""
        for direction, at in zip(shown, valued, strict=True)
    ]
    if table.options.indifferent == SIDES[side]:
        directions[0] = ORDER
    names, nouns = (doctors, hospitals), nouns_of(table, columns)
    first = Statement(table.source, names, stated, directions[0], nouns, capacities)
    return [first, *(replace(first.mirrored(values[-1]), direction=d) for d in directions[1:])]


def _record(
    table: Table, side: int, names: Sequence[Sequence[int]], valued: list[int], seats: int | None
) -> None:
    found = {}
    for role, columns in zip(ROLE, names, strict=True):
        is_headed = headers.noun(table.header[columns[0]]) in headers.SIDE_OF
        why = HEADED if is_headed else "with the other names, it tells the rows apart"
        found[f"{role}s"] = Found(columns, TOLD if table.columns_for(role) else why)
    for role, at in zip((ROLE[side], ROLE[1 - side]), valued, strict=False):
        why = HEADED if at in headed_values(table) else "the cells are numbers"
        found[f"{role}s' values"] = Found([at], TOLD if table.columns_for(f"{role}-value") else why)
    found["capacities"] = Found([] if seats is None else [seats], HEADED)
    is_inferred = any(at not in headed_values(table) for at in valued)
    record(table, "pairs" if len(valued) > 1 else "long", found, is_inferred)
