"""Tables with a row a pair: both sides' values in one, or a long table for each side."""

from collections.abc import Sequence

import numpy as np

from ..arrays.basics import Array, together
from ..errors import InputError
from ..market.draft import Choices
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..phrases import counted
from ..tables import headers
from ..tables.cells import is_number
from ..tables.options import ROLES
from ..tables.table import BLANK, Table
from .capacities import capacities_in, capacity_column
from .preferences import ORDER, Statement

ROLE = ROLES[:2]
SCHOOL_CHOICE = ["preference", "priority"]  # that field's words for the two sides' values


def value_columns(table: Table) -> list[int]:
    named = [table.column_for(f"{role}-value") for role in ROLE]
    names = [table.column_for(role) for role in ROLE]
    return [
        at
        for at, header in enumerate(table.header)
        if at in named
        or (headers.direction(header) is not None and at not in names and not table.holds_text(at))
    ]


def name_columns(table: Table, owner: int = DOCTORS, like: Sequence[str] = ()) -> tuple[int, int]:
    """The doctors' and the hospitals' column. Failing any sign, the `owner` side's comes first.

    `like` is what another table calls the two sides.
    """
    values = value_columns(table)
    free = [
        at
        for at, header in enumerate(table.header)
        if header and at not in values and not headers.is_capacity(header)
    ]
    found = [table.column_for(role) for role in ROLE]
    nouns = {at: headers.noun(table.header[at]) for at in free}
    valued = [f" {' '.join(headers.tokens(table.header[at]))} " for at in values]
    # Words that the value columns repeat, as in cat, dog, cat_rank, dog_rank, come first.
    echoed = [at for at in free if any(f" {nouns[at]} " in header for header in valued)]
    if len({nouns[at] for at in echoed}) == 2:
        free = echoed
    for side in (DOCTORS, HOSPITALS):
        known = {noun for noun, its_side in headers.SIDE_OF.items() if its_side == side}
        for wanted in (like[side : side + 1], [ROLE[side]], known - set(like)):
            fitting = [at for at in free if at not in found and nouns[at] in wanted]
            if found[side] is None and fitting:
                found[side] = min(
                    fitting, key=lambda at: "name" in headers.tokens(table.header[at])
                )
    taken = {nouns.get(at) for at in found if at is not None}
    rest = [
        at
        for at in free
        if at not in found
        and not headers.is_bookkeeping(table.header[at])
        and (not nouns[at] or nouns[at] not in taken)
    ]
    if found.count(None) == len(rest) and not any(is_number(table.header[at]) for at in rest):
        for side in (owner, 1 - owner):
            found[side] = rest.pop(0) if found[side] is None else found[side]
    doctor, hospital = found
    if doctor is None or hospital is None or doctor == hospital:
        raise table.error(
            f"cannot tell which columns hold the names among {table.header!r:.200}. "
            "Say so with --column doctor=HEADER --column hospital=HEADER"
        )
    return doctor, hospital


def _nouns(table: Table, columns: tuple[int, int]) -> tuple[str, str]:
    return headers.noun(table.header[columns[0]]), headers.noun(table.header[columns[1]])


def _value_column(table: Table, side: int, nouns: tuple[str, str], alone: bool) -> int | None:
    """The column of a side's values. With `alone` it need not name the side."""
    if (named := table.column_for(f"{ROLE[side]}-value")) is not None:
        return named
    other = table.column_for(f"{ROLE[1 - side]}-value")
    values = [at for at in value_columns(table) if at != other]
    fitting = [at for at in values if headers.value_owner(table.header[at], nouns) == side]
    if [headers.noun(table.header[at]) for at in values] in (SCHOOL_CHOICE, SCHOOL_CHOICE[::-1]):
        fitting = [at for at in values if headers.noun(table.header[at]) == SCHOOL_CHOICE[side]]
    fitting = fitting or (values if alone else [])
    explicit = [at for at in fitting if headers.direction(table.header[at])]
    fitting = explicit or fitting
    if len(fitting) > 1:
        raise table.error(
            f"both {table.header[fitting[0]]!r} and {table.header[fitting[1]]!r} could be the "
            f"{SIDES[side]}' values. Choose with --column {ROLE[side]}-value=HEADER"
        )
    return fitting[0] if fitting else None


def has_both_sides(table: Table) -> bool:
    nouns = _nouns(table, name_columns(table))
    owners = {headers.value_owner(table.header[at], nouns) for at in value_columns(table)}
    return {DOCTORS, HOSPITALS} <= owners


def read_pairs(table: Table) -> list[Statement]:
    """Both sides from one table. One side may be indifferent, or both may share a score."""
    options, columns = table.options, name_columns(table)
    nouns = _nouns(table, columns)
    if options.indifferent:
        side = 1 - SIDES.index(options.indifferent)
        if (
            _value_column(table, 1 - side, nouns, alone=False) is None
            or len(value_columns(table)) == 1
        ):
            stated = read_long(table, side)
            return [stated, stated.mirrored()][:: -1 if side else 1]
    doctors, hospitals = (_value_column(table, side, nouns, alone=False) for side in (0, 1))
    values = value_columns(table)
    lone = doctors is None and hospitals is None and len(values) == 1
    if lone and headers.direction(table.header[values[0]]) != "ranks":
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
    stated, other = _read(table, DOCTORS, columns, [doctors, hospitals])
    mirror = stated.mirrored(other)
    mirror.direction = headers.direction(table.header[hospitals]) or ""
    return [stated, mirror]


def read_long(table: Table, side: int, like: Sequence[str] = ()) -> Statement:
    columns = name_columns(table, side, like)
    value = _value_column(table, side, _nouns(table, columns), alone=True)
    if value is None:
        raise table.error(
            f"no column holds ranks or scores. Name it with --column {ROLE[side]}-value=HEADER"
        )
    if headers.value_owner(table.header[value], _nouns(table, columns)) == 1 - side:
        table.note(f"Read {table.header[value]!r} in {table.source} as the {SIDES[side]}' values.")
    return _read(table, side, columns, [value])[0]


def _read(
    table: Table, side: int, columns: tuple[int, int], valued: list[int]
) -> tuple[Statement, Array]:
    """The statement in the first of the `valued` columns, and the values in the last."""
    (doctors, doctor), (hospitals, hospital) = together(
        len(table.lines), lambda: table.names(columns[0]), lambda: table.names(columns[1])
    )
    values = table.numbers(valued)
    seats = capacity_column(table)
    capacities = (
        {} if seats is None else capacities_in(table, hospitals, hospital, seats, sparse=True)
    )
    table.note_unused([*columns, *valued, seats])
    agent = (doctor, hospital)
    stated = Choices(agent[side], agent[1 - side], values[0], table.place)
    if min(doctor.min(initial=0), hospital.min(initial=0)) == BLANK:
        whole = (doctor != BLANK) & (hospital != BLANK)
        for row in np.flatnonzero(~whole & ~np.all(np.isnan(values), axis=0))[:1]:
            blank = columns[int(doctor[row] != BLANK)]
            raise InputError(f"{table.place(row)}: the {table.header[blank]!r} cell is empty")
        if len(lone := np.flatnonzero((doctor != BLANK) != (hospital != BLANK))):
            table.note(
                f"Read {counted(len(lone), 'row')} with one name as declaring an agent, "
                f"the first at {table.place(lone[0])}."
            )
        stated, values = stated.where(whole), [values[-1][whole]]
    direction = headers.direction(table.header[valued[0]]) or ""
    nouns = _nouns(table, columns)
    if table.options.indifferent == SIDES[side]:
        direction = ORDER
    return Statement(
        table.source, (doctors, hospitals), stated, direction, nouns, capacities
    ), values[-1]
