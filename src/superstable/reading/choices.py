"""A form's export: a row for each agent, and a column for each of its choices."""

import re
from collections.abc import Collection

import numpy as np

from ..errors import InputError
from ..market.draft import Choices
from ..market.lists import DOCTORS, HOSPITALS
from ..market.names import Names
from ..phrases import counted, folded, listing
from ..tables import headers
from ..tables.cells import MISSING, clean_name, is_number
from ..tables.profiles import bracketed_ties, is_bracketed
from ..tables.table import BLANK, Table
from .capacities import capacities_in, capacity_column
from .choice_columns import left_out
from .preferences import ORDER, Statement
from .roles import HEADED, Found, Known, Roles, phrase, record
from .row_names import note_nameless, require_side


def read_choices(table: Table, side: int, roles: Roles, known: Known) -> Statement:
    """The other side's `known` names tell a name with a comma from a tie."""
    options, seats = table.options, capacity_column(table)
    require_side(table, side, roles.names)
    if side == DOCTORS and seats is not None:
        if not options.has_places:
            raise table.error(
                f"a table with capacities is the hospitals', and must come second. If "
                f"{table.shown(seats)} is something else, leave it out with --ignore HEADER"
            )
        seats = None
    found = {"names": roles.names, "choices" if roles.places else "lists": roles.listed}
    found["capacities"] = Found([] if seats is None else [seats], HEADED)
    record(table, "choices", found, roles.is_inferred or not roles.places)
    if roles.listed.why == HEADED:
        _note_left_out(table, roles)
    names, agent = table.names(*roles.names.columns)
    partners: dict[str, int] = {}
    entries: list[tuple[int, int, float, int]] = []
    idle, repeated = [], []
    for row, (owner, listed) in enumerate(
        zip(agent.tolist(), _lists(table, roles, known), strict=True)
    ):
        if owner == BLANK and listed:
            raise InputError(f"{table.place(row)}: this row has no name")
        if owner != BLANK and not listed:
            idle.append(names[owner])
        seen = set()
        for name, place in listed:
            if (key := folded(name) if folded(name) in known.others else name) in seen:
                repeated.append(
                    f"{names[owner]} gives {name} again at {table.unit} {table.lines[row]}"
                )
            else:
                seen.add(key)
                entries.append((owner, partners.setdefault(name, len(partners)), place, row))
    note_nameless(table, agent)
    if repeated:
        table.note(
            f"Dropped {counted(len(repeated), 'repeated choice')}, since the best position counts, "
            f"in {table.source}: {listing(repeated, len(repeated), 5)}."
        )
    if idle:
        table.note(f"In {table.source}, no choice is made by {listing(idle, len(idle), 5)}.")
    owned, partner, value, rows = np.array(entries, np.int32).reshape(-1, 4).T
    choices = Choices(owned, partner, value, lambda at: table.place(rows[at]))
    both = (names, Names.of(partners))
    noun = headers.noun(table.header[roles.names.columns[0]])
    noun = noun if headers.SIDE_OF.get(noun) == side else ""
    return Statement(
        table.source,
        both if side == DOCTORS else both[::-1],
        choices,
        ORDER,
        ("", noun) if side == HOSPITALS else (noun, ""),
        {} if seats is None else capacities_in(table, names, agent, seats),
    )


def _note_left_out(table: Table, roles: Roles) -> None:
    """Such a column may be a reserve choice, or just as well the present placement."""
    if more := [
        at for at in left_out(table, roles.listed.columns) if at not in roles.names.columns
    ]:
        table.note(
            f"Left {phrase(table, more)} out of the choices in {table.source}, though the same "
            "names are there. To count a column, give all the choices with --choices A,B,C."
        )


def _lists(table: Table, roles: Roles, known: Known) -> list[list[tuple[str, int]]]:
    """Each row's names with their places, best first."""
    options = table.options
    columns = [table.distinct(at) for at in roles.listed.columns]
    cells = {cell for labels, _ in columns for cell in labels}
    alone = {clean_name(cell) for cell in cells if not re.search("[,;\n]", cell)}
    numeric = alone - {""} and all(map(is_number, alone - {""})) and roles.listed.why == HEADED
    unused = (options.ranks or options.scores) and options.indifferent
    if numeric and unused and not options.format:
        raise table.error(
            "the cells could be values, or the names of choices. "
            "Say which with --format matrix or --format choices"
        )
    # With one column and no names to go by, commas are all that can part its names.
    commas = len(columns) == 1 and roles.listed.why != HEADED and ";" not in "".join(cells)
    barred = set(map(folded, options.unacceptable))
    ties_in = {}
    for cell in cells:
        name = clean_name(cell)
        if is_bracketed(name) and folded(name) not in known.others:
            ties = bracketed_ties(name)
        else:
            ties = [[part] for part in _names_in(name, None if commas else alone, known.others)]
        ties_in[cell] = [[name for name in tie if folded(name) not in barred] for tie in ties]
    rows = zip(
        *([labels[code] for code in codes.tolist()] for labels, codes in columns), strict=True
    )
    if not roles.places:
        return [
            [(name, place) for place, tie in enumerate(ties_in[cell], 1) for name in tie]
            for (cell,) in rows
        ]
    return [
        [
            (name, place)
            for place, cell in zip(roles.places, row, strict=True)
            for tie in ties_in[cell]
            for name in tie
        ]
        for row in rows
    ]


def _names_in(cell: str, alone: Collection[str] | None, known: Collection[str]) -> list[str]:
    """The names in a cell. A comma or a space parts them only into names seen elsewhere."""
    if folded(cell) in known:
        return [cell]
    names = []
    for piece in map(clean_name, re.split("[;\n]", cell)):
        parts = list(map(clean_name, re.split("[,|]", piece)))
        if folded(piece) in known:
            names.append(piece)
        elif known and all(folded(word) in known for word in piece.split()):
            names += piece.split()
        elif known:
            names += _rejoined(parts, known) or [piece]
        else:
            names += parts if alone is None or all(part in alone for part in parts) else [piece]
    return [name for name in names if folded(name) in known or name.casefold() not in MISSING]


def _rejoined(parts: list[str], known: Collection[str]) -> list[str]:
    """The parts, with known names that hold commas put together again. Empty if none is known."""
    names, at = [], 0
    while at < len(parts):
        ends = range(min(len(parts), at + 4), at, -1)
        end = next((end for end in ends if folded(",".join(parts[at:end])) in known), at + 1)
        names.append(", ".join(parts[at:end]))
        at = end
    return names if any(folded(name) in known for name in names) else []
