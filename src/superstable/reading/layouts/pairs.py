"""Tables with a row a pair: both sides' values in one, or a long table for each side."""

from dataclasses import replace

import numpy as np

from ...arrays.basics import together
from ...errors import InputError
from ...market.draft import Choices
from ...market.lists import DOCTORS, HOSPITALS
from ...phrases import counted
from ...tables import headers
from ...tables.table import BLANK
from ..planned import Planned
from ..statements import Statement
from .counts import counts_in
from .values import direction_of, values_in

ROLE = ("doctor", "hospital")


def read_pairs(planned: Planned, sides: tuple[int, ...]) -> list[Statement]:
    """The statement of each of these sides."""
    table, parts = planned.table, list(map(planned.needs, ROLE))
    (doctors, doctor), (hospitals, hospital) = together(
        len(table.lines), lambda: table.names(*parts[0]), lambda: table.names(*parts[1])
    )
    valued = [planned.needs(f"{ROLE[side]}-value")[0] for side in sides]
    kinds = [planned.kind(0), planned.kind(-1)][: len(sides)]
    if {"ranks", "scores"}.issuperset(kinds):  # together, since they share a decimal mark
        values = values_in(planned, valued, kinds[0])
    else:
        values = [values_in(planned, [at], k)[0] for at, k in zip(valued, kinds, strict=True)]
    capacities = counts_in(planned, hospitals, hospital)
    agent = (doctor, hospital)
    stated = Choices(agent[sides[0]], agent[1 - sides[0]], values[0], table.place)
    if min(doctor.min(initial=0), hospital.min(initial=0)) == BLANK:
        whole = (doctor != BLANK) & (hospital != BLANK)
        for row in np.flatnonzero(~whole & ~np.all(np.isnan(values), axis=0))[:1]:
            blank = parts[int(doctor[row] != BLANK)][0]
            raise InputError(f"{table.place(row)}: the {table.shown(blank)} cell is empty")
        if len(lone := np.flatnonzero((doctor != BLANK) != (hospital != BLANK))):
            table.note(
                f"Read {counted(len(lone), 'row')} with one name as declaring an agent, "
                f"the first at {table.place(lone[0])}."
            )
        stated, values = stated.where(whole), [values[-1][whole]]
    nouns = [headers.noun(table.header[columns[0]]) for columns in parts]
    names, words = (doctors, hospitals), (nouns[DOCTORS], nouns[HOSPITALS])
    first = Statement(table.source, names, stated, direction_of(kinds[0]), words, capacities)
    other = (replace(first.mirrored(values[-1]), direction=direction_of(k)) for k in kinds[1:])
    return [first, *other]
