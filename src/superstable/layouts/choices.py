"""A form's export: a row for each agent, and a column for each of its choices."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from ..errors import InputError
from ..market.draft import Choices
from ..market.lists import DOCTORS, HOSPITALS, SIDES
from ..market.names import Names
from ..phrases import listing
from ..tables import headers
from ..tables.cells import MISSING, clean_name, is_number
from ..tables.options import ROLES
from ..tables.table import BLANK, Table
from .capacities import capacities_in, capacity_column
from .preferences import ORDER, Statement


def choice_columns(table: Table) -> list[int]:
    """The columns of choices, best first."""
    numbered = sorted(
        (number, at)
        for at, header in enumerate(table.header)
        if (number := headers.choice_number(header)) is not None
    )
    for (number, one), (same, other) in pairwise(numbered):
        if number == same:
            raise table.error(
                f"both {table.header[one]!r} and {table.header[other]!r} look like choice {number}"
            )
    return [at for _, at in numbered]


def ranking_column(table: Table) -> int | None:
    """The one column that holds each whole list, best first, as a ranking question exports it."""
    found = [
        at
        for at, header in enumerate(table.header)
        if at and {"rank", "ranking", "order"}.intersection(headers.tokens(header))
    ]
    is_list = len(found) == 1 and table.holds_text(found[0])
    return (
        found[0] if is_list and any(";" in cell for cell in table.distinct(found[0])[0]) else None
    )


def owner_column(table: Table, side: int) -> int:
    """The column that names each row."""
    if (named := table.column_for(ROLES[side])) is not None:
        return named
    free = [
        at
        for at, header in enumerate(table.header)
        if headers.choice_number(header) is None and not headers.is_capacity(header)
    ]
    plain = [at for at in free if not headers.is_bookkeeping(table.header[at])]
    nouns = {at: headers.noun(table.header[at]) for at in plain if table.header[at]}
    own = [at for at, noun in nouns.items() if headers.SIDE_OF.get(noun) == side]
    for fitting in (
        own,
        [
            at
            for at in nouns
            if headers.tokens(table.header[at])[-1:] == ("name",) and not nouns[at]
        ],
        [at for at, noun in nouns.items() if not noun or noun in headers.SIDE_OF],
        *(found for found in (list(nouns), plain, free) if len(found) == 1),
    ):
        if fitting and headers.SIDE_OF.get(nouns.get(fitting[0], "")) == 1 - side:
            raise table.error(
                f"its rows are headed {table.header[fitting[0]]!r}, but it is read as the "
                f"{SIDES[side]}' choices. Give the doctors' file first, or confirm with "
                f"--column {ROLES[side]}=HEADER"
            )
        if fitting and len({nouns[at] for at in own}) <= 1:
            return fitting[0]
    raise table.error(
        f"cannot tell which column names each row. Say so with --column {ROLES[side]}=HEADER"
    )


def owners(table: Table, side: int) -> Names:
    return table.names(owner_column(table, side))[0]


def read_choices(table: Table, side: int, known: Collection[str]) -> Statement:
    """`known` has the other side's names, which tell a name with a comma from a tie."""
    label, columns, seats = owner_column(table, side), choice_columns(table), capacity_column(table)
    ranking = None if columns else ranking_column(table)
    if ranking is not None:
        columns = [ranking]
        table.note(f"Read {table.header[ranking]!r} in {table.source} as lists, best first.")
    elif not columns:
        columns = [at for at in range(label + 1, len(table.header)) if at != seats]
    noun = headers.noun(table.header[label])
    if side == DOCTORS and seats is not None:
        raise table.error("a table with capacities is the hospitals', and must come second")
    table.note_unused([label, seats, *columns])
    names, agent = table.names(label)
    cells = [table.texts(column) for column in columns]
    alone = {
        clean_name(cell) for column in cells for cell in column if not re.search("[,;\n]", cell)
    }
    options = table.options
    numeric = alone - {""} and all(map(is_number, alone - {""}))
    if numeric and (options.ranks or options.scores) and options.indifferent and not options.format:
        raise table.error(
            "the cells could be values, or the names of choices. "
            "Say which with --format matrix or --format choices"
        )
    partners: dict[str, int] = {}
    entries: list[tuple[int, int, int, int]] = []
    answered: dict[int, tuple[int, list[list[str]]]] = {}
    for row, owner in enumerate(agent.tolist()):
        ties = [_names_in(column[row], alone, known) for column in cells]
        listed = [name for tie in ties for name in tie]
        if ranking is not None:
            ties = [[name] for name in listed]
        if owner == BLANK:
            if listed:
                raise InputError(f"{table.place(row)}: this row has no name")
            continue
        earlier, its_ties = answered.setdefault(owner, (row, ties))
        if earlier != row:
            if its_ties != ties:
                raise InputError(
                    f"{table.place(row)}: {names[owner]!r} has other choices at "
                    f"{table.place(earlier)}"
                )
            table.note(f"Dropped {table.place(row)}, an exact repeat of an earlier row.")
            continue
        if len(set(listed)) < len(listed):
            twice = max(listed, key=listed.count)
            raise InputError(f"{table.place(row)}: {names[owner]!r} lists {twice!r} twice")
        entries += [
            (owner, partners.setdefault(name, len(partners)), place, row)
            for place, tie in enumerate(ties, 1)
            for name in tie
        ]
    if idle := [names[owner] for owner, (_, ties) in answered.items() if not any(ties)]:
        table.note(f"In {table.source}, no choice is made by {listing(idle, len(idle), 5)}.")
    owned, partner, value, rows = np.array(entries, np.int32).reshape(-1, 4).T
    choices = Choices(owned, partner, value, lambda at: table.place(rows[at]))
    both = (names, Names.of(partners))
    noun = noun if headers.SIDE_OF.get(noun) == side else ""
    return Statement(
        table.source,
        both if side == DOCTORS else both[::-1],
        choices,
        ORDER,
        ("", noun) if side == HOSPITALS else (noun, ""),
        {} if seats is None else capacities_in(table, names, agent, seats),
    )


def _names_in(cell: str, alone: Collection[str], known: Collection[str]) -> list[str]:
    """The names in a cell. A comma parts them only where that gives names seen elsewhere."""
    if clean_name(cell) in known:
        return [clean_name(cell)]
    names = []
    for piece in map(clean_name, re.split("[;\n]", cell)):
        parts = list(map(clean_name, re.split("[,|]", piece)))
        tie = any(part in known for part in parts) if known else all(p in alone for p in parts)
        names += parts if tie and piece not in known else [piece]
    return [name for name in names if name in known or name.casefold() not in MISSING]
