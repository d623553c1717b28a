"""Matrices and grids of values, facing either way."""

import re

import numpy as np

from ...arrays.basics import Array
from ...errors import InputError
from ...market.draft import Choices, as_capacity
from ...market.lists import DOCTORS, HOSPITALS, SIDES
from ...market.names import Names
from ...phrases import counted
from ...results.questions import tidy
from ...tables import headers
from ...tables.cells import clean_name
from ...tables.table import BLANK
from ..planned import Planned
from ..statements import ORDER, Statement
from .choices import note_nameless
from .counts import counts_in, require_no_faults
from .values import direction_of, values_in

WITH_SEATS = re.compile(r"(.+?)\s*[(\[](\d{1,3})(?: [^\W\d]+)?[)\]]")  # Kiln (4), Kiln [4 seats]


def corner_nouns(corner: str) -> list[str]:
    """What a corner such as "student / project" calls the rows and the columns."""
    nouns = [*map(headers.noun, re.split(r"[\\/|]", corner)), ""][:2]
    return [noun if noun in headers.SIDE_OF else "" for noun in nouns]


def read_matrix(planned: Planned, side: int) -> Statement:
    table, part, (names, agent) = planned.table, planned.part, planned.names()
    rows = SIDES.index(part.rows or SIDES[side])
    items = list(part.items or (clean_name(table.header[at]) for at in planned.needs("grid")))
    if len(items) != len(planned.at("grid")):
        raise table.error("the plan's items must be as many as the columns of its grid")
    seats = {}
    if part.brackets == "seats":
        found = list(map(WITH_SEATS.fullmatch, items))
        seats = {each[1]: int(each[2]) for each in found if each}
        items = [each[1] if each else item for each, item in zip(found, items, strict=True)]
    values, items = _merged_values(planned, items)
    for row in np.flatnonzero((agent == BLANK) & ~np.isnan(values).all(axis=1))[:1]:
        raise InputError(f"{table.place(row)}: this row has no name")
    note_nameless(table, agent)
    kept, of_rows = np.flatnonzero(agent != BLANK), counts_in(planned, names, agent)
    is_seats = np.array([headers.is_capacity(name) for name in names], np.bool_)
    for row in kept[is_seats][:1]:
        require_no_faults(table, (f for f in table.faults if f.line == table.lines[row]))
        stated = zip(items, values[row].tolist(), strict=True)
        seats = {h: as_capacity(tidy(n), table.place(row)) for h, n in stated if not np.isnan(n)}
        names, kept = Names.of(names.take(np.flatnonzero(~is_seats))), kept[~is_seats]
    if of_rows if rows == DOCTORS else seats:
        raise table.error("it gives capacities to the doctors, who cannot have any")
    values, place = values[kept], table.place
    row, column = (index.astype(np.int32) for index in np.nonzero(~np.isnan(values)))
    owner, partner = (row, column) if rows == side else (column, row)
    choices = Choices(owner, partner, values[row, column], lambda at: place(kept[row[at]]))
    both = (names, Names.of(items)) if rows == DOCTORS else (Names.of(items), names)
    by_side = {
        headers.SIDE_OF.get(n): n for n in corner_nouns(table.header[planned.at("names")[0]])
    }
    nouns = by_side.get(DOCTORS, ""), by_side.get(HOSPITALS, "")
    direction = direction_of(planned.kind())
    return Statement(table.source, both, choices, direction, nouns, of_rows or seats)


def _merged_values(planned: Planned, items: list[str]) -> tuple[Array, list[str]]:
    """A column for each partner, who may be in several of a form's grids."""
    table, grid, twice = planned.table, planned.at("grid"), 0
    merged: dict[str, Array] = {}
    for at, name, values in zip(grid, items, values_in(planned, grid, planned.kind()), strict=True):
        if not name:
            raise table.error(f"column {at + 1} has no name")
        if name in merged:
            if not planned.part.items:
                raise table.error(f"{name!r} heads two columns")
            best = np.fmin(values, merged[name])
            differing = np.flatnonzero(best < np.fmax(values, merged[name]))
            if len(differing) and direction_of(planned.kind()) != ORDER:
                raise InputError(f"{table.place(differing[0])}: {name!r} is given two values")
            twice, values = twice + len(differing), best
        merged[name] = values
    if twice:
        count = counted(twice, "repeated choice")
        table.note(f"Dropped {count}, since the best position counts, in {table.source}.")
    return np.stack(list(merged.values()), axis=1), list(merged)
