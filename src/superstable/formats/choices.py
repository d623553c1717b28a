"""A form's export: a row for each agent, and a column for each of its choices."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from ..model.draft import Choices
from ..model.errors import InputError
from ..model.lists import DOCTORS, HOSPITALS
from ..model.names import Names
from . import headers
from .cells import MISSING, clean_name
from .options import ROLES
from .side_tables import capacities_in, capacity_column
from .statement import ORDER, Statement
from .table import BLANK, Table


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
    for fitting in (
        [at for at, noun in nouns.items() if headers.SIDE_OF.get(noun) == side],
        [
            at
            for at in nouns
            if headers.tokens(table.header[at])[-1:] == ("name",) and not nouns[at]
        ],
        [at for at, noun in nouns.items() if not noun or noun in headers.SIDE_OF],
        *(found for found in (list(nouns), plain, free) if len(found) == 1),
    ):
        if fitting:
            return fitting[0]
    raise table.error(
        f"cannot tell which column names each row. Say so with --column {ROLES[side]}=HEADER"
    )


def owners(table: Table, side: int) -> Names:
    return table.names(owner_column(table, side))[0]


def read_choices(table: Table, side: int, known: Collection[str]) -> Statement:
    """`known` has the other side's names, which tell a name with a comma from a tie."""
    label, columns, seats = owner_column(table, side), choice_columns(table), capacity_column(table)
    if not columns:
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
    familiar = set(known) or alone
    partners: dict[str, int] = {}
    entries: list[tuple[int, int, int, int]] = []
    answered: dict[int, tuple[int, list[list[str]]]] = {}
    for row, owner in enumerate(agent.tolist()):
        ties = [_names_in(column[row], familiar, known) for column in cells]
        listed = [name for tie in ties for name in tie]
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


def _names_in(cell: str, familiar: Collection[str], known: Collection[str]) -> list[str]:
    """The names in a cell. A comma parts them only where that gives a familiar name."""
    if clean_name(cell) in known:
        return [clean_name(cell)]
    names = []
    for piece in map(clean_name, re.split("[;\n]", cell)):
        parts = list(map(clean_name, re.split("[,|]", piece)))
        names += parts if piece not in known and any(p in familiar for p in parts) else [piece]
    return [name for name in names if name in known or name.casefold() not in MISSING]
